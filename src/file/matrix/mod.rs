//! Reading a matrix as people type it, and as programs print and save it.

mod grid;
mod operators;
mod rows;

use std::io::Read;

use crate::file::text::encoding::{Encoding, is_text};
use crate::file::text::number::Mark;
use crate::file::{Error, Warning};
use crate::{Convention, Transform};
use grid::Grid;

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
    read(&bytes, convention).map_err(Error::content)
}

fn read(bytes: &[u8], convention: Convention) -> Result<MatrixText, String> {
    if bytes.len() > LIMIT {
        return Err(format!("a matrix file has at most {} KiB", LIMIT >> 10));
    }
    let text = Encoding::of(bytes).preview(bytes);
    if !is_text(&text) {
        return Err(
            "this is not text; save the matrix with numpy.savetxt, save -ascii or as CSV".into()
        );
    }
    let code = rows::code(&String::from_utf8_lossy(&text));
    let Grid { numbers, rows, warnings } =
        match (Grid::of(&code, Mark::Point), Grid::of(&code, Mark::Comma)) {
            (Ok(a), Ok(b)) if a.numbers != b.numbers => {
                return Err(
                    "its commas may part numbers or mark decimals; write decimal points".into()
                );
            }
            (Ok(grid), _) | (_, Ok(grid)) => grid,
            (Err(why), _) => return Err(why),
        };
    let is_for_rows = convention == Convention::RowVector;
    let width = if numbers.len() == 12 && is_for_rows { 3 } else { 4 };
    if matches!(rows, 3 | 4) && rows * width != numbers.len() {
        let other = if is_for_rows { "--matrix" } else { "--row-vector-matrix" };
        return Err(format!(
            "{rows} rows of {} are the shape that {other} takes",
            numbers.len() / rows
        ));
    }
    if numbers.len() == 12 && numbers[8..] == [0.0, 0.0, 0.0, 1.0] && width == 4 {
        return Err(
            "its last row is 0 0 0 1, so one above seems to be missing; give all 16 numbers".into(),
        );
    }
    let mut entries = Transform::IDENTITY.to_rows(convention);
    for (row, numbers) in entries.iter_mut().zip(numbers.chunks(width)) {
        row[..width].copy_from_slice(numbers);
    }
    Ok(MatrixText { transform: Transform::from_rows(entries, convention), warnings })
}
