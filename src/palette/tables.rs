//! A palette's matrices for one meaning.

use bytemuck::{cast_slice, cast_slice_mut, pod_align_to, pod_align_to_mut};

use crate::lazy::Lazy;
use crate::memory::reserve;
use crate::real::{convert, map};
use crate::simd::AlignedMatrix;
use crate::transform::Matrix;
use crate::{Error, Float};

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
pub struct DerivedTable(Lazy<Vec<Matrix>>);

impl DerivedTable {
    /// Forgets the matrices, and keeps room for `len` of `T` if there is memory for that.
    #[inline]
    pub fn reset<T>(&mut self, len: usize) {
        let room = self.0.reset();
        room.clear();
        // Without the room, the first use tries again, and reports a failure.
        _ = reserve(room, room_for::<T>(len));
    }

    /// All but the last of its `len` matrices come from `matrix`, and the last is zeros.
    pub fn get_or_fill<T: Float>(
        &self,
        len: usize,
        matrix: impl Fn(usize) -> Matrix,
    ) -> Result<Table<'_, T>, Error> {
        let filled = self.0.get_or_fill(|room| {
            room.clear();
            reserve(room, room_for::<T>(len))?;
            room.extend((0..len - 1).map(matrix));
            room.resize(room_for::<T>(len), Matrix::default());
            let (unrounded, rest) = room.split_at_mut(len);
            for (entry, rows) in
                pod_align_to_mut::<f64, _>(cast_slice_mut(rest)).1.iter_mut().zip(unrounded)
            {
                *entry = AlignedMatrix::<T>(rows.map(convert));
            }
            Ok(())
        })?;
        let (unrounded, rest) = filled.split_at(len);
        Ok(Table { entries: &pod_align_to::<f64, _>(cast_slice(rest)).1[..len], unrounded })
    }
}

/// The length of the room for `len` matrices. It has one to spare, so that the second part can be aligned.
fn room_for<T>(len: usize) -> usize {
    len + 1 + (len * size_of::<T>()).div_ceil(size_of::<f64>())
}
