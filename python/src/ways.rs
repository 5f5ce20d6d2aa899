//! The way in which each vertex gets its matrix, from a palette or from a trajectory.

use std::borrow::Cow;
use std::ops::Range;
use std::slice::from_raw_parts;

use affinery::palette::{Choice, Joint, Select, Skin, Weight};
use affinery::{Error, Float, Palette, PerVertex};
use numpy::{PyArrayDescrMethods, PyUntypedArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::palette::{Matrices, Number};
use crate::refusal;
use crate::trajectory::Sampler;
use crate::view::{Array, first_byte};

/// Raises for an index beyond the palette, a time outside the trajectory, or counts that do not match.
#[pyfunction]
#[pyo3(signature = (way, /))]
pub fn check_way(way: Given) -> PyResult<()> {
    match way.open()? {
        OpenWay::Sample(sampler, stamps) => sampler.sample::<f64>(stamps).map(drop),
        OpenWay::Palette(matrices, way) if matrices.is_single => way.check::<f32>(matrices),
        OpenWay::Palette(matrices, way) => way.check::<f64>(matrices),
    }
    .map_err(refusal)
}

/// `Matrices` with joints and weights; with weights alone; with indices; with lengths; or with none of those, for instances. Or a
/// `Sampler` with stamps.
#[derive(FromPyObject)]
pub struct Given<'py>(
    Bound<'py, PyAny>,
    Option<Array<'py>>,
    Option<Array<'py>>,
    Option<Array<'py>>,
);

#[derive(Clone, Copy)]
pub enum OpenWay<'a> {
    Palette(&'a Matrices, PaletteWay<'a>),
    Sample(&'a Sampler, NumberRows<'a>),
}

#[derive(Clone, Copy)]
pub enum PaletteWay<'a> {
    Skin(NumberRows<'a>, NumberRows<'a>),
    DenseSkin(NumberRows<'a>),
    Select(NumberRows<'a>),
    Runs(&'a [usize]),
    Instances,
}

impl PaletteWay<'_> {
    fn check<T: Number>(self, matrices: &Matrices) -> Result<(), Error> {
        let palette = matrices.table::<T>(false)?;
        match self {
            Self::Skin(joints, weights) => skin(palette, joints, weights).map(drop),
            Self::Select(indices) => select(palette, indices).map(drop),
            Self::Runs(lengths) => palette.runs(lengths).map(drop),
            Self::DenseSkin(_) | Self::Instances => Ok(()),
        }
    }
}

impl Given<'_> {
    /// Whether none of its numbers lies at these addresses.
    pub fn is_outside(&self, addresses: Range<usize>) -> bool {
        [&self.1, &self.2, &self.3].into_iter().flatten().all(|array| {
            let (first, len) = (first_byte(array).addr(), array.len() * array.dtype().itemsize());
            first + len <= addresses.start || addresses.end <= first
        })
    }

    pub fn open(&self) -> PyResult<OpenWay<'_>> {
        let way = if let Ok(matrices) = self.0.cast::<Matrices>() {
            self.in_palette().map(|way| OpenWay::Palette(matrices.get(), way))
        } else {
            let sampler = self.0.cast::<Sampler>()?.get();
            let stamps = self.1.as_ref().and_then(|stamps| NumberRows::of(stamps, &STAMPS));
            stamps.map(|stamps| OpenWay::Sample(sampler, stamps))
        };
        way.ok_or_else(|| {
            PyTypeError::new_err("the joints, weights, indices or stamps have changed their form")
        })
    }

    fn in_palette(&self) -> Option<PaletteWay<'_>> {
        Some(match self {
            Self(_, Some(joints), Some(weights), None) => PaletteWay::Skin(
                NumberRows::of(joints, &JOINTS)?,
                NumberRows::of(weights, &WEIGHTS)?,
            ),
            Self(_, None, Some(weights), None) => {
                PaletteWay::DenseSkin(NumberRows::of(weights, &WEIGHTS[2..])?)
            }
            Self(_, Some(indices), None, None) => {
                PaletteWay::Select(NumberRows::of(indices, &JOINTS)?)
            }
            Self(_, None, None, Some(lengths)) => PaletteWay::Runs(
                NumberRows::of(lengths, &[(b'u', size_of::<usize>())])?.as_sizes()?,
            ),
            Self(_, None, None, None) => PaletteWay::Instances,
            _ => return None,
        })
    }
}

/// NumPy's letter for a kind of number, and its bytes.
type NumpyType = (u8, usize);

const JOINTS: [NumpyType; 3] = [(b'u', 1), (b'u', 2), (b'u', 4)];
const WEIGHTS: [NumpyType; 4] = [(b'u', 1), (b'u', 2), (b'f', 4), (b'f', 8)];
const STAMPS: [NumpyType; 7] =
    [(b'f', 4), (b'f', 8), (b'u', 2), (b'u', 4), (b'u', 8), (b'i', 4), (b'i', 8)];

/// Rows of numbers in C order.
#[derive(Clone, Copy)]
pub struct NumberRows<'a> {
    pub bytes: &'a [u8],
    pub kind: NumpyType,
    pub rows: usize,
    width: usize,
}

impl<'a> NumberRows<'a> {
    fn of(array: &'a Array, kinds: &[NumpyType]) -> Option<Self> {
        let (number, &[rows, width]) = (array.dtype(), array.shape()) else { return None };
        let kind = (number.kind(), number.itemsize());
        let fits = kinds.contains(&kind) && number.is_native_byteorder() != Some(false);
        (fits && array.is_c_contiguous()).then(|| {
            // SAFETY: these are the array's bytes, and the borrow keeps it alive. The library keeps
            // each index within its table as it uses it, whatever it was when it was checked. It copies
            // stamps before it uses them, and any value gives a segment.
            let bytes = unsafe { from_raw_parts(first_byte(array), rows * width * kind.1) };
            Self { bytes, kind, rows, width }
        })
    }

    fn as_sizes(self) -> Option<&'a [usize]> {
        // SAFETY: any bytes are a `usize`.
        let ([], sizes, []) = (unsafe { self.bytes.align_to() }) else { return None };
        Some(sizes)
    }

    /// Floats of either precision, as `T`.
    pub fn floats<T: Number>(self) -> Cow<'a, [T]> {
        // SAFETY: any bytes are a float.
        match (unsafe { self.bytes.align_to::<T>() }, self.kind.1) {
            (([], floats, []), size) if size == size_of::<T>() => Cow::Borrowed(floats),
            (_, 4) => {
                let floats = self.bytes.as_chunks().0.iter().map(|&it| f32::from_ne_bytes(it));
                floats.map(|float| T::rounded(float.into())).collect()
            }
            _ => self
                .bytes
                .as_chunks()
                .0
                .iter()
                .map(|&it| T::rounded(f64::from_ne_bytes(it)))
                .collect(),
        }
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
