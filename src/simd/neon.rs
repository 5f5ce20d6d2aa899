//! Packed vertices on AArch64, whose structure loads and stores transpose as they go.

use std::arch::aarch64::*;

use bytemuck::cast;
use wide::{f32x4, f64x4};

use super::resize;

/// A vector of the `wide` back end, with its structure loads and stores.
///
/// # Safety
///
/// Each method needs access to four vertices, at any alignment.
pub trait Structures: Copy {
    unsafe fn load3(from: *const u8) -> [Self; 3];
    unsafe fn load4(from: *const u8) -> [Self; 4];
    unsafe fn store3(components: [Self; 3], to: *mut u8);
    unsafe fn store4(components: [Self; 4], to: *mut u8);
}

/// `Transfer::load_packed`.
#[inline(always)]
pub unsafe fn load<V: Structures, const N: usize>(from: *const u8) -> [V; N] {
    // SAFETY: the caller vouches for four vertices of N floats.
    unsafe { if N == 3 { resize(V::load3(from)) } else { resize(V::load4(from)) } }
}

/// `Transfer::store_packed`. No store passes the caches here.
#[inline(always)]
pub unsafe fn store<V: Structures, const N: usize, const STREAM: bool>(block: [V; N], to: *mut u8) {
    // SAFETY: the caller vouches for four vertices of N floats.
    unsafe { if N == 3 { V::store3(resize(block), to) } else { V::store4(resize(block), to) } }
}

impl Structures for f32x4 {
    #[inline(always)]
    unsafe fn load3(from: *const u8) -> [Self; 3] {
        // SAFETY: the caller vouches for the bytes, and the instruction takes any alignment.
        let float32x4x3_t(x, y, z) = unsafe { vld3q_f32(from.cast()) };
        [cast(x), cast(y), cast(z)]
    }
    #[inline(always)]
    unsafe fn load4(from: *const u8) -> [Self; 4] {
        // SAFETY: as above.
        let float32x4x4_t(x, y, z, w) = unsafe { vld4q_f32(from.cast()) };
        [cast(x), cast(y), cast(z), cast(w)]
    }
    #[inline(always)]
    unsafe fn store3([x, y, z]: [Self; 3], to: *mut u8) {
        // SAFETY: as above.
        unsafe { vst3q_f32(to.cast(), float32x4x3_t(cast(x), cast(y), cast(z))) }
    }
    #[inline(always)]
    unsafe fn store4([x, y, z, w]: [Self; 4], to: *mut u8) {
        // SAFETY: as above.
        unsafe { vst4q_f32(to.cast(), float32x4x4_t(cast(x), cast(y), cast(z), cast(w))) }
    }
}

/// Two registers each, and so two instructions.
impl Structures for f64x4 {
    #[inline(always)]
    unsafe fn load3(from: *const u8) -> [Self; 3] {
        // SAFETY: the caller vouches for the bytes, and the instruction takes any alignment.
        let (a, b) = unsafe { (vld3q_f64(from.cast()), vld3q_f64(from.add(48).cast())) };
        [cast([a.0, b.0]), cast([a.1, b.1]), cast([a.2, b.2])]
    }
    #[inline(always)]
    unsafe fn load4(from: *const u8) -> [Self; 4] {
        // SAFETY: as above.
        let (a, b) = unsafe { (vld4q_f64(from.cast()), vld4q_f64(from.add(64).cast())) };
        [cast([a.0, b.0]), cast([a.1, b.1]), cast([a.2, b.2]), cast([a.3, b.3])]
    }
    #[inline(always)]
    unsafe fn store3(components: [Self; 3], to: *mut u8) {
        let [x, y, z]: [[float64x2_t; 2]; 3] = cast(components);
        for half in 0..2 {
            // SAFETY: as above.
            unsafe { vst3q_f64(to.add(48 * half).cast(), float64x2x3_t(x[half], y[half], z[half])) }
        }
    }
    #[inline(always)]
    unsafe fn store4(components: [Self; 4], to: *mut u8) {
        let [x, y, z, w]: [[float64x2_t; 2]; 4] = cast(components);
        for half in 0..2 {
            let structure = float64x2x4_t(x[half], y[half], z[half], w[half]);
            // SAFETY: as above.
            unsafe { vst4q_f64(to.add(64 * half).cast(), structure) }
        }
    }
}
