//! A handle to a camera, and its calls on points and on depth images.

use std::ffi::c_void;

use affinery::{Camera, Float};
use affinery_binding::{MatrixSource, Meaning, Work};

use crate::crop::Kept;
use crate::matrix::{Matrix, transform};
use crate::numbers::{Column, Type};
use crate::options::Options;
use crate::pointers::{Growable, Out, Span, array, free, handle};
use crate::status::{Outcome, Status, bad_argument, report};
use crate::vertices::{Described, precision_of};

/// A pinhole camera with lens distortion, and its place in the world. As in OpenCV, x points right,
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
    /// OpenCV's coefficients: k1, k2, p1 and p2; then k3; then k4, k5 and k6.
    pub distortion: *const f64,
    /// It is 0, 4, 5 or 8.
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
    report(|| unsafe {
        let placed =
            handle("camera", camera)?.0.with_world_to_camera(transform(world_to_camera)?)?;
        Out::new("result", result)?.set_to_new(CameraHandle(placed));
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

/// Turns each point into u, v and depth. u and v may lie outside the image. They are NaN for a point
/// that is behind the camera, beyond the radius where the distortion turns back, or in the thin ring
/// around a pole of eight coefficients.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_project_f32(
    camera: *const CameraHandle,
    source: *const f32,
    source_stride: usize,
    destination: *mut f32,
    destination_stride: usize,
    count: usize,
    options: *const Options,
) -> Status {
    let (from, to) = (
        Described::floats(source, source_stride, count),
        Described::floats(destination, destination_stride, count),
    );
    // SAFETY: the header's contract.
    report(|| unsafe { project::<f32>(camera, from, to, options) })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_project_f64(
    camera: *const CameraHandle,
    source: *const f64,
    source_stride: usize,
    destination: *mut f64,
    destination_stride: usize,
    count: usize,
    options: *const Options,
) -> Status {
    let (from, to) = (
        Described::floats(source, source_stride, count),
        Described::floats(destination, destination_stride, count),
    );
    // SAFETY: the header's contract.
    report(|| unsafe { project::<f64>(camera, from, to, options) })
}

/// Projects only the points that land in the image, in their order. Their u, v and depth go to the
/// front of `pixels`, their places in `source` to the front of `indices`, and their number to `kept`.
/// Both buffers need room for `count`, have no gaps, and are apart from the source.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_visible_f32(
    camera: *const CameraHandle,
    source: *const f32,
    source_stride: usize,
    count: usize,
    pixels: *mut f32,
    indices: *mut u32,
    kept: *mut usize,
    options: *const Options,
) -> Status {
    let points = Described::floats(source, source_stride, count);
    // SAFETY: the header's contract.
    report(|| unsafe {
        find_visible(camera, points, pixels, Kept::new(indices, count, kept)?, options)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_visible_f64(
    camera: *const CameraHandle,
    source: *const f64,
    source_stride: usize,
    count: usize,
    pixels: *mut f64,
    indices: *mut u32,
    kept: *mut usize,
    options: *const Options,
) -> Status {
    let points = Described::floats(source, source_stride, count);
    // SAFETY: the header's contract.
    report(|| unsafe {
        find_visible(camera, points, pixels, Kept::new(indices, count, kept)?, options)
    })
}

/// Turns a depth image into a point for each pixel. `depths` are AFFINERY_U16, F32 or F64, row by
/// row with no padding, and `count` is the camera's width times its height. A value times `scale` is
/// the depth along z. One that is not positive and finite gives a point of NaNs.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_unproject_f32(
    camera: *const CameraHandle,
    depths: *const c_void,
    depth_type: Type,
    scale: f64,
    destination: *mut f32,
    destination_stride: usize,
    count: usize,
    options: *const Options,
) -> Status {
    let points = Described::floats(destination, destination_stride, count);
    // SAFETY: the header's contract.
    report(|| unsafe { unproject::<f32>(camera, depths, depth_type, scale, points, options) })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_unproject_f64(
    camera: *const CameraHandle,
    depths: *const c_void,
    depth_type: Type,
    scale: f64,
    destination: *mut f64,
    destination_stride: usize,
    count: usize,
    options: *const Options,
) -> Status {
    let points = Described::floats(destination, destination_stride, count);
    // SAFETY: the header's contract.
    report(|| unsafe { unproject::<f64>(camera, depths, depth_type, scale, points, options) })
}

/// # Safety
///
/// The header's contract.
#[inline(always)]
unsafe fn open<'a>(
    camera: *const CameraHandle,
    options: *const Options,
) -> Outcome<(MatrixSource<'a>, Options)> {
    // SAFETY: the caller vouches for the pointers.
    unsafe {
        Ok((
            MatrixSource::Camera(&handle("camera", camera)?.0),
            Options::or_default(options)?.unfused()?,
        ))
    }
}

/// # Safety
///
/// The header's contract.
unsafe fn project<T: Float>(
    camera: *const CameraHandle,
    from: Described,
    to: Described,
    options: *const Options,
) -> Outcome {
    // SAFETY: the caller vouches for the pointers, and the two sides are the same or share no byte.
    unsafe {
        let (camera, options) = open(camera, options)?;
        let pair = from.source(3, options)?.paired_with(&to.destination(3, options)?)?;
        options.run(camera, Work::Move(Meaning::Points, &pair, &[]), precision_of::<T>()).map(drop)
    }
}

/// # Safety
///
/// The header's contract.
unsafe fn find_visible<T: Float>(
    camera: *const CameraHandle,
    points: Described,
    pixels: *mut T,
    kept: Kept,
    options: *const Options,
) -> Outcome {
    // SAFETY: the caller vouches for the pointers. The pixels are aligned, and so are packed, and no two of
    // the three buffers share a byte.
    unsafe {
        let (camera, options) = open(camera, options)?;
        if options.destination_plane_stride != 0 {
            return Err(bad_argument(
                "`pixels` have no planes; leave `destination_plane_stride` at 0",
            ));
        }
        let source = points.source(3, options)?;
        let written = Span::of_array("pixels", pixels.cast::<[T; 3]>(), points.count)?
            .apart_from(&[source.span])?;
        let indices = kept.indices.apart_from(&[source.span, written])?;
        let pair = source
            .paired_with(&Described::floats(pixels, 0, points.count).destination(3, options)?)?;
        kept.count.set(options.run(
            camera,
            Work::Visible(&pair, indices.slice_mut()),
            precision_of::<T>(),
        )?);
    }
    Ok(())
}

/// # Safety
///
/// The header's contract.
unsafe fn unproject<T: Float>(
    camera: *const CameraHandle,
    depths: *const c_void,
    depth_type: Type,
    scale: f64,
    points: Described,
    options: *const Options,
) -> Outcome {
    // SAFETY: the caller vouches for the pointers, and the depths share no byte with the points.
    unsafe {
        let (camera, options) = open(camera, options)?;
        let (depths, points) = (
            Column::new("depths", depths, depth_type, 0, points.count, 1)?,
            points.destination(3, options)?,
        );
        depths.span.apart_from(&[points.span])?;
        let depths = depths.read(&[])?;
        options
            .run(
                camera,
                Work::Unproject(depths.rows(), scale, &points.attribute),
                precision_of::<T>(),
            )
            .map(drop)
    }
}
