//! Dual quaternion skinning, after Kavan and others (2008), with a vertex in each lane.
//!
//! A quaternion is x, y, z and w. It stands for the same rotation as its negative, so each joint gets the sign that is
//! nearer to the vertex's heaviest joint. The blend then takes the shorter way round.

use super::vector::{cross, dot, magnitude, times};
use crate::real::Real;
use crate::simd::{Lanes, for_each_component};

/// What a first pass over the joints of a block finds.
pub struct Heaviest<V> {
    zero: V,
    /// The magnitude of its weight.
    size: V,
    pub real: [V; 4],
}

impl<V: Lanes> Heaviest<V> {
    #[inline(always)]
    pub fn new(isa: V::Isa, weight: V, real: [V; 4]) -> Self {
        let zero = V::splat(isa, V::Float::default());
        Self { zero, size: magnitude(weight, zero), real }
    }

    /// Among equal weights, the first counts as the heaviest.
    #[inline(always)]
    pub fn consider(&mut self, weight: V, real: [V; 4]) {
        let size = magnitude(weight, self.zero);
        let is_heavier = self.size.lt(size);
        self.size = V::select(is_heavier, size, self.size);
        for_each_component!(
            part < 4,
            self.real[part] = V::select(is_heavier, real[part], self.real[part])
        );
    }

    /// A joint's share, negated where its rotation points away from this one's.
    #[inline(always)]
    pub fn signed(&self, share: V, real: [V; 4]) -> V {
        V::select(dot(real, self.real).lt(self.zero), self.zero - share, share)
    }
}

/// The factor that makes weights with this sum add up to 1, and the scale to begin the blend with. Where the sum is 0,
/// they are 0 and 1, so the vertex stays as it is.
#[inline(always)]
pub fn normalizer_and_first_scale<V: Lanes>(isa: V::Isa, sum: V) -> (V, V) {
    let (zero, one) = (V::splat(isa, V::Float::default()), V::splat(isa, V::Float::nearest(1.0)));
    let is_weightless = sum.le(zero) & zero.le(sum);
    (V::select(is_weightless, zero, one / sum), V::select(is_weightless, one, zero))
}

#[inline(always)]
pub fn add_weighted<V: Lanes>(sum: &mut [V; 4], share: V, quaternion: [V; 4]) {
    for_each_component!(part < 4, sum[part] = sum[part] + share * quaternion[part]);
}

/// The three upper rows of the matrix that scales, turns and moves as a blend does. That need not have unit length,
/// since each entry is a product of two of its parts, over the square of that length.
#[inline(always)]
pub fn matrix<V: Lanes>(isa: V::Isa, real: [V; 4], dual: [V; 4], scale: V) -> [[V; 4]; 3] {
    let ([x, y, z, w], [a, b, c, d]) = (real, dual);
    let (zero, square) = (V::splat(isa, V::Float::default()), dot(real, real));
    let factor = V::select(square.le(zero), zero, V::splat(isa, V::Float::nearest(2.0)) / square);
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
