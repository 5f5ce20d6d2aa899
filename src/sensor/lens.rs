//! Lens distortion in `f64`, and its inverse within the [domain](super::domain) where it holds.

use super::domain::Breaks;
use crate::Error;
use crate::kernel::{ByPrecision, Distorted, Distortion, Intrinsics, Rings};
use crate::transform::require_finite;

/// Newton's method stops at this distance from its goal, which for a focal length of 1,000 is 10⁻¹⁰ pixels.
const TOLERANCE: f64 = 1e-13;

/// Beside a root of the denominator, rounding keeps it further away. It then settles for this.
const LOOSE_TOLERANCE: f64 = 1e-9;

/// The part of a lens's domain between two rings, or between a ring and the axis or the limit.
pub struct Band {
    /// The least and the greatest squared radius.
    squares: [f64; 2],
    /// No position in the band is distorted to a squared radius outside these.
    reach: [f64; 2],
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
                squares.map(|square| square.sqrt() * self.distortion.radial(square).0.abs());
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

    /// The radial factor, and its derivative by s.
    #[inline(always)]
    fn radial(&self, s: f64) -> (f64, f64) {
        let [(n, n_slope), (d, d_slope)] = [self.numerator, self.denominator]
            .map(|[a, b, c]| (1.0 + s * (a + s * (b + s * c)), a + s * (2.0 * b + s * (3.0 * c))));
        let inverse = 1.0 / d;
        (n * inverse, (n_slope - n * inverse * d_slope) * inverse)
    }

    /// Where the radial factor alone puts a position of this radius.
    pub(super) fn distorted_radius(&self, radius: f64) -> f64 {
        radius * self.radial(radius * radius).0
    }

    /// The position in one of the `bands` that is distorted to `goal`, if there is one.
    #[inline(always)]
    pub(super) fn undistort(
        &self,
        bands: &[Band],
        goal: [f64; 2],
        guess: [f64; 2],
    ) -> Option<[f64; 2]> {
        let square = goal[0] * goal[0] + goal[1] * goal[1];
        for Band { squares, reach } in bands {
            let is_beyond = square < reach[0] || square > reach[1];
            if !is_beyond && let Some(position) = self.search(*squares, goal, guess) {
                return Some(position);
            }
        }
        None
    }

    /// Newton's method from `guess`, with each step halved until it stays within a band and comes closer.
    #[inline(always)]
    fn search(&self, squares: [f64; 2], goal: [f64; 2], guess: [f64; 2]) -> Option<[f64; 2]> {
        let is_within = |[x, y]: [f64; 2]| (squares[0]..squares[1]).contains(&(x * x + y * y));
        let mut position = if is_within(guess) { guess } else { self.start(squares, goal) };
        let (mut error, mut step) = self.newton_step(position, goal);
        let size = 1.0 + goal[0].abs() + goal[1].abs();
        for _ in 0..200 {
            if error <= TOLERANCE * size {
                return Some(position);
            }
            let next = [position[0] - step[0], position[1] - step[1]];
            match is_within(next).then(|| self.newton_step(next, goal)) {
                Some(better) if better.0 < error => (position, (error, step)) = (next, better),
                _ => step = step.map(|part| part / 2.0),
            }
        }
        (error <= LOOSE_TOLERANCE * size).then_some(position)
    }

    /// A position in a band to search from. Beyond a ring it is in the direction of the goal, because the
    /// search cannot go around the ring.
    #[cold]
    fn start(&self, [inner, outer]: [f64; 2], goal: [f64; 2]) -> [f64; 2] {
        if inner == 0.0 {
            return [0.0; 2];
        }
        let square = inner.midpoint(outer).min(1.1 * inner);
        let factor = (square / (goal[0] * goal[0] + goal[1] * goal[1])).sqrt();
        goal.map(|part| part * factor)
    }

    /// How far `[x, y]` is distorted from `goal`, and what to take off it.
    #[inline(always)]
    fn newton_step(&self, [x, y]: [f64; 2], goal: [f64; 2]) -> (f64, [f64; 2]) {
        let ([p1, p2], s) = (self.tangential, x * x + y * y);
        let (radial, slope) = self.radial(s);
        let factor = radial + 2.0 * (p2 * x + p1 * y);
        let (dx, dy) = (x * factor + p2 * s - goal[0], y * factor + p1 * s - goal[1]);
        let xx = factor + 2.0 * x * (slope * x + 2.0 * p2);
        let yy = factor + 2.0 * y * (slope * y + 2.0 * p1);
        let xy = 2.0 * (slope * x * y + p1 * x + p2 * y);
        let inverse = 1.0 / (xx * yy - xy * xy);
        (dx.abs() + dy.abs(), [(yy * dx - xy * dy) * inverse, (xx * dy - xy * dx) * inverse])
    }
}
