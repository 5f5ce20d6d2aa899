//! The stages between a tile and the formats that are smaller than floats. Each takes two steps:
//!
//! ```text
//! fields in memory  <- words.rs ->  two planes of 32-bit words  <- codec.rs ->  the tile
//! ```
//!
//! The first knows only a field's size, and touches no byte between fields. The second knows no stride, and is
//! a plain loop, which each back end compiles for its vectors.

use std::mem::MaybeUninit;
use std::slice::{from_raw_parts, from_raw_parts_mut};

use super::planes::Planes;
use super::tile::LONGEST_TILE;
use super::words::{PackedFields, Words, gather, gather_blocks, scatter, scatter_blocks};
use crate::codec::{self, BitField, Code};
use crate::real::map;
use crate::simd::{Lanes, MAX_WIDTH, Task, resize};
use crate::{Backend, Float, VertexFormat};

/// Decodes the first `len` vertices, or those at so many `indices`.
///
/// # Safety
///
/// Those vertices may be read. `tile` is aligned, and has room for them. `len` is at most [`LONGEST_TILE`].
#[inline(never)]
pub unsafe fn decode<T: Float, const N: usize>(
    fields: PackedFields,
    indices: Option<&[u32]>,
    len: usize,
    tile: Planes<T, N>,
    backend: Backend,
) {
    let (mut words, size) =
        (Words([[MaybeUninit::uninit(); LONGEST_TILE]; 2]), fields.format.size(N));
    // SAFETY: the caller vouches for both sides. `gather` fills the second plane for fields of over four bytes.
    unsafe {
        let done = if indices.is_none() {
            gather_blocks(fields, size, len, &mut words, backend)
        } else {
            0
        };
        gather(fields, size, indices, done..len, &mut words);
        let words =
            map([0, usize::from(size > 4)], |at| from_raw_parts(words.0[at].as_ptr().cast(), len));
        let planes = tile.0.map(|plane| from_raw_parts_mut(plane.cast(), len));
        backend.enter(Unpacking::<T, N> { format: fields.format, words, planes });
    }
}

/// Encodes `len` vertices, and returns how many of them did not fit.
///
/// # Safety
///
/// Those vertices may be read and written. `tile` is aligned, and holds them. `len` is at most [`LONGEST_TILE`].
#[inline(never)]
pub unsafe fn encode<T: Float, const N: usize>(
    fields: PackedFields,
    tile: Planes<T, N>,
    len: usize,
    backend: Backend,
) -> usize {
    let mut words = Words([[MaybeUninit::uninit(); LONGEST_TILE]; 2]);
    // SAFETY: the caller vouches for both sides, and `Packing` fills both planes of words.
    unsafe {
        let planes = map(tile.0, |plane| from_raw_parts(plane.cast_const(), len));
        let clamped = backend.enter(Packing { format: fields.format, planes, words: &mut words });
        let kept_bits =
            if fields.format == VertexFormat::Snorm10_10_10_2 && N == 3 { 3 << 30 } else { 0 };
        let size = fields.format.size(N);
        let done = scatter_blocks(fields, size, kept_bits, len, &words, backend);
        scatter(fields, size, kept_bits, done..len, &words);
        clamped
    }
}

struct Unpacking<'a, T, const N: usize> {
    format: VertexFormat,
    words: [&'a [u32]; 2],
    planes: [&'a mut [MaybeUninit<T>]; N],
}

impl<T: Float, const N: usize> Task for Unpacking<'_, T, N> {
    type Float = T;
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes>(self, _: V::Isa) {
        let Self { format, words, mut planes } = self;
        if format.is_octahedral() {
            let (u, v) = (BitField::of(format, 0), BitField::of(format, 1));
            let [x, y, z, ..] = &mut planes[..] else {
                unreachable!("a vertex has three components")
            };
            for (((&word, x), y), z) in words[0].iter().zip(&mut **x).zip(&mut **y).zip(&mut **z) {
                [*x, *y, *z] = map(
                    codec::from_octahedral([u.fraction::<T, V>(word), v.fraction::<T, V>(word)]),
                    MaybeUninit::new,
                );
            }
            return;
        }
        // A list of planes whose length is hidden keeps the compiler from making a copy of the loops for each.
        for (component, plane) in std::hint::black_box(&mut planes[..]).iter_mut().enumerate() {
            let (words, field) = (words[component / 2], BitField::of(format, component));
            if format == VertexFormat::Float16 {
                let shift = 16 * (component as u32 % 2);
                fill(
                    plane,
                    words,
                    #[inline(always)]
                    |word| codec::from_half(word.wrapping_shr(shift)),
                );
            } else if field.is_fraction() {
                fill(
                    plane,
                    words,
                    #[inline(always)]
                    |word| field.fraction::<T, V>(word),
                );
            } else {
                fill(
                    plane,
                    words,
                    #[inline(always)]
                    |word| field.whole(word),
                );
            }
        }
    }

    fn run_scalar(self) {
        unreachable!("the scalar back end takes `reference/format.rs`")
    }
}

