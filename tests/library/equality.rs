//! Every back end, layout, length and alignment gives the bits of the scalar reference, and
//! touches no byte but its own: the buffers lie against inaccessible pages.

use affinery::meaning::Maps;
use affinery::{Backend, Batch};

use crate::support::buffer::{FIRST, Layout, Place};
use crate::support::compare::{
    BLOCK, Case, cases, check, check_between, for_each_case, lengths_and_cases, reference,
};
use crate::support::samples::{affine, hostile, projective};
use crate::support::{Sample, assert_same_bits};

fn everywhere<M: Maps<N, N>, const N: usize>(batch: Batch<M>) {
    for (len, cases) in lengths_and_cases() {
        check(batch, &hostile::<f32, N>(len), &cases);
        check(batch, &hostile::<f64, N>(len), &cases);
    }
}

#[test]
fn affine_points_equal_the_reference() {
    everywhere(affine().points());
}

#[test]
fn projected_points_equal_the_reference() {
    everywhere(projective().points());
}

#[test]
fn directions_equal_the_reference() {
    everywhere(affine().directions());
}

#[test]
fn normals_equal_the_reference() {
    everywhere(affine().normals().unwrap());
}

#[test]
fn tangents_equal_the_reference() {
    everywhere(affine().tangents().unwrap());
}

#[test]
fn homogeneous_coordinates_equal_the_reference() {
    let batch = projective().homogeneous();
    everywhere::<_, 4>(batch);
    for (len, cases) in lengths_and_cases() {
        check_between::<_, f32, 3, 4>(batch, &hostile(len), &cases);
        check_between::<_, f64, 3, 4>(batch, &hostile(len), &cases);
    }
}

/// Here the loop for short batches gives way to the other, and that begins to align.
#[test]
fn lengths_between_short_and_long_equal_the_reference() {
    for len in (3 * BLOCK..=9 * BLOCK + 1).chain(16 * BLOCK - 1..=17 * BLOCK) {
        let cases = cases(Place::Last, Place::After { gap: len % 7, skew: 0 });
        check(affine().points(), &hostile::<f32, 3>(len), &cases);
        check(affine().tangents().unwrap(), &hostile::<f64, 4>(len), &cases);
    }
}

#[test]
fn every_stride_equals_the_reference() {
    let len = 2 * BLOCK + 5;
    for padding in 0..=52 {
        let layout = Layout::Strided { padding };
        let cases: Vec<_> = Backend::available()
            .flat_map(|backend| {
                [(FIRST, Place::Last), (Place::Last, FIRST)].map(|(from, to)| Case {
                    backend,
                    from: (layout, from),
                    to: (layout, to),
                })
            })
            .collect();
        check(affine().points(), &hostile::<f32, 3>(len), &cases);
        check(affine().points(), &hostile::<f64, 3>(len), &cases);
        check(affine().tangents().unwrap(), &hostile::<f32, 4>(len), &cases);
        check(affine().tangents().unwrap(), &hostile::<f64, 4>(len), &cases);
    }
}

/// Each layout is read once and written once, which keeps the build short.
fn mixed<M: Maps<N, N>, T: Sample, U: Sample, const N: usize>(batch: Batch<M>) {
    for (len, cases) in lengths_and_cases() {
        let input = hostile::<T, N>(len);
        let widened: Vec<[f64; N]> = input.iter().map(|vertex| vertex.map(Into::into)).collect();
        let exact = reference::<M, f64, f64, N, N>(batch, &widened);
        let expected: Vec<_> = exact.iter().map(|vertex| vertex.map(U::of)).collect();
        for_each_case::<T, U, N, N>(&input, &cases, |case, from, to| {
            let batch = batch.backend(case.backend);
            let outcome = match (case.from.0, case.to.0) {
                (Layout::Planes, Layout::Packed) => {
                    batch.apply_mixed(from.planes(), to.packed_mut())
                }
                (Layout::Packed, Layout::Strided { .. }) => {
                    batch.apply_mixed(from.packed(), to.strided_mut())
                }
                (Layout::Strided { .. }, Layout::Planes) => {
                    batch.apply_mixed(from.strided(), to.planes_mut())
                }
                _ => return,
            };
            outcome.unwrap();
            assert_same_bits(&to.drain(), &expected, case);
        });
    }
}

#[test]
fn narrowing_computes_in_f64_and_rounds_once() {
    mixed::<_, f64, f32, 3>(affine().points());
    mixed::<_, f64, f32, 4>(affine().tangents().unwrap());
}

#[test]
fn widening_computes_in_f64() {
    mixed::<_, f32, f64, 3>(affine().points());
    mixed::<_, f32, f64, 4>(affine().tangents().unwrap());
}
