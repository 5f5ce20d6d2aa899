//! Cutting a matrix's text into rows and labels, whatever language it is in.

use std::ops::Range;

use crate::file::text::number::{Mark, grouping, parse};
use crate::file::text::starts_comment;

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

/// The text without comments, quotes, clock times and R's labels, and with all brackets square.
pub fn code(text: &str) -> String {
    let lines = text.split(['\n', '\r']).map(|line| {
        let comment = {
            // Within a string none starts, but a spreadsheet may have quoted a whole one.
            let mut is_quoted = false;
            line.bytes().enumerate().position(|(at, byte)| {
                is_quoted ^= byte == b'"';
                (!is_quoted || at == 1) && starts_comment(&line.as_bytes()[at..])
            })
        };
        let line = unquoted(
            &line[..comment.unwrap_or(line.len())]
                .replace('\u{2212}', "-")
                .replace('\u{2019}', "'"),
        );
        let line = match line.trim_start() {
            item if item.starts_with("- [") => &item[2..],
            title if title.starts_with("Columns ") => "",
            _ => &line,
        };
        let kept = line.split_inclusive(char::is_whitespace).filter(|word| !is_margin(word.trim()));
        squared(&kept.collect::<String>())
    });
    lines.collect::<Vec<_>>().join("\n")
}

/// A lone number in round brackets is NumPy's `np.float64(1.5)`, or else an accountant's negative one,
/// which must not read as positive.
fn squared(line: &str) -> String {
    let square = |text: &str| text.replace(['(', '{'], "[").replace([')', '}'], "]");
    let mut parts = line.split('(');
    let mut code = square(parts.next().unwrap_or_default());
    for part in parts {
        match part
            .split_once(')')
            .filter(|(inner, _)| parse(inner.as_bytes(), Mark::Point).is_some())
        {
            Some((number, rest)) => {
                match ["np.float64", "np.float32"].iter().find_map(|name| code.strip_suffix(name)) {
                    Some(before) => code = format!("{before}{number}{}", square(rest)),
                    None => code += &format!("({number}){}", square(rest)),
                }
            }
            None => code += &format!("[{}", square(part)),
        }
    }
    code
}

/// Whether a word is a console's `[10:15:02]`, or R's `[1,]` or `[,1]`.
fn is_margin(word: &str) -> bool {
    let inner = word.trim_matches(['[', ']']);
    let is_time = inner.matches(':').count() == 2
        && inner.chars().all(|c| c.is_ascii_digit() || ":.".contains(c));
    is_time
        || matches!(
            word.as_bytes(),
            [b'[', b'1'..=b'4', b',', b']'] | [b'[', b',', b'1'..=b'4', b']']
        )
}

/// Drops quotes. Between them, the comma of a number can only mark decimals.
fn unquoted(line: &str) -> String {
    let parts = line.split('"').enumerate().map(|(index, part)| {
        let is_quoted_number = index % 2 == 1 && parse(part.as_bytes(), Mark::Comma).is_some();
        match is_quoted_number {
            true => part.replace(',', "."),
            false if index % 2 == 1 && grouping(part.as_bytes()).is_some() => {
                part.replace([',', ' '], "_")
            }
            false => part.to_owned(),
        }
    });
    parts.collect::<Vec<_>>().join(" ")
}

fn words(text: &str, mark: Mark) -> impl Iterator<Item = &str> {
    let parts = move |c: char| {
        c.is_whitespace() || ";'|\0\x1A".contains(c) || c == ',' && mark == Mark::Point
    };
    text.split(parts).filter(|word| !matches!(*word, "" | "," | "..."))
}

/// C writes `1.0f`.
fn number(word: &str, mark: Mark) -> Option<f64> {
    let suffixed = || word.strip_suffix(['f', 'F']).filter(|_| word.contains('.'));
    parse(word.as_bytes(), mark).or_else(|| parse(suffixed()?.as_bytes(), mark))
}

/// The rows that have any words.
pub fn rows(code: &str, mark: Mark) -> Vec<Row<'_>> {
    let (mut ranges, mut start, mut previous) = (Vec::new(), 0, '\n');
    let ends =
        code.match_indices(['[', ']', '=', ':', '<', '>', '*']).map(|(at, sign)| (at, sign == "]"));
    for (end, closes) in ends.chain([(code.len(), false)]) {
        // NumPy wraps a long row within its brackets.
        let text = &code[start..end];
        let is_one_row = previous == '[' && closes;
        // MATLAB ends rows with semicolons, where a spreadsheet parts numbers with them.
        let is_row = |part: &str| matches!(words(part, Mark::Point).count(), 0 | 3..);
        let has_row_ends = |text: &str| text.contains(';') && text.split([';', '\n']).all(is_row);
        let mut at = start;
        for line in text.split_inclusive(|c| c == '\n' && !is_one_row) {
            let is_split = has_row_ends(line);
            for row in line.split_inclusive(|c| is_split && matches!(c, ';' | '\n')) {
                ranges.push(at..at + row.len());
                at += row.len();
            }
        }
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
