//! The reference for cameras.

use super::{Formulas, Reference, Rounded};
use crate::Float;
use crate::arithmetic::Unfused;
use crate::kernel::trigonometry::{AngleUnit, LARGEST_TANGENT, RADIANS, TURNS, arctangent_terms};
use crate::kernel::{
    ByPrecision, DepthKind, Distorted, Distortion, Fisheye, Intrinsics, Lift, Panorama,
    Perspective, Pinhole, Rings,
};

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
        let (Self(camera, lens, rings), [x, y, z, _]) = (self, Unfused.times_point(m, point));
        let position = distorted(lens, rings, [x, y, z]).map(|(position, _)| position);
        with_depth(position.map(|position| pixel(camera, position)), z)
    }
}

impl Reference<3, 3> for Perspective<'_> {
    fn vertex<T: Float>(self, m: &Rounded<T>, point: [T; 3], (): &mut ()) -> [T; 3] {
        let [x, y, z, _] = Unfused.times_point(m, point);
        let position = self.lens.map_or(Some([x, y, z]), |(lens, rings)| {
            let (([x, y], r2), [s1, s2, s3, s4]) =
                (distorted(lens, rings, [x, y, z])?, lens.prism.map(T::nearest));
            Some([x + r2 * (s1 + r2 * s2), y + r2 * (s3 + r2 * s4), T::nearest(1.0)])
        });
        let on_sensor = position.and_then(|[x, y, z]| {
            let rows = self.sensor.map(|row| row.map(T::nearest));
            let [u, v, w] = rows.map(|[a, b, c]| a * x + b * y + c * z);
            (w > T::default()).then(|| [u / w, v / w])
        });
        with_depth(on_sensor, depth_of(self.depth, [x, y, z]))
    }
}

impl Reference<3, 3> for Fisheye {
    fn vertex<T: Float>(self, m: &Rounded<T>, point: [T; 3], (): &mut ()) -> [T; 3] {
        let (Self(camera, lens, kind), [x, y, z, _]) = (self, Unfused.times_point(m, point));
        let (r, depth) = ((x * x + y * y).root(), depth_of(kind, [x, y, z]));
        let theta = atan2(r, z, RADIANS);
        if !(has_direction(x * x + y * y + z * z)
            && depth > T::default()
            && theta < T::nearest(lens.limit))
        {
            return with_depth(None, depth);
        }
        let ([k1, k2, k3, k4], t2) = (lens.terms.map(T::nearest), theta * theta);
        let radius = theta + theta * t2 * (k1 + t2 * (k2 + t2 * (k3 + t2 * k4)));
        let factor = if r > T::default() { radius / r } else { radius };
        with_depth(Some(pixel(camera, [x * factor, y * factor])), depth)
    }
}

impl Reference<3, 3> for Panorama {
    fn vertex<T: Float>(self, m: &Rounded<T>, point: [T; 3], (): &mut ()) -> [T; 3] {
        let ([x, y, z, _], Intrinsics { focal, centre, .. }) =
            (Unfused.times_point(m, point), self.0);
        let ([fx, fy], [cx, cy]) = (focal.map(T::nearest), centre.map(T::nearest));
        let u = fx * atan2(x, z, TURNS) + cx;
        let v = fy * atan2(y, (x * x + z * z).root(), TURNS) + cy;
        let u = if u < T::nearest(focal[0] - 0.5) { u } else { T::nearest(-0.5) };
        let square = x * x + z * z + y * y;
        with_depth(has_direction(square).then_some([u, v]), square.root())
    }
}

/// The position at a depth of 1 after the radial and the tangential terms, and its r² before them.
#[inline]
fn distorted<T: Float>(
    lens: Distortion,
    rings: Option<&ByPrecision<Rings>>,
    [x, y, depth]: [T; 3],
) -> Option<([T; 2], T)> {
    let [one, two, limit] = [1.0, 2.0, *lens.limit.of::<T>()].map(T::nearest);
    let (x, y) = (x * (one / depth), y * (one / depth));
    let r2 = x * x + y * y;
    let holds_it = |&[inner, outer]: &[f64; 2]| T::nearest(inner) <= r2 && r2 < T::nearest(outer);
    let is_in_a_ring = rings.is_some_and(|rings| rings.of::<T>().iter().any(holds_it));
    if !(depth > T::default() && r2 < limit) || is_in_a_ring {
        return None;
    }
    let [[k1, k2, k3], [k4, k5, k6]] =
        [lens.numerator, lens.denominator].map(|terms| terms.map(T::nearest));
    let [p1, p2] = lens.tangential.map(T::nearest);
    let radial = (one + r2 * (k1 + r2 * (k2 + r2 * k3))) / (one + r2 * (k4 + r2 * (k5 + r2 * k6)));
    let factor = radial + (two * p2 * x + two * p1 * y);
    Some(([x * factor + p2 * r2, y * factor + p1 * r2], r2))
}

#[inline]
fn pixel<T: Float>(camera: Intrinsics, [x, y]: [T; 2]) -> [T; 2] {
    let [[fx, fy], [cx, cy]] = [camera.focal, camera.centre].map(|pair| pair.map(T::nearest));
    [fx * x + T::nearest(camera.skew) * y + cx, fy * y + cy]
}

#[inline]
fn with_depth<T: Float>(pixel: Option<[T; 2]>, depth: T) -> [T; 3] {
    let [u, v] = pixel.unwrap_or([T::nearest(f64::NAN); 2]);
    [u, v, depth]
}

fn depth_of<T: Float>(kind: DepthKind, [x, y, z]: [T; 3]) -> T {
    match kind {
        DepthKind::Z => z,
        DepthKind::Distance => (x * x + y * y + z * z).root(),
    }
}

fn has_direction<T: Float>(squared_distance: T) -> bool {
    (T::SAFE_SQUARES[0]..=T::SAFE_SQUARES[1]).contains(&squared_distance)
}

fn atan2<T: Float>(y: T, x: T, unit: AngleUnit) -> T {
    let ([up, across], zero) = ([y, x].map(|part| T::nearest(part.into().abs())), T::default());
    let (less, more) = if up < across { (up, across) } else { (across, up) };
    let (tangent, start) = if less > T::nearest(LARGEST_TANGENT) * more {
        ((less - more) / (more + less), T::nearest(unit.eighth_turn))
    } else {
        (if more > zero { less / more } else { zero }, zero)
    };
    let terms = arctangent_terms::<T>().iter().rev().map(|&term| T::nearest(term));
    let sum = terms.reduce(|sum, term| term + tangent * tangent * sum).unwrap_or(zero);
    let mut angle =
        (tangent + tangent * (tangent * tangent) * sum) * T::nearest(unit.radian) + start;
    if up > across {
        angle = T::nearest(2.0 * unit.eighth_turn) - angle;
    }
    if x < zero {
        angle = T::nearest(4.0 * unit.eighth_turn) - angle;
    }
    T::nearest(angle.into().copysign(y.into()))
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
