//! The stages with no kernel between them: they decode, morph and encode vertices, and move none.

use super::attribute::Staged;
use super::planes::Planes;
use super::tile::{TilePlan, tile_len};
use super::{AsAttribute, Encoded, Reader, Residency, Stream, Writer};
use crate::{Backend, Float};

impl<T: Float, const N: usize> Encoded<'_, T, N> {
    /// Decodes as many vertices, from `first` on, as each of the `planes` holds. Panics if there are fewer, if the
    /// planes differ in length, or if they are longer than a tile.
    pub(crate) fn decode_into(&self, first: usize, planes: [&mut [T]; N], backend: Backend) {
        let len = planes[0].len();
        assert!(planes.iter().all(|plane| plane.len() == len) && len <= tile_len::<T>());
        assert!(first <= self.count && len <= self.count - first);
        let to = Planes(planes.map(<[T]>::as_mut_ptr));
        if len > 0 {
            let plan = &TilePlan::new(backend, Residency::Cache);
            // SAFETY: the vertices are among these, and the planes have room for them.
            unsafe { self.attribute.skip(first).decode_into(len, to, plan) }
        }
    }
}

impl<T: Float, W: Reader<N> + Writer<N>, const N: usize> Stream<'_, Staged<'_, T, N>, W, N, N> {
    /// Writes each vertex as it is read.
    pub fn copy(self, plan: &TilePlan) {
        let source = self.reader.attribute();
        if let (Some(morph), None) = (source.morph, source.indices) {
            let (rest, to) = (source.stored(), self.writer.attribute());
            // SAFETY: the stream has the right to both sides, and a blend is never its own destination.
            return unsafe { morph.blend(rest, None, self.len, to, plan.backend) };
        }
        self.for_each_tile::<T>(plan, |tile| {
            // SAFETY: the tile's stream has the right to both sides.
            unsafe { tile.writer.copy_from(tile.reader, tile.len) }
        });
    }
}
