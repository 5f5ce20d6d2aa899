//! Which columns hold the point and the normal, from their names.

use crate::file::format::Attribute;

const AXES: [&str; 3] = ["x", "y", "z"];

#[derive(Clone, Debug, PartialEq)]
pub struct Columns {
    pub names: Vec<String>,
    /// The point's three columns, and the normal's if there is one.
    pub vectors: Vec<(Attribute, [usize; 3])>,
}

impl Columns {
    pub fn first_three() -> Self {
        Self { names: Vec::new(), vectors: vec![(Attribute::Point, [0, 1, 2])] }
    }

    /// Whether these names include x, y and z.
    pub fn has_point(names: &[String]) -> bool {
        (0..3).all(|axis| names.iter().any(|name| role(name) == Some((Attribute::Point, axis))))
    }

    /// Whether a word is commonly the name of a column.
    pub fn is_name(word: &str) -> bool {
        const USUAL: &str = "id index name nr pt pointid time intensity red easting northing east north \
                             elevation height lat lon latitude longitude";
        role(word).is_some() || USUAL.split(' ').any(|usual| usual == simplified(word))
    }

    pub fn named(names: Vec<String>) -> Result<Self, String> {
        let mut vectors = Vec::new();
        for (attribute, prefix) in [(Attribute::Point, ""), (Attribute::Normal, "n")] {
            let columns_of = |axis| {
                (0..names.len()).filter(|&at| role(&names[at]) == Some((attribute, axis))).collect()
            };
            let found: [Vec<usize>; 3] = [0, 1, 2].map(columns_of);
            if attribute == Attribute::Normal && found.iter().all(Vec::is_empty) {
                continue;
            }
            let single = |axis: usize| match found[axis][..] {
                [column] => Ok(column),
                [] => Err(format!("no column is named {prefix}{}", AXES[axis])),
                _ => Err(format!("several columns are named {prefix}{}", AXES[axis])),
            };
            vectors.push((attribute, [single(0)?, single(1)?, single(2)?]));
        }
        Ok(Self { names, vectors })
    }

    pub fn holds_vector(&self, column: usize) -> bool {
        self.vectors.iter().any(|(_, columns)| columns.contains(&column))
    }

    /// The number of fields that a row must have.
    pub fn needed(&self) -> usize {
        self.vectors.iter().flat_map(|(_, columns)| columns).max().map_or(0, |last| last + 1)
    }
}

/// The letters and digits of a name in lower case, without a unit in brackets.
fn simplified(name: &str) -> String {
    let name = name.to_ascii_lowercase();
    let (bare, bracketed) = name.split_once(['(', '[']).unwrap_or((&name, ""));
    let axis = if bracketed.starts_with(['x', 'y', 'z', '0', '1', '2']) { bracketed } else { "" };
    bare.chars().chain(axis.chars()).filter(char::is_ascii_alphanumeric).collect()
}

fn role(name: &str) -> Option<(Attribute, usize)> {
    let name = simplified(name);
    (0..3).find_map(|axis| {
        let numbered = name.strip_suffix(["0", "1", "2"][axis]).filter(|rest| rest.len() > 2);
        let attribute =
            match (name.strip_suffix(AXES[axis]).or(numbered), name.strip_prefix(AXES[axis])) {
                (Some("" | "pos" | "position" | "point" | "points" | "coord"), _)
                | (_, Some("pos" | "coord" | "m" | "mm" | "ft")) => Attribute::Point,
                (Some("n" | "norm" | "normal" | "normals"), _) | (_, Some("norm" | "normal")) => {
                    Attribute::Normal
                }
                _ => return None,
            };
        Some((attribute, axis))
    })
}
