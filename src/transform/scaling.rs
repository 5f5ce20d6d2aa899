//! Scaling by powers of two, which moves numbers out of reach of overflow and changes no digit.

const BIAS: i32 = 1023;
const MANTISSA_BITS: u32 = 52;
/// The widest exponent that is normal with either sign.
const REACH: i32 = 1022;

/// The exponent of the largest magnitude: dividing by 2 to this power brings it near 1.
pub fn exponent(values: &[f64]) -> i32 {
    let largest = values.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
    ((largest.to_bits() >> MANTISSA_BITS) as i32 - BIAS).max(-REACH)
}

/// `value` × 2 to the power `exponent`, for any exponent.
pub fn shift(mut value: f64, mut exponent: i32) -> f64 {
    while exponent != 0 {
        let step = exponent.clamp(-REACH, REACH);
        value *= f64::from_bits(((step + BIAS) as u64) << MANTISSA_BITS);
        exponent -= step;
    }
    value
}

/// Scales all values alike, so that the largest magnitude is below 2 to the power `limit` and,
/// unless it is subnormal, at least half that.
pub fn level(values: &mut [f64], limit: i32) {
    let by = limit - 1 - exponent(values);
    for value in values {
        *value = shift(*value, by);
    }
}
