//! The first 20 bytes of point formats 0 to 5, as version 2 of LASzip's item codes them.
//!
//! The crate has this item too. With this one, which makes its models as they are needed and has
//! fewer branches, a file of format 1 took 5 to 20% less time on a Zen 3.

use std::io::{self, Read, Write};

use laz::decoders::ArithmeticDecoder;
use laz::encoders::ArithmeticEncoder;
use laz::models::ArithmeticModel;
use laz::record::{FieldCompressor, FieldDecompressor};

use super::coder::{Coder, Models};
use super::miss::Misses;
use super::position::{Echo, Position, coordinates};

const SIZE: usize = 20;

/// A field of the record: where it is, and its bit among the changes.
type Field = (usize, u8);
const INTENSITY: Field = (12, 1 << 4);
const RETURNS: Field = (14, 1 << 5);
const CLASSIFICATION: Field = (15, 1 << 3);
const SCAN_ANGLE: Field = (16, 1 << 2);
const USER_DATA: Field = (17, 1 << 1);
const SOURCE: Field = (18, 1);

/// A row for each number of returns, with a hexadecimal digit for each return number.
const KINDS: [u32; 8] = [
    0xFEDC_BA98,
    0xE013_6AA9,
    0xD124_7BBA,
    0xC345_8CCB,
    0xB678_9DDC,
    0xAABC_DEED,
    0x9ABC_DEFE,
    0x89AB_CDEF,
];

pub struct Point10 {
    last: [u8; SIZE],
    changes: ArithmeticModel,
    returns: Models<256>,
    classification: Models<256>,
    scan_angle: Models<256>,
    user_data: Models<256>,
    /// The last of each kind of echo.
    intensities: [u16; 16],
    intensity: Misses<16>,
    source: Misses<16>,
    position: Position,
}

fn echo(record: &[u8; SIZE]) -> Echo {
    let (number, of) = (record[RETURNS.0] & 7, record[RETURNS.0] >> 3 & 7);
    Echo { number, of, kind: (KINDS[usize::from(of)] >> (28 - 4 * number)) as u8 & 15 }
}

fn short(record: &[u8; SIZE], (at, _): Field) -> u16 {
    u16::from_le_bytes([record[at], record[at + 1]])
}

impl Point10 {
    pub fn new<C: Coder>() -> Self {
        Self {
            last: [0; SIZE],
            changes: C::model(64),
            returns: Models::new(256),
            classification: Models::new(256),
            scan_angle: Models::new(2),
            user_data: Models::new(256),
            intensities: [0; 16],
            intensity: Misses::new::<C>(4),
            source: Misses::new::<C>(1),
            position: Position::after::<C>([0; 3], 0),
        }
    }

    fn start_at(&mut self, first: &[u8]) {
        self.last.copy_from_slice(first);
        self.position.start_at(coordinates(first));
    }

    fn changes(&self, record: &[u8; SIZE]) -> u8 {
        let of_byte = |(at, bit): Field| bit * u8::from(record[at] != self.last[at]);
        let of_short = |field: Field, last: u16| field.1 * u8::from(short(record, field) != last);
        [RETURNS, CLASSIFICATION, SCAN_ANGLE, USER_DATA].into_iter().map(of_byte).sum::<u8>()
            | of_short(INTENSITY, self.intensities[usize::from(echo(record).kind)])
            | of_short(SOURCE, short(&self.last, SOURCE))
    }

    /// A decoder gives the last record, and gets the next.
    #[inline]
    fn code(
        &mut self,
        coder: &mut impl Coder,
        mut record: [u8; SIZE],
        mut changes: u8,
    ) -> io::Result<()> {
        coder.symbol(&mut self.changes, &mut changes)?;
        let (last, has_changed) = (&self.last, |(_, bit): Field| changes & bit != 0);
        if has_changed(RETURNS) {
            self.returns.code(coder, last[RETURNS.0], &mut record[RETURNS.0])?;
        }
        let echo = echo(&record);
        let intensity = &mut self.intensities[usize::from(echo.kind)];
        if has_changed(INTENSITY) {
            let (context, mut value) = (echo.kind.min(3).into(), short(&record, INTENSITY).into());
            self.intensity.integer(coder, context, (*intensity).into(), &mut value)?;
            *intensity = value as u16;
        }
        record[INTENSITY.0..][..2].copy_from_slice(&intensity.to_le_bytes());
        if has_changed(CLASSIFICATION) {
            let at = CLASSIFICATION.0;
            self.classification.code(coder, last[at], &mut record[at])?;
        }
        if has_changed(SCAN_ANGLE) {
            let (at, direction) = (SCAN_ANGLE.0, record[RETURNS.0] >> 6 & 1);
            let mut turn = record[at].wrapping_sub(last[at]);
            self.scan_angle.code(coder, direction, &mut turn)?;
            record[at] = last[at].wrapping_add(turn);
        }
        if has_changed(USER_DATA) {
            self.user_data.code(coder, last[USER_DATA.0], &mut record[USER_DATA.0])?;
        }
        if has_changed(SOURCE) {
            let mut value = short(&record, SOURCE).into();
            self.source.integer(coder, 0, short(last, SOURCE).into(), &mut value)?;
            record[SOURCE.0..].copy_from_slice(&(value as u16).to_le_bytes());
        }
        self.position.code((coder, None), echo, &mut record)?;
        self.last = record;
        Ok(())
    }
}

impl<R: Read> FieldDecompressor<R> for Point10 {
    fn size_of_field(&self) -> usize {
        SIZE
    }

    fn decompress_first(&mut self, chunk: &mut R, record: &mut [u8]) -> io::Result<()> {
        chunk.read_exact(record).map(|()| self.start_at(record))
    }

    fn decompress_with(
        &mut self,
        decoder: &mut ArithmeticDecoder<R>,
        record: &mut [u8],
    ) -> io::Result<()> {
        self.code(decoder, self.last, 0).map(|()| record.copy_from_slice(&self.last))
    }
}

impl<W: Write> FieldCompressor<W> for Point10 {
    fn size_of_field(&self) -> usize {
        SIZE
    }

    fn compress_first(&mut self, chunk: &mut W, record: &[u8]) -> io::Result<()> {
        self.start_at(record);
        chunk.write_all(record)
    }

    fn compress_with(
        &mut self,
        encoder: &mut ArithmeticEncoder<W>,
        record: &[u8],
    ) -> io::Result<()> {
        let record = record.try_into().map_err(io::Error::other)?;
        self.code(encoder, record, self.changes(&record))
    }
}
