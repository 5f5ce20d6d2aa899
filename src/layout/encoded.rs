//! Sources and destinations in any [`VertexFormat`].

use std::fmt;
use std::marker::PhantomData;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::attribute::{AsAttribute, Attribute, Staged};
use super::{Readable, Source, Writable};
use crate::format::Quantity;
use crate::{Error, Float, VertexFormat};

/// Vertices of `N` components in a [`VertexFormat`], as a [`Source`](crate::Source). They are decoded to `T`.
///
/// ```
/// use affinery::{Encoded, Transform, VertexFormat};
///
/// let quantised = [0_u16, 8, 1000, 0xFFFF]; // x, y, z and padding
/// let positions = Encoded::<f32, 3>::new(bytemuck::cast_slice(&quantised), 0, 8, 1, VertexFormat::Uint16)?;
/// assert_eq!(Transform::uniform_scale(0.25).points().apply_to_vec(positions), [[0.0, 2.0, 250.0]]);
/// # Ok::<(), affinery::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Encoded<'a, T = f32, const N: usize = 3> {
    pub(super) attribute: Attribute<'a, N>,
    pub(super) count: usize,
    pub(super) float: PhantomData<T>,
}

/// As [`Encoded`], for a [`Destination`](crate::Destination). The bytes between the fields are neither read nor
/// written.
///
/// ```
/// use affinery::{EncodedMut, Transform, VertexFormat};
///
/// let mut upload = [0_i16; 3];
/// let mut integers = EncodedMut::<f32, 3>::new(bytemuck::cast_slice_mut(&mut upload), 0, 6, 1, VertexFormat::Sint16)?;
/// Transform::uniform_scale(100.0).points().apply(&[[0.014, -2.0, 400.0]], &mut integers)?;
/// assert_eq!(integers.clamped(), 1);
/// assert_eq!(upload, [1, -200, i16::MAX]);
/// # Ok::<(), affinery::Error>(())
/// ```
pub struct EncodedMut<'a, T = f32, const N: usize = 3> {
    vertices: Encoded<'a, T, N>,
    clamped: AtomicUsize,
}

impl<'a, T: Float, const N: usize> Encoded<'a, T, N> {
    /// `count` vertices, the first at `offset` and each `stride` bytes after the one before. The buffer may
    /// end with the last vertex.
    ///
    /// # Errors
    ///
    /// [`Error::StrideTooSmall`], [`Error::BufferTooShort`] or [`Error::SizeOverflow`];
    /// [`Error::UnsuitableFormat`] if the format has no room for `N` components.
    #[inline]
    pub fn new(
        bytes: &'a [u8],
        offset: usize,
        stride: usize,
        count: usize,
        format: VertexFormat,
    ) -> Result<Self, Error> {
        Error::check_fields(bytes.len(), offset, stride, count, format.size(N))?;
        // SAFETY: the fields lie apart in these borrowed bytes.
        unsafe { Self::from_raw_fields(bytes.as_ptr().wrapping_add(offset), stride, count, format) }
    }

    /// For the bindings to other languages.
    ///
    /// # Safety
    ///
    /// The fields lie in one allocation, and `stride` is at least their size. For `'a` they may be read, and nothing
    /// writes them but a call that has just these vertices as its source and as its destination. A tile is read
    /// whole before it is written.
    #[doc(hidden)]
    #[inline]
    pub unsafe fn from_raw_fields(
        first: *const u8,
        stride: usize,
        count: usize,
        format: VertexFormat,
    ) -> Result<Self, Error> {
        format.check_components(N)?;
        Ok(Self {
            attribute: Attribute::of_fields(first.cast_mut(), stride, format),
            count,
            float: PhantomData,
        })
    }

    /// # Safety
    ///
    /// As `from_raw_fields`, for planes of `count` floats each.
    #[doc(hidden)]
    #[inline]
    pub unsafe fn from_raw_planes<S: Float>(planes: [*mut S; N], count: usize) -> Self {
        Self { attribute: Attribute::of_planes(planes), count, float: PhantomData }
    }
}

impl<'a, T: Float, const N: usize> Encoded<'a, T, N> {
    /// Any source, with its layout known only at run time.
    #[inline]
    pub(crate) fn of(source: impl Source<T, N> + 'a) -> Result<Self, Error> {
        let (cursor, count) = source.open()?;
        Ok(Self { attribute: cursor.attribute(), count, float: PhantomData })
    }

    /// Itself, if its format can hold `quantity`.
    #[inline]
    pub(crate) fn holding(self, quantity: Quantity) -> Result<Self, Error> {
        self.attribute.format.check_holds(quantity, false).map(|()| self)
    }

