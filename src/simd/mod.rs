//! Vector lanes behind one small trait, a file per instruction set, and the choice between them.
//!
//! All vector code below a back end's entry point is `#[inline(always)]`, and none is in a closure.
//! A call that is left standing is compiled for the baseline CPU, and silently runs slowly.
//! Loops over a block's vectors count indices: some iterator adapters keep them from unrolling,
//! which sends every vector through the stack.

#[cfg(target_arch = "x86_64")]
mod avx2;
#[cfg(target_arch = "x86_64")]
mod avx512;
mod backend;
pub mod cache;
mod fields;
mod float;
mod fma;
mod gather;
#[cfg_attr(target_arch = "aarch64", allow(dead_code, reason = "NEON transposes as it loads"))]
mod groups;
#[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
mod neon;
#[cfg_attr(target_arch = "aarch64", allow(dead_code, reason = "NEON transposes as it loads"))]
mod packed;
mod portable;
mod scalars;
mod single;
#[cfg(target_arch = "x86_64")]
pub mod small_fields;
mod stamp;
mod twice;
mod unaligned;
#[cfg(all(target_arch = "wasm32", target_feature = "simd128"))]
mod wasm;

pub use backend::{Backend, Length, Task};
pub use fields::load_bare_triples;
pub use float::{Float, Vectorised};
pub(crate) use fma::fma;
pub use gather::{AlignedMatrix, Gather, Indices, MOST_IN_ORDER, MOST_MATRICES};
pub use groups::{Quads, broadcast, rows_of_triples, transpose, triples_of_rows};
pub use portable::Portable;
pub use single::Single;
pub(crate) use stamp::{components, for_each_component, unrolled};
pub use twice::Twice;
pub use unaligned::{Unaligned, read as read_unaligned, write as write_unaligned};

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Not, Sub};

use crate::real::Real;

/// The most lanes that any vector has.
pub const MAX_WIDTH: usize = 16;

/// The lanes that fill the narrowest vector of either precision.
pub const MIN_WIDTH: usize = 4;

/// Whether packed vertices must be aligned for their floats, as NEON's intrinsics demand.
pub const PACKED_IS_ALIGNED: bool = cfg!(target_arch = "aarch64");

/// Whether `load_packed` and `store_packed` may be used on floats at this address.
#[inline(always)]
pub fn may_pack<T>(address: *const u8) -> bool {
    !PACKED_IS_ALIGNED || address.cast::<T>().is_aligned()
}

/// An instruction set. A value of the type proves that this CPU runs it.
pub trait Isa: Copy {
    type F32: Lanes<Float = f32, Isa = Self> + Quads;
    type F64: Lanes<Float = f64, Isa = Self>;
}

