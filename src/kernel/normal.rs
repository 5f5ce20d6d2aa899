//! Normals: through the cofactor matrix, back to unit length.

use super::unit::unit_direction;
use super::{Coefficients, Kernel, MatrixKind};
use crate::arithmetic::Arithmetic;
use crate::simd::Lanes;

#[derive(Clone, Copy)]
pub struct Normal<A>(pub A);

impl<A: Arithmetic> Kernel<3, 3> for Normal<A> {
    type Reduction = ();

    const COST: usize = 760;
    const IS_FUSED: bool = A::IS_FUSED;
    const MATRIX: MatrixKind = MatrixKind::Normal;
    const BRANCHES: bool = true;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, normal: [V; 3], (): &mut ()) -> [V; 3] {
        unit_direction(self.0, m, normal)
    }
}
