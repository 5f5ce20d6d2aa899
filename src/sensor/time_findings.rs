//! What looks wrong about the times of a trajectory, or about the stamps of a sweep.
//!
//! No unit is known, so each test compares the stamps with the trajectory's own steps and motion.

use super::Trajectory;
use super::clock::{Clock, Time};
use super::column::StampColumn;
use super::segments::{Pace, Segments};
use crate::NumberType;
use crate::finding::{Short, sample_of};
use crate::transform::f32_step;
use crate::{Error, Finding, FindingKind};

/// So many stamps show where a sweep lies in time.
const SAMPLE: usize = 32;

/// Unix times have been above this since 2004. There, `f32` has steps of two minutes.
const EPOCH_TIMES: f64 = 1.1e9;

/// Two poses of an IMU are at times extrapolated over a whole sweep, which is up to a hundred times as long.
const MOST_LENGTHS_BEYOND: f64 = 200.0;

/// A long trajectory is too far from stamps that are a whole length and so many of its steps away.
const MOST_STEPS_BEYOND: f64 = 2000.0;

/// Seconds that are taken for nanoseconds span 10⁻⁹ of a step. A sweep between two poses that are an hour
/// apart spans 3·10⁻⁵. Fewer stamps than [`LEAST_SWEEP`] may well lie close together.
const LEAST_SHARE_OF_A_STEP: f64 = 1e-7;
const LEAST_SWEEP: usize = 16;

/// The stamps of one call.
#[derive(Clone, Copy)]
pub struct Sweep<'a> {
    pub segments: &'a Segments,
    pub clock: &'a Clock,
    pub column: StampColumn<'a>,
}

impl Sweep<'_> {
    /// Refuses epoch times in `f32` that all lie within a few of its steps, if those are too coarse for the
    /// trajectory. Nothing is left of such a sweep's times.
    pub fn check_precision(self) -> Result<(), Error> {
        let Self { clock, column, .. } = self;
        if column.number != NumberType::F32 || column.count == 0 || column.since(0, 0) < EPOCH_TIMES
        {
            return Ok(());
        }
        let [least, greatest] = column.extremes(clock);
        let are_alike = (least..least * (1.0 + 8.0 * column.epsilon())).contains(&greatest);
        if least >= EPOCH_TIMES && are_alike && self.coarse_step(greatest).is_some() {
            let must = "not be epoch times in 32-bit floats, which are rounded to two minutes; give them in \
                 64 bits, or count them from the start of the sweep and set the `origin`";
            return Err(Error::OutOfRange { what: "stamps", must });
        }
        Ok(())
    }

    pub fn findings(self) -> Vec<Finding> {
        let Self { segments, clock, column } = self;
        let sample = sample_of(column.count, SAMPLE).map(|index| column.since(index, clock.base));
        let widen = |[low, high]: [f64; 2], stamp: f64| [low.min(stamp), high.max(stamp)];
        let stamps @ [least, greatest] =
            sample.filter(|stamp| stamp.is_finite()).fold([f64::MAX, f64::MIN], widen);
        if least > greatest {
            return Vec::new();
        }
        let largest = if least.abs() > greatest.abs() { least } else { greatest };
        let coarse = self.coarse_step(largest).map(|step| coarse_times("stamps", largest, step));
        let (times, span) =
            (stamps.map(|stamp| clock.time_at(stamp)), (greatest - least) * clock.unit);
        let misplaced = if segments.len() == 1 {
            long_screw(segments.pace(0), times, span)
        } else {
            self.far_beyond(times, span).or_else(|| self.instant(least, span))
        };
        // Stamps that are far from the trajectory say nothing about its steps.
        Vec::from_iter(misplaced.or(coarse))
    }

    /// The time from this stamp to the next of its type, if that is too coarse for the motion there.
    fn coarse_step(self, stamp: f64) -> Option<f64> {
        let step =
            (self.column.number == NumberType::F32).then(|| f32_step(stamp) * self.clock.unit)?;
        is_coarse(step, self.segments.pace(self.segments.find(self.clock, stamp))).then_some(step)
    }

    fn far_beyond(self, [earliest, latest]: [f64; 2], span: f64) -> Option<Finding> {
        let [first, last] = self.segments.range();
        let (length, steps) = (last - first, (self.segments.len() - 1) as f64);
        let most = length * (MOST_STEPS_BEYOND / steps).clamp(1.0, MOST_LENGTHS_BEYOND);
        let (beyond, time) = if first - earliest > latest - last {
            (first - earliest, earliest)
        } else {
            (latest - last, latest)
        };
        (beyond > most).then(|| {
            let [first, last, time] = [first, last, time].map(|time| self.segments.epoch + time);
            let outcome = match self.clock.window {
                None => format!("the motion is extrapolated over {} times its length", Short(beyond / length)),
                Some(_) => "its vertex becomes NaN".into(),
            };
            let seen = format!(
                "the trajectory is from {first:?} to {last:?}, but a stamp has the time {time:?}, so {outcome}"
            );
            let origin = "to the trajectory's time at the stamp 0, such as the start of the sweep";
            misplaced(&seen, span > most, origin)
        })
    }

    fn instant(self, stamp: f64, span: f64) -> Option<Finding> {
        let step = self.segments.pace(self.segments.find(self.clock, stamp)).duration;
        let are_floats = matches!(self.column.number, NumberType::F32 | NumberType::F64);
        let is_sweep = are_floats && self.column.count >= LEAST_SWEEP && span > 0.0;
        (is_sweep && span < LEAST_SHARE_OF_A_STEP * step).then(|| {
            FindingKind::StampUnit.says(format!(
                "the stamps span a time of only {}, and the poses are {} apart, so all vertices get the \
                 same pose. Set `unit` to the trajectory's time from one stamp to the next: 1e9 for \
                 stamps in seconds if the trajectory has nanoseconds, and 1 if both have the same unit",
                Short(span),
                Short(step)
            ))
        })
    }
}

