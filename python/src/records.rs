//! Whole vertices, in arrays that have every byte of their records.

use affinery_binding::NumberType::{self, F32, F64};
use affinery_binding::{Job, MatrixSource, RecordBuffers, RecordLayout, Work};
use numpy::{PyArrayDescrMethods, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::findings::show_precision;
use crate::job::{self, ThreadLimit, threads};
use crate::matrices::AnyMatrices;
use crate::view::{Array, first_byte, is_writable};

/// Whether the floats are `f64`; the bytes of a record; the offsets of position, normal and tangent.
pub type Description = (bool, usize, usize, Option<usize>, Option<usize>);

/// From one array of records to another, or to itself. Returns false if it declines.
#[pyfunction]
#[pyo3(signature = (matrices, description, source, out, limit, /))]
pub fn move_records(
    matrices: &Bound<'_, PyAny>,
    description: Description,
    source: &Array<'_>,
    out: &Array<'_>,
    limit: ThreadLimit,
) -> PyResult<bool> {
    let matrices = AnyMatrices::of(matrices)?;
    let records = Records::new(description, source, out)
        .filter(|it| matrices.is_outside(it.buffers.written()));
    let Some(records @ Records { layout, buffers, precision }) = records else { return Ok(false) };
    matrices.with_source(precision, layout.normal.or(layout.tangent).is_some(), |matrices| {
        records.show_precision(out.py(), matrices)?;
        let job = Job {
            matrices,
            work: Work::MoveRecords(layout, buffers),
            precision,
            threads: threads(limit),
        };
        // SAFETY: the call keeps both arrays alive, and `Records` has checked them.
        unsafe { job::run(out.py(), records.len(), job) }.map(|_| true)
    })
}

/// Two arrays of as many whole records, of which the second is writable. They are the same, or share no byte.
#[derive(Clone, Copy)]
pub struct Records {
    pub layout: RecordLayout,
    pub buffers: RecordBuffers,
    pub precision: NumberType,
}

impl Records {
    /// The arrays must outlive the result.
    pub fn new(
        (is_double, stride, position, normal, tangent): Description,
        source: &Array,
        out: &Array,
    ) -> Option<Self> {
        let are_bytes = |array: &Array| !array.dtype().has_object() && array.is_c_contiguous();
        let size = |array: &Array| array.len() * array.dtype().itemsize();
        let (fit, len) = (are_bytes(source) && are_bytes(out) && is_writable(out), size(out));
        let are_whole = size(source) == len && len.is_multiple_of(stride) && len > 0;
        let buffers = RecordBuffers::new(first_byte(source), len, first_byte(out), len)
            .filter(|_| fit && are_whole)?;
        let layout = RecordLayout { stride, position, normal, tangent };
        Some(Self { layout, buffers, precision: if is_double { F64 } else { F32 } })
    }

    pub fn len(&self) -> usize {
        self.buffers.len / self.layout.stride
    }

    /// Warns if their floats cannot hold their positions once they have moved.
    pub fn show_precision(&self, py: Python<'_>, matrices: MatrixSource) -> PyResult<()> {
        let positions =
            self.buffers.positions_of_f32(self.layout).filter(|_| self.precision == F32);
        // SAFETY: the arrays are alive, and the call has not begun to write.
        positions.map_or(Ok(()), |positions| unsafe { show_precision(py, matrices, &positions) })
    }
}
