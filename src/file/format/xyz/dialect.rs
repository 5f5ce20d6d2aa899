//! The separator and the decimal mark, from a file's first rows.

use super::columns::Columns;
use super::fields::{Separator, fields};
use crate::file::fault::{Fault, quoted};
use crate::file::text::Span;
use crate::file::text::number::{Mark, grouping, parse, parse_with_either_mark};

const TAB: Separator = Separator::Byte(b'\t');

/// The separator that finds the most numbers, up to three in a row. `tabbed_names` are how many
/// columns the headers name, if tabs part them.
pub fn separator(bytes: &[u8], rows: &[Span], tabbed_names: &[usize]) -> Separator {
    let numbers = |separator: &Separator| {
        // Blanks would make two numbers of `1 000.5`, so it counts here, and is refused later.
        let is_spaced = |word: &[u8]| {
            let may_be_point = word.split(|&byte| byte == b' ').count() >= 3
                && !word.windows(2).any(|pair| pair == b" 0")
                && !word.iter().any(|byte| b".,".contains(byte));
            grouping(word) == Some(' ') && !may_be_point
        };
        let is_number = |field: &Span| {
            parse_with_either_mark(field.of(bytes)).is_some() || is_spaced(field.of(bytes))
        };
        rows.iter()
            .flat_map(|&row| fields(bytes, row, *separator).filter(is_number).take(3))
            .count()
    };
    let used = |separator: &Separator| match (*separator, rows.first()) {
        (TAB, Some(_)) if tabs_only_align(bytes, rows, tabbed_names) => false,
        (Separator::Byte(byte), Some(row)) => row.of(bytes).contains(&byte),
        _ => true,
    };
    // Of equals, the last wins.
    let choices = [Separator::Blanks, Separator::Byte(b','), TAB, Separator::Byte(b';')];
    choices.into_iter().filter(used).max_by_key(numbers).unwrap_or(Separator::Blanks)
}

/// Whether the first row's empty fields come of tabs that line columns up. They are true fields if a
/// header names them, or if all rows have as many and one fills them.
fn tabs_only_align(bytes: &[u8], rows: &[Span], tabbed_names: &[usize]) -> bool {
    let cells = |row: &Span| fields(bytes, *row, TAB);
    let Some(empty) = cells(&rows[0]).take(3).position(Span::is_empty) else { return false };
    let width = cells(&rows[0]).count();
    let is_filled = |row: &Span| cells(row).nth(empty).is_some_and(|cell| !cell.is_empty());
    let is_table = rows.iter().all(|row| cells(row).count() == width) && rows.iter().any(is_filled);
    !(is_table || tabbed_names.contains(&width))
}

/// The mark of the first coordinate that has one, or else of any other field.
pub fn mark(
    bytes: &[u8],
    rows: &[Span],
    separator: Separator,
    columns: &Columns,
) -> Result<Mark, Fault> {
    let cells = rows.iter().flat_map(|&row| fields(bytes, row, separator).enumerate());

    let ours = cells
        .clone()
        .filter(|&(column, _)| columns.assignment.holds(column))
        .map(|(_, field)| field);
    let mark_of = |field: Span| {
        let word = field.of(bytes);
        let has =
            |byte, mark| (word.contains(&byte) && parse(word, mark).is_some()).then_some(mark);
        has(b'.', Mark::Point).or(has(b',', Mark::Comma))
    };
    let semicolons = separator == Separator::Byte(b';');
    match ours.clone().find_map(|field| Some((field, mark_of(field)?))) {
        Some((first, Mark::Comma))
            if !semicolons && ours.clone().all(|field| may_be_grouped(field.of(bytes))) =>
        {
            let message = format!(
                "the comma in {} may mark decimals or thousands; pass --decimal-comma, or remove it",
                quoted(first.of(bytes))
            );
            Err(Fault::at(first.start(), message))
        }
        Some((_, mark)) => Ok(mark),
        None if semicolons => {
            Ok(cells.filter_map(|(_, field)| mark_of(field)).next().unwrap_or_default())
        }
        None => Ok(Mark::Point),
    }
}

/// Whether a comma in `word`, if it has one, stands where a separator of thousands would.
fn may_be_grouped(word: &[u8]) -> bool {
    let Some(comma) = word.iter().position(|&byte| byte == b',') else { return true };
    let whole = word[..comma].strip_prefix(b"-").unwrap_or(&word[..comma]);
    word.len() == comma + 4 && (1..=3).contains(&whole.len()) && whole[0] != b'0'
}
