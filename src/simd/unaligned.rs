//! Loads and stores at any address, which stay single instructions in a debug build.
//!
//! With debug assertions, `read_unaligned` and the `loadu` intrinsics copy by way of the stack, so that they
//! can check that the two places do not overlap. That makes the inner loops several times slower.

/// A value with no alignment.
#[derive(Clone, Copy)]
#[repr(C, packed)]
pub struct Unaligned<T>(pub T);

// SAFETY: it has the bytes of a `T`, and no others.
unsafe impl<T: bytemuck::Zeroable> bytemuck::Zeroable for Unaligned<T> {}
// SAFETY: as above.
unsafe impl<T: bytemuck::Pod> bytemuck::Pod for Unaligned<T> {}

/// # Safety
///
/// The bytes of a `T` at `from` may be read, and are a valid `T`.
#[inline(always)]
pub unsafe fn read<T: Copy>(from: *const u8) -> T {
    // SAFETY: the caller vouches for the bytes, and any address is aligned for this type.
    unsafe { (*from.cast::<Unaligned<T>>()).0 }
}

/// # Safety
///
/// The bytes of a `T` at `to` may be written.
#[inline(always)]
pub unsafe fn write<T: Copy>(to: *mut u8, value: T) {
    // SAFETY: the caller vouches for the bytes, and any address is aligned for this type.
    unsafe { (*to.cast::<Unaligned<T>>()).0 = value }
}

/// As `bytemuck::cast`, which has that same check.
#[cfg(target_arch = "x86_64")]
#[inline(always)]
pub fn cast<A: bytemuck::Pod, B: bytemuck::Pod>(value: A) -> B {
    const { assert!(size_of::<A>() == size_of::<B>()) };
    // SAFETY: the sizes are equal, and any bytes are a `B`.
    unsafe { read(std::ptr::from_ref(&value).cast()) }
}
