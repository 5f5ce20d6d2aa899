//! Matching the lines above the rows to their fields, to learn which columns hold what.

use std::cmp::Ordering;

use super::columns::Columns;
use super::fields::{LineKind, Separator, fields};
use super::preamble::Preamble;
use super::prose::{
    explains_axes, is_header, is_joining, is_numbering, is_sentence, loose_names, names,
};
use crate::file::fault::{Fault, quoted};
use crate::file::format::Request;
use crate::file::format::assign::is_label;
use crate::file::format::names::{is_among, words};
use crate::file::text::number::parse_with_either_mark;
use crate::file::text::{Span, is_blank};
use crate::file::{Warning, WarningKind};

/// The columns, and what they were learnt from.
pub struct Matched {
    pub columns: Columns,
    /// The header that names them.
    pub line: Option<Span>,
    pub doubt: Option<Warning>,
}

/// A file's first row, which a header must fit.
pub struct FirstRow<'a> {
    bytes: &'a [u8],
    row: Span,
    separator: Separator,
    /// Its fields without the empty ones at the end, and with them.
    width: usize,
    total: usize,
    request: &'a Request<'a>,
}

/// A line that may be a header.
struct Candidate {
    line: Span,
    names: Vec<String>,
    /// Its names without the empty ones at the end.
    width: usize,
    is_comment: bool,
    /// Its names follow a label that announces no columns, or have numbers among them.
    is_aside: bool,
}

impl<'a> FirstRow<'a> {
    pub fn new(bytes: &'a [u8], row: Span, separator: Separator, request: &'a Request) -> Self {
        let empty = fields(bytes, row, separator).map(Span::is_empty);
        Self {
            bytes,
            row,
            separator,
            width: filled_width(empty.clone()),
            total: empty.count(),
            request,
        }
    }

    pub fn columns(&self, preamble: &Preamble) -> Result<Matched, Fault> {
        if let Some(line) = preamble.header
            && let Some(columns) = self.by_standard_names(self.candidate(line))?
        {
            return Ok(Matched { columns, line: Some(line), doubt: None });
        }
        let remarks = preamble.remarks.iter().filter(|line| !explains_axes(line.of(self.bytes)));
        let candidates: Vec<_> = remarks.rev().map(|&line| self.candidate(line)).collect();
        let is_names = |candidate: &&Candidate| is_header(candidate.line.of(self.bytes));
        let fitting = || candidates.iter().filter(is_names).filter(|header| self.fits(header));
        if let Some(matched) = fitting()
            .filter(|header| !header.is_aside)
            .find_map(|header| self.by_any_triple(header))
        {
            return Ok(matched);
        }
        if let Some(header) = candidates.iter().find(|header| self.has_index(header)) {
            return Ok(self.unnamed(1, Some(header), self.width > 4));
        }
        let last_comment = candidates.iter().find(|candidate| candidate.is_comment);
        let mut weighty =
            candidates.iter().filter(|candidate| !candidate.is_comment).chain(last_comment);
        if preamble.header.is_none()
            && let Some(other) = weighty.find(|candidate| self.rules_out_first_three(candidate))
        {
            let why = format!(
                "the header {} does not name x, y and z",
                quoted(other.line.of(self.bytes))
            );
            return Err(unclear(other.line, &why));
        }
        let doubted = || candidates.iter().find(|line| self.casts_doubt(line));
        Ok(match fitting().next() {
            Some(header) => {
                self.unnamed(0, Some(header), self.width > 3 || self.casts_doubt(header))
            }
            None => self.unnamed(0, doubted(), true),
        })
    }

    /// Whether a line that is not taken for the header speaks against the first three columns.
    fn casts_doubt(&self, line: &Candidate) -> bool {
        let is_shifted = line.width < self.width && self.may_be_shifted();
        let has_choice = self.width > 3 || is_header(line.line.of(self.bytes));
        match Columns::named(line.names.clone(), self.request) {
            Ok(columns) => has_choice && (!columns.is_leading() || is_shifted),
            Err(_) => {
                self.width > 3
                    && line.names.iter().filter(|name| Columns::is_name(name)).count() >= 2
            }
        }
    }

