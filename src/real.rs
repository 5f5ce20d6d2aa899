//! Scalar arithmetic in the two precisions.

use std::fmt::Debug;
use std::ops::{Add, Div, Mul, Neg, Sub};

/// The scalar operations that the crate needs of `f32` and `f64`, out of its users' sight.
pub trait Real:
    bytemuck::Pod
    + Debug
    + Default
    + PartialOrd
    + Send
    + Sync
    + Into<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Neg<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    /// The squared lengths that neither overflowed nor lost digits to underflow.
    #[doc(hidden)]
    const SAFE_SQUARES: [Self; 2];
    /// The NaN that has every bit set.
    #[doc(hidden)]
    const ALL_BITS: Self;

    #[doc(hidden)]
    fn nearest(value: f64) -> Self;
    #[doc(hidden)]
    fn root(self) -> Self;
    /// The standard library's `mul_add`, which not every system gets right. Call `simd::fma` instead.
    #[doc(hidden)]
    fn system_mul_add(self, factor: Self, addend: Self) -> Self;
    /// The value whose lowest bits are `byte` and whose other bits are clear.
    #[doc(hidden)]
    fn from_low_byte(byte: u8) -> Self;
    #[doc(hidden)]
    fn low_byte(self) -> u8;
    #[doc(hidden)]
    fn low_word(self) -> u32;
    #[doc(hidden)]
    fn and_bits(self, other: Self) -> Self;
    #[doc(hidden)]
    fn or_bits(self, other: Self) -> Self;
}

macro_rules! shared_items {
    () => {
        const SAFE_SQUARES: [Self; 2] = [Self::MIN_POSITIVE / Self::EPSILON, Self::MAX];
        const ALL_BITS: Self = Self::from_bits(!0);

        #[inline(always)]
        fn nearest(value: f64) -> Self {
            value as Self
        }
        #[inline(always)]
        fn root(self) -> Self {
            self.sqrt()
        }
        #[inline(always)]
        fn system_mul_add(self, factor: Self, addend: Self) -> Self {
            self.mul_add(factor, addend)
        }
        #[inline(always)]
        fn from_low_byte(byte: u8) -> Self {
            Self::from_bits(byte.into())
        }
        #[inline(always)]
        fn low_byte(self) -> u8 {
            self.to_bits() as u8
        }
        #[inline(always)]
        fn low_word(self) -> u32 {
            self.to_bits() as _
        }
        #[inline(always)]
        fn and_bits(self, other: Self) -> Self {
            Self::from_bits(self.to_bits() & other.to_bits())
        }
        #[inline(always)]
        fn or_bits(self, other: Self) -> Self {
            Self::from_bits(self.to_bits() | other.to_bits())
        }
    };
}

impl Real for f32 {
    shared_items!();
}

impl Real for f64 {
    shared_items!();
}

/// Changes the precision of one vertex: exact when it widens, rounded once when it narrows.
#[inline(always)]
pub fn convert<T: Real, U: Real, const N: usize>(vertex: [T; N]) -> [U; N] {
    match bytemuck::try_cast(vertex) {
        Ok(same_precision) => same_precision,
        Err(_) => map(vertex, |value| U::nearest(value.into())),
    }
}

/// As `array::map`, but always inlined. Where the compiler leaves that a call, a scalar loop takes ten times
/// as long. `N` is not zero.
#[inline(always)]
pub fn map<A: Copy, B: Copy, const N: usize>(items: [A; N], f: impl Fn(A) -> B) -> [B; N] {
    let mut results = [f(items[0]); N];
    for index in 1..N {
        results[index] = f(items[index]);
    }
    results
}
