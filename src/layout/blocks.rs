//! The pass that serves any two layouts.
//!
//! The reader loads a block as one vector per component, with a vertex in each lane: planes as they are,
//! and packed vertices or fields by a transposition. The kernel computes on those vectors, and the writer
//! does the reverse. Where a side is `f32` and the kernel computes in `f64`, the lanes are converted between.

use super::loops::{LoopStrategy, PREFETCH_DISTANCE, Pass, Step};
use super::{Cursor, Reader, Spacing, Stream, Writer};
use crate::simd::cache::FenceOnDrop;
use crate::simd::{Lanes, MIN_WIDTH, Transfer, Vectorised, components, resize};

/// A [`Step`] that depends on the place of its block.
pub trait NumberedStep<V, const I: usize, const O: usize> {
    /// Must be `#[inline(always)]`.
    fn step_at(&mut self, first: usize, block: [V; I]) -> [V; O];
}

impl<R: Reader<I>, W: Writer<O>, const I: usize, const O: usize> Stream<'_, R, W, I, O> {
    /// Puts all vertices, which fill a `V` at least, through `step`.
    #[inline(always)]
    pub fn map_blocks<V: Lanes>(
        self,
        isa: V::Isa,
        strategy: impl LoopStrategy,
        step: &mut impl Step<V, I, O>,
    ) {
        let len = self.len;
        // SAFETY: the vertices are those of the stream.
        unsafe { strategy.run_loop(Blocks { stream: self, isa, step }, len) }
    }

    /// As `map_blocks`, for a step that is long and differs from block to block, and so is told each
    /// one's first vertex. There is one copy of it.
    ///
    /// A block is stored once the next is computed. So the CPU has work while it waits for the end of
    /// one, and the last may overlap its neighbour.
    ///
    /// With a `fence`, the data is taken to be in memory. It is prefetched, and whole aligned blocks get
    /// non-temporal stores, so nothing may touch the destination until that fence is dropped.
    #[inline(always)]
    pub fn map_numbered<V: Lanes>(
        self,
        isa: V::Isa,
        fence: Option<&FenceOnDrop>,
        step: &mut impl NumberedStep<V, I, O>,
    ) {
        let last = self.len.checked_sub(V::WIDTH).expect("a back end gets a block at least");
        let is_whole = !self.in_place && last.is_multiple_of(V::WIDTH);
        let bypasses = fence.is_some() && is_whole && self.writer.can_bypass_cache(V::WIDTH);
        // SAFETY: no index is above `last`. Blocks that bypass the cache are aligned and do not overlap.
        unsafe {
            // At first the source itself waits, which spares a branch and does no harm in place.
            let (mut index, mut waiting) =
                (0, (0, resize(load::<V, R, I, false>(isa, self.reader, 0))));
            loop {
                let block = step.step_at(index, load::<V, R, I, false>(isa, self.reader, index));
                if fence.is_some() {
                    self.prefetch(index, V::WIDTH);
                }
                store::<V, W, O>(self.writer, waiting.0, waiting.1, bypasses && index > 0);
                if index == last {
                    return store(self.writer, index, block, bypasses);
                }
                (waiting, index) = ((index, block), last.min(index + V::WIDTH));
            }
        }
    }

    /// Prefetches what will be read of `count` vertices, some way after `index`.
    #[inline(always)]
    fn prefetch(&self, index: usize, count: usize) {
        self.reader.prefetch(index + PREFETCH_DISTANCE, count);
        if self.writer.has_gaps() && !self.in_place {
            self.writer.prefetch(index + PREFETCH_DISTANCE, count);
        }
    }

    /// Puts all vertices, which are fewer than `MIN_WIDTH`, through `step`.
    #[inline(always)]
    pub fn map_singly<V: Lanes>(self, isa: V::Isa, step: &mut impl Step<V, I, O>) {
        // Knowing this, the compiler makes no vector loop that would never run.
        assert!(V::WIDTH == 1 && self.len < MIN_WIDTH);
        for index in 0..self.len {
            // SAFETY: the vertex is on the stream.
            unsafe {
                let vertex = step.step(load::<V, R, I, false>(isa, self.reader, index));
                store(self.writer, index, vertex, false);
            }
        }
    }
}

struct Blocks<'a, V: Lanes, S, R, W, const I: usize, const O: usize> {
    stream: Stream<'a, R, W, I, O>,
    isa: V::Isa,
    step: &'a mut S,
}

