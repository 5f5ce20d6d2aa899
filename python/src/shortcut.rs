//! The commonest call: one matrix or a camera, on an array that is one run of vertices.
//!
//! It gives what the general route would, without the views of any number of axes that take a quarter of a short
//! call. For vertex formats it also spares the checks in Python, which take as long as several thousand vertices.

use std::ffi::c_int;

use affinery::VertexFormat::{self, Float16, Float32, Octahedral8, Octahedral16, Snorm10_10_10_2};
use affinery_binding::{Attribute, Job, Layout, MatrixSource, NumberType, Pair, Work};
use numpy::npyffi::NPY_TYPES;
use numpy::{PyArrayDescrMethods, PyUntypedArrayMethods};
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;

use crate::array_rows::{fields_in_rows, floats_in_c_order, floats_in_rows};
use crate::findings::show_precision;
use crate::job::{self, ThreadLimit, threads};
use crate::meaning::Meaning;
use crate::refusal;
use crate::view::{Array, is_writable, new_array, plain_array};

/// Returns `out` or a new array in any `precision` that is named, or None if the call must take the general route.
#[inline(always)]
pub fn apply<'py>(
    matrices: MatrixSource,
    meaning: Meaning,
    source: &Bound<'py, PyAny>,
    precision: Option<NumberType>,
    out: Option<&Bound<'py, PyAny>>,
    limit: ThreadLimit,
) -> PyResult<Option<Bound<'py, PyAny>>> {
    let (py, width) = (source.py(), meaning.width());
    let (Some(from), given) = (Stored::of(source)?, out.map(Stored::of).transpose()?) else {
        return Ok(None);
    };
    let Some((source, shape)) =
        from.open(meaning).filter(|(it, _)| meaning.takes(it.components, width))
    else {
        return Ok(None);
    };
    let to = match given {
        Some(None) => return Ok(None),
        Some(Some(to)) => to,
        None => {
            let number = precision.unwrap_or(source.precision());
            let mut shape: Vec<_> =
                shape.iter().chain([&width]).map(|len| len.cast_signed()).collect();
            let mut planes = [1, shape[0]].map(|step| step * number.bytes().cast_signed());
            let strides = (source.layout == Layout::Planes).then_some(&mut planes[..]);
            // SAFETY: planes have two axes, and these are the strides of one plane after another.
            Stored { array: unsafe { new_array(py, &mut shape, strides, number) }?, format: None }
        }
    };
    let Some((destination, room)) = to.open(meaning) else { return Ok(None) };
    let takes_formats = matches!(matrices, MatrixSource::One(_));
    if !((destination.components, room) == (width, shape)
        && (takes_formats || from.format.or(to.format).is_none())
        && precision.is_none_or(|it| to.format.is_none() && it == destination.precision())
        && is_writable(&to.array)
        && (source.is(&destination) || source.is_apart_from(&destination)))
    {
        return Ok(None);
    }
    let pair = Pair { source, destination };
    let work = Work::Move(meaning.into(), &pair, &[]);
    let job = Job { matrices, work, precision: pair.precision(), threads: threads(limit) };
    // SAFETY: this call holds both arrays. They have the components of the meaning, and are the same or share no
    // byte. The second is writable.
    let clamped = unsafe {
        if matches!(meaning, Meaning::Points) && pair.destination.format == Float32 {
            show_precision(py, matrices, &pair.source)?;
        }
        job::run(py, pair.source.len(), job)?
    };
    if let Some(encoded) = out.filter(|out| !out.is(&to.array)) {
        encoded.setattr(intern!(py, "clamped"), clamped)?;
    }
    if clamped > 0 {
        let arguments =
            (clamped, pair.source.len(), pair.destination.format.name(), meaning.name());
        py.import("affinery._findings")?.call_method1("warn_of_clamping", arguments)?;
    }
    Ok(Some(out.cloned().unwrap_or_else(|| to.array.into_any())))
}

/// An `ndarray`, or the array of an `Encoded`.
struct Stored<'py> {
    array: Array<'py>,
    /// Of all plain arrays, only one of halves has a format.
    format: Option<VertexFormat>,
}

impl<'py> Stored<'py> {
    #[inline(always)]
    fn of(object: &Bound<'py, PyAny>) -> PyResult<Option<Self>> {
        static ENCODED: PyOnceLock<Py<PyType>> = PyOnceLock::new();
        let py = object.py();
        if let Some(array) = plain_array(object) {
            let has_halves = array.dtype().num() == NPY_TYPES::NPY_HALF as c_int;
            return Ok(Some(Self { array: array.clone(), format: has_halves.then_some(Float16) }));
        } else if !object.is_exact_instance(ENCODED.import(py, "affinery", "Encoded")?) {
            return Ok(None);
        }
        let format = object.getattr(intern!(py, "_format"))?.extract::<PyBackedStr>()?;
        let array = object.getattr(intern!(py, "_array"))?.cast_into()?;
        Ok(Some(Self { array, format: Some(format.parse().map_err(refusal)?) }))
    }

    /// Its vertices and the axes that count them, if they are one run.
    #[inline(always)]
    fn open(&self, meaning: Meaning) -> Option<(Attribute<'_>, &[usize])> {
        let (array, shape) = (&self.array, self.array.shape());
        let Some(format) = self.format else {
            let floats =
                if shape.len() == 2 { floats_in_rows(array) } else { floats_in_c_order(array) };
            return Some((floats?, &shape[..shape.len() - 1]));
        };
        let of_meaning = if matches!(meaning, Meaning::Tangents) { 4 } else { 3 };
        let components = match (format, shape) {
            (Snorm10_10_10_2, [_]) | (Octahedral8 | Octahedral16, [_, _]) => of_meaning,
            (_, &[_, width]) if format != Snorm10_10_10_2 => width,
            _ => return None,
        };
        Some((fields_in_rows(array, format, components)?, &shape[..1]))
    }
}
