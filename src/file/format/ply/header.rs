//! The header of a PLY file, as it is written.

use crate::file::fault::{Fault, quoted};
use crate::file::format::{Endian, HEADER_LIMIT, Medium, Scalar, Window};
use crate::file::text::{Span, is_one_of, lines, words};

pub struct PlyHeader {
    /// Bytes before the first record.
    pub len: usize,
    pub medium: Medium,
    pub elements: Vec<PlyElement>,
    /// The lines that say nothing of the records, such as `comment` and `obj_info`.
    pub comments: Vec<Span>,
}

pub struct PlyElement {
    pub name: String,
    pub count: u64,
    pub properties: Vec<Property>,
    /// Where its line starts.
    pub offset: usize,
}

pub struct Property {
    pub name: String,
    pub scalar: Scalar,
    /// The type of a list's count.
    pub list: Option<Scalar>,
    /// Where the name of `scalar` stands.
    pub type_name: Span,
}

impl PlyElement {
    pub fn is(&self, names: &[&str]) -> bool {
        is_one_of(self.name.as_bytes(), names)
    }

    pub fn is_vertex(&self) -> bool {
        self.is(&["vertex", "vertices"])
    }

    pub fn is_face(&self) -> bool {
        self.is(&["face", "faces"])
    }

    pub fn is_strips(&self) -> bool {
        self.is(&["tristrips"])
    }

    pub fn connects_vertices(&self) -> bool {
        self.is_face() || self.is_strips() || self.is(&["edge", "edges"])
    }

    pub fn lists(&self) -> impl Iterator<Item = &Property> {
        self.properties.iter().filter(|property| property.list.is_some())
    }

    /// The name of each property, but none for a list.
    pub fn scalar_names(&self) -> Vec<String> {
        let name =
            |property: &Property| property.list.map_or(property.name.clone(), |_| String::new());
        self.properties.iter().map(name).collect()
    }

    /// The indices of the properties that have one of these names.
    pub fn find(&self, names: &[&str]) -> Vec<usize> {
        let named = |index: &usize| is_one_of(self.properties[*index].name.as_bytes(), names);
        (0..self.properties.len()).filter(named).collect()
    }

    /// Bytes in a binary record, unless it has a list.
    pub fn stride(&self) -> Option<usize> {
        self.properties
            .iter()
            .map(|property| property.list.is_none().then(|| property.scalar.size()))
            .sum()
    }

    pub fn fault(&self, message: &str) -> Fault {
        Fault::at(self.offset, format!("element {} {message}", quoted(self.name.as_bytes())))
    }
}

pub fn parse(head: Window) -> Result<PlyHeader, Fault> {
    let bytes = head.bytes;
    let mut lines = lines::all(bytes).skip_while(|line| line.text.trimmed(bytes).is_empty());
    let magic = lines.next().filter(|line| is_one_of(line.text.trimmed(bytes).of(bytes), &["ply"]));
    let magic =
        magic.ok_or_else(|| Fault::at(0, "this is no PLY: it must begin with the line `ply`"))?;
    let (mut medium, mut elements, mut comments) = (None, Vec::<PlyElement>::new(), Vec::new());

    for line in lines.take_while(|line| head.last || line.next < bytes.len()) {
        let spans: Vec<Span> = words(bytes, line.text).take(6).collect();
        let Some((keyword, arguments)) = spans.split_first() else { continue };
        let offset = line.text.start();
        let malformed = |form: &str| {
            Fault::at(
                offset,
                format!("{} is not of the form `{form}`", quoted(line.text.of(bytes))),
            )
        };
        match &keyword.of(bytes).to_ascii_lowercase()[..] {
            b"format" => {
                let named = arguments.first().and_then(|name| medium_named(name.of(bytes)));
                medium = Some(named.ok_or_else(|| {
                    malformed("format ascii|binary_little_endian|binary_big_endian 1.0")
                })?);
            }
            b"element" => {
                let parsed = match arguments {
                    [name, count] => {
                        text(bytes, *count).parse().ok().map(|count| (text(bytes, *name), count))
                    }
                    _ => None,
                };
                let (name, count) = parsed.ok_or_else(|| malformed("element NAME COUNT"))?;
                elements.push(PlyElement { name, count, properties: Vec::new(), offset });
            }
            b"property" => {
                let property = property(bytes, arguments)?
                    .ok_or_else(|| malformed("property [list TYPE] TYPE NAME"))?;
                let element = elements
                    .last_mut()
                    .ok_or_else(|| Fault::at(offset, "a property comes before any element"))?;
                element.properties.push(property);
            }
            b"end_header" => {
                let medium =
                    medium.ok_or_else(|| Fault::at(offset, "the header has no `format` line"))?;
                // Where lines end in CR alone, an LF after the last of them is binary data.
                let lone_returns = bytes[magic.next - 1] == b'\r' && medium != Medium::TEXT;
                let len = if lone_returns { line.next.min(line.text.end() + 1) } else { line.next };
                return Ok(PlyHeader { len, medium, elements, comments });
            }
            _ => comments.push(line.text),
        }
    }
    Err(if head.last {
        Fault::at(bytes.len(), "the file ends before `end_header`")
    } else {
        Fault::at(
            0,
            format!("no `end_header` comes within the limit of {} MiB", HEADER_LIMIT >> 20),
        )
    })
}

fn text(bytes: &[u8], span: Span) -> String {
    String::from_utf8_lossy(span.of(bytes)).into_owned()
}

fn medium_named(name: &[u8]) -> Option<Medium> {
    match &name.to_ascii_lowercase()[..] {
        b"ascii" => Some(Medium::TEXT),
        b"binary_little_endian" => Some(Medium::Binary(Endian::Little)),
        b"binary_big_endian" => Some(Medium::Binary(Endian::Big)),
        _ => None,
    }
}

fn property(bytes: &[u8], arguments: &[Span]) -> Result<Option<Property>, Fault> {
    let is_list = arguments.first().is_some_and(|word| is_one_of(word.of(bytes), &["list"]));
    let (list, type_name, name) = match *arguments {
        [_, count, type_name, name, ..] if is_list => {
            (Some(scalar(bytes, count)?), type_name, name)
        }
        [type_name, name, ..] if !is_list => (None, type_name, name),
        _ => return Ok(None),
    };
    Ok(Some(Property {
        name: text(bytes, name),
        scalar: scalar(bytes, type_name)?,
        list,
        type_name,
    }))
}

fn scalar(bytes: &[u8], name: Span) -> Result<Scalar, Fault> {
    Ok(match &name.of(bytes).to_ascii_lowercase()[..] {
        b"char" | b"int8" => Scalar::Signed(1),
        b"uchar" | b"uint8" => Scalar::Unsigned(1),
        b"short" | b"int16" => Scalar::Signed(2),
        b"ushort" | b"uint16" => Scalar::Unsigned(2),
        b"int" | b"int32" => Scalar::Signed(4),
        b"uint" | b"uint32" => Scalar::Unsigned(4),
        b"int64" => Scalar::Signed(8),
        b"uint64" => Scalar::Unsigned(8),
        b"float" | b"float32" => Scalar::F32,
        b"double" | b"float64" => Scalar::F64,
        _ => {
            let message =
                format!("{} is no PLY type, such as uchar, int or float", quoted(name.of(bytes)));
            return Err(Fault::at(name.start(), message));
        }
    })
}
