//! The calls with one matrix.

use std::ffi::c_void;

use affinery::meaning::Vertices;
use affinery::{Batch, Float};
use affinery_binding::{MatrixSource, NumberType, Work};

use crate::matrix::{Matrix, transform};
use crate::options::Options;
use crate::pointers::Span;
use crate::records::{RecordLayout, Records};
use crate::status::{Outcome, Status, report};
use crate::vertices::{AFFINERY_POINTS, Corners, Described, Meaning, meaning_of, precision_of};

/// Moves `count` vertices of one meaning. The bytes between them are neither read nor written.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_transform_f32(
    matrix: *const Matrix,
    meaning: Meaning,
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
    report(|| unsafe { move_attribute(matrix, meaning, [from, to], NumberType::F32, options) })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_transform_f64(
    matrix: *const Matrix,
    meaning: Meaning,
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
    report(|| unsafe { move_attribute(matrix, meaning, [from, to], NumberType::F64, options) })
}

/// Moves points from one precision into the other, as between a map and a local frame. It computes
/// in `double`, and rounds once.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_points_f32_to_f64(
    matrix: *const Matrix,
    source: *const f32,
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
        move_attribute(matrix, AFFINERY_POINTS, [from, to], NumberType::F64, options)
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_points_f64_to_f32(
    matrix: *const Matrix,
    source: *const f64,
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
        move_attribute(matrix, AFFINERY_POINTS, [from, to], NumberType::F64, options)
    })
}

/// Moves the position, normal and tangent of `count` whole records in one pass, and copies their
/// other bytes. It is faster than a call for each field.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_transform_records_f32(
    matrix: *const Matrix,
    layout: *const RecordLayout,
    source: *const c_void,
    destination: *mut c_void,
    count: usize,
    options: *const Options,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe {
        move_records::<f32>(
            matrix,
            Records::new::<f32>(layout, source, destination, [count; 2])?,
            options,
        )
    })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_transform_records_f64(
    matrix: *const Matrix,
    layout: *const RecordLayout,
    source: *const c_void,
    destination: *mut c_void,
    count: usize,
    options: *const Options,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe {
        move_records::<f64>(
            matrix,
            Records::new::<f64>(layout, source, destination, [count; 2])?,
            options,
        )
    })
}

/// As `affinery_transform_records_f32`, but the positions are computed in `double` and rounded once,
/// which keeps the digits of a matrix of `double`. Its last row must be 0 0 0 1.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_transform_records_f32_via_f64(
    matrix: *const Matrix,
    layout: *const RecordLayout,
    source: *const c_void,
    destination: *mut c_void,
    count: usize,
    options: *const Options,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe {
        let records = Records::new::<f32>(layout, source, destination, [count; 2])?;
        let (batch, is_fused) = batch_of_records(matrix, &records, options)?;
        let (from, to) = records.buffers.slices();
        Ok(if is_fused {
            batch.fused().apply_via_f64(from, to)
        } else {
            batch.apply_via_f64(from, to)
        }?)
    })
}

/// As `affinery_transform_records_f32`, for `count` records that `indices` pick among the
/// `source_count` of the source. The destination must overlap neither of those.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_transform_picked_records_f32(
    matrix: *const Matrix,
    layout: *const RecordLayout,
    source: *const c_void,
    source_count: usize,
    indices: *const u32,
    destination: *mut c_void,
    count: usize,
    options: *const Options,
) -> Status {
    // SAFETY: the header's contract, and what is written shares no byte with what is read.
    report(|| unsafe {
        let records = Records::new::<f32>(layout, source, destination, [source_count, count])?;
        let indices = Span::of_array("indices", indices, count)?;
        records.destination.apart_from(&[records.source, indices])?;
        let (batch, is_fused) = batch_of_records(matrix, &records, options)?;
        let (from, indices, to) =
            (records.source.slice(), indices.slice(), records.destination.slice_mut());
        Ok(if is_fused {
            batch.fused().apply_to_picked(from, indices, to)
        } else {
            batch.apply_to_picked(from, indices, to)
        }?)
    })
}

