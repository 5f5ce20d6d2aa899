//! The one error type of the library.

use std::fmt;

use crate::VertexFormat;

/// Why a call was refused. A call that returns an error has written nothing.
///
/// ```
/// use affinery::{Error, Transform};
///
/// assert_eq!(Transform::scale([1.0, 1.0, 0.0]).inverse(), Err(Error::Singular));
/// ```
#[derive(Clone, Debug, PartialEq)]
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
    /// An argument is outside what it can be, such as a camera's.
    OutOfRange {
        /// Its name, such as `"aspect ratio"`.
        what: &'static str,
        /// What would be right, such as `"be positive and finite"`.
        must: &'static str,
    },
    /// A matrix for a palette is not affine: it is a projection, or its last row is all zeros.
    ProjectiveMatrix {
        /// Its place among them.
        index: usize,
    },
    /// A matrix for a palette holds a NaN or an infinity, in the palette's precision.
    MatrixNotFinite {
        /// Its place among them.
        index: usize,
    },
    /// A vertex names a matrix that the palette does not have.
    IndexOutOfRange {
        /// The first such vertex.
        vertex: usize,
        /// The index or joint that it names.
        index: usize,
        /// The number of matrices.
        len: usize,
    },
    /// Data in place does not divide into an equal part for each matrix of a palette.
    UnevenInstances {
        /// The number of vertices.
        len: usize,
        /// The number of matrices.
        instances: usize,
    },
    /// A palette's matrices, or its joints, weights, indices or lengths, do not match the rest.
    CountMismatch {
        /// What was counted, and the rule.
        what: &'static str,
        /// The number that would be right.
        expected: usize,
        /// The number that was given.
        found: usize,
    },
    /// A time of a trajectory is not finite, or is not later than the one before it.
    TimeNotRising {
        /// Its place among them.
        index: usize,
    },
    /// A pose of a trajectory is more than a rotation and a translation.
    PoseNotRigid {
        /// Its place among them.
        index: usize,
        /// What else it does, such as `"mirrors"`.
        fault: &'static str,
    },
    /// A time lies before the first pose of a trajectory, or after its last.
    TimeOutOfRange {
        /// The first vertex with such a time, unless one pose was asked for.
        vertex: Option<usize>,
        /// That time.
        time: f64,
        /// The times of the first pose and of the last.
        range: [f64; 2],
    },
    /// The system has no memory for a table that grows with the input.
    OutOfMemory {
        /// The size of that table.
        bytes: usize,
    },
    /// A vertex format cannot hold what the call reads from it or writes to it.
    UnsuitableFormat {
        /// That format.
        format: VertexFormat,
        /// What it lacks, and which format would do.
        why: &'static str,
    },
    /// No vertex format has this name.
    UnknownFormat {
        /// The name that was asked for.
        name: String,
    },
    /// An index of an [`Indexed`](crate::Indexed) source names a vertex that is not there.
    VertexOutOfRange {
        /// The place of the first such index.
        place: usize,
        /// Its value.
        index: usize,
        /// The number of vertices.
        len: usize,
    },
    /// A morph target has not one delta for each vertex, or if it is sparse, for each of its indices.
    DeltaCountMismatch {
        /// Its place among the targets.
        target: usize,
        /// The number of vertices, or of its indices.
        expected: usize,
        /// The number of its deltas.
        found: usize,
    },
    /// A sparse morph target names a vertex that is not there.
    DeltaOutOfRange {
        /// Its place among the targets.
        target: usize,
        /// The first such index.
        index: usize,
        /// The number of vertices.
        len: usize,
    },
    /// A sparse morph target names a vertex twice.
    DeltaRepeated {
        /// Its place among the targets.
        target: usize,
        /// The lowest such index.
        index: usize,
    },
    /// The weight of a morph target is a NaN or an infinity.
    WeightNotFinite {
        /// The place of the first such target.
        target: usize,
    },
    /// A joint for dual quaternion skinning is more than an even scale, a rotation and a translation.
    JointNotRigid {
        /// Its place in the palette.
        index: usize,
        /// What else it does, such as `"mirrors"`.
        fault: &'static str,
    },
    /// A matrix of a palette flattens space, so nothing undoes it.
    SingularMatrix {
        /// Its place among them.
        index: usize,
    },
    /// A [`CameraInfo`](crate::sensor::CameraInfo) names a model of distortion that the library does not have.
    UnknownDistortionModel {
        /// That name.
        name: String,
    },
}

/// No error of the library holds a NaN.
impl Eq for Error {}

impl Error {
    #[inline]
    pub(crate) fn check_length(expected: usize, found: usize) -> Result<(), Self> {
        if expected == found { Ok(()) } else { Err(Self::LengthMismatch { expected, found }) }
    }

    #[inline]
    pub(crate) fn check_count(
        what: &'static str,
        expected: usize,
        found: usize,
    ) -> Result<(), Self> {
        if expected == found { Ok(()) } else { Err(Self::CountMismatch { what, expected, found }) }
    }

    /// As `check_count`, where more would do too.
    #[inline]
    pub(crate) fn check_room(what: &'static str, needed: usize, found: usize) -> Result<(), Self> {
        Self::check_count(what, needed, found.min(needed))
    }

    /// Whether a destination of length `found` holds so many `copies` of a source of `len`.
    #[inline]
    pub(crate) fn check_copies(len: usize, copies: usize, found: usize) -> Result<(), Self> {
        let what = "items in the destination, the source's for each matrix";
        match copies {
            1 => Self::check_length(len, found),
            _ => Self::check_count(what, len.saturating_mul(copies), found),
        }
    }

