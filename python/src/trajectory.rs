//! A trajectory, and the clock of the stamps that it is sampled at.

use affinery::palette::Choice;
use affinery::sensor::{Sample, Stamp};
use affinery::{Error, Float, Stamps, Trajectory, Transform};
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::refusal;
use crate::transform::Core;
use crate::ways::NumberRows;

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
    pub fn sample<'a, T: Float>(
        &'a self,
        stamps: NumberRows<'a>,
    ) -> Result<Choice<Sample<'a, T>>, Error> {
        match stamps.kind {
            (b'f', 4) => self.sample_as::<T, f32>(stamps),
            (b'f', _) => self.sample_as::<T, f64>(stamps),
            (b'u', 2) => self.sample_as::<T, u16>(stamps),
            (b'u', 4) => self.sample_as::<T, u32>(stamps),
            (b'u', _) => self.sample_as::<T, u64>(stamps),
            (_, 4) => self.sample_as::<T, i32>(stamps),
            _ => self.sample_as::<T, i64>(stamps),
        }
    }

    fn sample_as<'a, T: Float, S: Stamp>(
        &'a self,
        NumberRows { bytes, rows, .. }: NumberRows<'a>,
    ) -> Result<Choice<Sample<'a, T>>, Error> {
        let stamps = Stamps::<S>::strided(bytes, 0, size_of::<S>(), rows)?;
        self.path.sample(stamps.unit(self.unit).origin(self.origin).extrapolate(self.extrapolate))
    }
}
