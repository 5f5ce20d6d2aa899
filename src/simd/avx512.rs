//! The AVX-512 back end: 16 `f32` or 8 `f64`.

use std::arch::x86_64::*;

use super::avx2::{Avx2, F32x8, HALF_OVERFLOW};
use super::groups::{Groups, Quads};
use super::packed::Transpose;
use super::stamp::{already_narrow, fields_by, intrinsics, operators, packed_by};
use super::unaligned::{self, cast};
use super::{Isa, Lanes, Task, Transfer, broadcast, components, for_each_component, resize};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Avx512(());

impl Avx512 {
    #[inline]
    pub fn detect() -> Option<Self> {
        let found = is_x86_feature_detected!("avx512f")
            && is_x86_feature_detected!("avx512dq")
            && is_x86_feature_detected!("avx512vl")
            && Avx2::detect().is_some();
        found.then_some(Self(()))
    }

    /// `detect` demands AVX2 too.
    #[inline]
    pub fn narrower(self) -> Avx2 {
        Avx2(())
    }

    #[inline]
    pub fn enter<T: Task>(self, task: T) -> T::Output {
        #[target_feature(enable = "avx512f,avx512dq,avx512vl,avx2,fma,f16c")]
        fn entry<T: Task>(isa: Avx512, task: T) -> T::Output {
            task.run_on(isa)
        }
        // SAFETY: only `detect` makes an `Avx512`, after it has found the features.
        unsafe { entry(self, task) }
    }
}

impl Isa for Avx512 {
    type F32 = F32x16;
    type F64 = F64x8;
}

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct F32x16(__m512);

#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct F64x8(__m512d);

operators!(F32x16: Add add _mm512_add_ps, Sub sub _mm512_sub_ps, Mul mul _mm512_mul_ps,
    Div div _mm512_div_ps, BitAnd bitand _mm512_and_ps, BitOr bitor _mm512_or_ps);
operators!(F64x8: Add add _mm512_add_pd, Sub sub _mm512_sub_pd, Mul mul _mm512_mul_pd,
    Div div _mm512_div_pd, BitAnd bitand _mm512_and_pd, BitOr bitor _mm512_or_pd);

macro_rules! arithmetic {
    ($float:ty, $mask:ty: $splat:ident $sqrt:ident $fma:ident $min:ident $max:ident $compare:ident $blend:ident $or:ident) => {
        type Float = $float;
        type Isa = Avx512;
        type Mask = $mask;

        intrinsics! {
            fn splat(_: Avx512, value: $float) -> Self { Self($splat(value)) }
            fn sqrt(self) -> Self { Self($sqrt(self.0)) }
            fn mul_add(self, factor: Self, addend: Self) -> Self { Self($fma(self.0, factor.0, addend.0)) }
            fn min(self, other: Self) -> Self { Self($min(self.0, other.0)) }
            fn max(self, other: Self) -> Self { Self($max(self.0, other.0)) }
            fn lt(self, other: Self) -> $mask { $compare::<_CMP_LT_OQ>(self.0, other.0) }
            fn le(self, other: Self) -> $mask { $compare::<_CMP_LE_OQ>(self.0, other.0) }
            fn unordered(self, other: Self) -> $mask { $compare::<_CMP_UNORD_Q>(self.0, other.0) }
            fn select(mask: $mask, yes: Self, no: Self) -> Self { Self($blend(mask, no.0, yes.0)) }
            fn or_where(self, mask: $mask, bits: Self) -> Self { Self($or(self.0, mask, self.0, bits.0)) }
        }
        intrinsics! {
            fn halves(_: Avx512, floats: [f32; 16]) -> Option<([u32; 16], bool)> {
                let (floats, limit) = (cast(floats), _mm512_set1_ps(HALF_OVERFLOW));
                let fits = _mm512_cmp_ps_mask::<_CMP_LT_OQ>(_mm512_abs_ps(floats), limit) == u16::MAX;
                let halves = _mm512_cvtepu16_epi32(_mm512_cvtps_ph::<_MM_FROUND_TO_NEAREST_INT>(floats));
                Some((cast(halves), fits))
            }
        }
        #[inline(always)]
        fn any(mask: $mask) -> bool {
            mask != 0
        }
        #[inline(always)]
        fn bits(mask: $mask) -> u32 {
            mask.into()
        }
    };
}

