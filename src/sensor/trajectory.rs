//! A pose for every time: how a trajectory is made, and the pose at one time.

use std::fmt;
use std::sync::Arc;

use super::Stamp;
use super::clock::{Clock, Time};
use super::column::StampColumn;
use super::segments::Segments;
use crate::NumberType;
use crate::memory::vec_with_room;
use crate::transform::require_finite;
use crate::{Error, Transform, reference};

/// The motion of a sensor: rigid poses at rising times, or a constant velocity.
///
/// [`sample`](Self::sample) gives each vertex the pose at its own time, which de-skews a lidar sweep.
/// Between two poses the rotation takes the shorter arc at an even rate, and the origin a straight line, as in
/// tf2 and in SciPy's `Slerp`.
///
/// ```
/// use affinery::{Trajectory, Transform};
///
/// let poses = [Transform::IDENTITY, Transform::translation([2.0, 0.0, 0.0])];
/// let path = Trajectory::new(&[0.0, 1.0], &poses)?;
///
/// let (mut sweep, stamps) = ([[0.0_f32, 5.0, 0.0]; 2], [0.25_f32, 0.5]);
/// path.sample(&stamps)?.points().apply_in_place(&mut sweep)?;
/// assert_eq!(sweep, [[0.5, 5.0, 0.0], [1.0, 5.0, 0.0]]);
/// # Ok::<(), affinery::Error>(())
/// ```
///
/// A clone shares the poses, as do the results of [`then`](Self::then) and [`mounted`](Self::mounted). So one
/// long trajectory can serve every sweep of a drive.
#[derive(Clone)]
pub struct Trajectory {
    pub(super) segments: Arc<Segments>,
    /// Affine transforms that come before every pose, and after it.
    pub(super) before: Transform,
    pub(super) after: Transform,
    /// Whether the times came as `f32`.
    pub(super) has_f32_times: bool,
}

impl Trajectory {
    /// Takes two poses or more, and the time of each, in any unit. A rotation that is off by rounding, as
    /// when it was printed with four decimals, is replaced by the nearest exact one.
    ///
    /// # Errors
    ///
    /// [`Error::TimeNotRising`] or [`Error::PoseNotRigid`], with the first such index;
    /// [`Error::CountMismatch`] unless each time has a pose; [`Error::OutOfRange`] for fewer than two;
    /// [`Error::OutOfMemory`].
    pub fn new(times: &[f64], poses: &[Transform]) -> Result<Self, Error> {
        Self::from_times(times, poses)
    }

