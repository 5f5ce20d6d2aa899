//! Fisheyes, panoramas, thin prisms and tilted sensors; drawing depth images; and pixels back to points.

use std::f64::consts::{PI, SQRT_2, TAU};

use affinery::sensor::DepthImage;
use affinery::{Angle, Backend, Camera, DepthKind, Threads, VertexFormat};

use crate::support::buffer::{FIRST, Place};
use crate::support::compare::{backends, cases, check, is_emulated, reference};
use crate::support::formats::Stored;
use crate::support::samples::{hostile, ordinary};
use crate::support::sensors::{
    FISHEYE, INTRINSICS, RATIONAL, assert_near, posed_camera, staged_cameras, unit_roundoff,
};
use crate::support::{Sample, assert_same_bits, bits};

const NAN: f64 = f64::NAN;

fn centred(focal: f64, [cx, cy]: [f64; 2], size: [usize; 2]) -> Camera {
    Camera::new([[focal, 0.0, cx], [0.0, focal, cy], [0.0, 0.0, 1.0]], size).unwrap()
}

fn whole_sphere(size: [usize; 2]) -> Camera {
    Camera::panorama(size, [-90.0, 90.0].map(Angle::degrees)).unwrap()
}

fn every_camera(size: [usize; 2]) -> impl Iterator<Item = Camera> {
    staged_cameras(size).into_iter().chain([posed_camera(size, &[]), posed_camera(size, &RATIONAL)])
}

fn known_answers<T: Sample>(backend: Backend) {
    let pixel = |camera: &Camera, point: [f64; 3]| {
        let mut points = [point.map(T::of); 40];
        camera.project().backend(backend).apply_in_place(&mut points[..]);
        points[20]
    };
    let real = centred(190.978, [254.93, 256.90], [512, 512]).with_fisheye(&FISHEYE).unwrap();
    assert_near(pixel(&real, [1.0, 0.0, 1.0]), [405.22, 256.90, 1.0], 0.005);

    let even = centred(100.0, [256.0; 2], [512, 512]).with_fisheye(&[]).unwrap();
    let wide = even.with_depth(DepthKind::Distance).unwrap();
    assert_near(pixel(&wide, [1.0, 0.0, -1.0]), [256.0 + 75.0 * PI, 256.0, SQRT_2], 1e-4);
    assert_near(pixel(&even, [1.0, 0.0, -1.0]), [NAN, NAN, -1.0], 0.0);
    assert_near(pixel(&wide, [0.0, 0.0, 3.0]), [256.0, 256.0, 3.0], 0.0);
    assert_near(pixel(&wide, [0.0, 0.0, -3.0]), [NAN, NAN, 3.0], 0.0);

    let panorama = whole_sphere([360, 180]);
    assert_near(pixel(&panorama, [0.0, 0.0, 2.0]), [179.5, 89.5, 2.0], 0.0);
    assert_near(pixel(&panorama, [1.0, 0.0, 0.0]), [269.5, 89.5, 1.0], 0.0);
    assert_near(pixel(&panorama, [0.0, -1.0, 1.0]), [179.5, 44.5, SQRT_2], 1e-7);
    assert_near(pixel(&panorama, [0.0, -1.0, 0.0]), [179.5, -0.5, 1.0], 0.0);
    for zero in [0.0, -0.0] {
        assert_near(pixel(&panorama, [zero, 0.0, -1.0]), [-0.5, 89.5, 1.0], 0.0);
        assert_near(pixel(&panorama, [zero; 3]), [NAN, NAN, 0.0], 0.0);
        assert_near(pixel(&wide, [zero; 3]), [NAN, NAN, 0.0], 0.0);
    }

    let half = centred(500.0, [319.5, 239.5], [640, 480]).resized([320, 240]).unwrap();
    assert_near(pixel(&half, [1.0, -1.0, 1.0]), [159.5 + 250.0, 119.5 - 250.0, 1.0], 0.0);

    let camera = Camera::new(INTRINSICS, [640, 480]).unwrap();
    let points = [[2.0, 1.0, 20.0], [1.0, 0.5, 10.0], [1.0, 0.5, 10.0]].map(|it| it.map(T::of));
    let (mut depths, mut indices) = (vec![T::of(7.0); 640 * 480], vec![7; 640 * 480]);
    camera
        .depth_image()
        .backend(backend)
        .apply_with_indices(&points[..], &mut depths, &mut indices)
        .unwrap();
    assert_eq!((depths.remove(265 * 640 + 370), indices.remove(265 * 640 + 370)), (T::of(10.0), 1));
    assert!(
        depths.iter().all(|&it| it.into().is_nan())
            && indices.iter().all(|&it| it == DepthImage::NO_POINT)
    );

    let mut pixels = [[370.0, 265.0, 10.0].map(T::of); 40];
    camera.unproject_pixels().backend(backend).apply_in_place(&mut pixels[..]);
    assert_near(pixels[20], [1.0, 0.5, 10.0], 1e-5);
}

