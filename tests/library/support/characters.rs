//! Morph targets and rigs to test with, and the plain loop that says what a blend is.

use std::array::from_fn;

use affinery::{Convention, Transform};

use super::Sample;
use super::formats::scrambled;

/// Within ±1.
pub fn fraction<T: Sample>(seed: usize) -> T {
    T::of(scrambled(seed) as i64 as f64 / 2_f64.powi(63))
}

pub fn vectors<T: Sample, const N: usize>(seed: usize, len: usize) -> Vec<[T; N]> {
    (0..len).map(|vertex| from_fn(|at| fraction((seed << 20) + N * vertex + at))).collect()
}

/// Dense deltas. Of each 512 vertices, every target moves the first 200, and one in sixteen of the others. So the
/// library stores segments in each of its forms.
pub fn deltas<T: Sample>(targets: usize, len: usize) -> Vec<Vec<[T; 3]>> {
    let target = |target: usize| {
        let mut deltas = vectors(10 + target, len);
        for (vertex, delta) in deltas.iter_mut().enumerate() {
            if vertex % 512 >= 200 && !scrambled(target * len + vertex).is_multiple_of(16) {
                *delta = [T::default(); 3];
            }
        }
        deltas
    };
    (0..targets).map(target).collect()
}

/// Every fifth is 0.
pub fn morph_weights<T: Sample>(targets: usize) -> Vec<T> {
    (0..targets).map(|at| if at % 5 == 4 { T::default() } else { fraction(at) }).collect()
}

/// A pass over all vertices for each target that has a weight. Adding 0 makes -0 into +0, as the library does.
pub fn blended<T: Sample, const N: usize>(
    rest: &[[T; N]],
    deltas: &[Vec<[T; 3]>],
    weights: &[T],
) -> Vec<[T; N]> {
    let mut sums = rest.to_vec();
    sums.iter_mut().flat_map(|sum| &mut sum[..3]).for_each(|part| *part = *part + T::default());
    for (deltas, &weight) in deltas.iter().zip(weights).filter(|it| *it.1 != T::default()) {
        for (sum, delta) in sums.iter_mut().zip(deltas) {
            (0..3).for_each(|axis| sum[axis] = sum[axis] + weight * delta[axis]);
        }
    }
    sums
}

/// As x, y, z and w. Some point away from others.
pub const QUATERNIONS: [[f64; 4]; 5] = [
    [0.0, 0.0, 0.0, 1.0],
    [1.0, 0.5, -0.25, 0.25],
    [-0.75, 0.5, 0.5, 0.125],
    [0.25, -1.0, 0.0, 0.0],
    [0.5, 0.25, 0.75, -0.5],
];

pub fn translation_of(joint: usize) -> [f64; 3] {
    [joint as f64, 2.0, -0.5 * joint as f64]
}

/// Each turns by its quaternion, and scales by the square of that one's length. So its entries are exact.
pub fn rigid_joints() -> [Transform; 5] {
    from_fn(|joint| {
        let ([x, y, z, w], [a, b, c]) = (QUATERNIONS[joint], translation_of(joint));
        let rows = [
            [w * w + x * x - y * y - z * z, 2.0 * (x * y - w * z), 2.0 * (x * z + w * y), a],
            [2.0 * (x * y + w * z), w * w - x * x + y * y - z * z, 2.0 * (y * z - w * x), b],
            [2.0 * (x * z - w * y), 2.0 * (y * z + w * x), w * w - x * x - y * y + z * z, c],
            [0.0, 0.0, 0.0, 1.0],
        ];
        Transform::from_rows(rows, Convention::ColumnVector)
    })
}

/// Joints among those five, and weights that do not add up to 1. Every 50th vertex has no weight.
pub fn influences<const K: usize>(seed: usize, len: usize) -> (Vec<[u8; K]>, Vec<[u8; K]>) {
    let number = |vertex: usize, at: usize| scrambled((seed << 20) + K * vertex + at);
    let weight = |vertex, at| if vertex % 50 == 49 { 0 } else { (number(vertex, at) >> 32) % 100 };
    (
        (0..len).map(|vertex| from_fn(|at| (number(vertex, at) % 5) as u8)).collect(),
        (0..len).map(|vertex| from_fn(|at| weight(vertex, at) as u8)).collect(),
    )
}
