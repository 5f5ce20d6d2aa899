//! Homogeneous coordinates: the plain product, with no division.

use super::{Coefficients, Kernel};
use crate::arithmetic::Arithmetic;
use crate::simd::{Lanes, resize};

#[derive(Clone, Copy)]
pub struct Homogeneous<A>(pub A);

impl<A: Arithmetic, const I: usize> Kernel<I, 4> for Homogeneous<A> {
    type Reduction = ();

    const COST: usize = 410;
    const IS_FUSED: bool = A::IS_FUSED;
    const BY_ROW: bool = true;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, input: [V; I], (): &mut ()) -> [V; 4] {
        [self.row(m, 0, input), self.row(m, 1, input), self.row(m, 2, input), self.row(m, 3, input)]
    }
}

impl<A: Arithmetic> Homogeneous<A> {
    #[inline(always)]
    fn row<V: Lanes, const I: usize>(self, m: &Coefficients<V>, row: usize, input: [V; I]) -> V {
        let ([x, y, z, w], last) = (resize(input), m.rows[row][3]);
        m.linear_plus(self.0, row, [x, y, z], if I == 3 { last } else { last * w })
    }
}
