//! `affinery._native`: the library's calls, on the memory of NumPy arrays.
//!
//! A call that cannot work on its arguments as they lie declines, and touches nothing. The Python
//! package then converts them, or says what is wrong with them.

mod apply;
mod array_rows;
mod camera;
mod columns;
mod fields;
mod file;
mod findings;
#[cfg(target_os = "linux")]
mod huge_pages;
mod job;
mod kept;
mod matrices;
mod meaning;
mod morph;
mod numbers;
mod palette;
mod plain;
mod records;
mod rows;
mod runs;
mod shortcut;
mod sources;
mod splats;
mod trajectory;
mod transform;
mod view;
mod winding;

use numpy::{PyArray1, PyArrayMethods};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;

fn refusal(error: affinery::Error) -> PyErr {
    match error {
        affinery::Error::OutOfMemory { .. } => PyMemoryError::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}

// Another thread could reshape an array while it is being looked at, were it not for the GIL.
#[pymodule(gil_used = true)]
fn _native(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    // The `numpy` crate looks NumPy's functions up on first use, under a lock that a `fork` could find taken.
    drop(PyArray1::<f64>::zeros(module.py(), 0, false).readonly());
    module.add("BACKEND", affinery::Backend::best().name())?;
    module.add_class::<transform::Core>()?;
    module.add_function(wrap_pyfunction!(plain::vector, module)?)?;
    module.add_class::<meaning::Meaning>()?;
    module.add_function(wrap_pyfunction!(apply::apply, module)?)?;
    module.add_function(wrap_pyfunction!(columns::apply_to_columns, module)?)?;
    module.add_function(wrap_pyfunction!(apply::bounds, module)?)?;
    module.add_function(wrap_pyfunction!(records::move_records, module)?)?;
    module.add_function(wrap_pyfunction!(splats::move_splat_shapes, module)?)?;
    module.add_function(wrap_pyfunction!(splats::turn_harmonics, module)?)?;
    module.add_class::<palette::Matrices>()?;
    module.add_function(wrap_pyfunction!(rows::move_rows, module)?)?;
    module.add_function(wrap_pyfunction!(rows::move_points_and_normals, module)?)?;
    module.add_function(wrap_pyfunction!(rows::move_encoded, module)?)?;
    module.add_function(wrap_pyfunction!(rows::bound_encoded, module)?)?;
    module.add_function(wrap_pyfunction!(rows::clip, module)?)?;
    module.add_function(wrap_pyfunction!(matrices::check_matrices, module)?)?;
    module.add_class::<trajectory::Poses>()?;
    module.add_class::<trajectory::Sampler>()?;
    module.add_class::<camera::Calibration>()?;
    module.add_function(wrap_pyfunction!(kept::crop, module)?)?;
    module.add_function(wrap_pyfunction!(kept::crop_indices, module)?)?;
    module.add_function(wrap_pyfunction!(fields::unturned_fields, module)?)?;
    module.add_function(wrap_pyfunction!(fields::look_like_splats, module)?)?;
    module.add_function(wrap_pyfunction!(fields::splat_fields_of, module)?)?;
    module.add_function(wrap_pyfunction!(winding::reverse_winding, module)?)?;
    module.add_function(wrap_pyfunction!(winding::reversed_winding, module)?)?;
    module.add_function(wrap_pyfunction!(winding::reversed_winding_of_vertices, module)?)?;
    module.add_function(wrap_pyfunction!(morph::write_blend, module)?)?;
    module.add_function(wrap_pyfunction!(morph::move_deltas, module)?)?;
    module.add_class::<morph::Targets>()?;
    module.add_class::<file::Staged>()?;
    module.add_function(wrap_pyfunction!(file::stage_file, module)?)
}
