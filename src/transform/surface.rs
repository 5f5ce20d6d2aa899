//! The matrices for vectors that belong to a surface and come out at unit length.

use super::build::unit;
use super::scaling::level;
use super::{Extent, Linear, Matrix, Transform, dot_without_noise, transpose};
use crate::Error;
use crate::real::{convert, map};

/// Entries stay below 2 to this power. At a quarter, a sum of three products with finite inputs
/// cannot overflow, so with a finite matrix a NaN in a result always comes from the input.
const ENTRY_LIMIT: i32 = -2;

/// What a flattening onto a plane does to normals.
pub(super) struct Sheet {
    /// That of the plane, of unit length.
    pub normal: [f64; 3],
    /// The lost direction. A normal that faces it becomes `normal`, and any other its opposite.
    pub side: [f64; 3],
}

impl Transform {
    /// The columns of the matrix that takes normals along, for a shader that then normalises them.
    ///
    /// It is the inverse transpose of the linear part. Where there is none, or it is beyond `f32`,
    /// it is the cofactors at a scale near 1, which give the directions of [`normals`](Self::normals).
    /// In a uniform buffer, pad each column of a `mat3` to four floats.
    ///
    /// ```
    /// let columns = affinery::Transform::scale([2.0, 1.0, -4.0]).normal_matrix_f32()?;
    /// assert_eq!(columns, [[0.5, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, -0.25]]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NotAffine`] for a projection; [`Error::NotFinite`].
    pub fn normal_matrix_f32(self) -> Result<[[f32; 3]; 3], Error> {
        let columns = self.affine_part(0.0)?.inverse().map(|inverse| inverse.linear().map(convert));
        let fits = |columns: &[[f32; 3]; 3]| {
            let largest =
                columns.as_flattened().iter().fold(0.0, |most, entry| entry.abs().max(most));
            largest.is_normal()
        };
        match columns {
            Ok(columns) if fits(&columns) => Ok(columns),
            _ => Ok(transpose(self.cofactors(self.extent())?).map(convert)),
        }
    }

    /// For the kernel of normals: the cofactors, in the upper left 3×3.
    ///
    /// With those of a flattening onto a tilted plane, a normal that is edge-on would come out as
    /// three unrelated rounding errors. So that 3×3 is zero, which sends each normal the slow way.
    /// There the last row tells its side, and the last column is the plane's unit normal.
    pub(crate) fn normal_matrix(&self) -> Result<Matrix, Error> {
        match self.ordinary_determinant() {
            Some(determinant) => {
                Ok(Self::affine(self.cofactors_times(determinant.signum()), [0.0; 3]).rows)
            }
            None => self.doubtful_normal_matrix(),
        }
    }

    #[inline(never)]
    fn doubtful_normal_matrix(&self) -> Result<Matrix, Error> {
        let extent = self.extent();
        let cofactors = self.cofactors(extent)?;
        let is_tilted = cofactors.iter().filter(|&&row| row != [0.0; 3]).count() > 1;
        let sheet = if extent == Extent::Plane && is_tilted { self.sheet() } else { None };
        Ok(sheet.map_or(Self::affine(cofactors, [0.0; 3]).rows, |Sheet { normal, side }| {
            let mut rows = Self::affine([[0.0; 3]; 3], normal).rows;
            rows[3][..3].copy_from_slice(&side);
            rows
        }))
    }

    /// The cofactors in the upper left 3×3, for any flattening too.
    pub(crate) fn cofactor_matrix(&self) -> Result<Matrix, Error> {
        Ok(Self::affine(self.cofactors(self.extent())?, [0.0; 3]).rows)
    }

    /// For a flattening onto a plane, whose cofactors are the products of those two vectors' parts.
    pub(super) fn sheet(self) -> Option<Sheet> {
        let cofactors = self.cofactors(Extent::Plane).ok()?;
        let size = |place: &usize| cofactors[place / 3][place % 3].abs();
        let place = (0..9).max_by(|a, b| size(a).total_cmp(&size(b)))?;
        let (row, column) = (cofactors[place / 3], transpose(cofactors)[place % 3]);
        let side = row.map(|entry| entry * row[place % 3].signum());
        Some(Sheet { normal: unit(column, "normal").ok()?, side })
    }

    /// The linear part for x, y and z, and the sign of the determinant for w.
    pub(crate) fn tangent_matrix(&self) -> Result<Matrix, Error> {
        let sign = self.constant_w().ok_or(Error::NotAffine)?.signum();
        let linear = map(self.linear(), |row| map(row, |entry| sign * entry));
        let mut rows = Self::affine(rescaled(linear), [0.0; 3]).rows;
        rows[3][3] = self.handedness();
        Ok(rows)
    }

    /// Times the sign of the determinant: the inverse transpose without its division, so that they
    /// exist for a flattening too. They are the same for either sign of w.
    fn cofactors(self, extent: Extent) -> Result<Linear, Error> {
        self.constant_w().ok_or(Error::NotAffine)?;
        if extent == Extent::Line {
            return Ok([[0.0; 3]; 3]);
        }
        Ok(self.cofactors_times(self.handedness()))
    }

    #[inline(always)]
    fn cofactors_times(&self, sign: f64) -> Linear {
        let [a, b, c] = rescaled(self.linear());
        let row = |a: [f64; 3], b: [f64; 3]| {
            let cofactor = |next: usize, last: usize| {
                sign * dot_without_noise([a[next], -a[last]], [b[last], b[next]]) + 0.0
            };
            [cofactor(1, 2), cofactor(2, 0), cofactor(0, 1)]
        };
        rescaled([row(b, c), row(c, a), row(a, b)])
    }

    fn handedness(&self) -> f64 {
        if self.mirrors() { -1.0 } else { 1.0 }
    }
}

#[inline(always)]
fn rescaled(mut linear: Linear) -> Linear {
    level(linear.as_flattened_mut(), ENTRY_LIMIT);
    linear
}