/// The exact box around the moved points, which are not stored. A result with a NaN is left out. If
/// none is left, `low` is plus infinity and `high` is minus infinity.
/// cbindgen:ptrs-as-arrays=[[low; 3], [high; 3]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_bounds_f32(
    matrix: *const Matrix,
    source: *const f32,
    source_stride: usize,
    count: usize,
    low: *mut f32,
    high: *mut f32,
    options: *const Options,
) -> Status {
    let points = Described::floats(source, source_stride, count);
    // SAFETY: the header's contract.
    report(|| unsafe { find_bounds(matrix, points, Corners::new(low, high)?, options) })
}

/// cbindgen:ptrs-as-arrays=[[low; 3], [high; 3]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_bounds_f64(
    matrix: *const Matrix,
    source: *const f64,
    source_stride: usize,
    count: usize,
    low: *mut f64,
    high: *mut f64,
    options: *const Options,
) -> Status {
    let points = Described::floats(source, source_stride, count);
    // SAFETY: the header's contract.
    report(|| unsafe { find_bounds(matrix, points, Corners::new(low, high)?, options) })
}

/// # Safety
///
/// The header's contract.
#[inline(always)]
unsafe fn move_attribute(
    matrix: *const Matrix,
    meaning: Meaning,
    [from, to]: [Described; 2],
    precision: NumberType,
    options: *const Options,
) -> Outcome {
    // SAFETY: the caller vouches for the pointers, and each side has the components of the meaning.
    unsafe {
        let (matrix, options) = (transform(matrix)?, Options::or_default(options)?);
        let (meaning, [read, written]) = meaning_of(meaning)?;
        let pair = from.source(read, options)?.paired_with(&to.destination(written, options)?)?;
        options
            .run(MatrixSource::One(&matrix), Work::Move(meaning, &pair, &[]), precision)
            .map(drop)
    }
}

/// # Safety
///
/// The header's contract.
#[inline(always)]
unsafe fn move_records<T: Float>(
    matrix: *const Matrix,
    records: Records,
    options: *const Options,
) -> Outcome {
    // SAFETY: the caller vouches for the pointers.
    unsafe {
        let (matrix, options) =
            (transform(matrix)?, Options::or_default(options)?.without_planes()?);
        let work = Work::MoveRecords(records.layout, records.buffers);
        options.run(MatrixSource::One(&matrix), work, precision_of::<T>()).map(drop)
    }
}

/// For the two calls that only C has, and that so need no `Job`. It also returns whether they are to be fused.
///
/// # Safety
///
/// The header's contract.
#[inline(always)]
unsafe fn batch_of_records(
    matrix: *const Matrix,
    records: &Records,
    options: *const Options,
) -> Outcome<(Batch<Vertices>, bool)> {
    // SAFETY: the caller vouches for the pointers.
    let (matrix, options) =
        unsafe { (transform(matrix)?, Options::or_default(options)?.without_planes()?) };
    let batch = matrix.vertices(records.layout.typed::<f32>()?)?;
    Ok((batch.threads(options.thread_choice()), options.is_fused()))
}

/// # Safety
///
/// The header's contract.
unsafe fn find_bounds<T: Float>(
    matrix: *const Matrix,
    points: Described,
    corners: Corners<T>,
    options: *const Options,
) -> Outcome {
    let mut bounds = None;
    // SAFETY: the caller vouches for the pointers, and the points are only read.
    unsafe {
        let (matrix, options) = (transform(matrix)?, Options::or_default(options)?);
        let points = points.source(3, options)?.attribute;
        options.run(
            MatrixSource::One(&matrix),
            Work::Bound(&points, &mut bounds),
            precision_of::<T>(),
        )?;
    }
    corners.set(bounds);
    Ok(())
}
