//! Lines that end in LF, CRLF or CR, in any mixture.

use memchr::{memchr_iter, memchr2, memrchr2};

use super::Span;

#[derive(Clone, Copy)]
pub struct Line {
    /// Without its line end.
    pub text: Span,
    /// Where the next line starts.
    pub next: usize,
}

/// The line that starts at `start`.
#[inline]
pub fn at(bytes: &[u8], start: usize) -> Line {
    let end = memchr2(b'\n', b'\r', &bytes[start..]).map_or(bytes.len(), |len| start + len);
    let ending = if bytes[end..].starts_with(b"\r\n") { 2 } else { usize::from(end < bytes.len()) };
    Line { text: Span::new(start, end), next: end + ending }
}

pub fn all(bytes: &[u8]) -> impl Iterator<Item = Line> + Clone {
    from(bytes, 0)
}

pub fn from(bytes: &[u8], mut start: usize) -> impl Iterator<Item = Line> + Clone {
    std::iter::from_fn(move || {
        let line = (start < bytes.len()).then(|| at(bytes, start))?;
        start = line.next;
        Some(line)
    })
}

/// The lines from the last to the first.
pub fn backwards(bytes: &[u8]) -> impl Iterator<Item = Line> {
    let mut next = bytes.len();
    std::iter::from_fn(move || {
        let rest = (next > 0).then(|| &bytes[..next])?;
        let text = rest.strip_suffix(b"\n").unwrap_or(rest);
        let text = text.strip_suffix(b"\r").unwrap_or(text);
        let start = memrchr2(b'\n', b'\r', text).map_or(0, |end| end + 1);
        let line = Line { text: Span::new(start, text.len()), next };
        next = start;
        Some(line)
    })
}

/// The whole lines of `window`. Unless it is the `last` of its file, a final CR may be half a CRLF.
pub fn whole(window: &[u8], last: bool) -> &[u8] {
    if last {
        return window;
    }
    let sure = window.strip_suffix(b"\r").unwrap_or(window);
    &window[..memrchr2(b'\n', b'\r', sure).map_or(0, |end| end + 1)]
}

pub fn count_ends(bytes: &[u8]) -> usize {
    let lone_returns = memchr_iter(b'\r', bytes).filter(|&at| bytes.get(at + 1) != Some(&b'\n'));
    memchr_iter(b'\n', bytes).count() + lone_returns.count()
}

/// How many of the first lines are not blank, up to `most`, and where the last of all those ends.
pub fn filled(bytes: &[u8], most: u64) -> (u64, usize) {
    let (mut count, mut len) = (0, 0);
    for line in all(bytes) {
        (count, len) = (count + u64::from(!line.text.trimmed(bytes).is_empty()), line.next);
        if count == most {
            break;
        }
    }
    (count, len)
}
