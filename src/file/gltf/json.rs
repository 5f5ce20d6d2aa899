//! JSON values that know where they stand in their document.
//!
//! A value is a slice of the document's text, and is parsed only when it is asked for. So what we do not know is never
//! taken apart, an edit can replace just a value's own characters, and an error can give its JSON path.

use std::collections::BTreeMap;
use std::ops::Range;

use jiter::{Jiter, JiterError, JiterErrorType, JsonErrorType};

use super::Result;
use crate::file::fault::quoted;
use crate::file::{Error, Place};

/// A value of any type.
#[derive(Clone, Copy)]
pub struct Json<'a> {
    document: &'a str,
    pub text: &'a str,
}

/// An object, with its members found.
pub struct Object<'a> {
    pub json: Json<'a>,
    members: BTreeMap<String, Json<'a>>,
}

impl<'a> Json<'a> {
    /// Checks the syntax of a whole document, and returns its outermost value.
    pub fn parse(document: &'a str) -> Result<Self> {
        // Some writers begin with a byte-order mark, or pad a GLB's chunk with zeros.
        let all =
            Self { document, text: document.trim_start_matches('\u{feff}').trim_end_matches('\0') };
        let mut parser = all.parser();
        all.next_value(&mut parser).and_then(|value| parser.finish().map(|()| value)).map_err(
            |error| {
                let place = Place::FIRST_LINE
                    .after(&all.text.as_bytes()[..error.index.min(all.text.len())]);
                match error.error_type {
                    JiterErrorType::JsonError(JsonErrorType::RecursionLimitExceeded) => {
                        Error::at(place, "the JSON is nested deeper than the limit of 200")
                    }
                    cause => Error::at(place, &format!("the JSON is malformed: {cause}")),
                }
            },
        )
    }

    /// Its bytes in the document.
    pub fn span(self) -> Range<usize> {
        let start = self.text.as_ptr().addr() - self.document.as_ptr().addr();
        start..start + self.text.len()
    }

    fn parser(self) -> Jiter<'a> {
        Jiter::new(self.text.as_bytes())
    }

    /// The value that comes next for a parser of this text.
    fn next_value(self, parser: &mut Jiter) -> Result<Self, JiterError> {
        let kind = parser.peek()?;
        let start = parser.current_index();
        parser.known_skip(kind)?;
        Ok(Self { text: &self.text[start..parser.current_index()], ..self })
    }

    /// Of members with the same key, the last counts, as it does for viewers.
    fn parse_object(self) -> Result<Object<'a>, JiterError> {
        let (mut parser, mut members) = (self.parser(), BTreeMap::new());
        let mut next = parser.next_object()?.map(String::from);
        while let Some(key) = next {
            members.insert(key, self.next_value(&mut parser)?);
            next = parser.next_key()?.map(String::from);
        }
        Ok(Object { json: self, members })
    }

    fn parse_array(self) -> Result<Vec<Self>, JiterError> {
        let (mut parser, mut items) = (self.parser(), Vec::new());
        let mut next = parser.next_array()?;
        while next.is_some() {
            items.push(self.next_value(&mut parser)?);
            next = parser.array_step()?;
        }
        Ok(items)
    }

    pub fn object(self) -> Result<Object<'a>> {
        self.parse_object().map_err(|_| self.is_not("an object"))
    }

    pub fn items(self) -> Result<Vec<Self>> {
        self.parse_array().map_err(|_| self.is_not("an array"))
    }

    pub fn string(self) -> Result<String> {
        self.parser().next_str().map(String::from).map_err(|_| self.is_not("a string"))
    }

    pub fn boolean(self) -> Result<bool> {
        self.text.parse().map_err(|_| self.is_not("true or false"))
    }

    pub fn number(self) -> Result<f64> {
        let number = self.text.parse().ok().filter(|number: &f64| number.is_finite());
        number.ok_or_else(|| self.is_not("a finite number"))
    }

    pub fn numbers<const N: usize>(self) -> Result<[f64; N]> {
        let numbers = self.items()?.into_iter().map(Self::number).collect::<Result<Vec<_>>>()?;
        numbers.try_into().map_err(|_| self.is_not(&format!("{N} numbers")))
    }

    /// A count, a size or an offset. The limit keeps their products within 64 bits.
    pub fn whole(self) -> Result<u64> {
        let is_whole = |number: &f64| number.fract() == 0.0 && (0.0..=1e15).contains(number);
        let number = self.number().ok().filter(is_whole);
        number.map(|it| it as u64).ok_or_else(|| self.is_not("a whole number from 0 to 1e15"))
    }

    /// An index into the array that is called `array`, and has `len` items.
    pub fn index(self, array: &str, len: usize) -> Result<usize> {
        match self.whole()? {
            index if index < len as u64 => Ok(index as usize),
            index => Err(self.fault(format!("it names {array}[{index}], but there are {len}"))),
        }
    }

    /// Such as `meshes[0].primitives[2].indices`. This searches the document, so it is for messages alone.
    pub fn path(self) -> String {
        let (mut path, mut outer) = (String::new(), Self::parse(self.document).ok());
        let holds_self = |value: &Self| value.span().contains(&self.span().start);
        while let Some(value) = outer.take().filter(|value| value.span() != self.span()) {
            if let Ok(object) = value.parse_object() {
                if let Some((key, member)) = object.members().find(|(_, it)| holds_self(it)) {
                    path.extend([".", key]);
                    outer = Some(member);
                }
            } else if let Ok(items) = value.parse_array()
                && let Some(index) = items.iter().position(holds_self)
            {
                path += &format!("[{index}]");
                outer = Some(items[index]);
            }
        }
        path.strip_prefix('.').map_or_else(|| "the JSON".into(), String::from)
    }

    pub fn fault(self, message: impl AsRef<str>) -> Error {
        Error::content(format!("{}: {}", self.path(), message.as_ref()))
    }

    pub fn is_not(self, expected: &str) -> Error {
        self.fault(format!("it must be {expected}, not {}", quoted(self.text.as_bytes())))
    }
}

impl<'a> Object<'a> {
    /// In the order of their keys.
    pub fn members(&self) -> impl Iterator<Item = (&str, Json<'a>)> {
        self.members.iter().map(|(key, value)| (key.as_str(), *value))
    }

    /// A member that is `null` counts as absent, as it does for viewers.
    pub fn get(&self, key: &str) -> Option<Json<'a>> {
        self.members.get(key).copied().filter(|it| it.text != "null")
    }

    pub fn required(&self, key: &str) -> Result<Json<'a>> {
        self.get(key).ok_or_else(|| self.json.fault(format!("it has no `{key}`")))
    }

    /// What `read` makes of a member, if that is there.
    pub fn read<T>(
        &self,
        key: &str,
        read: impl FnOnce(Json<'a>) -> Result<T>,
    ) -> Result<Option<T>> {
        self.get(key).map(read).transpose()
    }

    /// The items of an array that may be absent.
    pub fn items(&self, key: &str) -> Result<Vec<Json<'a>>> {
        self.read(key, Json::items).map(Option::unwrap_or_default)
    }

    /// What `read` makes of each object in an array that may be absent.
    pub fn each<T>(&self, key: &str, mut read: impl FnMut(Self) -> Result<T>) -> Result<Vec<T>> {
        self.items(key)?.into_iter().map(|item| read(item.object()?)).collect()
    }

    pub fn extension(&self, name: &str) -> Result<Option<Self>> {
        let extensions = self.read("extensions", Json::object)?;
        extensions.map_or(Ok(None), |extensions| extensions.read(name, Json::object))
    }
}
