//! The grid that LAS keeps its coordinates on.

use std::array::from_fn;

use crate::{Bounds, Transform};

/// A coordinate of a LAS or LAZ file is a 32-bit integer, times a scale, plus an offset.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Grid {
    /// The step along x, y and z.
    pub scale: [f64; 3],
    /// The point whose integers are zero.
    pub offset: [f64; 3],
}

impl Grid {
    pub(super) fn to_world(self) -> Transform {
        Transform::scale(self.scale).then(Transform::translation(self.offset))
    }

    /// The box that a reader makes of one in steps. The scales are positive.
    pub(super) fn place(self, Bounds { min, max }: Bounds<f64>) -> Bounds<f64> {
        let place =
            |steps: [f64; 3]| from_fn(|axis| steps[axis] * self.scale[axis] + self.offset[axis]);
        Bounds { min: place(min), max: place(max) }
    }
}
