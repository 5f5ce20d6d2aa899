//! Finding the vertices that a kernel takes into a region, as crops and cameras need.
//!
//! ```text
//! for each tile:
//!     put its blocks through the kernel and the test, and keep a bit for each vertex
//!     turn the bits into indices, eight at a time, by a table
//!     (the caller then fetches the vertices at those indices, while they are in the L1 cache)
//! ```
//!
//! No step branches on what is kept. With several threads the whole batch is one tile, and they share the
//! first step. Each sets bits of its own, so the order of the indices does not depend on them.

use std::ops::Range;

use super::{MatrixSource, Plan, Settings, drive};
use crate::kernel::crop::{Region, contains};
use crate::kernel::{Coefficients, Prepared, rarely};
use crate::layout::{Discard, NumberedStep, Reader, Stream, Streams};
use crate::real::map;
use crate::reference::{self, Reference, Rounded};
use crate::simd::{Lanes, Length, Task};
use crate::{Backend, Error, Float};

/// The vertices that one thread takes at a time.
const TILE: usize = 1024;

/// Picoseconds per vertex for the test, as `Kernel::COST` counts them.
const COST: usize = 200;

/// Vertices that are only read.
type Candidates<'a, R, T> = Stream<'a, R, Discard<T>, 3, 3>;

#[derive(Clone, Copy)]
pub struct Sieve<'a, K, T> {
    pub kernel: K,
    pub matrix: &'a Prepared,
    pub region: Region<T>,
    pub settings: Settings,
}

impl<K: Reference<3, 3, Reduction = ()>, T: Float> Sieve<'_, K, T> {
    /// The tiles of `len` vertices, if `indices` has room for all of them.
    pub fn tiles(
        &self,
        len: usize,
        indices: &[u32],
    ) -> Result<impl Iterator<Item = Range<usize>> + use<K, T>, Error> {
        if u32::try_from(len).is_err() {
            return Err(Error::OutOfRange { what: "number of vertices", must: "be below 2³²" });
        }
        Error::check_room("places for indices, one for each vertex", len, indices.len())?;
        let cost = Self::cost() * self.settings.backend.relative_time() / 100;
        let step = if self.settings.threads.count_for(len, cost) > 1 { len } else { TILE };
        Ok((0..len).step_by(step).map(move |first| first..first + step.min(len - first)))
    }

    /// Writes the indices of those vertices of a tile that are kept, counted from `first`, and returns
    /// them. There must be room for the indices of all.
    pub fn find<'a, R: Reader<3, Float = T>>(
        &self,
        tile: Candidates<R, T>,
        first: usize,
        indices: &'a mut [u32],
    ) -> &'a [u32] {
        let (len, bytes) = (tile.len(), tile.len().div_ceil(16) * 2);
        let (mut on_stack, mut on_heap) = ([0; TILE / 8], Vec::new());
        let bits = on_stack.get_mut(..bytes).unwrap_or_else(|| {
            on_heap.resize(bytes, 0);
            &mut on_heap
        });
        drive(self, (), Marked { vertices: tile, bits: &mut *bits }, self.settings);
        SetBits { bits, first: first as u32, indices: &mut indices[..len] }
            .enter(self.settings.backend)
    }

    fn cost() -> usize {
        (K::COST + COST) * size_of::<T>() / size_of::<f32>()
    }
}

/// Vertices, and a clear bit for each, in whole pairs of bytes. The driver cuts them only between such pairs.
struct Marked<'a, R, T> {
    vertices: Candidates<'a, R, T>,
    bits: &'a mut [u8],
}

impl<R: Reader<3>, T: Float> Streams for Marked<'_, R, T> {
    fn len(&self) -> usize {
        self.vertices.len()
    }
    fn traffic(&self) -> usize {
        self.vertices.traffic()
    }
    fn split_off_front(&mut self, count: usize) -> Self {
        let vertices = self.vertices.split_off_front(count);
        Self { bits: self.bits.split_off_front(vertices.len().div_ceil(16) * 2), vertices }
    }
}

impl<K: Reference<3, 3, Reduction = ()>, R: Reader<3>, T: Float> MatrixSource<(), Marked<'_, R, T>>
    for &Sieve<'_, K, T>
{
    type Reduction = ();

    fn cost(&self, _: &Marked<R, T>) -> usize {
        Sieve::<K, T>::cost()
    }

    #[inline(never)]
    fn apply(self, (): (), marked: Marked<R, T>, plan: Plan) {
        plan.backend.enter(SieveLoop { sieve: self, marked });
    }
}

