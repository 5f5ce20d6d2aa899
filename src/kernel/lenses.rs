//! The projections that run as a stage on tiles. The matrix of each leads into the camera's frame.

use super::trigonometry::{RADIANS, TURNS, signed_angle, upper_angle};
use super::{Affine, ByPrecision, Coefficients, Distortion, Intrinsics, Kernel, Rings};
use crate::arithmetic::Unfused;
use crate::real::Real;
use crate::simd::Lanes;

/// What a [`Camera`](crate::Camera) means by the depth of a point.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DepthKind {
    /// Its z in the camera's frame, as in OpenCV and in the images of most depth cameras.
    #[default]
    Z,
    /// Its distance from the camera, along its ray, as in a lidar's range image.
    Distance,
}

/// A pinhole with all of OpenCV's terms, and with either kind of depth.
#[derive(Clone, Copy)]
pub struct Perspective<'a> {
    pub lens: Option<(Distortion, Option<&'a ByPrecision<Rings>>)>,
    /// The homography from a distorted position to its pixel: the tilt of the sensor, and then the intrinsics.
    pub sensor: [[f64; 3]; 3],
    pub depth: DepthKind,
}

impl Kernel<3, 3> for Perspective<'_> {
    type Reduction = ();

    const COST: usize = 1900;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, point: [V; 3], (): &mut ()) -> [V; 3] {
        let [x, y, z] = Affine(Unfused).step(m, point, &mut ());
        let position = match self.lens {
            None => [x, y, z],
            Some((lens, rings)) => {
                let (([x, y, _], square), [s1, s2, s3, s4]) =
                    (lens.distort(m, rings, point), lens.prism);
                [
                    x + square * (m.splat(s1) + square * m.splat(s2)),
                    y + square * (m.splat(s3) + square * m.splat(s4)),
                    m.splat(1.0),
                ]
            }
        };
        // A tilted sensor has a horizon, beyond which w is negative and the image would begin again.
        let [for_u, for_v, for_w] = self.sensor;
        let w = dot(m, for_w, position);
        let w = w.nan_where(m.isa, w.le(m.splat(0.0)));
        let depth = if self.depth == DepthKind::Z { z } else { (x * x + y * y + z * z).sqrt() };
        [dot(m, for_u, position) / w, dot(m, for_v, position) / w, depth]
    }
}

/// The model of Kannala and Brandt (2006), as OpenCV has it. A ray at the angle θ from the axis lands at the radius
/// θ·(1 + k1·θ² + k2·θ⁴ + k3·θ⁶ + k4·θ⁸).
#[derive(Clone, Copy, Debug)]
pub struct FisheyeLens {
    pub terms: [f64; 4],
    /// The model holds below this angle, in radians.
    pub limit: f64,
}

#[derive(Clone, Copy)]
pub struct Fisheye(pub Intrinsics, pub FisheyeLens, pub DepthKind);

impl Kernel<3, 3> for Fisheye {
    type Reduction = ();

    const COST: usize = 2000;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, point: [V; 3], (): &mut ()) -> [V; 3] {
        let (Self(intrinsics, lens, kind), zero) = (self, m.splat(0.0));
        let [x, y, z] = Affine(Unfused).step(m, point, &mut ());
        let across_squared = x * x + y * y;
        let (across, square) = (across_squared.sqrt(), across_squared + z * z);
        let angle = upper_angle(m.isa, RADIANS, z, across);
        let depth = if kind == DepthKind::Z { z } else { square.sqrt() };
        let is_seen = has_direction(m, square) & zero.lt(depth) & angle.lt(m.splat(lens.limit));

        // On the axis the radius is 0, whatever it is divided by.
        let factor = lens.radius(m.isa, angle) / across.or_where(across.le(zero), m.splat(1.0));
        let factor = factor.nan_where(m.isa, !is_seen);
        let [u, v] = intrinsics.pixel(m, [x * factor, y * factor]);
        [u, v, depth]
    }
}

impl FisheyeLens {
    #[inline(always)]
    pub fn radius<V: Lanes>(self, isa: V::Isa, angle: V) -> V {
        let ([k1, k2, k3, k4], s) = (self.terms, angle * angle);
        let (k1, k2) = (V::splat(isa, Real::nearest(k1)), V::splat(isa, Real::nearest(k2)));
        let (k3, k4) = (V::splat(isa, Real::nearest(k3)), V::splat(isa, Real::nearest(k4)));
        angle + angle * s * (k1 + s * (k2 + s * (k3 + s * k4)))
    }
}

/// An equirectangular image. Its intrinsics are in pixels for each turn, to the right of the z axis and below the horizon.
#[derive(Clone, Copy)]
pub struct Panorama(pub Intrinsics);

impl Kernel<3, 3> for Panorama {
    type Reduction = ();

    const COST: usize = 2400;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, point: [V; 3], (): &mut ()) -> [V; 3] {
        let Intrinsics { focal: [width, fy], centre: [cx, cy], .. } = self.0;
        let [x, y, z] = Affine(Unfused).step(m, point, &mut ());
        let level_squared = x * x + z * z;
        let square = level_squared + y * y;
        let u = m.splat(width) * signed_angle(m.isa, TURNS, z, x) + m.splat(cx);
        let v = m.splat(fy) * signed_angle(m.isa, TURNS, level_squared.sqrt(), y) + m.splat(cy);
        // The seam belongs to the first column.
        let u = V::select(u.lt(m.splat(width - 0.5)), u, m.splat(-0.5));
        let is_lost = !has_direction(m, square);
        [u.nan_where(m.isa, is_lost), v.nan_where(m.isa, is_lost), square.sqrt()]
    }
}

/// Whether a point with this squared distance is off the origin, and its square has neither overflowed nor lost digits.
#[inline(always)]
fn has_direction<V: Lanes>(m: &Coefficients<V>, square: V) -> V::Mask {
    let [least, most] = V::Float::SAFE_SQUARES;
    V::splat(m.isa, least).le(square) & square.le(V::splat(m.isa, most))
}

#[inline(always)]
fn dot<V: Lanes>(m: &Coefficients<V>, [a, b, c]: [f64; 3], [x, y, z]: [V; 3]) -> V {
    m.splat(a) * x + m.splat(b) * y + m.splat(c) * z
}
