//! ASCII STL: keywords in any letter case, laid out on lines in any way.

use std::iter::Peekable;
use std::sync::Arc;

use super::tokens::{Tokens, tokens};
use crate::file::fault::{Fault, quoted};
use crate::file::format::found::FoundNumber;
use crate::file::format::{
    Cut, Found, Grammar, Medium, Opened, Outline, Request, Scanner, VectorKind, Window, placement,
};
use crate::file::text::{Span, is_one_of, lines, number, starts_with};

fn all_tokens(bytes: &[u8]) -> Tokens<'_> {
    tokens(bytes, Span::new(0, bytes.len()))
}

/// Whether a file is this format by its keywords, whatever sticks to its name or pads it.
pub fn has_facets(head: &[u8]) -> bool {
    /// A binary file's header ends before this, and may hold any words.
    const BINARY_HEADER: usize = 84;
    let mut words = all_tokens(&head[..head.len().min(4096)]);
    let has = |names: &[&str], from: usize| {
        words.clone().any(|word| word.end() > from && is_one_of(word.of(head), names))
    };
    has(&["vertex"], 0)
        && has(&["loop", "outerloop"], 0)
        && has(&["vertex", "facet", "endfacet", "endsolid"], BINARY_HEADER)
        && words.next().is_some_and(|word| starts_with(word.of(head), "solid"))
}

pub fn open(head: Window, request: &Request) -> Result<Opened, Fault> {
    let first = all_tokens(head.bytes).next().unwrap_or_default();
    if !starts_with(first.of(head.bytes), "solid") {
        return Err(Fault::at(first.start(), "this is no STL: as text it must begin with `solid`"));
    }
    let grammar = Arc::new(Solids { turn_faces: request.turn_faces });
    let (bytes, mut outline) = (head.bytes, Outline::of(Medium::TEXT));
    let facet = all_tokens(bytes).find(|word| is_one_of(word.of(bytes), &["facet"]));
    let above = &bytes[..facet.map_or(bytes.len(), Span::start)];
    let comments = lines::all(above).map(|line| {
        let start = tokens(above, line.text).last().map_or(line.text.start(), Span::end);
        &above[start..line.text.end()]
    });
    outline.warnings.extend(placement::in_comments(comments, request));
    let name = tokens(above, lines::at(above, first.start()).text).last().unwrap_or(first);
    outline.warnings.extend(placement::in_title(&above[first.start()..name.end()], request));
    Ok(Opened::in_blocks(TextStlCutter { grammar, closed: false }, outline))
}

struct TextStlCutter {
    grammar: Arc<Solids>,
    /// Whether the last line with any words had `endsolid`.
    closed: bool,
}

impl Scanner for TextStlCutter {
    fn cut(&mut self, window: Window) -> Result<Cut, Fault> {
        let bytes = window.whole_lines();
        let words = |line: Span| tokens(bytes, line).map(|word| word.of(bytes));
        let end = lines::backwards(bytes).find(|line| {
            let last_two = words(line.text).fold([&b""[..]; 2], |[_, before], word| [before, word]);
            let ends_facet = is_one_of(last_two[1], &["endfacet"])
                || is_one_of(&last_two.concat(), &["endfacet"]);
            // The next solid may start on the line that ends this one.
            let ends_solid =
                words(line.text).next().is_some_and(|word| starts_with(word, "endsolid"))
                    && !words(line.text).any(|word| is_one_of(word, &["facet"]));
            window.last || ends_facet || ends_solid
        });
        let block = &bytes[..end.map_or(0, |line| line.next)];
        let has_words = |line: Span| words(line).next().is_some();
        if let Some(line) = lines::backwards(block).find(|line| has_words(line.text)) {
            let following = words(line.text).skip(1).chain([&b""[..]]);
            self.closed = words(line.text).zip(following).any(|(word, next)| {
                starts_with(word, "endsolid")
                    || is_one_of(word, &["end"]) && !is_one_of(next, &["facet", "loop"])
            });
        }
        if window.bytes.is_empty() && !self.closed {
            return Err(Fault::at(
                0,
                "the file ends without `endsolid`, so it may have been cut short",
            ));
        }
        Ok(Cut::at(block.len(), window, &self.grammar))
    }
}

