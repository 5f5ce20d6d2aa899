//! A camera's `unproject`: known answers, the way back to the pixels, and bits.

use affinery::sensor::Depth;
use affinery::{Backend, Camera, Error, Threads, Transform};
use bytemuck::Pod;
use fastrand::Rng;
use nalgebra::{Matrix4, Point3};

use crate::support::buffer::{Buffer, FIRST, Fenced, LAYOUTS, Layout, Place, with_destination};
use crate::support::compare::{BLOCK, backends, reference};
use crate::support::samples::hostile;
use crate::support::sensors::{
    INTRINSICS, RATIONAL, assert_near, guarded, pose, posed_camera, unit_roundoff,
};
use crate::support::{Sample, assert_same_bits};
use crate::threads::with_threads;

fn lifted<T: Sample, D: Depth>(camera: &Camera, depths: &[D], backend: Backend) -> Vec<[T; 3]> {
    let mut points = vec![[T::default(); 3]; depths.len()];
    let batch = camera.unproject(0.001).unwrap().backend(backend).threads(Threads::Single);
    batch.apply(depths, &mut points[..]).unwrap();
    points
}

fn millimetres(len: usize) -> Vec<u16> {
    let mut rng = Rng::with_seed(len as u64);
    (0..len).map(|_| rng.u16(500..)).collect()
}

#[test]
fn a_depth_lies_along_its_pixels_ray_and_a_hole_is_nan() {
    let camera = Camera::new(INTRINSICS, [371, 266]).unwrap();
    let (mut whole, mut floats) = (vec![0_u16; 371 * 266], vec![2000.0_f32; 371 * 266]);
    whole[265 * 371 + 370] = 2000;
    floats[..5].copy_from_slice(&[0.0, -1.0, f32::NAN, f32::INFINITY, f32::NEG_INFINITY]);
    for backend in backends() {
        let found: [Vec<[f32; 3]>; 2] =
            [lifted(&camera, &whole, backend), lifted(&camera, &floats, backend)];
        for points in found {
            assert_near(points[265 * 371 + 370], [0.2, 0.1, 2.0], 1e-6);
            points[..5].iter().for_each(|&hole| assert_near(hole, [f64::NAN; 3], 0.0));
        }
    }
}

#[test]
fn a_distorted_and_posed_image_projects_back_to_its_pixels() {
    let (camera, depths) = (posed_camera([160, 120], &RATIONAL), millimetres(160 * 120));
    let points: Vec<[f32; 3]> = lifted(&camera, &depths, Backend::best());
    let exact: Vec<[f64; 3]> = lifted(&camera, &depths, Backend::best());
    let pixels: Vec<[f32; 3]> = reference(camera.project(), &points);
    let exact: Vec<[f64; 3]> = reference(camera.project(), &exact);
    for (at, &depth) in depths.iter().enumerate() {
        let expected = [(at % 160) as f64, (at / 160) as f64, f64::from(depth) / 1000.0];
        assert_near(pixels[at], expected, 1e-3);
        assert_near(exact[at], expected, 1e-10);
    }
}

#[test]
fn a_pixel_that_the_lens_does_not_reach_is_nan() {
    // r - 0.3·r³ is greatest at r² = 1 / 0.9.
    let reach = 50.0 * (2.0 / 3.0) / 0.9_f64.sqrt();
    let matrix = [[50.0, 0.0, 45.0], [0.0, 50.0, 40.0], [0.0, 0.0, 1.0]];
    let camera =
        Camera::new(matrix, [91, 81]).and_then(|it| it.with_distortion(&[-0.3, 0.0, 0.0, 0.0]));
    let points: Vec<[f64; 3]> = lifted(&camera.unwrap(), &[1000_u16; 91 * 81], Backend::best());
    for (at, [x, y, _]) in points.into_iter().enumerate() {
        let (u, v) = ((at % 91) as f64 - 45.0, (at / 91) as f64 - 40.0);
        let factor = 50.0 * (1.0 - 0.3 * (x * x + y * y));
        assert_near(
            [x * factor, y * factor],
            if u.hypot(v) < reach { [u, v] } else { [f64::NAN; 2] },
            1e-10,
        );
    }
}

#[test]
fn a_new_pose_or_lens_does_not_get_stale_rays() {
    let (first, depths) = (posed_camera([9, 7], &RATIONAL), millimetres(63));
    let points = |camera: &Camera| lifted::<f32, _>(camera, &depths, Backend::best());
    let before = points(&first);
    let other_lens = first.with_distortion(&RATIONAL[..5]).unwrap();
    assert_eq!(points(&other_lens), points(&posed_camera([9, 7], &RATIONAL[..5])));
    let unposed = points(&first.with_world_to_camera(Transform::IDENTITY).unwrap());
    for (in_world, in_camera) in before.into_iter().zip(unposed) {
        assert_near(pose().points().apply_one(in_world), in_camera.map(f64::from), 1e-4);
    }
}

