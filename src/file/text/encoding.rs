//! Encodings. Scanners see bytes in which ASCII is ASCII, so only UTF-16 is ever converted.

use std::borrow::Cow;
use std::io::{self, Read};

use encoding_rs::{UTF_16BE, UTF_16LE};
use encoding_rs_io::DecodeReaderBytesBuilder;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct TextEncoding {
    pub byte_order_mark: &'static [u8],
    utf16: Option<&'static encoding_rs::Encoding>,
}

impl TextEncoding {
    /// UTF-8, a legacy code page, or no text at all.
    pub const BYTES: Self = Self { byte_order_mark: b"", utf16: None };

    /// From a byte-order mark, or else from the NULs beside the first ASCII characters.
    pub fn of(head: &[u8]) -> Self {
        let (byte_order_mark, utf16): (&[u8], _) = match head {
            [0xEF, 0xBB, 0xBF, ..] => (b"\xEF\xBB\xBF", None),
            [0xFF, 0xFE, ..] => (b"\xFF\xFE", Some(UTF_16LE)),
            [0xFE, 0xFF, ..] => (b"\xFE\xFF", Some(UTF_16BE)),
            [1..=255, 0, 1..=255, 0, ..] => (b"", Some(UTF_16LE)),
            [0, 1..=255, 0, 1..=255, ..] => (b"", Some(UTF_16BE)),
            _ => return Self::BYTES,
        };
        Self { byte_order_mark, utf16 }
    }

    pub fn is_utf16(self) -> bool {
        self.utf16.is_some()
    }

    /// The start of a file as a scanner would see it, with any bad UTF-16 replaced.
    pub fn preview(self, head: &[u8]) -> Cow<'_, [u8]> {
        let text = &head[self.byte_order_mark.len()..];
        self.utf16.map_or(text.into(), |utf16| {
            utf16.decode_without_bom_handling(text).0.as_bytes().to_vec().into()
        })
    }

    /// Reads `source`, which starts after the mark, as a scanner must see it.
    pub fn decoding<'a>(self, source: impl Read + Send + 'a) -> Box<dyn Read + Send + 'a> {
        match self.utf16 {
            None => Box::new(source),
            Some(_) => {
                let text = DecodeReaderBytesBuilder::new()
                    .encoding(self.utf16)
                    .bom_sniffing(false)
                    .build(source);
                // With this buffer, the decoder always has room for whole characters.
                Box::new(io::BufReader::new(Unreplaced { text, lines: 0 }))
            }
        }
    }

    /// How many bytes of the file were decoded into `text`.
    pub fn len_of(self, text: &[u8]) -> usize {
        let utf16_bytes = |&byte: &u8| match byte {
            0x80..0xC0 => 0,
            0xF0.. => 4,
            _ => 2,
        };
        if self.is_utf16() { text.iter().map(utf16_bytes).sum() } else { text.len() }
    }

    /// Undoes `decoding` for whole lines, in place.
    pub fn encode(self, text: &mut Vec<u8>) {
        if let Some(utf16) = self.utf16 {
            let to_bytes = if utf16 == UTF_16LE { u16::to_le_bytes } else { u16::to_be_bytes };
            *text = String::from_utf8_lossy(text).encode_utf16().flat_map(to_bytes).collect();
        }
    }
}

/// Whether bytes hold no NUL, other than as padding at their end.
pub fn is_text(bytes: &[u8]) -> bool {
    memchr::memchr(0, bytes)
        .is_none_or(|nul| bytes[nul..].iter().all(|&byte| super::is_blank(byte)))
}

/// Fails at a replacement character. The decoder puts one in place of broken UTF-16, which could not be written back.
struct Unreplaced<R> {
    text: R,
    lines: usize,
}

impl<R: Read> Read for Unreplaced<R> {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        let len = self.text.read(room)?;
        let replaced = memchr::memmem::find(&room[..len], "\u{FFFD}".as_bytes());
        self.lines += memchr::memchr_iter(b'\n', &room[..replaced.unwrap_or(len)]).count();
        if replaced.is_some() {
            let line = self.lines + 1;
            let message = format!(
                "line {line}: the UTF-16 text has half a character, or U+FFFD in place of one"
            );
            return Err(io::Error::new(io::ErrorKind::InvalidData, message));
        }
        Ok(len)
    }
}
