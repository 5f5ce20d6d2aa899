//! The `laz` crate's arithmetic coder behind one trait, so that each item is written once for both
//! directions.
//!
//! A field that changes is *coded*: the decoder works out its value, and the encoder takes the new one.
//! A field that stays is *passed*: the decoder queues its symbols, and the encoder writes the same
//! symbols again. Its value is never worked out, so it cannot come out wrong.

use std::io;

use laz::decoders::ArithmeticDecoder;
use laz::encoders::ArithmeticEncoder;
use laz::models::{ArithmeticBitModel, ArithmeticModel};

/// The coder takes at most this many bits at once without a model.
const MOST_RAW_BITS: u32 = 19;

pub fn damaged() -> io::Error {
    io::ErrorKind::InvalidData.into()
}

/// A decoder sets the `value` that it is given, and an encoder reads it.
pub trait Coder: Sized {
    const DECODES: bool;

    fn model(symbols: u32) -> ArithmeticModel {
        ArithmeticModel::new(symbols, !Self::DECODES, &[])
    }

    fn symbol(&mut self, model: &mut ArithmeticModel, value: &mut u32) -> io::Result<()>;

    fn bit(&mut self, model: &mut ArithmeticBitModel, value: &mut u32) -> io::Result<()>;

    /// From 1 to 23 bits, with no model.
    fn raw(&mut self, bits: u32, value: &mut u32) -> io::Result<()>;

    /// Passes the value that `code` codes from the decoder to the encoder, and returns it on both sides.
    fn pass(&mut self, code: impl FnOnce(&mut Self, &mut u32) -> io::Result<()>)
    -> io::Result<u32>;

    #[inline(always)]
    fn pass_symbol(&mut self, model: &mut ArithmeticModel) -> io::Result<u32> {
        self.pass(|coder, value| coder.symbol(model, value))
    }

    /// Passes an integer of 32 or 64 `bits` that has no model.
    fn pass_raw(&mut self, bits: u32) -> io::Result<()> {
        (0..bits / 16).try_for_each(|_| self.pass(|coder, value| coder.raw(16, value)).map(drop))
    }
}

/// A model of `SYMBOLS` for each context, made when it is first needed.
pub struct Models<const SYMBOLS: u32>(Vec<Option<Box<ArithmeticModel>>>);

impl<const SYMBOLS: u32> Models<SYMBOLS> {
    pub fn new(contexts: usize) -> Self {
        Self(vec![None; contexts])
    }

    #[inline]
    pub fn pass<C: Coder>(&mut self, coder: &mut C, context: u8) -> io::Result<u8> {
        let model = self.0[usize::from(context)].get_or_insert_with(|| C::model(SYMBOLS).into());
        coder.pass_symbol(model).map(|symbol| symbol as u8)
    }
}

pub struct Decoder<'a> {
    inner: ArithmeticDecoder<&'a [u8]>,
    passed: Vec<u32>,
}

impl<'a> Decoder<'a> {
    pub fn new(bytes: &'a [u8]) -> io::Result<Self> {
        // The decoder's value must stay below the length of its interval, or the crate indexes beyond
        // its tables. Each step keeps that true, and only these four bytes start out otherwise.
        if bytes.starts_with(&[0xFF; 4]) {
            return Err(damaged());
        }
        let mut inner = ArithmeticDecoder::new(bytes);
        inner.read_init_bytes().map(|()| Self { inner, passed: Vec::new() })
    }

    pub fn bytes_left(&self) -> usize {
        self.inner.get_ref().len()
    }

    /// Gives `encoder`, if there is one, what has been passed since the last call.
    pub fn hand_over(&mut self, encoder: Option<&mut Encoder>) {
        if let Some(encoder) = encoder {
            std::mem::swap(&mut self.passed, &mut encoder.passed);
            encoder.next = 0;
        }
        self.passed.clear();
    }
}

impl Coder for Decoder<'_> {
    const DECODES: bool = true;

    #[inline]
    fn symbol(&mut self, model: &mut ArithmeticModel, value: &mut u32) -> io::Result<()> {
        self.inner.decode_symbol(model).map(|symbol| *value = symbol)
    }

    #[inline]
    fn bit(&mut self, model: &mut ArithmeticBitModel, value: &mut u32) -> io::Result<()> {
        self.inner.decode_bit(model).map(|bit| *value = bit)
    }

    #[inline]
    fn raw(&mut self, bits: u32, value: &mut u32) -> io::Result<()> {
        // Only damaged data gives more bits than were asked for. The crate would split a long read
        // itself, but asserts there that this does not happen.
        let mut read = |bits: u32| {
            let part = self.inner.read_bits(bits)?;
            if part >> bits == 0 { Ok(part) } else { Err(damaged()) }
        };
        *value =
            if bits > MOST_RAW_BITS { read(16)? | read(bits - 16)? << 16 } else { read(bits)? };
        Ok(())
    }

    #[inline(always)]
    fn pass(
        &mut self,
        code: impl FnOnce(&mut Self, &mut u32) -> io::Result<()>,
    ) -> io::Result<u32> {
        let mut value = 0;
        code(self, &mut value)?;
        self.passed.push(value);
        Ok(value)
    }
}

pub struct Encoder {
    inner: ArithmeticEncoder<Vec<u8>>,
    passed: Vec<u32>,
    next: usize,
}

impl Encoder {
    pub fn new() -> Self {
        Self { inner: ArithmeticEncoder::new(Vec::new()), passed: Vec::new(), next: 0 }
    }

    pub fn finish(mut self) -> Vec<u8> {
        self.inner.done().expect("a vector takes any bytes");
        self.inner.into_inner()
    }
}

impl Coder for Encoder {
    const DECODES: bool = false;

    #[inline]
    fn symbol(&mut self, model: &mut ArithmeticModel, value: &mut u32) -> io::Result<()> {
        self.inner.encode_symbol(model, *value)
    }

    #[inline]
    fn bit(&mut self, model: &mut ArithmeticBitModel, value: &mut u32) -> io::Result<()> {
        self.inner.encode_bit(model, *value)
    }

    #[inline]
    fn raw(&mut self, bits: u32, value: &mut u32) -> io::Result<()> {
        self.inner.write_bits(bits, *value)
    }

    #[inline(always)]
    fn pass(
        &mut self,
        code: impl FnOnce(&mut Self, &mut u32) -> io::Result<()>,
    ) -> io::Result<u32> {
        let mut value = self.passed[self.next];
        self.next += 1;
        code(self, &mut value).map(|()| value)
    }
}
