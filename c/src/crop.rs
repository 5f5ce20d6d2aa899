//! Keeping the vertices that land in a box, or lie within a range of distances.

use std::ffi::c_void;

use affinery::{Bounds, Float};
use affinery_binding::{CropBox, MatrixSource, Work};

use crate::choice::{Choice, Extent};
use crate::matrix::{Matrix, transform};
use crate::options::Options;
use crate::pointers::{Flag, Growable, Out, Span};
use crate::records::{RecordLayout, Records};
use crate::status::{Outcome, Status, report};
use crate::vertices::{Described, precision_of};

/// A box with its faces, in the frame of the moved points. A side may be infinite. The corners are
/// rounded to the precision of the points.
#[repr(C)]
pub struct Box3 {
    pub struct_size: usize,
    /// Keeps what is outside the box. A point with a NaN is never kept.
    pub invert: Flag,
    pub low: [f64; 3],
    pub high: [f64; 3],
    /// With either of these, a point is kept only if it is so far from the origin before it moves. Both ends
    /// count, and `invert` does not apply to them. A `max_distance` of 0 stands for no limit. To go by the
    /// distance alone, leave `invert`, `low` and `high` at 0.
    pub min_distance: f64,
    pub max_distance: f64,
}

// SAFETY: it is only numbers.
unsafe impl Growable for Box3 {
    const NAME: &str = "region";
    const FIRST_SIZE: usize = std::mem::offset_of!(Self, min_distance);
}

/// Moves whole records, and keeps those that land in the box, in their order. They go to the front
/// of `destination`, their places in `source` to the front of `indices`, and their number to `kept`.
/// Both buffers need room for `count`, and what follows the kept ones there is unspecified.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_crop_f32(
    matrix: *const Matrix,
    region: *const Box3,
    layout: *const RecordLayout,
    source: *const c_void,
    destination: *mut c_void,
    count: usize,
    indices: *mut u32,
    kept: *mut usize,
    options: *const Options,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe {
        let records = Records::new::<f32>(layout, source, destination, [count; 2])?;
        crop_records::<f32>(matrix, region, records, Kept::new(indices, count, kept)?, options)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_crop_f64(
    matrix: *const Matrix,
    region: *const Box3,
    layout: *const RecordLayout,
    source: *const c_void,
    destination: *mut c_void,
    count: usize,
    indices: *mut u32,
    kept: *mut usize,
    options: *const Options,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe {
        let records = Records::new::<f64>(layout, source, destination, [count; 2])?;
        crop_records::<f64>(matrix, region, records, Kept::new(indices, count, kept)?, options)
    })
}

