//! Scene nodes, and smaller matrices in and out, against glam.

use affinery::Axis::{X, Y, Z};
use affinery::EulerOrder::{Extrinsic, Intrinsic};
use affinery::{Angle, Convention, Error, Transform};
use approx::{assert_abs_diff_eq, assert_relative_eq};
use fastrand::Rng;
use glam::{Affine3A, DMat4, DQuat, EulerRot, Mat3, Mat4, Vec3};

use crate::singular::assert_singular;
use crate::support::samples::{
    affine, from_glam, projective, random_model, random_turn, random_vector,
};

#[test]
fn euler_angles_agree_with_glam_in_every_order() {
    macro_rules! orders {
        ($($a:ident $b:ident $c:ident $inner:ident $outer:ident),*) => {
            [$((Intrinsic($a, $b, $c), EulerRot::$inner), (Extrinsic($a, $b, $c), EulerRot::$outer)),*]
        };
    }
    let orders = orders!(X Y Z XYZ XYZEx, X Z Y XZY XZYEx, Y X Z YXZ YXZEx, Y Z X YZX YZXEx,
        Z X Y ZXY ZXYEx, Z Y X ZYX ZYXEx, X Y X XYX XYXEx, X Z X XZX XZXEx, Y X Y YXY YXYEx,
        Y Z Y YZY YZYEx, Z X Z ZXZ ZXZEx, Z Y Z ZYZ ZYZEx);
    for (ours, theirs) in orders {
        let ours = Transform::from_euler(ours, [0.3, -1.1, 2.5].map(Angle::radians));
        let theirs = DMat4::from_euler(theirs, 0.3, -1.1, 2.5);
        assert_abs_diff_eq!(ours.to_cols_array(), theirs.to_cols_array(), epsilon = 1e-15);
    }
}

#[test]
fn a_node_agrees_with_glam_there_and_back() {
    let mut rng = Rng::with_seed(9);
    for round in 0..500 {
        let [scale, offset] = [(); 2].map(|()| random_vector(&mut rng, 5.0));
        let mut turn = random_turn(&mut rng);
        if round % 5 == 0 {
            turn = DQuat::from_xyzw(turn.x, turn.y, turn.z, 0.0).normalize();
        }
        let ours =
            Transform::from_scale_rotation_translation(scale, (turn * 3.0).into(), offset).unwrap();
        let theirs = DMat4::from_scale_rotation_translation(scale.into(), turn, offset.into());
        assert_abs_diff_eq!(ours.to_cols_array(), theirs.to_cols_array(), epsilon = 1e-14);

        let (scale, turn, offset) = ours.to_scale_rotation_translation().unwrap();
        let expected = theirs.to_scale_rotation_translation();
        assert_relative_eq!(scale, expected.0.into(), max_relative = 1e-14);
        assert_abs_diff_eq!(DQuat::from_array(turn).dot(expected.1).abs(), 1.0, epsilon = 1e-14);
        assert!(turn[3] >= 0.0 && offset == expected.2.to_array());
    }
}

#[test]
fn a_node_in_f32_comes_apart_though_its_w_is_not_one() {
    let mut rng = Rng::with_seed(10);
    for _ in 0..500 {
        let model = random_model(&mut rng);
        let (scale, turn, offset) =
            from_glam(model * -0.3).to_scale_rotation_translation().unwrap();
        let again = Transform::from_scale_rotation_translation(scale, turn, offset).unwrap();
        assert_abs_diff_eq!(again.to_cols_array_f32(), model.to_cols_array(), epsilon = 1e-4);
    }
}

#[test]
fn what_is_no_node_is_refused() {
    let sheared =
        Transform::rotation_z(Angle::degrees(30.0)).then(Transform::scale([1.001, 1.0, 1.0]));
    for (transform, error) in [
        (sheared, Error::Sheared),
        (sheared.then(Transform::uniform_scale(1e-200)), Error::Sheared),
        (projective(), Error::NotAffine),
        (Transform::scale([1.0, 0.0, 1.0]), Error::Singular),
    ] {
        assert_eq!(transform.to_scale_rotation_translation(), Err(error));
    }
    let bad = Transform::from_scale_rotation_translation([f64::NAN; 3], [1.0; 4], [0.0; 3]);
    assert_eq!(bad, Err(Error::NotFinite { what: "scale" }));
}

