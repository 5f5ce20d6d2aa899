//! Joints, weights, indices and stamps: from a pointer, a type and a stride to rows of numbers.

use std::borrow::Cow;
use std::ffi::c_void;

use affinery_binding::{NumberRows, NumberType, vec_with_room};

use crate::pointers::Span;
use crate::status::{Outcome, bad_argument};

/// The type of indices, weights, time stamps or depths.
pub type Type = u32;
pub const AFFINERY_U8: Type = 1;
pub const AFFINERY_U16: Type = 2;
pub const AFFINERY_U32: Type = 3;
pub const AFFINERY_U64: Type = 4;
pub const AFFINERY_I32: Type = 5;
pub const AFFINERY_I64: Type = 6;
pub const AFFINERY_F32: Type = 7;
pub const AFFINERY_F64: Type = 8;

pub fn number_type(name: &str, given: Type) -> Outcome<NumberType> {
    Ok(match given {
        AFFINERY_U8 => NumberType::U8,
        AFFINERY_U16 => NumberType::U16,
        AFFINERY_U32 => NumberType::U32,
        AFFINERY_U64 => NumberType::U64,
        AFFINERY_I32 => NumberType::I32,
        AFFINERY_I64 => NumberType::I64,
        AFFINERY_F32 => NumberType::F32,
        AFFINERY_F64 => NumberType::F64,
        _ => {
            let message =
                format!("the type of `{name}` is {given}; set it to one such as AFFINERY_F32");
            return Err(bad_argument(message));
        }
    })
}

/// A few numbers of the caller's for each vertex.
#[derive(Clone, Copy)]
pub struct Column {
    pub span: Span,
    pub stride: usize,
    number_type: NumberType,
    rows: usize,
    width: usize,
}

impl Column {
    pub fn new(
        name: &'static str,
        first: *const c_void,
        given_type: Type,
        stride: usize,
        rows: usize,
        width: usize,
    ) -> Outcome<Self> {
        let number_type = number_type(name, given_type)?;
        let row = width.saturating_mul(number_type.bytes());
        if stride != 0 && stride < row {
            return Err(bad_argument(format!(
                "`{name}` has a stride of {stride}, but {row} bytes for each vertex; give the stride in \
                 bytes, or 0 if there are no gaps"
            )));
        }
        let stride = stride.max(row);
        let span = Span::of_items(name, first, rows, stride, row)?;
        Ok(Self { span, stride, number_type, rows, width })
    }

    pub fn row_bytes(self) -> usize {
        self.width * self.number_type.bytes()
    }

    /// Its type alone, with none of its bytes.
    pub fn emptied(self) -> Numbers<'static> {
        Numbers { bytes: Cow::Borrowed(&[]), column: Self { rows: 0, ..self } }
    }

    /// The numbers where they lie. If that is among the bytes that the call writes, they are copied, because
    /// the library cannot borrow bytes for both.
    ///
    /// # Safety
    ///
    /// The span may be read, and for `'a` nothing writes it but the call, within `written`.
    pub unsafe fn read<'a>(self, written: &[Span]) -> Outcome<Numbers<'a>> {
        // SAFETY: the call has not begun to write, and the slice outlives this function only if it never does.
        let bytes: &[u8] = unsafe { self.span.slice() };
        if !written.iter().any(|&span| self.span.meets(span)) {
            return Ok(Numbers { bytes: Cow::Borrowed(bytes), column: self });
        }
        let row = self.row_bytes();
        let mut copy = vec_with_room(self.rows * row)?;
        bytes.chunks(self.stride).for_each(|record| copy.extend_from_slice(&record[..row]));
        Ok(Numbers { bytes: Cow::Owned(copy), column: Self { stride: row, ..self } })
    }
}

/// A [`Column`] that can be read while the call writes.
pub struct Numbers<'a> {
    bytes: Cow<'a, [u8]>,
    column: Column,
}

impl Numbers<'_> {
    pub fn rows(&self) -> NumberRows<'_> {
        let Column { number_type, rows, width, stride, .. } = self.column;
        NumberRows { bytes: &self.bytes, number_type, rows, width, stride }
    }
}
