//! From a tile's joints and weights, as they are stored, to gather indices and floats.

use crate::Float;
use crate::layout::{Numbers, Scratch, TILE};
use crate::simd::Indices;

/// The buffers that this takes.
#[repr(C, align(64))]
pub struct BlendScratch {
    widened: [u32; TILE],
    packed: [Scratch; 2],
    floats: Scratch,
}

impl BlendScratch {
    #[inline(always)]
    pub fn new() -> Self {
        Self { widened: [0; TILE], packed: [None; 2], floats: None }
    }

    /// Takes the joints and weights of `len` vertices off a set, for a table of `bound` matrices.
    #[inline(always)]
    pub fn unpack<'a, T: Float>(
        &'a mut self,
        [joints, weights]: &'a mut [Numbers; 2],
        len: usize,
        bound: usize,
    ) -> (Indices<'a>, &'a [T]) {
        let Self { widened, packed: [first, second], floats } = self;
        (joints.take(len, first).clamped(bound, widened), weights.take(len, second).weights(floats))
    }
}
