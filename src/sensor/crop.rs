//! De-skewing whole records, and keeping those that pass a [`Selection`].
//!
//! ```text
//! for each tile:
//!     interpolate its poses
//!     put its positions through the filter, each with its own pose
//!     XYZ and XYZI: the filter has stored those that it kept
//!     other records: move them all, and copy those that are kept together
//! ```
//!
//! With several threads, each chunk keeps its records at its own front. The gaps between the chunks are closed afterwards.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::Sample;
use crate::arithmetic::Unfused;
use crate::batch::{
    Filter, Plan, Selection, Settings, ThreadCode, Work, as_floats, check_indices, compact_records,
    drive, whole_records,
};
use crate::format::Quantity::Position;
use crate::kernel::{Affine, Carrying, CropBox, InRange};
use crate::layout::{Compacting, Records, Residency, Stream, Streams, TilePlan};
use crate::palette::{
    AttributeStreams, BoundMatrices, Computed, FindMatrices, MatrixPlanes, PLANE_TILE,
};
use crate::{Backend, Batch, Bounds, Error, Float, Strided, VertexLayout};

/// Picoseconds per `f32` record for the filter and the copy, as `Kernel::COST` counts them.
const COST: usize = 1500;

/// Whole records that are de-skewed and then filtered, from [`BoundMatrices::crop`].
#[derive(Clone, Copy, Debug)]
pub struct SampleCrop<'a, T = f32> {
    sample: Sample<'a, T>,
    layout: VertexLayout<T>,
    selection: Selection<T>,
}

impl<'a, T: Float> BoundMatrices<Sample<'a, T>> {
    /// As [`Transform::crop`](crate::Transform::crop), with the pose at each record's own time. That de-skews and
    /// filters a sweep in one pass. A record whose stamp is NaN is dropped.
    ///
    /// ```
    /// use affinery::{Bounds, Trajectory, VertexLayout};
    ///
    /// let path = Trajectory::from_velocity([10.0, 0.0, 0.0], [0.0; 3])?;
    /// let (mut sweep, stamps) = ([[0.0_f32; 3], [0.0, 5.0, 0.0], [0.0, 500.0, 0.0]], [0.0, 0.5, 1.0]);
    /// let crop = path.sample(&stamps)?.crop(VertexLayout::<f32>::new(12, 0)?, Bounds::unbounded())?;
    ///
    /// let mut indices = [0; 3];
    /// let count = crop.distance(1.0, 100.0)?.apply_in_place(&mut sweep, &mut indices)?;
    /// assert_eq!((count, sweep[0], indices[0]), (1, [5.0, 5.0, 0.0], 1));
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] for a box with a NaN, or with a `min` above its `max`.
    pub fn crop(
        self,
        layout: VertexLayout<T>,
        bounds: Bounds<T>,
    ) -> Result<Batch<SampleCrop<'a, T>>, Error> {
        Ok(Batch::new(SampleCrop { sample: self.0, layout, selection: Selection::new(bounds)? }))
    }
}

