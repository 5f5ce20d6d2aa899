//! Crops by distance, crops on a trajectory, and stamps that give NaN.

use affinery::{Backend, Bounds, Stamps, Threads, Trajectory, Transform, VertexLayout};

use crate::support::compare::{backends, is_emulated};
use crate::support::samples::{affine, hostile};
use crate::support::sensors::winding_path;
use crate::support::{Sample, assert_same_bits};

const RANGE: [f64; 2] = [40.0, 130.0];

/// Each crop must keep the records that the scalar reference moves into the box, and whose distance was in range.
fn check<T: Sample, const N: usize>(
    layout: VertexLayout<T>,
    at: usize,
    len: usize,
    threads: Threads,
) {
    let (records, path) = (hostile::<T, N>(len), winding_path(5));
    let stamps = Vec::from_iter((0..len).map(|index| (index % 700) as f32 / 650.0));
    let sample = path.sample(Stamps::new(&stamps).nan_outside(true)).unwrap();
    let bounds = Bounds { min: [T::of(-80.0); 3], max: [T::of(95.0); 3] };
    let (mut deskewed, mut moved) = (records.clone(), records.clone());
    sample
        .vertices(layout)
        .backend(Backend::SCALAR)
        .apply_in_place(deskewed.as_flattened_mut())
        .unwrap();
    affine()
        .vertices(layout)
        .unwrap()
        .backend(Backend::SCALAR)
        .apply_in_place(moved.as_flattened_mut())
        .unwrap();

    for (backend, invert) in backends().flat_map(|backend| [(backend, false), (backend, true)]) {
        let passes = |before: &[T; N], after: &[T; N]| {
            let [x, y, z] = [before[at], before[at + 1], before[at + 2]];
            let distance = T::of((x * x + y * y + z * z).into().sqrt());
            let position = after[at..at + 3].iter().map(|&it| it.into());
            (RANGE[0]..=RANGE[1]).contains(&distance.into())
                && !position.clone().any(f64::is_nan)
                && position.clone().all(|it: f64| (-80.0..=95.0).contains(&it)) != invert
        };
        macro_rules! holds {
            ($crop:expr, $all:expr) => {
                let crop = $crop
                    .unwrap()
                    .invert(invert)
                    .distance(RANGE[0], RANGE[1])
                    .unwrap()
                    .backend(backend)
                    .threads(threads);
                let expected = Vec::from_iter(
                    (0..len as u32).filter(|&it| passes(&records[it as usize], &$all[it as usize])),
                );
                let kept = Vec::from_iter(expected.iter().map(|&index| $all[index as usize]));
                for is_in_place in [false, true] {
                    let (mut found, mut indices) = (
                        if is_in_place { records.clone() } else { vec![[T::default(); N]; len] },
                        vec![0; len],
                    );
                    let count = if is_in_place {
                        crop.apply_in_place(found.as_flattened_mut(), &mut indices)
                    } else {
                        crop.apply(records.as_flattened(), found.as_flattened_mut(), &mut indices)
                    };
                    assert_eq!(
                        indices[..count.unwrap()],
                        expected,
                        "{backend}, {len} records of {N}"
                    );
                    assert_same_bits(&found[..kept.len()], &kept, (backend, len, is_in_place));
                }
            };
        }
        holds!(sample.crop(layout, bounds), deskewed);
        holds!(affine().crop(layout, bounds), moved);
    }
}

fn in_every_layout<T: Sample>(len: usize, threads: Threads) {
    let layout = |floats: usize, at: usize| {
        VertexLayout::<T>::new(floats * size_of::<T>(), at * size_of::<T>()).unwrap()
    };
    check::<T, 3>(layout(3, 0), 0, len, threads);
    check::<T, 4>(layout(4, 0), 0, len, threads);
    check::<T, 7>(layout(7, 1).with_normal(4 * size_of::<T>()).unwrap(), 1, len, threads);
}

#[test]
fn a_crop_keeps_the_records_that_pass_both_tests() {
    for len in [0, 1, 5, 9, 17, 40, 257, 1500] {
        in_every_layout::<f32>(len, Threads::Single);
        in_every_layout::<f64>(len, Threads::Single);
    }
}

#[test]
#[cfg(not(target_family = "wasm"))]
fn threads_keep_the_same_records() {
    in_every_layout::<f32>(
        if is_emulated() { 3000 } else { 200_000 },
        Threads::Scoped(3.try_into().unwrap()),
    );
}

fn ends_count<T: Sample>() {
    let layout = VertexLayout::<T>::new(size_of::<[T; 3]>(), 0).unwrap();
    let crop = Transform::translation([100.0, 0.0, 0.0]).crop(layout, Bounds::unbounded()).unwrap();
    let kept = |near: f64, far: f64| {
        let mut points = [0.0, 0.1, 1.0, 50.0, 51.0].map(|x| [x, 0.0, 0.0].map(T::of));
        let count =
            crop.distance(near, far).unwrap().apply_in_place(&mut points, &mut [0; 5]).unwrap();
        Vec::from_iter(points[..count].iter().map(|point| point[0].into().round()))
    };
    assert_eq!(kept(1.0, 50.0), [101.0, 150.0]);
    assert_eq!(kept(0.1, 0.1), [100.0]);
    assert_eq!(kept(0.0, 0.0), [100.0]);
    assert_eq!(kept(1e-320, f64::INFINITY), [100.0, 101.0, 150.0, 151.0]);
    assert_eq!(kept(0.0, 1e300).len(), 5);
    assert!(kept(1e300, 1e301).is_empty() && kept(f64::INFINITY, f64::INFINITY).is_empty());
    for [near, far] in [[-1.0, 1.0], [2.0, 1.0], [f64::NAN, 1.0], [1.0, f64::NAN]] {
        assert!(crop.distance(near, far).unwrap_err().to_string().contains("near ≤ far"));
    }
}

#[test]
fn the_distance_is_tested_before_the_move_and_its_ends_count() {
    ends_count::<f32>();
    ends_count::<f64>();
}

#[test]
fn records_may_hold_their_own_stamps_and_those_outside_may_give_nan() {
    let path = Trajectory::new(
        &[0.0, 1.0],
        &[Transform::IDENTITY, Transform::translation([0.0, 0.0, 8.0])],
    )
    .unwrap();
    let (layout, stamps) =
        (VertexLayout::<f32>::new(16, 0).unwrap(), Stamps::<f32>::in_records(12));
    let sweep = [-0.5, 0.0, 0.25, 1.0, 1.5].map(|time| [1.0_f32, 0.0, 0.0, time]).repeat(120);
    let (mut records, mut indices) = (sweep.clone(), [0; 600]);
    let crop = |stamps| path.sample(stamps).unwrap().crop(layout, Bounds::unbounded()).unwrap();
    assert!(crop(stamps).apply_in_place(&mut records, &mut indices).is_err());
    assert_eq!(records, sweep);

    let expected = [0.0, 0.25, 1.0].map(|time| [1.0, 0.0, 8.0 * time, time]).repeat(120);
    assert_eq!(crop(stamps.nan_outside(true)).apply_in_place(&mut records, &mut indices), Ok(360));
    assert_eq!(records[..360], expected);
    assert_eq!(crop(stamps.nan_outside(true)).apply(&sweep, &mut records, &mut indices), Ok(360));
    assert_eq!((&records[..360], &indices[..4]), (&expected[..], &[1, 2, 3, 6][..]));
    assert!(path.sample::<f32, _>(stamps.nan_outside(true).extrapolate(true)).is_err());
}
