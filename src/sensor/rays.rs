//! The ray of a pixel, for every model of a camera, in `f64` and with a pixel in each lane.
//!
//! A ray is the point in the camera's frame that has a depth of 1. It is NaN where a pixel has none.

use std::f64::consts::TAU;

use super::camera::{Model, Optics};
use super::lens::{Band, MOST_BANDS};
use super::undistort::Search;
use crate::Backend;
use crate::kernel::DepthKind;
use crate::kernel::trigonometry::{magnitude, sine_and_cosine};
use crate::simd::{Lanes, Single, Task, Twice};

/// Picoseconds for a ray through a lens, as `Kernel::COST` counts them.
pub const COST: usize = 5000;

pub struct RayFinder {
    optics: Optics,
    bands: ([Band; MOST_BANDS], usize),
    /// The homography from a pixel to its distorted position. Its last row counts only if the sensor is tilted.
    from_pixel: [[f64; 3]; 3],
    is_tilted: bool,
}

/// Planes of one length, which is a multiple of [`MAX_WIDTH`](crate::simd::MAX_WIDTH).
pub struct RayPlanes<'a> {
    pub pixels: [&'a [f64]; 2],
    pub rays: [&'a mut [f64]; 3],
    /// Whether `rays` holds rays that are near the new ones, such as those of the row above. A search begins there.
    pub has_guesses: bool,
}

impl RayFinder {
    pub fn new(optics: Optics) -> Self {
        let (bands, tilt) = match &optics.model {
            Model::Distorted(lens) => (lens.bands(), lens.tilt()),
            _ => Default::default(),
        };
        let from_pixel = optics.intrinsics.inverse();
        let from_pixel = tilt.map_or(from_pixel, |[_, untilt]| from_pixel.then(untilt));
        let [from_pixel @ .., _] = from_pixel.matrix().map(|[a, b, c, _]| [a, b, c]);
        Self { optics, bands, from_pixel, is_tilted: tilt.is_some() }
    }

    #[inline(never)]
    pub fn find(&self, planes: RayPlanes, backend: Backend) {
        backend.enter((self, planes));
    }

    #[inline(always)]
    fn in_blocks<V: Lanes<Float = f64>>(&self, isa: V::Isa, planes: RayPlanes) {
        let RayPlanes { pixels: [us, vs], rays: [xs, ys, zs], has_guesses } = planes;
        for first in (0..us.len()).step_by(V::WIDTH) {
            let position = self.position(
                isa,
                V::from_slice(isa, &us[first..]),
                V::from_slice(isa, &vs[first..]),
            );
            let mut guess = position;
            if has_guesses {
                let z = V::from_slice(isa, &zs[first..]);
                guess =
                    [V::from_slice(isa, &xs[first..]) / z, V::from_slice(isa, &ys[first..]) / z];
            }
            let [x, y, z] = self.ray(isa, position, guess);
            x.write_to(&mut xs[first..]);
            y.write_to(&mut ys[first..]);
            z.write_to(&mut zs[first..]);
        }
    }

    #[inline(always)]
    fn position<V: Lanes<Float = f64>>(&self, isa: V::Isa, u: V, v: V) -> [V; 2] {
        let [for_x, for_y, for_w] = self.from_pixel;
        let (x, y) = (row_times(isa, for_x, u, v), row_times(isa, for_y, u, v));
        if !self.is_tilted {
            return [x, y];
        }
        let w = row_times(isa, for_w, u, v);
        let w = w.nan_where(isa, w.le(V::splat(isa, 0.0)));
        [x / w, y / w]
    }

    #[inline(always)]
    fn ray<V: Lanes<Float = f64>>(
        &self,
        isa: V::Isa,
        position @ [x, y]: [V; 2],
        guess: [V; 2],
    ) -> [V; 3] {
        let (zero, one, is_z) =
            (V::splat(isa, 0.0), V::splat(isa, 1.0), self.optics.depth == DepthKind::Z);
        let [x, y] = match &self.optics.model {
            Model::Pinhole => position,
            Model::Distorted(lens) => Search { model: &lens.distortion, isa, goal: position }
                .in_any_band(&self.bands.0[..self.bands.1], guess),
            Model::Fisheye(lens) => {
                let radius = (x * x + y * y).sqrt();
                let turns = lens.angle_at(isa, radius) * V::splat(isa, 1.0 / TAU);
                let [sine, cosine] = sine_and_cosine(isa, turns);
                let depth = if is_z { cosine.nan_where(isa, cosine.le(zero)) } else { one };
                // On the axis the sine is 0, whatever it is divided by.
                let factor = sine / (radius.or_where(radius.le(zero), one) * depth);
                return [x * factor, y * factor, if is_z { one } else { cosine }];
            }
            Model::Panorama => {
                // Beyond a pole, a row would show the other side. Rounding may take a pole itself a little further.
                let is_beyond = V::splat(isa, 0.25 + 1e-7).lt(magnitude(isa, y));
                let ([right, ahead], [down, level]) =
                    (sine_and_cosine(isa, x), sine_and_cosine(isa, y.nan_where(isa, is_beyond)));
                return [level * right, down, level * ahead];
            }
        };
        if is_z {
            return [x, y, one];
        }
        let inverse = one / (x * x + y * y + one).sqrt();
        [x * inverse, y * inverse, inverse]
    }
}

impl Task for (&RayFinder, RayPlanes<'_>) {
    type Float = f64;
    type Output = ();

    /// A step of a search is one long chain, so two vectors go side by side.
    #[inline(always)]
    fn run<V: Lanes<Float = f64>>(self, isa: V::Isa) {
        self.0.in_blocks::<Twice<V>>(isa, self.1);
    }

    fn run_scalar(self) {
        self.0.in_blocks::<Single<f64>>((), self.1);
    }
}

#[inline(always)]
fn row_times<V: Lanes<Float = f64>>(isa: V::Isa, [a, b, c]: [f64; 3], u: V, v: V) -> V {
    V::splat(isa, a) * u + V::splat(isa, b) * v + V::splat(isa, c)
}
