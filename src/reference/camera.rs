//! The reference for cameras.

use super::{Formulas, Reference, Rounded};
use crate::Float;
use crate::arithmetic::Unfused;
use crate::kernel::{Distorted, Lift, Pinhole};

impl Reference<3, 3> for Pinhole {
    #[inline]
    fn vertex<T: Float>(self, m: &Rounded<T>, point: [T; 3], (): &mut ()) -> [T; 3] {
        let ([u, v, depth, _], nan) = (Unfused.times_point(m, point), T::nearest(f64::NAN));
        if depth > T::default() { [u / depth, v / depth, depth] } else { [nan, nan, depth] }
    }
}

impl Reference<3, 3> for Distorted<'_> {
    #[inline]
    fn vertex<T: Float>(self, m: &Rounded<T>, point: [T; 3], (): &mut ()) -> [T; 3] {
        let Self(camera, lens, rings) = self;
        let [one, two, nan, limit] = [1.0, 2.0, f64::NAN, *lens.limit.of::<T>()].map(T::nearest);
        let [x, y, depth, _] = Unfused.times_point(m, point);
        let (x, y) = (x * (one / depth), y * (one / depth));
        let r2 = x * x + y * y;
        let holds_it =
            |&[inner, outer]: &[f64; 2]| T::nearest(inner) <= r2 && r2 < T::nearest(outer);
        let is_in_a_ring = rings.is_some_and(|rings| rings.of::<T>().iter().any(holds_it));
        if !(depth > T::default() && r2 < limit) || is_in_a_ring {
            return [nan, nan, depth];
        }
        let [[k1, k2, k3], [k4, k5, k6]] =
            [lens.numerator, lens.denominator].map(|terms| terms.map(T::nearest));
        let [[p1, p2], [fx, fy], [cx, cy]] =
            [lens.tangential, camera.focal, camera.centre].map(|pair| pair.map(T::nearest));
        let radial =
            (one + r2 * (k1 + r2 * (k2 + r2 * k3))) / (one + r2 * (k4 + r2 * (k5 + r2 * k6)));
        let factor = radial + (two * p2 * x + two * p1 * y);
        let (x, y) = (x * factor + p2 * r2, y * factor + p1 * r2);
        [fx * x + T::nearest(camera.skew) * y + cx, fy * y + cy, depth]
    }
}

impl Reference<3, 3> for Lift {
    #[inline]
    fn vertex<T: Float>(self, m: &Rounded<T>, [x, y, depth]: [T; 3], (): &mut ()) -> [T; 3] {
        if !(depth > T::default() && depth.into().is_finite()) {
            return [T::nearest(f64::NAN); 3];
        }
        let [a, b, c, _] = m.rows;
        [a, b, c].map(|row| (row[0] * x + (row[1] * y + row[2])) * depth + row[3])
    }
}
