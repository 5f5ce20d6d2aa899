//! Palettes as poses in bulk: making, composing and inverting them, each as [`Transform`] does it for one.

use super::Palette;
use crate::memory::vec_with_room;
use crate::real::{convert, map};
use crate::simd::{AlignedMatrix, MOST_MATRICES};
use crate::transform::{Matrix, plain_inverse, plain_product};
use crate::{Convention, Error, Float, Transform};

/// A palette from these calls reserves no room for normals and tangents, so its first call on those allocates.
impl<T: Float> Palette<T> {
    /// Each pose rotates, and then translates. The rotations are given by rows, and may be any 3×3 matrices.
    ///
    /// ```
    /// use affinery::{Palette, Transform};
    ///
    /// let quarter_turn = [[0.0, -1.0, 0.0], [1.0, 0.0, 0.0], [0.0, 0.0, 1.0]];
    /// let poses = Palette::<f64>::from_poses(&[quarter_turn; 2], &[[0.0; 3], [5.0, 0.0, 0.0]])?;
    /// let lifted = poses.then(&Palette::new(&[Transform::translation([0.0, 0.0, 2.0])])?)?;
    /// let undone = lifted.inverse()?.runs(&[0, 1])?.points().apply_to_vec(&[[5.0, 1.0, 2.0]])?;
    /// assert_eq!(undone, [[1.0, 0.0, 0.0]]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::CountMismatch`] unless each rotation has a translation; otherwise as [`new`](Self::new).
    pub fn from_poses(rotations: &[[[T; 3]; 3]], translations: &[[T; 3]]) -> Result<Self, Error> {
        let what = "translations, one for each rotation";
        Error::check_count(what, rotations.len(), translations.len())?;
        let poses = rotations.iter().zip(translations).map(|(rotation, translation)| {
            let row =
                |at: usize| [rotation[at][0], rotation[at][1], rotation[at][2], translation[at]];
            [row(0), row(1), row(2), convert(super::AFFINE)]
        });
        Self::from_rows(poses, Convention::ColumnVector)
    }

    /// First each matrix of this palette, and then that of `next` at the same index. A palette of one matrix goes
    /// with every matrix of the other. [`from_poses`](Self::from_poses) has an example.
    ///
    /// # Errors
    ///
    /// [`Error::CountMismatch`] unless the two are equally long, or one has one matrix; otherwise as [`new`](Self::new).
    pub fn then(&self, next: &Self) -> Result<Self, Error> {
        let len = if self.len() == 1 { next.len() } else { self.len() };
        if next.len() != 1 {
            Error::check_count("matrices in each of the two palettes, or one", len, next.len())?;
        }
        let [first, second] =
            [self, next].map(|palette| move |index: usize| index.min(palette.len() - 1));
        let are_plain = self.is_its_entries() && next.is_its_entries();
        Self::from_fn(
            len,
            are_plain.then_some(|index| {
                plain_product(&self.entries(first(index)), &next.entries(second(index)))
            }),
            |index| Ok(self.transform(first(index)).then(next.transform(second(index)))),
        )
    }

    /// The [inverse](Transform::inverse) of each matrix. [`from_poses`](Self::from_poses) has an example.
    ///
    /// # Errors
    ///
    /// [`Error::SingularMatrix`], with the first such index; otherwise as [`new`](Self::new).
    pub fn inverse(&self) -> Result<Self, Error> {
        let plain = self.is_its_entries().then_some(|index| plain_inverse(&self.entries(index)));
        Self::from_fn(self.len(), plain, |index| {
            self.transform(index).inverse().map_err(|error| match error {
                Error::Singular => Error::SingularMatrix { index },
                _ => Error::MatrixNotFinite { index },
            })
        })
    }

    #[inline(always)]
    fn transform(&self, index: usize) -> Transform {
        self.get(index).expect("the index is within the palette")
    }

    #[inline(always)]
    fn entries(&self, index: usize) -> Matrix {
        map(self.points[index].0, convert)
    }

    /// Whether its transforms are no more than their entries. Those of `f32` are rounded, and a product of steps may know that it flattens.
    fn is_its_entries(&self) -> bool {
        size_of::<T>() == size_of::<f64>() && self.given.iter().all(Transform::is_plainly_regular)
    }

    /// If `plain` has the entries of every transform, the palette keeps only those, which is several times as fast.
    fn from_fn(
        len: usize,
        plain: Option<impl Fn(usize) -> Option<Matrix>>,
        transform: impl Fn(usize) -> Result<Transform, Error>,
    ) -> Result<Self, Error> {
        if let Some(plain) = plain.filter(|_| len <= MOST_MATRICES) {
            let mut points = vec_with_room(len + 1)?;
            points.extend((0..len).map_while(plain).map(|rows| AlignedMatrix(map(rows, convert))));
            if points.len() == len {
                points.push(super::identity());
                return Ok(Self { points, ..Self::without_room() });
            }
        }
        let mut transforms = vec_with_room(len)?;
        for index in 0..len {
            transforms.push(transform(index)?);
        }
        Self::new(&transforms)
    }
}
