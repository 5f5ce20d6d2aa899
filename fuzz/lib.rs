//! The command's readers, compiled as a library for the fuzz targets.

#![allow(dead_code, unused_imports, reason = "the rest of the command is left out")]

#[path = "../src/bin/affinery"]
mod command {
    pub mod fault;
    pub mod format;
    pub mod invariants;
    pub mod matrix_text;
    pub mod stream;
    pub mod text;
}

pub use command::format::Format;
pub use command::invariants::{check_file, check_matrix};
use command::{fault, format, matrix_text, stream, text};
