//! The motion from each pose of a trajectory to the next, and its terms for the kernel.

use std::array::from_fn;
use std::hint::select_unpredictable;

use super::Trajectory;
use super::clock::Clock;
use super::segment_cache::SpareSlots;
use crate::kernel::pose::{RowTerms, SegmentTerms};
use crate::memory::vec_with_room;
use crate::real::convert;
use crate::transform::{Matrix, Rigid, dot};
use crate::{Error, Float, Transform};

/// A constant velocity begins at time 0. A greater time than this is an epoch time, given by mistake.
pub const LONGEST_SCREW: f64 = 1e9;

/// The motion that begins at one pose.
#[derive(Clone, Copy)]
struct Segment {
    pose: Rigid,
    /// The time in which it turns by `rotation_vector`, about an axis in the pose's frame, and in which its
    /// origin goes straight on by `drift`.
    duration: f64,
    rotation_vector: [f64; 3],
    drift: [f64; 3],
}

/// How fast a segment moves.
#[derive(Clone, Copy)]
pub struct Pace {
    pub duration: f64,
    /// The distance and the radians in one unit of time.
    pub speed: f64,
    pub turning: f64,
}

/// A segment for each pose. The last continues the motion of the one before it, and the first also serves
/// all earlier times.
pub struct Segments {
    /// The times count from this. It is 0 unless they were integers too large for an `f64`.
    pub epoch: f64,
    times: Vec<f64>,
    segments: Vec<Segment>,
    /// For a constant velocity, its part across the axis, which turns with the body.
    turning_velocity: [f64; 3],
    pub spare_slots: SpareSlots,
}

impl Segments {
    /// For two rising times or more, which count from `epoch`, and a pose for each.
    pub fn between(epoch: f64, times: Vec<f64>, poses: &[Transform]) -> Result<Self, Error> {
        let rigid = |index: usize| {
            Rigid::nearest(poses[index]).map_err(|fault| Error::PoseNotRigid { index, fault })
        };
        let (mut segments, mut start) = (vec_with_room(times.len())?, rigid(0)?);
        for index in 1..times.len() {
            let end = rigid(index)?;
            segments.push(Segment {
                pose: start,
                duration: times[index] - times[index - 1],
                rotation_vector: start.rotation_vector_to(&end),
                drift: from_fn(|axis| end.origin[axis] - start.origin[axis]),
            });
            start = end;
        }
        segments.push(Segment { pose: start, ..segments[times.len() - 2] });
        let spare_slots = SpareSlots::for_segments(times.len());
        Ok(Self { epoch, times, segments, turning_velocity: [0.0; 3], spare_slots })
    }

    pub fn screw(linear: [f64; 3], angular: [f64; 3]) -> Self {
        let square = dot(angular, angular);
        let along_axis = angular.map(|part| part * (dot(angular, linear) / square));
        let drift = if square.is_normal() { along_axis } else { linear };
        Self {
            epoch: 0.0,
            times: vec![0.0],
            segments: vec![Segment {
                pose: Rigid::IDENTITY,
                duration: 1.0,
                rotation_vector: angular,
                drift,
            }],
            turning_velocity: from_fn(|axis| linear[axis] - drift[axis]),
            spare_slots: SpareSlots::default(),
        }
    }

    /// A time at the start, which is exact when the epoch is added to it.
    pub fn start(&self) -> f64 {
        if self.epoch == 0.0 { self.times[0] } else { 0.0 }
    }

    /// The number of poses, which is 1 for a constant velocity.
    pub fn len(&self) -> usize {
        self.times.len()
    }

    pub fn pace(&self, index: usize) -> Pace {
        let Segment { duration, rotation_vector: spin, drift, .. } = self.segments[index];
        let square = dot(drift, drift) + dot(self.turning_velocity, self.turning_velocity);
        let [speed, turning] = [square, dot(spin, spin)].map(|square| square.sqrt() / duration);
        Pace { duration, speed, turning }
    }

