//! The header of a PCD file, of any version.

use crate::file::fault::{Fault, quoted};
use crate::file::format::{HEADER_LIMIT, Scalar, Window};
use crate::file::text::{Span, is_one_of, lines, words};

/// The most numbers in a point. PCL's longest descriptor has 1,989.
const MOST_COLUMNS: u64 = 1 << 16;

/// A field with more numbers is a descriptor.
const MOST_NAMED: usize = 48;

const KEYWORDS: [&str; 11] = [
    "VERSION",
    "FIELDS",
    "COLUMNS",
    "SIZE",
    "TYPE",
    "COUNT",
    "WIDTH",
    "HEIGHT",
    "VIEWPOINT",
    "POINTS",
    "DATA",
];

#[derive(Clone, Copy, PartialEq)]
pub enum Data {
    Ascii,
    Binary,
    BinaryCompressed,
}

#[derive(Clone)]
pub struct PcdHeader {
    /// Bytes before the data.
    pub len: usize,
    pub data: Data,
    pub points: u64,
    pub fields: Vec<PcdField>,
    /// The lines `FIELDS`, `SIZE` and `TYPE`.
    pub names: HeaderLine,
    pub sizes: Option<HeaderLine>,
    pub types: Option<HeaderLine>,
    /// Its points are in rows, as the pixels of an image are.
    pub is_organised: bool,
    pub viewpoint: Option<HeaderLine>,
}

#[derive(Clone)]
pub struct PcdField {
    pub name: String,
    pub scalar: Scalar,
    pub count: usize,
}

/// One number of a point.
pub struct Column {
    /// Empty for padding and descriptors.
    pub name: String,
    pub scalar: Scalar,
    pub field: usize,
    /// In a record, and in its field.
    pub offset: usize,
    pub within: usize,
}

/// A line of the header.
#[derive(Clone)]
pub struct HeaderLine {
    pub line: Span,
    pub values: Vec<Span>,
}

impl PcdField {
    pub fn size(&self) -> usize {
        self.count * self.scalar.size()
    }

    pub fn is_padding(&self) -> bool {
        self.name == "_"
    }
}

impl PcdHeader {
    pub fn stride(&self) -> usize {
        self.fields.iter().map(PcdField::size).sum()
    }

    /// The numbers of a field that may hold vectors are named `field:0` and so on.
    pub fn columns(&self) -> Vec<Column> {
        let (mut columns, mut offset) = (Vec::new(), 0);
        for (field, this @ PcdField { name, scalar, count }) in self.fields.iter().enumerate() {
            for index in 0..*count {
                let name = match count {
                    _ if this.is_padding() => String::new(),
                    1 => name.clone(),
                    2..=MOST_NAMED if !scalar.is_unsigned() => format!("{name}:{index}"),
                    _ => String::new(),
                };
                let within = index * scalar.size();
                columns.push(Column {
                    name,
                    scalar: *scalar,
                    field,
                    offset: offset + within,
                    within,
                });
            }
            offset += this.size();
        }
        columns
    }
}

/// Each line that is neither blank nor a comment, with its first word and where the next line starts.
fn statements(bytes: &[u8]) -> impl Iterator<Item = (lines::Line, &[u8])> {
    let first_word = |line: lines::Line| Some((line, words(bytes, line.text).next()?.of(bytes)));
    lines::all(bytes).filter_map(first_word).filter(|(_, word)| !word.starts_with(b"#"))
}

pub fn is_header(bytes: &[u8]) -> bool {
    let keywords = statements(bytes).map(|(_, word)| word);
    keywords
        .take_while(|word| is_one_of(word, &KEYWORDS))
        .skip(1)
        .any(|word| is_one_of(word, &["DATA"]))
}

pub fn parse(head: Window) -> Result<PcdHeader, Fault> {
    let (bytes, mut entries) = (head.bytes, Entries { bytes: head.bytes, all: Vec::new() });
    for (line, word) in
        statements(bytes).take_while(|(line, _)| head.last || line.next < bytes.len())
    {
        let fault =
            |message: &str| Fault::at(line.text.start(), format!("{} {message}", quoted(word)));
        let keyword = KEYWORDS.into_iter().find(|keyword| is_one_of(word, &[keyword]));
        let keyword = keyword
            .ok_or_else(|| fault("begins no line of a PCD header, as FIELDS or DATA does"))?;
        let keyword = if keyword == "COLUMNS" { "FIELDS" } else { keyword };
        if entries.get(keyword).is_some() {
            return Err(fault("comes twice in the header"));
        }
        let values =
            words(bytes, line.text).skip(1).take_while(|word| !word.of(bytes).starts_with(b"#"));
        entries.all.push((keyword, HeaderLine { line: line.text, values: values.collect() }));
        if keyword == "DATA" {
            return entries.header(line);
        }
    }
    Err(if head.last {
        Fault::at(bytes.len(), "the file ends before the `DATA` line of a PCD header")
    } else {
        Fault::at(0, format!("no `DATA` line comes within the limit of {} MiB", HEADER_LIMIT >> 20))
    })
}

struct Entries<'a> {
    bytes: &'a [u8],
    all: Vec<(&'static str, HeaderLine)>,
}

