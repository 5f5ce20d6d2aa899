//! The calls that keep some vertices, and return their indices.

use affinery::{Batch, Bounds, Error, Float, Threads, Transform, VertexLayout, meaning};
use affinery_binding::calls::precision_findings;
use affinery_binding::{Precision, collected, with_source};
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::findings::show;
use crate::records::{Description, buffers_of, layout_of, show_precision};
use crate::refusal;
use crate::runs::runs_of;
use crate::threads::{Limit, share};
use crate::transform::Core;
use crate::view::Array;

/// Of NumPy's own type for indices.
pub type Indices<'py> = Bound<'py, PyArray1<isize>>;

/// Writes the indices of the vertices that it keeps, and returns how many they are.
type Find<'a> = dyn Fn(Threads, &mut [u32]) -> Result<usize, Error> + Sync + 'a;

/// Runs `find` on `len` vertices, which takes as long as moving so many `bytes`.
pub fn keep<'py>(
    py: Python<'py>,
    len: usize,
    bytes: usize,
    limit: Limit,
    find: &Find,
) -> PyResult<Indices<'py>> {
    let indices = share(py, bytes, limit, &|threads| {
        let mut indices = zeros(len)?;
        let count = find(threads, &mut indices)?;
        collected(indices[..count].iter().map(|&index| index as isize))
    });
    Ok(PyArray1::from_vec(py, indices.map_err(refusal)?))
}

/// As `vec![0; len]`, which touches no page until it is written, with an error if there is no memory.
fn zeros(len: usize) -> Result<Vec<u32>, Error> {
    let bytes = len.saturating_mul(size_of::<u32>());
    bytemuck::allocation::try_zeroed_vec(len).map_err(|()| Error::OutOfMemory { bytes })
}

/// The low corner, the high one, and whether the outside is kept.
type GivenBox = ([f64; 3], [f64; 3], bool);

/// The corners are rounded to the data's precision, so that a face at 0.1 holds an `f32` point at 0.1.
fn batch<T: Float>(
    transform: Transform,
    layout: VertexLayout<T>,
    (min, max, invert): GivenBox,
    round: fn(f64) -> T,
) -> Result<Batch<meaning::Crop<T>>, Error> {
    Ok(transform.crop(layout, Bounds { min: min.map(round), max: max.map(round) })?.invert(invert))
}

/// From one array of bytes to the front of another. Returns the indices, or None if it declines.
#[pyfunction]
#[pyo3(signature = (core, region, description, source, out, threads, /))]
pub fn crop<'py>(
    core: &Core,
    region: GivenBox,
    description: Description,
    source: &Array<'py>,
    out: &Array<'py>,
    threads: Limit,
) -> PyResult<Option<Indices<'py>>> {
    let (is_double, stride, ..) = description;
    let Some(buffers) = buffers_of(source, out, stride) else { return Ok(None) };
    show_precision(source.py(), core.0, description, &buffers)?;
    let find = |threads, indices: &mut [u32]| {
        // SAFETY: the call keeps both arrays alive. About other threads, see `apply`.
        let (Some(from), to) = (unsafe { buffers.slices() }) else {
            return Err(Error::OutOfRange { what: "result", must: "be another array" });
        };
        if is_double {
            let batch = batch(core.0, layout_of(description)?, region, |side| side)?;
            batch.threads(threads).apply(from, to, indices)
        } else {
            let batch = batch(core.0, layout_of(description)?, region, |side| side as f32)?;
            batch.threads(threads).apply(from, to, indices)
        }
    };
    keep(source.py(), buffers.len / stride, buffers.len, threads, &find).map(Some)
}

/// For rows of points. Returns None if it declines.
#[pyfunction]
#[pyo3(signature = (core, region, source, threads, /))]
pub fn crop_indices<'py>(
    core: &Core,
    region: GivenBox,
    source: &Array<'py>,
    threads: Limit,
) -> PyResult<Option<Indices<'py>>> {
    let Some([(_, run)]) = runs_of([source], 3) else { return Ok(None) };
    if run.precision == Precision::Single {
        // SAFETY: the call keeps the array alive, and only reads it.
        show(source.py(), unsafe { precision_findings(core.0, run) })?;
    }
    let find = |threads, indices: &mut [u32]| {
        if run.precision == Precision::Double {
            let batch = batch(core.0, VertexLayout::new(24, 0)?, region, |side| side)?;
            // SAFETY: the call keeps the array alive, and only reads it.
            unsafe {
                with_source!(run, f64, |points| batch.threads(threads).indices(points, indices))
            }
        } else {
            let batch = batch(core.0, VertexLayout::new(12, 0)?, region, |side| side as f32)?;
            // SAFETY: as above.
            unsafe {
                with_source!(run, f32, |points| batch.threads(threads).indices(points, indices))
            }
        }
    };
    let bytes = run.len().saturating_mul(3 * run.precision.bytes());
    keep(source.py(), run.len(), bytes, threads, &find).map(Some)
}