#[inline(always)]
fn fill<T>(plane: &mut [MaybeUninit<T>], words: &[u32], number: impl Fn(u32) -> T) {
    for (place, &word) in plane.iter_mut().zip(words) {
        place.write(number(word));
    }
}

struct Packing<'a, T, const N: usize> {
    format: VertexFormat,
    planes: [&'a [T]; N],
    words: &'a mut Words,
}

impl<T: Float, const N: usize> Packing<'_, T, N> {
    /// Encodes all vertices after those that are `done`. `codes` gives the bits of `M` components, each in its place within its word.
    #[inline(always)]
    fn pack_each<const M: usize>(self, done: usize, codes: impl Fn([T; N]) -> [Code; M]) -> usize {
        let len = self.planes[0].len();
        let (planes, [low, high]) = (map(self.planes, |plane| &plane[..len]), &mut self.words.0);
        let (low, high) = (&mut low[..len], &mut high[..len]);
        let (in_one_word, mut clamped) =
            (if self.format.size(N) <= 4 { u32::MAX } else { 0 }, 0_u32);
        for index in done..len {
            let mut vertex = [T::default(); N];
            for component in 0..N {
                vertex[component] = planes[component][index];
            }
            let (codes, mut words, mut is_clamped) = (codes(vertex), [0; 2], false);
            for component in 0..M {
                words[component / 2] |= codes[component].0;
                is_clamped |= codes[component].1;
            }
            low[index].write(words[0] | words[1] & in_one_word);
            high[index].write(words[1]);
            clamped = clamped.wrapping_add(is_clamped.into());
        }
        clamped as usize
    }

    /// Encodes blocks with the CPU's own instruction, if it has one, up to the first in which a number becomes no
    /// finite half. Returns how many vertices those are.
    #[inline(always)]
    fn pack_finite_halves<V: Lanes>(&mut self, isa: V::Isa) -> usize {
        let count = self.planes[0].len() / MAX_WIDTH;
        let planes = map(self.planes, |plane| &plane.as_chunks::<MAX_WIDTH>().0[..count]);
        let [low, high] =
            self.words.0.each_mut().map(|plane| &mut plane.as_chunks_mut::<MAX_WIDTH>().0[..count]);
        for block in 0..count {
            let (mut words, mut are_finite) = ([[0; MAX_WIDTH]; 2], true);
            for component in 0..N {
                let mut floats = [0.0; MAX_WIDTH];
                for (float, &value) in floats.iter_mut().zip(&planes[component][block]) {
                    *float = codec::rounded_to_odd(value);
                }
                let Some((halves, fit)) = V::halves(isa, floats) else { return 0 };
                for (word, half) in words[component / 2].iter_mut().zip(halves) {
                    *word |= half << (component % 2 * 16);
                }
                are_finite &= fit;
            }
            if !are_finite {
                return block * MAX_WIDTH;
            }
            for lane in 0..MAX_WIDTH {
                low[block][lane].write(words[0][lane]);
                high[block][lane].write(words[1][lane]);
            }
        }
        count * MAX_WIDTH
    }
}

impl<T: Float, const N: usize> Task for Packing<'_, T, N> {
    type Float = T;
    type Output = usize;

    #[inline(always)]
    fn run<V: Lanes>(mut self, isa: V::Isa) -> usize {
        let format = self.format;
        let fields = map([0, 1, 2, 3], |component| BitField::of(format, component));
        if format == VertexFormat::Float16 {
            let done = self.pack_finite_halves::<V>(isa);
            self.pack_each(
                done,
                #[inline(always)]
                |vertex| {
                    let mut codes = [(0, false); N];
                    for component in 0..N {
                        let (half, is_clamped) = codec::to_half(vertex[component]);
                        codes[component] = (half << (component % 2 * 16), is_clamped);
                    }
                    codes
                },
            )
        } else if const { N == 3 } && format.is_octahedral() {
            self.pack_each(
                0,
                #[inline(always)]
                |vertex| {
                    let [u, v] = codec::to_octahedral(resize(vertex));
                    [fields[0].encode::<T, V>(u), fields[1].encode::<T, V>(v)]
                },
            )
        } else {
            self.pack_each(
                0,
                #[inline(always)]
                |vertex| {
                    let mut codes = [(0, false); N];
                    for component in 0..N {
                        codes[component] = fields[component].encode::<T, V>(vertex[component]);
                    }
                    codes
                },
            )
        }
    }

    fn run_scalar(self) -> usize {
        unreachable!("the scalar back end takes `reference/format.rs`")
    }
}
