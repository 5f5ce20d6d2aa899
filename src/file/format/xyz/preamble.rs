//! Sorting the lines above the first row: comments, titles, a count and a header.

use super::columns::Columns;
use super::fields::{LineKind, Separator};
use super::prose::{
    explains_axes, has_three_numbers, is_another_format, is_header, is_numbering, is_title,
    is_unit, loose_names, loose_words,
};
use super::records::records;
use crate::file::fault::{Fault, quoted};
use crate::file::format::names::triples;
use crate::file::text::Span;

#[derive(Default)]
pub struct Preamble {
    /// Where the last line ends that is neither a comment nor blank.
    pub len: usize,
    /// The last count, and the line of the first.
    pub count: Option<(u64, Span)>,
    /// The last line that names x, y and z as such.
    pub header: Option<Span>,
    /// The other lines of words, and the other comments.
    pub remarks: Vec<Span>,
    has_title: bool,
}

impl Preamble {
    /// With `has_header`, a row of numbers is one, unless a line of words can be.
    pub fn of(bytes: &[u8], mut has_header: bool) -> Result<Self, Fault> {
        let mut preamble = Self::default();
        let mut rows_follow = false;
        for line in records(bytes, 0, None, true) {
            let text = line.text.of(bytes);
            let names_point = || !has_three_numbers(text) && Columns::has_point(&loose_names(text));
            let is_header_of_numbers = || {
                let is_due = has_header && (!preamble.has_title || is_numbering(text));
                is_due || is_numbering(text) && has_index_column(text, &bytes[line.next..])
            };
            match LineKind::of(text) {
                LineKind::Blank => continue,
                LineKind::Comment => {
                    if !rows_follow && names_point() && !explains_axes(text) {
                        preamble.header = Some(line.text);
                    } else {
                        preamble.remarks.push(line.text);
                    }
                    continue;
                }
                LineKind::Count(count)
                    if preamble.count.is_none_or(|(earlier, _)| earlier == 0) =>
                {
                    preamble.count =
                        Some((count, preamble.count.map_or(line.text, |(_, first)| first)));
                }
                LineKind::Row if is_another_format(text) => {
                    let message = format!(
                        "{} begins another format, not rows of points; see --format",
                        quoted(text)
                    );
                    return Err(Fault::at(line.text.start(), message));
                }
                LineKind::Row if !rows_follow && names_point() && is_header(text) => {
                    (preamble.header, rows_follow) = (Some(line.text), true)
                }
                LineKind::Row if !rows_follow && is_title(text) => {
                    preamble.remarks.push(line.text);
                    preamble.has_title = true;
                }
                LineKind::Row if !rows_follow && is_header_of_numbers() => {
                    preamble.remarks.push(line.text);
                    (has_header, rows_follow) = (false, true);
                }
                LineKind::Row if rows_follow && loose_words(text).all(is_unit) => {}
                LineKind::Row | LineKind::Count(_) => break,
            }
            preamble.len = line.next;
        }
        Ok(preamble)
    }

    /// Whether it has words, and nothing that announces rows.
    pub fn is_prose(&self, bytes: &[u8]) -> bool {
        let names_vector = |line: &Span| {
            let line = line.of(bytes);
            is_header(line) && !triples(&loose_names(line), |_| false).is_empty()
        };
        self.has_title
            && self.header.is_none()
            && self.count.is_none()
            && !self.remarks.iter().any(names_vector)
    }

    /// Makes a row of a count that stands below `header` and has its separators, as `9,,,` does.
    pub fn uncount_below(&mut self, bytes: &[u8], header: Span, separator: Separator) {
        if let (Some((_, line)), Separator::Byte(byte)) = (self.count, separator)
            && line.start() > header.start()
            && line.of(bytes).contains(&byte)
        {
            (self.len, self.count) = (line.start(), None);
        }
    }
}

/// Whether a line's first field is empty, where that of the `next` is not.
fn has_index_column(line: &[u8], next: &[u8]) -> bool {
    let line = line.strip_prefix(b"\"\"").unwrap_or(line);
    matches!(line.first(), Some(b',' | b';' | b'\t')) && next.first() != line.first()
}
