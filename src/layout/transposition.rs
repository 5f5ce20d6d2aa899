//! The stages between floats in any layout and a tile. They transpose, and change the precision if need be.
//!
//! The transposition is done in the precision in which the floats are stored, where a vector holds most of them.

use super::planes::Planes;
use super::tile::{TilePlan, tile_len};
use super::{Reader, Writer};
use crate::real::Real;
use crate::simd::{Lanes, MAX_WIDTH, Single, Task, unrolled};
use crate::{Backend, Float};

/// # Safety
///
/// `from` may read `len` vertices, and `tile` has room for them.
#[inline(never)]
pub unsafe fn decode<T: Float, const N: usize>(
    from: impl Reader<N>,
    len: usize,
    tile: Planes<T, N>,
    plan: &TilePlan,
) {
    plan.backend.enter(Decoding { from, tile, len, in_memory: plan.fence.is_some() });
}

/// # Safety
///
/// As [`Writer::encode`].
#[inline(never)]
pub unsafe fn encode<T: Float, const N: usize>(
    to: impl Writer<N>,
    tile: Planes<T, N>,
    len: usize,
    backend: Backend,
    in_memory: bool,
) {
    backend.enter(Encoding { tile, to, len, in_memory });
}

/// It is made only under the contract of [`decode`].
struct Decoding<R, T, const N: usize> {
    from: R,
    tile: Planes<T, N>,
    len: usize,
    in_memory: bool,
}

impl<R: Reader<N>, T: Float, const N: usize> Decoding<R, T, N> {
    /// The last block overlaps the one before it.
    #[inline(always)]
    fn in_blocks<V: Lanes<Float = R::Float>>(self, _: V::Isa) {
        let Self { from, tile, len, in_memory } = self;
        let mut done = 0;
        while done < len {
            let first = done.min(len.wrapping_sub(V::WIDTH));
            if V::WIDTH > 1 && in_memory {
                from.prefetch(first.wrapping_add(tile_len::<T>()), V::WIDTH);
            }
            // SAFETY: the argument proves the CPU, and the block is among the vertices of both sides.
            unsafe {
                let block = from.load::<V>(first);
                for plane in 0..N {
                    store_as(block[plane], tile.0[plane].add(first));
                }
            }
            done = done.wrapping_add(V::WIDTH);
        }
    }
}

impl<R: Reader<N>, T: Float, const N: usize> Task for Decoding<R, T, N> {
    type Float = R::Float;
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes<Float = R::Float>>(self, isa: V::Isa) {
        if self.len < V::WIDTH { self.run_scalar() } else { self.in_blocks::<V>(isa) }
    }

    #[inline(never)]
    fn run_scalar(self) {
        self.in_blocks::<Single<R::Float>>(());
    }
}

/// It is made only under the contract of [`encode`].
struct Encoding<W, T, const N: usize> {
    tile: Planes<T, N>,
    to: W,
    len: usize,
    in_memory: bool,
}

impl<W: Writer<N>, T: Float, const N: usize> Encoding<W, T, N> {
    #[inline(always)]
    fn in_blocks<V: Lanes<Float = W::Float>>(self, isa: V::Isa) {
        let Self { tile, to, len, in_memory } = self;
        let in_memory = V::WIDTH > 1 && in_memory;
        let non_temporal =
            in_memory && len.is_multiple_of(V::WIDTH) && to.can_bypass_cache(V::WIDTH);
        let mut done = 0;
        while done < len {
            let first = done.min(len.wrapping_sub(V::WIDTH));
            if in_memory && to.has_gaps() {
                to.prefetch(first.wrapping_add(tile_len::<T>()), V::WIDTH);
            }
            // SAFETY: the block is among the vertices of both sides. Those that get non-temporal stores are
            // aligned and do not overlap, and the caller of `encode` fences them.
            unsafe {
                let mut block = [load_as::<V, T>(isa, tile.0[0].add(first)); N];
                for plane in 1..N {
                    block[plane] = load_as(isa, tile.0[plane].add(first));
                }
                if non_temporal {
                    to.store::<V, true>(first, block)
                } else {
                    to.store::<V, false>(first, block)
                }
            }
            done = done.wrapping_add(V::WIDTH);
        }
    }
}

impl<W: Writer<N>, T: Float, const N: usize> Task for Encoding<W, T, N> {
    type Float = W::Float;
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes<Float = W::Float>>(self, isa: V::Isa) {
        if self.len < V::WIDTH { self.run_scalar() } else { self.in_blocks::<V>(isa) }
    }

    #[inline(never)]
    fn run_scalar(self) {
        self.in_blocks::<Single<W::Float>>(());
    }
}

/// # Safety
///
/// `to` is aligned, and has room for a number for each lane.
#[inline(always)]
unsafe fn store_as<V: Lanes, T: Float>(vector: V, to: *mut T) {
    // SAFETY: the caller vouches for the room.
    unsafe {
        if const { size_of::<T>() == size_of::<V::Float>() } {
            return vector.store(to.cast());
        }
        // The compiler makes conversions of whole vectors of this.
        let lanes = vector.to_array();
        unrolled!(lane < V::WIDTH, *to.add(lane) = T::nearest(lanes[lane].into()));
    }
}

/// # Safety
///
/// `from` is aligned, and has a number for each lane.
#[inline(always)]
unsafe fn load_as<V: Lanes, T: Float>(isa: V::Isa, from: *const T) -> V {
    // SAFETY: `isa` proves the CPU, and the caller vouches for the numbers.
    unsafe {
        if const { size_of::<T>() == size_of::<V::Float>() } {
            return V::load(from.cast());
        }
        let mut lanes = [V::Float::default(); MAX_WIDTH];
        unrolled!(lane < V::WIDTH, lanes[lane] = V::Float::nearest((*from.add(lane)).into()));
        V::from_array(isa, &lanes)
    }
}
