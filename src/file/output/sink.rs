//! An output that is open.

use std::fs::File;
use std::io::{self, Seek, Write};

use crate::file::Error;
use crate::file::seekable::{of_spool, spool};

pub enum Sink<'a> {
    /// It is empty, and ours alone.
    File(&'a mut File),
    Stream(&'a mut (dyn Write + Send)),
}

impl<'a> Sink<'a> {
    pub fn writer(self) -> &'a mut (dyn Write + Send) {
        match self {
            Self::File(file) => file,
            Self::Stream(stream) => stream,
        }
    }

    /// For a writer that must go back. A stream gets its bytes once that has succeeded.
    pub fn with_file<T>(
        self,
        write: impl FnOnce(&mut File) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let stream = match self {
            Self::File(file) => return write(file),
            Self::Stream(stream) => stream,
        };
        let mut file = spool().map_err(Error::Write)?;
        let value = write(&mut file).map_err(|error| match error {
            Error::Write(error) => Error::Write(of_spool(error)),
            other => other,
        })?;
        file.rewind().map_err(Error::Write)?;
        let mut reader = io::BufReader::with_capacity(256 << 10, file);
        io::copy(&mut reader, stream).map(|_| value).map_err(Error::Write)
    }
}
