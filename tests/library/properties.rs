//! What holds for any matrix and any vertex.

use affinery::meaning::Maps;
use affinery::{Backend, Batch, Convention, Transform};
use glam::DVec3;
use proptest::array::{uniform, uniform3};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::support::Sample;
use crate::support::buffer::{LAYOUTS, Place};
use crate::support::compare::{Case, check, reference};

fn affine_of([a, b, c]: [[f64; 4]; 3]) -> Transform {
    Transform::from_rows([a, b, c, [0.0, 0.0, 0.0, 1.0]], Convention::ColumnVector)
}

/// Affine, and far enough from singular that an inverse keeps ten digits.
fn tame() -> impl Strategy<Value = Transform> {
    uniform(uniform(-4.0..4.0))
        .prop_map(affine_of)
        .prop_filter("nearly flat", |t| t.determinant().abs() > 0.5)
}

fn vector() -> impl Strategy<Value = [f64; 3]> {
    uniform3(-100.0..100.0)
}

fn any_matrix() -> impl Strategy<Value = [[f64; 4]; 4]> {
    uniform(uniform(prop_oneof![20 => -4.0..4.0, 4 => Just(0.0), 1 => prop::num::f64::ANY]))
}

fn any_case() -> impl Strategy<Value = Case> {
    let side = || {
        (
            select(&LAYOUTS[..]),
            (0..16_usize, 0..3_usize).prop_map(|(gap, skew)| Place::After { gap, skew }),
        )
    };
    let backend = select(Backend::available().collect::<Vec<_>>());
    (backend, side(), side()).prop_map(|(backend, from, to)| Case { backend, from, to })
}

fn one<M: Maps<N, N>, const N: usize>(batch: Batch<M>, vertex: [f64; N]) -> [f64; N] {
    reference(batch, &[vertex])[0]
}

fn distance(a: [f64; 3], b: [f64; 3]) -> f64 {
    DVec3::from(a).distance(b.into())
}

fn every_meaning_equals_the_reference<T: Sample>(
    rows: [[f64; 4]; 4],
    words: &[[u64; 4]],
    case: Case,
) {
    let fours: Vec<_> = words.iter().map(|words| words.map(T::from_word)).collect();
    let threes: Vec<_> = fours.iter().map(|&[x, y, z, _]| [x, y, z]).collect();
    let general = Transform::from_rows(rows, Convention::ColumnVector);
    let affine = affine_of([rows[0], rows[1], rows[2]]);
    check(general.points(), &threes, &[case]);
    check(general.homogeneous(), &fours, &[case]);
    check(affine.points(), &threes, &[case]);
    check(affine.directions(), &threes, &[case]);
    check(affine.normals().unwrap(), &threes, &[case]);
    check(affine.tangents().unwrap(), &fours, &[case]);
}

/// Whole numbers, so that `i128` has the exact result. The unit of rounding is 2^-BITS.
fn error_is_within_five_roundings<T: Sample>(rows: [[i64; 4]; 3], point: [i64; 3]) -> bool {
    let point = point.map(|value| value >> (53 - T::BITS));
    let transform = affine_of(rows.map(|row| row.map(|entry| entry as f64)));
    let found =
        reference::<_, T, T, 3, 3>(transform.points(), &[point.map(|value| T::of(value as f64))])
            [0];
    rows.into_iter().zip(found).all(|(row, found)| {
        let terms = || {
            row.into_iter()
                .zip(point.into_iter().chain([1]))
                .map(|(a, b)| i128::from(a) * i128::from(b))
        };
        let error = (found.into() as i128 - terms().sum::<i128>()).abs();
        error <= (5 * terms().map(i128::abs).sum::<i128>()) >> T::BITS
    })
}

fn length_is_within_four_roundings<T: Sample>(transform: Transform, words: [u64; 3]) -> bool {
    let normal = words.map(T::from_word);
    let unit = reference::<_, T, T, 3, 3>(transform.normals().unwrap(), &[normal])[0];
    if normal.iter().any(|&part| !part.into().is_finite()) {
        return unit.iter().all(|&part| part.into().is_nan());
    }
    // In fixed point with 62 bits after the point, the square is exact to 2^-60.
    let square: i128 =
        unit.iter().map(|&part| ((part.into() * 2_f64.powi(62)) as i128).pow(2)).sum();
    (square - (1 << 124)).abs() <= 8 << (124 - T::BITS)
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(7),
        failure_persistence: None,
        cases: 512,
        ..ProptestConfig::default()
    })]

    #[test]
    fn vectors_equal_the_reference(rows in any_matrix(), words in vec(any::<[u64; 4]>(), 0..70), case in any_case()) {
        every_meaning_equals_the_reference::<f32>(rows, &words, case);
        every_meaning_equals_the_reference::<f64>(rows, &words, case);
    }

    #[test]
    fn then_agrees_with_applying_both(a in tame(), b in tame(), point in vector()) {
        let both = one(b.points(), one(a.points(), point));
        prop_assert!(distance(one(a.then(b).points(), point), both) < 1e-10);
        prop_assert_eq!(a.then(b).mirrors(), a.mirrors() != b.mirrors());
    }

    #[test]
    fn the_inverse_undoes(transform in tame(), point in vector()) {
        let back = one(transform.inverse().unwrap().points(), one(transform.points(), point));
        prop_assert!(distance(back, point) < 1e-9);
    }

    #[test]
    fn normals_stay_perpendicular_to_edges_and_on_their_side(transform in tame(), u in vector(), v in vector()) {
        let normal = DVec3::from(u).cross(v.into());
        let moved = DVec3::from(one(transform.normals().unwrap(), normal.into()));
        for edge in [u, v] {
            prop_assert!(moved.dot(one(transform.directions(), edge).into()).abs() < 1e-9);
        }
        prop_assert!(moved.dot(one(transform.directions(), normal.into()).into()) > 0.0);
    }

    #[test]
    fn the_bitangent_stays_on_its_side(transform in tame(), tangent in vector(), other in vector()) {
        let normal = DVec3::from(tangent).cross(other.into());
        let bitangent = one(transform.directions(), normal.cross(tangent.into()).into());
        let [x, y, z, w] = one(transform.tangents().unwrap(), [tangent[0], tangent[1], tangent[2], 1.0]);
        let normal = DVec3::from(one(transform.normals().unwrap(), normal.into()));
        prop_assert!((normal.cross(DVec3::new(x, y, z)) * w).dot(bitangent.into()) > 0.0);
    }

    #[test]
    fn points_stay_within_the_stated_error(
        rows in uniform(uniform(-1_i64 << 53..1 << 53)),
        point in uniform(-1_i64 << 53..1 << 53),
    ) {
        prop_assert!(error_is_within_five_roundings::<f32>(rows, point));
        prop_assert!(error_is_within_five_roundings::<f64>(rows, point));
    }

    #[test]
    fn normals_stay_within_the_stated_error_of_unit_length(transform in tame(), words in any::<[u64; 3]>()) {
        prop_assert!(length_is_within_four_roundings::<f32>(transform, words));
        prop_assert!(length_is_within_four_roundings::<f64>(transform, words));
    }
}
