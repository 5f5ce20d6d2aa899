//! What looks wrong about bound matrices: their weights, or the precision of their results.

use super::{BoundMatrices, MatrixSource};
use crate::batch::precision_findings;
use crate::finding::{Short, sample_of};
use crate::real::convert;
use crate::simd::AlignedMatrix;
use crate::transform::{Matrix, distance_of};
use crate::{Finding, FindingKind, Float, Source};

/// The weights of so many vertices are added up, or of one in [`SPARSEST`] if those are more. That takes about
/// a fiftieth of the time of skinning a large mesh.
const LEAST_SAMPLE: usize = 32;
const SPARSEST: usize = 256;

/// Three weights that were printed with two decimals miss 1 by a little less than this.
const PRINTED_ROUNDING: f64 = 0.0101;

/// A sum that misses 1 by more than floats round also counts if it moves its vertex by more than this. It is
/// above what weights of 8 bits do to a character that is measured in centimetres.
const MOST_DISPLACEMENT: f64 = 2.0;
const FLOAT_ROUNDING: f64 = 1e-5;

impl<W: MatrixSource> BoundMatrices<W> {
    /// Says if skin weights do not add up to 1, or if stamps seem to lack their unit, their origin or enough
    /// digits. It reads a sample of them, so it can miss a few odd vertices. Stamps
    /// [in the records](crate::Stamps::in_records) are not read; ask with [`Stamps::field`](crate::Stamps::field).
    ///
    /// ```
    /// use affinery::{FindingKind, Palette, Transform};
    ///
    /// let palette = Palette::<f32>::new(&[Transform::IDENTITY; 2])?;
    /// assert_eq!(palette.skin(&[[0_u8, 1]], &[[0.5_f32, 0.48]])?.findings()[0].kind, FindingKind::WeightSum);
    /// assert!(palette.skin(&[[0_u8, 1]], &[[128_u8, 127]])?.findings().is_empty());
    /// # Ok::<(), affinery::Error>(())
    /// ```
    #[must_use]
    pub fn findings(&self) -> Vec<Finding> {
        self.0.findings()
    }

    /// As [`Transform::findings_for_f32`](crate::Transform::findings_for_f32), judged by a few of the matrices.
    #[must_use]
    pub fn findings_for_f32<T: Float>(&self, points: impl Source<T, 3>) -> Vec<Finding> {
        precision_findings(&self.0.farthest_matrix(), points)
    }
}

/// Among the first, the middle and the last matrix, the one with the largest translation.
pub fn farthest<T: Float>(matrices: &[AlignedMatrix<T>]) -> Matrix {
    let places = [0, matrices.len() / 2, matrices.len().wrapping_sub(1)];
    let sample = places.into_iter().filter_map(|at| Some(matrices.get(at)?.0.map(convert)));
    sample.max_by(|a, b| distance_of(a).total_cmp(&distance_of(b))).unwrap_or_default()
}

/// For `count` vertices, each with a `sum` that its type may have rounded by up to `rounding`.
pub fn weight_findings(
    count: usize,
    sum: &dyn Fn(usize) -> f64,
    rounding: f64,
    farthest: &Matrix,
) -> Vec<Finding> {
    let harmless = (MOST_DISPLACEMENT / distance_of(farthest)).max(FLOAT_ROUNDING);
    let tolerance = rounding.max(PRINTED_ROUNDING).min(harmless);
    let mut sample = sample_of(count, LEAST_SAMPLE.max(count / SPARSEST));
    let Some(vertex) = sample.find(|&vertex| (sum(vertex) - 1.0).abs() > tolerance) else {
        return Vec::new();
    };
    let sum = sum(vertex);
    let is_near = |whole: f64| (sum / whole - 1.0).abs() < 0.02;
    let advice = if sum == 0.0 {
        "If the vertex has no joint, give it one whose matrix is the identity, with a weight of 1. With \
         the option `normalize`, `skin` leaves such a vertex as it is"
    } else if is_near(255.0) || is_near(65_535.0) {
        "They look like fractions of 8 or 16 bits that were converted to another type; pass them as \
         uint8 or uint16, or divide each vertex's weights by their sum, as `skin` does with the option \
         `normalize`"
    } else if is_near(1.0 / 255.0) || is_near(1.0 / 257.0) || is_near(1.0 / 65_535.0) {
        "A whole weight is 255 in uint8 and 65535 in uint16; convert them to floats, and divide each \
         vertex's weights by their sum, as `skin` does with the option `normalize`"
    } else {
        "If the mesh has more joints for each vertex, such as glTF's WEIGHTS_1, pass those too; \
         otherwise divide each vertex's weights by their sum, as floats. `skin` does that with the \
         option `normalize`"
    };
    // Three digits would show 0.9996 as 1.
    let shown = if is_near(1.0) {
        format!("{}", (sum * 1e6).round() / 1e6)
    } else {
        Short(sum).to_string()
    };
    vec![FindingKind::WeightSum.says(format!(
        "the weights of vertex {vertex} do not add up to 1, but to {shown}, which multiplies its \
         position by that. {advice}"
    ))]
}
