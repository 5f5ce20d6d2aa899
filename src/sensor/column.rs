//! Reading stamps of any type and at any stride, as `f64`.

use bytemuck::{cast_slice, pod_read_unaligned};

use super::Stamp;
use super::clock::Clock;
use crate::simd::{Lanes, Task, Unaligned};
use crate::{Backend, Error, NumberType};

pub trait TypedStamp: bytemuck::Pod + PartialOrd {
    #[doc(hidden)]
    const TYPE: NumberType;
    /// No stamp is below the first, or above the second.
    #[doc(hidden)]
    const EXTREMES: [Self; 2];

    /// Its distance from a [`Clock`]'s base. A greater stamp never gives less.
    #[doc(hidden)]
    fn since(self, base: i128) -> f64;
}

macro_rules! stamp_types {
    ($($number:ident = $name:ident, $least:ident to $greatest:ident, by $since:ident;)*) => {$(
        impl Stamp for $number {}

        impl TypedStamp for $number {
            const TYPE: NumberType = NumberType::$name;
            const EXTREMES: [Self; 2] = [Self::$least, Self::$greatest];

            #[inline(always)]
            fn since(self, base: i128) -> f64 {
                $since(self.into(), base)
            }
        }
    )*};
}

stamp_types! {
    f32 = F32, NEG_INFINITY to INFINITY, by without_base;
    f64 = F64, NEG_INFINITY to INFINITY, by without_base;
    u16 = U16, MIN to MAX, by without_base;
    u32 = U32, MIN to MAX, by without_base;
    i32 = I32, MIN to MAX, by without_base;
    u64 = U64, MIN to MAX, by from_base;
    i64 = I64, MIN to MAX, by from_base;
}

#[inline(always)]
fn without_base(stamp: f64, _: i128) -> f64 {
    stamp
}

/// By halves, each of which is exact in `f64`. Before AVX-512, vectors convert nothing wider than 32 bits.
#[inline(always)]
fn from_base(stamp: i128, base: i128) -> f64 {
    let high = (stamp >> 32) as i64 - (base >> 32) as i64;
    let low = i64::from(stamp as u32) - i64::from(base as u32);
    exactly(high) * (1_u64 << 32) as f64 + exactly(low)
}

/// A number below 2⁵¹ in magnitude, by way of the mantissa of a larger one.
#[inline(always)]
fn exactly(number: i64) -> f64 {
    const LARGE: f64 = (3_u64 << 51) as f64;
    f64::from_bits(LARGE.to_bits().wrapping_add_signed(number)) - LARGE
}

/// Calls a function that is generic over the type of a stamp, for a [`NumberType`].
macro_rules! by_type {
    ($number:expr, $function:ident($($argument:expr),*)) => {
        match $number {
            NumberType::F32 => $function::<f32>($($argument),*),
            NumberType::F64 => $function::<f64>($($argument),*),
            NumberType::U16 => $function::<u16>($($argument),*),
            NumberType::U32 => $function::<u32>($($argument),*),
            NumberType::I32 => $function::<i32>($($argument),*),
            NumberType::U64 => $function::<u64>($($argument),*),
            NumberType::I64 => $function::<i64>($($argument),*),
            NumberType::U8 => unreachable!("no stamp has 8 bits"),
        }
    };
}

/// Stamps whose type is known at run time, so that no loop of a user's is compiled for each.
#[derive(Clone, Copy, Debug)]
pub struct StampColumn<'a> {
    /// They begin with the first stamp.
    pub bytes: &'a [u8],
    pub stride: usize,
    pub count: usize,
    pub number: NumberType,
}

impl<'a> StampColumn<'a> {
    pub fn of<S: Stamp>(stamps: &'a [S]) -> Self {
        let (bytes, count) = (cast_slice(stamps), stamps.len());
        Self { bytes, stride: size_of::<S>(), count, number: S::TYPE }
    }

