//! Non-temporal stores for results that are put together piece by piece.
//!
//! A non-temporal store bypasses the caches, and spares the CPU from reading the destination first. But
//! it is fast only for whole cache lines. So the results are assembled in a buffer that stays in the L1
//! cache, and leave it in address order.

use std::marker::PhantomData;
use std::mem::MaybeUninit;

use crate::simd::Transfer;
use crate::simd::cache::{FenceOnDrop, LINE, PAGE};

/// The most bytes that can be assembled at a time.
pub const ROOM: usize = PAGE - 2 * LINE;

/// One page exactly: where a stage lay across two, the loop ran five times slower on Zen 3.
#[repr(align(4096))]
pub struct Stage(pub MaybeUninit<[u8; PAGE]>);

/// The bytes of the stage from `start` to `end` belong at `to`, and are aligned as they will be.
pub struct WriteCombiner<'a, V> {
    stage: *mut u8,
    start: usize,
    end: usize,
    to: *mut u8,
    _fence: FenceOnDrop,
    borrow: PhantomData<(&'a mut Stage, V)>,
}

impl<'a, V: Transfer> WriteCombiner<'a, V> {
    /// For the bytes from `to` on.
    #[inline(always)]
    pub fn new(stage: &'a mut Stage, to: *mut u8) -> Self {
        let (stage, start) = (stage.0.as_mut_ptr().cast(), to.addr() % LINE);
        Self { stage, start, end: start, to, _fence: FenceOnDrop, borrow: PhantomData }
    }

    /// Sends on what was assembled so far, and returns room for `bytes` more.
    ///
    /// # Safety
    ///
    /// The CPU runs `V`. All room that `next` has returned has been written throughout, and its
    /// destination may be written. `bytes` is at least a cache line and at most [`ROOM`].
    #[inline(always)]
    pub unsafe fn next(&mut self, bytes: usize) -> *mut u8 {
        let waiting = self.end % LINE;
        // SAFETY: the lines are written, those that are streamed have aligned places, and the fence
        // comes with the drop. The stage has a line to spare on either side of the room.
        unsafe {
            if self.end >= LINE {
                let (mut from, end) = (self.stage, self.stage.add(self.end - waiting));
                if self.start > 0 {
                    // Only the first line can begin before the destination.
                    self.to.copy_from_nonoverlapping(from.add(self.start), LINE);
                    (from, self.to) = (from.add(LINE), self.to.add(LINE - self.start));
                    self.start = 0;
                }
                while from < end {
                    for vector in 0..LINE / size_of::<V>() {
                        let offset = vector * size_of::<V>();
                        V::load(from.add(offset)).store_non_temporal(self.to.add(offset));
                    }
                    (from, self.to) = (from.add(LINE), self.to.add(LINE));
                }
                if waiting > 0 {
                    self.stage.copy_from_nonoverlapping(end, LINE);
                }
            }
            self.end = waiting + bytes;
            self.stage.add(waiting)
        }
    }

    /// Writes all that is left.
    ///
    /// # Safety
    ///
    /// The CPU runs `V`. All room that `next` has returned has been written throughout, and its
    /// destination may be written.
    #[inline(always)]
    pub unsafe fn finish(self) {
        // SAFETY: the caller vouches for these bytes and for their destination.
        unsafe {
            self.to.copy_from_nonoverlapping(self.stage.add(self.start), self.end - self.start)
        }
    }
}
