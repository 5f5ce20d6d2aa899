//! Unpacking a LAZ chunk a tile at a time, and packing it again, through the `laz` crate.

mod coder;
mod colour;
mod layers;
mod miss;
mod point10;
mod point14;
mod position;

use std::io::Cursor;
use std::panic::{AssertUnwindSafe, catch_unwind};

use laz::decoders::ArithmeticDecoder;
use laz::encoders::ArithmeticEncoder;
use laz::record::{
    LayeredPointRecordCompressor, LayeredPointRecordDecompressor, RecordCompressor,
    RecordDecompressor, SequentialPointRecordCompressor, SequentialPointRecordDecompressor,
};
use laz::{LazItem, LazItemType};

use super::{Las, TILE};
use colour::Colour;
use layers::Layers;
use point10::Point10;
use point14::Point14;

type Decoder<'a> = ArithmeticDecoder<&'a [u8]>;
type Encoder = ArithmeticEncoder<Vec<u8>>;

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
    /// Shows `visit` the records, and packs what it leaves into `out`. Only their coordinates
    /// are as in a LAS, unless the vectors of `las` are to `turn`.
    pub fn recode<E>(
        &self,
        las: &Las,
        turns: bool,
        visit: Visitor<E>,
        out: Option<&mut Vec<u8>>,
    ) -> Result<(), Broken<E>> {
        let work = || {
            if !las.header.format.is_extended() {
                return self.recode_pointwise(turns, visit, out);
            }
            let old = Layers::of(self.bytes, self.items).filter(|it| it.points() == self.points);
            let old = old.ok_or(Broken::Damaged)?;
            let offsets = las.vectors.iter().flat_map(|it| it.components).map(|it| it.offset);
            match offsets.filter(|_| turns).max() {
                // A layer is left out where its field never changes, and only the crate reads that.
                None if !old.layers[..2].contains(&&[][..]) => {
                    self.recode_coordinates(old, visit, out)
                }
                last => self.recode_items(&old, last.unwrap_or(0), visit, out),
            }
        };
        guarded(work).unwrap_or(Err(Broken::Damaged))
    }

    fn recode_pointwise<E>(
        &self,
        turns: bool,
        visit: Visitor<E>,
        out: Option<&mut Vec<u8>>,
    ) -> Result<(), Broken<E>> {
        let mut decoder = SequentialPointRecordDecompressor::new(self.bytes);
        let mut encoder = out.map(SequentialPointRecordCompressor::new);
        for item in self.items {
            match (item.item_type(), item.version()) {
                (LazItemType::Point10, 2) => {
                    decoder.add_field_decompressor(Point10::new::<Decoder>());
                    encoder
                        .iter_mut()
                        .for_each(|it| it.add_field_compressor(Point10::new::<Encoder>()));
                }
                (LazItemType::RGB12, 2) if !turns => {
                    decoder.add_field_decompressor(Colour::new::<Decoder>());
                    encoder
                        .iter_mut()
                        .for_each(|it| it.add_field_compressor(Colour::new::<Encoder>()));
                }
                _ => add_items(&[*item], &mut decoder, &mut encoder)?,
            }
        }
        self.pump(&mut decoder, encoder, visit)?;
        // Bytes left over are points that the header did not count.
        if decoder.get().is_empty() { Ok(()) } else { Err(Broken::Damaged) }
    }

    /// All other layers are copied as they are.
    fn recode_coordinates<E>(
        &self,
        mut chunk: Layers,
        visit: Visitor<E>,
        out: Option<&mut Vec<u8>>,
    ) -> Result<(), Broken<E>> {
        let mut decoders = [0, 1].map(|layer| ArithmeticDecoder::new(chunk.layers[layer]));
        decoders.iter_mut().try_for_each(ArithmeticDecoder::read_init_bytes)?;
        let mut decoder = Point14::after(&chunk.first_record, decoders);
        visit(&mut chunk.first_record[..point14::RECORD], point14::RECORD)
            .map_err(Broken::Refused)?;
        let encoders = || [(); 2].map(|()| ArithmeticEncoder::new(Vec::new()));
        let mut encoder = out.is_some().then(|| Point14::after(&chunk.first_record, encoders()));
        in_tiles(self.points - 1, point14::RECORD, |tile| {
            decoder.code_all(tile)?;
            visit(tile, point14::RECORD).map_err(Broken::Refused)?;
            Ok(encoder.as_mut().map_or(Ok(()), |encoder| encoder.code_all(tile))?)
        })?;
        if decoder.coders.iter().any(|decoder| !decoder.get_ref().is_empty()) {
            return Err(Broken::Damaged);
        }
        if let Some((Point14 { coders, .. }, out)) = encoder.as_mut().zip(out) {
            coders.iter_mut().try_for_each(ArithmeticEncoder::done)?;
            let mut chunk = chunk;
            chunk.layers.splice(..2, coders.iter().map(|encoder| &encoder.get_ref()[..]));
            chunk.write(out);
        }
        Ok(())
    }

    /// Each item has layers of its own, so those after the `last` byte to change are copied as they are.
    fn recode_items<E>(
        &self,
        old: &Layers,
        last: usize,
        visit: Visitor<E>,
        out: Option<&mut Vec<u8>>,
    ) -> Result<(), Broken<E>> {
        let ends = self.items.iter().scan(0, |end, item| {
            *end += usize::from(item.size());
            Some(*end)
        });
        let items = &self.items[..=ends.take_while(|&end| end <= last).count()];

        let (mut front, mut new) = (Vec::new(), Vec::new());
        old.front(items).write(&mut front);
        let mut decoder = LayeredPointRecordDecompressor::new(Cursor::new(&front[..]));
        let mut encoder = out.is_some().then(|| LayeredPointRecordCompressor::new(&mut new));
        add_items(items, &mut decoder, &mut encoder)?;
        self.pump(&mut decoder, encoder, visit)?;
        if let Some(out) = out {
            Layers::of(&new, items).ok_or(Broken::Damaged)?.followed_by_rest_of(old).write(out);
        }
        Ok(())
    }

    fn pump<R, W, E>(
        &self,
        decoder: &mut impl RecordDecompressor<R>,
        mut encoder: Option<impl RecordCompressor<W>>,
        visit: Visitor<E>,
    ) -> Result<(), Broken<E>> {
        let stride = decoder.record_size();
        in_tiles(self.points, stride, |tile| {
            decoder.decompress_many(tile)?;
            visit(tile, stride).map_err(Broken::Refused)?;
            Ok(encoder.as_mut().map_or(Ok(()), |encoder| encoder.compress_many(tile))?)
        })?;
        Ok(encoder.map_or(Ok(()), |mut encoder| encoder.done())?)
    }
}

/// With the crate's own coding.
fn add_items<R, W>(
    items: &[LazItem],
    decoder: &mut impl RecordDecompressor<R>,
    encoder: &mut Option<impl RecordCompressor<W>>,
) -> laz::Result<()> {
    let items = items.to_vec();
    decoder.set_fields_from(&items)?;
    encoder.as_mut().map_or(Ok(()), |encoder| encoder.set_fields_from(&items))
}

/// Lends `work` room for that many records, a tile at a time.
fn in_tiles<E>(
    points: u64,
    stride: usize,
    mut work: impl FnMut(&mut [u8]) -> Result<(), Broken<E>>,
) -> Result<(), Broken<E>> {
    let mut tile = vec![0; TILE * stride];
    let mut lens = (0..points).step_by(TILE).map(|first| (points - first).min(TILE as u64));
    lens.try_for_each(|len| work(&mut tile[..len as usize * stride]))
}
