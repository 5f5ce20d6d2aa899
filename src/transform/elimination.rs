//! Gauss-Jordan elimination: an inverse and a determinant, which the caller must check.

use std::array::from_fn;

use super::scaling::{exponent, shift};
use super::transpose;

/// A regular matrix, inverted with its rows and columns scaled to about 1.
pub struct Elimination<const N: usize> {
    scaled_inverse: [[f64; N]; N],
    scaled_determinant: f64,
    row_exponents: [i32; N],
    column_exponents: [i32; N],
}

impl<const N: usize> Elimination<N> {
    /// `None` at a pivot of zero.
    pub fn of(rows: [[f64; N]; N]) -> Option<Self> {
        let (rows, row_exponents) = level_rows(rows);
        let (columns, column_exponents) = level_rows(transpose(rows));
        let (scaled_inverse, scaled_determinant) = eliminate(transpose(columns))?;
        Some(Self { scaled_inverse, scaled_determinant, row_exponents, column_exponents })
    }

    pub fn inverse(&self) -> [[f64; N]; N] {
        from_fn(|i| {
            from_fn(|j| {
                let exponent = self.column_exponents[i] + self.row_exponents[j];
                shift(self.scaled_inverse[i][j], -exponent) + 0.0
            })
        })
    }

    pub fn determinant(&self) -> f64 {
        shift(
            self.scaled_determinant,
            self.row_exponents.iter().chain(&self.column_exponents).sum(),
        )
    }
}

fn level_rows<const N: usize>(rows: [[f64; N]; N]) -> ([[f64; N]; N], [i32; N]) {
    let exponents = rows.map(|row| exponent(&row));
    (from_fn(|i| rows[i].map(|entry| shift(entry, -exponents[i]))), exponents)
}

/// The inverse and the determinant, by partial pivoting; `None` at a pivot of zero.
fn eliminate<const N: usize>(mut left: [[f64; N]; N]) -> Option<([[f64; N]; N], f64)> {
    let mut right: [[f64; N]; N] = from_fn(|i| from_fn(|j| f64::from(i == j)));
    let mut determinant = 1.0;
    for k in 0..N {
        let best = (k..N).max_by(|&a, &b| left[a][k].abs().total_cmp(&left[b][k].abs()))?;
        left.swap(k, best);
        right.swap(k, best);
        let pivot = left[k][k];
        if pivot == 0.0 {
            return None;
        }
        determinant *= if best == k { pivot } else { -pivot };
        for i in (0..N).filter(|&i| i != k) {
            let factor = left[i][k] / pivot;
            left[i] =
                from_fn(|j| if j > k { left[i][j] - factor * left[k][j] } else { left[i][j] });
            right[i] = from_fn(|j| right[i][j] - factor * right[k][j]);
        }
    }
    Some((from_fn(|i| right[i].map(|entry| entry / left[i][i])), determinant))
}
