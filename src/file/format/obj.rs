//! Wavefront OBJ: `v`, `vn` and `f` statements among others that pass through.

use std::sync::Arc;

use super::found::FoundNumber;
use super::{
    Cut, Found, Grammar, Medium, Opened, Outline, Request, Scanner, VectorKind, Window, placement,
};
use crate::file::fault::{Fault, quoted};
use crate::file::text::lines::{self, Line};
use crate::file::text::{Span, number, words};

pub fn open(head: Window, request: &Request) -> Opened {
    let grammar = Arc::new(Statements { turn_faces: request.turn_faces });
    let (bytes, mut outline) = (head.whole_lines(), Outline::of(Medium::TEXT));
    let header = lines::all(bytes)
        .take_while(|line| Statement::of_line(bytes, line.text) == Statement::Other);
    let comments = header.map(|line| line.text.trimmed(bytes).of(bytes));
    let comments = comments.filter(|text| text.starts_with(b"#"));
    outline.warnings.extend(placement::in_comments(comments, request));
    Opened::in_blocks(ObjCutter(grammar), outline)
}

struct ObjCutter(Arc<Statements>);

impl Scanner for ObjCutter {
    fn cut(&mut self, window: Window) -> Result<Cut, Fault> {
        let bytes = window.whole_lines();
        let end = lines::backwards(bytes).find(|&line| window.last || !content(bytes, line).1);
        Ok(Cut::at(end.map_or(0, |line| line.next), window, &self.0))
    }
}

/// A line without its comment, and whether a backslash joins the next line to it.
#[inline]
fn content(bytes: &[u8], line: Line) -> (Span, bool) {
    let start = line.text.start();
    if let Some(comment) = memchr::memchr(b'#', line.text.of(bytes)) {
        return (Span::new(start, start + comment), false);
    }
    let text = line.text.trimmed(bytes);
    let continued = text.of(bytes).ends_with(b"\\");
    (Span::new(start, text.end() - usize::from(continued)), continued)
}

#[derive(Clone, Copy, PartialEq)]
enum Statement {
    Vector(VectorKind),
    Face,
    Other,
}

impl Statement {
    fn of(keyword: &[u8]) -> Self {
        match keyword {
            b"v" | b"V" => Self::Vector(VectorKind::Point),
            b"vn" | b"VN" | b"Vn" => Self::Vector(VectorKind::Normal),
            b"f" | b"F" | b"fo" => Self::Face,
            _ => Self::Other,
        }
    }

    fn of_line(bytes: &[u8], line: Span) -> Self {
        words(bytes, line).next().map_or(Self::Other, |keyword| Self::of(keyword.of(bytes)))
    }
}

struct Statements {
    turn_faces: bool,
}

impl Grammar for Statements {
    fn find(&self, bytes: &mut [u8], found: &mut Found) -> Result<(), Fault> {
        let (mut lines, mut parts) = (lines::all(bytes).peekable(), Vec::new());
        while let Some(line) = lines.next() {
            let (text, mut continued) = content(bytes, line);
            parts.clear();
            parts.extend(words(bytes, text));
            // A path or a name may end in a backslash, which must not hide the vertex after it.
            while continued
                && let Some(line) =
                    lines.next_if(|line| Statement::of_line(bytes, line.text) == Statement::Other)
            {
                let text;
                (text, continued) = content(bytes, line);
                parts.extend(words(bytes, text));
            }
            if let Some((&keyword, arguments)) = parts.split_first() {
                self.statement(bytes, keyword, arguments, found)?;
            }
        }
        Ok(())
    }
}

impl Statements {
    fn statement(
        &self,
        bytes: &[u8],
        keyword: Span,
        arguments: &[Span],
        found: &mut Found,
    ) -> Result<(), Fault> {
        let fault = |message: String| Err(Fault::at(keyword.start(), message));
        match Statement::of(keyword.of(bytes)) {
            Statement::Vector(attribute) => {
                let &[x, y, z, ref rest @ ..] = arguments else {
                    return fault(format!(
                        "{} has {} of its 3 numbers",
                        quoted(keyword.of(bytes)),
                        arguments.len()
                    ));
                };
                if rest.iter().any(|word| Statement::of(word.of(bytes)) != Statement::Other) {
                    return fault("two statements share this line".into());
                }
                let read =
                    |span| number::read(bytes, span).map(|value| FoundNumber::real(span, value));
                found.vector(attribute, [read(x)?, read(y)?, read(z)?]);
            }
            Statement::Face => {
                let is_corner = |word: &[u8]| {
                    word.iter().all(|byte| matches!(byte, b'0'..=b'9' | b'/' | b'-' | b'+'))
                };
                if let Some(word) =
                    arguments.iter().map(|span| span.of(bytes)).find(|word| !is_corner(word))
                {
                    return fault(format!(
                        "{} is no corner of a face, such as 7 or 7/2/5",
                        quoted(word)
                    ));
                }
                if arguments.len() < 3
                    && !bytes[keyword.end()..].iter().any(|byte| b"\r\n".contains(byte))
                {
                    return fault("the file ends within a face".into());
                }
                found.faces += 1;
                if self.turn_faces {
                    found.turn_polygon(arguments, 1);
                }
            }
            Statement::Other if is_damaged(keyword.of(bytes)) => {
                return fault(format!(
                    "{} does not begin an OBJ statement",
                    quoted(keyword.of(bytes))
                ));
            }
            Statement::Other => {}
        }
        Ok(())
    }
}

/// Whether an unknown keyword is a stray number, or one of ours with something stuck to it. To pass
/// either through would leave geometry untransformed.
fn is_damaged(keyword: &[u8]) -> bool {
    let letters = keyword
        .split(|&byte| !byte.is_ascii_alphabetic() && byte != b'_')
        .find(|run| !run.is_empty());
    matches!(keyword[0], b'0'..=b'9' | b'-' | b'+' | b'.')
        || letters.is_some_and(|run| Statement::of(run) != Statement::Other)
}
