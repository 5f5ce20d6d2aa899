//! Clip space: homogeneous coordinates, and an outcode in the low bits of a fifth component.

use super::{Coefficients, Homogeneous, Kernel, Reduction};
use crate::arithmetic::Arithmetic;
use crate::outcode::{self, DepthRange};
use crate::real::Real;
use crate::simd::Lanes;

#[derive(Clone, Copy)]
pub struct Clip<A>(pub DepthRange, pub A);

impl<A: Arithmetic, const I: usize> Kernel<I, 5> for Clip<A> {
    type Reduction = outcode::Summary;

    const COST: usize = 960;
    const IS_FUSED: bool = A::IS_FUSED;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, input: [V; I], [and, or]: &mut [V; 2]) -> [V; 5] {
        let [x, y, z, w] = Homogeneous(self.1).step(m, input, &mut ());
        let zero = m.splat(0.0);
        let minus_w = zero - w;
        let near = match self.0 {
            DepthRange::ZeroToOne => zero,
            DepthRange::MinusOneToOne => minus_w,
        };
        // In the order of the bits: left, right, bottom, top, near, far and behind.
        let inside =
            [minus_w.le(x), x.le(w), minus_w.le(y), y.le(w), near.le(z), z.le(w), zero.lt(w)];
        let code = V::failures(m.isa, inside);
        (*and, *or) = (*and & code, *or | code);
        [x, y, z, w, code]
    }
}

#[inline(always)]
fn bits<V: Lanes>(isa: V::Isa, code: u8) -> V {
    V::splat(isa, V::Float::from_low_byte(code))
}

impl Reduction for outcode::Summary {
    type Accumulator<V: Lanes> = [V; 2];

    const EMPTY: Self = Self { and: outcode::ALL, or: 0 };

    #[inline(always)]
    fn start<V: Lanes>(isa: V::Isa) -> [V; 2] {
        [bits(isa, Self::EMPTY.and), bits(isa, Self::EMPTY.or)]
    }

    #[inline(always)]
    fn finish<V: Lanes>([and, or]: [V; 2]) -> Self {
        let (and, or) = (and.to_array(), or.to_array());
        let lanes =
            (0..V::WIDTH).map(|lane| Self { and: and[lane].low_byte(), or: or[lane].low_byte() });
        lanes.fold(Self::EMPTY, Self::merge)
    }

    #[inline]
    fn merge(self, other: Self) -> Self {
        Self { and: self.and & other.and, or: self.or | other.or }
    }
}
