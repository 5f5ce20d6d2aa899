//! An index for each vertex. A tile's indices are widened to 32 bits, and the lanes gather by them.

use super::findings::farthest;
use super::gathering::{GatherLoop, Gathered};
use super::tiles::{AttributeStreams, FindMatrices, TileMatrices, Tiles};
use super::{BoundMatrices, Joint, MatrixSource, Palette, PerVertex, Table};
use crate::kernel::MatrixKind;
use crate::layout::{Instanced, Numbers, PackedNumbers, Reader, TILE, TilePlan, Writer};
use crate::reference::Reference;
use crate::simd::{Gather, Indices, Lanes, Task};
use crate::transform::Matrix;
use crate::{Backend, Error, Float};

/// The matrix source of [`Palette::select`].
#[derive(Clone, Copy, Debug)]
pub struct Select<'a, T = f32> {
    palette: &'a Palette<T>,
    indices: Numbers<'a>,
}

impl<T: Float> Palette<T> {
    /// Each vertex moves by the matrix at its index, to the bits of that matrix's own batch.
    ///
    /// ```
    /// use affinery::{Palette, Transform};
    ///
    /// let palette = Palette::new(&[2.0, 3.0].map(Transform::uniform_scale))?;
    /// let mut points = [[1.0_f32; 3]; 2];
    /// palette.select(&[1_u8, 0])?.points().apply_in_place(&mut points)?;
    /// assert_eq!(points, [[3.0; 3], [2.0; 3]]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::IndexOutOfRange`]; [`Error::CountMismatch`] unless a vertex has one index.
    pub fn select<'a, J: Joint>(
        &'a self,
        indices: impl Into<PerVertex<'a, J>>,
    ) -> Result<BoundMatrices<Select<'a, T>>, Error> {
        let indices = indices.into().0;
        Error::check_count("indices for each vertex", 1, indices.width)?;
        indices.check_indices(self.len(), None)?;
        Ok(BoundMatrices(Select { palette: self, indices }))
    }
}

impl<T: Float> MatrixSource for Select<'_, T> {}

impl<T: Float> FindMatrices for Select<'_, T> {
    type Float = T;

    const COST: usize = 500;

    fn fit(self, len: usize) -> Result<Self, Error> {
        Error::check_count("vertices, one for each index", self.indices.count, len).map(|()| self)
    }

    #[inline(always)]
    fn prepare(&self, kind: MatrixKind) -> Result<(), Error> {
        self.palette.table(kind).map(drop)
    }

    fn farthest_matrix(&self) -> Matrix {
        farthest(self.palette.matrices())
    }

    fn skip(&mut self, count: usize) {
        self.indices.skip(count);
    }

    fn feed<K: Copy, S: AttributeStreams<K>>(mut self, tiles: &mut Tiles<K, S>) {
        let (mut packed, mut widened) = (None, [0; TILE]);
        while let Some(len) = tiles.next_len(TILE) {
            let (indices, bound) = (self.indices.take(len, &mut packed), self.palette.points.len());
            let indices = clamped(&indices, bound, &mut widened, tiles.plan.backend);
            tiles.apply(len, &Selected(self.palette, indices));
        }
    }
}

/// Widens a tile's indices, and keeps them below a bound. It is a plain loop, which takes a third of the time
/// when it is compiled for wider vectors. It is not generic, so that it is compiled with this crate's settings
/// in a debug build.
#[inline(never)]
fn clamped<'a>(of: &PackedNumbers, bound: usize, room: &'a mut [u32], on: Backend) -> Indices<'a> {
    on.enter((of, bound, room))
}

impl<'a> Task for (&PackedNumbers<'_>, usize, &'a mut [u32]) {
    type Float = f32;
    type Output = Indices<'a>;

    #[inline(always)]
    fn run<V: Lanes>(self, _: V::Isa) -> Indices<'a> {
        self.run_scalar()
    }

    #[inline(always)]
    fn run_scalar(self) -> Indices<'a> {
        self.0.clamped(self.1, self.2)
    }
}

/// A tile's indices into the palette.
struct Selected<'a, T>(&'a Palette<T>, Indices<'a>);

impl<T: Float> TileMatrices for Selected<'_, T> {
    type Float = T;

    fn run<K: Reference<N, N>, R: Reader<N>, W: Writer<N>, const N: usize>(
        &self,
        kernel: K,
        stream: Instanced<R, W, N>,
        plan: &TilePlan,
    ) -> K::Reduction {
        let Table { entries, unrounded } =
            self.0.table(K::MATRIX).expect("the call has prepared it");
        let matrices = Gathered { gather: Gather::new(entries, self.1), unrounded };
        plan.backend.enter(GatherLoop { kernel, matrices, stream: stream.first_instance(), plan })
    }
}
