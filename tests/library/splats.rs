//! Gaussian splats, by what a renderer sees: the covariance, and the colour in each direction.

use std::array::from_fn;

use affinery::{Angle, Backend, Error, Threads, Transform};
use fastrand::Rng;
use glam::{DMat3, DMat4, DQuat, DVec3};

use crate::backends::{hash, seeded};
use crate::support::samples::{affine, hostile, ordinary, projective, random_turn, random_vector};
use crate::support::{Sample, assert_same_bits, bits};

type Shape = ([f64; 4], [f64; 3]);

fn transform_of(linear: DMat3) -> Transform {
    let matrix = DMat4::from_translation(DVec3::new(3.0, 4.0, 5.0)) * DMat4::from_mat3(linear);
    Transform::from_cols_array(&matrix.to_cols_array())
}

fn moved(transform: Transform, (rotation, scales): Shape) -> Shape {
    let (mut rotations, mut scales) = ([rotation], [scales]);
    transform.splats().unwrap().apply_to_shapes(&mut rotations, &mut scales).unwrap();
    (rotations[0], scales[0])
}

fn turned<const N: usize>(transform: Transform, channel: [f64; N]) -> [f64; N] {
    let mut channels = [channel];
    transform.splats().unwrap().apply_to_harmonics(&mut channels);
    channels[0]
}

/// Its columns are the half axes.
fn ellipsoid(([w, x, y, z], scales): Shape) -> DMat3 {
    DMat3::from_quat(DQuat::from_xyzw(x, y, z, w).normalize())
        * DMat3::from_diagonal(DVec3::from(scales).exp())
}

#[track_caller]
fn assert_covariance_follows(linear: DMat3, shape: Shape) -> Shape {
    let new = moved(transform_of(linear), shape);
    let [found, expected] =
        [ellipsoid(new), linear * ellipsoid(shape)].map(|axes| axes * axes.transpose());
    let size = expected.to_cols_array().into_iter().fold(0.0, f64::max);
    assert!(found.abs_diff_eq(expected, 1e-10 * size), "{shape:?} under {linear} is {new:?}");
    new
}

/// With the constants that renderers use.
fn colour(channel: &[f64], direction: DVec3) -> f64 {
    let [x, y, z] = direction.to_array();
    let (xx, yy, zz) = (x * x, y * y, z * z);
    let basis = [
        -0.4886025119029199 * y,
        0.4886025119029199 * z,
        -0.4886025119029199 * x,
        1.0925484305920792 * x * y,
        -1.0925484305920792 * y * z,
        0.31539156525252005 * (2.0 * zz - xx - yy),
        -1.0925484305920792 * x * z,
        0.5462742152960396 * (xx - yy),
        -0.5900435899266435 * y * (3.0 * xx - yy),
        2.890611442640554 * x * y * z,
        -0.4570457994644658 * y * (4.0 * zz - xx - yy),
        0.3731763325901154 * z * (2.0 * zz - 3.0 * xx - 3.0 * yy),
        -0.4570457994644658 * x * (4.0 * zz - xx - yy),
        1.445305721320277 * z * (xx - yy),
        -0.5900435899266435 * x * (xx - 3.0 * yy),
    ];
    channel.iter().zip(basis).map(|(coefficient, value)| coefficient * value).sum()
}

fn random_orthogonal(rng: &mut Rng) -> DMat3 {
    DMat3::from_quat(random_turn(rng)) * if rng.bool() { 1.0 } else { -1.0 }
}

fn stretch(rng: &mut Rng, factors: [f64; 3]) -> DMat3 {
    let frame = random_orthogonal(rng);
    frame * DMat3::from_diagonal(factors.into()) * frame.transpose()
}

