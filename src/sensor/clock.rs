//! Between a sensor's stamps and a trajectory's times, without losing the digits of either.
//!
//! `origin + unit * stamp` is never worked out for a vertex: near a Unix epoch time of today, that sum would
//! be rounded to a quarter of a microsecond. The few times of the poses are turned into stamps instead.

use crate::Error;
use crate::simd::fma;

/// The rounding of an `f32` stamp is forgiven only up to this share of the trajectory's duration.
const MOST_FORGIVEN: f64 = 1e-3;

/// A time that was given as a float, or as an integer with more digits than one `f64` has.
#[derive(Clone, Copy, Debug)]
pub struct Time {
    /// The nearest `f64`, and what is missing from that.
    pub nearest: f64,
    rest: f64,
    is_exact: bool,
}

impl Time {
    pub fn float(time: f64) -> Self {
        Self { nearest: time, rest: 0.0, is_exact: time == 0.0 }
    }

    pub fn integer(time: i128) -> Self {
        let nearest = time as f64;
        Self { nearest, rest: (time - nearest as i128) as f64, is_exact: true }
    }

    /// The time since `epoch`, as two parts whose sum is exact. This is Knuth's two-sum.
    fn since(self, epoch: f64) -> (f64, f64) {
        let difference = self.nearest - epoch;
        let taken = self.nearest - difference;
        (difference, (self.nearest - (difference + taken)) + (taken - epoch) + self.rest)
    }
}

/// Its times count from the epoch of a trajectory.
#[derive(Clone, Copy, Debug)]
pub struct Clock {
    /// The time from one stamp to the next, and its reciprocal.
    pub unit: f64,
    frequency: f64,
    /// This is taken off each integer of 64 bits before it becomes an `f64`, which has only 53. Where
    /// a stamp is an `f64` in this module, the base has been taken off it.
    pub base: i128,
    /// A time, and its stamp.
    anchor: (f64, f64),
    /// The epoch, if the origin is a float, and so was rounded as a time of that size is. Otherwise 0.
    rounded_epoch: f64,
    /// If there is one, a stamp below the first of these or above the second is read as NaN.
    pub window: Option<[f64; 2]>,
}

impl Clock {
    pub fn new(unit: f64, origin: Time, epoch: f64) -> Result<Self, Error> {
        if !(unit > 0.0 && unit.is_normal()) {
            return Err(Error::OutOfRange { what: "stamps' unit", must: "be positive and finite" });
        }
        crate::transform::require_finite(&[origin.nearest], "stamps' origin")?;
        // No `f64` is exactly 1e-9, and over an epoch time its error adds up to 100 ns. But 1e9 is exact.
        let whole = (1.0 / unit).round();
        let frequency = if 1.0 / whole == unit { whole } else { 1.0 / unit };
        Ok(Self::of(unit, frequency, origin, epoch))
    }

    /// For stamps in the trajectory's unit, which count from `origin`.
    pub fn starting_at(origin: Time, epoch: f64) -> Self {
        Self::of(1.0, 1.0, origin, epoch)
    }

    fn of(unit: f64, frequency: f64, origin: Time, epoch: f64) -> Self {
        let (time, rest) = origin.since(epoch);
        let rounded_epoch = if origin.is_exact { 0.0 } else { epoch.abs() };
        Self {
            unit,
            frequency,
            base: 0,
            anchor: (time, 0.0 - rest * frequency),
            rounded_epoch,
            window: None,
        }
    }

    /// The same clock for integers of 64 bits, with its base at `time` if they reach that far.
    pub fn based_at(self, time: f64) -> Self {
        let elapsed = time - self.anchor.0;
        let base = (elapsed * self.frequency).round();
        if !(i64::MIN as f64..=u64::MAX as f64).contains(&base) {
            return self;
        }
        let stamp = fma(elapsed, self.frequency, -base) + self.anchor.1;
        Self { base: base as i128, anchor: (time, stamp), ..self }
    }

    #[inline]
    pub fn stamp_at(&self, time: f64) -> f64 {
        (time - self.anchor.0) * self.frequency + self.anchor.1
    }

    pub fn time_at(&self, stamp: f64) -> f64 {
        self.anchor.0 + (stamp - self.anchor.1) / self.frequency
    }

    /// The least and the greatest stamp within a range of times. A stamp that misses it only by rounding, as
    /// `0.1_f32` misses `0.1`, counts as within. `epsilon` is the stamps' own relative precision.
    pub fn limits(&self, [first, last]: [f64; 2], epsilon: f64) -> [f64; 2] {
        let slack = |time: f64| {
            let size = time.abs() + self.anchor.0.abs() + self.rounded_epoch;
            let of_times = 2.0 * f64::EPSILON * size * self.frequency;
            let most = MOST_FORGIVEN * (last - first) * self.frequency;
            of_times + most.min(epsilon * self.stamp_at(time).abs())
        };
        [self.stamp_at(first) - slack(first), self.stamp_at(last) + slack(last)]
    }
}
