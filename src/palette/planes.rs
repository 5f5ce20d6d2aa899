//! The matrices of a tile as a structure of arrays, with a plane for each entry, so that a kernel loads them without a
//! transposition. Blends and interpolated poses are handed over so.

use super::gathering::VertexMatrices;
use crate::Float;
use crate::batch::FilterMatrices;
use crate::kernel::{Coefficients, Unrounded};
use crate::simd::{Lanes, MAX_WIDTH, for_each_component};
use crate::transform::Matrix;

/// The most matrices that are held. They fill 12 KiB of the L1 cache in `f32`.
pub const PLANE_TILE: usize = 256;

/// A number for each vertex of a tile, and room for a block that begins with the last.
pub type Plane<T> = [T; PLANE_TILE + MAX_WIDTH];

/// The three upper rows.
#[repr(align(64))]
pub struct MatrixPlanes<T>(pub [[Plane<T>; 4]; 3]);

impl<T: Float> MatrixPlanes<T> {
    #[inline(always)]
    pub fn zeroed() -> Self {
        Self([[[T::default(); _]; _]; _])
    }
}

impl<T: Float> VertexMatrices for &MatrixPlanes<T> {
    type Float = T;

    #[inline(always)]
    fn block<V: Lanes<Float = T>>(&self, isa: V::Isa, first: usize) -> Coefficients<'_, V> {
        assert!(first <= PLANE_TILE);
        let [a, b, c] = &self.0;
        let [a, b, c] =
            [load_planes(isa, a, first), load_planes(isa, b, first), load_planes(isa, c, first)];
        Coefficients::by_lane(
            isa,
            [a, b, c, [V::splat(isa, T::default()); 4]],
            Unrounded::AsTheyAre,
        )
    }

    fn matrix(&self, vertex: usize) -> Matrix {
        let mut matrix = Matrix::default();
        for (entry, plane) in matrix.as_flattened_mut().iter_mut().zip(self.0.as_flattened()) {
            *entry = plane[vertex].into();
        }
        matrix
    }
}

impl<T: Float> FilterMatrices<T> for &MatrixPlanes<T> {
    const ARE_SHARED: bool = false;

    #[inline(always)]
    fn of_block<V: Lanes<Float = T>>(&self, isa: V::Isa, first: usize) -> Coefficients<'_, V> {
        self.block(isa, first)
    }

    fn of_vertex(&self, vertex: usize) -> Matrix {
        self.matrix(vertex)
    }
}

#[inline(always)]
pub fn load_planes<V: Lanes, const N: usize>(
    isa: V::Isa,
    planes: &[Plane<V::Float>; N],
    at: usize,
) -> [V; N] {
    let mut block = [V::from_slice(isa, &planes[0][at..]); N];
    for_each_component!(plane < N, block[plane] = V::from_slice(isa, &planes[plane][at..]));
    block
}

#[inline(always)]
pub fn store_planes<V: Lanes, const N: usize>(
    block: [V; N],
    planes: &mut [Plane<V::Float>; N],
    at: usize,
) {
    for_each_component!(plane < N, block[plane].write_to(&mut planes[plane][at..]));
}
