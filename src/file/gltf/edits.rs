//! Changes to the JSON that leave its order, its spacing and all other characters as they are.

use std::ops::Range;

use super::Result;
use super::json::{Json, Object};
use crate::file::format_number;

/// A key, and its new value as JSON text. None removes the member.
pub type Change = (&'static str, Option<String>);

/// Pieces of a document, each with the text that takes its place. They do not overlap.
#[derive(Default)]
pub struct Edits(Vec<(Range<usize>, String)>);

impl Edits {
    pub fn replace(&mut self, value: Json, text: impl ToString) {
        let text = text.to_string();
        if text != value.text {
            self.0.push((value.span(), text));
        }
    }

    /// Changes members of an object, and adds new ones at its end. The others are left to further edits.
    pub fn change(&mut self, object: &Object, changes: &[Change]) {
        let (old, origin) = (object.json.text, object.json.span().start);
        let mut members: Vec<_> = object.members().collect();
        members.sort_by_key(|(_, value)| value.span().start);
        // Where the next member begins, with its comma, and whether one that stays comes before it.
        let (mut start, mut follows) = (origin + 1, false);
        for &(key, value) in &members {
            let change = changes.iter().find(|(changed, _)| *changed == key).map(|(_, text)| text);
            if change == Some(&None) {
                self.0.push((start..value.span().end, String::new()));
            } else {
                let label = &old[start - origin..value.span().start - origin];
                if let Some(rest) = label.trim_start().strip_prefix(',').filter(|_| !follows) {
                    self.0.push((start..value.span().start - rest.len(), String::new()));
                }
                change.into_iter().flatten().for_each(|text| self.replace(value, text));
                follows = true;
            }
            start = value.span().end;
        }
        for (key, text) in changes {
            if let Some(text) = text.as_ref().filter(|_| members.iter().all(|(old, _)| old != key))
            {
                let comma = if std::mem::replace(&mut follows, true) { "," } else { "" };
                self.0.push((start..start, format!("{comma}\"{key}\":{text}")));
            }
        }
    }

    /// Adds an item to an array, or a member to an object. Neither may be empty.
    pub fn append(&mut self, container: Json, text: &str) {
        let end = container.span().start + content_len(container.text);
        self.0.push((end..end, format!(",{text}")));
    }

    /// The new text, in pieces. The old `text` begins at `origin` in the document, and all edits lie within it.
    pub fn applied_to<'a>(&'a mut self, text: &'a str, origin: usize) -> Vec<&'a str> {
        self.0.sort_by_key(|(span, _)| (span.start, span.end));
        let (mut pieces, mut done) = (Vec::new(), 0);
        for (span, new) in &self.0 {
            pieces.extend([&text[done..span.start - origin], new]);
            done = span.end - origin;
        }
        pieces.push(&text[done..]);
        pieces
    }
}

/// The length of an array or an object without its closing bracket and the space before that.
fn content_len(container: &str) -> usize {
    container[..container.len() - 1].trim_end().len()
}

/// The text of a copy of `object`, after `changes`.
pub fn changed(object: &Object, changes: &[Change]) -> String {
    let mut edits = Edits::default();
    edits.change(object, changes);
    edits.applied_to(object.json.text, object.json.span().start).concat()
}

/// The text of an array of numbers. Where `old` has as many, the spacing stays, and so does each number that
/// `print` shows as the same.
pub fn numbers_text(
    old: Option<Json>,
    new: &[f64],
    print: impl Fn(f64) -> String,
) -> Result<String> {
    let items = old.map(Json::items).transpose()?.unwrap_or_default();
    let Some(old) = old.filter(|_| items.len() == new.len()) else {
        return Ok(list(new.iter().map(|&number| print(number))));
    };
    let (mut text, mut done) = (String::new(), 0);
    for (item, &number) in items.iter().zip(new) {
        let (start, printed) = (item.span().start - old.span().start, print(number));
        if printed != print(item.number()?) {
            text.extend([&old.text[done..start], &printed]);
            done = start + item.text.len();
        }
    }
    Ok(text + &old.text[done..])
}

/// The change that gives a member the numbers `new` in place of `old`, which may be its default.
pub fn new_numbers(
    object: &Object,
    key: &'static str,
    old: &[f64],
    new: &[f64],
) -> Result<Option<Change>> {
    if !new.iter().all(|number| number.is_finite()) {
        return Err(object.json.fault(format!("its new `{key}` is too large for a number")));
    }
    if old == new {
        return Ok(None);
    }
    Ok(Some((key, Some(numbers_text(object.get(key), new, format_number)?))))
}

/// The text of an array.
pub fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    format!("[{}]", items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(","))
}

/// The text of a new object, with the members that have a value.
pub fn new_object(members: &[Change]) -> String {
    let texts =
        members.iter().filter_map(|(key, text)| Some(format!("\"{key}\":{}", text.as_ref()?)));
    format!("{{{}}}", texts.collect::<Vec<_>>().join(","))
}

/// The change that gives a member this value.
pub fn set(key: &'static str, value: impl ToString) -> Change {
    (key, Some(value.to_string()))
}