    fn candidate(&self, line: Span) -> Candidate {
        let names = header_names(self.bytes, line, self.separator);
        let width = filled_width(names.iter().map(String::is_empty));
        let text = line.of(self.bytes);
        let label = words(&String::from_utf8_lossy(&text[..start_of_names(text)]));
        let announces = |word: &String| {
            is_among(word, "column columns cols field fields format header names order variables")
        };
        let is_number = |name: &String| parse_with_either_mark(name.as_bytes()).is_some();
        let is_aside =
            !label.is_empty() && !label.iter().any(announces) || names.iter().any(is_number);
        Candidate {
            line,
            names,
            width,
            is_comment: LineKind::of(text) == LineKind::Comment,
            is_aside,
        }
    }

    /// Whether there is a name for each field. A table may leave its last fields empty or out.
    fn fits(&self, header: &Candidate) -> bool {
        let may_end_early = self.separator != Separator::Blanks
            && (!header.is_comment || header.width <= self.total);
        let is_words = |field: Span| parse_with_either_mark(field.of(self.bytes)).is_none();
        // Between blanks, a last column of words may have several.
        let last =
            || fields(self.bytes, self.row, self.separator).nth(header.width.checked_sub(1)?);
        match header.width.cmp(&self.width) {
            Ordering::Less => {
                self.separator == Separator::Blanks
                    && header.width > 3
                    && last().is_some_and(is_words)
            }
            Ordering::Equal => true,
            Ordering::Greater => may_end_early,
        }
    }

    /// More fields than names may be decimal commas, or row labels as R writes them.
    fn may_be_shifted(&self) -> bool {
        self.separator == Separator::Byte(b',') || self.row.of(self.bytes).starts_with(b"\"")
    }

    /// For a line that names x, y and z as such. None if it only speaks of them.
    fn by_standard_names(&self, header: Candidate) -> Result<Option<Columns>, Fault> {
        let columns = Columns::named(header.names.clone(), self.request)
            .map_err(|why| unclear(header.line, &why));
        let names_the_first = header.width < self.width
            && !self.may_be_shifted()
            && columns.as_ref().is_ok_and(Columns::is_leading);
        if self.fits(&header) || names_the_first {
            return columns.map(Some);
        }
        let before_x =
            header.names.iter().take_while(|name| !name.eq_ignore_ascii_case("x")).last();
        let may_lead = self.width == 3 || before_x.is_none_or(|word| is_joining(word));
        if header.is_comment && may_lead && is_sentence(&loose_names(header.line.of(self.bytes))) {
            return Ok(None);
        }
        let why = format!(
            "the header names {} columns, but the first row has {}",
            header.width, self.width
        );
        Err(unclear(header.line, &why))
    }

    fn by_any_triple(&self, header: &Candidate) -> Option<Matched> {
        let mut columns = Columns::named(header.names.clone(), self.request).ok()?;
        let first = columns
            .assignment
            .point()
            .map_or(0, |point| point.into_iter().fold(usize::MAX, usize::min));
        let is_unexplained = |column: usize| {
            let name = &header.names[column];
            !name.is_empty() && !is_label(name) && !columns.assignment.looks_at(column)
        };
        // Between blanks, words before the point may be prose, or a point with names of their own.
        if self.request.options.points.is_empty() && !self.is_table(header) {
            let has_other_start = (0..3).filter(|&column| is_unexplained(column)).count() >= 2
                || columns.assignment.is_blind
                    && columns.assignment.is_guess
                    && columns.assignment.looks_at(0);
            if first >= 3 && has_other_start {
                return None;
            }
            columns.assignment.is_guess |= (0..first).any(is_unexplained);
        }
        Some(Matched { columns, line: Some(header.line), doubt: None })
    }

    fn is_table(&self, header: &Candidate) -> bool {
        self.separator != Separator::Blanks && self.width > 3 && !header.is_comment
    }

