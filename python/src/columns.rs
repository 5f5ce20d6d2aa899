//! Vertices whose x, y and z are in three arrays.

use affinery::VertexFormat;
use affinery_binding::{Attribute, Job, MatrixSource, Pair, Work};
use numpy::PyUntypedArrayMethods;
use pyo3::prelude::*;

use crate::array_rows::floats_along;
use crate::findings::show_precision;
use crate::job::{self, ThreadLimit, threads};
use crate::meaning::Meaning;
use crate::transform::Core;
use crate::view::{Array, View, is_writable};

/// Moves three arrays of one axis into the three planes of `out`. Returns false if it declines.
#[pyfunction]
#[pyo3(signature = (core, meaning, columns, out, limit, /))]
pub fn apply_to_columns(
    core: &Core,
    meaning: Meaning,
    columns: [Array<'_>; 3],
    out: &Array<'_>,
    limit: ThreadLimit,
) -> PyResult<bool> {
    let Some(pair) =
        pair_of(&columns, out).filter(|pair| meaning.takes(3, pair.destination.components))
    else {
        return Ok(false);
    };
    let (matrices, work) = (MatrixSource::One(&core.0), Work::Move(meaning.into(), &pair, &[]));
    // SAFETY: the call keeps the arrays alive, and `pair_of` has checked them.
    unsafe {
        if matches!(meaning, Meaning::Points) && pair.destination.format == VertexFormat::Float32 {
            show_precision(out.py(), matrices, &pair.source)?;
        }
        let job = Job { matrices, work, precision: pair.precision(), threads: threads(limit) };
        job::run(out.py(), pair.source.len(), job).map(|_| true)
    }
}

/// Three aligned arrays of floats, and a writable destination that is as long and shares no byte with them.
fn pair_of<'a>(columns: &'a [Array; 3], out: &'a Array) -> Option<Pair<'a>> {
    let destination = floats_along(out, 0).filter(|_| is_writable(out))?;
    let (precision, written) = (View::of(&columns[0])?.precision, destination.addresses());
    let start_of = |column: &Array| {
        let view = View::of(column).filter(|view| view.precision == precision)?;
        let read = view.addresses();
        let fits = column.shape() == [destination.len()]
            && column.is_c_contiguous()
            && read.start.is_multiple_of(precision.bytes())
            && (read.end <= written.start || written.end <= read.start);
        fits.then_some(view.first)
    };
    let [x, y, z] = columns.each_ref().map(start_of);
    Some(Pair {
        source: Attribute::of_columns([x?, y?, z?], precision, destination.len()),
        destination,
    })
}
