//! The records of point formats 0 to 5, whose items all share one stream.

use std::io;

use super::bytes::ExtraBytes;
use super::coder::{Coder, damaged};
use super::colour::Colour;
use super::gps_time::GpsTime;
use super::point10::Point10;
use super::position::triple;
use super::wave_packet::{DIRECTION, WavePacket};
use super::{ChunkPlan, Codec};
use crate::file::format::las::items::ItemKind;

pub struct Pointwise {
    point: Point10,
    time: Option<GpsTime>,
    colour: Option<Colour>,
    /// With the place of its direction in a record, and the last direction.
    wave: Option<(WavePacket, usize, [i32; 3])>,
    /// With their place in a record.
    bytes: Option<(ExtraBytes, usize)>,
}

impl Codec for Pointwise {
    fn after<C: Coder>(first: &[u8], plan: ChunkPlan) -> Self {
        let wave = plan.item(ItemKind::WavePacket13).map(|item| item.offset + DIRECTION);
        let bytes = plan.item(ItemKind::Byte);
        Self {
            point: Point10::after::<C>(first, plan.items[0].version),
            time: plan.item(ItemKind::GpsTime11).map(|item| GpsTime::new::<C>(item.version)),
            colour: plan.item(ItemKind::Rgb12).map(|item| Colour::new::<C>(item.version)),
            wave: wave.map(|at| (WavePacket::new::<C>(), at, triple(&first[at..]))),
            bytes: bytes
                .map(|it| (ExtraBytes::after::<C>(&first[it.offset..], it.version), it.offset)),
        }
    }

    fn rewrites(&self, _: usize, _: bool) -> bool {
        true
    }

    #[inline]
    fn code<C: Coder>(&mut self, layers: &mut [Option<C>], record: &mut [u8]) -> io::Result<()> {
        let [Some(coder)] = layers else { return Err(damaged()) };
        self.point.code(coder, record)?;
        if let Some(time) = &mut self.time {
            time.pass(coder)?;
        }
        if let Some(colour) = &mut self.colour {
            colour.pass(coder)?;
        }
        if let Some((wave, at, last)) = &mut self.wave {
            wave.code(coder, last, &mut record[*at..])?;
        }
        if let Some((bytes, at)) = &mut self.bytes {
            bytes.code(coder, &mut record[*at..])?;
        }
        Ok(())
    }
}
