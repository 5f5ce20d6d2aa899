//! Reading at any place, for a format that keeps some of its tables at the end.

use std::fs::File;
use std::io::{self, Read, Seek, SeekFrom};
use std::ops::Range;

use super::{Error, escape_controls, memory};

/// A regular file, from where it stood when it was handed over.
pub struct Seekable {
    file: File,
    start: u64,
    pub len: u64,
}

impl Seekable {
    /// None for a pipe or a device. The two share their position.
    pub fn beside(mut file: &File) -> Option<Self> {
        let len = file.metadata().ok().filter(|metadata| metadata.is_file())?.len();
        let start = file.stream_position().ok()?;
        Some(Self { file: file.try_clone().ok()?, start, len: len.checked_sub(start)? })
    }

    pub fn whole(file: File, len: u64) -> Self {
        Self { file, start: 0, len }
    }

    /// The caller has held `range` to the file's length, and to a limit.
    pub fn read(&mut self, range: Range<u64>, bytes: &mut Vec<u8>) -> Result<(), Error> {
        let len = (range.end - range.start) as usize;
        let more = len.saturating_sub(bytes.len());
        memory::reserve(bytes, more, "a part of the file that is read whole")
            .map_err(Error::Read)?;
        bytes.resize(len, 0);
        let found = self.file.seek(SeekFrom::Start(self.start + range.start));
        found.and_then(|_| self.file.read_exact(bytes)).map_err(Error::Read)
    }

    pub fn bytes(&mut self, range: Range<u64>) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        self.read(range, &mut bytes).map(|()| bytes)
    }
}

/// A file with no name, which stands in for a stream and goes when it is closed.
pub fn spool() -> io::Result<File> {
    tempfile::tempfile().map_err(of_spool)
}

pub fn of_spool(error: io::Error) -> io::Error {
    let folder = std::env::temp_dir();
    let message = format!(
        "a stream of LAS, LAZ or glTF goes through a temporary file in {}, which failed: {error}; set TMPDIR, or use a path",
        folder.display()
    );
    io::Error::new(error.kind(), escape_controls(&message))
}
