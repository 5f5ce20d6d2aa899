//! The calls on arrays with a row for each vertex, in any format and under any matrices.

use affinery::{Bounds, DepthRange, VertexFormat};
use affinery_binding::NumberType::{F32, F64};
use affinery_binding::{ArrayAxis, Attribute, Job, MatrixSource, Pair, Work};
use numpy::PyReadwriteArray1;
use pyo3::prelude::*;

use crate::array_rows::floats_in_rows;
use crate::findings::show_precision;
use crate::job::{self, ThreadLimit, threads};
use crate::matrices::AnyMatrices;
use crate::meaning::Meaning;
use crate::sources::{EncodedRows, OpenSource, SourceRows};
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
    Ok(move_pair(matrices, meaning, Pair { source, destination }, out, false, None, threads)?
        .is_some())
}

/// As `move_rows`, from any source into any format. It computes in `float64` if that is asked for, or is a format.
/// Returns how many vertices did not fit, or None if it declines.
#[pyfunction]
#[pyo3(signature = (matrices, meaning, source, out, in_double, threads, /))]
pub fn move_encoded(
    matrices: &Bound<'_, PyAny>,
    meaning: Meaning,
    source: SourceRows<'_>,
    out: EncodedRows<'_>,
    in_double: bool,
    threads: ThreadLimit,
) -> PyResult<Option<usize>> {
    let source = source.open()?;
    let Some(pair) = paired(source.as_ref(), out.open()?) else { return Ok(None) };
    move_pair(matrices, meaning, pair, &out.0, in_double, None, threads)
}

/// The low and the high corner, or nothing if no point counts.
type Corners = Vec<[f64; 3]>;

/// As `move_encoded` for points, where `out` may be None. It also returns the box around the moved points.
#[pyfunction]
#[pyo3(signature = (matrices, source, out, in_double, limit, /))]
pub fn bound_encoded(
    matrices: &Bound<'_, PyAny>,
    source: SourceRows<'_>,
    out: Option<EncodedRows<'_>>,
    in_double: bool,
    limit: ThreadLimit,
) -> PyResult<Option<(usize, Corners)>> {
    let (py, source, mut bounds) = (matrices.py(), source.open()?, None);
    let clamped = if let Some(out) = out {
        let Some(pair) = paired(source.as_ref(), out.open()?) else { return Ok(None) };
        move_pair(matrices, Meaning::Points, pair, &out.0, in_double, Some(&mut bounds), limit)?
    } else {
        let points = source.as_ref().map(OpenSource::attribute).filter(|it| it.components == 3);
        let Some(points) = points else { return Ok(None) };
        let (precision, work) = (
            if in_double { F64 } else { points.precision() },
            Work::BoundAny(&points, &mut bounds),
        );
        AnyMatrices::of(matrices)?.with_source(precision, false, |matrices| {
            // SAFETY: the caller keeps the arrays alive, and they are only read.
            unsafe {
                if precision == F32 {
                    show_precision(py, matrices, &points)?;
                }
                job::run(
                    py,
                    points.len(),
                    Job { matrices, work, precision, threads: threads(limit) },
                )
                .map(Some)
            }
        })?
    };
    Ok(clamped.map(|count| (count, bounds.into_iter().flat_map(|it| [it.min, it.max]).collect())))
}

fn paired<'a>(
    source: Option<&'a OpenSource>,
    destination: Option<Attribute<'a>>,
) -> Option<Pair<'a>> {
    let (source, destination) = (source?, destination?);
    let is_apart = source.has_indices_outside(destination.addresses());
    is_apart.then(|| Pair { source: source.attribute(), destination })
}

/// With a place for `bounds`, the meaning is points.
fn move_pair(
    matrices: &Bound<'_, PyAny>,
    meaning: Meaning,
    pair: Pair,
    out: &Array,
    in_double: bool,
    bounds: Option<&mut Option<Bounds<f64>>>,
    limit: ThreadLimit,
) -> PyResult<Option<usize>> {
    let (matrices, Pair { source, destination }) = (AnyMatrices::of(matrices)?, &pair);
    if !(meaning.takes(source.components, destination.components)
        && (source.is(destination) || source.is_apart_from(destination))
        && may_write(out, destination, &matrices))
    {
        return Ok(None);
    }
    let (precision, mut clamped) = (if in_double { F64 } else { pair.precision() }, [0; 3]);
    let has_surfaces = matches!(meaning, Meaning::Normals | Meaning::Tangents);
    let count = matrices.with_source(precision, has_surfaces, |matrices| {
        let work = match bounds {
            None => Work::Move(meaning.into(), &pair, &[]),
            Some(bounds) => Work::MoveAndBound(std::slice::from_ref(&pair), &mut clamped, bounds),
        };
        // SAFETY: the callers keep the arrays alive. They have the components of the meaning, and are the same or
        // share no byte. The second is writable.
        unsafe {
            if matches!(meaning, Meaning::Points) && destination.format == VertexFormat::Float32 {
                show_precision(out.py(), matrices, source)?;
            }
            job::run(
                out.py(),
                destination.len(),
                Job { matrices, work, precision, threads: threads(limit) },
            )
        }
    })?;
    Ok(Some(count + clamped[0]))
}

/// From sources of points and of normals into two new arrays of one precision. Returns false if it declines.
#[pyfunction]
#[pyo3(signature = (matrices, sources, outs, limit, /))]
pub fn move_points_and_normals(
    matrices: &Bound<'_, PyAny>,
    sources: [SourceRows<'_>; 2],
    outs: [Array<'_>; 2],
    limit: ThreadLimit,
) -> PyResult<bool> {
    let (py, matrices) = (matrices.py(), AnyMatrices::of(matrices)?);
    let (Some(points), Some(normals), [Some(moved), Some(turned)]) =
        (sources[0].open()?, sources[1].open()?, outs.each_ref().map(floats_in_rows))
    else {
        return Ok(false);
    };
    let all = [points.attribute(), normals.attribute(), moved, turned];
    let is_alone = |at: usize| {
        all[..at].iter().all(|other| other.is_apart_from(&all[at]))
            && [&points, &normals].iter().all(|it| it.has_indices_outside(all[at].addresses()))
            && may_write(&outs[at - 2], &all[at], &matrices)
    };
    let (precision, clamped) = (moved.precision(), &mut [0; 3]);
    if !(all.iter().all(|it| it.components == 3 && (precision == F64 || it.precision() == F32))
        && is_alone(2)
        && is_alone(3))
    {
        return Ok(false);
    }
    let pairs =
        [Pair { source: all[0], destination: moved }, Pair { source: all[1], destination: turned }];
    matrices.with_source(precision, true, |matrices| {
        let work = Work::MoveTogether(&pairs, clamped);
        // SAFETY: the call keeps the arrays alive. Those that it writes are writable, and share no byte with another.
        unsafe {
            if precision == F32 {
                show_precision(py, matrices, &all[0])?;
            }
            job::run(py, moved.len(), Job { matrices, work, precision, threads: threads(limit) })
                .map(|_| true)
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
