//! The `laz` crate's arithmetic coder, in either direction, so that a record's coding is written once.

use std::io::{self, Read, Write};

use laz::compressors::{IntegerCompressor, IntegerCompressorBuilder};
use laz::decoders::ArithmeticDecoder;
use laz::decompressors::{IntegerDecompressor, IntegerDecompressorBuilder};
use laz::encoders::ArithmeticEncoder;
use laz::models::ArithmeticModel;

/// A decoder sets the value that it is given, and an encoder reads it.
pub trait Coder {
    /// The statistics of how far integers are from their predictions.
    type Misses;

    fn model(symbols: u32) -> ArithmeticModel;

    fn misses(bits: u32, contexts: u32) -> Self::Misses;

    fn symbol(&mut self, model: &mut ArithmeticModel, value: &mut u8) -> io::Result<()>;

    /// Returns the number of bits in the miss.
    fn integer(
        &mut self,
        misses: &mut Self::Misses,
        context: u32,
        prediction: i32,
        value: &mut i32,
    ) -> io::Result<u32>;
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
    type Misses = IntegerDecompressor;

    fn model(symbols: u32) -> ArithmeticModel {
        ArithmeticModel::new(symbols, false, &[])
    }

    fn misses(bits: u32, contexts: u32) -> Self::Misses {
        IntegerDecompressorBuilder::new().bits(bits).contexts(contexts).build_initialized()
    }

    #[inline]
    fn symbol(&mut self, model: &mut ArithmeticModel, value: &mut u8) -> io::Result<()> {
        self.decode_symbol(model).map(|symbol| *value = symbol as u8)
    }

    #[inline]
    fn integer(
        &mut self,
        misses: &mut Self::Misses,
        context: u32,
        prediction: i32,
        value: &mut i32,
    ) -> io::Result<u32> {
        *value = misses.decompress(self, prediction, context)?;
        Ok(misses.k())
    }
}

impl<W: Write> Coder for ArithmeticEncoder<W> {
    type Misses = IntegerCompressor;

    fn model(symbols: u32) -> ArithmeticModel {
        ArithmeticModel::new(symbols, true, &[])
    }

    fn misses(bits: u32, contexts: u32) -> Self::Misses {
        IntegerCompressorBuilder::new().bits(bits).contexts(contexts).build_initialized()
    }

    #[inline]
    fn symbol(&mut self, model: &mut ArithmeticModel, value: &mut u8) -> io::Result<()> {
        self.encode_symbol(model, u32::from(*value))
    }

    #[inline]
    fn integer(
        &mut self,
        misses: &mut Self::Misses,
        context: u32,
        prediction: i32,
        value: &mut i32,
    ) -> io::Result<u32> {
        misses.compress(self, prediction, *value, context).map(|()| misses.k())
    }
}
