//! The arithmetic of the formats that are smaller than floats: from bits to a number, and back.
//!
//! A vertex in such a format fits two words of 32 bits, with its first component in the lowest bits. These
//! functions take one number or one vertex and have no branches, so that the loops around them, in
//! `layout/packing.rs`, are compiled to vectors. `reference/format.rs` defines their results.

#![forbid(unsafe_code)]

use crate::simd::{Lanes, fma};
use crate::{Float, VertexFormat};

/// The bits of one component, and whether its value failed to fit them.
pub type Code = (u32, bool);

/// One component of a format of integers: where it lies in its word, and what its integer stands for.
#[derive(Clone, Copy)]
pub struct BitField {
    shift: u32,
    mask: u32,
    /// The range of the integers that are written.
    least: i32,
    most: i32,
    /// The integer that stands for 1.
    one: i32,
}

impl BitField {
    #[inline]
    pub fn of(format: VertexFormat, component: usize) -> Self {
        use VertexFormat::*;

        let is_signed = !matches!(format, Uint8 | Uint16 | Unorm8 | Unorm16);
        let is_fraction = !matches!(format, Uint8 | Uint16 | Sint8 | Sint16);
        let step = match format {
            Uint8 | Sint8 | Unorm8 | Snorm8 | Octahedral8 => 8,
            Snorm10_10_10_2 => 10,
            _ => 16,
        };
        let shift = step * component as u32 % u32::BITS;
        let mask = u32::MAX >> (u32::BITS - step.min(u32::BITS - shift));
        let most = if is_signed { mask / 2 } else { mask }.cast_signed();
        let (least, one) = match (is_signed, is_fraction) {
            (true, true) => (-most, most),
            (true, false) => (-most - 1, 1),
            (false, true) => (0, most),
            (false, false) => (0, 1),
        };
        Self { shift, mask, least, most, one }
    }

    #[inline(always)]
    pub fn is_fraction(self) -> bool {
        self.one == self.most
    }

    /// The integer, which is the number unless the field is a fraction.
    #[inline(always)]
    pub fn whole<T: Float>(self, word: u32) -> T {
        // From 2²³ on, the lowest bits of an `f32` count ones. Flipping a sign bit adds its weight to the integer.
        let sign = if self.least < 0 { self.mask / 2 + 1 } else { 0 };
        let zero = ((1 << 23) as f32).to_bits() | sign;
        let biased = word.wrapping_shr(self.shift) & self.mask ^ zero;
        T::nearest((f32::from_bits(biased) - f32::from_bits(zero)).into())
    }

    #[inline(always)]
    pub fn fraction<T: Float, V: Lanes>(self, word: u32) -> T {
        let (least, one) = (T::nearest(self.least.into()), T::nearest(self.one.into()));
        let integer = self.whole::<T>(word);
        let integer = if integer > least { integer } else { least };
        if const { !has_fused_arithmetic::<V>() } {
            return integer / one;
        }
        // The product with a reciprocal of twice the precision has the bits of the quotient. The tests try every
        // integer of every format.
        let reciprocal = T::nearest(1.0) / one;
        let remainder = fma(-reciprocal, one, T::nearest(1.0)) / one;
        fma(integer, reciprocal, integer * remainder)
    }

    #[inline(always)]
    pub fn encode<T: Float, V: Lanes>(self, value: T) -> Code {
        // The product must not be rounded before the sum is. That of an `f32` is exact in `f64`.
        let (bits, fits) = if const { size_of::<T>() == size_of::<f32>() && !has_fused_arithmetic::<V>() }
        {
            self.clamped(value.into() * f64::from(self.one) + rounder::<f64>())
        } else {
            self.clamped(fma(value, T::nearest(self.one.into()), rounder()))
        };
        let bits = if value.into().is_nan() { 0 } else { bits & self.mask };
        (bits.wrapping_shl(self.shift), !fits)
    }

    /// From the sum of a number and the [`rounder`], the bits of the nearest integer that fits, and whether that is
    /// the nearest of all.
    #[inline(always)]
    fn clamped<T: Float>(self, sum: T) -> (u32, bool) {
        let (least, most) = (
            rounder::<T>() + T::nearest(self.least.into()),
            rounder::<T>() + T::nearest(self.most.into()),
        );
        let clamped = if sum > least { sum } else { least };
        let clamped: f64 = if clamped < most { clamped } else { most }.into();
        let bits = if size_of::<T>() == size_of::<f32>() {
            (clamped as f32).to_bits()
        } else {
            clamped.to_bits() as u32
        };
        (bits, clamped == sum.into())
    }
}

/// Adding this rounds a small number to an integer, and leaves that in the low bits of the sum.
#[inline(always)]
fn rounder<T: Float>() -> T {
    T::nearest(if size_of::<T>() == size_of::<f32>() { 3_u64 << 22 } else { 3 << 51 } as f64)
}

