//! The description of an interleaved vertex.

use std::marker::PhantomData;

use crate::{Error, Float};

/// Where the position, and perhaps a normal and a tangent, lie in a record. All are made of `T`.
///
/// [`Transform::vertices`](crate::Transform::vertices) takes it.
///
/// ```
/// use affinery::VertexLayout;
///
/// let layout = VertexLayout::<f32>::new(48, 0)?.with_normal(12)?.with_tangent(24)?;
/// assert!(layout.with_normal(8).is_err()); // it would overlap the position
/// # Ok::<(), affinery::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct VertexLayout<T = f32> {
    pub(crate) stride: usize,
    pub(crate) position: usize,
    pub(crate) normal: Option<usize>,
    pub(crate) tangent: Option<usize>,
    float: PhantomData<T>,
}

impl<T: Float> VertexLayout<T> {
    /// Records of `stride` bytes, with three components of position at this offset.
    ///
    /// # Errors
    ///
    /// [`Error::StrideTooSmall`] if the position does not end within the record.
    #[inline]
    pub fn new(stride: usize, position: usize) -> Result<Self, Error> {
        Self { stride, position, normal: None, tangent: None, float: PhantomData }.checked()
    }

    /// Sets the offset of a normal, of three components.
    ///
    /// # Errors
    ///
    /// [`Error::FieldsOverlap`]; [`Error::StrideTooSmall`] if it does not end within the record.
    #[inline]
    pub fn with_normal(self, offset: usize) -> Result<Self, Error> {
        Self { normal: Some(offset), ..self }.checked()
    }

    /// Sets the offset of a tangent, of four components.
    ///
    /// # Errors
    ///
    /// [`Error::FieldsOverlap`]; [`Error::StrideTooSmall`] if it does not end within the record.
    #[inline]
    pub fn with_tangent(self, offset: usize) -> Result<Self, Error> {
        Self { tangent: Some(offset), ..self }.checked()
    }

    /// Whether a slice is made of these records. The last may end with its last attribute.
    #[inline]
    pub(crate) fn check_records<R>(self, records: &[R]) -> Result<(), Error> {
        let (len, element, stride) = (size_of_val(records), size_of::<R>(), self.stride);
        if !stride.is_multiple_of(element) {
            return Err(Error::StrideMismatch { stride, element });
        }
        let rest = len % stride;
        if rest != 0 && rest < self.end() {
            return Err(Error::BufferTooShort {
                len,
                needed: (len - rest).saturating_add(self.end()),
            });
        }
        Ok(())
    }

    /// Whether a record has room for another field of `size` bytes at `offset`, beside its attributes.
    pub(crate) fn check_other_field(self, offset: usize, size: usize) -> Result<(), Error> {
        let needed = offset.saturating_add(size);
        if self.stride < needed {
            return Err(Error::StrideTooSmall { stride: self.stride, needed });
        }
        match self.spans().find(|&(start, end)| start < needed && offset < end) {
            Some((first, _)) => Err(Error::FieldsOverlap { first, second: offset }),
            None => Ok(()),
        }
    }

    /// The first byte of the position, the normal and the tangent, and the byte after the last of each.
    #[inline(always)]
    fn each_span(self) -> [Option<(usize, usize)>; 3] {
        let span =
            |offset: usize, floats: usize| (offset, offset.saturating_add(floats * size_of::<T>()));
        [
            Some(span(self.position, 3)),
            self.normal.map(|at| span(at, 3)),
            self.tangent.map(|at| span(at, 4)),
        ]
    }

    #[inline(always)]
    fn spans(self) -> impl Iterator<Item = (usize, usize)> {
        self.each_span().into_iter().flatten()
    }

    /// Whether a record has bytes that belong to no attribute.
    #[inline]
    pub(super) fn has_gaps(self) -> bool {
        self.spans().map(|(start, end)| end - start).sum::<usize>() < self.stride
    }

    #[inline]
    pub(super) fn end(self) -> usize {
        let [position, normal, tangent] = self.each_span();
        let end = |span: Option<(usize, usize)>| span.map_or(0, |(_, end)| end);
        end(position).max(end(normal)).max(end(tangent))
    }

    #[inline(always)]
    fn checked(self) -> Result<Self, Error> {
        let [position, normal, tangent] = self.each_span();
        let end = self.end();
        if end == usize::MAX {
            let offset = self.spans().fold(0, |last, span| last.max(span.0));
            return Err(Error::SizeOverflow { offset, stride: self.stride, count: 1 });
        }
        if self.stride < end {
            return Err(Error::StrideTooSmall { stride: self.stride, needed: end });
        }
        for pair in [position.zip(normal), position.zip(tangent), normal.zip(tangent)] {
            if let Some(((first, first_end), (second, second_end))) = pair
                && first < second_end
                && second < first_end
            {
                return Err(Error::FieldsOverlap { first, second });
            }
        }
        Ok(self)
    }
}
