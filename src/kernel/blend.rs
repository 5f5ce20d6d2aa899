//! Skinning: a weighted sum of matrices, and the kernels of surfaces under such a sum.

use super::coefficients::Unrounded;
use super::rounding::add_product;
use super::vector::{cross, magnitude, times};
use super::{Accumulator, Coefficients, Kernel, MatrixKind, rarely};
use crate::arithmetic::Arithmetic;
use crate::real::Real;
use crate::simd::{AlignedMatrix, Gather, Lanes, Quads, unrolled};

/// The numbers of an affine matrix.
const ENTRIES: usize = 12;

/// Sums the matrices of one vertex, each times its weight, of which there is one at least. With `adds`
/// they are added to what `sum` holds. Here the lanes hold the entries of a matrix.
#[inline(always)]
pub fn blend<V: Lanes>(
    arithmetic: impl Arithmetic,
    isa: V::Isa,
    joints: Gather<V::Float>,
    weights: &[V::Float],
    adds: bool,
    sum: &mut AlignedMatrix<V::Float>,
) {
    let (parts, first) = (ENTRIES.div_ceil(V::WIDTH), weight_of::<V>(isa, weights, 0));
    let mut sums = [first; ENTRIES];
    for part in 0..parts {
        let entries = joints.entry(0).part(isa, part);
        sums[part] = if adds {
            add_product(arithmetic, sum.part(isa, part), first, entries)
        } else {
            first * entries
        };
    }
    for joint in 1..weights.len() {
        let (weight, matrix) = (weight_of::<V>(isa, weights, joint), joints.entry(joint));
        for part in 0..parts {
            sums[part] = add_product(arithmetic, sums[part], weight, matrix.part(isa, part));
        }
    }
    for part in 0..parts {
        sum.set_part(part, sums[part]);
    }
}

/// The same sums for a group of vertices, each with a row of weights for all the `matrices`. The group shares
/// each load of a matrix, and its sums do not wait for each other.
#[inline(always)]
pub fn blend_dense<V: Lanes, const GROUP: usize>(
    arithmetic: impl Arithmetic,
    isa: V::Isa,
    matrices: &[AlignedMatrix<V::Float>],
    mut rows: [&[V::Float]; GROUP],
    blends: &mut [AlignedMatrix<V::Float>; GROUP],
) {
    let parts = ENTRIES.div_ceil(V::WIDTH);
    let mut sums = [[V::splat(isa, V::Float::default()); ENTRIES]; GROUP];
    for vertex in 0..GROUP {
        rows[vertex] = &rows[vertex][..matrices.len()];
        for part in 0..parts {
            sums[vertex][part] = V::splat(isa, rows[vertex][0]) * matrices[0].part(isa, part);
        }
    }
    for joint in 1..matrices.len() {
        for vertex in 0..GROUP {
            let weight = V::splat(isa, rows[vertex][joint]);
            for part in 0..parts {
                let entries = matrices[joint].part(isa, part);
                sums[vertex][part] = add_product(arithmetic, sums[vertex][part], weight, entries);
            }
        }
    }
    for vertex in 0..GROUP {
        for part in 0..parts {
            blends[vertex].set_part(part, sums[vertex][part]);
        }
    }
}

/// The same sums, for a block of vertices with four joints each. Of each four vertices it takes the one at `place`,
/// and gives each of their rows as a vector.
#[inline(always)]
pub fn blend_rows<V: Lanes<Float = f32> + Quads>(
    arithmetic: impl Arithmetic,
    isa: V::Isa,
    joints: Gather<f32>,
    weights: &[f32],
    place: usize,
) -> [V; 4] {
    let (parts, mut sums) = (16 / V::WIDTH, [V::splat(isa, 0.0); 4]);
    unrolled!(vertex < V::WIDTH / 4, {
        let first = 4 * (4 * vertex + place);
        let four = &weights[first..][..4];
        let [a, b] = [weight_of::<V>(isa, four, 0), weight_of(isa, four, 1)];
        let weights = [a, b, weight_of(isa, four, 2), weight_of(isa, four, 3)];
        unrolled!(part < 16 / V::WIDTH, {
            let mut sum = weights[0] * joints.entry(first).part(isa, part);
            unrolled!(joint < 3, {
                let entries = joints.entry(first + joint + 1).part(isa, part);
                sum = add_product(arithmetic, sum, weights[joint + 1], entries);
            }, 0 1 2);
            // In some builds the compiler would otherwise load all matrices of a block first, and spill them.
            sums[vertex * parts + part] = sum.finished();
        }, 0 1 2 3);
    }, 0 1 2 3);
    V::transpose_groups(sums)
}

