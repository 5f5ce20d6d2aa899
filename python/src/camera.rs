//! A camera, and its calls on arrays.

use affinery::sensor::{CameraInfo, Depth};
use affinery::{Angle, Camera, DepthKind, Error, Finding};
use affinery_binding::NumberType::{self, F32, F64, U16};
use affinery_binding::{Job, Layout, MatrixSource, Pair, Work};
use numpy::{PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;

use crate::apply::{Call, Mover};
use crate::array_rows::points_in_rows;
use crate::findings::{Findings, listed, show};
use crate::job::{self, ThreadLimit, release_gil, run_here, threads};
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

    #[staticmethod]
    fn panorama(size: [usize; 2], elevation_degrees: [f64; 2]) -> PyResult<Self> {
        checked(Camera::panorama(size, elevation_degrees.map(Angle::degrees)))
    }

    /// `pairs` are the size, the binning, and the offset and the size of the region of interest.
    #[staticmethod]
    fn from_camera_info(
        pairs: [[usize; 2]; 4],
        model: &str,
        d: Vec<f64>,
        k: [f64; 9],
        p: [f64; 12],
        rectified: bool,
    ) -> PyResult<Self> {
        let mut info = CameraInfo::default();
        [[info.width, info.height], info.binning, info.roi_offset, info.roi_size] = pairs;
        (info.distortion_model, info.d, info.k, info.p) = (model, &d, k, p);
        checked(Camera::from_camera_info(&info, rectified))
    }

    fn with_fisheye(&self, coefficients: PyReadonlyArray1<f64>) -> PyResult<Self> {
        checked(self.0.with_fisheye(coefficients.as_slice()?))
    }

    fn with_distance_as_depth(&self) -> PyResult<Self> {
        checked(self.0.with_depth(DepthKind::Distance))
    }

    fn resized(&self, size: [usize; 2]) -> PyResult<Self> {
        checked(self.0.resized(size))
    }

    fn size(&self) -> (usize, usize) {
        self.0.size().into()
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

    /// From rows of points into the bytes of an image of their type, and perhaps into one of indices. Neither shares a byte with
    /// the points. Returns false if it declines.
    #[pyo3(signature = (source, depths, indices, limit, /))]
    fn depth_image<'py>(
        &self,
        source: &Array<'py>,
        mut depths: PyReadwriteArray1<'py, u8>,
        indices: Option<&Indices<'py>>,
        limit: ThreadLimit,
    ) -> PyResult<bool> {
        let Some((points, precision)) = points_in_rows(source) else { return Ok(false) };
        let (depths, [width, height]) = (depths.as_slice_mut()?, self.0.size());
        let mut draw = |indices: Option<&mut [u32]>, threads| {
            let work =
                Work::DepthImage(&points, depths, indices.map(|room| &mut room[..width * height]));
            // SAFETY: the call keeps the points alive, and only reads them.
            unsafe {
                run_here(Job { matrices: MatrixSource::Camera(&self.0), work, precision, threads })
            }
        };
        let len = points.len().max(width * height / 16);
        match indices {
            Some(room) => keep(room, len, limit, |room, threads| {
                draw(Some(room), threads).map(|_| width * height)
            }),
            None => {
                release_gil(source.py(), len, limit, |threads| draw(None, threads)).map_err(refusal)
            }
        }
        .map(|_| true)
    }

    /// From rows of u, v and depth into rows of points, which may be the same. Returns false if it declines.
    #[pyo3(signature = (source, out, limit, /))]
    fn unproject_pixels(
        &self,
        source: &Array<'_>,
        out: &Array<'_>,
        limit: ThreadLimit,
    ) -> PyResult<bool> {
        let (Some((source, _)), Some((destination, _))) =
            (points_in_rows(source), points_in_rows(out))
        else {
            return Ok(false);
        };
        if !(is_writable(out) && (source.is(&destination) || source.is_apart_from(&destination))) {
            return Ok(false);
        }
        let pair = Pair { source, destination };
        let (work, precision) = (Work::UnprojectPixels(&pair), pair.precision());
        let job = Job {
            matrices: MatrixSource::Camera(&self.0),
            work,
            precision,
            threads: threads(limit),
        };
        // SAFETY: the call keeps both arrays alive. `out` is writable, and is the source or shares no byte with it.
        unsafe { job::run(out.py(), source.len(), job) }.map(|_| true)
    }

    /// Whether `float32` can hold points at these depths.
    fn findings_for_f32(&self, depths: Vec<f64>) -> Findings {
        listed(self.findings_for(&depths, 1.0, F32))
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