/// Arithmetic on one value of each of `WIDTH` vertices, rounded as IEEE 754 demands.
///
/// Like an [`Isa`], a value of the type proves that this CPU runs its instructions.
pub trait Lanes:
    Transfer
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + BitAnd<Output = Self>
    + BitOr<Output = Self>
{
    type Float: Float;
    type Isa: Copy;
    /// One truth value per lane.
    type Mask: Copy
        + BitAnd<Output = Self::Mask>
        + BitOr<Output = Self::Mask>
        + Not<Output = Self::Mask>;
    /// As many lanes of `f32`, needing no more of the CPU.
    type Narrow: Transfer;

    fn splat(isa: Self::Isa, value: Self::Float) -> Self;
    fn sqrt(self) -> Self;
    /// The nearest half to each float, and whether all of those are finite, if the back end has an instruction for it.
    #[inline(always)]
    fn halves(_: Self::Isa, _: [f32; MAX_WIDTH]) -> Option<([u32; MAX_WIDTH], bool)> {
        None
    }
    /// `self * factor + addend`, rounded once.
    fn mul_add(self, factor: Self, addend: Self) -> Self;
    /// Where a side is NaN, the result is unspecified. Of two zeros, it is either.
    fn min(self, other: Self) -> Self;
    /// With the same limits as `min`.
    fn max(self, other: Self) -> Self;
    fn lt(self, other: Self) -> Self::Mask;
    fn le(self, other: Self) -> Self::Mask;
    /// Where either side is NaN.
    fn unordered(self, other: Self) -> Self::Mask;
    fn any(mask: Self::Mask) -> bool;
    /// Bit `i` is set where lane `i` holds.
    fn bits(mask: Self::Mask) -> u32;
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self;
    /// `self` with `bits` set too in the lanes of `mask`.
    fn or_where(self, mask: Self::Mask, bits: Self) -> Self;
    fn narrow(self) -> Self::Narrow;
    fn widen(isa: Self::Isa, narrow: Self::Narrow) -> Self;

    /// [`splat`](Self::splat) of one of four values, which are all wanted.
    #[inline(always)]
    fn splat_of_four(isa: Self::Isa, values: &[Self::Float; 4], at: usize) -> Self {
        Self::splat(isa, values[at])
    }

    /// `self`, with NaN in the lanes of `mask`. That NaN has all its bits set, as a mask has.
    #[inline(always)]
    fn nan_where(self, isa: Self::Isa, mask: Self::Mask) -> Self {
        self.or_where(mask, Self::splat(isa, Self::Float::ALL_BITS))
    }

    /// In each lane, bit `i` is set unless test `i` holds, and all others are clear.
    #[inline(always)]
    fn failures(isa: Self::Isa, tests: [Self::Mask; 7]) -> Self {
        let mut code = Self::splat(isa, Self::Float::default());
        for bit in 0..7 {
            code =
                code.or_where(!tests[bit], Self::splat(isa, Self::Float::from_low_byte(1 << bit)));
        }
        code
    }

    /// The same vector, which the compiler must have computed by now. Left to itself, it begins all of a
    /// block's chains of fused multiply-adds before it ends one, and runs out of AVX2's sixteen registers.
    #[inline(always)]
    fn finished(self) -> Self {
        self
    }

    /// A copy of a loop's constant, to begin a fused sum with. NEON's instruction overwrites its addend, and by
    /// `benches/model` a load is cheaper than a copy from a register, which takes a turn of the vector pipes.
    #[inline(always)]
    fn as_addend(&self) -> Self {
        // SAFETY: a reference may be read.
        if cfg!(target_arch = "aarch64") { unsafe { std::ptr::read_volatile(self) } } else { *self }
    }

    /// Where this square is outside `SAFE_SQUARES`.
    #[inline(always)]
    fn is_extreme(self, isa: Self::Isa) -> Self::Mask {
        let [least, most] = Self::Float::SAFE_SQUARES;
        self.lt(Self::splat(isa, least)) | Self::splat(isa, most).lt(self)
    }

    /// True if a lane is extreme, and perhaps if one is a NaN or far from 1.
    #[inline(always)]
    fn any_extreme(self, isa: Self::Isa) -> bool {
        Self::any(self.is_extreme(isa))
    }

    /// The same promise, for a loop that does nothing but normalise.
    #[inline(always)]
    fn any_extreme_in_short_loop(self, isa: Self::Isa) -> bool {
        self.any_extreme(isa)
    }

    /// The lanes, followed by zeros.
    #[inline(always)]
    fn to_array(self) -> [Self::Float; MAX_WIDTH] {
        let mut values: [Self::Float; MAX_WIDTH] = bytemuck::Zeroable::zeroed();
        // SAFETY: the array has room for the widest vector.
        unsafe { self.store(values.as_mut_ptr().cast()) };
        values
    }

    /// The first `WIDTH` values.
    #[inline(always)]
    fn from_array(_: Self::Isa, values: &[Self::Float; MAX_WIDTH]) -> Self {
        // SAFETY: the first argument proves the CPU, and the array fills the widest vector.
        unsafe { Self::load(values.as_ptr().cast()) }
    }

    /// The first `WIDTH` rows, as a vector for each column.
    #[inline(always)]
    fn from_rows(_: Self::Isa, rows: &[[Self::Float; 4]; MAX_WIDTH]) -> [Self; 4] {
        // SAFETY: the first argument proves the CPU, and there is a row for every lane.
        unsafe { Self::load_fields(rows.as_ptr().cast(), size_of::<[Self::Float; 4]>()) }
    }

    /// As [`from_rows`](Self::from_rows), for rows that are one run of numbers. Panics if there are too few.
    #[inline(always)]
    fn from_flat_rows(_: Self::Isa, numbers: &[Self::Float]) -> [Self; 4] {
        let first = numbers[..4 * Self::WIDTH].as_ptr();
        // SAFETY: the first argument proves the CPU, and there is a row for every lane.
        unsafe { Self::load_fields(first.cast(), size_of::<[Self::Float; 4]>()) }
    }

    /// The first `WIDTH` values. Panics if there are fewer.
    #[inline(always)]
    fn from_slice(_: Self::Isa, values: &[Self::Float]) -> Self {
        // SAFETY: the first argument proves the CPU, and the slice fills a vector.
        unsafe { Self::load(values[..Self::WIDTH].as_ptr().cast()) }
    }

    /// Writes the lanes to the first `WIDTH` places, rounded to `T`, which is no more precise than they
    /// are. Panics if there are fewer places.
    #[inline(always)]
    fn write_to<T: Float>(self, places: &mut [T]) {
        const { assert!(size_of::<T::Stored<Self>>() == Self::WIDTH * size_of::<T>()) };
        // SAFETY: the slice has room for the vector, as the assertion shows.
        unsafe { T::to_stored(self).store(places[..Self::WIDTH].as_mut_ptr().cast()) }
    }
}

/// Moving lanes to and from memory, and turning them between vertex order and component order.
///
/// A vector is exactly `WIDTH` floats, with no padding.
pub trait Transfer: Copy {
    const WIDTH: usize;

    /// Whether `load_packed` and `store_packed` are single instructions that transpose as they go.
    const STRUCTURED: bool = false;