/// These work and fail as the calls of [a crop by one matrix](crate::meaning::Crop) do, and as those of
/// [`vertices`](BoundMatrices::vertices).
#[allow(clippy::missing_errors_doc, reason = "it stands above")]
impl<T: Float> Batch<SampleCrop<'_, T>> {
    /// With `true`, keeps the records outside the box instead.
    pub fn invert(mut self, invert: bool) -> Self {
        self.meaning.selection.region.invert = invert;
        self
    }

    /// Keeps only those records whose position is from `near` to `far` away from the origin before it moves.
    pub fn distance(mut self, near: f64, far: f64) -> Result<Self, Error> {
        self.meaning.selection.set_distance(near, far).map(|()| self)
    }

    /// Writes the moved records that are kept to `destination`, and their places in `source` to `indices`. Returns how
    /// many they are.
    pub fn apply<R: Pod>(
        &self,
        source: &[R],
        destination: &mut [R],
        indices: &mut [u32],
    ) -> Result<usize, Error> {
        whole_records(self.meaning.layout, source)?;
        let what = "items in the destination, as many as in the source";
        Error::check_room(what, source.len(), destination.len())?;
        self.run(
            Some(cast_slice(source)),
            cast_slice_mut(&mut destination[..source.len()]),
            indices,
        )
    }

    /// As `apply`, to the front of the records themselves. Truncate them afterwards.
    pub fn apply_in_place<R: Pod>(
        &self,
        records: &mut [R],
        indices: &mut [u32],
    ) -> Result<usize, Error> {
        whole_records(self.meaning.layout, records)?;
        self.run(None, cast_slice_mut(records), indices)
    }

    fn run(
        &self,
        source: Option<&[u8]>,
        records: &mut [u8],
        indices: &mut [u32],
    ) -> Result<usize, Error> {
        let (layout, stride) = (self.meaning.layout, self.meaning.layout.stride);
        let len = records.len() / stride;
        check_indices(len, Some(indices))?;
        let sample = self.meaning.sample.fit_records(&paired(layout, source, records))?;
        let crop = SampleCrop { sample, ..self.meaning };
        let all = Chunk {
            first: 0,
            source,
            records: &mut *records,
            indices: &mut indices[..len],
            stride,
        };
        let settings = self.settings.for_work(len, cost::<T>());
        if !settings.is_shared() {
            return Ok(crop.keep(all, settings.backend).len());
        }

        let fronts = Mutex::new(Vec::new());
        drive(Shared { crop, fronts: &fronts }, (), all, settings);
        let (mut fronts, mut count) =
            (fronts.into_inner().unwrap_or_else(PoisonError::into_inner), 0);
        fronts.sort_unstable_by_key(|front| front.start);
        for front in fronts {
            records.copy_within(front.start * stride..front.end * stride, count * stride);
            indices.copy_within(front.clone(), count);
            count += front.len();
        }
        Ok(count)
    }
}

impl<T: Float> SampleCrop<'_, T> {
    /// Returns the places of the records that it has kept, at the front of the chunk.
    #[inline(never)]
    fn keep(
        &self,
        Chunk { first, source, records, indices, stride }: Chunk,
        backend: Backend,
    ) -> Range<usize> {
        let (len, mut count) = (indices.len(), 0);
        self.sample.with_interpolator(|sample, interpolator| {
            for start in (0..len).step_by(PLANE_TILE) {
                let tile = start..len.min(start + PLANE_TILE);
                let unmoved = &source.unwrap_or(records)[start * stride..];
                let poses = sample.next_poses(interpolator, unmoved, tile.len(), backend);
                let (room, indices) = (&mut records[count * stride..], &mut indices[count..]);
                let as_floats = source.and_then(|source| {
                    self.keep_floats(poses, source, &tile, (room, indices), backend)
                });
                count += as_floats.unwrap_or_else(|| {
                    self.keep_records(poses, source, tile, (records, count), indices, backend)
                });
            }
        });
        if first > 0 {
            indices[..count].iter_mut().for_each(|index| *index += first as u32);
        }
        first..first + count
    }

    /// Beside the interpolation, a test that every distance passes costs too little for a loop without it.
    fn tests(&self) -> (InRange, CropBox<T>) {
        (self.selection.range.unwrap_or(InRange::ANY), self.selection.region)
    }

    /// For a tile of XYZ or XYZI. Returns how many it has written to the front of `room`.
    fn keep_floats(
        &self,
        poses: &MatrixPlanes<T>,
        source: &[u8],
        tile: &Range<usize>,
        (room, indices): (&mut [u8], &mut [u32]),
        backend: Backend,
    ) -> Option<usize> {
        let ((range, region), settings) = (self.tests(), alone(backend));
        if let Some((points, room)) = as_floats::<T, 3>(self.layout, source, tile, room) {
            let (filter, points) = (
                Filter::new(range, poses, region, settings, 0),
                Stream::to_nowhere(Position, points),
            );
            return Some(
                filter.find_and_keep(points.ok()?, tile.start, indices, Compacting(room)).len(),
            );
        }
        let (records, room) = as_floats::<T, 4>(self.layout, source, tile, room)?;
        let records =
            Stream::to_nowhere(Position, Strided::<T, 4>::field(records, 0).ok()?).ok()?;
        let filter = Filter::new(Carrying(range), poses, region, settings, 0);
        Some(filter.find_and_keep(records, tile.start, indices, Compacting(room)).len())
    }

    /// For a tile of any records. Returns how many it has added to the `count` at the front of `records`.
    fn keep_records(
        &self,
        poses: &MatrixPlanes<T>,
        source: Option<&[u8]>,
        tile: Range<usize>,
        (records, count): (&mut [u8], usize),
        indices: &mut [u32],
        backend: Backend,
    ) -> usize {
        let ((range, region), VertexLayout { stride, position, .. }) = (self.tests(), self.layout);
        let bytes = tile.start * stride..tile.end * stride;
        let (from, to) = (source.map(|source| &source[bytes.clone()]), &mut records[bytes]);
        let points = Strided::<T, 3>::new(from.unwrap_or(to), position, stride, tile.len())
            .and_then(|points| Stream::to_nowhere(Position, points))
            .expect("the records are whole");
        let kept = Filter::new(range, poses, region, alone(backend), 0).find_and_keep(
            points,
            tile.start,
            indices,
            (),
        );
        let plan = TilePlan::new(backend, Residency::Cache);
        paired(self.layout, from, to).apply(Affine(Unfused), &Computed(poses), &plan);
        compact_records(records, stride, kept, count);
        kept.len()
    }
}

