//! Recoding a LAZ chunk: a tile of records is decoded, moved by the caller, and encoded again.
//!
//! The format, with its predictors, contexts and tables, is that of Martin Isenburg's LASzip
//! (rapidlasso GmbH). The arithmetic coder is the `laz` crate's. The items are coded here, because the
//! crate's own change the colours and extra bytes of version 1, and on damaged data panic or recurse
//! without end. Here damage is always an error.

mod bytes;
mod coder;
mod colour;
mod container;
mod gps_time;
mod layered;
mod point10;
mod point14;
mod pointwise;
mod position;
mod residual;
pub mod table;
mod wave_packet;

use std::io;

use super::TILE;
use super::items::{Item, ItemKind};
use super::vectors::LasVector;
use coder::{Coder, Decoder, Encoder};
use container::Container;
use layered::Layered;
use pointwise::Pointwise;

/// Why a chunk was not finished.
pub enum Broken<E> {
    Damaged,
    /// The error of the visitor.
    Refused(E),
}

impl<E> From<io::Error> for Broken<E> {
    fn from(_: io::Error) -> Self {
        Self::Damaged
    }
}

/// Gets the records of a tile, and their stride.
pub type Visitor<'a, E> = &'a mut dyn FnMut(&mut [u8], usize) -> Result<(), E>;

/// What a file's records hold, and which of their vectors change beside the coordinates.
#[derive(Clone, Copy)]
pub struct ChunkPlan<'a> {
    pub items: &'a [Item],
    pub changing: &'a [LasVector],
}

impl<'a> ChunkPlan<'a> {
    fn item(self, kind: ItemKind) -> Option<&'a Item> {
        self.items.iter().find(|item| item.kind == kind)
    }

    /// Whether the byte at `offset` of a record is part of a vector that changes.
    fn changes(self, offset: usize) -> bool {
        let mut components = self.changing.iter().flat_map(|vector| &vector.components);
        components.any(|it| (it.offset..it.offset + it.scalar.size()).contains(&offset))
    }
}

/// The models and predictions for the records of a chunk, on the decoder's side or on the encoder's.
trait Codec {
    /// For the records after the `first`.
    fn after<C: Coder>(first: &[u8], plan: ChunkPlan) -> Self;

    /// Whether this layer is recoded. The others are copied.
    fn rewrites(&self, layer: usize, is_empty: bool) -> bool;

    /// Whether a layer that was encoded is left empty, because its field never changed.
    fn leaves_out(&self, _layer: usize) -> bool {
        false
    }

    /// Codes the next record. A layer that is empty, or that is copied, has no coder.
    fn code<C: Coder>(&mut self, layers: &mut [Option<C>], record: &mut [u8]) -> io::Result<()>;
}

pub struct Chunk<'a> {
    pub bytes: &'a [u8],
    /// At least one.
    pub points: u64,
    pub plan: ChunkPlan<'a>,
}

impl Chunk<'_> {
    /// Shows `visit` the records, and packs what it leaves into `out`. Only their coordinates and the
    /// vectors that change are as in a LAS; their other bytes mean nothing.
    pub fn recode<E>(&self, visit: Visitor<E>, out: Option<&mut Vec<u8>>) -> Result<(), Broken<E>> {
        let items = self.plan.items;
        let record_length = items.iter().map(|item| item.size).sum();
        if items[0].kind == ItemKind::Point14 {
            let layers = items.iter().map(Item::layers).sum();
            let container = Container::layered(self.bytes, record_length, layers, self.points);
            self.recode_with::<Layered, E>(container.ok_or(Broken::Damaged)?, visit, out)
        } else {
            let container = Container::pointwise(self.bytes, record_length);
            self.recode_with::<Pointwise, E>(container.ok_or(Broken::Damaged)?, visit, out)
        }
    }

    fn recode_with<K: Codec, E>(
        &self,
        mut container: Container,
        visit: Visitor<E>,
        out: Option<&mut Vec<u8>>,
    ) -> Result<(), Broken<E>> {
        let (first, layers) = (&mut container.first_record, &container.layers);
        let (stride, mut reader) = (first.len(), K::after::<Decoder>(first, self.plan));
        visit(first, stride).map_err(Broken::Refused)?;
        let mut writer = out.is_some().then(|| K::after::<Encoder>(first, self.plan));

        let (mut decoders, mut encoders) = (Vec::new(), Vec::new());
        for (index, layer) in layers.iter().enumerate() {
            let is_rewritten = reader.rewrites(index, layer.is_empty());
            let is_read = is_rewritten && !layer.is_empty();
            decoders.push(is_read.then(|| Decoder::new(layer)).transpose()?);
            encoders.push((is_rewritten && writer.is_some()).then(Encoder::new));
        }

        let mut room = vec![0; TILE * stride];
        for done in (1..self.points).step_by(TILE) {
            let tile = &mut room[..(self.points - done).min(TILE as u64) as usize * stride];
            code_tile(&mut reader, &mut decoders, tile, stride)?;
            visit(tile, stride).map_err(Broken::Refused)?;
            for (decoder, encoder) in decoders.iter_mut().zip(&mut encoders) {
                decoder.iter_mut().for_each(|decoder| decoder.hand_over(encoder.as_mut()));
            }
            if let Some(writer) = &mut writer {
                code_tile(writer, &mut encoders, tile, stride)?;
            }
        }
        // Bytes left over are points that the header did not count.
        if decoders.iter().flatten().any(|decoder| decoder.bytes_left() > 0) {
            return Err(Broken::Damaged);
        }

        if let Some((writer, out)) = writer.zip(out) {
            let finished = encoders.into_iter().enumerate().map(|(layer, encoder)| {
                encoder.map(|it| if writer.leaves_out(layer) { Vec::new() } else { it.finish() })
            });
            container.write(&finished.collect::<Vec<_>>(), out);
        }
        Ok(())
    }
}

fn code_tile<C: Coder>(
    codec: &mut impl Codec,
    layers: &mut [Option<C>],
    tile: &mut [u8],
    stride: usize,
) -> io::Result<()> {
    tile.chunks_exact_mut(stride).try_for_each(|record| codec.code(layers, record))
}
