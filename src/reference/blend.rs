//! The reference for skinning: a blend of matrices, and what follows from it for a surface.

use super::{Formulas, Reference, Rounded};
use crate::Float;
use crate::kernel::{Blended, MatrixKind};
use crate::real::convert;

type LinearRows<T> = [[T; 3]; 3];

/// Entry by entry, adding from the first term to the last, after any `earlier` sum.
pub fn blend<T: Float>(
    arithmetic: impl Formulas,
    earlier: Option<[[T; 4]; 4]>,
    terms: impl Iterator<Item = (T, [[T; 4]; 4])>,
) -> [[T; 4]; 4] {
    let mut sum = earlier.unwrap_or_default();
    for (index, (weight, rows)) in terms.enumerate() {
        for (entry, &term) in sum.as_flattened_mut().iter_mut().zip(rows.as_flattened()) {
            *entry = if index == 0 && earlier.is_none() {
                weight * term
            } else {
                arithmetic.plus_product(*entry, weight, term)
            };
        }
    }
    sum
}

fn cofactors_and_determinant<T: Float>(m: LinearRows<T>) -> (LinearRows<T>, T) {
    let cofactor = |i: usize, j: usize| {
        let ([a, b], [k, l]) = ([m[(i + 1) % 3], m[(i + 2) % 3]], [(j + 1) % 3, (j + 2) % 3]);
        a[k] * b[l] - a[l] * b[k]
    };
    let c = [0, 1, 2].map(|i| [0, 1, 2].map(|j| cofactor(i, j)));
    (c, m[0][0] * c[0][0] + m[0][1] * c[0][1] + m[0][2] * c[0][2])
}

/// The linear part at a scale where its determinant is in range, its cofactors, and that one's sign.
fn oriented<T: Float>(m: &Rounded<T>) -> (LinearRows<T>, LinearRows<T>, T) {
    let mut linear = [0, 1, 2].map(|row| [0, 1, 2].map(|column| m.rows[row][column]));
    let (determinant, zero) = (cofactors_and_determinant(linear).1, T::default());
    let [least, most] = T::SAFE_SQUARES;
    if !(least..=most).contains(&(determinant * determinant)) {
        let size = linear
            .as_flattened()
            .iter()
            .fold(least, |size, &entry| size + if entry < zero { -entry } else { entry });
        let power_of_two = size.and_bits(T::nearest(f64::INFINITY));
        linear = linear.map(|row| row.map(|entry| entry / power_of_two));
    }
    let (cofactors, determinant) = cofactors_and_determinant(linear);
    (linear, cofactors, T::nearest(if determinant < zero { -1.0 } else { 1.0 }))
}

fn with_corner<T: Float>(linear: LinearRows<T>, corner: T) -> [[f64; 4]; 4] {
    let [a, b, c] = linear.map(|[x, y, z]| convert([x, y, z, T::default()]));
    [a, b, c, [0.0, 0.0, 0.0, corner.into()]]
}

impl<K: Reference<N, N>, const N: usize> Reference<N, N> for Blended<K> {
    fn vertex<T: Float>(
        self,
        m: &Rounded<T>,
        input: [T; N],
        reduction: &mut K::Reduction,
    ) -> [T; N] {
        let (mut linear, cofactors, sign) = oriented(m);
        if matches!(K::MATRIX, MatrixKind::Normal) {
            linear = cofactors.map(|row| row.map(|entry| sign * entry));
        }
        self.0.vertex(&Rounded::new(&with_corner(linear, sign)), input, reduction)
    }
}
