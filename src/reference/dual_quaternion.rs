//! The reference for dual quaternion skinning.

use crate::Float;

/// The three upper rows of a vertex's matrix. Each of its `joints` is a weight, and rows that hold the real part, the
/// dual part and the scale. There is one joint at least.
pub fn blend_dual_quaternions<T: Float>(
    joints: impl Iterator<Item = (T, [[T; 4]; 4])> + Clone,
) -> [[T; 4]; 3] {
    let (zero, one) = (T::default(), T::nearest(1.0));
    let dot = |a: [T; 4], b: [T; 4]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + a[3] * b[3];
    let size = |weight: T| if weight < zero { -weight } else { weight };
    let heaviest = joints.clone().reduce(|a, b| if size(a.0) < size(b.0) { b } else { a });
    let pivot = heaviest.map_or([zero; 4], |(_, rows)| rows[0]);
    let sum = joints.clone().map(|(weight, _)| weight).reduce(|a, b| a + b).unwrap_or(zero);
    let normalizer = if sum == zero { zero } else { one / sum };

    let (mut real, mut dual, mut scale) =
        ([zero; 4], [zero; 4], if sum == zero { one } else { zero });
    for (weight, rows) in joints {
        let share = weight * normalizer;
        let signed = if dot(rows[0], pivot) < zero { zero - share } else { share };
        real = [0, 1, 2, 3].map(|part| real[part] + signed * rows[0][part]);
        dual = [0, 1, 2, 3].map(|part| dual[part] + signed * rows[1][part]);
        scale = scale + share * rows[2][0];
    }

    let factor = if dot(real, real) == zero { zero } else { (one + one) / dot(real, real) };
    let product = |first: usize, second: usize| factor * scale * real[first] * real[second];
    let skew = |axis: usize| real[3] * (factor * scale * real[axis]);
    let mut rows = [[zero; 4]; 3];
    for axis in 0..3 {
        let (next, last) = ((axis + 1) % 3, (axis + 2) % 3);
        let pair = product(axis.min(next), axis.max(next));
        rows[axis][axis] = scale - (product(next, next) + product(last, last));
        (rows[axis][next], rows[next][axis]) = (pair - skew(last), pair + skew(last));
        let across = real[next] * dual[last] - real[last] * dual[next];
        rows[axis][3] = factor * (real[3] * dual[axis] - dual[3] * real[axis] + across);
    }
    rows
}
