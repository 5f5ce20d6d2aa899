//! The items WAVEPACKET13 and WAVEPACKET14, of point formats 4, 5, 9 and 10. The direction is coded, as
//! the bits of its three floats, and the other fields are passed.

use std::io;

use laz::models::ArithmeticModel;

use super::coder::{Coder, Models};
use super::position::{set_triple, triple};
use super::residual::Residuals;

/// Where the direction is in the item.
pub const DIRECTION: usize = 17;

pub struct WavePacket {
    descriptor: ArithmeticModel,
    /// How the offset of the waveform follows from the last: 0 and 1 need nothing more.
    offset_rule: u8,
    offset_rules: Models<4>,
    offset: Residuals<32>,
    size: Residuals<32>,
    return_point: Residuals<32>,
    direction: Residuals<32>,
}

impl WavePacket {
    pub fn new<C: Coder>() -> Self {
        let [offset, size, return_point, direction] = [1, 1, 1, 3].map(Residuals::new::<C>);
        let (descriptor, offset_rules) = (C::model(256), Models::new(4));
        Self { descriptor, offset_rule: 0, offset_rules, offset, size, return_point, direction }
    }

    /// `direction` starts at the record's, which then becomes the `last`.
    pub fn code(
        &mut self,
        coder: &mut impl Coder,
        last: &mut [i32; 3],
        direction: &mut [u8],
    ) -> io::Result<()> {
        coder.pass_symbol(&mut self.descriptor)?;
        self.offset_rule = self.offset_rules.pass(coder, self.offset_rule)?;
        match self.offset_rule {
            2 => _ = self.offset.pass(coder, 0)?,
            3 => coder.pass_raw(64)?,
            _ => {}
        }
        self.size.pass(coder, 0)?;
        self.return_point.pass(coder, 0)?;
        let mut words = triple(direction);
        for axis in 0..3 {
            self.direction.integer(coder, axis as u32, last[axis], &mut words[axis])?;
        }
        *last = words;
        set_triple(direction, words);
        Ok(())
    }
}