    /// For a time that counts from the epoch.
    pub fn out_of_range(&self, vertex: Option<usize>, time: f64) -> Error {
        let range = self.range().map(|end| self.epoch + end);
        Error::TimeOutOfRange { vertex, time: self.epoch + time, range }
    }

    /// The times of the first pose and of the last, or the limits for a constant velocity.
    pub fn range(&self) -> [f64; 2] {
        let &[first, .., last] = &self.times[..] else { return [-LONGEST_SCREW, LONGEST_SCREW] };
        [first, last]
    }

    /// The index of the segment that a stamp belongs to.
    pub fn find(&self, clock: &Clock, stamp: f64) -> usize {
        self.times[1..].partition_point(|&time| clock.stamp_at(time) <= stamp)
    }

    /// As `find` for many stamps, but within rounding of a segment's end it may give the neighbour. It bisects for several
    /// stamps in step, so that their loads overlap.
    #[inline(never)]
    pub fn guess(&self, clock: &Clock, stamps: &[f64], indices: &mut [usize]) {
        const GROUP: usize = 8;
        for (stamps, indices) in stamps.chunks(GROUP).zip(indices.chunks_mut(GROUP)) {
            let (mut times, mut firsts, mut len) = ([0.0; GROUP], [0; GROUP], self.times.len());
            times.iter_mut().zip(stamps).for_each(|(time, &stamp)| *time = clock.time_at(stamp));
            while len > 1 {
                let half = len / 2;
                for (first, time) in firsts.iter_mut().zip(times) {
                    *first = select_unpredictable(
                        self.times[*first + half] <= time,
                        *first + half,
                        *first,
                    );
                }
                len -= half;
            }
            indices.iter_mut().zip(firsts).for_each(|(index, first)| *index = first);
        }
    }
}

impl Trajectory {
    /// These take ten times the room of a pose and depend on the call, so they are made only when needed.
    pub(super) fn terms<T: Float>(&self, index: usize, clock: &Clock) -> SegmentTerms<T> {
        let Segments { times, segments, turning_velocity: [a, b, c], .. } = &*self.segments;
        let Segment { pose, duration, rotation_vector: spin @ [x, y, z], drift } = segments[index];
        let (before, after) = (self.before.matrix(), self.after.matrix());

        // The exponential of s times this matrix is the motion in the pose's own frame, without the drift.
        let twist = [[0.0, -z, y, *a], [z, 0.0, -x, *b], [-y, x, 0.0, *c], [0.0; 4]];
        // A product with the identity would change no bit.
        let is_mounted = self.before != Transform::IDENTITY;
        let mounted = |row: [f64; 4]| convert(if is_mounted { product(row, &before) } else { row });
        let row = |row: usize| {
            let start = product(after[row], &pose.matrix());
            let by_sine = product(start, &twist);
            let by_versine = product(by_sine, &twist);
            RowTerms {
                start: mounted(start),
                by_sine: mounted(by_sine),
                by_versine: mounted(by_versine),
                drift: T::nearest(dot(from_fn(|axis| after[row][axis]), drift)),
            }
        };

        let (zero, angle) = (clock.stamp_at(times[index]), dot(spin, spin).sqrt());
        let end = times.get(index + 1).map(|&time| clock.stamp_at(time).next_down());
        SegmentTerms {
            stamps: [
                if index == 0 { f64::NEG_INFINITY } else { zero },
                end.unwrap_or(f64::INFINITY),
            ],
            zero,
            rate: clock.unit / duration,
            angle,
            rounded_angle: T::nearest(angle),
            rows: [row(0), row(1), row(2)],
        }
    }
}

/// A row times a matrix.
#[inline(always)]
fn product(row: [f64; 4], matrix: &Matrix) -> [f64; 4] {
    let mut sums = [0.0; 4];
    for term in 0..4 {
        for column in 0..4 {
            sums[column] += row[term] * matrix[term][column];
        }
    }
    sums
}
