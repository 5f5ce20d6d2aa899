//! Which columns hold the point and the normal, from their names.

use crate::file::format::assign::{Assignment, Gap};
use crate::file::format::names::without_unit;
use crate::file::format::{Request, VectorKind};

const AXES: [&str; 3] = ["x", "y", "z"];

#[derive(Clone)]
pub struct Columns {
    pub names: Vec<String>,
    pub assignment: Assignment,
}

impl Columns {
    /// The point is three columns from `first` on, beside any vectors that the options name.
    pub fn starting_at(first: usize, names: Vec<String>, request: &Request) -> Self {
        let mut assignment = Assignment::of(&names, |_| None, false, request).unwrap_or_default();
        let names = if assignment.vectors.is_empty() { Vec::new() } else { names };
        let point = [first, first + 1, first + 2];
        assignment.left.clear();
        assignment.pairs.clear();
        assignment.matrices.clear();
        if !point.iter().any(|&column| assignment.holds(column)) {
            assignment.vectors.push((VectorKind::Point, point));
        }
        Self { names, assignment }
    }

    /// Whether these names include x, y and z.
    pub fn has_point(names: &[String]) -> bool {
        (0..3).all(|axis| names.iter().any(|name| role(name) == Some((VectorKind::Point, axis))))
    }

    /// Whether a word is commonly the name of a column.
    pub fn is_name(word: &str) -> bool {
        const USUAL: &str = "id index name nr pt pointid time intensity red easting northing east north \
                             elevation height lat lon latitude longitude";
        role(word).is_some() || USUAL.split(' ').any(|usual| usual == simplified(word))
    }

    pub fn named(names: Vec<String>, request: &Request) -> Result<Self, String> {
        match Assignment::of(&names, role, true, request) {
            Ok(assignment) => Ok(Self { names, assignment }),
            Err(Gap::Missing(name)) => Err(format!("no column is named {name}")),
            Err(Gap::Repeated(name)) => Err(format!("several columns are named {name}")),
        }
    }

    pub fn is_leading(&self) -> bool {
        self.assignment.point() == Some([0, 1, 2])
    }

    /// The number of fields that a row must have.
    pub fn needed(&self) -> usize {
        self.assignment
            .vectors
            .iter()
            .flat_map(|(_, columns)| columns)
            .max()
            .map_or(0, |last| last + 1)
    }
}

/// The letters and digits of a name in lower case, without a unit in brackets.
fn simplified(name: &str) -> String {
    without_unit(name).to_ascii_lowercase().replace(|c: char| !c.is_ascii_alphanumeric(), "")
}

/// The names that are the point and the normal, whatever other triples there are.
fn role(name: &str) -> Option<(VectorKind, usize)> {
    let name = simplified(name);
    (0..3).find_map(|axis| {
        let numbered = name.strip_suffix(["0", "1", "2"][axis]).filter(|rest| rest.len() > 2);
        let attribute =
            match (name.strip_suffix(AXES[axis]).or(numbered), name.strip_prefix(AXES[axis])) {
                (Some("" | "pos" | "position" | "point" | "points" | "coord"), _)
                | (_, Some("pos" | "coord" | "m" | "mm" | "ft")) => VectorKind::Point,
                (Some("n" | "norm" | "normal" | "normals"), _) | (_, Some("norm" | "normal")) => {
                    VectorKind::Normal
                }
                _ => return None,
            };
        Some((attribute, axis))
    })
}
