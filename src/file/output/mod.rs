//! Where a file goes.

mod replacement;

pub use replacement::abandon_outputs;

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::Error;
use super::format::Extension;
use replacement::Replacement;

/// A file to write: a path, an open [`File`] or any writer.
#[must_use]
pub struct Output<'a>(Target<'a>);

enum Target<'a> {
    Path(PathBuf),
    File(File),
    Writer(Box<dyn Write + Send + 'a>),
}

impl<'a> Output<'a> {
    /// The file at `path`, which may be the input's. A temporary file beside it takes its place on
    /// success, so a failure leaves what was there. A device or a pipe is written directly.
    pub fn path(path: impl AsRef<Path>) -> Self {
        Self(Target::Path(path.as_ref().into()))
    }

    /// A stream. It needs no buffer.
    pub fn writer(writer: impl Write + Send + 'a) -> Self {
        Self(Target::Writer(Box::new(writer)))
    }

    /// Writes other content with the same care: a path is replaced only if `write` succeeds.
    ///
    /// ```no_run
    /// affinery::file::Output::path("pose.txt").write_with(|file| writeln!(file, "1 0 0 0"))?;
    /// # Ok::<(), affinery::file::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Write`], also for the error of `write`; [`Error::Stopped`] after [`abandon_outputs`].
    pub fn write_with(
        self,
        write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
    ) -> Result<(), Error> {
        self.fill(None, |writer| write(writer).map_err(Error::Write))
    }

    pub(super) fn extension(&self) -> Extension {
        if let Target::Path(path) = &self.0 { Extension::of(path) } else { Extension::Unknown }
    }

    pub(super) fn fill<T>(
        self,
        source: Option<&Path>,
        write: impl FnOnce(&mut (dyn Write + Send)) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut writer = match self.0 {
            Target::Path(path) => match Replacement::begin(&path)? {
                Some(mut replacement) => {
                    let value = write(&mut replacement.file)?;
                    return replacement.finish(source).map(|()| value);
                }
                None => Box::new(File::options().append(true).open(path).map_err(Error::Write)?),
            },
            Target::File(file) => Box::new(file),
            Target::Writer(writer) => writer,
        };
        let value = write(&mut writer)?;
        writer.flush().map(|()| value).map_err(Error::Write)
    }
}

impl<P: AsRef<Path> + ?Sized> From<&P> for Output<'_> {
    fn from(path: &P) -> Self {
        Self::path(path)
    }
}

impl From<PathBuf> for Output<'_> {
    fn from(path: PathBuf) -> Self {
        Self(Target::Path(path))
    }
}

/// It is written as a stream, from where it stands.
impl From<File> for Output<'_> {
    fn from(file: File) -> Self {
        Self(Target::File(file))
    }
}
