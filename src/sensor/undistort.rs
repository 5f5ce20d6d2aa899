//! The inverse of a lens's distortion, by Newton's method, with a pixel in each lane.
//!
//! A search keeps to one band of the lens's domain. A step that would leave the band, or come no closer, is halved. A lane
//! that is done keeps its position while the others go on, so a result does not depend on the width of the vectors.

use super::lens::Band;
use crate::kernel::trigonometry::magnitude;
use crate::kernel::{Distortion, FisheyeLens};
use crate::simd::Lanes;

/// Newton's method stops at this distance from its goal, which for a focal length of 1,000 is 10⁻¹⁰ pixels.
const TOLERANCE: f64 = 1e-13;

/// Beside a root of the denominator, rounding keeps it further away. It then settles for this.
const LOOSE_TOLERANCE: f64 = 1e-9;

const MOST_STEPS: usize = 200;

impl FisheyeLens {
    /// The angle that lands at this radius, or NaN if the lens turns back before it. Below its limit the radius only grows, so the
    /// angle stays between two bounds. A step that would pass one of them goes to their middle instead.
    #[inline(always)]
    pub(super) fn angle_at<V: Lanes<Float = f64>>(self, isa: V::Isa, radius: V) -> V {
        let ([k1, k2, k3, k4], one, half) = (self.terms, V::splat(isa, 1.0), V::splat(isa, 0.5));
        let (a, b) = (V::splat(isa, 3.0 * k1), V::splat(isa, 5.0 * k2));
        let (c, d) = (V::splat(isa, 7.0 * k3), V::splat(isa, 9.0 * k4));
        let (mut low, mut high) = (V::splat(isa, 0.0), V::splat(isa, self.limit));
        let is_wanted = radius.lt(self.radius(isa, high));
        let mut angle = V::select(radius.lt(high), radius, half * high);
        for _ in 0..MOST_STEPS {
            let (error, s) = (self.radius(isa, angle) - radius, angle * angle);
            let goes_on = is_wanted & (V::splat(isa, TOLERANCE) * radius).lt(magnitude(isa, error));
            if !V::any(goes_on) {
                break;
            }
            let is_short = error.lt(V::splat(isa, 0.0));
            (low, high) = (V::select(is_short, angle, low), V::select(is_short, high, angle));
            let next = angle - error / (one + s * (a + s * (b + s * (c + s * d))));
            let next = V::select(low.lt(next) & next.lt(high), next, half * (low + high));
            angle = V::select(goes_on, next, angle);
        }
        angle.nan_where(isa, !is_wanted)
    }
}

/// For the positions that are distorted to `goal`.
pub struct Search<'a, V: Lanes> {
    pub model: &'a Distortion,
    pub isa: V::Isa,
    pub goal: [V; 2],
}

