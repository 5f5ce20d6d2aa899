//! Blending for the commonest skin: four joints for each vertex, in `f32`.
//!
//! A vertex's blend is summed with the entries of its matrix in the lanes, as in `skin.rs` and with the same bits. But
//! here the blends of a block stay in registers, are transposed there, and are stored as planes. So they are transposed
//! once, however many attributes then move by them.

use std::any::Any;

use bytemuck::cast_slice;

use super::gathering::Computed;
use super::influences::BlendScratch;
use super::normalizing::{Normalizer, next_sets};
use super::planes::{MatrixPlanes, PLANE_TILE, store_planes};
use super::tiles::{AttributeStreams, Tiles};
use crate::arithmetic::{Arithmetic, Fused, Unfused};
use crate::kernel::blend_rows;
use crate::layout::{Numbers, TILE};
use crate::simd::{
    AlignedMatrix, Gather, Isa, Lanes, Length, MAX_WIDTH, Quads, Task, align_frame, cache,
    for_each_component, transpose, unrolled,
};
use crate::{Backend, Float};

const JOINTS: usize = 4;

/// How many bytes ahead to prefetch the weights. For data in memory on Zen 5, half and twice as many took a tenth to a fifth
/// longer.
const PREFETCH_DISTANCE: usize = 2 << 10;

/// The joints of a tile are unpacked together, so they are prefetched a tile and so many vertices ahead.
const JOINTS_AHEAD: usize = 64;

/// With fewer vertices, clearing the planes takes longer than they save.
const LEAST_VERTICES: usize = 128;

/// Whether [`feed`] can take these joints, and pays. In WebAssembly it does not: V8 loads all matrices of a block first,
/// and spills them.
#[inline]
pub fn suits(joints: &Numbers, backend: Backend) -> bool {
    !cfg!(target_family = "wasm")
        && joints.width == JOINTS
        && joints.count >= LEAST_VERTICES
        && backend != Backend::SCALAR
}

/// Moves tiles until the next one is too short for a vector. `T` must be `f32`, and there must be one set.
#[inline(never)]
pub fn feed<T: Float, K: Copy, S: AttributeStreams<K>, const SETS: usize>(
    table: &[AlignedMatrix<T>],
    sets: &mut [[Numbers; 2]; SETS],
    mut normalizer: Option<&mut Normalizer<T, SETS>>,
    scratch: &mut BlendScratch,
    tiles: &mut Tiles<K, S>,
) {
    let mut planes = MatrixPlanes::<T>::zeroed();
    let (backend, in_memory) = (tiles.plan.backend, tiles.plan.fence.is_some());
    let longest = if normalizer.is_some() { TILE / JOINTS } else { PLANE_TILE };
    while let Some(len) = tiles.next_len(longest).filter(|&len| len >= MAX_WIDTH) {
        let set = &mut next_sets(sets, normalizer.as_deref_mut(), len, backend)[0];
        let blends = <dyn Any>::downcast_mut(&mut planes).expect("the planes are of `f32`");
        let blending =
            &mut Blending { table: cast_slice(table), set, scratch, blends, len, in_memory };
        if const { S::IS_FUSED } {
            backend.enter((blending, Fused))
        } else {
            blending.enter(backend)
        }
        tiles.apply(len, &Computed(&planes));
    }
}

/// Takes the joints and weights of `len` vertices off `set`.
struct Blending<'a, 'b> {
    table: &'a [AlignedMatrix<f32>],
    set: &'a mut [Numbers<'b>; 2],
    scratch: &'a mut BlendScratch,
    blends: &'a mut MatrixPlanes<f32>,
    len: usize,
    in_memory: bool,
}

impl Blending<'_, '_> {
    /// It is not generic, so that it is compiled with this crate's settings in a debug build.
    #[inline(never)]
    fn enter(&mut self, backend: Backend) {
        backend.enter((self, Unfused));
    }

    /// The scratch buffers hold half a tile, so a longer one is blended in two parts, of which each fills a vector.
    #[inline(always)]
    fn in_blocks<V: Lanes<Float = f32> + Quads>(
        &mut self,
        arithmetic: impl Arithmetic,
        isa: V::Isa,
    ) {
        align_frame();
        // With 32 registers, a block waits to be transposed until the next is being blended. The CPU then shuffles
        // while it loads. What waits at first is overwritten.
        let (mut done, mut waiting) = (0, (0, [[V::splat(isa, 0.0); 4]; 4]));
        while done < self.len {
            let rest = self.len - done;
            let len =
                if rest <= TILE / JOINTS { rest } else { (rest / 2).next_multiple_of(MAX_WIDTH) };
            let stored_joints = self.set[0];
            let (indices, weights) = self.scratch.unpack::<f32>(self.set, len, self.table.len());
            let joints = Gather::new(self.table, indices);
            let mut next = 0;
            while next < len {
                // The last block overlaps the one before it.
                let first = next.min(len - V::WIDTH);
                let (joints, weights) = (
                    joints.part(JOINTS * first, JOINTS * V::WIDTH),
                    &weights[JOINTS * first..][..JOINTS * V::WIDTH],
                );
                for line in 0..size_of_val(weights) / cache::LINE {
                    cache::prefetch(
                        weights
                            .as_ptr()
                            .cast::<u8>()
                            .wrapping_add(PREFETCH_DISTANCE + line * cache::LINE),
                    );
                }
                if self.in_memory {
                    let ahead = first + len + JOINTS_AHEAD;
                    stored_joints.prefetch(ahead..ahead + V::WIDTH);
                }
                let mut blends = waiting.1;
                unrolled!(place < 4, {
                    blends[place] = blend_rows::<V>(arithmetic, isa, joints, weights, place);
                    if const { V::WIDTH == MAX_WIDTH } && place < 3 {
                        store_row(waiting, place, self.blends);
                    }
                }, 0 1 2 3);
                waiting = (done + first, blends);
                if const { V::WIDTH < MAX_WIDTH } {
                    for_each_component!(row < 3, store_row(waiting, row, self.blends));
                }
                next += V::WIDTH;
            }
            done += len;
        }
        if const { V::WIDTH == MAX_WIDTH } {
            for_each_component!(row < 3, store_row(waiting, row, self.blends));
        }
    }
}

/// Takes the first vertex of a block, and its [`blend_rows`] for each place.
#[inline(always)]
fn store_row<V: Lanes<Float = f32> + Quads>(
    (first, [a, b, c, d]): (usize, [[V; 4]; 4]),
    row: usize,
    planes: &mut MatrixPlanes<f32>,
) {
    store_planes(
        transpose([a[row], b[row], c[row], d[row]]),
        &mut planes.0[row],
        first.min(PLANE_TILE),
    );
}

impl<A: Arithmetic> Task for (&mut Blending<'_, '_>, A) {
    type Float = f32;
    type Output = ();

    const LENGTH: Length = Length::Long;
    const IS_FUSED: bool = A::IS_FUSED;

    #[inline(always)]
    fn count(&self) -> usize {
        self.0.len
    }

    #[inline(always)]
    fn run_on<S: Isa>(self, isa: S) {
        self.0.in_blocks::<S::F32>(self.1, isa);
    }

    fn run<V: Lanes>(self, _: V::Isa) {
        unreachable!("a tile fills a vector")
    }

    fn run_scalar(self) {
        unreachable!("the scalar reference blends in `skin.rs`")
    }
}
