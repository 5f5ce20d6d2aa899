//! The stages between a tile and the formats that are smaller than floats. Each takes two steps:
//!
//! ```text
//! fields in memory  <- copy ->  two planes of 32-bit words  <- codec.rs ->  the tile
//! ```
//!
//! The first knows only a field's size, and touches no byte between fields. The second knows no stride, and is
//! a plain loop, which each back end compiles for its vectors.

use std::mem::MaybeUninit;
use std::slice::{from_raw_parts, from_raw_parts_mut};

use super::planes::Planes;
use super::tile::TILE;
use crate::codec::{self, BitField, Code};
use crate::real::map;
use crate::simd::{Lanes, Task, read_unaligned, resize, write_unaligned};
use crate::{Backend, Float, VertexFormat};

/// The first four bytes of each vertex of a tile, and the rest. Each has its first component in its lowest bits.
#[repr(align(64))]
struct Words([[MaybeUninit<u32>; TILE]; 2]);

/// Where the vertices lie.
#[derive(Clone, Copy)]
pub struct PackedFields {
    pub first: *mut u8,
    pub stride: usize,
    pub format: VertexFormat,
}

/// Decodes the first `len` vertices, or those at so many `indices`.
///
/// # Safety
///
/// Those vertices may be read. `tile` is aligned, and has room for them. `len` is at most [`TILE`].
#[inline(never)]
pub unsafe fn decode<T: Float, const N: usize>(
    fields: PackedFields,
    indices: Option<&[u32]>,
    len: usize,
    tile: Planes<T, N>,
    backend: Backend,
) {
    let (mut words, size) = (Words([[MaybeUninit::uninit(); TILE]; 2]), fields.format.size(N));
    // SAFETY: the caller vouches for both sides. `gather` fills the second plane for fields of over four bytes.
    unsafe {
        gather(fields, size, indices, len, &mut words);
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
/// Those vertices may be read and written. `tile` is aligned, and holds them. `len` is at most [`TILE`].
#[inline(never)]
pub unsafe fn encode<T: Float, const N: usize>(
    fields: PackedFields,
    tile: Planes<T, N>,
    len: usize,
    backend: Backend,
) -> usize {
    let mut words = Words([[MaybeUninit::uninit(); TILE]; 2]);
    // SAFETY: the caller vouches for both sides, and `Packing` fills both planes of words.
    unsafe {
        let planes = map(tile.0, |plane| from_raw_parts(plane.cast_const(), len));
        let clamped = backend.enter(Packing { format: fields.format, planes, words: &mut words });
        let kept_bits =
            if fields.format == VertexFormat::Snorm10_10_10_2 && N == 3 { 3 << 30 } else { 0 };
        scatter(fields, fields.format.size(N), kept_bits, len, &words);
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
                    codec::from_octahedral([u.fraction(word), v.fraction(word)]),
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
                    |word| field.fraction(word),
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
    /// `codes` gives the bits of `M` components, each in its place within its word.
    #[inline(always)]
    fn pack_each<const M: usize>(self, codes: impl Fn([T; N]) -> [Code; M]) -> usize {
        let len = self.planes[0].len();
        let (planes, [low, high]) = (map(self.planes, |plane| &plane[..len]), &mut self.words.0);
        let (low, high) = (&mut low[..len], &mut high[..len]);
        let (in_one_word, mut clamped) =
            (if self.format.size(N) <= 4 { u32::MAX } else { 0 }, 0_u32);
        for index in 0..len {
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
}

impl<T: Float, const N: usize> Task for Packing<'_, T, N> {
    type Float = T;
    type Output = usize;

    #[inline(always)]
    fn run<V: Lanes>(self, _: V::Isa) -> usize {
        let format = self.format;
        let fields = map([0, 1, 2, 3], |component| BitField::of(format, component));
        if format == VertexFormat::Float16 {
            self.pack_each(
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
                #[inline(always)]
                |vertex| {
                    let [u, v] = codec::to_octahedral(resize(vertex));
                    [fields[0].encode(u), fields[1].encode(v)]
                },
            )
        } else {
            self.pack_each(
                #[inline(always)]
                |vertex| {
                    let mut codes = [(0, false); N];
                    for component in 0..N {
                        codes[component] = fields[component].encode(vertex[component]);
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

/// # Safety
///
/// The first `len` fields of `size` bytes, or those at so many `indices`, may be read.
#[inline(never)]
unsafe fn gather(
    fields: PackedFields,
    size: usize,
    indices: Option<&[u32]>,
    len: usize,
    words: &mut Words,
) {
    /// # Safety
    ///
    /// As around it.
    #[inline(always)]
    unsafe fn sized<const SIZE: usize>(
        fields: PackedFields,
        indices: Option<&[u32]>,
        len: usize,
        words: &mut Words,
    ) {
        let [low, high] = &mut words.0;
        let (low, high) = (&mut low[..len], &mut high[..len]);
        // SAFETY: each read lies within one of the fields.
        let mut copy = |place: usize, index: usize| unsafe {
            let field = fields.first.add(index.wrapping_mul(fields.stride));
            low[place].write(read_word(field, SIZE.min(4)));
            if SIZE > 4 {
                high[place].write(read_word(field.add(4), SIZE.wrapping_sub(4)));
            }
        };
        match indices {
            None => in_fours(len, |place| copy(place, place)),
            Some(indices) => {
                (0..len).zip(indices).for_each(|(place, &index)| copy(place, index as usize))
            }
        }
    }
    let sized = match size {
        2 => sized::<2>,
        3 => sized::<3>,
        4 => sized::<4>,
        6 => sized::<6>,
        _ => sized::<8>,
    };
    // SAFETY: the two have one contract.
    unsafe { sized(fields, indices, len, words) }
}

/// Of a field of four bytes, the `kept_bits` stay as they are.
///
/// # Safety
///
/// The first `len` fields of `size` bytes may be read and written, and `words` holds so many in both planes.
#[inline(never)]
unsafe fn scatter(fields: PackedFields, size: usize, kept_bits: u32, len: usize, words: &Words) {
    /// # Safety
    ///
    /// As around it.
    #[inline(always)]
    unsafe fn sized<const SIZE: usize>(
        fields: PackedFields,
        kept_bits: u32,
        len: usize,
        words: &Words,
    ) {
        let (low, high) = (&words.0[0][..len], &words.0[1][..len]);
        // SAFETY: each write lies within one of the fields, and the words are set.
        in_fours(len, |index| unsafe {
            let field = fields.first.add(index.wrapping_mul(fields.stride));
            let kept = if kept_bits == 0 { 0 } else { read_word(field, 4) & kept_bits };
            write_word(field, SIZE.min(4), low[index].assume_init() | kept);
            if SIZE > 4 {
                write_word(field.add(4), SIZE.wrapping_sub(4), high[index].assume_init());
            }
        });
    }
    // SAFETY: the two have one contract.
    unsafe {
        match size {
            2 => sized::<2>(fields, 0, len, words),
            3 => sized::<3>(fields, 0, len, words),
            4 if kept_bits == 0 => sized::<4>(fields, 0, len, words),
            4 => sized::<4>(fields, kept_bits, len, words),
            6 => sized::<6>(fields, 0, len, words),
            _ => sized::<8>(fields, 0, len, words),
        }
    }
}

/// The compiler does not unroll these loops, whose counting would take as long as their work.
#[inline(always)]
fn in_fours(len: usize, mut step: impl FnMut(usize)) {
    for four in 0..len / 4 {
        for index in 0..4 {
            step(4 * four + index);
        }
    }
    (len / 4 * 4..len).for_each(step);
}

/// # Safety
///
/// So many `bytes`, from 2 to 4, may be read.
#[inline(always)]
unsafe fn read_word(from: *const u8, bytes: usize) -> u32 {
    // SAFETY: each branch reads just so many.
    unsafe {
        match bytes {
            2 => u16::from_le(read_unaligned(from)).into(),
            3 => u32::from(u16::from_le(read_unaligned(from))) | u32::from(*from.add(2)) << 16,
            _ => u32::from_le(read_unaligned(from)),
        }
    }
}

/// # Safety
///
/// So many `bytes`, from 2 to 4, may be written.
#[inline(always)]
unsafe fn write_word(to: *mut u8, bytes: usize, word: u32) {
    // SAFETY: each branch writes just so many.
    unsafe {
        if bytes == 4 {
            return write_unaligned(to, word.to_le());
        }
        write_unaligned(to, (word as u16).to_le());
        if bytes == 3 {
            *to.add(2) = (word >> 16) as u8;
        }
    }
}
