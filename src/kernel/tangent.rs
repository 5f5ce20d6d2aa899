//! Tangents: a unit direction, and in w the side that the bitangent is on.

use super::unit::unit_direction;
use super::{Coefficients, Kernel, MatrixKind};
use crate::arithmetic::Arithmetic;
use crate::simd::Lanes;

#[derive(Clone, Copy)]
pub struct Tangent<A>(pub A);

impl<A: Arithmetic> Kernel<4, 4> for Tangent<A> {
    type Reduction = ();

    const COST: usize = 830;
    const IS_FUSED: bool = A::IS_FUSED;
    const MATRIX: MatrixKind = MatrixKind::Tangent;
    const BRANCHES: bool = true;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, [x, y, z, w]: [V; 4], (): &mut ()) -> [V; 4] {
        let [x, y, z] = unit_direction(self.0, m, [x, y, z]);
        [x, y, z, m.rows[3][3] * w]
    }
}
