//! The loop over tiles, which every kind of palette call shares.
//!
//! A tile is a few hundred consecutive vertices. A [`PaletteSource`] first finds the matrices of a tile,
//! which for skinning means blending them. Then each attribute of the tile moves by those
//! [`TileMatrices`], while they are in the L1 cache. So the inner loops are compiled for one attribute
//! only, and serve several attributes and interleaved records as well.
//!
//! For data in memory, a first short tile aligns the destination for non-temporal stores. Those are fenced
//! once, after the last tile, because a fence takes about as long as a tile.

use crate::arithmetic::Arithmetic;
use crate::batch::Plan;
use crate::kernel::{Affine, MatrixKind, Normal, Reduction, Tangent};
use crate::layout::{Instanced, Reader, Records, Residency, Streams, Writer};
use crate::reference::Reference;
use crate::simd::cache::FenceOnDrop;
use crate::transform::Matrix;
use crate::{Backend, Error, Finding, Float};

/// A way from each vertex to its matrix, in a palette or on a trajectory.
pub trait PaletteSource: Sized {
    /// The type of a coordinate.
    type Float: Float;

    /// Picoseconds per vertex to find its matrix, as `Kernel::COST` counts them.
    #[doc(hidden)]
    const COST: usize;

    /// How many times a destination holds its source.
    #[doc(hidden)]
    fn copies(&self) -> usize {
        1
    }
    /// The source for a destination of `len` vertices, if it has matrices for just so many.
    #[doc(hidden)]
    fn fit(self, len: usize) -> Result<Self, Error>;
    /// As `fit`, for a source that may read the records themselves.
    #[doc(hidden)]
    fn fit_records(self, records: &Records<Self::Float>) -> Result<Self, Error> {
        self.fit(records.len())
    }
    /// Fills the palette's table of this kind, if this source will read it. That may fail, and `feed` cannot.
    #[doc(hidden)]
    fn prepare(&self, _: MatrixKind) -> Result<(), Error> {
        Ok(())
    }
    /// What looks wrong about its stamps or weights.
    #[doc(hidden)]
    fn findings(&self) -> Vec<Finding> {
        Vec::new()
    }
    /// Among a few of its matrices, the one with the largest translation.
    #[doc(hidden)]
    fn farthest_matrix(&self) -> Matrix;
    /// Passes over the matrices of so many vertices.
    #[doc(hidden)]
    fn skip(&mut self, count: usize);
    /// Gives each of the tiles its matrices. They begin where this source does.
    #[doc(hidden)]
    fn feed<K: Copy, S: AttributeStreams<K>>(self, tiles: &mut Tiles<K, S>);
}

/// How the tiles of a chunk run.
pub struct TilePlan {
    pub backend: Backend,
    /// There is one for data in memory.
    pub fence: Option<FenceOnDrop>,
}

/// The matrices of one tile.
pub trait TileMatrices {
    /// Enters the back end, and moves one attribute of the tile. Unless the stream is in place, its destination
    /// must not be touched again while the plan's fence lives: it may have non-temporal stores pending.
    fn run<K: Reference<N, N>, R: Reader<N>, W: Writer<N>, const N: usize>(
        &self,
        kernel: K,
        stream: Instanced<R, W, N>,
        plan: &TilePlan,
    ) -> K::Reduction;
}

/// The tiles that are left of a chunk.
pub struct Tiles<K, S: AttributeStreams<K>> {
    kernel: K,
    rest: S,
    pub(crate) plan: TilePlan,
    /// The length of the first tile, until it is done, if that is to align the others.
    peel: usize,
    reduction: S::Reduction,
}

impl<K: Copy, S: AttributeStreams<K>> Tiles<K, S> {
    /// Moves all of `rest` by the matrices of `source`.
    #[inline(always)]
    pub fn run(source: impl PaletteSource, kernel: K, rest: S, plan: Plan) -> S::Reduction {
        let (fence, peel) = match plan.residency {
            Residency::Cache => (None, 0),
            Residency::Memory => (Some(FenceOnDrop), rest.peel()),
        };
        let (plan, reduction) = (TilePlan { backend: plan.backend, fence }, S::Reduction::EMPTY);
        let mut tiles = Self { kernel, rest, plan, peel, reduction };
        source.feed(&mut tiles);
        tiles.reduction
    }

    /// The length of the next tile, which is 1 to `most`, if any vertices are left.
    #[inline(always)]
    pub fn next_len(&self, most: usize) -> Option<usize> {
        let len = if self.peel > 0 { self.peel } else { S::LONGEST_TILE };
        Some(len.min(most).min(self.rest.len())).filter(|&len| len > 0)
    }

