//! A vector of one lane, for batches shorter than any real one.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Sub};

use super::{Lanes, Transfer};
use crate::Float;
use crate::float::convert;

/// Every CPU runs this.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Single<T>(T);

macro_rules! operators {
    ($($operator:ident $method:ident: $how:path),*) => {$(
        impl<T: Float> $operator for Single<T> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self($how(self.0, other.0))
            }
        }
    )*};
}

operators!(Add add: T::add, Sub sub: T::sub, Mul mul: T::mul, Div div: T::div,
    BitAnd bitand: T::and_bits, BitOr bitor: T::or_bits);

impl<T: Float> Lanes for Single<T> {
    type Float = T;
    type Isa = ();
    type Mask = bool;
    type Narrow = Single<f32>;

    #[inline(always)]
    fn splat((): (), value: T) -> Self {
        Self(value)
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.root())
    }
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self::select(self.lt(other), self, other)
    }
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self::select(other.lt(self), self, other)
    }
    #[inline(always)]
    fn lt(self, other: Self) -> bool {
        self.0 < other.0
    }
    #[inline(always)]
    fn le(self, other: Self) -> bool {
        self.0 <= other.0
    }
    #[inline(always)]
    fn unordered(self, other: Self) -> bool {
        self.0.partial_cmp(&other.0).is_none()
    }
    #[inline(always)]
    fn any(mask: bool) -> bool {
        mask
    }
    #[inline(always)]
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }
    #[inline(always)]
    fn or_where(self, mask: bool, bits: Self) -> Self {
        self | Self::select(mask, bits, Self(T::default()))
    }
    #[inline(always)]
    fn narrow(self) -> Single<f32> {
        Single(convert([self.0])[0])
    }
    #[inline(always)]
    fn widen((): (), narrow: Single<f32>) -> Self {
        Self(convert([narrow.0])[0])
    }
}

impl<T: Float> Transfer for Single<T> {
    const WIDTH: usize = 1;

    #[inline(always)]
    unsafe fn stream(self, to: *mut u8) {
        // SAFETY: the caller vouches for the bytes.
        unsafe { self.store(to) }
    }
    #[inline(always)]
    unsafe fn store_low_bytes(self, to: *mut u8) {
        // SAFETY: the caller vouches for one byte.
        unsafe { to.write(self.0.low_byte()) }
    }
    #[inline(always)]
    unsafe fn load_packed<const N: usize>(from: *const u8) -> [Self; N] {
        // SAFETY: the caller vouches for one vertex, which is N floats.
        unsafe { from.cast::<[Self; N]>().read_unaligned() }
    }
    #[inline(always)]
    unsafe fn store_packed<const N: usize, const STREAM: bool>(components: [Self; N], to: *mut u8) {
        // SAFETY: as above.
        unsafe { to.cast::<[Self; N]>().write_unaligned(components) }
    }
    #[inline(always)]
    unsafe fn load_fields<const N: usize>(from: *const u8, _: usize) -> [Self; N] {
        // SAFETY: one field is one packed vertex.
        unsafe { Self::load_packed(from) }
    }
    #[inline(always)]
    unsafe fn store_fields<const N: usize>(components: [Self; N], to: *mut u8, _: usize) {
        // SAFETY: as above.
        unsafe { Self::store_packed::<N, false>(components, to) }
    }
}
