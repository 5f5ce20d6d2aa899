//! The two layers of point formats 6 to 10 that hold the coordinates. No other layer depends on those.
//!
//! The first also says how a point's returns and scanner differ from the last. These symbols pass
//! from the decoder to the encoder as they are, behind the coordinates in a short record.

use std::array::from_fn;
use std::io;

use laz::models::ArithmeticModel;

use super::coder::{Coder, Models};
use super::position::{Echo, Position, coordinates};

pub const RECORD: usize = 16;

const NEW_SCANNER: u8 = 1 << 6;
const NEW_TIME: u8 = 1 << 4;
const NEW_NUMBER_OF_RETURNS: u8 = 1 << 2;

/// A row for each number of returns, with a hexadecimal digit for each return number.
const KINDS: [u64; 16] = [
    0x0123_4534_4555_5555,
    0x1013_3333_3333_3333,
    0x2124_4444_4443_3333,
    0x3345_4444_4444_4444,
    0x4344_5444_4444_4444,
    0x5344_4544_4444_4444,
    0x3344_4454_4444_4444,
    0x4344_4445_4444_4444,
    0x4344_4444_5444_4444,
    0x5344_4444_4544_4444,
    0x5344_4444_4454_4444,
    0x5334_4444_4445_5444,
    0x5334_4444_4445_5544,
    0x5334_4444_4444_5554,
    0x5334_4444_4444_4555,
    0x5334_4444_4444_4455,
];

pub struct Point14<C: Coder> {
    /// Of x and y, and of z.
    pub coders: [C; 2],
    scanners: [Option<Scanner>; 4],
    channel: usize,
    had_new_time: bool,
}

/// Each has a past of its own.
struct Scanner {
    number: u8,
    of: u8,
    changes: [ArithmeticModel; 8],
    next_channel: ArithmeticModel,
    numbers_of_returns: Models<16>,
    return_numbers: Models<16>,
    jump_within_pulse: ArithmeticModel,
    position: Position,
}

impl Scanner {
    fn after<C: Coder>(last: [i32; 3], number: u8, of: u8) -> Self {
        Self {
            number,
            of,
            changes: from_fn(|_| C::model(128)),
            next_channel: C::model(3),
            numbers_of_returns: Models::new(16),
            return_numbers: Models::new(16),
            jump_within_pulse: C::model(13),
            position: Position::after::<C>(last, last[2]),
        }
    }
}

impl<C: Coder> Point14<C> {
    /// For the points after this one, which is a whole record.
    pub fn after(first: &[u8], coders: [C; 2]) -> Self {
        let (returns, channel) = (first[14], usize::from(first[15] >> 4 & 3));
        let scanner = || Scanner::after::<C>(coordinates(first), returns & 15, returns >> 4);
        let scanners = from_fn(|index| (index == channel).then(scanner));
        Self { coders, scanners, channel, had_new_time: false }
    }

    pub fn code_all(&mut self, records: &mut [u8]) -> io::Result<()> {
        records.as_chunks_mut().0.iter_mut().try_for_each(|record| self.code(record))
    }

    #[inline]
    fn code(&mut self, record: &mut [u8; RECORD]) -> io::Result<()> {
        let ([coder, coder_of_z], [.., changes, channel, of, number]) =
            (&mut self.coders, &mut *record);
        let mut scanner = self.scanners[self.channel].as_mut().expect("it had the last point");
        let context = usize::from(scanner.number == 1)
            + 2 * usize::from(scanner.number >= scanner.of)
            + 4 * usize::from(self.had_new_time);
        coder.symbol(&mut scanner.changes[context], changes)?;
        self.had_new_time = *changes & NEW_TIME != 0;
        if *changes & NEW_SCANNER != 0 {
            coder.symbol(&mut scanner.next_channel, channel)?;
            self.channel = (self.channel + usize::from(*channel) + 1) % 4;
            let (last, number, of) = (scanner.position.last(), scanner.number, scanner.of);
            scanner = self.scanners[self.channel]
                .get_or_insert_with(|| Scanner::after::<C>(last, number, of));
        }
        if *changes & NEW_NUMBER_OF_RETURNS != 0 {
            scanner.numbers_of_returns.code(coder, scanner.of, of)?;
            scanner.of = *of;
        }
        scanner.number = match *changes & 3 {
            3 if self.had_new_time => {
                scanner.return_numbers.code(coder, scanner.number, number)?;
                *number
            }
            3 => {
                coder.symbol(&mut scanner.jump_within_pulse, number)?;
                scanner.number + *number + 2
            }
            step => scanner.number + [0, 1, 15][usize::from(step)],
        } % 16;

        let (number, of) = (scanner.number, scanner.of);
        let kind = (KINDS[usize::from(of)] >> (60 - 4 * number)) as u8 & 15;
        let echo = Echo { number, of, kind: 2 * kind + u8::from(self.had_new_time) };
        scanner.position.code((coder, Some(coder_of_z)), echo, record)
    }
}
