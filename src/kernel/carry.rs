//! A fourth number, such as an intensity, that rides along with its bits unchanged.

use super::{Accumulator, Coefficients, Kernel};
use crate::simd::Lanes;

/// Runs `K` on the first three components.
#[derive(Clone, Copy)]
pub struct Carrying<K>(pub K);

impl<K: Kernel<3, 3>> Kernel<4, 4> for Carrying<K> {
    type Reduction = K::Reduction;

    const COST: usize = K::COST;
    const IS_FUSED: bool = K::IS_FUSED;

    #[inline(always)]
    fn step<V: Lanes>(
        self,
        m: &Coefficients<V>,
        [x, y, z, carried]: [V; 4],
        accumulator: &mut Accumulator<K::Reduction, V>,
    ) -> [V; 4] {
        let [x, y, z] = self.0.step(m, [x, y, z], accumulator);
        [x, y, z, carried]
    }
}
