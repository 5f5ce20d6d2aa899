//! Numbers that cannot be meant get a finding, and good data of each kind gets none.

use affinery::FindingKind::{
    self, CoarseResults, CoarseTimes, DepthScale, Distortion, Intrinsics, ProjectionAsPose,
    StampOrigin, StampUnit, WeightSum,
};
use affinery::sensor::Stamp;
use affinery::{Camera, Finding, Palette, Stamps, Trajectory, Transform};

use crate::support::sensors::{INTRINSICS, RATIONAL, pose};

#[track_caller]
fn assert_found(findings: Vec<Finding>, expected: Option<(FindingKind, &str)>) {
    let is_expected = match (&findings[..], expected) {
        ([found], Some((kind, words))) => found.kind == kind && found.message.contains(words),
        (found, expected) => found.is_empty() && expected.is_none(),
    };
    assert!(is_expected, "{findings:?} is not {expected:?}");
}

fn shift(x: f64) -> Transform {
    Transform::translation([x, 0.0, 0.0])
}

/// At 20 m/s, with so many steps of so many seconds.
fn drive(start: f64, steps: u32, step: f64) -> Trajectory {
    let elapsed = Vec::from_iter((0..=steps).map(|at| f64::from(at) * step));
    let poses = Vec::from_iter(elapsed.iter().map(|time| shift(20.0 * time)));
    Trajectory::new(&Vec::from_iter(elapsed.iter().map(|time| start + time)), &poses).unwrap()
}

fn of_stamps<S: Stamp>(path: &Trajectory, stamps: &[S], unit: f64, origin: f64) -> Vec<Finding> {
    let stamps = Stamps::new(stamps).unit(unit).origin(origin).extrapolate(true);
    path.sample::<f32, S>(stamps).unwrap().findings()
}

#[test]
fn a_constant_velocity_that_lasts_too_long_lacks_a_unit_or_an_origin() {
    let screw = |speed, turning| Trajectory::from_velocity([speed, 0.0, 0.0], [0.0, 0.0, turning]);
    let [car, straight, table] =
        [screw(20.0, 0.5), screw(20.0, 0.0), screw(0.0, 63.0)].map(Result::unwrap);
    for (path, last) in [(&car, 50_000_000_u32), (&car, 50_000), (&car, 50), (&straight, 100)] {
        assert_found(of_stamps(path, &[0, last], 1.0, 0.0), Some((StampUnit, "`unit`")));
        assert_found(of_stamps(path, &[0, last], 0.05 / f64::from(last), 0.0), None);
    }
    for start in [43_200.0, 3.2e8, 1.7e9] {
        let stamps = [start, start + 0.1];
        assert_found(of_stamps(&car, &stamps, 1.0, 0.0), Some((StampOrigin, "minus the start")));
        assert_found(of_stamps(&car, &stamps, 1.0, -start), None);
    }
    assert_found(of_stamps(&car, &[-10.0, f64::NAN, 30.0], 1.0, 0.0), None);
    assert_found(of_stamps(&table, &[0.0, 5.0], 1.0, 0.0), None);
    assert_found(of_stamps(&screw(2e-8, 5e-10).unwrap(), &[0, 50_000_000], 1.0, 0.0), None);
}

#[test]
fn an_extrapolation_far_beyond_the_poses_lacks_an_origin_or_a_unit() {
    let (sweep, hour) = (drive(1.7e9, 1, 0.125), drive(345_600.0, 3600, 1.0));
    for path in [&sweep, &hour] {
        assert_found(of_stamps(path, &[0.0, 0.1], 1.0, 0.0), Some((StampOrigin, "`origin`")));
    }
    assert_found(of_stamps(&sweep, &[0_u16, 100], 1.0, 1.7e9), Some((StampUnit, "`unit`")));
    assert_found(of_stamps(&sweep, &[-0.2, 0.5], 1.0, 1.7e9), None);
    assert_found(of_stamps(&drive(0.0, 1, 0.001), &[0.0, 0.1], 1.0, 0.0), None);

    let advice = |stamp: f64| sweep.sample::<f32, _>(&[stamp]).unwrap_err().to_string();
    assert!(advice(1.7e9 + 0.2).contains("`extrapolate`") && !advice(0.0).contains("extrapolate"));
}

#[test]
fn a_sweep_that_takes_no_time_has_the_wrong_unit() {
    let seconds: [f32; 100] = std::array::from_fn(|at| at as f32 / 1000.0);
    assert_found(of_stamps(&drive(0.0, 1, 1e8), &seconds, 1.0, 0.0), Some((StampUnit, "1e9")));
    assert_found(of_stamps(&drive(0.0, 1, 1e8), &seconds, 1e9, 0.0), None);
    assert_found(of_stamps(&drive(0.0, 1, 3600.0), &seconds, 1.0, 0.0), None);
    assert_found(of_stamps(&drive(0.0, 1, 0.1), &[0.0_f32; 100], 1.0, 0.0), None);
}

