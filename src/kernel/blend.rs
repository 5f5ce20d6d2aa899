//! Skinning: a weighted sum of matrices, and the kernels of surfaces under such a sum.

use super::coefficients::Unrounded;
use super::vector::{cross, times};
use super::{Coefficients, Kernel, Normal, Tangent, rarely};
use crate::float::Real;
use crate::layout::{Entry, Picks};
use crate::simd::Lanes;

/// The numbers of an affine matrix.
const ENTRIES: usize = 12;

/// Sums the matrices of one vertex, each times its weight, of which there is one at least. Here the
/// lanes hold the entries of a matrix.
#[inline(always)]
pub fn blend<V: Lanes>(
    isa: V::Isa,
    joints: Picks<V::Float>,
    weights: &[V::Float],
    sum: &mut Entry<V::Float>,
) {
    let (parts, first) = (ENTRIES.div_ceil(V::WIDTH), weight_of::<V>(isa, weights, 0));
    let mut sums = [first; ENTRIES];
    for part in 0..parts {
        sums[part] = first * joints.entry(0).part(isa, part);
    }
    for joint in 1..weights.len() {
        let (weight, matrix) = (weight_of::<V>(isa, weights, joint), joints.entry(joint));
        for part in 0..parts {
            sums[part] = sums[part] + weight * matrix.part(isa, part);
        }
    }
    for part in 0..parts {
        sum.set_part(part, sums[part]);
    }
}

#[inline(always)]
fn weight_of<V: Lanes>(isa: V::Isa, weights: &[V::Float], joint: usize) -> V {
    match weights.try_into() {
        Ok(four) => V::splat_of_four(isa, four, joint),
        Err(_) => V::splat(isa, weights[joint]),
    }
}

/// Runs `K` on a matrix for points. A blend is new for each vertex, so what `Transform` would prepare
/// for `K` is worked out in the lanes.
#[derive(Clone, Copy)]
pub struct Blended<K>(pub K);

impl Kernel<3, 3> for Blended<Normal> {
    type Summary = ();

    const COST: usize = Normal::COST + 500;
    const BRANCHES: bool = true;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, normal: [V; 3], (): &mut ()) -> [V; 3] {
        let Oriented { cofactors: [a, b, c], sign, .. } = Oriented::of(m);
        let signed = [times(sign, a), times(sign, b), times(sign, c)];
        Normal.step(&with_corner(m, signed, sign), normal, &mut ())
    }
}

impl Kernel<4, 4> for Blended<Tangent> {
    type Summary = ();

    const COST: usize = Tangent::COST + 200;
    const BRANCHES: bool = true;

    #[inline(always)]
    fn step<V: Lanes>(self, m: &Coefficients<V>, tangent: [V; 4], (): &mut ()) -> [V; 4] {
        let Oriented { linear, sign, .. } = Oriented::of(m);
        Tangent.step(&with_corner(m, linear, sign), tangent, &mut ())
    }
}

type Linear<V> = [[V; 3]; 3];

struct Oriented<V> {
    /// At a scale where products of three entries are in range.
    linear: Linear<V>,
    cofactors: Linear<V>,
    /// Of the determinant, and 1 for zero.
    sign: V,
}

impl<V: Lanes> Oriented<V> {
    #[inline(always)]
    fn of(m: &Coefficients<V>) -> Self {
        let [[a, b, c, _], [d, e, f, _], [g, h, i, _], _] = m.rows;
        let mut linear = [[a, b, c], [d, e, f], [g, h, i]];
        let [least, most] = V::Float::SAFE_SQUARES;
        let (least, most) = (V::splat(m.isa, least), V::splat(m.isa, most));
        let mut volume = determinant(linear);
        let extreme = !(least.le(volume * volume) & (volume * volume).le(most));
        if V::any(extreme) {
            rarely();
            linear = levelled(m, linear, least, extreme);
            volume = determinant(linear);
        }
        let [x, y, z] = linear;
        let sign = V::select(volume.lt(m.splat(0.0)), m.splat(-1.0), m.splat(1.0));
        Self { linear, cofactors: [cross(y, z), cross(z, x), cross(x, y)], sign }
    }
}

/// Brings the `chosen` lanes near 1 by a power of two, which changes no digit.
#[inline(always)]
fn levelled<V: Lanes>(
    m: &Coefficients<V>,
    mut linear: Linear<V>,
    least: V,
    chosen: V::Mask,
) -> Linear<V> {
    let (mut size, zero) = (least, m.splat(0.0));
    for entry in 0..9 {
        let entry = linear[entry / 3][entry % 3];
        size = size + V::select(entry.lt(zero), zero - entry, entry);
    }
    let divisor = V::select(chosen, size & m.splat(f64::INFINITY), m.splat(1.0));
    for entry in 0..9 {
        linear[entry / 3][entry % 3] = linear[entry / 3][entry % 3] / divisor;
    }
    linear
}

#[inline(always)]
fn determinant<V: Lanes>([[a, b, c], second, third]: Linear<V>) -> V {
    let [x, y, z] = cross(second, third);
    a * x + b * y + c * z
}

#[inline(always)]
fn with_corner<V: Lanes>(
    m: &Coefficients<V>,
    linear: Linear<V>,
    corner: V,
) -> Coefficients<'static, V> {
    let ([[a, b, c], [d, e, f], [g, h, i]], o) = (linear, m.splat(0.0));
    let rows = [[a, b, c, o], [d, e, f, o], [g, h, i, o], [o, o, o, corner]];
    Coefficients::by_lane(m.isa, rows, Unrounded::AsTheyAre)
}
