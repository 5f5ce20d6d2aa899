//! A trajectory, and the clock of the stamps that it is sampled at.

use affinery::{Error, Trajectory, Transform};
use affinery_binding::{Time, collected, poses_at, trajectory};
use numpy::PyReadonlyArray2;
use pyo3::prelude::*;
use pyo3::types::PyFloat;

use crate::findings::{Findings, listed};
use crate::numbers::rows_of;
use crate::palette::Matrices;
use crate::refusal;
use crate::transform::Core;
use crate::view::Array;

#[pyclass(frozen, module = "affinery._native")]
pub struct Poses(Trajectory);

fn checked(path: Result<Trajectory, Error>) -> PyResult<Poses> {
    path.map(Poses).map_err(refusal)
}

#[pymethods]
impl Poses {
    /// `times` is a column in C order. Each row of `entries` is a pose in the order of `Core.from_cols_array`.
    #[new]
    fn new(times: &Array<'_>, entries: PyReadonlyArray2<f64>) -> PyResult<Self> {
        let times = rows_of(times)?;
        let poses = entries.as_slice()?.as_chunks().0.iter().map(Transform::from_cols_array);
        checked(collected(poses).and_then(|poses| trajectory(times, &poses)))
    }

    fn findings(&self) -> Findings {
        listed(self.0.findings())
    }

    fn findings_for(&self, time: f32) -> Findings {
        listed(self.0.findings_for(time))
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

    fn at(&self, time: &Bound<'_, PyAny>) -> PyResult<Core> {
        let pose = match time_of(time)? {
            Time::Float(time) => self.0.at(time),
            Time::Integer(time) => self.0.at_integer(time),
        };
        pose.map(Core).map_err(refusal)
    }

    /// `times` is a column in C order, and `shape` counts as many.
    fn at_times(&self, times: &Array<'_>, shape: Vec<usize>) -> PyResult<Matrices> {
        Matrices::new(poses_at::<f64>(&self.0, rows_of(times)?), &shape)
    }

    fn sampler(
        &self,
        unit: f64,
        origin: &Bound<'_, PyAny>,
        extrapolate: bool,
        nan_outside: bool,
    ) -> PyResult<Sampler> {
        Ok(Sampler {
            path: self.0.clone(),
            unit,
            origin: time_of(origin)?,
            extrapolate,
            nan_outside,
        })
    }
}

fn time_of(number: &Bound<'_, PyAny>) -> PyResult<Time> {
    if number.is_instance_of::<PyFloat>() {
        number.extract().map(Time::Float)
    } else {
        number.extract().map(Time::Integer)
    }
}

#[pyclass(frozen, module = "affinery._native")]
pub struct Sampler {
    path: Trajectory,
    unit: f64,
    origin: Time,
    extrapolate: bool,
    nan_outside: bool,
}

impl Sampler {
    pub fn open(&self) -> affinery_binding::Sampler<'_> {
        let Self { ref path, unit, origin, extrapolate, nan_outside } = *self;
        affinery_binding::Sampler { path, unit, origin, extrapolate, nan_outside }
    }
}
