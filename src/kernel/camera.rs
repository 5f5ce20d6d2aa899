//! A pinhole camera: from points to a pixel and a depth, with or without lens distortion, and back.
//!
//! These two projections have direct loops. All others are in `lenses.rs`.

use super::{Coefficients, Kernel};
use crate::arithmetic::Unfused;
use crate::simd::Lanes;

/// The entries of a camera matrix, in pixels.
#[derive(Clone, Copy, Debug)]
pub struct Intrinsics {
    pub focal: [f64; 2],
    pub centre: [f64; 2],
    pub skew: f64,
}

/// OpenCV's model of a lens.
#[derive(Clone, Copy, Debug)]
pub struct Distortion {
    /// k1, k2 and k3.
    pub numerator: [f64; 3],
    /// k4, k5 and k6.
    pub denominator: [f64; 3],
    /// p1 and p2.
    pub tangential: [f64; 2],
    /// s1 to s4, of the thin prism. [`Distorted`] is only for lenses that have none.
    pub prism: [f64; 4],
    /// The model holds below this squared distance from the axis, at a depth of 1.
    pub limit: ByPrecision<f64>,
}

/// Where a model fails within its limit. Each root of the denominator can make a ring, which is from one squared
/// distance up to another. An unused ring is from 0 up to 0.
pub type Rings = [[f64; 2]; 3];

#[derive(Clone, Copy, Debug, Default)]
pub struct ByPrecision<V> {
    pub single: V,
    pub double: V,
}

impl<V> ByPrecision<V> {
    #[inline(always)]
    pub fn of<T>(&self) -> &V {
        if size_of::<T>() == size_of::<f32>() { &self.single } else { &self.double }
    }
}

/// Its matrix is the whole 3×4 projection.
#[derive(Clone, Copy)]
pub struct Pinhole;

impl Kernel<3, 3> for Pinhole {
    type Reduction = ();

    const COST: usize = 450;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, point: [V; 3], (): &mut ()) -> [V; 3] {
        let depth = m.affine(Unfused, 2, point);
        let divisor = depth.nan_where(m.isa, depth.le(m.splat(0.0)));
        [m.affine(Unfused, 0, point) / divisor, m.affine(Unfused, 1, point) / divisor, depth]
    }
}

impl Pinhole {
    /// True if the u of any point is from -0.5 up to `right`, and seldom otherwise. It takes no division.
    #[inline(always)]
    pub fn is_any_near_columns<V: Lanes>(
        self,
        m: &Coefficients<V>,
        point: [V; 3],
        right: V::Float,
    ) -> bool {
        let (depth, zero) = (m.affine(Unfused, 2, point), m.splat(0.0));
        V::any(zero.lt(depth)) && {
            let (scaled, edge) =
                (m.affine(Unfused, 0, point), V::splat(m.isa, right) + m.splat(1.0));
            V::any(zero.le(scaled + depth) & scaled.le(edge * depth))
        }
    }
}

/// Its matrix leads into the camera's frame. Most lenses have no rings, and a short batch is spared copying them.
#[derive(Clone, Copy)]
pub struct Distorted<'a>(pub Intrinsics, pub Distortion, pub Option<&'a ByPrecision<Rings>>);

impl Kernel<3, 3> for Distorted<'_> {
    type Reduction = ();

    const COST: usize = 1100;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, point: [V; 3], (): &mut ()) -> [V; 3] {
        let Self(intrinsics, lens, rings) = self;
        let ([x, y, depth], _) = lens.distort(m, rings, point);
        let [u, v] = intrinsics.pixel(m, [x, y]);
        [u, v, depth]
    }
}

impl Intrinsics {
    #[inline(always)]
    pub(super) fn pixel<V: Lanes>(self, m: &Coefficients<V>, [x, y]: [V; 2]) -> [V; 2] {
        let Self { focal, centre, skew } = self;
        [
            m.splat(focal[0]) * x + m.splat(skew) * y + m.splat(centre[0]),
            m.splat(focal[1]) * y + m.splat(centre[1]),
        ]
    }
}

impl Distortion {
    /// Where the radial and tangential terms put a point at a depth of 1, or NaN where they do not hold, and its own depth; and
    /// its squared distance from the axis before those terms.
    #[inline(always)]
    pub(super) fn distort<V: Lanes>(
        self,
        m: &Coefficients<V>,
        rings: Option<&ByPrecision<Rings>>,
        point: [V; 3],
    ) -> ([V; 3], V) {
        let depth = m.affine(Unfused, 2, point);
        let inverse = m.splat(1.0) / depth;
        let (x, y) = (m.affine(Unfused, 0, point) * inverse, m.affine(Unfused, 1, point) * inverse);
        let square = x * x + y * y;

        // OpenCV's formula, with the terms that x and y have in common gathered into one factor.
        let [p1, p2] = self.tangential;
        let radial = cubic(m, self.numerator, square) / cubic(m, self.denominator, square);
        let factor = radial + (m.splat(2.0 * p2) * x + m.splat(2.0 * p1) * y);
        let mut is_seen = m.splat(0.0).lt(depth) & square.lt(m.splat(*self.limit.of::<V::Float>()));
        if let Some(rings) = rings {
            super::rarely();
            for &[inner, outer] in rings.of::<V::Float>() {
                is_seen = is_seen & (square.lt(m.splat(inner)) | m.splat(outer).le(square));
            }
        }
        let factor = factor.nan_where(m.isa, !is_seen);
        ([x * factor + m.splat(p2) * square, y * factor + m.splat(p1) * square, depth], square)
    }
}

/// 1 + a·s + b·s² + c·s³.
#[inline(always)]
fn cubic<V: Lanes>(m: &Coefficients<V>, [a, b, c]: [f64; 3], s: V) -> V {
    m.splat(1.0) + s * (m.splat(a) + s * (m.splat(b) + s * m.splat(c)))
}

/// From (x, y, depth) to the point at that depth on the ray through (x, y, 1). A depth that is not positive
/// and finite is a hole, and gives NaN.
#[derive(Clone, Copy)]
pub struct Lift;

impl Kernel<3, 3> for Lift {
    type Reduction = ();

    const COST: usize = 300;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, [x, y, depth]: [V; 3], (): &mut ()) -> [V; 3] {
        // One comparison finds all holes: d + d ≤ d holds only for zero, negative numbers and infinity.
        let depth = depth.nan_where(m.isa, (depth + depth).le(depth));
        let mut point = [depth; 3];
        for axis in 0..3 {
            // The inner sum is the same along a row of pixels, and so leaves the loop.
            let [a, b, c, origin] = m.rows[axis];
            point[axis] = (a * x + (b * y + c)) * depth + origin;
        }
        point
    }
}