    /// Whether `count` fields of `size` bytes lie apart, and within `len` bytes.
    #[inline]
    pub(crate) fn check_fields(
        len: usize,
        offset: usize,
        stride: usize,
        count: usize,
        size: usize,
    ) -> Result<(), Self> {
        if stride < size {
            return Err(Self::StrideTooSmall { stride, needed: size });
        }
        if let Some(last) = count.checked_sub(1) {
            let end = last
                .checked_mul(stride)
                .and_then(|start| start.checked_add(offset)?.checked_add(size));
            let needed = end.ok_or(Self::SizeOverflow { offset, stride, count })?;
            if len < needed {
                return Err(Self::BufferTooShort { len, needed });
            }
        }
        Ok(())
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
            Self::ProjectiveMatrix { index } => write!(
                f,
                "matrix {index} of the palette does not end in the row 0 0 0 1. If it is all zeros, as \
                 padding, use the identity instead. If that row holds the translation, transpose the \
                 matrix. If it holds rounding noise, `affine_part(tolerance)` takes that out. A real \
                 projection cannot be in a palette"
            ),
            Self::MatrixNotFinite { index } => write!(
                f,
                "matrix {index} of the palette holds a NaN, an infinity or a number too large for \
                 the data's precision; its numbers must be finite in that"
            ),
            Self::IndexOutOfRange { vertex, index, len } => write!(
                f,
                "vertex {vertex} names matrix {index}, but the palette has {len}; an index must be \
                 below that, as must a joint that has any weight"
            ),
            Self::UnevenInstances { len, instances } => write!(
                f,
                "{len} vertices in place are no {instances} equal instances, one for each matrix; \
                 give a multiple of {instances}"
            ),
            Self::CountMismatch { what, expected, found } => {
                write!(f, "there must be {expected} {what}, but there are {found}")
            }
            Self::TimeNotRising { index } => write!(
                f,
                "time {index} of the trajectory is not finite, or is not later than the one before \
                 it; sort the poses by time, and keep one pose for each time. If the times are \
                 nanoseconds that floats have rounded, give them as integers"
            ),
            Self::PoseNotRigid { index, fault } => write!(
                f,
                "pose {index} of the trajectory {fault}; a pose must be rigid: a rotation, right to \
                 four decimals, and a translation. A scale or a mirror that all poses share can be \
                 given to `mounted` or `then`"
            ),
            Self::TimeOutOfRange { vertex: None, time, range: [first, last] } => {
                write!(f, "the time {time:?} is outside the trajectory, from {first:?} to {last:?}")
            }
            Self::TimeOutOfRange { vertex: Some(vertex), time, range: [first, last] } => {
                // To extrapolate further than the poses reach would hide the mistake.
                let is_near = (first - time).max(time - last) <= last - first;
                let advice = if is_near && *first > -crate::sensor::LONGEST_SCREW {
                    "check the stamps' `unit` and `origin`, or set `extrapolate` to continue the \
                     motion at each end, or `nan_outside` to make such vertices NaN"
                } else {
                    "check the stamps' `unit` and `origin`: the first is the time from one stamp to \
                     the next, such as 1e-9 for nanoseconds, and the second is the trajectory's time \
                     at the stamp 0"
                };
                write!(
                    f,
                    "vertex {vertex} has the time {time:?}, which is outside the trajectory, from \
                     {first:?} to {last:?}; {advice}"
                )
            }
            Self::OutOfMemory { bytes } => {
                write!(f, "there is no memory for a table of {bytes} bytes")
            }
            Self::UnsuitableFormat { format, why } => write!(f, "the format {format} {why}"),
            Self::UnknownFormat { name } => {
                write!(f, "no vertex format is named `{}`; choose one of:", name.escape_debug())?;
                VertexFormat::ALL.iter().try_for_each(|format| write!(f, " {format}"))
            }
            Self::VertexOutOfRange { place, index, len } => write!(
                f,
                "the index at place {place} is {index}, but there are {len} vertices; an index must \
                 be below that"
            ),
            Self::DeltaCountMismatch { target, expected, found } => write!(
                f,
                "morph target {target} has {found} deltas, but must have {expected}: one for each \
                 vertex, or if it is sparse, for each of its indices"
            ),
            Self::DeltaOutOfRange { target, index, len } => write!(
                f,
                "morph target {target} names vertex {index}, but there are {len} vertices; an index \
                 must be below that"
            ),
            Self::DeltaRepeated { target, index } => write!(
                f,
                "morph target {target} names vertex {index} more than once; give each vertex one delta"
            ),
            Self::WeightNotFinite { target } => write!(
                f,
                "the weight of morph target {target} is a NaN, an infinity or too large for the \
                 data's precision; it must be finite in that"
            ),
            Self::JointNotRigid { index, fault } => write!(
                f,
                "joint {index} {fault}, and a dual quaternion can only turn, move and scale evenly. \
                 Use linear blend skinning; or if all joints share that, take it out of them and \
                 transform the skinned vertices by it"
            ),
            Self::SingularMatrix { index } => write!(
                f,
                "matrix {index} is singular: it flattens space, as a scale of 0 does, and has no inverse"
            ),
            Self::UnknownDistortionModel { name } => write!(
                f,
                "the distortion model `{}` is not supported; it must be plumb_bob, rational_polynomial or \
                 equidistant. The rectified image needs no model",
                name.escape_debug()
            ),
            Self::UnknownBackend { name } => {
                let name = name.escape_debug();
                write!(f, "no back end named `{name}` runs on this CPU; choose one of:")?;
                crate::Backend::available().try_for_each(|backend| write!(f, " {backend}"))
            }
        }
    }
}

impl std::error::Error for Error {}