    /// Whether the first column has no name, as pandas and R write row numbers, and the point follows.
    fn has_index(&self, header: &Candidate) -> bool {
        let (line, row) = (header.line.of(self.bytes), self.row.of(self.bytes));
        let is_blank_name = self.fits(header) && header.width > 3 && header.names[0].is_empty();
        let is_left_out = header.width + 1 == self.width
            && self.width > 3
            && line.starts_with(b"\"")
            && row.starts_with(b"\"");
        is_blank_name && (header.width == 4 || is_numbering(line))
            || is_left_out && !self.names_point(header)
    }

    fn names_point(&self, header: &Candidate) -> bool {
        Columns::named(header.names.clone(), self.request).is_ok()
    }

    /// Whether a line is surely a header, of columns that may not begin with x, y and z.
    fn rules_out_first_three(&self, header: &Candidate) -> bool {
        let is_telling =
            self.is_table(header) || header.names.iter().any(|name| Columns::is_name(name));
        header.width == self.width
            && is_telling
            && (!header.is_comment || self.width > 3)
            && !is_numbering(header.line.of(self.bytes))
    }

    /// Three columns from `first` on, under a header that is not understood.
    fn unnamed(&self, first: usize, header: Option<&Candidate>, is_guess: bool) -> Matched {
        let names = header
            .filter(|header| self.fits(header))
            .map_or(Vec::new(), |header| header.names.clone());
        let doubt = header.filter(|_| is_guess).map(|header| {
            WarningKind::Guessed.says(format!(
                "the header {} does not tell which columns are x, y and z, so columns {} to {} are taken; \
                 name the columns with --columns",
                quoted(header.line.of(self.bytes)), first + 1, first + 3
            ))
        });
        let line = header.filter(|_| first > 0).map(|header| header.line);
        Matched { columns: Columns::starting_at(first, names, self.request), line, doubt }
    }
}

fn unclear(line: Span, why: &str) -> Fault {
    Fault::at(
        line.start(),
        format!("{why}; name the columns with --columns, or the point's with --points"),
    )
}

/// The number of fields, not counting empty ones at the end.
fn filled_width(empty: impl Iterator<Item = bool>) -> usize {
    empty.enumerate().filter(|(_, empty)| !empty).last().map_or(0, |(last, _)| last + 1)
}

/// Where the names start, after a comment's mark or a label such as `Columns:`.
fn start_of_names(text: &[u8]) -> usize {
    let colons = memchr::memchr_iter(b':', text);
    let after_label = colons.clone().next().map(|colon| colon + 1).filter(|&start| {
        let (label, rest) = text.split_at(start);
        let is_spaced = rest.first().is_some_and(|&byte| is_blank(byte));
        // In `Points:0,Points:1,Points:2`, colons are part of the names.
        let stands_apart =
            is_spaced || colons.count() == 1 && !rest.first().is_some_and(u8::is_ascii_digit);
        let is_one_field = !label.iter().any(|byte| b",;\t\"".contains(byte));
        stands_apart && Columns::has_point(&loose_names(rest))
            || is_spaced && is_one_field && !Columns::has_point(&loose_names(label))
    });
    let marks = text.iter().take_while(|byte| b"#%/ ".contains(byte)).count();
    after_label.unwrap_or(if LineKind::of(text) == LineKind::Comment { marks } else { 0 })
}

pub fn header_names(bytes: &[u8], header: Span, separator: Separator) -> Vec<String> {
    let header = Span::new(header.start() + start_of_names(header.of(bytes)), header.end());
    let mut strict = names(fields(bytes, header, separator).map(|field| field.of(bytes)));
    if separator == Separator::Blanks {
        strict.retain(|name| !name.starts_with(['(', '[']));
    }
    // A header may be separated otherwise than its rows, and is then one field.
    let is_split = strict.len() > 1 && separator != Separator::Blanks;
    let has_quotes = strict.len() > 1 && header.of(bytes).contains(&b'"');
    if is_split || has_quotes || Columns::has_point(&strict) {
        strict
    } else {
        loose_names(header.of(bytes))
    }
}
