//! Several destinations in the records of one buffer.

use std::marker::PhantomData;

use super::{Encoded, EncodedMut};
use crate::{Error, Float, VertexFormat};

/// As many attributes as a GPU takes from one buffer.
const MOST_FIELDS: usize = 16;

/// An interleaved vertex buffer that hands out its fields as destinations, so that one call can write several.
///
/// ```
/// use affinery::{InterleavedMut, Transform, VertexFormat};
///
/// let (points, normals) = ([[1.0_f32, 2.0, 3.0]], [[0.0_f32, 0.0, 1.0]]);
/// let mut upload = [[0_u16; 6]]; // three halves, padding, and a normal of 32 bits
///
/// let mut vertices = InterleavedMut::new(bytemuck::cast_slice_mut(&mut upload), 12, 1);
/// let positions = vertices.field(0, VertexFormat::Float16)?;
/// let packed_normals = vertices.field(8, VertexFormat::Snorm10_10_10_2)?;
/// Transform::uniform_scale(2.0).points_and_normals()?.apply((&points, &normals), (positions, packed_normals))?;
/// assert_eq!(upload, [[0x4000, 0x4400, 0x4600, 0, 0, 511 << 4]]);
/// # Ok::<(), affinery::Error>(())
/// ```
#[derive(Debug)]
pub struct InterleavedMut<'a> {
    bytes: *mut [u8],
    stride: usize,
    count: usize,
    /// Where each field that was handed out begins and ends within a record.
    taken: [(usize, usize); MOST_FIELDS],
    fields: usize,
    borrow: PhantomData<&'a mut [u8]>,
}

// SAFETY: it stands for a `&mut [u8]`.
unsafe impl Send for InterleavedMut<'_> {}
// SAFETY: as above, and a shared reference reaches no byte.
unsafe impl Sync for InterleavedMut<'_> {}

impl<'a> InterleavedMut<'a> {
    /// `count` records of `stride` bytes. The buffer may end with the last field that is taken from it.
    pub fn new(bytes: &'a mut [u8], stride: usize, count: usize) -> Self {
        Self { bytes, stride, count, taken: [(0, 0); MOST_FIELDS], fields: 0, borrow: PhantomData }
    }

    /// The field at `offset` of each record.
    ///
    /// # Errors
    ///
    /// [`Error::FieldsOverlap`] if it shares a byte with one that was taken before; [`Error::StrideTooSmall`] if it
    /// does not end within its record; [`Error::OutOfRange`] for over 16 fields; and those of [`Encoded::new`].
    pub fn field<T: Float, const N: usize>(
        &mut self,
        offset: usize,
        format: VertexFormat,
    ) -> Result<EncodedMut<'a, T, N>, Error> {
        let Self { bytes, stride, count, fields, .. } = *self;
        let end = offset.saturating_add(format.size(N));
        if stride < end {
            return Err(Error::StrideTooSmall { stride, needed: end });
        }
        Error::check_fields(bytes.len(), offset, stride, count, format.size(N))?;
        if let Some(&(first, _)) =
            self.taken[..fields].iter().find(|taken| taken.0 < end && offset < taken.1)
        {
            return Err(Error::FieldsOverlap { first, second: offset });
        }
        let too_many = Error::OutOfRange { what: "number of fields", must: "be 16 at most" };
        let place = self.taken.get_mut(fields).ok_or(too_many)?;
        // SAFETY: the fields lie within the borrowed bytes, and no other that is handed out has any of theirs.
        let field = unsafe {
            let first = bytes.cast::<u8>().wrapping_add(offset);
            EncodedMut::from_raw(Encoded::from_raw_fields(first, stride, count, format)?)
        };
        (*place, self.fields) = ((offset, end), fields + 1);
        Ok(field)
    }
}
