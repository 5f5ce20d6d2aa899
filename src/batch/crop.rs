//! Moving whole records by one matrix, and keeping those that pass a [`Selection`].
//!
//! The [`Filter`] finds the indices from the positions alone. The records at those indices are then copied
//! together and moved in place, so one that is dropped costs no more than its test. Where none is dropped, they
//! move straight to their places. Packed points and XYZI fit the lanes whole, and on one thread the filter stores them itself.

use std::ops::Range;

use bytemuck::{Pod, cast_slice, cast_slice_mut, try_cast_slice, try_cast_slice_mut};

use super::indices::as_range;
use super::selection::{Selection, as_floats, compact_records, copy_records, whole_records};
use super::threads::ThreadCode;
use super::vertices::Vertices;
use super::{Batch, FILTER_TILE, Filter, Plan, Settings, Work, check_indices, drive};
use crate::arithmetic::Unfused;
use crate::format::Quantity::Position;
use crate::kernel::{Affine, Carrying, CropBox, Prepared};
use crate::layout::{Compacting, Stream, Streams};
use crate::reference::Reference;
use crate::{Bounds, Error, Float, Source, Strided, Transform, VertexLayout};

/// The bytes of records that are copied at a time, so that they move while they are in the L1 cache.
const STRETCH: usize = 16 << 10;

/// Whole records that are kept if they land in a box, from [`Transform::crop`].
#[derive(Clone, Copy, Debug)]
pub struct Crop<T = f32> {
    vertices: Vertices<T>,
    selection: Selection<T>,
}

impl Transform {
    /// Moves interleaved records as [`vertices`](Self::vertices) does, and keeps those whose moved
    /// position lies in a box, in their order. The faces belong to the box, and a side may be infinite.
    /// A position that comes out with a NaN is never kept.
    ///
    /// ```
    /// use affinery::{Bounds, Transform, VertexLayout};
    ///
    /// let cloud = [[0.0_f32, 0.0, 0.0, 7.0], [1.0, 0.0, 0.0, 8.0], [2.0, 0.0, 0.0, 9.0]];
    /// let near = Bounds { min: [2.0_f32, -1.0, -1.0], max: [3.0, 1.0, 1.0] };
    /// let crop = Transform::translation([1.0, 0.0, 0.0]).crop(VertexLayout::new(16, 0)?, near)?;
    ///
    /// let (mut kept, mut indices) = ([[0.0; 4]; 3], [0; 3]);
    /// let count = crop.apply(&cloud, &mut kept, &mut indices)?;
    /// assert_eq!(kept[..count], [[2.0, 0.0, 0.0, 8.0], [3.0, 0.0, 0.0, 9.0]]);
    /// assert_eq!(indices[..count], [1, 2]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] for a box with a NaN, or with a `min` above its `max`; and for a projection,
    /// which would let in points from behind the eye. [`Error::NotFinite`] for such a matrix.
    pub fn crop<T: Float>(
        self,
        layout: VertexLayout<T>,
        bounds: Bounds<T>,
    ) -> Result<Batch<Crop<T>>, Error> {
        let selection = Selection::new(bounds)?;
        let must = "be affine; to keep the points that a camera sees, use `Camera`'s `visible`";
        let affine = self.as_affine("transform of a crop", must)?;
        Ok(Batch::new(Crop { vertices: affine.vertices(layout)?.meaning, selection }))
    }
}

/// Each call returns how many vertices it kept. Their records and indices are at the front of the buffers,
/// and what follows them there is unspecified. The buffers must have room for all vertices, and may be longer.
///
/// A call fails before it writes anything: with [`Error::CountMismatch`] if a buffer is too short; with
/// [`Error::BufferTooShort`] or [`Error::StrideMismatch`] unless the source is whole records; and with
/// [`Error::OutOfRange`] for 2³² vertices or more.
#[allow(clippy::missing_errors_doc, reason = "it stands above")]
impl<T: Float> Batch<Crop<T>> {
    /// With `true`, keeps the records outside the box instead, such as all that are not on the vehicle.
    pub fn invert(mut self, invert: bool) -> Self {
        self.meaning.selection.region.invert = invert;
        self
    }

    /// Keeps only those records whose position is from `near` to `far` away from the origin **before** it moves,
    /// as in the frame of a lidar. Both ends count. A `near` above 0 drops the points that a driver leaves at
    /// the origin for "no return". [`invert`](Self::invert) is for the box alone.
    ///
    /// ```
    /// use affinery::{Bounds, Transform, VertexLayout};
    ///
    /// let mut cloud = [0.0_f32, 1.0, 50.0, 51.0].map(|x| [x, 0.0, 0.0]);
    /// let crop = Transform::translation([100.0, 0.0, 0.0]).crop(VertexLayout::<f32>::new(12, 0)?, Bounds::unbounded())?;
    /// let count = crop.distance(1.0, 50.0)?.apply_in_place(&mut cloud, &mut [0; 4])?;
    /// assert_eq!(cloud[..count], [[101.0, 0.0, 0.0], [150.0, 0.0, 0.0]]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// It fails with [`Error::OutOfRange`] unless 0 ≤ `near` ≤ `far`. `far` may be infinite.
    pub fn distance(mut self, near: f64, far: f64) -> Result<Self, Error> {
        self.meaning.selection.set_distance(near, far).map(|()| self)
    }

