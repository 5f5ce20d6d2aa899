//! What looks wrong about a calibration, or about a depth image and its scale.

use super::camera::Model;
use super::{Camera, Depth};
use crate::finding::{Short, sample_of};
use crate::kernel::Intrinsics;
use crate::transform::{coarse_at, coarse_results, distance_of};
use crate::{Finding, FindingKind, Float};

/// Even the strongest barrel distortion of a sound calibration leaves more of the image.
const LEAST_COVERAGE: f64 = 0.75;

/// The tangent of 86°. No pinhole camera sees so far from its axis.
const WIDEST_VIEW: f64 = 16.0;

/// The tangent of 63°. A part of an image that reaches further would come from a lens of over 126°.
const WIDEST_CROP: f64 = 2.0;

/// So many pixels show the depths of an image, even if only a twentieth of them have one.
const SAMPLE: usize = 256;

/// 100 km in metres, or 100 m in millimetres. Few depth images have their median beyond the second.
const LARGEST_DEPTH: f64 = 1e5;

/// No depth image counts in steps of 100 m, or of 100 mm.
const LARGEST_STEP: f64 = 100.0;

/// At this distance, counted in steps of the depth image, neighbouring `f32` numbers are over two steps apart.
const MOST_DEPTH_STEPS: f64 = (1 << 25) as f64;

impl Camera {
    /// Says if the intrinsics do not suit the size of the image, if the distortion turns back in much of it, or
    /// if a rectified image's projection was given distortion.
    ///
    /// ```
    /// let matrix = [[1500.0, 0.0, 960.0], [0.0, 1500.0, 720.0], [0.0, 0.0, 1.0]];
    /// assert!(affinery::Camera::new(matrix, [1920, 1440])?.findings().is_empty());
    /// assert_eq!(affinery::Camera::new(matrix, [256, 192])?.findings().len(), 1);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    #[must_use]
    pub fn findings(&self) -> Vec<Finding> {
        // The coverage of an image means nothing if the intrinsics are not its own.
        let fit = self.unsuited_intrinsics().or_else(|| self.low_coverage());
        fit.into_iter().chain(self.distorted_twice()).collect()
    }

    /// Says if the `scale` for [`unproject`](Self::unproject) looks like its reciprocal, or if points of `T`
    /// would lose the detail of these depths because the camera is far from the origin. It reads a few pixels.
    ///
    /// ```
    /// let camera = affinery::Camera::new([[2.0, 0.0, 1.0], [0.0, 2.0, 0.0], [0.0, 0.0, 1.0]], [3, 1])?;
    /// assert_eq!(camera.findings_for::<f32, u16>(&[2000; 3], 1000.0).len(), 1);
    /// assert!(camera.findings_for::<f32, u16>(&[2000; 3], 0.001).is_empty());
    /// # Ok::<(), affinery::Error>(())
    /// ```
    #[must_use]
    pub fn findings_for<T: Float, D: Depth>(&self, depths: &[D], scale: f64) -> Vec<Finding> {
        let sample = || {
            let stored = sample_of(depths.len(), SAMPLE).map(|pixel| depths[pixel].into());
            stored.filter(|depth: &f64| *depth > 0.0 && depth.is_finite())
        };
        let (to_world, is_whole) = (self.to_world.matrix(), size_of::<D>() == size_of::<u16>());
        let coarse = if size_of::<T>() == size_of::<f64>() {
            None
        } else if is_whole {
            let distance = distance_of(&to_world);
            (distance > MOST_DEPTH_STEPS * scale).then(|| coarse_at(distance))
        } else {
            coarse_results(&to_world, sample().map(|depth| [0.0, 0.0, depth * scale]))
        };
        let inverted =
            if scale > 1.0 { inverted_scale(sample().collect(), scale, is_whole) } else { None };
        inverted.into_iter().chain(coarse).collect()
    }

