//! A blend of joints for each vertex.
//!
//! The matrices of a stretch are blended into a table, from which each attribute then picks in order.

use super::choice::{Drive, Kernels, SummaryOf};
use super::lanewise::Lanewise;
use super::load::{Load, Mover};
use super::numbers::{Numbers, TILE, Tile};
use super::{Choice, Joint, Palette, PerVertex, Way, Weight};
use crate::kernel::{Summary, blend};
use crate::layout::{Cycle, Entry, MOST_IN_ORDER, Picks, Reader, Writer};
use crate::simd::{Isa, Lanes, Length, MAX_WIDTH, Task};
use crate::{Backend, Error, Float, reference};

const MOST_JOINTS: usize = 8;

/// The way of [`Palette::skin`].
#[derive(Clone, Copy, Debug)]
pub struct Skin<'a, T = f32> {
    palette: &'a Palette<T>,
    joints: Numbers<'a>,
    weights: Numbers<'a>,
}

impl<T: Float> Palette<T> {
    /// Each vertex moves by the sum of its 1 to 8 joints' matrices, each times its weight. The weights
    /// are used as they are, whatever their sum. [The module](crate::palette) has an example.
    ///
    /// # Errors
    ///
    /// [`Error::IndexOutOfRange`] for such a joint, unless its weight is zero; [`Error::CountMismatch`]
    /// unless each joint has a weight; [`Error::OutOfRange`] for no joints per vertex, or over 8.
    pub fn skin<'a, J: Joint, W: Weight>(
        &'a self,
        joints: impl Into<PerVertex<'a, J>>,
        weights: impl Into<PerVertex<'a, W>>,
    ) -> Result<Choice<Skin<'a, T>>, Error> {
        let (joints, weights) = (joints.into().0, weights.into().0);
        if !(1..=MOST_JOINTS).contains(&joints.width) {
            return Err(Error::OutOfRange {
                what: "number of joints per vertex",
                must: "be 1 to 8",
            });
        }
        Error::check_count("weights per vertex, one for each joint", joints.width, weights.width)?;
        Error::check_count(
            "vertices with weights, as many as with joints",
            joints.count,
            weights.count,
        )?;
        joints.check_indices(self.len(), Some(weights))?;
        Ok(Choice(Skin { palette: self, joints, weights }))
    }
}

impl<T: Float> Way for Skin<'_, T> {}

impl<T: Float> Drive for Skin<'_, T> {
    type Float = T;

    const COST: usize = 2500;

    fn fit(self, len: usize) -> Result<Self, Error> {
        Error::check_count("vertices, as many as have joints", self.joints.count, len)
            .map(|()| self)
    }

    fn skip(&mut self, count: usize) {
        self.joints.skip(count);
        self.weights.skip(count);
    }

    fn drive<L: Load<T>>(mut self, mut load: L, backend: Backend) -> L::Summary {
        let (width, table) = (self.joints.width, self.palette.for_points().entries);
        let per_stretch = MOST_IN_ORDER.min(TILE / width / MAX_WIDTH * MAX_WIDTH);
        let mut blends = [Entry::default(); MOST_IN_ORDER];
        let (mut widened, mut floats, mut for_joints, mut for_weights) =
            ([0; TILE], None, None, None);
        let mut summary = L::Summary::EMPTY;
        while load.len() > 0 {
            let stretch = load.split_off_front(per_stretch);
            let blends = &mut blends[..stretch.len()];
            let joints = self.joints.take(blends.len(), &mut for_joints);
            let weights = self.weights.take(blends.len(), &mut for_weights);
            let converted = (&mut widened, &mut floats);
            backend.enter(Blend { table, joints, weights, width, converted, blends });
            summary =
                summary.merge(stretch.apply(&Blends { picks: Picks::in_order(blends), backend }));
        }
        summary
    }
}

struct Blend<'a, T> {
    table: &'a [Entry<T>],
    joints: Tile<'a>,
    weights: Tile<'a>,
    width: usize,
    converted: (&'a mut [u32; TILE], &'a mut Option<[T; TILE]>),
    blends: &'a mut [Entry<T>],
}

impl<'a, T: Float> Blend<'a, T> {
    /// Each vertex's joints, weights and place for their blend.
    #[inline(always)]
    fn vertices(
        self,
        width: usize,
    ) -> impl Iterator<Item = ((Picks<'a, T>, &'a [T]), &'a mut Entry<T>)> {
        let (indices, weights) = self.converted;
        let joints = self.joints.picks(self.table, indices);
        joints.groups(width).zip(self.weights.weights(weights).chunks_exact(width)).zip(self.blends)
    }

    #[inline(always)]
    fn run_on<V: Lanes<Float = T>>(self, isa: V::Isa, width: usize) {
        for ((joints, weights), sum) in self.vertices(width) {
            blend::<V>(isa, joints, weights, sum);
        }
    }
}

impl<T: Float> Task for Blend<'_, T> {
    type Float = T;
    type Output = ();

    const LENGTH: Length = Length::Long;

    /// Its lanes hold the entries of a matrix, which fill any vector.
    #[inline(always)]
    fn count(&self) -> usize {
        MAX_WIDTH
    }

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        // The usual number gets a loop that is unrolled.
        match self.width {
            4 => self.run_on::<T::Vector<S>>(isa, 4),
            width => self.run_on::<T::Vector<S>>(isa, width),
        }
    }

    fn run_singly(self) {
        unreachable!("the task is long");
    }

    fn run_scalar(self) {
        let width = self.width;
        for ((joints, weights), sum) in self.vertices(width) {
            sum.0 = reference::blend((0..width).map(|at| (weights[at], joints.entry(at).0)));
        }
    }
}

struct Blends<'a, T> {
    picks: Picks<'a, T>,
    backend: Backend,
}

impl<T: Float> Mover<T> for Blends<'_, T> {
    fn run<A: Kernels<N>, R: Reader<N, Float = T>, W: Writer<N, Float = T>, const N: usize>(
        &self,
        mut cycle: Cycle<R, W, N>,
    ) -> SummaryOf<A, N> {
        let (picks, route) = (self.picks, cycle.take(MOST_IN_ORDER));
        self.backend.enter(Lanewise { kernel: A::KERNELS.1, picks, unrounded: None, route })
    }
}