    /// Other stamps of the same type.
    pub fn placed(
        self,
        bytes: &[u8],
        offset: usize,
        stride: usize,
        count: usize,
    ) -> Result<StampColumn<'_>, Error> {
        Error::check_fields(bytes.len(), offset, stride, count, self.size())?;
        let bytes = bytes.get(offset..).unwrap_or_default();
        Ok(StampColumn { bytes, stride, count, number: self.number })
    }

    /// The bytes in one stamp.
    pub fn size(self) -> usize {
        self.number.bytes()
    }

    /// The clock for these stamps, whose times lie near `time`.
    pub fn suited(self, clock: Clock, time: f64) -> Clock {
        match self.number {
            NumberType::U64 | NumberType::I64 => clock.based_at(time),
            _ => clock,
        }
    }

    /// The relative precision of a stamp, where it is less than that of an `f64`.
    pub fn epsilon(self) -> f64 {
        if self.number == NumberType::F32 { f32::EPSILON.into() } else { 0.0 }
    }

    /// One stamp's distance from `base`, which counts only for integers of 64 bits.
    pub fn since(self, index: usize, base: i128) -> f64 {
        by_type!(self.number, read_one(self, index, base))
    }

    /// For rising times: 0, or a whole number near the first if they are integers that an `f64` would round.
    pub fn epoch(self) -> f64 {
        const EXACT: f64 = (1_u64 << f64::MANTISSA_DIGITS) as f64;
        let [first, last] = [0, self.count - 1].map(|index| self.since(index, 0));
        let is_wide = matches!(self.number, NumberType::U64 | NumberType::I64);
        if is_wide && first.abs().max(last.abs()) >= EXACT { first } else { 0.0 }
    }

    /// The least and the greatest stamp. NaNs are left out.
    pub fn extremes(self, clock: &Clock) -> [f64; 2] {
        Backend::best().enter((self, clock))
    }

    pub fn skip(&mut self, count: usize) {
        self.bytes = self.bytes.get(count.saturating_mul(self.stride)..).unwrap_or_default();
        self.count -= count;
    }

    /// Fills `room` with the first stamps. Inlined into a back end, it uses that one's vectors.
    #[inline(always)]
    pub fn read(self, clock: &Clock, room: &mut [f64]) {
        by_type!(self.number, read(self, clock.base, room));
        if let Some([least, greatest]) = clock.window {
            for stamp in room {
                *stamp = if (least <= *stamp) & (*stamp <= greatest) { *stamp } else { f64::NAN };
            }
        }
    }

    /// The index and the value of the first stamp that is below `least` or above `greatest`.
    pub fn first_outside(self, clock: &Clock, [least, greatest]: [f64; 2]) -> Option<(usize, f64)> {
        let [low, high] = self.extremes(clock);
        if least <= low && high <= greatest {
            return None;
        }
        let stamp = |index| (index, self.since(index, clock.base));
        (0..self.count).map(stamp).find(|&(_, stamp)| stamp < least || stamp > greatest)
    }

    /// The first `count` stamps, if nothing lies between them.
    #[inline(always)]
    fn packed<S: Stamp>(self, count: usize) -> Option<&'a [Unaligned<S>]> {
        (self.stride == size_of::<S>()).then(|| cast_slice(&self.bytes[..count * size_of::<S>()]))
    }

    #[inline(always)]
    fn get<S: Stamp>(self, index: usize) -> S {
        pod_read_unaligned(&self.bytes[index * self.stride..][..size_of::<S>()])
    }
}

#[inline(always)]
fn read<S: Stamp>(column: StampColumn, base: i128, room: &mut [f64]) {
    if let Some(stamps) = column.packed::<S>(room.len()) {
        for (place, stamp) in room.iter_mut().zip(stamps) {
            *place = { stamp.0 }.since(base);
        }
    } else {
        for (index, place) in room.iter_mut().enumerate() {
            *place = read_one::<S>(column, index, base);
        }
    }
}

#[inline(always)]
fn read_one<S: Stamp>(column: StampColumn, index: usize, base: i128) -> f64 {
    column.get::<S>(index).since(base)
}

/// The least and the greatest stamp. It is a plain loop, which each back end compiles for its vectors.
impl Task for (StampColumn<'_>, &Clock) {
    type Float = f64;
    type Output = [f64; 2];

    #[inline(always)]
    fn run<V: Lanes>(self, _: V::Isa) -> [f64; 2] {
        self.run_scalar()
    }

    #[inline(always)]
    fn run_scalar(self) -> [f64; 2] {
        by_type!(self.0.number, extremes(self.0, self.1.base))
    }
}

/// NaNs are left out.
#[inline(always)]
fn extremes<S: Stamp>(column: StampColumn, base: i128) -> [f64; 2] {
    const LANES: usize = 32;
    let [mut high, mut low] = [[S::EXTREMES[0]; LANES], [S::EXTREMES[1]; LANES]];
    let blocks = column.packed::<S>(column.count).unwrap_or_default().as_chunks::<LANES>().0;
    for block in blocks {
        for lane in 0..LANES {
            let stamp = block[lane].0;
            low[lane] = if stamp < low[lane] { stamp } else { low[lane] };
            high[lane] = if stamp > high[lane] { stamp } else { high[lane] };
        }
    }
    let (mut least, mut greatest) = (low[0], high[0]);
    for lane in 1..LANES {
        least = if low[lane] < least { low[lane] } else { least };
        greatest = if high[lane] > greatest { high[lane] } else { greatest };
    }
    for index in blocks.len() * LANES..column.count {
        let stamp: S = column.get(index);
        least = if stamp < least { stamp } else { least };
        greatest = if stamp > greatest { stamp } else { greatest };
    }
    [least.since(base), greatest.since(base)]
}
