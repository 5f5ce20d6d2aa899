//! Arrays that are one run of vertices, as attributes. There is none of an empty array, or of one whose rows descend or overlap.

use affinery::VertexFormat;
use affinery_binding::{ArrayAxis, Attribute, NumberType};
use numpy::{PyArrayDescrMethods, PyUntypedArrayMethods};

use crate::view::{Array, first_byte, precision_of};

/// Native floats, with a row of 3 or 4 for each vertex.
#[inline(always)]
pub fn floats_in_rows<'a>(array: &'a Array) -> Option<Attribute<'a>> {
    floats_along(array, 1)
}

/// Native floats, with the 3 or 4 components of a vertex along `axis`, which is 0 or 1.
#[inline(always)]
pub fn floats_along<'a>(array: &'a Array, axis: usize) -> Option<Attribute<'a>> {
    let (shape @ &[_, _], strides @ &[_, _]) = (array.shape(), array.strides()) else {
        return None;
    };
    let along = |at: usize| {
        let stride = if shape[at] == 1 { 0 } else { strides[at].try_into().ok()? };
        Some(ArrayAxis { len: shape[at], stride })
    };
    let (vertices, components) = (along(1 - axis)?, along(axis)?);
    let precision = precision_of(&array.dtype())?;
    let passes = |outer: ArrayAxis, inner: ArrayAxis| {
        outer.len == 1 || outer.stride >= inner.len.saturating_mul(precision.bytes())
    };
    let are_apart = if components.stride == precision.bytes() {
        passes(vertices, components)
    } else {
        passes(components, vertices)
    };
    if !(are_apart && vertices.len > 0 && (3..=4).contains(&components.len)) {
        return None;
    }
    Attribute::of_floats(first_byte(array), precision, vertices, components, [vertices.stride])
}

/// Native floats in C order with any number of axes, of which the last has the 3 or 4 components.
#[inline(always)]
pub fn floats_in_c_order<'a>(array: &'a Array) -> Option<Attribute<'a>> {
    let (&width, shape) =
        array.shape().split_last().filter(|(width, _)| (3..=4).contains(*width))?;
    let (precision, len) = (precision_of(&array.dtype())?, shape.iter().product());
    let vertices = ArrayAxis { len, stride: width * precision.bytes() };
    let components = ArrayAxis { len: width, stride: precision.bytes() };
    Attribute::of_floats(first_byte(array), precision, vertices, components, [])
        .filter(|_| len > 0 && array.is_c_contiguous())
}

/// Rows of three floats, and their precision.
pub fn points_in_rows<'a>(array: &'a Array) -> Option<(Attribute<'a>, NumberType)> {
    let points = floats_in_rows(array).filter(|rows| rows.components == 3)?;
    Some((points, points.precision()))
}

/// Vertices in a `format`, each with its numbers side by side. If a vertex is one number, the array may have one axis.
pub fn fields_in_rows<'a>(
    array: &'a Array,
    format: VertexFormat,
    components: usize,
) -> Option<Attribute<'a>> {
    let (len, width, stride, step) = match (array.shape(), array.strides()) {
        (&[len], &[stride]) => (len, 1, stride, 0),
        (&[len, width], &[stride, step]) => (len, width, stride, step),
        _ => return None,
    };
    if !(len > 0 && (3..=4).contains(&components)) {
        return None;
    }
    let (size, number) = (format.size(components), array.dtype());
    let fits = width * number.itemsize() == size
        && !number.has_object()
        && number.is_native_byteorder() != Some(false)
        && (width == 1 || step == number.itemsize().cast_signed())
        && (len == 1 || stride >= size.cast_signed());
    let rows = ArrayAxis { len, stride: stride.cast_unsigned() };
    fits.then(|| Attribute::of_fields(first_byte(array), format, rows, components))
}
