//! Scaling by powers of two, which moves numbers out of reach of overflow and changes no digit.

const BIAS: i32 = 1023;
const MANTISSA_BITS: u32 = 52;
/// The widest exponent that is normal with either sign.
const REACH: i32 = 1022;

/// The largest magnitude, with any NaN left out.
#[inline]
pub fn largest(values: &[f64]) -> f64 {
    values
        .iter()
        .fold(0.0, |largest, value| if value.abs() > largest { value.abs() } else { largest })
}

/// The exponent of the largest magnitude: dividing by 2 to this power brings it near 1.
#[inline]
pub fn exponent(values: &[f64]) -> i32 {
    ((largest(values).to_bits() >> MANTISSA_BITS) as i32 - BIAS).max(-REACH)
}

/// `value` × 2 to the power `exponent`, for any exponent.
#[inline]
pub fn shift(value: f64, exponent: i32) -> f64 {
    if exponent.abs() <= REACH {
        value * power_of_two(exponent)
    } else {
        shift_far(value, exponent)
    }
}

#[cold]
fn shift_far(value: f64, exponent: i32) -> f64 {
    let step = exponent.clamp(-REACH, REACH);
    shift(value * power_of_two(step), exponent - step)
}

#[inline]
fn power_of_two(exponent: i32) -> f64 {
    f64::from_bits(((exponent + BIAS) as u64) << MANTISSA_BITS)
}

/// Scales all values alike, so that the largest magnitude is below 2 to the power `limit` and,
/// unless it is subnormal, at least half that.
#[inline]
pub fn level(values: &mut [f64], limit: i32) {
    let by = limit - 1 - exponent(values);
    for value in values {
        *value = shift(*value, by);
    }
}

/// A finite number with the digits of an `f64`, and any exponent.
#[derive(Clone, Copy)]
pub struct Unbounded {
    mantissa: f64,
    exponent: i32,
}

impl Unbounded {
    pub const ZERO: Self = Self { mantissa: 0.0, exponent: 0 };

    /// `value` × 2 to the power `power`.
    pub fn new(value: f64, power: i32) -> Self {
        let own = exponent(&[value]);
        if value == 0.0 {
            Self::ZERO
        } else {
            Self { mantissa: shift(value, -own), exponent: power + own }
        }
    }

    pub fn is_negative(self) -> bool {
        self.mantissa < 0.0
    }

    pub fn abs(self) -> Self {
        Self { mantissa: self.mantissa.abs(), ..self }
    }

    pub fn times(self, factor: f64) -> Self {
        let factor = Self::new(factor, 0);
        Self::new(self.mantissa * factor.mantissa, self.exponent + factor.exponent)
    }

    pub fn plus(self, other: Self) -> Self {
        let exponents = [self, other].map(|term| (term.mantissa != 0.0).then_some(term.exponent));
        let common = exponents[0].max(exponents[1]).unwrap_or(0);
        let [a, b] = [self, other].map(|term| shift(term.mantissa, term.exponent - common));
        Self::new(a + b, common)
    }

    /// The quotient, which overflows or underflows with its sign.
    pub fn over(self, divisor: Self) -> f64 {
        shift(self.mantissa / divisor.mantissa, self.exponent - divisor.exponent)
    }

    pub fn to_f64(self) -> f64 {
        shift(self.mantissa, self.exponent)
    }
}
