//! The library's findings, on their way to becoming warnings.

use affinery::Finding;
use affinery_binding::{Attribute, MatrixSource};
use pyo3::prelude::*;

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

/// Warns if `f32` cannot hold these points once they have moved.
///
/// # Safety
///
/// They have three components, and nothing writes them.
#[inline]
pub unsafe fn show_precision(
    py: Python<'_>,
    matrices: MatrixSource,
    points: &Attribute,
) -> PyResult<()> {
    // SAFETY: the two have one contract.
    show(py, unsafe { matrices.findings_for_f32(points) })
}
