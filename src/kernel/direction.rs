//! Directions: w is 0, so only the linear part acts.

use super::{Coefficients, Kernel};
use crate::simd::Lanes;

#[derive(Clone, Copy)]
pub struct Direction;

impl Kernel<3, 3> for Direction {
    type Reduction = ();

    const COST: usize = 270;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, vector: [V; 3], (): &mut ()) -> [V; 3] {
        m.direction(vector)
    }
}
