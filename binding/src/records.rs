//! Whole interleaved vertices, in buffers that have every byte of their records.

use std::ops::Range;
use std::slice::{from_raw_parts, from_raw_parts_mut};

use affinery::{Error, Float, VertexFormat, VertexLayout};

use crate::attribute::{ArrayAxis, Attribute};

/// Records of `stride` bytes, with their attributes at these offsets.
#[derive(Clone, Copy)]
pub struct RecordLayout {
    pub stride: usize,
    pub position: usize,
    pub normal: Option<usize>,
    pub tangent: Option<usize>,
}

impl RecordLayout {
    /// Fails unless attributes of `T` fit there.
    #[inline(always)]
    pub fn typed<T: Float>(self) -> Result<VertexLayout<T>, Error> {
        let layout = VertexLayout::<T>::new(self.stride, self.position)?;
        let layout = self.normal.map_or(Ok(layout), |offset| layout.with_normal(offset))?;
        self.tangent.map_or(Ok(layout), |offset| layout.with_tangent(offset))
    }
}

/// The bytes of a source and of a destination, which are the same or have none in common.
#[derive(Clone, Copy)]
pub struct RecordBuffers {
    from: *const u8,
    source_len: usize,
    to: *mut u8,
    /// The bytes of the destination.
    pub len: usize,
}

// SAFETY: it is addresses and numbers. Only `slices` follows them.
unsafe impl Send for RecordBuffers {}

impl RecordBuffers {
    /// There are none if the two overlap in part.
    #[inline]
    pub fn new(from: *const u8, source_len: usize, to: *mut u8, len: usize) -> Option<Self> {
        let are_apart = from.addr() + source_len <= to.addr() || to.addr() + len <= from.addr();
        (are_apart || (from == to && source_len == len)).then_some(Self {
            from,
            source_len,
            to,
            len,
        })
    }

    #[inline]
    pub fn is_in_place(&self) -> bool {
        self.from == self.to && self.source_len == self.len
    }

    #[inline]
    pub fn written(&self) -> Range<usize> {
        self.to.addr()..self.to.addr() + self.len
    }

    /// The positions of the source, if the layout suits floats of `f32`.
    #[inline]
    pub fn positions_of_f32(
        &self,
        RecordLayout { stride, position, .. }: RecordLayout,
    ) -> Option<Attribute<'static>> {
        let records = ArrayAxis { len: self.source_len.checked_div(stride)?, stride };
        (position.checked_add(size_of::<[f32; 3]>())? <= stride).then(|| {
            Attribute::of_fields(
                self.from.wrapping_add(position).cast_mut(),
                VertexFormat::Float32,
                records,
                3,
            )
        })
    }

    /// The source, unless it is the destination too, and the destination.
    ///
    /// # Safety
    ///
    /// For `'a`, both buffers stay alive, nothing else writes the first, and nothing else uses the second,
    /// which is writable.
    #[inline]
    pub unsafe fn slices<'a>(&self) -> (Option<&'a [u8]>, &'a mut [u8]) {
        let Self { from, source_len, to, len } = *self;
        // SAFETY: these are the bytes of both buffers, and two slices are made only if they share none.
        unsafe {
            let source = (!self.is_in_place()).then(|| from_raw_parts(from, source_len));
            (source, from_raw_parts_mut(to, len))
        }
    }
}
