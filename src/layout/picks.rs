//! Matrices in a table, and their way into the lanes: a different one in each.

use crate::Float;
use crate::simd::{Lanes, MAX_WIDTH};

/// The rows of a matrix, in whole cache lines.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub struct Entry<T>(pub [[T; 4]; 4]);

impl<T: Float> Entry<T> {
    /// One of the vectors that its numbers fill.
    #[inline(always)]
    pub fn part<V: Lanes<Float = T>>(&self, _: V::Isa, part: usize) -> V {
        let numbers = &self.0.as_flattened()[part * V::WIDTH..][..V::WIDTH];
        // SAFETY: the first argument proves the CPU, and the slice fills a vector.
        unsafe { V::load(numbers.as_ptr().cast()) }
    }

    #[inline(always)]
    pub fn set_part<V: Lanes<Float = T>>(&mut self, part: usize, vector: V) {
        let numbers = &mut self.0.as_flattened_mut()[part * V::WIDTH..][..V::WIDTH];
        // SAFETY: the slice has room for a vector.
        unsafe { vector.store(numbers.as_mut_ptr().cast()) }
    }
}

/// A sequence of entries, by indices that are all within their table.
#[derive(Clone, Copy)]
pub struct Picks<'a, T> {
    table: &'a [Entry<T>],
    /// Each times `STEP`.
    indices: &'a [u32],
}

/// x86 multiplies an index by 8 at no cost, and not by the 64 bytes of an entry. That gains 4% on Zen 3.
const STEP: u32 = 8;

/// No index above this can be picked.
pub const MOST_ENTRIES: usize = (u32::MAX / STEP) as usize;

/// The indices of [`Picks`], for a table of something else.
#[derive(Clone, Copy)]
pub struct Indices<'a>(&'a [u32]);

impl Indices<'_> {
    #[inline]
    pub fn get(self, at: usize) -> usize {
        (self.0[at] / STEP) as usize
    }
}

/// The most entries that can be picked [in order](Picks::in_order).
pub const MOST_IN_ORDER: usize = 128;

static IN_ORDER: [u32; MOST_IN_ORDER] = {
    let (mut indices, mut index) = ([0; MOST_IN_ORDER], 0);
    while index < MOST_IN_ORDER {
        indices[index] = index as u32 * STEP;
        index += 1;
    }
    indices
};

impl<'a, T: Float> Picks<'a, T> {
    /// As many of `indices` as there is room for. One beyond the table takes its last entry. Panics if
    /// there is none.
    #[inline(always)]
    pub fn clamped(
        table: &'a [Entry<T>],
        indices: impl Iterator<Item = u32>,
        room: &'a mut [u32],
    ) -> Self {
        let last = table.len().checked_sub(1).expect("a table ends with a matrix of zeros");
        let (last, mut len) = (last.min(MOST_ENTRIES) as u32, 0);
        for (clamped, index) in room.iter_mut().zip(indices) {
            *clamped = last.min(index) * STEP;
            len += 1;
        }
        Self { table, indices: &room[..len] }
    }

    #[inline]
    pub fn in_order(table: &'a [Entry<T>]) -> Self {
        Self { table, indices: &IN_ORDER[..table.len()] }
    }

    /// The same indices into another table. Panics if that is shorter.
    #[inline]
    pub fn within(self, table: &'a [Entry<T>]) -> Self {
        Self { table: &table[..self.table.len()], ..self }
    }

    #[inline(always)]
    pub fn indices(self) -> Indices<'a> {
        Indices(self.indices)
    }

    /// Each `len` of them in turn.
    #[inline(always)]
    pub fn groups(self, len: usize) -> impl Iterator<Item = Self> {
        self.indices.chunks_exact(len).map(move |indices| Self { indices, ..self })
    }

    /// As many as `V` has lanes, from `first` on.
    #[inline(always)]
    pub fn block<V: Lanes>(self, first: usize) -> Self {
        Self { indices: &self.indices[first..][..V::WIDTH], ..self }
    }

    #[inline(always)]
    pub fn entry(self, at: usize) -> &'a Entry<T> {
        let offset = self.indices[at] as usize * (size_of::<Entry<T>>() / STEP as usize);
        // SAFETY: every constructor leaves only whole steps to entries of the table.
        unsafe { &*self.table.as_ptr().byte_add(offset) }
    }

    /// One row of each matrix of a block, as a vector per column.
    #[inline(always)]
    pub fn row_by_lane<V: Lanes<Float = T>>(self, _: V::Isa, row: usize) -> [V; 4] {
        // The compiler keeps these in registers.
        let mut rows = [[T::default(); 4]; MAX_WIDTH];
        for lane in 0..V::WIDTH {
            rows[lane] = self.entry(lane).0[row];
        }
        // SAFETY: the first argument proves the CPU, and there is a row for every lane.
        unsafe { V::load_fields(rows.as_ptr().cast(), size_of::<[T; 4]>()) }
    }
}
