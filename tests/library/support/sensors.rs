//! Trajectories and cameras to test with. None is made with a sine, so all have the same bits everywhere.

use affinery::{Angle, Camera, DepthKind, Trajectory, Transform};
use bytemuck::{Pod, cast_slice_mut};

use super::Sample;
use super::buffer::Fenced;

pub const INTRINSICS: [[f64; 3]; 3] = [[500.0, 0.0, 320.0], [0.0, 500.0, 240.0], [0.0, 0.0, 1.0]];
pub const RATIONAL: [f64; 8] = [-0.28, 0.07, 0.002, -0.001, 0.01, 0.05, -0.02, 0.004];
pub const TILTED: [f64; 14] = [
    -0.28, 0.07, 0.002, -0.001, 0.01, 0.05, -0.02, 0.004, 0.004, -0.001, -0.003, 0.0005, 0.03,
    -0.05,
];
pub const FISHEYE: [f64; 4] = [0.0034824, 0.00071503, -0.0020532, 0.00020294];

pub fn pose() -> Transform {
    Transform::from_rotation_translation([0.1, -0.2, 0.3, 0.9], [0.5, -1.5, 2.0]).unwrap()
}

/// From time 0 to 1. The turn from one pose to the next grows from almost nothing to over a radian.
pub fn winding_path(segments: usize) -> Trajectory {
    let times = Vec::from_iter((0..=segments).map(|step| step as f64 / segments as f64));
    let mut latest = pose();
    let poses = times.iter().map(|&time| {
        let quaternion = [0.3 * time * time, -0.1 * time, 0.6 * time * time * time, 1.0];
        latest = Transform::from_rotation_translation(quaternion, [0.2, time, 0.0])
            .unwrap()
            .then(latest);
        latest
    });
    Trajectory::new(&times, &Vec::from_iter(poses)).unwrap()
}

/// A skewed camera at [`pose`], with about the field of view of [`INTRINSICS`] at any size.
pub fn posed_camera([width, height]: [usize; 2], distortion: &[f64]) -> Camera {
    let (w, h) = (width as f64, height as f64);
    let matrix = [[0.8 * w, 0.001 * w, 0.51 * w], [0.0, 1.1 * h, 0.48 * h], [0.0, 0.0, 1.0]];
    let camera = Camera::new(matrix, [width, height]).and_then(|it| it.with_distortion(distortion));
    camera.and_then(|it| it.with_world_to_camera(pose())).unwrap()
}

/// One of each kind that projects on tiles: a tilted sensor, a fisheye, both again with the distance as their depth, a plain
/// pinhole with that too, and a panorama.
pub fn staged_cameras(size: [usize; 2]) -> [Camera; 6] {
    let (tilted, plain) = (posed_camera(size, &TILTED), posed_camera(size, &[]));
    let fisheye = plain.with_fisheye(&FISHEYE).unwrap();
    let [a, b, c] =
        [&tilted, &fisheye, &plain].map(|it| it.with_depth(DepthKind::Distance).unwrap());
    let panorama = Camera::panorama(size, [-60.0, 75.0].map(Angle::degrees)).unwrap();
    [tilted, fisheye, a, b, c, panorama.with_world_to_camera(pose()).unwrap()]
}

/// A copy of `items` that ends at an inaccessible page, or begins at one.
pub fn guarded<'a, E: Pod>(memory: &'a mut Fenced, items: &[E], at_end: bool) -> &'a mut [E] {
    let (bytes, len) = (memory.bytes(), size_of_val(items));
    let start = if at_end { bytes.len() - len } else { 0 };
    let copy = cast_slice_mut(&mut bytes[start..][..len]);
    copy.copy_from_slice(items);
    copy
}

pub fn unit_roundoff<T: Sample>() -> f64 {
    0.5_f64.powi(T::BITS as i32)
}

/// A NaN matches only a NaN.
#[track_caller]
pub fn assert_near<T: Sample, const N: usize>(found: [T; N], expected: [f64; N], tolerance: f64) {
    let fits = |(found, expected): (T, f64)| {
        let found: f64 = found.into();
        (found - expected).abs() <= tolerance || found.is_nan() && expected.is_nan()
    };
    assert!(
        found.into_iter().zip(expected).all(fits),
        "{found:?} is not {expected:?} ± {tolerance:e}"
    );
}
