//! The calls with many matrices.

use std::ffi::c_void;

use affinery::palette::{self, Way};
use affinery::{Bounds, Error, Float, Threads};
use affinery_binding::calls::posed;
use affinery_binding::{VertexRun, with_source};

use crate::choice::{Choice, Extent, Work};
use crate::options::{Options, in_arithmetic};
use crate::palette::Tabled;
use crate::pointers::Growable;
use crate::records::{RecordLayout, Records};
use crate::status::{Outcome, Status, report};
use crate::vertices::{Attribute, Corners, Meaning, Runs, Strided};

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
        Strided::new(source, source_stride, count),
        Strided::new(destination, destination_stride, count),
    );
    // SAFETY: the header's contract.
    report(|| unsafe { move_attribute(choice, meaning, from, to, options) })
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
        Strided::new(source, source_stride, count),
        Strided::new(destination, destination_stride, count),
    );
    // SAFETY: the header's contract.
    report(|| unsafe { move_attribute(choice, meaning, from, to, options) })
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
    let points = Strided::new(source, source_stride, count);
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
    let points = Strided::new(source, source_stride, count);
    // SAFETY: the header's contract.
    report(|| unsafe { find_bounds(choice, points, Corners::new(low, high)?, options) })
}

/// # Safety
///
/// The header's contract.
unsafe fn move_attribute<T: Tabled>(
    choice: *const Choice,
    meaning: Meaning,
    from: Strided<T>,
    to: Strided<T>,
    options: *const Options,
) -> Outcome {
    // SAFETY: the caller vouches for the pointers, and the runs have the width of their meaning.
    unsafe {
        let (choice, options) = (Choice::read(choice)?, Options::or_default(options)?);
        let attribute = Attribute::of(meaning)?;
        let (width, to) =
            (attribute.components(), Strided { count: choice.results::<T>(from.count)?, ..to });
        let destination = to.destination(width, options)?;
        let runs = Runs::new(&from.source(width, options)?, &destination)?;
        let extent =
            Extent { count: from.count, written: destination.span, records_in_place: None };
        choice.perform::<T, _>(&MoveAttribute { attribute, runs, options }, extent, options)
    }
}

struct MoveAttribute {
    attribute: Attribute,
    runs: Runs,
    options: Options,
}

impl<T: Float> Work<T> for MoveAttribute {
    type Output = ();

    unsafe fn run(
        &self,
        choice: palette::Choice<impl Way<Float = T>>,
        threads: Threads,
    ) -> Result<(), Error> {
        let Self { attribute, runs: Runs { from, to }, options } = *self;
        // SAFETY: `Runs` has checked their layouts and their overlap, and the caller vouches for the rest.
        unsafe {
            match attribute {
                Attribute::Points => in_arithmetic!(options, choice.points(), |it| posed(
                    it.threads(threads),
                    from,
                    to
                )),
                Attribute::Directions => in_arithmetic!(options, choice.directions(), |it| posed(
                    it.threads(threads),
                    from,
                    to
                )),
                Attribute::Normals => in_arithmetic!(options, choice.normals(), |it| posed(
                    it.threads(threads),
                    from,
                    to
                )),
                Attribute::Tangents => in_arithmetic!(options, choice.tangents(), |it| posed(
                    it.threads(threads),
                    from,
                    to
                )),
            }
        }
    }
}

/// # Safety
///
/// The header's contract.
unsafe fn move_records<T: Tabled>(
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
            Records::<T>::new(layout, source, destination, [count, choice.results::<T>(count)?])?;
        let records_in_place = records.buffers.is_in_place().then_some(records.bytes);
        let extent = Extent { count, written: records.destination, records_in_place };
        choice.perform(&MoveRecords { records, options }, extent, options)
    }
}

struct MoveRecords<T> {
    records: Records<T>,
    options: Options,
}

impl<T: Float> Work<T> for MoveRecords<T> {
    type Output = ();

    unsafe fn run(
        &self,
        choice: palette::Choice<impl Way<Float = T>>,
        threads: Threads,
    ) -> Result<(), Error> {
        // SAFETY: the caller vouches for both buffers.
        let slices = unsafe { self.records.buffers.slices() };
        in_arithmetic!(
            self.options,
            choice.vertices(self.records.layout).threads(threads),
            |batch| match slices {
                (None, records) => batch.apply_in_place(records),
                (Some(from), to) => batch.apply(from, to),
            }
        )
    }
}

/// # Safety
///
/// The header's contract.
unsafe fn find_bounds<T: Tabled>(
    choice: *const Choice,
    points: Strided<T>,
    corners: Corners<T>,
    options: *const Options,
) -> Outcome {
    // SAFETY: the caller vouches for the pointers.
    unsafe {
        let (choice, options) = (Choice::read(choice)?, Options::or_default(options)?);
        let source = points.source(3, options)?;
        let extent = Extent::read_only(points.count);
        corners.set(choice.perform(&FindBounds { run: source.run, options }, extent, options)?);
    }
    Ok(())
}

struct FindBounds {
    run: VertexRun,
    options: Options,
}

impl<T: Float> Work<T> for FindBounds {
    type Output = Option<Bounds<T>>;

    unsafe fn run(
        &self,
        choice: palette::Choice<impl Way<Float = T>>,
        threads: Threads,
    ) -> Result<Self::Output, Error> {
        // SAFETY: the run has three components of `T`, and the caller vouches for them.
        unsafe {
            in_arithmetic!(self.options, choice.points().threads(threads), |batch| with_source!(
                self.run,
                T,
                |points| batch.bounds(points)
            ))
        }
    }
}
