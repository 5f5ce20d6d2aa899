//! A camera, and its calls on arrays.

use affinery::sensor::Depth;
use affinery::{Camera, Error};
use affinery_binding::calls::visible;
use affinery_binding::{Layout, Precision};
use numpy::PyReadonlyArray1;
use pyo3::prelude::*;

use crate::apply::Call;
use crate::findings::{Findings, listed, show};
use crate::kept::{Indices, keep};
use crate::refusal;
use crate::runs::runs_of;
use crate::threads::{Limit, share};
use crate::transform::Core;
use crate::view::{Array, is_writable};

#[pyclass(frozen, module = "affinery._native")]
pub struct Calibration(Camera);

fn checked(camera: Result<Camera, Error>) -> PyResult<Calibration> {
    camera.map(Calibration).map_err(refusal)
}

/// A depth image, row by row.
#[derive(FromPyObject)]
enum DepthArray<'py> {
    Whole(PyReadonlyArray1<'py, u16>),
    Single(PyReadonlyArray1<'py, f32>),
    Double(PyReadonlyArray1<'py, f64>),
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
    ) -> PyResult<Option<Array<'py>>> {
        match Call::new(source, -1, None, out, threads) {
            Some(call) if call.components() == 3 => {
                let batch = self.0.project();
                call.run(&|_| batch)
            }
            _ => Ok(None),
        }
    }

    /// From rows of points to the front of `pixels`, which is packed, as long and of the same type. Returns
    /// the indices, or None if it declines.
    #[pyo3(signature = (source, pixels, threads, /))]
    fn visible<'py>(
        &self,
        source: &Array<'py>,
        pixels: &Array<'py>,
        threads: Limit,
    ) -> PyResult<Option<Indices<'py>>> {
        let Some([(from, points), (to, room)]) = runs_of([source, pixels], 3) else {
            return Ok(None);
        };
        if !(room.layout == Layout::Packed && is_writable(pixels) && from.is_apart_from(&to)) {
            return Ok(None);
        }
        let visible =
            if from.precision == Precision::Single { visible::<f32> } else { visible::<f64> };
        let bytes = points.len().saturating_mul(6 * from.precision.bytes());
        // SAFETY: the call keeps both arrays alive. They have three floats of that type in each row and share
        // no byte, and the second is packed and writable.
        let find = |threads, indices: &mut _| unsafe {
            visible(self.0.visible().threads(threads), points, room, indices)
        };
        keep(source.py(), points.len(), bytes, threads, &find).map(Some)
    }

    /// Into packed rows of points. Returns false if it declines.
    #[pyo3(signature = (depths, scale, out, threads, /))]
    fn unproject(
        &self,
        depths: DepthArray,
        scale: f64,
        out: &Array<'_>,
        threads: Limit,
    ) -> PyResult<bool> {
        match depths {
            DepthArray::Whole(depths) => lift(&self.0, depths.as_slice()?, scale, out, threads),
            DepthArray::Single(depths) => lift(&self.0, depths.as_slice()?, scale, out, threads),
            DepthArray::Double(depths) => lift(&self.0, depths.as_slice()?, scale, out, threads),
        }
    }
}

fn lift<D: Depth>(
    camera: &Camera,
    depths: &[D],
    scale: f64,
    out: &Array,
    limit: Limit,
) -> PyResult<bool> {
    let Some([(view, run)]) = runs_of([out], 3) else { return Ok(false) };
    let (read, written) = (depths.as_ptr_range(), view.addresses());
    let are_apart = read.end.addr() <= written.start || written.end <= read.start.addr();
    if !(run.layout == Layout::Packed && is_writable(out) && are_apart) {
        return Ok(false);
    }
    let is_single = run.precision == Precision::Single;
    let findings =
        if is_single { Camera::findings_for::<f32, D> } else { Camera::findings_for::<f64, D> };
    show(out.py(), findings(camera, depths, scale))?;
    // SAFETY: the call keeps `out` alive. It is packed and writable, and shares no byte with the depths.
    let work = |threads| unsafe {
        if is_single {
            camera.unproject::<f32>(scale)?.threads(threads).apply(depths, run.packed_mut())
        } else {
            camera.unproject::<f64>(scale)?.threads(threads).apply(depths, run.packed_mut())
        }
    };
    share(out.py(), written.len(), limit, &work).map(|()| true).map_err(refusal)
}
