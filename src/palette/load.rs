//! What a call moves: one attribute, several in buffers of their own, or whole vertices.
//!
//! A way takes a stretch of them at a time, which stays in the first cache while each attribute moves.

use std::marker::PhantomData;

use super::choice::{Kernels, SummaryOf};
use crate::kernel::{Kernel, Summary};
use crate::layout::{Cycle, Reader, Writer};
use crate::meaning::{Normals, Points, Tangents};
use crate::{Error, Float, StridedMut, VertexLayout};

/// The matrices for a stretch of vertices.
pub trait Mover<T> {
    fn run<A: Kernels<N>, R: Reader<N, Float = T>, W: Writer<N, Float = T>, const N: usize>(
        &self,
        cycle: Cycle<R, W, N>,
    ) -> SummaryOf<A, N>;
}

pub trait Load<T>: Send + Sized {
    type Summary: Summary;

    /// Picoseconds per vertex, as `Kernel::COST` counts them.
    const COST: usize;

    /// The most vertices that are worth taking at a time.
    const STRETCH: usize = usize::MAX;

    fn len(&self) -> usize;
    /// Takes up to `count` vertices off the front.
    fn split_off_front(&mut self, count: usize) -> Self;
    fn apply(self, mover: &impl Mover<T>) -> Self::Summary;
}

/// One attribute, which means `A`.
pub struct One<'a, A, R, W, const N: usize>(Cycle<'a, R, W, N>, PhantomData<fn() -> A>);

pub fn one<A, R, W, const N: usize>(cycle: Cycle<'_, R, W, N>) -> One<'_, A, R, W, N> {
    One(cycle, PhantomData)
}

impl<T, A: Kernels<N>, R: Reader<N, Float = T>, W: Writer<N, Float = T>, const N: usize> Load<T>
    for One<'_, A, R, W, N>
{
    type Summary = SummaryOf<A, N>;

    const COST: usize = A::Picked::COST + R::COST + W::COST;

    fn len(&self) -> usize {
        self.0.len()
    }

    fn split_off_front(&mut self, count: usize) -> Self {
        one(self.0.split_off_front(count))
    }

    fn apply(self, mover: &impl Mover<T>) -> Self::Summary {
        mover.run::<A, R, W, N>(self.0)
    }
}

/// Two that are equally long.
pub struct Both<A, B>(A, B);

pub fn both<T, A: Load<T>, B: Load<T>>(first: A, second: B) -> Result<Both<A, B>, Error> {
    let what = "results of each attribute, as many as of the positions";
    Error::check_count(what, first.len(), second.len()).map(|()| Both(first, second))
}

impl<T, A: Load<T>, B: Load<T>> Load<T> for Both<A, B> {
    type Summary = ();

    const COST: usize = A::COST + B::COST;

    fn len(&self) -> usize {
        self.0.len()
    }

    fn split_off_front(&mut self, count: usize) -> Self {
        Self(self.0.split_off_front(count), self.1.split_off_front(count))
    }

    fn apply(self, mover: &impl Mover<T>) {
        self.0.apply(mover);
        self.1.apply(mover);
    }
}

/// Records, of which the last may end with its last attribute.
pub struct Whole<'a, T> {
    layout: VertexLayout<T>,
    /// It is read over and over, from `phase` on. In place it is empty.
    source: &'a [u8],
    phase: usize,
    destination: &'a mut [u8],
}

impl<'a, T: Float> Whole<'a, T> {
    pub fn new(layout: VertexLayout<T>, source: &'a [u8], destination: &'a mut [u8]) -> Self {
        Self { layout, source, phase: 0, destination }
    }

    fn copy(&mut self) {
        if !self.source.is_empty() {
            let ahead = &self.source[self.phase..];
            let (first, rest) =
                self.destination.split_at_mut(ahead.len().min(self.destination.len()));
            first.copy_from_slice(&ahead[..first.len()]);
            for copy in rest.chunks_mut(self.source.len()) {
                copy.copy_from_slice(&self.source[..copy.len()]);
            }
        }
    }

    fn update<A: Kernels<N>, const N: usize>(
        &mut self,
        offset: Option<usize>,
        mover: &impl Mover<T>,
    ) {
        let (Some(offset), len) = (offset, self.len()) else { return };
        let field = StridedMut::<T, N>::new(self.destination, offset, self.layout.stride, len);
        mover.run::<A, _, _, N>(field.and_then(Cycle::in_place).expect("the records were checked"));
    }
}

impl<T: Float> Load<T> for Whole<'_, T> {
    type Summary = ();

    const COST: usize = 2500;
    const STRETCH: usize = 256;

    fn len(&self) -> usize {
        self.destination.len().div_ceil(self.layout.stride)
    }

    fn split_off_front(&mut self, count: usize) -> Self {
        let bytes = count.saturating_mul(self.layout.stride).min(self.destination.len());
        let (destination, rest) = std::mem::take(&mut self.destination).split_at_mut(bytes);
        let front = Self { destination, ..*self };
        self.destination = rest;
        self.phase = (self.phase + bytes).checked_rem(self.source.len()).unwrap_or(0);
        front
    }

    fn apply(mut self, mover: &impl Mover<T>) {
        self.copy();
        self.update::<Points, 3>(Some(self.layout.position), mover);
        self.update::<Normals, 3>(self.layout.normal, mover);
        self.update::<Tangents, 4>(self.layout.tangent, mover);
    }
}