#[test]
fn f32_times_are_judged_by_the_steps_of_the_trajectory() {
    for (start, steps, step, words) in [
        (3.2e8, 1, 3600.0, "steps of 32 "),
        (1.7e9, 1, 3600.0, "steps of 128 "),
        (1.7e9, 3600, 1.0, "steps of 128 "),
        (345_600.0, 100, 0.125, "steps of 0.0312 "),
    ] {
        let (path, times) = (drive(start, steps, step), [start, start + f64::from(steps) * step]);
        let narrowed = times.map(|time| time as f32);
        assert_found(of_stamps(&path, &narrowed, 1.0, 0.0), Some((CoarseTimes, words)));
        assert_found(of_stamps(&path, &times, 1.0, 0.0), None);
    }
    assert_found(of_stamps(&drive(3599.0, 100, 0.01), &[3599.5_f32, 3599.6], 1.0, 0.0), None);

    // Nanoseconds since the start of a sweep are no epoch times, in either unit of the trajectory.
    assert_found(of_stamps(&drive(0.0, 20, 0.1), &[1.2e9_f32; 3], 1e-9, 0.0), None);
    let in_nanoseconds = Trajectory::new(&[0.0, 2e9], &[shift(0.0), shift(40.0)]).unwrap();
    assert_found(of_stamps(&in_nanoseconds, &[1.2e9_f32; 3], 1.0, 0.0), None);

    let of_poses = |times: [f32; 2]| Trajectory::from_times(&times, &[shift(0.0), shift(40.0)]);
    assert_found(of_poses([3.2e8, 3.2e8 + 64.0]).unwrap().findings(), Some((CoarseTimes, " 32 ")));
    assert_found(of_poses([0.0, 2e9]).unwrap().findings(), None);
    assert!(of_poses([3.2e8, 3.2e8 + 0.1]).unwrap_err().to_string().contains("float32"));
}

#[test]
fn f32_points_on_a_map_are_too_coarse() {
    let (scan, in_millimetres) = ([[30.0_f32, 5.0, 1.0]; 3], [[30_000.0_f32, 5000.0, 1000.0]; 3]);
    let (far, expected) = (shift(5_400_000.0), Some((CoarseResults, "numbers are 0.5,")));
    assert_found(far.findings_for_f32(&scan), expected);
    assert_found(far.findings_for_f32(&[[30.0_f64, 5.0, 1.0]]), expected);
    assert_found(far.findings_for_f32(&[[-5_400_030.0_f64, 5.0, 1.0]]), None);
    assert_found(shift(5000.0).findings_for_f32(&scan), None);
    assert_found(shift(100_000.0).findings_for_f32(&in_millimetres), None);

    let palette = Palette::<f32>::new(&[Transform::IDENTITY, far]).unwrap();
    assert_found(palette.instances().findings_for_f32(&scan), expected);
    let path = Trajectory::new(&[0.0, 1.0], &[far; 2]).unwrap();
    let of = |path: Trajectory| path.sample::<f32, _>(&[0.5; 3]).unwrap().findings_for_f32(&scan);
    assert_found(of(path.then(far.inverse().unwrap()).unwrap()), None);
    assert_found(of(path), expected);
}

#[test]
fn weights_must_add_up_to_one_as_far_as_it_matters() {
    let [near, far] = [1.0, 3000.0].map(|x| Palette::<f32>::new(&[shift(x); 3]).unwrap());
    let floats = |palette: &Palette, weights: [f32; 3]| {
        let sparse = palette.skin(&[[0_u8, 1, 2]], &[weights]).unwrap().findings();
        assert_eq!(palette.skin_dense(&weights).unwrap().findings(), sparse);
        sparse
    };
    assert_found(floats(&near, [0.5, 0.48, 0.0]), Some((WeightSum, "but to 0.98,")));
    assert_found(floats(&near, [128.0, 127.0, 0.0]), Some((WeightSum, "uint8")));
    assert_found(floats(&near, [0.0; 3]), Some((WeightSum, "no joint")));
    assert_found(floats(&near, [0.33; 3]), None);
    assert_found(floats(&far, [0.333; 3]), Some((WeightSum, "but to 0.999,")));
    assert_found(floats(&far, [1.0 / 3.0; 3]), None);
    assert_found(floats(&far, [1.5, -0.5, 0.0]), None);

    let joints = [[0_u8; 4]];
    assert_found(near.skin(&joints, &[[63_u8; 4]]).unwrap().findings(), None);
    assert_found(
        near.skin(&joints, &[[1_u8, 0, 0, 0]]).unwrap().findings(),
        Some((WeightSum, "255")),
    );
    let half = near.skin(&joints, &[[0.125_f32; 4]]).unwrap();
    assert_found(half.findings(), Some((WeightSum, "WEIGHTS_1")));
    assert_found(half.with_second_set(&joints, &[[8192_u16; 4]]).unwrap().findings(), None);
}

