//! A camera's calls on points, on pixels and on depth images.

use std::ffi::c_void;

use affinery::Float;
use affinery_binding::{MatrixSource, Meaning, Pair, Work};

use crate::camera::CameraHandle;
use crate::crop::Kept;
use crate::numbers::{Column, Type};
use crate::options::Options;
use crate::pointers::{Span, handle};
use crate::status::{Outcome, Status, bad_argument, report};
use crate::vertices::{Described, precision_of};

/// Turns each point into u, v and depth. u and v may lie outside the image. They are NaN for a point
/// that the camera cannot see: behind it, beyond the radius where the distortion turns back, or in the thin ring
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
    report(|| unsafe { between::<f32>(camera, from, to, options, projecting) })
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
    report(|| unsafe { between::<f64>(camera, from, to, options, projecting) })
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

/// Draws the smallest depth at each pixel into `depths`, row by row with no padding, and NaN where no
/// point lands. Unless `indices` is NULL, it gets the place of each pixel's point in `source`, or
/// UINT32_MAX. Among equal depths the first point wins. `pixel_count` is the camera's width times its
/// height. Neither image need be cleared before.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_depth_image_f32(
    camera: *const CameraHandle,
    source: *const f32,
    source_stride: usize,
    count: usize,
    depths: *mut f32,
    indices: *mut u32,
    pixel_count: usize,
    options: *const Options,
) -> Status {
    let points = Described::floats(source, source_stride, count);
    // SAFETY: the header's contract.
    report(|| unsafe { draw(camera, points, depths, indices, pixel_count, options) })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_depth_image_f64(
    camera: *const CameraHandle,
    source: *const f64,
    source_stride: usize,
    count: usize,
    depths: *mut f64,
    indices: *mut u32,
    pixel_count: usize,
    options: *const Options,
) -> Status {
    let points = Described::floats(source, source_stride, count);
    // SAFETY: the header's contract.
    report(|| unsafe { draw(camera, points, depths, indices, pixel_count, options) })
}

/// Turns u, v and depth into a point: the inverse of `affinery_project_f32`. A depth that is not
/// positive and finite gives NaNs, and so does a pixel that the lens does not reach.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_unproject_pixels_f32(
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
    report(|| unsafe {
        between::<f32>(camera, from, to, options, |pair| Work::UnprojectPixels(pair))
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_unproject_pixels_f64(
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
    report(|| unsafe {
        between::<f64>(camera, from, to, options, |pair| Work::UnprojectPixels(pair))
    })
}

/// Turns a depth image into a point for each pixel. `depths` are AFFINERY_U16, F32 or F64, row by
/// row with no padding, and `count` is the camera's width times its height. A value times `scale` is
/// the depth. One that is not positive and finite gives a point of NaNs.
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

fn projecting<'a>(pair: &'a Pair) -> Work<'a> {
    Work::Move(Meaning::Points, pair, &[])
}

/// # Safety
///
/// The header's contract. The work is from three floats to three.
unsafe fn between<T: Float>(
    camera: *const CameraHandle,
    from: Described,
    to: Described,
    options: *const Options,
    work: impl for<'a> FnOnce(&'a Pair<'a>) -> Work<'a>,
) -> Outcome {
    // SAFETY: the caller vouches for the pointers, and the two sides are the same or share no byte.
    unsafe {
        let (camera, options) = open(camera, options)?;
        let pair = from.source(3, options)?.paired_with(&to.destination(3, options)?)?;
        options.run(camera, work(&pair), precision_of::<T>()).map(drop)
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

/// # Safety
///
/// The header's contract.
unsafe fn draw<T: Float>(
    camera: *const CameraHandle,
    points: Described,
    depths: *mut T,
    indices: *mut u32,
    pixel_count: usize,
    options: *const Options,
) -> Outcome {
    // SAFETY: the caller vouches for the pointers. The images are aligned, and no two of the three buffers share a byte.
    unsafe {
        let (camera, options) = open(camera, options)?;
        if options.destination_plane_stride != 0 {
            return Err(bad_argument(
                "an image has no planes; leave `destination_plane_stride` at 0",
            ));
        }
        let source = points.source(3, options)?;
        let depths = Span::of_array("depths", depths, pixel_count)?.apart_from(&[source.span])?;
        let indices = (!indices.is_null())
            .then(|| {
                Span::of_array("indices", indices, pixel_count)?.apart_from(&[source.span, depths])
            })
            .transpose()?;
        let work = Work::DepthImage(
            &source.attribute,
            depths.slice_mut(),
            indices.map(|it| it.slice_mut()),
        );
        options.run(camera, work, precision_of::<T>()).map(drop)
    }
}
