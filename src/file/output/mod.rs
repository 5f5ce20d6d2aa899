//! Where a file goes.

mod inheritance;
mod replacement;
mod sink;
mod temporary;
mod unfinished;

pub use replacement::{Replacement, directory_of, end_of_links};
pub use sink::Sink;
pub use temporary::abandon_outputs;

use std::fs::File;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use super::format::Extension;
use super::identity::FileId;
use super::{Error, Warning};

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
    ) -> Result<Vec<Warning>, Error> {
        let ((), replacement) =
            self.fill(None, |sink| write(sink.writer()).map_err(Error::Write))?;
        let Some(mut replacement) = replacement else { return Ok(Vec::new()) };
        let warnings = std::mem::take(&mut replacement.warnings);
        replacement.commit().map(|()| warnings)
    }

    pub(super) fn extension(&self) -> Extension {
        if let Target::Path(path) = &self.0 { Extension::of(path) } else { Extension::Unknown }
    }

    /// Its path, unless it is written as a stream.
    pub(super) fn replaceable_path(&self) -> Option<PathBuf> {
        let Target::Path(path) = &self.0 else { return None };
        (end_of_links(path).is_some() && (path.is_file() || !path.exists())).then(|| path.clone())
    }

    pub(super) fn replaces_a_file(&self) -> bool {
        self.replaceable_path().is_some_and(|path| path.is_file())
    }

    /// Writes it, given the `input` if that is a file. A path stays as it is until the replacement that
    /// this returns is committed.
    pub(super) fn fill<T>(
        self,
        input: Option<FileId>,
        write: impl FnOnce(Sink) -> Result<T, Error>,
    ) -> Result<(T, Option<Replacement>), Error> {
        let mut writer = match self.0 {
            Target::Path(path) => match Replacement::begin(&path)? {
                Some(mut replacement) => {
                    let value = write(Sink::File(replacement.file()))?;
                    let synced = input.map_or(Ok(()), |input| replacement.sync_if_replacing(input));
                    return synced.map(|()| (value, Some(replacement))).map_err(Error::Write);
                }
                None => apart_from(
                    input,
                    File::options().append(true).open(path).map_err(Error::Write)?,
                )?,
            },
            Target::File(file) => apart_from(input, file)?,
            Target::Writer(writer) => writer,
        };
        let value = write(Sink::Stream(&mut writer))?;
        writer.flush().map(|()| (value, None)).map_err(Error::Write)
    }
}

/// What is written to the file that is being read would be read again, without end.
fn apart_from<'a>(input: Option<FileId>, file: File) -> Result<Box<dyn Write + Send + 'a>, Error> {
    if input.is_some() && input == FileId::of(&file) {
        let message = "it is open on the input itself; to transform a file in place, give its path as the output";
        return Err(Error::Write(io::Error::new(io::ErrorKind::InvalidInput, message)));
    }
    Ok(Box::new(file))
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
