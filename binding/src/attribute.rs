//! Vertices at even steps, and the library's sources and destinations for them.

use std::array::from_fn;
use std::ptr::null_mut;
use std::slice::{from_raw_parts, from_raw_parts_mut};

use affinery::VertexFormat::{self, Float32, Float64};
use affinery::{Encoded, EncodedMut, Error, Float, NumberType, RawStrided, RawStridedMut};

use crate::footprint::Footprint;
use crate::morph::Blend;
use crate::numbers::NumberRows;

#[derive(Clone, Copy, PartialEq)]
pub struct ArrayAxis {
    pub len: usize,
    /// In bytes.
    pub stride: usize,
}

// As one byte it would be the tag of an `Option<Attribute>`, whose copies at odd offsets slow a short call down.
#[repr(usize)]
#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    /// An array of structures (AoS) of floats, aligned and with no gaps.
    Packed,
    /// A structure of arrays (SoA) of floats, aligned.
    Planes,
    /// A field of interleaved records, in any format and at any address.
    Fields,
}

/// Vertices at even steps. No two of them share a byte.
#[derive(Clone, Copy)]
pub struct Attribute<'a> {
    pub layout: Layout,
    pub format: VertexFormat,
    /// From 3 to 4.
    pub components: usize,
    /// The address of each plane. Other layouts have only the first.
    starts: [*mut u8; 4],
    /// The vertices that are stored.
    count: usize,
    stride: usize,
    /// For a source: what is added to the vertices that are stored.
    pub blend: Option<&'a Blend<'a>>,
    /// For a source whose vertices are then picked by these.
    pub indices: Option<&'a NumberRows<'a>>,
}

// SAFETY: it is addresses and numbers. Only its `unsafe` methods follow them.
unsafe impl Send for Attribute<'_> {}
// SAFETY: as above.
unsafe impl Sync for Attribute<'_> {}

/// Evaluates `$body` with `$name` bound to floats of so many components, as the source that their layout calls for.
/// It has the contract of `Attribute::packed`, for any layout.
macro_rules! with_source {
    ($attribute:expr, $float:ty, $components:tt, |$name:ident| $body:expr) => {
        match $attribute.layout {
            $crate::Layout::Packed => {
                let $name = $attribute.packed::<$float, $components>();
                $body
            }
            $crate::Layout::Planes => {
                let $name = $attribute.planes::<$float, $components>();
                $body
            }
            $crate::Layout::Fields => {
                let $name = $attribute.fields::<$float, $components>();
                $body
            }
        }
    };
}
pub(crate) use with_source;

/// The same for a destination, with the contract of `Attribute::packed_mut`.
macro_rules! with_destination {
    ($attribute:expr, $float:ty, $components:tt, |$name:ident| $body:expr) => {
        match $attribute.layout {
            $crate::Layout::Packed => {
                let $name = $attribute.packed_mut::<$float, $components>();
                $body
            }
            $crate::Layout::Planes => {
                let $name = $attribute.planes_mut::<$float, $components>();
                $body
            }
            $crate::Layout::Fields => {
                let $name = $attribute.fields_mut::<$float, $components>();
                $body
            }
        }
    };
}
pub(crate) use with_destination;

impl<'a> Attribute<'a> {
    /// Finds the layout of `F32` or `F64` numbers that share no byte. There is none if neither the components of a
    /// vertex nor the vertices of a component lie side by side.
    ///
    /// `shifts` are the steps by which the attribute may later be moved on, from one run to the next.
    #[inline]
    pub fn of_floats(
        first: *mut u8,
        precision: NumberType,
        vertices: ArrayAxis,
        components: ArrayAxis,
        shifts: impl IntoIterator<Item = usize>,
    ) -> Option<Self> {
        let (float, format) =
            (precision.bytes(), if precision == NumberType::F32 { Float32 } else { Float64 });
        let offsets =
            shifts.into_iter().fold(first.addr() | components.stride, |all, shift| all | shift);
        let steps_by =
            |bytes| offsets & (float - 1) == 0 && (vertices.len == 1 || vertices.stride == bytes);
        let fields = Self::of_fields(first, format, vertices, components.len);
        match components.stride == float {
            true if steps_by(components.len * float) => {
                Some(Self { layout: Layout::Packed, ..fields })
            }
            true => Some(fields),
            false if steps_by(float) => {
                let starts =
                    from_fn(|plane| first.wrapping_add(components.stride.wrapping_mul(plane)));
                Some(Self { layout: Layout::Planes, starts, stride: float, ..fields })
            }
            false => None,
        }
    }

