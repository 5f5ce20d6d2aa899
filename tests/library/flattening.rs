//! Flattenings behind rounded rotations, and the thin scales that are none.

use affinery::{Angle, Transform};
use fastrand::Rng;
use glam::{DMat3, DMat4, DQuat, DVec3, Mat3, Mat4, Vec3};
use num_traits::Signed;

use crate::singular::assert_singular;
use crate::support::buffer::{FIRST, Place};
use crate::support::compare::{BLOCK, cases, check};
use crate::support::exact::Exact;
use crate::support::samples::{from_glam, hostile, random_turn, random_vector};

/// A scale between rotations, multiplied by glam in `f32` and in `f64`, and by us.
fn three_ways(first: DQuat, scale: DVec3, rest: &[DQuat]) -> [Transform; 3] {
    let turn = |turn: DQuat| Transform::from_quaternion(turn.into()).unwrap();
    let single = Mat4::from_scale(scale.as_vec3()) * Mat4::from_quat(first.as_quat());
    let double = DMat4::from_scale(scale) * DMat4::from_quat(first);
    let ours = turn(first).then(Transform::scale(scale.into()));
    let double = rest.iter().fold(double, |all, &next| DMat4::from_quat(next) * all);
    [
        from_glam(rest.iter().fold(single, |all, next| Mat4::from_quat(next.as_quat()) * all)),
        Transform::from_cols_array(&double.to_cols_array()),
        rest.iter().fold(ours, |all, &next| all.then(turn(next))),
    ]
}

/// Each transform, with the normal of the plane that its z = 0 ends up in.
fn chains(scale: [f64; 3]) -> impl Iterator<Item = (DQuat, [Transform; 3], DVec3)> {
    let mut rng = Rng::with_seed(5);
    (0..3000).map(move |round| {
        let first = random_turn(&mut rng);
        let rest: Vec<DQuat> = (0..=round % 2).map(|_| random_turn(&mut rng)).collect();
        (
            first,
            three_ways(first, scale.into(), &rest),
            rest.iter().fold(DVec3::Z, |z, &next| next * z),
        )
    })
}

#[test]
fn a_flattening_is_singular_in_the_precision_that_it_came_in() {
    let shift = Transform::translation([1.0, 2.0, 3.0]);
    for flat in chains([1.0, 2.0, 0.0]).flat_map(|chain| chain.1) {
        assert_singular(flat);
        assert_singular(shift.then(flat).then(Transform::scale([-1.0, 1.0, 1.0])));
        assert_singular(flat.affine_part(0.0).unwrap());
    }
}

#[test]
fn a_step_that_flattens_is_never_forgotten() {
    let (tilt, flat) =
        (Transform::rotation([1.0, 2.0, 3.0], Angle::degrees(40.0)).unwrap(), [1.0, 1.0, 0.0]);
    let tilted = from_glam(
        Mat4::from_rotation_y(0.7) * Mat4::from_scale(flat.into()) * Mat4::from_rotation_x(0.4),
    );
    let mut chain = tilted;
    for _ in 0..200 {
        chain = chain.then(tilt).then(Transform::scale([1.0, 1.1, 0.9]));
        assert_singular(chain);
    }
}

#[test]
fn a_thin_scale_stays_regular_and_keeps_its_side() {
    for thin in [1e-4, -1e-4, 1e-9, -1e-9] {
        for (_, [single, double, ours], _) in chains([1.0, 1.0, thin]).take(100) {
            let regular =
                if thin.abs() > 1e-5 { &[single, double, ours][..] } else { &[double, ours] };
            for &transform in regular {
                assert_eq!(Exact::of(transform).determinant().is_negative(), thin < 0.0);
                assert!(transform.inverse().is_ok() && transform.mirrors() == (thin < 0.0));
            }
        }
    }
}

/// On one side of a rotation, or as a step of its own, nothing has rounded it away.
#[test]
fn a_thin_scale_in_f32_stays_regular() {
    let (mut rng, thin) = (Rng::with_seed(6), Mat4::from_scale(Vec3::new(1.0, 1.0, -1e-9)));
    for _ in 0..1000 {
        let turn = Mat4::from_quat(random_turn(&mut rng).as_quat());
        let in_steps = from_glam(turn).then(from_glam(thin)).then(from_glam(turn));
        for transform in [from_glam(thin), from_glam(turn * thin), from_glam(thin * turn), in_steps]
        {
            approx::assert_relative_eq!(transform.determinant(), -1e-9, max_relative = 1e-5);
            assert!(transform.inverse().is_ok() && transform.mirrors());
        }
    }
}

#[test]
fn a_camera_in_f32_inverts_far_from_the_origin() {
    use glam::camera::rh::{proj::directx::perspective, view::look_at_mat4};
    let view = look_at_mat4(Vec3::splat(3e4), Vec3::ZERO, Vec3::Y);
    assert!(from_glam(perspective(1.0, 1.5, 0.05, 1e5) * view).inverse().is_ok());
}

