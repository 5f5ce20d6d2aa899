//! The inner loop for a matrix per vertex.
//!
//! For each block, it loads the matrices so that every lane holds its own vertex's. From a table of
//! matrices, that means gathering their rows and transposing them. The kernel is then the same as for one
//! matrix.

use super::tiles::TileMatrices;
use crate::Float;
use crate::kernel::{Accumulator, Blended, Coefficients, Kernel, MatrixKind, Reduction, Unrounded};
use crate::layout::{Instanced, NumberedStep, Reader, Stream, Streams, TilePlan, Writer};
use crate::real::{convert, map};
use crate::reference::{Reference, Rounded};
use crate::simd::{Gather, Lanes, Length, Task, resize};
use crate::transform::Matrix;

/// A matrix for each vertex of a tile.
pub trait VertexMatrices: Copy {
    type Float: Float;

    /// Those of the block that begins at `first`. It must be `#[inline(always)]`, so that the entries that
    /// a kernel does not use are never loaded.
    fn block<V: Lanes<Float = Self::Float>>(
        &self,
        isa: V::Isa,
        first: usize,
    ) -> Coefficients<'_, V>;
    /// One row of those, in the place of every row, if it can be loaded without the others.
    #[inline(always)]
    fn row<V: Lanes<Float = Self::Float>>(
        &self,
        _: V::Isa,
        _first: usize,
        _row: usize,
    ) -> Option<Coefficients<'_, V>> {
        None
    }
    /// That of one vertex, for the scalar reference.
    fn matrix(&self, vertex: usize) -> Matrix;
}

/// Entries of a table.
#[derive(Clone, Copy)]
pub struct Gathered<'a, T> {
    pub gather: Gather<'a, T>,
    /// The table in `f64`, by the same indices, where the kernel needs it.
    pub unrounded: &'a [Matrix],
}

impl<T: Float> VertexMatrices for Gathered<'_, T> {
    type Float = T;

    #[inline(always)]
    fn block<V: Lanes<Float = T>>(&self, isa: V::Isa, first: usize) -> Coefficients<'_, V> {
        let gather = self.gather.part(first, V::WIDTH);
        let [a, b] = [gather.row_by_lane(isa, 0), gather.row_by_lane(isa, 1)];
        let [c, d] = [gather.row_by_lane(isa, 2), gather.row_by_lane(isa, 3)];
        let unrounded = Unrounded::Gathered(self.unrounded, gather.indices());
        Coefficients::by_lane(isa, [a, b, c, d], unrounded)
    }

    #[inline(always)]
    fn row<V: Lanes<Float = T>>(
        &self,
        isa: V::Isa,
        first: usize,
        row: usize,
    ) -> Option<Coefficients<'_, V>> {
        let row = self.gather.part(first, V::WIDTH).row_by_lane(isa, row);
        Some(Coefficients::by_lane(isa, [row; 4], Unrounded::AsTheyAre))
    }

    #[inline(always)]
    fn matrix(&self, vertex: usize) -> Matrix {
        match self.unrounded {
            [] => map(self.gather.entry(vertex).0, convert),
            matrices => matrices[self.gather.indices().get(vertex)],
        }
    }
}

/// Matrices for points that were computed for one tile, by a blend or an interpolation. Those for normals
/// and tangents are worked out from them in the lanes.
pub struct Computed<M>(pub M);

impl<M: VertexMatrices> TileMatrices for Computed<M> {
    type Float = M::Float;

    fn run<K: Reference<N, N>, R: Reader<N>, W: Writer<N>, const N: usize>(
        &self,
        kernel: K,
        stream: Instanced<R, W, N>,
        plan: &TilePlan,
    ) -> K::Reduction {
        let (matrices, stream) = (self.0, stream.first_instance());
        if const { matches!(K::MATRIX, MatrixKind::Point) } {
            plan.backend.enter(GatherLoop { kernel, matrices, stream, plan })
        } else {
            plan.backend.enter(GatherLoop { kernel: Blended(kernel), matrices, stream, plan })
        }
    }
}

pub struct GatherLoop<'a, K, M, R, W, const N: usize> {
    pub kernel: K,
    /// There is one for each vertex of the stream.
    pub matrices: M,
    pub stream: Stream<'a, R, W, N, N>,
    pub plan: &'a TilePlan,
}

impl<K: Reference<N, N>, M: VertexMatrices, R: Reader<N>, W: Writer<N>, const N: usize> Task
    for GatherLoop<'_, K, M, R, W, N>
{
    type Float = M::Float;
    type Output = K::Reduction;

    const LENGTH: Length = Length::Any;
    const IS_FUSED: bool = K::IS_FUSED;

    #[inline(always)]
    fn count(&self) -> usize {
        self.stream.len()
    }

    #[inline(always)]
    fn run<V: Lanes<Float = M::Float>>(self, isa: V::Isa) -> K::Reduction {
        let Self { kernel, matrices, stream, plan } = self;
        let accumulator = K::Reduction::start::<V>(isa);
        let mut step = GatherStep { kernel, isa, matrices, accumulator };
        // The branches for memory cost a short kernel 6% with AVX2, so that has a copy without them. With
        // 128-bit vectors they cost an eighth, and only that copy is compiled.
        if const { size_of::<V>() <= 16 } || const { !K::BRANCHES } && plan.fence.is_none() {
            stream.map_numbered::<V>(isa, None, &mut step);
        } else {
            stream.map_numbered::<V>(isa, plan.fence.as_ref(), &mut step);
        }
        K::Reduction::finish(step.accumulator)
    }

    fn run_scalar(mut self) -> K::Reduction {
        let mut reduction = K::Reduction::EMPTY;
        for vertex in 0..self.stream.len() {
            let matrix = self.matrices.matrix(vertex);
            let (matrix, input) = (Rounded::<M::Float>::new(&matrix), self.stream.get(vertex));
            self.stream.set(vertex, self.kernel.vertex(&matrix, input, &mut reduction));
        }
        reduction
    }
}

struct GatherStep<K: Kernel<N, N>, M, V: Lanes, const N: usize> {
    kernel: K,
    isa: V::Isa,
    matrices: M,
    accumulator: Accumulator<K::Reduction, V>,
}

impl<K: Kernel<N, N>, M: VertexMatrices, V: Lanes<Float = M::Float>, const N: usize>
    GatherStep<K, M, V, N>
{
    #[inline(always)]
    fn component(&mut self, first: usize, row: usize, block: [V; N]) -> Option<V> {
        let row = self.matrices.row(self.isa, first, row)?;
        Some(self.kernel.step(&row, block, &mut self.accumulator)[0].finished())
    }
}

impl<K: Kernel<N, N>, M: VertexMatrices, V: Lanes<Float = M::Float>, const N: usize>
    NumberedStep<V, N, N> for GatherStep<K, M, V, N>
{
    #[inline(always)]
    fn step_at(&mut self, first: usize, block: [V; N]) -> [V; N] {
        // With all twelve entries loaded first, fused arithmetic runs out of registers.
        if const { K::IS_AFFINE && K::IS_FUSED }
            && let Some(x) = self.component(first, 0, block)
            && let Some(y) = self.component(first, 1, block)
            && let Some(z) = self.component(first, 2, block)
        {
            return resize([x, y, z]);
        }
        self.kernel.step(&self.matrices.block(self.isa, first), block, &mut self.accumulator)
    }
}
