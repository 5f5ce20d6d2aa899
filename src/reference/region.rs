//! The reference for boxes and images.

use crate::Float;
use crate::kernel::{CropBox, ImageArea, Region};

/// What a region must say of one point.
pub trait RegionReference: Region {
    fn holds_one(&self, point: [Self::Float; 3]) -> bool;
}

impl<T: Float> RegionReference for CropBox<T> {
    #[inline]
    fn holds_one(&self, point: [T; 3]) -> bool {
        let Self { bounds, invert } = self;
        let is_inside =
            (0..3).all(|axis| (bounds.min[axis]..=bounds.max[axis]).contains(&point[axis]));
        is_inside != *invert && !point.iter().any(|&part| part.into().is_nan())
    }
}

impl<T: Float> RegionReference for ImageArea<T> {
    #[inline]
    fn holds_one(&self, [u, v, _]: [T; 3]) -> bool {
        let first = T::nearest(-0.5);
        (first..self.right).contains(&u) && (first..self.bottom).contains(&v)
    }
}
