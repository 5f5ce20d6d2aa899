//! Lens distortion in `f64`, and the [domain](super::domain) where it holds.

use super::domain::Breaks;
use crate::Error;
use crate::kernel::{ByPrecision, Distorted, Distortion, Intrinsics, Rings};
use crate::simd::{Lanes, Single};
use crate::transform::require_finite;

/// The part of a lens's domain between two rings, or between a ring and the axis or the limit.
pub struct Band {
    /// The least and the greatest squared radius.
    pub squares: [f64; 2],
    /// No position in the band is distorted to a squared radius outside these.
    pub reach: [f64; 2],
}

/// A model of distortion, and where it holds.
#[derive(Clone, Copy, Debug)]
pub struct Lens {
    pub distortion: Distortion,
    /// There are none unless one precision has a ring.
    rings: Option<ByPrecision<Rings>>,
}

impl Lens {
    /// There is none if all coefficients are zero.
    pub fn new(coefficients: &[f64]) -> Result<Option<Self>, Error> {
        require_finite(coefficients, "distortion")?;
        let is_zero = |terms: &[f64]| terms.iter().all(|&term| term == 0.0);
        if !matches!(coefficients.len(), 0 | 4 | 5 | 8..)
            || !coefficients.get(8..).is_none_or(is_zero)
        {
            let must = "be OpenCV's 4, 5 or 8 coefficients: k1, k2, p1, p2, then k3, then k4 to k6. Its \
                 thin prism and tilted sensor are not supported";
            return Err(Error::OutOfRange { what: "distortion", must });
        }
        let [k1, k2, p1, p2, k3, k4, k5, k6] =
            std::array::from_fn(|at| coefficients.get(at).copied().unwrap_or(0.0));
        let (numerator, denominator, tangential) = ([k1, k2, k3], [k4, k5, k6], [p1, p2]);
        let model = Distortion { numerator, denominator, tangential, limit: Default::default() };
        Ok((!is_zero(coefficients)).then(|| {
            let ByPrecision { single, double } = Breaks::of(&model).domains();
            let limit = ByPrecision { single: single.limit, double: double.limit };
            let has_rings = [single.rings, double.rings] != [Rings::default(); 2];
            let rings = ByPrecision { single: single.rings, double: double.rings };
            Self { distortion: Distortion { limit, ..model }, rings: has_rings.then_some(rings) }
        }))
    }

    #[inline(always)]
    pub fn kernel(&self, intrinsics: Intrinsics) -> Distorted<'_> {
        Distorted(intrinsics, self.distortion, self.rings.as_ref())
    }

    /// From the axis outwards, for `f64`.
    pub fn bands(&self) -> Vec<Band> {
        let rings = self.rings.iter().flat_map(|rings| rings.double).filter(|ring| ring[1] > 0.0);
        let edges = [0.0].into_iter().chain(rings.flatten()).chain([self.distortion.limit.double]);
        let band = |&[inner, outer]: &[f64; 2]| {
            let squares = [inner, outer];
            let [near, far] =
                squares.map(|square| square.sqrt() * self.distortion.radial(square).abs());
            let shift = 3.0 * self.distortion.decentring();
            let reach = [(near - shift * inner).max(0.0), far + shift * outer];
            Band { squares, reach: reach.map(|radius| radius * radius) }
        };
        Vec::from_iter(edges).as_chunks().0.iter().map(band).collect()
    }
}

impl Distortion {
    /// |p|.
    pub(super) fn decentring(&self) -> f64 {
        let [p1, p2] = self.tangential;
        (p1 * p1 + p2 * p2).sqrt()
    }

    fn radial(&self, square: f64) -> f64 {
        self.radial_and_slope((), Single::splat((), square))[0].0[0]
    }

    /// The radial factor at the squared radius `s`, and its derivative by that.
    #[inline(always)]
    pub(super) fn radial_and_slope<V: Lanes<Float = f64>>(&self, isa: V::Isa, s: V) -> [V; 2] {
        let [n, n_slope] = cubic_and_slope(isa, self.numerator, s);
        let [d, d_slope] = cubic_and_slope(isa, self.denominator, s);
        let inverse = V::splat(isa, 1.0) / d;
        [n * inverse, (n_slope - n * inverse * d_slope) * inverse]
    }

    /// Where the radial factor alone puts a position of this radius.
    pub(super) fn distorted_radius(&self, radius: f64) -> f64 {
        radius * self.radial(radius * radius)
    }
}

/// 1 + a·s + b·s² + c·s³, and its derivative.
#[inline(always)]
fn cubic_and_slope<V: Lanes<Float = f64>>(isa: V::Isa, [a, b, c]: [f64; 3], s: V) -> [V; 2] {
    let (twice_b, thrice_c) = (V::splat(isa, 2.0 * b), V::splat(isa, 3.0 * c));
    let (a, b, c) = (V::splat(isa, a), V::splat(isa, b), V::splat(isa, c));
    [V::splat(isa, 1.0) + s * (a + s * (b + s * c)), a + s * (twice_b + s * thrice_c)]
}
