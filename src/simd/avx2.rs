//! The AVX2 back end: 8 `f32` or 4 `f64`. It needs FMA too, which Intel's and AMD's CPUs with AVX2 all have.

use std::arch::x86_64::*;
use std::ops::Not;

use wide::f32x4;

use super::groups::{Groups, Quads, broadcast, pack_triples, transpose, unpack_triples};
use super::packed::Transpose;
use super::portable::Portable;
use super::scalars::Scalars;
use super::stamp::{already_narrow, fields_by, intrinsics, operators, packed_by};
use super::unaligned::cast;
use super::{Isa, Lanes, Single, Task, Transfer, unaligned};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Avx2(pub(super) ());

impl Avx2 {
    #[inline]
    pub fn detect() -> Option<Self> {
        let found = is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("fma")
            && is_x86_feature_detected!("f16c");
        found.then_some(Self(()))
    }

    #[inline]
    pub fn enter<T: Task>(self, task: T) -> T::Output {
        #[target_feature(enable = "avx2,fma,f16c")]
        fn entry<T: Task>(isa: Avx2, task: T) -> T::Output {
            task.run_on(isa)
        }
        // SAFETY: an `Avx2` comes from `detect` or from an `Avx512`, and both found the features.
        unsafe { entry(self, task) }
    }

    /// Runs `task` on the four lanes of the `wide` back end, which take fewer instructions here.
    #[inline]
    pub fn enter_with_half<T: Task>(self, task: T) -> T::Output {
        #[target_feature(enable = "avx2,fma,f16c")]
        fn entry<T: Task>(task: T) -> T::Output {
            task.run_on(Portable)
        }
        // SAFETY: as above.
        unsafe { entry(task) }
    }

    /// Runs `task` on one lane, with the instruction for fused multiply-add.
    #[inline]
    pub fn enter_with_single<T: Task>(self, task: T) -> T::Output {
        #[target_feature(enable = "avx2,fma,f16c")]
        fn entry<T: Task>(task: T) -> T::Output {
            task.run::<Single<T::Float>>(())
        }
        // SAFETY: as above.
        unsafe { entry(task) }
    }
}