#[test]
fn smaller_matrices_come_in_with_their_precision() {
    let four_ways = |model: Mat4| {
        let (linear, rows) = (Mat3::from_mat4(model), model.transpose().to_cols_array_2d());
        [
            Transform::from_cols_array_3x4(&Affine3A::from_mat4(model).to_cols_array()),
            Transform::from_rows_3x4([rows[0], rows[1], rows[2]]),
            Transform::from_cols_array_3x3(&linear.to_cols_array()),
            Transform::from_rows_3x3(linear.to_cols_array_2d(), Convention::RowVector),
        ]
    };
    let model = random_model(&mut Rng::with_seed(11));
    let (whole, linear) = (from_glam(model), from_glam(Mat4::from_mat3(Mat3::from_mat4(model))));
    assert_eq!(four_ways(model), [whole, whole, linear, linear]);
    assert_eq!(whole.to_cols_array_f32(), model.to_cols_array());

    let flat = model * Mat4::from_scale(Vec3::new(1.0, 1.0, 0.0)) * model;
    four_ways(flat).into_iter().for_each(assert_singular);
    #[cfg(feature = "mint")]
    assert_singular(mint::RowMatrix4::from(flat).into());
}

#[test]
fn the_normal_matrix_is_the_inverse_transpose_and_always_has_the_right_directions() {
    let ours =
        |transform: Transform| Mat3::from_cols_array_2d(&transform.normal_matrix_f32().unwrap());
    let theirs = Mat3::from_mat4(Mat4::from_cols_array(&affine().to_cols_array_f32()));
    assert!(ours(affine()).abs_diff_eq(theirs.inverse().transpose(), 1e-6));

    let normal = Vec3::new(0.3, -0.5, 0.8);
    for scale in [[1.0, 2.0, 0.0], [1e-60; 3], [1e60; 3], [-1.0; 3]] {
        let transform = Transform::scale(scale).then(affine());
        let expected = transform.normals().unwrap().apply_one(normal.to_array());
        assert_abs_diff_eq!(
            (ours(transform) * normal).normalize().to_array(),
            expected,
            epsilon = 1e-6
        );
    }
    assert_eq!(projective().normal_matrix_f32(), Err(Error::NotAffine));
}

#[test]
fn poses_from_their_usual_parts_agree_with_glam() {
    let (vector, offset) = (glam::DVec3::new(0.3, -1.1, 2.9), glam::DVec3::new(4.0, 5.0, -6.0));
    let rotation = glam::DQuat::from_scaled_axis(vector);
    let [x, y, z, w] = rotation.to_array();
    let (turn, shift) = (glam::DMat4::from_quat(rotation), glam::DMat4::from_translation(offset));
    let from_vector = Transform::from_rotation_vector(vector.into()).unwrap();
    for (ours, theirs) in [
        (from_vector, turn),
        (Transform::from_quaternion_wxyz([w, x, y, z]).unwrap(), turn),
        (Transform::from_rotation_translation([x, y, z, w], offset.into()).unwrap(), shift * turn),
        (from_vector.about(offset.into()), shift * turn * shift.inverse()),
        (Transform::from_rotation_vector([0.0, 1e-300, 0.0]).unwrap(), glam::DMat4::IDENTITY),
    ] {
        assert!(glam::DMat4::from_cols_array(&ours.to_cols_array()).abs_diff_eq(theirs, 1e-14));
    }
    assert!(Transform::from_rotation_vector([f64::NAN, 0.0, 0.0]).is_err());
}

#[test]
fn a_rotation_that_was_printed_with_four_decimals_is_taken_apart() {
    let mut rng = fastrand::Rng::with_seed(4);
    for _ in 0..2000 {
        let turn = glam::DQuat::from_array([(); 4].map(|()| rng.f64() - 0.5)).normalize();
        let printed =
            glam::DMat4::from_quat(turn).to_cols_array().map(|it| (it * 1e4).round() / 1e4);
        let (scale, found, _) =
            Transform::from_cols_array(&printed).to_scale_rotation_translation().unwrap();
        assert_abs_diff_eq!(scale[..], [1.0; 3], epsilon = 1e-4);
        assert!(glam::DQuat::from_array(found).angle_between(turn) < 3e-4);
    }
}
