//! A source whose vertices are picked by indices.

use std::fmt;
use std::marker::PhantomData;

use super::attribute::Staged;
use super::{Encoded, Joint, PerVertex, Readable, Source};
use crate::{Error, Float};

/// The vertices of another [`Source`] at some indices, in their order. An index may come any number of times.
///
/// ```
/// use affinery::{Indexed, Transform};
///
/// let (points, triangle) = ([[1.0_f32, 0.0, 0.0], [2.0, 0.0, 0.0]], [1_u16, 1, 0]);
/// let mut corners = [[0.0; 3]; 3];
/// Transform::uniform_scale(10.0).points().apply(Indexed::new(&points, &triangle)?, &mut corners)?;
/// assert_eq!(corners.map(|corner| corner[0]), [20.0, 20.0, 10.0]);
/// # Ok::<(), affinery::Error>(())
/// ```
#[derive(Clone, Copy)]
pub struct Indexed<'a, T = f32, const N: usize = 3>(Encoded<'a, T, N>);

impl<'a, T: Float, const N: usize> Indexed<'a, T, N> {
    /// The indices are `u8`, `u16` or `u32`, one by one or in arrays such as triangles.
    ///
    /// # Errors
    ///
    /// [`Error::VertexOutOfRange`] for the first index that is beyond the source; [`Error::LengthMismatch`] for
    /// planes that differ in length; [`Error::OutOfRange`] if the source is itself indexed, or if the indices are
    /// several numbers in each of some records with other fields.
    pub fn new<J: Joint>(
        source: impl Source<T, N> + 'a,
        indices: impl Into<PerVertex<'a, J>>,
    ) -> Result<Self, Error> {
        let Encoded { mut attribute, count: len, .. } = Encoded::of(source)?;
        let indices = indices.into().0.one_by_one()?;
        if attribute.indices.is_some() {
            return Err(Error::OutOfRange {
                what: "source of indexed vertices",
                must: "have no indices of its own",
            });
        }
        indices.check_vertices(len)?;
        attribute.indices = Some((indices, len));
        Ok(Self(Encoded { attribute, count: indices.count, float: PhantomData }))
    }

    /// For the bindings to other languages, which so have one type for all sources.
    #[doc(hidden)]
    #[inline]
    #[must_use]
    pub const fn into_encoded(self) -> Encoded<'a, T, N> {
        self.0
    }

    /// The number of indices.
    #[must_use]
    pub const fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no indices.
    #[must_use]
    pub const fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

// SAFETY: the source is borrowed for `'a`, and the cursor keeps each index within it.
unsafe impl<'a, T: Float, const N: usize> Readable<T, N> for Indexed<'a, T, N> {
    type Cursor = Staged<'a, T, N>;

    #[inline]
    fn open(self) -> Result<(Self::Cursor, usize), Error> {
        self.0.open()
    }
}

// SAFETY: as above.
unsafe impl<'a, T: Float, const N: usize> Readable<T, N> for &Indexed<'a, T, N> {
    type Cursor = Staged<'a, T, N>;

    #[inline]
    fn open(self) -> Result<(Self::Cursor, usize), Error> {
        (*self).open()
    }
}

impl<T, const N: usize> fmt::Debug for Indexed<'_, T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Indexed").field("count", &self.0.len()).finish_non_exhaustive()
    }
}