#[test]
fn every_normal_of_a_flattened_mesh_is_the_planes_or_zero() {
    let about_x = Transform::rotation_x(Angle::degrees(20.0));
    let flat = about_x.then(Transform::scale([1.0, 1.0, 0.0]));
    let flat = flat.then(Transform::rotation_y(Angle::degrees(40.0))).then(about_x);
    let edge_on = Vec3::from(flat.normals().unwrap().apply_one([0.0_f32, 0.9396926, -0.34202015]));
    let plane = Vec3::new(0.643, -0.262, 0.720);
    assert!([plane, -plane, Vec3::ZERO].iter().any(|answer| answer.distance(edge_on) < 1e-3));

    let mut rng = Rng::with_seed(7);
    for (first, transforms, plane) in chains([1.0, 2.0, 0.0]).take(500) {
        let [x, y] = random_vector(&mut rng, 1e4);
        for (batch, side) in transforms
            .iter()
            .flat_map(|flat| [-1.0, 0.0, 1.0].map(|side| (flat.normals().unwrap(), side)))
        {
            let normal = first.inverse() * DVec3::new(x, y, 100.0 * side);
            let single = Vec3::from(batch.apply_one(normal.as_vec3().to_array())).as_dvec3();
            for found in [single, batch.apply_one(normal.to_array()).into()] {
                let allowed = if side == 0.0 { [-1.0, 0.0, 1.0] } else { [side; 3] };
                assert!(
                    allowed.iter().any(|side| found.distance(side * plane) < 1e-5),
                    "{found} for {plane}"
                );
            }
        }
    }
}

#[test]
fn flattened_normals_equal_the_reference() {
    let (_, [flat, ..], _) = chains([1.0, 2.0, 0.0]).next().unwrap();
    for len in [3, 9 * BLOCK + 5] {
        check(flat.normals().unwrap(), &hostile::<f32, 3>(len), &cases(FIRST, Place::Last));
        check(flat.normals().unwrap(), &hostile::<f64, 3>(len), &cases(FIRST, Place::Last));
    }
}

#[test]
fn a_line_has_no_normals() {
    for line in chains([3.0, 0.0, 0.0]).flat_map(|chain| chain.1) {
        assert_singular(line);
        for normal in [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]] {
            assert_eq!(line.normals().unwrap().apply_one(normal), [0.0; 3], "{line:?}");
        }
    }
}

#[test]
fn a_nan_in_a_tangent_stays_in_its_direction_or_in_its_w() {
    let batch = Transform::scale([1.0, 1.0, -2.0]).tangents().unwrap();
    let [x, y, z, w] = batch.apply_one([f32::NAN, 0.0, 1.0, 1.0]);
    assert!([x, y, z].iter().all(|part| part.is_nan()) && w == -1.0);
    let [x, y, z, w] = batch.apply_one([0.0, 0.0, 1.0, f32::NAN]);
    assert!([x, y, z] == [0.0, 0.0, -1.0] && w.is_nan());
}

#[test]
fn a_projection_onto_nearly_level_ground_is_singular() {
    let mut rng = Rng::with_seed(13);
    for degrees in [0.2, 0.5, 1.0, 2.0, 5.0, 40.0].repeat(300) {
        let tilt = f64::to_radians(degrees) * (1.0 + rng.f64() / 4.0);
        let n = DQuat::from_rotation_z(7.0 * rng.f64()) * DVec3::new(tilt.sin(), 0.0, tilt.cos());
        let double = DMat3::IDENTITY - DMat3::from_cols(n * n.x, n * n.y, n * n.z);
        assert_singular(Transform::from_cols_array_3x3(&double.to_cols_array()));
        let n = n.as_vec3().normalize();
        let single = Mat3::IDENTITY - Mat3::from_cols(n * n.x, n * n.y, n * n.z);
        assert_singular(Transform::from_cols_array_3x3(&single.to_cols_array()));
    }
}

#[test]
fn two_flattenings_leave_a_line_just_if_one_sees_the_other_edge_on() {
    let (mut rng, scale) =
        (Rng::with_seed(14), |factors: [f32; 3]| Mat4::from_scale(factors.into()));
    let (ground, wall) = (scale([1.0, 1.0, 0.0]), scale([1.0, 0.0, 1.0]));
    for _ in 0..300 {
        let turn = Mat4::from_quat(random_turn(&mut rng).as_quat());
        let (back, lean) = (turn.transpose(), Mat4::from_rotation_x(1e-3));
        let has_normals = |steps: &[Mat4]| {
            let all =
                steps.iter().fold(Transform::IDENTITY, |all, &step| all.then(from_glam(step)));
            all.normals().unwrap().apply_one([0.3, 0.5, 0.7]) != [0.0; 3]
        };
        assert!(!has_normals(&[turn * ground * back, turn * wall * back]));
        assert!(!has_normals(&[ground, turn, back, wall]));
        assert!(has_normals(&[ground, turn, back, lean, wall]));
    }
}

#[test]
fn a_camera_in_f64_inverts_as_far_out_as_the_sun() {
    use affinery::{DepthRange::ZeroToOne, Handedness::Right};
    let view =
        Transform::look_at([1.5e11, 7.5e10, 5e10], [0.0; 3], [0.0, 1.0, 0.0], Right).unwrap();
    let lens = Transform::perspective(Angle::degrees(60.0), 1.5, [0.1, 1e4], Right, ZeroToOne);
    assert!(view.then(lens.unwrap()).inverse().is_ok());
}

#[test]
fn the_shortest_normal_keeps_its_side_when_it_is_flattened() {
    let flat = Transform::scale([1.0, 1.0, 0.0]).then(Transform::rotation_x(Angle::degrees(30.0)));
    for backend in affinery::Backend::available() {
        let found = flat.normals().unwrap().backend(backend).apply_one([0.0, 0.0, -5e-324]);
        approx::assert_abs_diff_eq!(found, [0.0, 0.5, -0.75_f64.sqrt()], epsilon = 1e-15);
    }
}
