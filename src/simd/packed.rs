//! Packed vertices by way of whole vectors, transposed in registers.

use super::{Transfer, components, for_each_component, resize};

/// Turning lanes between vertex order and component order.
pub trait Transpose: Transfer {
    /// From `WIDTH` consecutive vertices of three components to one vector per component.
    fn unpack3(packed: [Self; 3]) -> [Self; 3];
    /// Undoes `unpack3`.
    fn pack3(components: [Self; 3]) -> [Self; 3];
    /// From `WIDTH` consecutive vertices of four components to one vector per component.
    fn unpack4(packed: [Self; 4]) -> [Self; 4];
    /// Undoes `unpack4`.
    fn pack4(components: [Self; 4]) -> [Self; 4];
}

/// `Transfer::load_packed`.
///
/// # Safety
///
/// Those of `Transfer::load_packed`.
#[inline(always)]
pub unsafe fn load<V: Transpose, const N: usize>(from: *const u8) -> [V; N] {
    // SAFETY: the caller vouches for the CPU and for `V::WIDTH` vertices, which are N vectors.
    let packed: [V; N] =
        unsafe { components!(position < N, V::load(from.add(position * size_of::<V>()))) };
    if const { N == 3 } {
        resize(V::unpack3(resize(packed)))
    } else {
        resize(V::unpack4(resize(packed)))
    }
}

/// `Transfer::store_packed`.
///
/// # Safety
///
/// Those of `Transfer::store_packed`.
#[inline(always)]
pub unsafe fn store<V: Transpose, const N: usize, const NON_TEMPORAL: bool>(
    block: [V; N],
    to: *mut u8,
) {
    let packed: [V; N] = if const { N == 3 } {
        resize(V::pack3(resize(block)))
    } else {
        resize(V::pack4(resize(block)))
    };
    // SAFETY: the caller vouches for `V::WIDTH` vertices, which are N vectors, and for a non-temporal store.
    unsafe {
        for_each_component!(
            position < N,
            packed[position].put::<NON_TEMPORAL>(to.add(position * size_of::<V>()))
        )
    }
}
