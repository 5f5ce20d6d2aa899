//! Points: w is 1 on the way in and on the way out.

use super::{Coefficients, Kernel};
use crate::simd::Lanes;

/// For a matrix that leaves w at 1.
#[derive(Clone, Copy)]
pub struct Affine;

impl Kernel<3, 3> for Affine {
    type Reduction = ();

    const COST: usize = 290;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, point: [V; 3], (): &mut ()) -> [V; 3] {
        [m.affine(0, point), m.affine(1, point), m.affine(2, point)]
    }
}

/// For any other matrix.
#[derive(Clone, Copy)]
pub struct Projective;

impl Kernel<3, 3> for Projective {
    type Reduction = ();

    const COST: usize = 500;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, point: [V; 3], (): &mut ()) -> [V; 3] {
        let w = m.affine(3, point);
        [m.affine(0, point) / w, m.affine(1, point) / w, m.affine(2, point) / w]
    }
}
