//! The stage that adds morph targets to the vertices of a source, on their way into a tile.
//!
//! The targets are kept in segments of [`SEGMENT`] vertices, and a segment is always blended whole. This file gets a
//! segment's rest pose to the loops of `morph/`, and their results to where they are wanted. Planes and packed floats
//! are read and written where they lie. All else, and a segment that is needed only in part, passes through a buffer.

use std::panic::{RefUnwindSafe, UnwindSafe};

use bytemuck::{Zeroable, cast_slice};

use super::attribute::Attribute;
use super::planes::Planes;
use super::segment::{PlainFloats, SEGMENT, WholeSegments};
use super::tile::{LONGEST_TILE, TilePlan};
use super::{Cursor, Encoded, Residency};
use crate::simd::resize;
use crate::{Backend, Error, Float};

/// Morph targets, as the stage needs them.
pub trait SegmentedDeltas: Sync {
    type Float: Float;

    /// The number of vertices, unless there is no target to fix it.
    fn vertex_count(&self) -> Option<usize>;
    /// Picoseconds per vertex, as `Kernel::COST` counts them.
    fn cost(&self, weights: &[Self::Float]) -> usize;
    /// Stores each vertex of the `segments`, with its weighted deltas added.
    fn add_to(
        &self,
        segments: WholeSegments<Self::Float>,
        weights: &[Self::Float],
        backend: Backend,
    );
}

/// The targets and weights of an [`Attribute`]. Their type is hidden, so that a program without morph targets holds none
/// of their code.
#[derive(Clone, Copy)]
pub struct Morph<'a, const N: usize> {
    stage: &'a dyn MorphStage<N>,
    weights: &'a [u8],
    /// The number, among the targets' vertices, of the attribute's first.
    pub first: usize,
}

// It only reads numbers, which nothing changes while it borrows them.
impl<const N: usize> UnwindSafe for Morph<'_, N> {}
impl<const N: usize> RefUnwindSafe for Morph<'_, N> {}

impl<const N: usize> Morph<'_, N> {
    pub fn cost(self) -> usize {
        self.stage.cost(self.weights)
    }

    /// Blends the first `len` vertices of `rest`, or those at so many `indices` among `count`.
    ///
    /// # Safety
    ///
    /// `rest` has no targets or indices of its own. Those vertices may be read, and with indices all `count` may. `len`
    /// vertices of `to` may be written, and share no byte with them. There are at most [`LONGEST_TILE`] indices.
    #[inline]
    pub unsafe fn blend(
        self,
        rest: Attribute<N>,
        picked: Option<(&[u32], usize)>,
        len: usize,
        to: Attribute<N>,
        backend: Backend,
    ) {
        // SAFETY: all three have one contract.
        unsafe {
            match picked {
                None => self.stage.in_order(self.weights, rest, self.first, len, to, backend),
                Some(picked) => self.stage.picked(self.weights, rest, picked, to, backend),
            }
        }
    }
}

trait MorphStage<const N: usize>: Sync {
    fn cost(&self, weights: &[u8]) -> usize;

    /// # Safety
    ///
    /// As [`Morph::blend`].
    unsafe fn in_order(
        &self,
        weights: &[u8],
        rest: Attribute<N>,
        first: usize,
        len: usize,
        to: Attribute<N>,
        backend: Backend,
    );

    /// # Safety
    ///
    /// As [`Morph::blend`].
    unsafe fn picked(
        &self,
        weights: &[u8],
        rest: Attribute<N>,
        picked: (&[u32], usize),
        to: Attribute<N>,
        backend: Backend,
    );
}

/// A plane for each component of `LEN` vertices.
#[repr(align(64))]
struct Buffer<T, const LEN: usize, const N: usize>([[T; LEN]; N]);

impl<T: Float, const LEN: usize, const N: usize> Buffer<T, LEN, N> {
    fn zeroed() -> Self {
        Self(Zeroable::zeroed())
    }

    fn planes(&mut self) -> Planes<T, N> {
        Planes(self.0.each_mut().map(|plane| plane.as_mut_ptr()))
    }
}

impl<D: SegmentedDeltas, const N: usize> MorphStage<N> for D {
    fn cost(&self, weights: &[u8]) -> usize {
        SegmentedDeltas::cost(self, cast_slice(weights))
    }

