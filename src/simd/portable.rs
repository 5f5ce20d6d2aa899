//! The `wide` back end: whatever vectors the build's target has (SSE2, NEON, WebAssembly).
//!
//! Shuffles are spelled as picks from arrays, which the compiler turns into that target's own.

use bytemuck::Pod;
use wide::{f32x4, f64x2};

use super::groups::{Groups, Quads, pack_triples, transpose, unpack_triples};
use super::packed::Transpose;
use super::scalars::Scalars;
use super::stamp::{already_narrow, fields_by, packed_by};
use super::{Isa, Lanes, Transfer, components, unaligned};

/// Every CPU runs this.
#[derive(Clone, Copy)]
pub struct Portable;

impl Isa for Portable {
    type F32 = f32x4;
    type F64 = f64x2;
}

macro_rules! arithmetic {
    ($float:ty) => {
        type Float = $float;
        type Isa = Portable;
        type Mask = Self;

        #[inline(always)]
        fn splat(_: Portable, value: $float) -> Self {
            Self::from_array(components!(_lane < 16 / size_of::<$float>(), value))
        }
        #[inline(always)]
        fn sqrt(self) -> Self {
            self.sqrt()
        }
        #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
        #[inline(always)]
        fn mul_add(self, factor: Self, addend: Self) -> Self {
            super::neon::mul_add::<Self, $float>(self, factor, addend)
        }
        /// The crate's own `mul_add` rounds twice where the target has no such instruction.
        #[cfg(not(all(
            target_arch = "aarch64",
            target_feature = "neon",
            target_endian = "little"
        )))]
        #[inline(always)]
        fn mul_add(self, factor: Self, addend: Self) -> Self {
            let (own, factor, addend) = (self.to_array(), factor.to_array(), addend.to_array());
            Self::from_array(components!(
                lane < 16 / size_of::<$float>(),
                super::fma(own[lane], factor[lane], addend[lane])
            ))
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
        fn bits(mask: Self) -> u32 {
            mask.to_bitmask()
        }
        #[inline(always)]
        fn select(mask: Self, yes: Self, no: Self) -> Self {
            mask.select(yes, no)
        }
        #[inline(always)]
        fn or_where(self, mask: Self, bits: Self) -> Self {
            self | (mask & bits)
        }
        #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
        #[inline(always)]
        fn failures(_: Portable, tests: [Self; 7]) -> Self {
            super::neon::failures::<Self, $float>(tests)
        }
        #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
        #[inline(always)]
        fn any_extreme(self, _: Portable) -> bool {
            super::neon::any_far_from_one(self)
        }
    };
}

macro_rules! stores {
    ($width:literal) => {
        const WIDTH: usize = $width;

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
        unsafe fn store_non_temporal(self, to: *mut u8) {
            // SAFETY: the two functions have one contract.
            unsafe { non_temporal(self, to) }
        }
        #[inline(always)]
        unsafe fn store_low_bytes(self, to: *mut u8) {
            #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
            let bytes = super::neon::low_bytes::<Self, $width>(self);
            #[cfg(not(all(
                target_arch = "aarch64",
                target_feature = "neon",
                target_endian = "little"
            )))]
            let bytes = low_bytes::<$width>(bytemuck::cast(self));
            // SAFETY: the caller vouches for a byte per lane.
            unsafe { to.cast::<[u8; $width]>().write(bytes) }
        }
    };
}

/// The bits of each of `WIDTH` lanes, which are all below 128.
#[cfg(not(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little")))]
#[inline(always)]
fn low_bytes<const WIDTH: usize>(words: wide::i32x4) -> [u8; WIDTH] {
    if WIDTH == 2 {
        return super::resize(Scalars::<f64, 2>(bytemuck::cast(words)).low_bytes());
    }
    let halves = wide::i16x8::from_i32x8_saturate(bytemuck::cast([words; 2]));
    super::resize(wide::u8x16::narrow_i16x8(halves, halves).to_array())
}

