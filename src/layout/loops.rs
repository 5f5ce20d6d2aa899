//! The loops over one attribute: every block of its vertices, and its two ragged ends.
//!
//! A block is as many vertices as a vector has lanes. There is no scalar loop for the remainder. Instead,
//! the last block ends with the last vertex, and so overlaps the block before it:
//!
//! ```text
//! vertices  0 1 2 3 4 5 6 7 8 9 10 11 12
//! blocks    [-----] [-----] [-------]
//!                             [--------]
//! ```
//!
//! Of two blocks that overlap, both are loaded before either is stored. So even in place, no vertex is
//! transformed twice over.
//!
//! [`ShortBatch`] does no more than that. The loop for long batches also peels off a first block, which
//! overlaps the second, so that all later stores are aligned. For data in memory it prefetches, and uses
//! non-temporal stores. How a block is loaded and stored is up to a [`Pass`].

use crate::simd::{Length, align_frame, cache};

/// Turns one block of vertices into another.
pub trait Step<V, const I: usize, const O: usize> {
    /// Whether it has a rare slow way, and so few registers to spare.
    const BRANCHES: bool;

    /// Whether `end` has anything to do.
    const DIVIDES: bool;

    /// Whether its arithmetic is fused.
    const IS_FUSED: bool;

    /// All that comes before a division, and the divisor. The methods must be `#[inline(always)]`, which is
    /// why this is no closure.
    fn begin(&mut self, block: [V; I]) -> ([V; O], V);
    /// `begin`, unless the block needs the slow way.
    fn try_begin(&mut self, block: [V; I]) -> Option<([V; O], V)>;
    fn end(&self, undivided: ([V; O], V)) -> [V; O];

    #[inline(always)]
    fn step(&mut self, block: [V; I]) -> [V; O] {
        let undivided = self.begin(block);
        self.end(undivided)
    }
}

/// The loop that suits a batch: [`ShortBatch`], or a [`Residency`].
pub trait LoopStrategy: Copy + Send {
    const LENGTH: Length;

    /// Puts `len` vertices through `pass`. Panics if they are fewer than a block.
    ///
    /// # Safety
    ///
    /// The first `len` vertices of `pass` may be read and written.
    unsafe fn run_loop<P: Pass>(self, pass: P, len: usize);
}

/// For a handful of blocks: nothing is aligned, and nothing is decided.
#[derive(Clone, Copy)]
pub struct ShortBatch;

/// Where a batch's data must be expected.
#[derive(Clone, Copy, PartialEq)]
pub enum Residency {
    Cache,
    /// Beyond the last cache: it is prefetched, and the results get non-temporal stores if they can.
    Memory,
    /// The source is in memory and is prefetched. The destination is a tile, which must stay in the cache.
    MemoryToTile,
}

/// How many vertices ahead to prefetch data in memory. With 16 Mi points on Zen 3, anything from
/// 128 to 1024 was about a fifth faster than none.
pub const PREFETCH_DISTANCE: usize = 256;

/// Aligning the destination costs one more block, so it waits until that is a sixteenth of the
/// batch. Below, misaligned planes were no slower on Zen 3.
const BLOCKS_WORTH_ALIGNING: usize = 16;

/// A way to take blocks of vertices from a source, through a [`Step`], to a destination.
pub trait Pass {
    type Block: Copy;
    type Results: Copy;

    const WIDTH: usize;

    /// Whether to load each block before the one ahead of it is computed. The CPU then finds work
    /// while a transposition is under way, which gained a tenth and more with `f32` on Zen 3, and
    /// 7% with packed triples of `f64`.
    const PIPELINED: bool;

    /// Whether to store each block only after the next one is computed. The shuffles and stores then do not
    /// crowd the CPU's queues while they wait for a division, or for a chain of fused multiply-adds.
    const DELAYS_STORES: bool;

    /// Whether a batch in the cache takes two blocks in each turn of its loop. For the shortest kernels, the
    /// loop's own instructions count.
    const UNROLLS: bool = false;

    /// Whether one block alone, and the last block of a short batch, get copies of the kernel of their own.
    /// They save a few nanoseconds a call, and copies are what a program takes long to compile.
    const SPECIALISES_SHORT: bool;

    /// Whether a batch in the cache gets a copy of the loop, without two branches for memory.
    const SPECIALISES_CACHED: bool;

    /// A number of vertices, below `WIDTH`, after which blocks are aligned.
    fn peel(&self) -> usize;

    /// Whether blocks from `peel` on may get non-temporal stores.
    fn can_bypass_cache(&self, peel: usize) -> bool;

    /// Asks for the cache lines of the block [`PREFETCH_DISTANCE`] after `index`, which may be out of bounds.
    fn prefetch(&self, index: usize);

    /// # Safety
    ///
    /// The `WIDTH` vertices from `index` on may be read.
    unsafe fn load(&self, index: usize) -> Self::Block;

    fn compute(&mut self, block: Self::Block) -> Self::Results;

    /// `compute` for the inner loop, which may leave a block that needs a slow way to the loop around it.
    #[inline(always)]
    fn try_compute(&mut self, block: Self::Block) -> Option<Self::Results> {
        Some(self.compute(block))
    }

    /// Any results, for a place that is filled before it is read.
    fn placeholder(block: Self::Block) -> Self::Results;

