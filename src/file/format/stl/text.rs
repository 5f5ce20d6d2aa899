//! ASCII STL: keywords in any letter case, laid out on lines in any way.

use std::iter::Peekable;
use std::sync::Arc;

use crate::file::fault::{Fault, quoted};
use crate::file::format::found::Number;
use crate::file::format::{
    Attribute, Cut, Found, Grammar, Medium, Opened, Outline, Request, Scanner, Window,
};
use crate::file::text::{Span, Words, is_one_of, lines, number, words};

pub fn open(head: Window, request: &Request) -> Result<Opened, Fault> {
    let first = words(head.bytes, Span::new(0, head.bytes.len())).next().unwrap_or_default();
    if !is_one_of(first.of(head.bytes), &["solid"]) {
        return Err(Fault::at(first.start(), "this is no STL: as text it must begin with `solid`"));
    }
    let grammar = Arc::new(Solids { turn_faces: request.turn_faces });
    Ok(Opened {
        scanner: Box::new(Cutter { grammar, closed: false }),
        outline: Outline::of(Medium::TEXT),
    })
}

struct Cutter {
    grammar: Arc<Solids>,
    /// Whether the last line with any words had `endsolid`.
    closed: bool,
}

impl Scanner for Cutter {
    fn cut(&mut self, window: Window) -> Result<Cut, Fault> {
        let bytes = window.whole_lines();
        let is = |word: Option<Span>, names: &[&str]| {
            word.is_some_and(|word| is_one_of(word.of(bytes), names))
        };
        let end = lines::backwards(bytes).find(|line| {
            let words = || words(bytes, line.text);
            // The next solid may start on the line that ends this one.
            let ends_solid = || {
                is(words().next(), &["endsolid"]) && !words().any(|word| is(Some(word), &["facet"]))
            };
            window.last || is(words().last(), &["endfacet"]) || ends_solid()
        });
        let block = &bytes[..end.map_or(0, |line| line.next)];
        if let Some(line) =
            lines::backwards(block).find(|line| !line.text.trimmed(bytes).is_empty())
        {
            self.closed = words(bytes, line.text).any(|word| is(Some(word), &["endsolid", "end"]));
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
    fn find(&self, bytes: &[u8], found: &mut Found) -> Result<(), Fault> {
        let mut reader =
            Reader { bytes, words: words(bytes, Span::new(0, bytes.len())).peekable() };
        let mut corners = Vec::new();
        while let Some(word) = reader.words.next() {
            if is_one_of(word.of(bytes), &["facet"]) {
                self.facet(&mut reader, &mut corners, found)?;
            } else if is_one_of(word.of(bytes), &["solid", "endsolid", "end", "color"]) {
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
        reader: &mut Reader,
        corners: &mut Vec<[Number; 3]>,
        found: &mut Found,
    ) -> Result<(), Fault> {
        if reader.accept("normal") {
            found.vector(Attribute::Normal, reader.vector()?);
        }
        reader.expect("outer")?;
        reader.expect("loop")?;
        corners.clear();
        while reader.accept("vertex") {
            corners.push(reader.vector()?);
        }
        if corners.len() < 3 {
            reader.expect("vertex")?;
        }
        reader.expect("endloop")?;
        reader.expect("endfacet")?;

        found.faces += 1;
        for (index, place) in corners.iter().enumerate() {
            let source = if self.turn_faces && index > 0 { corners.len() - index } else { index };
            found.vector_to(Attribute::Point, corners[source], place.map(|number| number.span));
        }
        Ok(())
    }
}

struct Reader<'a> {
    bytes: &'a [u8],
    words: Peekable<Words<'a>>,
}

impl Reader<'_> {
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

    fn vector(&mut self) -> Result<[Number; 3], Fault> {
        let mut read = || match self.words.next() {
            Some(span) => Ok(Number::real(span, number::read(self.bytes, span)?)),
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
                    && self.words.clone().nth(1).is_some_and(|next| is(next, &["normal", "outer"]))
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
