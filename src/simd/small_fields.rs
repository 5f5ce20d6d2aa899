//! With AVX-512, sixteen small fields at a time move between their records and two planes of 32-bit words.
//!
//! Sixteen records fill a few vectors. Each of those is loaded or stored under a mask of the fields' bytes, so no other
//! byte is touched, and a permutation of 16-bit lanes takes the fields to or from their words.

use std::arch::x86_64::*;

use super::avx512::Avx512;
use super::unaligned::cast;

/// The fields that move at a time.
pub const BLOCK: usize = 16;

/// Beyond this stride, copying each field by itself is as fast.
const LONGEST_STRIDE: usize = 32;

const MOST_VECTORS: usize = BLOCK * LONGEST_STRIDE / 64;

/// The number of each 16-bit lane.
const LANES: [u16; 32] = {
    let (mut lanes, mut lane) = ([0; 32], 0);
    while lane < 32 {
        lanes[lane] = lane as u16;
        lane += 1;
    }
    lanes
};

/// Where the fields of a block lie. It proves that the CPU has the instructions.
pub struct SmallFields {
    stride: usize,
    size: usize,
    /// For each vector of a block, the bytes that belong to fields.
    masks: [u64; MOST_VECTORS],
}

impl SmallFields {
    /// For fields of up to 8 bytes. There is none for an odd or a long stride.
    #[inline]
    pub fn new(_: Avx512, stride: usize, size: usize) -> Option<Self> {
        let suits =
            stride.is_multiple_of(2) && (size..=LONGEST_STRIDE).contains(&stride) && size <= 8;
        if !(suits && is_x86_feature_detected!("avx512bw")) {
            return None;
        }
        // A bit for each of 128 bytes, from the start of a field on.
        let (mut pattern, mut period) = ((1_u128 << size) - 1, stride);
        while period < 128 {
            (pattern, period) = (pattern | pattern << period, 2 * period);
        }
        let (mut masks, mut phase, step) = ([0; MOST_VECTORS], 0, (64 % stride as u32) as usize);
        for (vector, mask) in masks[..stride.div_ceil(4)].iter_mut().enumerate() {
            let is_whole = 64 * (vector + 1) <= BLOCK * stride;
            *mask = (pattern >> phase) as u64 & if is_whole { u64::MAX } else { u32::MAX.into() };
            phase = if phase + step < stride { phase + step } else { phase + step - stride };
        }
        Some(Self { stride, size, masks })
    }

    fn masks(&self) -> &[u64] {
        &self.masks[..(BLOCK * self.stride).div_ceil(64)]
    }

    /// Copies the first four bytes of each field to `low`, and any others to `high`.
    ///
    /// # Safety
    ///
    /// The fields of so many `blocks` may be read, and both planes have room for their words.
    #[target_feature(enable = "avx512f,avx512bw")]
    pub unsafe fn gather(&self, first: *const u8, blocks: usize, planes: [*mut u32; 2]) {
        // Where each 16-bit lane of a plane lies in the block, counted in such lanes.
        let (field, half) =
            (_mm512_srli_epi16::<1>(cast(LANES)), _mm512_and_si512(cast(LANES), splat(1)));
        let low = _mm512_add_epi16(_mm512_mullo_epi16(field, splat(self.stride / 2)), half);
        let places = [low, _mm512_add_epi16(low, splat(2))];
        let mut takes = [[0; 2]; MOST_VECTORS];
        for (vector, takes) in (0..).zip(&mut takes[..self.masks().len()]) {
            for (take, places) in takes.iter_mut().zip(places) {
                *take = _mm512_cmpeq_epi16_mask(_mm512_srli_epi16::<5>(places), splat(vector));
            }
        }
        for block in 0..blocks {
            let (records, mut words) =
                (first.wrapping_add(block * BLOCK * self.stride), [_mm512_setzero_si512(); 2]);
            for (vector, (&mask, takes)) in self.masks().iter().zip(takes).enumerate() {
                // SAFETY: the mask admits only the bytes of fields. The others are neither read nor able to fault.
                let bytes = unsafe {
                    _mm512_maskz_loadu_epi8(mask, records.wrapping_add(64 * vector).cast())
                };
                words[0] = _mm512_mask_permutexvar_epi16(words[0], takes[0], places[0], bytes);
                if self.size > 4 {
                    words[1] = _mm512_mask_permutexvar_epi16(words[1], takes[1], places[1], bytes);
                }
            }
            // SAFETY: the caller vouches for the room.
            unsafe {
                _mm512_storeu_si512(planes[0].add(block * BLOCK).cast(), words[0]);
                if self.size > 4 {
                    _mm512_storeu_si512(planes[1].add(block * BLOCK).cast(), words[1]);
                }
            }
        }
    }

    /// The reverse of `gather`. Of a field of four bytes, the `kept_bits` stay as they are.
    ///
    /// # Safety
    ///
    /// The fields of so many `blocks` may be read and written, and both planes hold their words.
    #[target_feature(enable = "avx512f,avx512bw")]
    pub unsafe fn scatter(
        &self,
        first: *mut u8,
        blocks: usize,
        planes: [*const u32; 2],
        kept_bits: u32,
    ) {
        // For each 16-bit lane of the block, the lane of the two planes that it gets.
        let mut lanes = [_mm512_setzero_si512(); MOST_VECTORS];
        let reciprocal = splat((1_u32 << 16).div_ceil(self.stride as u32) as usize);
        for (vector, lanes) in lanes[..self.masks().len()].iter_mut().enumerate() {
            let byte = _mm512_slli_epi16::<1>(_mm512_add_epi16(cast(LANES), splat(32 * vector)));
            let field = _mm512_mulhi_epu16(byte, reciprocal);
            let within = _mm512_sub_epi16(byte, _mm512_mullo_epi16(field, splat(self.stride)));
            let half = _mm512_and_si512(_mm512_srli_epi16::<1>(within), splat(1));
            let plane = _mm512_slli_epi16::<3>(_mm512_and_si512(within, splat(4)));
            *lanes = _mm512_or_si512(_mm512_slli_epi16::<1>(field), _mm512_or_si512(half, plane));
        }
        let kept = _mm512_set1_epi32(kept_bits.cast_signed());
        for block in 0..blocks {
            let records = first.wrapping_add(block * BLOCK * self.stride);
            // SAFETY: the caller vouches for the words. Each mask admits only the bytes of fields, and the others are
            // neither touched nor able to fault.
            unsafe {
                let low = _mm512_loadu_si512(planes[0].add(block * BLOCK).cast());
                let high = _mm512_loadu_si512(planes[1].add(block * BLOCK).cast());
                for (vector, (&mask, lanes)) in self.masks().iter().zip(&lanes).enumerate() {
                    let (to, lanes) = (records.wrapping_add(64 * vector).cast(), *lanes);
                    let mut bytes = _mm512_permutex2var_epi16(low, lanes, high);
                    if kept_bits != 0 {
                        let old = _mm512_maskz_loadu_epi8(mask, to);
                        let kept = _mm512_permutexvar_epi16(lanes, kept);
                        bytes = _mm512_or_si512(bytes, _mm512_and_si512(old, kept));
                    }
                    _mm512_mask_storeu_epi8(to, mask, bytes);
                }
            }
        }
    }
}

#[inline]
#[target_feature(enable = "avx512f,avx512bw")]
fn splat(lane: usize) -> __m512i {
    _mm512_set1_epi16(lane as i16)
}
