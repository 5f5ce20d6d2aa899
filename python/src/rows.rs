//! The calls on arrays with a row for each vertex, in any format and under any matrices.

use affinery::{DepthRange, VertexFormat};
use affinery_binding::NumberType::{self, F32, F64};
use affinery_binding::{ArrayAxis, Attribute, Job, MatrixSource, Pair, Work};
use numpy::{PyArrayDescrMethods, PyReadwriteArray1, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::apply::Meaning;
use crate::findings::show_precision;
use crate::job::{self, ThreadLimit, threads};
use crate::matrices::AnyMatrices;
use crate::numbers::rows_of;
use crate::refusal;
use crate::runs::floats_in_rows;
use crate::transform::Core;
use crate::view::{Array, first_byte, is_writable};

/// From rows of floats into others, or the same. Returns false if it declines.
#[pyfunction]
#[pyo3(signature = (matrices, meaning, source, out, threads, /))]
pub fn move_rows(
    matrices: &Bound<'_, PyAny>,
    meaning: Meaning,
    source: &Array<'_>,
    out: &Array<'_>,
    threads: ThreadLimit,
) -> PyResult<bool> {
    let (Some(source), Some(destination)) = (floats_in_rows(source), floats_in_rows(out)) else {
        return Ok(false);
    };
    Ok(move_pair(matrices, meaning, Pair { source, destination }, out, false, threads)?.is_some())
}

/// An array with a row for each vertex, its format unless that is `float32` or `float64`, and its components.
#[derive(FromPyObject)]
pub struct EncodedRows<'py>(Array<'py>, Option<String>, usize);

impl EncodedRows<'_> {
    /// There is none unless the numbers of a row lie side by side, and the rows ascend.
    fn open(&self) -> PyResult<Option<Attribute<'_>>> {
        let Self(array, Some(format), components) = self else {
            return Ok(floats_in_rows(&self.0));
        };
        let (format, number) = (format.parse::<VertexFormat>().map_err(refusal)?, array.dtype());
        let (&[len, width], &[stride, step]) = (array.shape(), array.strides()) else {
            return Ok(None);
        };
        let size = format.size(*components);
        let fits = len > 0
            && (3..=4).contains(components)
            && width * number.itemsize() == size
            && !number.has_object()
            && number.is_native_byteorder() != Some(false)
            && (width == 1 || step == number.itemsize().cast_signed())
            && (len == 1 || stride >= size.cast_signed());
        let rows = ArrayAxis { len, stride: stride.cast_unsigned() };
        Ok(fits.then(|| Attribute::of_fields(first_byte(array), format, rows, *components)))
    }
}

/// As `move_rows`, in any formats, and perhaps from the rows at a column of `indices`. It computes in `float64` if
/// that is asked for, or is a format. Returns how many vertices did not fit, or None if it declines.
#[pyfunction]
#[pyo3(signature = (matrices, meaning, source, indices, out, in_double, threads, /))]
pub fn move_encoded(
    matrices: &Bound<'_, PyAny>,
    meaning: Meaning,
    source: EncodedRows<'_>,
    indices: Option<Array<'_>>,
    out: EncodedRows<'_>,
    in_double: bool,
    threads: ThreadLimit,
) -> PyResult<Option<usize>> {
    let (Some(mut source), Some(destination)) = (source.open()?, out.open()?) else {
        return Ok(None);
    };
    let indices = indices.as_ref().map(rows_of).transpose()?;
    let (read, written) = (indices.map_or(0..0, |it| it.addresses()), destination.addresses());
    if read.start.max(written.start) < read.end.min(written.end) {
        return Ok(None);
    }
    source.indices = indices.as_ref();
    move_pair(matrices, meaning, Pair { source, destination }, &out.0, in_double, threads)
}

fn move_pair(
    matrices: &Bound<'_, PyAny>,
    meaning: Meaning,
    pair: Pair,
    out: &Array,
    in_double: bool,
    limit: ThreadLimit,
) -> PyResult<Option<usize>> {
    let (matrices, Pair { source, destination }) = (AnyMatrices::of(matrices)?, &pair);
    if !(meaning.takes(source.components, destination.components)
        && (source.is(destination) || source.is_apart_from(destination))
        && may_write(out, destination, &matrices))
    {
        return Ok(None);
    }
    let precision = if in_double { F64 } else { precision_of(&[pair]) };
    matrices.with_source(
        precision,
        matches!(meaning, Meaning::Normals | Meaning::Tangents),
        |matrices| {
            let job = Job {
                matrices,
                work: Work::Move(meaning.into(), &pair, &[]),
                precision,
                threads: threads(limit),
            };
            // SAFETY: the callers keep the arrays alive. They have the components of the meaning, and are the same or
            // share no byte. The second is writable.
            unsafe {
                if matches!(meaning, Meaning::Points) && destination.format == VertexFormat::Float32
                {
                    show_precision(out.py(), matrices, source)?;
                }
                job::run(out.py(), destination.len(), job).map(Some)
            }
        },
    )
}

