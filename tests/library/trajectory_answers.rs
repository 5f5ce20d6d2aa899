//! Trajectories against known answers and nalgebra, and what they refuse.

use std::array::from_fn;
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_2_PI, FRAC_PI_2};

use affinery::sensor::Stamp;
use affinery::{Angle, Convention, Error, Stamps, Trajectory, Transform, VertexLayout};
use fastrand::Rng;
use nalgebra::{Isometry3, Matrix4, Point3, Vector3};

use crate::support::Sample;
use crate::support::compare::backends;
use crate::support::samples::{affine, projective};
use crate::support::sensors::{assert_near, pose, unit_roundoff};

const X: [f32; 3] = [1.0, 0.0, 0.0];
const EPOCH: f64 = 1.7e9;

fn turn(degrees: f64) -> Transform {
    Transform::rotation_z(Angle::degrees(degrees))
}

fn shift(x: f64) -> Transform {
    Transform::translation([x, 0.0, 0.0])
}

fn quarter_turn() -> Trajectory {
    Trajectory::new(&[0.0, 1.0], &[Transform::IDENTITY, turn(90.0).then(shift(2.0))]).unwrap()
}

/// On every back end, in a batch that fills its vectors.
#[track_caller]
fn check<S: Stamp>(
    path: &Trajectory,
    stamp: S,
    clock: fn(Stamps<S>) -> Stamps<S>,
    point: [f32; 3],
    expected: [f64; 3],
) {
    for backend in backends() {
        let (stamps, mut points) = ([stamp; 37], [point; 37]);
        let batch = path.sample(clock(Stamps::new(&stamps))).unwrap().points();
        batch.backend(backend).apply_in_place(&mut points).unwrap();
        points.into_iter().for_each(|found| assert_near(found, expected, 1e-6));
    }
}

#[test]
fn the_rotation_takes_the_shorter_arc_and_the_origin_a_straight_line() {
    let halfway = [1.0 + FRAC_1_SQRT_2, FRAC_1_SQRT_2, 0.0];
    check(&quarter_turn(), 0.5, |it| it, X, halfway);
    assert_near(quarter_turn().at(0.5).unwrap().points().apply_one(X), halfway, 1e-6);
    let over_the_back = Trajectory::new(&[0.0, 1.0], &[turn(170.0), turn(-170.0)]).unwrap();
    check(&over_the_back, 0.5, |it| it, X, [-1.0, 0.0, 0.0]);
}

#[test]
fn a_pose_at_its_own_time_is_exact() {
    let poses = [Transform::IDENTITY, turn(90.0).then(shift(2.0)), turn(-90.0).then(shift(0.3))];
    let path = Trajectory::new(&[0.1, 0.7, 0.9], &poses).unwrap();
    assert_eq!([0.1, 0.7, 0.9].map(|time| path.at(time).unwrap()), poses);
}

#[test]
fn a_mount_swings_and_is_not_interpolated() {
    let path = quarter_turn().mounted(shift(1.0)).unwrap();
    check(&path, 0.5, |it| it, [0.0; 3], [1.0 + FRAC_1_SQRT_2, FRAC_1_SQRT_2, 0.0]);
    // A second mount comes before the first, and a second `then` after the first.
    let chain = path.mounted(turn(90.0)).and_then(|it| it.then(shift(5.0))?.then(turn(180.0)));
    check(&chain.unwrap(), 0.0, |it| it, X, [-6.0, -1.0, 0.0]);
}

