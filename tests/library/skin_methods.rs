//! Normalised weights, and dual quaternion skinning.

use std::array::from_fn;
use std::f64::consts::FRAC_1_SQRT_2;

use affinery::{Angle, Backend, Error, Palette, PerVertex, Transform, VertexLayout};
use glam::{DQuat, DVec3, DVec4};

use crate::support::characters::{QUATERNIONS, influences, rigid_joints, translation_of, vectors};
use crate::support::samples::hostile;
use crate::support::{Sample, assert_same_bits};

/// Some are shorter than a vector, and the last is several tiles.
const LENGTHS: [usize; 5] = [1, 5, 17, 130, 771];

#[track_caller]
fn assert_near<T: Sample>(found: [T; 3], expected: [f64; 3], tolerance: f64) {
    let is_near = (0..3).all(|axis| (found[axis].into() - expected[axis]).abs() <= tolerance);
    assert!(is_near, "{found:?} is not {expected:?}");
}

#[test]
fn normalised_weights_leave_a_distant_vertex_on_its_joints() {
    let palette = Palette::<f32>::new(&[Transform::translation([3000.0, 0.0, 0.0]); 2]).unwrap();
    let skin = palette.skin(&[[0_u8, 1], [9, 9]], &[[0.5_f32, 0.48], [0.0; 2]]).unwrap();
    assert!(skin.findings()[0].message.contains("`normalize`"));
    assert_eq!(skin.normalize(true).findings(), []);
    for backend in Backend::available() {
        let found =
            skin.normalize(true).points().backend(backend).apply_to_vec(&[[1.0, 0.0, 0.0]; 2]);
        assert_eq!(found.unwrap(), [[3001.0, 0.0, 0.0], [1.0, 0.0, 0.0]]);
    }
}

/// Against weights that are divided here, with the identity as the joint of a vertex that has none.
fn check_normalizing<T: Sample + affinery::palette::Weight, const K: usize>(len: usize) {
    let (mut joints, given) = influences::<K>(1, len);
    let (points, matrices) =
        (hostile::<T, 3>(len), [&rigid_joints()[..], &[Transform::IDENTITY]].concat());
    let (palette, given_joints) = (Palette::<T>::new(&matrices).unwrap(), joints.clone());
    let divided = |(row, joints): (&[u8; K], &mut [u8; K])| {
        let weights = row.map(|weight| T::of(weight.into()) / T::of(255.0));
        let sum = weights.iter().fold(T::default(), |sum, &weight| sum + weight);
        if sum == T::default() {
            joints[0] = 5;
            return from_fn(|at| T::of(f64::from(at == 0)));
        }
        weights.map(|weight| weight / sum)
    };
    let weights: Vec<[T; K]> = given.iter().zip(&mut joints).map(divided).collect();
    let weights = PerVertex::<T>::new(
        bytemuck::cast_slice(weights.as_flattened()),
        0,
        size_of::<[T; K]>(),
        len,
        K,
    );
    let expected =
        palette.skin(&joints, weights.unwrap()).unwrap().points().apply_to_vec(&points).unwrap();
    for backend in Backend::available() {
        let skin = palette.skin(&given_joints, &given).unwrap().normalize(true);
        assert_same_bits(
            &skin.points().backend(backend).apply_to_vec(&points).unwrap(),
            &expected,
            (backend, K, len),
        );
        let [first, second] = sets(&given_joints, &given);
        let skin = palette.skin(first.0, first.1).unwrap().normalize(true);
        let batch = skin.with_second_set(second.0, second.1).unwrap().points().backend(backend);
        assert_same_bits(
            &batch.apply_to_vec(&points).unwrap(),
            &expected,
            ("two sets", backend, K, len),
        );
    }
}

/// The first half of each vertex's joints and weights, and the rest.
fn sets<'a, const K: usize>(
    joints: &'a [[u8; K]],
    weights: &'a [[u8; K]],
) -> [(PerVertex<'a, u8>, PerVertex<'a, u8>); 2] {
    [(0, K / 2), (K / 2, K - K / 2)].map(|(offset, width)| {
        (
            PerVertex::field(joints, offset, width).unwrap(),
            PerVertex::field(weights, offset, width).unwrap(),
        )
    })
}

#[test]
fn normalising_divides_each_weight_by_the_sum_of_both_sets() {
    for len in LENGTHS {
        check_normalizing::<f32, 4>(len);
        check_normalizing::<f32, 8>(len);
        check_normalizing::<f32, 3>(len);
        check_normalizing::<f64, 4>(len);
    }
}

