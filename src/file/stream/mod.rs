//! The way through a file: cut, find, transform, put back, write.

mod blocks;
mod census;
mod las;
mod lookahead;
mod motion;
mod planes;
mod put_back;
mod reading;
pub mod relay;
mod totals;
mod whole_vectors;

pub use census::{Census, NEAR};
pub use motion::Motion;
pub use totals::{Rounding, Totals};

use std::io::Read;

use crate::file::format::las::Las;
use crate::file::format::{
    Body, Format, HEADER_LIMIT, Medium, Opened, Outline, Request, is_text_stl,
};
use crate::file::input::Watcher;
use crate::file::output::Sink;
use crate::file::seekable::Seekable;
use crate::file::text::encoding::{TextEncoding, is_text};
use crate::file::{Error, Options, Place};
use lookahead::Lookahead;

/// What is to be done to a file.
#[derive(Clone, Copy)]
pub struct Job<'a> {
    pub motion: &'a Motion,
    pub options: &'a Options,
}

/// A file whose format and encoding are known, and whose header is not yet read.
pub struct Recognised<'a> {
    pub format: Format,
    /// It holds nothing but blanks.
    pub is_empty: bool,
    input: Lookahead<'a>,
    seekable: Option<Seekable>,
    encoding: TextEncoding,
    binary: bool,
}

/// A file whose header has been understood.
pub struct Document<'a> {
    pub outline: Outline,
    pub encoding: TextEncoding,
    pub format: Format,
    content: OpenBody<'a>,
}

enum OpenBody<'a> {
    Stream(Lookahead<'a>, Body),
    Las(Seekable, Box<Las>),
}

impl<'a> Recognised<'a> {
    /// Looks at the start of a stream of `len` bytes, if that is known.
    pub fn new(
        reader: Box<dyn Read + Send + 'a>,
        seekable: Option<Seekable>,
        len: Option<u64>,
        format: Option<Format>,
    ) -> Result<Self, Error> {
        let mut input = Lookahead::new(reader);
        let head = input.peek(HEADER_LIMIT).map_err(Error::Read)?;
        let len = if head.last { Some(head.bytes.len() as u64) } else { len };
        let encoding = TextEncoding::of(head.bytes);
        let preview = encoding.preview(head.bytes);
        let text_stl = is_text_stl(&preview);
        let text = text_stl || is_text(&preview);
        let format = format
            .or_else(|| Format::of_content(if text { &preview } else { head.bytes }, text, len));
        let format = format.map(|format| format.as_stored(head.bytes)).ok_or_else(|| {
            Error::content("this is no PLY, OBJ, STL, XYZ, LAS, LAZ, PCD or glTF file; if it is, name it with --format")
        })?;
        let binary = !text || !text_stl && format.is_binary_by_length(head.bytes, len);
        let encoding = if matches!(format, Format::Las | Format::Laz | Format::Gltf | Format::Glb)
            || binary && (format == Format::Stl || encoding.is_utf16())
        {
            TextEncoding::BYTES
        } else {
            encoding
        };
        let is_empty = head.last && preview.iter().all(u8::is_ascii_whitespace);
        Ok(Self { format, is_empty, input: input.decoded(encoding), seekable, encoding, binary })
    }

    /// For a format that is not read from front to back. A stream goes through a temporary file.
    pub fn into_seekable(self, watcher: &mut Watcher) -> Result<Seekable, Error> {
        self.seekable.map_or_else(|| self.input.spooled(watcher), Ok)
    }

    pub fn open(mut self, request: &Request, watcher: &mut Watcher) -> Result<Document<'a>, Error> {
        let (format, encoding) = (self.format, self.encoding);
        if matches!(format, Format::Las | Format::Laz) {
            let mut file = self.into_seekable(watcher)?;
            let (las, outline) = Las::open(&mut file, request)?;
            return Ok(Document {
                outline,
                encoding,
                format,
                content: OpenBody::Las(file, las.into()),
            });
        }
        let head = self.input.peek(HEADER_LIMIT).map_err(Error::Read)?;
        let start = if self.binary && self.format == Format::Stl {
            Place::Byte(0)
        } else {
            Place::FIRST_LINE
        };
        let opened = self.format.open(head, self.binary, request);
        let Opened { body, outline } = opened.map_err(|fault| fault.locate(start, head.bytes))?;
        if self.encoding.is_utf16() && matches!(outline.medium, Medium::Binary(_)) {
            return Err(Error::content(
                "the header says binary, but the file was saved as UTF-16 text",
            ));
        }
        Ok(Document { outline, encoding, format, content: OpenBody::Stream(self.input, body) })
    }
}

impl Document<'_> {
    /// Writes the whole file.
    pub fn rewrite(self, job: Job, sink: Sink, watcher: &mut Watcher) -> Result<Totals, Error> {
        let (input, body) = match self.content {
            OpenBody::Las(file, las) => return las::rewrite(file, &las, job, sink, watcher),
            OpenBody::Stream(input, body) => (input, body),
        };
        let (output, mark) = (sink.writer(), self.encoding.byte_order_mark);
        output.write_all(mark).map_err(Error::Write)?;
        match body {
            Body::Blocks(scanner) => blocks::rewrite(
                (input, scanner),
                (self.outline.medium, self.encoding),
                job,
                output,
                watcher,
            ),
            Body::PcdPlanes(cloud) => {
                planes::rewrite((input, mark.len() as u64), &cloud, job, output, watcher)
            }
        }
    }
}
