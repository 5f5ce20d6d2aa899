//! The item POINT10: the first 20 bytes of point formats 0 to 5.

use std::io;

use laz::models::ArithmeticModel;

use super::coder::{Coder, Models};
use super::position::{Height, Position, Return, set_triple, triple};
use super::residual::Residuals;

/// LASzip's return map: a row for each number of returns, with a hexadecimal digit for each return
/// number.
const RETURN_MAP: [u32; 8] = [
    0xFEDC_BA98,
    0xE013_6AA9,
    0xD124_7BBA,
    0xC345_8CCB,
    0xB678_9DDC,
    0xAABC_DEED,
    0x9ABC_DEFE,
    0x89AB_CDEF,
];

/// The bits that say which fields differ from the last point's.
const RETURNS: u32 = 1 << 5;
const INTENSITY: u32 = 1 << 4;
const CLASSIFICATION: u32 = 1 << 3;
const SCAN_ANGLE: u32 = 1 << 2;
const USER_DATA: u32 = 1 << 1;
const SOURCE: u32 = 1;
const INTENSITY_IN_V1: u32 = 1 << 5;
const RETURNS_IN_V1: u32 = 1 << 4;

/// A byte whose last value chooses the model for the next.
struct Byte {
    last: u8,
    models: Models<256>,
}

impl Byte {
    #[inline]
    fn pass(&mut self, coder: &mut impl Coder) -> io::Result<()> {
        self.models.pass(coder, self.last).map(|new| self.last = new)
    }
}

pub struct Point10 {
    changes: ArithmeticModel,
    returns: Byte,
    classification: Byte,
    user_data: Byte,
    intensity: Residuals<16>,
    source: Residuals<16>,
    version: Point10Version,
}

/// What the two versions code differently.
#[allow(clippy::large_enum_variant, reason = "a chunk has one, and the large one is the usual")]
enum Point10Version {
    One { position: PositionV1, scan_angle: Residuals<8> },
    Two { position: Position, scan_angle: Models<256> },
}

impl Point10 {
    /// For the points after the `first`.
    pub fn after<C: Coder>(first: &[u8], version: u16) -> Self {
        let byte = |at: usize| Byte { last: first[at], models: Models::new(256) };
        Self {
            changes: C::model(64),
            returns: byte(14),
            classification: byte(15),
            user_data: byte(17),
            intensity: Residuals::new::<C>(4),
            source: Residuals::new::<C>(1),
            version: match version {
                1 => Point10Version::One {
                    position: PositionV1::after::<C>(triple(first)),
                    scan_angle: Residuals::new::<C>(2),
                },
                _ => Point10Version::Two {
                    position: Position::after::<C>(triple(first), 0),
                    scan_angle: Models::new(2),
                },
            },
        }
    }

    /// Codes the coordinates, and passes the other fields.
    #[inline]
    pub fn code(&mut self, coder: &mut impl Coder, record: &mut [u8]) -> io::Result<()> {
        let step_bits = match &mut self.version {
            Point10Version::One { position, .. } => position.code(coder, record)?,
            Point10Version::Two { .. } => 0,
        };
        let changes = coder.pass_symbol(&mut self.changes)?;
        let has_changed = |field: u32| changes & field != 0;
        if let Point10Version::One { .. } = self.version {
            if has_changed(INTENSITY_IN_V1) {
                self.intensity.pass(coder, 0)?;
            }
            if has_changed(RETURNS_IN_V1) {
                self.returns.pass(coder)?;
            }
        } else {
            if has_changed(RETURNS) {
                self.returns.pass(coder)?;
            }
            if has_changed(INTENSITY) {
                self.intensity.pass(coder, return_in(self.returns.last).class.min(3).into())?;
            }
        }
        if has_changed(CLASSIFICATION) {
            self.classification.pass(coder)?;
        }
        match &mut self.version {
            _ if !has_changed(SCAN_ANGLE) => {}
            Point10Version::One { scan_angle, .. } => {
                _ = scan_angle.pass(coder, (step_bits < 3).into())?
            }
            Point10Version::Two { scan_angle, .. } => {
                let scan_direction = self.returns.last >> 6 & 1;
                scan_angle.pass(coder, scan_direction)?;
            }
        }
        if has_changed(USER_DATA) {
            self.user_data.pass(coder)?;
        }
        if has_changed(SOURCE) {
            self.source.pass(coder, 0)?;
        }
        match &mut self.version {
            Point10Version::One { .. } => Ok(()),
            Point10Version::Two { position, .. } => {
                position.code(coder, Height::WithXy, return_in(self.returns.last), record)
            }
        }
    }
}

#[inline]
fn return_in(byte: u8) -> Return {
    let (number, of) = (byte & 7, byte >> 3 & 7);
    Return { number, of, class: (RETURN_MAP[usize::from(of)] >> (28 - 4 * number)) as u8 & 15 }
}

/// Version 1 predicts a step in x or y by the median of the last three, and z by the last z.
struct PositionV1 {
    last: [i32; 3],
    steps: [[i32; 3]; 2],
    residuals: [Residuals<32>; 3],
}

impl PositionV1 {
    fn after<C: Coder>(last: [i32; 3]) -> Self {
        Self { last, steps: [[0; 3]; 2], residuals: [1, 20, 20].map(Residuals::new::<C>) }
    }

    /// Returns the mean size in bits of the residuals of x and y.
    fn code(&mut self, coder: &mut impl Coder, record: &mut [u8]) -> io::Result<u32> {
        let (mut point, mut bits) = (triple(record), [0; 2]);
        for (axis, steps) in self.steps.iter_mut().enumerate() {
            let ([a, b, c], last) = (*steps, self.last[axis]);
            let prediction = last.wrapping_add(c.clamp(a.min(b), a.max(b)));
            bits[axis] = self.residuals[axis].integer(
                coder,
                bits[0].min(19),
                prediction,
                &mut point[axis],
            )?;
            *steps = [b, c, point[axis].wrapping_sub(last)];
        }
        let mean = bits[0].midpoint(bits[1]);
        self.residuals[2].integer(coder, mean.min(19), self.last[2], &mut point[2])?;
        self.last = point;
        set_triple(record, point);
        Ok(mean)
    }
}
