//! A camera, and its calls on arrays.

use affinery::sensor::Depth;
use affinery::{Camera, Error, Finding};
use affinery_binding::NumberType::{self, F32, F64, U16};
use affinery_binding::{Job, Layout, MatrixSource, Pair, Work};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::apply::{Call, Mover};
use crate::array_rows::points_in_rows;
use crate::findings::{Findings, listed, show};
use crate::job::{self, ThreadLimit, run_here, threads};
use crate::kept::{Indices, keep};
use crate::meaning::Meaning;
use crate::numbers::rows_of;
use crate::refusal;
use crate::transform::Core;
use crate::view::{Array, is_writable};

#[pyclass(frozen, module = "affinery._native")]
pub struct Calibration(Camera);

fn checked(camera: Result<Camera, Error>) -> PyResult<Calibration> {
    camera.map(Calibration).map_err(refusal)
}

#[pymethods]
impl Calibration {
    #[new]
    fn new(rows: [[f64; 3]; 3], size: [usize; 2]) -> PyResult<Self> {
        checked(Camera::new(rows, size))
    }

    #[staticmethod]
    fn from_projection(rows: [[f64; 4]; 3], size: [usize; 2]) -> PyResult<Self> {
        checked(Camera::from_projection(rows, size))
    }

    fn with_distortion(&self, coefficients: PyReadonlyArray1<f64>) -> PyResult<Self> {
        checked(self.0.with_distortion(coefficients.as_slice()?))
    }

    fn with_world_to_camera(&self, world_to_camera: &Core) -> PyResult<Self> {
        checked(self.0.with_world_to_camera(world_to_camera.0))
    }

    fn coverage(&self) -> f64 {
        self.0.coverage()
    }

    fn findings(&self) -> Findings {
        listed(self.0.findings())
    }

    /// Returns `out` or a new array, or None if it declines.
    #[pyo3(signature = (source, out, threads, /))]
    fn project<'py>(
        &self,
        source: &Bound<'py, PyAny>,
        out: Option<&Bound<'py, PyAny>>,
        threads: &Bound<'py, PyAny>,
    ) -> PyResult<Option<Bound<'py, PyAny>>> {
        Call::new(source, -1, None, out, threads)
            .map_or(Ok(None), |call| call.run(Meaning::Points, Mover::Camera(&self.0)))
    }

    /// From rows of points to the front of `pixels`, which is packed, as long and of the same type. Returns
    /// how many it has kept, or None if it declines.
    #[pyo3(signature = (source, pixels, indices, limit, /))]
    fn visible<'py>(
        &self,
        source: &Array<'py>,
        pixels: &Array<'py>,
        indices: &Indices<'py>,
        limit: ThreadLimit,
    ) -> PyResult<Option<usize>> {
        let (Some((points, precision)), Some((room, _))) =
            (points_in_rows(source), points_in_rows(pixels))
        else {
            return Ok(None);
        };
        if !((room.layout, room.format) == (Layout::Packed, points.format)
            && is_writable(pixels)
            && points.is_apart_from(&room))
        {
            return Ok(None);
        }
        keep(indices, points.len(), limit, |indices, threads| {
            let work = Work::Visible(&Pair { source: points, destination: room }, indices);
            // SAFETY: the call keeps both arrays alive. They have three floats of that type in each row and share
            // no byte, and the second is packed and writable.
            unsafe {
                run_here(Job { matrices: MatrixSource::Camera(&self.0), work, precision, threads })
            }
        })
        .map(Some)
    }

    /// From a column of depths into rows of points. Returns false if it declines.
    #[pyo3(signature = (depths, scale, out, limit, /))]
    fn unproject(
        &self,
        depths: &Array<'_>,
        scale: f64,
        out: &Array<'_>,
        limit: ThreadLimit,
    ) -> PyResult<bool> {
        let (depths, Some((points, precision))) = (rows_of(depths)?, points_in_rows(out)) else {
            return Ok(false);
        };
        let (read, written) = (depths.addresses(), points.addresses());
        if !(is_writable(out) && (read.end <= written.start || written.end <= read.start)) {
            return Ok(false);
        }
        let findings = match depths.number_type {
            U16 => {
                depths.as_slice::<u16>("depths").map(|it| self.findings_for(it, scale, precision))
            }
            F32 => {
                depths.as_slice::<f32>("depths").map(|it| self.findings_for(it, scale, precision))
            }
            F64 => {
                depths.as_slice::<f64>("depths").map(|it| self.findings_for(it, scale, precision))
            }
            _ => Ok(Vec::new()),
        };
        show(out.py(), findings.map_err(refusal)?)?;
        let work = Work::Unproject(depths, scale, &points);
        let job = Job {
            matrices: MatrixSource::Camera(&self.0),
            work,
            precision,
            threads: threads(limit),
        };
        // SAFETY: the call keeps `out` alive. It is writable, and shares no byte with the depths.
        unsafe { job::run(out.py(), points.len(), job) }.map(|_| true)
    }
}

impl Calibration {
    fn findings_for(
        &self,
        depths: &[impl Depth],
        scale: f64,
        precision: NumberType,
    ) -> Vec<Finding> {
        if precision == F32 {
            self.0.findings_for::<f32, _>(depths, scale)
        } else {
            self.0.findings_for::<f64, _>(depths, scale)
        }
    }
}
