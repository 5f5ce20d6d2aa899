//! An index for each vertex.

use super::choice::{Drive, Kernels, SummaryOf};
use super::lanewise::Lanewise;
use super::load::{Load, Mover};
use super::numbers::{Numbers, TILE, Tile};
use super::{Choice, Joint, Palette, PerVertex, Table, Way};
use crate::kernel::Summary;
use crate::layout::{Cycle, Entry, Picks, Reader, Writer};
use crate::simd::{Isa, Length, MAX_WIDTH, Task};
use crate::{Backend, Error, Float};

/// The way of [`Palette::select`].
#[derive(Clone, Copy, Debug)]
pub struct Select<'a, T = f32> {
    palette: &'a Palette<T>,
    indices: Numbers<'a>,
}

impl<T: Float> Palette<T> {
    /// Each vertex moves by the matrix at its index, to the bits of that matrix's own batch.
    ///
    /// ```
    /// use affinery::{Palette, Transform};
    ///
    /// let palette = Palette::new(&[2.0, 3.0].map(Transform::uniform_scale))?;
    /// let mut points = [[1.0_f32; 3]; 2];
    /// palette.select(&[1_u8, 0])?.points().apply_in_place(&mut points)?;
    /// assert_eq!(points, [[3.0; 3], [2.0; 3]]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::IndexOutOfRange`]; [`Error::CountMismatch`] unless a vertex has one index.
    pub fn select<'a, J: Joint>(
        &'a self,
        indices: impl Into<PerVertex<'a, J>>,
    ) -> Result<Choice<Select<'a, T>>, Error> {
        let indices = indices.into().0;
        Error::check_count("indices for each vertex", 1, indices.width)?;
        indices.check_indices(self.len(), None)?;
        Ok(Choice(Select { palette: self, indices }))
    }
}

impl<T: Float> Way for Select<'_, T> {}

impl<T: Float> Drive for Select<'_, T> {
    type Float = T;

    const COST: usize = 500;

    fn fit(self, len: usize) -> Result<Self, Error> {
        Error::check_count("vertices, one for each index", self.indices.count, len).map(|()| self)
    }

    fn skip(&mut self, count: usize) {
        self.indices.skip(count);
    }

    fn drive<L: Load<T>>(mut self, mut load: L, backend: Backend) -> L::Summary {
        let (mut room, mut widened, mut summary) = (None, [0; TILE], L::Summary::EMPTY);
        while load.len() > 0 {
            let (palette, stretch) = (self.palette, load.split_off_front(TILE.min(L::STRETCH)));
            let indices = self.indices.take(stretch.len(), &mut room);
            let picks =
                backend.enter(Widen { table: &palette.points, indices, room: &mut widened });
            summary = summary.merge(stretch.apply(&Picked { palette, picks, backend }));
        }
        summary
    }
}

/// A plain loop, which takes a third of the time when it is compiled for wider vectors.
struct Widen<'a, T> {
    table: &'a [Entry<T>],
    indices: Tile<'a>,
    room: &'a mut [u32; TILE],
}

impl<'a, T: Float> Task for Widen<'a, T> {
    type Float = T;
    type Output = Picks<'a, T>;

    const LENGTH: Length = Length::Long;

    #[inline(always)]
    fn count(&self) -> usize {
        MAX_WIDTH
    }

    #[inline(always)]
    fn run<S: Isa>(self, _: S) -> Picks<'a, T> {
        self.run_scalar()
    }

    fn run_singly(self) -> Picks<'a, T> {
        self.run_scalar()
    }

    #[inline(always)]
    fn run_scalar(self) -> Picks<'a, T> {
        self.indices.picks(self.table, self.room)
    }
}

struct Picked<'a, T> {
    palette: &'a Palette<T>,
    picks: Picks<'a, T>,
    backend: Backend,
}

impl<T: Float> Mover<T> for Picked<'_, T> {
    fn run<A: Kernels<N>, R: Reader<N, Float = T>, W: Writer<N, Float = T>, const N: usize>(
        &self,
        mut cycle: Cycle<R, W, N>,
    ) -> SummaryOf<A, N> {
        let Table { entries, unrounded } = A::table(self.palette);
        let (picks, route) = (self.picks.within(entries), cycle.take(TILE));
        self.backend.enter(Lanewise { kernel: A::KERNELS.0, picks, unrounded, route })
    }
}
