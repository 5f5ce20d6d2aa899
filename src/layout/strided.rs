//! One field of interleaved records, at any offset, stride and alignment.

use std::fmt;
use std::marker::PhantomData;

use bytemuck::Pod;

use super::{Cursor, Readable, Reader, Spacing, Writable, Writer, prefetch_bytes};
use crate::simd::{Transfer, cache, load_bare_triples, may_pack, resize};
use crate::{Error, Float};

/// A field of `N` values of `T`, in native byte order, in each of a run of records.
///
/// ```
/// use affinery::{Strided, Transform};
///
/// // Records of 8 floats, with the normal after the position.
/// let floats = [0.0_f32, 0.0, 0.0, 0.0, 1.0, 0.0, 0.5, 0.5];
/// let bytes: &[u8] = bytemuck::cast_slice(&floats);
///
/// let mut normals = [[0.0; 3]];
/// Transform::scale([1.0, -2.0, 1.0]).normals()?.apply(Strided::<f32, 3>::new(bytes, 12, 32, 1)?, &mut normals)?;
/// assert_eq!(normals, [[0.0, -1.0, 0.0]]);
/// # Ok::<(), affinery::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Strided<'a, T = f32, const N: usize = 3> {
    bytes: &'a [u8],
    span: FieldSpan<T, N>,
}

/// A [`Strided`] field that can be written. The bytes between the fields keep their values.
///
/// ```
/// use affinery::{StridedMut, Transform};
///
/// #[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
/// #[repr(C)]
/// struct Vertex {
///     colour: [u8; 4],
///     position: [f32; 3],
/// }
///
/// let mut mesh = [Vertex { colour: [255; 4], position: [1.0, 2.0, 3.0] }];
/// let positions = StridedMut::<f32, 3>::field(&mut mesh, std::mem::offset_of!(Vertex, position))?;
/// Transform::uniform_scale(2.0).points().apply_in_place(positions);
/// assert_eq!(mesh[0].position, [2.0, 4.0, 6.0]);
/// # Ok::<(), affinery::Error>(())
/// ```
pub struct StridedMut<'a, T = f32, const N: usize = 3> {
    bytes: &'a mut [u8],
    span: FieldSpan<T, N>,
}

/// Where the fields are. They lie within the bytes they were checked against, and do not overlap.
#[derive(Clone, Copy)]
struct FieldSpan<T, const N: usize> {
    offset: usize,
    stride: usize,
    count: usize,
    field: PhantomData<[T; N]>,
}

impl<T, const N: usize> FieldSpan<T, N> {
    #[inline]
    fn checked(len: usize, offset: usize, stride: usize, count: usize) -> Result<Self, Error> {
        Error::check_fields(len, offset, stride, count, size_of::<[T; N]>())?;
        Ok(Self { offset, stride, count, field: PhantomData })
    }

    #[inline]
    fn of_records<R>(records: &[R], offset: usize) -> Result<Self, Error> {
        let (stride, needed) = (size_of::<R>(), offset.saturating_add(size_of::<[T; N]>()));
        if stride < needed {
            return Err(Error::StrideTooSmall { stride, needed });
        }
        Self::checked(size_of_val(records), offset, stride, records.len())
    }

    #[inline]
    fn cursor(self, bytes: *mut u8) -> (Fields<T, N>, usize) {
        (Fields::new(bytes.wrapping_add(self.offset), self.stride), self.count)
    }
}

impl<'a, T: Float, const N: usize> Strided<'a, T, N> {
    /// `count` fields, the first at `offset` and each `stride` bytes after the one before. The
    /// buffer may end with the last field.
    ///
    /// # Errors
    ///
    /// [`Error::StrideTooSmall`], [`Error::BufferTooShort`] or [`Error::SizeOverflow`].
    pub fn new(bytes: &'a [u8], offset: usize, stride: usize, count: usize) -> Result<Self, Error> {
        Ok(Self { span: FieldSpan::checked(bytes.len(), offset, stride, count)?, bytes })
    }

    /// The field at `offset`, as `offset_of!` gives it, in each of your own structs.
    ///
    /// # Errors
    ///
    /// [`Error::StrideTooSmall`] if the field does not end within the struct.
    pub fn field<R: Pod>(records: &'a [R], offset: usize) -> Result<Self, Error> {
        Ok(Self {
            span: FieldSpan::of_records(records, offset)?,
            bytes: bytemuck::cast_slice(records),
        })
    }
}

impl<'a, T: Float, const N: usize> StridedMut<'a, T, N> {
    /// As [`Strided::new`].
    ///
    /// # Errors
    ///
    /// [`Error::StrideTooSmall`], [`Error::BufferTooShort`] or [`Error::SizeOverflow`].
    pub fn new(
        bytes: &'a mut [u8],
        offset: usize,
        stride: usize,
        count: usize,
    ) -> Result<Self, Error> {
        Ok(Self { span: FieldSpan::checked(bytes.len(), offset, stride, count)?, bytes })
    }

    /// As [`Strided::field`].
    ///
    /// # Errors
    ///
    /// [`Error::StrideTooSmall`] if the field does not end within the struct.
    pub fn field<R: Pod>(records: &'a mut [R], offset: usize) -> Result<Self, Error> {
        Ok(Self {
            span: FieldSpan::of_records(records, offset)?,
            bytes: bytemuck::cast_slice_mut(records),
        })
    }
}