#[test]
fn normals_and_tangents_are_right_under_a_mirror_and_an_uneven_scale() {
    let layout =
        VertexLayout::<f32>::new(40, 0).and_then(|it| it.with_normal(12)?.with_tangent(24));
    let (layout, record) =
        (layout.unwrap(), [1.0_f32, 2.0, 3.0, 1.0, 0.0, 0.0, 0.0, 0.6, 0.8, 1.0]);
    let moved = |path: Trajectory| {
        let mut records = [record; 20];
        path.sample(&[0.5; 20]).unwrap().vertices(layout).apply_in_place(&mut records).unwrap();
        records[19]
    };
    let normal = from_fn(|axis| moved(quarter_turn())[3 + axis]);
    assert_near(normal, [FRAC_1_SQRT_2, FRAC_1_SQRT_2, 0.0], 1e-6);

    let (mount, mut expected) = (Transform::scale([2.0, 1.0, 0.5]), record);
    let whole = mount.then(turn(45.0)).then(shift(1.0)).then(affine());
    whole.vertices(layout).unwrap().apply_in_place(&mut expected).unwrap();
    let path = quarter_turn().mounted(mount).and_then(|it| it.then(affine())).unwrap();
    assert_near(moved(path), expected.map(f64::from), 1e-5);
    assert_eq!(expected[9], -1.0);
}

#[test]
fn a_time_out_of_range_is_an_error_unless_it_is_extrapolated() {
    let error = quarter_turn().sample::<f32, _>(&[0.5, f64::NAN, 1.5, -1.0]).unwrap_err();
    assert_eq!(error, Error::TimeOutOfRange { vertex: Some(2), time: 1.5, range: [0.0, 1.0] });
    assert!(error.to_string().starts_with(
        "vertex 2 has the time 1.5, which is outside the trajectory, from 0.0 to 1.0"
    ));
    assert!(matches!(quarter_turn().at(-0.1), Err(Error::TimeOutOfRange { vertex: None, .. })));
    assert!(matches!(quarter_turn().at(f64::NAN), Err(Error::NotFinite { .. })));

    let half = FRAC_1_SQRT_2;
    check(&quarter_turn(), 1.5, |it| it.extrapolate(true), X, [3.0 - half, half, 0.0]);
    check(&quarter_turn(), -0.5, |it| it.extrapolate(true), X, [half - 1.0, -half, 0.0]);
}

fn finds_a_stamp_out_of_range_anywhere<S: Stamp>(within: S, beyond: S) {
    let path = Trajectory::new(&[2.0, 9.0], &[Transform::IDENTITY; 2]).unwrap();
    for vertex in 0..70 {
        let mut stamps = [within; 70];
        assert!(path.sample::<f32, S>(&stamps).is_ok());
        stamps[vertex] = beyond;
        let error = path.sample::<f32, S>(&stamps).unwrap_err();
        assert!(matches!(error, Error::TimeOutOfRange { vertex: Some(at), .. } if at == vertex));
    }
}

#[test]
fn every_type_of_stamp_is_checked_at_every_place() {
    finds_a_stamp_out_of_range_anywhere(f32::NAN, 9.001);
    finds_a_stamp_out_of_range_anywhere(9.0_f64, f64::NEG_INFINITY);
    finds_a_stamp_out_of_range_anywhere(2_u16, 1);
    finds_a_stamp_out_of_range_anywhere(9_u32, u32::MAX);
    finds_a_stamp_out_of_range_anywhere(2_i32, -3);
    finds_a_stamp_out_of_range_anywhere(9_u64, u64::MAX);
    finds_a_stamp_out_of_range_anywhere(2_i64, i64::MIN);
}

#[test]
fn a_stamp_that_misses_the_end_only_by_rounding_is_within() {
    let path = |first: f64| Trajectory::new(&[first, first + 0.1], &[shift(0.0); 2]).unwrap();
    check(&path(0.0), 0.1_f32, |it| it, X, [1.0, 0.0, 0.0]);
    check(&path(EPOCH), 100_000_000_u32, |it| it.unit(1e-9).origin(EPOCH), X, [1.0, 0.0, 0.0]);
    // Here `f32` is off by over a hundredth of the trajectory, which is more than may be forgiven.
    assert!(path(300_000.0).sample::<f32, _>(&[300_000.0_f32 + 0.125]).is_err());
}

