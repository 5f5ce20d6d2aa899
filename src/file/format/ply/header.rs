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
    /// It is a binary `float16`, which can only be kept. Its `scalar` gives no more than its size.
    pub is_half: bool,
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
        let spans: Vec<Span> = words(bytes, line.text).take(8).collect();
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
                let property = property(bytes, arguments, medium == Some(Medium::TEXT))?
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

fn property(bytes: &[u8], arguments: &[Span], is_text: bool) -> Result<Option<Property>, Fault> {
    let is_list = arguments.first().is_some_and(|word| is_one_of(word.of(bytes), &["list"]));
    let mut rest = arguments[usize::from(is_list)..].iter().copied();
    // As in C, the name of a type may have two words.
    let mut next_type = || match rest.next()? {
        sign if is_one_of(sign.of(bytes), &["unsigned", "signed"]) => {
            Some(Span::new(sign.start(), rest.next()?.end()))
        }
        word => Some(word),
    };
    let count = if is_list { next_type() } else { None };
    let (Some(type_name), Some(name)) = (next_type(), rest.next()) else { return Ok(None) };
    Ok(Some(Property {
        name: text(bytes, name),
        list: count.map(|count| scalar(bytes, count, is_text)).transpose()?,
        scalar: scalar(bytes, type_name, is_text)?,
        is_half: !is_text && is_one_of(type_name.of(bytes), &["half", "float16"]),
        type_name,
    }))
}

/// The types of the specification, and those that writers take from C and NumPy.
fn scalar(bytes: &[u8], name: Span, is_text: bool) -> Result<Scalar, Fault> {
    let spelled = words(bytes, name).map(|word| text(bytes, word).to_ascii_lowercase());
    let spelled = spelled.collect::<String>().replace("unsigned", "u").replace("signed", "");
    let refusal = |why| Err(Fault::at(name.start(), format!("{} {why}", quoted(name.of(bytes)))));
    Ok(match spelled.trim_end_matches("_t") {
        "char" | "int8" => Scalar::Signed(1),
        "uchar" | "uint8" | "byte" | "ubyte" | "bool" | "boolean" => Scalar::Unsigned(1),
        "short" | "int16" => Scalar::Signed(2),
        "ushort" | "uint16" => Scalar::Unsigned(2),
        "int" | "int32" => Scalar::Signed(4),
        "uint" | "uint32" => Scalar::Unsigned(4),
        "long" | "ulong" if !is_text => {
            return refusal(
                "has 4 bytes on some systems and 8 on others; write the type with its size, as in int32 or int64",
            );
        }
        "int64" | "long" | "longlong" => Scalar::Signed(8),
        "uint64" | "ulong" | "ulonglong" => Scalar::Unsigned(8),
        "half" | "float16" if !is_text => Scalar::Unsigned(2),
        "float" | "float32" | "half" | "float16" => Scalar::F32,
        "double" | "float64" => Scalar::F64,
        _ => return refusal("is no PLY type, such as uchar, int or float"),
    })
}
