//! A source with a row for each vertex: its format, and any morph targets and indices.

use std::ops::Range;

use affinery_binding::{Attribute, Blend, NumberRows};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;

use crate::array_rows::{fields_in_rows, floats_in_rows};
use crate::morph::Targets;
use crate::numbers::rows_of;
use crate::refusal;
use crate::view::Array;

/// An array with a row for each vertex, its format unless that is `float32` or `float64`, and its components.
#[derive(FromPyObject)]
pub struct EncodedRows<'py>(pub Array<'py>, Option<PyBackedStr>, usize);

impl EncodedRows<'_> {
    pub fn open(&self) -> PyResult<Option<Attribute<'_>>> {
        let Self(array, format, components) = self;
        Ok(match format {
            None => floats_in_rows(array),
            Some(format) => fields_in_rows(array, format.parse().map_err(refusal)?, *components),
        })
    }
}

/// The stored vertices; perhaps morph targets with a column of their weights; and perhaps a column of indices.
#[derive(FromPyObject)]
pub struct SourceRows<'py>(
    EncodedRows<'py>,
    Option<(Bound<'py, Targets>, Array<'py>)>,
    Option<Array<'py>>,
);

/// What the attribute of a source borrows.
pub struct OpenSource<'a> {
    stored: Attribute<'a>,
    blend: Option<Blend<'a>>,
    indices: Option<NumberRows<'a>>,
}

impl SourceRows<'_> {
    /// There is none if the vertices have to be copied first.
    pub fn open(&self) -> PyResult<Option<OpenSource<'_>>> {
        let Self(rows, blend, indices) = self;
        let Some(stored) = rows.open()? else { return Ok(None) };
        let blend =
            blend.as_ref().map(|(targets, weights)| targets.get().blend(weights)).transpose()?;
        Ok(Some(OpenSource { stored, blend, indices: indices.as_ref().map(rows_of).transpose()? }))
    }
}

impl OpenSource<'_> {
    pub fn attribute(&self) -> Attribute<'_> {
        let mut attribute = self.stored;
        (attribute.blend, attribute.indices) = (self.blend.as_ref(), self.indices.as_ref());
        attribute
    }

    /// Whether none of its indices lies at these addresses. The weights are a copy that nobody else knows of.
    pub fn has_indices_outside(&self, written: Range<usize>) -> bool {
        let read = self.indices.map_or(0..0, |indices| indices.addresses());
        read.start.max(written.start) >= read.end.min(written.end)
    }
}