    /// Reads one vector.
    ///
    /// # Safety
    ///
    /// The CPU runs this type, and its size in bytes may be read. No alignment is needed.
    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller vouches for the bytes and the CPU; any bits are a vector.
        unsafe { unaligned::read(from) }
    }

    /// Writes one vector.
    ///
    /// # Safety
    ///
    /// Its size in bytes may be written. No alignment is needed.
    #[inline(always)]
    unsafe fn store(self, to: *mut u8) {
        // SAFETY: the caller vouches for the bytes.
        unsafe { unaligned::write(to, self) }
    }

    /// Writes one vector with a non-temporal store, which bypasses the caches.
    ///
    /// # Safety
    ///
    /// Its size in bytes may be written, `to` is a multiple of that size, and this thread calls
    /// `cache::fence` before anyone touches those bytes again.
    unsafe fn store_non_temporal(self, to: *mut u8);

    /// [`store_non_temporal`](Self::store_non_temporal) or [`store`](Self::store).
    ///
    /// # Safety
    ///
    /// Those of the method that `NON_TEMPORAL` chooses.
    #[inline(always)]
    unsafe fn put<const NON_TEMPORAL: bool>(self, to: *mut u8) {
        // SAFETY: the caller meets the contract of the branch that it chose.
        unsafe { if NON_TEMPORAL { self.store_non_temporal(to) } else { self.store(to) } }
    }

    /// Writes `WIDTH` bytes: the bits of each lane, which are all below 128.
    ///
    /// # Safety
    ///
    /// So many bytes may be written.
    unsafe fn store_low_bytes(self, to: *mut u8);

    /// Reads `WIDTH` consecutive vertices of `N` floats (3 or 4), as one vector per component.
    ///
    /// # Safety
    ///
    /// The CPU runs this type, and those vertices may be read. [`may_pack`] holds for `from`.
    unsafe fn load_packed<const N: usize>(from: *const u8) -> [Self; N];

    /// The same for three floats, with instructions that suit a loop of fused multiply-adds.
    ///
    /// # Safety
    ///
    /// Those of `load_packed`.
    #[inline(always)]
    unsafe fn load_triples_for_fma(from: *const u8) -> [Self; 3] {
        // SAFETY: the two functions have one contract.
        unsafe { Self::load_packed(from) }
    }

    /// Writes the vertices that `load_packed` reads, as `N` times [`put`](Self::put).
    ///
    /// # Safety
    ///
    /// Those vertices may be written, [`may_pack`] holds for `to`, and so do the preconditions of
    /// `put`.
    unsafe fn store_packed<const N: usize, const NON_TEMPORAL: bool>(
        components: [Self; N],
        to: *mut u8,
    );

    /// Reads `WIDTH` fields of `N` floats (3, 4 or 6), each `stride` bytes after the one before.
    ///
    /// # Safety
    ///
    /// The CPU runs this type, and `stride` is at least a field's size. The fields may be read, and if
    /// they are three `f32`, so may the bytes between them. No alignment is needed.
    unsafe fn load_fields<const N: usize>(from: *const u8, stride: usize) -> [Self; N];

    /// Writes the fields that `load_fields` reads, and no byte between them.
    ///
    /// # Safety
    ///
    /// `stride` is at least a field's size, and the fields may be written. No alignment is needed.
    unsafe fn store_fields<const N: usize>(components: [Self; N], to: *mut u8, stride: usize);
}

/// The first `M` of `items`, repeating the last if there are fewer. It takes an array of generic
/// length to and from the fixed length that a branch on that length has established.
#[inline(always)]
pub fn resize<V: Copy, const N: usize, const M: usize>(items: [V; N]) -> [V; M] {
    components!(index < M, items[if index < N { index } else { N - 1 }])
}

/// # Safety
///
/// Each item has been written.
#[inline(always)]
pub unsafe fn assume_init<V, const N: usize>(items: [std::mem::MaybeUninit<V>; N]) -> [V; N] {
    // SAFETY: the two arrays have one layout, and the caller vouches for the items.
    unsafe { items.as_ptr().cast::<[V; N]>().read() }
}

/// Has the calling function align its stack frame to a cache line.
///
/// The compiler does not do so for the vectors that it keeps there, and whether they straddle two
/// lines would depend on the caller.
#[inline(always)]
pub fn align_frame() {
    #[repr(align(64))]
    struct Aligned;
    let mut line = std::mem::MaybeUninit::<(Aligned, u8)>::uninit();
    std::hint::black_box(&mut line);
}

/// The same pointer, at no cost, with its origin hidden from the optimiser.
///
/// Seeing a loop step through records, that gives each of their addresses a counter of its own,
/// and keeps dozens of those on the stack.
#[inline(always)]
#[allow(clippy::pointers_in_nomem_asm_block, reason = "there is no instruction to follow it")]
pub fn opaque(#[allow(unused_mut)] mut address: *mut u8) -> *mut u8 {
    #[cfg(all(any(target_arch = "x86_64", target_arch = "aarch64"), not(miri)))]
    // SAFETY: the assembly is a comment.
    unsafe {
        std::arch::asm!("/* {} */", inout(reg) address, options(pure, nomem, nostack, preserves_flags));
    }
    address
}
