//! Vertices whose x, y and z are in three arrays, as the library's planes.

use std::slice::from_raw_parts;

use affinery::meaning::Maps;
use affinery::{Batch, Finding, Float, Transform};
use affinery_binding::Precision::{self, Double, Single};
use affinery_binding::VertexRun;
use affinery_binding::calls::into;
use bytemuck::cast_slice;
use numpy::PyUntypedArrayMethods;
use pyo3::Python;

use crate::runs::run_of_rows;
use crate::threads::{Limit, share};
use crate::view::{Array, View, is_writable, precision_of};

/// Three aligned runs of floats, and a writable destination that is as long and shares no byte with them.
pub struct Columns<'a> {
    sources: [&'a [u8]; 3],
    precision: Precision,
    to: VertexRun,
}

impl<'a> Columns<'a> {
    /// Takes arrays of one axis, and an `out` of shape (3, N).
    pub fn new(columns: &'a [Array; 3], out: &'a Array) -> Option<Self> {
        let target =
            View::along(out, 0).filter(|view| view.components.len == 3 && is_writable(out))?;
        let (to, written) = (run_of_rows(&target)?, target.addresses());
        let precision = precision_of(&columns[0].dtype())?;
        let bytes_of = |column: &'a Array| {
            let view = View::of(column).filter(|view| view.precision == precision)?;
            let read = view.addresses();
            let fits = column.shape() == [to.len()]
                && column.is_c_contiguous()
                && read.start.is_multiple_of(precision.bytes())
                && (read.end <= written.start || written.end <= read.start);
            // SAFETY: these are the array's bytes, and the borrow keeps it alive. About other threads, see `apply`.
            fits.then(|| unsafe { from_raw_parts(view.first.cast_const(), read.len()) })
        };
        let [x, y, z] = columns.each_ref().map(bytes_of);
        Some(Self { sources: [x?, y?, z?], precision, to })
    }

    pub fn run<M: Maps<3, 3>>(&self, py: Python<'_>, batch: &Batch<M>, threads: Limit) {
        share(py, 3 * self.sources[0].len(), threads, &|threads| {
            let batch = &batch.threads(threads);
            match (self.precision, self.to.precision) {
                (Single, Single) => self.run_as::<M, f32, f32>(batch),
                (Single, Double) => self.run_as::<M, f32, f64>(batch),
                (Double, Single) => self.run_as::<M, f64, f32>(batch),
                (Double, Double) => self.run_as::<M, f64, f64>(batch),
            }
        });
    }

    /// Whether the destination's precision can hold these points once they have moved.
    pub fn precision_findings(&self, transform: Transform) -> Vec<Finding> {
        match (self.precision, self.to.precision) {
            (_, Double) => Vec::new(),
            (Single, _) => transform.findings_for_f32(self.sources.map(cast_slice::<u8, f32>)),
            (Double, _) => transform.findings_for_f32(self.sources.map(cast_slice::<u8, f64>)),
        }
    }

    fn run_as<M: Maps<3, 3>, T: Float, U: Float>(&self, batch: &Batch<M>) {
        assert_eq!(
            [size_of::<T>(), size_of::<U>()],
            [self.precision, self.to.precision].map(Precision::bytes)
        );
        // SAFETY: any bytes are floats, and these are aligned. `new` has checked the destination.
        unsafe {
            into::<M, T, U, 3, 3>(batch, self.sources.map(|bytes| bytes.align_to::<T>().1), self.to)
        }
    }
}
