//! The reference for skinning: a blend of matrices, and what follows from it for a surface.

use super::{Reference, Rounded};
use crate::Float;
use crate::float::convert;
use crate::kernel::{Blended, Normal, Tangent};

type Linear<T> = [[T; 3]; 3];

/// Entry by entry, adding from the first term to the last.
pub fn blend<T: Float>(terms: impl Iterator<Item = (T, [[T; 4]; 4])>) -> [[T; 4]; 4] {
    terms
        .map(|(weight, rows)| rows.map(|row| row.map(|entry| weight * entry)))
        .reduce(|sum, term| [0, 1, 2, 3].map(|i| [0, 1, 2, 3].map(|j| sum[i][j] + term[i][j])))
        .unwrap_or_default()
}

fn cofactors_and_determinant<T: Float>(m: Linear<T>) -> (Linear<T>, T) {
    let cofactor = |i: usize, j: usize| {
        let ([a, b], [k, l]) = ([m[(i + 1) % 3], m[(i + 2) % 3]], [(j + 1) % 3, (j + 2) % 3]);
        a[k] * b[l] - a[l] * b[k]
    };
    let c = [0, 1, 2].map(|i| [0, 1, 2].map(|j| cofactor(i, j)));
    (c, m[0][0] * c[0][0] + m[0][1] * c[0][1] + m[0][2] * c[0][2])
}

/// The linear part at a scale where its determinant is in range, its cofactors, and that one's sign.
fn oriented<T: Float>(m: &Rounded<T>) -> (Linear<T>, Linear<T>, T) {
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

fn with_corner<T: Float>(linear: Linear<T>, corner: T) -> [[f64; 4]; 4] {
    let [a, b, c] = linear.map(|[x, y, z]| convert([x, y, z, T::default()]));
    [a, b, c, [0.0, 0.0, 0.0, corner.into()]]
}

impl Reference<3, 3> for Blended<Normal> {
    fn vertex<T: Float>(self, m: &Rounded<T>, normal: [T; 3], (): &mut ()) -> [T; 3] {
        let (_, cofactors, sign) = oriented(m);
        let matrix = with_corner(cofactors.map(|row| row.map(|entry| sign * entry)), sign);
        Normal.vertex(&Rounded::new(&matrix), normal, &mut ())
    }
}

impl Reference<4, 4> for Blended<Tangent> {
    fn vertex<T: Float>(self, m: &Rounded<T>, tangent: [T; 4], (): &mut ()) -> [T; 4] {
        let (linear, _, sign) = oriented(m);
        Tangent.vertex(&Rounded::new(&with_corner(linear, sign)), tangent, &mut ())
    }
}
