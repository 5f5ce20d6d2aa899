//! What is wrong with a file, and where.

use std::io;

use super::{Error, Place};

/// A fault at an offset into the bytes at hand.
#[derive(Debug)]
pub struct Fault {
    pub offset: usize,
    pub message: String,
    cause: Cause,
}

#[derive(Debug)]
enum Cause {
    Content,
    Options,
    Memory,
}

impl Fault {
    #[cold]
    pub fn at(offset: usize, message: impl Into<String>) -> Self {
        Self { offset, message: message.into(), cause: Cause::Content }
    }

    pub fn of_options(message: String) -> Self {
        Self { offset: 0, message, cause: Cause::Options }
    }

    /// The `refusal` of memory for the bytes at hand.
    pub fn of_memory(refusal: io::Error) -> Self {
        Self { offset: 0, message: refusal.to_string(), cause: Cause::Memory }
    }

    /// Says where the fault is, given the bytes at hand and the place of their first.
    pub fn locate(self, start: Place, bytes: &[u8]) -> Error {
        let place = start.after(&bytes[..self.offset.min(bytes.len())]);
        match self.cause {
            Cause::Content => Error::at(place, &self.message),
            Cause::Options => Error::options(self.message),
            Cause::Memory => {
                let message = format!("{place}: {}", self.message);
                Error::Read(io::Error::new(io::ErrorKind::OutOfMemory, message))
            }
        }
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