#[test]
fn quarter_turns_mirrors_and_scales_have_their_known_answers() {
    let (quarter, plain) =
        (Transform::rotation_z(Angle::degrees(90.0)), ([1., 0., 0., 0.], [0.; 3]));
    let (rotation, scales) = moved(quarter, plain);
    approx::assert_abs_diff_eq!(rotation, [1., 0., 0., 1.].map(|it| it * 0.5_f64.sqrt()));
    assert_eq!(scales, [0.0; 3]);
    assert_eq!(turned(quarter, [1.0, 2.0, 3.0]), [3.0, 2.0, -1.0]);
    assert_eq!(turned(Transform::scale([-1.0, 1.0, 1.0]), [1.0, 2.0, 3.0]), [1.0, 2.0, -3.0]);
    for factor in [2.0, 0.3048, 1.001, 1e-300, 1e300, f64::MAX] {
        let (rotation, scales) = moved(Transform::uniform_scale(factor), plain);
        assert_eq!(rotation, plain.0);
        approx::assert_relative_eq!(scales, [factor.ln(); 3], max_relative = 1e-15);
    }
    assert_eq!(moved(Transform::uniform_scale(0.0), plain).1, [f64::NEG_INFINITY; 3]);
}

#[test]
fn a_similar_scene_looks_the_same_from_the_moved_camera() {
    let mut rng = Rng::with_seed(1);
    for _ in 0..100 {
        let (orthogonal, factor) = (random_orthogonal(&mut rng), 0.01 + 9.0 * rng.f64());
        let transform = transform_of(orthogonal * factor);
        assert!(transform.splats().unwrap().is_similarity());
        let shape = (random_vector(&mut rng, 2.0), random_vector(&mut rng, 5.0));
        let (_, scales) = assert_covariance_follows(orthogonal * factor, shape);
        approx::assert_abs_diff_eq!(scales, shape.1.map(|it| it + factor.ln()), epsilon = 1e-14);
        assert_colour_follows::<3>(transform, orthogonal, &mut rng);
        assert_colour_follows::<8>(transform, orthogonal, &mut rng);
        assert_colour_follows::<15>(transform, orthogonal, &mut rng);
    }
}

fn assert_colour_follows<const N: usize>(transform: Transform, orthogonal: DMat3, rng: &mut Rng) {
    let old = random_vector::<N>(rng, 1.0);
    let new = turned(transform, old);
    for _ in 0..20 {
        let view = DVec3::from(random_vector(rng, 1.0)).normalize();
        let (found, expected) = (colour(&new, orthogonal * view), colour(&old, view));
        approx::assert_abs_diff_eq!(found, expected, epsilon = 1e-12);
    }
}

#[test]
fn a_stretch_moves_the_covariance_and_turns_the_colour_by_its_rotation() {
    let mut rng = Rng::with_seed(2);
    for round in 0..200 {
        let (orthogonal, factors) = (random_orthogonal(&mut rng), random_vector(&mut rng, 3.0));
        let linear = orthogonal * stretch(&mut rng, factors.map(f64::exp));
        assert!(!transform_of(linear).splats().unwrap().is_similarity());
        assert_colour_follows::<15>(transform_of(linear), orthogonal, &mut rng);

        let shape = (random_vector(&mut rng, 2.0), random_vector(&mut rng, f64::from(round % 40)));
        let (rotation, scales) = assert_covariance_follows(linear, shape);
        // The volume shows that the thinnest axis has its digits, which the covariance hides.
        let sum = |values: [f64; 3]| values.iter().sum::<f64>();
        approx::assert_abs_diff_eq!(sum(scales), sum(shape.1) + sum(factors), epsilon = 1e-9);
        let length = |parts: [f64; 4]| DQuat::from_array(parts).length();
        approx::assert_relative_eq!(length(rotation), length(shape.0), max_relative = 1e-14);
    }
}

#[test]
fn flat_splats_stay_flat_and_flattenings_leave_a_true_rotation() {
    const NONE: f64 = f64::NEG_INFINITY;
    let mut rng = Rng::with_seed(3);
    for factors in [[2.0, 1.0, 0.5], [1.0, 2.0, 0.0], [0.0, 3.0, 0.0], [1.0, 1e-9, 1e-200]] {
        for scales in [[0.0; 3], [-1.0, 2.0, NONE], [NONE, 1.0, NONE], [-700.0, 0.5, -300.0]] {
            let axial = (DMat3::from_diagonal(factors.into()), [1.0, 0.0, 0.0, 0.0]);
            let tilted = (stretch(&mut rng, factors), random_vector(&mut rng, 1.0));
            let (_, new) = moved(transform_of(axial.0), (axial.1, scales));
            assert_eq!(new.map(f64::is_finite), scales.map(f64::is_finite));
            let (_, new) = assert_covariance_follows(tilted.0, (tilted.1, scales));
            assert_eq!(new.map(f64::is_finite), scales.map(f64::is_finite));
        }
    }
    assert_eq!(moved(affine(), ([0.0; 4], [NONE; 3])), ([0.0; 4], [NONE; 3]));
}

