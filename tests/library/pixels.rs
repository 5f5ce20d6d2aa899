//! A camera's `project` and `visible`: known answers, bits, and what a camera refuses.

use std::array::from_fn;

use affinery::{Backend, Camera, Error, Threads, Transform};
use fastrand::Rng;
use nalgebra::{Matrix3, Matrix4, Vector3};

use crate::support::buffer::{Buffer, FIRST, Fenced, LAYOUTS, Layout, Place, with_source};
use crate::support::compare::{BLOCK, backends, reference};
use crate::support::samples::{hostile, projective};
use crate::support::sensors::{
    INTRINSICS, RATIONAL, assert_near, guarded, pose, posed_camera, unit_roundoff,
};
use crate::support::{Sample, assert_same_bits};
use crate::threads::with_threads;

const NAN: f64 = f64::NAN;

fn camera(distortion: &[f64]) -> Camera {
    Camera::new(INTRINSICS, [640, 480]).and_then(|it| it.with_distortion(distortion)).unwrap()
}

/// On every back end, in a batch that fills its vectors.
#[track_caller]
fn check(camera: &Camera, point: [f32; 3], expected: [f64; 3], is_visible: bool) {
    for backend in backends() {
        let (points, mut pixels, mut indices) = ([point; 19], [[0.0; 3]; 19], [0; 19]);
        camera.project().backend(backend).apply(&points[..], &mut pixels[..]).unwrap();
        assert_near(pixels[18], expected, 1e-3);
        let count = camera.visible().backend(backend).apply(&points[..], &mut pixels, &mut indices);
        assert_eq!(count, Ok(if is_visible { 19 } else { 0 }), "{point:?}");
    }
}

#[test]
fn a_point_behind_the_camera_gets_no_pixel() {
    check(&camera(&[]), [1.0, 0.5, 10.0], [370.0, 265.0, 10.0], true);
    for camera in [camera(&[]), camera(&RATIONAL)] {
        check(&camera, [1.0, 0.5, -10.0], [NAN, NAN, -10.0], false);
        check(&camera, [0.0; 3], [NAN, NAN, 0.0], false);
        check(&camera, [1.0, 0.0, -0.0], [NAN, NAN, 0.0], false);
        check(&camera, [f32::NAN, 0.0, 1.0], [NAN; 3], false);
    }
}

#[test]
fn the_image_holds_its_left_and_upper_edges_only() {
    let identity = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];
    let camera = Camera::new(identity, [640, 480]).unwrap();
    for (axis, end) in [(0, 639.5_f32), (1, 479.5)] {
        for (at, is_visible) in
            [((-0.5_f32).next_down(), false), (-0.5, true), (end.next_down(), true), (end, false)]
        {
            let point = from_fn(|part| if part == axis { at } else { 1.0 });
            check(&camera, point, point.map(f64::from), is_visible);
        }
    }
}

#[test]
fn a_point_beyond_where_the_lens_turns_back_gets_no_pixel() {
    let barrel = camera(&[-0.3, 0.0, 0.0, 0.0]);
    check(&barrel, [0.4, 0.0, 1.0], [510.4, 240.0, 1.0], true);
    check(&barrel, [1.8, 0.0, 1.0], [NAN, NAN, 1.0], false);

    // Each radius is where the derivative of the distorted radius first vanishes, or where it has a pole.
    let cases: [(&[f64], f64); 6] = [
        (&[-0.3, 0.0, 0.0, 0.0], (1.0_f64 / 0.9).sqrt()),
        // 1 - 3r² + 2.2475r⁴ only just dips below zero, and then rises for ever.
        (&[-1.0, 0.4495, 0.0, 0.0], (2.0_f64 / 3.1).sqrt()),
        (&[0.0, 0.0, 0.0, 0.0, -1.0 / 7.0], 1.0),
        (&[0.0, 0.0, 0.0, 0.0, 0.0, 0.25, 0.0, 0.0], 2.0),
        (&[0.0, 0.0, 0.0, 0.0, 0.0, -0.25, 0.0, 0.0], 2.0),
        // x + 3·p2·x² turns back too.
        (&[0.0, 0.0, 0.0, 0.01], 1.0 / 0.06),
    ];
    for (distortion, radius) in cases {
        let u = |share: f64| camera(distortion).project().apply_one([-radius * share, 0.0, 1.0])[0];
        assert!(u(1.0 - 1e-9).is_finite(), "{distortion:?}");
        assert!(
            [1.0 + 1e-9, 1.5, 2.0, 1e3, 1e30].map(u).iter().all(|u| u.is_nan()),
            "{distortion:?}"
        );
    }
    assert!(camera(&[0.1, 0.0, 0.0, 0.0]).project().apply_one([50.0_f32, 0.0, 1.0])[0].is_finite());
}

