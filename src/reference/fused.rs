//! The reference for fused arithmetic.

use super::{Formulas, Rounded};
use crate::Float;
use crate::arithmetic::Fused;

impl Formulas for Fused {
    #[inline]
    fn times_direction<T: Float>(self, m: &Rounded<T>, [x, y, z]: [T; 3]) -> [T; 3] {
        let [a, b, c, _] = m.rows;
        [a, b, c].map(|row| row[2].fused(z, row[1].fused(y, row[0] * x)))
    }

    /// The translation comes first, so that each of the three products has something to be added to.
    #[inline]
    fn times_homogeneous<T: Float>(self, m: &Rounded<T>, [x, y, z, w]: [T; 4]) -> [T; 4] {
        m.rows.map(|row| row[2].fused(z, row[1].fused(y, row[0].fused(x, row[3] * w))))
    }

    #[inline]
    fn squared_length<T: Float>(self, [x, y, z]: [T; 3]) -> T {
        z.fused(z, y.fused(y, x * x))
    }

    #[inline]
    fn divided<T: Float>(self, vector: [T; 3], divisor: T) -> [T; 3] {
        vector.map(|part| part * (T::nearest(1.0) / divisor))
    }

    #[inline]
    fn plus_product<T: Float>(self, sum: T, a: T, b: T) -> T {
        a.fused(b, sum)
    }
}
