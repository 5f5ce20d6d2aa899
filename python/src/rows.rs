//! The calls on arrays with a row for each vertex, in any format and under any matrices.

use affinery::{DepthRange, VertexFormat};
use affinery_binding::NumberType::{F32, F64};
use affinery_binding::{ArrayAxis, Attribute, Job, MatrixSource, Pair, Work};
use numpy::PyReadwriteArray1;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::array_rows::{fields_in_rows, floats_in_rows};
use crate::findings::show_precision;
use crate::job::{self, ThreadLimit, threads};
use crate::matrices::AnyMatrices;
use crate::meaning::Meaning;
use crate::numbers::rows_of;
use crate::refusal;
use crate::transform::Core;
use crate::view::{Array, is_writable};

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
pub struct EncodedRows<'py>(Array<'py>, Option<PyBackedStr>, usize);

impl EncodedRows<'_> {
    fn open(&self) -> PyResult<Option<Attribute<'_>>> {
        let Self(array, format, components) = self;
        Ok(match format {
            None => floats_in_rows(array),
            Some(format) => fields_in_rows(array, format.parse().map_err(refusal)?, *components),
        })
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
    let precision = if in_double { F64 } else { pair.precision() };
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
    let (precision, clamped) = (points.precision(), &mut [0; 3]);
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
        precision: pair.precision(),
        threads: threads(limit),
    };
    // SAFETY: the call keeps the arrays alive. No two share a byte, and those that it writes are writable.
    unsafe { job::run(out.py(), destination.len(), job) }.map(|_| true)
}

fn may_write(out: &Array, attribute: &Attribute, matrices: &AnyMatrices) -> bool {
    is_writable(out) && matrices.is_outside(attribute.addresses())
}