#[test]
fn the_coverage_is_the_share_of_the_image_within_that_radius() {
    assert_eq!([&[][..], &RATIONAL].map(|distortion| camera(distortion).coverage()), [1.0; 2]);
    // It turns back at a radius of 0.4, which is 200 pixels.
    let disc = std::f64::consts::PI * 200.0 * 200.0 / (640.0 * 480.0);
    assert_near([camera(&[-1.0 / 0.48, 0.0, 0.0, 0.0]).coverage()], [disc], 0.01);
}

#[test]
fn a_projection_is_taken_apart_at_any_positive_scale() {
    let rows = [[500.0, 0.0, 320.0, 50.0], [0.0, 500.0, 240.0, 0.0], [0.0, 0.0, 1.0, 0.0]];
    let shifted = Camera::from_projection(rows, [640, 480]).unwrap();
    check(&shifted, [1.0, 0.5, 10.0], [375.0, 265.0, 10.0], true);
    let lifted = shifted.with_world_to_camera(Transform::translation([0.0, 0.5, 0.0])).unwrap();
    check(&lifted, [1.0, 0.0, 10.0], [375.0, 265.0, 10.0], true);

    let skewed = [[500.0, 3.0, 320.0], [0.0, 450.0, 240.0], [0.0, 0.0, 1.0]];
    let extrinsics = Matrix4::from_column_slice(&pose().to_cols_array());
    let whole = Matrix3::from(skewed).transpose() * extrinsics.fixed_rows::<3>(0);
    let point = Vector3::new(0.3, 0.9, 4.0);
    let image = whole * point.push(1.0);
    let in_parts = Camera::new(skewed, [640, 480]).and_then(|it| it.with_world_to_camera(pose()));
    let distorted =
        |it: &Camera| it.with_distortion(&RATIONAL).unwrap().project().apply_one(point.into());
    for factor in [1.0, 1e-5, 37.0] {
        let camera =
            Camera::from_projection((whole * factor).transpose().into(), [640, 480]).unwrap();
        let found: [f64; 3] = camera.project().apply_one(point.into());
        assert_near(found, [image.x / image.z, image.y / image.z, image.z], 1e-11);
        assert_near::<f64, 3>(distorted(&camera), distorted(in_parts.as_ref().unwrap()), 1e-11);
    }
}

