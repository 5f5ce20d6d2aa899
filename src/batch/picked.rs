//! Whole records that indices pick, for the stand-in for PCL.
//!
//! They are copied to the destination and then moved there. But a cloud beyond the second-level cache then waits for its
//! source in one pass, and computes in the other. So the commonest records, of 32 bytes with a position alone at
//! their start, are moved as they are copied, with a record in each four lanes.

use bytemuck::{try_cast_slice, try_cast_slice_mut};

use super::Batch;
use super::vertices::Vertices;
use crate::arithmetic::Arithmetic;
use crate::kernel::{Affine, Coefficients, Kernel, Prepared};
use crate::layout::PerVertex;
use crate::simd::{Isa, Lanes, MAX_WIDTH, Quads, Task, broadcast, resize, unrolled};
use crate::{Backend, Error};

/// A padded position, and 16 more bytes.
type Record = [[f32; 4]; 2];

/// The most records that a vector has the positions of.
const MOST_IN_VECTOR: usize = MAX_WIDTH / 4;

/// The bytes that are copied before they are moved. They stay in the second-level cache.
const TILE_BYTES: usize = 128 << 10;

impl<A: Arithmetic> Batch<Vertices<f32>, A> {
    /// As `apply`, for the records of `source` that `indices` name.
    #[doc(hidden)]
    pub fn apply_to_picked(
        &self,
        source: &[u8],
        indices: &[u32],
        destination: &mut [u8],
    ) -> Result<(), Error> {
        let (Vertices { layout, position, .. }, backend) = (&self.meaning, self.settings.backend);
        let (stride, len) = (layout.stride, source.len() / layout.stride);
        let bytes = indices.len().saturating_mul(stride);
        Error::check_count("bytes in the destination", bytes, destination.len())?;
        PerVertex::from(indices).0.check_vertices(len)?;

        if (layout.position, layout.normal, layout.tangent) == (0, None, None)
            && position.affine
            && backend != Backend::SCALAR
            && stride == size_of::<Record>()
            && indices.len() >= MOST_IN_VECTOR
            && let Ok(source) = try_cast_slice(source)
            && let Ok(destination) = try_cast_slice_mut(destination)
        {
            let (kernel, matrix) = (Affine(self.arithmetic), &position.matrix);
            backend.enter(PickingLoop { kernel, matrix, source, indices, destination });
            return Ok(());
        }
        let tile_len = TILE_BYTES.div_ceil(stride);
        for (indices, tile) in
            indices.chunks(tile_len).zip(destination.chunks_mut(tile_len * stride))
        {
            match stride {
                16 => copy_picked(source, indices, tile, 16),
                32 => copy_picked(source, indices, tile, 32),
                48 => copy_picked(source, indices, tile, 48),
                _ => copy_picked(source, indices, tile, stride),
            }
            self.apply_in_place(tile)?;
        }
        Ok(())
    }
}

/// With a constant `stride`, a record's copy is no call.
#[inline(always)]
fn copy_picked(source: &[u8], indices: &[u32], tile: &mut [u8], stride: usize) {
    for (&index, record) in indices.iter().zip(tile.chunks_exact_mut(stride)) {
        record.copy_from_slice(&source[index as usize * stride..][..stride]);
    }
}

struct PickingLoop<'a, A> {
    kernel: Affine<A>,
    matrix: &'a Prepared,
    source: &'a [Record],
    indices: &'a [u32],
    destination: &'a mut [Record],
}

impl<A: Arithmetic> PickingLoop<'_, A> {
    #[inline(always)]
    fn in_blocks<V: Lanes<Float = f32> + Quads>(self, isa: V::Isa) {
        let Self { kernel, matrix, source, indices, destination } = self;
        let (columns, count) = (Coefficients::<V>::by_column(isa, matrix), V::WIDTH / 4);
        let (destination, last) = (&mut destination[..indices.len()], indices.len() - count);
        let mut next = 0;
        while next < indices.len() {
            // The last block overlaps the one before it.
            let first = next.min(last);
            let (indices, records) =
                (&indices[first..][..count], &mut destination[first..][..count]);
            let mut positions = [[0.0; 4]; MOST_IN_VECTOR];
            unrolled!(at < V::WIDTH / 4, [positions[at], records[at][1]] = source[indices[at] as usize], 0 1 2 3);
            let positions = V::from_array(isa, &bytemuck::cast(positions));
            let moved = kernel.step(&columns, resize(broadcast(positions)), &mut ())[0];
            let moved: [[f32; 4]; MOST_IN_VECTOR] =
                bytemuck::cast(moved.with_last_of(positions).to_array());
            unrolled!(at < V::WIDTH / 4, records[at][0] = moved[at], 0 1 2 3);
            next += count;
        }
    }
}

impl<A: Arithmetic> Task for PickingLoop<'_, A> {
    type Float = f32;
    type Output = ();

    const IS_FUSED: bool = A::IS_FUSED;

    #[inline(always)]
    fn run_on<S: Isa>(self, isa: S) {
        self.in_blocks::<S::F32>(isa);
    }

    fn run<V: Lanes>(self, _: V::Isa) {
        unreachable!("the records fill a vector")
    }

    fn run_scalar(self) {
        unreachable!("the scalar reference moves the records after they are copied")
    }
}