impl Isa for Avx2 {
    type F32 = F32x8;
    type F64 = F64x4;
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct F32x8(pub(super) __m256);

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct F64x4(__m256d);

operators!(F32x8: Add add _mm256_add_ps, Sub sub _mm256_sub_ps, Mul mul _mm256_mul_ps,
    Div div _mm256_div_ps, BitAnd bitand _mm256_and_ps, BitOr bitor _mm256_or_ps);
operators!(F64x4: Add add _mm256_add_pd, Sub sub _mm256_sub_pd, Mul mul _mm256_mul_pd,
    Div div _mm256_div_pd, BitAnd bitand _mm256_and_pd, BitOr bitor _mm256_or_pd);

impl Not for F32x8 {
    type Output = Self;
    intrinsics! { fn not(self) -> Self { Self(_mm256_xor_ps(self.0, cast([u32::MAX; 8]))) } }
}

impl Not for F64x4 {
    type Output = Self;
    intrinsics! { fn not(self) -> Self { Self(_mm256_xor_pd(self.0, cast([u64::MAX; 4]))) } }
}

/// A float of this size rounds to an infinite half.
pub const HALF_OVERFLOW: f32 = 65520.0;

macro_rules! arithmetic {
    ($float:ty: $splat:ident $sqrt:ident $fma:ident $min:ident $max:ident $compare:ident $signs:ident $blend:ident) => {
        type Float = $float;
        type Isa = Avx2;
        type Mask = Self;

        intrinsics! {
            fn halves(_: Avx2, floats: [f32; 16]) -> Option<([u32; 16], bool)> {
                let [a, b]: [__m256; 2] = cast(floats);
                let (sign, limit) = (_mm256_set1_ps(-0.0), _mm256_set1_ps(HALF_OVERFLOW));
                let a_fits = _mm256_cmp_ps::<_CMP_LT_OQ>(_mm256_andnot_ps(sign, a), limit);
                let b_fits = _mm256_cmp_ps::<_CMP_LT_OQ>(_mm256_andnot_ps(sign, b), limit);
                let a = _mm256_cvtepu16_epi32(_mm256_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>(a));
                let b = _mm256_cvtepu16_epi32(_mm256_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>(b));
                Some((cast([a, b]), _mm256_movemask_ps(_mm256_and_ps(a_fits, b_fits)) == 0xFF))
            }
            fn splat(_: Avx2, value: $float) -> Self { Self($splat(value)) }
            fn sqrt(self) -> Self { Self($sqrt(self.0)) }
            fn mul_add(self, factor: Self, addend: Self) -> Self { Self($fma(self.0, factor.0, addend.0)) }
            fn min(self, other: Self) -> Self { Self($min(self.0, other.0)) }
            fn max(self, other: Self) -> Self { Self($max(self.0, other.0)) }
            fn lt(self, other: Self) -> Self { Self($compare::<_CMP_LT_OQ>(self.0, other.0)) }
            fn le(self, other: Self) -> Self { Self($compare::<_CMP_LE_OQ>(self.0, other.0)) }
            fn unordered(self, other: Self) -> Self { Self($compare::<_CMP_UNORD_Q>(self.0, other.0)) }
            fn any(mask: Self) -> bool { $signs(mask.0) != 0 }
            fn bits(mask: Self) -> u32 { $signs(mask.0) as u32 }
            fn select(mask: Self, yes: Self, no: Self) -> Self { Self($blend(no.0, yes.0, mask.0)) }
        }
        #[inline(always)]
        fn or_where(self, mask: Self, bits: Self) -> Self {
            self | (mask & bits)
        }
    };
}

impl Lanes for F32x8 {
    arithmetic!(f32: _mm256_set1_ps _mm256_sqrt_ps _mm256_fmadd_ps _mm256_min_ps _mm256_max_ps _mm256_cmp_ps
        _mm256_movemask_ps _mm256_blendv_ps);
    already_narrow!();

    #[inline(always)]
    fn finished(self) -> Self {
        // SAFETY: `self` proves the CPU.
        Self(unsafe { finished(self.0) })
    }

    /// Whether a lane is negative, a NaN, or outside 2^-63 to 2^65. With the bits of 2^-63 taken away, the two
    /// highest bits are clear just for those within. On Zen 5 this test gains 8% to 15% for normals alone, and
    /// would lose 3% to 8% for whole vertices.
    #[inline(always)]
    fn any_extreme_in_short_loop(self, _: Avx2) -> bool {
        // SAFETY: `self` proves the CPU.
        unsafe {
            let above_least = _mm256_sub_epi32(cast(self.0), _mm256_set1_epi32(1 << 29));
            _mm256_testz_si256(above_least, _mm256_set1_epi32(3 << 30)) == 0
        }
    }

    /// One load and four shuffles, for loops that wait on their loads: a blend gains 12% on Zen 3.
    #[inline(always)]
    fn splat_of_four(_: Avx2, values: &[f32; 4], at: usize) -> Self {
        // SAFETY: the first argument proves the CPU.
        unsafe {
            Self(whole(broadcast(Self(whole(_mm256_set_m128(cast(*values), cast(*values)))))[at].0))
        }
    }
}

/// The same vector, at no cost. Seeing where it came from, the compiler would load each lane again.
#[inline]
#[target_feature(enable = "avx")]
fn whole(#[allow(unused_mut)] mut vector: __m256) -> __m256 {
    #[cfg(not(miri))]
    // SAFETY: the assembly is a comment.
    unsafe {
        std::arch::asm!("/* {} */", inout(ymm_reg) vector, options(pure, nomem, nostack, preserves_flags));
    }
    vector
}

/// Assembly that is not `pure` stays in its place.
#[inline]
#[target_feature(enable = "avx")]
fn finished(#[allow(unused_mut)] mut vector: __m256) -> __m256 {
    #[cfg(not(miri))]
    // SAFETY: the assembly is a comment.
    unsafe {
        std::arch::asm!("/* {} */", inout(ymm_reg) vector, options(nomem, nostack, preserves_flags));
    }
    vector
}

impl Lanes for F64x4 {
    arithmetic!(f64: _mm256_set1_pd _mm256_sqrt_pd _mm256_fmadd_pd _mm256_min_pd _mm256_max_pd _mm256_cmp_pd
        _mm256_movemask_pd _mm256_blendv_pd);