fn cost<T: Float>() -> usize {
    (Sample::<T>::COST + COST) * size_of::<T>() / size_of::<f32>()
}

fn alone(backend: Backend) -> Settings {
    Settings { backend, threads: ThreadCode::SINGLE }
}

fn paired<'a, T: Float>(
    layout: VertexLayout<T>,
    source: Option<&'a [u8]>,
    records: &'a mut [u8],
) -> Records<'a, T> {
    match source {
        Some(source) => Records::between(layout, source, 1, records),
        None => Records::in_place(layout, records),
    }
    .expect("the records are whole, and as many on both sides")
}

/// Records from the `first` on, with a place for the index of each. Without a source they move in place.
struct Chunk<'a> {
    first: usize,
    source: Option<&'a [u8]>,
    records: &'a mut [u8],
    indices: &'a mut [u32],
    stride: usize,
}

impl Streams for Chunk<'_> {
    fn len(&self) -> usize {
        self.indices.len()
    }
    fn traffic(&self) -> usize {
        2 * self.records.len()
    }
    fn split_off_front(&mut self, count: usize) -> Self {
        let (first, indices) = (self.first, self.indices.split_off_front(count));
        let records = self.records.split_off_front(indices.len() * self.stride);
        let source = self.source.as_mut().and_then(|source| source.split_off(..records.len()));
        self.first += indices.len();
        Self { first, source, records, indices, stride: self.stride }
    }
}

/// A crop on several threads, and what each chunk has kept.
#[derive(Clone, Copy)]
struct Shared<'a, T> {
    crop: SampleCrop<'a, T>,
    fronts: &'a Mutex<Vec<Range<usize>>>,
}

impl<T: Float> Work<(), Chunk<'_>> for Shared<'_, T> {
    type Reduction = ();

    fn cost(&self, _: &Chunk) -> usize {
        cost::<T>()
    }

    fn skip(&mut self, count: usize) {
        self.crop.sample.skip(count);
    }

    fn apply(self, (): (), chunk: Chunk, plan: Plan) {
        let front = self.crop.keep(chunk, plan.backend);
        self.fronts.lock().unwrap_or_else(PoisonError::into_inner).push(front);
    }
}