/// `Transfer::store_non_temporal`. Only on x86 is there such a store that pays.
///
/// # Safety
///
/// Those of that method.
#[inline(always)]
unsafe fn non_temporal<V: Pod>(vector: V, to: *mut u8) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: the caller vouches for the bytes, their alignment and the fence.
    unsafe {
        std::arch::x86_64::_mm_stream_ps(to.cast(), bytemuck::cast(vector));
    }
    #[cfg(not(target_arch = "x86_64"))]
    // SAFETY: the caller vouches for the bytes.
    unsafe {
        unaligned::write(to, vector);
    }
}

impl Lanes for f32x4 {
    arithmetic!(f32);
    already_narrow!();
}

impl Transfer for f32x4 {
    stores!(4);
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
        unsafe { if BYTES == 16 { self.store(to) } else { unaligned::write(to, [x, y, z]) } }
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
    #[inline(always)]
    fn transpose_groups(vectors: [Self; 4]) -> [Self; 4] {
        vectors
    }
    // From picks of arrays, the compiler makes a transposition of 12 shuffles here, and not 8.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn pick<const LANES: i32>(self, other: Self) -> Self {
        use bytemuck::cast;
        // SAFETY: every x86-64 CPU has SSE.
        cast(unsafe { std::arch::x86_64::_mm_shuffle_ps::<LANES>(cast(self), cast(other)) })
    }
    #[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
    #[inline(always)]
    fn pick<const LANES: i32>(self, other: Self) -> Self {
        super::wasm::pick::<LANES>(self, other)
    }
    #[cfg(not(any(
        target_arch = "x86_64",
        all(target_arch = "wasm32", target_feature = "simd128")
    )))]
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

/// One register, as `f32x4` is. With two, SSE ran out of them and fell a tenth behind a plain loop.
impl Lanes for f64x2 {
    arithmetic!(f64);

    type Narrow = Scalars<f32, 2>;

    // From two casts, the compiler makes two conversions here, and joins them as integers.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn narrow(self) -> Self::Narrow {
        use bytemuck::cast;
        // SAFETY: every x86-64 CPU has SSE2.
        let [pair, _]: [[f32; 2]; 2] = cast(unsafe { std::arch::x86_64::_mm_cvtpd_ps(cast(self)) });
        Scalars(pair)
    }
    #[cfg(not(target_arch = "x86_64"))]
    #[inline(always)]
    fn narrow(self) -> Self::Narrow {
        let [a, b] = self.to_array();
        Scalars([a as f32, b as f32])
    }
    #[inline(always)]
    fn widen(_: Portable, Scalars([a, b]): Self::Narrow) -> Self {
        Self::from_array([a.into(), b.into()])
    }
}

impl Transfer for f64x2 {
    stores!(2);
    fields_by!(load_pairs, store_pairs);
}

impl Transpose for f64x2 {
    #[inline(always)]
    fn unpack3([a, b, c]: [Self; 3]) -> [Self; 3] {
        let (a, b, c) = (a.to_array(), b.to_array(), c.to_array());
        [[a[0], b[1]].into(), [a[1], c[0]].into(), [b[0], c[1]].into()]
    }
    #[inline(always)]
    fn pack3([x, y, z]: [Self; 3]) -> [Self; 3] {
        [x.zip_low(y), [z.to_array()[0], x.to_array()[1]].into(), y.zip_high(z)]
    }
    #[inline(always)]
    fn unpack4([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        [a.zip_low(c), a.zip_high(c), b.zip_low(d), b.zip_high(d)]
    }
    #[inline(always)]
    fn pack4([x, y, z, w]: [Self; 4]) -> [Self; 4] {
        [x.zip_low(y), z.zip_low(w), x.zip_high(y), z.zip_high(w)]
    }
}

impl Groups for f64x2 {
    #[inline(always)]
    unsafe fn gather(from: *const u8, _: usize) -> Self {
        // SAFETY: the one group is the whole vector.
        unsafe { Self::load(from) }
    }
    #[inline(always)]
    unsafe fn scatter<const BYTES: usize>(self, to: *mut u8, _: usize) {
        const { assert!(BYTES == 16) };
        // SAFETY: as above.
        unsafe { self.store(to) }
    }
    #[inline(always)]
    fn zip_low(self, other: Self) -> Self {
        Self::from_array([self.to_array()[0], other.to_array()[0]])
    }
    #[inline(always)]
    fn zip_high(self, other: Self) -> Self {
        Self::from_array([self.to_array()[1], other.to_array()[1]])
    }
}
