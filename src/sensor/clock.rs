//! Between a sensor's stamps and a trajectory's times, without losing the digits of either.
//!
//! `origin + unit * stamp` is never worked out for a vertex: near a Unix epoch time of today, that sum would
//! be rounded to a quarter of a microsecond. The few times of the poses are turned into stamps instead.

use crate::Error;
use crate::simd::fma;

/// The rounding of an `f32` stamp is forgiven only up to this share of the trajectory's duration.
const MOST_FORGIVEN: f64 = 1e-3;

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
}

impl Clock {
    /// For stamps that are times.
    pub const PLAIN: Self = Self { unit: 1.0, frequency: 1.0, base: 0, anchor: (0.0, 0.0) };

    pub fn new(unit: f64, origin: f64) -> Result<Self, Error> {
        if !(unit > 0.0 && unit.is_normal()) {
            return Err(Error::OutOfRange { what: "stamps' unit", must: "be positive and finite" });
        }
        crate::transform::require_finite(&[origin], "stamps' origin")?;
        // No `f64` is exactly 1e-9, and over an epoch time its error adds up to 100 ns. But 1e9 is exact.
        let whole = (1.0 / unit).round();
        let frequency = if 1.0 / whole == unit { whole } else { 1.0 / unit };
        Ok(Self { unit, frequency, base: 0, anchor: (origin, 0.0) })
    }

    /// The same clock for integers of 64 bits, with its base at `time` if they reach that far.
    pub fn based_at(self, time: f64) -> Self {
        let elapsed = time - self.anchor.0;
        let base = (elapsed * self.frequency).round();
        if !(i64::MIN as f64..=u64::MAX as f64).contains(&base) {
            return self;
        }
        Self { base: base as i128, anchor: (time, fma(elapsed, self.frequency, -base)), ..self }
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
            let of_times = 2.0 * f64::EPSILON * (time.abs() + self.anchor.0.abs()) * self.frequency;
            let most = MOST_FORGIVEN * (last - first) * self.frequency;
            of_times + most.min(epsilon * self.stamp_at(time).abs())
        };
        [self.stamp_at(first) - slack(first), self.stamp_at(last) + slack(last)]
    }
}
