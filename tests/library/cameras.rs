//! Views and projections, against glam and against what they are for.

use affinery::DepthRange::{MinusOneToOne, ZeroToOne};
use affinery::Handedness::{Left, Right};
use affinery::{Angle, Transform};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use fastrand::Rng;
use glam::DMat4;
use glam::dcamera::{lh, rh};

use crate::support::samples::random_vector;

#[track_caller]
fn assert_agrees(ours: Result<Transform, affinery::Error>, theirs: DMat4) {
    let (ours, theirs) = (ours.unwrap().to_cols_array(), theirs.to_cols_array());
    assert_relative_eq!(ours, theirs, epsilon = 1e-12, max_relative = 1e-12);
}

#[test]
fn views_agree_with_glam() {
    let mut rng = Rng::with_seed(8);
    for _ in 0..100 {
        let [eye, target, up] = [(); 3].map(|()| random_vector(&mut rng, 20.0));
        let [a, b, c] = [eye.into(), target.into(), glam::DVec3::from(up).normalize()];
        assert_agrees(Transform::look_at(eye, target, up, Right), rh::view::look_at_mat4(a, b, c));
        assert_agrees(Transform::look_at(eye, target, up, Left), lh::view::look_at_mat4(a, b, c));
    }
}

#[test]
fn a_view_almost_along_up_is_still_rigid() {
    let view =
        Transform::look_at([0.0; 3], [1.0, 2.0, 3.0 + 1e-10], [1.0, 2.0, 3.0], Right).unwrap();
    assert!(view.is_orthogonal(1e-14) && !view.mirrors());
}

#[test]
fn projections_agree_with_glam() {
    macro_rules! check {
        ($($handedness:ident $depth:ident $hand:ident $api:ident),*) => {$(
            let ours = Transform::perspective(Angle::radians(1.1), 1.6, [0.3, 700.0], $handedness, $depth);
            assert_agrees(ours, $hand::proj::$api::perspective(1.1, 1.6, 0.3, 700.0));
            let ours = Transform::orthographic([-3.0, 5.0], [7.0, 1.0], [-2.0, 9.0], $handedness, $depth);
            assert_agrees(ours, $hand::proj::$api::orthographic(-3.0, 5.0, 7.0, 1.0, -2.0, 9.0));
        )*};
    }
    check!(Right ZeroToOne rh directx, Right MinusOneToOne rh opengl, Left ZeroToOne lh directx,
        Left MinusOneToOne lh opengl);

    let lens =
        |distances| Transform::perspective(Angle::radians(1.1), 1.6, distances, Right, ZeroToOne);
    assert_agrees(
        lens([0.3, f64::INFINITY]),
        rh::proj::directx::perspective_infinite(1.1, 1.6, 0.3),
    );
    assert_agrees(
        lens([f64::INFINITY, 0.3]),
        rh::proj::directx::perspective_infinite_reverse(1.1, 1.6, 0.3),
    );
    let flipped = lens([0.3, 700.0]).map(|lens| lens.then(Transform::scale([1.0, -1.0, 1.0])));
    assert_agrees(flipped, rh::proj::vulkan::perspective(1.1, 1.6, 0.3, 700.0));
}

#[test]
fn the_corners_of_the_frustum_are_those_of_clip_space() {
    let view = Transform::look_at([5.0, 0.0, 0.0], [0.0; 3], [0.0, 0.0, 1.0], Right).unwrap();
    let lens = Transform::perspective(Angle::degrees(90.0), 2.0, [1.0, 10.0], Right, MinusOneToOne);
    let camera = view.then(lens.unwrap()).points();
    assert_abs_diff_eq!(camera.apply_one([4.0, -2.0, -1.0]), [-1.0; 3], epsilon = 1e-14);
    assert_abs_diff_eq!(camera.apply_one([-5.0, 20.0, 10.0]), [1.0; 3], epsilon = 1e-14);
}

#[test]
fn impossible_cameras_are_errors_that_name_the_cause() {
    let up = [0.0, 1.0, 0.0];
    let lens = |angle, aspect, distances| {
        Transform::perspective(angle, aspect, distances, Left, ZeroToOne)
    };
    let (wide, unit) = (Angle::degrees(60.0), [0.0, 1.0]);
    let cases = [
        (Transform::look_at(up, up, up, Right), "eye to the target has zero length"),
        (Transform::look_at([0.0; 3], [0.0, -3.0, 0.0], up, Right), "along the line of sight"),
        (Transform::look_at([f64::NAN; 3], [1.0; 3], up, Left), "NaN"),
        (lens(Angle::radians(60.0), 1.0, [1.0, 2.0]), "between 0° and 180°"),
        (lens(Angle::degrees(180.0), 1.0, [1.0, 2.0]), "between 0° and 180°"),
        (lens(wide, f64::NAN, [1.0, 2.0]), "aspect ratio must be positive"),
        (lens(wide, 1.0, [0.0, 2.0]), "distances must be positive"),
        (lens(wide, 1.0, [f64::INFINITY; 2]), "and differ"),
        (
            Transform::orthographic(unit, [2.0; 2], unit, Left, ZeroToOne),
            "bottom and top sides must differ",
        ),
        (Transform::orthographic(unit, unit, [0.0, f64::INFINITY], Left, ZeroToOne), "infinity"),
    ];
    for (outcome, cause) in cases {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
