//! The reference for morph targets, and for their deltas under a transform.

use crate::Float;
use crate::transform::Matrix;

/// The rest pose plus each delta times its weight, in their order. A -0 counts as +0.
pub fn morphed<T: Float>(rest: [T; 3], terms: impl Iterator<Item = (T, [T; 3])>) -> [T; 3] {
    let mut sum = rest.map(|value| value + T::default());
    for (weight, delta) in terms.filter(|&(weight, _)| weight != T::default()) {
        sum = [0, 1, 2].map(|axis| sum[axis] + weight * delta[axis]);
    }
    sum
}

/// M·delta / |M·base|, for the upper left 3×3 of M. Where that length is zero, the factor is `usual_factor`.
pub fn moved_delta(
    matrix: &Matrix,
    usual_factor: f64,
    base: [f64; 3],
    delta: [f64; 3],
) -> [f64; 3] {
    let times = |[x, y, z]: [f64; 3]| {
        [0, 1, 2].map(|row| matrix[row][0] * x + matrix[row][1] * y + matrix[row][2] * z)
    };
    let moved = times(base);
    let size = moved[0].abs() + moved[1].abs() + moved[2].abs();
    let power_of_two = f64::from_bits(size.to_bits() & f64::INFINITY.to_bits());
    let [x, y, z] = moved.map(|part| part * (1.0 / power_of_two));
    let factor = 1.0 / power_of_two / (x * x + y * y + z * z).sqrt();
    times(delta).map(|part| part * if power_of_two == 0.0 { usual_factor } else { factor })
}
