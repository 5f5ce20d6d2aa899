//! The colour of point formats 2, 3 and 5, as version 2 of LASzip's item codes it.
//!
//! No model is chosen by a colour's value. So its symbols pass from the decoder to the encoder as they
//! are, and no colour is ever worked out. That saves 4% of the instructions for a file of format 3.

use std::array::from_fn;
use std::io::{self, Read, Write};

use laz::decoders::ArithmeticDecoder;
use laz::encoders::ArithmeticEncoder;
use laz::models::ArithmeticModel;
use laz::record::{FieldCompressor, FieldDecompressor};

use super::coder::Coder;

const BYTES: usize = 6;

/// One for each byte, and one with a bit for each that has changed.
type Symbols = [u8; BYTES + 1];

/// Without this bit, green and blue are as red.
const HAS_HUE: u8 = 1 << 6;

pub struct Colour {
    changes: ArithmeticModel,
    bytes: [ArithmeticModel; BYTES],
}

impl Colour {
    pub fn new<C: Coder>() -> Self {
        Self { changes: C::model(128), bytes: from_fn(|_| C::model(256)) }
    }

    #[inline]
    fn code(&mut self, coder: &mut impl Coder, symbols: &mut Symbols) -> io::Result<()> {
        let [bytes @ .., changes] = symbols;
        coder.symbol(&mut self.changes, changes)?;
        let changed = if *changes & HAS_HUE == 0 { *changes & 3 } else { *changes };
        for at in [0, 1, 2, 4, 3, 5] {
            if changed >> at & 1 != 0 {
                coder.symbol(&mut self.bytes[at], &mut bytes[at])?;
            }
        }
        Ok(())
    }
}

impl<R: Read> FieldDecompressor<R> for Colour {
    fn size_of_field(&self) -> usize {
        size_of::<Symbols>()
    }

    fn decompress_first(&mut self, chunk: &mut R, record: &mut [u8]) -> io::Result<()> {
        chunk.read_exact(&mut record[..BYTES])
    }

    fn decompress_with(
        &mut self,
        decoder: &mut ArithmeticDecoder<R>,
        record: &mut [u8],
    ) -> io::Result<()> {
        self.code(decoder, record.try_into().map_err(io::Error::other)?)
    }
}

impl<W: Write> FieldCompressor<W> for Colour {
    fn size_of_field(&self) -> usize {
        size_of::<Symbols>()
    }

    fn compress_first(&mut self, chunk: &mut W, record: &[u8]) -> io::Result<()> {
        chunk.write_all(&record[..BYTES])
    }

    fn compress_with(
        &mut self,
        encoder: &mut ArithmeticEncoder<W>,
        record: &[u8],
    ) -> io::Result<()> {
        self.code(encoder, &mut record.try_into().map_err(io::Error::other)?)
    }
}
