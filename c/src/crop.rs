//! Keeping the vertices that land in a box.

use std::ffi::c_void;

use affinery::{Bounds, Float};
use affinery_binding::{CropBox, MatrixSource, Work};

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
}

// SAFETY: it is only numbers.
unsafe impl Growable for Box3 {
    const NAME: &str = "region";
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
    let Box3 { invert, low, high, .. } = unsafe { Box3::read(region) }?;
    Ok(CropBox { bounds: Bounds { min: low, max: high }, invert: invert != 0 })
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
