//! The calls that keep some vertices, and return their indices.

use affinery::{Bounds, Error};
use affinery_binding::{CropBox, Job, MatrixSource, NumberType, Work};
use bytemuck::{cast_slice, cast_slice_mut};
use numpy::{PyArray1, PyArrayMethods};
use pyo3::prelude::*;

use crate::array_rows::points_in_rows;
use crate::findings::show_precision;
use crate::job::{ThreadLimit, release_gil, run_here};
use crate::matrices::AnyMatrices;
use crate::records::{Description, Records};
use crate::refusal;
use crate::transform::Core;
use crate::view::Array;

/// Of NumPy's own type for indices.
pub type Indices<'py> = Bound<'py, PyArray1<isize>>;

/// Has `find` write `u32` indices of some of `len` vertices into `room`, widens them there, and returns how many they
/// are. With a second buffer, a call would free so much that glibc gives it back to the system, and the next call
/// would pay for its page faults.
pub fn keep(
    room: &Indices<'_>,
    len: usize,
    limit: ThreadLimit,
    find: impl FnOnce(&mut [u32], affinery::Threads) -> Result<usize, Error> + Send,
) -> PyResult<usize> {
    let mut borrowed = room.try_readwrite()?;
    let indices = borrowed.as_slice_mut()?;
    release_gil(room.py(), len, limit, |threads| {
        let count = find(cast_slice_mut(indices), threads)?;
        widen(&mut indices[..count]);
        Ok(count)
    })
    .map_err(refusal)
}

/// Replaces the items by as many `u32` as their bytes begin with, and `u32::MAX` by -1. The upper half of what is left never
/// overwrites a number that is still to be read.
fn widen(mut indices: &mut [isize]) {
    let signed = |narrow: u32| (narrow.wrapping_add(1) as isize).wrapping_sub(1);
    while indices.len() > 1 && size_of::<isize>() > size_of::<u32>() {
        let (lower, upper) = indices.split_at_mut(indices.len().div_ceil(2));
        let narrow: &[u32] = &cast_slice(lower)[lower.len()..];
        upper.iter_mut().zip(narrow).for_each(|(wide, &narrow)| *wide = signed(narrow));
        indices = lower;
    }
    if let Some(&first) = cast_slice::<_, u32>(indices).first() {
        indices[0] = signed(first);
    }
}

/// The low corner, the high one, whether the outside is kept, and perhaps the least and the greatest distance.
type Region = ([f64; 3], [f64; 3], bool, Option<[f64; 2]>);

fn crop_box((min, max, invert, distance): Region) -> CropBox {
    CropBox { bounds: Bounds { min, max }, invert, distance }
}

/// From one array of records to the front of a new one. Returns how many it has kept, or None if it declines.
#[pyfunction]
#[pyo3(signature = (matrices, region, description, source, out, indices, limit, /))]
pub fn crop<'py>(
    matrices: &Bound<'py, PyAny>,
    region: Region,
    description: Description,
    source: &Array<'py>,
    out: &Array<'py>,
    indices: &Indices<'py>,
    limit: ThreadLimit,
) -> PyResult<Option<usize>> {
    let Some(records @ Records { layout, buffers, precision }) =
        Records::new(description, source, out)
    else {
        return Ok(None);
    };
    let has_surfaces = layout.normal.or(layout.tangent).is_some();
    AnyMatrices::of(matrices)?.with_source(precision, has_surfaces, |matrices| {
        records.show_precision(source.py(), matrices)?;
        keep(indices, records.len(), limit, move |indices, threads| {
            let work = Work::Crop(crop_box(region), layout, buffers, indices);
            // SAFETY: the call keeps all arrays alive. `Records` has checked two of them, and `out` is new.
            unsafe { run_here(Job { matrices, work, precision, threads }) }
        })
        .map(Some)
    })
}

/// For rows of points. Returns None if it declines.
#[pyfunction]
#[pyo3(signature = (core, region, source, indices, limit, /))]
pub fn crop_indices<'py>(
    core: &Core,
    region: Region,
    source: &Array<'py>,
    indices: &Indices<'py>,
    limit: ThreadLimit,
) -> PyResult<Option<usize>> {
    let Some((points, precision)) = points_in_rows(source) else { return Ok(None) };
    let matrices = MatrixSource::One(&core.0);
    if precision == NumberType::F32 {
        // SAFETY: the call keeps the array alive, and only reads it.
        unsafe { show_precision(source.py(), matrices, &points) }?;
    }
    keep(indices, points.len(), limit, |indices, threads| {
        let work = Work::CropIndices(crop_box(region), &points, indices);
        // SAFETY: as above.
        unsafe { run_here(Job { matrices, work, precision, threads }) }
    })
    .map(Some)
}