struct Solids {
    turn_faces: bool,
}

impl Grammar for Solids {
    fn find(&self, bytes: &mut [u8], found: &mut Found) -> Result<(), Fault> {
        let mut reader = FacetReader { bytes, words: all_tokens(bytes).peekable() };
        let mut corners = Vec::new();
        while let Some(word) = reader.words.next() {
            if is_one_of(word.of(bytes), &["facet"]) {
                self.facet(&mut reader, &mut corners, found)?;
            } else if is_one_of(word.of(bytes), &["end", "color"])
                // A name may stick to its keyword.
                || ["solid", "endsolid"].iter().any(|keyword| starts_with(word.of(bytes), keyword))
            {
                reader.skip_name(word);
            } else {
                return Err(reader.unexpected(Some(word), "`facet` or `endsolid`"));
            }
        }
        Ok(())
    }
}

impl Solids {
    fn facet(
        &self,
        reader: &mut FacetReader,
        corners: &mut Vec<[FoundNumber; 3]>,
        found: &mut Found,
    ) -> Result<(), Fault> {
        if reader.accept("normal") {
            found.vector(VectorKind::Normal, reader.vector()?);
        }
        reader.expect_pair("outerloop", ["outer", "loop"])?;
        corners.clear();
        while reader.accept("vertex") {
            corners.push(reader.vector()?);
        }
        if corners.len() < 3 {
            reader.expect("vertex")?;
        }
        reader.expect_pair("endloop", ["end", "loop"])?;
        reader.expect_pair("endfacet", ["end", "facet"])?;

        found.faces += 1;
        for (index, place) in corners.iter().enumerate() {
            let source = if self.turn_faces && index > 0 { corners.len() - index } else { index };
            found.vector_to(VectorKind::Point, corners[source], place.map(|number| number.span));
        }
        Ok(())
    }
}

struct FacetReader<'a> {
    bytes: &'a [u8],
    words: Peekable<Tokens<'a>>,
}

impl FacetReader<'_> {
    fn accept(&mut self, keyword: &str) -> bool {
        self.words.next_if(|word| is_one_of(word.of(self.bytes), &[keyword])).is_some()
    }

    fn expect(&mut self, keyword: &str) -> Result<(), Fault> {
        if self.accept(keyword) {
            return Ok(());
        }
        let word = self.words.next();
        Err(self.unexpected(word, &format!("`{keyword}`")))
    }

    /// Two words, `joined` or apart.
    fn expect_pair(&mut self, joined: &str, [first, second]: [&str; 2]) -> Result<(), Fault> {
        if self.accept(joined) {
            return Ok(());
        }
        if self.accept(first) {
            return self.expect(second);
        }
        let word = self.words.next();
        Err(self.unexpected(word, &format!("`{first} {second}`")))
    }

    fn vector(&mut self) -> Result<[FoundNumber; 3], Fault> {
        let mut read = || match self.words.next() {
            Some(span) => Ok(FoundNumber::real(span, number::read(self.bytes, span)?)),
            None => Err(self.unexpected(None, "a number")),
        };
        Ok([read()?, read()?, read()?])
    }

    /// Skips the rest of the line of `keyword`, but no facet that shares it.
    fn skip_name(&mut self, keyword: Span) {
        let mut end = keyword.end();
        while let Some(&word) = self.words.peek() {
            let new_line = memchr::memchr2(b'\n', b'\r', &self.bytes[end..word.start()]).is_some();
            let is = |word: Span, names: &[&str]| is_one_of(word.of(self.bytes), names);
            if new_line
                || is(word, &["facet"])
                    && self
                        .words
                        .clone()
                        .nth(1)
                        .is_some_and(|next| is(next, &["normal", "outer", "outerloop"]))
            {
                return;
            }
            end = word.end();
            self.words.next();
        }
    }

    fn unexpected(&self, word: Option<Span>, wanted: &str) -> Fault {
        match word {
            Some(word) => Fault::at(
                word.start(),
                format!("{} stands where {wanted} must", quoted(word.of(self.bytes))),
            ),
            None => Fault::at(
                self.bytes.len(),
                format!("the file ends within a facet, before {wanted}"),
            ),
        }
    }
}
