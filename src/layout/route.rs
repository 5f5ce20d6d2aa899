//! A source and a destination of one checked length: the safe face of this module.

use std::marker::PhantomData;

use super::packed::Packed;
use super::sinks::{Coded, Discard};
use super::{Readable, Reader, Spacing, Writable, Writer};
use crate::float::convert;
use crate::{Error, Float};

/// The right to read `len` vertices through `R`, and the sole right to write them through `W`.
///
/// The two are the same memory or share none. Values are widened as they are read and rounded as
/// they are written, where the caller computes in another precision.
pub struct Route<'a, R, W, const I: usize, const O: usize> {
    pub(super) reader: R,
    pub(super) writer: W,
    pub(super) len: usize,
    pub(super) in_place: bool,
    pub(super) borrow: PhantomData<&'a mut [u8]>,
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

impl<'a, R: Reader<I>, const I: usize, const O: usize> Route<'a, R, Packed<R::Float, O>, I, O> {
    /// To new room after the end of `results`. No pass reads a packed destination.
    #[inline]
    pub fn to_spare_capacity(
        source: impl Readable<R::Float, I, Cursor = R> + 'a,
        results: &'a mut Vec<[R::Float; O]>,
    ) -> Result<Self, Error> {
        let (reader, len) = source.open()?;
        results.reserve_exact(len);
        let writer = Packed(results.spare_capacity_mut().as_mut_ptr().cast());
        Ok(Self { reader, writer, len, in_place: false, borrow: PhantomData })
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
    /// Whether both sides are planes, or both arrays of a known stride. Only these routes get more
    /// code to save nanoseconds: the others are seven in nine, and do more work for each vertex.
    pub const IS_ALIKE: bool = matches!(
        (R::SPACING, W::SPACING),
        (Spacing::Fixed(_), Spacing::Fixed(_)) | (Spacing::Scattered, Spacing::Scattered)
    ) || size_of::<W>() == 0
        && !matches!(R::SPACING, Spacing::Varying | Spacing::Bare);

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
}
