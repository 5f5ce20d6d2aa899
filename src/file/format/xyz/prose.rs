//! Telling names from sentences and from numbers, in a line whose separator is not yet known.

use crate::file::format::axes;
use crate::file::text::number::parse_with_either_mark;
use crate::file::text::{is_blank, is_one_of, starts_comment};

/// The words of a line, whatever separates them.
pub fn loose_words(line: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    line.split(|&byte| is_blank(byte) || b",;\"".contains(&byte)).filter(|word| !word.is_empty())
}

pub fn loose_names(line: &[u8]) -> Vec<String> {
    names(loose_words(line).filter(|word| {
        !matches!(word[0], b'(' | b'[') && word.iter().any(u8::is_ascii_alphanumeric)
    }))
}

pub fn names<'a>(words: impl Iterator<Item = &'a [u8]>) -> Vec<String> {
    words.map(|word| String::from_utf8_lossy(word).into_owned()).collect()
}

/// Whether a line of names reads as a header, and not as a title would.
pub fn is_header(line: &[u8]) -> bool {
    let separated = line.iter().any(|byte| b",;\t".contains(byte));
    let names = loose_names(line);
    !is_sentence(&names) || separated && !line.windows(2).any(|pair| pair == b", ")
}

/// Whether a line is a comment that says where x, y and z point.
pub fn explains_axes(line: &[u8]) -> bool {
    starts_comment(line.trim_ascii_start()) && axes::are_explained(&loose_names(line))
}

/// Whether names read as prose: they have a word that joins others.
pub fn is_sentence(names: &[String]) -> bool {
    names.iter().any(|name| is_joining(name))
}

pub fn is_joining(word: &str) -> bool {
    is_one_of(
        word.as_bytes(),
        &["and", "are", "as", "for", "from", "in", "is", "of", "the", "with"],
    )
}

pub fn is_unit(word: &[u8]) -> bool {
    let bare: Vec<u8> = word.iter().copied().filter(|byte| !b"()[]".contains(byte)).collect();
    is_one_of(&bare, &["-", "m", "cm", "mm", "km", "in", "ft", "s", "deg"])
}

/// Whether a line is one of PLY, OFF, OBJ or an ESRI grid, whose other lines could pass for rows.
pub fn is_another_format(line: &[u8]) -> bool {
    let first = loose_words(line).next().unwrap_or_default();
    is_one_of(line.trim_ascii(), &["ply", "off", "coff", "noff"])
        || is_one_of(first, &["ncols"])
        || matches!(first, b"v" | b"mtllib")
}

/// Whether a word is a number or a damaged one. Dates and times are neither.
fn is_numeric(word: &[u8]) -> bool {
    let lead = word.iter().find(|byte| byte.is_ascii_alphanumeric());
    let is_date =
        word.contains(&b':') || word.iter().filter(|byte| b"-/".contains(byte)).count() == 2;
    let is_bad_cell = word[0] == b'#' && !starts_comment(word);
    parse_with_either_mark(word).is_some()
        || is_bad_cell
        || is_one_of(word, &["na", "n/a", "null"])
        || lead.is_some_and(u8::is_ascii_digit) && !is_date
}

pub fn has_three_numbers(line: &[u8]) -> bool {
    let numeric: Vec<bool> = loose_words(line).map(is_numeric).collect();
    numeric.windows(3).any(|three| three == [true; 3])
}

/// Whether a line is too wordy to be a row with a mistake in it.
pub fn is_title(line: &[u8]) -> bool {
    let numbers = loose_words(line).filter(|word| is_numeric(word)).count();
    let others = loose_words(line).count() - numbers;
    let leads_with_number = loose_words(line).next().is_some_and(is_numeric);
    !has_three_numbers(line) && others >= if leads_with_number { 3 * numbers } else { numbers }
}

/// Whether a line counts 0, 1, 2 and so on, as pandas names columns that have no names.
pub fn is_numbering(line: &[u8]) -> bool {
    let mut words = loose_words(line).enumerate();
    words.clone().count() >= 3 && words.all(|(index, word)| word == index.to_string().as_bytes())
}
