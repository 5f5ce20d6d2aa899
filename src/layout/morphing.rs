//! The stage that adds morph targets to the vertices of a source, on their way into a tile.
//!
//! The targets are kept in segments of [`SEGMENT`] vertices, and a segment is always blended whole. This file gets a
//! segment's rest pose to the loops of `morph/`, and their results to where they are wanted. Planes and packed floats
//! are read and written where they lie. All else, and a segment that is needed only in part, passes through a buffer.

use std::marker::PhantomData;
use std::mem::MaybeUninit;
use std::ops::Range;
use std::panic::{RefUnwindSafe, UnwindSafe};

use bytemuck::{Zeroable, cast_slice};

use super::attribute::{Attribute, Floats};
use super::packed::Packed;
use super::planes::Planes;
use super::tile::{LONGEST_TILE, TilePlan};
use super::{Cursor, Encoded, Reader, Residency, Writer};
use crate::simd::{Lanes, MAX_WIDTH, for_each_component, read_unaligned, resize, unrolled};
use crate::{Backend, Error, Float};

/// The vertices of a segment. The tiles of a skin are multiples of it.
pub const SEGMENT: usize = 128;

/// Morph targets, as the stage needs them.
pub trait Deltas: Sync {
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

/// The right to read the rest pose of one segment, and to write its blend. The two are the same or share no byte.
pub struct SegmentVertices<'a, T> {
    rest: PlainFloats<T>,
    blend: PlainFloats<T>,
    borrow: PhantomData<&'a mut [T]>,
}

/// That right for consecutive segments. It yields each with its number.
pub struct WholeSegments<'a, T> {
    numbers: Range<usize>,
    next: SegmentVertices<'a, T>,
}

impl<'a, T: Float> Iterator for WholeSegments<'a, T> {
    type Item = (usize, SegmentVertices<'a, T>);

    #[inline(always)]
    fn next(&mut self) -> Option<Self::Item> {
        let item = (self.numbers.next()?, SegmentVertices { ..self.next });
        (self.next.rest, self.next.blend) = (item.1.rest.skip(SEGMENT), item.1.blend.skip(SEGMENT));
        Some(item)
    }
}

#[derive(Clone, Copy)]
enum PlainFloats<T> {
    Planes(Planes<T, 3>),
    Packed(Packed<T, 3>),
}

/// Room for the x, y and z of each vertex of a segment, each with a fourth number that fills up a vector.
#[repr(align(64))]
pub struct RowRoom<T>(MaybeUninit<[[T; 4]; SEGMENT]>);

impl<T> RowRoom<T> {
    #[inline(always)]
    pub fn new() -> Self {
        Self(MaybeUninit::uninit())
    }
}

/// That room, once it is filled.
pub struct SegmentRows<'a, T>(&'a mut [[T; 4]; SEGMENT]);

/// Four places within a segment. Each is kept as the offset of its row in `f32`, which spares the loop a shift and a
/// check, and all are loaded as one number, since that loop waits for its loads.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
pub struct Places(u64);

impl Places {
    const STEP: usize = size_of::<[f32; 4]>();

    pub fn of_vertices(vertices: [usize; 4]) -> Self {
        let offsets = vertices.map(|vertex| (vertex % SEGMENT * Self::STEP) as u64);
        Self(offsets.into_iter().rfold(0, |all, offset| all << u16::BITS | offset))
    }

    pub fn get(self, at: usize) -> usize {
        self.offset(at) / Self::STEP
    }

    #[inline(always)]
    fn offset(self, at: usize) -> usize {
        usize::from(self.0.wrapping_shr(u16::BITS.wrapping_mul(at as u32)) as u16)
    }
}

impl<T: Float> SegmentRows<'_, T> {
    /// That of one of the four `places`.
    #[inline(always)]
    pub fn row(&mut self, places: Places, at: usize) -> &mut [T; 4] {
        let offset = places.offset(at).wrapping_mul(size_of::<T>() / size_of::<f32>());
        // SAFETY: each 16 bits of the places are those of a row.
        unsafe { &mut *self.0.as_mut_ptr().byte_add(offset) }
    }
}

