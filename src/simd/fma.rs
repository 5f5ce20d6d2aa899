//! Fused multiply-add on one float, rounded once on every system.
//!
//! Unless the build is for a CPU that has the instruction, Rust's `mul_add` calls the C library. MinGW's rounds
//! more than once, so on Windows we take the instruction where it exists, and else compute in integers.

use crate::real::Real;

/// `a * b + addend`, rounded once.
#[inline(always)]
pub fn fma<T: Real>(a: T, b: T, addend: T) -> T {
    if cfg!(not(all(windows, any(target_arch = "x86", target_arch = "x86_64")))) {
        return a.system_mul_add(b, addend);
    }
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("fma") {
        // SAFETY: the CPU has the instruction.
        return unsafe { by_instruction(a, b, addend) };
    }
    in_integers(a, b, addend)
}

/// `mul_add` would not do even here: an unoptimised build leaves it a call of the C library.
#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "fma")]
#[inline]
fn by_instruction<T: Real>(a: T, b: T, addend: T) -> T {
    use std::arch::x86_64::{
        _mm_cvtsd_f64, _mm_cvtss_f32, _mm_fmadd_sd, _mm_fmadd_ss, _mm_set_sd, _mm_set_ss,
    };

    use bytemuck::cast;
    if size_of::<T>() == size_of::<f32>() {
        cast(_mm_cvtss_f32(_mm_fmadd_ss(
            _mm_set_ss(cast(a)),
            _mm_set_ss(cast(b)),
            _mm_set_ss(cast(addend)),
        )))
    } else {
        cast(_mm_cvtsd_f64(_mm_fmadd_sd(
            _mm_set_sd(cast(a)),
            _mm_set_sd(cast(b)),
            _mm_set_sd(cast(addend)),
        )))
    }
}

/// A magnitude of `digits` times 2 to the `exponent`.
#[derive(Clone, Copy)]
struct Unpacked {
    digits: u128,
    exponent: i32,
}

impl Unpacked {
    /// Of a finite value that is not zero, with exactly 53 bits of digits.
    fn new(value: f64) -> Self {
        let (biased, fraction) =
            ((value.to_bits() >> 52 & 0x7FF) as i32, value.to_bits() & ((1 << 52) - 1));
        let digits = fraction | u64::from(biased != 0) << 52;
        Self { digits: digits.into(), exponent: biased.max(1) - 1075 }
            .raised(digits.leading_zeros() - 11)
    }

    fn raised(self, bits: u32) -> Self {
        Self { digits: self.digits << bits, exponent: self.exponent - bits as i32 }
    }

    /// Its digits for an `exponent` that is no smaller. The lowest bit is set if any that is dropped was.
    fn digits_at(self, exponent: i32) -> u128 {
        let dropped = (exponent - self.exponent).min(127);
        self.digits >> dropped | u128::from(self.digits & ((1 << dropped) - 1) != 0)
    }

    /// The nearest number that `T` has the digits for, with ties to even.
    fn rounded<T: Real>(self) -> f64 {
        let (precision, least_exponent) =
            if size_of::<T>() == 4 { (24, -149) } else { (53, -1074) };
        let exponent =
            (self.exponent + self.digits.ilog2() as i32 + 1 - precision).max(least_exponent);
        // Two bits below the last digit decide: the half, and whether anything follows it.
        let padded =
            self.raised((self.exponent - (exponent - 2)).max(0) as u32).digits_at(exponent - 2);
        let digits = (padded + 1 + (padded >> 2 & 1)) >> 2;
        // The power may be beyond `f64` where its halves are not, and only an overflow rounds.
        let power = |exponent: i32| f64::from_bits(((exponent.min(1023) + 1023) as u64) << 52);
        digits as f64 * power(exponent / 2) * power(exponent - exponent / 2)
    }
}

#[inline(never)]
fn in_integers<T: Real>(a: T, b: T, addend: T) -> T {
    let [x, y, z]: [f64; 3] = [a.into(), b.into(), addend.into()];
    if x == 0.0 || y == 0.0 || !x.is_finite() || !y.is_finite() {
        return a * b + addend;
    } else if !z.is_finite() {
        return addend;
    } else if z == 0.0 {
        return a * b;
    }
    // Both terms reach up to bit 125, so bits are dropped only from one that is far too small to cancel the other.
    let [first, second] = [x, y].map(Unpacked::new);
    let product = Unpacked {
        digits: first.digits * second.digits,
        exponent: first.exponent + second.exponent,
    };
    let terms =
        [(product.raised(20), (x < 0.0) != (y < 0.0)), (Unpacked::new(z).raised(73), z < 0.0)];
    let exponent = terms[0].0.exponent.max(terms[1].0.exponent);
    let signed = |(term, is_negative): (Unpacked, bool)| {
        term.digits_at(exponent) as i128 * if is_negative { -1 } else { 1 }
    };
    let sum: i128 = terms.into_iter().map(signed).sum();
    if sum == 0 {
        return T::nearest(0.0);
    }
    let magnitude = Unpacked { digits: sum.unsigned_abs(), exponent }.rounded::<T>();
    T::nearest(if sum < 0 { -magnitude } else { magnitude })
}

#[cfg(test)]
mod tests {
    use super::{Real, fma, in_integers};

    /// Few set bits make ties, and an addend near minus the product makes the sum cancel.
    fn assert_agrees_with_the_system<T: Real>(from_bits: fn(u64) -> T) {
        let mut rng = fastrand::Rng::with_seed(5);
        let special = [0.0, -0.0, 1.0, f64::INFINITY, f64::NEG_INFINITY, f64::NAN];
        for _ in 0..2_000_000 {
            let [a, b, other] = [(); 3].map(|()| match rng.u8(..16) {
                0 => T::nearest(special[rng.usize(..special.len())]),
                1..8 => {
                    from_bits(rng.u64(..) & (rng.u64(..) & rng.u64(..) & rng.u64(..) | !0 << 52))
                }
                _ => from_bits(rng.u64(..)),
            });
            let near = a * b * T::nearest(-(2.0_f64.powi(rng.i32(-60..60) * rng.i32(0..2))));
            for addend in [other, near] {
                let [found, expected]: [f64; 2] =
                    [in_integers(a, b, addend).into(), fma(a, b, addend).into()];
                let is_same =
                    found.to_bits() == expected.to_bits() || found.is_nan() && expected.is_nan();
                assert!(is_same, "{a:?} * {b:?} + {addend:?} is {expected:?}, not {found:?}");
            }
        }
    }

    #[test]
    fn integers_give_the_bits_of_the_instruction() {
        assert_agrees_with_the_system(f64::from_bits);
        assert_agrees_with_the_system(|bits| f32::from_bits((bits >> 32) as u32));
    }
}