#[test]
fn epoch_times_are_refused_where_they_can_only_be_a_mistake() {
    let drive = Trajectory::new(&[EPOCH - 900.0, EPOCH + 900.0], &[shift(0.0); 2]).unwrap();
    let narrowed = [EPOCH + 63.95, EPOCH + 64.05].map(|time| time as f32);
    let error = drive.sample::<f32, _>(Stamps::new(&narrowed).extrapolate(true)).unwrap_err();
    assert!(error.to_string().contains("32-bit floats"), "{error}");
    assert!(
        drive.sample::<f32, _>(Stamps::new(&[2e9_f32, 2.1e9]).unit(1e-9).origin(EPOCH)).is_ok()
    );

    let screw = Trajectory::from_velocity([20.0, 0.0, 0.0], [0.0, 0.0, 0.1]).unwrap();
    let outcome = screw.sample::<f32, _>(Stamps::new(&[0.1]).origin(EPOCH));
    assert!(matches!(outcome, Err(Error::TimeOutOfRange { vertex: Some(0), .. })));
}

#[test]
fn a_constant_velocity_follows_its_screw() {
    let path = |angular| Trajectory::from_velocity([1.0, 0.0, 0.0], [0.0, 0.0, angular]).unwrap();
    check(&path(FRAC_PI_2), 1.0, |it| it, [0.0; 3], [FRAC_2_PI, FRAC_2_PI, 0.0]);
    // A thousand turns later it is in the same place.
    check(&path(FRAC_PI_2), 4001.0, |it| it, [0.0; 3], [FRAC_2_PI, FRAC_2_PI, 0.0]);
    for angular in [0.0, 1e-300, 1e-30, 1e-9] {
        check(&path(angular), 1.0, |it| it, [0.0; 3], [1.0, 0.0, 0.0]);
    }
}

#[test]
fn epoch_times_keep_their_digits() {
    // The span is a power of two, so that both times are exact.
    let path = Trajectory::new(&[EPOCH, EPOCH + 0.125], &[shift(0.0), shift(3.0)]).unwrap();
    check(&path, EPOCH + 0.0625, |it| it, [0.0; 3], [1.5, 0.0, 0.0]);
    check(&path, 0.05_f32, |it| it.origin(EPOCH), [0.0; 3], [1.2, 0.0, 0.0]);
    check(&path, 50_000_000_u32, |it| it.unit(1e-9).origin(EPOCH), [0.0; 3], [1.2, 0.0, 0.0]);
    check(&path, -75_i32, |it| it.unit(1e-3).origin(EPOCH + 0.125), [0.0; 3], [1.2, 0.0, 0.0]);
    check(&path, 5_u16, |it| it.unit(0.01).origin(EPOCH), [0.0; 3], [1.2, 0.0, 0.0]);

    // A metre for each nanosecond shows every digit of 64 bits.
    let light = Trajectory::new(&[EPOCH, EPOCH + 1.0], &[shift(0.0), shift(1e9)]).unwrap();
    check(&light, 1_700_000_000_000_000_007_u64, |it| it.unit(1e-9), [0.0; 3], [7.0, 0.0, 0.0]);
    let light = Trajectory::from_velocity([1e9, 0.0, 0.0], [0.0; 3]).unwrap();
    let since_epoch: fn(Stamps<i64>) -> Stamps<i64> = |it| it.unit(1e-9).origin(-EPOCH);
    check(&light, 1_699_999_999_999_999_997, since_epoch, [0.0; 3], [-3.0, 0.0, 0.0]);
}

#[test]
fn map_coordinates_keep_their_digits() {
    let on_map = |x: f64| Transform::translation([500_000.0 + x, 5_400_000.2, 0.0]);
    let path = Trajectory::new(&[0.0, 1.0], &[on_map(0.0), turn(90.0).then(on_map(2.0))]).unwrap();
    let expected = [500_001.0 + FRAC_1_SQRT_2, 5_400_000.2 + FRAC_1_SQRT_2, 0.0];
    for backend in backends() {
        let mut moved = [[0.0_f64; 3]; 19];
        let batch = path.sample(&[0.5; 19]).unwrap().points().backend(backend);
        batch.apply_mixed(&[X; 19], &mut moved).unwrap();
        assert_near(moved[18], expected, 1e-8);
    }
    let local = path.then(on_map(0.0).inverse().unwrap()).unwrap();
    check(&local, 0.5, |it| it, X, [1.0 + FRAC_1_SQRT_2, FRAC_1_SQRT_2, 0.0]);
}