    /// Unless there is only one vertex, their stride is at least their size.
    #[inline]
    pub fn of_fields(
        first: *mut u8,
        format: VertexFormat,
        vertices: ArrayAxis,
        components: usize,
    ) -> Self {
        let ArrayAxis { len: count, stride } = vertices;
        let stride = if count > 1 { stride } else { format.size(components) };
        let starts = [first, null_mut(), null_mut(), null_mut()];
        Self {
            layout: Layout::Fields,
            format,
            components,
            starts,
            count,
            stride,
            blend: None,
            indices: None,
        }
    }

    /// Three aligned arrays of `count` floats each.
    pub fn of_columns([x, y, z]: [*mut u8; 3], precision: NumberType, count: usize) -> Self {
        let format = if precision == NumberType::F32 { Float32 } else { Float64 };
        let (starts, stride) = ([x, y, z, null_mut()], precision.bytes());
        Self {
            layout: Layout::Planes,
            format,
            components: 3,
            starts,
            count,
            stride,
            blend: None,
            indices: None,
        }
    }

    /// Makes it start so many bytes after `first`.
    #[inline]
    pub(crate) fn start_after(&mut self, first: &Self, bytes: usize) {
        self.starts = first.starts.map(|start| start.wrapping_add(bytes));
    }

    /// The vertices that a call gets from it.
    #[inline]
    #[expect(clippy::len_without_is_empty, reason = "no caller asks")]
    pub fn len(&self) -> usize {
        self.indices.map_or(self.count, |indices| indices.rows)
    }

    /// The least precise floats that hold its numbers.
    #[inline]
    pub fn precision(&self) -> NumberType {
        let is_double = self.format == Float64 || matches!(self.blend, Some(Blend::Double(..)));
        if is_double { NumberType::F64 } else { NumberType::F32 }
    }

    /// Whether the two are the same numbers in the same order, so that a call from one to the other is in place.
    #[inline]
    pub fn is(&self, other: &Self) -> bool {
        let shape =
            |it: &Self| (it.layout, it.format, it.components, it.count, it.stride, it.starts[1]);
        self.starts[0] == other.starts[0]
            && shape(self) == shape(other)
            && self.is_as_stored()
            && other.is_as_stored()
    }

    /// Whether the two surely share no byte. Neither may come from [`of_columns`](Self::of_columns).
    #[inline]
    pub fn is_apart_from(&self, other: &Self) -> bool {
        let (ours, theirs) = (self.addresses(), other.addresses());
        ours.start.max(theirs.start) >= ours.end.min(theirs.end)
            || self.footprint().is_apart_from(&other.footprint())
    }

    /// From its first byte to its last.
    #[inline]
    pub fn addresses(&self) -> std::ops::Range<usize> {
        let (pieces, step, bytes) = self.pieces();
        let len = if self.count == 0 { 0 } else { (pieces - 1) * step + bytes };
        self.starts[0].addr()..self.starts[0].addr() + len
    }

    fn footprint(&self) -> Footprint {
        let (pieces, step, bytes) = self.pieces();
        Footprint::new(self.addresses(), bytes, [if pieces > 1 { step } else { 0 }])
    }

    /// Its bytes as pieces at even steps, which are vertices or planes: their number, step and length.
    #[inline]
    fn pieces(&self) -> (usize, usize, usize) {
        match self.layout {
            Layout::Planes => (
                self.components,
                self.starts[1].addr() - self.starts[0].addr(),
                self.count * self.stride,
            ),
            _ => (self.count, self.stride, self.format.size(self.components)),
        }
    }

    /// Whether it is floats of `T` in their order, which the typed layouts of the library can take.
    #[inline(always)]
    pub(crate) fn is_plainly<T: Float>(&self) -> bool {
        self.format == if size_of::<T>() == size_of::<f32>() { Float32 } else { Float64 }
            && self.is_as_stored()
    }

    /// Whether a call gets just the vertices that are stored.
    #[inline(always)]
    fn is_as_stored(&self) -> bool {
        self.indices.is_none() && self.blend.is_none()
    }

