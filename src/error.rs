//! The one error type of the library.

use std::fmt;

/// Why a call was refused. A call that returns an error has written nothing.
///
/// ```
/// use affinery::{Error, Transform};
///
/// assert_eq!(Transform::scale([1.0, 1.0, 0.0]).inverse(), Err(Error::Singular));
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    /// The source, the destination or one of their planes has another length than the rest.
    LengthMismatch {
        /// The length of the first buffer or plane.
        expected: usize,
        /// The length that differs from it.
        found: usize,
    },
    /// Normals, tangents or an affine part were asked of a projection.
    NotAffine,
    /// The transform flattens space, so nothing undoes it.
    Singular,
    /// An argument or a result holds a NaN or an infinity.
    NotFinite {
        /// Its name, such as `"rotation axis"`.
        what: &'static str,
    },
    /// An axis, a plane normal or a quaternion is zero.
    ZeroLength {
        /// Its name, such as `"rotation axis"`.
        what: &'static str,
    },
    /// The three scale axes lie in one plane.
    DependentAxes,
    /// Fields would overlap their neighbours in the next record.
    StrideTooSmall {
        /// Bytes from one record to the next.
        stride: usize,
        /// The least stride that would do.
        needed: usize,
    },
    /// The buffer ends before the last field does.
    BufferTooShort {
        /// Bytes in the buffer.
        len: usize,
        /// Bytes up to the end of the last field.
        needed: usize,
    },
    /// The end of the last field is beyond `usize::MAX`.
    SizeOverflow {
        /// Bytes before the first field.
        offset: usize,
        /// Bytes from one record to the next.
        stride: usize,
        /// The number of records.
        count: usize,
    },
    /// Two attributes of a vertex share bytes.
    FieldsOverlap {
        /// The offset of one attribute.
        first: usize,
        /// The offset of the other.
        second: usize,
    },
    /// A slice's elements do not add up to the records that a layout describes.
    StrideMismatch {
        /// Bytes from one record to the next.
        stride: usize,
        /// Bytes in one element of the slice.
        element: usize,
    },
    /// An index list ends in the middle of a triangle.
    PartialTriangle {
        /// The number of indices.
        len: usize,
    },
    /// No back end of this name runs on this CPU.
    UnknownBackend {
        /// The name that was asked for.
        name: String,
    },
    /// A run of floats ends in the middle of a vertex.
    PartialVertex {
        /// The number of floats.
        len: usize,
        /// The number of them in a vertex.
        components: usize,
    },
    /// No scale, rotation and translation make the transform.
    Sheared,
    /// An argument describes no camera, or no stored transform.
    OutOfRange {
        /// Its name, such as `"aspect ratio"`.
        what: &'static str,
        /// What would be right, such as `"be positive and finite"`.
        must: &'static str,
    },
}

impl Error {
    #[inline]
    pub(crate) fn check_length(expected: usize, found: usize) -> Result<(), Self> {
        if expected == found { Ok(()) } else { Err(Self::LengthMismatch { expected, found }) }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::LengthMismatch { expected, found } => write!(
                f,
                "a length of {found} does not match a length of {expected}; the source, the \
                 destination and all their planes must be equally long"
            ),
            Self::NotAffine => f.write_str(
                "the transform is a projection, under which a normal or tangent depends on its \
                 vertex's position; if its last row is 0 0 0 w but for rounding noise, take the \
                 affine part first, with `affine_part(tolerance)`",
            ),
            Self::Singular => f.write_str(
                "the transform is singular: it flattens space, as a scale of 0 does, and has no \
                 inverse",
            ),
            Self::NotFinite { what } => {
                write!(f, "the {what} holds a NaN or an infinity; its numbers must be finite")
            }
            Self::ZeroLength { what } => {
                write!(f, "the {what} has zero length; at least one component must not be 0")
            }
            Self::DependentAxes => f.write_str(
                "the scale axes are linearly dependent; give three that do not lie in one plane",
            ),
            Self::StrideTooSmall { stride, needed } => write!(
                f,
                "a stride of {stride} bytes cannot hold the field; it must be at least {needed}"
            ),
            Self::BufferTooShort { len, needed } => {
                write!(f, "the buffer has {len} bytes, but its last field needs {needed}")
            }
            Self::SizeOverflow { offset, stride, count } => write!(
                f,
                "{count} records of {stride} bytes from offset {offset} overflow the address space"
            ),
            Self::FieldsOverlap { first, second } => write!(
                f,
                "the attributes at offsets {first} and {second} overlap; each needs its own bytes"
            ),
            Self::StrideMismatch { stride, element } => write!(
                f,
                "a stride of {stride} bytes is no multiple of the slice's {element}-byte elements"
            ),
            Self::PartialTriangle { len } => {
                write!(f, "{len} indices are no triangle list, whose length is a multiple of 3")
            }
            Self::PartialVertex { len, components } => write!(
                f,
                "{len} floats end in the middle of a vertex; give a multiple of {components}"
            ),
            Self::Sheared => f.write_str(
                "the transform shears, as an uneven scale after a rotation does, so no scale, \
                 rotation and translation make it; keep it as a matrix",
            ),
            Self::OutOfRange { what, must } => write!(f, "the {what} must {must}"),
            Self::UnknownBackend { name } => {
                write!(f, "no back end named `{name}` runs on this CPU; choose one of:")?;
                crate::Backend::available().try_for_each(|backend| write!(f, " {backend}"))
            }
        }
    }
}

impl std::error::Error for Error {}