#[test]
fn a_nan_stamp_or_point_spoils_only_its_own_vertex() {
    for backend in backends() {
        let (mut stamps, mut points) = ([1.0_f32; 40], [X; 40]);
        (stamps[0], stamps[21], points[7][1]) = (f32::NAN, f32::NAN, f32::NAN);
        let path = quarter_turn();
        path.sample(&stamps)
            .unwrap()
            .points()
            .backend(backend)
            .apply_in_place(&mut points)
            .unwrap();
        for (vertex, point) in points.into_iter().enumerate() {
            let is_spoilt = [0, 7, 21].contains(&vertex);
            assert_near(point, if is_spoilt { [f64::NAN; 3] } else { [2.0, 1.0, 0.0] }, 0.0);
        }
    }
}

fn of_nalgebra(pose: Isometry3<f64>) -> Transform {
    Transform::from_cols_array::<f64>(pose.to_matrix().as_slice().try_into().unwrap())
}

fn random_vector(rng: &mut Rng, size: f64) -> Vector3<f64> {
    Vector3::from_fn(|_, _| size * (2.0 * rng.f64() - 1.0))
}

/// The bound of the manual, for angles from 1e-9 to nearly half a turn, and for times far beyond the poses.
fn is_within_the_bound<T: Sample>() {
    let mut rng = Rng::with_seed(5);
    for round in 0..600 {
        let start = Isometry3::new(random_vector(&mut rng, 50.0), random_vector(&mut rng, 2.0));
        let angle = [1e-9, 1e-3, 0.1, 0.25, 0.3, 1.0, 3.1][round % 7];
        let spin = random_vector(&mut rng, 1.0).normalize() * angle;
        let drift = random_vector(&mut rng, 3.0);
        let exact = |share: f64| {
            let turned = start * Isometry3::rotation(spin * share);
            Isometry3::translation(share * drift.x, share * drift.y, share * drift.z) * turned
        };
        let path = Trajectory::new(&[0.0, 1.0], &[0.0, 1.0].map(|it| of_nalgebra(exact(it))));
        let twist = spin.cross_matrix().to_homogeneous()
            - Matrix4::from_diagonal(&[0.0, 0.0, 0.0, 1.0].into());
        let twist = twist + Matrix4::new_translation(&drift) - Matrix4::identity();
        let screw = Trajectory::from_velocity(drift.into(), spin.into()).unwrap();

        let share = if round % 3 == 0 { 20.0 * rng.f64() - 10.0 } else { rng.f64() };
        let point: [T; 3] = <[f64; 3]>::from(random_vector(&mut rng, 100.0)).map(T::of);
        let given = Point3::from(point.map(Into::into));
        let size =
            given.coords.norm() + start.translation.vector.norm() + share.abs() * drift.norm();
        let bound = (16.0 * unit_roundoff::<T>()
            + 16.0 * f64::EPSILON * (1.0 + share.abs() * (1.0 + angle)))
            * size;
        let on_screw = (twist * share).exp().transform_point(&given);
        for (path, expected) in [(path.unwrap(), exact(share) * given), (screw, on_screw)] {
            let (mut moved, stamps) = ([point], [share]);
            let choice = path.sample(Stamps::new(&stamps).extrapolate(true)).unwrap();
            let layout = VertexLayout::<T>::new(size_of::<[T; 3]>(), 0).unwrap();
            choice.vertices(layout).apply_in_place(&mut moved).unwrap();
            assert_near(moved[0], expected.into(), bound);
        }
    }
}

#[test]
fn errors_are_within_the_stated_bound() {
    is_within_the_bound::<f32>();
    is_within_the_bound::<f64>();
}

