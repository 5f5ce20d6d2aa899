//! The rows below the preamble.

use std::sync::Arc;

use super::columns::Columns;
use super::fields::{Kind, Separator, fields};
use crate::file::fault::{Fault, quoted};
use crate::file::format::found::Number;
use crate::file::format::{Cut, Found, Grammar, Scanner, Verbatim, Window};
use crate::file::text::number::{Mark, parse, parse_with_either_mark};
use crate::file::text::{Span, lines};

pub struct Rows {
    pub columns: Columns,
    pub separator: Separator,
    pub mark: Mark,
    /// Whether a line with a count heads each run of rows, as in PTS.
    pub counted: bool,
    /// How many fields of a row may be filled.
    pub most_fields: Option<usize>,
}

impl Grammar for Rows {
    fn find(&self, bytes: &[u8], found: &mut Found) -> Result<(), Fault> {
        let (needed, mut cells) = (self.columns.needed(), Vec::new());
        for line in lines::all(bytes) {
            match Kind::of(line.text.of(bytes)) {
                Kind::Blank | Kind::Comment => continue,
                Kind::Count(_) if self.counted => continue,
                Kind::Count(_) | Kind::Row => {}
            }
            cells.clear();
            cells.extend(fields(bytes, line.text, self.separator).take(needed));
            if cells.len() < needed {
                return Err(short_row(bytes, line.text, cells.len(), needed));
            }
            if let Some(most) = self.most_fields
                && fields(bytes, line.text, self.separator)
                    .skip(most)
                    .any(|extra| !extra.is_empty())
            {
                let message = format!(
                    "the row has more than the header's {most} fields, so a comma may stand within one; if not, pass --columns"
                );
                return Err(Fault::at(line.text.start(), message));
            }
            for &(attribute, [x, y, z]) in &self.columns.vectors {
                let read = |column: usize| match parse(cells[column].of(bytes), self.mark) {
                    Some(value) => Ok(Number::real(cells[column], value)),
                    None => Err(self.bad_number(bytes, cells[column], column)),
                };
                found.vector(attribute, [read(x)?, read(y)?, read(z)?]);
            }
        }
        Ok(())
    }
}

impl Rows {
    #[cold]
    fn bad_number(&self, bytes: &[u8], field: Span, column: usize) -> Fault {
        let word = field.of(bytes);
        let why = match (parse_with_either_mark(word), self.mark) {
            _ if word.is_empty() => {
                return Fault::at(
                    field.start(),
                    format!("column {} is empty; write nan for a missing number", column + 1),
                );
            }
            (Some(_), Mark::Point) => {
                "has a comma, but the rows above have no decimal commas; if all do, pass --decimal-comma"
            }
            (Some(_), Mark::Comma) => {
                "has a point, which may mark thousands where other numbers have decimal commas"
            }
            (None, _) if column == 0 && self.columns.names.is_empty() => {
                "is not a number; start a remark with #, or say where x, y and z are with --columns"
            }
            (None, _) => "is not a number",
        };
        Fault::at(field.start(), format!("{} in column {} {why}", quoted(word), column + 1))
    }
}

#[cold]
fn short_row(bytes: &[u8], row: Span, fields: usize, needed: usize) -> Fault {
    let open_quote = memchr::memchr_iter(b'"', row.of(bytes)).count() % 2 == 1;
    let hint =
        if open_quote { "; a quoted field must end on the line where it starts" } else { "" };
    let message = format!(
        "the row {} has {fields} of the {needed} fields that it needs{hint}",
        quoted(row.of(bytes))
    );
    Fault::at(row.start(), message)
}

pub struct Cutter {
    rows: Arc<Rows>,
    preamble: usize,
    /// The last count line's claim, and the rows seen since.
    tally: Option<(u64, u64)>,
}

impl Cutter {
    pub fn new(rows: Rows, preamble: usize, count: Option<u64>) -> Self {
        Self { rows: Arc::new(rows), preamble, tally: count.map(|count| (count, 0)) }
    }
}

impl Scanner for Cutter {
    fn cut(&mut self, window: Window) -> Result<Cut, Fault> {
        if self.preamble > 0 {
            return Ok(Cut::Block(std::mem::take(&mut self.preamble), Arc::new(Verbatim)));
        }
        let bytes = window.whole_lines();
        if let Some((claimed, seen)) = &mut self.tally {
            let settle = |claimed: u64, seen: u64, offset: usize| {
                if claimed == seen {
                    return Ok(());
                }
                Err(Fault::at(
                    offset,
                    format!(
                        "{seen} rows follow a line that counts {claimed}; correct that line, or remove it"
                    ),
                ))
            };
            for line in lines::all(bytes) {
                match Kind::of(line.text.of(bytes)) {
                    Kind::Row => *seen += 1,
                    Kind::Count(next) => {
                        settle(*claimed, *seen, line.text.start())?;
                        (*claimed, *seen) = (next, 0);
                    }
                    Kind::Blank | Kind::Comment => {}
                }
            }
            if window.bytes.is_empty() {
                settle(*claimed, *seen, 0)?;
            }
        }
        Ok(Cut::at(bytes.len(), window, &self.rows))
    }
}
