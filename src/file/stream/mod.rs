//! The one pipeline of all formats: cut, find, transform, put back, write.

mod lookahead;
mod motion;
mod put_back;
mod reading;
mod totals;
mod whole_vectors;
mod workers;

pub use motion::Motion;
pub use totals::{Rounding, Totals};

use std::io::{Read, Write};

use crate::file::format::{
    Format, HEADER_LIMIT, Medium, Opened, Outline, Request, Scanner, is_text_stl,
};
use crate::file::input::Watcher;
use crate::file::text::encoding::{Encoding, is_text};
use crate::file::{Error, Options, Place};
use lookahead::Lookahead;

/// A file whose format and encoding are known, and whose header is not yet read.
pub struct Recognised<'a> {
    pub format: Format,
    /// It holds nothing but blanks.
    pub is_empty: bool,
    input: Lookahead<'a>,
    encoding: Encoding,
    binary: bool,
}

/// A file whose header has been understood.
pub struct Document<'a> {
    pub outline: Outline,
    pub encoding: Encoding,
    pub format: Format,
    input: Lookahead<'a>,
    scanner: Box<dyn Scanner>,
}

impl<'a> Recognised<'a> {
    /// Looks at the start of a stream of `len` bytes, if that is known.
    pub fn new(
        reader: Box<dyn Read + Send + 'a>,
        len: Option<u64>,
        format: Option<Format>,
    ) -> Result<Self, Error> {
        let mut input = Lookahead::new(reader);
        let head = input.peek(HEADER_LIMIT).map_err(Error::Read)?;
        let len = if head.last { Some(head.bytes.len() as u64) } else { len };
        let encoding = Encoding::of(head.bytes);
        let preview = encoding.preview(head.bytes);
        let text_stl = is_text_stl(&preview);
        let text = text_stl || is_text(&preview);
        let format = format
            .or_else(|| Format::of_content(if text { &preview } else { head.bytes }, text, len));
        let format = format.ok_or_else(|| {
            Error::content("this is no PLY, OBJ, STL or XYZ file; if it is, name it with --format")
        })?;
        let binary = !text || !text_stl && format.is_binary_by_length(head.bytes, len);
        let encoding = if binary && (format == Format::Stl || encoding.is_utf16()) {
            Encoding::BYTES
        } else {
            encoding
        };
        let is_empty = head.last && preview.iter().all(u8::is_ascii_whitespace);
        Ok(Self { format, is_empty, input: input.decoded(encoding), encoding, binary })
    }

    pub fn open(mut self, request: &Request) -> Result<Document<'a>, Error> {
        let head = self.input.peek(HEADER_LIMIT).map_err(Error::Read)?;
        let start = if self.binary && self.format == Format::Stl {
            Place::Byte(0)
        } else {
            Place::FIRST_LINE
        };
        let opened = self.format.open(head, self.binary, request);
        let Opened { scanner, outline } =
            opened.map_err(|fault| fault.locate(start, head.bytes))?;
        if self.encoding.is_utf16() && matches!(outline.medium, Medium::Binary(_)) {
            return Err(Error::content(
                "the header says binary, but the file was saved as UTF-16 text",
            ));
        }
        Ok(Document {
            outline,
            encoding: self.encoding,
            format: self.format,
            input: self.input,
            scanner,
        })
    }
}

impl Document<'_> {
    /// Writes the whole file to `output`, moved by `motion`.
    pub fn rewrite(
        self,
        motion: &Motion,
        options: &Options,
        output: &mut (dyn Write + Send),
        watcher: &mut Watcher,
    ) -> Result<Totals, Error> {
        output.write_all(self.encoding.byte_order_mark).map_err(Error::Write)?;
        workers::run(self, motion, options, output, watcher)
    }
}
