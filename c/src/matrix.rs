//! The caller's matrices, as the library's transforms.

use std::array::from_fn;

use affinery::{Convention, Float, Transform};
use affinery_binding::vec_with_room;

use crate::pointers::{Flag, Growable, Span};
use crate::status::{Failure, Outcome, Status, bad_argument};

/// A 4x4 matrix of 16 numbers, or an array of such matrices. Set `f32` or `f64`, whichever you have:
/// either serves vertices of either precision.
#[repr(C)]
pub struct Matrix {
    pub struct_size: usize,
    /// Without it, the translation is at 12, 13 and 14, as in Eigen, GLM, OpenGL and DirectX. With
    /// it, the translation is at 3, 7 and 11, as in OpenCV and NumPy.
    pub by_rows: Flag,
    /// Admits a projection, whose points are divided by w. Without it, one is an error, because it
    /// is more often a transposed matrix. A last row of 0 0 0 w is always admitted, and divides by w.
    pub allow_projection: Flag,
    pub f32: *const f32,
    pub f64: *const f64,
}

// SAFETY: it is only numbers and raw pointers.
unsafe impl Growable for Matrix {
    const NAME: &str = "matrix";
}

/// One matrix, which may be a projection if the caller allows that.
///
/// # Safety
///
/// The header's contract.
#[inline(always)]
pub unsafe fn transform(given: *const Matrix) -> Outcome<Transform> {
    // SAFETY: the caller vouches for the struct, and for one matrix.
    unsafe {
        let matrix = Matrix::read(given)?;
        let transform = matrix.get(matrix.entries(1)?, 0);
        matrix.check(transform, None).map(|()| transform)
    }
}

/// Replaces the contents of `room` by `count` affine matrices.
///
/// # Safety
///
/// The header's contract.
pub unsafe fn read_transforms(
    given: *const Matrix,
    count: usize,
    room: &mut Vec<Transform>,
) -> Outcome {
    // SAFETY: the caller vouches for the struct.
    let matrix = Matrix { allow_projection: 0, ..unsafe { Matrix::read(given) }? };
    let entries = matrix.entries(count)?;
    room.clear();
    if room.capacity() < count {
        *room = vec_with_room(count)?;
    }
    for index in 0..count {
        // SAFETY: the caller vouches for so many matrices.
        let transform = unsafe { matrix.get(entries, index) };
        matrix.check(transform, Some(index))?;
        room.push(transform);
    }
    Ok(())
}

impl Matrix {
    #[inline(always)]
    fn entries(&self, count: usize) -> Outcome<Span> {
        match (self.f32.is_null(), self.f64.is_null()) {
            (false, false) => Err(bad_argument("`matrix` has both `f32` and `f64`; set only one")),
            (true, true) if count > 0 => Err(Status::AFFINERY_NULL_POINTER
                .because("`matrix` has neither `f32` nor `f64`; set one")),
            (false, true) => Span::of_array("matrix.f32", self.f32.cast::<[f32; 16]>(), count),
            (true, _) => Span::of_array("matrix.f64", self.f64.cast::<[f64; 16]>(), count),
        }
    }

    /// # Safety
    ///
    /// `entries` are this struct's, and may be read.
    #[inline(always)]
    unsafe fn get(&self, entries: Span, index: usize) -> Transform {
        // SAFETY: `entries` has checked that they are an aligned array of this type.
        unsafe {
            if self.f32.is_null() {
                self.transform_of::<f64>(&entries.slice()[index])
            } else {
                self.transform_of::<f32>(&entries.slice()[index])
            }
        }
    }

    #[inline(always)]
    fn transform_of<T: Float>(&self, entries: &[T; 16]) -> Transform {
        if self.by_rows == 0 {
            Transform::from_cols_array(entries)
        } else {
            Transform::from_cols_array(&from_fn(|at| entries[at % 4 * 4 + at / 4]))
        }
    }

    /// `index` is its place, if it is one of many.
    #[inline(always)]
    fn check(&self, transform: Transform, index: Option<usize>) -> Outcome {
        let rows = transform.to_rows(Convention::ColumnVector);
        let is_finite = rows.as_flattened().iter().fold(true, |all, entry| all & entry.is_finite());
        let is_allowed = || {
            transform.is_affine()
                || self.allow_projection != 0
                || transform.affine_part(0.0).is_ok()
        };
        if is_finite && is_allowed() { Ok(()) } else { Err(refusal(transform, is_finite, index)) }
    }
}

#[cold]
fn refusal(transform: Transform, is_finite: bool, index: Option<usize>) -> Failure {
    /// Rounding leaves less than this in the last row of an inverted `f32` matrix.
    const NOISE: f64 = 1e-5;
    let name = index.map_or("the matrix".into(), |index| format!("matrix {index}"));
    if !is_finite {
        let message = format!("{name} holds a NaN or an infinity; its numbers must be finite");
        return Status::AFFINERY_BAD_MATRIX.because(message);
    }
    let rows = transform.to_rows(Convention::ColumnVector);
    let advice = if transform.affine_part(NOISE).is_ok() {
        "if that is rounding noise, set the row to 0 0 0 1"
    } else if Transform::from_rows(rows, Convention::RowVector).affine_part(NOISE).is_ok() {
        "it looks transposed, so give it in the other order: by rows in place of by columns, or the reverse"
    } else if index.is_none() {
        "for a projection, set `allow_projection`"
    } else {
        "a palette or a trajectory cannot hold a projection, and padding must be the identity"
    };
    let message = format!("the last row of {name} is {:?}, not 0 0 0 1; {advice}", rows[3]);
    Status::AFFINERY_BAD_MATRIX.because(message)
}
