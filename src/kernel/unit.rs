//! A direction brought back to unit length, as normals and tangents need.

use super::{Coefficients, rarely};
use crate::Float;
use crate::float::Real;
use crate::simd::{Lanes, MAX_WIDTH};
use crate::transform::Matrix;

#[inline(always)]
pub fn unit_direction<V: Lanes>(m: &Coefficients<V>, input: [V; 3]) -> [V; 3] {
    let [x, y, z] = m.direction(input);
    let square = x * x + y * y + z * z;
    let length = square.sqrt();
    let unit = [x / length, y / length, z / length];

    // A NaN is neither too small nor too large, and has already spread to all three components.
    let [least, most] = V::Float::SAFE_SQUARES;
    let doubtful = square.lt(V::splat(m.isa, least)) | V::splat(m.isa, most).lt(square);
    if V::any(doubtful) {
        rarely();
        return mend(m, input, unit, doubtful);
    }
    unit
}

/// Replaces the doubtful lanes. Zero vectors are common enough in real files to stay in registers.
#[inline(always)]
fn mend<V: Lanes>(m: &Coefficients<V>, input: [V; 3], unit: [V; 3], doubtful: V::Mask) -> [V; 3] {
    let zero = m.splat(0.0);
    let mut mended = [zero; 3];
    let any_bits = input[0] | input[1] | input[2];
    if V::any(doubtful & !(any_bits.le(zero) & zero.le(any_bits))) {
        let mut values = [input[0].to_array(), input[1].to_array(), input[2].to_array()];
        rescale_lanes(m.unrounded, &mut values, V::WIDTH);
        for (lanes, values) in mended.iter_mut().zip(&values) {
            *lanes = V::from_array(m.isa, values);
        }
    }
    for (lanes, unit) in mended.iter_mut().zip(&unit) {
        *lanes = V::select(doubtful, *lanes, *unit);
    }
    mended
}

/// The slow way, for lengths whose square is out of range: in `f64`, with the vector divided by
/// its largest component before the matrix and after it.
#[cold]
#[inline(never)]
fn rescale_lanes<T: Float>(matrix: &Matrix, values: &mut [[T; MAX_WIDTH]; 3], width: usize) {
    for lane in 0..width {
        let unit = levelled([0, 1, 2].map(|component| values[component][lane].into()))
            .and_then(|[x, y, z]| {
                levelled([0, 1, 2].map(|row| matrix[row]).map(|[a, b, c, _]| a * x + b * y + c * z))
            })
            .map_or([0.0; 3], |[x, y, z]| {
                [x, y, z].map(|part| part / (x * x + y * y + z * z).sqrt())
            });
        for (values, part) in values.iter_mut().zip(unit) {
            values[lane] = T::nearest(part);
        }
    }
}

/// The vector with a largest magnitude of 1, unless it is zero.
fn levelled(vector: [f64; 3]) -> Option<[f64; 3]> {
    let [x, y, z] = vector.map(f64::abs);
    let largest = x.max(y).max(z);
    (largest != 0.0).then(|| vector.map(|part| part / largest))
}