impl<V: Lanes<Float = f64>> Search<'_, V> {
    /// They are NaN where there is none.
    #[inline(always)]
    pub fn in_any_band(&self, bands: &[Band], guess: [V; 2]) -> [V; 2] {
        let (square, nan) = (square_of(self.goal), self.splat(f64::NAN));
        let (mut rays, mut is_open) = ([nan; 2], nan.unordered(nan));
        for &Band { squares, reach: [near, far] } in bands {
            let is_wanted = is_open & !(square.lt(self.splat(near)) | self.splat(far).lt(square));
            if V::any(is_wanted) {
                let (position, is_found) = self.in_band(squares, guess, is_wanted);
                (rays, is_open) = (select(is_found, position, rays), is_open & !is_found);
            }
        }
        rays
    }

    /// Returns the positions, and which of those that are wanted it has found.
    #[inline(always)]
    fn in_band(&self, squares: [f64; 2], guess: [V; 2], is_wanted: V::Mask) -> ([V; 2], V::Mask) {
        let (has_guess, mut position) = (self.is_within(squares, guess), guess);
        if V::any(is_wanted & !has_guess) {
            position = select(has_guess, guess, self.start(squares));
        }
        let (mut error, mut step) = self.newton_step(position);
        let size = self.splat(1.0) + self.magnitude(self.goal[0]) + self.magnitude(self.goal[1]);
        for _ in 0..MOST_STEPS {
            let next = [position[0] - step[0], position[1] - step[1]];
            // A step that is too short to move, or is a NaN, stays so however often it is halved.
            let moves = differs(next[0], position[0]) | differs(next[1], position[1]);
            let goes_on = is_wanted & moves & !error.le(self.splat(TOLERANCE) * size);
            if !V::any(goes_on) {
                break;
            }
            let is_tried = goes_on & self.is_within(squares, next);
            step = [step[0] * self.splat(0.5), step[1] * self.splat(0.5)];
            if V::any(is_tried) {
                let (next_error, next_step) = self.newton_step(next);
                let is_better = is_tried & next_error.lt(error);
                (position, step) =
                    (select(is_better, next, position), select(is_better, next_step, step));
                error = V::select(is_better, next_error, error);
            }
        }
        (position, is_wanted & error.le(self.splat(LOOSE_TOLERANCE) * size))
    }

    /// A position in a band to search from. Beyond a ring it is in the direction of the goal, because the
    /// search cannot go around the ring.
    #[inline(always)]
    fn start(&self, [inner, outer]: [f64; 2]) -> [V; 2] {
        if inner == 0.0 {
            return [self.splat(0.0); 2];
        }
        let factor =
            (self.splat(inner.midpoint(outer).min(1.1 * inner)) / square_of(self.goal)).sqrt();
        [self.goal[0] * factor, self.goal[1] * factor]
    }

    /// How far `[x, y]` is distorted from the goal, and what to take off it.
    #[inline(always)]
    fn newton_step(&self, [x, y]: [V; 2]) -> (V, [V; 2]) {
        let (p1, p2) = (self.splat(self.model.tangential[0]), self.splat(self.model.tangential[1]));
        let (s, two) = (square_of([x, y]), self.splat(2.0));
        let [radial, slope] = self.model.radial_and_slope(self.isa, s);
        let factor = radial + two * (p2 * x + p1 * y);
        let (mut dx, mut dy) =
            (x * factor + p2 * s - self.goal[0], y * factor + p1 * s - self.goal[1]);
        // The Jacobian, in which `xy` is the derivative of x by y.
        let mut xx = factor + two * x * (slope * x + two * p2);
        let mut yy = factor + two * y * (slope * y + two * p1);
        let mut xy = two * (slope * x * y + p1 * x + p2 * y);
        let mut yx = xy;
        if self.model.prism != [0.0; 4] {
            let [s1, s2, s3, s4] = self.model.prism;
            let (s1, s2, s3, s4) = (self.splat(s1), self.splat(s2), self.splat(s3), self.splat(s4));
            (dx, dy) = (dx + s * (s1 + s * s2), dy + s * (s3 + s * s4));
            let (of_x, of_y) = (two * (s1 + two * s * s2), two * (s3 + two * s * s4));
            (xx, xy, yx, yy) = (xx + of_x * x, xy + of_x * y, yx + of_y * x, yy + of_y * y);
        }
        let inverse = self.splat(1.0) / (xx * yy - xy * yx);
        (
            self.magnitude(dx) + self.magnitude(dy),
            [(yy * dx - xy * dy) * inverse, (xx * dy - yx * dx) * inverse],
        )
    }

    #[inline(always)]
    fn is_within(&self, [inner, outer]: [f64; 2], position: [V; 2]) -> V::Mask {
        self.splat(inner).le(square_of(position)) & square_of(position).lt(self.splat(outer))
    }

    #[inline(always)]
    fn magnitude(&self, value: V) -> V {
        magnitude(self.isa, value)
    }

    #[inline(always)]
    fn splat(&self, value: f64) -> V {
        V::splat(self.isa, value)
    }
}

#[inline(always)]
fn square_of<V: Lanes>([x, y]: [V; 2]) -> V {
    x * x + y * y
}

#[inline(always)]
fn differs<V: Lanes>(a: V, b: V) -> V::Mask {
    a.lt(b) | b.lt(a)
}

#[inline(always)]
fn select<V: Lanes>(mask: V::Mask, yes: [V; 2], no: [V; 2]) -> [V; 2] {
    [V::select(mask, yes[0], no[0]), V::select(mask, yes[1], no[1])]
}
