//! Products of vectors that have a vertex in each lane.

use crate::simd::Lanes;

#[inline(always)]
pub fn dot<V: Lanes, const N: usize>(a: [V; N], b: [V; N]) -> V {
    let mut sum = a[0] * b[0];
    for part in 1..N {
        sum = sum + a[part] * b[part];
    }
    sum
}

#[inline(always)]
pub fn cross<V: Lanes>([a, b, c]: [V; 3], [x, y, z]: [V; 3]) -> [V; 3] {
    [b * z - c * y, c * x - a * z, a * y - b * x]
}

#[inline(always)]
pub fn times<V: Lanes, const N: usize>(factor: V, mut vector: [V; N]) -> [V; N] {
    for part in 0..N {
        vector[part] = factor * vector[part];
    }
    vector
}

#[inline(always)]
pub fn magnitude<V: Lanes>(value: V, zero: V) -> V {
    V::select(value.lt(zero), zero - value, value)
}