impl Lanes for F32x16 {
    arithmetic!(f32, __mmask16: _mm512_set1_ps _mm512_sqrt_ps _mm512_fmadd_ps _mm512_min_ps _mm512_max_ps
        _mm512_cmp_ps_mask _mm512_mask_blend_ps _mm512_mask_or_ps);
    already_narrow!();

    /// Two loads and three shuffles. A blend waits on its loads, and gains 7% on Zen 5.
    #[inline(always)]
    fn splat_of_four(isa: Avx512, values: &[f32; 4], at: usize) -> Self {
        if at == 0 {
            return Self::splat(isa, values[0]);
        }
        // SAFETY: the first argument proves the CPU.
        unsafe { Self(whole(broadcast(Self(whole(_mm512_broadcast_f32x4(cast(*values)))))[at].0)) }
    }

    #[inline(always)]
    fn finished(self) -> Self {
        // SAFETY: `self` proves the CPU.
        Self(unsafe { finished(self.0) })
    }
}

/// Assembly that is not `pure` stays in its place.
#[inline]
#[target_feature(enable = "avx512f")]
fn finished(#[allow(unused_mut)] mut vector: __m512) -> __m512 {
    #[cfg(not(miri))]
    // SAFETY: the assembly is a comment.
    unsafe {
        std::arch::asm!("/* {} */", inout(zmm_reg) vector, options(nomem, nostack, preserves_flags));
    }
    vector
}

impl Lanes for F64x8 {
    arithmetic!(f64, __mmask8: _mm512_set1_pd _mm512_sqrt_pd _mm512_fmadd_pd _mm512_min_pd _mm512_max_pd
        _mm512_cmp_pd_mask _mm512_mask_blend_pd _mm512_mask_or_pd);

    type Narrow = F32x8;

    intrinsics! {
        fn narrow(self) -> F32x8 { F32x8(_mm512_cvtpd_ps(self.0)) }
        fn widen(_: Avx512, narrow: F32x8) -> Self { Self(_mm512_cvtps_pd(narrow.0)) }
    }
}

/// For each 32 bits of a result, which 32 bits of two vectors it takes.
type Permutation = [u32; 16];

/// The table that fills lane `i` of `width` with lane `lanes[i]` of two such vectors.
const fn table(width: usize, lanes: [usize; 16]) -> Permutation {
    let (words, mut table, mut word) = (16 / width, [0; 16], 0);
    while word < 16 {
        table[word] = (lanes[word / words] * words + word % words) as u32;
        word += 1;
    }
    table
}

/// The two permutes that make result `k` from three vectors: one of the first two, and one of that
/// and the third.
const fn three_way(width: usize, packing: bool, k: usize) -> [Permutation; 2] {
    let (mut first, mut second, mut lane) = ([0; 16], [0; 16], 0);
    while lane < width {
        let packed = k * width + lane;
        let source = if packing { packed % 3 * width + packed / 3 } else { 3 * lane + k };
        if source < 2 * width {
            (first[lane], second[lane]) = (source, lane);
        } else {
            second[lane] = source - width;
        }
        lane += 1;
    }
    [table(width, first), table(width, second)]
}

/// The permute that makes result `k` of two from two vectors: their lanes alternating when
/// packing, and every other lane when not.
const fn two_way(width: usize, packing: bool, k: usize) -> Permutation {
    let (mut lanes, mut lane) = ([0; 16], 0);
    while lane < width {
        let packed = k * width + lane;
        lanes[lane] = if packing { packed % 2 * width + packed / 2 } else { 2 * lane + k };
        lane += 1;
    }
    table(width, lanes)
}

