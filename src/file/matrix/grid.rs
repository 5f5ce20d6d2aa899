//! Finding the one matrix among rows, and accounting for every other number.

use std::ops::Range;

use super::operators::Operators;
use super::order::{is_rotation, with_commas};
use super::parts::{is_set_apart, matrix_and_translation, parts, steps_for_quaternion};
use super::rows::{Row, announces_shape, bad_word, rows};
use crate::file::fault::quoted;
use crate::file::text::number::{Mark, objection, parse};
use crate::file::text::print;
use crate::file::{Warning, WarningKind};

const POSE_STEPS: &str = "for a pose, pass its rotation to --quaternion, --quaternion-wxyz, --euler \
                          (in degrees, or as 1.57rad) or --rotation-vector, and then its translation to --translate";

/// 12 or 16 numbers.
pub struct NumberGrid {
    pub numbers: Vec<f64>,
    /// How many rows they were written in.
    pub rows: usize,
    /// They are a 3x3 in so many rows, and then a translation that was written apart from it.
    pub is_in_parts: bool,
    /// Some were written with a decimal comma.
    pub has_decimal_commas: bool,
    pub is_transposed: bool,
    pub warnings: Vec<Warning>,
}

impl NumberGrid {
    pub fn of(code: &str, mark: Mark) -> Result<Self, String> {
        let mut rows = rows(code, mark);
        drop_numbering(&mut rows);
        let mut grid = match the_matrix(&rows, code) {
            Ok(block) => Self::take(&mut rows, block, code, mark)?,
            Err(Some(why)) => return Err(why),
            Err(None) => Self::take_parts(&mut rows, code, mark)?,
        };
        let unused = stray_words(&rows, mark);
        if !unused.is_empty() {
            grid.warnings.push(WarningKind::Unused.says(format!(
                "the text has numbers beside the matrix, which are not used: {}; if they matter, add steps for them",
                quoted(unused.join(" ").as_bytes())
            )));
        }
        Ok(grid)
    }

    /// Takes the numbers out of a `block` of the `rows`, and applies the operators around them.
    fn take(rows: &mut [Row], block: Range<usize>, code: &str, mark: Mark) -> Result<Self, String> {
        let matrix = &mut rows[block.clone()];
        if let Some(word) = matrix.iter().find_map(|row| bad_word(row, mark)) {
            return Err(not_finite(word));
        }
        let (start, last) = (matrix[0].range.start, &matrix[matrix.len() - 1].range);
        let end = last.start + code[last.clone()].trim_end().len();
        let operators = Operators::around(&code[..start], &code[end..])?;

        let mut grid = Self {
            numbers: matrix.iter().flat_map(|row| row.numbers.iter().copied()).collect(),
            rows: matrix.len(),
            is_in_parts: false,
            has_decimal_commas: matrix.iter().flat_map(|row| &row.words).any(|it| it.contains(',')),
            is_transposed: operators.transposes,
            warnings: Vec::new(),
        };
        matrix.iter_mut().for_each(|row| row.words.clear());
        if let Some(factor) = operators.factor {
            rows[..block.start].last_mut().and_then(|row| row.words.pop());
            grid.scale(factor)?;
        }
        if operators.transposes && grid.numbers.len() > 3 {
            grid.transpose()?;
        }
        Ok(grid)
    }

    /// For a text with no run of 12 or 16 numbers.
    fn take_parts(rows: &mut [Row], code: &str, mark: Mark) -> Result<Self, String> {
        let parts = parts(rows, code);
        let Some([linear, translation]) = matrix_and_translation(&parts) else {
            return Err(steps_for_quaternion(&parts).unwrap_or_else(|| why_none(rows, mark)));
        };
        // What follows the start of the other part belongs to that.
        let starts = [&linear, &translation].map(|block| rows[block.start].range.start);
        let up_to = |own: usize, other: usize| if other > own { &code[..other] } else { code };
        let mut grid = Self::take(rows, linear, up_to(starts[0], starts[1]), mark)?;
        let translation = Self::take(rows, translation, up_to(starts[1], starts[0]), mark)?;
        // A camera's matrix is also a 3x3 that comes with a translation.
        if !is_rotation(&grid.numbers) {
            if let Some(steps) = steps_for_quaternion(&parts) {
                return Err(steps);
            }
            return Err(format!(
                "its 3x3 is no rotation; to apply it all the same, pass {} --translate {}",
                as_matrix_step(&grid.numbers),
                with_commas(&translation.numbers)
            ));
        }
        grid.numbers.extend(translation.numbers);
        grid.warnings.extend(translation.warnings);
        grid.has_decimal_commas |= translation.has_decimal_commas;
        Ok(Self { is_in_parts: true, ..grid })
    }

