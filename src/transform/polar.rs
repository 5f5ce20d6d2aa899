//! A linear part as a turn and a stretch, for things that have an orientation.

use std::array::from_fn;

use super::build::unit;
use super::{Linear, Transform, cross, dot, transpose};
use crate::Error;

/// A stretch within this share of its size counts as uniform. That admits a chain of products in
/// `f32`, and a rotation that was printed with six decimals.
const MOST_STRAIN: f64 = 1e-5;

/// What a flattening leaves of a lost axis, so that no axis is without a direction.
const THICKNESS: f64 = 1e-13;

/// The rounding error of a number near 1 that took some tens of operations.
const NOISE: f64 = 16.0 * f64::EPSILON;

#[derive(Clone, Copy, Debug)]
pub struct Polar {
    /// The nearest rotation or reflection.
    pub orthogonal: Linear,
    /// Of that, or of its negative for a reflection, as w, x, y, z.
    pub quaternion: [f64; 4],
    /// The mean factor on lengths.
    pub size: f64,
    /// The linear part over `size`, and negated if it mirrors. None if that is the rotation.
    pub strained: Option<Linear>,
}

impl Transform {
    pub(crate) fn polar(self) -> Result<Polar, Error> {
        let linear = self.affine_part(0.0)?.linear();
        let largest = largest_of(linear.as_flattened()).max(f64::MIN_POSITIVE);
        let sign = if self.mirrors() { -1.0 } else { 1.0 };
        let proper = linear.map(|row| row.map(|entry| sign * entry / largest));

        let [x, y, z, w] = nearest_quaternion(proper)?.map(without_noise);
        let rotation = Self::from_quaternion([x, y, z, w])?.linear();
        let mean = (0..3).map(|row| dot(rotation[row], proper[row])).sum::<f64>() / 3.0;
        let blend = |of_rotation: f64| -> Linear {
            from_fn(|i| from_fn(|j| proper[i][j] + of_rotation * rotation[i][j]))
        };
        let strained = (largest_of(blend(-mean).as_flattened()) > MOST_STRAIN * mean).then(|| {
            let is_flat = dot(proper[0], cross(proper[1], proper[2])) < THICKNESS;
            blend(if is_flat { THICKNESS } else { 0.0 }).map(|row| row.map(|entry| entry / mean))
        });
        let size = mean * largest;
        Ok(Polar {
            orthogonal: rotation.map(|row| row.map(|entry| without_noise(sign * entry))),
            quaternion: [w, x, y, z],
            size: if (size - 1.0).abs() < NOISE { 1.0 } else { size.min(f64::MAX) },
            strained,
        })
    }
}

/// Whole numbers stay whole, so that a quarter turn is exact.
pub fn without_noise(value: f64) -> f64 {
    if (value - value.round()).abs() < NOISE { value.round() + 0.0 } else { value }
}

fn largest_of(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |most, value| value.abs().max(most))
}

/// For a rotation, each row is its quaternion x, y, z, w times four of one of the parts. For any
/// matrix, the nearest rotation's is the eigenvector of the largest eigenvalue.
pub(super) fn quaternion_products(linear: Linear) -> [[f64; 4]; 4] {
    let [[xx, xy, xz], [yx, yy, yz], [zx, zy, zz]] = linear;
    [
        [1.0 + xx - yy - zz, xy + yx, xz + zx, zy - yz],
        [xy + yx, 1.0 - xx + yy - zz, yz + zy, xz - zx],
        [xz + zx, yz + zy, 1.0 - xx - yy + zz, yx - xy],
        [zy - yz, xz - zx, yx - xy, 1.0 + xx + yy + zz],
    ]
}

/// The row with the most digits, at unit length and with a w that is not negative.
pub(super) fn quaternion_in(products: [[f64; 4]; 4]) -> Result<[f64; 4], Error> {
    let greater = |best: usize, part: usize| {
        if products[part][part] > products[best][best] { part } else { best }
    };
    let best = products[(0..3).fold(3, greater)];
    let sign = if best[3] < 0.0 { -1.0 } else { 1.0 };
    unit(best.map(|part| sign * part + 0.0), "quaternion")
}

/// Squaring again and again leaves the largest eigenvalue alone. It needs no inverse, so a flattening
/// is no special case.
fn nearest_quaternion(linear: Linear) -> Result<[f64; 4], Error> {
    let mut power = quaternion_products(linear);
    for _ in 0..f64::MANTISSA_DIGITS {
        let (columns, largest) = (transpose(power), largest_of(power.as_flattened()));
        power = power.map(|row| columns.map(|column| dot(row, column) / (largest * largest)));
    }
    quaternion_in(power)
}
