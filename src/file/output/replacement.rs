//! Replacing a file so that a failure leaves what was there.

use std::fs::{self, File, Metadata};
use std::io::{self, Seek};
use std::path::{Path, PathBuf};

use super::inheritance::inherit;
use super::temporary::Temporary;
use crate::file::identity::FileId;
use crate::file::{Error, Warning};

/// A temporary file, to take the place of `target`.
#[derive(Debug)]
pub struct Replacement {
    temporary: Temporary,
    target: PathBuf,
    /// The file whose owner and permissions it takes, which is usually the one at `target`.
    model: Option<(PathBuf, Metadata)>,
    /// If not, the commit fails where there is a file at `target`.
    may_replace: bool,
    /// What that file has, and the new one could not be given.
    pub warnings: Vec<Warning>,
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
        // The working directory may change before the commit.
        let target = std::path::absolute(target).map_err(Error::Write)?;
        let model = existing.map(|metadata| (target.clone(), metadata));
        Self::by(Temporary::new(directory_of(&target))?, target, model, true).map(Some)
    }

    /// For a `path` at which there is no file, and must be none at the commit. It may succeed a `model` elsewhere.
    pub fn of_nothing(path: &Path, model: Option<&Path>) -> Result<Self, Error> {
        let target = std::path::absolute(path).map_err(Error::Write)?;
        let model = model.map(|model| Ok((model.canonicalize()?, fs::metadata(model)?)));
        let model = model.transpose().map_err(Error::Read)?;
        Self::by(Temporary::new(directory_of(&target))?, target, model, false)
    }

    fn by(
        temporary: Temporary,
        target: PathBuf,
        model: Option<(PathBuf, Metadata)>,
        may_replace: bool,
    ) -> Result<Self, Error> {
        let inherited =
            model.as_ref().map(|(path, metadata)| inherit(&temporary.file, path, metadata));
        let warnings = inherited.transpose().map_err(Error::Write)?.unwrap_or_default();
        Ok(Self { temporary, target, model, may_replace, warnings })
    }

    pub fn target(&self) -> &Path {
        &self.target
    }

    pub fn file(&mut self) -> &mut File {
        &mut self.temporary.file
    }

    /// If it is to replace the `input`, the only other copy of the data, this waits until the disk has it.
    pub fn sync_if_replacing(&mut self, input: FileId) -> io::Result<()> {
        if FileId::at(&self.target) == Some(input) { self.file().sync_all() } else { Ok(()) }
    }

    pub fn commit(self) -> Result<(), Error> {
        let (mut file, directory) = (&self.temporary.file, directory_of(&self.target));
        if self.temporary.rename(directory, &self.target, self.may_replace)? {
            return Ok(());
        }
        // Without `/proc`, or where links are forbidden, an unnamed file can only be copied.
        let mut copy =
            Self::by(Temporary::named(directory)?, self.target, self.model, self.may_replace)?;
        let copied = file.rewind().and_then(|()| io::copy(&mut file, copy.file()));
        copied.and_then(|_| copy.file().sync_all()).map_err(Error::Write)?;
        copy.commit()
    }
}

pub fn directory_of(path: &Path) -> &Path {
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
