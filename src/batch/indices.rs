//! From a bit for each vertex to the indices of those that are set.

use std::ops::Range;

use crate::Backend;
use crate::real::map;
use crate::simd::{Lanes, Task};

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
pub struct SetBits<'a, 'b> {
    pub bits: &'b [u8],
    pub first: u32,
    pub indices: &'a mut [u32],
}

impl<'a> SetBits<'a, '_> {
    /// This is not generic, so that it is compiled with this crate's settings in a debug build.
    #[inline(never)]
    pub fn enter(self, backend: Backend) -> &'a [u32] {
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
        if bits[..indices.len() / 8].iter().fold(u8::MAX, |all, byte| all & byte) == u8::MAX
            && indices.len().is_multiple_of(8)
        {
            indices
                .iter_mut()
                .enumerate()
                .for_each(|(place, index)| *index = first.wrapping_add(place as u32));
            return indices;
        }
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

/// The vertices that these rising indices name, if none between them is left out.
#[inline]
pub fn as_range(indices: &[u32]) -> Option<Range<usize>> {
    let range = *indices.first()? as usize..*indices.last()? as usize + 1;
    (range.len() == indices.len()).then_some(range)
}
