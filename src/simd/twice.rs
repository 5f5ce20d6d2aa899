//! Two vectors as one, so that a loop shares one check and one step of its pointers between them.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Not, Sub};

use super::{Lanes, Transfer};

/// The lanes of the first, and then those of the second.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Twice<V>(V, V);

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl<V: $operator<Output = V>> $operator for Twice<V> {
            type Output = Self;
            halves! { fn $method(other) -> Self; }
        }
    )*};
}

/// Methods that are the same method of each half.
macro_rules! halves {
    ($(fn $name:ident($($other:ident)?) -> $result:ty;)*) => {$(
        #[inline(always)]
        fn $name(self $(, $other: Self)?) -> $result {
            Twice(self.0.$name($($other.0)?), self.1.$name($($other.1)?))
        }
    )*};
}

operators!(Add add, Sub sub, Mul mul, Div div, BitAnd bitand, BitOr bitor);

impl<V: Not<Output = V>> Not for Twice<V> {
    type Output = Self;
    halves! { fn not() -> Self; }
}

impl<V: Lanes> Lanes for Twice<V> {
    type Float = V::Float;
    type Isa = V::Isa;
    type Mask = Twice<V::Mask>;
    type Narrow = Twice<V::Narrow>;

    halves! {
        fn sqrt() -> Self;
        fn min(other) -> Self;
        fn max(other) -> Self;
        fn lt(other) -> Self::Mask;
        fn le(other) -> Self::Mask;
        fn unordered(other) -> Self::Mask;
        fn narrow() -> Self::Narrow;
    }
    #[inline(always)]
    fn splat(isa: V::Isa, value: V::Float) -> Self {
        Self(V::splat(isa, value), V::splat(isa, value))
    }
    #[inline(always)]
    fn mul_add(self, factor: Self, addend: Self) -> Self {
        Self(self.0.mul_add(factor.0, addend.0), self.1.mul_add(factor.1, addend.1))
    }
    #[inline(always)]
    fn any(mask: Self::Mask) -> bool {
        V::any(mask.0 | mask.1)
    }
    #[inline(always)]
    fn bits(mask: Self::Mask) -> u32 {
        V::bits(mask.0) | V::bits(mask.1) << V::WIDTH
    }
    #[inline(always)]
    fn select(mask: Self::Mask, yes: Self, no: Self) -> Self {
        Self(V::select(mask.0, yes.0, no.0), V::select(mask.1, yes.1, no.1))
    }
    #[inline(always)]
    fn or_where(self, mask: Self::Mask, bits: Self) -> Self {
        Self(self.0.or_where(mask.0, bits.0), self.1.or_where(mask.1, bits.1))
    }
    #[inline(always)]
    fn widen(isa: V::Isa, narrow: Self::Narrow) -> Self {
        Self(V::widen(isa, narrow.0), V::widen(isa, narrow.1))
    }
    #[cfg(all(target_arch = "aarch64", target_feature = "neon", target_endian = "little"))]
    #[inline(always)]
    fn any_extreme(self, _: V::Isa) -> bool {
        super::neon::any_far_from_one(self)
    }
}

// The second half starts where the first ends, which keeps any alignment that a `V` needs.
impl<V: Transfer> Transfer for Twice<V> {
    const WIDTH: usize = 2 * V::WIDTH;
    const STRUCTURED: bool = V::STRUCTURED;

    #[inline(always)]
    unsafe fn load(from: *const u8) -> Self {
        // SAFETY: the caller vouches for both halves.
        unsafe { Self(V::load(from), V::load(from.add(size_of::<V>()))) }
    }
    #[inline(always)]
    unsafe fn store(self, to: *mut u8) {
        // SAFETY: the caller vouches for both halves.
        unsafe { (self.0.store(to), self.1.store(to.add(size_of::<V>()))) };
    }
    #[inline(always)]
    unsafe fn store_non_temporal(self, to: *mut u8) {
        // SAFETY: the caller vouches for both halves.
        unsafe {
            (self.0.store_non_temporal(to), self.1.store_non_temporal(to.add(size_of::<V>())))
        };
    }
    #[inline(always)]
    unsafe fn store_low_bytes(self, to: *mut u8) {
        // SAFETY: the caller vouches for both halves.
        unsafe { (self.0.store_low_bytes(to), self.1.store_low_bytes(to.add(V::WIDTH))) };
    }
    #[inline(always)]
    unsafe fn load_packed<const N: usize>(from: *const u8) -> [Self; N] {
        // SAFETY: the caller vouches for both halves.
        unsafe { join(V::load_packed(from), V::load_packed(from.add(size_of::<[V; N]>()))) }
    }
    #[inline(always)]
    unsafe fn store_packed<const N: usize, const NON_TEMPORAL: bool>(
        block: [Self; N],
        to: *mut u8,
    ) {
        let (first, second) = part(block);
        // SAFETY: the caller vouches for both halves.
        unsafe {
            V::store_packed::<N, NON_TEMPORAL>(first, to);
            V::store_packed::<N, NON_TEMPORAL>(second, to.add(size_of::<[V; N]>()));
        }
    }
    #[inline(always)]
    unsafe fn load_fields<const N: usize>(from: *const u8, stride: usize) -> [Self; N] {
        // SAFETY: the caller vouches for both halves.
        unsafe {
            join(V::load_fields(from, stride), V::load_fields(from.add(V::WIDTH * stride), stride))
        }
    }
    #[inline(always)]
    unsafe fn store_fields<const N: usize>(block: [Self; N], to: *mut u8, stride: usize) {
        let (first, second) = part(block);
        // SAFETY: the caller vouches for both halves.
        unsafe {
            V::store_fields(first, to, stride);
            V::store_fields(second, to.add(V::WIDTH * stride), stride);
        }
    }
}

#[inline(always)]
fn join<V: Copy, const N: usize>(first: [V; N], second: [V; N]) -> [Twice<V>; N] {
    let mut block = [Twice(first[0], second[0]); N];
    for index in 1..N {
        block[index] = Twice(first[index], second[index]);
    }
    block
}

#[inline(always)]
fn part<V: Copy, const N: usize>(block: [Twice<V>; N]) -> ([V; N], [V; N]) {
    let (mut first, mut second) = ([block[0].0; N], [block[0].1; N]);
    for index in 1..N {
        Twice(first[index], second[index]) = block[index];
    }
    (first, second)
}
