//! The `laz` crate's arithmetic coder, in either direction, so that a record's coding is written once.

use std::io::{self, Read, Write};

use laz::decoders::ArithmeticDecoder;
use laz::encoders::ArithmeticEncoder;
use laz::models::{ArithmeticBitModel, ArithmeticModel};

/// A decoder sets the value that it is given, and an encoder reads it.
pub trait Coder {
    const DECODES: bool;

    fn model(symbols: u32) -> ArithmeticModel {
        ArithmeticModel::new(symbols, !Self::DECODES, &[])
    }

    /// A miss's symbols would fit a byte too, but narrowing them costs up to 6% of the time on a Zen 3.
    fn wide_symbol(&mut self, model: &mut ArithmeticModel, value: &mut u32) -> io::Result<()>;

    fn bit(&mut self, model: &mut ArithmeticBitModel, value: &mut u32) -> io::Result<()>;

    /// From 1 to 23 bits, with no model.
    fn raw(&mut self, bits: u32, value: &mut u32) -> io::Result<()>;

    #[inline]
    fn symbol(&mut self, model: &mut ArithmeticModel, value: &mut u8) -> io::Result<()> {
        let mut wide = u32::from(*value);
        self.wide_symbol(model, &mut wide).map(|()| *value = wide as u8)
    }
}

/// A model of `SYMBOLS` for each context, made when it is first needed.
pub struct Models<const SYMBOLS: u32>(Vec<Option<Box<ArithmeticModel>>>);

impl<const SYMBOLS: u32> Models<SYMBOLS> {
    pub fn new(contexts: usize) -> Self {
        Self(vec![None; contexts])
    }

    #[inline]
    pub fn code<C: Coder>(&mut self, coder: &mut C, context: u8, value: &mut u8) -> io::Result<()> {
        let model = self.0[usize::from(context)].get_or_insert_with(|| C::model(SYMBOLS).into());
        coder.symbol(model, value)
    }
}

impl<R: Read> Coder for ArithmeticDecoder<R> {
    const DECODES: bool = true;

    #[inline]
    fn wide_symbol(&mut self, model: &mut ArithmeticModel, value: &mut u32) -> io::Result<()> {
        self.decode_symbol(model).map(|symbol| *value = symbol)
    }

    #[inline]
    fn bit(&mut self, model: &mut ArithmeticBitModel, value: &mut u32) -> io::Result<()> {
        self.decode_bit(model).map(|bit| *value = bit)
    }

    #[inline]
    fn raw(&mut self, bits: u32, value: &mut u32) -> io::Result<()> {
        *value = self.read_bits(bits)?;
        // Only damaged data gives more bits than were asked for.
        if *value >> bits == 0 { Ok(()) } else { Err(io::ErrorKind::InvalidData.into()) }
    }
}

impl<W: Write> Coder for ArithmeticEncoder<W> {
    const DECODES: bool = false;

    #[inline]
    fn wide_symbol(&mut self, model: &mut ArithmeticModel, value: &mut u32) -> io::Result<()> {
        self.encode_symbol(model, *value)
    }

    #[inline]
    fn bit(&mut self, model: &mut ArithmeticBitModel, value: &mut u32) -> io::Result<()> {
        self.encode_bit(model, *value)
    }

    #[inline]
    fn raw(&mut self, bits: u32, value: &mut u32) -> io::Result<()> {
        self.write_bits(bits, *value)
    }
}
