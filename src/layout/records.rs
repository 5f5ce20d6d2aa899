//! Whole interleaved vertices of one checked length: what a [`Route`] is to one attribute.

use std::marker::PhantomData;

use super::fused::{self, Steps};
use super::packed::Packed;
use super::{Reach, Route, VertexLayout};
use crate::Float;
use crate::simd::{Lanes, may_pack};

/// `len` records of `layout` in `destination`, and as many in `source` unless they stay in place.
pub struct Records<'a, T> {
    layout: VertexLayout<T>,
    len: usize,
    source: Option<&'a [u8]>,
    destination: &'a mut [u8],
}

impl<'a, T: Float> Records<'a, T> {
    /// The whole records, and the last one if it is cut short. Panics unless the slices are equally
    /// long, and end after a record's attributes.
    ///
    /// Records of four floats are moved to begin with their position, as [`Self::as_quadruples`]
    /// needs. The bytes before the first are copied here.
    #[inline]
    pub fn split(
        mut layout: VertexLayout<T>,
        mut source: Option<&'a [u8]>,
        mut destination: &'a mut [u8],
    ) -> [Self; 2] {
        assert!(source.is_none_or(|source| source.len() == destination.len()));
        if layout.stride == size_of::<[T; 4]>() && layout.position > 0 && !destination.is_empty() {
            let before;
            (before, destination) = destination.split_at_mut(layout.position);
            if let Some(from) = source.as_mut().and_then(|all| all.split_off(..layout.position)) {
                before.copy_from_slice(from);
            }
            layout.position = 0;
        }
        let len = destination.len() / layout.stride;
        let mut last = Self { layout, len, source, destination };
        let whole = last.split_off_front(len);
        if !last.destination.is_empty() {
            assert!(last.destination.len() >= layout.end());
            (last.len, last.layout.stride) = (1, last.destination.len());
        }
        [whole, last]
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline]
    pub fn layout(&self) -> VertexLayout<T> {
        self.layout
    }

    /// Bytes of memory that pass by for all records.
    #[inline]
    pub fn traffic(&self) -> usize {
        self.destination.len() + self.source.map_or(0, <[u8]>::len)
    }

    /// Takes up to `count` records off the front.
    #[inline(always)]
    pub fn split_off_front(&mut self, count: usize) -> Self {
        let len = count.min(self.len);
        let (bytes, destination) =
            (len * self.layout.stride, std::mem::take(&mut self.destination));
        let (destination, rest) = destination.split_at_mut(bytes);
        (self.destination, self.len) = (rest, self.len - len);
        let source = self.source.as_mut().and_then(|source| source.split_off(..bytes));
        Self { layout: self.layout, len, source, destination }
    }

    /// The records as packed vertices, if each is a position and then one float more.
    #[inline]
    pub fn as_quadruples(&mut self) -> Option<Route<'_, Packed<T, 4>, Packed<T, 4>, 4, 4>> {
        let to = self.destination.as_mut_ptr();
        let from = self.source.map_or(to, |source| source.as_ptr().cast_mut());
        let fits = self.layout.stride == size_of::<[T; 4]>() && self.layout.position == 0;
        (fits && may_pack::<T>(from) && may_pack::<T>(to)).then_some(Route {
            reader: Packed(from.cast()),
            writer: Packed(to.cast()),
            len: self.len,
            in_place: self.source.is_none(),
            borrow: PhantomData,
        })
    }

    /// Each record of the destination, once it holds the bytes of its source.
    pub fn copied(self) -> impl Iterator<Item = &'a mut [u8]> {
        if let Some(source) = self.source {
            self.destination.copy_from_slice(source);
        }
        self.destination.chunks_exact_mut(self.layout.stride)
    }

    /// Puts all whole blocks of records through `steps`, and keeps the rest.
    ///
    /// The first field has `N` floats: the position, and with 6 the normal right after it. `NORMAL`
    /// is for one that lies elsewhere. Panics unless the layout has these fields.
    #[inline(always)]
    pub fn map_blocks<
        V: Lanes<Float = T>,
        const N: usize,
        const NORMAL: bool,
        const TANGENT: bool,
    >(
        &mut self,
        _: V::Isa,
        reach: Reach,
        steps: &impl Steps<V>,
    ) {
        let Self { layout, len, source, destination } =
            self.split_off_front(self.len - self.len % V::WIDTH);
        assert!(len > 0, "a back end gets a block at least");
        let joined = layout.normal_follows_position();
        let shape = (
            if joined { 6 } else { 3 },
            layout.normal.is_some() && !joined,
            layout.tangent.is_some(),
        );
        assert!(shape == (N, NORMAL, TANGENT));
        let to = destination.as_mut_ptr();
        let from = source.map_or(to.cast_const(), <[u8]>::as_ptr);
        // SAFETY: the second argument proves the CPU, and both slices hold these blocks and fields.
        unsafe {
            fused::map::<V, N, NORMAL, TANGENT>(layout, from, to, len / V::WIDTH, reach, steps)
        }
    }
}
