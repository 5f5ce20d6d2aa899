//! What is wrong with a file, and where.

use std::{fmt, io};

use crate::text::lines;

/// A fault at an offset into the bytes at hand.
#[derive(Debug)]
pub struct Fault {
    pub offset: usize,
    pub message: String,
}

impl Fault {
    #[cold]
    pub fn at(offset: usize, message: impl Into<String>) -> Self {
        Self { offset, message: message.into() }
    }

    /// Says where the fault is, given the bytes at hand and the place of their first.
    pub fn locate(self, start: Place, bytes: &[u8]) -> Problem {
        let place = start.after(&bytes[..self.offset.min(bytes.len())]);
        Problem::Input(format!("{place}: {}", self.message))
    }
}

/// A position in a file, counted from 0: lines in text, bytes in anything else.
#[derive(Clone, Copy, Debug)]
pub enum Place {
    Line(u64),
    Byte(u64),
}

impl Place {
    pub fn after(self, bytes: &[u8]) -> Self {
        self.advanced(self.distance(bytes))
    }

    /// The length of `bytes` in this place's unit.
    pub fn distance(self, bytes: &[u8]) -> u64 {
        match self {
            Self::Line(_) => lines::count_ends(bytes) as u64,
            Self::Byte(_) => bytes.len() as u64,
        }
    }

    pub fn advanced(self, distance: u64) -> Self {
        match self {
            Self::Line(line) => Self::Line(line + distance),
            Self::Byte(byte) => Self::Byte(byte + distance),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {}", line + 1),
            Self::Byte(byte) => write!(f, "byte {byte}"),
        }
    }
}

/// Why a rewrite stopped. The caller knows the names of the files.
#[derive(Debug)]
pub enum Problem {
    Input(String),
    Output(io::Error),
}

impl From<io::Error> for Problem {
    fn from(reading: io::Error) -> Self {
        Self::Input(reading.to_string())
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