/// A velocity stays constant for a sweep, or for some seconds. A sweep in milliseconds, taken for seconds, is
/// the mildest mistake: 50 units of time, in which a vehicle turns twice or leaves the town. A turntable may
/// turn often in a short time.
fn long_screw(pace: Pace, [earliest, latest]: [f64; 2], span: f64) -> Option<Finding> {
    let turns = |time: f64| time * pace.turning / std::f64::consts::TAU;
    let is_long = |time: f64| {
        time > 40.0 && (turns(time) > 2.0 || time * pace.speed > 1500.0) || turns(time) > 1000.0
    };
    let time = if earliest.abs() > latest.abs() { earliest } else { latest };
    is_long(time.abs()).then(|| {
        let seen = format!(
            "a stamp has the time {time:?}, by which the constant velocity has covered a distance of {} \
             and made {} turns",
            Short(time.abs() * pace.speed),
            Short(turns(time.abs()))
        );
        misplaced(&seen, is_long(span), "to minus the start of the sweep, as the motion begins at time 0")
    })
}

/// Stamps that are too far apart lack their unit. If they are only too far away, they lack their origin.
fn misplaced(seen: &str, is_too_long: bool, origin: &str) -> Finding {
    let unit = "to the time from one stamp to the next, such as 1e-9 for nanoseconds";
    if is_too_long {
        FindingKind::StampUnit.says(format!("{seen}. Most likely `unit` is missing: set it {unit}"))
    } else {
        FindingKind::StampOrigin.says(format!(
            "{seen}. Most likely `origin` is missing: set it {origin}. If the stamps have another \
             unit, also set `unit` {unit}"
        ))
    }
}

/// Whether times that are rounded to `step` cannot tell one pose from the next, or miss a real part of the
/// motion between them: a centimetre, a milliradian or a whole second.
fn is_coarse(step: f64, Pace { duration, speed, turning }: Pace) -> bool {
    let shows = step * speed > 0.01 || step * turning > 1e-3 || step >= 1.0;
    step > duration / 2.0 || step > duration / 1000.0 && shows
}

fn coarse_times(what: &str, largest: f64, step: f64) -> Finding {
    FindingKind::CoarseTimes.says(format!(
        "the {what} are float32, which near {} has steps of {} in time, and cannot resolve the \
         trajectory's motion. Keep them in float64 or in integers from their source on, or subtract \
         the start before they become float32",
        Short(largest),
        Short(step)
    ))
}

/// Refuses times of poses that `f32` has surely spoilt.
pub fn check_f32_times(times: &[f64]) -> Result<(), Error> {
    let must = if times.iter().all(|time| time.abs() > EPOCH_TIMES) {
        "not be epoch times in float32, which are rounded to two minutes; keep them in float64 from \
         the start"
    } else if times.windows(2).any(|pair| pair[0] == pair[1] && f32_step(pair[0]) > 1e-4) {
        "rise, but two are equal, as large times become when they are rounded to float32; keep them in \
         float64 from the start"
    } else {
        return Ok(());
    };
    Err(Error::OutOfRange { what: "times", must })
}

impl Trajectory {
    /// Says if the times [came as `f32`](Self::from_times), and are too large for that to resolve the motion.
    #[must_use]
    pub fn findings(&self) -> Vec<Finding> {
        let [first, last] = self.segments.range();
        let (largest, index) =
            if -first > last { (first, 0) } else { (last, self.segments.len() - 1) };
        let step = f32_step(largest);
        let is_found = self.has_f32_times && is_coarse(step, self.segments.pace(index));
        Vec::from_iter(is_found.then(|| coarse_times("times", largest, step)))
    }

    /// Says if `f32` is too coarse for the motion at this time. Ask before you widen such a time for
    /// [`at`](Self::at) or for the stamps' [`origin`](crate::Stamps::origin).
    #[must_use]
    pub fn findings_for(&self, time: f32) -> Vec<Finding> {
        let (time, step) = (time.into(), f32_step(time.into()));
        let clock = Clock::starting_at(Time::float(time), self.segments.epoch);
        let is_found = is_coarse(step, self.segments.pace(self.segments.find(&clock, 0.0)));
        Vec::from_iter(is_found.then(|| coarse_times("times", time, step)))
    }
}
