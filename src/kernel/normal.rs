//! Normals: through the cofactor matrix, back to unit length.

use super::rounding::divide;
use super::unit::{direction_and_length, with_zeros};
use super::{Coefficients, Kernel, MatrixKind, Undivided};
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
    const DIVIDES: bool = true;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, normal: [V; 3], (): &mut ()) -> [V; 3] {
        self.end(self.begin(m, normal, &mut ()))
    }

    #[inline(always)]
    fn begin<V: Lanes>(self, m: &Coefficients<V>, normal: [V; 3], (): &mut ()) -> Undivided<V, 3> {
        direction_and_length(self.0, m, normal)
    }

    #[inline(always)]
    fn try_begin<V: Lanes>(
        self,
        m: &Coefficients<V>,
        normal: [V; 3],
        (): &mut (),
    ) -> Option<Undivided<V, 3>> {
        with_zeros::<V, true>(self.0, m, normal).ok()
    }

    #[inline(always)]
    fn end<V: Lanes>(self, (normal, length): Undivided<V, 3>) -> [V; 3] {
        divide(self.0, normal, length)
    }
}
