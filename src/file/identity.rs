//! Telling whether two open files are one, whatever paths they were opened by.

use std::fs::File;
use std::path::Path;

/// A regular file's device or volume, and its number on that.
#[derive(Clone, Copy, PartialEq)]
pub struct FileId(u64, u64);

impl FileId {
    /// That of the regular file at `path`, if there is one that can be read.
    pub fn at(path: &Path) -> Option<Self> {
        Self::of(&File::open(path).ok()?)
    }

    /// None for a pipe or a device, and on a system that does not tell.
    pub fn of(file: &File) -> Option<Self> {
        let metadata = file.metadata().ok()?;
        if !metadata.is_file() {
            return None;
        }
        #[cfg(unix)]
        {
            use std::os::unix::fs::MetadataExt;
            Some(Self(metadata.dev(), metadata.ino()))
        }
        #[cfg(windows)]
        {
            // The metadata of a pipe passes for a file's.
            winapi_util::file::typ(file).ok().filter(|kind| kind.is_disk())?;
            let information = winapi_util::file::information(file).ok()?;
            Some(Self(information.volume_serial_number(), information.file_index()))
        }
        #[cfg(not(any(unix, windows)))]
        None
    }
}