#[inline(always)]
fn weight_of<V: Lanes>(isa: V::Isa, weights: &[V::Float], joint: usize) -> V {
    match weights.try_into() {
        Ok(four) => V::splat_of_four(isa, four, joint),
        Err(_) => V::splat(isa, weights[joint]),
    }
}

/// Runs the kernel of normals or of tangents on a matrix for points. A blended or interpolated matrix is
/// new for each vertex, so the one that `Transform` would prepare for `K` is worked out in the lanes.
#[derive(Clone, Copy)]
pub struct Blended<K>(pub K);

impl<K: Kernel<N, N>, const N: usize> Kernel<N, N> for Blended<K> {
    type Reduction = K::Reduction;

    const COST: usize = K::COST + 500;
    const IS_FUSED: bool = K::IS_FUSED;
    const BRANCHES: bool = true;

    #[inline(always)]
    fn step<V: Lanes>(
        self,
        m: &Coefficients<V>,
        input: [V; N],
        accumulator: &mut Accumulator<K::Reduction, V>,
    ) -> [V; N] {
        let Oriented { mut linear, cofactors: [a, b, c], sign } = Oriented::of(m);
        if const { matches!(K::MATRIX, MatrixKind::Normal) } {
            linear = [times(sign, a), times(sign, b), times(sign, c)];
        }
        self.0.step(&with_corner(m, linear, sign), input, accumulator)
    }
}

type LinearLanes<V> = [[V; 3]; 3];

struct Oriented<V> {
    /// At a scale where products of three entries are in range.
    linear: LinearLanes<V>,
    cofactors: LinearLanes<V>,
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
            linear = rescaled(m, linear, least, extreme);
            volume = determinant(linear);
        }
        let [x, y, z] = linear;
        let sign = V::select(volume.lt(m.splat(0.0)), m.splat(-1.0), m.splat(1.0));
        Self { linear, cofactors: [cross(y, z), cross(z, x), cross(x, y)], sign }
    }
}

/// Brings the `chosen` lanes near 1 by a power of two, which changes no digit.
#[inline(always)]
fn rescaled<V: Lanes>(
    m: &Coefficients<V>,
    mut linear: LinearLanes<V>,
    least: V,
    chosen: V::Mask,
) -> LinearLanes<V> {
    let (mut size, zero) = (least, m.splat(0.0));
    for entry in 0..9 {
        size = size + magnitude(linear[entry / 3][entry % 3], zero);
    }
    let divisor = V::select(chosen, size & m.splat(f64::INFINITY), m.splat(1.0));
    for entry in 0..9 {
        linear[entry / 3][entry % 3] = linear[entry / 3][entry % 3] / divisor;
    }
    linear
}

#[inline(always)]
fn determinant<V: Lanes>([[a, b, c], second, third]: LinearLanes<V>) -> V {
    let [x, y, z] = cross(second, third);
    a * x + b * y + c * z
}

#[inline(always)]
fn with_corner<V: Lanes>(
    m: &Coefficients<V>,
    linear: LinearLanes<V>,
    corner: V,
) -> Coefficients<'static, V> {
    let ([[a, b, c], [d, e, f], [g, h, i]], o) = (linear, m.splat(0.0));
    let rows = [[a, b, c, o], [d, e, f, o], [g, h, i, o], [o, o, o, corner]];
    Coefficients::by_lane(m.isa, rows, Unrounded::AsTheyAre)
}
