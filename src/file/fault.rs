//! What is wrong with a file, and where.

use super::{Error, Place};

/// A fault at an offset into the bytes at hand.
#[derive(Debug)]
pub struct Fault {
    pub offset: usize,
    pub message: String,
    /// Whether the options are to blame, and not the file.
    of_options: bool,
}

impl Fault {
    #[cold]
    pub fn at(offset: usize, message: impl Into<String>) -> Self {
        Self { offset, message: message.into(), of_options: false }
    }

    pub fn of_options(message: String) -> Self {
        Self { offset: 0, message, of_options: true }
    }

    /// Says where the fault is, given the bytes at hand and the place of their first.
    pub fn locate(self, start: Place, bytes: &[u8]) -> Error {
        if self.of_options {
            return Error::options(self.message);
        }
        let place = start.after(&bytes[..self.offset.min(bytes.len())]);
        Error::at(place, &self.message)
    }
}

/// Bytes of a file as a message can show them.
pub fn quoted(bytes: &[u8]) -> String {
    const MOST: usize = 60;
    let text = String::from_utf8_lossy(&bytes[..bytes.len().min(MOST)]);
    let shown =
        |c: char| if c == '"' || c == '\'' { c.into() } else { c.escape_debug().to_string() };
    let more = if bytes.len() > MOST { "..." } else { "" };
    format!("`{}{more}`", text.chars().map(shown).collect::<String>())
}
