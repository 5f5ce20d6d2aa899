//! The calls with one matrix.

use std::ffi::c_void;

use affinery::meaning::{Fusable, Maps};
use affinery::{Batch, Float};
use affinery_binding::calls::{self, between_alike};
use affinery_binding::with_source;

use crate::matrix::{Matrix, transform};
use crate::options::{Options, in_arithmetic};
use crate::records::{RecordLayout, Records};
use crate::status::{Outcome, Status, report};
use crate::vertices::{Attribute, Corners, Meaning, Number, Runs, Strided};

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
        Strided::new(source, source_stride, count),
        Strided::new(destination, destination_stride, count),
    );
    // SAFETY: the header's contract.
    report(|| unsafe { move_attribute(matrix, meaning, from, to, options) })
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
        Strided::new(source, source_stride, count),
        Strided::new(destination, destination_stride, count),
    );
    // SAFETY: the header's contract.
    report(|| unsafe { move_attribute(matrix, meaning, from, to, options) })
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
        Strided::new(source, source_stride, count),
        Strided::new(destination, destination_stride, count),
    );
    // SAFETY: the header's contract.
    report(|| unsafe { convert_points(matrix, from, to, options) })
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
        Strided::new(source, source_stride, count),
        Strided::new(destination, destination_stride, count),
    );
    // SAFETY: the header's contract.
    report(|| unsafe { convert_points(matrix, from, to, options) })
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
        move_records::<f32>(matrix, Records::new(layout, source, destination, [count; 2])?, options)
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
        move_records::<f64>(matrix, Records::new(layout, source, destination, [count; 2])?, options)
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
    let points = Strided::new(source, source_stride, count);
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
    let points = Strided::new(source, source_stride, count);
    // SAFETY: the header's contract.
    report(|| unsafe { find_bounds(matrix, points, Corners::new(low, high)?, options) })
}

/// # Safety
///
/// The header's contract.
unsafe fn move_attribute<T: Float>(
    matrix: *const Matrix,
    meaning: Meaning,
    from: Strided<T>,
    to: Strided<T>,
    options: *const Options,
) -> Outcome {
    // SAFETY: the caller vouches for the pointers, and each meaning gets runs of its own width.
    unsafe {
        let (transform, options) = (transform(matrix)?, Options::or_default(options)?);
        let attribute = Attribute::of(meaning)?;
        let width = attribute.components();
        let runs = Runs::new(&from.source(width, options)?, &to.destination(width, options)?)?;
        match attribute {
            Attribute::Points => apply::<_, T, 3>(transform.points(), runs, options),
            Attribute::Directions => apply::<_, T, 3>(transform.directions(), runs, options),
            Attribute::Normals => apply::<_, T, 3>(transform.normals()?, runs, options),
            Attribute::Tangents => apply::<_, T, 4>(transform.tangents()?, runs, options),
        }
    }
}

/// # Safety
///
/// The runs have `N` components of `T`, and the header's contract holds for them.
unsafe fn apply<M: Maps<N, N> + Fusable, T: Float, const N: usize>(
    batch: Batch<M>,
    runs: Runs,
    options: Options,
) -> Outcome {
    // SAFETY: `Runs` has checked their layouts and their overlap, and the caller vouches for the rest.
    Ok(options.run(runs.bytes(), &|threads| unsafe {
        in_arithmetic!(options, batch.threads(threads), |batch| {
            calls::apply::<M, T, N>(&batch, runs.from, runs.to)
        })
    })?)
}

/// # Safety
///
/// The header's contract. `T` is not `U`.
unsafe fn convert_points<T: Float, U: Float>(
    matrix: *const Matrix,
    from: Strided<T>,
    to: Strided<U>,
    options: *const Options,
) -> Outcome {
    // SAFETY: the caller vouches for the pointers.
    let (batch, options) = unsafe { (transform(matrix)?.points(), Options::or_default(options)?) };
    let runs = Runs::new(&from.source(3, options)?, &to.destination(3, options)?)?;
    let from = runs.from.expect("runs of two precisions are never one");
    // SAFETY: as in `apply`.
    Ok(options.run(runs.bytes(), &|threads| unsafe {
        in_arithmetic!(options, batch.threads(threads), |batch| between_alike::<_, T, U, 3>(
            &batch, from, runs.to
        ))
    })?)
}

/// # Safety
///
/// The header's contract.
unsafe fn move_records<T: Float>(
    matrix: *const Matrix,
    records: Records<T>,
    options: *const Options,
) -> Outcome {
    // SAFETY: the caller vouches for the pointers.
    let (transform, options) =
        unsafe { (transform(matrix)?, Options::or_default(options)?.without_planes()?) };
    Ok(options.run(records.buffers.len, &|threads| {
        // SAFETY: the caller vouches for both buffers.
        let slices = unsafe { records.buffers.slices() };
        // The batch is large, so it is made here, where it need not be copied.
        in_arithmetic!(options, transform.vertices(records.layout)?.threads(threads), |batch| {
            match slices {
                (None, records) => batch.apply_in_place(records),
                (Some(from), to) => batch.apply(from, to),
            }
        })
    })?)
}

/// # Safety
///
/// The header's contract.
unsafe fn find_bounds<T: Number>(
    matrix: *const Matrix,
    points: Strided<T>,
    corners: Corners<T>,
    options: *const Options,
) -> Outcome {
    // SAFETY: the caller vouches for the pointers.
    let (batch, options) = unsafe { (transform(matrix)?.points(), Options::or_default(options)?) };
    let run = points.source(3, options)?.run;
    // SAFETY: the run has three components of `T`, and is only read.
    corners.set(options.run(run.len() * size_of::<[T; 3]>(), &|threads| unsafe {
        in_arithmetic!(options, batch.threads(threads), |batch| with_source!(run, T, |points| {
            batch.bounds(points)
        }))
    }));
    Ok(())
}
