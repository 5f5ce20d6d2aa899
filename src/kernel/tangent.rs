//! Tangents: a unit direction, and in w the side that the bitangent is on.

use super::rounding::divide;
use super::unit::{direction_and_length, with_zeros};
use super::{Coefficients, Kernel, MatrixKind, Undivided};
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
    const DIVIDES: bool = true;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, tangent: [V; 4], (): &mut ()) -> [V; 4] {
        self.end(self.begin(m, tangent, &mut ()))
    }

    #[inline(always)]
    fn begin<V: Lanes>(
        self,
        m: &Coefficients<V>,
        [x, y, z, w]: [V; 4],
        (): &mut (),
    ) -> Undivided<V, 4> {
        let ([x, y, z], length) = direction_and_length(self.0, m, [x, y, z]);
        ([x, y, z, m.rows[3][3] * w], length)
    }

    #[inline(always)]
    fn try_begin<V: Lanes>(
        self,
        m: &Coefficients<V>,
        [x, y, z, w]: [V; 4],
        (): &mut (),
    ) -> Option<Undivided<V, 4>> {
        let ([x, y, z], length) = with_zeros::<V, true>(self.0, m, [x, y, z]).ok()?;
        Some(([x, y, z, m.rows[3][3] * w], length))
    }

    #[inline(always)]
    fn end<V: Lanes>(self, ([x, y, z, w], length): Undivided<V, 4>) -> [V; 4] {
        let [x, y, z] = divide(self.0, [x, y, z], length);
        [x, y, z, w]
    }
}
