//! The item POINT14 of point formats 6 to 10, as far as its two layers of coordinates go. No other
//! layer depends on the coordinates.
//!
//! The layer of x and y also says how a point's returns and scanner channel differ from the last point's.

use std::array::from_fn;
use std::io;

use laz::models::ArithmeticModel;

use super::coder::{Coder, Models};
use super::position::{Height, Position, Return, triple};

const NEW_SCANNER: u32 = 1 << 6;
const NEW_TIME: u32 = 1 << 4;
const NEW_NUMBER_OF_RETURNS: u32 = 1 << 2;

/// LASzip's return map: a row for each number of returns, with a hexadecimal digit for each return
/// number.
const RETURN_MAP: [u64; 16] = [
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

pub struct Point14 {
    scanners: [Option<ScannerChannel>; 4],
    pub channel: usize,
    had_new_time: bool,
}

/// Each scanner channel has its own models and its own last point.
struct ScannerChannel {
    number: u8,
    of: u8,
    changes: [ArithmeticModel; 8],
    next_channel: ArithmeticModel,
    numbers_of_returns: Models<16>,
    return_numbers: Models<16>,
    jump_within_pulse: ArithmeticModel,
    position: Position,
}

impl ScannerChannel {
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

impl Point14 {
    /// For the points after the `first`.
    pub fn after<C: Coder>(first: &[u8]) -> Self {
        let (returns, channel) = (first[14], usize::from(first[15] >> 4 & 3));
        let scanner = || ScannerChannel::after::<C>(triple(first), returns & 15, returns >> 4);
        let scanners = from_fn(|index| (index == channel).then(scanner));
        Self { scanners, channel, had_new_time: false }
    }

    #[inline]
    pub fn code<C: Coder>(
        &mut self,
        coder: &mut C,
        coder_of_z: Option<&mut C>,
        record: &mut [u8],
    ) -> io::Result<()> {
        let mut scanner = self.scanners[self.channel].as_mut().expect("it had the last point");
        let context = usize::from(scanner.number == 1)
            + 2 * usize::from(scanner.number >= scanner.of)
            + 4 * usize::from(self.had_new_time);
        let changes = coder.pass_symbol(&mut scanner.changes[context])?;
        self.had_new_time = changes & NEW_TIME != 0;
        if changes & NEW_SCANNER != 0 {
            let skipped = coder.pass_symbol(&mut scanner.next_channel)?;
            self.channel = (self.channel + skipped as usize + 1) % 4;
            let (last, number, of) = (scanner.position.last(), scanner.number, scanner.of);
            scanner = self.scanners[self.channel]
                .get_or_insert_with(|| ScannerChannel::after::<C>(last, number, of));
        }
        if changes & NEW_NUMBER_OF_RETURNS != 0 {
            scanner.of = scanner.numbers_of_returns.pass(coder, scanner.of)?;
        }
        scanner.number = match changes & 3 {
            3 if self.had_new_time => scanner.return_numbers.pass(coder, scanner.number)?,
            3 => scanner.number + coder.pass_symbol(&mut scanner.jump_within_pulse)? as u8 + 2,
            step => scanner.number + [0, 1, 15][step as usize],
        } % 16;

        let (number, of) = (scanner.number, scanner.of);
        let class = (RETURN_MAP[usize::from(of)] >> (60 - 4 * number)) as u8 & 15;
        let pulse = Return { number, of, class: 2 * class + u8::from(self.had_new_time) };
        scanner.position.code(coder, Height::InLayer(coder_of_z), pulse, record)
    }
}
