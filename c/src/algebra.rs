//! Making, composing and inverting poses: one matrix at a time, or a whole palette.

use std::ffi::c_void;

use affinery::{Float, Palette, Transform};
use affinery_binding::poses_at;

use crate::matrix::{Matrix, transform};
use crate::numbers::{Column, Type};
use crate::palette::{PaletteHandle, Table};
use crate::pointers::{Out, Span, array, handle};
use crate::status::{Outcome, Status, bad_argument, report};
use crate::trajectory::TrajectoryHandle;

/// The pose that rotates by the quaternion x, y, z, w, of any length but 0, and then translates. Like
/// each `result` below, it has its translation at 12, 13 and 14.
/// cbindgen:ptrs-as-arrays=[[quaternion; 4], [translation; 3], [result; 16]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_matrix_from_pose(
    quaternion: *const f64,
    translation: *const f64,
    result: *mut f64,
) -> Status {
    // SAFETY: the header's contract.
    unsafe {
        set_matrix(result, || {
            Ok(Transform::from_rotation_translation(
                array("quaternion", quaternion)?,
                array("translation", translation)?,
            )?)
        })
    }
}

/// First `first`, and then `next`. That is the product of `next` times `first`.
/// cbindgen:ptrs-as-arrays=[[result; 16]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_matrix_then(
    first: *const Matrix,
    next: *const Matrix,
    result: *mut f64,
) -> Status {
    // SAFETY: the header's contract.
    unsafe { set_matrix(result, || Ok(transform(first)?.then(transform(next)?))) }
}

/// The matrix that undoes this one. That of an affine matrix is exactly affine.
/// cbindgen:ptrs-as-arrays=[[result; 16]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_matrix_inverse(
    matrix: *const Matrix,
    result: *mut f64,
) -> Status {
    // SAFETY: the header's contract.
    unsafe { set_matrix(result, || Ok(transform(matrix)?.inverse()?)) }
}

/// A new palette of `count` poses, for vertices of `float`. Each rotates by a 3x3 matrix, which is
/// given by rows, and then translates.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_palette_from_poses_f32(
    rotations: *const f32,
    translations: *const f32,
    count: usize,
    result: *mut *mut PaletteHandle,
) -> Status {
    // SAFETY: the header's contract.
    unsafe { set_palette(result, || from_poses(rotations, translations, count).map(Table::Single)) }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_palette_from_poses_f64(
    rotations: *const f64,
    translations: *const f64,
    count: usize,
    result: *mut *mut PaletteHandle,
) -> Status {
    // SAFETY: the header's contract.
    unsafe { set_palette(result, || from_poses(rotations, translations, count).map(Table::Double)) }
}

/// A new palette with the pose at each of `count` times, for vertices of `float`. The times have any
/// type but AFFINERY_U8, and any order.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_trajectory_at_times_f32(
    trajectory: *const TrajectoryHandle,
    times: *const c_void,
    time_type: Type,
    count: usize,
    result: *mut *mut PaletteHandle,
) -> Status {
    // SAFETY: the header's contract.
    unsafe {
        set_palette(result, || at_times(trajectory, times, time_type, count).map(Table::Single))
    }
}

#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_trajectory_at_times_f64(
    trajectory: *const TrajectoryHandle,
    times: *const c_void,
    time_type: Type,
    count: usize,
    result: *mut *mut PaletteHandle,
) -> Status {
    // SAFETY: the header's contract.
    unsafe {
        set_palette(result, || at_times(trajectory, times, time_type, count).map(Table::Double))
    }
}

/// A new palette: first each matrix of `first`, and then that of `next` at the same index. The two have
/// one precision. A palette of one matrix goes with every matrix of the other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_palette_then(
    first: *const PaletteHandle,
    next: *const PaletteHandle,
    result: *mut *mut PaletteHandle,
) -> Status {
    // SAFETY: the header's contract.
    unsafe {
        set_palette(result, || {
            match (&handle("first", first)?.table, &handle("next", next)?.table) {
                (Table::Single(first), Table::Single(next)) => Ok(Table::Single(first.then(next)?)),
                (Table::Double(first), Table::Double(next)) => Ok(Table::Double(first.then(next)?)),
                _ => Err(bad_argument("the two palettes must be for one precision")),
            }
        })
    }
}

/// A new palette with the inverse of each matrix.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_palette_inverse(
    palette: *const PaletteHandle,
    result: *mut *mut PaletteHandle,
) -> Status {
    // SAFETY: the header's contract.
    unsafe {
        set_palette(result, || match &handle("palette", palette)?.table {
            Table::Single(palette) => Ok(Table::Single(palette.inverse()?)),
            Table::Double(palette) => Ok(Table::Double(palette.inverse()?)),
        })
    }
}

/// The matrix at `index`.
/// cbindgen:ptrs-as-arrays=[[result; 16]]
#[unsafe(no_mangle)]
pub unsafe extern "C" fn affinery_palette_get(
    palette: *const PaletteHandle,
    index: usize,
    result: *mut f64,
) -> Status {
    // SAFETY: the header's contract.
    unsafe {
        set_matrix(result, || {
            let palette = handle("palette", palette)?;
            let matrix = match &palette.table {
                Table::Single(palette) => palette.get(index),
                Table::Double(palette) => palette.get(index),
            };
            matrix.ok_or_else(|| {
                let len = palette.len();
                Status::AFFINERY_OUT_OF_RANGE
                    .because(format!("the palette has {len} matrices, and so none at {index}"))
            })
        })
    }
}

/// # Safety
///
/// The header's contract.
unsafe fn from_poses<T: Float>(
    rotations: *const T,
    translations: *const T,
    count: usize,
) -> Outcome<Palette<T>> {
    let rotations = Span::of_array("rotations", rotations.cast::<[T; 9]>(), count)?;
    let translations = Span::of_array("translations", translations.cast::<[T; 3]>(), count)?;
    // SAFETY: both are aligned arrays, and the caller vouches for them.
    Ok(unsafe { Palette::from_poses(rotations.slice(), translations.slice()) }?)
}

/// # Safety
///
/// The header's contract.
unsafe fn at_times<T: Float>(
    trajectory: *const TrajectoryHandle,
    times: *const c_void,
    time_type: Type,
    count: usize,
) -> Outcome<Palette<T>> {
    // SAFETY: the caller vouches for the pointers.
    unsafe {
        let times = Column::new("times", times, time_type, 0, count, 1)?.read(&[])?;
        Ok(poses_at(&handle("trajectory", trajectory)?.0, times.rows())?)
    }
}

/// # Safety
///
/// As [`Out::new`], for 16 numbers.
unsafe fn set_matrix(result: *mut f64, matrix: impl FnOnce() -> Outcome<Transform>) -> Status {
    report(|| {
        // SAFETY: the two have one contract.
        unsafe { Out::new("result", result.cast()) }?.set(matrix()?.to_cols_array());
        Ok(())
    })
}

/// # Safety
///
/// As [`Out::new`].
unsafe fn set_palette(
    result: *mut *mut PaletteHandle,
    table: impl FnOnce() -> Outcome<Table>,
) -> Status {
    report(|| {
        // SAFETY: the two have one contract.
        unsafe { Out::new("result", result) }?.set_to_new(PaletteHandle::of(table()?));
        Ok(())
    })
}
