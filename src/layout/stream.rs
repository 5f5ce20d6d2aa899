//! The vertices of a call, with their lengths checked: the safe face of this module.

use std::marker::PhantomData;

use super::packed::Packed;
use super::sinks::{Coded, Discard};
use super::{Readable, Reader, Spacing, Writable, Writer, open, open_mut};
use crate::format::Quantity;
use crate::real::convert;
use crate::simd::{Lanes, Single};
use crate::{Error, Float};

/// All the memory of a call: one attribute, several, or interleaved records. It can be cut between any
/// two vertices.
pub trait Streams: Send + Sized {
    /// The number of vertices that are written.
    fn len(&self) -> usize;
    /// The bytes that are read and written for all of them.
    fn traffic(&self) -> usize;
    /// Takes up to `count` vertices off the front.
    fn split_off_front(&mut self, count: usize) -> Self;
}

/// Rows that change in place.
impl<R: Send> Streams for &mut [R] {
    fn len(&self) -> usize {
        <[R]>::len(self)
    }
    fn traffic(&self) -> usize {
        size_of_val(*self)
    }
    fn split_off_front(&mut self, count: usize) -> Self {
        self.split_off_mut(..count.min(self.len())).unwrap_or_default()
    }
}

/// Two attributes of the same vertices.
impl<A: Streams, B: Streams> Streams for (A, B) {
    fn len(&self) -> usize {
        self.0.len()
    }
    fn traffic(&self) -> usize {
        self.0.traffic().saturating_add(self.1.traffic())
    }
    fn split_off_front(&mut self, count: usize) -> Self {
        (self.0.split_off_front(count), self.1.split_off_front(count))
    }
}

/// Two attributes, if they are equally long.
#[inline]
pub fn both<A: Streams, B: Streams>(first: A, second: B) -> Result<(A, B), Error> {
    let what = "results of each attribute, as many as of the positions";
    Error::check_count(what, first.len(), second.len()).map(|()| (first, second))
}

/// One attribute: the right to read `len` vertices through `R`, and the sole right to write them through `W`.
///
/// The two are the same memory or share none. Values are widened as they are read and rounded as
/// they are written, where the caller computes in another precision.
pub struct Stream<'a, R, W, const I: usize, const O: usize> {
    pub(super) reader: R,
    pub(super) writer: W,
    pub(super) len: usize,
    pub(super) in_place: bool,
    pub(super) borrow: PhantomData<&'a mut [u8]>,
}

// SAFETY: a stream stands for a `&[T]` and a `&mut [T]` of plain numbers, which are `Send`.
unsafe impl<R, W, const I: usize, const O: usize> Send for Stream<'_, R, W, I, O> {}

impl<'a, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize> Stream<'a, R, W, I, O> {
    #[inline]
    pub fn between(
        quantity: Quantity,
        source: impl Readable<R::Float, I, Cursor = R> + 'a,
        destination: impl Writable<W::Float, O, Cursor = W> + 'a,
    ) -> Result<Self, Error> {
        let ((reader, len), (writer, room)) =
            (open(quantity, source)?, open_mut(quantity, destination)?);
        Error::check_length(len, room)?;
        Ok(Self { reader, writer, len, in_place: false, borrow: PhantomData })
    }
}

impl<'a, C: Reader<N> + Writer<N>, const N: usize> Stream<'a, C, C, N, N> {
    #[inline]
    pub fn in_place(
        quantity: Quantity,
        data: impl Writable<C::Float, N, Cursor = C> + 'a,
    ) -> Result<Self, Error> {
        let (cursor, len) = open_mut(quantity, data)?;
        Ok(Self { reader: cursor, writer: cursor, len, in_place: true, borrow: PhantomData })
    }
}

impl<'a, R: Reader<I>, W: Writer<4>, const I: usize> Stream<'a, R, W, I, 4> {
    #[inline]
    pub fn with_codes(self, codes: &'a mut [u8]) -> Result<Stream<'a, R, Coded<W>, I, 5>, Error> {
        let Self { reader, writer, len, in_place, borrow } = self;
        Error::check_length(len, codes.len())?;
        let writer = Coded { vertices: writer, codes: codes.as_mut_ptr() };
        Ok(Stream { reader, writer, len, in_place, borrow })
    }
}

impl<'a, R: Reader<I>, const I: usize> Stream<'a, R, Discard<R::Float>, I, I> {
    /// For a call that stores no vertices.
    #[inline(always)]
    pub fn to_nowhere(
        quantity: Quantity,
        source: impl Readable<R::Float, I, Cursor = R> + 'a,
    ) -> Result<Self, Error> {
        let ((reader, len), writer) = (open(quantity, source)?, Discard(PhantomData));
        Ok(Self { reader, writer, len, in_place: false, borrow: PhantomData })
    }
}

impl<R: Reader<I>, T: Float, const I: usize> Stream<'_, R, Discard<T>, I, I> {
    /// The same vertices once more. This stream writes nothing, so it can be shared.
    #[inline]
    pub fn reborrow(&self) -> Self {
        Self { ..*self }
    }

