//! Whether two arrays share a byte.

use std::ops::Range;

/// The bytes that an array may touch: pieces of equal length within a range of addresses.
#[derive(Clone)]
pub struct Footprint {
    pub addresses: Range<usize>,
    /// Each piece begins a multiple of this after the first. It is 0 if there is only one.
    period: usize,
    piece_bytes: usize,
}

impl Footprint {
    /// `strides` are all the steps by which one gets from a piece to another.
    #[inline]
    pub fn new(
        addresses: Range<usize>,
        piece_bytes: usize,
        strides: impl IntoIterator<Item = usize>,
    ) -> Self {
        Self { addresses, period: strides.into_iter().fold(0, gcd), piece_bytes }
    }

    /// Every byte of the range.
    #[inline]
    pub fn solid(addresses: Range<usize>) -> Self {
        Self { piece_bytes: addresses.len(), addresses, period: 0 }
    }

    /// Whether the two surely share no byte: one ends before the other, or they are different fields
    /// of the same records.
    #[inline]
    pub fn is_apart_from(&self, other: &Self) -> bool {
        let (ours, theirs) = (&self.addresses, &other.addresses);
        if ours.end <= theirs.start || theirs.end <= ours.start {
            return true;
        }
        let period = gcd(self.period, other.period);
        period > 0 && {
            let lead = (period + theirs.start % period - ours.start % period) % period;
            self.piece_bytes <= lead && other.piece_bytes <= period - lead
        }
    }
}

#[inline]
fn gcd(a: usize, b: usize) -> usize {
    if b == 0 { a } else { gcd(b, a % b) }
}