#[test]
fn a_rotation_printed_with_six_decimals_is_a_similarity() {
    let mut rng = Rng::with_seed(4);
    for _ in 0..100 {
        let entries = random_orthogonal(&mut rng).to_cols_array();
        let printed = DMat3::from_cols_array(&entries.map(|entry| (entry * 1e6).round() / 1e6));
        assert!(transform_of(printed).splats().unwrap().is_similarity());
    }
    assert!(!Transform::scale([1.0, 1.0, 1.0001]).splats().unwrap().is_similarity());
}

#[test]
fn projections_and_unequal_slices_are_refused() {
    assert_eq!(projective().splats().err(), Some(Error::NotAffine));
    let outcome = affine().splats().unwrap().apply_to_shapes(&mut [[1.0; 4]; 2], &mut [[0.0; 3]]);
    assert_eq!(outcome, Err(Error::LengthMismatch { expected: 2, found: 1 }));
}

fn similar() -> Transform {
    Transform::from_scale_rotation_translation([-1.5; 3], [0.1, -0.7, 0.4, 0.3], [1.0; 3]).unwrap()
}

fn assert_equal_to_the_reference<T: Sample>(len: usize) {
    fn channels<T: Sample, const N: usize>(backend: Backend, len: usize) {
        let [found, expected] = [backend, Backend::SCALAR].map(|backend| {
            let mut channels = hostile::<T, N>(len);
            affine().splats().unwrap().backend(backend).apply_to_harmonics(&mut channels);
            channels
        });
        assert_same_bits(&found, &expected, backend);
    }
    for backend in Backend::available().skip(1) {
        for transform in [similar(), affine(), Transform::scale([2.0, 0.0, 1.0])] {
            let [found, expected] = [backend, Backend::SCALAR].map(|backend| {
                let (mut rotations, mut scales) = (hostile::<T, 4>(len), hostile::<T, 3>(len));
                let splats = transform.splats().unwrap().backend(backend);
                splats.apply_to_shapes(&mut rotations, &mut scales).unwrap();
                (rotations, scales)
            });
            assert_same_bits(&found.0, &expected.0, (backend, transform));
            assert_same_bits(&found.1, &expected.1, (backend, transform));
        }
        channels::<T, 3>(backend, len);
        channels::<T, 8>(backend, len);
        channels::<T, 15>(backend, len);
    }
}

#[test]
fn every_back_end_gives_the_bits_of_the_reference() {
    for len in [0, 1, 3, 4, 7, 8, 9, 16, 17, 500] {
        assert_equal_to_the_reference::<f32>(len);
        assert_equal_to_the_reference::<f64>(len);
    }
}

#[test]
fn threads_change_no_splat() {
    let [shared, alone] = [Threads::Auto, Threads::Single].map(|threads| {
        let splats = affine().splats().unwrap().threads(threads);
        let mut data = (ordinary::<f32, 4>(9001), ordinary(9001), ordinary::<f32, 15>(27_003));
        splats.apply_to_shapes(&mut data.0, &mut data.1).unwrap();
        splats.apply_to_harmonics(&mut data.2);
        data
    });
    assert!(shared == alone && alone.2 != ordinary(27_003));
}

/// The values come from the scalar reference on x86-64. A change to one changes users' results.
#[test]
fn splats_hash_to_their_recorded_values() {
    for backend in Backend::available() {
        let found: [u64; 2] = from_fn(|case| {
            let splats = [similar(), affine()][case].splats().unwrap().backend(backend);
            let (mut rotations, mut scales, mut channels) =
                (seeded(), seeded(), seeded::<f64, 15>());
            splats.apply_to_shapes(&mut rotations, &mut scales).unwrap();
            splats.apply_to_harmonics(&mut channels);
            let all = [rotations.as_flattened(), scales.as_flattened(), channels.as_flattened()];
            hash(all.concat().into_iter().map(bits))
        });
        assert_eq!(found, [0x8F05_2C9E_259B_E8C9, 0xB650_EA5A_A82C_06D5], "{backend}");
    }
}
