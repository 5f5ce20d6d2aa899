//! A handle to a camera, and the ways to make one.

use std::ffi::{CStr, c_char};

use affinery::{Angle, Camera};

use crate::matrix::{Matrix, transform};
use crate::pointers::{Flag, Growable, Out, Span, array, free, handle};
use crate::status::{Outcome, Status, bad_argument, report};

/// A pinhole camera, a fisheye or a panorama, and its place in the world. As in OpenCV, x points right,
/// y down and z forward, and pixel centres are at whole numbers.
pub struct CameraHandle(pub Camera);

/// What a camera is made from. Set `intrinsics` or `projection`.
#[repr(C)]
pub struct Calibration {
    pub struct_size: usize,
    pub width: usize,
    pub height: usize,
    /// A 3x3 matrix by rows: fx, skew, cx, 0, fy, cy, 0, 0, 1.
    pub intrinsics: *const f64,
    /// A 3x4 matrix by rows, such as KITTI's P2 or the P of a ROS CameraInfo.
    pub projection: *const f64,
    /// OpenCV's coefficients: k1, k2, p1 and p2; then k3; then k4, k5 and k6; then s1 to s4;
    /// then the two angles of the tilt. For a fisheye, call `affinery_camera_with_fisheye` instead.
    pub distortion: *const f64,
    /// It is 0, 4, 5, 8, 12 or 14.
    pub distortion_count: usize,
}

// SAFETY: it is only numbers and raw pointers.
unsafe impl Growable for Calibration {
    const NAME: &str = "calibration";
}

/// A new camera, for points in its own frame. Free it when you are done.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_camera_new(
    calibration: *const Calibration,
    result: *mut *mut CameraHandle,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe {
        let (given, out) = (Calibration::read(calibration)?, Out::new("result", result)?);
        let size = [given.width, given.height];
        let camera = match (given.intrinsics.is_null(), given.projection.is_null()) {
            (_, true) => Camera::new(array("intrinsics", given.intrinsics.cast())?, size)?,
            (true, false) => {
                Camera::from_projection(array("projection", given.projection.cast())?, size)?
            }
            (false, false) => {
                return Err(bad_argument("set `intrinsics` or `projection`, and not both"));
            }
        };
        if !given.distortion.is_null() && given.distortion_count == 0 {
            return Err(bad_argument(
                "`distortion` is set, but `distortion_count` is 0; set both or neither",
            ));
        }
        let distortion = Span::of_array("distortion", given.distortion, given.distortion_count)?;
        out.set_to_new(CameraHandle(camera.with_distortion(distortion.slice())?));
        Ok(())
    })
}

/// A new camera like this one, for points in the world. If you have the camera's pose in the world,
/// pass its inverse. The two share their tables, so call this for each frame of a moving camera.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_camera_with_world_to_camera(
    camera: *const CameraHandle,
    world_to_camera: *const Matrix,
    result: *mut *mut CameraHandle,
) -> Status {
    // SAFETY: the header's contract.
    unsafe {
        derive(camera, result, |it| Ok(it.with_world_to_camera(transform(world_to_camera)?)?))
    }
}

/// A new camera like this one, with the fisheye lens of OpenCV's k1 to k4 in place of any other.
/// ROS calls that model equidistant. `count` is 4, or 0 for no distortion.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_camera_with_fisheye(
    camera: *const CameraHandle,
    coefficients: *const f64,
    count: usize,
    result: *mut *mut CameraHandle,
) -> Status {
    // SAFETY: the header's contract.
    unsafe {
        derive(camera, result, |it| {
            Ok(it.with_fisheye(Span::of_array("coefficients", coefficients, count)?.slice())?)
        })
    }
}

/// What a camera means by depth.
pub type DepthKind = u32;
/// z in the camera's frame. This is the default, but for a panorama.
pub const AFFINERY_DEPTH_Z: DepthKind = 0;
/// The distance along the ray. Only with this does a fisheye see beyond 90 degrees from its axis.
pub const AFFINERY_DEPTH_DISTANCE: DepthKind = 1;

/// A new camera like this one, with this kind of depth in all its calls.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_camera_with_depth(
    camera: *const CameraHandle,
    depth: DepthKind,
    result: *mut *mut CameraHandle,
) -> Status {
    let kind = || match depth {
        AFFINERY_DEPTH_Z => Ok(affinery::DepthKind::Z),
        AFFINERY_DEPTH_DISTANCE => Ok(affinery::DepthKind::Distance),
        _ => Err(bad_argument("`depth` must be AFFINERY_DEPTH_Z or AFFINERY_DEPTH_DISTANCE")),
    };
    // SAFETY: the header's contract.
    unsafe { derive(camera, result, |it| Ok(it.with_depth(kind()?)?)) }
}

