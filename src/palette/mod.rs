//! Many matrices in one call: skinning, instances, and a matrix per run or per vertex.
//!
//! A call says which [`Palette`], how each vertex gets its matrix ([`BoundMatrices`]), what the data means,
//! and how it lies in memory. You need this module's names only to store one of those steps.
//!
//! ```
//! use affinery::{Palette, Transform};
//!
//! let palette = Palette::<f32>::new(&[Transform::IDENTITY, Transform::translation([0.0, 8.0, 0.0])])?;
//! let (rest, mut posed) = ([[1.0, 0.0, 0.0]], [[0.0; 3]]);
//! palette.skin(&[[0_u16, 1]], &[[0.75_f32, 0.25]])?.points().apply(&rest, &mut posed)?;
//! assert_eq!(posed, [[1.0, 2.0, 0.0]]);
//! # Ok::<(), affinery::Error>(())
//! ```

mod algebra;
mod bound;
mod calls;
mod dense;
mod dual_quaternions;
mod findings;
mod four_joints;
mod gathering;
mod influences;
mod normalizing;
mod planes;
mod runs;
mod select;
mod skin;
mod tables;
mod tiles;

pub use crate::layout::{Joint, PerVertex, Weight};
pub use bound::{Attribute, BoundMatrices, MatrixSource, VerticesWithMatrices, WithMatrices};
/// The earlier name of this item.
pub use bound::{
    BoundMatrices as Choice, MatrixSource as Way, VerticesWithMatrices as PosedVertices,
    WithMatrices as Posed,
};
pub use dense::DenseSkin;
pub use dual_quaternions::DualQuaternionSkin;
pub(crate) use gathering::Computed;
pub(crate) use planes::{MatrixPlanes, PLANE_TILE, Plane, load_planes, store_planes};
pub use runs::Runs;
pub use select::Select;
pub use skin::Skin;
pub(crate) use tiles::{AttributeStreams, FindMatrices, Tiles};

use std::array::from_fn;

use bytemuck::cast_slice;
use wide::u32x4;

use crate::kernel::MatrixKind;
use crate::lazy::Lazy;
use crate::memory::{reserve, vec_with_room};
use crate::real::convert;
use crate::simd::{AlignedMatrix, MOST_MATRICES};
use crate::transform::Matrix;
use crate::{Convention, Error, Float, Transform};
use tables::{DerivedTable, Table};

/// A longer palette gets room for its other tables only when it uses them, because they would take gigabytes.
const MOST_RESERVED: usize = 1 << 20;

const AFFINE: [f64; 4] = [0.0, 0.0, 0.0, 1.0];

/// Affine transforms, made ready for vertices of `T`.
///
/// [`skin`](Self::skin), [`skin_dense`](Self::skin_dense), [`select`](Self::select), [`runs`](Self::runs) and
/// [`instances`](Self::instances) say which of them moves each vertex.
#[derive(Debug)]
pub struct Palette<T = f32> {
    /// And then the identity, for the joints that have no weight and no place, and for the vertices that have no weight.
    points: Vec<AlignedMatrix<T>>,
    /// What the other tables are made from. It is empty where `points` holds the matrices exactly.
    given: Vec<Transform>,
    normals: DerivedTable,
    tangents: DerivedTable,
    /// As the two before it, this is worked out on first use, in room that is reserved.
    dual_quaternions: Lazy<Vec<AlignedMatrix<T>>>,
}

/// A copy has room for all its tables too.
impl<T: Clone> Clone for Palette<T> {
    fn clone(&self) -> Self {
        let mut copy = Self { points: self.points.clone(), ..Self::without_room() };
        copy.reserve_tables();
        copy.given.extend(&self.given);
        copy
    }
}

impl<T> Palette<T> {
    fn without_room() -> Self {
        let (normals, tangents, dual_quaternions) = Default::default();
        Self { points: Vec::new(), given: Vec::new(), normals, tangents, dual_quaternions }
    }

    /// Empties all tables but that for points, and reserves their room, so that no call allocates.
    #[inline]
    fn reserve_tables(&mut self) {
        let len = if self.points.len() <= MOST_RESERVED { self.points.len() } else { 0 };
        self.given.clear();
        // A refill that needs this room asks for it again, and reports a failure.
        _ = reserve(&mut self.given, len);
        self.normals.reset::<T>(len);
        self.tangents.reset::<T>(len);
        _ = reserve(self.dual_quaternions.reset(), len);
    }
}

