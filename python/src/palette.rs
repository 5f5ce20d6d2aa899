//! Many matrices, and the way in which each vertex gets its own.

use std::ops::Range;
use std::slice::from_raw_parts;
use std::sync::OnceLock;

use affinery::palette::{Choice, Joint, Select, Skin, Weight};
use affinery::{Error, Float, Palette, PerVertex, Transform};
use numpy::{PyArrayDescrMethods, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;

use crate::refusal;
use crate::transform::Core;
use crate::view::{Array, first_byte};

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

    /// Each row is the arguments of `Core.from_cols_array`.
    #[staticmethod]
    fn from_cols_arrays(entries: PyReadonlyArray2<f64>, single: bool) -> PyResult<Self> {
        let (matrices, []) = entries.as_slice()?.as_chunks() else {
            return Err(PyValueError::new_err("each matrix must have 16 entries"));
        };
        Self::new(matrices.iter().map(|&matrix| Core::from_cols_array(matrix, single).0).collect())
    }

    /// Raises unless the way suits these matrices.
    fn check(&self, way: Given) -> PyResult<()> {
        let palette = &self.double;
        match way.open()? {
            OpenWay::Skin(joints, weights) => skin(palette, joints, weights).map(drop),
            OpenWay::Select(indices) => select(palette, indices).map(drop),
            OpenWay::Runs(lengths) => palette.runs(lengths).map(drop),
            OpenWay::Instances => Ok(()),
        }
        .map_err(refusal)
    }
}

/// Joints and weights; indices; lengths; or none of those, for instances.
#[derive(FromPyObject)]
pub struct Given<'py>(Option<Array<'py>>, Option<Array<'py>>, Option<Array<'py>>);

#[derive(Clone, Copy)]
pub enum OpenWay<'a> {
    Skin(NumberRows<'a>, NumberRows<'a>),
    Select(NumberRows<'a>),
    Runs(&'a [usize]),
    Instances,
}

impl Given<'_> {
    /// Whether none of its numbers lies at these addresses.
    pub fn is_outside(&self, addresses: Range<usize>) -> bool {
        [&self.0, &self.1, &self.2].into_iter().flatten().all(|array| {
            let (first, len) = (first_byte(array).addr(), array.len() * array.dtype().itemsize());
            first + len <= addresses.start || addresses.end <= first
        })
    }

    pub fn open(&self) -> PyResult<OpenWay<'_>> {
        let way = match self {
            Self(Some(joints), Some(weights), None) => NumberRows::of(joints, &JOINTS)
                .zip(NumberRows::of(weights, &WEIGHTS))
                .map(|(joints, weights)| OpenWay::Skin(joints, weights)),
            Self(Some(indices), None, None) => {
                NumberRows::of(indices, &JOINTS).map(OpenWay::Select)
            }
            Self(None, None, Some(lengths)) => {
                NumberRows::of(lengths, &[(b'u', size_of::<usize>())])
                    .and_then(|lengths| lengths.as_sizes())
                    .map(OpenWay::Runs)
            }
            Self(None, None, None) => Some(OpenWay::Instances),
            _ => None,
        };
        way.ok_or_else(|| {
            PyTypeError::new_err("the joints, weights or indices have changed their form")
        })
    }
}

/// NumPy's letter for a kind of number, and its bytes.
type NumpyType = (u8, usize);

const JOINTS: [NumpyType; 3] = [(b'u', 1), (b'u', 2), (b'u', 4)];
const WEIGHTS: [NumpyType; 4] = [(b'u', 1), (b'u', 2), (b'f', 4), (b'f', 8)];

/// Rows of numbers in C order.
#[derive(Clone, Copy)]
pub struct NumberRows<'a> {
    bytes: &'a [u8],
    kind: NumpyType,
    rows: usize,
    width: usize,
}

impl<'a> NumberRows<'a> {
    fn of(array: &'a Array, kinds: &[NumpyType]) -> Option<Self> {
        let (number, &[rows, width]) = (array.dtype(), array.shape()) else { return None };
        let kind = (number.kind(), number.itemsize());
        let fits = kinds.contains(&kind) && number.is_native_byteorder() != Some(false);
        (fits && array.is_c_contiguous()).then(|| {
            // SAFETY: these are the array's bytes, and the borrow keeps it alive. The library keeps
            // each index within its table as it uses it, whatever it was when it was checked.
            let bytes = unsafe { from_raw_parts(first_byte(array), rows * width * kind.1) };
            Self { bytes, kind, rows, width }
        })
    }

    fn as_sizes(self) -> Option<&'a [usize]> {
        // SAFETY: any bytes are a `usize`.
        let ([], sizes, []) = (unsafe { self.bytes.align_to() }) else { return None };
        Some(sizes)
    }

    fn joints<J: Joint>(self) -> Result<PerVertex<'a, J>, Error> {
        PerVertex::new(self.bytes, 0, self.width * self.kind.1, self.rows, self.width)
    }

    fn weights<W: Weight>(self) -> Result<PerVertex<'a, W>, Error> {
        PerVertex::new(self.bytes, 0, self.width * self.kind.1, self.rows, self.width)
    }
}

pub fn select<'a, T: Float>(
    palette: &'a Palette<T>,
    indices: NumberRows<'a>,
) -> Result<Choice<Select<'a, T>>, Error> {
    match indices.kind {
        (_, 1) => palette.select(indices.joints::<u8>()?),
        (_, 2) => palette.select(indices.joints::<u16>()?),
        _ => palette.select(indices.joints::<u32>()?),
    }
}

pub fn skin<'a, T: Float>(
    palette: &'a Palette<T>,
    joints: NumberRows<'a>,
    weights: NumberRows<'a>,
) -> Result<Choice<Skin<'a, T>>, Error> {
    match joints.kind {
        (_, 1) => weighted(palette, joints.joints::<u8>()?, weights),
        (_, 2) => weighted(palette, joints.joints::<u16>()?, weights),
        _ => weighted(palette, joints.joints::<u32>()?, weights),
    }
}

fn weighted<'a, T: Float, J: Joint>(
    palette: &'a Palette<T>,
    joints: PerVertex<'a, J>,
    weights: NumberRows<'a>,
) -> Result<Choice<Skin<'a, T>>, Error> {
    match weights.kind {
        (_, 1) => palette.skin(joints, weights.weights::<u8>()?),
        (_, 2) => palette.skin(joints, weights.weights::<u16>()?),
        (_, 4) => palette.skin(joints, weights.weights::<f32>()?),
        _ => palette.skin(joints, weights.weights::<f64>()?),
    }
}
