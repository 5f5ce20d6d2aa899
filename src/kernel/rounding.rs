//! The operations in which the arithmetics differ. The kernels are written over these.

use crate::arithmetic::Arithmetic;
use crate::real::Real;
use crate::simd::Lanes;

/// `sum + a * b`.
#[inline(always)]
pub fn add_product<A: Arithmetic, V: Lanes>(_: A, sum: V, a: V, b: V) -> V {
    if const { A::IS_FUSED } { a.mul_add(b, sum) } else { sum + a * b }
}

/// A divisor in the form that [`divide`] takes, which for fused arithmetic is its reciprocal.
#[inline(always)]
pub fn divisor<A: Arithmetic, V: Lanes>(_: A, isa: V::Isa, value: V) -> V {
    if const { A::IS_FUSED } { V::splat(isa, V::Float::nearest(1.0)) / value } else { value }
}

/// Each of three over one [`divisor`].
#[inline(always)]
pub fn divide<A: Arithmetic, V: Lanes>(_: A, [x, y, z]: [V; 3], divisor: V) -> [V; 3] {
    if const { A::IS_FUSED } {
        [x * divisor, y * divisor, z * divisor]
    } else {
        [x / divisor, y / divisor, z / divisor]
    }
}
