//! The reference for crops.

use crate::Float;
use crate::kernel::crop::Region;

#[inline]
pub fn contains<T: Float>(Region { bounds, invert }: &Region<T>, point: [T; 3]) -> bool {
    let is_inside = (0..3).all(|axis| (bounds.min[axis]..=bounds.max[axis]).contains(&point[axis]));
    is_inside != *invert && !point.iter().any(|&part| part.into().is_nan())
}
