//! Reading numbers.

use super::{Span, is_one_of, starts_with};
use crate::file::fault::{Fault, quoted};

/// What parts a number's whole part from its fraction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mark {
    #[default]
    Point,
    Comma,
}

/// The value of `word`. A number that is too large for `f64` gives `None`.
#[inline]
pub fn parse(word: &[u8], mark: Mark) -> Option<f64> {
    if mark == Mark::Comma {
        return parse_with_comma(word);
    }
    match fast_float2::parse::<f64, _>(word) {
        Ok(value) if value.is_finite() => Some(value),
        _ => parse_not_finite(word).or_else(|| parse_fortran(word)),
    }
}

pub fn parse_with_either_mark(word: &[u8]) -> Option<f64> {
    parse(word, Mark::Point).or_else(|| parse(word, Mark::Comma))
}

fn parse_with_comma(word: &[u8]) -> Option<f64> {
    let mut room = [0; 64];
    let respelled = room.get_mut(..word.len()).filter(|_| !word.ends_with(b","))?;
    for (new, &old) in respelled.iter_mut().zip(word) {
        *new = match old {
            b'.' => return None,
            b',' => b'.',
            other => other,
        };
    }
    parse(respelled, Mark::Point)
}

/// The spellings of C libraries, Microsoft's among them.
#[cold]
fn parse_not_finite(word: &[u8]) -> Option<f64> {
    let (sign, name) = match word {
        [b'-', name @ ..] => (-1.0, name),
        [b'+', name @ ..] | name => (1.0, name),
    };
    let starts = |start| starts_with(name, start);
    // Microsoft's names are rounded and padded as digits would be: `1.#J`, `1.#IND00e+000`.
    if is_one_of(name, &["inf", "infinity"]) || starts("1.#inf") {
        return Some(sign * f64::INFINITY);
    }
    let is_nan = is_one_of(name, &["nan", "nanq", "nans"])
        || starts("nan(") && name.ends_with(b")")
        || starts("1.#")
            && name[3..].iter().all(|byte| byte.is_ascii_alphanumeric() || b"+-".contains(byte));
    is_nan.then_some(f64::NAN)
}

/// An exponent marked with D, as in `1.5D+02`.
#[cold]
fn parse_fortran(word: &[u8]) -> Option<f64> {
    let at = word.windows(2).position(|pair| matches!(pair, [b'D' | b'd', b'+' | b'-']))?;
    let respelled = [&word[..at], b"e", &word[at + 1..]].concat();
    fast_float2::parse(respelled)
        .ok()
        .filter(|value: &f64| value.is_finite() && word.contains(&b'.'))
}

/// The mark that parts a number's digits into thousands, as in `1 000.5`.
pub fn grouping(word: &[u8]) -> Option<char> {
    let word = str::from_utf8(word).ok()?.trim_start_matches(['-', '+', '\u{2212}']);
    let mark = word
        .chars()
        .find(|c| !c.is_ascii_digit())
        .filter(|&c| " ,.'_\u{A0}\u{2009}\u{2019}\u{202F}".contains(c))?;
    let (whole, fraction) =
        word.split_once(|c| c != mark && matches!(c, '.' | ',')).unwrap_or((word, ""));
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let mut groups = whole.split(mark);
    let leads = groups.next().is_some_and(|first| (1..=3).contains(&first.len()));
    (leads && groups.all(|group| group.len() == 3 && is_digits(group)) && is_digits(fraction))
        .then_some(mark)
}

/// Why a word that reads with neither decimal mark is no number, as the rest of a sentence.
#[cold]
pub fn objection(word: &[u8]) -> String {
    let foreign = String::from_utf8_lossy(word).chars().find(|c| !c.is_ascii());
    let detail = match (grouping(word), foreign) {
        (Some(mark), _) => {
            format!(": its digits are grouped in thousands by {mark:?}; save it without grouping")
        }
        (_, Some(c @ ('\u{2010}'..='\u{2015}' | '\u{2212}'))) => {
            format!(": it has U+{:04X} for a minus sign; replace that with -", u32::from(c))
        }
        (_, Some(c))
            if c.is_numeric()
                || c != char::REPLACEMENT_CHARACTER && word.iter().any(u8::is_ascii_digit) =>
        {
            format!(": it has the character U+{:04X}; write it in ASCII alone", u32::from(c))
        }
        _ if matches!(word, [b'(', b'0'..=b'9', .., b')'] | [b'0'..=b'9', .., b'-']) => {
            ": a negative one needs a minus sign in front".into()
        }
        _ => String::new(),
    };
    format!("is not a number{detail}")
}

/// The value at `span`, or a fault that says what is there.
#[inline]
pub fn read(bytes: &[u8], span: Span) -> Result<f64, Fault> {
    parse(span.of(bytes), Mark::Point).ok_or_else(|| {
        let word = span.of(bytes);
        let why = match parse(word, Mark::Comma) {
            Some(_) => "is not a number; this format needs a decimal point".into(),
            None => objection(word),
        };
        Fault::at(span.start(), format!("{} {why}", quoted(word)))
    })
}
