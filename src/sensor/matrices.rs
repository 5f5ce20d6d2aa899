//! The inner loop that interpolates a pose for each stamp of a tile.
//!
//! The poses are stored as a structure of arrays, with a plane for each entry of the matrix, so that a kernel
//! loads them without a transposition.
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
//! short, the tile's stamps are sorted, and their poses put back in the order of the vertices.

use std::any::Any;
use std::ops::Range;

use super::Trajectory;
use super::clock::Clock;
use super::column::StampColumn;
use super::sorting::{TILE, TimeOrder};
use crate::kernel::pose::{self, SegmentTerms};
use crate::kernel::{Coefficients, Unrounded};
use crate::palette::VertexMatrices;
use crate::simd::{Isa, Lanes, MAX_WIDTH, Single, Task};
use crate::transform::Matrix;
use crate::{Backend, Float, reference};

/// With shorter runs than this on average, sorting takes less time than it saves.
const SHORTEST_RUN: usize = 4;

/// The terms of so many segments are kept: those of a tenth of a second, at 1,000 poses a second.
const KEPT_SEGMENTS: usize = 128;

/// A number for each stamp of a tile, and room for a block that begins with the last.
type Plane<T> = [T; TILE + MAX_WIDTH];

#[repr(align(64))]
pub struct PosePlanes<T>([[Plane<T>; 4]; 3]);

impl<T: Float> VertexMatrices for &PosePlanes<T> {
    type Float = T;

    #[inline(always)]
    fn block<V: Lanes<Float = T>>(&self, isa: V::Isa, first: usize) -> Coefficients<'_, V> {
        assert!(first <= TILE);
        let [a, b, c] = &self.0;
        let unused = [V::splat(isa, T::default()); 4];
        Coefficients::by_lane(
            isa,
            [load(isa, a, first), load(isa, b, first), load(isa, c, first), unused],
            Unrounded::AsTheyAre,
        )
    }

    fn matrix(&self, vertex: usize) -> Matrix {
        let mut matrix = Matrix::default();
        for (entry, plane) in matrix.as_flattened_mut().iter_mut().zip(self.0.as_flattened()) {
            *entry = plane[vertex].into();
        }
        matrix
    }
}

/// What one thread keeps from tile to tile, for one trajectory and one clock.
#[repr(C)]
pub struct Interpolator<T> {
    poses: PosePlanes<T>,
    weights: [Plane<T>; 3],
    stamps: Plane<f64>,
    segments: SegmentCache<T>,
}

impl<T: Float> Interpolator<T> {
    #[inline(always)]
    pub fn new() -> Self {
        let (poses, weights) = (PosePlanes([[[T::default(); _]; _]; _]), [[T::default(); _]; _]);
        Self {
            poses,
            weights,
            stamps: [0.0; _],
            segments: SegmentCache { slots: [None; _], latest: 0 },
        }
    }

    /// The poses of the first `len` stamps of `column`. `len` is from 1 to [`TILE`].
    pub fn poses(
        &mut self,
        path: &Trajectory,
        clock: &Clock,
        column: StampColumn,
        len: usize,
        backend: Backend,
    ) -> &PosePlanes<T> {
        enter(self, &StampTile { path, clock, column, len }, backend);
        &self.poses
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
            let pose = reference::pose::at(segments.find(tile, stamp), stamp);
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
        let (Self { poses, weights, stamps, segments }, len) = (self, tile.len.min(TILE));
        tile.column.read(tile.clock, &mut stamps[..len]);
        stamps[len..][..MAX_WIDTH].fill(f64::NAN);
        let (mut first, mut runs, mut order) = (0, 0, None);
        while first < len {
            if runs > 4 + first / SHORTEST_RUN && order.is_none() {
                (first, order) = (0, Some(TimeOrder::sort(&mut stamps[..len])));
            }
            let segment = *segments.find(tile, stamps[first]);
            first = interpolate_run::<V, D>(isa, &segment, stamps, first..len, weights, poses);
            runs += 1;
        }
        if let Some(order) = &order {
            order.put_back(poses.0.as_flattened_mut());
        }
    }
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
    poses: &mut PosePlanes<V::Float>,
) -> usize {
    let (mut end, mut at) = (range.end.min(TILE), range.start);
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
        let [sine, versine] = pose::weights::<V, D>(isa, segment, &stamps[at..], share);
        sine.write_to(&mut weights[1][aligned..]);
        versine.write_to(&mut weights[2][aligned..]);
        at = aligned + V::WIDTH;
    }
    for row in 0..3 {
        let (terms, mut at) = (segment.rows[row], range.start);
        while at < end {
            let aligned = at & !(V::WIDTH - 1);
            let weights = load::<V, 3>(isa, weights, aligned);
            store(pose::row(isa, &terms, weights), &mut poses.0[row], at);
            at = aligned + V::WIDTH;
        }
    }
    end
}

#[inline(always)]
fn load<V: Lanes, const N: usize>(isa: V::Isa, planes: &[Plane<V::Float>; N], at: usize) -> [V; N] {
    let mut block = [V::from_slice(isa, &planes[0][at..]); N];
    for plane in 1..N {
        block[plane] = V::from_slice(isa, &planes[plane][at..]);
    }
    block
}

#[inline(always)]
fn store<V: Lanes, const N: usize>(block: [V; N], planes: &mut [Plane<V::Float>; N], at: usize) {
    for plane in 0..N {
        block[plane].write_to(&mut planes[plane][at..]);
    }
}

#[inline(always)]
fn is_in<T>(segment: &SegmentTerms<T>, stamp: f64) -> bool {
    (segment.stamps[0] <= stamp) & (stamp <= segment.stamps[1])
}

/// The terms of recent segments. Each has one slot, by its index.
struct SegmentCache<T> {
    slots: [Option<(usize, SegmentTerms<T>)>; KEPT_SEGMENTS],
    /// The slot that was used last.
    latest: usize,
}

impl<T: Float> SegmentCache<T> {
    /// The segment that `stamp` belongs to. Mostly that is the latest one, or the next.
    #[inline(always)]
    fn find(&mut self, tile: &StampTile, stamp: f64) -> &SegmentTerms<T> {
        let holds = |slot: usize| {
            self.slots[slot % KEPT_SEGMENTS].as_ref().is_some_and(|(_, it)| is_in(it, stamp))
        };
        if holds(self.latest + 1) {
            self.latest = (self.latest + 1) % KEPT_SEGMENTS;
        } else if !holds(self.latest) {
            self.search(tile, stamp);
        }
        &self.slots[self.latest % KEPT_SEGMENTS].as_ref().expect("the slot was filled").1
    }

    #[inline(never)]
    fn search(&mut self, &StampTile { path, clock, .. }: &StampTile, stamp: f64) {
        let index = path.segments.find(clock, stamp);
        self.latest = index % KEPT_SEGMENTS;
        let slot = &mut self.slots[self.latest];
        if slot.as_ref().is_none_or(|(held, _)| *held != index) {
            *slot = Some((index, path.terms(index, clock)));
        }
    }
}