    /// The same vertices, decoded to `U`.
    #[inline]
    pub(crate) fn in_precision<U>(self) -> Encoded<'a, U, N> {
        Encoded { attribute: self.attribute, count: self.count, float: PhantomData }
    }
}

impl<'a, T: Float, const N: usize> EncodedMut<'a, T, N> {
    /// As [`Encoded::new`]. For several attributes of one buffer, see [`InterleavedMut`](crate::InterleavedMut).
    ///
    /// # Errors
    ///
    /// As there.
    #[inline]
    pub fn new(
        bytes: &'a mut [u8],
        offset: usize,
        stride: usize,
        count: usize,
        format: VertexFormat,
    ) -> Result<Self, Error> {
        Error::check_fields(bytes.len(), offset, stride, count, format.size(N))?;
        // SAFETY: the fields lie apart in these exclusively borrowed bytes.
        unsafe {
            let first = bytes.as_mut_ptr().wrapping_add(offset);
            Ok(Self::from_raw(Encoded::from_raw_fields(first, stride, count, format)?))
        }
    }

    /// For the bindings to other languages.
    ///
    /// # Safety
    ///
    /// For `'a` these vertices may be written through the pointers that they were made from, and nothing else
    /// uses them but the source that `from_raw_fields` allows.
    #[doc(hidden)]
    #[inline]
    pub unsafe fn from_raw(vertices: Encoded<'a, T, N>) -> Self {
        Self { vertices, clamped: AtomicUsize::new(0) }
    }

    /// How many vertices did not fit the format, in the latest call that was given `&mut` of this.
    ///
    /// Those are the vertices with an integer that was clamped, with a NaN that became the integer 0, or with a
    /// finite number that became an infinite `Float16`. A zero normal fits no octahedral format.
    #[must_use]
    pub fn clamped(&self) -> usize {
        self.clamped.load(Relaxed)
    }

    /// The number of vertices.
    #[must_use]
    pub const fn len(&self) -> usize {
        self.vertices.count
    }

    /// Whether there are no vertices.
    #[must_use]
    pub const fn is_empty(&self) -> bool {
        self.vertices.count == 0
    }
}

impl<T, const N: usize> Encoded<'_, T, N> {
    /// The number of vertices.
    #[must_use]
    pub const fn len(&self) -> usize {
        self.count
    }

    /// Whether there are no vertices.
    #[must_use]
    pub const fn is_empty(&self) -> bool {
        self.count == 0
    }
}

// SAFETY: its constructors have the right to read these vertices, and the cursor touches nothing else.
unsafe impl<'a, T: Float, const N: usize> Readable<T, N> for Encoded<'a, T, N> {
    type Cursor = Staged<'a, T, N>;

    #[inline]
    fn open(self) -> Result<(Self::Cursor, usize), Error> {
        Ok((Staged::new(self.attribute), self.count))
    }
}

// SAFETY: as above.
unsafe impl<'a, T: Float, const N: usize> Readable<T, N> for &Encoded<'a, T, N> {
    type Cursor = Staged<'a, T, N>;

    #[inline]
    fn open(self) -> Result<(Self::Cursor, usize), Error> {
        (*self).open()
    }
}

// SAFETY: as above, and this borrow keeps the vertices from being written.
unsafe impl<'a, T: Float, const N: usize> Readable<T, N> for &'a EncodedMut<'_, T, N> {
    type Cursor = Staged<'a, T, N>;

    #[inline]
    fn open(self) -> Result<(Self::Cursor, usize), Error> {
        self.vertices.open()
    }
}

// SAFETY: its constructors have the sole right to these vertices, and the cursor touches nothing else.
unsafe impl<'a, T: Float, const N: usize> Writable<T, N> for EncodedMut<'a, T, N> {
    type Cursor = Staged<'a, T, N>;

    #[inline]
    fn open_mut(self) -> Result<(Self::Cursor, usize), Error> {
        self.vertices.open()
    }
}

// SAFETY: as above, for as long as this borrow lasts.
unsafe impl<'a, T: Float, const N: usize> Writable<T, N> for &'a mut EncodedMut<'_, T, N> {
    type Cursor = Staged<'a, T, N>;

    #[inline]
    fn open_mut(self) -> Result<(Self::Cursor, usize), Error> {
        *self.clamped.get_mut() = 0;
        let mut attribute = self.vertices.attribute;
        attribute.clamped = Some(&self.clamped);
        Ok((Staged::new(attribute), self.vertices.count))
    }
}

impl<T, const N: usize> fmt::Debug for Encoded<'_, T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Encoded")
            .field("format", &self.attribute.format)
            .field("stride", &self.attribute.stride)
            .field("count", &self.count)
            .finish_non_exhaustive()
    }
}

impl<T, const N: usize> fmt::Debug for EncodedMut<'_, T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("EncodedMut").field(&self.vertices).finish()
    }
}
