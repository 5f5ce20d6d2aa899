//! The lines above the first row: comments, a title, a count and the names of the columns.

use super::columns::Columns;
use super::fields::{Kind, Separator, fields};
use crate::file::fault::{Fault, quoted};
use crate::file::text::number::parse_with_either_mark;
use crate::file::text::{Span, is_blank, is_one_of, lines, starts_comment};

#[derive(Default)]
pub struct Preamble {
    /// Where the first row starts.
    pub len: usize,
    pub count: Option<u64>,
    /// The last line that names x, y and z.
    header: Option<Span>,
    /// The other lines of words, and the other comments.
    titles: Vec<Span>,
    comments: Vec<Span>,
}

impl Preamble {
    pub fn of(bytes: &[u8]) -> Result<Self, Fault> {
        let mut preamble = Self::default();
        let mut rows_follow = false;
        for line in lines::all(bytes) {
            let text = line.text.of(bytes);
            let names_point = || !has_three_numbers(text) && Columns::has_point(&loose_names(text));
            match Kind::of(text) {
                Kind::Blank => {}
                Kind::Count(count) if preamble.count.is_none_or(|earlier| earlier == 0) => {
                    preamble.count = Some(count)
                }
                Kind::Comment if !rows_follow && names_point() => preamble.header = Some(line.text),
                Kind::Comment => preamble.comments.push(line.text),
                Kind::Row if is_another_format(text) => {
                    let message = format!(
                        "{} begins another format, not rows of points; see --format",
                        quoted(text)
                    );
                    return Err(Fault::at(line.text.start(), message));
                }
                Kind::Row if !rows_follow && names_point() && is_header(text) => {
                    (preamble.header, rows_follow) = (Some(line.text), true)
                }
                Kind::Row if !rows_follow && is_title(text) => preamble.titles.push(line.text),
                Kind::Row if rows_follow && loose_words(text).all(is_unit) => {}
                Kind::Row | Kind::Count(_) => break,
            }
            preamble.len = line.next;
        }
        Ok(preamble)
    }

    pub fn is_prose(&self) -> bool {
        !self.titles.is_empty() && self.header.is_none() && self.count.is_none()
    }

    /// The columns that the header names, given the first row. None where there is no header.
    pub fn columns(
        &self,
        bytes: &[u8],
        row: Span,
        separator: Separator,
    ) -> Result<Option<Columns>, Fault> {
        let width = filled_width(fields(bytes, row, separator).map(Span::is_empty));
        let unclear = |line: Span, why: String| {
            Fault::at(line.start(), format!("{why}; name the columns with --columns"))
        };
        let Some(header) = self.header else {
            let mut lines =
                self.titles.iter().chain(self.comments.last().filter(|_| width > 3)).copied();
            return match lines.find(|&line| names_other_columns(bytes, line, separator, width)) {
                Some(title) => Err(unclear(
                    title,
                    format!("the header {} does not name x, y and z", quoted(title.of(bytes))),
                )),
                None => Ok(None),
            };
        };
        let names = header_names(bytes, header, separator);
        let before_x = names.iter().take_while(|name| !name.eq_ignore_ascii_case("x")).last();
        let may_lead = width == 3 || before_x.is_none_or(|word| is_joining(word));
        let named = filled_width(names.iter().map(String::is_empty));
        let is_comment = Kind::of(header.of(bytes)) == Kind::Comment;
        let columns = Columns::named(names).map_err(|why| unclear(header, why));
        let leading = columns.as_ref().is_ok_and(|columns| columns.vectors[0].1 == [0, 1, 2]);
        // More fields than names may be decimal commas, or row labels as R writes them.
        let may_be_shifted = separator == Separator::Byte(b',') || row.of(bytes).starts_with(b"\"");
        let fits = named == width
            || if named > width {
                !is_comment && separator != Separator::Blanks
            } else {
                leading && !may_be_shifted
            };
        if fits {
            columns.map(Some)
        } else if is_comment && may_lead && is_sentence(&loose_names(header.of(bytes))) {
            Ok(None)
        } else {
            Err(unclear(
                header,
                format!("the header names {named} columns, but the first row has {width}"),
            ))
        }
    }
}

/// The number of fields, not counting empty ones at the end.
fn filled_width(empty: impl Iterator<Item = bool>) -> usize {
    empty.enumerate().filter(|(_, empty)| !empty).last().map_or(0, |(last, _)| last + 1)
}

/// The words of a line, whatever separates them.
fn loose_words(line: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    line.split(|&byte| is_blank(byte) || b",;\"".contains(&byte)).filter(|word| !word.is_empty())
}

