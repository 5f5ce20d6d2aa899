//! Vertices whose results follow from the mathematics, on every back end, layout and precision.

use std::f64::consts::FRAC_1_SQRT_2;

use affinery::meaning::Maps;
use affinery::{Angle, Backend, Batch, Convention, Transform, reverse_winding};
use approx::assert_abs_diff_eq;

use crate::support::Sample;
use crate::support::buffer::{FIRST, Place};
use crate::support::compare::{BLOCK, apply, cases, for_each_case};

const EXACTLY: f64 = 0.0;
const FOUR_DECIMALS: f64 = 5e-5;

/// Repeats the pairs of input and answer until they fill blocks and a tail.
#[track_caller]
fn answers<M: Maps<I, O>, const I: usize, const O: usize>(
    batch: Batch<M>,
    pairs: &[([f64; I], [f64; O])],
    tolerance: f64,
) {
    answers_in::<M, f32, I, O>(batch, pairs, tolerance);
    answers_in::<M, f64, I, O>(batch, pairs, tolerance);
}

fn answers_in<M: Maps<I, O>, T: Sample, const I: usize, const O: usize>(
    batch: Batch<M>,
    pairs: &[([f64; I], [f64; O])],
    tolerance: f64,
) {
    let pairs = || pairs.iter().cycle().take(2 * BLOCK + 3);
    let input: Vec<_> = pairs().map(|pair| pair.0.map(T::of)).collect();
    for_each_case(&input, &cases(FIRST, Place::Last), |case, source, destination| {
        let output = apply(batch.backend(case.backend), source, destination);
        for (found, (_, answer)) in output.into_iter().zip(pairs()) {
            let right =
                found.into_iter().map(Into::into).zip(answer).all(|(found, answer): (f64, _)| {
                    (found - answer).abs() <= tolerance || found.is_nan() && answer.is_nan()
                });
            assert!(right, "{found:?} is not {answer:?} in {case:?}");
        }
    });
}

fn normals_under(factors: [f64; 3]) -> Batch<affinery::meaning::Normals> {
    Transform::scale(factors).normals().unwrap()
}

#[test]
fn a_translation_leaves_directions_alone() {
    let batch = Transform::translation([3.0, 4.0, 5.0]).directions();
    answers(batch, &[([1.0, 2.0, 3.0], [1.0, 2.0, 3.0])], EXACTLY);
}

#[test]
fn a_projection_divides_by_w() {
    let mut rows = Transform::IDENTITY.to_rows(Convention::ColumnVector);
    rows[3] = [0.0, 0.0, -1.0, 0.0];
    let projection = Transform::from_rows(rows, Convention::ColumnVector);
    answers(projection.points(), &[([1.0, 2.0, -2.0], [0.5, 1.0, -1.0])], EXACTLY);
    // 41 and 49 times their reciprocals are not 1, in f32 and in f64.
    let edge = [41.0, 49.0].map(|w| ([w, 0.0, -w], [1.0, 0.0, -1.0]));
    answers(projection.points(), &edge, EXACTLY);
    answers(projection.homogeneous(), &[([1.0, 2.0, -2.0], [1.0, 2.0, -2.0, 2.0])], EXACTLY);
}

#[test]
fn a_fourth_component_weighs_the_translation() {
    let batch = Transform::translation([3.0, 4.0, 5.0]).homogeneous();
    answers(batch, &[([1.0, 2.0, 3.0, 2.0], [7.0, 10.0, 13.0, 2.0])], EXACTLY);
}

#[test]
fn normals_lean_away_from_a_stretch() {
    let pair = ([FRAC_1_SQRT_2, FRAC_1_SQRT_2, 0.0], [0.4472, 0.8944, 0.0]);
    answers(normals_under([2.0, 1.0, 1.0]), &[pair], FOUR_DECIMALS);
}

#[test]
fn normals_follow_a_mirror() {
    answers(normals_under([1.0, 1.0, -1.0]), &[([0.0, 0.0, 1.0], [0.0, 0.0, -1.0])], EXACTLY);
}

#[test]
fn flattening_gives_normals_no_nan() {
    let pairs = [([0.0, 0.6, 0.8], [0.0, 0.0, 1.0]), ([1.0, 0.0, 0.0], [0.0; 3])];
    answers(normals_under([1.0, 1.0, 0.0]), &pairs, EXACTLY);
}

#[test]
fn an_axis_normal_stays_exact_at_any_scale() {
    for factors in [[41.0, 1.0, 1.0], [1e-20; 3], [1e-200; 3], [1e200; 3], [1.0, 1e30, 1.0]] {
        answers(normals_under(factors), &[([0.0, 1.0, 0.0], [0.0, 1.0, 0.0])], EXACTLY);
    }
}