/// From rows of points and of normals into two more arrays. Returns false if it declines.
#[pyfunction]
#[pyo3(signature = (matrices, arrays, limit, /))]
pub fn move_points_and_normals(
    matrices: &Bound<'_, PyAny>,
    arrays: [Array<'_>; 4],
    limit: ThreadLimit,
) -> PyResult<bool> {
    let (py, matrices) = (matrices.py(), AnyMatrices::of(matrices)?);
    let [Some(points), Some(normals), Some(moved), Some(turned)] =
        arrays.each_ref().map(floats_in_rows)
    else {
        return Ok(false);
    };
    let all = [points, normals, moved, turned];
    let is_alone = |at: usize| {
        all[..at].iter().all(|other| other.is_apart_from(&all[at]))
            && may_write(&arrays[at], &all[at], &matrices)
    };
    if !(all.iter().all(|it| (it.components, it.format) == (3, points.format))
        && is_alone(2)
        && is_alone(3))
    {
        return Ok(false);
    }
    let pairs = [
        Pair { source: points, destination: moved },
        Pair { source: normals, destination: turned },
    ];
    let (precision, clamped) = (precision_of(&pairs), &mut [0; 3]);
    matrices.with_source(precision, true, |matrices| {
        let job = Job {
            matrices,
            work: Work::MoveTogether(&pairs, clamped),
            precision,
            threads: threads(limit),
        };
        // SAFETY: the call keeps the arrays alive. Those that it writes are writable, and share no byte with another.
        unsafe {
            if precision == F32 {
                show_precision(py, matrices, &points)?;
            }
            job::run(py, moved.len(), job).map(|_| true)
        }
    })
}

/// From rows of points into rows of four floats, and an outcode for each. Returns false if it declines.
#[pyfunction]
#[pyo3(signature = (core, from_zero, source, out, outcodes, limit, /))]
pub fn clip(
    core: &Core,
    from_zero: bool,
    source: &Array<'_>,
    out: &Array<'_>,
    mut outcodes: PyReadwriteArray1<'_, u8>,
    limit: ThreadLimit,
) -> PyResult<bool> {
    let (Some(source), Some(destination)) = (floats_in_rows(source), floats_in_rows(out)) else {
        return Ok(false);
    };
    let codes = outcodes.as_slice_mut()?;
    let column = ArrayAxis { len: 1, stride: 0 };
    let codes_as_bytes =
        Attribute::of_fields(codes.as_mut_ptr(), VertexFormat::Uint8, column, codes.len());
    let are_apart = source.is_apart_from(&destination)
        && [source, destination].iter().all(|it| it.is_apart_from(&codes_as_bytes));
    if !(Meaning::Homogeneous.takes(source.components, destination.components)
        && are_apart
        && is_writable(out))
    {
        return Ok(false);
    }
    let (pair, depth) = (
        Pair { source, destination },
        if from_zero { DepthRange::ZeroToOne } else { DepthRange::MinusOneToOne },
    );
    let work = Work::Clip(&pair, codes, depth);
    let job = Job {
        matrices: MatrixSource::One(&core.0),
        work,
        precision: precision_of(&[pair]),
        threads: threads(limit),
    };
    // SAFETY: the call keeps the arrays alive. No two share a byte, and those that it writes are writable.
    unsafe { job::run(out.py(), destination.len(), job) }.map(|_| true)
}

fn may_write(out: &Array, attribute: &Attribute, matrices: &AnyMatrices) -> bool {
    is_writable(out) && matrices.is_outside(attribute.addresses())
}

pub fn precision_of(pairs: &[Pair]) -> NumberType {
    let is_double = |pair: &Pair| {
        [pair.source.format, pair.destination.format].contains(&VertexFormat::Float64)
    };
    if pairs.iter().any(is_double) { F64 } else { F32 }
}