#[test]
fn the_known_answers_hold() {
    for backend in backends() {
        known_answers::<f32>(backend);
        known_answers::<f64>(backend);
    }
}

/// The bounds are those of the manual. The standard library's arctangent is off by up to an `f64`'s last bit itself.
fn angles_are_accurate<T: Sample>() {
    let (points, unit) = (ordinary::<T, 3>(20_000), unit_roundoff::<T>());
    let fisheye = centred(1.0, [0.0; 2], [9, 9])
        .with_fisheye(&[])
        .unwrap()
        .with_depth(DepthKind::Distance)
        .unwrap();
    let [by_fisheye, by_panorama] = [fisheye, whole_sphere([4096, 2048])]
        .map(|it| reference::<_, T, T, 3, 3>(it.project(), &points));
    for ((point, fisheye), panorama) in points.iter().zip(by_fisheye).zip(by_panorama) {
        let [x, y, z]: [f64; 3] = point.map(Into::into);
        let angle = x.hypot(y).atan2(z);
        assert_near(
            [fisheye[0], fisheye[1]],
            [x, y].map(|it| angle * it / x.hypot(y)),
            12.0 * unit * angle,
        );
        let expected = [
            (x.atan2(z) / TAU + 0.5) * 4096.0 - 0.5,
            (y.atan2(x.hypot(z)) / PI + 0.5) * 2048.0 - 0.5,
        ];
        assert_near([panorama[0], panorama[1]], expected, 4.0 * unit * 4096.0);
    }
}

#[test]
fn our_arctangent_agrees_with_the_standard_one() {
    angles_are_accurate::<f32>();
    angles_are_accurate::<f64>();
}

fn equal_to_the_reference<T: Sample>() {
    let cases = [cases(FIRST, Place::Last), cases(Place::Last, FIRST)].concat();
    for camera in staged_cameras([64, 48]).into_iter().chain([posed_camera([64, 48], &[])]) {
        for len in [0, 1, 15, 16, 17, 47, 1030].into_iter().skip(if is_emulated() { 5 } else { 0 })
        {
            check(camera.project(), &hostile::<T, 3>(len), &cases);
            check(camera.unproject_pixels(), &hostile::<T, 3>(len), &cases);
        }
    }
}

#[test]
fn every_back_end_and_layout_gives_the_bits_of_the_reference() {
    equal_to_the_reference::<f32>();
    equal_to_the_reference::<f64>();
}

#[test]
fn a_pixel_goes_back_to_its_point() {
    for camera in every_camera([640, 480]) {
        let (points, mut pixels, mut indices) =
            (ordinary::<f64, 3>(3000), [[0.0; 3]; 3000], [0; 3000]);
        let count = camera.visible().apply(&points[..], &mut pixels, &mut indices).unwrap();
        assert!(count > 100, "{count}");
        camera.unproject_pixels().apply_in_place(&mut pixels[..count]);
        for (found, &index) in pixels[..count].iter().zip(&indices) {
            assert_near(*found, points[index as usize], 1e-9);
        }
    }
}