    /// Writes the moved records that are kept to `destination`, and their places in `source` to `indices`.
    pub fn apply<R: Pod>(
        &self,
        source: &[R],
        destination: &mut [R],
        indices: &mut [u32],
    ) -> Result<usize, Error> {
        match self.meaning.selection.range {
            None => self.apply_by(Affine(Unfused), source, destination, indices),
            Some(range) => self.apply_by(range, source, destination, indices),
        }
    }

    /// As `apply`, to the front of the records themselves. Truncate them afterwards.
    pub fn apply_in_place<R: Pod>(
        &self,
        records: &mut [R],
        indices: &mut [u32],
    ) -> Result<usize, Error> {
        match self.meaning.selection.range {
            None => self.apply_in_place_by(Affine(Unfused), records, indices),
            Some(range) => self.apply_in_place_by(range, records, indices),
        }
    }

    /// Writes only the indices, and moves nothing. It takes the positions in any layout, whichever the
    /// crop was made with.
    ///
    /// ```
    /// use affinery::{Bounds, Transform, VertexLayout};
    ///
    /// let cube = Bounds { min: [-1.0_f32; 3], max: [1.0; 3] };
    /// let outside = Transform::IDENTITY.crop(VertexLayout::new(12, 0)?, cube)?.invert(true);
    /// let mut indices = [0; 3];
    /// let count = outside.indices(&[[0.0; 3], [f32::NAN; 3], [5.0; 3]], &mut indices)?;
    /// assert_eq!(indices[..count], [2]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    pub fn indices(&self, points: impl Source<T, 3>, indices: &mut [u32]) -> Result<usize, Error> {
        match self.meaning.selection.range {
            None => self.indices_by(Affine(Unfused), points, indices),
            Some(range) => self.indices_by(range, points, indices),
        }
    }

    fn apply_by<R: Pod>(
        &self,
        kernel: impl Reference<3, 3, Reduction = ()>,
        source: &[R],
        destination: &mut [R],
        indices: &mut [u32],
    ) -> Result<usize, Error> {
        let layout = self.meaning.vertices.layout;
        let (len, stride) = (whole_records(layout, source)?, layout.stride);
        let what = "items in the destination, as many as in the source";
        Error::check_room(what, source.len(), destination.len())?;
        let filter = self.filter(kernel, len);
        let carrying = self.filter(Carrying(kernel), len);
        let (source, destination) = (cast_slice(source), cast_slice_mut(destination));
        let (mut count, mut keeps_all) = (0, false);
        check_indices(len, Some(indices))?;
        for tile in filter.tiles(FILTER_TILE) {
            let (room, indices) = (&mut destination[count * stride..], &mut indices[count..]);
            // After a tile that was kept whole, the next is likely to be.
            let (is_alone, first) = (!filter.is_shared(), tile.start);
            let expects_all = is_alone && keeps_all;
            let kept = if expects_all
                && let Some((points, room)) = as_floats(layout, source, &tile, room)
            {
                filter.store_and_pick(Stream::to_nowhere(Position, points)?, first, indices, room)
            } else if expects_all
                && let Some((records, room)) = as_floats(layout, source, &tile, room)
            {
                carrying.store_and_pick(
                    Stream::to_nowhere(Position, records)?,
                    first,
                    indices,
                    room,
                )
            } else if is_alone
                && let Some((records, room)) = as_floats::<T, 4>(layout, source, &tile, room)
            {
                // Fields are loaded with no shuffle across 128 bits, unlike packed vertices.
                let records = Stream::to_nowhere(Position, Strided::<T, 4>::field(records, 0)?)?;
                carrying.find_and_keep(records, first, indices, Compacting(room)).len()
            } else {
                let indices = self.find(&filter, source, tile.clone(), indices)?;
                let destination = &mut room[..indices.len() * stride];
                drive(
                    &self.meaning,
                    (),
                    KeptRecords { source, indices, destination, stride },
                    self.settings,
                );
                indices.len()
            };
            (count, keeps_all) = (count + kept, kept == tile.len());
        }
        Ok(count)
    }

    fn apply_in_place_by<R: Pod>(
        &self,
        kernel: impl Reference<3, 3, Reduction = ()>,
        records: &mut [R],
        indices: &mut [u32],
    ) -> Result<usize, Error> {
        let (len, stride) = (
            whole_records(self.meaning.vertices.layout, records)?,
            self.meaning.vertices.layout.stride,
        );
        let (filter, records, mut count) = (self.filter(kernel, len), cast_slice_mut(records), 0);
        check_indices(len, Some(indices))?;
        for tile in filter.tiles(FILTER_TILE) {
            let indices = self.find(&filter, records, tile, &mut indices[count..])?;
            let kept = count * stride..(count + indices.len()) * stride;
            compact_records(records, stride, indices, count);
            self.meaning.move_records(None, &mut records[kept], self.settings);
            count += indices.len();
        }
        Ok(count)
    }

    fn indices_by(
        &self,
        kernel: impl Reference<3, 3, Reduction = ()>,
        points: impl Source<T, 3>,
        indices: &mut [u32],
    ) -> Result<usize, Error> {
        let (mut rest, mut count) = (Stream::to_nowhere(Position, points)?, 0);
        let filter = self.filter(kernel, rest.len());
        check_indices(rest.len(), Some(indices))?;
        for tile in filter.tiles(FILTER_TILE) {
            let points = rest.split_off_front(tile.len());
            count += filter.find(points, tile.start, &mut indices[count..]).len();
        }
        Ok(count)
    }

    fn filter<K: Reference<N, N, Reduction = ()>, const N: usize>(
        &self,
        kernel: K,
        len: usize,
    ) -> Filter<&Prepared, K, CropBox<T>, N> {
        let Crop { vertices, selection } = &self.meaning;
        Filter::new(kernel, &vertices.position.matrix, selection.region, self.settings, len)
    }

    fn find<'a>(
        &self,
        filter: &Filter<&Prepared, impl Reference<3, 3, Reduction = ()>, CropBox<T>, 3>,
        records: &[u8],
        tile: Range<usize>,
        indices: &'a mut [u32],
    ) -> Result<&'a [u32], Error> {
        let VertexLayout { stride, position, .. } = self.meaning.vertices.layout;
        let points = Strided::new(records, tile.start * stride + position, stride, tile.len())?;
        Ok(filter.find(Stream::to_nowhere(Position, points)?, tile.start, indices))
    }
}

