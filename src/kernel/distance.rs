//! The range filter: a test of each point's distance from the origin, before it moves.

use super::{Affine, Coefficients, Kernel};
use crate::arithmetic::Unfused;
use crate::real::Real;
use crate::simd::Lanes;

/// Moves points as [`Affine`] does. It has the least and the greatest squared distance. A point outside those gets a NaN for its x,
/// and so lies in no [`Region`](super::Region).
#[derive(Clone, Copy, Debug)]
pub struct InRange(pub [f64; 2]);

impl InRange {
    pub const ANY: Self = Self([0.0, f64::INFINITY]);

    /// The range of just those squares whose root in `T` is from `near` to `far`, each rounded to `T`.
    pub fn of<T: Real>(near: f64, far: f64) -> Self {
        let step = |value: T, is_up: bool| match (value.into(), size_of::<T>() == size_of::<f32>())
        {
            (value, true) => T::nearest(
                if is_up { (value as f32).next_up() } else { (value as f32).next_down() }.into(),
            ),
            (value, false) => T::nearest(if is_up { value.next_up() } else { value.next_down() }),
        };
        // From the square of an end, a few steps reach the last number on its side.
        let last = |end: T, outwards: bool| {
            let holds =
                |square: T| if outwards { square.root() <= end } else { square.root() >= end };
            let mut square = end * end;
            while !holds(square) {
                square = step(square, !outwards);
            }
            while step(square, outwards) != square && holds(step(square, outwards)) {
                square = step(square, outwards);
            }
            square.into()
        };
        // However small it is, a `near` above 0 must not be rounded to 0.
        let near = if near > 0.0 { near.max(T::from_low_byte(1).into()) } else { 0.0 };
        Self([last(T::nearest(near), false), last(T::nearest(far), true)])
    }
}

impl Kernel<3, 3> for InRange {
    type Reduction = ();

    const COST: usize = Affine::<Unfused>::COST + 100;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, point @ [x, y, z]: [V; 3], (): &mut ()) -> [V; 3] {
        let ([least, most], square) = (self.0, x * x + y * y + z * z);
        let [x, y, z] = Affine(Unfused).step(m, point, &mut ());
        [x.nan_where(m.isa, square.lt(m.splat(least)) | m.splat(most).lt(square)), y, z]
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
