//! Rows, which are lines but for a quoted field that goes on over several.

use memchr::memchr;

use super::fields::Separator;
use crate::file::format::HEADER_LIMIT;
use crate::file::text::lines::{self, Line};
use crate::file::text::{Span, is_blank, starts_comment};

/// A quote that is not closed within so many bytes opens nothing.
const LONGEST_FIELD: usize = HEADER_LIMIT;

/// The rows in whole lines from `start` on, for a separator that may not be known yet. Unless the
/// bytes are the `last`, they end before a row whose end cannot be told.
pub fn records(
    bytes: &[u8],
    mut start: usize,
    separator: Option<Separator>,
    last: bool,
) -> impl Iterator<Item = Line> {
    let next_quote =
        move |from: usize| memchr(b'"', &bytes[from..]).map_or(bytes.len(), |len| from + len);
    let mut quote = next_quote(start);
    std::iter::from_fn(move || {
        let mut line = (start < bytes.len()).then(|| lines::at(bytes, start))?;
        if quote < line.text.end() {
            line = Quoting { bytes, separator, last }.extend(line)?;
            quote = next_quote(line.next);
        }
        start = line.next;
        Some(line)
    })
}

struct Quoting<'a> {
    bytes: &'a [u8],
    separator: Option<Separator>,
    last: bool,
}

impl Quoting<'_> {
    fn extend(&self, mut line: Line) -> Option<Line> {
        let (bytes, start) = (self.bytes, line.text.start());
        let mut at = start;
        if starts_comment(line.text.trimmed(bytes).of(bytes)) {
            return Some(line);
        }
        while let Some(len) = memchr(b'"', &bytes[at..line.text.end()]) {
            let open = at + len;
            at = open + 1;
            if !self.is_edge(bytes[start..open].iter().rev()) {
                continue;
            }
            let Some(close) = self.closing(open) else {
                return (self.last || bytes.len() - open > LONGEST_FIELD).then_some(line);
            };
            if close > line.text.end() {
                // Two quotes that each fill a field are ditto marks.
                let is_ditto = self.is_edge(bytes[open + 1..].iter())
                    && bytes[..close].last().is_some_and(|&byte| self.separates(byte));
                if is_ditto || !self.is_edge(bytes[close + 1..].iter()) {
                    break;
                }
                let rest = lines::at(bytes, close);
                line = Line { text: Span::new(start, rest.text.end()), next: rest.next };
            }
            at = close + 1;
        }
        Some(line)
    }

    /// Two quotes in a row stand for one, and close nothing.
    fn closing(&self, open: usize) -> Option<usize> {
        let mut at = open + 1;
        loop {
            at += memchr(b'"', self.bytes.get(at..self.bytes.len().min(open + LONGEST_FIELD))?)?;
            if self.bytes.get(at + 1) != Some(&b'"') {
                return Some(at);
            }
            at += 2;
        }
    }

    fn separates(&self, byte: u8) -> bool {
        match self.separator {
            Some(Separator::Byte(separator)) => byte == separator,
            Some(Separator::Blanks) => matches!(byte, b' ' | b'\t'),
            None => b",;\t".contains(&byte),
        }
    }

    /// Whether a field ends in the direction of these bytes, with no more than blanks before.
    fn is_edge<'a>(&self, mut bytes: impl Iterator<Item = &'a u8>) -> bool {
        let ends = |byte: u8| self.separates(byte) || matches!(byte, b'\r' | b'\n');
        bytes.find(|&&byte| ends(byte) || !is_blank(byte)).is_none_or(|&byte| ends(byte))
    }
}