/// As a crop, but it finds only the indices, and moves nothing.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_crop_indices_f32(
    matrix: *const Matrix,
    region: *const Box3,
    source: *const f32,
    source_stride: usize,
    count: usize,
    indices: *mut u32,
    kept: *mut usize,
    options: *const Options,
) -> Status {
    let points = Described::floats(source, source_stride, count);
    // SAFETY: the header's contract.
    report(|| unsafe {
        find_indices::<f32>(matrix, region, points, Kept::new(indices, count, kept)?, options)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_crop_indices_f64(
    matrix: *const Matrix,
    region: *const Box3,
    source: *const f64,
    source_stride: usize,
    count: usize,
    indices: *mut u32,
    kept: *mut usize,
    options: *const Options,
) -> Status {
    let points = Described::floats(source, source_stride, count);
    // SAFETY: the header's contract.
    report(|| unsafe {
        find_indices::<f64>(matrix, region, points, Kept::new(indices, count, kept)?, options)
    })
}

/// As `affinery_crop_f32`, for a choice of AFFINERY_SAMPLE. That de-skews and filters a sweep in one pass.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_pose_crop_f32(
    choice: *const Choice,
    region: *const Box3,
    layout: *const RecordLayout,
    source: *const c_void,
    destination: *mut c_void,
    count: usize,
    indices: *mut u32,
    kept: *mut usize,
    options: *const Options,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe {
        let records = Records::new::<f32>(layout, source, destination, [count; 2])?;
        pose_and_crop::<f32>(choice, region, records, Kept::new(indices, count, kept)?, options)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_pose_crop_f64(
    choice: *const Choice,
    region: *const Box3,
    layout: *const RecordLayout,
    source: *const c_void,
    destination: *mut c_void,
    count: usize,
    indices: *mut u32,
    kept: *mut usize,
    options: *const Options,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe {
        let records = Records::new::<f64>(layout, source, destination, [count; 2])?;
        pose_and_crop::<f64>(choice, region, records, Kept::new(indices, count, kept)?, options)
    })
}

/// The places for the indices of the vertices that are kept, and for their number.
pub struct Kept {
    pub indices: Span,
    pub count: Out<usize>,
}

impl Kept {
    /// # Safety
    ///
    /// As [`Out::new`], for `kept`.
    pub unsafe fn new(indices: *mut u32, room: usize, kept: *mut usize) -> Outcome<Self> {
        let indices = Span::of_array("indices", indices, room)?;
        // SAFETY: the two have one contract.
        Ok(Self { indices, count: unsafe { Out::new("kept", kept) }? })
    }
}

/// # Safety
///
/// As [`Growable::read`].
unsafe fn crop_box(region: *const Box3) -> Outcome<CropBox> {
    // SAFETY: the two have one contract.
    let Box3 { invert, low, high, min_distance: near, max_distance: far, .. } =
        unsafe { Box3::read(region) }?;
    let distance =
        ([near, far] != [0.0; 2]).then_some([near, if far == 0.0 { f64::INFINITY } else { far }]);
    let has_box = distance.is_none() || invert != 0 || [low, high] != [[0.0; 3]; 2];
    let bounds = if has_box { Bounds { min: low, max: high } } else { Bounds::unbounded() };
    Ok(CropBox { bounds, invert: invert != 0, distance })
}

/// # Safety
///
/// The header's contract.
unsafe fn crop_records<T: Float>(
    matrix: *const Matrix,
    region: *const Box3,
    records: Records,
    kept: Kept,
    options: *const Options,
) -> Outcome {
    // SAFETY: the caller vouches for the pointers, and the indices share no byte with the records.
    unsafe {
        let (matrix, region) = (transform(matrix)?, crop_box(region)?);
        let options = Options::or_default(options)?.unfused()?.without_planes()?;
        let indices = kept.indices.apart_from(&[records.source, records.destination])?;
        let work = Work::Crop(region, records.layout, records.buffers, indices.slice_mut());
        kept.count.set(options.run(MatrixSource::One(&matrix), work, precision_of::<T>())?);
    }
    Ok(())
}

/// # Safety
///
/// The header's contract.
unsafe fn find_indices<T: Float>(
    matrix: *const Matrix,
    region: *const Box3,
    points: Described,
    kept: Kept,
    options: *const Options,
) -> Outcome {
    // SAFETY: the caller vouches for the pointers, and the indices share no byte with the points.
    unsafe {
        let (matrix, region) = (transform(matrix)?, crop_box(region)?);
        let options = Options::or_default(options)?.unfused()?;
        let source = points.source(3, options)?;
        let work = Work::CropIndices(
            region,
            &source.attribute,
            kept.indices.apart_from(&[source.span])?.slice_mut(),
        );
        kept.count.set(options.run(MatrixSource::One(&matrix), work, precision_of::<T>())?);
    }
    Ok(())
}

/// # Safety
///
/// The header's contract.
unsafe fn pose_and_crop<T: Float>(
    choice: *const Choice,
    region: *const Box3,
    records: Records,
    kept: Kept,
    options: *const Options,
) -> Outcome {
    // SAFETY: the caller vouches for the pointers, and the indices share no byte with the records.
    unsafe {
        let (choice, region) = (Choice::read(choice)?, crop_box(region)?);
        let options = Options::or_default(options)?.unfused()?.without_planes()?;
        let indices = kept.indices.apart_from(&[records.source, records.destination])?;
        let extent = Extent {
            count: records.source.len / records.layout.stride,
            written: &[records.destination, indices],
            records_in_place: records.buffers.is_in_place().then_some(records.bytes),
        };
        let work = Work::Crop(region, records.layout, records.buffers, indices.slice_mut());
        kept.count.set(choice.run(work, precision_of::<T>(), extent, options)?);
    }
    Ok(())
}
