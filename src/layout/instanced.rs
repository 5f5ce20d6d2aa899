//! One attribute whose source is read once for each instance.

use std::marker::PhantomData;

use super::packed::Packed;
use super::planes::Planes;
use super::sinks::Discard;
use super::tile::{TilePlan, TileStream};
use super::{Cursor, Readable, Reader, Stream, Streams, Writable, Writer, open, open_mut};
use crate::format::Quantity;
use crate::memory::reserve;
use crate::simd::MAX_WIDTH;
use crate::{Error, Float};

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
    #[inline(never)] // All sources of matrices share one copy of these checks.
    pub fn between(
        quantity: Quantity,
        source: impl Readable<R::Float, I, Cursor = R> + 'a,
        copies: usize,
        destination: impl Writable<W::Float, O, Cursor = W> + 'a,
    ) -> Result<Self, Error> {
        let (source, (writer, len)) = (open(quantity, source)?, open_mut(quantity, destination)?);
        Error::check_copies(source.1, copies, len)?;
        Self::new(source, copies, |_| Ok(writer))
    }

    #[inline(always)]
    pub fn once(stream: Stream<'a, R, W, I, O>) -> Self {
        Self { period: stream.len, stream, phase: 0 }
    }

    /// As [`Stream::through_tile`]. A source that comes several times is decoded once, and then copied.
    #[inline(always)]
    pub fn through_tile<T: Float, X>(
        self,
        plan: &TilePlan,
        kernel: impl FnOnce(TileStream<T, I, O>) -> X,
    ) -> X {
        let Self { stream, period, phase } = self;
        let (reader, len) = (stream.reader, stream.len);
        // SAFETY: each piece lies within the source, and together they are the `len` vertices of the tile.
        unsafe {
            stream.decoded_by(
                |tile| decode_repeatedly(reader, period, phase, len, tile, plan),
                plan,
                kernel,
            )
        }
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

    /// As [`Stream::cost`].
    #[inline(always)]
    pub fn cost_of_sides(&self) -> usize {
        self.stream.cost()
    }

    /// A number of vertices after which the destination is aligned for vectors of any width.
    pub fn unaligned_front(&self) -> usize {
        self.stream.writer.peel(MAX_WIDTH).unwrap_or(0)
    }
}

/// # Safety
///
/// As [`Reader::decode`], where `reader` has `period` vertices, and `phase` is one of them.
#[inline(never)]
unsafe fn decode_repeatedly<T: Float, const N: usize>(
    reader: impl Reader<N>,
    period: usize,
    phase: usize,
    len: usize,
    tile: Planes<T, N>,
    plan: &TilePlan,
) -> Planes<T, N> {
    let mut filled = 0;
    // SAFETY: no piece goes beyond the source or the tile, and what is copied has been filled.
    unsafe {
        for start in [phase, 0] {
            let (count, room) = ((period - start).min(len - filled), tile.skip(filled));
            let piece = reader.skip(start).decode(count, room, plan);
            if count == len {
                return piece;
            }
            room.copy_from(piece, count);
            filled += count;
        }
        while filled < len {
            let whole_periods = filled / period * period;
            let count = whole_periods.min(len - filled);
            tile.skip(filled).copy_from(tile.skip(filled - whole_periods), count);
            filled += count;
        }
    }
    tile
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
    #[inline(never)]
    pub fn in_place(
        quantity: Quantity,
        data: impl Writable<C::Float, N, Cursor = C> + 'a,
    ) -> Result<Self, Error> {
        Stream::in_place(quantity, data).map(Self::once)
    }
}

impl<'a, R: Reader<N>, const N: usize> Instanced<'a, R, Discard<R::Float>, N> {
    /// For a kernel that runs for its reduction alone.
    #[inline(always)]
    pub fn to_nowhere(
        quantity: Quantity,
        source: impl Readable<R::Float, N, Cursor = R> + 'a,
        copies: usize,
    ) -> Result<Self, Error> {
        Self::new(open(quantity, source)?, copies, |_| Ok(Discard(PhantomData)))
    }
}

impl<'a, R: Reader<I>, const I: usize, const O: usize> Instanced<'a, R, Packed<R::Float, O>, I, O> {
    /// To new room after the end of `results`. No loop reads a packed destination.
    #[inline]
    pub fn to_spare_capacity(
        quantity: Quantity,
        source: impl Readable<R::Float, I, Cursor = R> + 'a,
        copies: usize,
        results: &'a mut Vec<[R::Float; O]>,
    ) -> Result<Self, Error> {
        Self::new(open(quantity, source)?, copies, |len| {
            reserve(results, len.saturating_add(results.len()))?;
            Ok(Packed(results.spare_capacity_mut().as_mut_ptr().cast()))
        })
    }
}
