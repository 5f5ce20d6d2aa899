//! The loops of one attribute: every block of a run of vertices, and its two ragged ends.

use crate::simd::{Length, align_frame, cache};

/// Turns one block of vertices into another.
pub trait Step<V, const I: usize, const O: usize> {
    /// Whether it has a rare slow way, and so few registers to spare.
    const BRANCHES: bool;

    /// Must be `#[inline(always)]`, which is why this is no closure.
    fn step(&mut self, block: [V; I]) -> [V; O];
}

/// The loop that suits a batch: [`Few`], or a [`Reach`].
pub trait Gait: Copy + Send {
    const LENGTH: Length;

    /// Puts `len` vertices, no fewer than a block, through `pass`. Needs the right to them.
    ///
    /// The ragged ends are whole blocks that overlap their neighbours. Of two that overlap, both are
    /// loaded before either is stored, so that in place too no vertex is transformed twice.
    unsafe fn walk<P: Pass>(self, pass: P, len: usize);
}

/// For a handful of blocks: nothing is aligned, and nothing is decided.
#[derive(Clone, Copy)]
pub struct Few;

/// Where a batch's data must be expected.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    Cache,
    /// Beyond the last cache: it is asked for early, and the results pass the caches if they can.
    Memory,
}

/// How many vertices ahead to ask for data in memory. With 16 Mi points on Zen 3, anything from
/// 128 to 1024 was about a fifth faster than none.
const PREFETCHED: usize = 256;

/// Aligning the destination costs one more block, so it waits until that is a sixteenth of the
/// batch. Below, misaligned planes were no slower on Zen 3.
const BLOCKS_WORTH_ALIGNING: usize = 16;

/// A way to take blocks of vertices from a source, through a [`Step`], to a destination.
///
/// # Safety
///
/// The `unsafe` methods need the right to the `WIDTH` vertices from `index` on.
pub trait Pass {
    type Block: Copy;

    const WIDTH: usize;

    /// Whether to load each block before the one ahead of it is computed. The CPU then finds work
    /// while a transposition is under way, which gained a tenth and more with `f32` on Zen 3, and
    /// 7% with packed triples of `f64`.
    const AHEAD: bool;

    /// Whether one block alone, and the last block of a few, get copies of the kernel of their own.
    /// They save a few nanoseconds a call, and copies are what a program takes long to compile.
    const COPIES_FOR_FEW: bool;

    /// Whether a batch in the cache gets a copy of the loop, without two branches for memory.
    const COPY_FOR_CACHE: bool;

    /// A number of vertices, below `WIDTH`, after which blocks are aligned.
    fn lead(&self) -> usize;

    /// Whether blocks from `lead` on may be stored past the caches.
    fn can_stream(&self, lead: usize) -> bool;

    /// Asks for the cache lines of the block at `index`, which may be out of bounds.
    fn prefetch(&self, index: usize);

    unsafe fn load(&self, index: usize) -> Self::Block;

    /// Computes a block and stores it. `INNER` needs the right to one vertex more. `stream` needs
    /// `can_stream(lead)`, an index whole blocks after that lead, and a fence before anyone
    /// touches the block again.
    unsafe fn finish<const INNER: bool>(&mut self, index: usize, block: Self::Block, stream: bool);
}

impl Gait for Few {
    const LENGTH: Length = Length::Short;

    #[inline(always)]
    unsafe fn walk<P: Pass>(self, mut pass: P, len: usize) {
        let last = len.checked_sub(P::WIDTH).expect("a back end gets a block at least");
        // SAFETY: no index is above `last`.
        unsafe {
            if !P::COPIES_FOR_FEW {
                let (mut index, mut block) = (0, pass.load(0));
                loop {
                    let next = last.min(index + P::WIDTH);
                    let following = if index == last { block } else { pass.load(next) };
                    pass.finish::<false>(index, block, false);
                    if index == last {
                        return;
                    }
                    (index, block) = (next, following);
                }
            }
            if last == 0 {
                // The corners of a box, say. Below, the block would wait on the stack.
                let block = pass.load(0);
                return pass.finish::<false>(0, block, false);
            }
            let tail = pass.load(last);
            let mut index = 0;
            while index < last {
                let block = pass.load(index);
                pass.finish::<false>(index, block, false);
                index += P::WIDTH;
            }
            pass.finish::<false>(last, tail, false);
        }
    }
}

impl Gait for Reach {
    const LENGTH: Length = Length::Long;

    #[inline(always)]
    unsafe fn walk<P: Pass>(self, mut pass: P, len: usize) {
        let last = len.checked_sub(P::WIDTH).expect("a back end gets a block at least");
        align_frame();
        let lead = if len >= BLOCKS_WORTH_ALIGNING * P::WIDTH { pass.lead() } else { 0 };
        // SAFETY: no index is above `last`, and those of inner blocks are a block below it, where the
        // last block cannot overlap them. They are whole blocks after `lead`.
        unsafe {
            let (mut index, mut block) = (0, pass.load(0));
            loop {
                if index >= lead && last - index >= P::WIDTH {
                    let end = last - P::WIDTH;
                    if P::COPY_FOR_CACHE && self == Self::Cache {
                        while index <= end {
                            advance(&mut pass, &mut index, &mut block, false);
                        }
                    } else {
                        let far = P::COPY_FOR_CACHE || self == Self::Memory;
                        let stream = far && pass.can_stream(lead);
                        let _fence = if stream { Some(cache::FenceOnDrop) } else { None };
                        while index <= end {
                            if far {
                                pass.prefetch(index + PREFETCHED);
                            }
                            advance(&mut pass, &mut index, &mut block, stream);
                        }
                    }
                }
                let next = if index < lead { lead } else { last };
                let following = if index == last { block } else { pass.load(next) };
                pass.finish::<false>(index, block, false);
                if index == last {
                    return;
                }
                (index, block) = (next, following);
            }
        }
    }
}

/// Finishes `block` and loads the next. Needs the right to both, and what `stream` needs.
#[inline(always)]
unsafe fn advance<P: Pass>(pass: &mut P, index: &mut usize, block: &mut P::Block, stream: bool) {
    let (done, next) = (*block, *index + P::WIDTH);
    // SAFETY: the caller vouches for both blocks.
    unsafe {
        if P::AHEAD {
            *block = pass.load(next);
        }
        pass.finish::<true>(*index, done, stream);
        if !P::AHEAD {
            *block = pass.load(next);
        }
    }
    *index = next;
}
