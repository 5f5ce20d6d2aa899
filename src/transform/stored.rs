//! A transform as bytes, with all that it remembers.

use std::array::from_fn;

use super::Transform;
use super::flatness::{Extent, Origin};
use crate::Error;

const VERSION: u8 = 1;
const STEPS: [Option<Extent>; 4] =
    [None, Some(Extent::Line), Some(Extent::Plane), Some(Extent::Space)];

impl Transform {
    /// For storing or sending. Unlike the entries alone, these bytes keep what tells a flattening from
    /// a thin scale. Every later release reads them.
    ///
    /// They are the version, 1; 1 if a step came in `f32`, or else 0; what the steps left of space,
    /// from 1 for a line to 3, or 0 for a matrix that came whole; and the entries of
    /// [`to_cols_array`](Self::to_cols_array), little-endian.
    ///
    /// ```
    /// # use affinery::Transform;
    /// let shift = Transform::translation([3.0, 4.0, 5.0]);
    /// assert_eq!(Transform::from_bytes(&shift.to_bytes()), Ok(shift));
    /// ```
    #[must_use]
    pub fn to_bytes(self) -> Vec<u8> {
        let steps = STEPS.iter().take_while(|&&steps| steps != self.origin.steps).count();
        let head = [VERSION, u8::from(self.origin.single), steps as u8];
        head.into_iter()
            .chain(self.to_cols_array().into_iter().flat_map(f64::to_le_bytes))
            .collect()
    }

    /// Undoes [`to_bytes`](Self::to_bytes), which has an example.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] for any other bytes.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        match *bytes {
            [VERSION, single @ 0..=1, steps @ 0..=3, ref entries @ ..] if entries.len() == 128 => {
                let entries = from_fn(|index| f64::from_le_bytes(entries.as_chunks().0[index]));
                let origin = Origin { single: single == 1, steps: STEPS[usize::from(steps)] };
                Ok(Self { origin, ..Self::from_cols_array(&entries) })
            }
            _ => Err(Error::OutOfRange {
                what: "stored transform",
                must: "be whole, and from this release or an earlier one",
            }),
        }
    }
}
