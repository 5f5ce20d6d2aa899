//! The reference for boxes, distances and images.

use super::{Formulas, Reference, Rounded};
use crate::Float;
use crate::arithmetic::Unfused;
use crate::kernel::{CropBox, ImageArea, InRange, Region, Unchanged};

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

impl Reference<3, 3> for InRange {
    #[inline]
    fn vertex<T: Float>(self, m: &Rounded<T>, point: [T; 3], (): &mut ()) -> [T; 3] {
        let ([x, y, z, _], [least, most]) = (Unfused.times_point(m, point), self.0);
        let square: f64 = Unfused.squared_length(point).into();
        [if square < least || square > most { T::nearest(f64::NAN) } else { x }, y, z]
    }
}

impl Reference<3, 3> for Unchanged {
    #[inline]
    fn vertex<T: Float>(self, _: &Rounded<T>, input: [T; 3], (): &mut ()) -> [T; 3] {
        input
    }
}
