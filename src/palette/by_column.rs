//! Skinning in one pass, for many points or directions with four joints each.
//!
//! Each four lanes hold one vertex, and a vector holds a column of their matrices. So a blend is used in the
//! registers where it was made, and is never stored or transposed. The operations, and so the bits, are those
//! of the two steps in `skin.rs`. Normals need a vertex in each lane, and cannot go this way.

use bytemuck::cast_slice;

use super::influences::BlendScratch;
use super::tiles::{AttributeStreams, TileMatrices, Tiles};
use crate::arithmetic::{Fused, Unfused};
use crate::kernel::{Coefficients, Kernel, Reduction, Unrounded, blend_columns};
use crate::layout::{
    Instanced, NumberedStep, Numbers, Reader, Stream, Streams, TILE, TilePlan, Writer,
};
use crate::reference::Reference;
use crate::simd::{
    AlignedMatrix, Gather, Indices, Isa, Lanes, Length, MAX_WIDTH, Quads, Task, Transfer,
    broadcast, cache, resize, transpose, unrolled,
};
use crate::{Backend, Float};

const JOINTS: usize = 4;

/// How many bytes ahead to prefetch the weights.
const PREFETCH_DISTANCE: usize = 4 << 10;

/// The palette is transposed on the stack for each call: so many matrices, with its last one of zeros.
const MOST_MATRICES: usize = 257;

/// With fewer vertices than this, or than `VERTICES_PER_MATRIX`, the transposition costs more than it gains.
const LEAST_VERTICES: usize = 1024;
const VERTICES_PER_MATRIX: usize = 16;

/// Whether [`feed`] can take these joints, and pays. With SSE2 it would take nearly twice as long as two steps.
pub fn suits<T>(table: &[AlignedMatrix<T>], joints: &Numbers, backend: Backend) -> bool {
    joints.width == JOINTS
        && table.len() <= MOST_MATRICES
        && joints.count >= LEAST_VERTICES.max(VERTICES_PER_MATRIX * table.len())
        && backend.has_long_vectors()
}

/// Moves tiles until the next one is too short for a vector. `T` must be `f32`.
#[inline(never)]
pub fn feed<T: Float, K: Copy, S: AttributeStreams<K>>(
    rows: &[AlignedMatrix<T>],
    set: &mut [Numbers; 2],
    scratch: &mut BlendScratch,
    tiles: &mut Tiles<K, S>,
) {
    let mut columns = [AlignedMatrix::default(); MOST_MATRICES];
    let columns = transposed(cast_slice(rows), &mut columns);
    let mut unpacking = Unpacking {
        set,
        len: 0,
        bound: columns.len(),
        prefetches: tiles.plan.fence.is_some(),
        scratch,
    };
    while let Some(len) = tiles.next_len(TILE / JOINTS).filter(|&len| len >= MAX_WIDTH) {
        let (indices, weights) = unpacking.next(len, tiles.plan.backend);
        tiles.apply(len, &Influences { joints: Gather::new(columns, indices), weights });
    }
}

fn transposed<'a>(
    rows: &[AlignedMatrix<f32>],
    room: &'a mut [AlignedMatrix<f32>],
) -> &'a [AlignedMatrix<f32>] {
    for (columns, AlignedMatrix([a, b, c, _])) in room.iter_mut().zip(rows) {
        columns.0 = std::array::from_fn(|at| [a[at], b[at], c[at], 0.0]);
    }
    &room[..rows.len()]
}

/// Makes gather indices and floats of joints and weights, a tile at a time.
struct Unpacking<'a, 'b> {
    set: &'a mut [Numbers<'b>; 2],
    /// The vertices of the next tile.
    len: usize,
    /// The length of the table.
    bound: usize,
    prefetches: bool,
    scratch: &'a mut BlendScratch,
}

impl Unpacking<'_, '_> {
    /// It is not generic, so that it is compiled with this crate's settings in a debug build.
    #[inline(never)]
    fn next(&mut self, len: usize, backend: Backend) -> (Indices<'_>, &[f32]) {
        self.len = len;
        backend.enter(self)
    }
}

