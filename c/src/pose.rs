//! The calls with many matrices.

use std::ffi::c_void;

use affinery::Float;
use affinery_binding::Work;

use crate::choice::{Choice, Extent};
use crate::options::Options;
use crate::pointers::Growable;
use crate::records::{RecordLayout, Records};
use crate::status::{Outcome, Status, report};
use crate::vertices::{Corners, Described, Meaning, meaning_of, precision_of};

/// Skins, instances or de-skews vertices. It is `affinery_transform_f32` with a matrix for each
/// vertex, from a palette or a trajectory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_pose_f32(
    choice: *const Choice,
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
    report(|| unsafe { move_attribute::<f32>(choice, meaning, [from, to], options) })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_pose_f64(
    choice: *const Choice,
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
    report(|| unsafe { move_attribute::<f64>(choice, meaning, [from, to], options) })
}

/// As `affinery_transform_records_f32`. One blend or one pose serves all attributes of a record.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_pose_records_f32(
    choice: *const Choice,
    layout: *const RecordLayout,
    source: *const c_void,
    destination: *mut c_void,
    count: usize,
    options: *const Options,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe { move_records::<f32>(choice, layout, source, destination, count, options) })
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_pose_records_f64(
    choice: *const Choice,
    layout: *const RecordLayout,
    source: *const c_void,
    destination: *mut c_void,
    count: usize,
    options: *const Options,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe { move_records::<f64>(choice, layout, source, destination, count, options) })
}

/// As `affinery_bounds_f32`.
/// cbindgen:ptrs-as-arrays=[[low; 3], [high; 3]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_pose_bounds_f32(
    choice: *const Choice,
    source: *const f32,
    source_stride: usize,
    count: usize,
    low: *mut f32,
    high: *mut f32,
    options: *const Options,
) -> Status {
    let points = Described::floats(source, source_stride, count);
    // SAFETY: the header's contract.
    report(|| unsafe { find_bounds(choice, points, Corners::new(low, high)?, options) })
}

/// cbindgen:ptrs-as-arrays=[[low; 3], [high; 3]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_pose_bounds_f64(
    choice: *const Choice,
    source: *const f64,
    source_stride: usize,
    count: usize,
    low: *mut f64,
    high: *mut f64,
    options: *const Options,
) -> Status {
    let points = Described::floats(source, source_stride, count);
    // SAFETY: the header's contract.
    report(|| unsafe { find_bounds(choice, points, Corners::new(low, high)?, options) })
}

/// # Safety
///
/// The header's contract.
unsafe fn move_attribute<T: Float>(
    choice: *const Choice,
    meaning: Meaning,
    [from, to]: [Described; 2],
    options: *const Options,
) -> Outcome {
    // SAFETY: the caller vouches for the pointers, and each side has the components of the meaning.
    unsafe {
        let (choice, options) = (Choice::read(choice)?, Options::or_default(options)?);
        let (meaning, [read, written]) = meaning_of(meaning)?;
        let destination =
            Described { count: choice.results(from.count)?, ..to }.destination(written, options)?;
        let pair = from.source(read, options)?.paired_with(&destination)?;
        let extent =
            Extent { count: from.count, written: &[destination.span], records_in_place: None };
        choice.run(Work::Move(meaning, &pair, &[]), precision_of::<T>(), extent, options).map(drop)
    }
}

/// # Safety
///
/// The header's contract.
unsafe fn move_records<T: Float>(
    choice: *const Choice,
    layout: *const RecordLayout,
    source: *const c_void,
    destination: *mut c_void,
    count: usize,
    options: *const Options,
) -> Outcome {
    // SAFETY: the caller vouches for the pointers.
    unsafe {
        let (choice, options) =
            (Choice::read(choice)?, Options::or_default(options)?.without_planes()?);
        let records =
            Records::new::<T>(layout, source, destination, [count, choice.results(count)?])?;
        let records_in_place = records.buffers.is_in_place().then_some(records.bytes);
        let extent = Extent { count, written: &[records.destination], records_in_place };
        choice
            .run(
                Work::MoveRecords(records.layout, records.buffers),
                precision_of::<T>(),
                extent,
                options,
            )
            .map(drop)
    }
}

/// # Safety
///
/// The header's contract.
unsafe fn find_bounds<T: Float>(
    choice: *const Choice,
    points: Described,
    corners: Corners<T>,
    options: *const Options,
) -> Outcome {
    let mut bounds = None;
    // SAFETY: the caller vouches for the pointers, and the points are only read.
    unsafe {
        let (choice, options) = (Choice::read(choice)?, Options::or_default(options)?);
        let (source, extent) =
            (points.source(3, options)?.attribute, Extent::read_only(points.count));
        choice.run(Work::Bound(&source, &mut bounds), precision_of::<T>(), extent, options)?;
    }
    corners.set(bounds);
    Ok(())
}
