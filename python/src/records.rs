//! Whole vertices, in arrays that have every byte of their records.

use affinery::{Error, Float, Strided, Transform, VertexLayout};
use affinery_binding::{RecordBuffers, vertex_layout};
use numpy::{PyArrayDescrMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::findings::show;
use crate::refusal;
use crate::threads::{Limit, share};
use crate::transform::Core;
use crate::view::{Array, first_byte, is_writable};

/// Whether the floats are `f64`; the bytes of a record; the offsets of position, normal and tangent.
pub type Description = (bool, usize, usize, Option<usize>, Option<usize>);

/// From one array of records to another, or to itself. Returns false if it declines.
#[pyfunction]
#[pyo3(signature = (core, description, source, out, threads, /))]
pub fn apply_to_records(
    core: &Core,
    description: Description,
    source: &Array<'_>,
    out: &Array<'_>,
    threads: Limit,
) -> PyResult<bool> {
    let Some(buffers) = buffers_of(source, out, description.1) else { return Ok(false) };
    show_precision(out.py(), core.0, description, &buffers)?;
    let run = if description.0 { move_records::<f64> } else { move_records::<f32> };
    run(&buffers, out.py(), core.0, description, threads).map(|()| true).map_err(refusal)
}

fn move_records<T: Float>(
    buffers: &RecordBuffers,
    py: Python<'_>,
    transform: Transform,
    description: Description,
    threads: Limit,
) -> Result<(), Error> {
    let batch = transform.vertices(layout_of::<T>(description)?)?;
    // SAFETY: the caller keeps both arrays alive. About other threads, see `apply`.
    share(py, buffers.len, threads, &|threads| match unsafe { buffers.slices() } {
        (None, records) => batch.threads(threads).apply_in_place(records),
        (Some(from), to) => batch.threads(threads).apply(from, to),
    })
}

/// Warns if the records' floats cannot hold their positions once they have moved.
pub fn show_precision(
    py: Python<'_>,
    transform: Transform,
    description: Description,
    buffers: &RecordBuffers,
) -> PyResult<()> {
    // SAFETY: the callers keep the arrays alive, and have not begun to write.
    let positions = unsafe { single_positions(description, buffers) };
    show(py, positions.map(|positions| transform.findings_for_f32(positions)).unwrap_or_default())
}

/// Those of the source, if they are `f32`.
///
/// # Safety
///
/// As [`RecordBuffers::source`].
pub unsafe fn single_positions<'a>(
    (is_double, stride, position, ..): Description,
    buffers: &RecordBuffers,
) -> Option<Strided<'a, f32, 3>> {
    // SAFETY: the two functions have one contract.
    let bytes = unsafe { buffers.source() };
    Strided::new(bytes, position, stride, bytes.len() / stride).ok().filter(|_| !is_double)
}

pub fn layout_of<T: Float>(description: Description) -> Result<VertexLayout<T>, Error> {
    let (_, stride, position, normal, tangent) = description;
    vertex_layout(stride, position, normal, tangent)
}

/// The bytes of two arrays of as many whole records, of which the second is writable.
pub fn buffers_of(source: &Array, out: &Array, stride: usize) -> Option<RecordBuffers> {
    let are_bytes = |array: &Array| !array.dtype().has_object() && array.is_c_contiguous();
    let size = |array: &Array| array.len() * array.dtype().itemsize();
    let (fit, len) = (are_bytes(source) && are_bytes(out) && is_writable(out), size(out));
    let are_whole = size(source) == len && len.is_multiple_of(stride) && len > 0;
    RecordBuffers::new(first_byte(source), len, first_byte(out), len).filter(|_| fit && are_whole)
}
