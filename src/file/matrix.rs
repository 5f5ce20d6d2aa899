//! Reading a matrix as people type it, and as NumPy, MATLAB, CloudCompare and spreadsheets save it.

use std::io::Read;

use crate::file::fault::quoted;
use crate::file::text::encoding::{Encoding, is_text};
use crate::file::text::number::{Mark, parse, parse_with_either_mark};
use crate::file::text::starts_comment;
use crate::file::{Error, Warning};
use crate::{Convention, Transform};

/// The most bytes in a matrix file.
const LIMIT: usize = 64 << 10;

/// A matrix that was read from text.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct MatrixText {
    /// The matrix as it stands there.
    pub transform: Transform,
    /// What the user should know.
    pub warnings: Vec<Warning>,
}

/// Reads 12 or 16 numbers, row by row, as people type them and as programs print them.
///
/// ```
/// use affinery::{Convention, Transform, file};
///
/// let text = "T = [1 0 0 10; 0 1 0 20; 0 0 1 30]".as_bytes();
/// let matrix = file::read_matrix(text, Convention::ColumnVector)?;
/// assert_eq!(matrix.transform, Transform::translation([10.0, 20.0, 30.0]));
/// # Ok::<(), file::Error>(())
/// ```
///
/// # Errors
///
/// [`Error::Content`] unless the text has up to 64 KiB, and just one matrix of finite numbers;
/// [`Error::Read`].
pub fn read_matrix(text: impl Read, convention: Convention) -> Result<MatrixText, Error> {
    let mut bytes = Vec::new();
    text.take(LIMIT as u64 + 1).read_to_end(&mut bytes).map_err(Error::Read)?;
    let transform = read(&bytes, convention).map_err(Error::content)?;
    Ok(MatrixText { transform, warnings: Vec::new() })
}

fn read(bytes: &[u8], convention: Convention) -> Result<Transform, String> {
    if bytes.len() > LIMIT {
        return Err(format!("a matrix file has at most {} KiB", LIMIT >> 10));
    }
    let text = Encoding::of(bytes).preview(bytes);
    if !is_text(&text) {
        return Err(
            "this is not text; save the matrix with numpy.savetxt, save -ascii or as CSV".into()
        );
    }
    let rows = rows(&String::from_utf8_lossy(&text));
    let grid = match (grid(&rows, Mark::Point), grid(&rows, Mark::Comma)) {
        (Ok(a), Ok(b)) if a != b => {
            return Err("its commas may part numbers or mark decimals; write decimal points".into());
        }
        (Ok(grid), _) | (_, Ok(grid)) => grid,
        (Err(why), _) => return Err(why),
    };
    let width = match (grid.len(), convention) {
        (12, Convention::RowVector) => 3,
        _ => 4,
    };
    if matches!(rows.len(), 3 | 4) && rows.len() * width != grid.len() {
        let shape = format!("{} rows of {}", rows.len(), grid.len() / rows.len());
        let other =
            if convention == Convention::RowVector { "--matrix" } else { "--row-vector-matrix" };
        return Err(format!("{shape} are the shape that {other} takes"));
    }
    if grid.len() == 12 && grid[8..] == [0.0, 0.0, 0.0, 1.0] && width == 4 {
        return Err(
            "its last row is 0 0 0 1, so one above seems to be missing; give all 16 numbers".into(),
        );
    }
    let mut entries = Transform::IDENTITY.to_rows(convention);
    for (row, numbers) in entries.iter_mut().zip(grid.chunks(width)) {
        row[..width].copy_from_slice(numbers);
    }
    Ok(Transform::from_rows(entries, convention))
}

/// The text of each row, without comments, titles and what a language wraps a matrix in.
fn rows(text: &str) -> Vec<String> {
    let code = text.split(['\n', '\r']).map(|line| {
        let comment = (0..line.len()).find(|&at| starts_comment(&line.as_bytes()[at..]));
        unquoted(&line[..comment.unwrap_or(line.len())].replace('\u{2212}', "-"))
    });
    let code = code.collect::<Vec<_>>().join("\n");
    let rows: Vec<&str> = match (code.find('['), code.rfind(']')) {
        (Some(open), Some(close)) if open < close && !has_number(&code[close..]) => {
            code[open..close].split(']').collect()
        }
        _ => code.lines().skip_while(|line| !has_number(line)).collect(),
    };
    // MATLAB ends rows with semicolons, where a spreadsheet parts numbers with them.
    let parts: Vec<&str> = rows.iter().flat_map(|row| row.split([';', '\n'])).collect();
    let is_row = |part: &&str| matches!(words(part, Mark::Point).count(), 0 | 3..);
    let rows = if code.contains(';') && parts.iter().all(is_row) { parts } else { rows };
    rows.into_iter()
        .filter(|row| words(row, Mark::Point).next().is_some())
        .map(str::to_owned)
        .collect()
}

/// Drops quotes. Between them, the comma of a number can only mark decimals.
fn unquoted(line: &str) -> String {
    let parts = line.split('"').enumerate().map(|(index, part)| {
        let is_quoted_number = index % 2 == 1 && parse(part.as_bytes(), Mark::Comma).is_some();
        if is_quoted_number { part.replace(',', ".") } else { part.to_owned() }
    });
    parts.collect::<Vec<_>>().join(" ")
}

fn has_number(text: &str) -> bool {
    words(text, Mark::Point).any(|word| parse_with_either_mark(word.as_bytes()).is_some())
}

fn words(row: &str, mark: Mark) -> impl Iterator<Item = &str> {
    let parts = move |c: char| {
        c.is_whitespace() || ";[\0\x1A".contains(c) || c == ',' && mark == Mark::Point
    };
    row.split(parts).filter(|word| !matches!(*word, "" | ","))
}

/// The 12 or 16 numbers of equally long rows.
fn grid(rows: &[String], mark: Mark) -> Result<Vec<f64>, String> {
    let finite = |word: &str| {
        let value = parse(word.as_bytes(), mark).filter(|value| value.is_finite());
        value.ok_or_else(|| format!("{} is not a finite number", quoted(word.as_bytes())))
    };
    let rows = rows
        .iter()
        .map(|row| words(row, mark).map(finite).collect())
        .collect::<Result<Vec<Vec<f64>>, _>>()?;
    let numbers = rows.concat();
    if !matches!(numbers.len(), 12 | 16) {
        return Err(format!("a matrix has 12 or 16 numbers, not {}", numbers.len()));
    }
    match rows.iter().find(|row| row.len() != rows[0].len()) {
        Some(row) => {
            Err(format!("one row has {} numbers and another {}", rows[0].len(), row.len()))
        }
        None => Ok(numbers),
    }
}