    type Narrow = f32x4;

    intrinsics! {
        fn narrow(self) -> f32x4 { cast(_mm256_cvtpd_ps(self.0)) }
        fn widen(_: Avx2, narrow: f32x4) -> Self { Self(_mm256_cvtps_pd(cast(narrow))) }
    }
}

impl F32x8 {
    intrinsics! {
        // The low group of `self` and the high one of `other`.
        fn outer_groups(self, other: Self) -> Self { Self(_mm256_blend_ps::<0xF0>(self.0, other.0)) }
        // The high group of `self` and the low one of `other`.
        fn inner_groups(self, other: Self) -> Self { Self(_mm256_permute2f128_ps::<0x21>(self.0, other.0)) }
        fn low_groups(self, other: Self) -> Self { Self(_mm256_permute2f128_ps::<0x20>(self.0, other.0)) }
        fn high_groups(self, other: Self) -> Self { Self(_mm256_permute2f128_ps::<0x31>(self.0, other.0)) }
    }
}

impl Transfer for F32x8 {
    const WIDTH: usize = 8;

    packed_by!(packed);
    fields_by!(load_quads, store_quads);

    #[inline(always)]
    unsafe fn store_non_temporal(self, to: *mut u8) {
        // SAFETY: the caller vouches for the bytes, their alignment and the fence.
        unsafe { _mm256_stream_ps(to.cast(), self.0) }
    }
    #[inline(always)]
    unsafe fn store_low_bytes(self, to: *mut u8) {
        // SAFETY: `self` proves the CPU, and the caller vouches for eight bytes.
        unsafe {
            let [low, high] = cast(self.0);
            let words = _mm_packus_epi32(low, high);
            _mm_storeu_si64(to, _mm_packus_epi16(words, words));
        }
    }
}

impl Transpose for F32x8 {
    // Four vertices to each group, and the rest within groups. Blends with one full permute per
    // component need fewer instructions, but that permute is slow on AMD's cores.
    #[inline(always)]
    fn unpack3([a, b, c]: [Self; 3]) -> [Self; 3] {
        unpack_triples([a.outer_groups(b), a.inner_groups(c), b.outer_groups(c)])
    }
    #[inline(always)]
    fn pack3(components: [Self; 3]) -> [Self; 3] {
        let [a, b, c] = pack_triples(components);
        [a.low_groups(b), c.outer_groups(a), b.high_groups(c)]
    }
    #[inline(always)]
    fn unpack4(packed: [Self; 4]) -> [Self; 4] {
        transpose(Self::transpose_groups(packed))
    }
    #[inline(always)]
    fn pack4(components: [Self; 4]) -> [Self; 4] {
        let [a, b, c, d] = transpose(components);
        [a.low_groups(b), c.low_groups(d), a.high_groups(b), c.high_groups(d)]
    }
}

impl Groups for F32x8 {
    #[inline(always)]
    unsafe fn gather(from: *const u8, step: usize) -> Self {
        // SAFETY: the caller vouches for the CPU and both groups.
        Self(unsafe { _mm256_set_m128(unaligned::read(from.add(step)), unaligned::read(from)) })
    }
    #[inline(always)]
    unsafe fn scatter<const BYTES: usize>(self, to: *mut u8, step: usize) {
        let [low, high]: [f32x4; 2] = cast(self.0);
        // SAFETY: the caller vouches for both groups.
        unsafe {
            low.scatter::<BYTES>(to, 0);
            high.scatter::<BYTES>(to.add(step), 0);
        }
    }
    intrinsics! {
        fn zip_low(self, other: Self) -> Self { Self(_mm256_unpacklo_ps(self.0, other.0)) }
        fn zip_high(self, other: Self) -> Self { Self(_mm256_unpackhi_ps(self.0, other.0)) }
    }
}

impl Quads for F32x8 {
    intrinsics! {
        fn pick<const LANES: i32>(self, other: Self) -> Self { Self(_mm256_shuffle_ps::<LANES>(self.0, other.0)) }
        fn with_last_of(self, other: Self) -> Self { Self(_mm256_blend_ps::<0x88>(self.0, other.0)) }
    }
    #[inline(always)]
    fn transpose_groups([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        [a.low_groups(c), a.high_groups(c), b.low_groups(d), b.high_groups(d)]
    }
}

impl F64x4 {
    intrinsics! {
        // Each lane from `self`, or from `other` where its bit is set.
        fn blend<const OTHER: i32>(self, other: Self) -> Self { Self(_mm256_blend_pd::<OTHER>(self.0, other.0)) }
        // In each group, the second value of `self` and the first of `other`.
        fn straddle(self, other: Self) -> Self { Self(_mm256_shuffle_pd::<0b0101>(self.0, other.0)) }
        // Two of the four groups of `self` and `other`, one for each hexadecimal digit, low first.
        fn groups<const PICK: i32>(self, other: Self) -> Self { Self(_mm256_permute2f128_pd::<PICK>(self.0, other.0)) }
    }
}

impl Transfer for F64x4 {
    const WIDTH: usize = 4;

