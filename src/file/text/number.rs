//! Reading numbers.

use super::{Span, is_one_of};
use crate::file::fault::{Fault, quoted};

/// What parts a number's whole part from its fraction.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Mark {
    #[default]
    Point,
    Comma,
}

/// The value of `word`. One too large for `f64` is none.
#[inline]
pub fn parse(word: &[u8], mark: Mark) -> Option<f64> {
    if mark == Mark::Comma {
        return parse_with_comma(word);
    }
    match fast_float2::parse::<f64, _>(word) {
        Ok(value) if value.is_finite() => Some(value),
        _ => parse_not_finite(word),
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
    let name = &name[..name.iter().rposition(|&byte| byte != b'0')? + 1];
    if is_one_of(name, &["inf", "infinity", "1.#inf"]) {
        return Some(sign * f64::INFINITY);
    }
    is_one_of(name, &["nan", "nan(ind)", "nan(snan)", "1.#qnan", "1.#snan", "1.#ind"])
        .then_some(f64::NAN)
}

/// The value at `span`, or a fault that says what is there.
#[inline]
pub fn read(bytes: &[u8], span: Span) -> Result<f64, Fault> {
    parse(span.of(bytes), Mark::Point).ok_or_else(|| {
        let word = span.of(bytes);
        let hint = parse(word, Mark::Comma).map_or("", |_| "; this format needs a decimal point");
        Fault::at(span.start(), format!("{} is not a number{hint}", quoted(word)))
    })
}
