//! Structure of arrays: one plane per component, which is how lanes want it.

use super::{Cursor, Readable, Reader, Writable, Writer, floats_to_alignment, prefetch_bytes};
use crate::real::map;
use crate::simd::{Transfer, components, for_each_component};
use crate::{Error, Float, SoaBuffer};

#[derive(Clone, Copy)]
pub struct Planes<T, const N: usize>(pub(super) [*mut T; N]);

impl<T, const N: usize> Planes<T, N> {
    #[inline]
    fn equally_long(planes: [*mut [T]; N]) -> Result<(Self, usize), Error> {
        let len = planes[0].len();
        for plane in planes {
            Error::check_length(len, plane.len())?;
        }
        Ok((Self(planes.map(<*mut [T]>::cast)), len))
    }
}

impl<T: Float, const N: usize> Planes<T, N> {
    /// # Safety
    ///
    /// The planes are aligned, and the vertex at `index` may be read.
    #[inline(always)]
    pub(super) unsafe fn get(self, index: usize) -> [T; N] {
        // SAFETY: the caller vouches for the vertex.
        map(self.0, |plane| unsafe { *plane.add(index) })
    }

    /// # Safety
    ///
    /// The planes are aligned, and the vertex at `index` may be written.
    #[inline(always)]
    pub(super) unsafe fn set(self, index: usize, vertex: [T; N]) {
        for plane in 0..N {
            // SAFETY: the caller vouches for the vertex.
            unsafe { *self.0[plane].add(index) = vertex[plane] }
        }
    }

    /// # Safety
    ///
    /// `len` vertices may be read from `other`, and written here. The two may overlap.
    pub(super) unsafe fn copy_from(self, other: Self, len: usize) {
        for plane in 0..N {
            // SAFETY: the caller vouches for the vertices.
            unsafe {
                self.0[plane].cast::<u8>().copy_from(other.0[plane].cast(), len * size_of::<T>())
            }
        }
    }
}

impl<T: Float, const N: usize> Cursor for Planes<T, N> {
    type Float = T;

    const COST: usize = 0;

    #[inline(always)]
    fn as_planes<U: Float, const M: usize>(self) -> Option<Planes<U, M>> {
        (size_of::<U>() == size_of::<T>())
            .then(|| Planes(components!(plane < M, self.0[plane].cast())))
    }
    #[inline(always)]
    fn footprint(self) -> usize {
        size_of::<[T; N]>()
    }
    #[inline(always)]
    fn skip(self, count: usize) -> Self {
        Self(components!(plane < N, self.0[plane].wrapping_add(count)))
    }
    #[inline(always)]
    fn peel(self, width: usize) -> Option<usize> {
        Some(floats_to_alignment(self.0[0], width))
    }
    #[inline(always)]
    fn can_bypass_cache(self, width: usize) -> bool {
        self.0.iter().all(|plane| plane.addr().is_multiple_of(width * size_of::<T>()))
    }
    #[inline(always)]
    fn prefetch(self, index: usize, width: usize) {
        for_each_component!(
            plane < N,
            prefetch_bytes(self.0[plane].wrapping_add(index).cast(), width * size_of::<T>())
        );
    }
}

impl<T: Float, const N: usize> Reader<N> for Planes<T, N> {
    #[inline(always)]
    unsafe fn load<V: Transfer>(self, index: usize) -> [V; N] {
        // SAFETY: the caller vouches for the CPU and for `V::WIDTH` floats of each plane.
        unsafe { components!(plane < N, V::load(self.0[plane].add(index).cast())) }
    }
}

impl<T: Float, const N: usize> Writer<N> for Planes<T, N> {
    #[inline(always)]
    unsafe fn store<V: Transfer, const NON_TEMPORAL: bool>(self, index: usize, block: [V; N]) {
        // SAFETY: the caller vouches for `V::WIDTH` floats of each plane, and for a non-temporal store.
        unsafe {
            for_each_component!(
                plane < N,
                block[plane].put::<NON_TEMPORAL>(self.0[plane].add(index).cast())
            )
        }
    }
}

macro_rules! plane_containers {
    ($($container:ty $(, const $count:ident)?;)*) => {$(
        // SAFETY: the slices are borrowed, and each holds the length that is returned.
        unsafe impl<T: Float, const N: usize $(, const $count: usize)?> Readable<T, N> for [&$container; N] {
            type Cursor = Planes<T, N>;

            #[inline]
            fn open(self) -> Result<(Planes<T, N>, usize), Error> {
                Planes::equally_long(self.map(|plane| std::ptr::from_ref(&plane[..]).cast_mut()))
            }
        }

        // SAFETY: the slices are borrowed exclusively, and each holds the length that is returned.
        unsafe impl<T: Float, const N: usize $(, const $count: usize)?> Writable<T, N> for [&mut $container; N] {
            type Cursor = Planes<T, N>;

            #[inline]
            fn open_mut(self) -> Result<(Planes<T, N>, usize), Error> {
                Planes::equally_long(self.map(|plane| std::ptr::from_mut(&mut plane[..])))
            }
        }
    )*};
}

plane_containers! {
    [T];
    Vec<T>;
    [T; K], const K;
}

// SAFETY: the planes are borrowed for as long as the buffer is.
unsafe impl<T: Float, const N: usize> Readable<T, N> for &SoaBuffer<T, N> {
    type Cursor = Planes<T, N>;

    #[inline]
    fn open(self) -> Result<(Planes<T, N>, usize), Error> {
        self.planes().open()
    }
}

// SAFETY: the planes are borrowed exclusively for as long as the buffer is.
unsafe impl<T: Float, const N: usize> Writable<T, N> for &mut SoaBuffer<T, N> {
    type Cursor = Planes<T, N>;

    #[inline]
    fn open_mut(self) -> Result<(Planes<T, N>, usize), Error> {
        self.planes_mut().open_mut()
    }
}
