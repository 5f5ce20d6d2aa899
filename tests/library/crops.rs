//! Crops: known answers, and the records of `vertices` with a plain filter after it.

use affinery::{Backend, Bounds, Error, Transform, VertexLayout};
use bytemuck::{cast_slice, pod_read_unaligned};

use crate::support::Sample;
use crate::support::buffer::{Buffer, Fenced, LAYOUTS, Place, with_source};
use crate::support::compare::{BLOCK, backends};
use crate::support::samples::{affine, hostile, ordinary, projective};
use crate::support::sensors::guarded;
use crate::threads::with_threads;

const NEAR: Bounds = Bounds { min: [2.0, -1.0, -1.0], max: [3.0, 1.0, 1.0] };

fn xyzi() -> VertexLayout {
    VertexLayout::new(16, 0).unwrap()
}

#[test]
fn the_faces_belong_to_the_box_and_a_nan_is_never_kept() {
    let cloud = [
        [0.0, 0.0, 0.0, 7.0],
        [1.0, 0.0, 0.0, 8.0],
        [2.0, 0.0, 0.0, 9.0],
        [1.0, f32::NAN, 0.0, 6.0],
    ];
    let crop = Transform::translation([1.0, 0.0, 0.0]).crop(xyzi(), NEAR).unwrap();
    for backend in backends() {
        let (cloud, mut kept, mut indices) = (cloud.repeat(5), [[0.0; 4]; 20], [0; 20]);
        assert_eq!(crop.backend(backend).apply(&cloud, &mut kept, &mut indices), Ok(10));
        assert_eq!(kept[..10], [[2.0, 0.0, 0.0, 8.0], [3.0, 0.0, 0.0, 9.0]].repeat(5));
        assert_eq!(indices[..10], [1, 2, 5, 6, 9, 10, 13, 14, 17, 18]);
        assert_eq!(
            crop.backend(backend).invert(true).apply(&cloud, &mut kept, &mut indices),
            Ok(5)
        );
        assert_eq!(
            (&kept[..5], &indices[..5]),
            (&[[1.0, 0.0, 0.0, 7.0]; 5][..], &[0, 4, 8, 12, 16][..])
        );
    }
}

/// The first holds about half of the moved samples, and the second all of them.
fn boxes<T: Sample>() -> [Bounds<T>; 2] {
    let all = f64::INFINITY;
    [([-all, -60.0, -all], [40.0, all, 90.0]), ([-all; 3], [all; 3])]
        .map(|(min, max)| Bounds { min: min.map(T::of), max: max.map(T::of) })
}

fn is_kept<T: Sample>(Bounds { min, max }: Bounds<T>, invert: bool, point: [T; 3]) -> bool {
    let is_inside = (0..3).all(|axis| min[axis] <= point[axis] && point[axis] <= max[axis]);
    is_inside != invert && point.iter().all(|&part| !part.into().is_nan())
}

/// Records of `stride` bytes with a position at `offset`, and a normal after it where there is room.
fn check_records<T: Sample>(len: usize, stride: usize, offset: usize) {
    check_points(&hostile::<T, 3>(len), stride, offset);
}

fn check_points<T: Sample>(points: &[[T; 3]], stride: usize, offset: usize) {
    let len = points.len();
    let size = size_of::<[T; 3]>();
    let layout = VertexLayout::<T>::new(stride, offset).unwrap();
    let layout = layout.with_normal(offset + size).unwrap_or(layout);
    let mut source = Vec::from_iter((0..len * stride).map(|at| (at % 59) as u8));
    for (record, point) in source.chunks_mut(stride).zip(points) {
        record[offset..][..size].copy_from_slice(cast_slice(point));
    }
    let mut moved = source.clone();
    affine().vertices(layout).unwrap().backend(Backend::SCALAR).apply_in_place(&mut moved).unwrap();

    let [mut first, mut second, mut third] = [(); 3].map(|()| Fenced::new(source.len() + 1));
    for (bounds, invert) in boxes::<T>().into_iter().flat_map(|it| [(it, false), (it, true)]) {
        let keeps = |(record, _): &(&[u8], u32)| {
            is_kept(bounds, invert, pod_read_unaligned(&record[offset..][..size]))
        };
        let (expected, places): (Vec<&[u8]>, Vec<u32>) =
            moved.chunks(stride).zip(0..).filter(keeps).unzip();
        let expected = expected.concat();
        for (backend, at_end) in backends().flat_map(|it| [(it, false), (it, true)]) {
            let crop = affine().crop(layout, bounds).unwrap().invert(invert).backend(backend);
            let (from, to) =
                (guarded(&mut first, &source, at_end), guarded(&mut second, &source, at_end));
            let indices = guarded(&mut third, &vec![0; len], at_end);
            let case = (backend, len, stride, invert);
            assert_eq!(crop.apply(from, to, indices), Ok(places.len()), "{case:?}");
            assert!(indices.starts_with(&places) && to.starts_with(&expected), "{case:?}");
            indices.fill(0);
            assert_eq!(crop.apply_in_place(from, indices), Ok(places.len()), "{case:?}");
            assert!(
                indices.starts_with(&places) && from.starts_with(&expected),
                "in place {case:?}"
            );
        }
    }
}

