//! The inner loop that interpolates a pose for each stamp of a tile.
//!
//! ```text
//! for each run of consecutive stamps that lie in one segment:
//!     for each block, work out the share of the segment that has passed, and see whether the run ends
//!     for each block, work out the weights
//!     for each row of the matrix, with its terms in registers:
//!         for each block, work out that row
//! ```
//!
//! As one loop, this took a third longer on Zen 5, because each step waits for the one before it. The last
//! block of a run goes beyond its end, and the next run overwrites those lanes.
//!
//! A lidar's stamps rise along a sweep, or along each of its rows, so runs are long. Where they turn out to be
//! short, each lane of the rest of the tile gets the terms of its own segment.

use std::any::Any;
use std::ops::Range;

use super::Trajectory;
use super::clock::Clock;
use super::column::StampColumn;
use super::segment_cache::SegmentCache;
use crate::kernel::pose::{self, Exact, RowTerms, SegmentTerms};
use crate::palette::{MatrixPlanes, PLANE_TILE, Plane, load_planes, store_planes};
use crate::real::{Real, map};
use crate::simd::{Isa, Lanes, MAX_WIDTH, Single, Task, unrolled};
use crate::transform::Matrix;
use crate::{Backend, Float, reference};

/// With shorter runs than this on average, terms for each lane are faster than a block for each run.
const SHORTEST_RUN: usize = 4;

/// What one thread keeps from tile to tile, for one trajectory and one clock.
#[repr(C)]
pub struct Interpolator<T> {
    poses: MatrixPlanes<T>,
    weights: [Plane<T>; 3],
    stamps: Plane<f64>,
    pub segments: SegmentCache<T>,
}

impl<T: Float> Interpolator<T> {
    #[inline(always)]
    pub fn new(allocates: bool) -> Self {
        let (poses, weights) = (MatrixPlanes::zeroed(), [[T::default(); _]; _]);
        Self { poses, weights, stamps: [0.0; _], segments: SegmentCache::new(allocates) }
    }

    /// The poses of the first `len` stamps of `column`. `len` is from 1 to [`PLANE_TILE`].
    pub fn poses(
        &mut self,
        path: &Trajectory,
        clock: &Clock,
        column: StampColumn,
        len: usize,
        backend: Backend,
    ) -> &MatrixPlanes<T> {
        enter(self, &StampTile { path, clock, column, len }, backend);
        &self.poses
    }

    /// One of the latest [`poses`](Self::poses).
    #[inline(always)]
    pub fn pose(&self, index: usize) -> Matrix {
        let row = |row: usize| map([0, 1, 2, 3], |column| self.poses.0[row][column][index].into());
        [row(0), row(1), row(2), [0.0, 0.0, 0.0, 1.0]]
    }
}

struct StampTile<'a> {
    path: &'a Trajectory,
    clock: &'a Clock,
    column: StampColumn<'a>,
    len: usize,
}

/// This is not generic, so that the loop is compiled once, and with this crate's settings in a debug build.
#[inline(never)]
fn enter(interpolator: &mut dyn Any, tile: &StampTile, backend: Backend) {
    if let Some(single) = interpolator.downcast_mut::<Interpolator<f32>>() {
        backend.enter((single, tile));
    } else if let Some(double) = interpolator.downcast_mut::<Interpolator<f64>>() {
        backend.enter((double, tile));
    }
}

impl<T: Float> Task for (&mut Interpolator<T>, &StampTile<'_>) {
    type Float = T;
    type Output = ();

    /// The back ends call `run_on` instead, because the loop needs their vectors of both precisions.
    fn run<V: Lanes>(self, _: V::Isa) {
        self.0.interpolate::<Single<T>, Single<f64>>((), self.1);
    }

    #[inline(always)]
    fn run_on<I: Isa>(self, isa: I) {
        self.0.interpolate::<T::Vector<I>, I::F64>(isa, self.1);
    }

    fn run_scalar(self) {
        let (Interpolator { poses, stamps, segments, .. }, tile) = self;
        tile.column.read(tile.clock, &mut stamps[..tile.len]);
        for (vertex, &stamp) in stamps[..tile.len].iter().enumerate() {
            let pose = reference::pose::at(segments.find(tile.path, tile.clock, stamp), stamp);
            for (plane, &entry) in poses.0.as_flattened_mut().iter_mut().zip(pose.as_flattened()) {
                plane[vertex] = entry;
            }
        }
    }
}

