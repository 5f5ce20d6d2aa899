//! Building, joining and inverting transforms.

use affinery::Convention::{ColumnVector, RowVector};
use affinery::{Angle, Error, Transform};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use glam::{DMat4, DQuat, DVec3};

use crate::support::samples::{affine, projective};

fn point(transform: Transform, point: [f64; 3]) -> [f64; 3] {
    let mut points = [point];
    transform.points().apply_in_place(&mut points);
    points[0]
}

fn quarter() -> Angle {
    Angle::degrees(90.0)
}

const QUARTER_ABOUT_Y: [[f64; 4]; 4] =
    [[0.0, 0.0, -1.0, 0.0], [0.0, 1.0, 0.0, 0.0], [1.0, 0.0, 0.0, 0.0], [0.0, 0.0, 0.0, 1.0]];

#[test]
fn a_quarter_turn_is_exact_in_both_conventions() {
    let turn = Transform::rotation_y(quarter());
    assert_eq!(turn.to_rows(RowVector), QUARTER_ABOUT_Y);
    let transposed: [[f64; 4]; 4] = std::array::from_fn(|i| QUARTER_ABOUT_Y.map(|row| row[i]));
    assert_eq!(turn.to_rows(ColumnVector), transposed);
    assert_eq!(Transform::from_rows(QUARTER_ABOUT_Y, RowVector), turn);
    assert_eq!(Transform::from_rows(transposed, ColumnVector), turn);
    for degrees in [450.0, -270.0, 360e6 + 90.0] {
        assert_eq!(Transform::rotation_y(Angle::degrees(degrees)), turn);
    }
}

#[test]
fn then_applies_its_receiver_first() {
    let (turn, shift) = (Transform::rotation_y(quarter()), Transform::translation([3.0, 4.0, 5.0]));
    let [a, b, c, _] = QUARTER_ABOUT_Y;
    assert_eq!(turn.then(shift).to_rows(RowVector), [a, b, c, [3.0, 4.0, 5.0, 1.0]]);
    assert_eq!(shift.then(turn).to_rows(RowVector), [a, b, c, [5.0, 4.0, -3.0, 1.0]]);

    let about_x = Transform::rotation_x(quarter());
    assert_eq!(point(about_x.then(turn), [0.0, 1.0, 0.0]), [1.0, 0.0, 0.0]);
    assert_eq!(point(turn.then(about_x), [0.0, 1.0, 0.0]), [0.0, 0.0, 1.0]);
}

#[test]
fn a_third_of_a_turn_about_the_diagonal_cycles_the_axes() {
    for length in [1.0, 1e-200, 1e200] {
        let turn = Transform::rotation([length; 3], Angle::degrees(120.0)).unwrap();
        assert_abs_diff_eq!(point(turn, [1.0, 0.0, 0.0]), [0.0, 1.0, 0.0], epsilon = 1e-15);
    }
}

#[test]
fn rotations_agree_with_glam() {
    let axis = DVec3::new(1.0, -2.0, 0.5);
    for degrees in (-400..400).step_by(23).map(f64::from) {
        let (angle, radians) = (Angle::degrees(degrees), degrees.to_radians());
        let quaternion = DQuat::from_axis_angle(axis.normalize(), radians);
        let pairs = [
            (Transform::rotation_x(angle), DMat4::from_rotation_x(radians)),
            (Transform::rotation_y(angle), DMat4::from_rotation_y(radians)),
            (Transform::rotation_z(Angle::radians(radians)), DMat4::from_rotation_z(radians)),
            (Transform::rotation(axis.into(), angle).unwrap(), DMat4::from_quat(quaternion)),
            (
                Transform::from_quaternion((quaternion * 3.0).into()).unwrap(),
                DMat4::from_quat(quaternion),
            ),
        ];
        for (ours, theirs) in pairs {
            assert_abs_diff_eq!(ours.to_cols_array(), theirs.to_cols_array(), epsilon = 1e-14);
        }
    }
}

#[test]
fn inverses_and_determinants_agree_with_glam() {
    for transform in [affine(), projective()] {
        let theirs = DMat4::from_cols_array(&transform.to_cols_array());
        let inverse = transform.inverse().unwrap().to_cols_array();
        assert_abs_diff_eq!(inverse, theirs.inverse().to_cols_array(), epsilon = 1e-12);
        assert_relative_eq!(transform.determinant(), theirs.determinant(), max_relative = 1e-13);
    }
    assert!(affine().inverse().unwrap().is_affine());
}

#[test]
fn a_reflection_is_orthogonal_and_mirrors() {
    let reflection = Transform::reflection([0.0, 0.0, 5.0]).unwrap();
    assert_eq!(reflection, Transform::scale([1.0, 1.0, -1.0]));
    assert!(reflection.is_orthogonal(0.0) && reflection.mirrors());
    let swap = Transform::reflection([1.0, -1.0, 0.0]).unwrap();
    assert_eq!(point(swap, [1.0, 2.0, 3.0]), [2.0, 1.0, 3.0]);
    assert!(!reflection.then(swap).mirrors());
}

