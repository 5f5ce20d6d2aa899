//! The library's findings, on their way to becoming warnings.

use affinery::{Finding, file};
use pyo3::prelude::*;

use crate::transform::Core;

/// Each is a kind and a message.
pub type Findings = Vec<(String, String)>;

pub fn listed(findings: Vec<Finding>) -> Findings {
    findings.into_iter().map(|it| (format!("{:?}", it.kind), it.message)).collect()
}

/// It fails where the user has made warnings errors, so call it before anything is written.
#[inline]
pub fn show(py: Python<'_>, findings: Vec<Finding>) -> PyResult<()> {
    if !findings.is_empty() {
        py.import("affinery._findings")?.call_method1("show", (listed(findings),))?;
    }
    Ok(())
}

/// What this transform leaves wrong among fields of these names. Without one, it is for many matrices.
#[pyfunction]
#[pyo3(signature = (names, core, /))]
pub fn unturned_fields(names: Vec<String>, core: Option<&Core>) -> Findings {
    let warnings = file::unturned_fields(&names, core.map(|core| core.0));
    warnings.into_iter().map(|it| (format!("{:?}", it.kind), it.message)).collect()
}
