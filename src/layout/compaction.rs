//! Where the results of a block go when only some of its vertices are wanted.

use crate::Float;
use crate::simd::{Lanes, MAX_WIDTH, unrolled};

/// Takes the chosen vertices of each block.
pub trait CompactedOutput<T, const N: usize> {
    /// The block begins at the vertex `first`. This must be `#[inline(always)]`.
    fn keep<V: Lanes<Float = T>>(&mut self, first: usize, block: [V; N], chosen: u32);
}

/// Keeps nothing.
impl<T, const N: usize> CompactedOutput<T, N> for () {
    #[inline(always)]
    fn keep<V: Lanes<Float = T>>(&mut self, _: usize, _: [V; N], _: u32) {}
}

/// A place for every vertex, from which the caller picks.
impl<T: Float> CompactedOutput<T, 3> for &mut [[T; 3]] {
    #[inline(always)]
    fn keep<V: Lanes<Float = T>>(&mut self, first: usize, block: [V; 3], _: u32) {
        // SAFETY: the vectors prove the CPU, and these places are aligned floats.
        unsafe { V::store_packed::<3, false>(block, self[first..][..V::WIDTH].as_mut_ptr().cast()) }
    }
}

/// Puts the chosen vertices one after the other. Panics if they do not fit.
///
/// Every vertex is stored, and the place moves on only after one that was chosen, so nothing branches on the
/// choice. Moving the chosen lanes together first took a sixth longer with AVX2 on Zen 5.
pub struct Compacting<'a, T> {
    /// What is left of it.
    pub room: &'a mut [[T; 4]],
    /// Whether a branch for whole blocks is likely to be predicted.
    pub expects_all: bool,
}

impl<T: Float> CompactedOutput<T, 4> for Compacting<'_, T> {
    #[inline(always)]
    fn keep<V: Lanes<Float = T>>(&mut self, _: usize, block: [V; 4], chosen: u32) {
        // The compiler keeps these in registers.
        let mut rows = [[T::default(); 4]; MAX_WIDTH];
        // SAFETY: the vectors prove the CPU, and the array has a row for every lane.
        unsafe { V::store_fields(block, rows.as_mut_ptr().cast(), size_of::<[T; 4]>()) };
        let (room, mut count) = (std::mem::take(&mut self.room), 0_usize);
        if chosen + u32::from(self.expects_all) == 1 << V::WIDTH {
            count = V::WIDTH;
            // SAFETY: the vectors prove the CPU, and the slice has a place for every lane.
            unsafe { V::store_packed::<4, false>(block, room[..count].as_mut_ptr().cast()) }
        } else if let Some(places) = room.get_mut(..V::WIDTH) {
            unrolled!(lane < V::WIDTH, {
                places[count] = rows[lane];
                count = count.wrapping_add((chosen >> lane & 1) as usize);
            });
        } else {
            unrolled!(
                lane < V::WIDTH,
                if chosen >> lane & 1 == 1 {
                    room[count] = rows[lane];
                    count += 1;
                }
            );
        }
        self.room = &mut room[count..];
    }
}
