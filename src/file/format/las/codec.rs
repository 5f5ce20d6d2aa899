//! Unpacking a LAZ chunk a tile at a time, and packing it again, through the `laz` crate.

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use laz::record::{
    LayeredPointRecordCompressor, LayeredPointRecordDecompressor, RecordCompressor,
    RecordDecompressor, SequentialPointRecordCompressor, SequentialPointRecordDecompressor,
};
use laz::{DecompressionSelection, LazItem};

use super::layers::Layers;
use super::{Las, TILE};

/// Why a chunk was not finished.
pub enum Broken<E> {
    Damaged,
    /// The error of the visitor.
    Refused(E),
}

impl<E> From<std::io::Error> for Broken<E> {
    fn from(_: std::io::Error) -> Self {
        Self::Damaged
    }
}

impl<E> From<laz::LasZipError> for Broken<E> {
    fn from(_: laz::LasZipError) -> Self {
        Self::Damaged
    }
}

/// The crate may panic on damaged data.
pub fn guarded<T>(work: impl FnOnce() -> T) -> Option<T> {
    catch_unwind(AssertUnwindSafe(work)).ok()
}

/// Gets the records of a tile, and their stride.
pub type Visitor<'a, E> = &'a mut dyn FnMut(&mut [u8], usize) -> Result<(), E>;

pub struct Chunk<'a> {
    pub bytes: &'a [u8],
    pub points: u64,
    pub items: &'a [LazItem],
}

impl Chunk<'_> {
    /// Shows `visit` the records, and packs what it leaves into `out`. Without that, only their
    /// coordinates are right. With it, so are the vectors of `las`, if they `turn`.
    pub fn recode<E>(
        &self,
        las: &Las,
        turns: bool,
        visit: Visitor<E>,
        out: Option<&mut Vec<u8>>,
    ) -> Result<(), Broken<E>> {
        let work = || {
            if !las.header.format.is_extended() {
                return self.recode_pointwise(visit, out);
            }
            let offsets = las.vectors.iter().flat_map(|it| it.components).map(|it| it.offset);
            self.recode_layers(&offsets.filter(|_| turns).collect::<Vec<_>>(), visit, out)
        };
        guarded(work).unwrap_or(Err(Broken::Damaged))
    }

    fn recode_pointwise<E>(
        &self,
        visit: Visitor<E>,
        out: Option<&mut Vec<u8>>,
    ) -> Result<(), Broken<E>> {
        let mut decoder = SequentialPointRecordDecompressor::new(self.bytes);
        let encoder = out.map(SequentialPointRecordCompressor::new);
        self.pump(self.items, &mut decoder, encoder, visit)?;
        // Bytes left over are points that the header did not count.
        if decoder.get().is_empty() { Ok(()) } else { Err(Broken::Damaged) }
    }

    /// Each item has layers of its own, so those after the last that `changes` are copied as they are.
    fn recode_layers<E>(
        &self,
        changes: &[usize],
        visit: Visitor<E>,
        out: Option<&mut Vec<u8>>,
    ) -> Result<(), Broken<E>> {
        let old = Layers::of(self.bytes, self.items).filter(|it| it.points() == self.points);
        let old = old.ok_or(Broken::Damaged)?;
        let ends = self.items.iter().scan(0, |end, item| {
            *end += usize::from(item.size());
            Some(*end)
        });
        let last = changes.iter().max().unwrap_or(&0);
        let items = &self.items[..=ends.take_while(|end| end <= last).count()];

        let (mut front, mut new) = (Vec::new(), Vec::new());
        old.front(items).write(&mut front);
        let mut decoder = LayeredPointRecordDecompressor::new(Cursor::new(&front[..]));
        let encoder = out.is_some().then(|| LayeredPointRecordCompressor::new(&mut new));
        self.pump(items, &mut decoder, encoder, visit)?;
        if let Some(out) = out {
            Layers::of(&new, items).ok_or(Broken::Damaged)?.followed_by_rest_of(&old).write(out);
        }
        Ok(())
    }

    fn pump<R, W, E>(
        &self,
        items: &[LazItem],
        decoder: &mut impl RecordDecompressor<R>,
        mut encoder: Option<impl RecordCompressor<W>>,
        visit: Visitor<E>,
    ) -> Result<(), Broken<E>> {
        let items = items.to_vec();
        decoder.set_fields_from(&items)?;
        match &mut encoder {
            Some(encoder) => encoder.set_fields_from(&items)?,
            None => decoder.set_selection(DecompressionSelection::base().decompress_z()),
        }
        let (stride, mut tile) = (decoder.record_size(), Vec::new());
        for first in (0..self.points).step_by(TILE) {
            tile.resize((self.points - first).min(TILE as u64) as usize * stride, 0);
            decoder.decompress_many(&mut tile)?;
            visit(&mut tile, stride).map_err(Broken::Refused)?;
            encoder.as_mut().map_or(Ok(()), |encoder| encoder.compress_many(&tile))?;
        }
        Ok(encoder.map_or(Ok(()), |mut encoder| encoder.done())?)
    }
}