    unsafe fn in_order(
        &self,
        weights: &[u8],
        rest: Attribute<N>,
        first: usize,
        len: usize,
        to: Attribute<N>,
        backend: Backend,
    ) {
        let (weights, plan) = (cast_slice(weights), &TilePlan::new(backend, Residency::Cache));
        let (plain_rest, plain_blend) = (PlainFloats::of(&rest), PlainFloats::of(&to));
        let (mut buffer, mut done) = (None, 0);
        while done < len {
            let (segment, offset) = ((first + done) / SEGMENT, (first + done) % SEGMENT);
            let count = (SEGMENT - offset).min(len - done);
            let at_segment = |side: Option<PlainFloats<_>>| {
                side.filter(|_| count == SEGMENT).map(|floats| floats.skip(done))
            };
            let (from, into) = (at_segment(plain_rest), at_segment(plain_blend));
            let add = |count, rest, blend| {
                // SAFETY: each side is so many whole segments of the caller's, or is the buffer for one.
                let segments = unsafe { WholeSegments::new(segment..segment + count, rest, blend) };
                self.add_to(segments, weights, backend);
            };
            if let (Some(rest), Some(blend)) = (from, into) {
                let segments = (len - done) / SEGMENT;
                add(segments, rest, blend);
                done += segments * SEGMENT;
                continue;
            }
            let planes = buffer.get_or_insert_with(Buffer::<D::Float, SEGMENT, N>::zeroed).planes();
            let (whole, part) =
                (PlainFloats::Planes(Planes(resize(planes.0))), planes.skip(offset));
            // SAFETY: the caller vouches for these `count` vertices of both sides, and `part` has room for them.
            unsafe {
                if from.is_none() {
                    rest.skip(done).decode_into(count, part, plan);
                }
                add(1, from.unwrap_or(whole), into.unwrap_or(whole));
                if into.is_none() {
                    to.skip(done).encode(part, count, backend, false);
                }
            }
            done += count;
        }
    }

    /// It takes the indices in rising order, so that it blends each segment once.
    unsafe fn picked(
        &self,
        weights: &[u8],
        rest: Attribute<N>,
        (indices, count): (&[u32], usize),
        to: Attribute<N>,
        backend: Backend,
    ) {
        crate::leave_out_if_small();
        let mut order = [0_u64; LONGEST_TILE];
        let order = &mut order[..indices.len()];
        for (place, (key, &index)) in order.iter_mut().zip(indices).enumerate() {
            *key = u64::from(index) << 32 | place as u64;
        }
        order.sort_unstable();
        let (index_of, place_of) =
            (|key: u64| (key >> 32) as usize, |key: u64| key as u32 as usize);
        let mut segment = Buffer::<D::Float, SEGMENT, N>::zeroed();
        let mut results = Buffer::<D::Float, LONGEST_TILE, N>::zeroed();
        let (segment, results) = (segment.planes(), results.planes());
        // SAFETY: each index is below `count`, each place is within the results, and the caller vouches for both sides.
        unsafe {
            for keys in order.chunk_by(|&a, &b| index_of(a) / SEGMENT == index_of(b) / SEGMENT) {
                let first = index_of(keys[0]) / SEGMENT * SEGMENT;
                let (len, into) = (SEGMENT.min(count - first), Attribute::of_planes(segment.0));
                self.in_order(weights, rest.skip(first), first, len, into, backend);
                keys.iter().for_each(|&key| {
                    results.set(place_of(key), segment.get(index_of(key) - first))
                });
            }
            to.encode(results, indices.len(), backend, false);
        }
    }
}

impl<'a, T: Float, const N: usize> Encoded<'a, T, N> {
    /// These vertices with weighted deltas added, in the precision of the `targets`.
    pub(crate) fn morphed<D: SegmentedDeltas>(
        mut self,
        targets: &'a D,
        weights: &'a [D::Float],
    ) -> Result<Self, Error> {
        let what = "vertices in the rest pose, as many as the morph targets have";
        if self.attribute.indices.is_some() || self.attribute.morph.is_some() {
            return Err(Error::OutOfRange {
                what: "rest pose",
                must: "be neither indexed nor a blend itself; give the blend to `Indexed`, and put all \
                       targets into one `MorphTargets`",
            });
        }
        if let Some(count) = targets.vertex_count() {
            Error::check_count(what, count, self.count)?;
            self.attribute.morph =
                Some(Morph { stage: targets, weights: cast_slice(weights), first: 0 });
        }
        Ok(self)
    }
}
