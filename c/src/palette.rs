//! A handle to many matrices.

use affinery::{Palette, Transform};

use crate::matrix::{Matrix, read_transforms};
use crate::pointers::{Out, free, handle_mut};
use crate::status::{Outcome, Status, bad_argument, report};
use crate::vertices::Number;

/// Affine matrices that are made ready for vertices of one precision, as for skinning.
pub struct PaletteHandle {
    table: Table,
    /// Kept so that a refill need not allocate.
    room: Vec<Transform>,
}

pub enum Table {
    Single(Palette<f32>),
    Double(Palette<f64>),
}

/// A float that a [`Table`] may hold.
pub trait Tabled: Number {
    fn palette(table: &Table) -> Option<&Palette<Self>>;
}

impl Tabled for f32 {
    fn palette(table: &Table) -> Option<&Palette<Self>> {
        if let Table::Single(palette) = table { Some(palette) } else { None }
    }
}

impl Tabled for f64 {
    fn palette(table: &Table) -> Option<&Palette<Self>> {
        if let Table::Double(palette) = table { Some(palette) } else { None }
    }
}

impl PaletteHandle {
    pub fn for_vertices_of<T: Tabled>(&self) -> Outcome<&Palette<T>> {
        T::palette(&self.table).ok_or_else(|| {
            let (float, suffix) = if size_of::<T>() == 4 { ("float", "f32") } else { ("double", "f64") };
            bad_argument(format!(
                "the vertices are {float}, but the palette was made for the other precision; make a \
                 Palette<{float}>, or in C call affinery_palette_new_{suffix}"
            ))
        })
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
