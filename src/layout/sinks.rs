//! Destinations that users do not name: none at all, and one with a byte beside each vertex.

use std::marker::PhantomData;

use super::planes::Planes;
use super::{Cursor, Spacing, Writer};
use crate::simd::{Transfer, resize};
use crate::{Backend, Float};

/// Drops the results of a kernel that runs for its reduction.
#[derive(Clone, Copy)]
pub struct Discard<T>(pub(super) PhantomData<T>);

impl<T: Float> Cursor for Discard<T> {
    type Float = T;

    const COST: usize = 0;

    #[inline(always)]
    fn footprint(self) -> usize {
        0
    }
    #[inline(always)]
    fn skip(self, _: usize) -> Self {
        self
    }
}

impl<T: Float, const N: usize> Writer<N> for Discard<T> {
    #[inline(always)]
    unsafe fn store<V: Transfer, const NON_TEMPORAL: bool>(self, _: usize, _: [V; N]) {}

    #[inline(always)]
    unsafe fn encode<U: Float>(self, _: Planes<U, N>, _: usize, _: Backend, _: bool) {}
}

/// Sends four components to `W`, and the low byte of a fifth to a slice of codes.
#[derive(Clone, Copy)]
pub struct Coded<W> {
    pub(super) vertices: W,
    pub(super) codes: *mut u8,
}

impl<W: Cursor> Cursor for Coded<W> {
    type Float = W::Float;

    const COST: usize = W::COST;
    const SPACING: Spacing = W::SPACING;

    #[inline(always)]
    fn footprint(self) -> usize {
        self.vertices.footprint() + 1
    }
    #[inline(always)]
    fn skip(self, count: usize) -> Self {
        Self { vertices: self.vertices.skip(count), codes: self.codes.wrapping_add(count) }
    }
    #[inline(always)]
    fn peel(self, width: usize) -> Option<usize> {
        self.vertices.peel(width)
    }
    #[inline(always)]
    fn can_bypass_cache(self, width: usize) -> bool {
        self.vertices.can_bypass_cache(width)
    }
}

impl<W: Writer<4>> Writer<5> for Coded<W> {
    #[inline(always)]
    unsafe fn store<V: Transfer, const NON_TEMPORAL: bool>(self, index: usize, block: [V; 5]) {
        // SAFETY: the caller vouches for these vertices, and so for their codes.
        unsafe {
            self.vertices.store::<V, NON_TEMPORAL>(index, resize(block));
            block[4].store_low_bytes(self.codes.add(index));
        }
    }

    #[inline(always)]
    unsafe fn encode<T: Float>(
        self,
        tile: Planes<T, 5>,
        len: usize,
        backend: Backend,
        in_memory: bool,
    ) {
        // SAFETY: the caller vouches for these vertices, and so for their codes.
        unsafe {
            self.vertices.encode(Planes(resize(tile.0)), len, backend, in_memory);
            (0..len).for_each(|index| *self.codes.add(index) = (*tile.0[4].add(index)).low_byte());
        }
    }
}
