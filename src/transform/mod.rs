//! Matrix algebra in `f64`. Nothing here knows how vertices are stored or computed.

#![forbid(unsafe_code)]

mod angle;
mod build;
mod camera;
mod convert;
mod elimination;
mod exact;
mod findings;
mod flatness;
mod harmonics;
mod inverse;
mod joint;
mod node;
mod polar;
mod rigid;
mod scaling;
mod stored;
mod surface;

pub use angle::Angle;
pub use camera::Handedness;
pub use convert::Convention;
pub use findings::{FAR, coarse_at, coarse_results, distance_of, f32_step};
pub use harmonics::Bands;
pub use inverse::plain_inverse;
pub use joint::DualQuaternion;
pub use node::{Axis, EulerOrder};
pub use polar::Polar;
pub use rigid::Rigid;

use std::fmt;

use crate::Error;
use crate::real::map;
use flatness::{Extent, Origin};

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
///
/// Beside its entries, which alone are compared, it remembers whether they came in `f32` and whether
/// a step flattened space. That tells rounding noise from a thin scale.
#[derive(Clone, Copy)]
#[must_use]
pub struct Transform {
    rows: Matrix,
    origin: Origin,
}

impl PartialEq for Transform {
    fn eq(&self, other: &Self) -> bool {
        self.rows == other.rows
    }
}

