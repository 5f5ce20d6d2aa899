//! A handle to the motion of a sensor.

use std::ffi::c_void;

use affinery::Trajectory;
use affinery_binding::trajectory;

use crate::matrix::{Matrix, read_transforms, transform};
use crate::numbers::{AFFINERY_F64, Column, Type};
use crate::pointers::{Out, array, free, handle};
use crate::status::{Outcome, Status, report};

/// The motion of a sensor: rigid poses at rising times, or a constant velocity.
pub struct TrajectoryHandle(pub Trajectory);

/// Copies two or more rigid poses, and the time of each, into a new trajectory. Between two poses
/// the rotation takes the shorter arc at an even rate, and the origin a straight line.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_trajectory_new(
    times: *const f64,
    poses: *const Matrix,
    count: usize,
    result: *mut *mut TrajectoryHandle,
) -> Status {
    // SAFETY: the header's contract.
    unsafe { affinery_trajectory_from_times(times.cast(), AFFINERY_F64, poses, count, result) }
}

/// The same, for times of any type but AFFINERY_U8. Integers lose no precision, not even Unix times in
/// nanoseconds.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_trajectory_from_times(
    times: *const c_void,
    time_type: Type,
    poses: *const Matrix,
    count: usize,
    result: *mut *mut TrajectoryHandle,
) -> Status {
    // SAFETY: the header's contract.
    unsafe {
        make(result, || {
            let times = Column::new("times", times, time_type, 0, count, 1)?.read(&[])?;
            let mut transforms = Vec::new();
            read_transforms(poses, count, &mut transforms)?;
            Ok(trajectory(times.rows(), &transforms)?)
        })
    }
}

/// A new trajectory with a constant velocity, and a constant angular velocity in radians, both in
/// the moving frame. Its pose is the identity at time 0.
/// cbindgen:ptrs-as-arrays=[[linear; 3], [angular; 3]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_trajectory_from_velocity(
    linear: *const f64,
    angular: *const f64,
    result: *mut *mut TrajectoryHandle,
) -> Status {
    // SAFETY: the header's contract.
    unsafe {
        make(result, || {
            Ok(Trajectory::from_velocity(array("linear", linear)?, array("angular", angular)?)?)
        })
    }
}

/// A new trajectory, in which `after` is applied after every pose, as from a map into a local frame.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_trajectory_then(
    trajectory: *const TrajectoryHandle,
    after: *const Matrix,
    result: *mut *mut TrajectoryHandle,
) -> Status {
    // SAFETY: the header's contract.
    unsafe { make(result, || Ok(handle("trajectory", trajectory)?.0.then(transform(after)?)?)) }
}

/// A new trajectory, of a sensor that is fixed to this body: `sensor_to_body` is applied before
/// every pose.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_trajectory_mounted(
    trajectory: *const TrajectoryHandle,
    sensor_to_body: *const Matrix,
    result: *mut *mut TrajectoryHandle,
) -> Status {
    // SAFETY: the header's contract.
    unsafe {
        make(result, || {
            Ok(handle("trajectory", trajectory)?.0.mounted(transform(sensor_to_body)?)?)
        })
    }
}

/// The pose at `time`, with its translation at 12, 13 and 14.
/// cbindgen:ptrs-as-arrays=[[pose; 16]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_trajectory_at(
    trajectory: *const TrajectoryHandle,
    time: f64,
    pose: *mut f64,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe {
        Out::new("pose", pose.cast())?
            .set(handle("trajectory", trajectory)?.0.at(time)?.to_cols_array());
        Ok(())
    })
}

/// The same, for an integer that a double would round.
/// cbindgen:ptrs-as-arrays=[[pose; 16]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_trajectory_at_integer(
    trajectory: *const TrajectoryHandle,
    time: i64,
    pose: *mut f64,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe {
        Out::new("pose", pose.cast())?
            .set(handle("trajectory", trajectory)?.0.at_integer(time)?.to_cols_array());
        Ok(())
    })
}

/// Does nothing with NULL. Trajectories that were made from this one stay valid.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_trajectory_free(trajectory: *mut TrajectoryHandle) {
    // SAFETY: the header's contract.
    unsafe { free(trajectory) }
}

/// # Safety
///
/// As [`Out::new`].
unsafe fn make(
    result: *mut *mut TrajectoryHandle,
    path: impl FnOnce() -> Outcome<Trajectory>,
) -> Status {
    report(|| {
        // SAFETY: the two have one contract.
        unsafe { Out::new("result", result) }?.set_to_new(TrajectoryHandle(path()?));
        Ok(())
    })
}
