//! The reference for one Gaussian splat.

use std::array::from_fn;
use std::f64::consts::{FRAC_1_SQRT_2, LN_2};

use crate::kernel::splat::{MOST_SWEEPS, SQUARE_WITHIN, Shape, THINNEST};
use crate::real::Real;
use crate::transform::Bands;

fn inner(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).reduce(|sum, term| sum + term).unwrap_or_default()
}

pub fn turn_harmonics<const N: usize>(bands: &Bands, old: [f64; N]) -> [f64; N] {
    from_fn(|index| match index {
        0..3 => inner(&bands.0[index], &old),
        3..8 => inner(&bands.1[index - 3], &old[3..]),
        _ => inner(&bands.2[index - 8], &old[8..]),
    })
}

pub fn turn_shape(turn: &[f64; 4], growth: f64, (old, scales): Shape<f64>) -> Shape<f64> {
    let vector_part = |i: usize, j: usize, k: usize| {
        turn[0] * old[i] + turn[i] * old[0] + turn[j] * old[k] - turn[k] * old[j]
    };
    let w = (1..4).fold(turn[0] * old[0], |w, part| w - turn[part] * old[part]);
    let product = [w, vector_part(1, 2, 3), vector_part(2, 3, 1), vector_part(3, 1, 2)];
    (product, scales.map(|scale| scale + growth))
}

pub fn strain_shape(matrix: &[[f64; 3]; 3], growth: f64, (old, scales): Shape<f64>) -> Shape<f64> {
    let longest = scales.into_iter().fold(scales[0], |most, it| if most < it { it } else { most });
    let lengths = scales.map(|scale| exp((scale - longest).max(THINNEST)));
    let mut axes: [[f64; 3]; 3] = from_fn(|axis| {
        let direction = rotated_axis(old, axis);
        matrix.map(|row| inner(&row, &direction) * lengths[axis])
    });
    for (i, j) in [(0, 1), (1, 2), (2, 0)].into_iter().cycle().take(3 * MOST_SWEEPS) {
        (axes[i], axes[j]) = squared(axes[i], axes[j]);
    }
    let sizes = axes.map(|axis| inner(&axis, &axis).sqrt());
    let [x, y] = [0, 1].map(|axis| axes[axis].map(|part| 1.0 / sizes[axis] * part));
    let z = [(1, 2), (2, 0), (0, 1)].map(|(i, j)| x[i] * y[j] - x[j] * y[i]);
    let new = quaternion_multiple(x, y, z);
    let factor = (inner(&old, &old) / inner(&new, &new)).sqrt();
    (
        new.map(|part| factor * part + 0.0),
        from_fn(|axis| scales[axis] + (growth + ln(sizes[axis] / lengths[axis]))),
    )
}

fn rotated_axis(quaternion: [f64; 4], axis: usize) -> [f64; 3] {
    let (square, [least, most]) = (inner(&quaternion, &quaternion), f64::SAFE_SQUARES);
    let ([w, v @ ..], two) =
        if (least..=most).contains(&square) { (quaternion, 2.0 / square) } else { ([0.0; 4], 2.0) };
    let (next, last) = ((axis + 1) % 3, (axis + 2) % 3);
    let mut direction = [0.0; 3];
    direction[axis] = 1.0 - two * (v[next] * v[next] + v[last] * v[last]);
    direction[next] = two * (v[axis] * v[next] + v[last] * w);
    direction[last] = two * (v[axis] * v[last] - v[next] * w);
    direction
}

fn squared(a: [f64; 3], b: [f64; 3]) -> ([f64; 3], [f64; 3]) {
    let [aa, bb, ab] = [(a, a), (b, b), (a, b)].map(|(a, b)| inner(&a, &b));
    if ab * ab <= SQUARE_WITHIN * aa * bb {
        return (a, b);
    }
    let (gap, opposite) = if bb < aa { (aa - bb, -2.0 * ab) } else { (bb - aa, 2.0 * ab) };
    let adjacent = gap + (gap * gap + opposite * opposite).sqrt();
    let unit = 1.0 / (adjacent * adjacent + opposite * opposite).sqrt();
    let (cosine, sine) = (adjacent * unit, opposite * unit);
    (from_fn(|i| cosine * a[i] - sine * b[i]), from_fn(|i| sine * a[i] + cosine * b[i]))
}

fn quaternion_multiple(x: [f64; 3], y: [f64; 3], z: [f64; 3]) -> [f64; 4] {
    let signs = [[1.0, 1.0, 1.0], [1.0, -1.0, -1.0], [-1.0, 1.0, -1.0], [-1.0, -1.0, 1.0]];
    let squares = signs.map(|[a, b, c]| 1.0 + a * x[0] + b * y[1] + c * z[2]);
    let best = (1..4).fold(0, |best, part| if squares[best] < squares[part] { part } else { best });
    from_fn(|part| match (best.min(part), best.max(part)) {
        (0, 1) => y[2] - z[1],
        (0, 2) => z[0] - x[2],
        (0, 3) => x[1] - y[0],
        (1, 2) => x[1] + y[0],
        (1, 3) => x[2] + z[0],
        (2, 3) => y[2] + z[1],
        _ => squares[best],
    })
}

fn exp(x: f64) -> f64 {
    let term = |series: f64, n: i32| 1.0 + x * (1.0 / 1024.0) * (1.0 / f64::from(n)) * series;
    (0..10).fold((1..=9).rev().fold(1.0, term), |power, _| power * power)
}

fn ln(x: f64) -> f64 {
    let biased = (x * FRAC_1_SQRT_2).to_bits() >> 52 & 0x7FF;
    let (half, half_power) = (x * 0.5, f64::from_bits(biased << 52));
    let ratio = (half - half_power) / (half + half_power);
    let term = |series: f64, n: i32| 2.0 / f64::from(2 * n + 1) + ratio * ratio * series;
    (biased as f64 - 1022.0) * LN_2 + ratio * (0..=10).rev().fold(0.0, term)
}
