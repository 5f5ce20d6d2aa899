//! The box around the results of a point kernel.

use std::array::from_fn;

use super::{Coefficients, Kernel, Reduction};
use crate::Float;
use crate::real::Real;
use crate::simd::{Lanes, for_each_component};

/// The smallest axis-aligned box around some points, from [`Batch::bounds`](crate::Batch::bounds).
///
/// A side at zero is always +0, so the box does not depend on the order of the points.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Bounds<T = f32> {
    /// The least x, y and z.
    pub min: [T; 3],
    /// The greatest x, y and z.
    pub max: [T; 3],
}

impl Bounds<f64> {
    /// The box in the precision that its sides came from, unless it is empty.
    #[inline(always)]
    pub(crate) fn settle<T: Float>(self) -> Option<Bounds<T>> {
        let rounded =
            |[x, y, z]: [f64; 3]| [T::nearest(x + 0.0), T::nearest(y + 0.0), T::nearest(z + 0.0)];
        let (min, max) = (rounded(self.min), rounded(self.max));
        (self.min[0] <= self.max[0]).then_some(Bounds { min, max })
    }
}

/// Runs `K`, and bounds those of its results that hold no NaN.
#[derive(Clone, Copy)]
pub struct Bounded<K>(pub K);

impl<K: Kernel<3, 3, Reduction = ()>> Kernel<3, 3> for Bounded<K> {
    type Reduction = Bounds<f64>;

    const COST: usize = K::COST + 170;
    const IS_FUSED: bool = K::IS_FUSED;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, input: [V; 3], bounds: &mut Bounds<V>) -> [V; 3] {
        let point = self.0.step(m, input, &mut ());
        let [x, y, z] = point;
        let (mut low, mut high) = (point, point);
        // The sum also catches opposite infinities, but saves a comparison.
        if V::any(x.unordered(y + z)) {
            super::rarely();
            let unusable = x.unordered(y) | z.unordered(z);
            for_each_component!(axis < 3, {
                low[axis] = V::select(unusable, bounds.min[axis], point[axis]);
                high[axis] = V::select(unusable, bounds.max[axis], point[axis]);
            });
        }
        for_each_component!(axis < 3, {
            bounds.min[axis] = bounds.min[axis].min(low[axis]);
            bounds.max[axis] = bounds.max[axis].max(high[axis]);
        });
        point
    }
}

impl Reduction for Bounds<f64> {
    type Accumulator<V: Lanes> = Bounds<V>;

    const EMPTY: Self = Self { min: [f64::INFINITY; 3], max: [f64::NEG_INFINITY; 3] };

    #[inline(always)]
    fn start<V: Lanes>(isa: V::Isa) -> Bounds<V> {
        Bounds {
            min: [V::splat(isa, V::Float::nearest(f64::INFINITY)); 3],
            max: [V::splat(isa, V::Float::nearest(f64::NEG_INFINITY)); 3],
        }
    }

    #[inline(always)]
    fn finish<V: Lanes>(accumulator: Bounds<V>) -> Self {
        let Bounds { min: [a, b, c], max: [d, e, f] } = accumulator;
        Self {
            min: [extreme(a, lesser), extreme(b, lesser), extreme(c, lesser)],
            max: [extreme(d, greater), extreme(e, greater), extreme(f, greater)],
        }
    }

    #[inline]
    fn merge(self, other: Self) -> Self {
        Self {
            min: from_fn(|axis| lesser(self.min[axis], other.min[axis])),
            max: from_fn(|axis| greater(self.max[axis], other.max[axis])),
        }
    }
}

/// The lane that `pick` prefers to all others. It halves the lanes again and again, which is compiled to vectors.
#[inline(always)]
fn extreme<V: Lanes>(vector: V, pick: impl Fn(V::Float, V::Float) -> V::Float) -> f64 {
    let (mut lanes, mut len) = (vector.to_array(), V::WIDTH);
    while len > 1 {
        len /= 2;
        for lane in 0..len {
            lanes[lane] = pick(lanes[lane], lanes[lane + len]);
        }
    }
    lanes[0].into()
}

// One instruction each, where `f64::min` and `f64::max` spend four on a NaN that cannot be here.
#[inline(always)]
fn lesser<T: PartialOrd>(a: T, b: T) -> T {
    if a < b { a } else { b }
}

#[inline(always)]
fn greater<T: PartialOrd>(a: T, b: T) -> T {
    if a > b { a } else { b }
}