    /// # Safety
    ///
    /// The `WIDTH` vertices from `index` on may be written, and with `INNER` the one after them too.
    /// With `non_temporal`, `can_bypass_cache(peel)` holds, `index` is a whole number of blocks after
    /// that `peel`, and this thread calls `cache::fence` before anyone touches those bytes again.
    unsafe fn store<const INNER: bool>(
        &self,
        index: usize,
        results: Self::Results,
        non_temporal: bool,
    );

    /// Computes a block and stores it, where it may be the last.
    ///
    /// # Safety
    ///
    /// The `WIDTH` vertices from `index` on may be written.
    #[inline(always)]
    unsafe fn finish(&mut self, index: usize, block: Self::Block) {
        let results = self.compute(block);
        // SAFETY: the caller vouches for the block.
        unsafe { self.store::<false>(index, results, false) }
    }
}

impl LoopStrategy for ShortBatch {
    const LENGTH: Length = Length::Short;

    #[inline(always)]
    unsafe fn run_loop<P: Pass>(self, mut pass: P, len: usize) {
        let last = len.checked_sub(P::WIDTH).expect("a back end gets a block at least");
        // SAFETY: no index is above `last`.
        unsafe {
            if !P::SPECIALISES_SHORT {
                let (mut index, mut block) = (0, pass.load(0));
                loop {
                    let next = last.min(index + P::WIDTH);
                    let following = if index == last { block } else { pass.load(next) };
                    pass.finish(index, block);
                    if index == last {
                        return;
                    }
                    (index, block) = (next, following);
                }
            }
            if last == 0 {
                // The corners of a box, say. Below, the block would wait on the stack.
                let block = pass.load(0);
                return pass.finish(0, block);
            }
            let tail = pass.load(last);
            let mut index = 0;
            while index < last {
                let block = pass.load(index);
                pass.finish(index, block);
                index += P::WIDTH;
            }
            pass.finish(last, tail);
        }
    }
}

impl LoopStrategy for Residency {
    const LENGTH: Length = Length::Long;

    #[inline(always)]
    unsafe fn run_loop<P: Pass>(self, mut pass: P, len: usize) {
        let last = len.checked_sub(P::WIDTH).expect("a back end gets a block at least");
        align_frame();
        let peel = if len >= BLOCKS_WORTH_ALIGNING * P::WIDTH { pass.peel() } else { 0 };
        // SAFETY: no index is above `last`, and those of inner blocks are a block below it, where the
        // last block cannot overlap them. They are whole blocks after `peel`.
        unsafe {
            let (mut index, mut block) = (0, pass.load(0));
            loop {
                if index >= peel && last - index >= P::WIDTH {
                    let end = last - P::WIDTH;
                    if P::SPECIALISES_CACHED && self == Self::Cache {
                        inner_blocks(&mut pass, &mut index, end, &mut block, false, false);
                    } else {
                        let far = P::SPECIALISES_CACHED || self != Self::Cache;
                        let non_temporal = self == Self::Memory && pass.can_bypass_cache(peel);
                        let _fence = if non_temporal { Some(cache::FenceOnDrop) } else { None };
                        inner_blocks(&mut pass, &mut index, end, &mut block, far, non_temporal);
                    }
                }
                let next = if index < peel { peel } else { last.min(index + P::WIDTH) };
                let following = if index == last { block } else { pass.load(next) };
                pass.finish(index, block);
                if index == last {
                    return;
                }
                (index, block) = (next, following);
            }
        }
    }
}

/// Finishes `block`, which is at `index`, and those after it that begin at `end` or before, up to one that needs a slow way.
/// It leaves the next block in `block`, and its place in `index`.
///
/// # Safety
///
/// `index` is at most `end`, and all those blocks may be read and written. With `non_temporal`,
/// `can_bypass_cache(peel)` holds, `index` is a whole number of blocks after that `peel`, and this thread calls
/// `cache::fence` before anyone touches those bytes again.
#[inline(always)]
unsafe fn inner_blocks<P: Pass>(
    pass: &mut P,
    index: &mut usize,
    end: usize,
    block: &mut P::Block,
    prefetches: bool,
    non_temporal: bool,
) {
    while P::UNROLLS && !prefetches && *index + P::WIDTH <= end {
        for _ in 0..2 {
            let results = pass.compute(*block);
            // SAFETY: the caller vouches for the blocks.
            unsafe {
                pass.store::<true>(*index, results, non_temporal);
                *index += P::WIDTH;
                *block = pass.load(*index);
            }
        }
    }
    let (first, first_block, mut waiting) = (*index, *block, P::placeholder(*block));
    // SAFETY: the caller vouches for the blocks.
    unsafe {
        while *index <= end {
            let (current, next) = (*block, *index + P::WIDTH);
            if prefetches {
                pass.prefetch(*index);
            }
            if P::PIPELINED {
                *block = pass.load(next);
            }
            let Some(results) = pass.try_compute(current) else {
                // Loading it again spares the loop three registers. But in place, the first block may
                // overlap one that has been stored.
                *block = if *index == first { first_block } else { pass.load(*index) };
                break;
            };
            if !P::DELAYS_STORES {
                pass.store::<true>(*index, results, non_temporal);
            } else if *index > first {
                pass.store::<true>(*index - P::WIDTH, waiting, non_temporal);
            }
            if !P::PIPELINED {
                *block = pass.load(next);
            }
            (*index, waiting) = (next, results);
        }
        if P::DELAYS_STORES && *index > first {
            pass.store::<true>(*index - P::WIDTH, waiting, non_temporal);
        }
    }
}