#[test]
fn bad_times_and_poses_are_refused_by_their_index() {
    let still = [Transform::IDENTITY; 3];
    for (times, index) in [([0.0, 1.0, 1.0], 2), ([1.0, 0.0, 2.0], 1), ([f64::NAN, 1.0, 2.0], 0)] {
        assert_eq!(Trajectory::new(&times, &still).unwrap_err(), Error::TimeNotRising { index });
    }
    let transposed =
        Transform::from_rows(pose().to_rows(Convention::RowVector), Convention::ColumnVector);
    for (bad, word) in [
        (Transform::uniform_scale(1.001), "scales"),
        (Transform::scale([1.0, -1.0, 1.0]), "mirrors"),
        (transposed, "transposed"),
        (shift(f64::NAN), "NaN"),
    ] {
        let message = Trajectory::new(&[0.0, 1.0], &[pose(), bad]).unwrap_err().to_string();
        assert!(message.starts_with("pose 1 ") && message.contains(word), "{message}");
    }
    assert!(matches!(Trajectory::new(&[0.0, 1.0], &still), Err(Error::CountMismatch { .. })));
    assert!(matches!(Trajectory::new(&[0.0], &still[..1]), Err(Error::OutOfRange { .. })));
    assert!(Trajectory::from_velocity([f64::NAN; 3], [0.0; 3]).is_err());
    assert!(
        quarter_turn().then(projective()).is_err() && quarter_turn().mounted(projective()).is_err()
    );
    for (unit, origin) in [(0.0, 0.0), (-1.0, 0.0), (f64::NAN, 0.0), (1.0, f64::INFINITY)] {
        let stamps = Stamps::new(&[0.0_f32]).unit(unit).origin(origin);
        assert!(quarter_turn().sample::<f32, _>(stamps).is_err());
    }
}

#[test]
fn a_rotation_printed_with_four_decimals_becomes_an_exact_one() {
    let mut rng = Rng::with_seed(9);
    for _ in 0..500 {
        let exact = of_nalgebra(Isometry3::rotation(random_vector(&mut rng, 3.0))).to_cols_array();
        let printed = Transform::from_cols_array(&exact.map(|entry| (entry * 1e4).round() / 1e4));
        let taken = Trajectory::new(&[0.0, 1.0], &[printed; 2]).unwrap().at(0.5).unwrap();
        assert!(taken.is_orthogonal(1e-14));
        assert_near(taken.to_cols_array(), exact, 1e-4);
    }
}

#[test]
fn stamps_in_the_records_are_checked_before_anything_is_written() {
    let (path, layout) = (quarter_turn(), VertexLayout::<f32>::new(16, 0).unwrap());
    let mut records = vec![[1.0_f32, 0.0, 0.0, 0.5]; 1000];
    records[999][3] = 1.5;
    let given = records.clone();
    let choice = |offset| path.sample(Stamps::<f32>::in_records(offset)).unwrap();
    let mut error =
        |offset| choice(offset).vertices(layout).apply_in_place(&mut records).unwrap_err();
    assert!(matches!(error(12), Error::TimeOutOfRange { vertex: Some(999), .. }));
    assert!(matches!(error(10), Error::FieldsOverlap { first: 0, second: 10 }));
    assert!(matches!(error(14), Error::StrideTooSmall { stride: 16, needed: 18 }));
    assert_eq!(records, given);

    let cut_short = choice(12).vertices(layout).apply_in_place(&mut [0.0_f32; 7]);
    assert!(matches!(cut_short, Err(Error::BufferTooShort { len: 28, needed: 32 })));
    let message = choice(12).points().apply_in_place(&mut [X]).unwrap_err().to_string();
    assert!(message.contains("`vertices`"), "{message}");
    let too_few = path.sample(&[0.5]).unwrap().points().apply_in_place(&mut [X; 2]);
    assert!(matches!(too_few, Err(Error::CountMismatch { expected: 1, found: 2, .. })));
}
