//! The way in which each vertex gets its matrix, from a palette or from a trajectory.

use std::borrow::Cow;
use std::ops::Range;
use std::slice::from_raw_parts;

use affinery::{Error, Finding, Source};
use affinery_binding::NumberType::{self, F32, F64, I32, I64, U8, U16, U32, U64};
use affinery_binding::{NumberRows, collected, select, skin};
use numpy::{PyArrayDescrMethods, PyUntypedArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::findings::{Findings, listed};
use crate::palette::{Matrices, Number};
use crate::refusal;
use crate::trajectory::Sampler;
use crate::view::{Array, first_byte};

/// Raises for an index beyond the palette, a time outside the trajectory, or counts that do not match. Returns
/// what looks wrong about the stamps or the weights.
#[pyfunction]
#[pyo3(signature = (way, /))]
pub fn check_way(way: Given) -> PyResult<Findings> {
    let findings = match way.open()? {
        OpenWay::Sample(sampler, stamps) => {
            sampler.sample::<f64>(stamps, None).map(|it| it.findings())
        }
        // In their own precision, dense weights need no copy. The matrices need not fit that, so it is no error.
        OpenWay::Palette(matrices, way @ PaletteWay::DenseSkin(weights)) => {
            let check = if weights.number_type == F32 {
                PaletteWay::check::<f32>
            } else {
                PaletteWay::check::<f64>
            };
            Ok(check(way, matrices).unwrap_or_default())
        }
        OpenWay::Palette(matrices, way) if matrices.is_single => way.check::<f32>(matrices),
        OpenWay::Palette(matrices, way) => way.check::<f64>(matrices),
    };
    findings.map(listed).map_err(refusal)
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
    Sample(affinery_binding::Sampler<'a>, NumberRows<'a>),
}

#[derive(Clone, Copy)]
pub enum PaletteWay<'a> {
    Skin(NumberRows<'a>, NumberRows<'a>),
    DenseSkin(NumberRows<'a>),
    Select(NumberRows<'a>),
    Runs(&'a [usize]),
    Instances,
}

impl OpenWay<'_> {
    /// Whether `f32` can hold these points once they have moved. The indices and all stamps but the first play
    /// no part in that, and checking them would take time.
    pub fn findings_for_f32(self, points: impl Source<f32, 3>) -> Option<Vec<Finding>> {
        Some(match self {
            Self::Palette(matrices, _) => {
                matrices.table::<f32>(false).ok()?.instances().findings_for_f32(points)
            }
            Self::Sample(sampler, stamps) => {
                let first = NumberRows { rows: stamps.rows.min(1), ..stamps };
                sampler.sample::<f32>(first, None).ok()?.findings_for_f32(points)
            }
        })
    }
}

impl PaletteWay<'_> {
    fn check<T: Number>(self, matrices: &Matrices) -> Result<Vec<Finding>, Error> {
        let palette = matrices.table::<T>(false)?;
        Ok(match self {
            Self::Skin(joints, weights) => skin(palette, joints, weights)?.findings(),
            Self::DenseSkin(weights) => palette.skin_dense(&floats(weights)?)?.findings(),
            Self::Select(indices) => select(palette, indices)?.findings(),
            Self::Runs(lengths) => palette.runs(lengths)?.findings(),
            Self::Instances => Vec::new(),
        })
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
            let sampler = self.0.cast::<Sampler>()?.get().open();
            let stamps = self.1.as_ref().and_then(stamps_of);
            stamps.map(|stamps| OpenWay::Sample(sampler, stamps))
        };
        way.ok_or_else(|| {
            PyTypeError::new_err("the joints, weights, indices or stamps have changed their form")
        })
    }

    fn in_palette(&self) -> Option<PaletteWay<'_>> {
        Some(match self {
            Self(_, Some(joints), Some(weights), None) => {
                PaletteWay::Skin(rows_of(joints, &JOINTS)?, rows_of(weights, &WEIGHTS)?)
            }
            Self(_, None, Some(weights), None) => {
                PaletteWay::DenseSkin(rows_of(weights, &WEIGHTS[2..])?)
            }
            Self(_, Some(indices), None, None) => PaletteWay::Select(rows_of(indices, &JOINTS)?),
            Self(_, None, None, Some(lengths)) => {
                PaletteWay::Runs(as_sizes(rows_of(lengths, &[SIZE])?)?)
            }
            Self(_, None, None, None) => PaletteWay::Instances,
            _ => return None,
        })
    }
}

const JOINTS: [NumberType; 3] = [U8, U16, U32];
const WEIGHTS: [NumberType; 4] = [U8, U16, F32, F64];
const SIZE: NumberType = if usize::BITS == 64 { U64 } else { U32 };

/// NumPy's letter for the kind of a number.
fn kind_of(number_type: NumberType) -> u8 {
    match number_type {
        U8 | U16 | U32 | U64 => b'u',
        I32 | I64 => b'i',
        F32 | F64 => b'f',
    }
}

/// A column of stamps, or of a trajectory's times.
pub fn stamps_of<'a>(array: &'a Array) -> Option<NumberRows<'a>> {
    rows_of(array, &[F32, F64, U16, U32, U64, I32, I64])
}

/// An array of two axes in C order, which has one of the `allowed` types.
fn rows_of<'a>(array: &'a Array, allowed: &[NumberType]) -> Option<NumberRows<'a>> {
    let (number, &[rows, width]) = (array.dtype(), array.shape()) else { return None };
    let found = (number.kind(), number.itemsize());
    let &number_type = allowed.iter().find(|&&it| (kind_of(it), it.bytes()) == found)?;
    (number.is_native_byteorder() != Some(false) && array.is_c_contiguous()).then(|| {
        let stride = width * number_type.bytes();
        // SAFETY: these are the array's bytes, and the borrow keeps it alive. The library keeps
        // each index within its table as it uses it, whatever it was when it was checked. It copies
        // stamps before it uses them, and any value gives a segment.
        let bytes = unsafe { from_raw_parts(first_byte(array), rows * stride) };
        NumberRows { bytes, number_type, rows, width, stride }
    })
}

fn as_sizes(numbers: NumberRows<'_>) -> Option<&[usize]> {
    // SAFETY: any bytes are a `usize`.
    let ([], sizes, []) = (unsafe { numbers.bytes.align_to() }) else { return None };
    Some(sizes)
}

/// Floats of either precision, as `T`.
pub fn floats<T: Number>(numbers: NumberRows<'_>) -> Result<Cow<'_, [T]>, Error> {
    let NumberRows { bytes, number_type, .. } = numbers;
    // SAFETY: any bytes are a float.
    Ok(match (unsafe { bytes.align_to::<T>() }, number_type) {
        (([], floats, []), _) if number_type.bytes() == size_of::<T>() => Cow::Borrowed(floats),
        (_, F32) => {
            let floats = bytes.as_chunks().0.iter().map(|&it| f32::from_ne_bytes(it));
            collected(floats.map(|float| T::rounded(float.into())))?.into()
        }
        _ => collected(bytes.as_chunks().0.iter().map(|&it| T::rounded(f64::from_ne_bytes(it))))?
            .into(),
    })
}
