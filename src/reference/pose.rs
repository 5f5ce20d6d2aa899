//! The reference for trajectories: the matrix of one stamp.

use std::array::from_fn;
use std::f64::consts::{PI, TAU};

use crate::Float;
use crate::kernel::pose::SegmentTerms;

/// The three upper rows of the pose at `stamp`.
pub fn at<T: Float>(segment: &SegmentTerms<T>, stamp: f64) -> [[T; 4]; 3] {
    let exact_share = (stamp - segment.zero) * segment.rate;
    let share = T::nearest(exact_share);
    let angle = share * segment.rounded_angle;
    let [sine, versine] = if angle * angle > T::nearest(0.0625) {
        weights_of_any_angle(exact_share, segment.angle).map(T::nearest)
    } else {
        let [odd, even] = taylor(angle * angle, if size_of::<T>() == 4 { 3 } else { 6 });
        [share * odd, share * share * even]
    };
    segment.rows.map(|row| {
        from_fn(|at| {
            let turn = sine * row.by_sine[at] + versine * row.by_versine[at];
            row.start[at] + if at == 3 { turn + share * row.drift } else { turn }
        })
    })
}

fn weights_of_any_angle(share: f64, whole_angle: f64) -> [f64; 2] {
    let (turns, rounder) = (share * (whole_angle / TAU), 1.5 / f64::EPSILON);
    let half = (turns - (turns + rounder - rounder)) * PI;
    let [odd, even] = taylor(half * half, 11);
    let (sine, cosine) = (half * odd / whole_angle, 1.0 - half * half * even);
    [2.0 * sine * cosine, 2.0 * sine * sine]
}

/// sin θ / θ and (1 - cos θ) / θ², from θ².
fn taylor<T: Float>(square: T, terms: u32) -> [T; 2] {
    [1, 2].map(|first| {
        let coefficient = |k: u32| 1.0 / (1..=first + 2 * k).map(f64::from).product::<f64>();
        let highest = T::nearest(coefficient(terms - 1));
        (0..terms - 1).rev().fold(highest, |sum, k| T::nearest(coefficient(k)) - square * sum)
    })
}