/// For each component of packed triples, the 32-bit words in which their second and their third vector hold it. No two
/// vectors hold it in the same lane, because no width is a multiple of three.
const fn blend_masks(width: usize) -> [[u16; 2]; 3] {
    let (mut masks, mut word) = ([[0; 2]; 3], 0);
    while word < 32 {
        masks[(width + word / (16 / width)) % 3][word / 16] |= 1 << (word % 16);
        word += 1;
    }
    masks
}

/// The permute that puts the lanes of component `k`, which such blends have collected, in order.
const fn in_order(width: usize, k: usize) -> Permutation {
    let (mut lanes, mut vertex) = ([0; 16], 0);
    while vertex < width {
        lanes[vertex] = (3 * vertex + k) % width;
        vertex += 1;
    }
    table(width, lanes)
}

/// Two blends and a permute for each component, in place of two permutes with three operands. A fused multiply-add has
/// three too, and Zen 5 runs so few of both together that fused points were slower than the default. But blends share
/// their pipes with the default's additions, so that is a fifth slower this way.
macro_rules! triples_by_blends {
    () => {
        #[inline(always)]
        unsafe fn load_triples_for_fma(from: *const u8) -> [Self; 3] {
            let masks = const { blend_masks(Self::WIDTH) };
            let tables = const {
                [in_order(Self::WIDTH, 0), in_order(Self::WIDTH, 1), in_order(Self::WIDTH, 2)]
            };
            // SAFETY: the caller vouches for the CPU and for three vectors.
            unsafe {
                let [a, b, c]: [__m512; 3] = unaligned::read(from);
                components!(k < 3, {
                    let of_two = whole(_mm512_mask_blend_ps(masks[k][0], a, b));
                    let of_three = whole(_mm512_mask_blend_ps(masks[k][1], of_two, c));
                    Self(cast(_mm512_permutexvar_ps(cast(tables[k]), of_three)))
                })
            }
        }
    };
}

/// Transposition by two-source permutes, of floats of either precision or of whole groups.
trait Permute: Copy {
    /// How many of those a vector holds.
    const ITEMS: usize;

    fn permute(self, other: Self, table: Permutation) -> Self;

    #[inline(always)]
    fn of_three<const PACKING: bool, const K: usize>([a, b, c]: [Self; 3]) -> Self {
        let [first, second] = const { three_way(Self::ITEMS, PACKING, K) };
        a.permute(b, first).permute(c, second)
    }

    #[inline(always)]
    fn three<const PACKING: bool>(v: [Self; 3]) -> [Self; 3] {
        [
            Self::of_three::<PACKING, 0>(v),
            Self::of_three::<PACKING, 1>(v),
            Self::of_three::<PACKING, 2>(v),
        ]
    }

    #[inline(always)]
    fn two<const PACKING: bool>(self, other: Self) -> [Self; 2] {
        [
            self.permute(other, const { two_way(Self::ITEMS, PACKING, 0) }),
            self.permute(other, const { two_way(Self::ITEMS, PACKING, 1) }),
        ]
    }
}

impl Permute for F32x16 {
    const ITEMS: usize = 16;

    intrinsics! {
        fn permute(self, other: Self, table: Permutation) -> Self {
            Self(_mm512_permutex2var_ps(self.0, cast(table), other.0))
        }
    }
}

impl Permute for F64x8 {
    const ITEMS: usize = 8;

    #[inline(always)]
    fn permute(self, other: Self, table: Permutation) -> Self {
        Self(cast(F32x16(cast(self.0)).permute(F32x16(cast(other.0)), table).0))
    }
}

/// A vector as four groups of 128 bits.
#[derive(Clone, Copy)]
struct FourGroups(F32x16);

impl Permute for FourGroups {
    const ITEMS: usize = 4;

    #[inline(always)]
    fn permute(self, other: Self, table: Permutation) -> Self {
        Self(self.0.permute(other.0, table))
    }
}

