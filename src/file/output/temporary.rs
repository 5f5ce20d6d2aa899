//! The file that is written before it takes the output's name.
//!
//! On Linux it has no name until then (`O_TMPFILE`), so the system removes it however the process ends.
//! Elsewhere, and on a file system without such files, it is a hidden file beside the output.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};

use tempfile::{NamedTempFile, TempPath};

use super::unfinished::{Unfinished, unfinished};
use crate::file::Error;

/// For a program that is about to end on a signal: removes the temporary files of all runs under way,
/// and returns whether there were any.
///
/// From then on, no run of this process replaces a file: each fails with [`Error::Stopped`]. It takes
/// a lock, so call it from a thread and not from the handler itself.
pub fn abandon_outputs() -> bool {
    let mut files = unfinished();
    files.named.clear();
    !std::mem::replace(&mut files.is_abandoned, true) && files.count > 0
}

#[derive(Debug)]
pub struct Temporary {
    pub file: File,
    name: Option<PathBuf>,
    /// The process that made it. A forked child has only a copy, and must leave the file alone.
    process: usize,
}

impl Temporary {
    /// A new file in `directory`, without a name where that is possible.
    pub fn new(directory: &Path) -> Result<Self, Error> {
        Self::create(directory, unnamed::create(directory).ok())
    }

    pub fn named(directory: &Path) -> Result<Self, Error> {
        Self::create(directory, None)
    }

    fn create(directory: &Path, unnamed: Option<File>) -> Result<Self, Error> {
        let mut files = unfinished();
        if files.is_abandoned {
            return Err(Error::Stopped);
        }
        let (file, name) = match unnamed {
            Some(file) => (file, None),
            None => {
                // Made as any new file is, and not for its owner alone as temporary files are.
                let made = with_hidden_name(directory, |path| File::create_new(path));
                let (file, path) = made.map_err(Error::Write)?.into_parts();
                let name = path.to_path_buf();
                files.named.push(path);
                (file, Some(name))
            }
        };
        files.count += 1;
        Ok(Self { file, name, process: files.process })
    }

    /// Puts it in the place of `target`, which is in `directory`, in one step. Returns false, with
    /// nothing changed, if it has no name and the system will not give it one.
    pub fn rename(
        &self,
        directory: &Path,
        target: &Path,
        may_replace: bool,
    ) -> Result<bool, Error> {
        let mut files = unfinished();
        if files.is_abandoned {
            return Err(Error::Stopped);
        }
        // A link cannot replace a file, so an unnamed one goes by way of a hidden name.
        let link = || with_hidden_name(directory, |path| unnamed::link(&self.file, path)).ok();
        let path = self.take_name(&mut files).or_else(|| Some(link()?.into_temp_path()));
        let Some(path) = path else { return Ok(false) };
        let persisted =
            if may_replace { path.persist(target) } else { path.persist_noclobber(target) };
        persisted.map(|()| true).map_err(|failure| Error::Write(failure.error))
    }

    fn take_name(&self, files: &mut Unfinished) -> Option<TempPath> {
        files.named.extract_if(.., |path| Some(&**path) == self.name.as_deref()).next()
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        let mut files = unfinished();
        if files.process == self.process {
            files.count -= 1;
            drop(self.take_name(&mut files));
        }
    }
}

fn with_hidden_name<T>(
    directory: &Path,
    make: impl FnMut(&Path) -> io::Result<T>,
) -> io::Result<NamedTempFile<T>> {
    tempfile::Builder::new().prefix(".affinery-").suffix(".tmp").make_in(directory, make)
}

#[cfg(target_os = "linux")]
mod unnamed {
    use std::os::fd::AsRawFd;

    use rustix::fs::{AtFlags, CWD, Mode, OFlags};

    use super::{File, Path, io};

    pub fn create(directory: &Path) -> io::Result<File> {
        let flags = OFlags::TMPFILE | OFlags::RDWR | OFlags::CLOEXEC;
        Ok(rustix::fs::open(directory, flags, Mode::from_raw_mode(0o666))?.into())
    }

    pub fn link(file: &File, name: &Path) -> io::Result<()> {
        let descriptor = format!("/proc/self/fd/{}", file.as_raw_fd());
        Ok(rustix::fs::linkat(CWD, descriptor, CWD, name, AtFlags::SYMLINK_FOLLOW)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod unnamed {
    use super::{File, Path, io};

    pub fn create(_: &Path) -> io::Result<File> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn link(_: &File, _: &Path) -> io::Result<()> {
        Err(io::ErrorKind::Unsupported.into())
    }
}
