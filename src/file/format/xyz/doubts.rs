//! Signs in the first rows that columns are not what they were taken for.

use super::columns::Columns;
use super::fields::{Separator, fields};
use super::prose::is_numbering;
use super::rows::TextRows;
use crate::file::fault::quoted;
use crate::file::text::number::parse;
use crate::file::text::{Span, is_one_of};
use crate::file::{Warning, WarningKind};

/// Columns further right are not looked at.
const MOST_COLUMNS: usize = 64;

/// Normals are looked for only among these first columns.
const COLUMNS_FOR_NORMALS: usize = 16;

/// How far the square of a unit vector may be from 1, as when it was printed with two decimals.
pub const UNIT_WITHIN: f64 = 0.03;

/// No coordinate on Earth is as large, in metres or in feet. Seconds since 1970 are.
const LEAST_TIME: f64 = 1e8;

/// The numbers of the first rows.
pub struct Sample {
    numbers: Vec<Vec<Option<f64>>>,
    /// For each column, whether any number is written with a decimal mark.
    has_mark: [bool; MOST_COLUMNS],
}

impl Sample {
    pub fn new(bytes: &[u8], sample: &[Span], rows: &TextRows) -> Self {
        let numbers = |&row: &Span| {
            let cells = fields(bytes, row, rows.separator).take(MOST_COLUMNS);
            cells.map(|cell| parse(cell.of(bytes), rows.mark)).collect()
        };
        let mut has_mark = [false; MOST_COLUMNS];
        for (column, cell) in sample
            .iter()
            .flat_map(|&row| fields(bytes, row, rows.separator).take(MOST_COLUMNS).enumerate())
        {
            let cell = cell.of(bytes);
            has_mark[column] |=
                cell.iter().any(|byte| b".,".contains(byte)) && parse(cell, rows.mark).is_some();
        }
        Self { numbers: sample.iter().map(numbers).collect(), has_mark }
    }

    /// The columns up to the last one that holds a number.
    pub fn width(&self) -> usize {
        let last = |row: &Vec<Option<f64>>| row.iter().rposition(Option::is_some);
        self.numbers.iter().filter_map(last).max().map_or(0, |last| last + 1)
    }

    pub fn column(&self, index: usize) -> impl Iterator<Item = f64> + Clone {
        self.numbers
            .iter()
            .filter_map(move |row| *row.get(index)?)
            .filter(|value| value.is_finite())
    }

    pub fn has_fractions(&self, index: usize) -> bool {
        self.column(index).any(|value| value.fract() != 0.0)
    }

    /// For each row, the dot product of the `len` columns from `a` on and those from `b` on.
    pub fn products(&self, a: usize, b: usize, len: usize) -> impl Iterator<Item = Option<f64>> {
        self.numbers.iter().map(move |row| {
            let pairs = row.get(a..a + len)?.iter().zip(row.get(b..b + len)?);
            pairs.map(|(a, b)| Some((*a)? * (*b)?)).sum()
        })
    }

    /// How far the square of `len` columns from `first` on gets from 1, in the rows where it is not zero.
    /// None if there is no such row, or if a number is missing.
    pub fn unit_error(&self, first: usize, len: usize) -> Option<f64> {
        let is_void =
            |square: &Option<f64>| square.is_some_and(|square| square == 0.0 || square.is_nan());
        let squares = self.products(first, first, len).filter(|square| !is_void(square));
        squares.map(|square| Some((square? - 1.0).abs())).reduce(|a, b| Some(a?.max(b?)))?
    }

    pub fn is_unit(&self, first: usize, len: usize) -> bool {
        self.unit_error(first, len).is_some_and(|error| error < UNIT_WITHIN)
    }

    /// Among the columns that are not `explained` otherwise.
    pub fn unnamed_normals(
        &self,
        Columns { names, assignment }: &Columns,
        explained: impl Fn(usize) -> bool,
    ) -> Option<Warning> {
        let point = assignment.point()?;
        if assignment.vectors.iter().any(|(attribute, _)| attribute.is_normal()) {
            return None;
        }
        let is_colour = |first: usize| {
            names.get(first).is_some_and(|name| is_one_of(name.as_bytes(), &["r", "red"]))
        };
        let is_free = |first: usize| {
            !is_colour(first)
                && !(first..first + 3).any(|it| assignment.looks_at(it) || explained(it))
        };
        let first =
            (0..COLUMNS_FOR_NORMALS - 2).find(|&first| is_free(first) && self.is_unit(first, 3))?;
        let columns = [point, [first, first + 1, first + 2]].concat();
        let name = |column| {
            let role = columns.iter().position(|&at| at == column);
            role.map_or("_", |role| ["x", "y", "z", "nx", "ny", "nz"][role])
        };
        let flag: Vec<&str> = (0..=*columns.iter().max()?).map(name).collect();
        Some(WarningKind::Unmoved.says(format!(
            "columns {} to {} look like unit normals, but are not named so, and are kept as they are; \
             to transform them, pass --columns {}",
            first + 1, first + 3, flag.join(",")
        )))
    }

    /// For a point in the first three columns, where those may hold something else.
    pub fn leading_labels(&self) -> Option<Warning> {
        let exists = |index| self.column(index).next().is_some();
        let is_point = |first: usize| {
            let is_spelled_so =
                !self.has_mark[first - 1] && self.has_mark[first..first + 3] == [true; 3];
            is_spelled_so
                || self.has_fractions(first + 2)
                    && (self.has_fractions(first) || self.has_fractions(first + 1))
        };
        let whole = (0..2).take_while(|&index| !self.has_fractions(index)).count();
        let steps = || self.column(0).zip(self.column(0).skip(1));
        let counts_up = steps().count() >= 4 && steps().all(|(a, b)| b == a + 1.0);
        let is_time = self.column(0).all(|value| value > LEAST_TIME)
            && (1..4).all(|index| self.column(index).all(|value| value.abs() < LEAST_TIME));
        let is_pose = !exists(8)
            && self.is_unit(4, 4)
            && !self.is_unit(3, 3)
            && !self.is_unit(4, 3)
            && self.column(0).is_sorted();
        let (what, names) = match (1..=whole).rfind(|&first| is_point(first)) {
            _ if !exists(0) || !exists(3) => return None,
            Some(2) => ("point numbers", "id,_,x,y,z"),
            _ if is_time => ("times", "t,x,y,z"),
            Some(_) => ("point numbers", "id,x,y,z"),
            None if counts_up && whole > 0 => ("row numbers", "id,x,y,z"),
            None if is_pose => ("the times of a trajectory", "t,x,y,z"),
            None => return None,
        };
        Some(WarningKind::Guessed.says(format!(
            "column 1 is taken for x, but looks like {what}; if it is, pass --columns {names}, and if not, --columns x,y,z"
        )))
    }
}

/// For a first row that pandas may have written as a header. Whole numbers between blanks are not its way.
pub fn numbered_header(bytes: &[u8], sample: &[Span], rows: &TextRows) -> Option<Warning> {
    let (first, others) = sample.split_first()?;
    let has_fraction = |row: &Span| row.of(bytes).iter().any(|byte| b".,".contains(byte));
    let is_likely =
        others.iter().any(|row| rows.separator != Separator::Blanks || has_fraction(row));
    (is_likely && is_numbering(first.of(bytes))).then(|| {
        WarningKind::Guessed.says(format!(
            "the first row, {}, is taken for a point, but may be a header; pass --header if it is, and --no-header if not",
            quoted(first.of(bytes))
        ))
    })
}
