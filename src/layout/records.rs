//! Whole interleaved vertices of one checked length: what a [`Stream`] is to one attribute.

use std::marker::PhantomData;

use bytemuck::{Pod, cast_slice, cast_slice_mut};

use super::interleaved::{self, AttributeSteps};
use super::packed::Packed;
use super::strided::Fields;
use super::whole_records::{self, ABSENT};
use super::{Instanced, Residency, Stream, Streams, StridedMut, VertexLayout};
use crate::format::Quantity;
use crate::simd::{Lanes, Quads, may_pack};
use crate::{Error, Float};

/// `len` records of `layout` in `destination`. The last may end with its last attribute.
pub struct Records<'a, T> {
    layout: VertexLayout<T>,
    len: usize,
    /// It is empty in place, and is read once for each instance.
    source: &'a [u8],
    /// The bytes of the source, or of its repetitions, that come before these records.
    skipped: usize,
    destination: &'a mut [u8],
}

impl<'a, T: Float> Records<'a, T> {
    #[inline]
    pub fn in_place<R: Pod>(layout: VertexLayout<T>, records: &'a mut [R]) -> Result<Self, Error> {
        layout.check_records(records)?;
        let len = size_of_val(records).div_ceil(layout.stride);
        Ok(Self { layout, len, source: &[], skipped: 0, destination: cast_slice_mut(records) })
    }

    /// The destination must hold so many `copies` of the source.
    #[inline]
    pub fn between<R: Pod>(
        layout: VertexLayout<T>,
        source: &'a [R],
        copies: usize,
        destination: &'a mut [R],
    ) -> Result<Self, Error> {
        Error::check_copies(source.len(), copies, destination.len())?;
        let len = size_of_val(source);
        if copies > 1 && !len.is_multiple_of(layout.stride) {
            return Err(Error::BufferTooShort { len, needed: len.next_multiple_of(layout.stride) });
        }
        Ok(Self { source: cast_slice(source), ..Self::in_place(layout, destination)? })
    }

    #[inline]
    pub fn layout(&self) -> VertexLayout<T> {
        self.layout
    }

    /// The bytes that these records are read from, up to the end of the first instance.
    #[inline]
    pub fn input(&self) -> &[u8] {
        if self.source.is_empty() { self.destination } else { &self.source[self.skipped..] }
    }

    #[inline(always)]
    pub fn is_in_place(&self) -> bool {
        self.source.is_empty()
    }

    /// Picoseconds per record of `f32`, measured as `Kernel::COST` is.
    pub fn cost(&self) -> usize {
        let VertexLayout { normal, tangent, .. } = self.layout;
        850 * (1 + usize::from(normal.is_some()) + usize::from(tangent.is_some()))
    }

    /// The floats in the first field, which are 6 if the normal follows the position and else 3; whether
    /// there is a normal elsewhere; and whether there is a tangent.
    #[inline(always)]
    pub fn format(&self) -> (usize, bool, bool) {
        let VertexLayout { position, normal, tangent, .. } = self.layout;
        let joined = normal == Some(position + size_of::<[T; 3]>());
        (if joined { 6 } else { 3 }, normal.is_some() && !joined, tangent.is_some())
    }

    /// Takes all whole records off the front. If the last is cut short it stays, with a stride that it fills.
    ///
    /// Records of four floats are shifted to begin with their position, as [`Self::as_quadruples`]
    /// needs. The bytes before the first are copied here.
    #[inline(always)]
    pub fn split_off_whole(&mut self) -> Self {
        let VertexLayout { stride, position, .. } = self.layout;
        if stride == size_of::<[T; 4]>() && position > 0 && self.len > 0 {
            self.split_off_bytes(0, position).copy_source();
            self.layout.position = 0;
        }
        let is_cut = self.destination.len() < self.len * stride;
        let whole = self.split_off_front(self.len - usize::from(is_cut));
        self.layout.stride = self.destination.len();
        whole
    }

    #[inline(always)]
    fn split_off_bytes(&mut self, len: usize, bytes: usize) -> Self {
        let (destination, rest) = std::mem::take(&mut self.destination).split_at_mut(bytes);
        let front = Self { len, destination, ..*self };
        (self.destination, self.len, self.skipped) = (rest, self.len - len, self.skipped + bytes);
        front
    }

    /// Where they are read and written. Panics unless they are whole, and within one instance.
    #[inline(always)]
    fn addresses(&mut self) -> (*const u8, *mut u8) {
        let bytes = self.len * self.layout.stride;
        let to = self.destination[..bytes].as_mut_ptr();
        (
            if self.source.is_empty() { to } else { self.source[self.skipped..][..bytes].as_ptr() },
            to,
        )
    }

