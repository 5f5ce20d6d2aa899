//! The inverse of a lens's distortion: the ray of each pixel, by Newton's method, with a pixel in each lane.
//!
//! Each search begins at the ray of the pixel above, and keeps to one band of the lens's domain. A step that would leave
//! the band, or come no closer, is halved. A lane that is done keeps its position while the others go on, so a ray does
//! not depend on the width of the vectors.

use super::lens::{Band, Lens};
use crate::Backend;
use crate::kernel::Distortion;
use crate::simd::{Lanes, MAX_WIDTH, Single, Task, Twice};

/// Newton's method stops at this distance from its goal, which for a focal length of 1,000 is 10⁻¹⁰ pixels.
const TOLERANCE: f64 = 1e-13;

/// Beside a root of the denominator, rounding keeps it further away. It then settles for this.
const LOOSE_TOLERANCE: f64 = 1e-9;

const MOST_STEPS: usize = 200;

/// Finds the rays of an image, row by row.
pub struct RayFinder {
    model: Distortion,
    bands: Vec<Band>,
    /// x and y of a distorted position, each from the column, the row and 1.
    from_pixel: [[f64; 3]; 2],
    row: usize,
}

impl RayFinder {
    pub fn new(lens: &Lens, from_pixel: [[f64; 3]; 2]) -> Self {
        Self { model: lens.distortion, bands: lens.bands(), from_pixel, row: 0 }
    }

    /// Replaces x and y of the rays above, or zeros, with those of the next row. They are NaN where a pixel has none.
    /// The planes' length is a multiple of [`MAX_WIDTH`].
    pub fn next_row(&mut self, rays: [&mut [f64]; 2]) {
        Backend::best().enter((&*self, rays));
        self.row += 1;
    }

    #[inline(always)]
    fn in_blocks<V: Lanes<Float = f64>>(&self, isa: V::Isa, [xs, ys]: [&mut [f64]; 2]) {
        let lanes = V::from_array(isa, &std::array::from_fn::<_, MAX_WIDTH, _>(|lane| lane as f64));
        let ([[a, b, c], [d, e, f]], row) = (self.from_pixel, self.row as f64);
        for first in (0..xs.len()).step_by(V::WIDTH) {
            let columns = lanes + V::splat(isa, first as f64);
            let goal = [
                V::splat(isa, a) * columns + V::splat(isa, b * row) + V::splat(isa, c),
                V::splat(isa, d) * columns + V::splat(isa, e * row) + V::splat(isa, f),
            ];
            let guess = [V::from_slice(isa, &xs[first..]), V::from_slice(isa, &ys[first..])];
            let [x, y] = Search { model: &self.model, isa, goal }.in_any_band(&self.bands, guess);
            x.write_to(&mut xs[first..]);
            y.write_to(&mut ys[first..]);
        }
    }
}

impl Task for (&RayFinder, [&mut [f64]; 2]) {
    type Float = f64;
    type Output = ();

    /// A step is one long chain, so two vectors go side by side.
    #[inline(always)]
    fn run<V: Lanes<Float = f64>>(self, isa: V::Isa) {
        self.0.in_blocks::<Twice<V>>(isa, self.1);
    }

    fn run_scalar(self) {
        self.0.in_blocks::<Single<f64>>((), self.1);
    }
}

/// For the positions that are distorted to `goal`.
struct Search<'a, V: Lanes> {
    model: &'a Distortion,
    isa: V::Isa,
    goal: [V; 2],
}

impl<V: Lanes<Float = f64>> Search<'_, V> {
    #[inline(always)]
    fn in_any_band(&self, bands: &[Band], guess: [V; 2]) -> [V; 2] {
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
        let (dx, dy) = (x * factor + p2 * s - self.goal[0], y * factor + p1 * s - self.goal[1]);
        let xx = factor + two * x * (slope * x + two * p2);
        let yy = factor + two * y * (slope * y + two * p1);
        let xy = two * (slope * x * y + p1 * x + p2 * y);
        let inverse = self.splat(1.0) / (xx * yy - xy * xy);
        (
            self.magnitude(dx) + self.magnitude(dy),
            [(yy * dx - xy * dy) * inverse, (xx * dy - xy * dx) * inverse],
        )
    }

    #[inline(always)]
    fn is_within(&self, [inner, outer]: [f64; 2], position: [V; 2]) -> V::Mask {
        self.splat(inner).le(square_of(position)) & square_of(position).lt(self.splat(outer))
    }

    #[inline(always)]
    fn magnitude(&self, value: V) -> V {
        value & self.splat(f64::from_bits(u64::MAX >> 1))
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
