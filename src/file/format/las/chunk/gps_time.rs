//! The item GPSTIME11: the time of point formats 1, 3, 4 and 5, which is passed.
//!
//! A time is predicted as the last one plus a multiple of the usual step, and a symbol says which
//! multiple. Another model is used while that step is zero, so the steps must be followed, though the
//! times need not be. Version 2 follows four sequences of times, and switches between them.

use std::io;

use laz::models::ArithmeticModel;

use super::coder::{Coder, damaged};
use super::residual::Residuals;

pub struct GpsTime {
    version: u16,
    without_step: ArithmeticModel,
    multiple: ArithmeticModel,
    residuals: Residuals<32>,
    sequences: [Sequence; 4],
    current: usize,
    newest: usize,
}

#[derive(Clone, Copy, Default)]
struct Sequence {
    step: i32,
    outliers: u8,
}

impl Sequence {
    /// The fourth step that is far from the usual one becomes the usual one.
    fn note_outlier(&mut self, prediction: i32, residual: i32) {
        self.outliers += 1;
        if self.outliers > 3 {
            *self = Self { step: prediction.wrapping_add(residual), outliers: 0 };
        }
    }
}

impl GpsTime {
    pub fn new<C: Coder>(version: u16) -> Self {
        let [without_step, multiple] = if version == 1 { [3, 512] } else { [6, 516] }.map(C::model);
        let (residuals, sequences) = (Residuals::new::<C>(9), [Sequence::default(); 4]);
        Self { version, without_step, multiple, residuals, sequences, current: 0, newest: 0 }
    }

    #[inline]
    pub fn pass(&mut self, coder: &mut impl Coder) -> io::Result<()> {
        if self.version == 1 {
            return self.pass_v1(coder);
        }
        // A writer switches only to a sequence that is near the time, so it never does so twice.
        for _ in 0..2 {
            match self.pass_v2(coder)? {
                0 => return Ok(()),
                switch => self.current = (self.current + switch as usize) % 4,
            }
        }
        Err(damaged())
    }

    fn pass_v1(&mut self, coder: &mut impl Coder) -> io::Result<()> {
        let (sequence, residuals) = (&mut self.sequences[0], &mut self.residuals);
        let step = sequence.step;
        if step == 0 {
            match coder.pass_symbol(&mut self.without_step)? {
                0 => {}
                1 => sequence.step = residuals.pass(coder, 0)?,
                _ => coder.pass_raw(64)?,
            }
            return Ok(());
        }
        match coder.pass_symbol(&mut self.multiple)? {
            0 => sequence.note_outlier(step / 4, residuals.pass(coder, 2)?),
            1 => {
                let step = step.wrapping_add(residuals.pass(coder, 1)?);
                *sequence = Sequence { step, outliers: 0 };
            }
            2..10 => _ = residuals.pass(coder, 3)?,
            10..50 => _ = residuals.pass(coder, 4)?,
            50..509 => _ = residuals.pass(coder, 5)?,
            509 => sequence.note_outlier(step.wrapping_mul(509), residuals.pass(coder, 5)?),
            510 => coder.pass_raw(64)?,
            _ => {} // The time is the same.
        }
        Ok(())
    }

    /// Returns 0 once the time is passed, or else how many sequences further on it is.
    #[inline]
    fn pass_v2(&mut self, coder: &mut impl Coder) -> io::Result<u32> {
        let (sequence, residuals) = (&mut self.sequences[self.current], &mut self.residuals);
        let step = sequence.step;
        if step == 0 {
            match coder.pass_symbol(&mut self.without_step)? {
                0 => {}
                1 => *sequence = Sequence { step: residuals.pass(coder, 0)?, outliers: 0 },
                2 => self.start_sequence(coder)?,
                switch => return Ok(switch - 2),
            }
            return Ok(0);
        }
        match coder.pass_symbol(&mut self.multiple)? {
            0 => sequence.note_outlier(0, residuals.pass(coder, 7)?),
            1 => residuals.pass(coder, 1).map(|_| sequence.outliers = 0)?,
            2..10 => _ = residuals.pass(coder, 2)?,
            10..500 => _ = residuals.pass(coder, 3)?,
            500 => sequence.note_outlier(step.wrapping_mul(500), residuals.pass(coder, 4)?),
            501..510 => _ = residuals.pass(coder, 5)?, // These are the multiples -1 to -9.
            510 => sequence.note_outlier(step.wrapping_mul(-10), residuals.pass(coder, 6)?),
            511 => {} // The time is the same.
            512 => self.start_sequence(coder)?,
            switch => return Ok(switch - 512),
        }
        Ok(0)
    }

    fn start_sequence(&mut self, coder: &mut impl Coder) -> io::Result<()> {
        self.newest = (self.newest + 1) % 4;
        (self.current, self.sequences[self.newest]) = (self.newest, Sequence::default());
        self.residuals.pass(coder, 8)?;
        coder.pass_raw(32)
    }
}