    /// The records as packed vertices, if each is a position and then one float more.
    #[inline]
    pub fn as_quadruples(&mut self) -> Option<Stream<'_, Packed<T, 4>, Packed<T, 4>, 4, 4>> {
        let (from, to) = self.addresses();
        let fits = self.layout.stride == size_of::<[T; 4]>() && self.layout.position == 0;
        (fits && may_pack::<T>(from) && may_pack::<T>(to)).then_some(Stream {
            reader: Packed(from.cast_mut().cast()),
            writer: Packed(to.cast()),
            len: self.len,
            in_place: self.is_in_place(),
            borrow: PhantomData,
        })
    }

    /// Fills the destination with the bytes of its source, and returns it.
    pub fn copy_source(&mut self) -> &mut [u8] {
        if let Some(phase) = self.skipped.checked_rem(self.source.len()) {
            let ahead = &self.source[phase..];
            let (first, rest) =
                self.destination.split_at_mut(ahead.len().min(self.destination.len()));
            first.copy_from_slice(&ahead[..first.len()]);
            for copy in rest.chunks_mut(self.source.len()) {
                copy.copy_from_slice(&self.source[..copy.len()]);
            }
        }
        self.destination
    }

    /// The attribute at `offset` of the destination, in place. Panics unless the layout has room for it.
    pub fn field<const N: usize>(
        &mut self,
        offset: usize,
    ) -> Instanced<'_, Fields<T, N>, Fields<T, N>, N> {
        let field = StridedMut::new(self.destination, offset, self.layout.stride, self.len);
        field
            .and_then(|field| Instanced::in_place(Quantity::Position, field))
            .expect("the records were checked")
    }

    /// Puts all whole blocks of records through `steps`, and keeps the rest. Panics unless the constants
    /// are the records' [`format`](Self::format).
    #[inline(always)]
    pub fn map_blocks<
        V: Lanes<Float = T>,
        const N: usize,
        const NORMAL: bool,
        const TANGENT: bool,
    >(
        &mut self,
        _: V::Isa,
        residency: Residency,
        steps: &impl AttributeSteps<V>,
    ) {
        let (layout, blocks) = (self.layout, self.len / V::WIDTH);
        assert!(blocks > 0 && self.format() == (N, NORMAL, TANGENT));
        let (from, to) = self.split_off_front(blocks * V::WIDTH).addresses();
        // SAFETY: the second argument proves the CPU, and both slices hold these blocks and fields.
        unsafe {
            interleaved::map::<V, N, NORMAL, TANGENT>(layout, from, to, blocks, residency, steps)
        }
    }

    /// For records of `f32` that are whole groups of four floats and begin with their position: the number of those
    /// groups, and the floats at which the normal and the tangent begin, or 0 for none.
    #[inline(always)]
    pub fn in_groups(&self) -> Option<[usize; 3]> {
        let VertexLayout { stride, position, normal, tangent, .. } = self.layout;
        let [normal, tangent] = [normal.unwrap_or(ABSENT), tangent.unwrap_or(ABSENT)];
        let fits =
            size_of::<T>() == 4 && position == 0 && stride % 16 == 0 && (normal | tangent) % 4 == 0;
        fits.then_some([stride / 16, normal / 4, tangent / 4])
    }

    /// As `map_blocks`, by way of whole vectors. It stops at a block that needs a slow way. Panics unless the constants are those of [`in_groups`](Self::in_groups).
    #[inline(always)]
    pub fn map_whole_blocks<
        V: Lanes + Quads,
        const GROUPS: usize,
        const NORMAL: usize,
        const TANGENT: usize,
    >(
        &mut self,
        _: V::Isa,
        steps: &impl AttributeSteps<V>,
    ) {
        let blocks = self.len / V::WIDTH;
        assert!(blocks > 0 && self.in_groups() == Some([GROUPS, NORMAL, TANGENT]));
        let (from, to) = self.addresses();
        // SAFETY: the second argument proves the CPU, and both slices hold these blocks.
        let done =
            unsafe { whole_records::map::<V, GROUPS, NORMAL, TANGENT>(from, to, blocks, steps) };
        self.split_off_front(done * V::WIDTH);
    }
}

impl<T: Float> Streams for Records<'_, T> {
    #[inline(always)]
    fn len(&self) -> usize {
        self.len
    }

    #[inline]
    fn traffic(&self) -> usize {
        self.destination.len() + self.source.len()
    }

    #[inline(always)]
    fn split_off_front(&mut self, count: usize) -> Self {
        let len = count.min(self.len);
        self.split_off_bytes(len, self.destination.len().min(len * self.layout.stride))
    }
}