#[test]
fn scale_axes_need_not_be_orthogonal() {
    let axes = [[1.0, 1.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let scale = Transform::scale_along(axes, [2.0, 1.0, 1.0]).unwrap();
    assert_eq!(point(scale, [1.0, 0.0, 0.0]), [2.0, 1.0, 0.0]);
}

#[test]
fn a_change_of_frame_and_its_inverse() {
    let frame =
        Transform::from_frame([0.0, 1.0, 0.0], [-1.0, 0.0, 0.0], [0.0, 0.0, 2.0], [3.0, 4.0, 5.0]);
    assert_eq!(point(frame, [1.0, 2.0, 3.0]), [1.0, 5.0, 11.0]);
    assert_eq!(point(frame.inverse().unwrap(), [1.0, 5.0, 11.0]), [1.0, 2.0, 3.0]);
}

#[test]
fn singularity_is_judged_free_of_scale() {
    for size in [1e-16, 1e-200, 1e200] {
        let tiny = Transform::scale([-size, size, size]);
        assert!(tiny.mirrors());
        assert_relative_eq!(point(tiny.inverse().unwrap(), [size; 3]), [-1.0, 1.0, 1.0]);
    }
    assert!(Transform::translation([1e30, 0.0, 0.0]).inverse().is_ok());
}

#[test]
fn a_flattening_is_singular_even_behind_rounded_rotations() {
    let flat = Transform::scale([1.0, 1.0, 0.0]);
    assert_eq!(flat.inverse(), Err(Error::Singular));
    for degrees in 1..90 {
        let turn = Transform::rotation([1.0, 2.0, 3.0], Angle::degrees(degrees.into())).unwrap();
        let hidden = turn.then(flat).then(turn);
        assert_eq!(hidden.inverse(), Err(Error::Singular), "{degrees} degrees");
        assert!(!hidden.mirrors());
    }
}

#[test]
fn rounding_noise_gives_a_flattening_no_side() {
    let about_x = |degrees: i32| Transform::rotation_x(Angle::degrees(degrees.into()));
    let about_z = |degrees: i32| Transform::rotation_z(Angle::degrees(degrees.into()));
    for degrees in 1..90 {
        let flat = about_x(degrees).then(Transform::scale([1.0, 1.0, 0.0]));
        let there_and_back = flat.then(about_x(-degrees)).then(about_x(degrees));
        assert_eq!(there_and_back.inverse(), Err(Error::Singular), "{degrees} degrees");

        let line = about_z(degrees).then(Transform::scale([1.0, 0.0, 0.0])).then(about_z(20));
        let mut normals = [[0.0, 0.0, 1.0]];
        line.normals().unwrap().apply_in_place(&mut normals);
        assert_eq!(normals, [[0.0; 3]], "{degrees} degrees");
    }
    let axes = [[1.0, 3.0, 1.0], [1.0, 3.0, 3.0], [0.0, 1.0, 2.0]];
    assert!(!Transform::scale_along(axes, [1.0, 1.0, 0.0]).unwrap().mirrors());
    let shift = |x: f64| Transform::translation([x, 0.0, 0.0]);
    assert_eq!(shift(1e16 + 2.0).then(shift(-1e16)), shift(2.0));
}

#[test]
fn impossible_arguments_are_errors_that_name_the_cause() {
    let dependent = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [1.0, 1.0, 0.0]];
    let cases = [
        (Transform::scale([1.0, 1.0, 0.0]).inverse(), "singular"),
        (Transform::rotation([0.0; 3], quarter()), "rotation axis has zero length"),
        (Transform::rotation([1.0; 3], Angle::degrees(f64::NAN)), "rotation angle holds a NaN"),
        (Transform::scale_along(dependent, [2.0; 3]), "linearly dependent"),
        (Transform::from_quaternion([0.0; 4]), "quaternion has zero length"),
        (Transform::reflection([f64::INFINITY, 0.0, 0.0]), "plane normal holds a NaN"),
        (Transform::uniform_scale(f64::NAN).inverse(), "matrix holds a NaN"),
        (Transform::uniform_scale(1e-320).inverse(), "inverse holds a NaN or an infinity"),
    ];
    for (outcome, cause) in cases {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn orthogonal_transforms_keep_lengths_and_dot_products() {
    let turn = Transform::rotation([1.0, -2.0, 0.5], Angle::degrees(37.0)).unwrap();
    let mirror = Transform::reflection([3.0, 1.0, 2.0]).unwrap();
    for transform in [turn, mirror, turn.then(mirror).then(Transform::translation([9.0; 3]))] {
        assert!(transform.is_orthogonal(1e-14));
        let mut vectors = [[2.0, 3.0, 6.0], [-1.0, 4.0, 0.5]];
        transform.directions().apply_in_place(&mut vectors);
        let [a, b] = vectors.map(DVec3::from);
        assert_abs_diff_eq!([a.length(), a.dot(b)], [7.0, 13.0], epsilon = 1e-13);
    }
    let shear = Transform::from_frame([1.0, 0.0, 0.0], [0.6, 0.8, 0.0], [0.0, 0.0, 1.0], [0.0; 3]);
    for transform in [shear, Transform::uniform_scale(1.001), projective()] {
        assert!(!transform.is_orthogonal(1e-6));
    }
}

#[test]
fn a_viewport_takes_device_coordinates_to_pixels_and_back() {
    let viewport = Transform::viewport([10.0, 20.0], [640.0, 480.0]);
    assert_eq!(point(viewport, [-1.0, 1.0, 0.25]), [10.0, 20.0, 0.25]);
    assert_eq!(point(viewport, [1.0, -1.0, 1.0]), [650.0, 500.0, 1.0]);
    let centre = point(viewport.inverse().unwrap(), [330.0, 260.0, 0.5]);
    assert_abs_diff_eq!(centre, [0.0, 0.0, 0.5], epsilon = 1e-15);
}

#[cfg(feature = "approx")]
#[test]
fn approx_compares_every_entry() {
    let nudged = affine().then(Transform::translation([0.0, 0.0, 1e-9]));
    assert_abs_diff_eq!(nudged, affine(), epsilon = 1e-8);
    assert_relative_eq!(nudged, affine(), max_relative = 1e-8);
    approx::assert_abs_diff_ne!(nudged, affine(), epsilon = 1e-10);
    approx::assert_ulps_ne!(nudged, affine());
}
