//! Gathering matrices from a table, so that each lane gets a different one.

use super::Float;
use super::stamp::unrolled;
use super::{Lanes, MAX_WIDTH};

/// The rows of a matrix, in whole cache lines.
#[derive(Clone, Copy, Debug, Default)]
#[repr(C, align(64))]
pub struct AlignedMatrix<T>(pub [[T; 4]; 4]);

// SAFETY: it is sixteen floats, which fill one cache line or two and leave no padding.
unsafe impl<T: Float> bytemuck::Zeroable for AlignedMatrix<T> {}
// SAFETY: as above.
unsafe impl<T: Float> bytemuck::Pod for AlignedMatrix<T> {}

impl<T: Float> AlignedMatrix<T> {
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

/// A sequence of a table's entries, by indices that are known to be within it.
#[derive(Clone, Copy)]
pub struct Gather<'a, T> {
    table: &'a [AlignedMatrix<T>],
    indices: Indices<'a>,
}

/// x86 multiplies an index by 8 at no cost, and not by the 64 bytes of an entry. That gains 4% on Zen 3.
const STEP: u32 = 8;

/// No index above this can be gathered.
pub const MOST_MATRICES: usize = (u32::MAX / STEP) as usize;

/// Gather indices, for any table that has enough entries.
#[derive(Clone, Copy)]
pub struct Indices<'a> {
    /// Each index times `STEP`.
    steps: &'a [u32],
    /// All indices are below this.
    bound: usize,
}

impl<'a> Indices<'a> {
    /// As many of `indices` as there is room for, where one that is not below `bound` becomes the last that
    /// is. Panics if there is none.
    #[inline(always)]
    pub fn clamped(indices: impl Iterator<Item = u32>, bound: usize, room: &'a mut [u32]) -> Self {
        let last = bound.checked_sub(1).expect("a table ends with a matrix that no joint has");
        let (last, mut len) = (last.min(MOST_MATRICES) as u32, 0_usize);
        for (clamped, index) in room.iter_mut().zip(indices) {
            // Neither overflows, and a debug build's checks would keep the loop from being vectorised.
            (*clamped, len) = (last.min(index).wrapping_mul(STEP), len.wrapping_add(1));
        }
        Self { steps: &room[..len], bound }
    }

    #[inline]
    pub fn in_order(len: usize) -> Self {
        Self { steps: &IN_ORDER[..len], bound: len }
    }

    #[inline]
    pub fn get(self, at: usize) -> usize {
        (self.steps[at] / STEP) as usize
    }
}

/// The most entries that can be gathered [in order](Indices::in_order).
pub const MOST_IN_ORDER: usize = 128;

static IN_ORDER: [u32; MOST_IN_ORDER] = {
    let (mut indices, mut index) = ([0; MOST_IN_ORDER], 0);
    while index < MOST_IN_ORDER {
        indices[index] = index as u32 * STEP;
        index += 1;
    }
    indices
};

impl<'a, T: Float> Gather<'a, T> {
    /// Panics if the table is too short for the indices.
    #[inline(always)]
    pub fn new(table: &'a [AlignedMatrix<T>], indices: Indices<'a>) -> Self {
        Self { table: &table[..indices.bound], indices }
    }

    #[inline(always)]
    pub fn indices(self) -> Indices<'a> {
        self.indices
    }

    /// So many of them, from `first` on.
    #[inline(always)]
    pub fn part(self, first: usize, len: usize) -> Self {
        let Indices { steps, bound } = self.indices;
        Self { table: self.table, indices: Indices { steps: &steps[first..][..len], bound } }
    }

    /// Each `len` of them in turn.
    #[inline(always)]
    pub fn groups(self, len: usize) -> impl Iterator<Item = Self> {
        let Indices { steps, bound } = self.indices;
        steps.chunks_exact(len).map(move |steps| Self { indices: Indices { steps, bound }, ..self })
    }

    #[inline(always)]
    pub fn entry(self, at: usize) -> &'a AlignedMatrix<T> {
        let offset =
            self.indices.steps[at] as usize * (size_of::<AlignedMatrix<T>>() / STEP as usize);
        // SAFETY: each index is below the bound, and the table is as long as that.
        unsafe { &*self.table.as_ptr().byte_add(offset) }
    }

    /// One row of each matrix of a block, as a vector per column.
    #[inline(always)]
    pub fn row_by_lane<V: Lanes<Float = T>>(self, isa: V::Isa, row: usize) -> [V; 4] {
        // The compiler keeps these in registers.
        let mut rows: [[T; 4]; MAX_WIDTH] = bytemuck::Zeroable::zeroed();
        unrolled!(lane < V::WIDTH, rows[lane] = self.entry(lane).0[row]);
        V::from_rows(isa, &rows)
    }
}
