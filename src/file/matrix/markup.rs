//! Passing over what surrounds the numbers of a matrix, in whatever language.
//!
//! The rule is that a mark which only arranges numbers counts as a blank or as the end of a row: rules
//! and borders, escaped line ends, the dashes of a list, and tags that repeat. Labels and brackets stay,
//! as they tell one matrix from other numbers, and so does any sign that could change a number.

use std::collections::HashMap;

use crate::file::text::number::{Mark, grouping, parse};
use crate::file::text::starts_comment;

/// Whether this character parts two numbers as a blank does.
pub fn is_border(c: char) -> bool {
    let is_drawn = matches!(c, '\u{239B}'..='\u{23B3}' | '\u{2500}'..='\u{257F}');
    c.is_whitespace() || ";'|&\\`\0\x1A".contains(c) || is_drawn
}

/// Whether this word stands for no number: a ruled line, or the dots that continue a row.
pub fn is_filler(word: &str) -> bool {
    matches!(word, "" | ",") || word.len() >= 3 && word.chars().all(|c| "-+._~".contains(c))
}

/// The text without markup, comments, quotes, clock times and R's labels, and with all brackets square.
pub fn code(text: &str) -> String {
    let lines = text.split(['\n', '\r']).map(|line| {
        let line = without_comment(line).replace('\u{2212}', "-").replace('\u{2019}', "'");
        // The slash that closes an empty XML element divides nothing.
        let line = unescaped(&unquoted(&line)).replace(" />", " >");
        let line = if line.trim_start().starts_with("Columns ") { "" } else { &line };
        let kept = line.split_inclusive(char::is_whitespace).filter(|word| !is_margin(word.trim()));
        squared(&kept.collect::<String>())
    });
    without_repeated_tags(&without_list_dashes(&lines.collect::<Vec<_>>()))
}

fn without_comment(line: &str) -> &str {
    // Within a string none starts, but a spreadsheet may have quoted a whole one.
    let mut is_quoted = false;
    let comment = line.bytes().enumerate().position(|(at, byte)| {
        is_quoted ^= byte == b'"';
        (!is_quoted || at == 1) && starts_comment(&line.as_bytes()[at..])
    });
    &line[..comment.unwrap_or(line.len())]
}

/// A string may hold line ends as `\n`, and LaTeX ends a row with `\\`.
fn unescaped(line: &str) -> String {
    let escapes = [("\\\\n", "\n"), ("\\\\", "\n"), ("\\n", "\n"), ("\\r", "\n"), ("\\t", "\t")];
    escapes
        .into_iter()
        .fold(line.into(), |line: String, (escape, meant)| line.replace(escape, meant))
}

/// How many dashes of a list a line begins with, and the rest of it.
fn list_item(line: &str) -> (usize, &str) {
    let (mut dashes, mut rest) = (0, line.trim());
    while let Some(item) = rest.strip_prefix("- ").or((rest == "-").then_some("")) {
        (dashes, rest) = (dashes + 1, item.trim_start());
    }
    (dashes, rest)
}

/// Joins the lines. Where two dashes begin a list within a list, its items make one row.
fn without_list_dashes(lines: &[String]) -> String {
    let items: Vec<_> = lines.iter().map(|line| list_item(line)).collect();
    let has_dash_or_no_number = |(dashes, rest): &(usize, &str)| {
        *dashes > 0
            || !rest.trim_start_matches(['-', '.']).starts_with(|c: char| c.is_ascii_digit())
    };
    // A dash that only some of the rows have may be a minus sign.
    let is_list = items.iter().all(has_dash_or_no_number)
        && items.iter().filter(|(dashes, _)| *dashes > 0).count() >= 3;
    let (mut code, mut is_in_row) = (String::new(), false);
    for (line, &(dashes, rest)) in lines.iter().zip(&items).filter(|(line, _)| !line.is_empty()) {
        let is_item = dashes > 0 && (is_list || rest.starts_with('['));
        let starts_row = is_item && (dashes > 1 || rest.is_empty());
        let goes_on = is_item && is_in_row && !starts_row;
        code.push(if goes_on { ' ' } else { '\n' });
        code += if is_item { rest } else { line };
        is_in_row = starts_row || goes_on;
    }
    code
}

/// A tag that opens three times or more marks cells or rows, and is no label.
fn without_repeated_tags(code: &str) -> String {
    fn tag(part: &str) -> Option<(&str, &str)> {
        let (inside, rest) = part.split_once('>')?;
        Some((inside.split_whitespace().next()?, rest))
    }
    let mut counts = HashMap::<&str, usize>::new();
    code.split('<')
        .skip(1)
        .filter_map(tag)
        .for_each(|(name, _)| *counts.entry(name).or_default() += 1);
    let mut parts = code.split('<');
    let (mut kept, mut is_cell) = (String::from(parts.next().unwrap_or_default()), false);
    for part in parts {
        match tag(part).filter(|(name, _)| counts[name] >= 3) {
            Some((name, rest)) => {
                kept.push(if is_cell || !name.contains('/') { ' ' } else { '\n' });
                kept += rest;
                is_cell = !name.contains('/') && rest.split_whitespace().count() == 1;
            }
            None => kept.extend(["<", part]),
        }
    }
    kept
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
