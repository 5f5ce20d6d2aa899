//! Turning triangles over.

use std::slice::from_raw_parts_mut;

use affinery::Topology;
use numpy::{PyArray1, PyUntypedArrayMethods};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::numbers::{number_type, rows_of};
use crate::refusal;
use crate::view::{Array, first_byte, is_writable};

/// Turns the triangles over, in a new array in C order that nobody else knows of.
#[pyfunction]
#[pyo3(signature = (indices, /))]
pub fn reverse_winding(indices: &Array<'_>) -> PyResult<()> {
    let number_type =
        number_type(indices).filter(|_| indices.is_c_contiguous() && is_writable(indices));
    let number_type =
        number_type.ok_or_else(|| PyTypeError::new_err("the indices are no plain array"))?;
    // SAFETY: these are the array's bytes, and the GIL is held.
    let bytes =
        unsafe { from_raw_parts_mut(first_byte(indices), indices.len() * number_type.bytes()) };
    affinery_binding::reverse_winding(bytes, number_type).map_err(refusal)
}

/// The bytes of new indices for a column of them.
#[pyfunction]
#[pyo3(signature = (indices, topology, restart, /))]
pub fn reversed_winding<'py>(
    indices: &Array<'py>,
    topology: &str,
    restart: bool,
) -> PyResult<Bound<'py, PyArray1<u8>>> {
    let (rows, topology) = (rows_of(indices)?, named(topology)?);
    let new_array = |bytes: &[u8]| PyArray1::from_slice(indices.py(), bytes);
    affinery_binding::reversed_winding(rows.bytes, rows.number_type, topology, restart, new_array)
        .map_err(refusal)
}

#[pyfunction]
#[pyo3(signature = (count, topology, /))]
pub fn reversed_winding_of_vertices<'py>(
    py: Python<'py>,
    count: usize,
    topology: &str,
) -> PyResult<Bound<'py, PyArray1<u32>>> {
    let indices =
        affinery::reversed_winding_of_vertices(count, named(topology)?).map_err(refusal)?;
    Ok(PyArray1::from_vec(py, indices))
}

fn named(topology: &str) -> PyResult<Topology> {
    match topology {
        "triangles" => Ok(Topology::Triangles),
        "strip" => Ok(Topology::Strip),
        "fan" => Ok(Topology::Fan),
        _ => Err(PyValueError::new_err(format!(
            r#"topology must be "triangles", "strip" or "fan", not {topology:?}"#
        ))),
    }
}
