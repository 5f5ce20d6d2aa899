//! Arrays of `[x, y, z]` or `[x, y, z, w]`: whole vectors in and out, transposed in registers.

use super::{
    Cursor, Readable, Reader, Spacing, Writable, Writer, floats_to_alignment, prefetch_bytes,
};
use crate::simd::{Transfer, resize};
use crate::{Error, Float};

/// The address is aligned as [`may_pack`](crate::simd::may_pack) demands, and perhaps no further.
#[derive(Clone, Copy)]
pub struct Packed<T, const N: usize>(pub(super) *mut [T; N]);

impl<T: Float, const N: usize> Cursor for Packed<T, N> {
    type Float = T;

    const COST: usize = 160;
    const SPACING: Spacing = Spacing::Fixed(size_of::<[T; N]>());

    #[inline(always)]
    fn spaced(self, bytes: usize) -> Option<*mut u8> {
        Self::SPACING.is(bytes).then_some(self.0.cast())
    }
    #[inline(always)]
    fn footprint(self) -> usize {
        size_of::<[T; N]>()
    }
    #[inline(always)]
    fn skip(self, count: usize) -> Self {
        Self(self.0.wrapping_add(count))
    }
    #[inline(always)]
    fn peel(self, width: usize) -> Option<usize> {
        // Solves N × peel = floats, modulo the width. 3 × 11 is 1 modulo every width.
        let floats = floats_to_alignment(self.0.cast::<T>(), width);
        if N == 3 {
            Some(11 * floats % width)
        } else {
            floats.is_multiple_of(N).then_some(floats / N)
        }
    }
    #[inline(always)]
    fn can_bypass_cache(self, width: usize) -> bool {
        self.0.addr().is_multiple_of(width * size_of::<T>())
    }
    #[inline(always)]
    fn prefetch(self, index: usize, width: usize) {
        prefetch_bytes(self.0.wrapping_add(index).cast(), width * self.footprint());
    }
}

impl<T: Float, const N: usize> Reader<N> for Packed<T, N> {
    #[inline(always)]
    unsafe fn load<V: Transfer>(self, index: usize) -> [V; N] {
        const { assert!(N == 3 || N == 4) };
        // SAFETY: the caller vouches for the CPU and for `V::WIDTH` vertices.
        unsafe { V::load_packed(self.0.add(index).cast()) }
    }

    #[inline(always)]
    unsafe fn load_for_fma<V: Transfer>(self, index: usize) -> [V; N] {
        // SAFETY: as in `load`.
        unsafe {
            let from = self.0.add(index).cast();
            if const { N == 3 } {
                resize(V::load_triples_for_fma(from))
            } else {
                V::load_packed(from)
            }
        }
    }
}

impl<T: Float, const N: usize> Writer<N> for Packed<T, N> {
    #[inline(always)]
    unsafe fn store<V: Transfer, const NON_TEMPORAL: bool>(self, index: usize, block: [V; N]) {
        const { assert!(N == 3 || N == 4) };
        // SAFETY: the caller vouches for `V::WIDTH` vertices, and for a non-temporal store.
        unsafe { V::store_packed::<N, NON_TEMPORAL>(block, self.0.add(index).cast()) }
    }
}

macro_rules! packed_containers {
    ($($container:ty $(, const $count:ident)?;)*) => {$(
        // SAFETY: the pointer and the length are those of a borrowed slice.
        unsafe impl<T: Float, const N: usize $(, const $count: usize)?> Readable<T, N> for &$container {
            type Cursor = Packed<T, N>;

            #[inline]
            fn open(self) -> Result<(Packed<T, N>, usize), Error> {
                Ok((Packed(self.as_ptr().cast_mut()), self.len()))
            }
        }

        // SAFETY: the pointer and the length are those of an exclusively borrowed slice.
        unsafe impl<T: Float, const N: usize $(, const $count: usize)?> Writable<T, N> for &mut $container {
            type Cursor = Packed<T, N>;

            #[inline]
            fn open_mut(self) -> Result<(Packed<T, N>, usize), Error> {
                let len = self.len();
                Ok((Packed(self.as_mut_ptr()), len))
            }
        }
    )*};
}

packed_containers! {
    [[T; N]];
    Vec<[T; N]>;
    Box<[[T; N]]>;
    [[T; N]; K], const K;
}
