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

use super::coefficients::splat;
use crate::Float;
use crate::real::Real;
use crate::simd::{Lanes, MAX_WIDTH, unrolled};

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

/// Numbers, or vectors of them.
#[derive(Clone, Copy, Default)]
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
pub(super) const MOST_TERMS: usize = 11;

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
pub(super) const ROUNDER: f64 = (3_u64 << 51) as f64;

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

/// s and w of a block's stamps in `f64`, which only wide angles need.
#[derive(Clone, Copy)]
pub enum Exact<'a, T> {
    /// The stamps of one segment.
    InOne(&'a SegmentTerms<T>, &'a [f64]),
    /// For each stamp, its share and the angle of its segment.
    ByLane(&'a [[f64; MAX_WIDTH]; 2]),
}

/// The weights of `by_sine` and `by_versine`, for the [`shares`] of a block and the angles of their segments.
#[inline(always)]
pub fn weights<V: Lanes, D: Lanes<Float = f64, Isa = V::Isa>>(
    isa: V::Isa,
    [share, whole_angle]: [V; 2],
    exact: Exact<V::Float>,
) -> [V; 2] {
    let angle = share * whole_angle;
    let (square, terms) = (angle * angle, if size_of::<V::Float>() == 4 { 3 } else { 6 });
    let mut sine = share * series(isa, square, 1, terms);
    let mut versine = share * share * series(isa, square, 2, terms);

    let is_wide = V::splat(isa, V::Float::nearest(NARROW)).lt(square);
    if V::any(is_wide) {
        super::rarely();
        let [sines, versines] = wide_weights::<D, _>(isa, exact, V::WIDTH);
        sine = V::select(is_wide, V::from_array(isa, &sines), sine);
        versine = V::select(is_wide, V::from_array(isa, &versines), versine);
    }
    [sine, versine]
}

/// For any angle, in `f64`: whole turns are taken off, and the series are summed for half of the rest.
#[inline(always)]
fn wide_weights<D: Lanes<Float = f64>, T: Float>(
    isa: D::Isa,
    exact: Exact<T>,
    len: usize,
) -> [[T; MAX_WIDTH]; 2] {
    let mut weights = [[T::default(); MAX_WIDTH]; 2];
    let [one, rounder] = [D::splat(isa, 1.0), D::splat(isa, ROUNDER)];
    for part in 0..len / D::WIDTH {
        let first = part * D::WIDTH;
        let (share, angle) = match exact {
            Exact::InOne(segment, stamps) => (
                share(isa, segment, D::from_slice(isa, &stamps[first..])),
                D::splat(isa, segment.angle),
            ),
            Exact::ByLane([shares, angles]) => {
                (D::from_slice(isa, &shares[first..]), D::from_slice(isa, &angles[first..]))
            }
        };
        let turns = share * (angle / D::splat(isa, TAU));
        let half = (turns - (turns + rounder - rounder)) * D::splat(isa, TAU / 2.0);
        let square = half * half;
        let cosine = one - square * series(isa, square, 2, MOST_TERMS);
        let sine = half * series(isa, square, 1, MOST_TERMS) / angle;
        ((sine + sine) * cosine).write_to(&mut weights[0][first..]);
        ((sine + sine) * sine).write_to(&mut weights[1][first..]);
    }
    weights
}

/// s for stamps of this segment.
#[inline(always)]
pub fn share<D: Lanes<Float = f64>, T>(isa: D::Isa, segment: &SegmentTerms<T>, stamps: D) -> D {
    (stamps - D::splat(isa, segment.zero)) * D::splat(isa, segment.rate)
}

impl<T: Float> RowTerms<T> {
    /// The same terms in every lane.
    #[inline(always)]
    pub fn splat<V: Lanes<Float = T>>(&self, isa: V::Isa) -> RowTerms<V> {
        RowTerms {
            start: splat(isa, self.start),
            by_sine: splat(isa, self.by_sine),
            by_versine: splat(isa, self.by_versine),
            drift: V::splat(isa, self.drift),
        }
    }

    /// Each lane's own terms.
    #[inline(always)]
    pub fn by_lane<V: Lanes<Float = T>>(isa: V::Isa, terms: &[Self; MAX_WIDTH]) -> RowTerms<V> {
        let (mut parts, mut drifts) =
            ([[[T::default(); 4]; MAX_WIDTH]; 3], [T::default(); MAX_WIDTH]);
        unrolled!(lane < V::WIDTH, {
            let Self { start, by_sine, by_versine, drift } = terms[lane];
            (parts[0][lane], parts[1][lane], parts[2][lane], drifts[lane]) =
                (start, by_sine, by_versine, drift);
        });
        RowTerms {
            start: V::from_rows(isa, &parts[0]),
            by_sine: V::from_rows(isa, &parts[1]),
            by_versine: V::from_rows(isa, &parts[2]),
            drift: V::from_array(isa, &drifts),
        }
    }
}

/// One row of each lane's matrix, from its share and its two weights.
#[inline(always)]
pub fn row<V: Lanes>(terms: &RowTerms<V>, [share, sine, versine]: [V; 3]) -> [V; 4] {
    let mut entries = [share; 4];
    for at in 0..4 {
        let mut change = sine * terms.by_sine[at] + versine * terms.by_versine[at];
        if at == 3 {
            change = change + share * terms.drift;
        }
        entries[at] = terms.start[at] + change;
    }
    entries
}

/// The Taylor series of sin θ / θ for a `first` of 1, and of (1 - cos θ) / θ² for 2.
#[inline(always)]
pub(super) fn series<V: Lanes>(isa: V::Isa, square: V, first: usize, terms: usize) -> V {
    let mut sum = V::splat(isa, V::Float::nearest(INVERSE_FACTORIALS[first + 2 * (terms - 1)]));
    for done in 1..terms {
        let factor = INVERSE_FACTORIALS[first + 2 * (terms - 1 - done)];
        sum = V::splat(isa, V::Float::nearest(factor)) - square * sum;
    }
    sum
}