#[track_caller]
fn check_halves(joints: [Transform; 2], point: [f32; 3], expected: [f64; 3]) {
    let palette = Palette::<f32>::new(&joints).unwrap();
    let skin =
        palette.skin(&[[0_u8, 1]; 40], &[[0.5_f32; 2]; 40]).unwrap().dual_quaternion().unwrap();
    for backend in Backend::available() {
        let found = skin.points().backend(backend).apply_to_vec(&[point; 40]).unwrap();
        found.into_iter().for_each(|found| assert_near(found, expected, 1e-6));
    }
}

#[test]
fn dual_quaternions_turn_a_vertex_half_way() {
    let about_z = |degrees| Transform::rotation_z(Angle::degrees(degrees));
    let twist = [Transform::IDENTITY, Transform::rotation_x(Angle::degrees(120.0))];
    check_halves(twist, [0.0, 1.0, 0.0], [0.0, 0.5, 0.75_f64.sqrt()]);
    let palette = Palette::<f32>::new(&twist).unwrap();
    let linear = palette.skin(&[[0_u8, 1]], &[[0.5_f32; 2]]).unwrap().points();
    assert_near(
        linear.apply_to_vec(&[[0.0, 1.0, 0.0]]).unwrap()[0],
        [0.0, 0.25, 0.1875_f64.sqrt()],
        1e-6,
    );

    let (there, back) =
        (Transform::translation([-1.0, 0.0, 0.0]), Transform::translation([1.0, 0.0, 0.0]));
    let elbow = [Transform::IDENTITY, there.then(about_z(90.0)).then(back)];
    check_halves(elbow, [2.0, 0.0, 0.0], [1.0 + FRAC_1_SQRT_2, FRAC_1_SQRT_2, 0.0]);
    check_halves([about_z(170.0), about_z(-170.0)], [1.0, 0.0, 0.0], [-1.0, 0.0, 0.0]);
}

#[test]
fn an_even_scale_is_blended_linearly_and_comes_first() {
    let lift = Transform::translation([0.0, 0.0, 4.0]);
    let scaled = |scale| Transform::uniform_scale(scale).then(lift);
    check_halves([scaled(1.0), scaled(3.0)], [1.0, 0.0, 0.0], [2.0, 0.0, 4.0]);
    check_halves([scaled(0.0), scaled(0.0)], [1.0, 2.0, 3.0], [0.0, 0.0, 4.0]);
}

/// Kavan's algorithm in glam's quaternions: the scale, the rotation and the translation of a blend.
fn screw(joints: &[u8], weights: &[u8]) -> (f64, DQuat, DVec3) {
    let total: f64 = weights.iter().map(|&weight| f64::from(weight)).sum();
    if total == 0.0 {
        return (1.0, DQuat::IDENTITY, DVec3::ZERO);
    }
    let quaternion = |joint: u8| DVec4::from(QUATERNIONS[usize::from(joint)]);
    let heaviest = weights.iter().position(|weight| Some(weight) == weights.iter().max()).unwrap();
    let (mut real, mut dual, mut scale) = (DVec4::ZERO, DVec4::ZERO, 0.0);
    for (&joint, &weight) in joints.iter().zip(weights) {
        let (unit, weight) = (quaternion(joint).normalize(), f64::from(weight) / total);
        let signed = weight.copysign(unit.dot(quaternion(joints[heaviest])));
        let translation = DQuat::from_vec4(DVec3::from(translation_of(joint.into())).extend(0.0));
        real += signed * unit;
        dual += signed * DVec4::from(translation * DQuat::from_vec4(unit)) / 2.0;
        scale += weight * quaternion(joint).length_squared();
    }
    let (rotation, dual) =
        (DQuat::from_vec4(real.normalize()), DQuat::from_vec4(dual / real.length()));
    (scale, rotation, 2.0 * (dual * rotation.conjugate()).xyz())
}

