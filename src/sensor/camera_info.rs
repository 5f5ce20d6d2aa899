//! A camera from the fields of ROS's `CameraInfo`.

use super::Camera;
use crate::Error;

/// The fields of a `sensor_msgs/CameraInfo`, of ROS 1 or 2. Begin with its `default`, which is all zeros as a new message is.
///
/// ```
/// use affinery::{Camera, sensor::CameraInfo};
///
/// let mut info = CameraInfo::default();
/// (info.width, info.height, info.binning) = (640, 480, [2, 2]);
/// info.k = [500.0, 0.0, 319.5, 0.0, 500.0, 239.5, 0.0, 0.0, 1.0];
/// (info.distortion_model, info.d) = ("plumb_bob", &[-0.1, 0.0, 0.0, 0.0, 0.0]);
///
/// let camera = Camera::from_camera_info(&info, false)?;
/// assert_eq!(camera.size(), [320, 240]);
/// assert_eq!(camera.project().apply_one([0.0_f32, 0.0, 1.0]), [159.5, 119.5, 1.0]);
/// # Ok::<(), affinery::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default)]
#[non_exhaustive]
pub struct CameraInfo<'a> {
    /// The width at which the camera was calibrated.
    pub width: usize,
    /// The height at which it was calibrated.
    pub height: usize,
    /// `plumb_bob`, `rational_polynomial`, or `equidistant` or `fisheye`. It may be empty if there is no distortion.
    pub distortion_model: &'a str,
    /// The coefficients of that model.
    pub d: &'a [f64],
    /// The intrinsics of the raw image, by rows.
    pub k: [f64; 9],
    /// The projection of the rectified image, by rows.
    pub p: [f64; 12],
    /// `binning_x` and `binning_y`. 0 stands for 1.
    pub binning: [usize; 2],
    /// `x_offset` and `y_offset` of the region of interest, in pixels of the calibrated size.
    pub roi_offset: [usize; 2],
    /// Its `width` and `height`. With zeros here and in the offset, it is the whole image.
    pub roi_size: [usize; 2],
}

impl Camera {
    /// The camera of the images that a driver publishes with this message, after its region of interest and its binning.
    /// [`CameraInfo`] has an example.
    ///
    /// The raw image has K and the distortion. The `rectified` one has P alone, as in ROS's `image_geometry`, and so takes
    /// points in the rectified frame. For a stereo pair, that is the frame of the left camera after its rotation R.
    ///
    /// Binning shifts the centres of the pixels as [`resized`](Self::resized) does. `image_geometry` leaves out that shift,
    /// and so differs by a quarter of a pixel at a binning of 2.
    ///
    /// # Errors
    ///
    /// [`Error::UnknownDistortionModel`]; [`Error::OutOfRange`] for a camera that is not calibrated, or for a region that is not
    /// within the image; and as [`new`](Self::new) and [`with_distortion`](Self::with_distortion).
    pub fn from_camera_info(info: &CameraInfo, rectified: bool) -> Result<Self, Error> {
        let (size, entries) =
            ([info.width, info.height], if rectified { &info.p[..] } else { &info.k });
        if entries[0] == 0.0 {
            let what = if rectified { "P of the CameraInfo" } else { "K of the CameraInfo" };
            let must = "not begin with 0, which is how ROS says that a camera is not calibrated";
            return Err(Error::OutOfRange { what, must });
        }
        let whole = if rectified {
            Self::from_projection(bytemuck::cast(info.p), size)?
        } else {
            let camera = Self::new(bytemuck::cast(info.k), size)?;
            match info.distortion_model {
                "plumb_bob" | "rational_polynomial" => camera.with_distortion(info.d)?,
                "equidistant" | "fisheye" => camera.with_fisheye(info.d)?,
                "" if info.d.iter().all(|&term| term == 0.0) => camera,
                name => return Err(Error::UnknownDistortionModel { name: name.into() }),
            }
        };

        let (offset, binning) = (info.roi_offset, info.binning.map(|factor| factor.max(1)));
        let region = if [offset, info.roi_size] == [[0; 2]; 2] { size } else { info.roi_size };
        let fits = |axis: usize| {
            binning[axis] <= region[axis] && offset[axis].saturating_add(region[axis]) <= size[axis]
        };
        if !(fits(0) && fits(1)) {
            let must =
                "lie within the calibrated width and height, and hold one binned pixel at least";
            return Err(Error::OutOfRange { what: "region of interest", must });
        }
        // Pixels that fill no whole bin are dropped.
        let binned = [0, 1].map(|axis| region[axis] / binning[axis]);
        whole.of_region(offset, [0, 1].map(|axis| binned[axis] * binning[axis]), binned)
    }
}
