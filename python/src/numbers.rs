//! Arrays of joints, weights, indices, lengths and stamps, as rows of numbers.

use std::slice::from_raw_parts;

use affinery_binding::NumberRows;
use affinery_binding::NumberType::{self, F32, F64, I32, I64, U8, U16, U32, U64};
use numpy::{PyArrayDescrMethods, PyUntypedArrayMethods};
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;

use crate::view::{Array, first_byte};

/// There is none for a type that the library does not take, or that is in a foreign byte order.
pub fn number_type(array: &Array) -> Option<NumberType> {
    let number = array.dtype();
    match (number.kind(), number.itemsize()) {
        _ if number.is_native_byteorder() == Some(false) => None,
        (b'u', 1) => Some(U8),
        (b'u', 2) => Some(U16),
        (b'u', 4) => Some(U32),
        (b'u', 8) => Some(U64),
        (b'i', 4) => Some(I32),
        (b'i', 8) => Some(I64),
        (b'f', 4) => Some(F32),
        (b'f', 8) => Some(F64),
        _ => None,
    }
}

/// An array of two axes in C order.
pub fn rows_of<'a>(array: &'a Array) -> PyResult<NumberRows<'a>> {
    let (Some(number_type), &[rows, width], true) =
        (number_type(array), array.shape(), array.is_c_contiguous())
    else {
        return Err(PyTypeError::new_err(
            "the joints, weights, indices or times have changed their form",
        ));
    };
    let stride = width * number_type.bytes();
    // SAFETY: these are the array's bytes, and the borrow keeps it alive. The library keeps each index within its
    // table as it uses it, whatever it was when it was checked. It copies stamps before it uses them, and any value
    // gives a segment.
    let bytes = unsafe { from_raw_parts(first_byte(array), rows * stride) };
    Ok(NumberRows { bytes, number_type, rows, width, stride })
}