    packed_by!(packed);
    fields_by!(load_pairs, store_pairs);

    #[inline(always)]
    unsafe fn store_non_temporal(self, to: *mut u8) {
        // SAFETY: the caller vouches for the bytes, their alignment and the fence.
        unsafe { _mm256_stream_pd(to.cast(), self.0) }
    }
    #[inline(always)]
    unsafe fn store_low_bytes(self, to: *mut u8) {
        // SAFETY: the two functions have one contract.
        unsafe { Scalars::<f64, 4>(cast(self.0)).store_low_bytes(to) }
    }
}

impl Transpose for F64x4 {
    #[inline(always)]
    fn unpack3([a, b, c]: [Self; 3]) -> [Self; 3] {
        let (xy, zx, yz) = (a.blend::<0b1100>(b), a.groups::<0x21>(c), b.blend::<0b1100>(c));
        [xy.blend::<0b1010>(zx), xy.straddle(yz), zx.blend::<0b1010>(yz)]
    }
    #[inline(always)]
    fn pack3([x, y, z]: [Self; 3]) -> [Self; 3] {
        let (xy, zx, yz) = (x.zip_low(y), z.blend::<0b1010>(x), y.zip_high(z));
        [xy.groups::<0x20>(zx), yz.blend::<0b1100>(xy), zx.groups::<0x31>(yz)]
    }
    #[inline(always)]
    fn unpack4([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        let (xy02, zw02) = (a.groups::<0x20>(c), a.groups::<0x31>(c));
        let (xy13, zw13) = (b.groups::<0x20>(d), b.groups::<0x31>(d));
        [xy02.zip_low(xy13), xy02.zip_high(xy13), zw02.zip_low(zw13), zw02.zip_high(zw13)]
    }
    #[inline(always)]
    fn pack4(components: [Self; 4]) -> [Self; 4] {
        // Four vertices of four components are a square, and transposing undoes itself.
        Self::unpack4(components)
    }
}

impl Groups for F64x4 {
    #[inline(always)]
    unsafe fn gather(from: *const u8, step: usize) -> Self {
        // SAFETY: the two functions have one contract.
        Self(cast(unsafe { F32x8::gather(from, step) }.0))
    }
    #[inline(always)]
    unsafe fn scatter<const BYTES: usize>(self, to: *mut u8, step: usize) {
        // SAFETY: the two functions have one contract.
        unsafe { F32x8(cast(self.0)).scatter::<BYTES>(to, step) }
    }
    intrinsics! {
        fn zip_low(self, other: Self) -> Self { Self(_mm256_unpacklo_pd(self.0, other.0)) }
        fn zip_high(self, other: Self) -> Self { Self(_mm256_unpackhi_pd(self.0, other.0)) }
    }
}