fn loose_names(line: &[u8]) -> Vec<String> {
    names(loose_words(line).filter(|word| {
        !matches!(word[0], b'(' | b'[') && word.iter().any(u8::is_ascii_alphanumeric)
    }))
}

fn names<'a>(words: impl Iterator<Item = &'a [u8]>) -> Vec<String> {
    words.map(|word| String::from_utf8_lossy(word).into_owned()).collect()
}

/// The names without a comment's mark or a label such as `Columns:`.
fn header_names(bytes: &[u8], header: Span, separator: Separator) -> Vec<String> {
    let text = header.of(bytes);
    let after_label = text.iter().position(|&byte| byte == b':').map(|colon| colon + 1);
    let start = after_label
        .filter(|&start| Columns::has_point(&loose_names(&text[start..])))
        .unwrap_or_else(|| {
            let marks = text.iter().take_while(|byte| b"#%/ ".contains(byte)).count();
            if Kind::of(text) == Kind::Comment { marks } else { 0 }
        });
    let header = Span::new(header.start() + start, header.end());
    let mut strict = names(fields(bytes, header, separator).map(|field| field.of(bytes)));
    if separator == Separator::Blanks {
        strict.retain(|name| !name.starts_with(['(', '[']));
    }
    // A header may be separated otherwise than its rows, and is then one field.
    let is_split = strict.len() > 1 && separator != Separator::Blanks;
    if is_split || Columns::has_point(&strict) { strict } else { loose_names(header.of(bytes)) }
}

/// Whether a line that mentions x, y and z does so as a header, and not as a title would.
fn is_header(line: &[u8]) -> bool {
    let separated = line.iter().any(|byte| b",;\t".contains(byte));
    let names = loose_names(line);
    !is_sentence(&names) || separated && !line.windows(2).any(|pair| pair == b", ")
}

/// Whether names read as prose: they have a word that joins others.
fn is_sentence(names: &[String]) -> bool {
    names.iter().any(|name| is_joining(name))
}

fn is_joining(word: &str) -> bool {
    is_one_of(
        word.as_bytes(),
        &["and", "are", "as", "for", "from", "in", "is", "of", "the", "with"],
    )
}

fn is_unit(word: &[u8]) -> bool {
    let bare: Vec<u8> = word.iter().copied().filter(|byte| !b"()[]".contains(byte)).collect();
    is_one_of(&bare, &["-", "m", "cm", "mm", "km", "in", "ft", "s", "deg"])
}

/// Whether a line is one of PLY, OFF, OBJ or an ESRI grid, whose other lines could pass for rows.
fn is_another_format(line: &[u8]) -> bool {
    let first = loose_words(line).next().unwrap_or_default();
    is_one_of(line.trim_ascii(), &["ply", "off", "coff", "noff"])
        || is_one_of(first, &["ncols"])
        || matches!(first, b"v" | b"mtllib")
}

/// Whether a title is really a header, of columns that may not begin with x, y and z.
fn names_other_columns(bytes: &[u8], title: Span, separator: Separator, width: usize) -> bool {
    let names = header_names(bytes, title, separator);
    let tabular =
        separator != Separator::Blanks && width > 3 && Kind::of(title.of(bytes)) != Kind::Comment;
    filled_width(names.iter().map(String::is_empty)) == width
        && (tabular || names.iter().any(|name| Columns::is_name(name)))
}

/// Whether a word is a number or a damaged one. Dates and times are neither.
fn is_numeric(word: &[u8]) -> bool {
    let lead = word.iter().find(|byte| byte.is_ascii_alphanumeric());
    let is_date =
        word.contains(&b':') || word.iter().filter(|byte| b"-/".contains(byte)).count() == 2;
    let is_bad_cell = word[0] == b'#' && !starts_comment(word);
    parse_with_either_mark(word).is_some()
        || is_bad_cell
        || is_one_of(word, &["na", "n/a", "null"])
        || lead.is_some_and(u8::is_ascii_digit) && !is_date
}

fn has_three_numbers(line: &[u8]) -> bool {
    let numeric: Vec<bool> = loose_words(line).map(is_numeric).collect();
    numeric.windows(3).any(|three| three == [true; 3])
}

/// Whether a line is too wordy to be a row with a mistake in it.
fn is_title(line: &[u8]) -> bool {
    let numbers = loose_words(line).filter(|word| is_numeric(word)).count();
    let others = loose_words(line).count() - numbers;
    let leads_with_number = loose_words(line).next().is_some_and(is_numeric);
    !has_three_numbers(line) && others >= if leads_with_number { 3 * numbers } else { numbers }
}