impl FourGroups {
    /// Between records of `N` groups, and a vector for each of their groups.
    #[inline(always)]
    fn transposed<const PACKING: bool, const N: usize>(vectors: [F32x16; N]) -> [F32x16; N] {
        let [a, b, c] = resize(components!(at < N, Self(vectors[at])));
        let results: [Self; N] = if const { N == 2 } {
            resize(a.two::<PACKING>(b))
        } else {
            resize(Self::three::<PACKING>([a, b, c]))
        };
        // SAFETY: the vectors prove the CPU.
        components!(at < N, F32x16(unsafe { whole(results[at].0.0) }))
    }
}

macro_rules! transpositions {
    () => {
        #[inline(always)]
        fn unpack3(packed: [Self; 3]) -> [Self; 3] {
            Self::three::<false>(packed)
        }
        #[inline(always)]
        fn pack3(components: [Self; 3]) -> [Self; 3] {
            Self::three::<true>(components)
        }
        #[inline(always)]
        fn unpack4([a, b, c, d]: [Self; 4]) -> [Self; 4] {
            let ([xz_low, yw_low], [xz_high, yw_high]) = (a.two::<false>(b), c.two::<false>(d));
            let ([x, z], [y, w]) = (xz_low.two::<false>(xz_high), yw_low.two::<false>(yw_high));
            [x, y, z, w]
        }
        #[inline(always)]
        fn pack4([x, y, z, w]: [Self; 4]) -> [Self; 4] {
            let ([xz_low, xz_high], [yw_low, yw_high]) = (x.two::<true>(z), y.two::<true>(w));
            let ([a, b], [c, d]) = (xz_low.two::<true>(yw_low), xz_high.two::<true>(yw_high));
            [a, b, c, d]
        }
    };
}

impl Transpose for F32x16 {
    transpositions!();
}

impl Transpose for F64x8 {
    transpositions!();
}

impl Transfer for F32x16 {
    const WIDTH: usize = 16;

    packed_by!(packed);
    triples_by_blends!();
    fields_by!(load_quads, store_quads);

    #[inline(always)]
    unsafe fn store_non_temporal(self, to: *mut u8) {
        // SAFETY: the caller vouches for the bytes, their alignment and the fence.
        unsafe { _mm512_stream_ps(to.cast(), self.0) }
    }
    #[inline(always)]
    unsafe fn store_low_bytes(self, to: *mut u8) {
        // SAFETY: `self` proves the CPU, and the caller vouches for 16 bytes.
        unsafe { _mm_storeu_si128(to.cast(), _mm512_cvtepi32_epi8(cast(self.0))) }
    }
}

impl Transfer for F64x8 {
    const WIDTH: usize = 8;

    packed_by!(packed);
    triples_by_blends!();
    fields_by!(load_pairs, store_pairs);

    #[inline(always)]
    unsafe fn store_non_temporal(self, to: *mut u8) {
        // SAFETY: the caller vouches for the bytes, their alignment and the fence.
        unsafe { _mm512_stream_pd(to.cast(), self.0) }
    }
    #[inline(always)]
    unsafe fn store_low_bytes(self, to: *mut u8) {
        // SAFETY: `self` proves the CPU, and the caller vouches for 8 bytes.
        unsafe { _mm_storeu_si64(to, _mm512_cvtepi64_epi8(cast(self.0))) }
    }
}

/// The same vector, at no cost. Seeing that it is about to be cut up, the compiler would cut up its
/// sources instead, and shuffle each quarter on its own.
#[inline]
#[target_feature(enable = "avx512f")]
fn whole(#[allow(unused_mut)] mut vector: __m512) -> __m512 {
    #[cfg(not(miri))]
    // SAFETY: the assembly is a comment.
    unsafe {
        std::arch::asm!("/* {} */", inout(zmm_reg) vector, options(pure, nomem, nostack, preserves_flags));
    }
    vector
}

