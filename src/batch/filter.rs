//! The filter of crops and cameras: it finds the vertices that a kernel takes into a region (stream compaction).
//!
//! ```text
//! for each tile:
//!     put its blocks through the kernel and the test, and keep a bit for each vertex
//!     turn the bits into indices, eight at a time, by a table
//! ```
//!
//! No step branches on what is kept. On one thread, the first step can also hand its results to a [`CompactedOutput`].
//!
//! With several threads the whole batch is one tile, and they share the first step. Each sets bits of its own,
//! so the order of the indices does not depend on them. None knows yet where its results belong, so the caller
//! then fetches the vertices by their indices, and transforms them again.

use std::ops::Range;

use super::indices::SetBits;
use super::{Plan, Settings, Work, drive};
use crate::kernel::{Coefficients, Prepared, Region, rarely};
use crate::layout::{
    CompactedOutput, Discard, NumberedStep, Reader, Residency, Spacing, Stream, Streams, TILE,
    TilePlan,
};
use crate::real::Real;
use crate::reference::{Reference, RegionReference, Rounded};
use crate::simd::{Lanes, Length, Single, Task, resize};
use crate::transform::Matrix;
use crate::{Backend, Error};

/// The vertices that one thread takes at a time.
pub const FILTER_TILE: usize = 1024;

/// That, or fewer for a source that has to be decoded.
pub const fn longest_tile<R: Reader<N>, W, const N: usize>(_: &Stream<R, W, N, N>) -> usize {
    if matches!(R::SPACING, Spacing::Staged) { TILE } else { FILTER_TILE }
}

/// Picoseconds per vertex for the test, as `Kernel::COST` counts them.
const COST: usize = 200;

/// Vertices that are only read.
type Candidates<'a, R, Q, const N: usize> = Stream<'a, R, Discard<<Q as Region>::Float>, N, N>;

/// The matrix of each vertex that a filter tests.
pub trait FilterMatrices<T>: Copy + Sync {
    /// Whether all vertices have the same. Otherwise the vertices must be one tile, on one thread.
    const ARE_SHARED: bool;

    /// Those of the block that begins at `first`. It must be `#[inline(always)]`.
    fn of_block<V: Lanes<Float = T>>(&self, isa: V::Isa, first: usize) -> Coefficients<'_, V>;
    fn of_vertex(&self, vertex: usize) -> Matrix;
}

impl<T> FilterMatrices<T> for &Prepared {
    const ARE_SHARED: bool = true;

    #[inline(always)]
    fn of_block<V: Lanes<Float = T>>(&self, isa: V::Isa, _: usize) -> Coefficients<'_, V> {
        Coefficients::new(isa, self)
    }

    fn of_vertex(&self, _: usize) -> Matrix {
        self.exact
    }
}

/// The region is for the first three components of the kernel's results.
#[derive(Clone, Copy)]
pub struct Filter<M, K, Q, const N: usize> {
    kernel: K,
    matrices: M,
    region: Q,
    /// They say `Single` unless the vertices are worth several threads.
    settings: Settings,
    len: usize,
}

impl<
    M: FilterMatrices<Q::Float>,
    K: Reference<N, N, Reduction = ()>,
    Q: RegionReference,
    const N: usize,
