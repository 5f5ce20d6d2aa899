//! Where a file comes from, and who hears how far it has got.

use std::fs::File;
use std::io::Read;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use super::Error;
use super::identity::FileId;
use super::seekable::Seekable;

/// A file to read: a path, an open [`File`] or any reader.
#[must_use]
pub struct Input<'a> {
    origin: InputKind<'a>,
    callback: Callback<'a>,
}

enum InputKind<'a> {
    Path(PathBuf),
    File(File),
    Reader(Box<dyn Read + Send + 'a>),
}

type Callback<'a> = Box<dyn FnMut(Progress) -> ControlFlow<()> + 'a>;

/// How far a run has got.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// Bytes of the input that are done.
    pub done: u64,
    /// The input's length, if it is a path to a regular file.
    pub total: Option<u64>,
}

impl<'a> Input<'a> {
    fn new(origin: InputKind<'a>) -> Self {
        Self { origin, callback: Box::new(|_| ControlFlow::Continue(())) }
    }

    /// The file at `path`, whose extension tells the format.
    pub fn path(path: impl AsRef<Path>) -> Self {
        Self::new(InputKind::Path(path.as_ref().into()))
    }

    /// A stream, whose content tells the format. It needs no buffer.
    pub fn reader(reader: impl Read + Send + 'a) -> Self {
        Self::new(InputKind::Reader(Box::new(reader)))
    }

    /// Calls `callback` on the calling thread after each block, and a last time when the output is
    /// complete and about to replace the old one. If it breaks, the run fails with [`Error::Stopped`].
    ///
    /// ```
    /// use affinery::file::{self, Error, Input};
    ///
    /// let input = Input::reader(&b"1 2 3\n"[..]).on_progress(|_| std::ops::ControlFlow::Break(()));
    /// assert!(matches!(file::describe(input, &Default::default()), Err(Error::Stopped)));
    /// ```
    pub fn on_progress(self, callback: impl FnMut(Progress) -> ControlFlow<()> + 'a) -> Self {
        Self { callback: Box::new(callback), ..self }
    }

    pub(super) fn as_path(&self) -> Option<&Path> {
        if let InputKind::Path(path) = &self.origin { Some(path) } else { None }
    }

    pub(super) fn open(self) -> Result<(OpenInput<'a>, Watcher<'a>), Error> {
        let source = match self.origin {
            InputKind::Path(path) => {
                let file = File::open(&path).map_err(Error::Read)?;
                let metadata = file.metadata().map_err(Error::Read)?;
                let len = metadata.is_file().then_some(metadata.len());
                let (id, seekable) = (FileId::of(&file), Seekable::beside(&file));
                OpenInput { reader: Box::new(file), seekable, len, id }
            }
            InputKind::File(file) => {
                let (id, seekable) = (FileId::of(&file), Seekable::beside(&file));
                OpenInput { reader: Box::new(file), seekable, len: None, id }
            }
            InputKind::Reader(reader) => OpenInput { reader, seekable: None, len: None, id: None },
        };
        let watcher = Watcher { callback: self.callback, total: source.len, done: 0 };
        Ok((source, watcher))
    }
}

impl<P: AsRef<Path> + ?Sized> From<&P> for Input<'_> {
    fn from(path: &P) -> Self {
        Self::path(path)
    }
}

impl From<PathBuf> for Input<'_> {
    fn from(path: PathBuf) -> Self {
        Self::new(InputKind::Path(path))
    }
}

/// It is read as a stream, from where it stands.
impl From<File> for Input<'_> {
    fn from(file: File) -> Self {
        Self::new(InputKind::File(file))
    }
}

pub struct OpenInput<'a> {
    pub reader: Box<dyn Read + Send + 'a>,
    /// The same bytes, if they are in a regular file.
    pub seekable: Option<Seekable>,
    pub len: Option<u64>,
    pub id: Option<FileId>,
}

pub struct Watcher<'a> {
    callback: Callback<'a>,
    total: Option<u64>,
    done: u64,
}

impl Watcher<'_> {
    /// A second pass over a file takes no progress back.
    pub fn tell(&mut self, done: u64) -> Result<(), Error> {
        self.done = self.done.max(done);
        match (self.callback)(Progress { done: self.done, total: self.total }) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Error::Stopped),
        }
    }
}
