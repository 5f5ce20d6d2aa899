//! The calls that keep some vertices, and return their indices.

use affinery::{Bounds, Error};
use affinery_binding::{CropBox, Job, MatrixSource, NumberType, Work};
use bytemuck::{cast_slice, cast_slice_mut};
use numpy::PyArray1;
use pyo3::prelude::*;

use crate::array_rows::points_in_rows;
use crate::findings::show_precision;
use crate::job::{ThreadLimit, release_gil, run_here};
use crate::records::{Description, Records};
use crate::refusal;
use crate::transform::Core;
use crate::view::Array;

/// Of NumPy's own type for indices.
pub type Indices<'py> = Bound<'py, PyArray1<isize>>;

/// Runs `find` with room for the indices of `len` vertices, and returns so many of them as it has kept.
pub fn keep<'py>(
    py: Python<'py>,
    len: usize,
    limit: ThreadLimit,
    find: impl FnOnce(&mut [u32], affinery::Threads) -> Result<usize, Error> + Send,
) -> PyResult<Indices<'py>> {
    let indices = release_gil(py, len, limit, |threads| {
        let mut indices = zeros(len.div_ceil(size_of::<isize>() / size_of::<u32>()))?;
        let count = find(&mut cast_slice_mut(&mut indices)[..len], threads)?;
        widened(indices, count)
    });
    Ok(PyArray1::from_vec(py, indices.map_err(refusal)?))
}

/// As `vec![0; len]`, which touches no page until it is written, with an error if there is no memory.
fn zeros(len: usize) -> Result<Vec<isize>, Error> {
    bytemuck::allocation::try_zeroed_vec(len).map_err(|()| no_room_for(len))
}

/// The `count` numbers of `u32` that `indices` begins with, in the same allocation. With a second one, a call would
/// free so much that glibc gives it back to the system, and the next call would pay for its page faults.
fn widened(mut indices: Vec<isize>, count: usize) -> Result<Vec<isize>, Error> {
    let more = count.saturating_sub(indices.len());
    indices.try_reserve_exact(more).map_err(|_| no_room_for(count))?;
    indices.resize(count, 0);
    indices.shrink_to_fit();
    // The upper half of what is left never overwrites a number that is still to be read.
    let mut end = count;
    while end > 1 && size_of::<isize>() > size_of::<u32>() {
        let (lower, upper) = indices[..end].split_at_mut(end.div_ceil(2));
        let narrow: &[u32] = &cast_slice(lower)[lower.len()..];
        upper.iter_mut().zip(narrow).for_each(|(wide, &narrow)| *wide = narrow as isize);
        end = lower.len();
    }
    if count > 0 {
        indices[0] = cast_slice::<_, u32>(&indices)[0] as isize;
    }
    Ok(indices)
}

fn no_room_for(len: usize) -> Error {
    Error::OutOfMemory { bytes: len.saturating_mul(size_of::<isize>()) }
}

/// The low corner, the high one, and whether the outside is kept.
type Region = ([f64; 3], [f64; 3], bool);

fn crop_box((min, max, invert): Region) -> CropBox {
    CropBox { bounds: Bounds { min, max }, invert }
}

/// From one array of records to the front of another. Returns the indices, or None if it declines.
#[pyfunction]
#[pyo3(signature = (core, region, description, source, out, limit, /))]
pub fn crop<'py>(
    core: &Core,
    region: Region,
    description: Description,
    source: &Array<'py>,
    out: &Array<'py>,
    limit: ThreadLimit,
) -> PyResult<Option<Indices<'py>>> {
    let Some(records @ Records { layout, buffers, precision }) =
        Records::new(description, source, out)
    else {
        return Ok(None);
    };
    let matrices = MatrixSource::One(&core.0);
    records.show_precision(source.py(), matrices)?;
    keep(source.py(), records.len(), limit, move |indices, threads| {
        let work = Work::Crop(crop_box(region), layout, buffers, indices);
        // SAFETY: the call keeps both arrays alive, and `Records` has checked them.
        unsafe { run_here(Job { matrices, work, precision, threads }) }
    })
    .map(Some)
}

/// For rows of points. Returns None if it declines.
#[pyfunction]
#[pyo3(signature = (core, region, source, limit, /))]
pub fn crop_indices<'py>(
    core: &Core,
    region: Region,
    source: &Array<'py>,
    limit: ThreadLimit,
) -> PyResult<Option<Indices<'py>>> {
    let Some((points, precision)) = points_in_rows(source) else { return Ok(None) };
    let matrices = MatrixSource::One(&core.0);
    if precision == NumberType::F32 {
        // SAFETY: the call keeps the array alive, and only reads it.
        unsafe { show_precision(source.py(), matrices, &points) }?;
    }
    keep(source.py(), points.len(), limit, |indices, threads| {
        let work = Work::CropIndices(crop_box(region), &points, indices);
        // SAFETY: as above.
        unsafe { run_here(Job { matrices, work, precision, threads }) }
    })
    .map(Some)
}
