//! Morph targets, their blends, and their deltas under a transform.

use std::ptr::dangling_mut;

use affinery::{Float, MorphTargets, VertexFormat};
use affinery_binding::NumberType::{F32, F64};
use affinery_binding::{
    AnyMorphTargets, ArrayAxis, Attribute, Blend, Job, MatrixSource, Pair, StoredTarget, Work, copy,
};
use numpy::{Element, PyArray1, PyArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::array_rows::floats_in_rows;
use crate::job::{self, ThreadLimit, release_gil, threads};
use crate::numbers::rows_of;
use crate::refusal;
use crate::sources::{EncodedRows, SourceRows};
use crate::transform::Core;
use crate::view::{Array, is_writable};

#[pyclass(frozen, module = "affinery._native")]
pub struct Targets(AnyMorphTargets);

#[pymethods]
impl Targets {
    /// Each target is its deltas, or None if it has none; and a column of indices if it is sparse.
    #[new]
    fn new(
        vertex_count: usize,
        targets: Vec<(Option<EncodedRows<'_>>, Option<Array<'_>>)>,
        in_double: bool,
    ) -> PyResult<Self> {
        let (no_rows, mut stored) = (ArrayAxis { len: 0, stride: 0 }, Vec::new());
        for (deltas, indices) in &targets {
            let deltas = match deltas {
                None => Attribute::of_fields(dangling_mut(), VertexFormat::Uint8, no_rows, 3),
                Some(rows) => {
                    rows.open()?.filter(|it| it.components == 3).ok_or_else(no_tidy_rows)?
                }
            };
            stored
                .push(StoredTarget { deltas, indices: indices.as_ref().map(rows_of).transpose()? });
        }
        // SAFETY: the call keeps the arrays alive, and holds the GIL. They have three components.
        unsafe { AnyMorphTargets::new(if in_double { F64 } else { F32 }, vertex_count, &stored) }
            .map(Self)
            .map_err(refusal)
    }

    /// The weights as a column in the precision of the targets. It raises unless they suit those.
    fn weights<'py>(&self, py: Python<'py>, weights: Vec<f64>) -> PyResult<Bound<'py, PyAny>> {
        match &self.0 {
            AnyMorphTargets::Single(targets) => checked_column(py, targets, &weights),
            AnyMorphTargets::Double(targets) => checked_column(py, targets, &weights),
        }
    }
}

fn checked_column<'py, T: Float + Element>(
    py: Python<'py>,
    targets: &MorphTargets<T>,
    weights: &[f64],
) -> PyResult<Bound<'py, PyAny>> {
    let rounded = Vec::from_iter(weights.iter().map(|&weight| T::nearest(weight)));
    targets.check_weights(&rounded).map_err(refusal)?;
    Ok(PyArray1::from_slice(py, &rounded).reshape([rounded.len(), 1])?.into_any())
}

impl Targets {
    /// The weights are a column in the precision of the targets.
    pub fn blend<'a>(&'a self, weights: &'a Array) -> PyResult<Blend<'a>> {
        let weights = rows_of(weights)?;
        match (&self.0, weights.number_type) {
            (AnyMorphTargets::Single(targets), F32) => {
                weights.as_slice("weights").map(|it| Blend::Single(targets, it))
            }
            (AnyMorphTargets::Double(targets), F64) => {
                weights.as_slice("weights").map(|it| Blend::Double(targets, it))
            }
            _ => return Err(no_tidy_rows()),
        }
        .map_err(refusal)
    }
}

fn no_tidy_rows() -> PyErr {
    PyTypeError::new_err(
        "the vertices, deltas or weights are not in the form that the native module takes",
    )
}

/// Rows of so many floats that can be written, and share no byte with the `sources`.
fn destination<'a>(
    out: &'a Array,
    components: usize,
    sources: &[Attribute],
) -> Option<Attribute<'a>> {
    let is_apart = |rows: &Attribute| sources.iter().all(|source| source.is_apart_from(rows));
    floats_in_rows(out)
        .filter(|rows| rows.components == components && is_writable(out) && is_apart(rows))
}

/// Stores a blend in a new array. Returns false if it declines.
#[pyfunction]
#[pyo3(signature = (source, out, /))]
pub fn write_blend(source: SourceRows<'_>, out: &Array<'_>) -> PyResult<bool> {
    let Some(opened) = source.open()? else { return Ok(false) };
    let source = opened.attribute();
    let destination = destination(out, source.components, &[source]);
    let Some(destination) = destination.filter(|it| opened.has_indices_outside(it.addresses()))
    else {
        return Ok(false);
    };
    let pair = Pair { source, destination };
    // SAFETY: the call keeps the arrays alive. The second is writable, and shares no byte with the first.
    release_gil(out.py(), destination.len(), None, |threads| unsafe { copy(&pair, threads) })
        .map(|_| true)
        .map_err(refusal)
}

/// From rows of normals or of tangents, and of their deltas, into a new array. Returns false if it declines.
#[pyfunction]
#[pyo3(signature = (core, vectors, deltas, out, limit, /))]
pub fn move_deltas(
    core: &Core,
    vectors: &Array<'_>,
    deltas: &Array<'_>,
    out: &Array<'_>,
    limit: ThreadLimit,
) -> PyResult<bool> {
    let (Some(vectors), Some(source)) = (floats_in_rows(vectors), floats_in_rows(deltas)) else {
        return Ok(false);
    };
    let (3, Some(destination)) = (source.components, destination(out, 3, &[vectors, source]))
    else {
        return Ok(false);
    };
    let (matrices, work) =
        (MatrixSource::One(&core.0), Work::MoveDeltas(&vectors, &Pair { source, destination }));
    let job = Job { matrices, work, precision: F64, threads: threads(limit) };
    // SAFETY: the call keeps the arrays alive. The last is writable, and shares no byte with the others.
    unsafe { job::run(out.py(), destination.len(), job) }.map(|_| true)
}
