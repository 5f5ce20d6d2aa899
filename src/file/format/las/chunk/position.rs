//! How LASzip predicts a point's coordinates from those before it, in every point format.

use std::hint::select_unpredictable;
use std::io;

use super::coder::Coder;
use super::miss::Misses;

/// What a point's returns say about where it may be.
#[derive(Clone, Copy)]
pub struct Echo {
    pub number: u8,
    pub of: u8,
    /// Echoes of a kind take like steps in x and y. Below 16.
    pub kind: u8,
}

pub struct Position {
    last: [i32; 3],
    /// By the kind of echo, in x and in y.
    steps: [[Median; 2]; 16],
    /// By how many returns are still to come.
    heights: [i32; 8],
    misses: [Misses<32>; 3],
}

impl Position {
    pub fn after<C: Coder>(last: [i32; 3], height: i32) -> Self {
        let misses = [2, 22, 20].map(Misses::new::<C>);
        Self { last, steps: [[Median::FIRST; 2]; 16], heights: [height; 8], misses }
    }

    /// The point of `record` becomes the last. Its z may have a coder of its own.
    #[inline(always)]
    pub fn code<C: Coder>(
        &mut self,
        (coder, coder_of_z): (&mut C, Option<&mut C>),
        echo: Echo,
        record: &mut [u8],
    ) -> io::Result<()> {
        let (mut point, is_single) = (coordinates(record), u32::from(echo.of == 1));
        let mut bits = [0; 2];
        for (axis, step) in self.steps[usize::from(echo.kind)].iter_mut().enumerate() {
            let (last, context) = (self.last[axis], is_single + (bits[0] & !1).min(20));
            let prediction = last.wrapping_add(step.value());
            bits[axis] = self.misses[axis].integer(coder, context, prediction, &mut point[axis])?;
            step.add(point[axis].wrapping_sub(last));
        }
        let height = &mut self.heights[usize::from(echo.of.abs_diff(echo.number)).min(7)];
        let context = is_single + (bits[0].midpoint(bits[1]) & !1).min(18);
        self.misses[2].integer(coder_of_z.unwrap_or(coder), context, *height, &mut point[2])?;
        (*height, self.last) = (point[2], point);
        record[..12].copy_from_slice(point.map(i32::to_le_bytes).as_flattened());
        Ok(())
    }

    pub fn start_at(&mut self, first: [i32; 3]) {
        self.last = first;
    }

    pub fn last(&self) -> [i32; 3] {
        self.last
    }
}

pub fn coordinates(record: &[u8]) -> [i32; 3] {
    let whole = record[..12].as_chunks().0;
    [0, 1, 2].map(|axis| i32::from_le_bytes(whole[axis]))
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
