//! What a user should know about a run that succeeded.

use std::fmt;

use super::{Place, escape_controls};

/// Something that may make the output other than what was meant.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Warning {
    /// What it is about.
    pub kind: WarningKind,
    /// Where it first applies, if one place is to blame.
    pub place: Option<Place>,
    /// The cause, and the way out.
    pub message: String,
}

/// What a [`Warning`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum WarningKind {
    /// Something looks like geometry, and stays as it is.
    Unmoved,
    /// The file has more than one reading, and one was taken.
    Guessed,
    /// Coordinates were rounded by much, for the model's size, or a matrix was printed so.
    PrecisionLost,
    /// A projection met points with w ≤ 0.
    BehindTheEye,
    /// The file has no geometry at all.
    Empty,
    /// The file has faces or normals, but no vertices.
    NoVertices,
    /// A replaced file could not keep its owner, its group or an extended attribute.
    MetadataLost,
    /// An option, or a number beside a matrix, has no effect.
    Unused,
    /// A record that describes the points, such as their coordinate system, is kept as it was.
    Stale,
    /// A spatial index would be wrong, and is left out.
    IndexDropped,
    /// The file has no way to hold the exact result, and holds the nearest.
    Approximated,
    /// A part of the transform is in new root nodes of a glTF, and not in its vertices. The world is right.
    NotBaked,
}

impl WarningKind {
    pub(super) fn says(self, message: impl Into<String>) -> Warning {
        Warning { kind: self, place: None, message: escape_controls(&message.into()) }
    }
}

impl fmt::Display for Warning {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.place {
            Some(place) => write!(f, "{place}: {}", self.message),
            None => f.write_str(&self.message),
        }
    }
}
