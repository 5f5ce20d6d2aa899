//! Lens distortion in `f64`, and the [domain](super::domain) where it holds.

use std::f64::consts::{FRAC_PI_2, PI};

use super::domain::Breaks;
use super::polynomial::sign_changes;
use crate::kernel::trigonometry::sine_and_cosine_of;
use crate::kernel::{ByPrecision, Distorted, Distortion, FisheyeLens, Intrinsics, Rings};
use crate::simd::{Lanes, Single};
use crate::transform::require_finite;
use crate::{Convention, Error, Transform};

/// One more than there can be rings.
pub const MOST_BANDS: usize = 4;

/// The part of a lens's domain between two rings, or between a ring and the axis or the limit.
#[derive(Clone, Copy, Default)]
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
    pub rings: Option<ByPrecision<Rings>>,
    /// τx and τy of a tilted sensor, in radians.
    tilt: [f64; 2],
}

impl Lens {
    /// There is none if all coefficients are zero.
    pub fn new(coefficients: &[f64]) -> Result<Option<Self>, Error> {
        require_finite(coefficients, "distortion")?;
        let is_zero = |terms: &[f64]| terms.iter().all(|&term| term == 0.0);
        // Zeros may follow the last whole group of terms.
        let whole = [14, 12, 8].into_iter().find(|&len| len <= coefficients.len());
        if !whole
            .map_or(matches!(coefficients.len(), 0 | 4 | 5), |len| is_zero(&coefficients[len..]))
        {
            let must = "be OpenCV's 4, 5 or 8 coefficients, or its 12 or 14: k1, k2, p1, p2, then k3, then k4 to k6, \
                 then s1 to s4, then the two angles of the tilt";
            return Err(Error::OutOfRange { what: "distortion", must });
        }
        let [k1, k2, p1, p2, k3, k4, k5, k6, s1, s2, s3, s4, tilt @ ..] =
            std::array::from_fn::<_, 14, _>(|at| coefficients.get(at).copied().unwrap_or(0.0));
        if tilt.iter().any(|angle| angle.abs() >= FRAC_PI_2) {
            let must = "be in radians, and less than a right angle";
            return Err(Error::OutOfRange { what: "tilt of the sensor", must });
        }
        let (numerator, denominator, tangential) = ([k1, k2, k3], [k4, k5, k6], [p1, p2]);
        let (prism, limit) = ([s1, s2, s3, s4], Default::default());
        let model = Distortion { numerator, denominator, tangential, prism, limit };
        Ok((!is_zero(coefficients)).then(|| {
            let ByPrecision { single, double } = Breaks::of(&model).domains();
            let limit = ByPrecision { single: single.limit, double: double.limit };
            let has_rings = [single.rings, double.rings] != [Rings::default(); 2];
            let rings = ByPrecision { single: single.rings, double: double.rings };
            Self {
                distortion: Distortion { limit, ..model },
                rings: has_rings.then_some(rings),
                tilt,
            }
        }))
    }

    #[inline(always)]
    pub fn kernel(&self, intrinsics: Intrinsics) -> Distorted<'_> {
        Distorted(intrinsics, self.distortion, self.rings.as_ref())
    }

    /// Whether it has neither a thin prism nor a tilt, so that [`kernel`](Self::kernel) is all of it.
    #[inline(always)]
    pub fn is_rational(&self) -> bool {
        self.distortion.prism == [0.0; 4] && self.tilt == [0.0; 2]
    }

    /// If the sensor is tilted, OpenCV's homography from a distorted position to that on the sensor, and its inverse.
    pub fn tilt(&self) -> Option<[Transform; 2]> {
        (self.tilt != [0.0; 2]).then(|| {
            let [[sin_x, cos_x], [sin_y, cos_y]] = self.tilt.map(sine_and_cosine_of);
            let rows = |rows| Transform::from_rows_3x3(rows, Convention::ColumnVector);
            let along_axis = cos_x * cos_y;
            let tilt = rows([
                [cos_x, 0.0, 0.0],
                [-sin_x * sin_y, cos_y, 0.0],
                [sin_y, -cos_y * sin_x, along_axis],
            ]);
            let inverse = rows([
                [1.0 / cos_x, 0.0, 0.0],
                [sin_x * sin_y / along_axis, 1.0 / cos_y, 0.0],
                [-sin_y / cos_y, sin_x / along_axis, 1.0 / along_axis],
            ]);
            [tilt, inverse]
        })
    }

    /// From the axis outwards, for `f64`; and how many of them it has.
    pub fn bands(&self) -> ([Band; MOST_BANDS], usize) {
        let rings = self.rings.iter().flat_map(|rings| rings.double).filter(|ring| ring[1] > 0.0);
        let band = |inner: f64, outer: f64| {
            let squares = [inner, outer];
            let [near, far] =
                squares.map(|square| square.sqrt() * self.distortion.radial(square).abs());
            let [p, first, second] = self.distortion.asymmetry();
            let shift = |square: f64| (3.0 * p + first + second * square) * square;
            let reach = [(near - shift(inner)).max(0.0), far + shift(outer)];
            Band { squares, reach: reach.map(|radius| radius * radius) }
        };
        let (mut bands, mut count, mut inner) = ([Band::default(); MOST_BANDS], 0, 0.0);
        for [outer, next] in rings.chain([[self.distortion.limit.double; 2]]) {
            (bands[count], count, inner) = (band(inner, outer), count + 1, next);
        }
        (bands, count)
    }
}

impl FisheyeLens {
    pub(super) fn new(coefficients: &[f64]) -> Result<Self, Error> {
        require_finite(coefficients, "distortion")?;
        let terms @ [k1, k2, k3, k4] = match coefficients.split_first_chunk() {
            None if coefficients.is_empty() => [0.0; 4],
            Some((&terms, rest)) if rest.iter().all(|&term| term == 0.0) => terms,
            _ => {
                let must =
                    "be the four coefficients k1 to k4; five or more belong to the pinhole model";
                return Err(Error::OutOfRange { what: "distortion of a fisheye", must });
            }
        };
        // The lens turns back where the radius stops growing with the angle.
        let slope = [1.0, 0.0, 3.0 * k1, 0.0, 5.0 * k2, 0.0, 7.0 * k3, 0.0, 9.0 * k4];
        Ok(Self { terms, limit: sign_changes(&slope).into_iter().fold(PI, f64::min) })
    }
}

impl Distortion {
    /// The lengths of the vectors (p1, p2), (s1, s3) and (s2, s4).
    pub(super) fn asymmetry(&self) -> [f64; 3] {
        let [s1, s2, s3, s4] = self.prism;
        [self.tangential, [s1, s3], [s2, s4]].map(|[a, b]| (a * a + b * b).sqrt())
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