impl Entries<'_> {
    fn get(&self, keyword: &str) -> Option<&HeaderLine> {
        self.all.iter().find(|(name, _)| *name == keyword).map(|(_, entry)| entry)
    }

    fn fault(&self, keyword: &str, message: &str) -> Fault {
        match self.get(keyword) {
            Some(HeaderLine { line, .. }) => {
                Fault::at(line.start(), format!("{} {message}", quoted(line.of(self.bytes))))
            }
            None => Fault::at(0, format!("the header has no `{keyword}` line")),
        }
    }

    /// The values of a line, which must have `len`, if it is there.
    fn values<T>(
        &self,
        keyword: &str,
        len: usize,
        (what, parse): (&str, impl Fn(&str) -> Option<T>),
    ) -> Result<Option<Vec<T>>, Fault> {
        let Some(entry) = self.get(keyword) else { return Ok(None) };
        let parsed =
            entry.values.iter().map(|word| parse(str::from_utf8(word.of(self.bytes)).ok()?));
        let parsed = parsed.collect::<Option<Vec<T>>>().filter(|values| values.len() == len);
        let how_many =
            if len == 1 { "one value".into() } else { format!("{len} values, one for each field") };
        parsed
            .map(Some)
            .ok_or_else(|| self.fault(keyword, &format!("must have {how_many}: {what}")))
    }

    fn whole_numbers(&self, keyword: &str, len: usize) -> Result<Option<Vec<u64>>, Fault> {
        self.values(keyword, len, ("a whole number", |word: &str| word.parse().ok()))
    }

    fn header(&self, last: lines::Line) -> Result<PcdHeader, Fault> {
        let named = |word: &str| match &*word.to_ascii_lowercase() {
            "ascii" => Some(Data::Ascii),
            "binary" => Some(Data::Binary),
            "binary_compressed" => Some(Data::BinaryCompressed),
            _ => None,
        };
        let data = self.values("DATA", 1, ("ascii, binary or binary_compressed", named))?;
        let data = data.map_or(Data::Ascii, |data| data[0]);
        let names = self.get("FIELDS").filter(|entry| !entry.values.is_empty());
        let names = names.ok_or_else(|| self.fault("FIELDS", "names no field"))?;
        Ok(PcdHeader {
            len: last.next,
            data,
            points: self.points()?,
            fields: self.fields(&names.values)?,
            names: names.clone(),
            sizes: self.get("SIZE").cloned(),
            types: self.get("TYPE").cloned(),
            is_organised: self.whole_numbers("HEIGHT", 1)?.is_some_and(|height| height[0] > 1),
            viewpoint: self.get("VIEWPOINT").cloned(),
        })
    }

    /// The oldest files have only names, of single floats.
    fn fields(&self, names: &[Span]) -> Result<Vec<PcdField>, Fault> {
        let len = names.len();
        let sizes = self.whole_numbers("SIZE", len)?.unwrap_or(vec![4; len]);
        let counts = self.whole_numbers("COUNT", len)?.unwrap_or(vec![1; len]);
        let letter =
            |word: &str| word.to_ascii_uppercase().parse().ok().filter(|it| "FIUB".contains(*it));
        let types = self.values("TYPE", len, ("F, I, U or B", letter))?.unwrap_or(vec!['F'; len]);
        if counts.iter().fold(0, |sum: u64, count| sum.saturating_add(*count)) > MOST_COLUMNS {
            let keyword = if self.get("COUNT").is_some() { "COUNT" } else { "FIELDS" };
            return Err(self.fault(
                keyword,
                &format!("is beyond the limit of {MOST_COLUMNS} numbers in a point"),
            ));
        }
        if counts.iter().all(|count| *count == 0) {
            return Err(self.fault("COUNT", "leaves a point no numbers"));
        }
        let field = |index: usize| {
            let scalar = match (types[index], sizes[index]) {
                ('F', 4) => Scalar::F32,
                ('F', 8) => Scalar::F64,
                ('I', size @ (1 | 2 | 4 | 8)) => Scalar::Signed(size as u8),
                ('U', size @ (1 | 2 | 4 | 8)) => Scalar::Unsigned(size as u8),
                ('B', 1) => Scalar::Unsigned(1), // PCL's `bool`
                (letter, size) => {
                    let message = format!(
                        "gives {size} bytes to a field of type {letter}; F has 4 or 8, I and U also 1 or 2, and B has 1"
                    );
                    return Err(self.fault("SIZE", &message));
                }
            };
            let name = String::from_utf8_lossy(names[index].of(self.bytes)).into_owned();
            Ok(PcdField { name, scalar, count: counts[index] as usize })
        };
        (0..len).map(field).collect()
    }

    fn points(&self) -> Result<u64, Fault> {
        let [points, width, height] = ["POINTS", "WIDTH", "HEIGHT"]
            .map(|keyword| self.whole_numbers(keyword, 1).map(|it| it.map(|values| values[0])));
        let height = height?.unwrap_or(1).max(1);
        match (points?, width?.map(|width| width.saturating_mul(height))) {
            (Some(points), Some(area)) if area != points && area != 0 => {
                Err(self.fault("POINTS", &format!("is not WIDTH times HEIGHT, which is {area}")))
            }
            (points, area) => points.or(area).ok_or_else(|| self.fault("POINTS", "")),
        }
    }
}
