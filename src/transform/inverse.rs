//! The inverse, the determinant and its sign.
//!
//! Elimination is quick, and its bits are those that users have stored. Where it is off, each entry
//! comes from exact determinants instead.

use std::array::from_fn;

use super::elimination::{Elimination, moderate_inverse};
use super::exact::Minor;
use super::scaling::Unbounded;
use super::{Linear, Matrix, Transform, dot, require_finite};
use crate::Error;
use crate::real::map;

/// The relative error up to which the results of elimination are kept.
const TOLERATED: f64 = 1e-12;

impl Transform {
    /// The transform that undoes this one. The inverse of an affine transform is exactly affine.
    ///
    /// ```
    /// # use affinery::Transform;
    /// assert_eq!(Transform::uniform_scale(4.0).inverse()?, Transform::uniform_scale(0.25));
    /// assert!(Transform::uniform_scale(1e-16).inverse().is_ok());
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::Singular`] if the determinant is zero, or so near it that the rounding of the
    /// entries, in the precision that they came in, decides its sign. A thin scale is not singular.
    /// [`Error::NotFinite`] if the matrix or its inverse holds a NaN or an infinity.
    #[inline]
    pub fn inverse(self) -> Result<Self, Error> {
        self.inverted()
    }

    /// By reference, which spares the caller a copy.
    fn inverted(&self) -> Result<Self, Error> {
        self.ordinary_inverse().map_or_else(|| self.doubtful_inverse(), Ok)
    }

    /// There is none unless the transform is plainly regular, and elimination is right about it.
    #[inline(always)]
    fn ordinary_inverse(&self) -> Option<Self> {
        let (linear, mut is_moderate) = (self.linear(), self.ordinary_determinant().is_some());
        for entry in linear.as_flattened() {
            is_moderate &= (*entry == 0.0) | (entry.abs() > 1e-30);
        }
        let inverse =
            moderate_inverse(linear).filter(|inverse| is_moderate && undoes(&linear, inverse))?;
        Some(Self { origin: self.origin.inverted(), ..self.undoing_offset(inverse) })
    }

    /// The affine transform of this linear part that takes our offset to the origin.
    #[inline(always)]
    fn undoing_offset(&self, linear: Linear) -> Self {
        Self::affine(linear, map(linear, |row| 0.0 - dot(row, self.offset())))
    }

    #[inline(never)]
    fn doubtful_inverse(&self) -> Result<Self, Error> {
        require_finite(self.rows.as_flattened(), "matrix")?;
        self.regular_determinant().ok_or(Error::Singular)?;
        let inverse = if self.is_affine() {
            self.undoing_offset(self.invert(self.linear(), Minor::LINEAR))
        } else {
            Self::general(self.invert(self.rows, Minor::WHOLE))
        };
        Self { origin: self.origin.inverted(), ..inverse }.finite("inverse")
    }

    /// The determinant: for an affine transform, the signed factor by which volumes grow.
    ///
    /// It is 0 where [`inverse`](Self::inverse) finds the matrix singular, and NaN for a matrix
    /// that is not finite. It can underflow, so ask [`mirrors`](Self::mirrors) for its sign.
    ///
    /// ```
    /// assert_eq!(affinery::Transform::scale([2.0, 3.0, -1.0]).determinant(), -6.0);
    /// ```
    #[must_use]
    pub fn determinant(self) -> f64 {
        let Some(determinant) = self.regular_determinant().map(Unbounded::to_f64) else {
            return if self.is_finite() { 0.0 } else { f64::NAN };
        };
        let eliminated = if self.is_affine() {
            Elimination::of(self.linear()).map(|done| done.determinant())
        } else {
            Elimination::of(self.rows).map(|done| done.determinant())
        };
        eliminated
            .filter(|value| (value / determinant - 1.0).abs() < TOLERATED)
            .unwrap_or(determinant)
    }

    /// Whether a right hand becomes a left hand, so that triangles need
    /// [turning over](crate::reverse_winding). A singular transform does not mirror.
    ///
    /// ```
    /// # use affinery::Transform;
    /// assert!(Transform::scale([-1.0, 1.0, 1.0]).mirrors());
    /// assert!(!Transform::scale([-1.0, -1.0, 1.0]).mirrors());
    /// ```
    #[must_use]
    #[inline]
    pub fn mirrors(self) -> bool {
        match self.ordinary_determinant() {
            Some(determinant) => determinant < 0.0,
            None => self.regular_determinant().is_some_and(Unbounded::is_negative),
        }
    }

    /// The inverse of `rows`, which are the regular `minor` of this matrix.
    #[inline(always)]
    fn invert<const N: usize>(&self, rows: [[f64; N]; N], minor: Minor) -> [[f64; N]; N] {
        if let Some(done) = Elimination::of(rows) {
            let inverse = done.inverse();
            // Where terms could underflow, their sums say nothing.
            let is_in_range = |entry: &f64| *entry == 0.0 || (1e-60..1e60).contains(&entry.abs());
            if rows.as_flattened().iter().all(is_in_range) && undoes(&rows, &inverse) {
                return inverse;
            }
        }
        self.invert_exactly(minor)
    }

    #[cold]
    fn invert_exactly<const N: usize>(&self, minor: Minor) -> [[f64; N]; N] {
        let determinant = minor.determinant(&self.rows);
        let entry = |i: usize, j: usize| {
            let quotient = minor.without((j, i)).determinant(&self.rows).over(determinant);
            if (i + j).is_multiple_of(2) { quotient + 0.0 } else { 0.0 - quotient }
        };
        from_fn(|i| from_fn(|j| entry(i, j)))
    }
}

/// The entries of [`Transform::inverse`], if the matrix is plainly regular. They are finite.
#[inline]
pub fn plain_inverse(rows: &Matrix) -> Option<Matrix> {
    Transform::general(*rows).ordinary_inverse().map(Transform::matrix)
}

/// Whether each entry of the product is that of the identity, to within the size of its terms.
/// Without branches, it is compiled to vectors.
#[inline(always)]
fn undoes<const N: usize>(rows: &[[f64; N]; N], inverse: &[[f64; N]; N]) -> bool {
    let mut is_right = true;
    for i in 0..N {
        for j in 0..N {
            let first = rows[i][0] * inverse[0][j];
            let (mut sum, mut size) = (first, first.abs());
            for term in 1..N {
                let product = rows[i][term] * inverse[term][j];
                (sum, size) = (sum + product, size + product.abs());
            }
            is_right &= size < f64::INFINITY;
            is_right &= (sum - f64::from(i == j)).abs() <= TOLERATED * size;
        }
    }
    is_right
}
