//! Vertices at even steps, and which of the library's layouts they are in.

use std::array::from_fn;
use std::slice::{from_raw_parts, from_raw_parts_mut};

use affinery::{Float, Lent, LentMut};

#[derive(Clone, Copy, PartialEq)]
pub enum Precision {
    Single,
    Double,
}

impl Precision {
    pub const fn of<T: Float>() -> Self {
        if size_of::<T>() == size_of::<f32>() { Self::Single } else { Self::Double }
    }

    pub const fn bytes(self) -> usize {
        match self {
            Self::Single => size_of::<f32>(),
            Self::Double => size_of::<f64>(),
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub struct ArrayAxis {
    pub len: usize,
    /// In bytes.
    pub stride: usize,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Layout {
    /// An array of structures (AoS), aligned and with no gaps.
    Packed,
    /// A structure of arrays (SoA), aligned.
    Planes,
    /// A field of interleaved records, at any address.
    Fields,
}

/// Vertices at even steps. No two of their floats share a byte.
#[derive(Clone, Copy, PartialEq)]
pub struct VertexRun {
    pub layout: Layout,
    pub precision: Precision,
    first: *mut u8,
    len: usize,
    stride: usize,
    component_stride: usize,
}

// SAFETY: it is an address and numbers. Only its `unsafe` methods follow them.
unsafe impl Sync for VertexRun {}

/// Evaluates `$body` with `$name` bound to a run of three components, as the source that its layout calls for.
/// It has the contract of `VertexRun::packed`, for any layout.
#[macro_export]
macro_rules! with_source {
    ($run:expr, $float:ty, |$name:ident| $body:expr) => {
        match $run.layout {
            $crate::Layout::Packed => {
                let $name = $run.packed::<$float, 3>();
                $body
            }
            $crate::Layout::Planes => {
                let $name = $run.planes::<$float, 3>();
                $body
            }
            $crate::Layout::Fields => {
                let $name = $run.fields::<$float, 3>();
                $body
            }
        }
    };
}

impl VertexRun {
    /// Finds the layout of floats that share no byte. There is none if neither the components of a vertex nor
    /// the vertices of a component lie side by side.
    ///
    /// `shifts` are the steps by which the run may later be [shifted](Self::shifted).
    #[inline]
    pub fn find(
        first: *mut u8,
        precision: Precision,
        vertices: ArrayAxis,
        components: ArrayAxis,
        shifts: impl IntoIterator<Item = usize>,
    ) -> Option<Self> {
        let (float, ArrayAxis { len, stride }) = (precision.bytes(), vertices);
        let mut offsets = shifts.into_iter().chain([first.addr(), components.stride]);
        let is_aligned = offsets.all(|bytes| bytes.is_multiple_of(float));
        let steps_by = |bytes| is_aligned && (len == 1 || stride == bytes);
        let layout = match components.stride == float {
            true if steps_by(components.len * float) => Layout::Packed,
            true => Layout::Fields,
            false if steps_by(float) => Layout::Planes,
            false => return None,
        };
        Some(Self { layout, precision, first, len, stride, component_stride: components.stride })
    }

    /// A run like this one, so many bytes further on.
    #[inline]
    pub fn shifted(self, bytes: usize) -> Self {
        Self { first: self.first.wrapping_add(bytes), ..self }
    }

    #[inline]
    #[expect(clippy::len_without_is_empty, reason = "no caller asks")]
    pub fn len(self) -> usize {
        self.len
    }

    /// # Safety
    ///
    /// The layout is `Packed`, with `N` components of `T`. For `'a`, they stay alive, and nothing
    /// writes them.
    pub unsafe fn packed<'a, T: Float, const N: usize>(self) -> &'a [[T; N]] {
        // SAFETY: a packed run is aligned and has no gaps, and the caller has the right to it.
        unsafe { from_raw_parts(self.first.cast(), self.len) }
    }

    /// # Safety
    ///
    /// The layout is `Packed`, with `N` components of `T`. For `'a`, they are writable, and nothing
    /// else reads or writes them.
    pub unsafe fn packed_mut<'a, T: Float, const N: usize>(self) -> &'a mut [[T; N]] {
        // SAFETY: as above.
        unsafe { from_raw_parts_mut(self.first.cast(), self.len) }
    }

    /// # Safety
    ///
    /// The layout is `Planes`, with `N` components of `T`. For `'a`, they stay alive, and nothing
    /// writes them.
    pub unsafe fn planes<'a, T: Float, const N: usize>(self) -> [&'a [T]; N] {
        // SAFETY: so is each plane, and those of a view do not overlap.
        from_fn(|plane| unsafe { from_raw_parts(self.plane(plane), self.len) })
    }

    /// # Safety
    ///
    /// The layout is `Planes`, with `N` components of `T`. For `'a`, they are writable, and nothing
    /// else reads or writes them.
    pub unsafe fn planes_mut<'a, T: Float, const N: usize>(self) -> [&'a mut [T]; N] {
        // SAFETY: as above.
        from_fn(|plane| unsafe { from_raw_parts_mut(self.plane(plane), self.len) })
    }

    /// # Safety
    ///
    /// The layout is `Fields` or `Packed`, with `N` components of `T`. For `'a`, they stay alive, and
    /// nothing writes them.
    pub unsafe fn fields<'a, T: Float, const N: usize>(self) -> Lent<'a, T, N> {
        // SAFETY: the fields of a view do not overlap, and the caller has the right to them.
        unsafe { Lent::new(self.first.cast(), self.stride, self.len) }
    }

    /// # Safety
    ///
    /// The layout is `Fields` or `Packed`, with `N` components of `T`. For `'a`, they are writable, and
    /// nothing else reads or writes them.
    pub unsafe fn fields_mut<'a, T: Float, const N: usize>(self) -> LentMut<'a, T, N> {
        // SAFETY: as above.
        unsafe { LentMut::new(self.first.cast(), self.stride, self.len) }
    }

    fn plane<T>(self, component: usize) -> *mut T {
        self.first.wrapping_add(component * self.component_stride).cast()
    }
}
