//! Gaussian splats: their shapes and their colours. All of it is in `f64`.

mod elementary;
mod harmonics;
mod shape;

pub use elementary::ln;
pub use harmonics::turn_harmonics;
pub use shape::{MOST_SWEEPS, SQUARE_WITHIN, Shape, THINNEST, strain_shape, turn_shape};

use crate::simd::Lanes;

#[inline(always)]
fn splat_all<V: Lanes, const N: usize>(isa: V::Isa, values: &[V::Float; N]) -> [V; N] {
    let mut vectors = [V::splat(isa, values[0]); N];
    for part in 1..N {
        vectors[part] = V::splat(isa, values[part]);
    }
    vectors
}
