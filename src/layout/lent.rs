//! Fields whose neighbours belong to someone else, as in a view of a NumPy array.

use std::marker::PhantomData;

use super::strided::Fields;
use super::{Cursor, Readable, Reader, Spacing, Writable, Writer};
use crate::simd::{Transfer, load_bare_triples, resize};
use crate::{Error, Float};

/// A field of `N` values of `T` in each of a run of records, lent without the bytes between.
///
/// Those are neither read nor written, so another thread may be at work on them. This is for
/// bindings to other languages. Where you hold the whole records, [`Strided`](crate::Strided) is safe
/// and faster.
///
/// ```
/// use affinery::{Lent, LentMut, Transform};
///
/// let mut pairs = [[1.0_f32, 2.0, 3.0, 0.0, 0.0, 0.0]; 2];
/// let first = pairs.as_mut_ptr().cast::<f32>();
/// // SAFETY: the fields are the two halves of each record, and nothing else uses those meanwhile.
/// let (from, to) = unsafe { (Lent::<f32, 3>::new(first, 24, 2), LentMut::<f32, 3>::new(first.add(3), 24, 2)) };
/// Transform::uniform_scale(2.0).points().apply(from, to)?;
/// assert_eq!(pairs[1], [1.0, 2.0, 3.0, 2.0, 4.0, 6.0]);
/// # Ok::<(), affinery::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Lent<'a, T = f32, const N: usize = 3> {
    first: *const T,
    stride: usize,
    count: usize,
    borrow: PhantomData<&'a [T; N]>,
}

/// A [`Lent`] field that can be written.
#[derive(Debug)]
pub struct LentMut<'a, T = f32, const N: usize = 3>(Lent<'a, T, N>);

impl<T: Float, const N: usize> Lent<'_, T, N> {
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
    fn cursor(self) -> (BareFields<T, N>, usize) {
        (BareFields(Fields::new(self.first.cast_mut().cast(), self.stride)), self.count)
    }
}

impl<T: Float, const N: usize> LentMut<'_, T, N> {
    /// As [`Lent::new`].
    ///
    /// # Safety
    ///
    /// As there, but the fields may be written through `first`, and nothing else reads them either.
    #[must_use]
    pub const unsafe fn new(first: *mut T, stride: usize, count: usize) -> Self {
        Self(Lent { first, stride, count, borrow: PhantomData })
    }
}

// SAFETY: the caller of `new` vouched for the fields, and the cursor touches nothing else.
unsafe impl<T: Float, const N: usize> Readable<T, N> for Lent<'_, T, N> {
    type Cursor = BareFields<T, N>;

    #[inline]
    fn open(self) -> Result<(BareFields<T, N>, usize), Error> {
        Ok(self.cursor())
    }
}

// SAFETY: as above, with the sole right to them.
unsafe impl<T: Float, const N: usize> Writable<T, N> for LentMut<'_, T, N> {
    type Cursor = BareFields<T, N>;

    #[inline]
    fn open_mut(self) -> Result<(BareFields<T, N>, usize), Error> {
        Ok(self.0.cursor())
    }
}

/// [`Fields`] without the right to the bytes between them.
#[derive(Clone, Copy)]
pub struct BareFields<T, const N: usize>(Fields<T, N>);

impl<T: Float, const N: usize> Cursor for BareFields<T, N> {
    type Float = T;

    const COST: usize = Fields::<T, N>::COST;
    const SPACING: Spacing = Spacing::Bare;

    #[inline(always)]
    fn has_gaps(self) -> bool {
        true
    }
    #[inline(always)]
    fn footprint(self) -> usize {
        self.0.footprint()
    }
    #[inline(always)]
    fn skip(self, count: usize) -> Self {
        Self(self.0.skip(count))
    }
    #[inline(always)]
    fn prefetch(self, index: usize, width: usize) {
        self.0.prefetch(index, width);
    }
}

impl<T: Float, const N: usize> Reader<N> for BareFields<T, N> {
    #[inline(always)]
    unsafe fn get(self, index: usize) -> [T; N] {
        // SAFETY: the two functions have one contract.
        unsafe { self.0.get(index) }
    }
    #[inline(always)]
    unsafe fn load<V: Transfer>(self, index: usize) -> [V; N] {
        // SAFETY: the caller vouches for the CPU and the fields. Only of three `f32` would the plain
        // load read any more.
        unsafe {
            if const { N == 3 && size_of::<T>() == 4 } {
                resize(load_bare_triples(self.0.at(index).cast(), self.0.stride))
            } else {
                self.0.load(index)
            }
        }
    }
}

impl<T: Float, const N: usize> Writer<N> for BareFields<T, N> {
    #[inline(always)]
    unsafe fn set(self, index: usize, vertex: [T; N]) {
        // SAFETY: the two functions have one contract.
        unsafe { self.0.set(index, vertex) }
    }
    #[inline(always)]
    unsafe fn store<V: Transfer, const STREAM: bool>(self, index: usize, block: [V; N]) {
        // SAFETY: the caller vouches for the fields, and this store writes no byte between them.
        unsafe { self.0.store::<V, STREAM>(index, block) }
    }
}
