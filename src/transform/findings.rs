//! What looks wrong about a matrix, or about the precision of the points that it moves.

use super::{Matrix, Transform, dot};
use crate::finding::Short;
use crate::{Finding, FindingKind};

/// In pixels. The principal point of a pose is 0, and no image is as small as this.
const LEAST_CENTRE: f64 = 8.0;

/// From here on, the steps between `f32` numbers are four thousandths of a unit or more.
pub const FAR: f64 = 32_768.0;

/// A translation that is this many times as large as the points costs them 8 of their 24 bits. Without this
/// test, a room that is measured in millimetres would count as far.
const MOST_OUTWEIGHED: f64 = 256.0;

impl Transform {
    /// Says if the upper three rows look like a camera's projection, `K [R | t]`. Ask this of a 3×4 matrix
    /// that comes from a calibration file. A transform does not divide by the depth, and a
    /// [`Camera`](crate::Camera) does.
    ///
    /// ```
    /// let rows = [[700.0, 0.0, 600.0, 45.0], [0.0, 700.0, 180.0, 0.0], [0.0, 0.0, 1.0, 0.0]];
    /// let findings = affinery::Transform::from_rows_3x4(rows).findings();
    /// assert_eq!(findings[0].kind, affinery::FindingKind::ProjectionAsPose);
    /// ```
    #[must_use]
    pub fn findings(self) -> Vec<Finding> {
        let [right, down, forward] = self.linear();
        let square = dot(forward, forward);
        let [cx, cy] = [right, down].map(|row| dot(row, forward) / square);
        if cx < LEAST_CENTRE || cy < LEAST_CENTRE {
            return Vec::new();
        }
        let [fx, fy] = [(right, cx), (down, cy)].map(|(row, centre)| {
            let across: [f64; 3] = std::array::from_fn(|axis| row[axis] - centre * forward[axis]);
            (dot(across, across) / square).sqrt()
        });
        let is_camera = (2.0 * LEAST_CENTRE..=100.0 * cx.min(cy)).contains(&fx)
            && (fx / 2.0..=2.0 * fx).contains(&fy);
        Vec::from_iter((is_camera && self.is_affine()).then(|| {
            FindingKind::ProjectionAsPose.says(format!(
                "this 3x4 looks like a camera's projection, with a focal length of {fx:.0} and the \
                 principal point ({cx:.0}, {cy:.0}). As a pose it does not divide by the depth, and \
                 keeps the points behind the camera"
            ))
        }))
    }
}

/// Says if `f32` is too coarse for the points that an affine matrix moves. They are read only if its
/// translation is large.
#[inline]
pub fn coarse_results(matrix: &Matrix, points: impl Iterator<Item = [f64; 3]>) -> Option<Finding> {
    let distance = distance_of(matrix);
    if distance < FAR || matrix[3] != [0.0, 0.0, 0.0, 1.0] {
        return None;
    }
    let turned = |point| [0, 1, 2].map(|row| dot([0, 1, 2].map(|at| matrix[row][at]), point).abs());
    let reach = points.flat_map(turned).filter(|part| part.is_finite()).reduce(f64::max)?;
    (distance > MOST_OUTWEIGHED * reach).then(|| coarse_at(distance))
}

/// The largest part of the translation.
#[inline]
pub fn distance_of(matrix: &Matrix) -> f64 {
    matrix[0][3].abs().max(matrix[1][3].abs()).max(matrix[2][3].abs())
}

/// The finding for results of `f32` at this distance from the origin.
#[cold]
pub fn coarse_at(distance: f64) -> Finding {
    FindingKind::CoarseResults.says(format!(
        "the points land {distance:.0} from the origin, where the steps between float32 numbers are \
         {}, so they lose all finer detail. Move them into a local frame, or store the results as \
         float64",
        Short(f32_step(distance))
    ))
}

/// The distance from the `f32` that is nearest to a number to the next larger one.
pub fn f32_step(number: f64) -> f64 {
    let nearest = number.abs() as f32;
    (nearest.next_up() - nearest).into()
}
