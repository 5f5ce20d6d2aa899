//! Text at the level of bytes: encodings, lines, words and numbers.

pub mod encoding;
pub mod escape;
pub mod lines;
pub mod number;
pub mod print;

/// A range of a block's bytes. Blocks are far below 4 GiB.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Span {
    start: u32,
    end: u32,
}

impl Span {
    pub const EMPTY: Self = Self { start: 0, end: 0 };

    pub fn new(start: usize, end: usize) -> Self {
        Self { start: start as u32, end: end as u32 }
    }

    pub fn start(self) -> usize {
        self.start as usize
    }

    pub fn end(self) -> usize {
        self.end as usize
    }

    pub fn is_empty(self) -> bool {
        self.start == self.end
    }

    pub fn of(self, bytes: &[u8]) -> &[u8] {
        &bytes[self.start()..self.end()]
    }

    /// Without blanks at either end.
    pub fn trimmed(mut self, bytes: &[u8]) -> Self {
        while !self.is_empty() && is_blank(bytes[self.start()]) {
            self.start += 1;
        }
        while !self.is_empty() && is_blank(bytes[self.end() - 1]) {
            self.end -= 1;
        }
        self
    }
}

/// White space, and the NUL and Ctrl-Z that some writers pad a file with.
pub fn is_blank(byte: u8) -> bool {
    byte <= b' ' && matches!(byte, b' ' | b'\t'..=b'\r' | 0 | 0x1A)
}

/// Whether `word` is one of `names`, in any letter case.
pub fn is_one_of(word: &[u8], names: &[&str]) -> bool {
    names.iter().any(|name| word.eq_ignore_ascii_case(name.as_bytes()))
}

/// Whether `word` begins with `start`, in any letter case.
pub fn starts_with(word: &[u8], start: &str) -> bool {
    word.get(..start.len()).is_some_and(|word| word.eq_ignore_ascii_case(start.as_bytes()))
}

/// Whether a comment starts here. A spreadsheet's `#DIV/0!` or `#N/A` is a bad cell and no comment.
pub fn starts_comment(text: &[u8]) -> bool {
    match text {
        [b'#', rest @ ..] => {
            let is_of_code = |byte: &&u8| byte.is_ascii_uppercase() || b"/0".contains(byte);
            let (code, after) = rest.split_at(rest.iter().take_while(is_of_code).count());
            !matches!((code, after), (b"N/A" | b"NV", _) | ([_, ..], [b'!' | b'?', ..]))
        }
        [b'%', ..] | [b'/', b'/', ..] => true,
        _ => false,
    }
}

/// The runs of bytes between blanks.
#[derive(Clone)]
pub struct Words<'a> {
    bytes: &'a [u8],
    at: usize,
}

pub fn words(bytes: &[u8], within: Span) -> Words<'_> {
    Words { bytes: &bytes[..within.end()], at: within.start() }
}

impl Iterator for Words<'_> {
    type Item = Span;

    #[inline]
    fn next(&mut self) -> Option<Span> {
        let start = self.at + self.bytes[self.at..].iter().position(|&byte| !is_blank(byte))?;
        let rest = &self.bytes[start..];
        self.at = start + rest.iter().position(|&byte| is_blank(byte)).unwrap_or(rest.len());
        Some(Span::new(start, self.at))
    }
}
