//! Buffers, wherever their bytes are kept.

use std::fs::{self, File};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use base64::Engine;
use base64::prelude::BASE64_STANDARD_NO_PAD;
use percent_encoding::percent_decode_str;

use super::container::Container;
use super::json::{Json, Object};
use super::{Result, uri};
use crate::file::fault::quoted;
use crate::file::seekable::Seekable;
use crate::file::{Error, memory};

/// Each is open for the whole run, and so is its replacement. Systems allow a process about a thousand files.
const MOST_FILES: usize = 256;

/// A file that several threads read.
pub struct SharedFile(Mutex<Seekable>);

impl SharedFile {
    pub fn new(file: Seekable) -> Self {
        Self(Mutex::new(file))
    }

    pub fn read(&self, range: Range<u64>, bytes: &mut Vec<u8>) -> Result<()> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).read(range, bytes)
    }
}

pub struct Buffer<'a> {
    pub json: Json<'a>,
    /// Its `byteLength`.
    pub len: u64,
    /// How many bytes its storage has, which may be more.
    pub stored_len: u64,
    pub storage: Storage<'a>,
}

pub enum Storage<'a> {
    /// The binary chunk of a GLB.
    Chunk {
        file: &'a SharedFile,
        start: u64,
    },
    /// A `data:` URI. The prefix is its JSON text before the comma, with the opening quotation mark.
    Embedded {
        prefix: &'a str,
        bytes: Vec<u8>,
    },
    External {
        file: SharedFile,
        path: PathBuf,
    },
    /// Room for what meshopt's decoder unpacks.
    Absent,
}

impl<'a> Buffer<'a> {
    /// `folder` is that of the glTF, unless it comes from a stream.
    pub fn open_all(
        root: &Object<'a>,
        container: &Container,
        file: &'a SharedFile,
        folder: Option<&Path>,
    ) -> Result<Vec<Self>> {
        let mut chunk = container.chunks.as_ref().and_then(|chunks| chunks.binary.clone());
        let mut files = 0;
        root.each("buffers", |buffer| {
            let len = buffer.required("byteLength")?.whole()?;
            let (storage, stored_len) = match (buffer.get("uri"), chunk.take()) {
                (Some(uri), _) => open_uri(uri, folder)?,
                (None, Some(Range { start, end })) => (Storage::Chunk { file, start }, end - start),
                (None, None) if buffer.get("extensions").is_some() => (Storage::Absent, 0),
                (None, None) => {
                    let message = "its data is missing: it has no `uri`, and is not the binary chunk of a GLB";
                    return Err(buffer.json.fault(message));
                }
            };
            files += usize::from(matches!(storage, Storage::External { .. }));
            if files > MOST_FILES {
                let message = format!("there are more external buffers than the limit of {MOST_FILES}");
                return Err(buffer.json.fault(message));
            }
            if stored_len < len && !matches!(storage, Storage::Absent) {
                let message = format!("its `byteLength` is {len}, but its data has only {stored_len} bytes");
                return Err(buffer.json.fault(message));
            }
            Ok(Self { json: buffer.json, len, stored_len, storage })
        })
    }

    /// The caller has held `range` to the stored length.
    pub fn read(&self, range: Range<u64>, bytes: &mut Vec<u8>) -> Result<()> {
        match &self.storage {
            Storage::Chunk { file, start } => {
                file.read(start + range.start..start + range.end, bytes)
            }
            Storage::External { file, .. } => file.read(range, bytes),
            Storage::Embedded { bytes: all, .. } => {
                all[range.start as usize..range.end as usize].clone_into(bytes);
                Ok(())
            }
            Storage::Absent => Err(self.json.fault("it has no data")),
        }
    }
}

/// Also returns the number of bytes.
fn open_uri<'a>(json: Json<'a>, folder: Option<&Path>) -> Result<(Storage<'a>, u64)> {
    // The decoded bytes, the new bytes and their new text.
    memory::afford(json.text.len().saturating_mul(3), "an embedded buffer").map_err(Error::Read)?;
    let uri = json.string()?;
    if uri::is_data(&uri) {
        let ((_, encoded), (prefix, _)) = uri
            .split_once(',')
            .filter(|(prefix, _)| prefix.to_ascii_lowercase().ends_with(";base64"))
            .zip(json.text.split_once(','))
            .ok_or_else(|| json.fault("an embedded buffer must be in base64"))?;
        let encoded = percent_decode_str(encoded).decode_utf8_lossy();
        let bytes = BASE64_STANDARD_NO_PAD
            .decode(encoded.trim_end_matches('='))
            .map_err(|error| json.fault(format!("its base64 is malformed: {error}")))?;
        let len = bytes.len() as u64;
        return Ok((Storage::Embedded { prefix, bytes }, len));
    }
    let name = quoted(uri.as_bytes());
    let path = uri::path_within_folder(&uri).map_err(|why| {
        json.fault(format!(
            "{name} {why}; a buffer is read only from the file's folder, or below it"
        ))
    })?;
    let folder = folder.ok_or_else(|| {
        json.fault(format!("{name} cannot be found from a stream; give the file's path"))
    })?;
    let path = folder.join(path);
    let (file, len) = open_regular(&path)
        .map_err(|error| json.fault(format!("the buffer {name} cannot be read: {error}")))?;
    Ok((Storage::External { file: SharedFile::new(Seekable::whole(file, len)), path }, len))
}

/// It looks first, because opening a pipe would wait for a writer.
fn open_regular(path: &Path) -> io::Result<(File, u64)> {
    let metadata = fs::metadata(path)?;
    if !metadata.is_file() {
        return Err(io::Error::other("it is not a regular file"));
    }
    Ok((File::open(path)?, metadata.len()))
}
