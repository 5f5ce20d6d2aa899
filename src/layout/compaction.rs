//! Where the results of a block go when only some of its vertices are wanted.

use crate::Float;
use crate::simd::{Lanes, MAX_WIDTH, resize, unrolled};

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
impl<T: Float, const N: usize> CompactedOutput<T, N> for &mut [[T; N]] {
    #[inline(always)]
    fn keep<V: Lanes<Float = T>>(&mut self, first: usize, block: [V; N], _: u32) {
        // SAFETY: the vectors prove the CPU, and these places are aligned floats.
        unsafe { V::store_packed::<N, false>(block, self[first..][..V::WIDTH].as_mut_ptr().cast()) }
    }
}

/// Puts the chosen vertices, of three or four floats, one after the other. Panics if they do not fit.
///
/// Every vertex is stored, and the place moves on only after one that was chosen, so nothing branches on the
/// choice. Moving the chosen lanes together first took a sixth longer with AVX2 on Zen 5.
pub struct Compacting<'a, T, const N: usize>(pub &'a mut [[T; N]]);

impl<T: Float, const N: usize> CompactedOutput<T, N> for Compacting<'_, T, N> {
    #[inline(always)]
    fn keep<V: Lanes<Float = T>>(&mut self, _: usize, block: [V; N], chosen: u32) {
        // The compiler keeps these in registers.
        let mut rows = [[T::default(); 4]; MAX_WIDTH];
        // SAFETY: the vectors prove the CPU, and the array has a row for every lane.
        unsafe {
            V::store_fields::<4>(resize(block), rows.as_mut_ptr().cast(), size_of::<[T; 4]>())
        };
        let (room, mut count) = (std::mem::take(&mut self.0), 0_usize);
        // A vertex of three floats is stored as four too, and the next one overwrites the last of those.
        if let Some(floats) = room.as_flattened_mut().get_mut(..(V::WIDTH - 1) * N + 4) {
            unrolled!(lane < V::WIDTH, {
                floats[count * N..][..4].copy_from_slice(&rows[lane]);
                count = count.wrapping_add((chosen >> lane & 1) as usize);
            });
        } else {
            unrolled!(
                lane < V::WIDTH,
                if chosen >> lane & 1 == 1 {
                    room[count] = resize(rows[lane]);
                    count += 1;
                }
            );
        }
        self.0 = &mut room[count..];
    }
}
