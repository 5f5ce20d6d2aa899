//! Fields whose neighbours belong to someone else, as in a view of a NumPy array.

use std::marker::PhantomData;

use super::strided::Fields;
use super::{Readable, Writable};
use crate::{Error, Float};

/// A field of `N` values of `T` in each of a run of records, lent without the bytes between.
///
/// Those are neither read nor written, so another thread may be at work on them. This is for
/// bindings to other languages. Where you hold the whole records, [`Strided`](crate::Strided) is safe
/// and faster.
///
/// ```
/// use affinery::{RawStrided, RawStridedMut, Transform};
///
/// let mut pairs = [[1.0_f32, 2.0, 3.0, 0.0, 0.0, 0.0]; 2];
/// let first = pairs.as_mut_ptr().cast::<f32>();
/// // SAFETY: the fields are the two halves of each record, and nothing else uses those meanwhile.
/// let (from, to) = unsafe { (RawStrided::<f32, 3>::new(first, 24, 2), RawStridedMut::<f32, 3>::new(first.add(3), 24, 2)) };
/// Transform::uniform_scale(2.0).points().apply(from, to)?;
/// assert_eq!(pairs[1], [1.0, 2.0, 3.0, 2.0, 4.0, 6.0]);
/// # Ok::<(), affinery::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct RawStrided<'a, T = f32, const N: usize = 3> {
    first: *const T,
    stride: usize,
    count: usize,
    borrow: PhantomData<&'a [T; N]>,
}

/// A [`RawStrided`] field that can be written.
#[derive(Debug)]
pub struct RawStridedMut<'a, T = f32, const N: usize = 3>(RawStrided<'a, T, N>);

impl<T: Float, const N: usize> RawStrided<'_, T, N> {
    /// `count` fields, each `stride` bytes after the one before. They need no alignment.
    ///
    /// # Safety
    ///
    /// The fields lie in one allocation, do not overlap and are initialised. For the lifetime of
    /// the result they may be read through `first`, and nothing writes them.
    #[must_use]
    pub const unsafe fn new(first: *const T, stride: usize, count: usize) -> Self {
        Self { first, stride, count, borrow: PhantomData }
    }

    #[inline]
    fn cursor(self) -> (Fields<T, N, true>, usize) {
        (Fields::new(self.first.cast_mut().cast(), self.stride), self.count)
    }
}

impl<T: Float, const N: usize> RawStridedMut<'_, T, N> {
    /// As [`RawStrided::new`].
    ///
    /// # Safety
    ///
    /// As there, but the fields may be written through `first`, and nothing else reads them either.
    #[must_use]
    pub const unsafe fn new(first: *mut T, stride: usize, count: usize) -> Self {
        Self(RawStrided { first, stride, count, borrow: PhantomData })
    }
}

// SAFETY: the caller of `new` vouched for the fields, and the cursor touches nothing else.
unsafe impl<T: Float, const N: usize> Readable<T, N> for RawStrided<'_, T, N> {
    type Cursor = Fields<T, N, true>;

    #[inline]
    fn open(self) -> Result<(Fields<T, N, true>, usize), Error> {
        Ok(self.cursor())
    }
}

// SAFETY: as above, with the sole right to them.
unsafe impl<T: Float, const N: usize> Writable<T, N> for RawStridedMut<'_, T, N> {
    type Cursor = Fields<T, N, true>;

    #[inline]
    fn open_mut(self) -> Result<(Fields<T, N, true>, usize), Error> {
        Ok(self.0.cursor())
    }
}