impl<T: Float> Crop<T> {
    /// Moves whole records, from a `source` or where they lie. Packed points have a faster loop than records have.
    fn move_records(&self, source: Option<&[u8]>, records: &mut [u8], settings: Settings) {
        let (vertices, arithmetic) = (self.vertices, Unfused);
        let packed = source.map(try_cast_slice::<_, [T; 3]>).transpose();
        if vertices.layout.stride == size_of::<[T; 3]>()
            && let (Ok(source), Ok(points)) = (packed, try_cast_slice_mut::<_, [T; 3]>(records))
        {
            let batch = Batch { meaning: vertices.position, arithmetic, settings };
            match source {
                Some(source) => batch.apply(source, points),
                None => batch.try_apply_in_place(points),
            }
        } else {
            let batch = Batch { meaning: vertices, arithmetic, settings };
            match source {
                Some(source) => batch.apply(source, records),
                None => batch.apply_in_place(records),
            }
        }
        .expect("the records are whole");
    }
}

/// The records of `source` at `indices`, and room for just those.
struct KeptRecords<'a> {
    source: &'a [u8],
    indices: &'a [u32],
    destination: &'a mut [u8],
    stride: usize,
}

impl Streams for KeptRecords<'_> {
    fn len(&self) -> usize {
        self.indices.len()
    }
    fn traffic(&self) -> usize {
        2 * self.destination.len()
    }
    fn split_off_front(&mut self, count: usize) -> Self {
        let indices = self.indices.split_off(..count.min(self.len())).unwrap_or_default();
        let destination = self.destination.split_off_front(indices.len() * self.stride);
        Self { indices, destination, ..*self }
    }
}

impl<T: Float> Work<(), KeptRecords<'_>> for &Crop<T> {
    type Reduction = ();

    /// A copy, and the move of a position.
    fn cost(&self, _: &KeptRecords) -> usize {
        1200 * size_of::<T>() / size_of::<f32>()
    }

    fn apply(self, (): (), mut rest: KeptRecords, Plan { backend, .. }: Plan) {
        while rest.len() > 0 {
            let KeptRecords { source, indices, destination, stride } =
                rest.split_off_front(STRETCH.div_ceil(rest.stride));
            let unbroken =
                as_range(indices).map(|range| &source[range.start * stride..range.end * stride]);
            if unbroken.is_none() {
                copy_records(Some(source), indices, stride, destination, 0);
            }
            self.move_records(
                unbroken,
                destination,
                Settings { backend, threads: ThreadCode::SINGLE },
            );
        }
    }
}