    /// As many of its vertices, from `first` on, as `destination` holds. Panics if there are fewer.
    #[inline]
    pub fn part_into<'b>(
        &'b self,
        first: usize,
        destination: &'b mut [[T; I]],
    ) -> Stream<'b, R, Packed<T, I>, I, I> {
        let (len, writer) = (destination.len(), Packed(destination.as_mut_ptr().cast()));
        assert!(first <= self.len && len <= self.len - first);
        Stream {
            reader: self.reader.skip(first),
            writer,
            len,
            in_place: false,
            borrow: PhantomData,
        }
    }
}

// SAFETY: a stream that writes nothing stands for a `&[T]` of plain numbers.
unsafe impl<R, T, const I: usize> Sync for Stream<'_, R, Discard<T>, I, I> {}

impl<'a, R: Reader<I>, W: Writer<O>, const I: usize, const O: usize> Stream<'a, R, W, I, O> {
    /// Whether a side is read or written only by the stages of a tile.
    pub const IS_STAGED: bool =
        matches!(R::SPACING, Spacing::Staged) || matches!(W::SPACING, Spacing::Staged);

    /// Whether both sides are planes, or both arrays of a known stride. Only these streams get more
    /// code to save nanoseconds: seven of the nine pairs of layouts are unlike, and do more work for each vertex.
    pub const IS_ALIKE: bool = matches!(
        (R::SPACING, W::SPACING),
        (Spacing::Fixed(_), Spacing::Fixed(_)) | (Spacing::Planes, Spacing::Planes)
    ) || size_of::<W>() == 0
        && !matches!(R::SPACING, Spacing::Varying | Spacing::Bare);

    /// Whether [`ShortBatch`](super::ShortBatch) suits it. On Zen 3 the loop for longer batches takes 15 ns
    /// more to begin. Between unlike layouts the short loop has only the baseline instruction set.
    #[inline(always)]
    pub fn is_short(&self) -> bool {
        self.len <= if Self::IS_ALIKE { 128 } else { 32 }
    }

    /// Picoseconds that its two sides add to the cost of a kernel.
    #[inline(always)]
    pub fn cost(&self) -> usize {
        self.reader.cost() + W::COST
    }

    /// Its source alone.
    #[inline(always)]
    pub fn read_only(self) -> Stream<'a, R, Discard<R::Float>, I, I> {
        let Self { reader, len, borrow, .. } = self;
        Stream { reader, writer: Discard(PhantomData), len, in_place: false, borrow }
    }

    #[inline(always)]
    pub fn get<T: Float>(&self, index: usize) -> [T; I] {
        assert!(index < self.len);
        // SAFETY: the vertex is on the stream.
        let vertex = unsafe { self.reader.load::<Single<R::Float>>(index) };
        convert(vertex.map(|lanes| lanes.0[0]))
    }

    #[inline(always)]
    pub fn set<T: Float>(&mut self, index: usize, vertex: [T; O]) {
        assert!(index < self.len);
        let lanes = convert(vertex).map(|value| Single::<W::Float>::splat((), value));
        // SAFETY: the vertex is on the stream.
        unsafe { self.writer.store::<_, false>(index, lanes) }
    }
}

impl<R: Reader<I>, W: Writer<O>, const I: usize, const O: usize> Streams
    for Stream<'_, R, W, I, O>
{
    #[inline(always)]
    fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn traffic(&self) -> usize {
        let written = if self.in_place { 0 } else { self.writer.footprint() };
        self.len.saturating_mul(self.reader.footprint() + written)
    }

    #[inline(always)]
    fn split_off_front(&mut self, count: usize) -> Self {
        let front = Self { len: count.min(self.len), ..*self };
        (self.reader, self.writer) = (self.reader.skip(front.len), self.writer.skip(front.len));
        self.len -= front.len;
        front
    }
}
