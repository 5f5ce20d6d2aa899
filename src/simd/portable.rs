//! The `wide` back end: whatever vectors the build's target has (SSE2, NEON, WebAssembly).
//!
//! Shuffles are spelled as picks from arrays, which the compiler turns into that target's own.

use bytemuck::Pod;
use wide::{f32x4, f64x2, f64x4};

use super::groups::{Groups, Quads, pack_triples, transpose, unpack_triples};
use super::packed::Transpose;
use super::stamp::{already_narrow, fields_by, packed_by};
use super::{Isa, Lanes, Transfer};

/// Every CPU runs this.
#[derive(Clone, Copy)]
pub struct Portable;

impl Isa for Portable {
    type F32 = f32x4;
    type F64 = f64x4;
}

macro_rules! arithmetic {
    ($float:ty) => {
        type Float = $float;
        type Isa = Portable;
        type Mask = Self;

        #[inline(always)]
        fn splat(_: Portable, value: $float) -> Self {
            Self::splat(value)
        }
        #[inline(always)]
        fn sqrt(self) -> Self {
            self.sqrt()
        }
        #[inline(always)]
        fn min(self, other: Self) -> Self {
            self.fast_min(other)
        }
        #[inline(always)]
        fn max(self, other: Self) -> Self {
            self.fast_max(other)
        }
        #[inline(always)]
        fn lt(self, other: Self) -> Self {
            self.simd_lt(other)
        }
        #[inline(always)]
        fn le(self, other: Self) -> Self {
            self.simd_le(other)
        }
        #[inline(always)]
        fn unordered(self, other: Self) -> Self {
            self.is_nan() | other.is_nan()
        }
        #[inline(always)]
        fn any(mask: Self) -> bool {
            mask.any()
        }
        #[inline(always)]
        fn select(mask: Self, yes: Self, no: Self) -> Self {
            mask.select(yes, no)
        }
        #[inline(always)]
        fn or_where(self, mask: Self, bits: Self) -> Self {
            self | (mask & bits)
        }
    };
}

macro_rules! stores {
    () => {
        const WIDTH: usize = 4;

        #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
        const STRUCTURED: bool = true;
        #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
        packed_by!(neon);
        #[cfg(not(all(
            target_arch = "aarch64",
            target_feature = "neon",
            target_endian = "little"
        )))]
        packed_by!(packed);

        #[inline(always)]
        unsafe fn stream(self, to: *mut u8) {
            // SAFETY: the two functions have one contract.
            unsafe { stream(self, to) }
        }
        #[inline(always)]
        unsafe fn store_low_bytes(self, to: *mut u8) {
            let [a, b, c, d] = self.to_bits().to_array();
            // SAFETY: the caller vouches for four bytes.
            unsafe { to.cast::<[u8; 4]>().write([a as u8, b as u8, c as u8, d as u8]) }
        }
    };
}

/// `Transfer::stream`. Only x86 has a store that passes the caches to good effect.
#[inline(always)]
unsafe fn stream<V: Pod>(vector: V, to: *mut u8) {
    #[cfg(target_arch = "x86_64")]
    for (index, part) in bytemuck::cast_slice(&[vector]).iter().enumerate() {
        // SAFETY: the caller vouches for the bytes, their alignment and the fence.
        unsafe { std::arch::x86_64::_mm_stream_ps(to.add(16 * index).cast(), *part) }
    }
    #[cfg(not(target_arch = "x86_64"))]
    // SAFETY: the caller vouches for the bytes.
    unsafe {
        to.cast::<V>().write_unaligned(vector);
    }
}

impl Lanes for f32x4 {
    arithmetic!(f32);
    already_narrow!();
}

impl Transfer for f32x4 {
    stores!();
    fields_by!(load_quads, store_quads);
}

impl Transpose for f32x4 {
    #[inline(always)]
    fn unpack3(packed: [Self; 3]) -> [Self; 3] {
        unpack_triples(packed)
    }
    #[inline(always)]
    fn pack3(components: [Self; 3]) -> [Self; 3] {
        pack_triples(components)
    }
    #[inline(always)]
    fn unpack4(packed: [Self; 4]) -> [Self; 4] {
        transpose(packed)
    }
    #[inline(always)]
    fn pack4(components: [Self; 4]) -> [Self; 4] {
        transpose(components)
    }
}

