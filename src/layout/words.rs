//! Copies between small fields in memory and two planes of 32-bit words. They touch no byte between the fields.

use std::mem::MaybeUninit;
use std::ops::Range;

use wide::u32x4;

use super::tile::LONGEST_TILE;
use crate::real::map;
#[cfg(target_arch = "x86_64")]
use crate::simd::small_fields::{BLOCK, SmallFields};
use crate::simd::{read_unaligned, write_unaligned};
use crate::{Backend, VertexFormat};

/// The first four bytes of each vertex of a tile, and the rest. Each has its first component in its lowest bits.
#[repr(align(64))]
pub struct Words(pub [[MaybeUninit<u32>; LONGEST_TILE]; 2]);

/// Where the vertices lie.
#[derive(Clone, Copy)]
pub struct PackedFields {
    pub first: *mut u8,
    pub stride: usize,
    pub format: VertexFormat,
}

/// Copies as many of the first `len` fields as the back end has a faster way for, and returns their number.
///
/// # Safety
///
/// Those fields may be read, and `len` is at most [`LONGEST_TILE`].
#[cfg_attr(
    not(target_arch = "x86_64"),
    allow(unused_variables, reason = "only AVX-512 has such a way")
)]
pub unsafe fn gather_blocks(
    fields: PackedFields,
    size: usize,
    len: usize,
    words: &mut Words,
    backend: Backend,
) -> usize {
    #[cfg(target_arch = "x86_64")]
    if let Some(small) = small_fields(fields, size, len, backend) {
        let planes = words.0.each_mut().map(|plane| plane.as_mut_ptr().cast());
        // SAFETY: the caller vouches for the fields, and `small` proves the CPU.
        unsafe { small.gather(fields.first, len / BLOCK, planes) };
        return len / BLOCK * BLOCK;
    }
    0
}

/// The reverse of [`gather_blocks`], with the `kept_bits` of [`scatter`].
///
/// # Safety
///
/// Those fields may be read and written, and both planes hold their words.
#[cfg_attr(
    not(target_arch = "x86_64"),
    allow(unused_variables, reason = "only AVX-512 has such a way")
)]
pub unsafe fn scatter_blocks(
    fields: PackedFields,
    size: usize,
    kept_bits: u32,
    len: usize,
    words: &Words,
    backend: Backend,
) -> usize {
    #[cfg(target_arch = "x86_64")]
    if let Some(small) = small_fields(fields, size, len, backend) {
        let planes = words.0.each_ref().map(|plane| plane.as_ptr().cast());
        // SAFETY: the caller vouches for both sides, and `small` proves the CPU.
        unsafe { small.scatter(fields.first, len / BLOCK, planes, kept_bits) };
        return len / BLOCK * BLOCK;
    }
    0
}

/// Making the masks takes as long as copying a few blocks field by field.
#[cfg(target_arch = "x86_64")]
fn small_fields(
    fields: PackedFields,
    size: usize,
    len: usize,
    backend: Backend,
) -> Option<SmallFields> {
    SmallFields::new(backend.avx512().filter(|_| len >= 4 * BLOCK)?, fields.stride, size)
}

/// # Safety
///
/// The fields of `size` bytes at these `places` may be read. With `indices`, the places begin at 0, and those fields may be.
/// The places are within [`LONGEST_TILE`].
#[inline(never)]
pub unsafe fn gather(
    fields: PackedFields,
    size: usize,
    indices: Option<&[u32]>,
    places: Range<usize>,
    words: &mut Words,
) {
    /// # Safety
    ///
    /// As around it.
    #[inline(always)]
    unsafe fn sized<const SIZE: usize>(
        fields: PackedFields,
        indices: Option<&[u32]>,
        mut places: Range<usize>,
        words: &mut Words,
    ) {
        let [low, high] = words.0.each_mut().map(|plane| plane.as_mut_ptr().cast::<u32>());
        // SAFETY: each read lies within one of the fields.
        let read = |index: usize| unsafe {
            let field = fields.first.add(index.wrapping_mul(fields.stride));
            let rest = if SIZE > 4 { read_word(field.add(4), SIZE.wrapping_sub(4)) } else { 0 };
            [read_word(field, SIZE.min(4)), rest]
        };
        // SAFETY: each place is within a tile.
        let copy = |place: usize, index: usize| unsafe {
            let [first, rest] = read(index);
            low.add(place).write(first);
            if SIZE > 4 {
                high.add(place).write(rest);
            }
        };
        if let Some(indices) = indices {
            return places.zip(indices).for_each(|(place, &index)| copy(place, index as usize));
        }
        // Four words are stored as one vector, since a store for each would take longer than all else.
        for _ in 0..places.len() / 4 {
            let place = places.start;
            let [a, b, c, d] = map([0, 1, 2, 3], |at| read(place.wrapping_add(at)));
            // SAFETY: these places are within a tile.
            unsafe {
                write_unaligned(low.add(place).cast(), u32x4::from([a[0], b[0], c[0], d[0]]));
                if SIZE > 4 {
                    write_unaligned(high.add(place).cast(), u32x4::from([a[1], b[1], c[1], d[1]]));
                }
            }
            places.start = place.wrapping_add(4);
        }
        places.for_each(|place| copy(place, place));
    }
    let sized = match size {
        2 => sized::<2>,
        3 => sized::<3>,
        4 => sized::<4>,
        6 => sized::<6>,
        _ => sized::<8>,
    };
    // SAFETY: the two have one contract.
    unsafe { sized(fields, indices, places, words) }
}

/// Of a field of four bytes, the `kept_bits` stay as they are.
///
/// # Safety
///
/// The fields of `size` bytes at these `places` may be read and written, and both planes hold their words.
#[inline(never)]
pub unsafe fn scatter(
    fields: PackedFields,
    size: usize,
    kept_bits: u32,
    places: Range<usize>,
    words: &Words,
) {
    /// # Safety
    ///
    /// As around it.
    #[inline(always)]
    unsafe fn sized<const SIZE: usize>(
        fields: PackedFields,
        kept_bits: u32,
        places: Range<usize>,
        words: &Words,
    ) {
        let [low, high] = words.0.each_ref().map(|plane| plane.as_ptr().cast::<u32>());
        // SAFETY: each write lies within one of the fields, and the words are set.
        in_fours(places, |index| unsafe {
            let field = fields.first.add(index.wrapping_mul(fields.stride));
            let kept = if kept_bits == 0 { 0 } else { read_word(field, 4) & kept_bits };
            write_word(field, SIZE.min(4), *low.add(index) | kept);
            if SIZE > 4 {
                write_word(field.add(4), SIZE.wrapping_sub(4), *high.add(index));
            }
        });
    }
    // SAFETY: the two have one contract.
    unsafe {
        match size {
            2 => sized::<2>(fields, 0, places, words),
            3 => sized::<3>(fields, 0, places, words),
            4 if kept_bits == 0 => sized::<4>(fields, 0, places, words),
            4 => sized::<4>(fields, kept_bits, places, words),
            6 => sized::<6>(fields, 0, places, words),
            _ => sized::<8>(fields, 0, places, words),
        }
    }
}

/// The compiler does not unroll these loops, whose counting would take as long as their work.
#[inline(always)]
fn in_fours(mut places: Range<usize>, mut step: impl FnMut(usize)) {
    for _ in 0..places.len() / 4 {
        for index in 0..4 {
            step(places.start.wrapping_add(index));
        }
        places.start = places.start.wrapping_add(4);
    }
    places.for_each(step);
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
