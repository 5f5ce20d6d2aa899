//! The items BYTE and BYTE14: a record's extra bytes, each predicted by the same byte of the last record.

use std::io;

use laz::models::ArithmeticModel;

use super::coder::Coder;
use super::residual::Residuals;

/// The extra bytes of point formats 0 to 5.
pub struct ExtraBytes {
    last: Vec<u8>,
    version: ByteModels,
}

enum ByteModels {
    One(Residuals<8>),
    Two(Vec<ArithmeticModel>),
}

impl ExtraBytes {
    pub fn after<C: Coder>(first: &[u8], version: u16) -> Self {
        let version = match version {
            1 => ByteModels::One(Residuals::new::<C>(first.len())),
            _ => ByteModels::Two(vec![C::model(256); first.len()]),
        };
        Self { last: first.into(), version }
    }

    pub fn code(&mut self, coder: &mut impl Coder, bytes: &mut [u8]) -> io::Result<()> {
        for (at, (last, byte)) in self.last.iter_mut().zip(bytes).enumerate() {
            match &mut self.version {
                ByteModels::One(residuals) => {
                    let mut value = (*byte).into();
                    residuals.integer(coder, at as u32, (*last).into(), &mut value)?;
                    (*last, *byte) = (value as u8, value as u8);
                }
                ByteModels::Two(models) => code_byte(coder, &mut models[at], last, byte)?,
            }
        }
        Ok(())
    }
}

/// Codes one byte, from version 2 on. It then becomes the `last`.
#[inline]
pub fn code_byte(
    coder: &mut impl Coder,
    model: &mut ArithmeticModel,
    last: &mut u8,
    byte: &mut u8,
) -> io::Result<()> {
    let mut difference = byte.wrapping_sub(*last).into();
    coder.symbol(model, &mut difference)?;
    *last = last.wrapping_add(difference as u8);
    *byte = *last;
    Ok(())
}
