//! Words in a header that tie the points to a place: a georeference, an offset or a camera's pose.
//!
//! They are free text, so they cannot be updated, and get a warning when the points move.

use super::Request;
use super::names::{is_among, words};
use crate::file::fault::quoted;
use crate::file::text::number::parse_with_either_mark;
use crate::file::{Warning, WarningKind};

/// These name a coordinate reference system.
const SYSTEMS: &str = "epsg crs srs srid wkt projcs projcrs geogcs proj utm wgs etrs nad datum \
                       georef georeference georeferenced";

/// These name a position or a pose, but also occur in prose. In a comment, numbers must follow them.
const POSES: &str = "offset shift origin center centre centroid anchor position location translation \
                     rotation transform transformation matrix pose camera extrinsic viewpoint bbox \
                     bounds bounding latitude longitude lat lon easting northing";

/// Whether a word of `name` is in `list`, also as a plural or with an axis stuck to it.
fn has_word(name: &str, list: &str) -> bool {
    words(name).iter().any(|word| {
        let stems = [word.strip_suffix(['s', 'x', 'y', 'z']), word.strip_prefix(['x', 'y', 'z'])];
        is_among(word, list) || stems.into_iter().flatten().any(|stem| is_among(stem, list))
    })
}

/// Whether an element or a property of this name holds a georeference or a pose.
pub fn is_named_so(name: &str) -> bool {
    has_word(name, SYSTEMS) || has_word(name, POSES)
}

fn is_stated_in(comment: &str) -> bool {
    let number = |token: &&str| parse_with_either_mark(token.as_bytes());
    let is_file_name = |token: &&str| {
        token.contains('\\')
            || token.rsplit_once('.').is_some_and(|(_, end)| end.starts_with(char::is_alphabetic))
    };
    let tokens = comment.split(|c: char| c.is_whitespace() || ":=,;\"'()[]{}<>".contains(c));
    let tokens: Vec<&str> = tokens.filter(|it| !it.is_empty() && !is_file_name(it)).collect();
    tokens.iter().enumerate().any(|(at, token)| {
        let has_numbers = || {
            let rest = &tokens[at + 1..];
            let numbers: Vec<f64> = rest.iter().take(24).filter_map(number).collect();
            // One small whole number, as in `camera 2`, only counts something.
            let is_telling = |it: &f64| {
                *it != 0.0 && (numbers.len() >= 3 || it.fract() != 0.0 || it.abs() >= 10.0)
            };
            rest.iter().take(3).any(|it| number(it).is_some()) && numbers.iter().any(is_telling)
        };
        has_word(token, SYSTEMS) || has_word(token, POSES) && has_numbers()
    })
}

/// One warning for all `comments` of a header.
pub fn in_comments<'a>(
    comments: impl Iterator<Item = &'a [u8]>,
    request: &Request,
) -> Option<Warning> {
    let mut stale =
        comments.filter(|it| request.moves && is_stated_in(&String::from_utf8_lossy(it)));
    let first = quoted(stale.next()?.trim_ascii());
    Some(match stale.count() {
        0 => warning(&format!("the line {first}")),
        more => warning(&format!("the line {first}, like {more} more,")),
    })
}

pub fn warning(subject: &str) -> Warning {
    WarningKind::Stale.says(format!(
        "{subject} looks like a georeference or a pose; it is kept, and may no longer describe the points"
    ))
}