/// `visible` and the depth image, by their definitions from what the scalar reference projects.
fn follow_from_project<T: Sample>(camera: &Camera, points: &[[T; 3]], threads: Threads) {
    let (all, [width, height]) =
        (reference::<_, T, T, 3, 3>(camera.project(), points), camera.size());
    let (mut seen, mut depths, mut owners) =
        (Vec::new(), vec![NAN; width * height], vec![u32::MAX; width * height]);
    for (index, pixel) in (0..).zip(&all) {
        let [u, v, depth]: [f64; 3] = pixel.map(Into::into);
        if (-0.5..width as f64 - 0.5).contains(&u) && (-0.5..height as f64 - 0.5).contains(&v) {
            let nearest = |it: f64| (it.floor() + f64::from(it - it.floor() >= 0.5)) as usize;
            let place = nearest(v) * width + nearest(u);
            if depths[place].is_nan() || depth < depths[place] {
                (depths[place], owners[place]) = (depth, index);
            }
            seen.push(index);
        }
    }
    let kept = Vec::from_iter(seen.iter().map(|&index| all[index as usize]));
    let is_expected =
        |image: &[T]| image.iter().map(|&it| bits(it)).eq(depths.iter().map(|&it| bits(it)));
    for backend in backends() {
        let (mut pixels, mut indices) = (points.to_vec(), vec![0; points.len()]);
        let count = camera
            .visible()
            .backend(backend)
            .threads(threads)
            .apply(points, &mut pixels, &mut indices)
            .unwrap();
        assert_eq!(indices[..count], seen);
        assert_same_bits(&pixels[..count], &kept, backend);

        let batch = camera.depth_image().backend(backend).threads(threads);
        let (mut image, mut indices) =
            (vec![T::default(); width * height], vec![0; width * height]);
        batch.apply_with_indices(points, &mut image, &mut indices).unwrap();
        assert!(
            is_expected(&image) && indices == owners,
            "{backend}, {} points, {camera:?}",
            points.len()
        );
        image.fill(T::default());
        let encoded = Stored::new(VertexFormat::Float64, 3, points.len(), [0, 0]).holding(points).0;
        batch.apply(encoded.source(), &mut image).unwrap();
        assert!(is_expected(&image), "{backend}");
    }
}

#[test]
fn visible_and_depth_images_follow_from_project() {
    for camera in every_camera([12, 9]) {
        for len in [0, 3, 13, 61, 1024, 2100] {
            follow_from_project(&camera, &hostile::<f32, 3>(len), Threads::Single);
            follow_from_project(&camera, &hostile::<f64, 3>(len), Threads::Single);
        }
    }
}

/// These points come in runs, land on the edges and the corners of pixels and just beside them, and repeat their depths.
#[test]
fn a_point_on_the_edge_of_a_pixel_lands_on_the_later_one() {
    let camera = centred(1.0, [0.0; 2], [5, 3]);
    let edges = (-20..30).flat_map(|step| {
        let edge = step as f32 / 2.0;
        [edge.next_down(), edge, edge.next_up()]
    });
    let grid = edges.clone().flat_map(|u| edges.clone().map(move |v| [[u, v, 1.0], [u, v, -1.0]]));
    let [ahead, behind] = [0, 1].map(|side| Vec::from_iter(grid.clone().map(|pair| pair[side])));
    follow_from_project(&camera, &[behind, ahead].concat(), Threads::Single);
}

#[test]
#[cfg(not(target_family = "wasm"))]
fn threads_change_no_pixel() {
    let points = hostile::<f32, 3>(50_000).repeat(if is_emulated() { 1 } else { 12 });
    for camera in [posed_camera([30, 20], &[]), whole_sphere([30, 20])] {
        follow_from_project(&camera, &points, Threads::Scoped(3.try_into().unwrap()));
    }
}

#[test]
fn a_camera_that_cannot_be_is_refused() {
    let (plain, panorama) = (centred(1.0, [0.0; 2], [4, 4]), whole_sphere([4, 4]));
    for (outcome, words) in [
        (plain.with_fisheye(&[0.1; 5]), "four coefficients"),
        (plain.with_fisheye(&[NAN; 4]), "NaN"),
        (plain.with_distortion(&[2.0; 14]), "right angle"),
        (plain.resized([0, 4]), "width and height"),
        (panorama.with_fisheye(&[]), "panorama"),
        (panorama.with_depth(DepthKind::Z), "the distance"),
        (Camera::panorama([4, 4], [-90.0, 90.0].map(Angle::radians)), "-90° to 90°"),
        (Camera::panorama([4, 4], [NAN, 9.0].map(Angle::degrees)), "lowest"),
    ] {
        let message = outcome.unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
    let (mut depths, points) = ([7.0_f32; 16], [[0.0, 0.0, 1.0]]);
    assert!(
        plain.depth_image().apply_with_indices(&points[..], &mut depths, &mut [0; 15]).is_err()
    );
    assert!(plain.depth_image().apply(&points[..], &mut depths[1..]).is_err());
    assert_eq!(depths, [7.0; 16]);
}
