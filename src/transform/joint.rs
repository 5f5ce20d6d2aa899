//! A joint's matrix as a dual quaternion and an even scale.

use std::array::from_fn;

use super::polar::{quaternion_in, quaternion_products};
use super::rigid::ROTATION_TOLERANCE;
use super::{Transform, cross, dot, transpose};

/// It scales first, then turns, and then moves.
pub struct DualQuaternion {
    /// The rotation, as x, y, z and w.
    pub real: [f64; 4],
    /// Half the translation times `real`.
    pub dual: [f64; 4],
    pub scale: f64,
}

impl DualQuaternion {
    /// The one that an affine transform is but for rounding, or else what more that does.
    pub fn nearest(transform: Transform) -> Result<Self, &'static str> {
        let (linear, offset) = (transform.linear(), transform.offset());
        let largest = linear.as_flattened().iter().fold(0.0, |most, entry| entry.abs().max(most));
        // A scale of 0, which hides a part of a character, leaves no rotation to be seen.
        let (mut real, mut scale) = ([0.0, 0.0, 0.0, 1.0], 0.0);
        if largest >= f64::MIN_POSITIVE {
            let reciprocal = 1.0 / largest;
            let axes = transpose(linear).map(|axis| axis.map(|entry| entry * reciprocal));
            let squares = axes.map(|axis| dot(axis, axis));
            let mean = (squares[0] + squares[1] + squares[2]) / 3.0;
            let is_off =
                |found: f64, wanted: f64| (found - wanted).abs() > ROTATION_TOLERANCE * mean;
            if (0..3).any(|at| is_off(dot(axes[at], axes[(at + 1) % 3]), 0.0)) {
                return Err("shears, or scales unevenly after a rotation");
            } else if squares.iter().any(|&square| is_off(square, mean)) {
                return Err("scales unevenly");
            } else if dot(axes[0], cross(axes[1], axes[2])) < 0.0 {
                return Err("mirrors");
            }
            let (size, shrink) = (mean.sqrt(), 1.0 / mean.sqrt());
            let rotation = transpose(axes).map(|row| row.map(|entry| entry * shrink));
            real =
                quaternion_in(quaternion_products(rotation)).expect("a rotation has a quaternion");
            scale = size * largest;
        }
        let [x, y, z, w] = real;
        let (across, along) = (cross(offset, [x, y, z]), dot(offset, [x, y, z]));
        let [a, b, c] = from_fn(|axis| 0.5 * (w * offset[axis] + across[axis]));
        Ok(Self { real, dual: [a, b, c, -0.5 * along], scale })
    }
}
