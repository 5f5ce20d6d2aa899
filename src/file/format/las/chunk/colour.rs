//! The item RGB12: the colour of point formats 2, 3 and 5, which is passed.
//!
//! A first symbol has a bit for each of the six bytes that differs from the last colour's.

use std::array::from_fn;
use std::io;

use laz::models::ArithmeticModel;

use super::coder::Coder;
use super::residual::Residuals;

/// In version 2, green and blue equal red unless this bit is set.
const HAS_HUE: u32 = 1 << 6;

pub enum Colour {
    One { changes: ArithmeticModel, bytes: Residuals<8> },
    Two { changes: ArithmeticModel, bytes: Box<[ArithmeticModel; 6]> },
}

impl Colour {
    pub fn new<C: Coder>(version: u16) -> Self {
        match version {
            1 => Self::One { changes: C::model(64), bytes: Residuals::new::<C>(6) },
            _ => Self::Two { changes: C::model(128), bytes: from_fn(|_| C::model(256)).into() },
        }
    }

    #[inline]
    pub fn pass(&mut self, coder: &mut impl Coder) -> io::Result<()> {
        match self {
            Self::One { changes, bytes } => {
                let changed = coder.pass_symbol(changes)?;
                for at in (0..6).filter(|at| changed >> at & 1 != 0) {
                    bytes.pass(coder, at)?;
                }
            }
            Self::Two { changes, bytes } => {
                let changes = coder.pass_symbol(changes)?;
                let changed = if changes & HAS_HUE == 0 { changes & 3 } else { changes };
                for at in [0, 1, 2, 4, 3, 5] {
                    if changed >> at & 1 != 0 {
                        coder.pass_symbol(&mut bytes[at])?;
                    }
                }
            }
        }
        Ok(())
    }
}