    /// It as a source that goes through tiles, whatever its layout and format.
    ///
    /// # Safety
    ///
    /// It has `N` components. For `'a`, they stay alive, and nothing writes them but a call in place.
    #[inline(never)]
    pub(crate) unsafe fn staged<T: Float, const N: usize>(
        &self,
    ) -> Result<Encoded<'a, T, N>, Error> {
        // SAFETY: the two have one contract.
        let mut vertices = unsafe { self.encoded() }?;
        if let Some(blend) = self.blend {
            if matches!((blend, self.format), (Blend::Single(..), Float64)) {
                let what = "morph targets of a rest pose of `double`";
                return Err(Error::OutOfRange { what, must: "be made for `double` too" });
            }
            vertices = blend.added_to(vertices)?;
        }
        self.indices.map_or(Ok(vertices), |indices| indices.pick_from(vertices))
    }

    /// # Safety
    ///
    /// It has `N` components, and neither a blend nor indices. For `'a`, they are writable, and nothing else reads or writes them.
    #[inline(never)]
    pub(crate) unsafe fn staged_mut<T: Float, const N: usize>(
        &self,
    ) -> Result<EncodedMut<'a, T, N>, Error> {
        // SAFETY: the two have one contract.
        unsafe { Ok(EncodedMut::from_raw(self.encoded()?)) }
    }

    /// # Safety
    ///
    /// As [`staged`](Self::staged).
    #[inline(always)]
    unsafe fn encoded<T: Float, const N: usize>(&self) -> Result<Encoded<'a, T, N>, Error> {
        let Self { layout, format, starts, count, stride, .. } = *self;
        // SAFETY: the vertices share no byte, and the caller has the right to them.
        unsafe {
            match (layout, format) {
                (Layout::Planes, Float32) => {
                    Ok(Encoded::from_raw_planes::<f32>(from_fn(|at| starts[at].cast()), count))
                }
                (Layout::Planes, _) => {
                    Ok(Encoded::from_raw_planes::<f64>(from_fn(|at| starts[at].cast()), count))
                }
                _ => Encoded::from_raw_fields(starts[0], stride, count, format),
            }
        }
    }

    /// # Safety
    ///
    /// The layout is `Packed`, with `N` components of `T`. For `'a`, they stay alive, and nothing writes them.
    #[inline(always)]
    pub(crate) unsafe fn packed<T: Float, const N: usize>(&self) -> &'a [[T; N]] {
        // SAFETY: packed floats are aligned and have no gaps, and the caller has the right to them.
        unsafe { from_raw_parts(self.starts[0].cast(), self.count) }
    }

    /// # Safety
    ///
    /// The layout is `Packed`, with `N` components of `T`. For `'a`, they are writable, and nothing else reads or
    /// writes them.
    #[inline(always)]
    pub(crate) unsafe fn packed_mut<T: Float, const N: usize>(&self) -> &'a mut [[T; N]] {
        // SAFETY: as above.
        unsafe { from_raw_parts_mut(self.starts[0].cast(), self.count) }
    }

    /// # Safety
    ///
    /// As [`packed`](Self::packed), for the layout `Planes`.
    #[inline(always)]
    pub(crate) unsafe fn planes<T: Float, const N: usize>(&self) -> [&'a [T]; N] {
        // SAFETY: each plane is aligned, and the caller has the right to it.
        from_fn(|plane| unsafe { from_raw_parts(self.starts[plane].cast(), self.count) })
    }

    /// # Safety
    ///
    /// As [`packed_mut`](Self::packed_mut), for the layout `Planes`.
    #[inline(always)]
    pub(crate) unsafe fn planes_mut<T: Float, const N: usize>(&self) -> [&'a mut [T]; N] {
        // SAFETY: as above, and no two planes overlap.
        from_fn(|plane| unsafe { from_raw_parts_mut(self.starts[plane].cast(), self.count) })
    }

    /// # Safety
    ///
    /// As [`packed`](Self::packed), for the layout `Fields` too.
    #[inline(always)]
    pub(crate) unsafe fn fields<T: Float, const N: usize>(&self) -> RawStrided<'a, T, N> {
        // SAFETY: the fields do not overlap, and the caller has the right to them.
        unsafe { RawStrided::new(self.starts[0].cast(), self.stride, self.count) }
    }

    /// # Safety
    ///
    /// As [`packed_mut`](Self::packed_mut), for the layout `Fields` too.
    #[inline(always)]
    pub(crate) unsafe fn fields_mut<T: Float, const N: usize>(&self) -> RawStridedMut<'a, T, N> {
        // SAFETY: as above.
        unsafe { RawStridedMut::new(self.starts[0].cast(), self.stride, self.count) }
    }
}
