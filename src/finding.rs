//! Numbers that a call accepts, but that were most likely not meant.

use std::fmt;

/// A number that is most likely a mistake, such as stamps in nanoseconds that are taken for seconds.
///
/// No call looks for these by itself, and none changes its result because of one. Ask for them once, as when
/// a calibration is loaded or the first sweep arrives. Python and the command show them as warnings.
///
/// ```
/// use affinery::{FindingKind, Trajectory};
///
/// let path = Trajectory::from_velocity([20.0, 0.0, 0.0], [0.0, 0.0, 0.5])?;
/// let findings = path.sample::<f32, u32>(&[0, 50_000_000])?.findings();
/// assert_eq!(findings[0].kind, FindingKind::StampUnit);
/// eprintln!("warning: {}", findings[0]);
/// # Ok::<(), affinery::Error>(())
/// ```
///
/// | to check | call |
/// |---|---|
/// | a pose | [`Transform::findings`](crate::Transform::findings) |
/// | a calibration | [`Camera::findings`](crate::Camera::findings) |
/// | a depth image and its scale | [`Camera::findings_for`](crate::Camera::findings_for) |
/// | the times of poses | [`Trajectory::findings`](crate::Trajectory::findings), [`Trajectory::findings_for`](crate::Trajectory::findings_for) |
/// | stamps, or skin weights | [`BoundMatrices::findings`](crate::palette::BoundMatrices::findings) |
/// | whether `f32` can hold the moved points | [`Transform::findings_for_f32`](crate::Transform::findings_for_f32), [`BoundMatrices::findings_for_f32`](crate::palette::BoundMatrices::findings_for_f32) |
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Finding {
    /// What it is about.
    pub kind: FindingKind,
    /// What was seen, its likely cause, and what to do. It is one line.
    pub message: String,
}

/// What a [`Finding`] is about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FindingKind {
    /// A matrix that is used as a pose looks like a camera's projection.
    ProjectionAsPose,
    /// The focal length or the principal point does not suit the size of the image.
    Intrinsics,
    /// The distortion turns back within the image, or is applied to a rectified image.
    Distortion,
    /// The scale of a depth image looks like its reciprocal.
    DepthScale,
    /// The stamps seem to have another unit than the trajectory.
    StampUnit,
    /// The stamps seem to count from another moment than the trajectory.
    StampOrigin,
    /// The type of the stamps or of the times cannot resolve the motion.
    CoarseTimes,
    /// The points land so far from the origin that `f32` cannot hold their detail.
    CoarseResults,
    /// The skin weights of a vertex do not add up to 1.
    WeightSum,
}

impl FindingKind {
    #[cold]
    pub(crate) fn says(self, message: impl Into<String>) -> Finding {
        Finding { kind: self, message: message.into() }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

/// The places of about `wanted` items, spread evenly over `len`, with the first and the last among them.
pub fn sample_of(len: usize, wanted: usize) -> impl Iterator<Item = usize> {
    // An odd step does not keep to one column of an image whose width is even.
    let last = len.checked_sub(1);
    (0..last.unwrap_or(0)).step_by((len / wanted) | 1).chain(last)
}

/// Shows a number in a message, with three significant digits.
pub struct Short(pub f64);

impl fmt::Display for Short {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let rounded: f64 = format!("{:.2e}", self.0).parse().unwrap_or(self.0);
        if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
            write!(f, "{rounded}")
        } else {
            write!(f, "{rounded:e}")
        }
    }
}
