//! Many matrices, in each precision that they are used in.

use std::sync::OnceLock;

use affinery::{Error, Palette, Transform};
use numpy::PyReadonlyArray2;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::refusal;
use crate::transform::Core;

#[pyclass(frozen, module = "affinery._native")]
pub struct Matrices {
    transforms: Vec<Transform>,
    pub double: Palette<f64>,
    single: OnceLock<Result<Palette<f32>, Error>>,
}

impl Matrices {
    fn new(transforms: Vec<Transform>) -> PyResult<Self> {
        let double = Palette::new(&transforms).map_err(refusal)?;
        Ok(Self { transforms, double, single: OnceLock::new() })
    }

    pub fn single(&self) -> Result<&Palette<f32>, Error> {
        self.single.get_or_init(|| Palette::new(&self.transforms)).as_ref().map_err(Error::clone)
    }
}

#[pymethods]
impl Matrices {
    #[staticmethod]
    fn from_cores(cores: Vec<PyRef<Core>>) -> PyResult<Self> {
        Self::new(cores.iter().map(|core| core.0).collect())
    }

    #[staticmethod]
    fn from_cols_arrays(entries: PyReadonlyArray2<f64>, single: bool) -> PyResult<Self> {
        Self::new(transforms_of(&entries, single)?)
    }
}

/// Each row is the arguments of `Core.from_cols_array`.
pub fn transforms_of(entries: &PyReadonlyArray2<f64>, single: bool) -> PyResult<Vec<Transform>> {
    let (matrices, []) = entries.as_slice()?.as_chunks() else {
        return Err(PyValueError::new_err("each matrix must have 16 entries"));
    };
    Ok(matrices.iter().map(|&matrix| Core::from_cols_array(matrix, single).0).collect())
}