    /// As [`new`](Self::new), for times of any type. Integers lose no precision, not even Unix times in
    /// nanoseconds, because the first is subtracted before they become floats.
    ///
    /// ```
    /// use affinery::{Trajectory, Transform};
    ///
    /// let start = 315_966_253_572_412_942_i64;
    /// let poses = [Transform::IDENTITY, Transform::translation([2.0, 0.0, 0.0])];
    /// let path = Trajectory::from_times(&[start, start + 2], &poses)?;
    /// assert_eq!(path.at_integer(start + 1)?, Transform::translation([1.0, 0.0, 0.0]));
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new); [`Error::OutOfRange`] for epoch times in `f32`.
    pub fn from_times<S: Stamp>(times: &[S], poses: &[Transform]) -> Result<Self, Error> {
        Self::from_column(StampColumn::of(times), poses)
    }

    fn from_column(given: StampColumn, poses: &[Transform]) -> Result<Self, Error> {
        Error::check_count("poses, one for each time", given.count, poses.len())?;
        if given.count < 2 {
            return Err(Error::OutOfRange { what: "number of poses", must: "be 2 or more" });
        }
        let (epoch, mut times) = (given.epoch(), vec_with_room(given.count)?);
        times.extend((0..given.count).map(|index| given.since(index, epoch as i128)));
        let rises = |index: usize| {
            let step = if index == 0 { 1.0 } else { times[index] - times[index - 1] };
            times[index].is_finite() && step > 0.0 && step.is_normal()
        };
        let has_f32_times = given.number == NumberType::F32;
        if has_f32_times {
            super::time_findings::check_f32_times(&times)?;
        }
        if let Some(index) = (0..times.len()).find(|&index| !rises(index)) {
            return Err(Error::TimeNotRising { index });
        }
        Ok(Self { has_f32_times, ..Self::of(Segments::between(epoch, times, poses)?) })
    }

    /// A constant velocity, and a constant angular velocity in radians, both in the moving frame. The pose
    /// is the identity at time 0, and follows a screw, as in KISS-ICP. Its range is ±10⁹, so that an epoch
    /// time is refused.
    ///
    /// ```
    /// // A quarter of a circle to the left, one metre long.
    /// let path = affinery::Trajectory::from_velocity([1.0, 0.0, 0.0], [0.0, 0.0, std::f64::consts::FRAC_PI_2])?;
    /// let [x, y, _] = path.at(1.0)?.points().apply_one([0.0_f64; 3]);
    /// assert!((x - 0.6366).abs() < 1e-4 && (y - 0.6366).abs() < 1e-4);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NotFinite`].
    pub fn from_velocity(linear: [f64; 3], angular: [f64; 3]) -> Result<Self, Error> {
        require_finite(&linear, "linear velocity")?;
        require_finite(&angular, "angular velocity")?;
        Ok(Self::of(Segments::screw(linear, angular)))
    }

    /// The same motion with `after` applied after every pose. That is done in `f64`, so poses on a map lose
    /// no digits on their way into a local frame.
    ///
    /// ```
    /// use affinery::{Trajectory, Transform};
    ///
    /// let on_map = [5_400_000.25, 5_400_001.75].map(|y| Transform::translation([0.0, y, 0.0]));
    /// let path = Trajectory::new(&[0.0, 0.1], &on_map)?;
    /// let to_the_end = path.then(path.at(0.1)?.inverse()?)?;
    /// assert_eq!(to_the_end.at(0.0)?, Transform::translation([0.0, -1.5, 0.0]));
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] for a projection; [`Error::NotFinite`].
    pub fn then(&self, after: Transform) -> Result<Self, Error> {
        let must = "be affine; to project the points, give them to a `Camera` afterwards";
        let after = self.after.then(after.as_affine("transform after a trajectory", must)?);
        Ok(Self { after, ..self.clone() })
    }

    /// The motion of a sensor that is fixed to this body: `sensor_to_body` is applied before every pose. The
    /// sensor swings about the body's origin, which interpolating its own poses would miss.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] for a projection; [`Error::NotFinite`].
    pub fn mounted(&self, sensor_to_body: Transform) -> Result<Self, Error> {
        let before = sensor_to_body.as_affine("sensor's mount", "be affine")?.then(self.before);
        Ok(Self { before, ..self.clone() })
    }

    /// The pose at `time`, with the bits that [`sample`](Self::sample) uses for `f64` vertices.
    ///
    /// # Errors
    ///
    /// [`Error::TimeOutOfRange`] before the first pose or after the last; [`Error::NotFinite`].
    pub fn at(&self, time: f64) -> Result<Transform, Error> {
        require_finite(&[time], "time")?;
        self.pose_at(Time::float(time))
    }

    /// As [`at`](Self::at), for an integer that an `f64` would round. [`from_times`](Self::from_times) has an example.
    ///
    /// # Errors
    ///
    /// [`Error::TimeOutOfRange`] before the first pose or after the last.
    pub fn at_integer(&self, time: impl Into<i128>) -> Result<Transform, Error> {
        self.pose_at(Time::integer(time.into()))
    }

    fn pose_at(&self, time: Time) -> Result<Transform, Error> {
        let clock = Clock::starting_at(time, self.segments.epoch);
        let [least, greatest] = clock.limits(self.segments.range(), 0.0);
        if !(least..=greatest).contains(&0.0) {
            return Err(self.segments.out_of_range(None, clock.time_at(0.0)));
        }
        let terms = self.terms::<f64>(self.segments.find(&clock, 0.0), &clock);
        Ok(Transform::from_rows_3x4(reference::pose::at(&terms, 0.0)))
    }

    fn of(segments: Segments) -> Self {
        let (before, after) = (Transform::IDENTITY, Transform::IDENTITY);
        Self { segments: segments.into(), before, after, has_f32_times: false }
    }
}

impl fmt::Debug for Trajectory {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let range = self.segments.range().map(|end| self.segments.epoch + end);
        f.debug_struct("Trajectory").field("range", &range).finish_non_exhaustive()
    }
}
