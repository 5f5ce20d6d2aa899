//! Tangents: a unit direction, and in w the side that the bitangent is on.

use super::unit::unit_direction;
use super::{Coefficients, Kernel, MatrixKind};
use crate::simd::Lanes;

#[derive(Clone, Copy)]
pub struct Tangent;

impl Kernel<4, 4> for Tangent {
    type Reduction = ();

    const COST: usize = 830;
    const MATRIX: MatrixKind = MatrixKind::Tangent;
    const BRANCHES: bool = true;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, [x, y, z, w]: [V; 4], (): &mut ()) -> [V; 4] {
        let [x, y, z] = unit_direction(m, [x, y, z]);
        [x, y, z, m.rows[3][3] * w]
    }
}
