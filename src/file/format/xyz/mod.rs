//! Rows of points in columns: XYZ, CSV, TXT, PTS and ASC.

mod columns;
mod cutter;
mod dialect;
mod doubts;
mod fields;
mod header;
mod orientations;
mod preamble;
mod prose;
mod records;
mod rows;

use super::{HEADER_LIMIT, Medium, Opened, Outline, Request, Window, assign, placement};
use crate::file::Warning;
use crate::file::fault::Fault;
use crate::file::text::number::Mark;
use crate::file::text::{Span, lines};
use columns::Columns;
use cutter::XyzCutter;
use doubts::Sample;
use fields::{LineKind, Separator, fields};
use header::{FirstRow, Matched};
use preamble::Preamble;
use records::records;
use rows::TextRows;

/// Rows that choose the separator, and that are searched for doubts.
const SAMPLED_ROWS: usize = 200;

pub fn open(head: Window, request: &Request) -> Result<Opened, Fault> {
    let (bytes, options) = (head.whole_lines(), request.options);
    // Any line may be taken apart to see whether it is a header.
    super::afford_header(
        lines::all(bytes)
            .map(|line| line.text.of(bytes).len())
            .take(SAMPLED_ROWS)
            .max()
            .unwrap_or(0),
    )?;
    let mut preamble = Preamble::of(bytes, options.header == Some(true))?;
    super::afford_header(
        preamble.remarks.iter().chain(&preamble.header).map(|line| line.of(bytes).len()).sum(),
    )?;
    let rows = first_rows(bytes, head.last, &preamble)?;
    let sample = &rows[..rows.len().min(SAMPLED_ROWS)];
    let separator = dialect::separator(bytes, sample, &tabbed_names(bytes, &preamble, request));

    let Matched { columns, line: header, doubt } = match (&options.columns, rows.first()) {
        (Some(names), _) => {
            let columns = Columns::named(names.clone(), request).map_err(|why| {
                Fault::of_options(format!(
                    "--columns: {why}; name them in order, such as id,x,y,z,nx,ny,nz"
                ))
            })?;
            Matched { columns, line: None, doubt: None }
        }
        (None, Some(&row)) => FirstRow::new(bytes, row, separator, request).columns(&preamble)?,
        (None, None) => Matched {
            columns: Columns::starting_at(0, Vec::new(), request),
            line: None,
            doubt: None,
        },
    };
    if !rows.is_empty() {
        assign::check_options(&[&columns.names], options)?;
    }
    if let Some(header) = header.or(preamble.header).filter(|_| !columns.assignment.holds(0)) {
        preamble.uncount_below(bytes, header, separator);
    }
    let mark = if options.decimal_comma {
        Mark::Comma
    } else {
        dialect::mark(bytes, &rows, separator, &columns)?
    };

    let by_commas = separator == Separator::Byte(b',');
    let mut outline =
        Outline::of_cloud(Medium::Text { mark, quote: mark == Mark::Comma && by_commas });
    outline.properties.clone_from(&columns.names);
    outline.presumed_normal = columns.assignment.presumed_normal(&columns.names);
    let remarks = preamble.remarks.iter().filter(|&&line| Some(line) != header);
    outline.warnings.extend(placement::in_comments(remarks.map(|line| line.of(bytes)), request));
    let width = rows
        .first()
        .map_or(0, |&row| fields(bytes, row, separator).count())
        .max(columns.names.len());
    // Between commas, a field too many may be half a number.
    let is_binding = header.is_some()
        && !columns.names.is_empty()
        && (header == preamble.header || !columns.is_leading());
    let most_fields = (is_binding && by_commas).then_some(columns.names.len());
    let count = preamble.count.map(|(count, _)| count);
    let rows = TextRows::new(columns, separator, mark, count.is_some(), width, most_fields);

    let may_be_header =
        options.header.is_none() && header.or(preamble.header).is_none() && count.is_none();
    outline
        .warnings
        .extend(doubts::numbered_header(bytes, sample, &rows).filter(|_| may_be_header));
    outline.warnings.extend(warnings(
        &rows.columns,
        &Sample::new(bytes, sample, &rows),
        doubt,
        request,
    ));
    Ok(Opened::in_blocks(XyzCutter::new(rows, preamble.len, count), outline))
}

/// The rows in the `bytes` at hand.
fn first_rows(bytes: &[u8], last: bool, preamble: &Preamble) -> Result<Vec<Span>, Fault> {
    // A row that the head cuts short serves as a sample all the same.
    let rows = records(bytes, preamble.len, None, true).map(|line| line.text);
    let rows: Vec<Span> = rows.filter(|row| LineKind::of(row.of(bytes)) == LineKind::Row).collect();
    if rows.is_empty() && !last {
        let limit = HEADER_LIMIT >> 20;
        Err(Fault::at(0, format!("no row of numbers ends within the limit of {limit} MiB")))
    } else if rows.is_empty() && preamble.is_prose(bytes) {
        Err(Fault::at(0, "no line is a row of numbers; if this is another format, see --format"))
    } else {
        Ok(rows)
    }
}

/// How many columns the options name, and each line above the rows that has a name after every tab.
fn tabbed_names(bytes: &[u8], preamble: &Preamble, request: &Request) -> Vec<usize> {
    let lines = preamble.header.iter().chain(&preamble.remarks);
    let names = lines.map(|&line| fields(bytes, line, Separator::Byte(b'\t')));
    let whole = names.filter(|names| !names.clone().skip(1).any(Span::is_empty));
    whole.map(Iterator::count).chain(request.options.columns.as_ref().map(Vec::len)).collect()
}

fn warnings(
    columns: &Columns,
    sample: &Sample,
    doubt: Option<Warning>,
    request: &Request,
) -> Vec<Warning> {
    let mut warnings = columns.assignment.warnings(&columns.names, request);
    let orientations = orientations::find(sample, columns, request);
    if request.options.columns.is_none() {
        let is_unnamed = columns.names.len() <= 3
            && columns.assignment.holds(0)
            && !orientations.iter().any(|it| it.holds_point);
        let labels = || sample.leading_labels().filter(|_| is_unnamed);
        let is_explained = |column| orientations.iter().any(|it| it.columns.contains(&column));
        warnings.extend(sample.unnamed_normals(columns, is_explained));
        warnings.extend(doubt.or_else(labels));
    }
    warnings.extend(orientations.into_iter().filter_map(|it| it.warning));
    warnings
}