impl<V: Lanes, S: Step<V, I, O>, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize> Pass
    for Blocks<'_, V, S, R, W, I, O>
{
    type Block = [V; I];
    type Results = ([V; O], V);

    const WIDTH: usize = V::WIDTH;
    const PIPELINED: bool = !V::STRUCTURED
        && match size_of::<V::Float>() {
            4 => !matches!(R::SPACING, Spacing::Planes),
            _ => V::WIDTH > 2 && !S::BRANCHES && R::SPACING.is(24) && W::SPACING.is(24),
        };
    const DELAYS_STORES: bool = Self::PIPELINED
        && (S::DIVIDES
            || S::IS_FUSED && size_of::<V>() == 64 && R::SPACING.is(3 * size_of::<R::Float>()));
    /// On NEON, where each plane has a pointer of its own to advance.
    const UNROLLS: bool = V::STRUCTURED
        && Self::SPECIALISES_CACHED
        && !(S::BRANCHES || S::DIVIDES)
        && matches!(R::SPACING, Spacing::Planes);
    const SPECIALISES_SHORT: bool = size_of::<V::Float>() == 4
        && V::WIDTH > 1
        && matches!((R::SPACING, W::SPACING), (Spacing::Fixed(_), Spacing::Fixed(_)));
    const SPECIALISES_CACHED: bool = Stream::<R, W, I, O>::IS_ALIKE;

    /// For the destination, or failing that the source.
    #[inline(always)]
    fn peel(&self) -> usize {
        self.stream.writer.peel(V::WIDTH).or(self.stream.reader.peel(V::WIDTH)).unwrap_or(0)
    }

    #[inline(always)]
    fn can_bypass_cache(&self, peel: usize) -> bool {
        // In place it would read lines with stores to them still unfenced.
        !self.stream.in_place && self.stream.writer.skip(peel).can_bypass_cache(V::WIDTH)
    }

    #[inline(always)]
    fn prefetch(&self, index: usize) {
        self.stream.prefetch(index, V::WIDTH);
    }

    #[inline(always)]
    unsafe fn load(&self, index: usize) -> [V; I] {
        let Self { isa, stream: Stream { reader, .. }, .. } = *self;
        // SAFETY: the caller vouches for the block.
        unsafe {
            if const { S::IS_FUSED } {
                load::<V, R, I, true>(isa, reader, index)
            } else {
                load::<V, R, I, false>(isa, reader, index)
            }
        }
    }

    #[inline(always)]
    fn compute(&mut self, block: [V; I]) -> Self::Results {
        self.step.begin(block)
    }

    #[inline(always)]
    fn try_compute(&mut self, block: [V; I]) -> Option<Self::Results> {
        self.step.try_begin(block)
    }

    #[inline(always)]
    fn placeholder(block: [V; I]) -> Self::Results {
        (resize(block), block[0])
    }

    #[inline(always)]
    unsafe fn store<const INNER: bool>(
        &self,
        index: usize,
        results: Self::Results,
        non_temporal: bool,
    ) {
        // SAFETY: the caller vouches for the block, and for a non-temporal store.
        unsafe { store(self.stream.writer, index, self.step.end(results), INNER && non_temporal) }
    }
}

/// The vector in which the floats behind `C` travel while `V` computes.
type Stored<C, V> = <<C as Cursor>::Float as Vectorised>::Stored<V>;

/// Whether `Stored<C, V>` has as many lanes as `V`, each the size of a float behind `C`.
const fn lanes_fit<C: Cursor, V: Lanes>() -> bool {
    size_of::<Stored<C, V>>() == V::WIDTH * size_of::<C::Float>()
        && <Stored<C, V> as Transfer>::WIDTH == V::WIDTH
}

/// Reads a block, in the precision of `V`.
///
/// # Safety
///
/// The `V::WIDTH` vertices from `index` on may be read.
#[inline(always)]
unsafe fn load<V: Lanes, R: Reader<N>, const N: usize, const FOR_FMA: bool>(
    isa: V::Isa,
    reader: R,
    index: usize,
) -> [V; N] {
    assert!(const { lanes_fit::<R, V>() });
    // SAFETY: the caller vouches for the block, `isa` for the CPU, and the lanes fit.
    let stored: [Stored<R, V>; N] =
        unsafe { if FOR_FMA { reader.load_for_fma(index) } else { reader.load(index) } };
    components!(component < N, R::Float::from_stored(isa, stored[component]))
}

/// Rounds a block to the precision of `W`, and writes it.
///
/// # Safety
///
/// The `V::WIDTH` vertices from `index` on may be written. With `non_temporal`, `can_bypass_cache`
/// holds for the cursor at `index`, and this thread calls `cache::fence` before anyone touches those
/// bytes again.
#[inline(always)]
unsafe fn store<V: Lanes, W: Writer<N>, const N: usize>(
    writer: W,
    index: usize,
    block: [V; N],
    non_temporal: bool,
) {
    assert!(const { lanes_fit::<W, V>() });
    let stored = components!(component < N, W::Float::to_stored(block[component]));
    // SAFETY: the caller vouches for the block, `block` for the CPU, and the lanes fit.
    unsafe {
        if non_temporal {
            writer.store::<_, true>(index, stored)
        } else {
            writer.store::<_, false>(index, stored)
        }
    }
}
