//! Whole vertices, in arrays that have every byte of their records.

use std::ops::Range;
use std::slice::{from_raw_parts, from_raw_parts_mut};

use affinery::{Error, Float, Transform, VertexLayout};
use numpy::{PyArrayDescrMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;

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
    let Some(buffers) = RecordBuffers::of(source, out, description.1) else { return Ok(false) };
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

pub fn layout_of<T: Float>(description: Description) -> Result<VertexLayout<T>, Error> {
    let (_, stride, position, normal, tangent) = description;
    let layout = VertexLayout::<T>::new(stride, position)?;
    let layout = normal.map_or(Ok(layout), |offset| layout.with_normal(offset))?;
    tangent.map_or(Ok(layout), |offset| layout.with_tangent(offset))
}

/// The bytes of two arrays, which are the same or have none in common. The second is writable.
#[derive(Clone, Copy)]
pub struct RecordBuffers {
    from: *const u8,
    to: *mut u8,
    pub len: usize,
}

// SAFETY: it is addresses and a number. Only `slices` follows them.
unsafe impl Sync for RecordBuffers {}

impl RecordBuffers {
    pub fn of(source: &Array, out: &Array, stride: usize) -> Option<Self> {
        let are_bytes = |array: &Array| !array.dtype().has_object() && array.is_c_contiguous();
        let size = |array: &Array| array.len() * array.dtype().itemsize();
        let fit = are_bytes(source) && are_bytes(out) && is_writable(out);
        let (from, to, len) = (first_byte(source), first_byte(out), size(out));
        let are_whole = size(source) == len && len.is_multiple_of(stride) && len > 0;
        let may_run = fit && are_whole && (from == to || from.addr().abs_diff(to.addr()) >= len);
        may_run.then_some(Self { from, to, len })
    }

    pub fn written(&self) -> Range<usize> {
        self.to.addr()..self.to.addr() + self.len
    }

    /// The source, unless it is the destination too, and the destination.
    ///
    /// # Safety
    ///
    /// For `'a`, both arrays stay alive, nothing else writes the first, and nothing else uses the second.
    pub unsafe fn slices<'a>(&self) -> (Option<&'a [u8]>, &'a mut [u8]) {
        let Self { from, to, len } = *self;
        // SAFETY: these are the bytes of both arrays, and two slices are made only if they share none.
        unsafe { ((from != to).then(|| from_raw_parts(from, len)), from_raw_parts_mut(to, len)) }
    }
}
