//! The arctangent, the sine and the cosine. Those of the standard library differ between systems.

use std::f64::consts::{FRAC_PI_4, PI, SQRT_2, TAU};

use super::pose::{MOST_TERMS, ROUNDER, series};
use crate::real::Real;
use crate::simd::{Lanes, Single, unrolled};

/// The unit of an angle. In turns, every multiple of 45° is exact.
#[derive(Clone, Copy)]
pub struct AngleUnit {
    /// The size of one radian, and of 45°.
    pub radian: f64,
    pub eighth_turn: f64,
}

pub const RADIANS: AngleUnit = AngleUnit { radian: 1.0, eighth_turn: FRAC_PI_4 };
pub const TURNS: AngleUnit = AngleUnit { radian: 1.0 / TAU, eighth_turn: 0.125 };

/// The tangent of 22.5°.
pub const LARGEST_TANGENT: f64 = SQRT_2 - 1.0;

/// Up to that tangent t, the arctangent is t + t³·Q(t²). These are the coefficients of Q, from the constant up. They
/// interpolate at Chebyshev's nodes, and leave a relative error of 2.4e-9 in `f32` and of 4.7e-18 in `f64`.
pub const fn arctangent_terms<T>() -> &'static [f64] {
    if size_of::<T>() == size_of::<f32>() {
        &[
            -0.33333331761161183,
            0.1999954048196227,
            -0.14263955539545425,
            0.10743730859149465,
            -0.06451926114689661,
        ]
    } else {
        &[
            -0.3333333333333333,
            0.1999999999999552,
            -0.14285714284666534,
            0.11111111015255669,
            -0.09090904578095735,
            0.07692183190171728,
            -0.06664511438164644,
            0.05858148832731273,
            -0.05085449318930035,
            0.039231646190551486,
            -0.019176872294336067,
        ]
    }
}

/// The angle of (x, y) from the x axis, up to half a turn, for a y that is not negative. The origin has the angle 0.
#[inline(always)]
pub fn upper_angle<V: Lanes>(isa: V::Isa, unit: AngleUnit, x: V, y: V) -> V {
    let (zero, across) = (number::<V>(isa, 0.0), magnitude(isa, x));
    let (less, more) = (y.min(across), y.max(across));
    // Beyond 22.5°, the angle is measured from 45° instead. That takes no second division.
    let is_wide = (number::<V>(isa, LARGEST_TANGENT) * more).lt(less);
    let run = more + zero.or_where(is_wide, less);
    let run = run.or_where(run.le(zero), number(isa, 1.0));
    let tangent = (less - zero.or_where(is_wide, more)) / run;

    let (square, terms) = (tangent * tangent, arctangent_terms::<V::Float>());
    let mut sum = number::<V>(isa, terms[terms.len() - 1]);
    unrolled!(
        done < arctangent_terms::<V::Float>().len() - 1,
        sum = number::<V>(isa, terms[terms.len() - 2 - done]) + square * sum
    );
    let small = (tangent + tangent * square * sum) * number(isa, unit.radian);

    let angle = small + zero.or_where(is_wide, number(isa, unit.eighth_turn));
    let angle = V::select(across.lt(y), number::<V>(isa, 2.0 * unit.eighth_turn) - angle, angle);
    V::select(x.lt(zero), number::<V>(isa, 4.0 * unit.eighth_turn) - angle, angle)
}

/// The same for any y, with the sign of y.
#[inline(always)]
pub fn signed_angle<V: Lanes>(isa: V::Isa, unit: AngleUnit, x: V, y: V) -> V {
    upper_angle(isa, unit, x, magnitude(isa, y)) | (y & number(isa, -0.0))
}

/// Whole turns are taken off, and the series are summed for half of the rest.
#[inline(always)]
pub fn sine_and_cosine<V: Lanes<Float = f64>>(isa: V::Isa, turns: V) -> [V; 2] {
    let (one, rounder) = (V::splat(isa, 1.0), V::splat(isa, ROUNDER));
    let half = (turns - (turns + rounder - rounder)) * V::splat(isa, PI);
    let square = half * half;
    let cosine = one - square * series(isa, square, 2, MOST_TERMS);
    let sine = half * series(isa, square, 1, MOST_TERMS);
    [(sine + sine) * cosine, one - (sine + sine) * sine]
}

/// The same for one angle in radians.
pub fn sine_and_cosine_of(radians: f64) -> [f64; 2] {
    sine_and_cosine((), Single::splat((), radians / TAU)).map(|lanes| lanes.0[0])
}

#[inline(always)]
pub fn magnitude<V: Lanes>(isa: V::Isa, value: V) -> V {
    // Every bit but the sign is set in this NaN.
    value & V::splat(isa, -V::Float::ALL_BITS)
}

#[inline(always)]
fn number<V: Lanes>(isa: V::Isa, value: f64) -> V {
    V::splat(isa, V::Float::nearest(value))
}
