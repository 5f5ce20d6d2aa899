//! Many matrices, in each precision that they are used in.

use std::array::from_fn;
use std::sync::OnceLock;

use affinery::{Convention, Error, Float, Palette, Transform};
use affinery_binding::{collected, vec_with_room};
use numpy::{Element, PyArray1, PyReadonlyArray1, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::exceptions::PyIndexError;
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::refusal;
use crate::transform::Core;
use crate::view::plain_array;

#[pyclass(frozen, module = "affinery._native")]
pub struct Matrices {
    /// The axes that count the matrices, in C order.
    pub shape: Vec<usize>,
    /// Whether they came in `f32`. The table of that precision is made at once, and the others from it.
    pub is_single: bool,
    single: Tables<f32>,
    double: Tables<f64>,
}

#[derive(Default)]
pub struct Tables<T> {
    exact: OnceLock<Palette<T>>,
    /// Made from converted entries alone, which is much faster. Its normal matrices and dual quaternions would have other bits.
    for_points: OnceLock<Palette<T>>,
}

/// A float of NumPy's and of the library's.
pub trait Number: Float + Element {
    fn tables(matrices: &Matrices) -> &Tables<Self>;
}

impl Number for f32 {
    fn tables(matrices: &Matrices) -> &Tables<Self> {
        &matrices.single
    }
}

impl Number for f64 {
    fn tables(matrices: &Matrices) -> &Tables<Self> {
        &matrices.double
    }
}

impl Matrices {
    pub fn new<T: Number>(palette: Result<Palette<T>, Error>, shape: &[usize]) -> PyResult<Self> {
        let (single, double) = Default::default();
        let is_single = size_of::<T>() == size_of::<f32>();
        let (palette, matrices) =
            (palette.map_err(refusal)?, Self { shape: shape.into(), is_single, single, double });
        T::tables(&matrices).exact.get_or_init(|| palette);
        Ok(matrices)
    }

    fn of_array<T: Number>(
        array: &PyReadonlyArrayDyn<T>,
        convention: Convention,
    ) -> PyResult<Option<Self>> {
        let (Ok(entries), Some((shape @ [_, ..], sides)), true) =
            (array.as_slice(), array.shape().split_last_chunk(), array.is_c_contiguous())
        else {
            return Ok(None);
        };
        let palette = match (sides, convention) {
            ([4, 4], _) => padded::<T, 4, 4>(entries, convention),
            ([3, 3], _) => padded::<T, 3, 3>(entries, convention),
            ([3, 4], Convention::ColumnVector) => padded::<T, 3, 4>(entries, convention),
            ([4, 3], Convention::RowVector) => padded::<T, 4, 3>(entries, convention),
            _ => return Ok(None),
        };
        Self::new(palette, shape).map(Some)
    }

    #[inline]
    pub fn get(&self, index: usize) -> Option<Transform> {
        if self.is_single {
            self.single.exact.get()?.get(index)
        } else {
            self.double.exact.get()?.get(index)
        }
    }

    /// It may have to be made. That must be done while the GIL keeps a `fork` away.
    pub fn table<T: Number>(&self, needs_exact: bool) -> Result<&Palette<T>, Error> {
        let Tables { exact, for_points } = T::tables(self);
        let all =
            (0..self.len()).map(|index| self.get(index).expect("the shape counts the matrices"));
        let is_exact = needs_exact || exact.get().is_some();
        let table = if is_exact { exact } else { for_points };
        if let Some(palette) = table.get() {
            return Ok(palette);
        }
        let palette = if is_exact {
            Palette::new(&collected(all)?)?
        } else {
            Palette::from_rows(all.map(rows_of), Convention::ColumnVector)?
        };
        Ok(table.get_or_init(|| palette))
    }

    pub fn len(&self) -> usize {
        self.shape.iter().product()
    }

    fn transform(&self, index: usize) -> PyResult<Transform> {
        self.get(index).ok_or_else(|| PyIndexError::new_err(format!("there is no matrix {index}")))
    }

    fn entries<'py, T: Number>(
        &self,
        py: Python<'py>,
        indices: &[usize],
    ) -> PyResult<Bound<'py, PyAny>> {
        let mut matrices = vec_with_room(indices.len()).map_err(refusal)?;
        for &index in indices {
            matrices.push(rows_of::<T>(self.transform(index)?));
        }
        Ok(PyArray1::from_vec(py, matrices.into_flattened().into_flattened()).into_any())
    }
}