/// The bound of the manual, against OpenCV's formula as its documentation prints it.
fn is_within_the_bound<T: Sample>() {
    let (mut rng, [k1, k2, p1, p2, k3, k4, k5, k6]) = (Rng::with_seed(2), RATIONAL);
    let batch = camera(&RATIONAL).project();
    for _ in 0..3000 {
        let point: [T; 3] =
            [2.0 * rng.f64() - 1.0, 2.0 * rng.f64() - 1.0, 1.0 + rng.f64()].map(T::of);
        let [x, y, z]: [f64; 3] = point.map(Into::into);
        let (x, y) = (x / z, y / z);
        let s = x * x + y * y;
        let cubic = |[a, b, c]: [f64; 3]| 1.0 + a * s + b * s * s + c * s * s * s;
        let (above, below) = ([k1, k2, k3], [k4, k5, k6]);
        let radial = cubic(above) / cubic(below);
        let u = 500.0 * (x * radial + 2.0 * p1 * x * y + p2 * (s + 2.0 * x * x)) + 320.0;
        let v = 500.0 * (y * radial + p1 * (s + 2.0 * y * y) + 2.0 * p2 * x * y) + 240.0;
        let gain = cubic(above.map(f64::abs)) * cubic(below.map(f64::abs)) / cubic(below).powi(2);
        let size = 500.0 * (s.sqrt() * gain + 3.0 * p1.hypot(p2) * s);
        assert_near(
            batch.apply_one(point),
            [u, v, z],
            unit_roundoff::<T>() * (64.0 * size + 2.0 * 320.0),
        );
    }
}

#[test]
fn errors_with_distortion_are_within_the_stated_bound() {
    is_within_the_bound::<f32>();
    is_within_the_bound::<f64>();
}

/// The pixels that are in a 640×480 image, and their indices.
fn in_the_image<T: Sample>(pixels: &[[T; 3]]) -> (Vec<[T; 3]>, Vec<u32>) {
    let is_in = |(pixel, _): &([T; 3], u32)| {
        let [u, v, _]: [f64; 3] = pixel.map(Into::into);
        (-0.5..639.5).contains(&u) && (-0.5..479.5).contains(&v)
    };
    pixels.iter().copied().zip(0..).filter(is_in).unzip()
}

/// Hostile ones, among others of which many are in the image.
fn cloud<T: Sample>(len: usize) -> Vec<[T; 3]> {
    let mut rng = Rng::with_seed(len as u64);
    let mut mix = |it| {
        if rng.bool() { it } else { [0.0, 2.0, 4.0].map(|at| T::of(at + 6.0 * rng.f64() - 3.0)) }
    };
    hostile(len).into_iter().map(&mut mix).collect()
}

fn check_bits<T: Sample>(lengths: impl Iterator<Item = usize> + Clone) {
    for camera in [&[][..], &RATIONAL].map(|distortion| posed_camera([640, 480], distortion)) {
        for len in lengths.clone() {
            let points = cloud::<T>(len);
            let expected: Vec<[T; 3]> = reference(camera.project(), &points);
            let (kept, places) = in_the_image(&expected);
            assert!(len < 100 || (len / 10..len / 2).contains(&kept.len()));
            let [mut from, mut to] = [(); 2].map(|()| Buffer::<T, 3>::with_capacity(len));
            let mut memory = Fenced::new(4 * len + 1);
            for (backend, place) in backends().flat_map(|it| [(it, FIRST), (it, Place::Last)]) {
                from.fill(Layout::Packed, place, &points);
                to.lay_out(Layout::Packed, place, len);
                camera.project().backend(backend).apply(from.packed(), to.packed_mut()).unwrap();
                assert_same_bits(&to.drain(), &expected, (backend, len));
                for layout in LAYOUTS {
                    from.fill(layout, place, &points);
                    let indices = guarded(&mut memory, &vec![0; len], true);
                    let batch = camera.visible().backend(backend);
                    let count = with_source!(from, |it| batch.apply(it, to.packed_mut(), indices));
                    assert_eq!(indices[..count.unwrap()], places, "{backend} {layout:?}");
                    assert_same_bits(&to.drain()[..places.len()], &kept, (backend, layout, len));
                }
            }
        }
    }
}

#[test]
fn every_back_end_gives_the_bits_of_the_reference() {
    let lengths = (0..=2 * BLOCK + 1).chain([130, 1024, 1027, 2100]);
    check_bits::<f32>(lengths.clone());
    check_bits::<f64>(lengths);
}

