//! One attribute whose source is read once for each instance.

use std::marker::PhantomData;

use super::packed::Packed;
use super::sinks::Discard;
use super::{Readable, Reader, Stream, Streams, Writable, Writer};
use crate::Error;
use crate::memory::reserve;
use crate::simd::MAX_WIDTH;

/// As a [`Stream`], but after `period` vertices the source begins again.
pub struct Instanced<'a, R, W, const I: usize, const O: usize = I> {
    /// Its reader stays at the first vertex of the source, and so it is not to be used as it is.
    stream: Stream<'a, R, W, I, O>,
    period: usize,
    /// The place in the source of the next vertex. In place, there is only one period.
    phase: usize,
}

impl<'a, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize> Instanced<'a, R, W, I, O> {
    /// The destination must hold so many `copies` of the source.
    #[inline]
    pub fn between(
        source: impl Readable<R::Float, I, Cursor = R> + 'a,
        copies: usize,
        destination: impl Writable<W::Float, O, Cursor = W> + 'a,
    ) -> Result<Self, Error> {
        let (source, (writer, len)) = (source.open()?, destination.open_mut()?);
        Error::check_copies(source.1, copies, len)?;
        Self::new(source, copies, |_| Ok(writer))
    }

    /// `writer` must make room for the number of vertices that it is told.
    #[inline(always)]
    fn new(
        (reader, period): (R, usize),
        copies: usize,
        writer: impl FnOnce(usize) -> Result<W, Error>,
    ) -> Result<Self, Error> {
        let Some(len) = period.checked_mul(copies) else {
            let what = "number of vertices in all instances";
            return Err(Error::OutOfRange { what, must: "fit a usize" });
        };
        let (writer, borrow) = (writer(len)?, PhantomData);
        Ok(Self {
            stream: Stream { reader, writer, len, in_place: false, borrow },
            period,
            phase: 0,
        })
    }

    /// Takes up to `count` vertices off the front, but none beyond the end of the source.
    #[inline(always)]
    pub fn take(&mut self, count: usize) -> Stream<'a, R, W, I, O> {
        let mut front = self.cut(count.min(self.period - self.phase));
        front.reader = front.reader.skip(self.phase);
        self.phase += front.len;
        self.phase = if self.phase == self.period { 0 } else { self.phase };
        front
    }

    #[inline(always)]
    pub fn first_instance(mut self) -> Stream<'a, R, W, I, O> {
        self.take(usize::MAX)
    }

    #[inline(always)]
    fn cut(&mut self, count: usize) -> Stream<'a, R, W, I, O> {
        let reader = self.stream.reader;
        let front = self.stream.split_off_front(count);
        self.stream.reader = reader;
        front
    }

    /// A number of vertices after which the destination is aligned for vectors of any width.
    pub fn unaligned_front(&self) -> usize {
        self.stream.writer.peel(MAX_WIDTH).unwrap_or(0)
    }
}

impl<R: Reader<I>, W: Writer<O>, const I: usize, const O: usize> Streams
    for Instanced<'_, R, W, I, O>
{
    #[inline(always)]
    fn len(&self) -> usize {
        self.stream.len
    }

    #[inline]
    fn traffic(&self) -> usize {
        let read_again = self.len().saturating_sub(self.period);
        self.stream
            .traffic()
            .saturating_sub(read_again.saturating_mul(self.stream.reader.footprint()))
    }

    #[inline]
    fn split_off_front(&mut self, count: usize) -> Self {
        let front = Self { stream: self.cut(count), ..*self };
        self.phase = (self.phase + front.len()).checked_rem(self.period).unwrap_or(0);
        front
    }
}

impl<'a, C: Reader<N> + Writer<N>, const N: usize> Instanced<'a, C, C, N> {
    #[inline]
    pub fn in_place(data: impl Writable<C::Float, N, Cursor = C> + 'a) -> Result<Self, Error> {
        Stream::in_place(data).map(|stream| Self { period: stream.len, stream, phase: 0 })
    }
}

impl<'a, R: Reader<N>, const N: usize> Instanced<'a, R, Discard<R::Float>, N> {
    /// For a kernel that runs for its reduction alone.
    #[inline(always)]
    pub fn to_nowhere(
        source: impl Readable<R::Float, N, Cursor = R> + 'a,
        copies: usize,
    ) -> Result<Self, Error> {
        Self::new(source.open()?, copies, |_| Ok(Discard(PhantomData)))
    }
}

impl<'a, R: Reader<I>, const I: usize, const O: usize> Instanced<'a, R, Packed<R::Float, O>, I, O> {
    /// To new room after the end of `results`. No loop reads a packed destination.
    #[inline]
    pub fn to_spare_capacity(
        source: impl Readable<R::Float, I, Cursor = R> + 'a,
        copies: usize,
        results: &'a mut Vec<[R::Float; O]>,
    ) -> Result<Self, Error> {
        Self::new(source.open()?, copies, |len| {
            reserve(results, len.saturating_add(results.len()))?;
            Ok(Packed(results.spare_capacity_mut().as_mut_ptr().cast()))
        })
    }
}
