//! The words of an ASCII STL without its comments. The format has none, but slicers and people write them.

use crate::file::text::number::parse_with_either_mark;
use crate::file::text::{Span, Words, is_blank, is_one_of, lines, starts_with, words};

#[derive(Clone)]
pub struct Tokens<'a> {
    bytes: &'a [u8],
    /// The words before the next comment.
    words: Words<'a>,
    /// Where that comment starts, or the end of the bytes.
    comment: usize,
}

/// `within` starts where a line does.
pub fn tokens(bytes: &[u8], within: Span) -> Tokens<'_> {
    let bytes = &bytes[..within.end()];
    let comment = next_comment(bytes, within.start());
    Tokens { bytes, words: words(bytes, Span::new(within.start(), comment)), comment }
}

impl Iterator for Tokens<'_> {
    type Item = Span;

    #[inline]
    fn next(&mut self) -> Option<Span> {
        self.words.next().or_else(|| self.after_comment())
    }
}

impl Tokens<'_> {
    #[cold]
    fn after_comment(&mut self) -> Option<Span> {
        while self.comment < self.bytes.len() {
            let next_line = lines::at(self.bytes, self.comment).next;
            *self = tokens(self.bytes, Span::new(next_line, self.bytes.len()));
            if let Some(word) = self.words.next() {
                return Some(word);
            }
        }
        None
    }
}

/// Where the next comment starts, or the end of the bytes.
fn next_comment(bytes: &[u8], mut from: usize) -> usize {
    while let Some(at) = next_mark(&bytes[from..]).map(|len| from + len) {
        let starts_word = bytes[..at].last().is_none_or(|&byte| is_blank(byte));
        let is_mark = match bytes[at..] {
            // Microsoft's C library prints a NaN as `-1.#IND`.
            [b'#', next, ..] if next.is_ascii_alphabetic() => !bytes[..at].ends_with(b"1."),
            [b'#', ..] => true,
            [b'%' | b';', ..] | [b'/', b'/', ..] => starts_word,
            _ => false,
        };
        match is_mark.then(|| end_of_name(bytes, at)) {
            Some(None) => return at,
            Some(Some(end)) => from = end,
            None => from = at + 1,
        }
    }
    bytes.len()
}

/// Most files have no mark at all, so this tests many bytes at a time without a branch.
fn next_mark(bytes: &[u8]) -> Option<usize> {
    const STEP: usize = 64;
    let is_mark = |byte: &u8| (*byte == b'#') | (*byte == b'%') | (*byte == b'/') | (*byte == b';');
    let has_mark = |chunk: &[u8]| chunk.iter().fold(false, |any, byte| any | is_mark(byte));
    let start = STEP * bytes.chunks(STEP).position(has_mark)?;
    bytes[start..].iter().position(is_mark).map(|len| start + len)
}

/// Where the name ends that holds this `mark`, if the line goes on with a facet or with `endsolid`. In
/// `solid part #1 facet normal 0 0 1`, the mark starts no comment.
fn end_of_name(bytes: &[u8], mark: usize) -> Option<usize> {
    let is_line_end = |byte: &u8| matches!(byte, b'\n' | b'\r');
    let opens_name = |word: &[u8]| starts_with(word, "solid") || starts_with(word, "endsolid");
    // Each word comes with the blank after it, so the search ends with the line and reads no further.
    let before = bytes[..mark].split_inclusive(|&byte| is_blank(byte)).rev();
    let mut before = before.take_while(|word| !word.last().is_some_and(is_line_end));
    let keyword = before.find(|word| opens_name(word) || starts_with(word, "facet"))?;
    let mut after = opens_name(keyword).then(|| words(bytes, lines::at(bytes, mark).text))?;
    loop {
        let word = after.next()?;
        let mut rest = after.clone().map(|word| word.of(bytes));
        let starts_facet = is_one_of(word.of(bytes), &["facet"])
            && rest.next().is_some_and(|next| {
                starts_with(next, "outer") || rest.next().and_then(parse_with_either_mark).is_some()
            });
        if starts_facet || is_one_of(word.of(bytes), &["endsolid"]) {
            return Some(word.start());
        }
    }
}