impl<T: Float> Palette<T> {
    /// Takes fewer than 2²⁹ transforms. One whose last row is `0 0 0 w` stands for its
    /// [affine part](Transform::affine_part), also where bits are promised.
    ///
    /// # Errors
    ///
    /// [`Error::ProjectiveMatrix`] or [`Error::MatrixNotFinite`], with the first such index;
    /// [`Error::OutOfRange`] for too many; [`Error::OutOfMemory`].
    pub fn new(transforms: &[Transform]) -> Result<Self, Error> {
        let mut palette = Self::without_room();
        palette.refill(transforms).map(|()| palette)
    }

    /// Takes matrices in the order of [`Transform::from_cols_array`], as glam and glTF have them.
    ///
    /// ```
    /// let joints = [glam::Mat4::IDENTITY; 64];
    /// let palette = affinery::Palette::<f32>::from_cols_arrays(bytemuck::cast_slice(&joints))?;
    /// assert_eq!(palette.len(), 64);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    pub fn from_cols_arrays(matrices: &[[T; 16]]) -> Result<Self, Error> {
        let mut palette = Self::without_room();
        palette.refill_from_cols_arrays(matrices).map(|()| palette)
    }

    /// Takes matrices as a book prints them, row by row, in one pass. That suits very many which are used once,
    /// such as a pose for each point. It reserves no room for normals and tangents, so the first call on
    /// those allocates.
    ///
    /// ```
    /// use affinery::{Convention, Palette, Transform};
    ///
    /// let shift = |x| [[1.0, 0.0, 0.0, x], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];
    /// let palette = Palette::<f32>::from_rows([1.0, 2.0].map(shift), Convention::ColumnVector)?;
    /// assert_eq!(palette.get(1), Some(Transform::translation([2.0, 0.0, 0.0])));
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new).
    pub fn from_rows(
        matrices: impl IntoIterator<Item = [[T; 4]; 4]>,
        convention: Convention,
    ) -> Result<Self, Error> {
        let (matrices, mut flaws) = (matrices.into_iter(), Flaws::default());
        let mut points = vec_with_room(matrices.size_hint().0.min(MOST_MATRICES) + 1)?;
        points.extend(matrices.map(|matrix| {
            let rows =
                if convention == Convention::RowVector { transposed(&matrix) } else { matrix };
            flaws.add(rows.as_flattened(), |at| at / 4 == 3);
            AlignedMatrix(rows)
        }));
        if flaws.are_found::<T>() || points.len() > MOST_MATRICES {
            let mut palette = Self::without_room();
            return palette
                .refill_from_transforms(points.iter().map(stored_transform))
                .map(|()| palette);
        }
        points.push(identity());
        Ok(Self { points, ..Self::without_room() })
    }

    /// Replaces the matrices, as for each frame of an animation. It allocates only if there are more of
    /// them than this palette has held before.
    ///
    /// ```
    /// use affinery::{Palette, Transform};
    ///
    /// let mut palette = Palette::new(&[Transform::IDENTITY])?;
    /// palette.refill(&[Transform::uniform_scale(2.0)])?;
    /// assert_eq!(palette.instances().points().apply_to_vec(&[[1.0_f32; 3]])?, [[2.0; 3]]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new). The palette then keeps its old matrices.
    pub fn refill(&mut self, transforms: &[Transform]) -> Result<(), Error> {
        self.refill_from_transforms(transforms.iter().copied())
    }

    /// As [`refill`](Self::refill), from the matrices that [`from_cols_arrays`](Self::from_cols_arrays)
    /// takes.
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new). The palette then keeps its old matrices.
    pub fn refill_from_cols_arrays(&mut self, matrices: &[[T; 16]]) -> Result<(), Error> {
        if !are_plainly_affine(matrices) {
            return self.refill_from_transforms(matrices.iter().map(Transform::from_cols_array));
        }
        let row = |m: &[T; 16], row: usize| [m[row], m[4 + row], m[8 + row], m[12 + row]];
        self.fill(matrices.iter().map(|m| [row(m, 0), row(m, 1), row(m, 2), row(m, 3)]))
    }

    /// The number of matrices.
    #[must_use]
    pub fn len(&self) -> usize {
        self.points.len() - 1
    }

    /// Whether there are none.
    #[must_use]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// The transform at `index`, as the palette uses it: with a last row of `0 0 0 1`.
    #[inline]
    #[must_use]
    pub fn get(&self, index: usize) -> Option<Transform> {
        let stored = self.matrices().get(index)?;
        match self.given.get(index) {
            None => Some(stored_transform(stored)),
            Some(&given) if given.is_affine() => Some(given),
            Some(given) => given.affine_part(0.0).ok(),
        }
    }

    fn refill_from_transforms(
        &mut self,
        transforms: impl ExactSizeIterator<Item = Transform> + Clone,
    ) -> Result<(), Error> {
        for (index, transform) in transforms.clone().enumerate() {
            let rows = affine_rows(transform);
            if !rows
                .map(convert::<f64, T, 4>)
                .as_flattened()
                .iter()
                .all(|&it| it.into().is_finite())
            {
                return Err(Error::MatrixNotFinite { index });
            } else if rows[3] != AFFINE {
                return Err(Error::ProjectiveMatrix { index });
            }
        }
        reserve(&mut self.given, transforms.len().min(MOST_MATRICES) + 1)?;
        self.fill(transforms.clone().map(|transform| affine_rows(transform).map(convert)))?;
        self.given.extend(transforms);
        Ok(())
    }

    #[inline(always)]
    fn fill(&mut self, matrices: impl ExactSizeIterator<Item = [[T; 4]; 4]>) -> Result<(), Error> {
        let len = matrices.len();
        if len > MOST_MATRICES {
            return Err(Error::OutOfRange { what: "number of matrices", must: "be below 2²⁹" });
        }
        reserve(&mut self.points, len + 1)?;
        self.points.clear();
        self.points.extend(matrices.map(AlignedMatrix));
        self.points.push(identity());
        self.reserve_tables();
        Ok(())
    }

    #[inline(always)]
    fn matrices(&self) -> &[AlignedMatrix<T>] {
        &self.points[..self.len()]
    }

    /// The matrices that a kernel takes.
    #[inline(always)]
    fn table(&self, kind: MatrixKind) -> Result<Table<'_, T>, Error> {
        match kind {
            MatrixKind::Point => Ok(Table { entries: &self.points, unrounded: &[] }),
            MatrixKind::Normal => self.derived(&self.normals, Transform::normal_matrix),
            MatrixKind::Tangent => self.derived(&self.tangents, Transform::tangent_matrix),
        }
    }

    fn derived<'a>(
        &self,
        table: &'a DerivedTable,
        derive: fn(&Transform) -> Result<Matrix, Error>,
    ) -> Result<Table<'a, T>, Error> {
        table.get_or_fill(self.points.len(), |index| {
            let derived = self.get(index).and_then(|transform| derive(&transform).ok());
            derived.expect("a palette's matrices are finite, and no projections")
        })
    }
}

