//! Lens distortion in `f64`: the radius where the model turns back, and its inverse within that.
//!
//! Positions here are at a depth of 1. With s = r², the model multiplies a position by the radial factor
//! N(s) / D(s), and adds a tangential term. Its Jacobian is symmetric. The radial part has the eigenvalues
//! N / D and d(r·N / D)/dr, and the tangential part lowers them by at most 6·|p|·r. On a disc where both stay
//! positive, no two positions share a pixel.

use crate::Error;
use crate::kernel::Distortion;
use crate::transform::require_finite;

/// This is 0.006° short of a right angle from the axis. Up to here, r⁶ is far from overflowing an `f32`.
const LARGEST_RADIUS: f64 = 1e4;

/// Newton's method stops at this distance from its goal, which for a focal length of 1,000 is 10⁻¹⁰ pixels.
const TOLERANCE: f64 = 1e-13;

/// The coefficients of a polynomial in r, from the constant up.
type Polynomial = Vec<f64>;

impl Distortion {
    /// There is none if all coefficients are zero.
    pub(super) fn new(coefficients: &[f64]) -> Result<Option<Self>, Error> {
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
        let lens = Self { numerator, denominator, tangential, limit: 0.0 };
        Ok((!is_zero(coefficients)).then(|| {
            let radius = lens.turning_radius();
            Self { limit: radius * radius, ..lens }
        }))
    }

    fn turning_radius(&self) -> f64 {
        let in_r = |[a, b, c]: [f64; 3]| vec![1.0, 0.0, a, 0.0, b, 0.0, c];
        let (n, d) = (in_r(self.numerator), in_r(self.denominator));
        let (r_n, loss_d) =
            (product(&[0.0, 1.0], &n), product(&[0.0, 6.0 * self.decentring()], &d));
        // These are the two radial eigenvalues minus 6·|p|·r, times D and D² so that they are polynomials.
        let around = difference(&n, &loss_d);
        let outward = difference(
            &product(&difference(&derivative(&r_n), &loss_d), &d),
            &product(&r_n, &derivative(&d)),
        );
        [d, around, outward].iter().flat_map(|it| sign_changes(it)).fold(LARGEST_RADIUS, f64::min)
    }

    /// |p|.
    fn decentring(&self) -> f64 {
        let [p1, p2] = self.tangential;
        (p1 * p1 + p2 * p2).sqrt()
    }

    /// The radial factor, and its derivative by s.
    fn radial(&self, s: f64) -> (f64, f64) {
        let [(n, n_slope), (d, d_slope)] = [self.numerator, self.denominator]
            .map(|[a, b, c]| (1.0 + s * (a + s * (b + s * c)), a + s * (2.0 * b + s * (3.0 * c))));
        let inverse = 1.0 / d;
        (n * inverse, (n_slope - n * inverse * d_slope) * inverse)
    }

    /// No position within the limit is distorted to a greater radius than this.
    pub(super) fn reach(&self) -> f64 {
        self.limit.sqrt() * self.radial(self.limit).0.abs() + 3.0 * self.decentring() * self.limit
    }

    /// The position within the limit that is distorted to `goal`, if there is one. It is found by Newton's
    /// method from `guess`, with each step halved until it stays within the limit and comes closer.
    pub(super) fn undistort(&self, goal: [f64; 2], guess: [f64; 2]) -> Option<[f64; 2]> {
        let is_within = |[x, y]: [f64; 2]| x * x + y * y < self.limit;
        let mut position = if is_within(guess) { guess } else { [0.0; 2] };
        let (mut error, mut step) = self.newton_step(position, goal);
        for _ in 0..200 {
            if error <= TOLERANCE * (1.0 + goal[0].abs() + goal[1].abs()) {
                return Some(position);
            }
            let next = [position[0] - step[0], position[1] - step[1]];
            match is_within(next).then(|| self.newton_step(next, goal)) {
                Some(better) if better.0 < error => (position, (error, step)) = (next, better),
                _ => step = step.map(|part| part / 2.0),
            }
        }
        None
    }

    /// How far `[x, y]` is distorted from `goal`, and what to take off it.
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

fn product(a: &[f64], b: &[f64]) -> Polynomial {
    let mut terms = vec![0.0; a.len() + b.len() - 1];
    for (i, a) in a.iter().enumerate() {
        b.iter().zip(&mut terms[i..]).for_each(|(b, term)| *term += a * b);
    }
    terms
}

fn difference(a: &[f64], b: &[f64]) -> Polynomial {
    let term = |terms: &[f64], at: usize| terms.get(at).copied().unwrap_or(0.0);
    (0..a.len().max(b.len())).map(|at| term(a, at) - term(b, at)).collect()
}

fn derivative(terms: &[f64]) -> Polynomial {
    terms.iter().enumerate().skip(1).map(|(power, term)| power as f64 * term).collect()
}

/// The last radius before each change of sign, in order. Between two such radii of its derivative a
/// polynomial only rises or only falls, so bisection misses none, however narrow a dip is.
fn sign_changes(terms: &[f64]) -> Vec<f64> {
    if terms.iter().skip(1).all(|&term| term == 0.0) {
        return Vec::new();
    }
    let is_positive = |r: f64| terms.iter().rev().fold(0.0, |sum, term| term + r * sum) > 0.0;
    let ends = [vec![0.0], sign_changes(&derivative(terms)), vec![LARGEST_RADIUS]].concat();
    let bisect = |pair: &[f64]| {
        // The bits of positive floats are in the order of their values.
        let (mut low, mut high, at_first) =
            (pair[0].to_bits(), pair[1].to_bits(), is_positive(pair[0]));
        while high - low > 1 {
            let middle = low.midpoint(high);
            *if is_positive(f64::from_bits(middle)) == at_first { &mut low } else { &mut high } =
                middle;
        }
        f64::from_bits(low)
    };
    ends.windows(2)
        .filter(|pair| is_positive(pair[0]) != is_positive(pair[1]))
        .map(bisect)
        .collect()
}
