//! What a run of blocks held, once moved.

use super::Census;
use crate::Bounds;
use crate::file::{Grid, Warning};

#[derive(Default)]
pub struct Totals {
    pub points: u64,
    pub other_points: u64,
    pub normals: u64,
    pub faces: u64,
    /// Directions, and records of triangle strips.
    pub other_geometry: u64,
    pub bounds: Option<Bounds<f64>>,
    /// That of a LAS or LAZ file that was stored anew.
    pub grid: Option<Grid>,
    /// Points with w ≤ 0.
    pub behind: u64,
    pub census: Census,
    pub rounding: Rounding,
    /// Each with the number of records that it is for.
    pub warnings: Vec<(Warning, u64)>,
}

/// The most that a coordinate changed by when it was rounded to its type.
#[derive(Clone, Copy, Default)]
pub struct Rounding {
    pub to_float: f64,
    pub to_integer: f64,
}

impl Totals {
    pub fn add(&mut self, other: Self) {
        self.points += other.points;
        self.other_points += other.other_points;
        self.normals += other.normals;
        self.faces += other.faces;
        self.other_geometry += other.other_geometry;
        self.behind += other.behind;
        self.census.add(other.census);
        self.rounding.to_float = self.rounding.to_float.max(other.rounding.to_float);
        self.rounding.to_integer = self.rounding.to_integer.max(other.rounding.to_integer);
        self.bounds = [self.bounds, other.bounds].into_iter().flatten().reduce(Bounds::union);
        for (warning, count) in other.warnings {
            match self.warnings.iter_mut().find(|(earlier, _)| earlier.message == warning.message) {
                Some((_, total)) => *total += count,
                None => self.warnings.push((warning, count)),
            }
        }
    }
}
