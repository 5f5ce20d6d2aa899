//! The one pipeline of all formats: cut, find, transform, put back, write.

mod input;
mod motion;
mod put_back;
mod whole_vectors;
mod workers;

pub use motion::{Motion, Totals};

use std::io::{Read, Write};

use crate::fault::{Place, Problem};
use crate::format::{Format, HEADER_LIMIT, Medium, Opened, Outline, Request, Scanner};
use crate::text::encoding::{Encoding, is_text};
use crate::text::print::Digits;
use input::Input;

/// A file whose format and encoding are known, and whose header is not yet read.
pub struct Recognised<'a> {
    pub format: Format,
    input: Input<'a>,
    encoding: Encoding,
    binary: bool,
}

/// A file whose header has been understood.
pub struct Document<'a> {
    pub outline: Outline,
    pub encoding: Encoding,
    /// Bytes per block. The default fits a block and its numbers in a core's own cache.
    pub block_len: usize,
    input: Input<'a>,
    scanner: Box<dyn Scanner>,
}

impl<'a> Recognised<'a> {
    /// Looks at the start of a stream of `len` bytes, if that is known.
    pub fn new(
        reader: impl Read + Send + 'a,
        len: Option<u64>,
        format: Option<Format>,
    ) -> Result<Self, Problem> {
        let mut input = Input::new(Box::new(reader));
        let head = input.peek(HEADER_LIMIT)?;
        let len = if head.last { Some(head.bytes.len() as u64) } else { len };
        let encoding = Encoding::of(head.bytes);
        let preview = encoding.preview(head.bytes);
        let text = is_text(&preview);
        let format = format
            .or_else(|| Format::of_content(if text { &preview } else { head.bytes }, text, len));
        let format = format.ok_or_else(|| {
            Problem::Input(
                "this is no PLY, OBJ, STL or XYZ file; if it is, name it with --format".into(),
            )
        })?;
        let binary = !text || format.is_binary_by_length(head.bytes, len);
        let encoding = if binary && (format == Format::Stl || encoding.is_utf16()) {
            Encoding::BYTES
        } else {
            encoding
        };
        Ok(Self { format, input: input.decoded(encoding), encoding, binary })
    }

    pub fn open(mut self, request: &Request) -> Result<Document<'a>, Problem> {
        let head = self.input.peek(HEADER_LIMIT)?;
        let start =
            if self.binary && self.format == Format::Stl { Place::Byte(0) } else { Place::Line(0) };
        let opened = self.format.open(head, self.binary, request);
        let Opened { scanner, outline } =
            opened.map_err(|fault| fault.locate(start, head.bytes))?;
        if self.encoding.is_utf16() && matches!(outline.medium, Medium::Binary(_)) {
            return Err(Problem::Input(
                "the header says binary, but the file was saved as UTF-16 text".into(),
            ));
        }
        Ok(Document {
            outline,
            encoding: self.encoding,
            block_len: 256 << 10,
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
        digits: Digits,
        output: &mut (dyn Write + Send),
    ) -> Result<Totals, Problem> {
        output.write_all(self.encoding.byte_order_mark).map_err(Problem::Output)?;
        workers::run(self, motion, digits, output)
    }
}