fn is_within_the_bound<T: Sample>() {
    let camera = Camera::new(INTRINSICS, [640, 20]).and_then(|it| it.with_world_to_camera(pose()));
    let (depths, matrix) =
        (millimetres(640 * 20), Matrix4::from_column_slice(&pose().to_cols_array()));
    let to_world = matrix.try_inverse().unwrap();
    let points: Vec<[T; 3]> = lifted(&camera.unwrap(), &depths, Backend::best());
    for (at, point) in points.into_iter().enumerate() {
        let (u, v, depth) = ((at % 640) as f64, (at / 640) as f64, f64::from(depths[at]) / 1000.0);
        let ray = Point3::new((u - 320.0) / 500.0, (v - 240.0) / 500.0, 1.0);
        let size = depth * (1.0 + (u + 320.0) / 500.0 + (v + 240.0) / 500.0)
            + to_world.column(3).xyz().norm();
        assert_near(
            point,
            to_world.transform_point(&(ray * depth)).into(),
            8.0 * unit_roundoff::<T>() * size,
        );
    }
}

#[test]
fn errors_are_within_the_stated_bound() {
    is_within_the_bound::<f32>();
    is_within_the_bound::<f64>();
}

/// Calls `lift` between inaccessible pages, for widths around each vector's, with and without distortion.
fn check_bits<T: Sample, D: Depth + Pod>(
    depths: fn(usize) -> Vec<D>,
    layouts: &[Layout],
    lift: fn(affinery::Batch<affinery::sensor::Depths<T>>, &[D], &mut Buffer<T, 3>),
) {
    for (width, distortion) in (1..=2 * BLOCK + 1).flat_map(|it| [(it, &[][..]), (it, &RATIONAL)]) {
        let (camera, depths) = (posed_camera([width, 3], distortion), depths(3 * width));
        let expected = lifted::<T, D>(&camera, &depths, Backend::SCALAR);
        let (mut memory, mut points) = (Fenced::new(24 * width), Buffer::with_capacity(3 * width));
        for (backend, &layout) in
            backends().flat_map(|it| layouts.iter().map(move |layout| (it, layout)))
        {
            for (place, at_end) in [(FIRST, false), (Place::Last, true)] {
                points.lay_out(layout, place, depths.len());
                let batch = camera.unproject(0.001).unwrap().backend(backend);
                lift(batch, guarded(&mut memory, &depths, at_end), &mut points);
                assert_same_bits(&points.drain(), &expected, (backend, layout, width));
            }
        }
    }
}

#[test]
fn every_back_end_gives_the_bits_of_the_reference() {
    check_bits::<f32, u16>(millimetres, &LAYOUTS, |batch, depths, points| {
        with_destination!(points, |it| batch.apply(depths, it)).unwrap();
    });
    let any_floats = |len| hostile::<f32, 3>(len).into_iter().map(|it| it[0]).collect();
    check_bits::<f32, f32>(any_floats, &[Layout::Packed], |batch, depths, points| {
        batch.apply(depths, points.packed_mut()).unwrap();
    });
    check_bits::<f64, u16>(millimetres, &[Layout::Packed], |batch, depths, points| {
        batch.apply(depths, points.packed_mut()).unwrap();
    });
}

#[test]
fn threads_begin_in_the_middle_of_a_row() {
    for size in [[4099, 250], [3, 300_001], [700_001, 1]] {
        let (camera, depths) = (posed_camera(size, &[]), millimetres(size[0] * size[1]));
        let mut points = vec![[0.0_f32; 3]; depths.len()];
        with_threads(4, || {
            camera.unproject(0.001).unwrap().apply(&depths, &mut points[..]).unwrap()
        });
        assert_same_bits(&points, &lifted(&camera, &depths, Backend::SCALAR), size);
    }
}

#[test]
fn another_size_or_a_bad_scale_is_refused() {
    let (camera, mut points) = (posed_camera([3, 2], &[]), [[7.0_f32; 3]; 6]);
    let batch = camera.unproject(1.0).unwrap();
    let message = batch.apply(&[1_u16; 5], &mut points[..5]).unwrap_err().to_string();
    assert_eq!(
        message,
        "there must be 6 depths, the camera's width times its height, but there are 5"
    );
    assert!(matches!(
        batch.apply(&[1_u16; 6], &mut points[..5]),
        Err(Error::LengthMismatch { .. })
    ));
    assert_eq!(points, [[7.0; 3]; 6]);
    assert!(
        [0.0, -1.0, f64::NAN, f64::INFINITY].iter().all(|&it| camera.unproject::<f32>(it).is_err())
    );
}