fn check_screws<T: Sample, const K: usize>(len: usize, tolerance: f64) {
    let (mut joints, weights) = influences::<K>(2, len);
    // The fourth joint is at a right angle to the first, where either sign is as good.
    joints.iter_mut().flatten().filter(|joint| **joint == 3).for_each(|joint| *joint = 4);
    let (palette, points, tangents) =
        (Palette::<T>::new(&rigid_joints()).unwrap(), vectors(1, len), vectors(2, len));
    let [first, second] = sets(&joints, &weights);
    let two_sets =
        palette.skin(first.0, first.1).unwrap().with_second_set(second.0, second.1).unwrap();
    let skins =
        [palette.skin(&joints, &weights).unwrap().dual_quaternion(), two_sets.dual_quaternion()];
    let posed = |skin: usize, backend| {
        let mut posed = (points.clone(), points.clone(), tangents.clone());
        let batch = skins[skin].clone().unwrap().points_normals_and_tangents().backend(backend);
        batch.apply_in_place((&mut posed.0, &mut posed.1, &mut posed.2)).map(|()| posed).unwrap()
    };
    let expected = posed(0, Backend::SCALAR);
    for (skin, backend) in Backend::available().flat_map(|it| [(0, it), (1, it)]) {
        let (found, case) = (posed(skin, backend), (skin, backend, K, len));
        assert_same_bits(&found.0, &expected.0, case);
        assert_same_bits(&found.1, &expected.1, case);
        assert_same_bits(&found.2, &expected.2, case);
    }
    for vertex in 0..len {
        let (scale, rotation, translation) = screw(&joints[vertex], &weights[vertex]);
        let (point, [x, y, z, w]) =
            (DVec3::from(points[vertex].map(T::into)), tangents[vertex].map(T::into));
        assert_near(
            expected.0[vertex],
            (rotation * (scale * point) + translation).into(),
            tolerance,
        );
        assert_near(expected.1[vertex], (rotation * point.normalize()).into(), tolerance);
        let [a, b, c, sign] = expected.2[vertex];
        assert_near([a, b, c], (rotation * DVec3::new(x, y, z).normalize()).into(), tolerance);
        assert_eq!(sign.into(), w);
    }
}

#[test]
fn dual_quaternions_follow_kavan_with_one_set_of_joints_or_two() {
    for len in LENGTHS {
        check_screws::<f32, 4>(len, 1e-5);
        check_screws::<f32, 8>(len, 1e-5);
        check_screws::<f32, 5>(len, 1e-5);
        check_screws::<f64, 4>(len, 1e-13);
        check_screws::<f64, 7>(len, 1e-13);
    }
}

#[test]
fn dual_quaternions_move_records_and_share_among_threads() {
    const LEN: usize = 70_001;
    let ((joints, weights), palette) =
        (influences::<4>(1, LEN), Palette::<f32>::new(&rigid_joints()).unwrap());
    let (skin, mut records) = (
        palette.skin(&joints, &weights).unwrap().dual_quaternion().unwrap(),
        vectors::<f32, 3>(1, LEN),
    );
    let expected = skin.points().threads(affinery::Threads::Single).apply_to_vec(&records).unwrap();
    let batch = skin.vertices(VertexLayout::new(12, 0).unwrap());
    crate::threads::with_threads(3, || batch.apply_in_place(&mut records)).unwrap();
    assert_eq!(records, expected);
}

#[test]
fn a_joint_that_no_dual_quaternion_holds_is_named() {
    let (turn, mut palette) =
        (Transform::rotation_z(Angle::degrees(30.0)), Palette::<f32>::new(&[]).unwrap());
    for (joint, words) in [
        (Transform::scale([1.0, 1.0, 1.01]).then(turn), "scales unevenly"),
        (Transform::scale([1.0, 1.0, 0.0]), "scales unevenly"),
        (turn.then(Transform::scale([1.0, 2.0, 1.0])), "shears"),
        (Transform::scale([-1.0, 1.0, 1.0]), "mirrors"),
        (Transform::uniform_scale(-2.0), "mirrors"),
    ] {
        palette.refill(&[turn, joint]).unwrap();
        let error = palette.skin(&[[0_u8]], &[[1.0_f32]]).unwrap().dual_quaternion().unwrap_err();
        assert!(matches!(error, Error::JointNotRigid { index: 1, .. }), "{error}");
        assert!(error.to_string().starts_with(&format!("joint 1 {words}")), "{error}");
    }
    // Real rigs are this far from rigid, and a refill replaces the dual quaternions too.
    for shift in [1.0, 2.0] {
        palette
            .refill(
                &[Transform::scale([1.0, 1.0001, 1.0]).then(Transform::translation([shift; 3]))],
            )
            .unwrap();
        let skin = palette.skin(&[[0_u8]], &[[1.0_f32]]).unwrap().dual_quaternion().unwrap();
        assert_near(skin.points().apply_to_vec(&[[0.0; 3]]).unwrap()[0], [shift; 3], 1e-6);
    }
}
