//! The deltas of a normal or a tangent: through its matrix, and divided by the length that it gets there.

use super::Coefficients;
use super::vector::{dot, magnitude, times};
use crate::arithmetic::Unfused;
use crate::simd::Lanes;

/// M·delta / |M·base|. Where that length is zero, the factor is `usual_factor`.
#[inline(always)]
pub fn moved_delta<V: Lanes>(
    m: &Coefficients<V>,
    usual_factor: V,
    base: [V; 3],
    delta: [V; 3],
) -> [V; 3] {
    let moved @ [x, y, z] = m.direction(Unfused, base);
    // A power of two changes no digit, and brings the square of any length into range.
    let zero = m.splat(0.0);
    let power_of_two =
        (magnitude(x, zero) + magnitude(y, zero) + magnitude(z, zero)) & m.splat(f64::INFINITY);
    let reciprocal = m.splat(1.0) / power_of_two;
    let scaled = times(reciprocal, moved);
    let factor =
        V::select(power_of_two.le(zero), usual_factor, reciprocal / dot(scaled, scaled).sqrt());
    times(factor, m.direction(Unfused, delta))
}
