//! The reference for fused arithmetic.

use super::{Formulas, Rounded};
use crate::Float;
use crate::arithmetic::Fused;
use crate::simd::fma;

impl Formulas for Fused {
    #[inline]
    fn times_direction<T: Float>(self, m: &Rounded<T>, [x, y, z]: [T; 3]) -> [T; 3] {
        let [a, b, c, _] = m.rows;
        [a, b, c].map(|row| fma(row[2], z, fma(row[1], y, row[0] * x)))
    }

    /// The translation comes first, so that each of the three products has something to be added to.
    #[inline]
    fn times_homogeneous<T: Float>(self, m: &Rounded<T>, [x, y, z, w]: [T; 4]) -> [T; 4] {
        m.rows.map(|row| fma(row[2], z, fma(row[1], y, fma(row[0], x, row[3] * w))))
    }

    #[inline]
    fn squared_length<T: Float>(self, [x, y, z]: [T; 3]) -> T {
        fma(z, z, fma(y, y, x * x))
    }

    #[inline]
    fn divided<T: Float>(self, vector: [T; 3], divisor: T) -> [T; 3] {
        vector.map(|part| part * (T::nearest(1.0) / divisor))
    }

    #[inline]
    fn plus_product<T: Float>(self, sum: T, a: T, b: T) -> T {
        fma(a, b, sum)
    }
}
