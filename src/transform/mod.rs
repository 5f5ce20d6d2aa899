//! Matrix algebra in `f64`. Nothing here knows how vertices are stored or computed.

#![forbid(unsafe_code)]

mod angle;
mod build;
mod convert;
mod elimination;
mod scaling;
mod surface;

pub use angle::Angle;
pub use convert::Convention;

use std::array::from_fn;

use crate::Error;
use elimination::Elimination;

/// The rows of a matrix that multiplies column vectors.
pub type Matrix = [[f64; 4]; 4];
type Linear = [[f64; 3]; 3];

/// A mapping of space, held as a 4×4 matrix in `f64`.
///
/// Build one from steps joined by [`then`](Self::then), or take it from another library with
/// [`from_cols_array`](Self::from_cols_array). Then say what the data means
/// ([`points`](Self::points), [`normals`](Self::normals), ...) to get a [`Batch`](crate::Batch).
///
/// ```
/// use affinery::{Angle, Transform};
///
/// let turn = Transform::rotation_z(Angle::degrees(90.0));
/// let model = turn.then(Transform::translation([10.0, 0.0, 0.0]));
///
/// let mut points = [[1.0_f32, 0.0, 0.0]];
/// model.points().apply_in_place(&mut points);
/// assert_eq!(points, [[10.0, 1.0, 0.0]]);
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[must_use]
pub struct Transform {
    rows: Matrix,
}

impl Default for Transform {
    fn default() -> Self {
        Self::IDENTITY
    }
}

impl Transform {
    /// The transform that leaves everything where it is.
    pub const IDENTITY: Self = Self::uniform_scale(1.0);

    /// First `self`, then `next`.
    ///
    /// There is no `*`, because its order depends on the [`Convention`].
    ///
    /// ```
    /// # use affinery::Transform;
    /// let (grow, shift) = (Transform::uniform_scale(2.0), Transform::translation([1.0, 0.0, 0.0]));
    /// assert_eq!(grow.then(shift).to_cols_array()[12], 1.0);
    /// assert_eq!(shift.then(grow).to_cols_array()[12], 2.0);
    /// ```
    pub fn then(self, next: Self) -> Self {
        let columns = transpose(self.rows);
        let entry = |row, index| {
            if index < 3 {
                dot_without_noise(row, columns[index])
            } else {
                dot(row, columns[index])
            }
        };
        Self { rows: next.rows.map(|row| from_fn(|index| entry(row, index))) }
    }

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
    /// entries decides its sign; the scale of a row or column plays no part in that.
    /// [`Error::NotFinite`] if the matrix or its inverse holds a NaN or an infinity.
    pub fn inverse(self) -> Result<Self, Error> {
        require_finite(self.rows.as_flattened(), "matrix")?;
        let inverse = if self.is_affine() {
            let linear = Elimination::of(self.linear()).ok_or(Error::Singular)?.inverse();
            let offset = from_fn(|row| self.rows[row][3]);
            Self::affine(linear, linear.map(|row| 0.0 - dot(row, offset)))
        } else {
            Self { rows: Elimination::of(self.rows).ok_or(Error::Singular)?.inverse() }
        };
        require_finite(inverse.rows.as_flattened(), "inverse")?;
        Ok(inverse)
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
        if require_finite(self.rows.as_flattened(), "matrix").is_err() {
            f64::NAN
        } else if self.is_affine() {
            Elimination::of(self.linear()).map_or(0.0, |done| done.determinant())
        } else {
            Elimination::of(self.rows).map_or(0.0, |done| done.determinant())
        }
    }

    /// Whether parallel lines stay parallel: the row that gives w is exactly `0 0 0 1`.
    ///
    /// ```
    /// assert!(affinery::Transform::translation([1.0, 2.0, 3.0]).is_affine());
    /// ```
    #[inline]
    #[must_use]
    pub fn is_affine(self) -> bool {
        self.rows[3] == [0.0, 0.0, 0.0, 1.0]
    }

    /// Whether lengths and angles are kept: a rotation or a reflection, with any translation.
    ///
    /// The dot products of the transformed axes may be off from 0 or 1 by `tolerance`.
    ///
    /// ```
    /// # use affinery::{Angle, Transform};
    /// assert!(Transform::rotation_x(Angle::degrees(33.0)).is_orthogonal(1e-12));
    /// assert!(!Transform::uniform_scale(2.0).is_orthogonal(1e-12));
    /// ```
    #[must_use]
    pub fn is_orthogonal(self, tolerance: f64) -> bool {
        let axes = transpose(self.linear());
        let fits =
            |i: usize, j: usize| (dot(axes[i], axes[j]) - f64::from(i == j)).abs() <= tolerance;
        self.is_affine() && (0..3).all(|i| (0..=i).all(|j| fits(i, j)))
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
    pub fn mirrors(self) -> bool {
        // A negative determinant that underflows is -0, and a singular one is +0.
        let determinant = self.determinant();
        determinant.is_sign_negative() && !determinant.is_nan()
    }

    #[inline]
    pub(crate) const fn matrix(self) -> Matrix {
        self.rows
    }

    const fn affine(linear: Linear, offset: [f64; 3]) -> Self {
        let [[a, b, c], [d, e, f], [g, h, i]] = linear;
        let [x, y, z] = offset;
        Self { rows: [[a, b, c, x], [d, e, f, y], [g, h, i, z], [0.0, 0.0, 0.0, 1.0]] }
    }

    fn linear(self) -> Linear {
        from_fn(|row| from_fn(|column| self.rows[row][column]))
    }
}

fn transpose<const N: usize>(rows: [[f64; N]; N]) -> [[f64; N]; N] {
    from_fn(|column| rows.map(|row| row[column]))
}

/// Starts from +0, so that no entry of a product is -0.
fn dot<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    a.into_iter().zip(b).fold(0.0, |sum, (a, b)| sum + a * b)
}

/// As `dot`, but zero where the products cancel to within their own rounding. Such a residue would
/// pass for a tiny scale, with a sign of its own, where a transform really flattens.
fn dot_without_noise<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    let (sum, size) = (dot(a, b), dot(a.map(f64::abs), b.map(f64::abs)));
    if sum.abs() < 4.0 * f64::EPSILON * size { 0.0 } else { sum }
}

fn require_finite(values: &[f64], what: &'static str) -> Result<(), Error> {
    if values.iter().all(|value| value.is_finite()) {
        Ok(())
    } else {
        Err(Error::NotFinite { what })
    }
}
