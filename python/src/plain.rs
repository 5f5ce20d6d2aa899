//! Small matrices and vectors in their usual forms. Reading them here spares NumPy's calls, of which each
//! takes longer than moving a hundred points.

use affinery::Transform;
use affinery_binding::NumberType;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyList, PyTuple};

use crate::view::{View, plain_array};

/// A finite 4×4, 3×4 or 3×3 array of floats, and its shape. A 3×4 that looks like a camera's projection is declined.
pub fn matrix(given: &Bound<'_, PyAny>) -> Option<(Transform, [usize; 2])> {
    let view = View::of(plain_array(given)?)?;
    let (&[rows], columns) = (&view.axes[..], view.components) else { return None };
    let shape @ ([4, 4] | [3, 4] | [3, 3]) = [rows.len, columns.len] else { return None };
    let mut entries = Transform::IDENTITY.to_cols_array();
    for row in 0..rows.len {
        for column in 0..columns.len {
            // SAFETY: this is within the shape, and the borrow keeps the array alive.
            entries[4 * column + row] = unsafe { view.read(row, column) };
        }
    }
    let is_camera = shape == [3, 4] && !Transform::from_cols_array(&entries).findings().is_empty();
    (entries.iter().all(|entry| entry.is_finite()) && !is_camera)
        .then(|| (transform_of(entries, view.precision == NumberType::F32), shape))
}

/// Entries that came as `f32` are marked so, because the library then allows for their rounding.
pub fn transform_of(entries: [f64; 16], came_as_f32: bool) -> Transform {
    if came_as_f32 {
        Transform::from_cols_array(&entries.map(|entry| entry as f32))
    } else {
        Transform::from_cols_array(&entries)
    }
}

/// So many finite numbers, from a list, a tuple or an array of floats with one axis. Returns None if it declines.
#[pyfunction]
#[pyo3(signature = (given, len, /))]
pub fn vector(given: &Bound<'_, PyAny>, len: usize) -> Option<Vec<f64>> {
    let number = |item: Bound<'_, PyAny>| {
        let is_plain = item.is_instance_of::<PyFloat>() || item.is_exact_instance_of::<PyInt>();
        is_plain.then(|| item.extract::<f64>().ok())?
    };
    let parts: Vec<f64> = if let Some(array) = plain_array(given) {
        let view = View::of(array).filter(|it| it.axes.is_empty() && it.components.len == len)?;
        // SAFETY: this is within the shape, and the borrow keeps the array alive.
        (0..len).map(|at| unsafe { view.read(0, at) }).collect()
    } else if let Ok(list) = given.cast_exact::<PyList>() {
        list.iter().take(len + 1).map(number).collect::<Option<_>>()?
    } else {
        given
            .cast_exact::<PyTuple>()
            .ok()?
            .iter()
            .take(len + 1)
            .map(number)
            .collect::<Option<_>>()?
    };
    (parts.len() == len && parts.iter().all(|part| part.is_finite())).then_some(parts)
}
