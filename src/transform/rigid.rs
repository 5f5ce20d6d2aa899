//! Rigid poses, and the rotation from one to the next.

use std::array::from_fn;

use super::polar::{quaternion_in, quaternion_products};
use super::{Linear, Matrix, Transform, dot, transpose};

/// How far the dot products of a rotation's axes may be from 0 or 1. Printing it with four decimals moves
/// them by up to 1.8e-4.
pub(super) const ROTATION_TOLERANCE: f64 = 5e-4;

/// An inverse or a fit in `f32` leaves less than this in the last row.
const LAST_ROW_TOLERANCE: f64 = 1e-5;

/// A rotation, and then a translation to `origin`.
#[derive(Clone, Copy, Debug)]
pub struct Rigid {
    rotation: Linear,
    pub origin: [f64; 3],
}

impl Rigid {
    pub const IDENTITY: Self =
        Self { rotation: [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]], origin: [0.0; 3] };

    /// The rigid pose that `transform` is but for rounding, or else what more it does.
    pub fn nearest(transform: Transform) -> Result<Self, &'static str> {
        if !transform.is_finite() {
            return Err("holds a NaN or an infinity");
        }
        let pose = transform
            .affine_part(LAST_ROW_TOLERANCE)
            .map_err(|_| "does not end in the row 0 0 0 1, and so may be transposed")?;
        if !pose.is_orthogonal(ROTATION_TOLERANCE) {
            return Err("scales or shears");
        }
        let mut rotation = pose.linear();
        if dot(rotation[0], super::cross(rotation[1], rotation[2])) < 0.0 {
            return Err("mirrors");
        }
        // Each Newton–Schulz step squares the distance from the nearest rotation.
        for _ in 0..3 {
            let axes = transpose(rotation);
            let correction: Linear =
                from_fn(|i| from_fn(|j| 1.5 * f64::from(i == j) - 0.5 * dot(axes[i], axes[j])));
            rotation = rotation.map(|row| correction.map(|column| dot(row, column)));
        }
        Ok(Self { rotation, origin: pose.offset() })
    }

    pub fn matrix(&self) -> Matrix {
        Transform::affine(self.rotation, self.origin).rows
    }

    /// The axis of the shorter arc to `next`, in this pose's own frame, times its angle in radians.
    pub fn rotation_vector_to(&self, next: &Self) -> [f64; 3] {
        let (ours, theirs) = (transpose(self.rotation), transpose(next.rotation));
        let between = ours.map(|a| theirs.map(|b| dot(a, b)));
        let [x, y, z, w] =
            quaternion_in(quaternion_products(between)).expect("a rotation has a quaternion");
        let sine = dot([x, y, z], [x, y, z]).sqrt();
        let factor = if sine == 0.0 { 0.0 } else { 4.0 * arctangent(sine / (1.0 + w)) / sine };
        [x, y, z].map(|part| part * factor)
    }
}

/// For a tangent from 0 to 1. That of the standard library differs between systems.
fn arctangent(tangent: f64) -> f64 {
    let halved = |tangent: f64| tangent / (1.0 + (1.0 + tangent * tangent).sqrt());
    let small = halved(halved(tangent));
    let series = (0..12).rev().fold(0.0, |sum, k| 1.0 / f64::from(2 * k + 1) - small * small * sum);
    4.0 * small * series
}
