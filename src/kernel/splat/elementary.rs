//! The exponential and the logarithm. Those of the standard library differ between systems.

use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

use crate::simd::Lanes;

/// For -100 ≤ x ≤ 0, to 13 digits: a series for a 1024th of x, squared ten times.
#[inline(always)]
pub fn exp<V: Lanes<Float = f64>>(isa: V::Isa, x: V) -> V {
    let (one, small) = (V::splat(isa, 1.0), x * V::splat(isa, 1.0 / 1024.0));
    let mut power = one;
    for done in 0..9 {
        power = one + small * V::splat(isa, 1.0 / f64::from(9 - done)) * power;
    }
    for _ in 0..10 {
        power = power * power;
    }
    power
}

/// For a finite x from 2⁻¹⁰²¹ up: the nearest power of two, and a series for the rest.
#[inline(always)]
pub fn ln<V: Lanes<Float = f64>>(isa: V::Isa, x: V) -> V {
    let zero = V::splat(isa, 0.0);
    let half_power = (x * V::splat(isa, FRAC_1_SQRT_2)) & V::splat(isa, f64::INFINITY);
    // The lanes have no shifts, so the exponent is read a bit at a time.
    let mut exponent = V::splat(isa, -1022.0);
    for bit in 0..11 {
        let is_set = zero.lt(half_power & V::splat(isa, f64::from_bits(1 << (52 + bit))));
        exponent = exponent + zero.or_where(is_set, V::splat(isa, f64::from(1 << bit)));
    }
    let half = x * V::splat(isa, 0.5);
    let ratio = (half - half_power) / (half + half_power);
    let (square, mut series) = (ratio * ratio, zero);
    for done in 0..11 {
        series = V::splat(isa, 2.0 / f64::from(21 - 2 * done)) + square * series;
    }
    exponent * V::splat(isa, LN_2) + ratio * series
}
