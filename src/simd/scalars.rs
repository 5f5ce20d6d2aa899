//! Lanes that fill no register, moved one at a time.

use super::Transfer;
use super::{Float, components, for_each_component, unaligned, unrolled};

/// Every CPU runs this.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Scalars<T, const WIDTH: usize>(pub [T; WIDTH]);

impl<T: Float, const WIDTH: usize> Scalars<T, WIDTH> {
    #[inline(always)]
    pub fn low_bytes(self) -> [u8; WIDTH] {
        let mut bytes = [0; WIDTH];
        for (lane, byte) in bytes.iter_mut().enumerate() {
            *byte = self.0[lane].low_byte();
        }
        bytes
    }
}

impl<T: Float, const WIDTH: usize> Transfer for Scalars<T, WIDTH> {
    const WIDTH: usize = WIDTH;

    #[inline(always)]
    unsafe fn store_non_temporal(self, to: *mut u8) {
        // SAFETY: the caller vouches for the bytes.
        unsafe { self.store(to) }
    }
    #[inline(always)]
    unsafe fn store_low_bytes(self, to: *mut u8) {
        // SAFETY: the caller vouches for a byte per lane.
        unsafe { to.cast::<[u8; WIDTH]>().write(self.low_bytes()) }
    }
    #[inline(always)]
    unsafe fn load_packed<const N: usize>(from: *const u8) -> [Self; N] {
        // SAFETY: packed vertices are fields with nothing between them.
        unsafe { Self::load_fields(from, size_of::<[T; N]>()) }
    }
    #[inline(always)]
    unsafe fn store_packed<const N: usize, const NON_TEMPORAL: bool>(
        components: [Self; N],
        to: *mut u8,
    ) {
        // SAFETY: as above.
        unsafe { Self::store_fields(components, to, size_of::<[T; N]>()) }
    }
    #[inline(always)]
    unsafe fn load_fields<const N: usize>(from: *const u8, stride: usize) -> [Self; N] {
        let mut block: [[T; WIDTH]; N] = bytemuck::Zeroable::zeroed();
        unrolled!(lane < WIDTH, {
            // SAFETY: the caller vouches for a field per lane.
            let field: [T; N] = unsafe { unaligned::read(from.add(lane * stride)) };
            for_each_component!(component < N, block[component][lane] = field[component]);
        });
        components!(component < N, Self(block[component]))
    }
    #[inline(always)]
    unsafe fn store_fields<const N: usize>(components: [Self; N], to: *mut u8, stride: usize) {
        unrolled!(lane < WIDTH, {
            let field: [T; N] = components!(component < N, components[component].0[lane]);
            // SAFETY: as above.
            unsafe { unaligned::write(to.add(lane * stride), field) }
        });
    }
}
