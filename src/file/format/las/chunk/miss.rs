//! How LASzip codes an integer: by how far it is from a prediction.
//!
//! The crate has this too, but it counts a miss's bits in a loop, and its encoder keeps up tables that
//! only a decoder reads. This one saves 3 to 9% of the time for a file on a Zen 3.

use std::hint::select_unpredictable;
use std::io;

use laz::models::{ArithmeticBitModel, ArithmeticModel};

use super::coder::Coder;

/// Bits below these have no model.
const MODELLED_BITS: u32 = 8;

/// Size 0 holds 0 and 1, size 1 holds -1 and 2, size 2 holds -3, -2, 3 and 4, and so on.
/// Size 32 holds `i32::MIN` alone.
#[derive(Clone, Copy)]
struct Miss {
    size: u32,
    /// Its place among those of its size, from the lowest.
    rank: u32,
}

impl Miss {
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

/// The statistics of the misses of integers of 16 or 32 `BITS`.
pub struct Misses<const BITS: u32> {
    /// By context.
    sizes: Vec<ArithmeticModel>,
    zero_or_one: ArithmeticBitModel,
    /// By size, from 1.
    ranks: Vec<ArithmeticModel>,
}

impl<const BITS: u32> Misses<BITS> {
    pub fn new<C: Coder>(contexts: usize) -> Self {
        Self {
            sizes: vec![C::model(BITS + 1); contexts],
            zero_or_one: ArithmeticBitModel::new(),
            ranks: (1..=BITS).map(|size| C::model(1 << size.min(MODELLED_BITS))).collect(),
        }
    }

    /// Only the low `BITS` of `value` count. Returns the size of the miss.
    #[inline(always)]
    pub fn integer<C: Coder>(
        &mut self,
        coder: &mut C,
        context: u32,
        prediction: i32,
        value: &mut i32,
    ) -> io::Result<u32> {
        let mut miss = Miss::of(value.wrapping_sub(prediction) << (32 - BITS) >> (32 - BITS));
        self.code(coder, context, &mut miss)?;
        if C::DECODES {
            *value = prediction.wrapping_add(miss.value());
        }
        Ok(miss.size)
    }

    #[inline(always)]
    fn code(&mut self, coder: &mut impl Coder, context: u32, miss: &mut Miss) -> io::Result<()> {
        let Miss { size, rank } = miss;
        coder.wide_symbol(&mut self.sizes[context as usize], size)?;
        match *size {
            0 => coder.bit(&mut self.zero_or_one, rank),
            size @ ..=MODELLED_BITS => coder.wide_symbol(&mut self.ranks[size as usize - 1], rank),
            32 => Ok(()),
            size => {
                let raw = size - MODELLED_BITS;
                let (mut high, mut low) = (*rank >> raw, *rank & ones(raw));
                coder.wide_symbol(&mut self.ranks[size as usize - 1], &mut high)?;
                coder.raw(raw, &mut low).map(|()| *rank = high << raw | low)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use laz::compressors::IntegerCompressorBuilder;
    use laz::decoders::ArithmeticDecoder;
    use laz::encoders::ArithmeticEncoder;

    use super::super::{Decoder, Encoder};
    use super::Misses;

    /// Misses on both sides of every power of two, from several predictions.
    fn agrees_with_the_crate<const BITS: u32>() {
        let cut = |value: i32| value & super::ones(BITS) as i32;
        let near = |power: u32| (-2..=2).map(move |step| (1_i32 << power).wrapping_add(step));
        let misses = (0..BITS).flat_map(near).flat_map(|miss| [miss, miss.wrapping_neg()]);
        let pairs =
            |miss: i32| [0, -1, 12_345, i32::MAX].map(|from| (from, miss.wrapping_add(from)));
        let cases: Vec<_> = misses.flat_map(pairs).map(|(from, to)| (cut(from), cut(to))).collect();

        let [mut ours, mut theirs] = [(); 2].map(|()| ArithmeticEncoder::new(Vec::new()));
        let mut misses = Misses::<BITS>::new::<Encoder>(3);
        let mut peer = IntegerCompressorBuilder::new().bits(BITS).contexts(3).build_initialized();
        for (context, &(prediction, mut value)) in (0..3).cycle().zip(&cases) {
            peer.compress(&mut theirs, prediction, value, context).unwrap();
            let size = misses.integer(&mut ours, context, prediction, &mut value).unwrap();
            assert_eq!(size, peer.k());
        }
        ours.done().and(theirs.done()).unwrap();
        assert_eq!(ours.get_ref(), theirs.get_ref());

        let mut decoder = ArithmeticDecoder::new(&theirs.get_ref()[..]);
        decoder.read_init_bytes().unwrap();
        let (mut misses, mut value) = (Misses::<BITS>::new::<Decoder>(3), 0);
        for (context, &(prediction, expected)) in (0..3).cycle().zip(&cases) {
            misses.integer(&mut decoder, context, prediction, &mut value).unwrap();
            assert_eq!(cut(value), expected);
        }
    }

    #[test]
    fn misses_of_every_size_are_coded_as_the_crate_codes_them() {
        agrees_with_the_crate::<16>();
        agrees_with_the_crate::<32>();
    }
}