    /// The records that have not moved yet. It is empty unless the streams are records.
    #[inline(always)]
    pub fn unmoved(&self) -> &[u8] {
        self.rest.unmoved()
    }

    /// Moves the next `len` vertices.
    #[inline(always)]
    pub fn apply(&mut self, len: usize, matrices: &impl TileMatrices) {
        let reduction = self.rest.split_off_front(len).apply(self.kernel, matrices, &self.plan);
        (self.reduction, self.peel) = (self.reduction.merge(reduction), 0);
    }
}

/// Streams whose attributes move one after the other, each by its kernel among `K`.
pub trait AttributeStreams<K>: Streams {
    type Reduction: Reduction;

    /// Whether the kernels' arithmetic is fused. That of a blend follows it.
    const IS_FUSED: bool;

    /// Whether they are one attribute, whose kernel [is affine](crate::kernel::Kernel::IS_AFFINE).
    const IS_AFFINE: bool = false;

    /// The most vertices that are worth taking at a time.
    const LONGEST_TILE: usize = usize::MAX;

    /// Picoseconds per vertex, as `Kernel::COST` counts them.
    fn cost(&self) -> usize;
    /// Has `source` [prepare](PaletteSource::prepare) the matrices for each attribute.
    fn prepare(&self, source: &impl PaletteSource) -> Result<(), Error>;
    /// A number of vertices after which the first destination is aligned.
    fn peel(&self) -> usize {
        0
    }
    /// The bytes that are to be read, if the streams are interleaved records.
    fn unmoved(&self) -> &[u8] {
        &[]
    }
    fn apply(self, kernel: K, matrices: &impl TileMatrices, plan: &TilePlan) -> Self::Reduction;
}

impl<K: Reference<N, N>, R: Reader<N>, W: Writer<N>, const N: usize> AttributeStreams<K>
    for Instanced<'_, R, W, N>
{
    type Reduction = K::Reduction;

    const IS_FUSED: bool = K::IS_FUSED;
    const IS_AFFINE: bool = K::IS_AFFINE;

    fn cost(&self) -> usize {
        K::COST + R::COST + W::COST
    }
    #[inline(always)]
    fn prepare(&self, source: &impl PaletteSource) -> Result<(), Error> {
        source.prepare(K::MATRIX)
    }
    fn peel(&self) -> usize {
        self.unaligned_front()
    }
    #[inline(always)]
    fn apply(self, kernel: K, matrices: &impl TileMatrices, plan: &TilePlan) -> K::Reduction {
        matrices.run(kernel, self, plan)
    }
}

impl<J, K, A: AttributeStreams<J>, B: AttributeStreams<K>> AttributeStreams<(J, K)> for (A, B) {
    type Reduction = ();

    const IS_FUSED: bool = A::IS_FUSED;

    fn cost(&self) -> usize {
        self.0.cost() + self.1.cost()
    }
    fn prepare(&self, source: &impl PaletteSource) -> Result<(), Error> {
        self.0.prepare(source).and_then(|()| self.1.prepare(source))
    }
    fn peel(&self) -> usize {
        self.0.peel()
    }
    fn apply(self, kernels: (J, K), matrices: &impl TileMatrices, plan: &TilePlan) {
        self.0.apply(kernels.0, matrices, plan);
        self.1.apply(kernels.1, matrices, plan);
    }
}

/// The records are copied first, and then each field moves in place. `Affine` is for their positions.
impl<T: Float, A: Arithmetic> AttributeStreams<Affine<A>> for Records<'_, T> {
    type Reduction = ();

    const IS_FUSED: bool = A::IS_FUSED;
    const LONGEST_TILE: usize = 256;

    fn cost(&self) -> usize {
        Records::cost(self)
    }
    fn prepare(&self, source: &impl PaletteSource) -> Result<(), Error> {
        let layout = self.layout();
        layout.normal.map_or(Ok(()), |_| source.prepare(MatrixKind::Normal))?;
        layout.tangent.map_or(Ok(()), |_| source.prepare(MatrixKind::Tangent))
    }
    fn unmoved(&self) -> &[u8] {
        self.input()
    }
    fn apply(mut self, kernel: Affine<A>, matrices: &impl TileMatrices, plan: &TilePlan) {
        let layout = self.layout();
        self.copy_source();
        matrices.run(kernel, self.field(layout.position), plan);
        if let Some(offset) = layout.normal {
            matrices.run(Normal(kernel.0), self.field(offset), plan);
        }
        if let Some(offset) = layout.tangent {
            matrices.run(Tangent(kernel.0), self.field(offset), plan);
        }
    }
}