    fn scale(&mut self, factor: f64) -> Result<(), String> {
        // A power of ten moves the decimal point, which multiplying would not do exactly.
        let power = format!("{factor:e}").strip_prefix("1e").map(String::from);
        for number in &mut self.numbers {
            let shifted = power.as_ref().and_then(|power| format!("{number}e{power}").parse().ok());
            *number = shifted.unwrap_or(*number * factor);
        }
        if !self.numbers.iter().all(|number| number.is_finite()) {
            return Err("with its common factor, it is not finite".into());
        }
        // MATLAB prints four decimals before the factor.
        let is_short =
            |number: &f64| print::to_string(number / factor * 1e4).bytes().all(|byte| byte != b'.');
        if factor >= 10.0
            && self.numbers.iter().all(is_short)
            && self.numbers.iter().any(|number| number.fract() != 0.0)
        {
            self.warnings.push(WarningKind::PrecisionLost.says(format!(
                "under its common factor, the matrix is rounded to steps of {}; print it with `format long g`",
                print::to_string(factor / 1e4)
            )));
        }
        Ok(())
    }

    fn transpose(&mut self) -> Result<(), String> {
        if !matches!(self.rows, 3 | 4) {
            return Err(
                "it is marked as transposed, but not written in rows; write it row by row".into()
            );
        }
        let width = self.numbers.len() / self.rows;
        let column = |index| self.numbers[index..].iter().step_by(width).copied();
        (self.numbers, self.rows) = ((0..width).flat_map(column).collect(), width);
        Ok(())
    }
}

/// The step for nine numbers, row by row.
fn as_matrix_step(linear: &[f64]) -> String {
    let rows: Vec<_> = linear.chunks(3).map(|row| with_commas(row) + ",0").collect();
    format!("--matrix {}", rows.join(","))
}

/// The numbers in these rows, with or without a unit, but for those that only describe an array.
fn stray_words<'a>(rows: &[Row<'a>], mark: Mark) -> Vec<&'a str> {
    let is_number = |word: &&str| {
        let bare =
            if word.contains('.') { word.trim_end_matches(char::is_alphabetic) } else { word };
        parse(bare.as_bytes(), mark).is_some()
    };
    let labels = [None].into_iter().chain(rows.iter().map(|row| row.words.last().copied()));
    let telling = rows.iter().zip(labels).filter(|(_, label)| !label.is_some_and(announces_shape));
    telling.flat_map(|(row, _)| row.words.iter().copied().filter(is_number)).collect()
}

/// Drops the header and the row numbers that pandas and R write.
fn drop_numbering(rows: &mut Vec<Row>) {
    let Some((header, body)) = rows.split_first_mut() else { return };
    let counts_from = |first: usize| {
        body.iter()
            .zip(first..)
            .all(|(row, index)| row.words.len() == 5 && row.words[0] == index.to_string())
    };
    let (has_index, is_numbered) =
        (counts_from(0) || counts_from(1), header.words == ["0", "1", "2", "3"]);
    if is_numbered && body.len() == 4 || has_index && (is_numbered || header.numbers.is_empty()) {
        for row in body.iter_mut().filter(|_| has_index) {
            row.words.remove(0);
            row.numbers.remove(0);
        }
        rows.remove(0);
    }
}