fn lengths() -> impl Iterator<Item = usize> {
    (0..=2 * BLOCK + 1).chain([1024, 1027, 2100])
}

#[test]
fn records_of_any_stride_are_those_of_vertices_that_lie_in_the_box() {
    for len in lengths() {
        for (stride, offset) in
            [(12, 0), (16, 0), (16, 4), (20, 8), (22, 1), (24, 0), (32, 4), (48, 0)]
        {
            check_records::<f32>(len, stride, offset);
        }
        check_records::<f64>(len, 32, 0);
        check_records::<f64>(len, 51, 3);
    }
}

/// A tile in which all points stay goes a shorter way, which a single dropped point must end.
#[test]
fn long_stretches_that_are_kept_whole_move_to_their_places() {
    for dropped in [None, Some(0), Some(1023), Some(1500), Some(4999)] {
        let mut points = ordinary::<f32, 3>(5000);
        dropped.into_iter().for_each(|at| points[at][1] = f32::NAN);
        for stride in [12, 16, 32] {
            check_points(&points, stride, 0);
        }
    }
}

#[test]
fn threads_change_nothing() {
    with_threads(4, || check_records::<f32>(400_003, 16, 0));
}

#[test]
fn indices_alone_come_from_every_layout() {
    let [bounds, _] = boxes::<f32>();
    for len in lengths() {
        let (points, mut buffer) = (hostile::<f32, 3>(len), Buffer::with_capacity(len));
        let keeps =
            |&at: &u32| is_kept(bounds, false, affine().points().apply_one(points[at as usize]));
        let expected = Vec::from_iter((0..len as u32).filter(keeps));
        assert!(len < 100 || (len / 5..4 * len / 5).contains(&expected.len()));
        for (backend, layout) in backends().flat_map(|it| LAYOUTS.map(|layout| (it, layout))) {
            let (crop, mut indices) = (affine().crop(xyzi(), bounds).unwrap(), vec![0; len]);
            buffer.fill(layout, Place::Last, &points);
            let count = with_source!(buffer, |it| crop.backend(backend).indices(it, &mut indices));
            assert_eq!(indices[..count.unwrap()], expected, "{backend} {layout:?}");
        }
    }
}

#[test]
fn bad_boxes_matrices_and_buffers_are_refused() {
    for bounds in [Bounds { min: NEAR.max, max: NEAR.min }, Bounds { min: [f32::NAN; 3], ..NEAR }] {
        assert!(matches!(
            affine().crop(xyzi(), bounds),
            Err(Error::OutOfRange { what: "box", .. })
        ));
    }
    assert!(projective().crop(xyzi(), NEAR).unwrap_err().to_string().contains("`visible`"));
    assert!(matches!(
        Transform::uniform_scale(f64::NAN).crop(xyzi(), NEAR),
        Err(Error::NotFinite { .. })
    ));

    let crop = Transform::IDENTITY.crop(xyzi(), NEAR).unwrap().invert(true);
    let (source, mut kept, mut indices) = ([0.0_f32; 8], [7.0; 8], [7; 2]);
    assert!(matches!(
        crop.apply(&source, &mut kept[..4], &mut indices),
        Err(Error::CountMismatch { .. })
    ));
    assert!(matches!(
        crop.apply(&source, &mut kept, &mut indices[..1]),
        Err(Error::CountMismatch { .. })
    ));
    let cut_short = crop.apply(&source[..7], &mut kept, &mut indices);
    assert_eq!(cut_short, Err(Error::BufferTooShort { len: 28, needed: 32 }));
    assert_eq!((kept, indices), ([7.0; 8], [7; 2]));
}
