//! The loop for the commonest interleaved vertices: records of 32 or 48 bytes of `f32`, which begin with their position.
//!
//! ```text
//! for each block of records:
//!     load all its bytes as whole vectors, and transpose them in registers, to a vector for each float of a record
//!     run the kernels on the vectors that hold attributes
//!     transpose them back, and store whole vectors
//! ```
//!
//! So there is one store for each cache line, where `interleaved.rs` has two or three for each record. But a register
//! cannot be picked at run time, so the loop is compiled for each place of the normal and of the tangent.
//!
//! The next block is loaded between the divisions of a block and its store, which gives the CPU work while those are
//! under way. Of seven orders, that was the fastest on Zen 4.

use super::interleaved::AttributeSteps;
use crate::simd::{Lanes, Quads, align_frame, components, for_each_component, transpose};

/// The place of an attribute that the records do not have.
pub const ABSENT: usize = 0;

/// Records of `GROUPS` times four floats, between their load and their store. The normal and the tangent begin at the
/// floats that `NORMAL` and `TANGENT` name.
#[derive(Clone, Copy)]
struct Block<V, const GROUPS: usize, const NORMAL: usize, const TANGENT: usize> {
    /// A group that holds no part of an attribute stays as it was loaded.
    floats: [[V; 4]; GROUPS],
    /// What the normal and the tangent are still to be divided by.
    lengths: [V; 2],
}

/// Takes `blocks` of such records through `steps`, up to the first that needs a slow way. Returns how many it has done.
///
/// # Safety
///
/// The CPU runs `V`, and there is at least one block. So many records may be read at `from` and written at `to`, which
/// are equal or do not overlap. No alignment is needed.
#[inline(always)]
pub unsafe fn map<
    V: Lanes + Quads,
    const GROUPS: usize,
    const NORMAL: usize,
    const TANGENT: usize,
>(
    from: *const u8,
    to: *mut u8,
    blocks: usize,
    steps: &impl AttributeSteps<V>,
) -> usize {
    let bytes = 4 * GROUPS * size_of::<V>();
    align_frame();
    // SAFETY: each block is among those that the caller vouches for.
    unsafe {
        let first = Block::<V, GROUPS, NORMAL, TANGENT>::load(from, steps);
        let Some(mut waiting) = first.begin(steps) else { return 0 };
        for done in 1..blocks {
            let finished = waiting.divide(steps);
            let loaded = Block::load(from.add(done * bytes), steps);
            finished.store(to.add((done - 1) * bytes));
            let Some(begun) = loaded.begin(steps) else { return done };
            waiting = begun;
        }
        waiting.divide(steps).store(to.add((blocks - 1) * bytes));
    }
    blocks
}

impl<V: Lanes + Quads, const GROUPS: usize, const NORMAL: usize, const TANGENT: usize>
    Block<V, GROUPS, NORMAL, TANGENT>
{
    /// The bytes of a quarter of a block.
    const QUARTER: usize = GROUPS * size_of::<V>();

    /// Loads a block, and moves its positions.
    ///
    /// # Safety
    ///
    /// The CPU runs `V`, and a block may be read at `from`.
    #[inline(always)]
    unsafe fn load(from: *const u8, steps: &impl AttributeSteps<V>) -> Self {
        // SAFETY: the caller vouches for the four quarters.
        let [a, b, c, d]: [[V; GROUPS]; 4] =
            unsafe { components!(at < 4, V::load_records(from.add(at * Self::QUARTER))) };
        let floats = components!(
            group < GROUPS,
            Self::transposed(group, [a[group], b[group], c[group], d[group]])
        );
        let mut block = Self { floats, lengths: [a[0]; 2] };
        block.set(0, steps.position(block.get(0)));
        block
    }

    /// All that comes before the divisions, unless the block needs the slow way.
    #[inline(always)]
    fn begin(mut self, steps: &impl AttributeSteps<V>) -> Option<Self> {
        if const { NORMAL != ABSENT } {
            let normal;
            (normal, self.lengths[0]) = steps.try_normal(self.get(NORMAL))?;
            self.set(NORMAL, normal);
        }
        if const { TANGENT != ABSENT } {
            let tangent;
            (tangent, self.lengths[1]) = steps.try_tangent(self.get(TANGENT))?;
            self.set(TANGENT, tangent);
        }
        Some(self)
    }

    #[inline(always)]
    fn divide(mut self, steps: &impl AttributeSteps<V>) -> Self {
        if const { NORMAL != ABSENT } {
            self.set(NORMAL, steps.divide((self.get::<3>(NORMAL), self.lengths[0]), 0));
        }
        if const { TANGENT != ABSENT } {
            self.set(TANGENT, steps.divide((self.get::<3>(TANGENT), self.lengths[1]), 0));
        }
        self
    }

    /// # Safety
    ///
    /// A block may be written at `to`.
    #[inline(always)]
    unsafe fn store(self, to: *mut u8) {
        let groups: [[V; 4]; GROUPS] =
            components!(group < GROUPS, Self::transposed(group, self.floats[group]));
        for_each_component!(at < 4, {
            let quarter: [V; GROUPS] = components!(group < GROUPS, groups[group][at]);
            // SAFETY: the caller vouches for the four quarters.
            unsafe { V::store_records(quarter, to.add(at * Self::QUARTER)) }
        });
    }

    #[inline(always)]
    fn transposed(group: usize, vectors: [V; 4]) -> [V; 4] {
        let holds = |first: usize, len: usize| first / 4 <= group && group <= (first + len - 1) / 4;
        let moves = group == 0 || holds(NORMAL, 3) || holds(TANGENT, 4);
        if moves { transpose(vectors) } else { vectors }
    }

    #[inline(always)]
    fn get<const N: usize>(&self, first: usize) -> [V; N] {
        components!(at < N, self.floats[(first + at) / 4][(first + at) % 4])
    }

    #[inline(always)]
    fn set<const N: usize>(&mut self, first: usize, attribute: [V; N]) {
        for_each_component!(
            at < N,
            self.floats[(first + at) / 4][(first + at) % 4] = attribute[at]
        );
    }
}