/// The one run of equally long rows that has 12 or 16 numbers, or why it is not the only one.
fn the_matrix(rows: &[Row], code: &str) -> Result<Range<usize>, Option<String>> {
    let (mut start, mut matrices, mut found) = (0, 0, None);
    for end in (1..=rows.len()).filter(|&end| is_set_apart(rows, end, code)) {
        let range = std::mem::replace(&mut start, end)..end;
        let (run, width) = (&rows[range.clone()], rows[range.start].words.len());
        matrices += match (width, run.len()) {
            _ if !run[0].is_numbers() => 0,
            (12 | 16, len) => len,
            (width, len) if matches!(width * len, 12 | 16) => 1,
            (4, len @ 5..) if len % 4 == 0 => len / 4,
            (4, len @ 5..) if len % 3 == 0 => len / 3,
            _ => 0,
        };
        if run[0].is_numbers() && matches!(width * run.len(), 12 | 16) {
            found = Some(range);
        }
    }
    if matrices > 1 {
        return Err(Some(format!(
            "it holds several matrices ({matrices}); keep only the one to apply"
        )));
    }
    let found = found.ok_or(None)?;
    // Beside three rows, something like a fourth is a damaged one.
    let is_like_row =
        |row: &Row| row.numbers.len() >= 3 || row.words.len() == 4 && row.numbers.len() == 2;
    let neighbours = [found.start.checked_sub(1), Some(found.end)];
    let is_short = found.len() * rows[found.start].words.len() == 12 && found.len() > 1;
    let is_damaged =
        is_short && neighbours.into_iter().filter_map(|at| rows.get(at?)).any(is_like_row);
    if is_damaged { Err(None) } else { Ok(found) }
}

fn not_finite(word: &str) -> String {
    let why = objection(word.as_bytes()).replace("a number", "a finite number");
    format!("{} {why}", quoted(word.as_bytes()))
}

fn is_date(word: &str) -> bool {
    word.trim_start_matches('-').matches(['-', '/']).count() == 2
}

fn why_none(rows: &[Row], mark: Mark) -> String {
    let has_digit = |word: &&str| {
        word.starts_with(|c: char| !c.is_alphabetic()) && word.contains(char::is_numeric)
    };
    let rows: Vec<&Row> = rows
        .iter()
        .filter(|row| !row.numbers.is_empty() || row.words.iter().any(has_digit))
        .collect();
    // A row that begins with two words is prose or a label, such as `At time 0.5`.
    let is_prose = |row: &Row| {
        row.words.iter().take(2).filter(|word| word.starts_with(char::is_alphabetic)).count() == 2
            || row.numbers.is_empty() && row.words.iter().any(|word| is_date(word))
    };
    let rows: Vec<&Row> = rows.into_iter().filter(|row| !is_prose(row)).collect();
    let count: usize = rows.iter().map(|row| row.numbers.len()).sum();
    // A pose on one line often ends in the names of its frames or its image.
    let is_pose = rows.len() == 1 && (6..=9).contains(&count);
    if let Some(word) = rows.iter().find_map(|row| bad_word(row, mark)).filter(|_| !is_pose) {
        return not_finite(word);
    }
    let odd = rows.iter().find(|row| row.numbers.len() != rows[0].numbers.len());
    match odd {
        _ if count > 16 => format!(
            "a matrix has 12 or 16 numbers, not {count}; digits grouped in thousands count as several"
        ),
        None if count == 9 && rows.iter().all(|row| row.is_numbers()) => format!(
            "a matrix has 12 or 16 numbers, not 9; if they are a 3x3 row by row, pass {}",
            as_matrix_step(&rows.iter().flat_map(|row| row.numbers.clone()).collect::<Vec<_>>())
        ),
        _ if !matches!(count, 12 | 16) => {
            format!("a matrix has 12 or 16 numbers, not {count}; {POSE_STEPS}")
        }
        Some(row) => format!(
            "one row has {} numbers and another {}",
            rows[0].numbers.len(),
            row.numbers.len()
        ),
        None => "words stand between its rows; write it as 3 or 4 rows of numbers alone".into(),
    }
}
