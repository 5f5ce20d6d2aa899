//! View-dependent colour: each band of a channel times its own small matrix.

use super::splat_all;
use crate::kernel::vector::dot;
use crate::simd::Lanes;
use crate::transform::Bands;

/// For a channel of 3, 8 or 15 coefficients.
#[inline(always)]
pub fn turn_harmonics<V: Lanes<Float = f64>, const N: usize>(
    isa: V::Isa,
    Bands(first, second, third): &Bands,
    mut channel: [V; N],
) -> [V; N] {
    turn_band(isa, first, &mut channel[..3]);
    if N >= 8 {
        turn_band(isa, second, &mut channel[3..8]);
    }
    if N >= 15 {
        turn_band(isa, third, &mut channel[8..15]);
    }
    channel
}

#[inline(always)]
fn turn_band<V: Lanes<Float = f64>, const N: usize>(
    isa: V::Isa,
    matrix: &[[f64; N]; N],
    band: &mut [V],
) {
    let mut old = [band[0]; N];
    old.copy_from_slice(band);
    for row in 0..N {
        band[row] = dot(splat_all(isa, &matrix[row]), old);
    }
}
