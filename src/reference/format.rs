//! Each vertex format for one vertex, as its definition reads.

use std::array::from_fn;

use crate::real::convert;
use crate::simd::fma;
use crate::{Float, VertexFormat};

/// The least and the greatest integer of a component, and the one that stands for 1.
fn integers(format: VertexFormat, component: usize) -> [f64; 3] {
    match format {
        VertexFormat::Uint8 => [0.0, 255.0, 1.0],
        VertexFormat::Sint8 => [-128.0, 127.0, 1.0],
        VertexFormat::Uint16 => [0.0, 65_535.0, 1.0],
        VertexFormat::Sint16 => [-32_768.0, 32_767.0, 1.0],
        VertexFormat::Unorm8 => [0.0, 255.0, 255.0],
        VertexFormat::Unorm16 => [0.0, 65_535.0, 65_535.0],
        VertexFormat::Snorm8 | VertexFormat::Octahedral8 => [-127.0, 127.0, 127.0],
        VertexFormat::Snorm10_10_10_2 if component == 3 => [-1.0, 1.0, 1.0],
        VertexFormat::Snorm10_10_10_2 => [-511.0, 511.0, 511.0],
        _ => [-32_767.0, 32_767.0, 32_767.0],
    }
}

/// The vertex that `bytes` hold, in a format that is smaller than floats.
pub fn decode<T: Float, const N: usize>(format: VertexFormat, bytes: &[u8]) -> [T; N] {
    use VertexFormat::*;

    let component = |at: usize| {
        let pair = || u16::from_le_bytes([bytes[2 * at], bytes[2 * at + 1]]);
        let integer: i32 = match format {
            Float16 => return T::nearest(of_half(pair())),
            Uint8 | Unorm8 => bytes[at].into(),
            Sint8 | Snorm8 | Octahedral8 => bytes[at].cast_signed().into(),
            Uint16 | Unorm16 => pair().into(),
            Snorm10_10_10_2 if at == 3 => word_of(bytes) >> 30,
            Snorm10_10_10_2 => word_of(bytes) << (22 - 10 * at) >> 22,
            _ => pair().cast_signed().into(),
        };
        let [least, _, one] = integers(format, at);
        T::nearest(least.max(integer.into())) / T::nearest(one)
    };
    if !format.is_octahedral() {
        return from_fn(component);
    }
    let (u, v) = (component(0), component(1));
    let z = T::nearest(1.0) - absolute(u) - absolute(v);
    let [x, y] = if z < T::default() { fold(u, v) } else { [u, v] };
    from_fn(|at| [x, y, z][at] / (x * x + y * y + z * z).root())
}

/// Writes what [`decode`] reads, and returns whether a component failed to fit.
pub fn encode<T: Float, const N: usize>(
    format: VertexFormat,
    vertex: [T; N],
    bytes: &mut [u8],
) -> bool {
    let (mut values, mut count): ([f64; N], _) = (convert(vertex), N);
    if format.is_octahedral() {
        let (x, y, z) = (vertex[0], vertex[1], vertex[2]);
        let [u, v] = [x, y].map(|part| part / (absolute(x) + absolute(y) + absolute(z)));
        [values[0], values[1]] = convert(if z < T::default() { fold(u, v) } else { [u, v] });
        count = 2;
    }
    let mut is_clamped = false;
    for (at, &value) in values[..count].iter().enumerate() {
        let (code, fits) = match format {
            VertexFormat::Float16 => half_of(value),
            _ => integer_of(value, integers(format, at)),
        };
        is_clamped |= !fits;
        if format == VertexFormat::Snorm10_10_10_2 {
            let (mask, word) = (0x3FF << (10 * at), word_of(bytes));
            bytes.copy_from_slice(&(word & !mask | code << (10 * at) & mask).to_le_bytes());
        } else if bytes.len() == count {
            bytes[at] = code as u8;
        } else {
            bytes[2 * at..][..2].copy_from_slice(&(code as u16).to_le_bytes());
        }
    }
    is_clamped
}

fn word_of(bytes: &[u8]) -> i32 {
    i32::from_le_bytes(from_fn(|at| bytes[at]))
}

/// The integer, and whether the value fitted.
fn integer_of(value: f64, [least, most, one]: [f64; 3]) -> (i32, bool) {
    let product = value * one;
    let (is_tie, lost) = (product.fract().abs() == 0.5, fma(value, one, -product));
    // A product that looks like a tie may only have been rounded to one.
    let nearest = match (is_tie, lost) {
        (true, lost) if lost > 0.0 => product.ceil(),
        (true, lost) if lost < 0.0 => product.floor(),
        _ => product.round_ties_even(),
    };
    (nearest.clamp(least, most) as i32, (least..=most).contains(&nearest))
}

fn of_half(half: u16) -> f64 {
    let (exponent, mantissa) = (i32::from(half >> 10 & 31), f64::from(half & 1023));
    let magnitude = match exponent {
        0 => mantissa * two_to(-24),
        31 if mantissa == 0.0 => f64::INFINITY,
        31 => f64::NAN,
        _ => (1024.0 + mantissa) * two_to(exponent - 25),
    };
    if half >> 15 == 1 { -magnitude } else { magnitude }
}

/// The bits of the half, and whether the value fitted.
fn half_of(value: f64) -> (i32, bool) {
    const INFINITY: i32 = 31 << 10;
    let (sign, magnitude) = (i32::from(value.is_sign_negative()) << 15, value.abs());
    let Some(exponent) = (-14..=15).find(|&exponent| magnitude < two_to(exponent + 1)) else {
        return (sign | INFINITY | i32::from(value.is_nan()) << 9, !value.is_finite());
    };
    // A mantissa that rounds up to the next power of two carries into the exponent, as it should.
    let steps = (magnitude / two_to(exponent - 10)).round_ties_even() as i32;
    let half = ((exponent + 14) << 10) + steps;
    (sign | half, half < INFINITY)
}

fn two_to(exponent: i32) -> f64 {
    f64::from_bits(((1023 + exponent) as u64) << 52)
}

fn fold<T: Float>(u: T, v: T) -> [T; 2] {
    [(u, v), (v, u)].map(|(own, other)| {
        let distance = T::nearest(1.0) - absolute(other);
        if own < T::default() { -distance } else { distance }
    })
}

fn absolute<T: Float>(value: T) -> T {
    T::nearest(value.into().abs())
}
