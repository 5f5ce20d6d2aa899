//! The rows below the preamble.

use super::columns::Columns;
use super::fields::{LineKind, Separator, fields};
use super::records::records;
use crate::file::fault::{Fault, quoted};
use crate::file::format::found::FoundNumber;
use crate::file::format::{Found, Grammar};
use crate::file::text::lines::{self, Line};
use crate::file::text::number::{Mark, objection, parse, parse_with_either_mark};
use crate::file::text::{Span, is_one_of};
use crate::file::{Warning, WarningKind};

/// The labels of a spreadsheet's rows of statistics.
const SUMMARIES: [&str; 23] = [
    "total",
    "totals",
    "subtotal",
    "grand total",
    "sum",
    "summe",
    "gesamt",
    "somme",
    "suma",
    "mean",
    "average",
    "avg",
    "median",
    "min",
    "max",
    "minimum",
    "maximum",
    "std",
    "std dev",
    "stdev",
    "mittelwert",
    "centroid",
    "count",
];

pub struct TextRows {
    pub columns: Columns,
    pub separator: Separator,
    pub mark: Mark,
    /// Whether a line with a count heads each run of rows, as in PTS.
    counted: bool,
    /// The fields of the first row or of the header, empty ones included.
    width: usize,
    /// How many fields of a row may be filled.
    most_fields: Option<usize>,
    commented_row: Warning,
    summary_row: Warning,
    quoted_rows: Warning,
}

impl Grammar for TextRows {
    fn find(&self, bytes: &mut [u8], found: &mut Found) -> Result<(), Fault> {
        let (needed, mut cells) = (self.columns.needed(), Vec::new());
        let labels: Vec<usize> =
            (0..needed).filter(|&column| !self.columns.assignment.holds(column)).collect();
        let has_quotes = memchr::memchr(b'"', bytes).is_some();
        for row in records(bytes, 0, Some(self.separator), true).map(|line| line.text) {
            let kind = LineKind::of(row.of(bytes));
            if kind == LineKind::Blank || self.counted && matches!(kind, LineKind::Count(_)) {
                continue;
            }
            cells.clear();
            cells.extend(fields(bytes, row, self.separator).take(needed));
            if kind == LineKind::Comment {
                if cells.len() == needed && self.has_numbers(bytes, &cells) {
                    found.warn(&self.commented_row, row.start(), 1);
                }
                continue;
            }
            self.check_width(bytes, row, cells.len(), needed)?;
            self.vectors(bytes, row, &cells, found)?;
            if has_quotes && self.may_hide_rows(bytes, row, &cells) {
                found.warn(&self.quoted_rows, row.start(), 1);
            }
            let last = row
                .of(bytes)
                .last()
                .filter(|byte| byte.is_ascii_alphabetic() || b"\":".contains(byte));
            let last = last.and_then(|_| fields(bytes, row, self.separator).last());
            if labels
                .iter()
                .map(|&column| cells[column])
                .chain(last)
                .any(|cell| is_summary(cell.of(bytes)))
            {
                found.warn(&self.summary_row, row.start(), 1);
            }
        }
        Ok(())
    }
}

#[inline]
fn is_summary(label: &[u8]) -> bool {
    let end = || label.iter().rposition(u8::is_ascii_alphabetic).map_or(0, |last| last + 1);
    // `Total (2)` is one, and `Max2` a name.
    label.first().is_some_and(u8::is_ascii_alphabetic)
        && !label.last().is_some_and(u8::is_ascii_digit)
        && is_one_of(&label[..end()], &SUMMARIES)
}

impl TextRows {
    pub fn new(
        columns: Columns,
        separator: Separator,
        mark: Mark,
        counted: bool,
        width: usize,
        most_fields: Option<usize>,
    ) -> Self {
        let commented_row = WarningKind::Unmoved.says(
            "a comment has the form of a row, and stays as it is; if it is a point, put its first field in quotes",
        );
        let summary_row = WarningKind::Guessed.says(
            "a row is labelled as a total or another statistic, and is moved as a point; if it is none, \
             remove it or compute it anew",
        );
        let quoted_rows = WarningKind::Unmoved.says(
            "a quoted field goes on over lines that have the form of rows, and they stay as they are; if they \
             are points, remove the quote that opens it",
        );
        Self {
            columns,
            separator,
            mark,
            counted,
            width,
            most_fields,
            commented_row,
            summary_row,
            quoted_rows,
        }
    }

    fn has_numbers(&self, bytes: &[u8], cells: &[Span]) -> bool {
        let mut columns = self.columns.assignment.vectors.iter().flat_map(|(_, columns)| columns);
        columns.all(|&column| parse(cells[column].of(bytes), self.mark).is_some())
    }

