//! Whether points lie in a box, or pixels in an image.

use crate::simd::Lanes;
use crate::{Bounds, Float};

/// A part of space. A point with a NaN is in none.
pub trait Region: Copy + Sync {
    type Float: Float;

    /// It must be `#[inline(always)]`.
    fn holds<V: Lanes<Float = Self::Float>>(&self, isa: V::Isa, points: [V; 3]) -> V::Mask;
}

/// A box with its faces, or with `invert` all the rest of space.
#[derive(Clone, Copy, Debug)]
pub struct CropBox<T> {
    pub bounds: Bounds<T>,
    pub invert: bool,
}

impl<T: Float> Region for CropBox<T> {
    type Float = T;

    #[inline(always)]
    fn holds<V: Lanes<Float = T>>(&self, isa: V::Isa, [x, y, z]: [V; 3]) -> V::Mask {
        let inside = self.spans(isa, 0, x) & self.spans(isa, 1, y) & self.spans(isa, 2, z);
        if self.invert { !(inside | x.unordered(y) | z.unordered(z)) } else { inside }
    }
}

impl<T: Float> CropBox<T> {
    #[inline(always)]
    fn spans<V: Lanes<Float = T>>(&self, isa: V::Isa, axis: usize, value: V) -> V::Mask {
        let Bounds { min, max } = &self.bounds;
        V::splat(isa, min[axis]).le(value) & value.le(V::splat(isa, max[axis]))
    }
}

/// The u and v from -0.5 up to, but not including, these two edges. The depth plays no part.
#[derive(Clone, Copy)]
pub struct ImageArea<T> {
    pub right: T,
    pub bottom: T,
}

impl<T: Float> Region for ImageArea<T> {
    type Float = T;

    #[inline(always)]
    fn holds<V: Lanes<Float = T>>(&self, isa: V::Isa, [u, v, _]: [V; 3]) -> V::Mask {
        // The minimum may be anything where one is NaN, but then another comparison fails.
        V::splat(isa, T::nearest(-0.5)).le(u.min(v))
            & u.lt(V::splat(isa, self.right))
            & v.lt(V::splat(isa, self.bottom))
    }
}