macro_rules! shared_items {
    ($($name:ident)*) => {$(
        impl<T, const N: usize> $name<'_, T, N> {
            /// The number of fields.
            #[must_use]
            pub const fn len(&self) -> usize {
                self.span.count
            }

            /// Whether there are no fields.
            #[must_use]
            pub const fn is_empty(&self) -> bool {
                self.span.count == 0
            }
        }

        // SAFETY: the span was checked against these bytes, which the borrow keeps from being written.
        unsafe impl<T: Float, const N: usize> Readable<T, N> for &$name<'_, T, N> {
            type Cursor = Fields<T, N>;

            #[inline]
            fn open(self) -> Result<(Fields<T, N>, usize), Error> {
                Ok(self.span.cursor(self.bytes.as_ptr().cast_mut()))
            }
        }

        impl<T, const N: usize> fmt::Debug for $name<'_, T, N> {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_struct(stringify!($name))
                    .field("offset", &self.span.offset)
                    .field("stride", &self.span.stride)
                    .field("count", &self.span.count)
                    .finish_non_exhaustive()
            }
        }
    )*};
}

shared_items!(Strided StridedMut);

// SAFETY: the span was checked against these borrowed bytes.
unsafe impl<T: Float, const N: usize> Readable<T, N> for Strided<'_, T, N> {
    type Cursor = Fields<T, N>;

    #[inline]
    fn open(self) -> Result<(Fields<T, N>, usize), Error> {
        (&self).open()
    }
}

// SAFETY: the span was checked against these exclusively borrowed bytes.
unsafe impl<T: Float, const N: usize> Writable<T, N> for &mut StridedMut<'_, T, N> {
    type Cursor = Fields<T, N>;

    #[inline]
    fn open_mut(self) -> Result<(Fields<T, N>, usize), Error> {
        Ok(self.span.cursor(self.bytes.as_mut_ptr()))
    }
}

// SAFETY: as above; the bytes outlive the value that borrows them.
unsafe impl<T: Float, const N: usize> Writable<T, N> for StridedMut<'_, T, N> {
    type Cursor = Fields<T, N>;

    #[inline]
    fn open_mut(self) -> Result<(Fields<T, N>, usize), Error> {
        Ok(self.span.cursor(self.bytes.as_mut_ptr()))
    }
}

/// Fields that do not overlap, in initialised memory.
///
/// The right to read or write two fields includes the bytes between them. No two threads share
/// those, because a stream is only ever split into runs of consecutive vertices.
///
/// With `BARE` it has no right to the bytes between the fields, and touches none.
#[derive(Clone, Copy)]
pub struct Fields<T, const N: usize, const BARE: bool = false> {
    pub(super) first: *mut [T; N],
    pub(super) stride: usize,
}

impl<T, const N: usize, const BARE: bool> Fields<T, N, BARE> {
    #[inline(always)]
    pub(super) fn new(first: *mut u8, stride: usize) -> Self {
        Self { first: first.cast(), stride }
    }

    #[inline(always)]
    fn at(self, index: usize) -> *mut [T; N] {
        self.first.wrapping_byte_add(index.wrapping_mul(self.stride))
    }
}

impl<T: Float, const N: usize, const BARE: bool> Cursor for Fields<T, N, BARE> {
    type Float = T;

    const COST: usize = 330;
    const SPACING: Spacing = if BARE { Spacing::Bare } else { Spacing::Varying };

    #[inline(always)]
    fn spaced(self, bytes: usize) -> Option<*mut u8> {
        (!BARE && self.stride == bytes && may_pack::<T>(self.first.cast()))
            .then_some(self.first.cast())
    }
    #[inline(always)]
    fn has_gaps(self) -> bool {
        true
    }
    #[inline(always)]
    fn footprint(self) -> usize {
        self.stride.min(cache::LINE)
    }
    #[inline(always)]
    fn skip(self, count: usize) -> Self {
        Self { first: self.at(count), ..self }
    }
    #[inline(always)]
    fn prefetch(self, index: usize, width: usize) {
        if self.stride <= cache::LINE {
            prefetch_bytes(self.at(index).cast(), width * self.stride);
        } else {
            for vertex in index..index + width {
                cache::prefetch(self.at(vertex).cast());
            }
        }
    }
}

impl<T: Float, const N: usize, const BARE: bool> Reader<N> for Fields<T, N, BARE> {
    #[inline(always)]
    unsafe fn load<V: Transfer>(self, index: usize) -> [V; N] {
        const { assert!(N == 3 || N == 4) };
        // SAFETY: the caller vouches for the CPU and the fields, and unless `BARE` for the bytes between
        // them, which only the plain load of three `f32` reads.
        unsafe {
            if const { BARE && N == 3 && size_of::<T>() == 4 } {
                return resize(load_bare_triples(self.at(index).cast(), self.stride));
            }
            V::load_fields(self.at(index).cast(), self.stride)
        }
    }
}

impl<T: Float, const N: usize, const BARE: bool> Writer<N> for Fields<T, N, BARE> {
    #[inline(always)]
    unsafe fn store<V: Transfer, const NON_TEMPORAL: bool>(self, index: usize, block: [V; N]) {
        const { assert!(N == 3 || N == 4) };
        // SAFETY: the caller vouches for the fields.
        unsafe { V::store_fields(block, self.at(index).cast(), self.stride) }
    }
}
