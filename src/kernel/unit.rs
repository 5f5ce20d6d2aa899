//! A direction brought back to unit length, as normals and tangents need.

use super::rounding::{add_product, divisor};
use super::{Coefficients, Unrounded, rarely};
use crate::Float;
use crate::arithmetic::Arithmetic;
use crate::simd::{Lanes, MAX_WIDTH};
use crate::transform::Matrix;

/// The moved direction and its length, as the [`divisor`] that makes a unit direction of it. A direction of zero or extreme
/// length comes back finished, with a length of 1.
#[inline(always)]
pub fn direction_and_length<V: Lanes>(
    arithmetic: impl Arithmetic,
    m: &Coefficients<V>,
    input: [V; 3],
) -> ([V; 3], V) {
    match with_zeros::<V, false>(arithmetic, m, input) {
        Ok(results) => results,
        Err(Unfinished { moved, square, extreme }) => {
            (fix_up(m, input, moved, extreme), divisor(arithmetic, m.isa, square.sqrt()))
        }
    }
}

/// A block in which the `extreme` lanes still need the slow way. Their square has become 1.
pub struct Unfinished<V: Lanes> {
    moved: [V; 3],
    square: V,
    extreme: V::Mask,
}

/// As [`direction_and_length`], as far as that goes in registers. Zero vectors, which are common in real
/// files, stay there.
#[inline(always)]
pub fn with_zeros<V: Lanes, const IN_SHORT_LOOP: bool>(
    arithmetic: impl Arithmetic,
    m: &Coefficients<V>,
    input: [V; 3],
) -> Result<([V; 3], V), Unfinished<V>> {
    let [x, y, z] = m.direction(arithmetic, input);
    let square = add_product(arithmetic, add_product(arithmetic, x * x, y, y), z, z);
    let is_doubted = if IN_SHORT_LOOP {
        square.any_extreme_in_short_loop(m.isa)
    } else {
        square.any_extreme(m.isa)
    };
    if !is_doubted {
        return Ok(([x, y, z], divisor(arithmetic, m.isa, square.sqrt())));
    }
    rarely();
    // A NaN is neither too small nor too large, and its division spreads it to all three components.
    let doubtful = square.is_extreme(m.isa);
    let (zero, any_bits) = (m.splat(0.0), input[0] | input[1] | input[2]);
    let moved =
        [V::select(doubtful, zero, x), V::select(doubtful, zero, y), V::select(doubtful, zero, z)];
    let square = V::select(doubtful, m.splat(1.0), square);
    let extreme = doubtful & !(any_bits.le(zero) & zero.le(any_bits));
    if V::any(extreme) {
        Err(Unfinished { moved, square, extreme })
    } else {
        Ok((moved, divisor(arithmetic, m.isa, square.sqrt())))
    }
}

/// Replaces the `extreme` lanes of the moved vectors.
#[inline(always)]
fn fix_up<V: Lanes>(
    m: &Coefficients<V>,
    [x, y, z]: [V; 3],
    [a, b, c]: [V; 3],
    extreme: V::Mask,
) -> [V; 3] {
    // All goes through the call. A vector kept across it would be spilled on the fast path too.
    let chosen = V::select(extreme, m.splat(1.0), m.splat(0.0)).to_array();
    let mut results = [a.to_array(), b.to_array(), c.to_array()];
    let input = [x.to_array(), y.to_array(), z.to_array()];
    match m.unrounded {
        Unrounded::Shared(matrix) => rescale_lanes(&|_| *matrix, &input, &chosen, &mut results),
        Unrounded::Gathered(table, indices) => {
            rescale_lanes(&|lane| table[indices.get(lane)], &input, &chosen, &mut results);
        }
        Unrounded::AsTheyAre => {
            let entries = [linear_part(m.rows[0]), linear_part(m.rows[1]), linear_part(m.rows[2])];
            rescale_lanes(&|lane| linear_of(&entries, lane), &input, &chosen, &mut results);
        }
    }
    [
        V::from_array(m.isa, &results[0]),
        V::from_array(m.isa, &results[1]),
        V::from_array(m.isa, &results[2]),
    ]
}

#[inline(always)]
fn linear_part<V: Lanes>([a, b, c, _]: [V; 4]) -> [[V::Float; MAX_WIDTH]; 3] {
    [a.to_array(), b.to_array(), c.to_array()]
}

fn linear_of<T: Float>(entries: &[[[T; MAX_WIDTH]; 3]; 3], lane: usize) -> Matrix {
    let mut matrix = Matrix::default();
    for (at, values) in entries.as_flattened().iter().enumerate() {
        matrix[at / 3][at % 3] = values[lane].into();
    }
    matrix
}

/// The slow way, for the `chosen` lanes, whose square is out of range: in `f64`, with the vector
/// divided by its largest component before the matrix and after it.
#[cold]
#[inline(never)]
fn rescale_lanes<T: Float>(
    matrix_of: &dyn Fn(usize) -> Matrix,
    input: &[[T; MAX_WIDTH]; 3],
    chosen: &[T; MAX_WIDTH],
    results: &mut [[T; MAX_WIDTH]; 3],
) {
    for lane in (0..MAX_WIDTH).filter(|&lane| chosen[lane] != T::default()) {
        let matrix = &matrix_of(lane);
        let (x, y, z) = (input[0][lane].into(), input[1][lane].into(), input[2][lane].into());
        // Only the matrix of a flattening has this row: see `Transform::normal_matrix`. A side of
        // zero may have underflowed.
        let side_at = |scale: f64| {
            matrix[3][0] * (scale * x) + matrix[3][1] * (scale * y) + matrix[3][2] * (scale * z)
        };
        let side = if side_at(1.0) == 0.0 { side_at(1.0 / f64::EPSILON) } else { side_at(1.0) };
        if side.abs() > 0.0 {
            for axis in 0..3 {
                results[axis][lane] = T::nearest(1_f64.copysign(side) * matrix[axis][3] + 0.0);
            }
            continue;
        }
        for (values, part) in results.iter_mut().zip(unit_of(matrix, [x, y, z]).unwrap_or_default())
        {
            values[lane] = T::nearest(part);
        }
    }
}

fn unit_of(matrix: &Matrix, vector: [f64; 3]) -> Option<[f64; 3]> {
    let [x, y, z] = rescaled(vector)?;
    let [x, y, z] =
        rescaled([0, 1, 2].map(|row| matrix[row]).map(|[a, b, c, _]| a * x + b * y + c * z))?;
    Some([x, y, z].map(|part| part / (x * x + y * y + z * z).sqrt()))
}

/// The vector with a largest magnitude of 1, unless it is zero.
fn rescaled(vector: [f64; 3]) -> Option<[f64; 3]> {
    let [x, y, z] = vector.map(f64::abs);
    let largest = x.max(y).max(z);
    (largest != 0.0).then(|| vector.map(|part| part / largest))
}
