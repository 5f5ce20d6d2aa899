//! Directions: w is 0, so only the linear part acts.

use super::{Coefficients, Kernel};
use crate::arithmetic::Arithmetic;
use crate::simd::Lanes;

#[derive(Clone, Copy)]
pub struct Direction<A>(pub A);

impl<A: Arithmetic> Kernel<3, 3> for Direction<A> {
    type Reduction = ();

    const COST: usize = 270;
    const IS_FUSED: bool = A::IS_FUSED;
    const IS_AFFINE: bool = true;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, vector: [V; 3], (): &mut ()) -> [V; 3] {
        m.direction(self.0, vector)
    }
}
