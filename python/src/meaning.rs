//! What the vertices of a call stand for.

use pyo3::prelude::*;

#[pyclass(frozen, module = "affinery._native", rename_all = "UPPERCASE", from_py_object)]
#[derive(Clone, Copy)]
pub enum Meaning {
    Points,
    Directions,
    Normals,
    Tangents,
    Homogeneous,
}

impl Meaning {
    /// The components of its results.
    pub fn width(self) -> usize {
        if matches!(self, Self::Tangents | Self::Homogeneous) { 4 } else { 3 }
    }

    /// What a message calls its vertices.
    pub fn name(self) -> &'static str {
        match self {
            Self::Points | Self::Homogeneous => "points",
            Self::Directions => "directions",
            Self::Normals => "normals",
            Self::Tangents => "tangents",
        }
    }

    /// Whether it takes vertices of so many components to so many.
    pub fn takes(self, source: usize, destination: usize) -> bool {
        destination == self.width()
            && (source == destination || source == 3 && matches!(self, Self::Homogeneous))
    }
}

impl From<Meaning> for affinery_binding::Meaning {
    fn from(meaning: Meaning) -> Self {
        match meaning {
            Meaning::Points => Self::Points,
            Meaning::Directions => Self::Directions,
            Meaning::Normals => Self::Normals,
            Meaning::Tangents => Self::Tangents,
            Meaning::Homogeneous => Self::Homogeneous,
        }
    }
}
