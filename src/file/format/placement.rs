//! Words in a header that tie the points to a place: a georeference, an offset, a camera's pose, or the
//! directions of the axes.
//!
//! They are free text, so they cannot be updated, and get a warning when the points move.

use std::borrow::Cow;

use super::names::{is_among, words};
use super::{Request, axes};
use crate::file::fault::quoted;
use crate::file::text::number::parse_with_either_mark;
use crate::file::{Warning, WarningKind};

/// These name a coordinate reference system.
const SYSTEMS: &str = "epsg crs srs srid wkt projcs projcrs geogcs proj utm wgs etrs nad \
                       georef georeference georeferenced";

/// These name a position or a pose, but also occur in prose. In a comment, numbers must follow them.
const POSES: &str = "offset shift shifted origin center centre centroid anchor position location gps \
                     translate translated translation rotation transform transformation matrix pose \
                     camera extrinsic viewpoint bbox bounds bounding lat lon";

/// These name one coordinate, so that one number after them is enough.
const COORDINATES: &str = "latitude longitude easting northing";

/// Whether a word of `name` is in `list`, also as a plural or with an axis stuck to it.
fn has_word(name: &str, list: &str) -> bool {
    words(name).iter().any(|word| {
        let stems = [word.strip_suffix(['s', 'x', 'y', 'z']), word.strip_prefix(['x', 'y', 'z'])];
        is_among(word, list) || stems.into_iter().flatten().any(|stem| is_among(stem, list))
    })
}

/// Whether an element or a property of this name holds a georeference or a pose.
pub fn is_named_so(name: &str) -> bool {
    [SYSTEMS, POSES, COORDINATES].iter().any(|list| has_word(name, list))
}

/// As much of a comment as is read, so that the memory for its words is bounded.
fn start_of(comment: &[u8]) -> Cow<'_, str> {
    String::from_utf8_lossy(&comment[..comment.len().min(16 << 10)])
}

/// The words and numbers of a comment, without the names of files.
fn tokens(comment: &str) -> Vec<&str> {
    let is_file_name = |token: &&str| {
        token.contains('\\')
            || token.rsplit_once('.').is_some_and(|(_, end)| end.starts_with(char::is_alphabetic))
    };
    let tokens = comment.split(|c: char| c.is_whitespace() || ":=,;\"'()[]{}<>".contains(c));
    tokens.filter(|it| !it.is_empty() && !is_file_name(it)).collect()
}

fn states_place(tokens: &[&str]) -> bool {
    let number = |token: &&str| parse_with_either_mark(token.as_bytes());
    tokens.iter().enumerate().any(|(at, token)| {
        // Only an axis, a unit or a word such as `by` may stand before the first number.
        let rest = &tokens[at + 1..];
        let mut ahead = rest.iter().skip_while(|it| it.len() <= 3 && number(it).is_none());
        let numbers = || rest.iter().take(24).filter_map(number);
        let names_axis = has_word(token, COORDINATES) || !is_among(&token.to_lowercase(), POSES);
        // One small number, as in `camera 2`, counts something or is a version.
        let is_telling =
            |it: f64| it != 0.0 && (numbers().count() > 1 || names_axis || it.abs() >= 100.0);
        has_word(token, SYSTEMS)
            || is_named_so(token)
                && ahead.next().and_then(number).is_some()
                && numbers().any(is_telling)
    })
}

/// One warning for all `comments` of a header.
pub fn in_comments<'a>(
    comments: impl Iterator<Item = &'a [u8]>,
    request: &Request,
) -> Option<Warning> {
    let mut stale = comments.filter(|_| request.moves).filter_map(|comment| {
        let text = start_of(comment);
        let tokens = tokens(&text);
        let is_place = states_place(&tokens);
        (is_place || axes::are_changed(&tokens, request)).then_some((comment, is_place))
    });
    let (first, is_place) = stale.next()?;
    let subject = match (quoted(first.trim_ascii()), stale.count()) {
        (first, 0) => format!("the line {first}"),
        (first, more) => format!("the line {first}, like {more} more,"),
    };
    Some(if is_place { warning(&subject) } else { of_axes(&subject) })
}

/// For the title of an STL. It is mostly the name of a part, in which a word such as `offset` means nothing.
pub fn in_title(title: &[u8], request: &Request) -> Option<Warning> {
    let title = title.split(|&byte| byte == 0).next().unwrap_or_default().trim_ascii();
    axes::are_changed(&tokens(&start_of(title)), request)
        .then(|| of_axes(&format!("the title {}", quoted(title))))
}

fn of_axes(subject: &str) -> Warning {
    WarningKind::Stale.says(format!(
        "{subject} says how the axes point, which the transform changes; it is kept, and may no longer describe the points"
    ))
}

pub fn warning(subject: &str) -> Warning {
    WarningKind::Stale.says(format!(
        "{subject} looks like a georeference or a pose; it is kept, and may no longer describe the points"
    ))
}
