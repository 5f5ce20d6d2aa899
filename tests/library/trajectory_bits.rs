//! Trajectories on every back end, in every order of stamps: the bits of the scalar reference.

use std::array::from_fn;

use affinery::{Backend, Stamps, Threads, Trajectory, VertexLayout};
use fastrand::Rng;

use crate::support::buffer::{Buffer, FIRST, Fenced, LAYOUTS, Place, with_destination};
use crate::support::compare::{BLOCK, backends};
use crate::support::samples::{affine, hostile};
use crate::support::sensors::{guarded, pose, winding_path};
use crate::support::{Sample, assert_same_bits};
use crate::threads::with_threads;

/// Rising; row by row; falling; in short runs of any length; and shuffled. Those last two have NaNs, and the
/// very times of poses. All reach beyond both ends of the trajectory.
fn orders(len: usize) -> [Vec<f32>; 5] {
    let mut rng = Rng::with_seed(len as u64);
    let mut any = || match rng.u8(..12) {
        0 => f32::NAN,
        1 => f32::from(rng.u8(..=8)) / 8.0,
        _ => rng.f32() * 1.2 - 0.1,
    };
    let shuffled = Vec::from_iter((0..len).map(|_| any()));
    let runs =
        shuffled.iter().enumerate().flat_map(|(at, &it)| std::iter::repeat_n(it, 1 + at * 7 % 23));
    let along =
        |period: usize| (0..len).map(move |at| (at % period) as f32 / period as f32 * 1.2 - 0.1);
    [
        along(len).collect(),
        along(97).collect(),
        along(len).rev().collect(),
        runs.take(len).collect(),
        shuffled,
    ]
}

/// The last has more segments than a call keeps at once.
fn paths() -> [Trajectory; 3] {
    let screw = Trajectory::from_velocity([3.0, -1.0, 0.5], [0.2, -0.1, 0.7]).unwrap();
    let dressed = winding_path(8).mounted(pose()).and_then(|it| it.then(affine())).unwrap();
    [screw, dressed, winding_path(400)]
}

/// A position, a normal, a tangent and, in the low bytes of the last number, an `f32` stamp.
type Record<T> = [T; 11];

fn check_records<T: Sample>(path: &Trajectory, stamps: &[f32]) {
    let size = size_of::<T>();
    let layout = VertexLayout::<T>::new(11 * size, 0).and_then(|it| it.with_normal(3 * size));
    let layout = layout.and_then(|it| it.with_tangent(6 * size)).unwrap();
    let mut source: Vec<Record<T>> = hostile(stamps.len());
    for (record, stamp) in source.iter_mut().zip(stamps) {
        bytemuck::bytes_of_mut(&mut record[10])[..4].copy_from_slice(&stamp.to_ne_bytes());
    }
    let batch = |stamps: Stamps<'_, f32>,
                 backend,
                 records: &mut [Record<T>],
                 from: Option<&[Record<T>]>| {
        let batch =
            path.sample(stamps.extrapolate(true)).unwrap().vertices(layout).backend(backend);
        match from {
            Some(source) => batch.apply(source, records),
            None => batch.apply_in_place(records),
        }
        .unwrap();
    };
    let mut expected = source.clone();
    for (records, stamps) in expected.chunks_mut(1000).zip(stamps.chunks(1000)) {
        batch(Stamps::new(stamps), Backend::SCALAR, records, None);
    }
    let mut memory = [(); 2].map(|()| Fenced::new(size_of_val(&source[..]) + 1));
    for (backend, at_end) in backends().flat_map(|it| [(it, false), (it, true)]) {
        let [from, to] = memory.each_mut().map(|it| guarded(it, &source, at_end));
        let case = (backend, stamps.len());
        batch(Stamps::in_records(10 * size), backend, to, None);
        assert_same_bits(to, &expected, ("in place", case));
        let own = if at_end {
            Stamps::field(from, 10 * size).unwrap()
        } else {
            Stamps::in_records(10 * size)
        };
        batch(own, backend, to, Some(from));
        assert_same_bits(to, &expected, case);
    }
}

fn lengths() -> impl Iterator<Item = usize> {
    (0..=BLOCK + 2).chain([33, 255, 256, 257, 259, 700])
}

#[test]
fn whole_records_with_their_own_stamps_have_the_bits_of_the_reference() {
    for path in paths() {
        for stamps in lengths().flat_map(orders) {
            check_records::<f32>(&path, &stamps);
            check_records::<f64>(&path, &stamps);
        }
    }
}

/// They are more than a call ever keeps, so that segments share their slots.
#[test]
fn shuffled_stamps_find_their_segments_among_very_many() {
    let (path, mut rng) = (winding_path(20_000), Rng::with_seed(1));
    let stamps = Vec::from_iter((0..12_000).map(|_| rng.f64()));
    let by_its_pose = |&time: &f64| path.at(time).unwrap().points().apply_one([1.0, 2.0, 3.0]);
    let expected = Vec::from_iter(stamps.iter().map(by_its_pose));
    for backend in backends() {
        let mut points = vec![[1.0_f64, 2.0, 3.0]; stamps.len()];
        path.sample(&stamps)
            .unwrap()
            .points()
            .backend(backend)
            .apply_in_place(&mut points)
            .unwrap();
        assert_same_bits(&points, &expected, backend);
    }
}

#[test]
fn threads_begin_in_the_middle_of_a_segment() {
    with_threads(4, || {
        let (path, [_, rows, ..]) = (winding_path(20), orders(150_003));
        check_records::<f32>(&path, &rows);
        let (points, choice) =
            (hostile(rows.len()), path.sample(Stamps::new(&rows).extrapolate(true)));
        let [one, all] = [Threads::Single, Threads::Auto].map(|threads| {
            let mut points: Vec<[f32; 3]> = points.clone();
            choice.clone().unwrap().points().threads(threads).apply_in_place(&mut points).unwrap();
            points
        });
        assert_same_bits(&all, &one, "points");
    });
}

#[test]
fn points_in_every_layout_have_the_bits_of_the_pose_at_their_time() {
    let [_, path, _] = paths();
    for len in lengths() {
        let (points, mut rng) = (hostile::<f64, 3>(len), Rng::with_seed(1));
        let (mut memory, mut buffer) = (Fenced::new(8 * len + 1), Buffer::with_capacity(len));
        let stamps = &*guarded(&mut memory, &Vec::from_iter((0..len).map(|_| rng.f64())), true);
        let by_its_pose = |at: usize| path.at(stamps[at]).unwrap().points().apply_one(points[at]);
        let expected = Vec::from_iter((0..len).map(by_its_pose));
        for (backend, layout) in backends().flat_map(|it| LAYOUTS.map(|layout| (it, layout))) {
            for place in [FIRST, Place::Last] {
                let batch = path.sample(stamps).unwrap().points().backend(backend);
                buffer.fill(layout, place, &points);
                with_destination!(buffer, |data| batch.apply_in_place(data)).unwrap();
                assert_same_bits(&buffer.drain(), &expected, (backend, layout, len));
            }
        }
    }
}

#[test]
fn directions_ignore_the_translation() {
    let (path, mut rays) = (winding_path(8), [[1.0_f64, 2.0, 3.0]; 40]);
    let stamps: [f64; 40] = from_fn(|at| at as f64 / 40.0);
    let expected = stamps.map(|time| path.at(time).unwrap().directions().apply_one(rays[0]));
    path.sample(&stamps).unwrap().directions().apply_in_place(&mut rays).unwrap();
    assert_same_bits(&rays, &expected, "directions");
}
