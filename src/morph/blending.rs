//! The inner loops that add the weighted deltas of one segment.
//!
//! In a dense segment, each lane has a vertex. The sums of a block stay in registers while all its targets are added.
//!
//! In a sparse segment, the vertices are first transposed into rows of x, y and z, so that a delta is added to its
//! vertex as one short vector. The loop runs over the groups of all targets at once. A loop for each target would end after a few
//! deltas, and the CPU would seldom foresee when.

use super::MorphTargets;
use super::segments::{BlockDeltas, Blocks, Form, GROUP, Group, Segments};
use crate::layout::{
    RowRoom, SEGMENT, SegmentRows, SegmentVertices, SegmentedDeltas, WholeSegments,
};
use crate::simd::{
    Lanes, Portable, Single, Task, Transfer, Vectorised, for_each_component, unrolled,
};
use crate::{Backend, Float, reference};

/// What a byte of deltas takes to be read and added, with AVX2 on Zen 3.
const PICOSECONDS_PER_BYTE: usize = 15;

impl<T: Float> SegmentedDeltas for MorphTargets<T> {
    type Float = T;

    fn vertex_count(&self) -> Option<usize> {
        (self.len > 0).then_some(self.vertex_count)
    }

    fn cost(&self, weights: &[T]) -> usize {
        let active = weights.iter().filter(|&&weight| weight != T::default()).count();
        let bytes = self.segments.bytes() / self.len * active;
        bytes / self.vertex_count.max(1) * PICOSECONDS_PER_BYTE
    }

    fn add_to(&self, segments: WholeSegments<T>, weights: &[T], backend: Backend) {
        backend.enter(Blending { deltas: &self.segments, segments, weights });
    }
}

struct Blending<'a, T> {
    deltas: &'a Segments<T>,
    segments: WholeSegments<'a, T>,
    weights: &'a [T],
}

impl<T: Float> Task for Blending<'_, T> {
    type Float = T;
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes<Float = T>>(self, isa: V::Isa) {
        let Segments { forms, wide, narrow, groups, group_deltas } = self.deltas;
        for (segment, mut vertices) in self.segments {
            match &forms[segment] {
                &Form::Wide(first) => add_blocks::<V, _>(isa, wide, first, self.weights, vertices),
                &Form::Narrow(first) => {
                    add_blocks::<V, _>(isa, narrow, first, self.weights, vertices)
                }
                Form::Sparse(range) => {
                    let mut room = RowRoom::new();
                    let mut rows = vertices.load_rows::<V>(isa, &mut room);
                    let deltas = &group_deltas[3 * GROUP * range.start..];
                    add_groups(&groups[range.clone()], deltas, self.weights, &mut rows);
                    vertices.store_rows::<V>(isa, rows);
                }
            }
        }
    }

    fn run_scalar(self) {
        for (segment, mut vertices) in self.segments {
            for place in 0..SEGMENT {
                let rest = vertices.load::<Single<T>>((), place).map(|lane| lane.0[0]);
                let terms = self.deltas.terms_of(segment, place);
                let blend = reference::morphed(
                    rest,
                    terms.map(|(target, it)| (self.weights[target as usize], it)),
                );
                vertices.store(place, blend.map(|value| Single::splat((), value)));
            }
        }
    }
}

/// Blends the segment whose blocks begin at `first_block`, up to four vectors of each component at a time.
#[inline(always)]
fn add_blocks<V: Lanes, const LEN: usize>(
    isa: V::Isa,
    blocks: &Blocks<V::Float, LEN>,
    first_block: usize,
    weights: &[V::Float],
    mut vertices: SegmentVertices<V::Float>,
) {
    let (zero, span) = (V::Float::default(), LEN.min(4 * V::WIDTH));
    for pass in 0..SEGMENT / span {
        let first = pass * span;
        let range = &blocks.ranges[first_block + first / LEN];
        let mut sums = [[V::splat(isa, zero); 3]; 4];
        unrolled!(part < LEN / V::WIDTH, sums[part] = vertices.load(isa, first + part * V::WIDTH), 0 1 2 3);
        for (BlockDeltas(planes), &target) in
            blocks.deltas[range.clone()].iter().zip(&blocks.targets[range.clone()])
        {
            let weight = weights[target as usize];
            if weight == zero {
                continue;
            }
            let weight = V::splat(isa, weight);
            for_each_component!(axis < 3, {
                unrolled!(part < LEN / V::WIDTH, {
                    let deltas = V::from_slice(isa, &planes[axis][first % LEN + part * V::WIDTH..]);
                    sums[part][axis] = sums[part][axis] + weight * deltas;
                }, 0 1 2 3);
            });
        }
        unrolled!(part < LEN / V::WIDTH, vertices.store(first + part * V::WIDTH, sums[part]), 0 1 2 3);
    }
}

/// The vector of 128 bits, which holds a row of `f32` or half a row of `f64`.
type Short<T> = <T as Vectorised>::Vector<Portable>;

/// The fourth number of each row sums the x of the next delta, and is never used.
#[inline(always)]
fn add_groups<T: Float>(groups: &[Group], deltas: &[T], weights: &[T], rows: &mut SegmentRows<T>) {
    let (count, width) = (groups.len(), Short::<T>::WIDTH);
    // The same numbers twice: each group's, and from one number on, which reach to the fourth of its last delta.
    let own = &deltas.as_chunks::<{ 3 * GROUP }>().0[..count];
    let shifted = &deltas[1..].as_chunks::<{ 3 * GROUP }>().0[..count];
    for ((&Group { target, places }, own), shifted) in groups.iter().zip(own).zip(shifted) {
        let weight = weights[target as usize];
        if weight == T::default() {
            continue;
        }
        let weight = Short::<T>::splat(Portable, weight);
        unrolled!(at < GROUP, {
            let delta = if at == 0 { &own[..] } else { &shifted[(3 * at).saturating_sub(1)..] };
            let row = rows.row(places, at);
            unrolled!(part < 4 / Short::<T>::WIDTH, {
                let (sums, delta) = (&mut row[part * width..], &delta[part * width..]);
                let product = weight * Short::<T>::from_slice(Portable, delta);
                (Short::<T>::from_slice(Portable, sums) + product).write_to(sums);
            }, 0 1 2 3);
        }, 0 1 2 3);
    }
}