#[test]
fn normals_of_any_length_come_out_unit_and_zero_stays_zero() {
    let batch = Transform::translation([3.0, 4.0, 5.0]).normals().unwrap();
    let up = [0.0, 1.0, 0.0];
    let pairs = [([0.0; 3], [0.0; 3]), ([0.0, 1e-30, 0.0], up), ([0.0, 1e30, 0.0], up)];
    answers(batch, &pairs, EXACTLY);
    let slanted = |length: f64| ([3.0 * length, 0.0, -4.0 * length], [0.6, 0.0, -0.8]);
    answers_in::<_, f32, 3, 3>(batch, &[1e-37, 1e-21, 1e19, 8e37].map(slanted), 1e-6);
    answers_in::<_, f64, 3, 3>(batch, &[5e-324, 1e-160, 1e155, 4e307].map(slanted), 1e-15);
}

#[test]
fn tangents_follow_a_stretch() {
    let batch = Transform::scale([2.0, 1.0, 1.0]).tangents().unwrap();
    answers(batch, &[([1.0, -1.0, 0.0, 1.0], [0.8944, -0.4472, 0.0, 1.0])], FOUR_DECIMALS);
}

#[test]
fn one_mirror_turns_the_w_of_a_tangent_and_two_do_not() {
    let tangent = [0.6, 0.0, 0.8, 1.0];
    let once = Transform::scale([1.0, 1.0, -1.0]).tangents().unwrap();
    answers(once, &[(tangent, [0.6, 0.0, -0.8, -1.0])], 1e-7);
    let twice = Transform::scale([-1.0, 1.0, -1.0]).tangents().unwrap();
    answers(twice, &[(tangent, [-0.6, 0.0, -0.8, 1.0])], 1e-7);
}

#[test]
fn a_nan_stays_in_its_place() {
    let bad = ([f64::NAN, 0.0, 0.0], [f64::NAN; 3]);
    let good = ([0.0, 1.0, 0.0], [0.0, 0.0, 1.0]);
    let turn = Transform::rotation_x(Angle::degrees(90.0));
    answers(turn.points(), &[good, bad, good], EXACTLY);
    answers(turn.normals().unwrap(), &[good, bad, good], EXACTLY);
}

#[test]
fn survey_coordinates_keep_their_millimetres_in_f32() {
    for backend in Backend::available() {
        let mut local = [[0.0_f32; 3]; 2 * BLOCK + 3];
        let batch = Transform::translation([-5e6, 0.0, 0.0]).points().backend(backend);
        batch.apply_mixed(&[[5_000_000.123_f64, 0.0, 0.0]; 2 * BLOCK + 3], &mut local).unwrap();
        for point in local {
            assert_abs_diff_eq!(point, [0.123, 0.0, 0.0], epsilon = 1e-8);
        }
    }
}

#[test]
fn reversed_triangles_keep_their_first_corner() {
    let (mut short, mut long) = ([0_u16, 1, 2, 3, 4, 5], [0_u32, 1, 70_000]);
    reverse_winding(&mut short).unwrap();
    reverse_winding(&mut long).unwrap();
    assert_eq!((short, long), ([0, 2, 1, 3, 5, 4], [0, 70_000, 1]));
    let (mut bytes, mut widest) = ([0_u8, 1, 255, 3, 4, 5], [[0_u64, 1, 1 << 40]]);
    reverse_winding(&mut bytes).unwrap();
    reverse_winding(&mut widest).unwrap();
    assert_eq!((bytes, widest), ([0, 255, 1, 3, 5, 4], [[0, 1 << 40, 1]]));
}

/// The inner loops have tests of their own for a length that needs care. One such normal lies among plain ones.
#[test]
fn a_long_batch_gets_a_normal_of_every_exponent_right() {
    let lengths = (-140..=125).map(|exponent| 2_f64.powi(exponent) as f32);
    let among_plain = |length: f32| {
        [[3.0 * length, 0.0, -4.0 * length]].into_iter().chain([[3.0, 0.0, -4.0]; 32])
    };
    let normals: Vec<[f32; 3]> = lengths.flat_map(among_plain).collect();
    for backend in affinery::Backend::available() {
        let batch = Transform::IDENTITY.normals().unwrap().backend(backend);
        for results in [batch.apply_to_vec(&normals), batch.fused().apply_to_vec(&normals)] {
            for normal in results {
                approx::assert_abs_diff_eq!(normal[..], [0.6, 0.0, -0.8], epsilon = 2e-7);
            }
        }
    }
}