impl fmt::Debug for Transform {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Transform").field("rows", &self.rows).finish()
    }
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
    #[inline]
    pub fn then(self, next: Self) -> Self {
        self.followed_by(&next)
    }

    /// By reference, which spares the caller two copies.
    fn followed_by(&self, next: &Self) -> Self {
        let [a, b, c, d] = &next.rows;
        let rows = [self.after(a), self.after(b), self.after(c), self.after(d)];
        Self { rows, origin: self.joined_origin(next) }
    }

    /// A row of the next step's matrix times this one: [`dot_without_noise`] with each of the first three columns, and
    /// [`dot`] with the last. It goes along the rows, so that it is compiled to vectors.
    #[inline(always)]
    fn after(&self, row: &[f64; 4]) -> [f64; 4] {
        let (mut sums, mut sizes) = ([0.0; 4], [0.0; 4]);
        for term in 0..4 {
            for column in 0..4 {
                let product = row[term] * self.rows[term][column];
                sums[column] += product;
                sizes[column] += product.abs();
            }
        }
        let shares = [NOISE, NOISE, NOISE, 0.0];
        for column in 0..4 {
            sums[column] = without_noise(sums[column], shares[column] * sizes[column]);
        }
        sums
    }

    /// Whether the row that gives w is exactly `0 0 0 1`, so that points need no division.
    ///
    /// With another number in place of the 1 it is still no projection: see
    /// [`affine_part`](Self::affine_part).
    ///
    /// ```
    /// assert!(affinery::Transform::translation([1.0, 2.0, 3.0]).is_affine());
    /// ```
    #[inline]
    #[must_use]
    pub fn is_affine(self) -> bool {
        self.rows[3] == [0.0, 0.0, 0.0, 1.0]
    }

    /// The same mapping with a last row of exactly `0 0 0 1`: all is divided by the last entry, w.
    ///
    /// The rest of that row counts as noise, and is dropped, up to `tolerance` times w. That moves a
    /// point at a distance d from the origin by up to about `tolerance` × d of its result.
    ///
    /// ```
    /// use affinery::{Convention, Transform};
    ///
    /// let rows = [[4., 0., 0., 0.], [0., 4., 0., 0.], [0., 0., 4., 0.], [1e-17, 0., 0., 2.]];
    /// let fitted = Transform::from_rows(rows, Convention::ColumnVector);
    /// assert_eq!(fitted.affine_part(1e-9)?, Transform::uniform_scale(2.0));
    /// assert!(fitted.affine_part(0.0).is_err());
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NotAffine`] if w is zero, or the rest of its row is beyond the tolerance;
    /// [`Error::NotFinite`] if the matrix or the result holds a NaN or an infinity.
    pub fn affine_part(self, tolerance: f64) -> Result<Self, Error> {
        let [rest @ .., w] = self.finite("matrix")?.rows[3];
        let is_noise = |entry: &f64| *entry == 0.0 || entry.abs() <= tolerance * w.abs();
        if w == 0.0 || !rest.iter().all(is_noise) {
            return Err(Error::NotAffine);
        }
        let mut rows = self.rows.map(|row| row.map(|entry| entry / w + 0.0));
        rows[3] = Self::IDENTITY.rows[3];
        Self { rows, ..self }.finite("affine part")
    }

    /// Its affine part, for an argument that is named `what`, and `must` be no projection.
    pub(crate) fn as_affine(self, what: &'static str, must: &'static str) -> Result<Self, Error> {
        if self.finite(what)?.is_affine() {
            return Ok(self);
        }
        self.affine_part(0.0).map_err(|_| Error::OutOfRange { what, must })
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
        let Some(w) = self.constant_w() else { return false };
        let axes = transpose(self.linear()).map(|axis| axis.map(|entry| entry / w));
        let fits =
            |i: usize, j: usize| (dot(axes[i], axes[j]) - f64::from(i == j)).abs() <= tolerance;
        (0..3).all(|i| (0..=i).all(|j| fits(i, j)))
    }

    #[inline]
    pub(crate) const fn matrix(self) -> Matrix {
        self.rows
    }

    /// Its upper left 3×3 takes the difference of two points to that of their results.
    #[inline]
    pub(crate) fn direction_matrix(self) -> Matrix {
        match self.constant_w() {
            Some(w) if w != 1.0 => self.rows.map(|row| row.map(|entry| entry / w)),
            _ => self.rows,
        }
    }

    /// The w of all results, if they have one that can be divided by. Then it is no projection.
    #[inline]
    fn constant_w(&self) -> Option<f64> {
        let [rest @ .., w] = self.rows[3];
        (rest == [0.0; 3] && w != 0.0 && w.is_finite()).then_some(w)
    }

    fn is_finite(&self) -> bool {
        self.rows.as_flattened().iter().all(|entry| entry.is_finite())
    }

    #[inline(always)]
    fn finite(self, what: &'static str) -> Result<Self, Error> {
        require_finite(self.rows.as_flattened(), what).map(|()| self)
    }

    #[inline(always)]
    const fn general(rows: Matrix) -> Self {
        Self { rows, origin: Origin::of::<f64>() }
    }

    #[inline(always)]
    const fn affine(linear: Linear, offset: [f64; 3]) -> Self {
        let [[a, b, c], [d, e, f], [g, h, i]] = linear;
        let [x, y, z] = offset;
        Self::general([[a, b, c, x], [d, e, f, y], [g, h, i, z], [0.0, 0.0, 0.0, 1.0]])
    }

    #[inline(always)]
    fn linear(&self) -> Linear {
        let [[a, b, c, _], [d, e, f, _], [g, h, i, _], _] = self.rows;
        [[a, b, c], [d, e, f], [g, h, i]]
    }

    #[inline(always)]
    fn offset(&self) -> [f64; 3] {
        [self.rows[0][3], self.rows[1][3], self.rows[2][3]]
    }
}

/// The entries of [`Transform::then`] for two affine matrices, if the product is plainly regular and finite.
#[inline]
pub fn plain_product(first: &Matrix, [a, b, c, last]: &Matrix) -> Option<Matrix> {
    let first = Transform::general(*first);
    let product = Transform::general([first.after(a), first.after(b), first.after(c), *last]);
    product.is_plainly_regular().then_some(product.rows)
}

#[inline(always)]
fn transpose<const N: usize>(rows: [[f64; N]; N]) -> [[f64; N]; N] {
    let mut columns = rows;
    for row in 0..N {
        for column in 0..N {
            columns[column][row] = rows[row][column];
        }
    }
    columns
}

/// Starts from +0, so that no entry of a product is -0.
#[inline(always)]
pub fn dot<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    (0..N).fold(0.0, |sum, at| sum + a[at] * b[at])
}

#[inline(always)]
pub fn cross(a: [f64; 3], b: [f64; 3]) -> [f64; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// As `dot`, but zero where the products cancel to within their own rounding. Such a residue would
/// pass for a tiny scale, with a sign of its own, where a transform really flattens.
#[inline(always)]
fn dot_without_noise<const N: usize>(a: [f64; N], b: [f64; N]) -> f64 {
    without_noise(dot(a, b), NOISE * dot(map(a, f64::abs), map(b, f64::abs)))
}

/// The share of the terms' magnitudes below which their sum is taken for rounding.
const NOISE: f64 = 4.0 * f64::EPSILON;

#[inline(always)]
fn without_noise(sum: f64, noise: f64) -> f64 {
    if sum.abs() < noise { 0.0 } else { sum }
}

#[inline]
pub fn require_finite(values: &[f64], what: &'static str) -> Result<(), Error> {
    if values.iter().fold(true, |all, value| all & (value.abs() < f64::INFINITY)) {
        Ok(())
    } else {
        Err(Error::NotFinite { what })
    }
}
