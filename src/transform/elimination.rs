//! Gauss-Jordan elimination: an inverse and a determinant, which the caller must check.

use super::scaling::{exponent, shift};
use super::{Linear, transpose};
use crate::real::map;
use crate::simd::unrolled;

/// A regular matrix, inverted with its rows and columns scaled to about 1.
pub struct Elimination<const N: usize> {
    scaled_inverse: [[f64; N]; N],
    scaled_determinant: f64,
    row_exponents: [i32; N],
    column_exponents: [i32; N],
}

impl<const N: usize> Elimination<N> {
    /// `None` at a pivot of zero.
    #[inline(always)]
    pub fn of(rows: [[f64; N]; N]) -> Option<Self> {
        let (rows, row_exponents) = level_rows(rows);
        let (columns, column_exponents) = level_rows(transpose(rows));
        let (scaled_inverse, scaled_determinant) = eliminate(transpose(columns), [1.0; N])?;
        Some(Self { scaled_inverse, scaled_determinant, row_exponents, column_exponents })
    }

    #[inline(always)]
    pub fn inverse(&self) -> [[f64; N]; N] {
        let mut inverse = self.scaled_inverse;
        for i in 0..N {
            for j in 0..N {
                let exponent = self.column_exponents[i] + self.row_exponents[j];
                inverse[i][j] = shift(inverse[i][j], -exponent) + 0.0;
            }
        }
        inverse
    }

    pub fn determinant(&self) -> f64 {
        shift(
            self.scaled_determinant,
            self.row_exponents.iter().chain(&self.column_exponents).sum(),
        )
    }
}

/// The same inverse, to the bit, of a matrix whose entries are moderate or zero and whose determinant is far from zero.
/// Nothing can then overflow or underflow, so the scaling of the rows only chooses the pivots.
#[inline(always)]
pub fn moderate_inverse(rows: Linear) -> Option<Linear> {
    let (inverse, _) = eliminate(rows, map(rows, |row| shift(1.0, -exponent(&row))))?;
    Some(map(inverse, |row| map(row, |entry| entry + 0.0)))
}

#[inline(always)]
fn level_rows<const N: usize>(mut rows: [[f64; N]; N]) -> ([[f64; N]; N], [i32; N]) {
    let exponents = map(rows, |row| exponent(&row));
    for i in 0..N {
        rows[i] = map(rows[i], |entry| shift(entry, -exponents[i]));
    }
    (rows, exponents)
}

/// The inverse and the determinant, by partial pivoting with a weight for each row; `None` at a pivot of zero. No index depends on the entries,
/// so that all of them stay in registers.
#[inline(always)]
fn eliminate<const N: usize>(
    mut left: [[f64; N]; N],
    mut weights: [f64; N],
) -> Option<([[f64; N]; N], f64)> {
    let (mut right, mut determinant) = ([[0.0; N]; N], 1.0);
    (0..N).for_each(|i| right[i][i] = 1.0);
    unrolled!(k < N, {
        // The last of the largest, by their bits, so that a NaN is larger than any number.
        let size = |i: usize| (left[i][k] * weights[i]).abs().to_bits();
        let (mut best, mut most) = (k, size(k));
        for i in k + 1..N {
            (best, most) = if size(i) >= most { (i, size(i)) } else { (best, most) };
        }
        unrolled!(i < N, if i > k && i == best {
            (left[k], left[i], right[k], right[i]) = (left[i], left[k], right[i], right[k]);
            weights.swap(k, i);
        }, 0 1 2 3);
        let pivot = left[k][k];
        if pivot == 0.0 {
            return None;
        }
        determinant *= if best == k { pivot } else { -pivot };
        for i in 0..N {
            if i == k {
                continue;
            }
            let factor = left[i][k] / pivot;
            for j in 0..N {
                left[i][j] -= if j > k { factor * left[k][j] } else { 0.0 };
                right[i][j] -= factor * right[k][j];
            }
        }
    }, 0 1 2 3);
    for i in 0..N {
        right[i] = map(right[i], |entry| entry / left[i][i]);
    }
    Some((right, determinant))
}
