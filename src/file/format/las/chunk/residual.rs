//! How LASzip codes an integer: by its residual, the difference from a prediction.

use std::hint::select_unpredictable;
use std::io;

use laz::models::{ArithmeticBitModel, ArithmeticModel};

use super::coder::Coder;

/// Bits below these have no model.
const MODELLED_BITS: u32 = 8;

/// Size 0 holds 0 and 1, size 1 holds -1 and 2, size 2 holds -3, -2, 3 and 4, and so on.
/// Size 32 holds `i32::MIN` alone.
#[derive(Clone, Copy)]
struct Residual {
    size: u32,
    /// Its place among those of its size, from the lowest.
    rank: u32,
}

impl Residual {
    #[inline]
    fn of(value: i32) -> Self {
        let distance = select_unpredictable(value > 0, value.wrapping_sub(1), value.wrapping_neg());
        let size = u32::BITS - distance.leading_zeros();
        let rank = select_unpredictable(value > 0, distance as u32, !distance as u32 & ones(size));
        Self { size, rank: rank | u32::from(value == 1) }
    }

    #[inline]
    fn value(self) -> i32 {
        let (Self { size, rank }, highest) = (self, ones(self.size));
        match size {
            0 => rank as i32,
            32 => i32::MIN,
            _ => select_unpredictable(rank > highest / 2, rank + 1, rank.wrapping_sub(highest))
                as i32,
        }
    }
}

#[inline]
fn ones(count: u32) -> u32 {
    ((1_u64 << count) - 1) as u32
}

/// The statistics of the residuals of integers of 8, 16 or 32 `BITS`.
pub struct Residuals<const BITS: u32> {
    /// By context.
    sizes: Vec<ArithmeticModel>,
    zero_or_one: ArithmeticBitModel,
    /// By size, from 1.
    ranks: Vec<ArithmeticModel>,
}

impl<const BITS: u32> Residuals<BITS> {
    pub fn new<C: Coder>(contexts: usize) -> Self {
        Self {
            sizes: vec![C::model(BITS + 1); contexts],
            zero_or_one: ArithmeticBitModel::new(),
            ranks: (1..=BITS).map(|size| C::model(1 << size.min(MODELLED_BITS))).collect(),
        }
    }

    /// Only the low `BITS` of `value` count. Returns the size of the residual.
    #[inline(always)]
    pub fn integer<C: Coder>(
        &mut self,
        coder: &mut C,
        context: u32,
        prediction: i32,
        value: &mut i32,
    ) -> io::Result<u32> {
        let mut residual =
            Residual::of(value.wrapping_sub(prediction) << (32 - BITS) >> (32 - BITS));
        self.code(coder, context, &mut residual)?;
        if C::DECODES {
            *value = prediction.wrapping_add(residual.value());
        }
        Ok(residual.size)
    }

    /// Passes the residual of an integer that stays as it is, and returns it.
    #[inline]
    pub fn pass(&mut self, coder: &mut impl Coder, context: u32) -> io::Result<i32> {
        let passed = coder.pass(|coder, bits| {
            let mut residual = bits.cast_signed();
            self.integer(coder, context, 0, &mut residual).map(|_| *bits = residual.cast_unsigned())
        });
        passed.map(u32::cast_signed)
    }

    #[inline(always)]
    fn code(
        &mut self,
        coder: &mut impl Coder,
        context: u32,
        residual: &mut Residual,
    ) -> io::Result<()> {
        let Residual { size, rank } = residual;
        coder.symbol(&mut self.sizes[context as usize], size)?;
        match *size {
            0 => coder.bit(&mut self.zero_or_one, rank),
            size @ ..=MODELLED_BITS => coder.symbol(&mut self.ranks[size as usize - 1], rank),
            32 => Ok(()),
            size => {
                let raw = size - MODELLED_BITS;
                let (mut high, mut low) = (*rank >> raw, *rank & ones(raw));
                coder.symbol(&mut self.ranks[size as usize - 1], &mut high)?;
                coder.raw(raw, &mut low).map(|()| *rank = high << raw | low)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use laz::compressors::IntegerCompressorBuilder;
    use laz::encoders::ArithmeticEncoder;

    use super::super::coder::{Decoder, Encoder};
    use super::Residuals;

    /// Residuals on both sides of every power of two, from several predictions.
    fn agrees_with_the_crate<const BITS: u32>() {
        let cut = |value: i32| value & super::ones(BITS) as i32;
        let near = |power: u32| (-2..=2).map(move |step| (1_i32 << power).wrapping_add(step));
        let residuals =
            (0..BITS).flat_map(near).flat_map(|residual| [residual, residual.wrapping_neg()]);
        let pairs = |residual: i32| {
            [0, -1, 12_345, i32::MAX].map(|from| (from, residual.wrapping_add(from)))
        };
        let cases: Vec<_> =
            residuals.flat_map(pairs).map(|(from, to)| (cut(from), cut(to))).collect();

        let (mut ours, mut theirs) = (Encoder::new(), ArithmeticEncoder::new(Vec::new()));
        let mut residuals = Residuals::<BITS>::new::<Encoder>(3);
        let mut peer = IntegerCompressorBuilder::new().bits(BITS).contexts(3).build_initialized();
        for (context, &(prediction, mut value)) in (0..3).cycle().zip(&cases) {
            peer.compress(&mut theirs, prediction, value, context).unwrap();
            let size = residuals.integer(&mut ours, context, prediction, &mut value).unwrap();
            assert_eq!(size, peer.k());
        }
        theirs.done().unwrap();
        assert_eq!(&ours.finish(), theirs.get_ref());

        let mut decoder = Decoder::new(theirs.get_ref()).unwrap();
        let (mut residuals, mut value) = (Residuals::<BITS>::new::<Decoder>(3), 0);
        for (context, &(prediction, expected)) in (0..3).cycle().zip(&cases) {
            residuals.integer(&mut decoder, context, prediction, &mut value).unwrap();
            assert_eq!(cut(value), expected);
        }
    }

    #[test]
    fn residuals_of_every_size_are_coded_as_the_crate_codes_them() {
        agrees_with_the_crate::<8>();
        agrees_with_the_crate::<16>();
        agrees_with_the_crate::<32>();
    }
}
