//! A trajectory, and the clock of the stamps that it is sampled at.

use affinery::{Error, Trajectory, Transform};
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::refusal;
use crate::transform::Core;

#[pyclass(frozen, module = "affinery._native")]
pub struct Poses(Trajectory);

fn checked(path: Result<Trajectory, Error>) -> PyResult<Poses> {
    path.map(Poses).map_err(refusal)
}

#[pymethods]
impl Poses {
    /// Each row of `entries` is a pose in the order of `Core.from_cols_array`.
    #[new]
    fn new(times: PyReadonlyArray1<f64>, entries: PyReadonlyArray2<f64>) -> PyResult<Self> {
        let poses = entries.as_slice()?.as_chunks().0.iter().map(Transform::from_cols_array);
        checked(Trajectory::new(times.as_slice()?, &Vec::from_iter(poses)))
    }

    #[staticmethod]
    fn from_velocity(linear: [f64; 3], angular: [f64; 3]) -> PyResult<Self> {
        checked(Trajectory::from_velocity(linear, angular))
    }

    fn then(&self, after: &Core) -> PyResult<Self> {
        checked(self.0.then(after.0))
    }

    fn mounted(&self, sensor_to_body: &Core) -> PyResult<Self> {
        checked(self.0.mounted(sensor_to_body.0))
    }

    fn at(&self, time: f64) -> PyResult<Core> {
        self.0.at(time).map(Core).map_err(refusal)
    }

    fn sampler(&self, unit: f64, origin: f64, extrapolate: bool) -> Sampler {
        Sampler { path: self.0.clone(), unit, origin, extrapolate }
    }
}

#[pyclass(frozen, module = "affinery._native")]
pub struct Sampler {
    path: Trajectory,
    unit: f64,
    origin: f64,
    extrapolate: bool,
}

impl Sampler {
    pub fn open(&self) -> affinery_binding::Sampler<'_> {
        let Self { ref path, unit, origin, extrapolate } = *self;
        affinery_binding::Sampler { path, unit, origin, extrapolate }
    }
}