impl<T: Float> Interpolator<T> {
    #[inline(always)]
    fn interpolate<V: Lanes<Float = T>, D: Lanes<Float = f64, Isa = V::Isa>>(
        &mut self,
        isa: V::Isa,
        tile: &StampTile,
    ) {
        let (Self { poses, weights, stamps, segments }, len) =
            (&mut *self, tile.len.min(PLANE_TILE));
        tile.column.read(tile.clock, &mut stamps[..len]);
        stamps[len..][..MAX_WIDTH].fill(f64::NAN);
        let (mut first, mut runs) = (0, 0);
        while first < len {
            if runs > 2 + first / SHORTEST_RUN {
                return self.interpolate_by_lane::<V, D>(isa, tile, first..len);
            }
            let segment = *segments.find(tile.path, tile.clock, stamps[first]);
            first = interpolate_run::<V, D>(isa, &segment, stamps, first..len, weights, poses);
            runs += 1;
        }
    }

    /// For stamps that jump between segments: each lane gets the terms of its own.
    #[inline(always)]
    fn interpolate_by_lane<V: Lanes<Float = T>, D: Lanes<Float = f64, Isa = V::Isa>>(
        &mut self,
        isa: V::Isa,
        &StampTile { path, clock, .. }: &StampTile,
        range: Range<usize>,
    ) {
        let (Self { poses, stamps, segments, .. }, mut guesses) = (self, [0; PLANE_TILE]);
        segments.make_room_for(path);
        path.segments.guess(clock, &stamps[range.clone()], &mut guesses[range.clone()]);
        // The last block may not be full. Its other lanes keep what they had, and their results are not used.
        let (mut rows, mut exact) = ([[RowTerms::default(); MAX_WIDTH]; 3], [[0.0; MAX_WIDTH]; 2]);
        for first in range.clone().step_by(V::WIDTH) {
            for (lane, vertex) in (first..range.end).take(V::WIDTH).enumerate() {
                let segment = segments.find_near(path, clock, stamps[vertex], guesses[vertex]);
                for row in 0..3 {
                    rows[row][lane] = segment.rows[row];
                }
                let share = pose::share((), segment, Single::splat((), stamps[vertex]));
                (exact[0][lane], exact[1][lane]) = (share.0[0], segment.angle);
            }
            let [share, angle] = [rounded::<V>(isa, &exact[0]), rounded(isa, &exact[1])];
            let [sine, versine] = pose::weights::<V, D>(isa, [share, angle], Exact::ByLane(&exact));
            for row in 0..3 {
                let terms = RowTerms::by_lane(isa, &rows[row]);
                store_planes(pose::row(&terms, [share, sine, versine]), &mut poses.0[row], first);
            }
        }
    }
}

#[inline(always)]
fn rounded<V: Lanes>(isa: V::Isa, values: &[f64; MAX_WIDTH]) -> V {
    let mut lanes = [V::Float::default(); MAX_WIDTH];
    unrolled!(lane < V::WIDTH, lanes[lane] = V::Float::nearest(values[lane]));
    V::from_array(isa, &lanes)
}

/// Interpolates the run that `range` begins with, and returns its end. All blocks but the first are aligned,
/// so the second may overlap it.
#[inline(always)]
fn interpolate_run<V: Lanes, D: Lanes<Float = f64, Isa = V::Isa>>(
    isa: V::Isa,
    segment: &SegmentTerms<V::Float>,
    stamps: &Plane<f64>,
    range: Range<usize>,
    weights: &mut [Plane<V::Float>; 3],
    poses: &mut MatrixPlanes<V::Float>,
) -> usize {
    let (mut end, mut at) = (range.end.min(PLANE_TILE), range.start);
    while at < end {
        let aligned = at & !(V::WIDTH - 1);
        let (share, others) = pose::shares::<V, D>(isa, segment, &stamps[at..]);
        share.write_to(&mut weights[0][aligned..]);
        if others != 0 {
            end = end.min(at + others.trailing_zeros() as usize);
        }
        at = aligned + V::WIDTH;
    }
    at = range.start;
    while at < end {
        let aligned = at & !(V::WIDTH - 1);
        let share = V::from_slice(isa, &weights[0][aligned..]);
        let (angle, exact) =
            (V::splat(isa, segment.rounded_angle), Exact::InOne(segment, &stamps[at..]));
        let [sine, versine] = pose::weights::<V, D>(isa, [share, angle], exact);
        sine.write_to(&mut weights[1][aligned..]);
        versine.write_to(&mut weights[2][aligned..]);
        at = aligned + V::WIDTH;
    }
    for row in 0..3 {
        let (terms, mut at) = (segment.rows[row].splat::<V>(isa), range.start);
        while at < end {
            let aligned = at & !(V::WIDTH - 1);
            let weights = load_planes::<V, 3>(isa, weights, aligned);
            store_planes(pose::row(&terms, weights), &mut poses.0[row], at);
            at = aligned + V::WIDTH;
        }
    }
    end
}
