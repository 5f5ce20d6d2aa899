//! The motion from each pose of a trajectory to the next, and its terms for the kernel.

use std::array::from_fn;

use super::Trajectory;
use super::clock::Clock;
use crate::Float;
use crate::kernel::pose::{RowTerms, SegmentTerms};
use crate::real::convert;
use crate::transform::{Matrix, Rigid, dot};

/// A constant velocity begins at time 0. A greater time than this is an epoch time, given by mistake.
const LONGEST_SCREW: f64 = 1e9;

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

/// A segment for each pose. The last continues the motion of the one before it, and the first also serves
/// all earlier times.
pub struct Segments {
    times: Vec<f64>,
    segments: Vec<Segment>,
    /// For a constant velocity, its part across the axis, which turns with the body.
    turning_velocity: [f64; 3],
}

impl Segments {
    /// For two rising times or more, and a pose for each.
    pub fn between(times: &[f64], poses: &[Rigid]) -> Self {
        let segment = |index: usize| {
            let from = index.min(times.len() - 2);
            let (start, end) = (&poses[from], &poses[from + 1]);
            Segment {
                pose: poses[index],
                duration: times[from + 1] - times[from],
                rotation_vector: start.rotation_vector_to(end),
                drift: from_fn(|axis| end.origin[axis] - start.origin[axis]),
            }
        };
        let segments = (0..times.len()).map(segment).collect();
        Self { times: times.to_vec(), segments, turning_velocity: [0.0; 3] }
    }

    pub fn screw(linear: [f64; 3], angular: [f64; 3]) -> Self {
        let square = dot(angular, angular);
        let along_axis = angular.map(|part| part * (dot(angular, linear) / square));
        let drift = if square.is_normal() { along_axis } else { linear };
        Self {
            times: vec![0.0],
            segments: vec![Segment {
                pose: Rigid::IDENTITY,
                duration: 1.0,
                rotation_vector: angular,
                drift,
            }],
            turning_velocity: from_fn(|axis| linear[axis] - drift[axis]),
        }
    }

    pub fn first_time(&self) -> f64 {
        self.times[0]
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
}

impl Trajectory {
    /// These take ten times the room of a pose and depend on the call, so they are made only when needed.
    pub(super) fn terms<T: Float>(&self, index: usize, clock: &Clock) -> SegmentTerms<T> {
        let Segments { times, segments, turning_velocity: [a, b, c] } = &*self.segments;
        let Segment { pose, duration, rotation_vector: spin @ [x, y, z], drift } = segments[index];
        let (before, after) = (self.before.matrix(), self.after.matrix());

        // The exponential of s times this matrix is the motion in the pose's own frame, without the drift.
        let twist = [[0.0, -z, y, *a], [z, 0.0, -x, *b], [-y, x, 0.0, *c], [0.0; 4]];
        let row = |row: usize| {
            let start = product(after[row], &pose.matrix());
            let by_sine = product(start, &twist);
            let by_versine = product(by_sine, &twist);
            RowTerms {
                start: convert(product(start, &before)),
                by_sine: convert(product(by_sine, &before)),
                by_versine: convert(product(by_versine, &before)),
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
