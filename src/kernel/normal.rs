//! Normals: through the cofactor matrix, back to unit length.

use super::unit::unit_direction;
use super::{Coefficients, Kernel, MatrixKind};
use crate::simd::Lanes;

#[derive(Clone, Copy)]
pub struct Normal;

impl Kernel<3, 3> for Normal {
    type Reduction = ();

    const COST: usize = 760;
    const MATRIX: MatrixKind = MatrixKind::Normal;
    const BRANCHES: bool = true;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, normal: [V; 3], (): &mut ()) -> [V; 3] {
        unit_direction(m, normal)
    }
}
