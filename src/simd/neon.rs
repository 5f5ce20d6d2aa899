//! What AArch64 does better than the portable code: above all, loads and stores that transpose.

use std::arch::aarch64::*;
use std::arch::asm;

use bytemuck::{Pod, cast};
use wide::{f32x4, f64x2};

use super::Float;
use super::{Lanes, opaque, resize};
use crate::real::Real;

/// `Lanes::mul_add`, for lanes of `T`.
#[inline(always)]
pub fn mul_add<V: Pod, T: Float>(a: V, b: V, sum: V) -> V {
    // SAFETY: the target has NEON, and these touch no memory.
    unsafe {
        if size_of::<T>() == 4 {
            cast(vfmaq_f32(cast(sum), cast(a), cast(b)))
        } else {
            cast(vfmaq_f64(cast(sum), cast(a), cast(b)))
        }
    }
}

/// `Lanes::failures`. Each test is shifted in above those before it, in every byte.
#[inline(always)]
pub fn failures<V: Pod, T: Float>(tests: [V; 7]) -> V {
    let [a, b, c, d, e, f, g]: [uint8x16_t; 7] = cast(tests);
    let wanted = cast([in_each_lane(T::from_low_byte(0x7F)); 2]);
    // SAFETY: the target has NEON, and these touch no memory.
    cast(unsafe {
        let low = vsliq_n_u8::<2>(vsliq_n_u8::<1>(a, b), vsliq_n_u8::<1>(c, d));
        let high = vsliq_n_u8::<2>(vsliq_n_u8::<1>(e, f), g);
        vbicq_u8(wanted, vsliq_n_u8::<4>(low, high))
    })
}

/// The first byte of each lane. Left to itself, the compiler fetches them one by one.
#[inline(always)]
pub fn low_bytes<V: Pod, const WIDTH: usize>(vector: V) -> [u8; WIDTH] {
    let step = (size_of::<V>() / WIDTH) as u8;
    let gather = cast([[0, step, 2 * step, 3 * step]; 2]);
    // SAFETY: the target has NEON, and this touches no memory.
    let words: [u32; 2] = cast(unsafe { vqtbl1_u8(cast(vector), gather) });
    resize(words[0].to_le_bytes())
}

/// Whether a lane is negative, a NaN, or outside the middle half of the exponents.
///
/// NEON has no test of a whole vector, so this runs on the integer units, which are idle. With the
/// bits of the least such value taken away, the two highest bits are clear just for those within.
/// Only a lane that is outside borrows from the next.
#[inline(always)]
pub fn any_far_from_one<V: Lanes>(mut vector: V) -> bool {
    let least = in_each_lane(V::Float::nearest(2.0)) >> 1;
    let (words, mut outside) = (opaque((&raw mut vector).cast()).cast::<u64>(), 0);
    for index in 0..size_of::<V>() / size_of::<u64>() {
        // SAFETY: this is a local. By way of memory, it reaches those units with one store.
        let mut word = unsafe { words.add(index).read_unaligned() };
        if size_of::<V>() > 16 {
            // SAFETY: the assembly is a comment. Without it, four words go back into vectors.
            unsafe {
                asm!("/* {} */", inout(reg) word, options(pure, nomem, nostack, preserves_flags))
            };
        }
        outside |= word.wrapping_sub(least);
    }
    outside & in_each_lane(V::Float::nearest(-2.0)) != 0
}

#[inline(always)]
fn in_each_lane<T: Float>(value: T) -> u64 {
    bytemuck::try_cast(value).unwrap_or_else(|_| cast([value; 2]))
}

/// A vector of the `wide` back end, with its structure loads and stores.
///
/// # Safety
///
/// Each method needs access to a vector of vertices, aligned for their floats.
pub trait Structures: Copy {
    /// # Safety
    ///
    /// Those of `Transfer::load_packed`.
    unsafe fn load3(from: *const u8) -> [Self; 3];
    /// # Safety
    ///
    /// Those of `Transfer::load_packed`.
    unsafe fn load4(from: *const u8) -> [Self; 4];
    /// # Safety
    ///
    /// Those of `Transfer::store_packed`.
    unsafe fn store3(components: [Self; 3], to: *mut u8);
    /// # Safety
    ///
    /// Those of `Transfer::store_packed`.
    unsafe fn store4(components: [Self; 4], to: *mut u8);
}

/// `Transfer::load_packed`.
///
/// # Safety
///
/// Those of `Transfer::load_packed`.
#[inline(always)]
pub unsafe fn load<V: Structures, const N: usize>(from: *const u8) -> [V; N] {
    // SAFETY: the caller vouches for a vector of vertices of N floats.
    unsafe { if N == 3 { resize(V::load3(from)) } else { resize(V::load4(from)) } }
}

/// `Transfer::store_packed`. It makes no non-temporal stores.
///
/// # Safety
///
/// Those of `Transfer::store_packed`.
#[inline(always)]
pub unsafe fn store<V: Structures, const N: usize, const NON_TEMPORAL: bool>(
    block: [V; N],
    to: *mut u8,
) {
    // SAFETY: the caller vouches for a vector of vertices of N floats.
    unsafe { if N == 3 { V::store3(resize(block), to) } else { V::store4(resize(block), to) } }
}

macro_rules! structures {
    ($vector:ty: $three:ident $load3:ident $store3:ident, $four:ident $load4:ident $store4:ident) => {
        impl Structures for $vector {
            #[inline(always)]
            unsafe fn load3(from: *const u8) -> [Self; 3] {
                // SAFETY: the caller vouches for the bytes and their alignment.
                let $three(x, y, z) = unsafe { $load3(from.cast()) };
                [cast(x), cast(y), cast(z)]
            }
            #[inline(always)]
            unsafe fn load4(from: *const u8) -> [Self; 4] {
                // SAFETY: as above.
                let $four(x, y, z, w) = unsafe { $load4(from.cast()) };
                [cast(x), cast(y), cast(z), cast(w)]
            }
            #[inline(always)]
            unsafe fn store3([x, y, z]: [Self; 3], to: *mut u8) {
                // SAFETY: as above.
                unsafe { $store3(to.cast(), $three(cast(x), cast(y), cast(z))) }
            }
            #[inline(always)]
            unsafe fn store4([x, y, z, w]: [Self; 4], to: *mut u8) {
                // SAFETY: as above.
                unsafe { $store4(to.cast(), $four(cast(x), cast(y), cast(z), cast(w))) }
            }
        }
    };
}

structures!(f32x4: float32x4x3_t vld3q_f32 vst3q_f32, float32x4x4_t vld4q_f32 vst4q_f32);
structures!(f64x2: float64x2x3_t vld3q_f64 vst3q_f64, float64x2x4_t vld4q_f64 vst4q_f64);
