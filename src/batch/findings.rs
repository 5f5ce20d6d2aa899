//! Whether the type of some points can hold them once they have moved.

use crate::finding::sample_of;
use crate::format::Quantity::Position;
use crate::layout::{Stream, Streams};
use crate::transform::{FAR, Matrix, coarse_results, distance_of};
use crate::{Finding, Float, Source, Transform};

/// So many points show how large a cloud is.
const SAMPLE: usize = 64;

impl Transform {
    /// Says if these points land so far from the origin that results of `f32` would lose their detail, as on a
    /// map. [`apply_mixed`](crate::Batch::apply_mixed) can write them as `f64`. It reads a few points at most.
    ///
    /// ```
    /// let to_map = affinery::Transform::translation([500_000.0, 5_400_000.0, 0.0]);
    /// assert_eq!(to_map.findings_for_f32(&[[1.2_f32, 3.4, 0.0]]).len(), 1);
    /// assert!(to_map.inverse()?.findings_for_f32(&[[500_001.2_f64, 5_400_003.4, 0.0]]).is_empty());
    /// # Ok::<(), affinery::Error>(())
    /// ```
    #[inline]
    #[must_use]
    pub fn findings_for_f32<T: Float>(self, points: impl Source<T, 3>) -> Vec<Finding> {
        precision_findings(&self.matrix(), points)
    }

    /// Whether `findings_for_f32` has anything to say of any points. It spares a binding's small calls the rest.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub fn may_be_coarse_in_f32(&self) -> bool {
        distance_of(&self.matrix()) >= FAR
    }
}

/// A source that every call refuses gives none.
#[inline]
pub fn precision_findings<T: Float>(matrix: &Matrix, points: impl Source<T, 3>) -> Vec<Finding> {
    let Ok(points) = Stream::to_nowhere(Position, points) else {
        return Vec::new();
    };
    let sample = sample_of(points.len(), SAMPLE).map(|index| points.get(index));
    coarse_results(matrix, sample).map_or_else(Vec::new, |finding| vec![finding])
}
