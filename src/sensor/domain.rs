//! Where a lens model holds: a disc around the axis, without a few thin rings.
//!
//! Positions here are at a depth of 1. With s = r², the model multiplies a position by the radial factor
//! N(s) / D(s), and adds a tangential term. Its Jacobian is symmetric. The radial part has the eigenvalues
//! N / D and d(r·N / D)/dr, and the tangential part lowers them by at most 6·|p|·r. A thin prism is not
//! symmetric, but lowers those of the symmetric part by at most 2·|(s1, s3)|·r + 4·|(s2, s4)|·r³. On a disc where both stay
//! positive, no two positions share a pixel. A radius where one of them changes its sign is a *break*.
//!
//! The disc usually ends at the first break. But eight coefficients are more than most lenses need, so a fit
//! often puts a root of D beside a root of N, or two of each. They cancel everywhere but in a thin ring, where
//! the factor takes any value. The model is right on both sides, so such a ring is left out, and the disc goes
//! on. The ring is made just so wide that its outer edge lands no nearer to the axis than its inner edge does.

use super::polynomial::{
    LARGEST_RADIUS, Polynomial, derivative, difference, last_before_change, product, sign_changes,
    value,
};
use crate::kernel::{ByPrecision, Distortion, Rings};

/// The widest ring, as a share of its radius. Of 240 calibrations by OpenCV, none had a wider one within
/// its image. Those lay beyond the corners, where the fit had no data.
const WIDEST_RING: f64 = 0.12;

/// Near a root of D, rounding to `f32` spoils the factor. Where that could reach this share of it, `f32` has a
/// break too. The usual error there is a quarter of this: a third of a pixel, at 300 pixels from the centre.
const MOST_F32_ERROR: f64 = 4e-3;

/// In squared radii.
#[derive(Clone, Copy)]
pub struct Domain {
    pub limit: f64,
    pub rings: Rings,
}

/// The polynomials in r that decide where a lens holds.
pub struct Breaks<'a> {
    lens: &'a Distortion,
    denominator: Polynomial,
    /// The most that the tangential term and the prism take off an eigenvalue.
    loss: Polynomial,
    /// The two radial eigenvalues minus that, times D and D² so that they are polynomials.
    around: Polynomial,
    outward: Polynomial,
    /// Where the magnitude of D is below this, `f32` is too coarse.
    f32_floor: Polynomial,
}

impl<'a> Breaks<'a> {
    /// It reads the coefficients alone.
    pub fn of(lens: &'a Distortion) -> Self {
        let in_r = |[a, b, c]: [f64; 3]| vec![1.0, 0.0, a, 0.0, b, 0.0, c];
        let (n, d) = (in_r(lens.numerator), in_r(lens.denominator));
        let [p, first, second] = lens.asymmetry();
        let loss = vec![0.0, 6.0 * p + 2.0 * first, 0.0, 4.0 * second];
        let (r_n, loss_d) = (product(&[0.0, 1.0], &n), product(&loss, &d));
        let outward = difference(
            &product(&difference(&derivative(&r_n), &loss_d), &d),
            &product(&r_n, &derivative(&d)),
        );
        let share = f64::from(f32::EPSILON) / MOST_F32_ERROR;
        let f32_floor = d.iter().map(|term| share * term.abs()).collect();
        Self { lens, around: difference(&n, &loss_d), outward, loss, denominator: d, f32_floor }
    }

    pub fn domains(&self) -> ByPrecision<Domain> {
        let d = &self.denominator;
        let exact = [d, &self.around, &self.outward].map(|it| sign_changes(it)).concat();
        let mut coarse = sign_changes(&difference(d, &self.f32_floor));
        // D begins at 1, so it reaches the floor's negative only after it has passed the floor.
        if !coarse.is_empty() {
            coarse.extend(sign_changes(&difference(&product(&[-1.0], d), &self.f32_floor)));
        }
        coarse.extend(&exact);
        ByPrecision {
            single: self.domain(coarse, &self.f32_floor),
            double: self.domain(exact, &[]),
        }
    }

    /// The model fails where the magnitude of D is below `floor`. Those radii are among the `breaks`.
    fn domain(&self, mut breaks: Vec<f64>, floor: &[f64]) -> Domain {
        breaks.sort_by(f64::total_cmp);
        let (mut rest, mut inner) = (&breaks[..], 0.0);
        let mut rings = Rings::default();
        for place in &mut rings {
            let Some((ring, count)) = self.ring(rest, inner, floor) else { break };
            *place = ring.map(|radius| radius * radius);
            (rest, inner) = (&rest[count..], ring[1]);
        }
        let radius = rest.first().copied().unwrap_or(LARGEST_RADIUS);
        Domain { limit: radius * radius, rings }
    }

    /// The narrowest ring around the first few `breaks`, and how many those are. It begins at `inner` or later.
    fn ring(&self, breaks: &[f64], inner: f64, floor: &[f64]) -> Option<([f64; 2], usize)> {
        let &first = breaks.first().filter(|&&first| self.is_near_a_pole(first))?;
        breaks.iter().enumerate().find_map(|(at, &last)| {
            let next = breaks.get(at + 1).copied().unwrap_or(LARGEST_RADIUS);
            // The next break may be a pole, so the ring stays short of it.
            let most = (0.999 * (next - last)).min((WIDEST_RING * first - (last - first)) / 2.0);
            let ring = |margin: f64| [(first - margin).max(inner), last + margin];
            let fits = |margin| margin > 0.0 && self.goes_on(ring(margin), floor);
            fits(most).then(|| (ring(last_before_change([0.0, most], fits).next_up()), at + 1))
        })
    }

    /// Whether D has a root or a turning point nearby. Otherwise a break is the lens's own, however brief.
    fn is_near_a_pole(&self, radius: f64) -> bool {
        let d = &self.denominator;
        let mut places = sign_changes(d).into_iter().chain(sign_changes(&derivative(d)));
        places.any(|place| (place - radius).abs() < WIDEST_RING * radius)
    }

    /// Whether the model holds just beyond a ring, and takes up where it left off.
    fn goes_on(&self, [inner, outer]: [f64; 2], floor: &[f64]) -> bool {
        let d = value(&self.denominator, outer);
        let holds = value(&self.around, outer) * d > 0.0
            && value(&self.outward, outer) > 0.0
            && d.abs() > value(floor, outer);
        // The tangential term differs by this much across the ring, and must leave no pixel without a ray.
        let overlap = value(&self.loss, outer) * (outer - inner);
        holds && self.lens.distorted_radius(inner) <= self.lens.distorted_radius(outer) + overlap
    }
}
