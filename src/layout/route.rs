//! A source and a destination of one checked length: the safe face of this module.

use std::marker::PhantomData;

use super::sinks::{Coded, Discard};
use super::{Cursor, Readable, Reader, Writable, Writer};
use crate::float::{Real, convert};
use crate::simd::{Lanes, cache};
use crate::{Error, Float};

/// Turns one block of vertices into another.
pub trait Step<V, const I: usize, const O: usize> {
    /// Must be `#[inline(always)]`, which is why this is no closure.
    fn step(&mut self, block: [V; I]) -> [V; O];
}

/// How many vertices ahead to ask for data in memory. With 16 Mi points on Zen 3, anything from
/// 128 to 1024 was about a fifth faster than none.
const PREFETCHED: usize = 512;

/// Where a batch's data must be expected.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Reach {
    Cache,
    /// Beyond the last cache: it is asked for early, and the results pass the caches if they can.
    Memory,
}

/// The right to read `len` vertices through `R`, and the sole right to write them through `W`.
///
/// The two are the same memory or share none. Values are widened as they are read and rounded as
/// they are written, where the caller computes in another precision.
pub struct Route<'a, R, W, const I: usize, const O: usize> {
    reader: R,
    writer: W,
    len: usize,
    in_place: bool,
    borrow: PhantomData<&'a mut [u8]>,
}

// SAFETY: a route stands for a `&[T]` and a `&mut [T]` of plain numbers, which are `Send`.
unsafe impl<R, W, const I: usize, const O: usize> Send for Route<'_, R, W, I, O> {}

impl<'a, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize> Route<'a, R, W, I, O> {
    #[inline]
    pub fn between(
        source: impl Readable<R::Float, I, Cursor = R> + 'a,
        destination: impl Writable<W::Float, O, Cursor = W> + 'a,
    ) -> Result<Self, Error> {
        let ((reader, len), (writer, room)) = (source.open()?, destination.open_mut()?);
        Error::check_length(len, room)?;
        Ok(Self { reader, writer, len, in_place: false, borrow: PhantomData })
    }
}

impl<'a, C: Reader<N> + Writer<N>, const N: usize> Route<'a, C, C, N, N> {
    #[inline]
    pub fn in_place(data: impl Writable<C::Float, N, Cursor = C> + 'a) -> Result<Self, Error> {
        let (cursor, len) = data.open_mut()?;
        Ok(Self { reader: cursor, writer: cursor, len, in_place: true, borrow: PhantomData })
    }
}

impl<'a, R: Reader<N>, const N: usize> Route<'a, R, Discard<R::Float>, N, N> {
    #[inline]
    pub fn to_nowhere(source: impl Readable<R::Float, N, Cursor = R> + 'a) -> Result<Self, Error> {
        let (reader, len) = source.open()?;
        Ok(Self { reader, writer: Discard(PhantomData), len, in_place: false, borrow: PhantomData })
    }
}

impl<'a, R: Reader<I>, W: Writer<4>, const I: usize> Route<'a, R, W, I, 4> {
    #[inline]
    pub fn with_codes(self, codes: &'a mut [u8]) -> Result<Route<'a, R, Coded<W>, I, 5>, Error> {
        let Self { reader, writer, len, in_place, borrow } = self;
        Error::check_length(len, codes.len())?;
        let writer = Coded { vertices: writer, codes: codes.as_mut_ptr() };
        Ok(Route { reader, writer, len, in_place, borrow })
    }
}

impl<R: Reader<I>, W: Writer<O>, const I: usize, const O: usize> Route<'_, R, W, I, O> {
    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    /// Bytes of memory that pass by per vertex.
    #[inline(always)]
    pub fn footprint(&self) -> usize {
        self.reader.footprint() + if self.in_place { 0 } else { self.writer.footprint() }
    }

    /// Takes up to `count` vertices off the front, as a route of their own.
    pub fn split_off_front(&mut self, count: usize) -> Self {
        let count = count.min(self.len);
        let front = Self { len: count, ..*self };
        (self.reader, self.writer) = (self.reader.skip(count), self.writer.skip(count));
        self.len -= count;
        front
    }

    /// Vertices before the destination is aligned for `V`, or failing that the source.
    #[inline(always)]
    pub fn lead<V: Lanes>(&self) -> usize {
        self.writer.lead(V::WIDTH).or(self.reader.lead(V::WIDTH)).unwrap_or(0)
    }