impl<'a> Task for &'a mut Unpacking<'_, '_> {
    type Float = f32;
    type Output = (Indices<'a>, &'a [f32]);

    #[inline(always)]
    fn run<V: Lanes>(self, _: V::Isa) -> Self::Output {
        self.run_scalar()
    }

    #[inline(always)]
    fn run_scalar(self) -> Self::Output {
        let Unpacking { set, len, bound, prefetches, scratch } = self;
        if *prefetches {
            set[0].prefetch(2 * *len..3 * *len);
        }
        scratch.unpack(set, *len, *bound)
    }
}

/// Four joints and four weights for each vertex of a tile.
#[derive(Clone, Copy)]
struct Influences<'a> {
    joints: Gather<'a, f32>,
    weights: &'a [f32],
}

impl TileMatrices for Influences<'_> {
    type Float = f32;

    fn run<K: Reference<N, N>, R: Reader<N>, W: Writer<N>, const N: usize>(
        &self,
        kernel: K,
        stream: Instanced<R, W, N>,
        plan: &TilePlan,
    ) -> K::Reduction {
        let stream = stream.first_instance();
        plan.backend.enter(ColumnLoop { kernel, influences: *self, stream, plan })
    }
}

struct ColumnLoop<'a, K, R, W, const N: usize> {
    kernel: K,
    influences: Influences<'a>,
    stream: Stream<'a, R, W, N, N>,
    plan: &'a TilePlan,
}

impl<K: Kernel<N, N>, R: Reader<N>, W: Writer<N>, const N: usize> Task
    for ColumnLoop<'_, K, R, W, N>
{
    type Float = f32;
    type Output = K::Reduction;

    const LENGTH: Length = Length::Long;
    const IS_FUSED: bool = K::IS_FUSED;

    #[inline(always)]
    fn count(&self) -> usize {
        self.stream.len()
    }

    #[inline(always)]
    fn run_on<S: Isa>(self, isa: S) -> K::Reduction {
        if const { S::F32::WIDTH <= 4 } {
            unreachable!("only long vectors go by column");
        }
        let Self { kernel, influences, stream, plan } = self;
        stream.map_numbered::<S::F32>(
            isa,
            plan.fence.as_ref(),
            &mut ColumnStep { kernel, isa, influences },
        );
        K::Reduction::EMPTY
    }

    fn run<V: Lanes>(self, _: V::Isa) -> K::Reduction {
        unreachable!("a tile fills a vector")
    }

    fn run_scalar(self) -> K::Reduction {
        unreachable!("the scalar reference does not go by column")
    }
}

struct ColumnStep<'a, K, I> {
    kernel: K,
    isa: I,
    influences: Influences<'a>,
}

impl<K: Kernel<N, N>, V: Lanes<Float = f32> + Quads, const N: usize> NumberedStep<V, N, N>
    for ColumnStep<'_, K, V::Isa>
{
    #[inline(always)]
    fn step_at(&mut self, first: usize, block: [V; N]) -> [V; N] {
        let (first, len) = (JOINTS * first, JOINTS * V::WIDTH);
        let joints = self.influences.joints.part(first, len);
        let weights = &self.influences.weights[first..][..len];
        for line in 0..size_of_val(weights) / cache::LINE {
            cache::prefetch(
                weights.as_ptr().cast::<u8>().wrapping_add(PREFETCH_DISTANCE + line * cache::LINE),
            );
        }
        let [x, y, z] = resize(block);
        let (x, y, z) = (broadcast(x), broadcast(y), broadcast(z));
        let (mut results, mut unused) = (x, K::Reduction::start::<V>(self.isa));
        unrolled!(lane < 4, {
            let columns = if const { K::IS_FUSED } {
                blend_columns::<V>(Fused, self.isa, joints, weights, lane)
            } else {
                blend_columns::<V>(Unfused, self.isa, joints, weights, lane)
            };
            let matrices = Coefficients::by_lane(self.isa, [columns; 4], Unrounded::AsTheyAre);
            results[lane] =
                self.kernel.step(&matrices, resize([x[lane], y[lane], z[lane]]), &mut unused)[0].finished();
        }, 0 1 2 3);
        resize(transpose(results))
    }
}
