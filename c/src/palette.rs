//! A handle to many matrices.

use std::any::Any;

use affinery::{Palette, Transform};
use affinery_binding::NumberType;

use crate::matrix::{Matrix, read_transforms};
use crate::pointers::{Out, free, handle_mut};
use crate::status::{Outcome, Status, bad_argument, report};

/// Affine matrices that are made ready for vertices of one precision, as for skinning.
pub struct PaletteHandle {
    pub table: Table,
    /// Kept so that a refill need not allocate.
    room: Vec<Transform>,
}

pub enum Table {
    Single(Palette<f32>),
    Double(Palette<f64>),
}

impl PaletteHandle {
    pub fn of(table: Table) -> Self {
        Self { table, room: Vec::new() }
    }

    pub fn len(&self) -> usize {
        match &self.table {
            Table::Single(palette) => palette.len(),
            Table::Double(palette) => palette.len(),
        }
    }

    pub fn precision(&self) -> NumberType {
        if matches!(self.table, Table::Single(_)) { NumberType::F32 } else { NumberType::F64 }
    }

    pub fn for_vertices_of(&self, precision: NumberType) -> Outcome<&(dyn Any + Sync)> {
        let (float, suffix) = match (&self.table, precision) {
            (Table::Single(palette), NumberType::F32) => return Ok(palette),
            (Table::Double(palette), NumberType::F64) => return Ok(palette),
            (Table::Double(_), _) => ("float", "f32"),
            (Table::Single(_), _) => ("double", "f64"),
        };
        Err(bad_argument(format!(
            "the vertices are {float}, but the palette was made for the other precision; make a \
             Palette<{float}>, or in C call affinery_palette_new_{suffix}"
        )))
    }
}

/// Copies `count` matrices into a new palette, for vertices of `float`. Free it when you are done.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_palette_new_f32(
    matrices: *const Matrix,
    count: usize,
    result: *mut *mut PaletteHandle,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe { make(matrices, count, result, |all| Ok(Table::Single(Palette::new(all)?))) })
}

/// The same, for vertices of `double`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_palette_new_f64(
    matrices: *const Matrix,
    count: usize,
    result: *mut *mut PaletteHandle,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe { make(matrices, count, result, |all| Ok(Table::Double(Palette::new(all)?))) })
}

/// Replaces the matrices, as for each frame of an animation. It allocates only if there are more
/// than the palette has held before. After a failure, the palette keeps its old matrices.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_palette_refill(
    palette: *mut PaletteHandle,
    matrices: *const Matrix,
    count: usize,
) -> Status {
    // SAFETY: the header's contract.
    report(|| unsafe {
        let PaletteHandle { table, room } = handle_mut("palette", palette)?;
        read_transforms(matrices, count, room)?;
        Ok(match table {
            Table::Single(palette) => palette.refill(room),
            Table::Double(palette) => palette.refill(room),
        }?)
    })
}

/// Does nothing with NULL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_palette_free(palette: *mut PaletteHandle) {
    // SAFETY: the header's contract.
    unsafe { free(palette) }
}

/// # Safety
///
/// The header's contract.
unsafe fn make(
    matrices: *const Matrix,
    count: usize,
    result: *mut *mut PaletteHandle,
    table_of: fn(&[Transform]) -> Outcome<Table>,
) -> Outcome {
    let mut room = Vec::new();
    // SAFETY: the caller vouches for the pointers.
    let out =
        unsafe { read_transforms(matrices, count, &mut room).and(Out::new("result", result)) }?;
    out.set_to_new(PaletteHandle { table: table_of(&room)?, room });
    Ok(())
}