> Filter<M, K, Q, N>
{
    /// For `len` vertices.
    pub fn new(kernel: K, matrices: M, region: Q, settings: Settings, len: usize) -> Self {
        let settings = settings.for_work(len, Self::cost());
        Self { kernel, matrices, region, settings, len }
    }

    pub fn is_shared(&self) -> bool {
        self.settings.is_shared()
    }

    /// The tiles, of at most `longest` vertices on one thread.
    pub fn tiles(&self, longest: usize) -> impl Iterator<Item = Range<usize>> + use<M, K, Q, N> {
        let len = self.len;
        let step = if self.is_shared() { len } else { longest };
        (0..len).step_by(step).map(move |first| first..first + step.min(len - first))
    }

    /// Writes the indices of those vertices of a tile that are kept, counted from `first`, and returns
    /// them. There must be room for the indices of all.
    pub fn find<'a>(
        &self,
        vertices: Candidates<impl Reader<N>, Q, N>,
        first: usize,
        indices: &'a mut [u32],
    ) -> &'a [u32] {
        self.by_bits(first, &mut indices[..vertices.len()], |bits| {
            drive(self, (), Marked { vertices, bits }, self.settings);
        })
    }

    /// As `find`, on this thread, with the results going to `output`.
    pub fn find_and_keep<'a>(
        &self,
        vertices: Candidates<impl Reader<N>, Q, N>,
        first: usize,
        indices: &'a mut [u32],
        output: impl CompactedOutput<Q::Float, N>,
    ) -> &'a [u32] {
        self.by_bits(first, &mut indices[..vertices.len()], |bits| {
            self.mark(Marked { vertices, bits }, output, self.settings.backend);
        })
    }

    /// As `find`, on this thread. It stores every result in `room`, and then moves those that are kept to the front.
    /// Returns how many it has kept.
    pub fn store_and_pick(
        &self,
        vertices: Candidates<impl Reader<N>, Q, N>,
        first: usize,
        indices: &mut [u32],
        room: &mut [[Q::Float; N]],
    ) -> usize {
        let kept = self.find_and_keep(vertices, first, indices, &mut *room);
        pick(room, first, kept);
        kept.len()
    }

    /// A source that has to be decoded must fit one tile.
    #[inline(always)]
    fn mark<R: Reader<N>>(
        &self,
        marked: Marked<R, Q, N>,
        output: impl CompactedOutput<Q::Float, N>,
        backend: Backend,
    ) {
        if const { matches!(R::SPACING, Spacing::Staged) } {
            let Marked { vertices, bits } = marked;
            vertices.through_tile::<Q::Float, _>(
                &TilePlan::new(backend, Residency::Cache),
                |tile| {
                    backend.enter(FilterLoop {
                        filter: self,
                        marked: Marked { vertices: tile.read_only(), bits },
                        output,
                    });
                },
            );
        } else {
            backend.enter(FilterLoop { filter: self, marked, output });
        }
    }

    /// Has `mark` set a bit for each vertex that is kept, and turns those into indices.
    #[inline(always)]
    fn by_bits<'a>(
        &self,
        first: usize,
        indices: &'a mut [u32],
        mark: impl FnOnce(&mut [u8]),
    ) -> &'a [u32] {
        let bytes = indices.len().div_ceil(16) * 2;
        let (mut on_stack, mut on_heap) = ([0; FILTER_TILE / 8], Vec::new());
        let bits = on_stack.get_mut(..bytes).unwrap_or_else(|| {
            on_heap.resize(bytes, 0);
            &mut on_heap
        });
        mark(bits);
        SetBits { bits, first: first as u32, indices }.enter(self.settings.backend)
    }

    fn cost() -> usize {
        (K::COST + COST) * size_of::<Q::Float>() / size_of::<f32>()
    }
}

/// Checks that `len` vertices can be numbered, and that any `indices` have room for all of them.
pub fn check_indices(len: usize, indices: Option<&[u32]>) -> Result<(), Error> {
    if u32::try_from(len).is_err() {
        return Err(Error::OutOfRange { what: "number of vertices", must: "be below 2³²" });
    }
    let what = "places for indices, one for each vertex";
    indices.map_or(Ok(()), |indices| Error::check_room(what, len, indices.len()))
}

/// Moves the items that are `kept` to the front. The first of all has the index `first`.
#[inline]
pub fn pick<R: Copy>(items: &mut [R], first: usize, kept: &[u32]) {
    if kept.len() < items.len() {
        for (place, &index) in kept.iter().enumerate() {
            items[place] = items[index as usize - first];
        }
    }
}

/// Vertices, and a zeroed bit for each, in whole pairs of bytes. The driver cuts them only between such pairs.
struct Marked<'a, R, Q: Region, const N: usize> {
    vertices: Candidates<'a, R, Q, N>,
    bits: &'a mut [u8],
}

impl<R: Reader<N>, Q: Region, const N: usize> Streams for Marked<'_, R, Q, N> {
    fn len(&self) -> usize {
        self.vertices.len()
    }
    fn traffic(&self) -> usize {
        self.vertices.traffic()
    }
    fn split_off_front(&mut self, count: usize) -> Self {
        let vertices = self.vertices.split_off_front(count);
        Self { bits: self.bits.split_off_front(vertices.len().div_ceil(16) * 2), vertices }
    }
}

impl<M, K: Reference<N, N, Reduction = ()>, R: Reader<N>, Q: RegionReference, const N: usize>
    Work<(), Marked<'_, R, Q, N>> for &Filter<M, K, Q, N>
where
    M: FilterMatrices<Q::Float>,
{
    type Reduction = ();

    fn cost(&self, _: &Marked<R, Q, N>) -> usize {
        Filter::<M, K, Q, N>::cost()
    }

    #[inline(never)]
    fn apply(self, (): (), mut rest: Marked<R, Q, N>, plan: Plan) {
        let step = if matches!(R::SPACING, Spacing::Staged) { TILE } else { usize::MAX };
        while rest.len() > 0 {
            self.mark(rest.split_off_front(step), (), plan.backend);
        }
    }
}

