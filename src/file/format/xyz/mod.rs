//! Rows of points in columns: XYZ, CSV, TXT, PTS and ASC.

mod columns;
mod dialect;
mod doubts;
mod fields;
mod preamble;
mod rows;

use super::{HEADER_LIMIT, Medium, Opened, Outline, Request, Window};
use crate::file::fault::Fault;
use crate::file::text::number::Mark;
use crate::file::text::{Span, lines};
use columns::Columns;
use fields::{Kind, Separator};
use preamble::Preamble;
use rows::{Cutter, Rows};

/// Rows that choose the separator, and that are searched for doubts.
const SAMPLED_ROWS: usize = 200;

pub fn open(head: Window, request: &Request) -> Result<Opened, Fault> {
    let bytes = head.whole_lines();
    let preamble = Preamble::of(bytes)?;
    let rows = lines::from(bytes, preamble.len).map(|line| line.text);
    let rows: Vec<Span> = rows.filter(|row| Kind::of(row.of(bytes)) == Kind::Row).collect();
    if rows.is_empty() && !head.last {
        return Err(Fault::at(
            0,
            format!("no row of numbers ends within the limit of {} MiB", HEADER_LIMIT >> 20),
        ));
    }
    if rows.is_empty() && preamble.is_prose() {
        return Err(Fault::at(
            0,
            "no line is a row of numbers; if this is another format, see --format",
        ));
    }
    let sample = &rows[..rows.len().min(SAMPLED_ROWS)];
    let separator = dialect::separator(bytes, sample);
    let given = request.options.columns.clone().map(Columns::named).transpose().map_err(|why| {
        Fault::of_options(format!(
            "--columns: {why}; name them in order, such as id,x,y,z,nx,ny,nz"
        ))
    })?;
    let named = match (&given, rows.first()) {
        (None, Some(&row)) => preamble.columns(bytes, row, separator)?,
        (columns, _) => columns.clone(),
    };
    let has_header = named.is_some() && given.is_none();
    let columns = named.unwrap_or_else(Columns::first_three);
    let mark = if request.options.decimal_comma {
        Mark::Comma
    } else {
        dialect::mark(bytes, &rows, separator, &columns)?
    };

    let mut outline = Outline::of(Medium::Text {
        mark,
        quote: mark == Mark::Comma && separator == Separator::Byte(b','),
    });
    outline.properties.clone_from(&columns.names);
    // Between commas, a field too many may be half a number.
    let most_fields =
        (has_header && separator == Separator::Byte(b',')).then_some(columns.names.len());
    let rows = Rows { columns, separator, mark, counted: preamble.count.is_some(), most_fields };
    if given.is_none() {
        outline.warnings = doubts::warnings(bytes, sample, &rows)
            .into_iter()
            .map(|doubt| crate::file::WarningKind::Guessed.says(doubt))
            .collect();
    }
    Ok(Opened { scanner: Box::new(Cutter::new(rows, preamble.len, preamble.count)), outline })
}