struct SieveLoop<'a, 'b, K, R, T> {
    sieve: &'a Sieve<'a, K, T>,
    marked: Marked<'b, R, T>,
}

impl<K: Reference<3, 3, Reduction = ()>, R: Reader<3>, T: Float> Task
    for SieveLoop<'_, '_, K, R, T>
{
    type Float = T;
    type Output = ();

    const LENGTH: Length = Length::Any;

    #[inline(always)]
    fn count(&self) -> usize {
        self.marked.len()
    }

    #[inline(always)]
    fn run<V: Lanes<Float = T>>(self, isa: V::Isa) {
        let (Sieve { kernel, matrix, region, .. }, bits) = (*self.sieve, self.marked.bits);
        let coefficients = Coefficients::new(isa, matrix);
        let mut step = SieveStep { kernel, coefficients, region, bits };
        self.marked.vertices.map_numbered::<V>(isa, None, &mut step);
    }

    fn run_scalar(self) {
        let (Sieve { kernel, matrix, region, .. }, Marked { vertices, bits }) =
            (self.sieve, self.marked);
        let matrix = Rounded::<T>::new(&matrix.exact);
        for index in 0..vertices.len() {
            let point = kernel.vertex(&matrix, vertices.get(index), &mut ());
            bits[index / 8] |= u8::from(reference::crop::contains(region, point)) << (index % 8);
        }
    }
}

struct SieveStep<'a, K, V: Lanes> {
    kernel: K,
    coefficients: Coefficients<'a, V>,
    region: Region<V::Float>,
    bits: &'a mut [u8],
}

impl<K: Reference<3, 3, Reduction = ()>, V: Lanes> NumberedStep<V, 3, 3> for SieveStep<'_, K, V> {
    #[inline(always)]
    fn step_at(&mut self, first: usize, block: [V; 3]) -> [V; 3] {
        let point = self.kernel.step(&self.coefficients, block, &mut ());
        let (mut kept, mut at) = (contains(self.coefficients.isa(), &self.region, point), first);
        if !first.is_multiple_of(V::WIDTH) {
            // The last block overlaps the one before it. Only its new vertices count.
            rarely();
            at = first.next_multiple_of(V::WIDTH);
            kept >>= at - first;
        }
        match V::WIDTH {
            16 => self.bits.as_chunks_mut().0[at / 16] = (kept as u16).to_le_bytes(),
            8 => self.bits[at / 8] = kept as u8,
            _ => self.bits[at / 8] |= (kept as u8) << (at % 8),
        }
        block
    }
}

/// For each byte, the places of its set bits, and how many they are.
static SET_BITS: ([[u32; 8]; 256], [u8; 256]) = {
    let (mut places, mut counts, mut at) = ([[0; 8]; 256], [0; 256], 0);
    while at < 256 * 8 {
        let (byte, bit) = (at / 8, at % 8);
        if byte >> bit & 1 == 1 {
            places[byte][counts[byte] as usize] = bit as u32;
            counts[byte] += 1;
        }
        at += 1;
    }
    (places, counts)
};

/// Writes the numbers of the set bits, counted from `first`, to the front of `indices`, which has a place for
/// each vertex. It is a plain loop, which each back end compiles for its vectors.
struct SetBits<'a, 'b> {
    bits: &'b [u8],
    first: u32,
    indices: &'a mut [u32],
}

impl<'a> SetBits<'a, '_> {
    /// This is not generic, so that it is compiled with this crate's settings in a debug build.
    #[inline(never)]
    fn enter(self, backend: Backend) -> &'a [u32] {
        backend.enter(self)
    }
}

impl<'a> Task for SetBits<'a, '_> {
    type Float = f32;
    type Output = &'a [u32];

    #[inline(always)]
    fn run<V: Lanes>(self, _: V::Isa) -> &'a [u32] {
        self.run_scalar()
    }

    #[inline(always)]
    fn run_scalar(self) -> &'a [u32] {
        let (Self { bits, mut first, indices }, (places, counts)) = (self, &SET_BITS);
        let ((whole, rest), mut count) = (bits.split_at(indices.len() / 8), 0_usize);
        for &byte in whole {
            // All eight places are written, and the next byte overwrites those that were too many.
            let row = map(places[usize::from(byte)], |place| first.wrapping_add(place));
            indices[count..count.wrapping_add(8)].copy_from_slice(&row);
            count = count.wrapping_add(counts[usize::from(byte)].into());
            first = first.wrapping_add(8);
        }
        if let Some(&byte) = rest.first() {
            for place in &places[usize::from(byte)][..counts[usize::from(byte)].into()] {
                indices[count] = first + place;
                count += 1;
            }
        }
        &indices[..count]
    }
}
