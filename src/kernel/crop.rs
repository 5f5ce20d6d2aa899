//! Whether points lie in a box.

use crate::Bounds;
use crate::simd::Lanes;

/// A box with its faces, or with `invert` all the rest of space. A point with a NaN is in neither.
#[derive(Clone, Copy, Debug)]
pub struct Region<T> {
    pub bounds: Bounds<T>,
    pub invert: bool,
}

/// A bit for each point that lies in the region.
#[inline(always)]
pub fn contains<V: Lanes>(isa: V::Isa, region: &Region<V::Float>, [x, y, z]: [V; 3]) -> u32 {
    let inside =
        between(isa, region, 0, x) & between(isa, region, 1, y) & between(isa, region, 2, z);
    V::bits(if region.invert { !(inside | x.unordered(y) | z.unordered(z)) } else { inside })
}

#[inline(always)]
fn between<V: Lanes>(isa: V::Isa, region: &Region<V::Float>, axis: usize, value: V) -> V::Mask {
    let Bounds { min, max } = &region.bounds;
    V::splat(isa, min[axis]).le(value) & value.le(V::splat(isa, max[axis]))
}