struct FilterLoop<'a, 'b, M, K, R, Q: Region, W, const N: usize> {
    filter: &'a Filter<M, K, Q, N>,
    marked: Marked<'b, R, Q, N>,
    output: W,
}

impl<M, K, R: Reader<N>, Q: RegionReference, W: CompactedOutput<Q::Float, N>, const N: usize> Task
    for FilterLoop<'_, '_, M, K, R, Q, W, N>
where
    M: FilterMatrices<Q::Float>,
    K: Reference<N, N, Reduction = ()>,
{
    type Float = Q::Float;
    type Output = ();

    const LENGTH: Length = Length::Any;

    #[inline(always)]
    fn count(&self) -> usize {
        self.marked.len()
    }

    #[inline(always)]
    fn run<V: Lanes<Float = Q::Float>>(self, isa: V::Isa) {
        let Self { filter, marked: Marked { vertices, bits }, output } = self;
        let Filter { kernel, matrices, region, .. } = *filter;
        let (matrices, shared) = (&matrices, matrices.of_block(isa, 0));
        // The first step has no block before it, so it tests one of NaNs, of which none is kept.
        let waiting = (0, [V::splat(isa, Q::Float::ALL_BITS); N]);
        let mut step = FilterStep { kernel, matrices, shared, region, bits, output, waiting };
        vertices.map_numbered::<V>(isa, None, &mut step);
        step.test_waiting();
    }

    fn run_scalar(self) {
        let Self { filter, marked: Marked { vertices, bits }, mut output } = self;
        for index in 0..vertices.len() {
            let matrix = filter.matrices.of_vertex(index);
            let result = filter.kernel.vertex(
                &Rounded::<Q::Float>::new(&matrix),
                vertices.get(index),
                &mut (),
            );
            if filter.region.holds_one(resize(result)) {
                bits[index / 8] |= 1 << (index % 8);
                output.keep(index, result.map(|part| Single::splat((), part)), 1);
            }
        }
    }
}

struct FilterStep<'a, M, K, V: Lanes, Q, W, const N: usize> {
    kernel: K,
    matrices: &'a M,
    /// Those of the first block, which stay in registers if all blocks have the same.
    shared: Coefficients<'a, V>,
    region: Q,
    bits: &'a mut [u8],
    output: W,
    /// The first vertex of the block before, and its results. They are tested one step later, so that the
    /// CPU has work while it waits for the arithmetic.
    waiting: (usize, [V; N]),
}

impl<M, K, V: Lanes, Q: Region<Float = V::Float>, W: CompactedOutput<V::Float, N>, const N: usize>
    FilterStep<'_, M, K, V, Q, W, N>
{
    #[inline(always)]
    fn test_waiting(&mut self) {
        let (first, results) = self.waiting;
        let mut chosen = V::bits(self.region.holds::<V>(self.shared.isa(), resize(results)));
        let (mut new, mut at) = (chosen, first);
        if !first.is_multiple_of(V::WIDTH) {
            // The last block overlaps the one before it. Only its new vertices count.
            rarely();
            at = first.next_multiple_of(V::WIDTH);
            new = chosen >> (at - first);
            chosen = new << (at - first);
        }
        match V::WIDTH {
            16 => self.bits.as_chunks_mut().0[at / 16] = (new as u16).to_le_bytes(),
            8 => self.bits[at / 8] = new as u8,
            _ => self.bits[at / 8] |= (new as u8) << (at % 8),
        }
        self.output.keep(first, results, chosen);
    }
}

impl<M, K, V: Lanes, Q: Region<Float = V::Float>, W: CompactedOutput<V::Float, N>, const N: usize>
    NumberedStep<V, N, N> for FilterStep<'_, M, K, V, Q, W, N>
where
    M: FilterMatrices<V::Float>,
    K: Reference<N, N, Reduction = ()>,
{
    #[inline(always)]
    fn step_at(&mut self, first: usize, block: [V; N]) -> [V; N] {
        let results;
        if M::ARE_SHARED {
            self.test_waiting();
            results = self.kernel.step(&self.shared, block, &mut ());
        } else {
            // The matrices are loaded first, or they might wait until the addresses of the output's stores are known.
            results =
                self.kernel.step(&self.matrices.of_block(self.shared.isa(), first), block, &mut ());
            self.test_waiting();
        }
        self.waiting = (first, results);
        block
    }
}