    #[inline(always)]
    pub fn get<T: Float>(&self, index: usize) -> [T; I] {
        assert!(index < self.len);
        // SAFETY: the vertex is on the route.
        convert(unsafe { self.reader.get(index) })
    }

    #[inline(always)]
    pub fn set<T: Float>(&mut self, index: usize, vertex: [T; O]) {
        assert!(index < self.len);
        // SAFETY: the vertex is on the route.
        unsafe { self.writer.set(index, convert(vertex)) }
    }

    #[inline(always)]
    pub fn load<V: Lanes>(&self, isa: V::Isa, index: usize) -> [V; I] {
        assert!(self.len >= V::WIDTH && index <= self.len - V::WIDTH);
        // SAFETY: the block is on the route.
        unsafe { load(isa, self.reader, index) }
    }

    #[inline(always)]
    pub fn store<V: Lanes>(&mut self, index: usize, block: [V; O]) {
        assert!(self.len >= V::WIDTH && index <= self.len - V::WIDTH);
        // SAFETY: the block is on the route.
        unsafe { store::<V, W, O, false>(self.writer, index, block) }
    }

    /// Puts every whole block from `start` on through `step`.
    #[inline(always)]
    pub fn map_blocks<V: Lanes>(
        &mut self,
        isa: V::Isa,
        start: usize,
        reach: Reach,
        step: &mut impl Step<V, I, O>,
    ) {
        let (reader, writer) = (self.reader.skip(start), self.writer.skip(start));
        let blocks = self.len.saturating_sub(start) / V::WIDTH;
        if reach == Reach::Cache {
            for block in 0..blocks {
                let index = block * V::WIDTH;
                // SAFETY: the block is on the route.
                unsafe {
                    store::<V, W, O, false>(writer, index, step.step(load(isa, reader, index)))
                }
            }
            return;
        }
        // Streaming in place would read lines with stores to them still unfenced.
        let stream = !self.in_place && writer.can_stream(V::WIDTH);
        let _fence = FenceOnDrop;
        for block in 0..blocks {
            let index = block * V::WIDTH;
            reader.prefetch(index + PREFETCHED, V::WIDTH);
            // SAFETY: the block is on the route. With `stream` the writer can stream, and nothing
            // touches the destination again before `_fence` is dropped.
            unsafe {
                let block = step.step(load(isa, reader, index));
                if stream {
                    store::<V, W, O, true>(writer, index, block)
                } else {
                    store::<V, W, O, false>(writer, index, block)
                }
            }
        }
    }
}

struct FenceOnDrop;

impl Drop for FenceOnDrop {
    #[inline(always)]
    fn drop(&mut self) {
        cache::fence();
    }
}

/// The vector in which the floats behind `C` travel while `V` computes.
type Stored<C, V> = <<C as Cursor>::Float as Real>::Stored<V>;

/// Whether `Stored<C, V>` has as many lanes as `V`, each the size of a float behind `C`.
const fn lanes_fit<C: Cursor, V: Lanes>() -> bool {
    size_of::<Stored<C, V>>() == V::WIDTH * size_of::<C::Float>()
        && <Stored<C, V> as crate::simd::Transfer>::WIDTH == V::WIDTH
}

/// Needs the right to read `V::WIDTH` vertices from `index` on.
#[inline(always)]
unsafe fn load<V: Lanes, R: Reader<N>, const N: usize>(
    isa: V::Isa,
    reader: R,
    index: usize,
) -> [V; N] {
    const { assert!(lanes_fit::<R, V>()) };
    // SAFETY: the caller vouches for the block, `isa` for the CPU, and the lanes fit.
    let stored = unsafe { reader.load::<Stored<R, V>>(index) };
    let mut block = [R::Float::from_stored(isa, stored[0]); N];
    for component in 1..N {
        block[component] = R::Float::from_stored(isa, stored[component]);
    }
    block
}

/// Needs the right to write `V::WIDTH` vertices from `index` on, and what `STREAM` needs.
#[inline(always)]
unsafe fn store<V: Lanes, W: Writer<N>, const N: usize, const STREAM: bool>(
    writer: W,
    index: usize,
    block: [V; N],
) {
    const { assert!(lanes_fit::<W, V>()) };
    let mut stored = [W::Float::to_stored(block[0]); N];
    for component in 1..N {
        stored[component] = W::Float::to_stored(block[component]);
    }
    // SAFETY: the caller vouches for the block, `block` for the CPU, and the lanes fit.
    unsafe { writer.store::<Stored<W, V>, STREAM>(index, stored) }
}
