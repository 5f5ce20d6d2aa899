//! Points: w is 1 on the way in and on the way out.

use super::rounding::{divide, divisor};
use super::{Coefficients, Kernel, Undivided};
use crate::arithmetic::Arithmetic;
use crate::simd::Lanes;

/// For a matrix that leaves w at 1.
#[derive(Clone, Copy)]
pub struct Affine<A>(pub A);

impl<A: Arithmetic> Kernel<3, 3> for Affine<A> {
    type Reduction = ();

    const COST: usize = 290;
    const IS_FUSED: bool = A::IS_FUSED;
    const IS_AFFINE: bool = true;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, point: [V; 3], (): &mut ()) -> [V; 3] {
        [m.affine(self.0, 0, point), m.affine(self.0, 1, point), m.affine(self.0, 2, point)]
    }
}

/// For any other matrix.
#[derive(Clone, Copy)]
pub struct Projective<A>(pub A);

impl<A: Arithmetic> Kernel<3, 3> for Projective<A> {
    type Reduction = ();

    const COST: usize = 500;
    const IS_FUSED: bool = A::IS_FUSED;
    const DIVIDES: bool = true;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, point: [V; 3], (): &mut ()) -> [V; 3] {
        self.end(self.begin(m, point, &mut ()))
    }

    #[inline(always)]
    fn begin<V: Lanes>(self, m: &Coefficients<V>, point: [V; 3], (): &mut ()) -> Undivided<V, 3> {
        (Affine(self.0).step(m, point, &mut ()), divisor(self.0, m.isa, m.affine(self.0, 3, point)))
    }

    #[inline(always)]
    fn end<V: Lanes>(self, (point, w): Undivided<V, 3>) -> [V; 3] {
        divide(self.0, point, w)
    }
}
