//! How LASzip predicts a point's coordinates from those before it, from version 2 of its items on.

use std::hint::select_unpredictable;
use std::io;

use super::coder::Coder;
use super::residual::Residuals;

/// Which return of its pulse a point is.
#[derive(Clone, Copy)]
pub struct Return {
    pub number: u8,
    pub of: u8,
    /// Its entry in LASzip's return map, below 16. Returns of one class take like steps in x and y.
    pub class: u8,
}

/// Where z is coded.
pub enum Height<'a, C> {
    WithXy,
    /// A writer may leave that layer out if z never changes.
    InLayer(Option<&'a mut C>),
}

pub struct Position {
    last: [i32; 3],
    /// By the class of return, in x and in y.
    steps: [[Median; 2]; 16],
    /// By how many returns are still to come.
    heights: [i32; 8],
    residuals: [Residuals<32>; 3],
}

impl Position {
    pub fn after<C: Coder>(last: [i32; 3], height: i32) -> Self {
        let residuals = [2, 22, 20].map(Residuals::new::<C>);
        Self { last, steps: [[Median::FIRST; 2]; 16], heights: [height; 8], residuals }
    }

    /// The point of `record` becomes the last.
    #[inline(always)]
    pub fn code<C: Coder>(
        &mut self,
        coder: &mut C,
        z: Height<C>,
        pulse: Return,
        record: &mut [u8],
    ) -> io::Result<()> {
        let (mut point, is_single) = (triple(record), u32::from(pulse.of == 1));
        let mut bits = [0; 2];
        for (axis, step) in self.steps[usize::from(pulse.class)].iter_mut().enumerate() {
            let (last, context) = (self.last[axis], is_single + (bits[0] & !1).min(20));
            let prediction = last.wrapping_add(step.value());
            bits[axis] =
                self.residuals[axis].integer(coder, context, prediction, &mut point[axis])?;
            step.add(point[axis].wrapping_sub(last));
        }
        let height = &mut self.heights[usize::from(pulse.of.abs_diff(pulse.number)).min(7)];
        let context = is_single + (bits[0].midpoint(bits[1]) & !1).min(18);
        let coder_of_z = match z {
            Height::WithXy => Some(coder),
            Height::InLayer(layer) => layer,
        };
        match coder_of_z {
            Some(coder) => _ = self.residuals[2].integer(coder, context, *height, &mut point[2])?,
            None => point[2] = self.last[2],
        }
        (*height, self.last) = (point[2], point);
        set_triple(record, point);
        Ok(())
    }

    pub fn last(&self) -> [i32; 3] {
        self.last
    }
}

/// The three 32-bit words at the start of `bytes`.
#[inline]
pub fn triple(bytes: &[u8]) -> [i32; 3] {
    let words = bytes[..12].as_chunks().0;
    [0, 1, 2].map(|axis| i32::from_le_bytes(words[axis]))
}

#[inline]
pub fn set_triple(bytes: &mut [u8], words: [i32; 3]) {
    bytes[..12].copy_from_slice(words.map(i32::to_le_bytes).as_flattened());
}

/// The middle of five values. A new one pushes out the highest or the lowest.
#[derive(Clone, Copy)]
struct Median {
    sorted: [i32; 5],
    drops_highest: bool,
}

impl Median {
    const FIRST: Self = Self { sorted: [0; 5], drops_highest: true };

    fn value(&self) -> i32 {
        self.sorted[2]
    }

    /// With no branch, since steps are noisy.
    #[inline]
    fn add(&mut self, new: i32) {
        let old = self.sorted;
        let kept = |at: usize| select_unpredictable(self.drops_highest, old[at], old[at + 1]);
        let (a, b, c, d) = (kept(0), kept(1), kept(2), kept(3));
        self.sorted =
            [a.min(new), a.max(b.min(new)), b.max(c.min(new)), c.max(d.min(new)), d.max(new)];
        self.drops_highest = (new < old[2]) | (new == old[2]) & !self.drops_highest;
    }
}
