//! The inner loops that add the weighted deltas of one segment.
//!
//! In a dense segment, each lane has a vertex. The sums of a block stay in registers while all its targets are added.
//!
//! In a sparse segment, the vertices are first transposed into rows of x, y and z, so that a delta is added to its
//! vertex as one short vector. The loop runs over the groups of all targets at once. A loop for each target would end after a few
//! deltas, and the CPU would seldom foresee when.

use std::mem::MaybeUninit;

use super::MorphTargets;
use super::segments::{BLOCK, Block, Form, GROUP, Group, Segments};
use crate::layout::{Deltas, SEGMENT, SegmentRows, SegmentVertices};
use crate::simd::{Lanes, Single, Task, align_frame, for_each_component, unrolled};
use crate::{Backend, Float, reference};

/// What a byte of deltas takes to be read and added, with AVX2 on Zen 3.
const PICOSECONDS_PER_BYTE: usize = 20;

impl<T: Float> Deltas for MorphTargets<T> {
    type Float = T;

    fn vertex_count(&self) -> Option<usize> {
        (self.len > 0).then_some(self.vertex_count)
    }

    fn cost(&self, weights: &[T]) -> usize {
        let active = weights.iter().filter(|&&weight| weight != T::default()).count();
        let bytes = self.segments.bytes() / self.len * active;
        bytes / self.vertex_count.max(1) * PICOSECONDS_PER_BYTE
    }

    fn add_to(&self, segment: usize, weights: &[T], vertices: SegmentVertices<T>, on: Backend) {
        on.enter(Blending { segments: &self.segments, segment, weights, vertices });
    }
}

struct Blending<'a, T> {
    segments: &'a Segments<T>,
    segment: usize,
    weights: &'a [T],
    vertices: SegmentVertices<'a, T>,
}

impl<T: Float> Task for Blending<'_, T> {
    type Float = T;
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes<Float = T>>(self, isa: V::Isa) {
        let Self { segments, segment, weights, mut vertices } = self;
        match &segments.forms[segment] {
            Form::Dense(ranges) => {
                for (number, range) in ranges.iter().enumerate() {
                    let (blocks, targets) =
                        (&segments.blocks[range.clone()], &segments.block_targets[range.clone()]);
                    add_blocks::<V>(isa, blocks, targets, weights, number * BLOCK, &mut vertices);
                }
            }
            Form::Sparse(range) => {
                align_frame();
                let mut room = AlignedRows(MaybeUninit::uninit());
                let rows = vertices.load_rows::<V>(isa, &mut room.0);
                let deltas = &segments.group_deltas[3 * GROUP * range.start..];
                add_groups(&segments.groups[range.clone()], deltas, weights, rows);
                vertices.store_rows::<V>(isa, rows);
            }
        }
    }

    fn run_scalar(mut self) {
        for place in 0..SEGMENT {
            let rest = self.vertices.load::<Single<T>>((), place).map(|lane| lane.0[0]);
            let deltas = self.segments.deltas_of(self.segment, place);
            let blend =
                reference::morphed(rest, deltas.map(|(target, it)| (self.weights[target], it)));
            self.vertices.store(place, blend.map(|value| Single::splat((), value)));
        }
    }
}

#[repr(align(64))]
struct AlignedRows<T>(MaybeUninit<SegmentRows<T>>);

/// Blends the block that begins at vertex `first` of its segment, up to four vectors of each component at a time.
#[inline(always)]
fn add_blocks<V: Lanes>(
    isa: V::Isa,
    blocks: &[Block<V::Float>],
    targets: &[u32],
    weights: &[V::Float],
    first: usize,
    vertices: &mut SegmentVertices<V::Float>,
) {
    let (zero, span) = (V::Float::default(), BLOCK.min(4 * V::WIDTH));
    for pass in 0..BLOCK / span {
        let start = pass * span;
        let mut sums = [[V::splat(isa, zero); 3]; 4];
        unrolled!(part < BLOCK / V::WIDTH, {
            sums[part] = vertices.load(isa, first + start + part * V::WIDTH);
        }, 0 1 2 3);
        for (Block(planes), &target) in blocks.iter().zip(targets) {
            let weight = weights[target as usize];
            if weight == zero {
                continue;
            }
            let weight = V::splat(isa, weight);
            for_each_component!(axis < 3, {
                unrolled!(part < BLOCK / V::WIDTH, {
                    let deltas = V::from_slice(isa, &planes[axis][start + part * V::WIDTH..]);
                    sums[part][axis] = sums[part][axis] + weight * deltas;
                }, 0 1 2 3);
            });
        }
        unrolled!(part < BLOCK / V::WIDTH, {
            vertices.store(first + start + part * V::WIDTH, sums[part]);
        }, 0 1 2 3);
    }
}

/// The fourth number of each row sums the x of the next delta, and is never used.
#[inline(always)]
fn add_groups<T: Float>(groups: &[Group], deltas: &[T], weights: &[T], rows: &mut SegmentRows<T>) {
    let all_deltas = deltas.windows(3 * GROUP + 1).step_by(3 * GROUP);
    for (group, deltas) in groups.iter().zip(all_deltas) {
        let weight = weights[group.target as usize];
        if weight == T::default() {
            continue;
        }
        unrolled!(at < GROUP, {
            let row = &mut rows[usize::from(group.places[at]) % SEGMENT];
            let ([a, b, c, d], delta) = (*row, &deltas[3 * at..]);
            *row = [
                a + weight * delta[0],
                b + weight * delta[1],
                c + weight * delta[2],
                d + weight * delta[3],
            ];
        }, 0 1 2 3);
    }
}
