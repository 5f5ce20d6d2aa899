//! A vector of one lane, for batches shorter than any real one.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Sub};

use super::Float;
use super::Lanes;
use super::scalars::Scalars;
use crate::real::convert;

/// Every CPU runs this.
pub type Single<T> = Scalars<T, 1>;

macro_rules! operators {
    ($($operator:ident $method:ident: $how:path),*) => {$(
        impl<T: Float> $operator for Single<T> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self([$how(self.0[0], other.0[0])])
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
        Self([value])
    }
    #[inline(always)]
    fn sqrt(self) -> Self {
        Self([self.0[0].root()])
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self([super::fma(self.0[0], factor.0[0], addend.0[0])])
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
        self.0[0] < other.0[0]
    }
    #[inline(always)]
    fn le(self, other: Self) -> bool {
        self.0[0] <= other.0[0]
    }
    #[inline(always)]
    fn unordered(self, other: Self) -> bool {
        self.0[0].partial_cmp(&other.0[0]).is_none()
    }
    #[inline(always)]
    fn any(mask: bool) -> bool {
        mask
    }
    #[inline(always)]
    fn bits(mask: bool) -> u32 {
        mask.into()
    }
    #[inline(always)]
    fn select(mask: bool, yes: Self, no: Self) -> Self {
        if mask { yes } else { no }
    }
    #[inline(always)]
    fn or_where(self, mask: bool, bits: Self) -> Self {
        self | Self::select(mask, bits, Self([T::default()]))
    }
    #[inline(always)]
    fn narrow(self) -> Single<f32> {
        Scalars(convert(self.0))
    }
    #[inline(always)]
    fn widen((): (), narrow: Single<f32>) -> Self {
        Self(convert(narrow.0))
    }
}
