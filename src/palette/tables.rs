//! A palette's matrices for one meaning.

use std::sync::{Mutex, OnceLock, PoisonError};

use bytemuck::{cast_slice, cast_slice_mut, pod_align_to, pod_align_to_mut};

use crate::Float;
use crate::real::{convert, map};
use crate::simd::AlignedMatrix;
use crate::transform::Matrix;

#[derive(Clone, Copy)]
pub struct Table<'a, T> {
    pub entries: &'a [AlignedMatrix<T>],
    /// The same in `f64`, for the kernels that fall back to that. For the others it is empty.
    pub unrounded: &'a [Matrix],
}

impl<T: Float> Table<'_, T> {
    #[inline(always)]
    pub fn exact(&self, index: usize) -> Matrix {
        self.unrounded.get(index).copied().unwrap_or_else(|| map(self.entries[index].0, convert))
    }
}

/// The matrices for normals or for tangents. They are worked out on first use, because they take far longer
/// than those for points and skinning needs none. Their room is reserved before, so that no call allocates.
///
/// The room is one allocation: the unrounded matrices, and after them the aligned ones.
#[derive(Debug, Default)]
pub struct DerivedTable {
    room: Mutex<Vec<Matrix>>,
    filled: OnceLock<Vec<Matrix>>,
}

impl DerivedTable {
    /// Forgets the matrices, and keeps room for `len` of `T`.
    #[inline]
    pub fn reset<T>(&mut self, len: usize) {
        let room = self.room.get_mut().unwrap_or_else(PoisonError::into_inner);
        self.filled.take().into_iter().for_each(|filled| *room = filled);
        room.clear();
        room.reserve_exact(room_for::<T>(len));
    }

    /// All but the last of its `len` matrices come from `matrix`, and the last is zeros.
    pub fn get_or_fill<T: Float>(
        &self,
        len: usize,
        matrix: impl Fn(usize) -> Matrix,
    ) -> Table<'_, T> {
        let filled = self.filled.get_or_init(|| {
            let mut room =
                std::mem::take(&mut *self.room.lock().unwrap_or_else(PoisonError::into_inner));
            room.extend((0..len - 1).map(matrix));
            room.resize(room_for::<T>(len), Matrix::default());
            let (unrounded, rest) = room.split_at_mut(len);
            for (entry, rows) in
                pod_align_to_mut::<f64, _>(cast_slice_mut(rest)).1.iter_mut().zip(unrounded)
            {
                *entry = AlignedMatrix::<T>(rows.map(convert));
            }
            room
        });
        let (unrounded, rest) = filled.split_at(len);
        Table { entries: &pod_align_to::<f64, _>(cast_slice(rest)).1[..len], unrounded }
    }
}

/// The length of the room for `len` matrices. It has one to spare, so that the second part can be aligned.
fn room_for<T>(len: usize) -> usize {
    len + 1 + (len * size_of::<T>()).div_ceil(size_of::<f64>())
}
