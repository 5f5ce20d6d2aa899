//! Dual quaternion skinning, after Kavan, Collins, Žára and O'Sullivan (2008), with a vertex in each lane.
//!
//! A quaternion is x, y, z and w. It stands for the same rotation as its negative, so each joint gets the sign that is
//! nearer to the vertex's heaviest joint. The blend then takes the shorter way round.

use super::vector::{cross, dot, magnitude, times};
use crate::real::Real;
use crate::simd::{Lanes, for_each_component};

/// What a first pass over the joints of a block finds.
pub struct Survey<V> {
    zero: V,
    sum_of_weights: V,
    /// The magnitude of the heaviest weight so far, and the rotation of its joint.
    heaviest: V,
    pivot: [V; 4],
}

impl<V: Lanes> Survey<V> {
    #[inline(always)]
    pub fn new(isa: V::Isa, weight: V, real: [V; 4]) -> Self {
        let zero = V::splat(isa, V::Float::default());
        Self { zero, sum_of_weights: weight, heaviest: magnitude(weight, zero), pivot: real }
    }

    /// Among equal weights, the first counts as the heaviest.
    #[inline(always)]
    pub fn add(&mut self, weight: V, real: [V; 4]) {
        let size = magnitude(weight, self.zero);
        let is_heavier = self.heaviest.lt(size);
        self.heaviest = V::select(is_heavier, size, self.heaviest);
        for_each_component!(
            part < 4,
            self.pivot[part] = V::select(is_heavier, real[part], self.pivot[part])
        );
        self.sum_of_weights = self.sum_of_weights + weight;
    }
}

/// The weighted sums of the second pass.
pub struct Blend<V: Lanes> {
    zero: V,
    one: V,
    pivot: [V; 4],
    /// Where the weights add up to 0, and the vertex stays as it is.
    is_weightless: V::Mask,
    /// The factor that makes the weights add up to 1.
    normalizer: V,
    real: [V; 4],
    dual: [V; 4],
    scale: V,
}

impl<V: Lanes> Blend<V> {
    #[inline(always)]
    pub fn new(isa: V::Isa, Survey { zero, sum_of_weights, pivot, .. }: Survey<V>) -> Self {
        let one = V::splat(isa, V::Float::nearest(1.0));
        let is_weightless = sum_of_weights.le(zero) & zero.le(sum_of_weights);
        let normalizer = V::select(is_weightless, zero, one / sum_of_weights);
        let (real, dual) = ([zero, zero, zero, zero], [zero, zero, zero, zero]);
        Self { zero, one, pivot, is_weightless, normalizer, real, dual, scale: zero }
    }

    /// Adds a joint's rotation, and returns its signed share for [`add_dual`](Self::add_dual).
    #[inline(always)]
    pub fn add_real(&mut self, weight: V, real: [V; 4]) -> V {
        let share = weight * self.normalizer;
        let signed = V::select(dot(real, self.pivot).lt(self.zero), self.zero - share, share);
        for_each_component!(part < 4, self.real[part] = self.real[part] + signed * real[part]);
        signed
    }

    #[inline(always)]
    pub fn add_dual(&mut self, signed_share: V, dual: [V; 4]) {
        for_each_component!(
            part < 4,
            self.dual[part] = self.dual[part] + signed_share * dual[part]
        );
    }

    #[inline(always)]
    pub fn add_scale(&mut self, weight: V, scale: V) {
        self.scale = self.scale + weight * self.normalizer * scale;
    }

    /// The three upper rows of the matrix that scales, turns and moves as the blend does. The sums need not have unit
    /// length, since each entry is a product of two of them, over the square of that length.
    #[inline(always)]
    pub fn matrix(self) -> [[V; 4]; 3] {
        let Self { zero, one, real: real @ [x, y, z, w], dual: [a, b, c, d], .. } = self;
        let square = dot(real, real);
        let factor = V::select(square.le(zero), zero, (one + one) / square);
        let scale = V::select(self.is_weightless, one, self.scale);
        let [i, j, k] = cross([x, y, z], [a, b, c]);
        let [u, v, t] = times(factor, [w * a - d * x + i, w * b - d * y + j, w * c - d * z + k]);
        let [sx, sy, sz] = times(factor * scale, [x, y, z]);
        let ([xx, xy, xz], [yy, yz, zz]) = ([sx * x, sx * y, sx * z], [sy * y, sy * z, sz * z]);
        let [wx, wy, wz] = times(w, [sx, sy, sz]);
        [
            [scale - (yy + zz), xy - wz, xz + wy, u],
            [xy + wz, scale - (xx + zz), yz - wx, v],
            [xz - wy, yz + wx, scale - (xx + yy), t],
        ]
    }
}
