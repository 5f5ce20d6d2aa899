//! Writing numbers.

use std::io::Write;

const SIGNIFICANT: usize = 15;
const LARGEST: f64 = 1.797_693_134_862_31e308;

/// How many digits a number in text gets.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Digits {
    /// Up to 15 significant ones, which a decimal keeps through `f64`, and no trailing zeros.
    #[default]
    Significant,
    /// Exactly this many after the point.
    Decimals(u8),
}

/// Appends `value`, correctly rounded. Zero has no sign.
pub fn append(out: &mut Vec<u8>, value: f64, digits: Digits) {
    if !value.is_finite() {
        let name = if value.is_nan() {
            "nan"
        } else if value < 0.0 {
            "-inf"
        } else {
            "inf"
        };
        return out.extend(name.as_bytes());
    }
    match digits {
        Digits::Significant => append_significant(out, value),
        Digits::Decimals(decimals) => match scaled(value.abs(), decimals.into()) {
            Some(units) => append_fixed(out, value < 0.0, units, decimals.into()),
            None => append_fixed_slowly(out, value, decimals.into()),
        },
    }
}

pub fn to_string(value: f64) -> String {
    let mut out = Vec::new();
    append(&mut out, value, Digits::Significant);
    out.into_iter().map(char::from).collect()
}

fn append_significant(out: &mut Vec<u8>, value: f64) {
    const POWERS: [f64; 21] = [
        1e-5, 1e-4, 1e-3, 1e-2, 1e-1, 1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11,
        1e12, 1e13, 1e14, 1e15,
    ];
    if value == 0.0 {
        return out.push(b'0');
    }
    let reached = POWERS.iter().filter(|&&power| power <= value.abs()).count();
    let plain = (1..POWERS.len()).contains(&reached).then(|| POWERS.len() - 1 - reached);
    match plain.and_then(|decimals| Some((scaled(value.abs(), decimals)?, decimals))) {
        Some((units, decimals)) => {
            append_fixed(out, value < 0.0, units, decimals);
            if decimals > 0 {
                trim_fraction(out);
            }
        }
        None => {
            // The very largest values would round up to what reads back as an overflow.
            let value = value.clamp(-LARGEST, LARGEST);
            let text = format!("{value:.*e}", SIGNIFICANT - 1);
            let (mantissa, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
            out.extend(mantissa.as_bytes());
            trim_fraction(out);
            out.extend(exponent.as_bytes());
        }
    }
}

/// `magnitude` × 10^`decimals` to the nearest whole number, ties to even, where 128 bits give it
/// exactly. The standard library takes several times as long, and the crates that are faster
/// print only the shortest form, which would have to be rounded a second time.
#[inline]
fn scaled(magnitude: f64, decimals: usize) -> Option<u64> {
    const FRACTION_BITS: u32 = f64::MANTISSA_DIGITS - 1;
    const BIAS: u32 = 1023 + FRACTION_BITS;
    let bits = magnitude.to_bits();
    let shift = BIAS
        .checked_sub((bits >> FRACTION_BITS) as u32)
        .filter(|shift| (1..128).contains(shift))?;
    let mantissa = bits & ((1 << FRACTION_BITS) - 1) | 1 << FRACTION_BITS;
    let exact = u128::from(mantissa) * u128::from(10_u64.checked_pow(decimals as u32)?);
    let nearly_half = (1 << (shift - 1)) - 1;
    ((exact + nearly_half + (exact >> shift & 1)) >> shift).try_into().ok()
}

#[inline]
fn append_fixed(out: &mut Vec<u8>, negative: bool, units: u64, decimals: usize) {
    if negative && units > 0 {
        out.push(b'-');
    }
    let mut room = itoa::Buffer::new();
    let digits = room.format(units).as_bytes();
    let (whole, fraction) = digits.split_at(digits.len().saturating_sub(decimals));
    out.extend_from_slice(if whole.is_empty() { b"0" } else { whole });
    if decimals > 0 {
        out.push(b'.');
        out.resize(out.len() + decimals - fraction.len(), b'0');
        out.extend_from_slice(fraction);
    }
}

fn append_fixed_slowly(out: &mut Vec<u8>, value: f64, decimals: usize) {
    let start = out.len();
    write!(out, "{:.decimals$}", value.abs()).expect("a vector takes any bytes");
    if value < 0.0 && out[start..].iter().any(|&digit| digit > b'0') {
        out.insert(start, b'-');
    }
}

/// Takes trailing zeros off a number that has a point, and then the point if it is bare.
fn trim_fraction(out: &mut Vec<u8>) {
    while out.pop_if(|digit| *digit == b'0').is_some() {}
    out.pop_if(|digit| *digit == b'.');
}

#[cfg(test)]
mod tests {
    use super::*;

    fn with(value: f64, digits: Digits) -> String {
        let mut out = Vec::new();
        append(&mut out, value, digits);
        String::from_utf8(out).unwrap()
    }

    #[test]
    fn numbers_have_no_more_digits_than_they_need() {
        let cases = [
            (0.1 + 0.2, "0.3"),
            (-0.0, "0"),
            (1200.0, "1200"),
            (5_648_349.895_035 + 1.0, "5648350.895035"),
            (-2.0 / 3.0, "-0.666666666666667"),
            (0.999_999_999_999_999_9, "1"),
            (0.000_012_5, "0.0000125"),
            (-1.25e-7, "-1.25e-7"),
            (1e20, "1e20"),
            (f64::MAX, "1.79769313486231e308"),
            (f64::NEG_INFINITY, "-inf"),
        ];
        for (value, text) in cases {
            assert_eq!(to_string(value), text);
        }
        assert_eq!(with(-0.0004, Digits::Decimals(3)), "0.000");
        assert_eq!(with(-1e-300, Digits::Decimals(1)), "0.0");
    }

    #[test]
    fn rounding_agrees_with_the_standard_library() {
        let mut rng = fastrand::Rng::with_seed(3);
        for _ in 0..200_000 {
            // Short binary fractions make ties.
            let mantissa = (rng.i64(..) >> rng.u32(..60)) as f64;
            let value = mantissa * 2_f64.powi(rng.i32(-90..10));
            assert_eq!(to_string(value).parse::<f64>(), format!("{value:.14e}").parse());
            let decimals = rng.u8(..25);
            let expected = format!("{:.*}", decimals.into(), value.abs());
            assert_eq!(with(value.abs(), Digits::Decimals(decimals)), expected);
        }
    }
}
