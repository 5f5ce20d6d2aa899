//! What is singular and what is not, against exact arithmetic.

use std::array::from_fn;

use affinery::{Angle, Convention, Error, Transform};
use approx::assert_relative_eq;
use fastrand::Rng;
use num_traits::{Signed, Zero};

use crate::support::exact::{Exact, fraction, rounded};
use crate::support::samples::random_turn;

#[track_caller]
pub fn assert_singular(transform: Transform) {
    let found = (transform.inverse(), transform.determinant().to_bits(), transform.mirrors());
    assert_eq!(found, (Err(Error::Singular), 0, false), "{transform:?}");
}

/// Small whole numbers and many zeros, so that one in a few is singular.
fn small_numbers(rng: &mut Rng, projective: bool) -> [[f64; 4]; 4] {
    let mut rows =
        from_fn(|_| from_fn(|_| if rng.u8(..3) == 0 { 0.0 } else { rng.i8(-3..=7).into() }));
    if !projective {
        rows[3] = [0.0, 0.0, 0.0, 1.0];
    }
    rows
}

#[test]
fn two_parallel_axes_are_singular() {
    assert_singular(Transform::from_frame(
        [1.0, 3.0, 5.0],
        [0.0, 3.0, 0.0],
        [0.0, 1.0, 0.0],
        [0.0; 3],
    ));
    let axes = [[1.0, 5.0, 5.0], [0.0, 0.0, 3.0], [0.0, 0.0, 1.0]];
    assert_eq!(Transform::scale_along(axes, [2.0, 3.0, 4.0]), Err(Error::DependentAxes));
}

#[test]
fn scale_axes_are_refused_just_where_they_lie_in_one_plane() {
    let (mut rng, mut refused) = (Rng::with_seed(1), 0);
    for _ in 0..4000 {
        let axes = from_fn(|_| from_fn(|_| f64::from(rng.i8(-1..=1) * rng.i8(1..=5))));
        let [u, v, w] = axes;
        let is_flat = Exact::of(Transform::from_frame(u, v, w, [0.0; 3])).determinant().is_zero();
        assert_eq!(Transform::scale_along(axes, [2.0, 3.0, 4.0]).is_err(), is_flat, "{axes:?}");
        refused += usize::from(is_flat);
    }
    assert!(refused > 500);
}

#[test]
fn extreme_scales_are_regular_behind_a_rotation() {
    let turn = Transform::rotation_z(Angle::degrees(45.0));
    let transform = Transform::scale([1e162, 1e-162, -1.0]).then(turn);
    assert_relative_eq!(transform.determinant(), -1.0, max_relative = 1e-15);
    assert!(transform.mirrors());
    let back = transform.inverse().unwrap().points().apply_one([1.0, 0.0, 0.0]);
    let half = std::f64::consts::FRAC_1_SQRT_2;
    assert_relative_eq!(
        back,
        [half * 1e-162, -half * 1e162, 0.0],
        epsilon = 0.0,
        max_relative = 1e-15
    );
}

/// Powers of two on the rows and columns change no digit, and so not whether it is singular.
#[test]
fn inverse_determinant_and_mirror_are_right_at_any_scale_of_rows_and_columns() {
    let (mut rng, mut singular) = (Rng::with_seed(2), 0);
    for round in 0..1500 {
        let (projective, reach) = (round % 2 == 0, [0, 20, 60, 450][round / 2 % 4]);
        let small = small_numbers(&mut rng, projective);
        let mut scales = || -> [f64; 4] {
            from_fn(|index| {
                2_f64.powi(if index < 3 || projective { rng.i32(-reach..=reach) } else { 0 })
            })
        };
        let (down, across) = (scales(), scales());
        let rows = from_fn(|i| from_fn(|j| down[i] * small[i][j] * across[j]));
        let transform = Transform::from_rows(rows, Convention::ColumnVector);

        let exact = Exact::of(Transform::from_rows(small, Convention::ColumnVector));
        let determinant = exact.determinant();
        if determinant.is_zero() {
            assert_singular(transform);
            singular += 1;
            continue;
        }
        assert_eq!(transform.mirrors(), determinant.is_negative(), "{rows:?}");
        let scaled = down
            .iter()
            .chain(&across)
            .fold(determinant.clone(), |all, &scale| all * fraction(scale));
        assert_relative_eq!(
            transform.determinant(),
            rounded(&scaled),
            epsilon = 1e-322,
            max_relative = 2e-12
        );
        let inverse = transform.inverse().unwrap().to_rows(Convention::ColumnVector);
        for (i, j) in (0..16).map(|entry| (entry / 4, entry % 4)) {
            let expected = rounded(&(exact.cofactor(j, i) / &determinant));
            let found = across[i] * inverse[i][j] * down[j];
            assert!((found - expected).abs() < 1e-10, "{found} is not {expected} in {rows:?}");
        }
    }
    assert!(singular > 150);
}

#[test]
fn a_matrix_that_is_nearly_singular_keeps_the_digits_of_its_determinant() {
    let mut rng = Rng::with_seed(3);
    for _ in 0..200 {
        let [u, v]: [[f64; 3]; 2] = from_fn(|_| from_fn(|_| 1.0 + rng.f64()));
        let across = glam::DVec3::from(u).cross(v.into()).normalize()
            * if rng.bool() { 1e-11 } else { -1e-11 };
        let transform =
            Transform::from_frame(u, v, from_fn(|axis| u[axis] - v[axis] + across[axis]), [0.0; 3]);
        let exact = rounded(&Exact::of(transform).determinant());
        assert_relative_eq!(transform.determinant(), exact, epsilon = 0.0, max_relative = 2e-12);
        assert_eq!(transform.mirrors(), exact < 0.0);
    }
}

/// A cheap test passes ordinary matrices. These scales lie on both sides of where it gives up.
#[test]
fn the_inverse_is_as_accurate_on_either_side_of_the_test_for_ordinary_matrices() {
    let mut rng = Rng::with_seed(4);
    for scale in [1e-5, -2.5e-5, 3.2e-5, 0.1, -1.0, 300.0, -350.0, 1000.0] {
        for _ in 0..20 {
            let [first, second] = [(); 2].map(|()| {
                Transform::from_rotation_translation(random_turn(&mut rng).to_array(), [1.0; 3])
                    .unwrap()
            });
            let transform = first.then(Transform::scale([scale, 1.0, 1.0])).then(second);
            assert_eq!(transform.mirrors(), scale < 0.0);
            let (exact, inverse) = (Exact::of(transform), transform.inverse().unwrap());
            let (determinant, inverse) =
                (exact.determinant(), inverse.to_rows(Convention::ColumnVector));
            for (i, j) in (0..12).map(|entry| (entry / 4, entry % 4)) {
                let expected = rounded(&(exact.cofactor(j, i) / &determinant));
                assert!(
                    (inverse[i][j] - expected).abs() < 1e-10 * (1.0 / scale).abs().max(1.0),
                    "{transform:?}"
                );
            }
        }
    }
}