/// Whether a loop that is compiled for these vectors has an instruction for [`fma`], as all with long vectors do.
const fn has_fused_arithmetic<V: Lanes>() -> bool {
    size_of::<V>() >= 32
}

/// An `f32` has so many more bits of mantissa than a half.
const EXTRA_BITS: u32 = 13;
/// The difference between the biases of their exponents, in the place of an `f32`'s exponent.
const EXTRA_BIAS: u32 = (127 - 15) << 23;
const HALF_INFINITY: u32 = 0x7C00;
const HALF_NAN: u32 = 0x7E00;
/// The bits of the least half that is not subnormal.
const LEAST_NORMAL_HALF: u32 = 0x0400;
/// The distance between two subnormal halves.
const LEAST_HALF: f32 = 1.0 / (1 << 24) as f32;

/// The half in the low 16 bits.
#[inline(always)]
pub fn from_half<T: Float>(half: u32) -> T {
    let (sign, magnitude) = ((half & 0x8000) << 16, half & 0x7FFF);
    let subnormal = (magnitude.cast_signed() as f32 * LEAST_HALF).to_bits();
    let bias = if magnitude < HALF_INFINITY { EXTRA_BIAS } else { 2 * EXTRA_BIAS };
    let normal = (magnitude << EXTRA_BITS).wrapping_add(bias);
    let bits = if magnitude < LEAST_NORMAL_HALF { subnormal } else { normal };
    T::nearest(f32::from_bits(sign | bits).into())
}

#[inline(always)]
pub fn to_half<T: Float>(value: T) -> Code {
    let bits = rounded_to_odd(value).to_bits();
    let (sign, magnitude) = (bits >> 16 & 0x8000, f32::from_bits(bits).abs());
    // Beside 0.5, the steps of an `f32` are those of subnormal halves, so this sum rounds to one.
    let subnormal = (magnitude + 0.5).to_bits().wrapping_sub(0.5_f32.to_bits());
    // Just under half a step, and a little more if the number below is odd, carries where it must round up.
    let carry = ((1_u32 << (EXTRA_BITS - 1)) - 1).wrapping_add(bits >> EXTRA_BITS & 1);
    let normal = magnitude.to_bits().wrapping_sub(EXTRA_BIAS).wrapping_add(carry) >> EXTRA_BITS;
    let is_subnormal = magnitude < LEAST_NORMAL_HALF as f32 * LEAST_HALF;
    let half = if is_subnormal { subnormal } else { normal.min(HALF_INFINITY) };
    let half = if magnitude.is_nan() { HALF_NAN } else { half };
    (sign | half, (half == HALF_INFINITY) & (value.into().abs() < f64::INFINITY))
}

/// An `f32` that rounds to the same half as `value`: its last bit is set if any that it lacks was.
#[inline(always)]
pub fn rounded_to_odd<T: Float>(value: T) -> f32 {
    const LOST: u64 = (1 << (f64::MANTISSA_DIGITS - f32::MANTISSA_DIGITS)) - 1;
    if size_of::<T>() == size_of::<f32>() {
        return value.into() as f32;
    }
    let bits = value.into().to_bits();
    f64::from_bits((bits | (bits & LOST).wrapping_add(LOST)) & !LOST) as f32
}

/// The unit vector at this place of the unfolded octahedron.
#[inline(always)]
pub fn from_octahedral<T: Float>([u, v]: [T; 2]) -> [T; 3] {
    let z = T::nearest(1.0) - magnitude(u) - magnitude(v);
    let [x, y] = folded_if(z < T::default(), [u, v]);
    let length = (x * x + y * y + z * z).root();
    [x / length, y / length, z / length]
}

/// A vector of no length gives NaNs.
#[inline(always)]
pub fn to_octahedral<T: Float>([x, y, z]: [T; 3]) -> [T; 2] {
    let sum = magnitude(x) + magnitude(y) + magnitude(z);
    folded_if(z < T::default(), [x / sum, y / sum])
}

/// The lower half of the octahedron lies in the corners of the square, mirrored at the nearest edge of the upper.
#[inline(always)]
fn folded_if<T: Float>(is_lower: bool, [u, v]: [T; 2]) -> [T; 2] {
    let (across, along) = (T::nearest(1.0) - magnitude(v), T::nearest(1.0) - magnitude(u));
    let across = if u < T::default() { -across } else { across };
    let along = if v < T::default() { -along } else { along };
    [if is_lower { across } else { u }, if is_lower { along } else { v }]
}

#[inline(always)]
fn magnitude<T: Float>(value: T) -> T {
    T::nearest(value.into().abs())
}
