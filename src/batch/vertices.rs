//! All attributes of interleaved vertices, in one trip through memory.
//!
//! The records go by in tiles that fit the first cache, and each attribute's own batch runs over a
//! tile before the next tile is touched.

use bytemuck::Pod;

use super::meaning::{Maps, Normals, Points, Tangents};
use super::threads::{Job, share};
use super::{Batch, Settings, Threads};

use crate::simd::cache;
use crate::{Error, Float, StridedMut, Transform, VertexLayout};

/// Room for a tile and its source in any first cache. On Zen 3, 6 to 24 KiB ran alike, and less ran
/// slower.
const TILE_BYTES: usize = 12 << 10;

/// Tiles are multiples of this many records, and so of every back end's block.
const TILE_GRAIN: usize = crate::simd::MAX_WIDTH;

/// Whole interleaved vertices, from [`Transform::vertices`].
#[derive(Clone, Copy, Debug)]
pub struct Vertices<T = f32> {
    layout: VertexLayout<T>,
    position: Attribute<Points>,
    normal: Option<Attribute<Normals>>,
    tangent: Option<Attribute<Tangents>>,
}

#[derive(Clone, Copy, Debug)]
struct Attribute<M> {
    meaning: M,
    offset: usize,
}

impl Transform {
    /// For interleaved vertices: moves the position, normal and tangent of each in one pass, with
    /// the results of [`points`](Self::points), [`normals`](Self::normals) and
    /// [`tangents`](Self::tangents).
    ///
    /// ```
    /// use affinery::{Transform, VertexLayout};
    ///
    /// // A position, a normal and two texture coordinates.
    /// let layout = VertexLayout::<f32>::new(32, 0)?.with_normal(12)?;
    /// let mut mesh = [[1.0_f32, 2.0, 3.0, 1.0, 0.0, 0.0, 0.25, 0.75]];
    /// Transform::scale([-2.0, 1.0, 1.0]).vertices(layout)?.apply_in_place(&mut mesh)?;
    /// assert_eq!(mesh, [[-2.0, 2.0, 3.0, -1.0, 0.0, 0.0, 0.25, 0.75]]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NotAffine`] for a projection, if the layout has a normal or a tangent.
    pub fn vertices<T: Float>(self, layout: VertexLayout<T>) -> Result<Batch<Vertices<T>>, Error> {
        let normal = layout.normal.map(|offset| Ok(self.normals()?.at(offset))).transpose()?;
        let tangent = layout.tangent.map(|offset| Ok(self.tangents()?.at(offset))).transpose()?;
        Ok(Batch::new(Vertices {
            layout,
            position: self.points().at(layout.position),
            normal,
            tangent,
        }))
    }
}

impl<M> Batch<M> {
    fn at(self, offset: usize) -> Attribute<M> {
        Attribute { meaning: self.meaning, offset }
    }
}

impl<T: Float> Batch<Vertices<T>> {
    /// Transforms the records of `source` into `destination`, which gets all other bytes unchanged.
    ///
    /// The slices hold bytes, floats or your own structs. The last record may end with its last
    /// attribute.
    ///
    /// ```
    /// let layout = affinery::VertexLayout::<f32>::new(16, 0)?;
    /// let mut moved = [0.0_f32; 4];
    /// affinery::Transform::uniform_scale(2.0).vertices(layout)?.apply(&[1.0, 2.0, 3.0, 7.0], &mut moved)?;
    /// assert_eq!(moved, [2.0, 4.0, 6.0, 7.0]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless the slices are equally long; [`Error::BufferTooShort`] if
    /// they end within a record's attributes; [`Error::StrideMismatch`] unless a record is a whole
    /// number of `R`.
    pub fn apply<R: Pod>(&self, source: &[R], destination: &mut [R]) -> Result<(), Error> {
        Error::check_length(source.len(), destination.len())?;
        self.run(Some(source), destination)
    }

    /// As `apply`, where the records lie. [`Transform::vertices`] has an example.
    ///
    /// # Errors
    ///
    /// [`Error::BufferTooShort`] if the slice ends within a record's attributes;
    /// [`Error::StrideMismatch`] unless a record is a whole number of `R`.
    pub fn apply_in_place<R: Pod>(&self, records: &mut [R]) -> Result<(), Error> {
        self.run(None, records)
    }

    fn run<R: Pod>(&self, source: Option<&[R]>, destination: &mut [R]) -> Result<(), Error> {
        self.meaning.layout.check_records(destination)?;
        let (source, destination) =
            (source.map(bytemuck::cast_slice), bytemuck::cast_slice_mut(destination));
        share(Records { batch: self, source, destination }, self.settings);
        Ok(())
    }
}

/// Checked records, and the bytes to copy over them first, if any.
struct Records<'a, T> {
    batch: &'a Batch<Vertices<T>>,
    source: Option<&'a [u8]>,
    destination: &'a mut [u8],
}

impl<T: Float> Records<'_, T> {
    fn transform<M: Maps<N, N>, const N: usize>(&mut self, attribute: &Attribute<M>) {
        let stride = self.batch.meaning.layout.stride;
        let count = self.len();
        let fields = StridedMut::<T, N>::new(self.destination, attribute.offset, stride, count);
        let settings = Settings { threads: Threads::Single, ..self.batch.settings };
        Batch { meaning: attribute.meaning, settings }
            .apply_in_place(fields.expect("the records were checked"));
    }
}

impl<T: Float> Job for Records<'_, T> {
    type Summary = ();

    fn len(&self) -> usize {
        self.destination.len().div_ceil(self.batch.meaning.layout.stride)
    }

    fn cost(&self) -> usize {
        // Measured as `Kernel::COST` is.
        const PER_ATTRIBUTE: usize = 1500;
        let Vertices { normal, tangent, .. } = &self.batch.meaning;
        let attributes = 1 + usize::from(normal.is_some()) + usize::from(tangent.is_some());
        attributes * PER_ATTRIBUTE * size_of::<T>() / size_of::<f32>()
    }

    fn split_off_front(&mut self, count: usize) -> Self {
        let bytes =
            count.saturating_mul(self.batch.meaning.layout.stride).min(self.destination.len());
        let destination;
        (destination, self.destination) = std::mem::take(&mut self.destination).split_at_mut(bytes);
        let source = self.source.as_mut().and_then(|source| source.split_off(..bytes));
        Self { batch: self.batch, source, destination }
    }

    fn run_here(mut self) {
        let Vertices { layout, position, normal, tangent } = &self.batch.meaning;
        let per_tile = (TILE_BYTES / layout.stride).max(1).next_multiple_of(TILE_GRAIN);
        while !self.destination.is_empty() {
            let mut tile = self.split_off_front(per_tile);
            if let Some(source) = tile.source {
                copy_tile(source, tile.destination);
            }
            tile.transform(position);
            if let Some(normal) = normal {
                tile.transform(normal);
            }
            if let Some(tangent) = tangent {
                tile.transform(tangent);
            }
        }
    }
}

/// Copies line by line, and asks for the next tile's source. The C library copies this size with
/// `rep movsb`, which at some alignments took AMD's cores several times as long as all the rest.
fn copy_tile(source: &[u8], destination: &mut [u8]) {
    let ((lines, rest), (to_lines, to_rest)) =
        (source.as_chunks::<{ cache::LINE }>(), destination.as_chunks_mut());
    for (to, line) in to_lines.iter_mut().zip(lines) {
        cache::prefetch(line.as_ptr().wrapping_add(source.len()));
        // Seeing through this, the compiler would call the C library after all.
        *std::hint::black_box(to) = *line;
    }
    to_rest.copy_from_slice(rest);
}
