//! The range filter: a test of each point's distance from the origin, before it moves.

use super::{Affine, Coefficients, Kernel};
use crate::arithmetic::Unfused;
use crate::simd::Lanes;

/// Moves points as [`Affine`] does. If it has a least and a greatest distance, a point outside those gets a NaN for its x,
/// and so lies in no [`Region`](super::Region).
#[derive(Clone, Copy, Debug)]
pub struct InRange(pub Option<[f64; 2]>);

impl Kernel<3, 3> for InRange {
    type Reduction = ();

    const COST: usize = Affine::<Unfused>::COST;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, point @ [x, y, z]: [V; 3], (): &mut ()) -> [V; 3] {
        let mut moved = Affine(Unfused).step(m, point, &mut ());
        if let Some([near, far]) = self.0 {
            let distance = (x * x + y * y + z * z).sqrt();
            moved[0] =
                moved[0].nan_where(m.isa, distance.lt(m.splat(near)) | m.splat(far).lt(distance));
        }
        moved
    }
}

/// Leaves its input as it is, for a filter of results that are already stored.
#[derive(Clone, Copy)]
pub struct Unchanged;

impl Kernel<3, 3> for Unchanged {
    type Reduction = ();

    const COST: usize = 0;

    #[inline(always)]
    fn step<V: Lanes>(self, _: &Coefficients<V>, input: [V; 3], (): &mut ()) -> [V; 3] {
        input
    }
}
