//! Slices of other libraries' vector types: packed where the type is, strided where it is padded.

use std::marker::PhantomData;

use bytemuck::{Pod, bytes_of_mut, cast_slice};

use super::attribute::AsAttribute;
use super::packed::Packed;
use super::strided::Fields;
use super::{Attribute, Cursor, Readable, Reader, Spacing, Writable, Writer};
use crate::simd::{PACKED_IS_ALIGNED, Transfer};
use crate::{Error, Float};

/// A slice of another library's vectors as a [`Source`](crate::Source), with no copy.
///
/// The type must begin with its components in order, as glam's `Vec3`, `Vec3A`, `Vec4` and `DVec3`
/// and nalgebra's `Point3` do; its conversion into an array tells their type and number. It must
/// be `Pod`: turn on glam's `bytemuck` feature, or nalgebra's `convert-bytemuck`.
///
/// ```
/// use affinery::{Transform, vectors, vectors_mut};
/// use glam::{Vec3, Vec3A};
///
/// let (source, mut moved) = (vec![Vec3::X; 3], vec![Vec3A::ZERO; 3]);
/// Transform::uniform_scale(2.0).points().apply(vectors(&source), vectors_mut(&mut moved))?;
/// assert_eq!(moved[2], Vec3A::new(2.0, 0.0, 0.0));
/// # Ok::<(), affinery::Error>(())
/// ```
///
/// # Panics
///
/// A call that is given the result panics, before it writes anything, if the conversion shows that the
/// type does not begin with its components. Use [`Strided::field`](crate::Strided::field) for such a type.
pub fn vectors<V: Pod>(slice: &[V]) -> Vectors<'_, V> {
    Vectors(slice)
}

/// As [`vectors`], for a [`Destination`](crate::Destination). Padding keeps its value.
pub fn vectors_mut<V: Pod>(slice: &mut [V]) -> VectorsMut<'_, V> {
    VectorsMut(slice)
}

/// What [`vectors`] returns.
#[derive(Clone, Copy, Debug)]
pub struct Vectors<'a, V>(&'a [V]);

/// What [`vectors_mut`] returns.
#[derive(Debug)]
pub struct VectorsMut<'a, V>(&'a mut [V]);

// SAFETY: each borrowed element is initialised throughout, being `Pod`, and holds a field.
unsafe impl<V: Pod + Into<[T; N]>, T: Float, const N: usize> Readable<T, N> for Vectors<'_, V> {
    type Cursor = Elements<V, T, N>;

    #[inline]
    fn open(self) -> Result<(Self::Cursor, usize), Error> {
        assert_begins_with_components::<V, T, N>();
        Ok((Elements::new(self.0.as_ptr().cast_mut()), self.0.len()))
    }
}

// SAFETY: as above; the borrow is exclusive, and a `Pod` takes any bytes.
unsafe impl<V: Pod + Into<[T; N]>, T: Float, const N: usize> Writable<T, N> for VectorsMut<'_, V> {
    type Cursor = Elements<V, T, N>;

    #[inline]
    fn open_mut(self) -> Result<(Self::Cursor, usize), Error> {
        assert_begins_with_components::<V, T, N>();
        Ok((Elements::new(self.0.as_mut_ptr()), self.0.len()))
    }
}

/// Converts one element that begins with known numbers. An optimised build decides this as it compiles.
#[inline(always)]
fn assert_begins_with_components<V: Pod + Into<[T; N]>, T: Float, const N: usize>() {
    let components: [T; N] = std::array::from_fn(|axis| T::nearest(axis as f64 + 1.1));
    let mut probe = V::zeroed();
    bytes_of_mut(&mut probe)[..size_of::<[T; N]>()].copy_from_slice(cast_slice(&components));
    assert!(
        probe.into() == components,
        "`{}` does not begin with the {N} components that it converts into, in their order; \
         give their offset to `Strided::field` or `StridedMut::field`",
        std::any::type_name::<V>()
    );
}

/// Acts as [`Packed`] or as [`Fields`], by the size of `E`.
#[derive(Clone, Copy)]
pub struct Elements<E, T, const N: usize>(*mut E, PhantomData<T>);

impl<E, T, const N: usize> Elements<E, T, N> {
    const MAY_PACK: bool = !PACKED_IS_ALIGNED || align_of::<E>() >= align_of::<T>();
    const PACKED: bool = Self::MAY_PACK && size_of::<E>() == size_of::<[T; N]>();

    #[inline(always)]
    fn new(first: *mut E) -> Self {
        const {
            assert!(
                size_of::<E>() >= size_of::<[T; N]>(),
                "the type is smaller than its components"
            )
        };
        Self(first, PhantomData)
    }

    #[inline(always)]
    fn packed(self) -> Packed<T, N> {
        Packed(self.0.cast())
    }

    #[inline(always)]
    fn fields(self) -> Fields<T, N> {
        Fields::new(self.0.cast(), size_of::<E>())
    }
}

impl<E: Copy, T: Float, const N: usize> Cursor for Elements<E, T, N> {
    type Float = T;

    const COST: usize = if Self::PACKED { Packed::<T, N>::COST } else { Fields::<T, N>::COST };
    const SPACING: Spacing =
        if Self::MAY_PACK { Spacing::Fixed(size_of::<E>()) } else { Spacing::Varying };

    #[inline(always)]
    fn spaced(self, bytes: usize) -> Option<*mut u8> {
        self.fields().spaced(bytes)
    }
    #[inline(always)]
    fn has_gaps(self) -> bool {
        !Self::PACKED
    }
    #[inline(always)]
    fn footprint(self) -> usize {
        self.fields().footprint()
    }
    #[inline(always)]
    fn skip(self, count: usize) -> Self {
        Self::new(self.0.wrapping_add(count))
    }
    #[inline(always)]
    fn peel(self, width: usize) -> Option<usize> {
        if Self::PACKED { self.packed().peel(width) } else { None }
    }
    #[inline(always)]
    fn can_bypass_cache(self, width: usize) -> bool {
        Self::PACKED && self.packed().can_bypass_cache(width)
    }
    #[inline(always)]
    fn prefetch(self, index: usize, width: usize) {
        self.fields().prefetch(index, width);
    }
}

impl<E: Copy, T: Float, const N: usize> AsAttribute<N> for Elements<E, T, N> {
    #[inline(always)]
    fn attribute<'a>(self) -> Attribute<'a, N>
    where
        Self: 'a,
    {
        self.fields().attribute()
    }
}

impl<E: Copy, T: Float, const N: usize> Reader<N> for Elements<E, T, N> {
    #[inline(always)]
    unsafe fn load<V: Transfer>(self, index: usize) -> [V; N] {
        // SAFETY: the same vertices, under the same contract.
        unsafe { if Self::PACKED { self.packed().load(index) } else { self.fields().load(index) } }
    }

    #[inline(always)]
    unsafe fn load_for_fma<V: Transfer>(self, index: usize) -> [V; N] {
        // SAFETY: as in `load`.
        unsafe { if Self::PACKED { self.packed().load_for_fma(index) } else { self.load(index) } }
    }
}

impl<E: Copy, T: Float, const N: usize> Writer<N> for Elements<E, T, N> {
    #[inline(always)]
    unsafe fn store<V: Transfer, const NON_TEMPORAL: bool>(self, index: usize, block: [V; N]) {
        // SAFETY: the same vertices, under the same contract.
        unsafe {
            if Self::PACKED {
                self.packed().store::<V, NON_TEMPORAL>(index, block);
            } else {
                self.fields().store::<V, NON_TEMPORAL>(index, block);
            }
        }
    }
}
