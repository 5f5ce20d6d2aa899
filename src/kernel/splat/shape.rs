//! A splat's ellipsoid: a rotation, and the logarithms of its three half axes.

use super::elementary::{exp, ln};
use super::splat_all;
use crate::kernel::vector::{cross, dot, times};
use crate::real::Real;
use crate::simd::Lanes;

/// A quaternion w, x, y, z of any length, and log scales.
pub type Shape<V> = ([V; 4], [V; 3]);

/// An axis takes part as no less than e to this power of the longest, so that products of four stay
/// in range. Its own logarithm is not clamped.
pub const THINNEST: f64 = -100.0;

/// The squared cosine up to which two axes are square.
pub const SQUARE_WITHIN: f64 = 1e-28;

/// Each sweep doubles the digits, and four are usual.
pub const MOST_SWEEPS: usize = 12;

/// Under the rotation of the quaternion `turn`, and a uniform scale whose logarithm is `growth`.
#[inline(always)]
pub fn turn_shape<V: Lanes<Float = f64>>(
    isa: V::Isa,
    turn: &[f64; 4],
    growth: f64,
    ([w, x, y, z], scales): Shape<V>,
) -> Shape<V> {
    let ([a, b, c, d], growth) = (splat_all::<V, 4>(isa, turn), V::splat(isa, growth));
    let product = [
        a * w - b * x - c * y - d * z,
        a * x + b * w + c * z - d * y,
        a * y + c * w + d * x - b * z,
        a * z + d * w + b * y - c * x,
    ];
    (product, [scales[0] + growth, scales[1] + growth, scales[2] + growth])
}

/// Under any `matrix`, and such a scale. The moved half axes span the right ellipsoid, and Jacobi's
/// rotations make them square again. Unlike the covariance itself, they keep a thin axis's digits.
#[inline(always)]
pub fn strain_shape<V: Lanes<Float = f64>>(
    isa: V::Isa,
    matrix: &[[f64; 3]; 3],
    growth: f64,
    (quaternion, mut scales): Shape<V>,
) -> Shape<V> {
    let (least, mut longest) = (V::splat(isa, THINNEST), scales[0]);
    for axis in 1..3 {
        longest = V::select(longest.lt(scales[axis]), scales[axis], longest);
    }
    let (mut axes, mut lengths) = (axes_of(isa, quaternion), scales);
    for axis in 0..3 {
        let (relative, old) = (scales[axis] - longest, axes[axis]);
        lengths[axis] = exp(isa, V::select(least.lt(relative), relative, least));
        for part in 0..3 {
            axes[axis][part] = dot(splat_all(isa, &matrix[part]), old) * lengths[axis];
        }
    }

    // A pair that is square stays as it is, so no lane depends on how long the others take.
    for _ in 0..MOST_SWEEPS {
        let mut has_changed = false;
        for _ in 0..3 {
            let [mut first, mut second, third] = axes;
            has_changed |= make_square(isa, &mut first, &mut second);
            axes = [second, third, first];
        }
        if !has_changed {
            break;
        }
    }

    for axis in 0..3 {
        let length = dot(axes[axis], axes[axis]).sqrt();
        scales[axis] = scales[axis] + (V::splat(isa, growth) + ln(isa, length / lengths[axis]));
        axes[axis] = times(V::splat(isa, 1.0) / length, axes[axis]);
    }
    let turned = quaternion_of(isa, [axes[0], axes[1], cross(axes[0], axes[1])]);
    let mut turned = times((dot(quaternion, quaternion) / dot(turned, turned)).sqrt(), turned);
    for part in 0..4 {
        // The sign of a zero would tell of the other lanes.
        turned[part] = turned[part] + V::splat(isa, 0.0);
    }
    (turned, scales)
}

/// Where a quaternion takes x, y and z. One with no usable length leaves them.
#[inline(always)]
fn axes_of<V: Lanes<Float = f64>>(isa: V::Isa, mut quaternion: [V; 4]) -> [[V; 3]; 3] {
    let (one, [least, most]) = (V::splat(isa, 1.0), splat_all::<V, 2>(isa, &f64::SAFE_SQUARES));
    let square = dot(quaternion, quaternion);
    let is_usable = least.le(square) & square.le(most);
    for part in 0..4 {
        quaternion[part] = V::select(is_usable, quaternion[part], V::splat(isa, 0.0));
    }
    let [w, x, y, z] = quaternion;
    let two = (one + one) / V::select(is_usable, square, one);
    [
        [one - two * (y * y + z * z), two * (x * y + z * w), two * (x * z - y * w)],
        [two * (x * y - z * w), one - two * (x * x + z * z), two * (y * z + x * w)],
        [two * (x * z + y * w), two * (y * z - x * w), one - two * (x * x + y * y)],
    ]
}

/// Mixes two half axes by up to 45 degrees, so that each keeps its place. False if none needed it.
#[inline(always)]
fn make_square<V: Lanes<Float = f64>>(isa: V::Isa, a: &mut [V; 3], b: &mut [V; 3]) -> bool {
    let (aa, bb, ab) = (dot(*a, *a), dot(*b, *b), dot(*a, *b));
    let is_skew = (V::splat(isa, SQUARE_WITHIN) * aa * bb).lt(ab * ab);
    if !V::any(is_skew) {
        return false;
    }
    let (zero, one) = (V::splat(isa, 0.0), V::splat(isa, 1.0));
    let sign = V::select(bb.lt(aa), zero - one, one);
    let (gap, opposite) = (sign * (bb - aa), sign * (ab + ab));
    let adjacent = gap + (gap * gap + opposite * opposite).sqrt();
    let unit = one / (adjacent * adjacent + opposite * opposite).sqrt();
    let cosine = V::select(is_skew, adjacent * unit, one);
    let sine = V::select(is_skew, opposite * unit, zero);
    for part in 0..3 {
        (a[part], b[part]) = (cosine * a[part] - sine * b[part], sine * a[part] + cosine * b[part]);
    }
    true
}

/// A multiple of the quaternion of three unit axes: of four, the one with the most digits.
#[inline(always)]
fn quaternion_of<V: Lanes<Float = f64>>(isa: V::Isa, [x, y, z]: [[V; 3]; 3]) -> [V; 4] {
    let one = V::splat(isa, 1.0);
    let (wx, wy, wz) = (y[2] - z[1], z[0] - x[2], x[1] - y[0]);
    let (xy, xz, yz) = (x[1] + y[0], x[2] + z[0], y[2] + z[1]);
    let multiples = [
        [one + x[0] + y[1] + z[2], wx, wy, wz],
        [wx, one + x[0] - y[1] - z[2], xy, xz],
        [wy, xy, one - x[0] + y[1] - z[2], yz],
        [wz, xz, yz, one - x[0] - y[1] + z[2]],
    ];
    let (mut best, mut greatest) = (multiples[0], multiples[0][0]);
    for choice in 1..4 {
        let is_better = greatest.lt(multiples[choice][choice]);
        greatest = V::select(is_better, multiples[choice][choice], greatest);
        for part in 0..4 {
            best[part] = V::select(is_better, multiples[choice][part], best[part]);
        }
    }
    best
}