    fn unsuited_intrinsics(&self) -> Option<Finding> {
        let Intrinsics { focal: focal @ [fx, _], centre: centre @ [cx, cy], .. } =
            self.optics.intrinsics;
        let size @ [width, height] = self.size.map(|side| side as f64);
        // The identity is how one asks for normalised coordinates.
        if (focal, centre) == ([1.0; 2], [0.0; 2]) || matches!(self.optics.model, Model::Panorama) {
            return None;
        }
        // Where the principal point lies, from 0 to 1 within the image; and the tangent to the farthest edge.
        let shares = [0, 1].map(|axis| (centre[axis] + 0.5) / size[axis]);
        let [across, down] = [0, 1]
            .map(|axis| shares[axis].max(1.0 - shares[axis]) * size[axis] / focal[axis].abs());
        let (least, most) = (shares[0].min(shares[1]), shares[0].max(shares[1]));
        let is_central =
            |shares: [f64; 2], off: f64| shares.iter().all(|it| (it - 0.5).abs() < off);

        let advice = if across.min(down) > WIDEST_VIEW && cx.abs().max(cy.abs()) <= 1.0 {
            "They look normalised; multiply the first row of the matrix by the width, and the second by \
             the height"
        } else if [cx, cy].iter().all(|part| (0.3..0.7).contains(part)) && most < 0.05 {
            "The principal point looks normalised; multiply it by the width and the height"
        } else if across.min(down) > WIDEST_VIEW && is_central(shares, 0.5) {
            "The focal length may be in millimetres; multiply it by the width of the image in pixels, \
             and divide it by the width of the sensor in millimetres"
        } else if is_central([cx / height, cy / width], 0.05) && least < 0.42 && most > 0.6 {
            "The width and the height seem to be swapped; give the size as (width, height), which is \
             the reverse of an array's shape"
        } else if least > 0.85
            || most > 2.0
            || least < -1.0
            || most < 0.3 && cx.min(cy) > 8.0 && across.hypot(down) > WIDEST_CROP
        {
            "Unless the image is a crop, they are for another resolution; multiply the first row of the \
             matrix by this width over the calibrated width, and the second row likewise for the height"
        } else {
            return None;
        };
        Some(FindingKind::Intrinsics.says(format!(
            "the intrinsics, with the focal length {} and the principal point ({cx:.1}, {cy:.1}), do not \
             suit an image of {width} x {height} pixels. {advice}",
            Short(fx)
        )))
    }

    fn low_coverage(&self) -> Option<Finding> {
        let share = self.coverage();
        let advice = match self.optics.model {
            Model::Fisheye(_) => {
                "Check that the four coefficients are those of a fisheye, and not k1, k2, p1 and p2 of a pinhole"
            }
            _ => {
                "Check the order of the coefficients; if they come from CALIB_RATIONAL_MODEL, calibrate again without that flag"
            }
        };
        (share < LEAST_COVERAGE).then(|| {
            FindingKind::Distortion.says(format!(
                "the distortion turns back so near the axis that only {:.0}% of the field of view gets \
                 pixels. {advice}",
                100.0 * share
            ))
        })
    }

    /// The projection of a rectified image holds no rotation, only the baseline of a stereo pair.
    fn distorted_twice(&self) -> Option<Finding> {
        let has_distortion = match self.optics.model {
            Model::Fisheye(lens) => lens.terms != [0.0; 4],
            model => matches!(model, Model::Distorted(_)),
        };
        let rows = self.extrinsics.filter(|_| has_distortion)?.matrix();
        (0..3).all(|axis| rows[axis][axis] > 1.0 - 1e-12).then(|| {
            FindingKind::Distortion.says(
                "this 3x4 projection has no rotation, like the P of a ROS CameraInfo or of KITTI, which is \
                 for the rectified image. The distortion belongs to the 3x3 intrinsics K and the raw image. \
                 For the rectified image, leave the distortion out; for the raw one, give K in place of P",
            )
        })
    }
}

fn inverted_scale(mut depths: Vec<f64>, scale: f64, is_whole: bool) -> Option<Finding> {
    depths.sort_by(f64::total_cmp);
    let median = *depths.get(depths.len() / 2)?;
    (median * scale > LARGEST_DEPTH || is_whole && scale >= LARGEST_STEP).then(|| {
        FindingKind::DepthScale.says(format!(
            "with a scale of {scale}, a typical value of {} in this image becomes a depth of {}. The \
             scale multiplies here, while the depth_scale of Open3D divides; give {} as the scale",
            Short(median),
            Short(median * scale),
            1.0 / scale
        ))
    })
}
