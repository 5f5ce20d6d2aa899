//! The values of PLY records one after another, from text or from binary.

use crate::file::fault::Fault;
use crate::file::format::{Endian, RECORD_LIMIT, Scalar};
use crate::file::text::{Span, Words, is_blank, is_one_of, lines, number, print, words};

pub trait Cells {
    /// Goes to the next record, if there is one, and returns where it starts.
    fn begin(&mut self) -> Option<usize>;
    fn next(&mut self, scalar: Scalar) -> Result<Span, Fault>;
    fn value(&self, span: Span, scalar: Scalar) -> Result<f64, Fault>;
    /// Checks a value that is only kept.
    fn check(&self, span: Span, scalar: Scalar) -> Result<(), Fault>;
    fn finish(&mut self) -> Result<(), Fault>;
    /// A whole number as the file would hold it.
    fn spell(&self, value: f64, scalar: Scalar) -> Vec<u8>;
}

/// The length of a list of `item`, from the value of its count at `offset`.
pub fn list_len(count: f64, item: Scalar, offset: usize) -> Result<usize, Fault> {
    let len = count as usize;
    if len as f64 == count && len <= RECORD_LIMIT / item.size() {
        return Ok(len);
    }
    let (count, most) = (print::to_string(count), RECORD_LIMIT / item.size());
    Err(Fault::at(
        offset,
        format!("a list claims {count} items; it must be a whole number up to the limit of {most}"),
    ))
}

/// A record is a line.
pub struct TextCells<'a> {
    bytes: &'a [u8],
    line: lines::Line,
    words: Words<'a>,
}

impl<'a> TextCells<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self {
            bytes,
            line: lines::Line { text: Span::EMPTY, next: 0 },
            words: words(bytes, Span::EMPTY),
        }
    }

    fn miscounted(&self, how: &str) -> Fault {
        let values = words(self.bytes, self.line.text).count();
        Fault::at(
            self.line.text.start(),
            format!("the line has {values} values, {how} than the header calls for"),
        )
    }
}

impl Cells for TextCells<'_> {
    fn begin(&mut self) -> Option<usize> {
        let gap = self.bytes[self.line.next..].iter().position(|&byte| !is_blank(byte))?;
        self.line = lines::at(self.bytes, self.line.next + gap);
        self.words = words(self.bytes, self.line.text);
        Some(self.line.text.start())
    }

    #[inline]
    fn next(&mut self, _: Scalar) -> Result<Span, Fault> {
        self.words.next().ok_or_else(|| self.miscounted("fewer"))
    }

    #[inline]
    fn value(&self, span: Span, _: Scalar) -> Result<f64, Fault> {
        number::read(self.bytes, span)
    }

    #[inline]
    fn check(&self, span: Span, scalar: Scalar) -> Result<(), Fault> {
        let word = span.of(self.bytes);
        // pandas writes a `bool` as a word.
        let is_bool = || scalar == Scalar::Unsigned(1) && is_one_of(word, &["true", "false"]);
        if word.iter().all(u8::is_ascii_digit) || is_bool() {
            Ok(())
        } else {
            number::read(self.bytes, span).map(drop)
        }
    }

    fn finish(&mut self) -> Result<(), Fault> {
        self.words.next().map_or(Ok(()), |_| Err(self.miscounted("more")))
    }

    fn spell(&self, value: f64, _: Scalar) -> Vec<u8> {
        print::to_string(value).into_bytes()
    }
}

/// The bytes are whole records.
pub struct BinaryCells<'a> {
    pub bytes: &'a [u8],
    pub at: usize,
    pub endian: Endian,
}

impl Cells for BinaryCells<'_> {
    fn begin(&mut self) -> Option<usize> {
        (self.at < self.bytes.len()).then_some(self.at)
    }

    #[inline]
    fn next(&mut self, scalar: Scalar) -> Result<Span, Fault> {
        self.at += scalar.size();
        Ok(Span::new(self.at - scalar.size(), self.at))
    }

    #[inline]
    fn value(&self, span: Span, scalar: Scalar) -> Result<f64, Fault> {
        Ok(scalar.read(span.of(self.bytes), self.endian))
    }

    fn check(&self, _: Span, _: Scalar) -> Result<(), Fault> {
        Ok(())
    }

    fn finish(&mut self) -> Result<(), Fault> {
        Ok(())
    }

    fn spell(&self, value: f64, scalar: Scalar) -> Vec<u8> {
        let mut bytes = Vec::new();
        scalar.append(value, &mut bytes, self.endian);
        bytes
    }
}
