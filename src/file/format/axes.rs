//! Comments that say which way the axes point, such as `Vertical axis: z` or `right-handed, Y up`.

use super::Request;
use super::names::{is_among, words};

/// These words say where an axis points.
const DIRECTIONS: &str =
    "up upward upwards down downward downwards vertical height elevation gravity forward front";

/// These may be followed by the three numbers of a vector.
const VECTORS: &str = "up gravity forward";

/// So do these, but only in a comment that also has one of the others.
const SIDES: &str = "left right back backward";

/// These may stand between an axis and its direction.
const FILLERS: &str = "axis is the vector direction dir points pointing along positive negative pos neg \
                       plus minus";

/// These name all three directions: east-north-up, right-anterior-superior, right-down-forward and so on.
const CONVENTIONS: &str = "enu ned ras lps rdf rub ruf luf ldb flu frd opencv opengl";

/// Such a name counts only beside one of these words.
const FRAMES: &str = "axes frame space system convention coordinate coordinates orientation";

/// Whether the `tokens` of a comment state a direction or a handedness that the transform changes.
pub fn are_changed(tokens: &[&str], request: &Request) -> bool {
    if !request.turns {
        return false;
    }
    let words = telling_words(tokens);
    let is_convention = |pair: &[String]| {
        (0..2).any(|at| is_among(&pair[at], CONVENTIONS) && is_among(&pair[1 - at], FRAMES))
    };
    let is_handedness = |word: &String| is_among(word, "handed handedness righthanded lefthanded");
    let has_direction = words.iter().any(|word| is_among(word, DIRECTIONS));
    has_direction && directed_axes(&words).into_iter().any(|axis| !request.keeps_axis[axis])
        || request.keeps_axis != [true; 3] && words.windows(2).any(is_convention)
        || request.turn_faces && words.iter().any(is_handedness)
}

/// Whether some `names` are prose such as `x forward, y left, z up`, and so no header of columns.
pub fn are_explained(names: &[String]) -> bool {
    let names: Vec<String> = names.iter().map(|name| name.to_lowercase()).collect();
    directed_axes(&names).len() == 3
}

/// The words and numbers in lower case and without signs, with `zup` and `upaxis` taken apart.
fn telling_words(tokens: &[&str]) -> Vec<String> {
    let mut telling = Vec::new();
    for token in tokens {
        match token.parse::<f64>() {
            Ok(number) => telling.push(number.abs().to_string()),
            // A factor, as in `2x up`, is no axis.
            Err(_) if token.starts_with(char::is_numeric) => telling.push((*token).into()),
            Err(_) => telling.extend(words(token).into_iter().flat_map(|word| match &*word {
                "xup" | "yup" | "zup" => vec![word[..1].into(), "up".into()],
                "upaxis" | "verticalaxis" => vec!["up".into()],
                _ => vec![word],
            })),
        }
    }
    telling.retain(|word| !is_among(word, FILLERS));
    telling
}

/// Each axis that stands next to a direction. A word counts once, so `x forward y up` has two pairs.
fn directed_axes(words: &[String]) -> Vec<usize> {
    let letter = |at: usize| {
        ["x", "y", "z"].iter().position(|it| words.get(at).is_some_and(|word| word == it))
    };
    // In `x y z vertical_error`, the letters name columns.
    let axis = |at: usize| letter(at).filter(|_| at == 0 || letter(at - 1).is_none());
    let is_direction =
        |at: usize| words.get(at).is_some_and(|it| is_among(it, DIRECTIONS) || is_among(it, SIDES));
    let vector = |at: usize| {
        let parts = words.get(at..at + 3)?.iter().map(|word| word.parse::<f64>().ok());
        let parts =
            parts.collect::<Option<Vec<_>>>().filter(|_| is_among(&words[at - 1], VECTORS))?;
        Some((0..3).filter(|&axis| parts[axis] != 0.0).collect())
    };
    let (mut axes, mut at) = (Vec::new(), 0);
    while at + 1 < words.len() {
        let found: Option<Vec<usize>> = if is_direction(at) {
            axis(at + 1).map(|axis| vec![axis]).or_else(|| vector(at + 1))
        } else {
            axis(at).filter(|_| is_direction(at + 1)).map(|axis| vec![axis])
        };
        at += if found.is_some() { 2 } else { 1 };
        axes.extend(found.into_iter().flatten());
    }
    axes
}