#[test]
fn intrinsics_must_suit_their_image() {
    let of = |focal: f64, [cx, cy]: [f64; 2], size| {
        Camera::new([[focal, 0.0, cx], [0.0, focal, cy], [0.0, 0.0, 1.0]], size).unwrap().findings()
    };
    for (focal, centre, size, words) in [
        (1500.0, [960.0, 720.0], [256, 192], "another resolution"),
        (500.0, [319.5, 239.5], [320, 240], "another resolution"),
        (500.0, [319.5, 239.5], [1920, 1080], "another resolution"),
        (500.0, [319.5, 239.5], [480, 640], "swapped"),
        (0.8, [0.5, 0.5], [640, 480], "normalised"),
        (500.0, [0.5, 0.5], [640, 480], "principal point looks normalised"),
        (4.2, [319.5, 239.5], [640, 480], "millimetres"),
    ] {
        assert_found(of(focal, centre, size), Some((Intrinsics, words)));
    }
    // KITTI; a side camera of Waymo; two crops; a wide lens; a long one; and normalised coordinates.
    for (focal, centre, size) in [
        (721.5, [609.6, 172.9], [1242, 375]),
        (2070.0, [960.0, 240.0], [1920, 886]),
        (500.0, [100.0, 80.0], [640, 480]),
        (500.0, [-60.0, 300.0], [224, 224]),
        (120.0, [319.5, 239.5], [640, 480]),
        (90_000.0, [319.5, 239.5], [640, 480]),
        (1.0, [0.0, 0.0], [640, 480]),
    ] {
        assert_found(of(focal, centre, size), None);
    }
}

#[test]
fn a_projection_is_no_pose_and_a_rectified_one_has_no_distortion() {
    let rows = [[500.0, 0.0, 320.0, 45.0], [0.0, 500.0, 240.0, 0.0], [0.0, 0.0, 1.0, 0.0]];
    let turned = pose().then(Transform::from_rows_3x4(rows));
    assert_found(turned.findings(), Some((ProjectionAsPose, "(320, 240)")));
    assert_found(pose().then(Transform::scale([500.0, 500.0, 1.0])).findings(), None);

    let distorted = |rows| Camera::from_projection(rows, [640, 480])?.with_distortion(&RATIONAL);
    assert_found(distorted(rows).unwrap().findings(), Some((Distortion, "rectified")));
    let [a, b, c, _] = turned.to_rows(affinery::Convention::ColumnVector);
    assert_found(distorted([a, b, c]).unwrap().findings(), None);
    assert_found(Camera::from_projection(rows, [640, 480]).unwrap().findings(), None);
}

#[test]
fn a_list_of_intrinsics_and_distortion_is_no_matrix() {
    let waymo = [[2000.0, 2000.0, 960.0], [640.0, 0.04, -0.3], [0.001, 0.0, 0.0]];
    let colmap = [[2000.0, 2000.0, 960.0, 640.0], [0.04, -0.3, 1e-3, 1e-3], [0.2, 0.1, 0.3, -0.2]];
    for outcome in [Camera::new(waymo, [1920, 1280]), Camera::from_projection(colmap, [1920, 1280])]
    {
        assert!(outcome.unwrap_err().to_string().contains("four intrinsics"));
    }
}

#[test]
fn the_scale_of_a_depth_image_multiplies() {
    let camera = Camera::new(INTRINSICS, [640, 480]).unwrap();
    let mut sparse = vec![0_u16; 640 * 480];
    sparse.iter_mut().step_by(19).for_each(|depth| *depth = 2000);
    for (scale, words) in [(1000.0, "give 0.001 "), (5000.0, "give 0.0002 "), (256.0, "Open3D")] {
        assert_found(camera.findings_for::<f32, _>(&sparse, scale), Some((DepthScale, words)));
    }
    assert_found(camera.findings_for::<f32, _>(&[300_u16], 256.0), Some((DepthScale, "Open3D")));
    assert_found(camera.findings_for::<f32, _>(&sparse, 1.0), None);
    assert_found(camera.findings_for::<f32, _>(&[2.0_f32; 9], 1000.0), None);

    let on_map = camera.with_world_to_camera(shift(5_400_000.0)).unwrap();
    assert_found(
        on_map.findings_for::<f32, _>(&[2.0_f32; 9], 1.0),
        Some((CoarseResults, "float64")),
    );
    assert_found(on_map.findings_for::<f64, _>(&sparse, 0.001), None);
}
