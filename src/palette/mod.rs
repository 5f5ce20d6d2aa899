//! Many matrices in one call: skinning, instances, and a matrix per run or per vertex.
//!
//! A call says which [`Palette`], how each vertex gets its matrix (a [`Choice`]), what the data means,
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

#![forbid(unsafe_code)]

mod calls;
mod choice;
mod lanewise;
mod load;
mod numbers;
mod runs;
mod select;
mod skin;

pub use choice::{Attribute, Choice, Posed, PosedVertices, Way};
pub use numbers::{Joint, PerVertex, Weight};
pub use runs::Runs;
pub use select::Select;
pub use skin::Skin;

use std::sync::OnceLock;

use crate::float::convert;
use crate::layout::{Entry, MOST_ENTRIES};
use crate::transform::Matrix;
use crate::{Error, Float, Transform};

const AFFINE: [f64; 4] = [0.0, 0.0, 0.0, 1.0];

/// Affine transforms, made ready for vertices of `T`.
///
/// [`skin`](Self::skin), [`select`](Self::select), [`runs`](Self::runs) and
/// [`instances`](Self::instances) say which of them moves each vertex.
#[derive(Clone, Debug)]
pub struct Palette<T = f32> {
    /// And then a matrix of zeros, for the joints that have no weight and no place.
    points: Vec<Entry<T>>,
    given: Given<T>,
    /// Made on first use, as they take far longer, and skinning needs neither.
    normals: OnceLock<Derived<T>>,
    tangents: OnceLock<Derived<T>>,
}

/// What the other tables are made from.
#[derive(Clone, Debug)]
enum Given<T> {
    Transforms(Vec<Transform>),
    Columns(Vec<[T; 16]>),
}

#[derive(Clone, Debug)]
struct Derived<T> {
    entries: Vec<Entry<T>>,
    unrounded: Vec<Matrix>,
}

mod table {
    use super::{Entry, Matrix};

    /// The matrices for one meaning.
    #[derive(Clone, Copy)]
    pub struct Table<'a, T> {
        pub entries: &'a [Entry<T>],
        /// For the kernels that have a slow way in `f64`.
        pub unrounded: Option<&'a [Matrix]>,
    }
}
use table::Table;

impl<T: Float> Palette<T> {
    /// Takes fewer than 2²⁹ transforms. One whose last row is `0 0 0 w` stands for its
    /// [affine part](Transform::affine_part), also where bits are promised.
    ///
    /// # Errors
    ///
    /// [`Error::ProjectiveMatrix`] or [`Error::MatrixNotFinite`], with the first such index;
    /// [`Error::OutOfRange`] for too many.
    pub fn new(transforms: &[Transform]) -> Result<Self, Error> {
        let rounded = |transform: &Transform| {
            let [a, b, c, last] = divided(transform.matrix());
            // Rounding must not make a slight projection pass.
            let is_projection = last.iter().all(|entry| entry.is_finite()) && last != AFFINE;
            [a, b, c, if is_projection { [1.0; 4] } else { last }].map(convert)
        };
        Self::of_rows(transforms.iter().map(rounded), Given::Transforms(transforms.into()))
    }

    /// Takes matrices in the order of [`Transform::from_cols_array`], as glam and glTF have them. It
    /// is quick enough for every frame.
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
        let row = |m: &[T; 16], row: usize| [m[row], m[4 + row], m[8 + row], m[12 + row]];
        let rows = |m: &[T; 16]| divided([row(m, 0), row(m, 1), row(m, 2), row(m, 3)]);
        Self::of_rows(matrices.iter().map(rows), Given::Columns(matrices.into()))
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

    #[inline(always)]
    fn of_rows(
        matrices: impl ExactSizeIterator<Item = [[T; 4]; 4]>,
        given: Given<T>,
    ) -> Result<Self, Error> {
        if matrices.len() > MOST_ENTRIES {
            return Err(Error::OutOfRange { what: "number of matrices", must: "be below 2²⁹" });
        }
        let mut points = Vec::with_capacity(matrices.len() + 1);
        points.extend(matrices.map(Entry));
        if points.iter().fold([T::default(); 4], with_flaws) != [T::default(); 4] {
            return Err(first_flaw(&points));
        }
        points.push(Entry::default());
        Ok(Self { points, given, normals: OnceLock::new(), tangents: OnceLock::new() })
    }

    fn for_points(&self) -> Table<'_, T> {
        Table { entries: &self.points, unrounded: None }
    }

    fn for_normals(&self) -> Table<'_, T> {
        self.derived(&self.normals, Transform::normal_matrix)
    }

    fn for_tangents(&self) -> Table<'_, T> {
        self.derived(&self.tangents, Transform::tangent_matrix)
    }

    fn derived<'a>(
        &self,
        cell: &'a OnceLock<Derived<T>>,
        derive: fn(Transform) -> Result<Matrix, Error>,
    ) -> Table<'a, T> {
        let matrix = |index: usize| {
            let given = match &self.given {
                Given::Transforms(transforms) => transforms[index],
                Given::Columns(columns) => Transform::from_cols_array(&columns[index]),
            };
            let affine = if given.is_affine() { Ok(given) } else { given.affine_part(0.0) };
            affine.and_then(derive).expect("a palette's matrices are finite, and no projections")
        };
        let Derived { entries, unrounded } = cell.get_or_init(|| {
            let unrounded = Vec::from_iter((0..self.len()).map(matrix).chain([Matrix::default()]));
            Derived {
                entries: unrounded.iter().map(|rows| Entry(rows.map(convert))).collect(),
                unrounded,
            }
        });
        Table { entries, unrounded: Some(unrounded) }
    }
}

/// With a last row of `0 0 0 w`, the same mapping with a 1 there.
#[inline(always)]
fn divided<T: Float>(rows: [[T; 4]; 4]) -> [[T; 4]; 4] {
    let ([x, y, z, w], zero) = (rows[3], T::default());
    if w == T::nearest(1.0) || w == zero || [x, y, z] != [zero; 3] {
        return rows;
    }
    let over_w = |[a, b, c, d]: [T; 4]| [a / w + zero, b / w + zero, c / w + zero, d / w + zero];
    [over_w(rows[0]), over_w(rows[1]), over_w(rows[2]), over_w(rows[3])]
}

/// Leaves zeros as they are for a finite, affine matrix, and for no other. It has no branch, for speed.
#[inline(always)]
fn with_flaws<T: Float>(mut flaws: [T; 4], Entry([a, b, c, last]): &Entry<T>) -> [T; 4] {
    let (zero, affine) = (T::default(), AFFINE.map(T::nearest));
    for at in 0..4 {
        let off = a[at] * zero + b[at] * zero + c[at] * zero + (last[at] - affine[at]);
        flaws[at] = flaws[at].or_bits(off);
    }
    flaws
}

#[cold]
fn first_flaw<T: Float>(entries: &[Entry<T>]) -> Error {
    let zeros = [T::default(); 4];
    let index = entries.iter().take_while(|entry| with_flaws(zeros, entry) == zeros).count();
    if entries[index].0.as_flattened().iter().all(|&entry| entry.into().is_finite()) {
        Error::ProjectiveMatrix { index }
    } else {
        Error::MatrixNotFinite { index }
    }
}
