//! The loop over tiles, which every kind of palette call shares.
//!
//! A tile is a few hundred consecutive vertices. A [`FindMatrices`] first finds the matrices of a tile,
//! which for skinning means blending them. Then each attribute of the tile moves by those
//! [`TileMatrices`], while they are in the L1 cache. So the inner loops are compiled for one attribute
//! only, and serve several attributes and interleaved records as well.
//!
//! For data in memory, a first short tile aligns the destination for non-temporal stores. An attribute without a
//! direct loop is decoded before it moves, and encoded after.

use crate::arithmetic::Arithmetic;
use crate::batch::{Matrices, Plan, has_direct_loop};
use crate::kernel::{Affine, MatrixKind, Normal, Reduction, Tangent};
use crate::layout::{Instanced, Reader, Records, Residency, Streams, TILE, TilePlan, Writer};
use crate::reference::Reference;
use crate::transform::Matrix;
use crate::{Error, Finding, Float};

/// Finds the matrix of each vertex, in a palette or on a trajectory.
pub trait FindMatrices: Sized {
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

/// The matrices of one tile.
pub trait TileMatrices {
    type Float: Float;

    const MATRICES: Matrices = Matrices::PerVertex;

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
    pub fn run(source: impl FindMatrices, kernel: K, rest: S, plan: Plan) -> S::Reduction {
        let peel = if plan.residency == Residency::Memory { rest.peel() } else { 0 };
        let (plan, reduction) = (TilePlan::new(plan.backend, plan.residency), S::Reduction::EMPTY);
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

    /// The most vertices that are worth taking at a time.
    const LONGEST_TILE: usize = usize::MAX;

    /// Picoseconds per vertex, as `Kernel::COST` counts them.
    fn cost(&self) -> usize;
    /// Has `source` [prepare](FindMatrices::prepare) the matrices for each attribute.
    fn prepare(&self, source: &impl FindMatrices) -> Result<(), Error>;
    /// A number of vertices after which the first destination is aligned.
    fn peel(&self) -> usize {
        0
    }
    /// The bytes that are to be read, if the streams are interleaved records.
    fn unmoved(&self) -> &[u8] {
        &[]
    }
    fn apply<M: TileMatrices>(self, kernel: K, matrices: &M, plan: &TilePlan) -> Self::Reduction;
}

impl<K: Reference<N, N>, R: Reader<N>, W: Writer<N>, const N: usize> AttributeStreams<K>
    for Instanced<'_, R, W, N>
{
    type Reduction = K::Reduction;

    const IS_FUSED: bool = K::IS_FUSED;
    // Sources of a matrix per vertex never take more than a tile.
    const LONGEST_TILE: usize =
        if has_direct_loop::<R, W>(Matrices::Shared) { usize::MAX } else { TILE };

    fn cost(&self) -> usize {
        K::COST + self.cost_of_sides()
    }
    #[inline(always)]
    fn prepare(&self, source: &impl FindMatrices) -> Result<(), Error> {
        source.prepare(K::MATRIX)
    }
    fn peel(&self) -> usize {
        self.unaligned_front()
    }
    #[inline(never)] // Calls on one attribute and on several share one copy.
    fn apply<M: TileMatrices>(self, kernel: K, matrices: &M, plan: &TilePlan) -> K::Reduction {
        if const { has_direct_loop::<R, W>(M::MATRICES) } {
            return matrices.run(kernel, self, plan);
        }
        let in_cache = TilePlan::new(plan.backend, Residency::Cache);
        self.through_tile::<M::Float, _>(plan, |tile| {
            matrices.run(kernel, Instanced::once(tile), &in_cache)
        })
    }
}

impl<J, K, A: AttributeStreams<J>, B: AttributeStreams<K>> AttributeStreams<(J, K)> for (A, B) {
    type Reduction = A::Reduction;

    const IS_FUSED: bool = A::IS_FUSED;
    const LONGEST_TILE: usize =
        if A::LONGEST_TILE < B::LONGEST_TILE { A::LONGEST_TILE } else { B::LONGEST_TILE };

    fn cost(&self) -> usize {
        self.0.cost() + self.1.cost()
    }
    fn prepare(&self, source: &impl FindMatrices) -> Result<(), Error> {
        self.0.prepare(source).and_then(|()| self.1.prepare(source))
    }
    fn peel(&self) -> usize {
        self.0.peel()
    }
    fn apply<M: TileMatrices>(
        self,
        kernels: (J, K),
        matrices: &M,
        plan: &TilePlan,
    ) -> A::Reduction {
        let reduction = self.0.apply(kernels.0, matrices, plan);
        self.1.apply(kernels.1, matrices, plan);
        reduction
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
    fn prepare(&self, source: &impl FindMatrices) -> Result<(), Error> {
        let layout = self.layout();
        layout.normal.map_or(Ok(()), |_| source.prepare(MatrixKind::Normal))?;
        layout.tangent.map_or(Ok(()), |_| source.prepare(MatrixKind::Tangent))
    }
    fn unmoved(&self) -> &[u8] {
        self.input()
    }
    fn apply<M: TileMatrices>(mut self, kernel: Affine<A>, matrices: &M, plan: &TilePlan) {
        let layout = self.layout();
        self.copy_source();
        self.field(layout.position).apply(kernel, matrices, plan);
        if let Some(offset) = layout.normal {
            self.field(offset).apply(Normal(kernel.0), matrices, plan);
        }
        if let Some(offset) = layout.tangent {
            self.field(offset).apply(Tangent(kernel.0), matrices, plan);
        }
    }
}
