//! Whole vertices, in arrays that have every byte of their records.

use std::slice::{from_raw_parts, from_raw_parts_mut};

use affinery::{Error, Float, Transform, VertexLayout};
use numpy::{PyArrayDescrMethods, PyUntypedArrayMethods, dtype};
use pyo3::prelude::*;

use crate::refusal;
use crate::threads::{Limit, share};
use crate::transform::Core;
use crate::view::{Array, first_byte, is_writable};

/// Whether the floats are `f64`; the bytes of a record; the offsets of position, normal and tangent.
type Description = (bool, usize, usize, Option<usize>, Option<usize>);

/// From one array of bytes to another, or to itself. Returns false if it declines.
#[pyfunction]
#[pyo3(signature = (core, description, source, out, threads, /))]
pub fn apply_to_records(
    core: &Core,
    description: Description,
    source: &Array<'_>,
    out: &Array<'_>,
    threads: Limit,
) -> PyResult<bool> {
    let Some(buffers) = RecordBuffers::of(source, out, description.1) else { return Ok(false) };
    let run = if description.0 { RecordBuffers::run::<f64> } else { RecordBuffers::run::<f32> };
    run(&buffers, out.py(), core.0, description, threads).map(|()| true).map_err(refusal)
}

/// The same bytes or none in common, of arrays that outlive this.
struct RecordBuffers {
    from: *const u8,
    to: *mut u8,
    len: usize,
}

// SAFETY: only the one call of `run` follows its addresses.
unsafe impl Sync for RecordBuffers {}

impl RecordBuffers {
    fn of(source: &Array, out: &Array, stride: usize) -> Option<Self> {
        let byte = dtype::<u8>(out.py());
        let are_bytes = |array: &Array| array.dtype().is_equiv_to(&byte) && array.is_c_contiguous();
        let fit = are_bytes(source) && are_bytes(out) && is_writable(out);
        let (from, to, len) = (first_byte(source), first_byte(out), out.len());
        let are_whole = source.len() == len && len.is_multiple_of(stride) && len > 0;
        let may_run = fit && are_whole && (from == to || from.addr().abs_diff(to.addr()) >= len);
        may_run.then_some(Self { from, to, len })
    }

    fn run<T: Float>(
        &self,
        py: Python<'_>,
        transform: Transform,
        (_, stride, position, normal, tangent): Description,
        threads: Limit,
    ) -> Result<(), Error> {
        let layout = VertexLayout::<T>::new(stride, position)?;
        let layout = normal.map_or(Ok(layout), |offset| layout.with_normal(offset))?;
        let layout = tangent.map_or(Ok(layout), |offset| layout.with_tangent(offset))?;
        let batch = transform.vertices(layout)?;
        share(py, self.len, threads, &|threads| {
            let (&Self { from, to, len }, batch) = (self, batch.threads(threads));
            // SAFETY: these are the bytes of both arrays, which are the same or have none in common.
            unsafe {
                let destination = from_raw_parts_mut(to, len);
                if from == to {
                    batch.apply_in_place(destination)
                } else {
                    batch.apply(from_raw_parts(from, len), destination)
                }
            }
        })
    }
}
