//! Replacing a file so that a failure leaves what was there.

use std::fs::{self, File, Metadata};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

use super::inheritance::inherit;
use super::is_same_file;
use crate::file::{Error, Warning};

/// The temporary files, which go when they are dropped. None after [`abandon_outputs`].
static UNFINISHED: Mutex<Option<Vec<TempPath>>> = Mutex::new(Some(Vec::new()));

fn unfinished() -> MutexGuard<'static, Option<Vec<TempPath>>> {
    UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// For a program that is about to end on a signal: removes the temporary files of all runs under way,
/// and returns whether there were any.
///
/// From then on, no run of this process replaces a file: each fails with [`Error::Stopped`]. It takes
/// a lock, so call it from a thread and not from the handler itself.
pub fn abandon_outputs() -> bool {
    let mut files = unfinished();
    files.take().is_some_and(|files| !files.is_empty())
}

/// A temporary file, to take the place of `target`.
pub struct Replacement {
    pub file: File,
    temporary: PathBuf,
    target: PathBuf,
    warnings: Vec<Warning>,
}

impl Replacement {
    /// None for a device, a pipe or a descriptor, which must be written directly.
    pub fn begin(path: &Path) -> Result<Option<Self>, Error> {
        let existing = match fs::metadata(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => None,
            metadata => Some(metadata.map_err(Error::Write)?),
        };
        let target = end_of_links(path).filter(|_| existing.as_ref().is_none_or(Metadata::is_file));
        let Some(target) = target else { return Ok(None) };
        // Renaming asks only the directory, so ask the file too.
        if existing.is_some()
            && let Err(error) = File::options().write(true).open(&target)
            && error.kind() == io::ErrorKind::PermissionDenied
        {
            return Err(Error::Write(io::Error::new(
                error.kind(),
                format!("{error}; make it writable, or choose another name"),
            )));
        }
        let mut replacement = Self::beside(target)?;
        if let Some(existing) = existing {
            replacement.warnings =
                inherit(&replacement.file, &replacement.target, &existing).map_err(Error::Write)?;
        }
        Ok(Some(replacement))
    }

    fn beside(target: PathBuf) -> Result<Self, Error> {
        let mut files = unfinished();
        let files = files.as_mut().ok_or(Error::Stopped)?;
        // Made as any new file is, and not for its owner alone as temporary files are.
        let made = tempfile::Builder::new()
            .prefix(".affinery-")
            .suffix(".tmp")
            .make_in(directory_of(&target), |path| File::create_new(path));
        let (file, path) = made.map_err(Error::Write)?.into_parts();
        let temporary = path.to_path_buf();
        files.push(path);
        Ok(Self { file, temporary, target, warnings: Vec::new() })
    }

    /// Puts the file in its place. If that may be the place of the `input`, the only other copy of
    /// the data, it first waits until the disk has it.
    pub fn finish(mut self, input: Option<&Metadata>) -> Result<Vec<Warning>, Error> {
        let replaced = input.zip(fs::metadata(&self.target).ok());
        if replaced.is_some_and(|(input, target)| is_same_file(input, &target) != Some(false)) {
            self.file.sync_all().map_err(Error::Write)?;
        }
        let mut files = unfinished();
        let temporary = self.take_from(&mut files).ok_or(Error::Stopped)?;
        temporary.persist(&self.target).map_err(|failure| Error::Write(failure.error))?;
        Ok(std::mem::take(&mut self.warnings))
    }

    fn take_from(&self, files: &mut Option<Vec<TempPath>>) -> Option<TempPath> {
        files.as_mut()?.extract_if(.., |path| **path == *self.temporary).next()
    }
}

impl Drop for Replacement {
    fn drop(&mut self) {
        let mut files = unfinished();
        drop(self.take_from(&mut files));
    }
}

fn directory_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// The file that `path` leads to, which need not exist. None for an open descriptor such as
/// `/dev/stdout`, whose file belongs to whoever opened it.
pub fn end_of_links(path: &Path) -> Option<PathBuf> {
    const MOST_LINKS: usize = 64;
    let mut path = path.to_owned();
    for _ in 0..MOST_LINKS {
        let directory = directory_of(&path);
        if fs::canonicalize(directory)
            .is_ok_and(|real| real.starts_with("/proc") || real.starts_with("/dev/fd"))
        {
            return None;
        }
        match fs::read_link(&path) {
            Ok(next) => path = directory.join(next),
            Err(_) => break,
        }
    }
    Some(path)
}