    /// Whether a row of several lines may come of stray quotes: ditto marks, or signs for inches.
    fn may_hide_rows(&self, bytes: &[u8], row: Span, own: &[Span]) -> bool {
        let (needed, first) = (self.columns.needed(), lines::at(bytes, row.start()));
        let is_row = |line: &Line| {
            let cells: Vec<Span> = fields(bytes, line.text, self.separator).take(needed).collect();
            cells.len() == needed && cells.last() != own.last() && self.has_numbers(bytes, &cells)
        };
        let mut hidden = lines::from(&bytes[..row.end()], first.next).filter(is_row);
        hidden.next().is_some_and(|line| {
            let has_inches =
                line.text.of(bytes).windows(2).any(|pair| matches!(pair, [b'0'..=b'9', b'"']));
            let has_ditto = first.text.trimmed(bytes).of(bytes).ends_with(b"\"");
            has_inches
                || has_ditto
                || hidden.next().is_some()
                || self.separator == Separator::Blanks
        })
    }

    #[inline]
    fn check_width(
        &self,
        bytes: &[u8],
        row: Span,
        found: usize,
        needed: usize,
    ) -> Result<(), Fault> {
        if found < needed {
            return Err(short_row(bytes, row, found, needed));
        }
        match self.most_fields {
            Some(most)
                if fields(bytes, row, self.separator).skip(most).any(|extra| !extra.is_empty()) =>
            {
                let message = format!(
                    "the row has more than the header's {most} fields, so a comma may stand within one; if not, pass --columns"
                );
                Err(Fault::at(row.start(), message))
            }
            _ => Ok(()),
        }
    }

    #[inline]
    fn vectors(
        &self,
        bytes: &[u8],
        row: Span,
        cells: &[Span],
        found: &mut Found,
    ) -> Result<(), Fault> {
        for &(attribute, columns) in &self.columns.assignment.vectors {
            let read = |axis: usize| {
                let (column, cell) = (columns[axis], cells[columns[axis]]);
                parse(cell.of(bytes), self.mark)
                    .map(|value| FoundNumber::real(cell, value))
                    .ok_or(column)
            };
            match (|| Ok([read(0)?, read(1)?, read(2)?]))() {
                Ok(numbers) => found.vector(attribute, numbers),
                Err(_) if self.is_missing(bytes, row, columns.map(|column| cells[column])) => {}
                Err(column) => return Err(self.bad_number(bytes, cells[column], column)),
            }
        }
        Ok(())
    }

    /// Whether a whole vector is absent, as pandas and R write it. In a row that is too long, empty
    /// fields have pushed the numbers along.
    #[cold]
    fn is_missing(&self, bytes: &[u8], row: Span, cells: [Span; 3]) -> bool {
        cells.iter().all(|cell| is_one_of(cell.of(bytes), &["", "na", "null"]))
            && fields(bytes, row, self.separator).count() <= self.width
    }

    #[cold]
    fn bad_number(&self, bytes: &[u8], field: Span, column: usize) -> Fault {
        let word = field.of(bytes);
        let is_unnamed = self.columns.names.is_empty();
        let why = match (parse_with_either_mark(word), self.mark) {
            _ if word.is_empty() => {
                let hint = if is_unnamed { ", or say where x, y and z are with --columns" } else { "" };
                let message = format!("column {} is empty; write nan for a missing number{hint}", column + 1);
                return Fault::at(field.start(), message);
            }
            (Some(_), Mark::Point) => {
                "has a comma, but the rows above have no decimal commas; if all do, pass --decimal-comma".into()
            }
            (Some(_), Mark::Comma) => {
                "has a point, which may mark thousands where other numbers have decimal commas".into()
            }
            (None, _) => match objection(word) {
                why if column == 0 && is_unnamed && !why.contains(':') => {
                    why + "; start a remark with #, or say where x, y and z are with --columns"
                }
                why => why,
            },
        };
        Fault::at(field.start(), format!("{} in column {} {why}", quoted(word), column + 1))
    }
}

#[cold]
fn short_row(bytes: &[u8], row: Span, fields: usize, needed: usize) -> Fault {
    let open_quote = memchr::memchr_iter(b'"', row.of(bytes)).count() % 2 == 1;
    let hint = if open_quote { "; a quote is not closed at the end of a field" } else { "" };
    let message = format!(
        "the row {} has {fields} of the {needed} fields that it needs{hint}",
        quoted(row.of(bytes))
    );
    Fault::at(row.start(), message)
}
