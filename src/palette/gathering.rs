//! The inner loop for a matrix per vertex.
//!
//! For each block, it gathers the rows of each vertex's matrix from a table and transposes them, so that
//! every lane holds its own vertex's matrix. The kernel is then the same as for one matrix.

use super::tiles::TilePlan;
use crate::Float;
use crate::kernel::{Accumulator, Coefficients, Kernel, Reduction, Unrounded};
use crate::layout::{NumberedStep, Reader, Stream, Streams, Writer};
use crate::real::{convert, map};
use crate::reference::{Reference, Rounded};
use crate::simd::{Gather, Lanes, Length, Task};
use crate::transform::Matrix;

/// `gather` has a matrix for each vertex of the stream.
pub struct GatherLoop<'a, K, T, R, W, const N: usize> {
    pub kernel: K,
    pub gather: Gather<'a, T>,
    /// The table in `f64`, by the same indices, where the kernel needs it.
    pub unrounded: &'a [Matrix],
    pub stream: Stream<'a, R, W, N, N>,
    pub plan: &'a TilePlan,
}

impl<K: Reference<N, N>, T: Float, R: Reader<N>, W: Writer<N>, const N: usize> Task
    for GatherLoop<'_, K, T, R, W, N>
{
    type Float = T;
    type Output = K::Reduction;

    const LENGTH: Length = Length::Any;

    #[inline(always)]
    fn count(&self) -> usize {
        self.stream.len()
    }

    #[inline(always)]
    fn run<V: Lanes<Float = T>>(self, isa: V::Isa) -> K::Reduction {
        let Self { kernel, gather, unrounded, stream, plan } = self;
        let accumulator = K::Reduction::start::<V>(isa);
        let mut step = GatherStep { kernel, isa, gather, unrounded, accumulator };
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
            let matrix = match self.unrounded {
                [] => map(self.gather.entry(vertex).0, convert),
                matrices => matrices[self.gather.indices().get(vertex)],
            };
            let (matrix, input) = (Rounded::<T>::new(&matrix), self.stream.get(vertex));
            self.stream.set(vertex, self.kernel.vertex(&matrix, input, &mut reduction));
        }
        reduction
    }
}

struct GatherStep<'a, K: Kernel<N, N>, V: Lanes, const N: usize> {
    kernel: K,
    isa: V::Isa,
    gather: Gather<'a, V::Float>,
    unrounded: &'a [Matrix],
    accumulator: Accumulator<K::Reduction, V>,
}

impl<K: Kernel<N, N>, V: Lanes, const N: usize> NumberedStep<V, N, N> for GatherStep<'_, K, V, N> {
    #[inline(always)]
    fn step_at(&mut self, first: usize, block: [V; N]) -> [V; N] {
        let (isa, gather) = (self.isa, self.gather.part(first, V::WIDTH));
        // What the kernel does not use is never loaded.
        let [a, b] = [gather.row_by_lane(isa, 0), gather.row_by_lane(isa, 1)];
        let [c, d] = [gather.row_by_lane(isa, 2), gather.row_by_lane(isa, 3)];
        let unrounded = Unrounded::Gathered(self.unrounded, gather.indices());
        let coefficients = Coefficients::by_lane(isa, [a, b, c, d], unrounded);
        self.kernel.step(&coefficients, block, &mut self.accumulator)
    }
}