#[inline(always)]
fn identity<T: Float>() -> AlignedMatrix<T> {
    AlignedMatrix(Transform::IDENTITY.matrix().map(convert))
}

/// Its rows; or with a last row of `0 0 0 w`, those of the same mapping with a 1 there.
#[inline(always)]
fn affine_rows(transform: Transform) -> Matrix {
    let rows @ [.., [x, y, z, w]] = transform.matrix();
    if w == 1.0 || w == 0.0 || [x, y, z] != [0.0; 3] {
        return rows;
    }
    rows.map(|row| row.map(|entry| entry / w + 0.0))
}

#[inline(always)]
fn transposed<T: Copy>(matrix: &[[T; 4]; 4]) -> [[T; 4]; 4] {
    from_fn(|row| from_fn(|column| matrix[column][row]))
}

#[inline(always)]
fn stored_transform<T: Float>(AlignedMatrix(rows): &AlignedMatrix<T>) -> Transform {
    Transform::from_cols_array(&from_fn(|at| rows[at % 4][at / 4]))
}

/// Whether all are finite, with a last row of `0 0 0 1`.
#[inline(always)]
fn are_plainly_affine<T: Float>(matrices: &[[T; 16]]) -> bool {
    let mut flaws = Flaws::default();
    matrices.iter().for_each(|columns| flaws.add(columns, |at| at % 4 == 3));
    !flaws.are_found::<T>()
}

/// Notes entries that are not finite, and last rows other than `0 0 0 1`. It has no branch, for speed. With an
/// array in place of this vector, the compiler would put a matrix in each lane, and load each entry alone.
#[derive(Default)]
struct Flaws(u32x4);

impl Flaws {
    /// Zero times a finite entry is zero. The last row keeps its values, but for the 1 that is taken off.
    #[inline(always)]
    fn add<T: Float>(&mut self, entries: &[T], is_in_last_row: impl Fn(usize) -> bool) {
        let mut flaws = [T::default(); 16];
        for (at, flaw) in flaws.iter_mut().enumerate() {
            let one_if = |holds: bool| T::nearest(f64::from(holds));
            *flaw = entries[at] * one_if(is_in_last_row(at)) - one_if(at == 15);
        }
        let bits = cast_slice::<T, [u32; 4]>(&flaws).iter().map(|&bits| u32x4::from(bits));
        self.0 |= bits.fold(u32x4::default(), |all, bits| all | bits);
    }

    fn are_found<T: Float>(&self) -> bool {
        cast_slice::<u32x4, T>(&[self.0]).iter().any(|&flaw| flaw != T::default())
    }
}
