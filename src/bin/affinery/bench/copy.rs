//! The ways to copy memory that we know. The fastest of them is the limit for a transformation.

#![allow(unsafe_code, reason = "Rust has no safe non-temporal store")]

use bytemuck::{Pod, cast_slice, cast_slice_mut};

#[derive(Clone, Copy, PartialEq)]
pub enum CopyMethod {
    /// The C library's `memcpy`, which turns to non-temporal stores only from a size of its own choosing.
    Memcpy,
    /// Prefetching and non-temporal stores, on x86-64. It is the faster one beyond the caches.
    NonTemporal,
    /// A plain loop of vector loads and stores, on x86-64. It starts sooner than `memcpy` on a few kilobytes.
    Vectors,
}

impl CopyMethod {
    pub const ALL: [Self; 3] = [Self::Memcpy, Self::NonTemporal, Self::Vectors];

    /// Panics if the lengths differ.
    pub fn copy<R: Pod>(self, from: &[R], to: &mut [R]) {
        assert_eq!(from.len(), to.len());
        let (from, to): (&[u8], &mut [u8]) = (cast_slice(from), cast_slice_mut(to));
        #[cfg(target_arch = "x86_64")]
        if self != Self::Memcpy && is_x86_feature_detected!("avx") {
            let copy = if self == Self::NonTemporal { by_lines::<true> } else { by_lines::<false> };
            // SAFETY: the CPU has AVX.
            return unsafe { copy(from, to) };
        }
        to.copy_from_slice(from);
    }
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "avx")]
fn by_lines<const NON_TEMPORAL: bool>(from: &[u8], to: &mut [u8]) {
    use std::arch::x86_64::{__m256i, _MM_HINT_T0, _mm_prefetch, _mm_sfence, _mm256_stream_si256};
    const LINE: usize = 64;
    const PREFETCH_DISTANCE: usize = 4 << 10;

    let unaligned = to.as_ptr().align_offset(LINE).min(to.len());
    let ((to_head, to), (from_head, from)) = (to.split_at_mut(unaligned), from.split_at(unaligned));
    let ((to_lines, to_tail), (from_lines, from_tail)) =
        (to.as_chunks_mut::<LINE>(), from.as_chunks::<LINE>());
    to_head.copy_from_slice(from_head);
    to_tail.copy_from_slice(from_tail);
    // SAFETY: a prefetch never faults. Each store is to one half of an aligned line of `to`, and the fence
    // comes before anything else can touch those lines.
    unsafe {
        for (to, from) in to_lines.iter_mut().zip(from_lines) {
            let (to, from) = (to.as_mut_ptr().cast::<__m256i>(), from.as_ptr().cast::<__m256i>());
            if NON_TEMPORAL {
                _mm_prefetch::<_MM_HINT_T0>(from.wrapping_byte_add(PREFETCH_DISTANCE).cast());
            }
            for half in 0..2 {
                let vector = from.add(half).read_unaligned();
                if NON_TEMPORAL {
                    _mm256_stream_si256(to.add(half), vector);
                } else {
                    // With an ordinary store, the compiler would make a `memcpy` of this loop.
                    to.add(half).write_volatile(vector);
                }
            }
        }
        if NON_TEMPORAL {
            _mm_sfence();
        }
    }
}
