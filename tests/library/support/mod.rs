//! What the topics share.

pub mod buffer;
pub mod characters;
pub mod compare;
pub mod exact;
#[cfg_attr(target_family = "wasm", path = "unfenced.rs")]
mod fenced;
pub mod formats;
pub mod records;
pub mod samples;
pub mod sensors;

use affinery::Float;

/// A precision under test.
pub trait Sample: Float {
    const BITS: u32;

    fn of(value: f64) -> Self;
    /// Any value at all, from the low bits.
    fn from_word(word: u64) -> Self;
}

impl Sample for f32 {
    const BITS: u32 = Self::MANTISSA_DIGITS;

    fn of(value: f64) -> Self {
        value as Self
    }
    fn from_word(word: u64) -> Self {
        Self::from_bits(word as u32)
    }
}

impl Sample for f64 {
    const BITS: u32 = Self::MANTISSA_DIGITS;

    fn of(value: f64) -> Self {
        value
    }
    fn from_word(word: u64) -> Self {
        Self::from_bits(word)
    }
}

/// The bits of a value, with all NaNs made one.
pub fn bits<T: Float>(value: T) -> u64 {
    let value: f64 = value.into();
    if value.is_nan() { u64::MAX } else { value.to_bits() }
}

#[track_caller]
pub fn assert_same_bits<T: Float, const N: usize>(
    found: &[[T; N]],
    expected: &[[T; N]],
    case: impl std::fmt::Debug,
) {
    assert_eq!(found.len(), expected.len(), "{case:?}");
    let (ours, theirs) = (found.as_flattened(), expected.as_flattened());
    if let Some(at) = (0..ours.len()).find(|&at| bits(ours[at]) != bits(theirs[at])) {
        let index = at / N;
        panic!("vertex {index} is {:?}, not {:?}, in {case:?}", found[index], expected[index]);
    }
}
