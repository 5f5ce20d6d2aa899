//! One vertex, a new `Vec`, runs of floats, triangles and boxes.

use affinery::meaning::Maps;
use affinery::{
    Backend, Batch, Bounds, Convention, Error, SoaBuffer, Transform, flat, flat_mut,
    reverse_winding,
};
use fastrand::Rng;
use glam::Vec3;

use crate::support::assert_same_bits;
use crate::support::compare::{STREAMED, backends, reference};
use crate::support::samples::{affine, from_glam, hostile, ordinary, projective, random_model};

fn returned_results_equal_the_reference<M: Maps<I, O>, const I: usize, const O: usize>(
    batch: Batch<M>,
) {
    for len in [0, 1, 5, 37, 1003] {
        let input = hostile::<f32, I>(len);
        let expected = reference::<M, f32, f32, I, O>(batch, &input);
        for backend in Backend::available() {
            let batch = batch.backend(backend);
            let one_by_one: Vec<_> = input.iter().map(|&vertex| batch.apply_one(vertex)).collect();
            assert_same_bits(&one_by_one, &expected, backend);
            assert_same_bits(&batch.apply_to_vec(&input), &expected, backend);
            assert_same_bits(&batch.apply_to_vec(&SoaBuffer::from(&input[..])), &expected, backend);
        }
    }
}

#[test]
fn one_vertex_and_a_new_vec_have_the_bits_of_a_batch() {
    returned_results_equal_the_reference(affine().points());
    returned_results_equal_the_reference(projective().points());
    returned_results_equal_the_reference(affine().directions());
    returned_results_equal_the_reference(affine().normals().unwrap());
    returned_results_equal_the_reference(affine().tangents().unwrap());
    returned_results_equal_the_reference::<_, 3, 4>(projective().homogeneous());
}

#[test]
fn a_new_vec_is_filled_by_threads_and_streaming_stores_too() {
    let input = vec![[1.0_f32, 2.0, 3.0]; STREAMED / 24 + 7];
    for backend in backends() {
        let moved = Transform::uniform_scale(2.0).points().backend(backend).apply_to_vec(&input);
        assert!(moved.len() == input.len() && moved.iter().all(|&point| point == [2.0, 4.0, 6.0]));
    }
}

#[test]
#[should_panic(expected = "a length of 1 does not match a length of 2")]
fn ragged_planes_make_no_vec() {
    let _ = affine().points().apply_to_vec([&[0.0_f32; 2][..], &[0.0; 2], &[0.0; 1]]);
}

#[test]
fn a_run_of_floats_has_the_components_of_its_meaning() {
    let (mirror, mut floats) =
        (Transform::scale([-1.0, 1.0, 1.0]), [1.0_f32, 0.0, 0.0, 1.0].repeat(3));
    mirror.tangents().unwrap().apply_in_place(flat_mut(&mut floats).unwrap());
    assert_eq!(floats, [-1.0, 0.0, 0.0, -1.0].repeat(3));
    assert_eq!(
        mirror.points().apply_to_vec(flat(&floats[..6]).unwrap()),
        [[1.0, 0.0, 0.0], [1.0, -1.0, 0.0]]
    );

    let error = flat::<f32, 3>(&floats[..7]).unwrap_err();
    assert_eq!(error.to_string(), "7 floats end in the middle of a vertex; give a multiple of 3");
    assert_eq!(
        flat_mut::<f32, 4>(&mut floats[..6]),
        Err(Error::PartialVertex { len: 6, components: 4 })
    );
}

#[test]
fn triangles_as_arrays_turn_over() {
    let (mut long, mut short) = (vec![[0_u32, 1, 70_000], [3, 4, 5]], [[0_u16, 1, 2]]);
    assert_eq!((reverse_winding(&mut long), reverse_winding(&mut short)), (Ok(()), Ok(())));
    assert_eq!((long, short), (vec![[0, 70_000, 1], [3, 5, 4]], [[0, 2, 1]]));
    let _still_an_object: &dyn affinery::Index = &0_u16;
}

#[test]
fn the_union_is_the_box_of_both_runs() {
    let (points, batch) = (ordinary::<f32, 3>(9), affine().points());
    let [first, second] = [&points[..4], &points[4..]].map(|run| batch.bounds(run).unwrap());
    assert_eq!(Some(first.union(second)), batch.bounds(&points));
}

#[test]
fn a_moved_box_is_tight_and_holds_what_it_held() {
    let (mut rng, points) = (Rng::with_seed(12), ordinary::<f32, 3>(50));
    let bounds = Transform::IDENTITY.points().bounds(&points).unwrap();
    let (min, max) = (Vec3::from(bounds.min), Vec3::from(bounds.max));
    for _ in 0..100 {
        let model = random_model(&mut rng);
        let moved = bounds.transformed(from_glam(model)).unwrap();
        assert_eq!(moved.union(from_glam(model).points().bounds(&points).unwrap()), moved);
        let centre = model.transform_point3((min + max) / 2.0);
        let reach = model.abs().transform_vector3((max - min) / 2.0);
        assert!((centre - reach).abs_diff_eq(moved.min.into(), 0.01));
        assert!((centre + reach).abs_diff_eq(moved.max.into(), 0.01));
    }
}

#[test]
fn a_box_across_the_eye_or_with_nan_corners_has_no_image() {
    let mut rows = Transform::IDENTITY.to_rows(Convention::ColumnVector);
    rows[3] = [0.0, 0.0, 1.0, 0.0];
    let lens = Transform::from_rows(rows, Convention::ColumnVector);
    let from = |near: f32| Bounds { min: [-2.0, 0.0, near], max: [2.0, 4.0, 4.0] };
    assert_eq!(
        from(2.0).transformed(lens),
        Some(Bounds { min: [-1.0, 0.0, 1.0], max: [1.0, 2.0, 1.0] })
    );
    assert_eq!((from(0.0).transformed(lens), from(-1.0).transformed(lens)), (None, None));
    assert_eq!(from(f32::NEG_INFINITY).transformed(Transform::IDENTITY), None);
    assert_eq!(from(5.0).transformed(Transform::IDENTITY), None);
}