/// A tile in which all points are visible goes a shorter way, which a single point behind the camera must end.
#[test]
fn long_stretches_of_visible_points_move_to_their_places() {
    let (camera, mut rng) = (camera(&[]), Rng::with_seed(1));
    for hidden in [None, Some(0), Some(1023), Some(1500), Some(4999)] {
        let mut points = Vec::from_iter((0..5000).map(|_| [rng.f32(), rng.f32(), 4.0]));
        hidden.into_iter().for_each(|at| points[at][2] = -4.0);
        let (kept, places) = in_the_image::<f32>(&reference(camera.project(), &points));
        assert_eq!(kept.len(), 5000 - usize::from(hidden.is_some()));
        for backend in backends() {
            let (mut pixels, mut indices) = (points.clone(), vec![0; 5000]);
            let count =
                camera.visible().backend(backend).apply(&points[..], &mut pixels, &mut indices);
            assert_eq!(count, Ok(kept.len()));
            assert!(pixels.starts_with(&kept) && indices.starts_with(&places), "{backend}");
        }
    }
}

#[test]
fn threads_keep_the_visible_points_in_order() {
    let (camera, points) = (posed_camera([640, 480], &RATIONAL), cloud::<f32>(200_003));
    let (kept, places) = in_the_image::<f32>(&reference(camera.project(), &points));
    let (mut pixels, mut indices) = (points.clone(), vec![0; points.len()]);
    let batch = camera.visible().backend(Backend::best()).threads(Threads::Auto);
    with_threads(4, || {
        assert_eq!(batch.apply(&points[..], &mut pixels, &mut indices), Ok(kept.len()));
    });
    assert_eq!((&pixels[..kept.len()], &indices[..kept.len()]), (&kept[..], &places[..]));
}

#[test]
fn a_bad_camera_is_refused_with_its_fault() {
    let [a, b, c] = INTRINSICS;
    let with_column = |rows: [[f64; 3]; 3]| rows.map(|[x, y, z]| [x, y, z, 1.0]);
    let transposed = from_fn(|row| INTRINSICS.map(|it| it[row]));
    let negated = INTRINSICS.map(|row| row.map(|entry| -entry));
    let flat = Transform::scale([1.0, 1.0, 0.0]);
    for (outcome, words) in [
        (Camera::new(transposed, [640, 480]), "transpose it"),
        (Camera::new([[0.0, 0.0, 320.0], b, c], [640, 480]), "singular"),
        (Camera::new([a, b, [0.0; 3]], [640, 480]), "singular"),
        (Camera::new([b, a, c], [640, 480]), "[[fx, skew, cx]"),
        (Camera::new([a, b, [0.0, 0.0, NAN]], [640, 480]), "NaN"),
        (Camera::new(INTRINSICS, [640, 0]), "width and height"),
        (Camera::from_projection(with_column([a, a, c]), [640, 480]), "singular"),
        (Camera::from_projection(with_column([a, b, [0.0; 3]]), [640, 480]), "singular"),
        (Camera::from_projection(with_column(negated), [640, 480]), "negate it"),
        (camera(&[]).with_distortion(&[0.1; 3]), "4, 5 or 8"),
        (camera(&[]).with_distortion(&[0.1; 11]), "12 or 14"),
        (camera(&[]).with_distortion(&[NAN; 5]), "NaN"),
        (camera(&[]).with_world_to_camera(projective()), "affine"),
        (camera(&[]).with_world_to_camera(flat), "singular"),
    ] {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    assert!(camera(&[]).with_distortion(&[0.0; 14]).is_ok());

    let (points, mut pixels, mut indices) = ([[0.0_f32, 0.0, 1.0]; 2], [[7.0; 3]; 2], [7; 2]);
    for (room, places) in [(1, 2), (2, 1)] {
        let outcome =
            camera(&[]).visible().apply(&points[..], &mut pixels[..room], &mut indices[..places]);
        assert!(matches!(outcome, Err(Error::CountMismatch { expected: 2, found: 1, .. })));
    }
    assert_eq!((pixels, indices), ([[7.0; 3]; 2], [7; 2]));
}
