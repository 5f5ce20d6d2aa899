//! The pose at a time within one segment of a trajectory, by Rodrigues' formula.
//!
//! Let s be the share of the segment that has passed, w its whole angle, and θ = s·w. Then the matrix is
//!
//! ```text
//! start + (sin θ / w) · by_sine + ((1 - cos θ) / w²) · by_versine + s · drift
//! ```
//!
//! That holds for an interpolation between two poses, for a screw, and with any affine transform before or
//! after either. The two weights tend to s and s²/2 as w vanishes, so a straight motion is no special case.

use std::f64::consts::TAU;

use crate::Float;
use crate::real::Real;
use crate::simd::{Lanes, MAX_WIDTH};

/// One segment, made ready for stamps of one clock and for vertices of `T`.
#[derive(Clone, Copy)]
pub struct SegmentTerms<T> {
    /// The least and the greatest stamp that belong to it.
    pub stamps: [f64; 2],
    /// The stamp at which s is 0, and what s gains when the stamp gains 1.
    pub zero: f64,
    pub rate: f64,
    /// In radians, and once more in the precision of the vertices.
    pub angle: f64,
    pub rounded_angle: T,
    /// The three upper rows of an affine matrix.
    pub rows: [RowTerms<T>; 3],
}

#[derive(Clone, Copy)]
pub struct RowTerms<T> {
    pub start: [T; 4],
    pub by_sine: [T; 4],
    pub by_versine: [T; 4],
    /// This adds to the translation alone.
    pub drift: T,
}

/// Up to this θ², a few terms of the series are exact to rounding: 3 in `f32`, and 6 in `f64`.
const NARROW: f64 = 1.0 / 16.0;

/// The terms that are needed in `f64` for up to a quarter turn.
const MOST_TERMS: usize = 11;

/// 1/n! for each n that the series need.
const INVERSE_FACTORIALS: [f64; 2 * MOST_TERMS + 1] = {
    let (mut table, mut factorial, mut n) = ([1.0; 2 * MOST_TERMS + 1], 1.0, 1);
    while n < table.len() {
        factorial *= n as f64;
        table[n] = 1.0 / factorial;
        n += 1;
    }
    table
};

/// Adding this to an `f64`, and taking it away again, rounds to a whole number.
const ROUNDER: f64 = (3_u64 << 51) as f64;

/// For the first `V::WIDTH` stamps: s, and a bit for each that belongs to another segment. A NaN belongs to
/// all. The stamps stay in `f64`, in vectors of type `D`, until the segment's start is taken off.
#[inline(always)]
pub fn shares<V: Lanes, D: Lanes<Float = f64, Isa = V::Isa>>(
    isa: V::Isa,
    segment: &SegmentTerms<V::Float>,
    stamps: &[f64],
) -> (V, u32) {
    let (mut shares, mut outside) = ([V::Float::default(); MAX_WIDTH], 0);
    let [least, greatest] = [D::splat(isa, segment.stamps[0]), D::splat(isa, segment.stamps[1])];
    for part in 0..V::WIDTH / D::WIDTH {
        let first = part * D::WIDTH;
        let stamps = D::from_slice(isa, &stamps[first..]);
        share(isa, segment, stamps).write_to(&mut shares[first..]);
        outside |= D::bits(stamps.lt(least) | greatest.lt(stamps)) << first;
    }
    (V::from_array(isa, &shares), outside)
}

/// The weights of `by_sine` and `by_versine`, for the first `V::WIDTH` stamps and their [`shares`].
#[inline(always)]
pub fn weights<V: Lanes, D: Lanes<Float = f64, Isa = V::Isa>>(
    isa: V::Isa,
    segment: &SegmentTerms<V::Float>,
    stamps: &[f64],
    share: V,
) -> [V; 2] {
    let angle = share * V::splat(isa, segment.rounded_angle);
    let (square, terms) = (angle * angle, if size_of::<V::Float>() == 4 { 3 } else { 6 });
    let mut sine = share * series(isa, square, 1, terms);
    let mut versine = share * share * series(isa, square, 2, terms);

    let is_wide = V::splat(isa, V::Float::nearest(NARROW)).lt(square);
    if V::any(is_wide) {
        super::rarely();
        let [sines, versines] = wide_weights::<D, _>(isa, segment, &stamps[..V::WIDTH]);
        sine = V::select(is_wide, V::from_array(isa, &sines), sine);
        versine = V::select(is_wide, V::from_array(isa, &versines), versine);
    }
    [sine, versine]
}

/// For any angle, in `f64`: whole turns are taken off, and the series are summed for half of the rest.
#[inline(always)]
fn wide_weights<D: Lanes<Float = f64>, T: Float>(
    isa: D::Isa,
    segment: &SegmentTerms<T>,
    stamps: &[f64],
) -> [[T; MAX_WIDTH]; 2] {
    let mut weights = [[T::default(); MAX_WIDTH]; 2];
    let [one, rounder] = [D::splat(isa, 1.0), D::splat(isa, ROUNDER)];
    for part in 0..stamps.len() / D::WIDTH {
        let first = part * D::WIDTH;
        let share = share(isa, segment, D::from_slice(isa, &stamps[first..]));
        let turns = share * D::splat(isa, segment.angle / TAU);
        let half = (turns - (turns + rounder - rounder)) * D::splat(isa, TAU / 2.0);
        let square = half * half;
        let cosine = one - square * series(isa, square, 2, MOST_TERMS);
        let sine = half * series(isa, square, 1, MOST_TERMS) / D::splat(isa, segment.angle);
        ((sine + sine) * cosine).write_to(&mut weights[0][first..]);
        ((sine + sine) * sine).write_to(&mut weights[1][first..]);
    }
    weights
}

#[inline(always)]
fn share<D: Lanes<Float = f64>, T>(isa: D::Isa, segment: &SegmentTerms<T>, stamps: D) -> D {
    (stamps - D::splat(isa, segment.zero)) * D::splat(isa, segment.rate)
}

/// One row of each lane's matrix, from its share and its two weights.
#[inline(always)]
pub fn row<V: Lanes>(
    isa: V::Isa,
    terms: &RowTerms<V::Float>,
    [share, sine, versine]: [V; 3],
) -> [V; 4] {
    let mut entries = [share; 4];
    for at in 0..4 {
        let mut change =
            sine * V::splat(isa, terms.by_sine[at]) + versine * V::splat(isa, terms.by_versine[at]);
        if at == 3 {
            change = change + share * V::splat(isa, terms.drift);
        }
        entries[at] = V::splat(isa, terms.start[at]) + change;
    }
    entries
}

/// The Taylor series of sin θ / θ for a `first` of 1, and of (1 - cos θ) / θ² for 2.
#[inline(always)]
fn series<V: Lanes>(isa: V::Isa, square: V, first: usize, terms: usize) -> V {
    let mut sum = V::splat(isa, V::Float::nearest(INVERSE_FACTORIALS[first + 2 * (terms - 1)]));
    for done in 1..terms {
        let factor = INVERSE_FACTORIALS[first + 2 * (terms - 1 - done)];
        sum = V::splat(isa, V::Float::nearest(factor)) - square * sum;
    }
    sum
}
