//! Rows of points in columns: XYZ, CSV, TXT, PTS and ASC.

mod columns;
mod dialect;
mod fields;
mod preamble;
mod rows;

pub use columns::Columns;

use super::{HEADER_LIMIT, Medium, Opened, Outline, Request, Window};
use crate::fault::Fault;
use crate::text::number::Mark;
use crate::text::{Span, lines};
use fields::{Kind, Separator};
use preamble::Preamble;
use rows::{Cutter, Rows};

/// Rows that choose the separator, and that are searched for normals without a name.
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
    let named = match (&request.columns, rows.first()) {
        (None, Some(&row)) => preamble.columns(bytes, row, separator)?,
        (columns, _) => columns.clone(),
    };
    let is_named = named.is_some();
    let columns = named.unwrap_or_else(Columns::first_three);
    let mark = if request.decimal_comma {
        Mark::Comma
    } else {
        dialect::mark(bytes, &rows, separator, &columns)?
    };

    let mut outline = Outline::of(Medium::Text {
        mark,
        quote: mark == Mark::Comma && separator == Separator::Byte(b','),
    });
    outline.properties.clone_from(&columns.names);
    if !is_named && dialect::has_unnamed_normals(bytes, sample, separator, mark) {
        let warning = "columns 4 to 6 look like unit normals, but nothing names them, so they are kept as they are; \
                       to transform them, pass --columns x,y,z,nx,ny,nz";
        outline.warnings.push(warning.into());
    }
    let rows = Rows { columns, separator, mark, counted: preamble.count.is_some() };
    Ok(Opened { scanner: Box::new(Cutter::new(rows, preamble.len, preamble.count)), outline })
}