impl Groups for F32x16 {
    #[inline(always)]
    unsafe fn gather(from: *const u8, step: usize) -> Self {
        // SAFETY: the caller vouches for the CPU and the four groups.
        unsafe {
            let (low, high) = (F32x8::gather(from, step), F32x8::gather(from.add(2 * step), step));
            Self(_mm512_insertf32x8::<1>(_mm512_castps256_ps512(low.0), high.0))
        }
    }
    #[inline(always)]
    unsafe fn scatter<const BYTES: usize>(self, to: *mut u8, step: usize) {
        // SAFETY: `self` proves the CPU.
        let groups: [__m128; 4] = cast(unsafe { whole(self.0) });
        for_each_component!(index < 4, {
            // SAFETY: `self` proves the CPU, and the mask admits the `BYTES` that the caller
            // vouches for; the rest are neither written nor able to fault.
            unsafe {
                _mm_mask_storeu_ps(
                    to.add(index * step).cast(),
                    (1 << (BYTES / 4)) - 1,
                    groups[index],
                )
            }
        });
    }
    intrinsics! {
        fn zip_low(self, other: Self) -> Self { Self(_mm512_unpacklo_ps(self.0, other.0)) }
        fn zip_high(self, other: Self) -> Self { Self(_mm512_unpackhi_ps(self.0, other.0)) }
    }
}

impl Quads for F32x16 {
    intrinsics! {
        fn pick<const LANES: i32>(self, other: Self) -> Self { Self(_mm512_shuffle_ps::<LANES>(self.0, other.0)) }
        fn with_last_of(self, other: Self) -> Self { Self(_mm512_mask_blend_ps(0x8888, self.0, other.0)) }
    }
    #[inline(always)]
    fn transpose_groups([a, b, c, d]: [Self; 4]) -> [Self; 4] {
        let ([ab_even, ab_odd], [cd_even, cd_odd]) = (a.deal_groups(b), c.deal_groups(d));
        let ([first, third], [second, fourth]) =
            (ab_even.deal_groups(cd_even), ab_odd.deal_groups(cd_odd));
        [first, second, third, fourth]
    }
    #[inline(always)]
    unsafe fn load_records<const N: usize>(from: *const u8) -> [Self; N] {
        // SAFETY: the caller vouches for the CPU and for `N` vectors.
        FourGroups::transposed::<false, N>(unsafe {
            components!(at < N, Self::load(from.add(64 * at)))
        })
    }
    #[inline(always)]
    unsafe fn store_records<const N: usize>(groups: [Self; N], to: *mut u8) {
        let vectors = FourGroups::transposed::<true, N>(groups);
        // SAFETY: the caller vouches for `N` vectors.
        unsafe { for_each_component!(at < N, vectors[at].store(to.add(64 * at))) }
    }
}

impl F32x16 {
    intrinsics! {
        // The even groups of both, and the odd ones.
        fn deal_groups(self, other: Self) -> [Self; 2] {
            [Self(_mm512_shuffle_f32x4::<0x88>(self.0, other.0)), Self(_mm512_shuffle_f32x4::<0xDD>(self.0, other.0))]
        }
    }
}

impl Groups for F64x8 {
    #[inline(always)]
    unsafe fn gather(from: *const u8, step: usize) -> Self {
        // SAFETY: the two functions have one contract.
        Self(cast(unsafe { F32x16::gather(from, step) }.0))
    }
    #[inline(always)]
    unsafe fn scatter<const BYTES: usize>(self, to: *mut u8, step: usize) {
        // SAFETY: the two functions have one contract.
        unsafe { F32x16(cast(self.0)).scatter::<BYTES>(to, step) }
    }
    intrinsics! {
        fn zip_low(self, other: Self) -> Self { Self(_mm512_unpacklo_pd(self.0, other.0)) }
        fn zip_high(self, other: Self) -> Self { Self(_mm512_unpackhi_pd(self.0, other.0)) }
    }
}
