//! Reading a matrix as people type it, and as programs print and save it.

mod grid;
mod markup;
mod operators;
mod order;
mod parts;
mod rows;

use std::io::Read;

use crate::file::text::encoding::{TextEncoding, is_text};
use crate::file::text::number::Mark;
use crate::file::{Error, Warning, WarningKind};
use crate::{Convention, Transform};
use grid::NumberGrid;
use order::COLUMNS_THEN_TRANSLATION;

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

/// Reads 12 or 16 numbers, row by row, as people type them and as programs print them, or a
/// rotation matrix and a translation that are written apart. If the numbers look as if they were in
/// another order, or like a camera's projection, a [warning](MatrixText::warnings) says so.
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
    let text = TextEncoding::of(bytes).preview(bytes);
    if !is_text(&text) {
        return Err(
            "this is not text; save the matrix with numpy.savetxt, save -ascii or as CSV".into()
        );
    }
    let text = String::from_utf8_lossy(&text);
    let mut grid = with_either_mark(&markup::code(&text))?;
    let transform = arrange(&mut grid, &text, convention)?;
    let NumberGrid { numbers, rows, is_transposed, is_in_parts, mut warnings, .. } = grid;
    let is_by_rows = convention == Convention::ColumnVector && !is_transposed && !is_in_parts;
    let by_label = || {
        let threes = order::grouped_in_threes(&text, &numbers).filter(|_| rows == 1);
        threes.or_else(|| order::labelled_as_columns(&text, &numbers, !matches!(rows, 3 | 4)))
    };
    warnings.extend(
        order::other_order(&numbers, transform).or_else(|| by_label().filter(|_| is_by_rows)),
    );
    let doubts = transform.findings().into_iter().filter(|_| numbers.len() == 12);
    warnings.extend(doubts.map(|finding| {
        WarningKind::Guessed.says(format!(
            "{finding}; a file cannot be projected into pixels. If you do mean the plain product, give \
             all 16 numbers"
        ))
    }));
    Ok(MatrixText { transform, warnings })
}

/// Commas may part numbers, or mark their decimals.
fn with_either_mark(code: &str) -> Result<NumberGrid, String> {
    let with_commas = NumberGrid::of(code, Mark::Comma).ok().filter(|grid| grid.has_decimal_commas);
    match (NumberGrid::of(code, Mark::Point), with_commas) {
        (Ok(a), Some(b)) if a.numbers != b.numbers => {
            Err("its commas may part numbers or mark decimals; write decimal points".into())
        }
        (Ok(grid), _) | (_, Some(grid)) => Ok(grid),
        (Err(why), None) => Err(why),
    }
}

/// Puts the numbers in their places, unless their shape does not suit the `convention`.
fn arrange(grid: &mut NumberGrid, text: &str, convention: Convention) -> Result<Transform, String> {
    let (numbers, rows, is_for_rows) =
        (&grid.numbers[..], grid.rows, convention == Convention::RowVector);
    if grid.is_in_parts && !is_for_rows {
        let [a, b, c, translation] = [0, 1, 2, 3].map(|row| numbers.as_chunks::<3>().0[row]);
        let is_open = rows != 3 || order::says_columns(text) && !grid.is_transposed;
        if is_open && [a[1], a[2], b[2]] != [b[0], c[0], c[1]] {
            grid.warnings.push(WarningKind::Guessed.says(format!(
                "the rotation was read row by row, which its text leaves in doubt; {}",
                COLUMNS_THEN_TRANSLATION.advice(numbers)
            )));
        }
        let rotation = Transform::from_rows_3x3([a, b, c], convention);
        return Ok(rotation.then(Transform::translation(translation)));
    }
    let width = if numbers.len() == 12 && is_for_rows { 3 } else { 4 };
    if matches!(rows, 3 | 4) && rows * width != numbers.len() && !grid.is_in_parts {
        return Err(if is_for_rows {
            "3 rows of 4 are the shape that --matrix takes".into()
        } else {
            order::four_rows_of_three(numbers)
        });
    }
    if numbers.len() == 12 && numbers[8..] == [0.0, 0.0, 0.0, 1.0] && width == 4 {
        let first = order::translation_first(numbers).map(|first| format!("; or, {first}"));
        return Err(format!(
            "its last row is 0 0 0 1, so one above seems to be missing; give all 16 numbers{}",
            first.unwrap_or_default()
        ));
    }
    let mut entries = Transform::IDENTITY.to_rows(convention);
    for (row, numbers) in entries.iter_mut().zip(numbers.chunks(width)) {
        row[..width].copy_from_slice(numbers);
    }
    Ok(Transform::from_rows(entries, convention))
}
