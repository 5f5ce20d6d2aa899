//! The file around the JSON: nothing for a `.gltf`, and a header and chunks for a GLB.

use std::io::Write;
use std::ops::Range;

use super::Result;
use crate::file::seekable::Seekable;
use crate::file::text::encoding::TextEncoding;
use crate::file::{Error, Format, Place, memory};

/// The most bytes of JSON, with the buffers that are embedded in it.
const MOST_JSON: u64 = 1 << 30;

const MAGIC: &[u8] = b"glTF";
const HEADER_LEN: u64 = 12;
const CHUNK_HEADER_LEN: u64 = 8;

/// Whether a file begins as a GLB of any version.
pub fn is_glb(head: &[u8]) -> bool {
    head.starts_with(MAGIC) && head.get(5..8) == Some(&[0; 3])
}

/// Whether a text begins as the JSON of a glTF.
pub fn is_gltf(head: &[u8]) -> bool {
    const KEYS: [&str; 7] =
        ["asset", "accessors", "buffers", "bufferViews", "images", "meshes", "nodes"];
    let has_key = |key| memchr::memmem::find(head, format!("\"{key}\"").as_bytes()).is_some();
    head.trim_ascii_start().starts_with(b"{") && KEYS.into_iter().any(has_key)
}

pub struct Container {
    pub json: String,
    /// None for a `.gltf`.
    pub chunks: Option<Chunks>,
}

/// Where the parts of a GLB are that follow its JSON.
pub struct Chunks {
    /// The content of the binary chunk.
    pub binary: Option<Range<u64>>,
    /// Chunks that we do not know, and any bytes after the end that the header gives.
    pub rest: Range<u64>,
    declared_len: u64,
}

impl Container {
    pub fn read(file: &mut Seekable, format: Format) -> Result<Self> {
        let (json, chunks) = if format == Format::Glb {
            let (json, chunks) = Chunks::find(file)?;
            (json, Some(chunks))
        } else {
            (0..file.len, None)
        };
        if json.end - json.start > MOST_JSON {
            let message = "the JSON is larger than the limit of 1 GiB; keep the buffers in a GLB, or in files of their own";
            return Err(Error::content(message));
        }
        let bytes = file.bytes(json)?;
        if TextEncoding::of(&bytes).is_utf16() {
            return Err(Error::content("it is saved as UTF-16, and glTF must be UTF-8"));
        }
        let json = String::from_utf8(bytes).map_err(|error| {
            let valid = &error.as_bytes()[..error.utf8_error().valid_up_to()];
            Error::at(Place::FIRST_LINE.after(valid), "the JSON is not UTF-8, as glTF must be")
        })?;
        // Each object that is taken apart, such as a node, takes up to about this much.
        let objects = memchr::memchr_iter(b'{', json.as_bytes()).count();
        memory::afford(objects.saturating_mul(1024), "the scene").map_err(Error::Read)?;
        Ok(Self { json, chunks })
    }

    /// Writes all that comes before the content of the binary chunk, which has grown by `growth` bytes.
    pub fn write_start(&self, json: &[&str], growth: u64, output: &mut dyn Write) -> Result<()> {
        let mut output = std::io::BufWriter::with_capacity(1 << 16, output);
        let mut write = |bytes: &[u8]| output.write_all(bytes).map_err(Error::Write);
        let Some(chunks) = &self.chunks else {
            json.iter().try_for_each(|piece| write(piece.as_bytes()))?;
            return output.flush().map_err(Error::Write);
        };
        let mut json = json.to_vec();
        let len = |pieces: &[&str]| pieces.iter().map(|piece| piece.len() as u64).sum::<u64>();
        if let [_, .., last] = &mut json[..] {
            *last = last.trim_end_matches([' ', '\0']);
            json.push(&"   "[..(len(&json).wrapping_neg() % 4) as usize]);
        }
        let total = chunks.declared_len - self.json.len() as u64 + len(&json) + growth;
        if total > u32::MAX.into() {
            return Err(Error::content("the result would be larger than a GLB's limit of 4 GiB"));
        }
        let word = |number: u64| (number as u32).to_le_bytes();
        write(&[MAGIC, &word(2), &word(total), &word(len(&json)), b"JSON"].concat())?;
        json.iter().try_for_each(|piece| write(piece.as_bytes()))?;
        if let Some(binary) = &chunks.binary {
            write(&[word(binary.end - binary.start + growth), *b"BIN\0"].concat())?;
        }
        output.flush().map_err(Error::Write)
    }
}

impl Chunks {
    /// Also returns where the JSON is.
    fn find(file: &mut Seekable) -> Result<(Range<u64>, Self)> {
        let header = file.bytes(0..HEADER_LEN.min(file.len))?;
        let Some([_, version, declared_len]) = words(&header).filter(|_| is_glb(&header)) else {
            return Err(Error::at_byte(0, "it does not begin with the header of a GLB"));
        };
        if version != 2 {
            let message = format!(
                "this is a GLB of glTF {version}.0, and only glTF 2 is read; convert it first"
            );
            return Err(Error::at_byte(4, message));
        }
        if declared_len > file.len {
            let message = format!("the file is cut short: its header says {declared_len} bytes");
            return Err(Error::at_byte(file.len, message));
        }
        let json = chunk(file, HEADER_LEN..declared_len, b"JSON")?
            .ok_or_else(|| Error::at_byte(HEADER_LEN, "the first chunk must be the JSON"))?;
        let binary = chunk(file, json.end..declared_len, b"BIN\0")?;
        let rest = binary.as_ref().unwrap_or(&json).end..file.len;
        Ok((json, Self { binary, rest, declared_len }))
    }
}

/// The content of the chunk at the start of `room`, if there is one and it is of this `kind`.
fn chunk(file: &mut Seekable, room: Range<u64>, kind: &[u8]) -> Result<Option<Range<u64>>> {
    let start = room.start + CHUNK_HEADER_LEN;
    if start > room.end {
        return Ok(None);
    }
    let header = file.bytes(room.start..start)?;
    let Some([len, _]) = words(&header).filter(|_| header.ends_with(kind)) else { return Ok(None) };
    if start + len > room.end {
        let message = format!("this chunk of {len} bytes goes beyond the GLB's {} bytes", room.end);
        return Err(Error::at_byte(room.start, message));
    }
    Ok(Some(start..start + len))
}

fn words<const N: usize>(bytes: &[u8]) -> Option<[u64; N]> {
    let words: [[u8; 4]; N] = bytes.as_chunks().0.try_into().ok()?;
    Some(words.map(|word| u32::from_le_bytes(word).into()))
}