impl Groups for f32x4 {
    #[inline(always)]
    unsafe fn gather(from: *const u8, _: usize) -> Self {
        // SAFETY: the one group is the whole vector.
        unsafe { Self::load(from) }
    }
    #[inline(always)]
    unsafe fn scatter<const BYTES: usize>(self, to: *mut u8, _: usize) {
        let [x, y, z, _] = self.to_array();
        // SAFETY: either branch writes the `BYTES` that the caller vouches for.
        unsafe {
            if BYTES == 16 {
                self.store(to)
            } else {
                to.cast::<[f32; 3]>().write_unaligned([x, y, z])
            }
        }
    }
    #[inline(always)]
    fn zip_low(self, other: Self) -> Self {
        self.interleave_low(other)
    }
    #[inline(always)]
    fn zip_high(self, other: Self) -> Self {
        self.interleave_high(other)
    }
}

impl Quads for f32x4 {
    // From picks of arrays, the compiler makes a transposition of 12 shuffles here, and not 8.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn pick<const LANES: i32>(self, other: Self) -> Self {
        use bytemuck::cast;
        // SAFETY: every x86-64 CPU has SSE.
        cast(unsafe { std::arch::x86_64::_mm_shuffle_ps::<LANES>(cast(self), cast(other)) })
    }
    #[cfg(not(target_arch = "x86_64"))]
    #[inline(always)]
    fn pick<const LANES: i32>(self, other: Self) -> Self {
        let (a, b, at) = (self.to_array(), other.to_array(), LANES as usize);
        Self::from_array([a[at & 3], a[at >> 2 & 3], b[at >> 4 & 3], b[at >> 6]])
    }
    #[inline(always)]
    fn with_last_of(self, other: Self) -> Self {
        let (a, b) = (self.to_array(), other.to_array());
        Self::from_array([a[0], a[1], a[2], b[3]])
    }
}

impl Lanes for f64x4 {
    arithmetic!(f64);

    type Narrow = f32x4;

    #[inline(always)]
    fn narrow(self) -> f32x4 {
        let [a, b, c, d] = self.to_array();
        f32x4::from_array([a as f32, b as f32, c as f32, d as f32])
    }
    #[inline(always)]
    fn widen(_: Portable, narrow: f32x4) -> Self {
        let [a, b, c, d] = narrow.to_array();
        Self::from_array([a.into(), b.into(), c.into(), d.into()])
    }
}

impl Transfer for f64x4 {
    stores!();
    fields_by!(load_pairs, store_pairs);
}

impl Transpose for f64x4 {
    #[inline(always)]
    fn unpack3([a, b, c]: [Self; 3]) -> [Self; 3] {
        let (a, b, c) = (a.to_array(), b.to_array(), c.to_array());
        [
            Self::from_array([a[0], a[3], b[2], c[1]]),
            Self::from_array([a[1], b[0], b[3], c[2]]),
            Self::from_array([a[2], b[1], c[0], c[3]]),
        ]
    }
    #[inline(always)]
    fn pack3([x, y, z]: [Self; 3]) -> [Self; 3] {
        let (x, y, z) = (x.to_array(), y.to_array(), z.to_array());
        [
            Self::from_array([x[0], y[0], z[0], x[1]]),
            Self::from_array([y[1], z[1], x[2], y[2]]),
            Self::from_array([z[2], x[3], y[3], z[3]]),
        ]
    }
    #[inline(always)]
    fn unpack4(packed: [Self; 4]) -> [Self; 4] {
        Self::transpose(packed)
    }
    #[inline(always)]
    fn pack4(components: [Self; 4]) -> [Self; 4] {
        Self::transpose(components)
    }
}

impl Groups for f64x4 {
    #[inline(always)]
    unsafe fn gather(from: *const u8, step: usize) -> Self {
        // SAFETY: these are the two groups that the caller vouches for.
        bytemuck::cast(unsafe {
            [from.cast::<f64x2>().read_unaligned(), from.add(step).cast::<f64x2>().read_unaligned()]
        })
    }
    #[inline(always)]
    unsafe fn scatter<const BYTES: usize>(self, to: *mut u8, step: usize) {
        const { assert!(BYTES == 16) };
        let [low, high]: [f64x2; 2] = bytemuck::cast(self);
        // SAFETY: these are the two groups that the caller vouches for.
        unsafe {
            to.cast::<f64x2>().write_unaligned(low);
            to.add(step).cast::<f64x2>().write_unaligned(high);
        }
    }
    #[inline(always)]
    fn zip_low(self, other: Self) -> Self {
        let (a, b) = (self.to_array(), other.to_array());
        Self::from_array([a[0], b[0], a[2], b[2]])
    }
    #[inline(always)]
    fn zip_high(self, other: Self) -> Self {
        let (a, b) = (self.to_array(), other.to_array());
        Self::from_array([a[1], b[1], a[3], b[3]])
    }
}