/// A new camera for the same view in an image of another size, as `cv::resize` makes it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_camera_resized(
    camera: *const CameraHandle,
    width: usize,
    height: usize,
    result: *mut *mut CameraHandle,
) -> Status {
    // SAFETY: the header's contract.
    unsafe { derive(camera, result, |it| Ok(it.resized([width, height])?)) }
}

/// A new camera for an equirectangular image, such as a lidar's range image. z is in its middle
/// column, -y is up, and the two elevations are at its edges. Its depth is the distance.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_camera_panorama(
    width: usize,
    height: usize,
    lowest_degrees: f64,
    highest_degrees: f64,
    result: *mut *mut CameraHandle,
) -> Status {
    report(|| {
        let camera = Camera::panorama(
            [width, height],
            [lowest_degrees, highest_degrees].map(Angle::degrees),
        )?;
        // SAFETY: the header's contract.
        unsafe { Out::new("result", result) }?.set_to_new(CameraHandle(camera));
        Ok(())
    })
}

/// The fields of a CameraInfo of ROS, under their names there.
#[repr(C)]
pub struct CameraInfo {
    pub struct_size: usize,
    pub width: usize,
    pub height: usize,
    /// It may be NULL if there is no distortion.
    pub distortion_model: *const c_char,
    pub d: *const f64,
    pub d_count: usize,
    pub k: [f64; 9],
    pub p: [f64; 12],
    pub binning_x: usize,
    pub binning_y: usize,
    pub roi_x_offset: usize,
    pub roi_y_offset: usize,
    pub roi_width: usize,
    pub roi_height: usize,
}

// SAFETY: it is only numbers and raw pointers.
unsafe impl Growable for CameraInfo {
    const NAME: &str = "info";
}

/// A new camera for the images that come with this message, after its region of interest and its
/// binning. The raw image has K and the distortion, and the `rectified` one has P alone.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_camera_from_camera_info(
    info: *const CameraInfo,
    rectified: Flag,
    result: *mut *mut CameraHandle,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe {
        let (given, mut info) = (CameraInfo::read(info)?, affinery::sensor::CameraInfo::default());
        let model = if given.distortion_model.is_null() {
            c""
        } else {
            CStr::from_ptr(given.distortion_model)
        };
        let model = model.to_string_lossy();
        (info.distortion_model, info.d) =
            (&model, Span::of_array("d", given.d, given.d_count)?.slice());
        (info.width, info.height, info.k, info.p) = (given.width, given.height, given.k, given.p);
        info.binning = [given.binning_x, given.binning_y];
        info.roi_offset = [given.roi_x_offset, given.roi_y_offset];
        info.roi_size = [given.roi_width, given.roi_height];
        let camera = Camera::from_camera_info(&info, rectified != 0)?;
        Out::new("result", result)?.set_to_new(CameraHandle(camera));
        Ok(())
    })
}

/// The width and the height of its image, in pixels.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_camera_size(
    camera: *const CameraHandle,
    width: *mut usize,
    height: *mut usize,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe {
        let (size, places) = (
            handle("camera", camera)?.0.size(),
            [Out::new("width", width)?, Out::new("height", height)?],
        );
        places.into_iter().zip(size).for_each(|(place, side)| place.set(side));
        Ok(())
    })
}

/// The share of the view, from 0 to 1, that lies within the radius where the distortion turns back.
/// Points beyond it get no pixel. It is nearly 1 for a sound calibration.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_camera_coverage(
    camera: *const CameraHandle,
    coverage: *mut f64,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe {
        Out::new("coverage", coverage)?.set(handle("camera", camera)?.0.coverage());
        Ok(())
    })
}

/// Does nothing with NULL. Cameras that were made from this one stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_camera_free(camera: *mut CameraHandle) {
    // SAFETY: the header's contract.
    unsafe { free(camera) }
}

/// # Safety
///
/// The header's contract.
unsafe fn derive(
    camera: *const CameraHandle,
    result: *mut *mut CameraHandle,
    change: impl FnOnce(&Camera) -> Outcome<Camera>,
) -> Status {
    // SAFETY: the caller vouches for the pointers.
    report(|| unsafe {
        let changed = change(&handle("camera", camera)?.0)?;
        Out::new("result", result)?.set_to_new(CameraHandle(changed));
        Ok(())
    })
}
