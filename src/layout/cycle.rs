//! A route whose source may be read over and over.

use std::marker::PhantomData;

use super::sinks::Discard;
use super::{Readable, Reader, Route, Writable, Writer};
use crate::Error;

/// As a [`Route`], but after `period` vertices the source begins again.
pub struct Cycle<'a, R, W, const N: usize> {
    /// Its reader stays at the first vertex of the source, and so it is not to be used as it is.
    route: Route<'a, R, W, N, N>,
    period: usize,
    /// The place in the source of the next vertex. In place, there is only one period.
    phase: usize,
}

impl<'a, R: Reader<N>, W: Writer<N>, const N: usize> Cycle<'a, R, W, N> {
    /// The destination must hold so many `copies` of the source.
    #[inline]
    pub fn between(
        source: impl Readable<R::Float, N, Cursor = R> + 'a,
        destination: impl Writable<W::Float, N, Cursor = W> + 'a,
        copies: usize,
    ) -> Result<Self, Error> {
        let ((reader, period), (writer, len)) = (source.open()?, destination.open_mut()?);
        Error::check_copies(period, copies, len)?;
        let route = Route { reader, writer, len, in_place: false, borrow: PhantomData };
        Ok(Self { route, period, phase: 0 })
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.route.len
    }

    /// Takes up to `count` vertices off the front.
    #[inline]
    pub fn split_off_front(&mut self, count: usize) -> Self {
        let front = Self { route: self.cut(count), ..*self };
        self.phase = (self.phase + front.len()).checked_rem(self.period).unwrap_or(0);
        front
    }

    /// As `split_off_front`, but no further than the end of the source.
    #[inline(always)]
    pub fn take(&mut self, count: usize) -> Route<'a, R, W, N, N> {
        let mut front = self.cut(count.min(self.period - self.phase));
        front.reader = front.reader.skip(self.phase);
        self.phase += front.len;
        self.phase = if self.phase == self.period { 0 } else { self.phase };
        front
    }

    #[inline(always)]
    fn cut(&mut self, count: usize) -> Route<'a, R, W, N, N> {
        let front = Route { len: count.min(self.route.len), ..self.route };
        self.route.writer = front.writer.skip(front.len);
        self.route.len -= front.len;
        front
    }
}

impl<'a, C: Reader<N> + Writer<N>, const N: usize> Cycle<'a, C, C, N> {
    #[inline]
    pub fn in_place(data: impl Writable<C::Float, N, Cursor = C> + 'a) -> Result<Self, Error> {
        Route::in_place(data).map(|route| Self { period: route.len, route, phase: 0 })
    }
}

impl<'a, R: Reader<N>, const N: usize> Cycle<'a, R, Discard<R::Float>, N> {
    #[inline]
    pub fn to_nowhere(
        source: impl Readable<R::Float, N, Cursor = R> + 'a,
        copies: usize,
    ) -> Result<Self, Error> {
        let once = Route::to_nowhere(source)?;
        let (period, what) = (once.len, "number of vertices in all instances");
        let len =
            period.checked_mul(copies).ok_or(Error::OutOfRange { what, must: "fit a usize" })?;
        Ok(Self { route: Route { len, ..once }, period, phase: 0 })
    }
}
