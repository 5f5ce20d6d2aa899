//! Times, stamps and origins that are integers keep the digits that an `f64` lacks.

use affinery::sensor::Stamp;
use affinery::{Error, Stamps, Trajectory, Transform};

/// A time of Argoverse, in nanoseconds. The nearest `f64` is 14 less.
const START: i64 = 315_966_253_572_412_942;

fn shift(x: f64) -> Transform {
    Transform::translation([x, 0.0, 0.0])
}

fn x_at<S: Stamp>(path: &Trajectory, stamps: Stamps<S>) -> Result<f32, Error> {
    let mut origin = [[0.0_f32; 3]];
    path.sample(stamps)?.points().apply_in_place(&mut origin).map(|()| origin[0][0])
}

#[test]
fn poses_may_be_one_nanosecond_apart() {
    // It moves a metre in each nanosecond.
    let poses = [0.0, 1.0, 9.0].map(shift);
    for start in [START, -START, 5, i64::MAX - 9, i64::MIN] {
        let path = Trajectory::from_times(&[start, start + 1, start + 9], &poses).unwrap();
        for elapsed in [0, 1, 2, 9] {
            let (time, x) = (start + i64::from(elapsed), elapsed as f32);
            assert_eq!(path.at_integer(time), Ok(shift(x.into())));
            assert_eq!(x_at(&path, Stamps::new(&[time])), Ok(x));
            assert_eq!(x_at(&path, Stamps::<u32>::new(&[elapsed]).integer_origin(start)), Ok(x));
            assert_eq!(x_at(&path, Stamps::new(&[x]).integer_origin(start)), Ok(x));
        }
        assert_eq!(x_at(&path, Stamps::new(&[start]).integer_origin(3)), Ok(3.0));
        assert!(matches!(
            path.at_integer(i128::from(start) + 10),
            Err(Error::TimeOutOfRange { .. })
        ));
    }
    let last = Trajectory::from_times(&[u64::MAX - 2, u64::MAX], &[0.0, 2.0].map(shift)).unwrap();
    assert_eq!(x_at(&last, Stamps::new(&[u64::MAX - 1])), Ok(1.0));
    let repeated = Trajectory::from_times(&[START, START + 1, START + 1], &poses);
    assert_eq!(repeated.unwrap_err(), Error::TimeNotRising { index: 2 });
}

#[test]
fn a_float_that_misses_the_first_time_only_by_rounding_is_within() {
    let path = Trajectory::from_times(&[START, START + 100_000_000], &[shift(0.0); 2]).unwrap();
    assert!(path.at(START as f64).is_ok());
    assert_eq!(x_at(&path, Stamps::new(&[0_u32]).origin(START as f64)), Ok(0.0));
    assert_eq!(x_at(&path, Stamps::new(&[START as f64])), Ok(0.0));
    let range = [START as f64, (START + 100_000_000) as f64];
    let expected = Error::TimeOutOfRange { vertex: Some(0), time: 0.0, range };
    assert_eq!(x_at(&path, Stamps::new(&[0_u32])), Err(expected));
}

#[test]
fn a_constant_velocity_begins_at_an_integer_origin() {
    let path = Trajectory::from_velocity([1.0, 0.0, 0.0], [0.0; 3]).unwrap();
    assert_eq!(x_at(&path, Stamps::new(&[START + 7]).integer_origin(-START)), Ok(7.0));
}