#[pymethods]
impl Matrices {
    #[staticmethod]
    fn from_cores(cores: &Bound<'_, PyList>) -> PyResult<Self> {
        let mut transforms = vec_with_room(cores.len()).map_err(refusal)?;
        for core in cores {
            transforms.push(core.cast::<Core>()?.get().0);
        }
        Self::new(Palette::<f64>::new(&transforms), &[transforms.len()])
    }

    /// Takes aligned floats in C order, with the sides of a matrix as their last two axes. Returns None if it declines.
    #[staticmethod]
    fn from_array(array: &Bound<'_, PyAny>, by_rows: bool) -> PyResult<Option<Self>> {
        let convention = if by_rows { Convention::RowVector } else { Convention::ColumnVector };
        let Some(array) = plain_array(array) else { return Ok(None) };
        if let Ok(array) = array.extract::<PyReadonlyArrayDyn<f64>>() {
            Self::of_array(&array, convention)
        } else {
            array.extract().map_or(Ok(None), |array| Self::of_array::<f32>(&array, convention))
        }
    }

    /// Takes the numbers of both in C order, and `shape` counts as many poses.
    #[staticmethod]
    fn from_poses(
        rotations: PyReadonlyArray1<f64>,
        translations: PyReadonlyArray1<f64>,
        shape: Vec<usize>,
    ) -> PyResult<Self> {
        let rotations = rotations.as_slice()?.as_chunks().0.as_chunks().0;
        Self::new(Palette::from_poses(rotations, translations.as_slice()?.as_chunks().0), &shape)
    }

    /// `shape` counts the matrices of the result.
    fn then(&self, next: &Self, shape: Vec<usize>) -> PyResult<Self> {
        Self::new(self.table::<f64>(true).and_then(|first| first.then(next.table(true)?)), &shape)
    }

    fn inverse(&self) -> PyResult<Self> {
        Self::new(self.table::<f64>(true).and_then(Palette::inverse), &self.shape)
    }

    fn core(&self, index: usize) -> PyResult<Core> {
        self.transform(index).map(Core)
    }

    /// The entries of these matrices, row by row, in the precision that they came in.
    fn take<'py>(&self, indices: PyReadonlyArray1<'py, usize>) -> PyResult<Bound<'py, PyAny>> {
        let entries = if self.is_single { Self::entries::<f32> } else { Self::entries::<f64> };
        entries(self, indices.py(), indices.as_slice()?)
    }
}

#[inline(always)]
fn rows_of<T: Number>(transform: Transform) -> [[T; 4]; 4] {
    let rows = transform.to_rows(Convention::ColumnVector);
    from_fn(|row| from_fn(|column| T::nearest(rows[row][column])))
}

/// Matrices of `ROWS` and `COLUMNS`, each filled up from the identity.
fn padded<T: Number, const ROWS: usize, const COLUMNS: usize>(
    entries: &[T],
    convention: Convention,
) -> Result<Palette<T>, Error> {
    let whole = |matrix: &[[T; COLUMNS]; ROWS]| {
        let entry = |row: usize, column: usize| {
            let given = matrix.get(row).and_then(|row| row.get(column).copied());
            given.unwrap_or(T::nearest(f64::from(row == column)))
        };
        let row = |at| [entry(at, 0), entry(at, 1), entry(at, 2), entry(at, 3)];
        [row(0), row(1), row(2), row(3)]
    };
    Palette::from_rows(entries.as_chunks().0.as_chunks().0.iter().map(whole), convention)
}
