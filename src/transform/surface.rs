//! The matrices for vectors that belong to a surface and come out at unit length.

use std::array::from_fn;

use super::scaling::level;
use super::{Linear, Matrix, Transform, dot_without_noise};
use crate::Error;

/// Entries stay below 2 to this power. At a quarter, a sum of three products with finite inputs
/// cannot overflow, so with a finite matrix a NaN in a result always comes from the input.
const ENTRY_LIMIT: i32 = -2;

impl Transform {
    /// The cofactors times the sign of the determinant: the inverse transpose without its division,
    /// so that it exists for a flattening transform too.
    pub(crate) fn normal_matrix(self) -> Result<Matrix, Error> {
        let sign = self.handedness()?;
        let rows = levelled(self.linear());
        let cofactor = |i: usize, j: usize| {
            let (a, b) = (rows[(i + 1) % 3], rows[(i + 2) % 3]);
            let (next, last) = ((j + 1) % 3, (j + 2) % 3);
            dot_without_noise([a[next], -a[last]], [b[last], b[next]])
        };
        let cofactors = from_fn(|i| from_fn(|j| sign * cofactor(i, j) + 0.0));
        Ok(Self::affine(levelled(cofactors), [0.0; 3]).rows)
    }

    /// The linear part for x, y and z, and the sign of the determinant for w.
    pub(crate) fn tangent_matrix(self) -> Result<Matrix, Error> {
        let mut rows = Self::affine(levelled(self.linear()), [0.0; 3]).rows;
        rows[3][3] = self.handedness()?;
        Ok(rows)
    }

    fn handedness(self) -> Result<f64, Error> {
        if !self.is_affine() {
            return Err(Error::NotAffine);
        }
        Ok(if self.mirrors() { -1.0 } else { 1.0 })
    }
}

fn levelled(mut linear: Linear) -> Linear {
    level(linear.as_flattened_mut(), ENTRY_LIMIT);
    linear
}
