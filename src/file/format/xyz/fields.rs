//! The fields of a row.

use super::prose::has_three_numbers;
use crate::file::text::{Span, is_blank, starts_comment};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Separator {
    /// Each of these bytes ends a field, which may be empty.
    Byte(u8),
    /// Runs of spaces and tabs.
    Blanks,
}

/// Each field without the blanks and the quotes around it.
#[derive(Clone)]
pub struct RowFields<'a> {
    bytes: &'a [u8],
    at: usize,
    separator: Separator,
}

pub fn fields(bytes: &[u8], row: Span, separator: Separator) -> RowFields<'_> {
    RowFields { bytes: &bytes[..row.end()], at: row.start(), separator }
}

impl RowFields<'_> {
    /// The first place from `from` on whose byte passes `test`, or the end.
    #[inline]
    fn seek(&self, from: usize, test: impl Fn(u8) -> bool) -> usize {
        self.bytes[from..]
            .iter()
            .position(|&byte| test(byte))
            .map_or(self.bytes.len(), |len| from + len)
    }

    /// The place after the quote that closes the one at `start`. Two quotes stand for one.
    fn after_quotes(&self, start: usize) -> usize {
        let mut at = start;
        while self.bytes.get(at) == Some(&b'"') {
            at = self.bytes.len().min(self.seek(at + 1, |byte| byte == b'"') + 1);
        }
        at
    }
}

impl Iterator for RowFields<'_> {
    type Item = Span;

    #[inline]
    fn next(&mut self) -> Option<Span> {
        if self.at > self.bytes.len() {
            return None;
        }
        let start =
            self.seek(self.at, |byte| !is_blank(byte) || self.separator == Separator::Byte(byte));
        let plain = self.after_quotes(start);
        let end = match self.separator {
            Separator::Byte(separator) => self.seek(plain, |byte| byte == separator),
            Separator::Blanks if start == self.bytes.len() => return None,
            Separator::Blanks => self.seek(plain, is_blank),
        };
        self.at = end + 1;
        let field = Span::new(start, end);
        if plain == start && self.separator == Separator::Blanks {
            return Some(field);
        }
        let field = field.trimmed(self.bytes);
        Some(match field.of(self.bytes) {
            [b'"', .., b'"'] => Span::new(field.start() + 1, field.end() - 1).trimmed(self.bytes),
            _ => field,
        })
    }
}

/// What a line is, as far as its first bytes tell.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LineKind {
    /// Nothing but blanks, separators and quotes, as spreadsheets write an empty row.
    Blank,
    Comment,
    /// One whole number alone.
    Count(u64),
    Row,
}

impl LineKind {
    #[inline]
    pub fn of(line: &[u8]) -> Self {
        let is_filler = |byte: &u8| is_blank(*byte) || matches!(byte, b',' | b';' | b'"');
        let Some(start) = line.iter().position(|byte| !is_filler(byte)) else {
            return Self::Blank;
        };
        let (before, rest) = line.split_at(start);
        if before.iter().any(|byte| matches!(byte, b',' | b';')) {
            return Self::Row;
        }
        if starts_comment(rest) {
            // Spreadsheets quote a comment that has commas. A quoted name has numbers after it.
            let after_quote = rest.splitn(2, |&byte| byte == b'"').nth(1);
            let is_name = before.contains(&b'"') && after_quote.is_some_and(has_three_numbers);
            return if is_name { Self::Row } else { Self::Comment };
        }
        // Tabs before a number are empty fields too, where there are enough for a point.
        if before.contains(&b'\t') && memchr::memchr_iter(b'\t', line).nth(1).is_some() {
            return Self::Row;
        }
        let (digits, after) =
            rest.split_at(rest.iter().take_while(|byte| byte.is_ascii_digit()).count());
        let count = after.iter().all(is_filler).then(|| str::from_utf8(digits).ok()?.parse().ok());
        count.flatten().map_or(Self::Row, Self::Count)
    }
}
