//! The records of point formats 6 to 10, where each field has a layer of its own. Only the layers of
//! the coordinates, and of the vectors that turn, are recoded.

use std::array::from_fn;
use std::io;

use laz::models::ArithmeticModel;

use super::bytes::code_byte;
use super::coder::{Coder, damaged};
use super::point14::Point14;
use super::position::{set_triple, triple};
use super::wave_packet::{DIRECTION, WavePacket};
use super::{ChunkPlan, Codec};
use crate::file::format::las::items::{Item, ItemKind};

pub struct Layered {
    point: Point14,
    point_version: u16,
    wave: Option<LayeredField<WavePacket, [i32; 3]>>,
    bytes: Vec<ExtraByte>,
}

struct ExtraByte {
    field: LayeredField<ArithmeticModel, u8>,
    has_changed: bool,
}

/// A field after the point, with its models `M` and its last value `V` in each of four contexts.
struct LayeredField<M, V> {
    layer: usize,
    /// Its place in a record.
    offset: usize,
    version: u16,
    context: usize,
    models: [Option<M>; 4],
    last: [V; 4],
}

impl<M, V: Copy> LayeredField<M, V> {
    fn new(item: &Item, [layer, offset]: [usize; 2], context: usize, models: M, first: V) -> Self {
        let mut models = Some(models);
        let models = from_fn(|index| models.take_if(|_| index == context));
        Self { layer, offset, version: item.version, context, models, last: [first; 4] }
    }

    /// Returns the models of `context`, and the value to predict from.
    #[inline]
    fn enter(&mut self, context: usize, new_models: impl FnOnce() -> M) -> (&mut M, &mut V) {
        let previous = std::mem::replace(&mut self.context, context);
        let is_new = self.models[context].is_none();
        if is_new {
            self.last[context] = self.last[previous];
        }
        // On the way back to a context, version 3 keeps to the previous one's value for this record.
        let last = if is_new || self.version > 3 { context } else { previous };
        (self.models[context].get_or_insert_with(new_models), &mut self.last[last])
    }
}

impl Codec for Layered {
    fn after<C: Coder>(first: &[u8], plan: ChunkPlan) -> Self {
        let point = Point14::after::<C>(first);
        let wave = plan.item(ItemKind::WavePacket14).map(|item| (item, item.offset + DIRECTION));
        let wave = wave.filter(|(_, at)| plan.changes(*at)).map(|(item, at)| {
            let models = WavePacket::new::<C>();
            LayeredField::new(
                item,
                [item.first_layer, at],
                point.channel,
                models,
                triple(&first[at..]),
            )
        });
        let bytes = plan.item(ItemKind::Byte14).into_iter().flat_map(|item| {
            let places = (item.first_layer..).zip(item.offset..first.len());
            places.filter(|(_, at)| plan.changes(*at)).map(|(layer, at)| ExtraByte {
                field: LayeredField::new(
                    item,
                    [layer, at],
                    point.channel,
                    C::model(256),
                    first[at],
                ),
                has_changed: false,
            })
        });
        Self { bytes: bytes.collect(), wave, point, point_version: plan.items[0].version }
    }

    /// Directions that are all alike stay so, and then need no layer in the output either.
    fn rewrites(&self, layer: usize, is_empty: bool) -> bool {
        layer < 2
            || self.wave.as_ref().is_some_and(|wave| wave.layer == layer && !is_empty)
            || self.bytes.iter().any(|byte| byte.field.layer == layer)
    }

    fn leaves_out(&self, layer: usize) -> bool {
        self.bytes.iter().any(|byte| byte.field.layer == layer && !byte.has_changed)
    }

    #[inline]
    fn code<C: Coder>(&mut self, layers: &mut [Option<C>], record: &mut [u8]) -> io::Result<()> {
        let [Some(xy), z, ..] = layers else { return Err(damaged()) };
        let previous = self.point.channel;
        self.point.code(xy, z.as_mut(), record)?;
        // Version 3 tells the other items the channel only where it changes, and 0 otherwise.
        let is_told = self.point_version > 3 || self.point.channel != previous;
        let context = if is_told { self.point.channel } else { 0 };

        if let Some(field) = &mut self.wave {
            let (coder, direction) = (&mut layers[field.layer], &mut record[field.offset..]);
            let (models, last) = field.enter(context, WavePacket::new::<C>);
            match coder {
                Some(coder) => models.code(coder, last, direction)?,
                None => set_triple(direction, *last),
            }
        }
        for ExtraByte { field, has_changed } in &mut self.bytes {
            let (coder, byte) = (&mut layers[field.layer], &mut record[field.offset]);
            let (model, last) = field.enter(context, || C::model(256));
            let before = *last;
            match coder {
                Some(coder) => code_byte(coder, model, last, byte)?,
                None => *byte = before,
            }
            *has_changed |= *byte != before;
        }
        Ok(())
    }
}