impl<T: Float> SegmentVertices<'_, T> {
    /// The block that begins at vertex `first`, with each -0 made +0. A sum that begins so is never -0. So adding a zero
    /// changes none of its bits, and it does not matter whether a target stores its zeros.
    #[inline(always)]
    pub fn load<V: Lanes<Float = T>>(&self, isa: V::Isa, first: usize) -> [V; 3] {
        assert!(first <= SEGMENT - V::WIDTH);
        // SAFETY: `isa` proves the CPU, and the block lies within the segment.
        let [x, y, z]: [V; 3] = unsafe {
            match self.rest {
                PlainFloats::Planes(planes) => planes.load(first),
                PlainFloats::Packed(packed) => packed.load(first),
            }
        };
        let zero = V::splat(isa, T::default());
        [x + zero, y + zero, z + zero]
    }

    #[inline(always)]
    pub fn store<V: Lanes<Float = T>>(&mut self, first: usize, block: [V; 3]) {
        assert!(first <= SEGMENT - V::WIDTH);
        // SAFETY: the vectors prove the CPU, and the block lies within the segment.
        unsafe {
            match self.blend {
                PlainFloats::Planes(planes) => planes.store::<V, false>(first, block),
                PlainFloats::Packed(packed) => packed.store::<V, false>(first, block),
            }
        }
    }

    /// [Loads](Self::load) all vertices into `room`.
    #[inline(always)]
    pub fn load_rows<'r, V: Lanes<Float = T>>(
        &self,
        isa: V::Isa,
        room: &'r mut RowRoom<T>,
    ) -> SegmentRows<'r, T> {
        let (rows, mut done) = (room.0.as_mut_ptr().cast::<[T; 4]>(), 0);
        // SAFETY: the rows fill the room exactly. Four numbers are read only for a vertex that another follows.
        unsafe {
            if let PlainFloats::Packed(Packed(vertices)) = self.rest {
                while done < SEGMENT - V::WIDTH {
                    let mut copies: [[T; 4]; MAX_WIDTH] = Zeroable::zeroed();
                    unrolled!(
                        lane < V::WIDTH,
                        copies[lane] = read_unaligned(vertices.add(done + lane).cast())
                    );
                    for_each_component!(part < 4, {
                        let numbers = V::from_slice(isa, &copies.as_flattened()[part * V::WIDTH..]);
                        let to = rows.add(done).cast::<V>().add(part);
                        (numbers + V::splat(isa, T::default())).store(to.cast());
                    });
                    done += V::WIDTH;
                }
            }
            while done < SEGMENT {
                let components: [V; 4] = resize(self.load::<V>(isa, done));
                V::store_fields(components, rows.add(done).cast(), size_of::<[T; 4]>());
                done += V::WIDTH;
            }
            SegmentRows(room.0.assume_init_mut())
        }
    }

    #[inline(always)]
    pub fn store_rows<V: Lanes<Float = T>>(&mut self, isa: V::Isa, rows: SegmentRows<T>) {
        for block in 0..SEGMENT / V::WIDTH {
            let first = block * V::WIDTH;
            self.store(first, resize(V::from_flat_rows(isa, rows.0[first..].as_flattened())));
        }
    }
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

impl<T: Float> PlainFloats<T> {
    /// There are none unless the loops can take these vertices as they are.
    #[inline(always)]
    fn of<const N: usize>(side: &Attribute<N>) -> Option<Self> {
        match side.floats_of::<T>().filter(|_| N == 3)? {
            Floats::Planes(planes) => Some(Self::Planes(Planes(resize(planes.0)))),
            Floats::Packed(packed) => Some(Self::Packed(Packed(packed.0.cast()))),
            Floats::Fields(_) => None,
        }
    }

    #[inline(always)]
    fn skip(self, count: usize) -> Self {
        match self {
            Self::Planes(planes) => Self::Planes(planes.skip(count)),
            Self::Packed(packed) => Self::Packed(packed.skip(count)),
        }
    }
}

impl<D: Deltas, const N: usize> MorphStage<N> for D {
    fn cost(&self, weights: &[u8]) -> usize {
        Deltas::cost(self, cast_slice(weights))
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
                let next = SegmentVertices { rest, blend, borrow: PhantomData };
                self.add_to(
                    WholeSegments { numbers: segment..segment + count, next },
                    weights,
                    backend,
                );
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
                    let decoded = rest.skip(done).decode(count, part, plan);
                    if decoded.0 != part.0 {
                        part.copy_from(decoded, count);
                    }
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
    pub(crate) fn morphed<D: Deltas>(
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
