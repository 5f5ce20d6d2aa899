//! Homogeneous coordinates: the plain product, with no division.

use super::{Coefficients, Kernel};
use crate::simd::{Lanes, resize};

#[derive(Clone, Copy)]
pub struct Homogeneous;

impl<const I: usize> Kernel<I, 4> for Homogeneous {
    type Reduction = ();

    const COST: usize = 410;
    const BY_ROW: bool = true;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, input: [V; I], (): &mut ()) -> [V; 4] {
        [product(m, 0, input), product(m, 1, input), product(m, 2, input), product(m, 3, input)]
    }
}

#[inline(always)]
fn product<V: Lanes, const I: usize>(m: &Coefficients<V>, row: usize, input: [V; I]) -> V {
    let [x, y, z, w] = resize(input);
    if I == 3 { m.affine(row, [x, y, z]) } else { m.linear(row, [x, y, z]) + m.rows[row][3] * w }
}
