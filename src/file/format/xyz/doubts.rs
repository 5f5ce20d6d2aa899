//! Signs in the first rows that columns are not what they were taken for.

use super::columns::Columns;
use super::fields::fields;
use super::rows::Rows;
use crate::file::text::number::parse;
use crate::file::text::{Span, is_one_of};

/// Columns further right are not looked at.
const MOST_COLUMNS: usize = 16;

pub fn warnings(bytes: &[u8], sample: &[Span], rows: &Rows) -> Vec<String> {
    let numbers = |&row: &Span| {
        let cells = fields(bytes, row, rows.separator).take(MOST_COLUMNS);
        cells.map(|cell| parse(cell.of(bytes), rows.mark)).collect()
    };
    let table: Vec<Vec<Option<f64>>> = sample.iter().map(numbers).collect();
    let normals = unnamed_normals(&table, &rows.columns).map(|first| {
        let before: Vec<&str> = (0..first).map(|column| {
            let axis = rows.columns.vectors[0].1.iter().position(|&at| at == column);
            axis.map_or("_", |axis| ["x", "y", "z"][axis])
        }).collect();
        format!(
            "columns {} to {} look like unit normals, but are not named so, and are kept as they are; \
             to transform them, pass --columns {},nx,ny,nz",
            first + 1, first + 3, before.join(",")
        )
    });
    let numbered = (rows.columns.names.len() <= 3 && starts_with_row_numbers(&table)).then(|| {
        "column 1 is taken for x, but looks like row numbers; if it is, pass --columns id,x,y,z"
            .into()
    });
    normals.into_iter().chain(numbered).collect()
}

/// The first of three columns after the point that have unit length wherever they are not zero.
fn unnamed_normals(table: &[Vec<Option<f64>>], columns: &Columns) -> Option<usize> {
    let is_colour = |first: usize| {
        columns.names.get(first).is_some_and(|name| is_one_of(name.as_bytes(), &["r", "red"]))
    };
    let is_unit = |first: usize| {
        let square = |row: &Vec<Option<f64>>| {
            row.get(first..first + 3)?
                .iter()
                .map(|part| Some(part.as_ref()?.powi(2)))
                .sum::<Option<f64>>()
        };
        let mut squares = table
            .iter()
            .map(square)
            .filter(|square| !square.is_some_and(|square| square == 0.0 || square.is_nan()))
            .peekable();
        squares.peek().is_some()
            && squares.all(|square| square.is_some_and(|square| (square - 1.0).abs() < 0.03))
    };
    (columns.needed()..MOST_COLUMNS)
        .find(|&first| columns.vectors.len() == 1 && !is_colour(first) && is_unit(first))
}

/// Whether whole numbers rise in the first column, and each of the next three has fractions.
fn starts_with_row_numbers(table: &[Vec<Option<f64>>]) -> bool {
    let column = |index: usize| table.iter().filter_map(move |row| *row.get(index)?);
    let has_fractions = |index| column(index).any(|value| value.fract() != 0.0);
    table.len() > 1
        && !has_fractions(0)
        && column(0).is_sorted_by(|a, b| a < b)
        && (1..4).all(has_fractions)
}
