//! What the library sees in the names of a table's fields.

use affinery::file::{self, Warning, splat_fields};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::findings::Findings;
use crate::transform::Core;

fn listed(warnings: impl IntoIterator<Item = Warning>) -> Findings {
    warnings.into_iter().map(|it| (format!("{:?}", it.kind), it.message)).collect()
}

/// What this transform leaves wrong among fields of these names. Without one, it is for many matrices.
#[pyfunction]
#[pyo3(signature = (names, core, /))]
pub fn unturned_fields(names: Vec<String>, core: Option<&Core>) -> Findings {
    listed(file::unturned_fields(&names, core.map(|core| core.0)))
}

#[pyfunction]
#[pyo3(signature = (names, /))]
pub fn look_like_splats(names: Vec<String>) -> bool {
    splat_fields::look_like_splats(&names)
}

/// The places of the rotation, the scales and the harmonics that this transform changes, if it changes any; and a
/// warning for fields that only look like those of splats.
#[pyfunction]
#[pyo3(name = "splat_fields", signature = (names, core, /))]
pub fn splat_fields_of(
    names: Vec<String>,
    core: &Core,
) -> PyResult<(Option<[Vec<usize>; 3]>, Findings)> {
    let (places, warning) = splat_fields::find(&names, core.0).map_err(PyValueError::new_err)?;
    Ok((places, listed(warning)))
}
