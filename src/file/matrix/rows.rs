//! Cutting a matrix's text into rows and labels, whatever language it is in.

use std::ops::Range;

use super::markup::{is_border, is_filler};
use crate::file::text::number::{Mark, parse};

/// A stretch of text between line ends, brackets and the signs that end a label.
pub struct Row<'a> {
    pub range: Range<usize>,
    pub words: Vec<&'a str>,
    /// The values of those words that are numbers.
    pub numbers: Vec<f64>,
}

impl Row<'_> {
    pub fn is_numbers(&self) -> bool {
        self.numbers.len() == self.words.len()
    }
}

fn words(text: &str, mark: Mark) -> impl Iterator<Item = &str> {
    let parts = move |c: char| is_border(c) || c == ',' && mark == Mark::Point;
    text.split(parts).filter(|word| !is_filler(word))
}

/// C writes `1.0f`.
fn number(word: &str, mark: Mark) -> Option<f64> {
    let suffixed = || word.strip_suffix(['f', 'F']).filter(|_| word.contains('.'));
    parse(word.as_bytes(), mark).or_else(|| parse(suffixed()?.as_bytes(), mark))
}

/// Where the words start that follow the last number of `text` on its line, or else its length.
fn start_of_label(text: &str, mark: Mark) -> usize {
    let line = text.rsplit('\n').next().unwrap_or_default();
    let place = |word: &str| word.as_ptr().addr() - text.as_ptr().addr();
    let mut label = words(line, mark).skip_while(|word| number(word, mark).is_some()).peekable();
    let first = label.peek().copied().filter(|word| word.starts_with(char::is_alphabetic));
    let is_label = label.all(|word| number(word, mark).is_none());
    first.filter(|_| is_label).map_or(text.len(), place)
}

/// Whether a number after this word only describes an array, as in `rows: 4`.
pub fn announces_shape(word: &str) -> bool {
    matches!(word, "rows" | "cols" | "shape" | "cuda" | "version")
}

/// The rows that have any words.
pub fn rows(code: &str, mark: Mark) -> Vec<Row<'_>> {
    let (mut ranges, mut start, mut previous) = (Vec::new(), 0, '\n');
    let ends = code.match_indices(['[', ']', '=', ':', '<', '>', '*']);
    for (end, sign) in ends.chain([(code.len(), "")]) {
        // A long list is wrapped anywhere within its brackets or its tags.
        let text = &code[start..end];
        let is_one_row = (previous, sign) == ('[', "]")
            || (previous, sign) == ('>', "<") && matches!(words(text, mark).count(), 9 | 12 | 16);
        // MATLAB ends rows with semicolons, where a spreadsheet parts numbers with them.
        let is_row = |part: &str| matches!(words(part, Mark::Point).count(), 0 | 3..);
        let has_row_ends = |text: &str| text.contains(';') && text.split([';', '\n']).all(is_row);
        // The words right before a label's sign are that label, even on a line with numbers.
        let label = if "[=:".contains(sign) && !sign.is_empty() {
            start_of_label(text, mark)
        } else {
            text.len()
        };
        let (mut at, text) = (start, &text[..label]);
        for line in text.split_inclusive(|c| c == '\n' && !is_one_row) {
            let is_split = has_row_ends(line);
            for row in line.split_inclusive(|c| is_split && matches!(c, ';' | '\n')) {
                ranges.push(at..at + row.len());
                at += row.len();
            }
        }
        ranges.push(at..end);
        previous = code[end..].chars().next().unwrap_or('\n');
        start = code.len().min(end + 1);
    }
    let row = |range: Range<usize>| {
        let words: Vec<&str> = words(&code[range.clone()], mark).collect();
        let numbers = words.iter().filter_map(|word| number(word, mark)).collect();
        (!words.is_empty()).then_some(Row { range, words, numbers })
    };
    ranges.into_iter().filter_map(row).collect()
}

/// The first word that is no finite number.
pub fn bad_word<'a>(row: &Row<'a>, mark: Mark) -> Option<&'a str> {
    row.words.iter().copied().find(|word| !number(word, mark).is_some_and(f64::is_finite))
}
