//! Why a run stopped, and where in the file.

use std::{fmt, io};

use super::escape_controls;
use super::text::lines;

/// Why a file was not transformed. The message does not name the file, which the caller knows.
#[derive(Debug)]
#[non_exhaustive]
pub enum Error {
    /// The input cannot be opened or read. The kind is [`OutOfMemory`](io::ErrorKind::OutOfMemory) if
    /// the system refuses the memory that it needs.
    Read(io::Error),
    /// The output cannot be created or written.
    Write(io::Error),
    /// The input is malformed or ambiguous, or this transform would leave it wrong.
    #[non_exhaustive]
    Content {
        /// Where, if one place is to blame.
        place: Option<Place>,
        /// The cause, and the way out.
        message: String,
    },
    /// The options, or the output's name, do not suit the input.
    #[non_exhaustive]
    Options {
        /// The cause, and the way out.
        message: String,
    },
    /// The progress callback, or [`abandon_outputs`](super::abandon_outputs), ended the run.
    Stopped,
}

impl Error {
    pub(super) fn content(message: impl Into<String>) -> Self {
        Self::Content { place: None, message: escape_controls(&message.into()) }
    }

    pub(super) fn at_byte(byte: u64, message: impl Into<String>) -> Self {
        Self::at(Place::Byte(byte), &message.into())
    }

    pub(super) fn at(place: Place, message: &str) -> Self {
        Self::Content { place: Some(place), message: escape_controls(message) }
    }

    pub(super) fn options(message: impl Into<String>) -> Self {
        Self::Options { message: escape_controls(&message.into()) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Read(error) => write!(f, "cannot read the input: {error}"),
            Self::Write(error) => write!(f, "cannot write the output: {error}"),
            Self::Content { place: Some(place), message } => write!(f, "{place}: {message}"),
            Self::Content { message, .. } | Self::Options { message } => f.write_str(message),
            Self::Stopped => f.write_str("the run was stopped"),
        }
    }
}

impl std::error::Error for Error {}

/// A position in a file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Place {
    /// In text. The first is 1.
    Line(u64),
    /// In anything else. The first is 0.
    Byte(u64),
}

impl Place {
    pub(super) const FIRST_LINE: Self = Self::Line(1);

    pub(super) fn after(self, bytes: &[u8]) -> Self {
        self.advanced(self.distance(bytes))
    }

    /// The length of `bytes` in this place's unit.
    pub(super) fn distance(self, bytes: &[u8]) -> u64 {
        match self {
            Self::Line(_) => lines::count_ends(bytes) as u64,
            Self::Byte(_) => bytes.len() as u64,
        }
    }

    pub(super) fn advanced(self, distance: u64) -> Self {
        match self {
            Self::Line(line) => Self::Line(line + distance),
            Self::Byte(byte) => Self::Byte(byte + distance),
        }
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Line(line) => write!(f, "line {line}"),
            Self::Byte(byte) => write!(f, "byte {byte}"),
        }
    }
}
