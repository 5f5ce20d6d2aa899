//! Bounding boxes.

use std::array::from_fn;

use affinery::{Backend, Bounds, Transform};
use fastrand::Rng;

use crate::support::buffer::{with_destination, with_source};
use crate::support::compare::{BLOCK, for_each_case, lengths_and_cases, reference};
use crate::support::samples::{affine, from_glam, hostile, ordinary, projective, random_model};
use crate::support::{Sample, assert_same_bits, bits};

type Sides = Option<[[u64; 3]; 2]>;

fn sides<T: Sample>(bounds: Option<Bounds<T>>) -> Sides {
    bounds.map(|bounds| [bounds.min.map(bits), bounds.max.map(bits)])
}

/// The box by its definition.
fn sides_around<T: Sample>(points: &[[T; 3]]) -> Sides {
    let points = points.iter().map(|point| point.map(Into::<f64>::into));
    let usable = points.filter(|point| !point.iter().any(|value| value.is_nan()));
    let corner = |pick: fn(f64, f64) -> f64| {
        let corner = usable.clone().reduce(|a, b| from_fn(|axis| pick(a[axis], b[axis])))?;
        Some(corner.map(|side| bits(side + 0.0)))
    };
    Some([corner(f64::min)?, corner(f64::max)?])
}

fn everywhere<T: Sample>(transform: Transform, input: fn(usize) -> Vec<[T; 3]>) {
    for (len, cases) in lengths_and_cases() {
        let input = input(len);
        let points = reference::<_, T, T, 3, 3>(transform.points(), &input);
        let expected = sides_around(&points);
        for_each_case::<T, T, 3, 3>(&input, &cases, |case, source, destination| {
            let batch = transform.points().backend(case.backend);
            assert_eq!(
                sides(with_source!(source, |from| batch.bounds(from))),
                expected,
                "{case:?}"
            );

            let stored = with_source!(source, |from| {
                with_destination!(destination, |to| batch.apply_with_bounds(from, to))
            });
            assert_eq!(sides(stored.unwrap()), expected, "{case:?}");
            assert_same_bits(&destination.drain(), &points, case);

            let in_place = with_destination!(source, |data| batch.apply_in_place_with_bounds(data));
            assert_eq!(sides(in_place), expected, "{case:?}");
            assert_same_bits(&source.drain(), &points, case);
        });
    }
}

#[test]
fn the_box_is_that_of_the_stored_points() {
    everywhere::<f32>(affine(), ordinary);
    everywhere::<f64>(projective(), ordinary);
}

#[test]
fn the_box_holds_among_nans_and_infinities() {
    everywhere::<f32>(projective(), hostile);
    everywhere::<f64>(affine(), hostile);
}

#[test]
fn a_moved_box_is_the_box_of_its_moved_corners_to_the_bit() {
    let mut rng = Rng::with_seed(1);
    for &[a, b, c, d, e, f] in &ordinary::<f32, 6>(2000) {
        let bounds =
            Bounds { min: [a.min(d), b.min(e), c.min(f)], max: [a.max(d), b.max(e), c.max(f)] };
        let transform = from_glam(random_model(&mut rng));
        let corners: [[f32; 3]; 8] =
            from_fn(|corner| from_fn(|axis| [bounds.min, bounds.max][corner >> axis & 1][axis]));
        let moved = reference::<_, f32, f32, 3, 3>(transform.points(), &corners);
        assert_eq!(sides(bounds.transformed(transform)), sides_around(&moved), "{bounds:?}");
    }
}

#[test]
fn nothing_but_nans_has_no_box() {
    for backend in Backend::available() {
        let batch = affine().points().backend(backend);
        assert_eq!(batch.bounds(&[[0.0_f32; 3]; 0]), None);
        assert_eq!(batch.bounds(&[[1.0, f32::NAN, 1.0]; 2 * BLOCK + 1]), None);
    }
}

#[test]
fn a_nan_in_one_result_alone_leaves_the_whole_vertex_out() {
    // Only the row with both factors makes ∞ - ∞ of the bad vertex.
    for axis in 0..3 {
        let [mut u, mut v] = [[1.0; 3]; 2];
        (u[axis], v[axis]) = (4.0, 4.0);
        let batch = Transform::from_frame(u, v, [1.0; 3], [0.0; 3]).points();
        let mut points = [[0.0, 0.0, 7.0]; 2 * BLOCK + 1];
        points[5] = [f32::MAX / 2.0, f32::MAX / -3.0, 0.0];
        for backend in Backend::available() {
            let bounds = batch.backend(backend).bounds(&points);
            assert_eq!(bounds, Some(Bounds { min: [7.0; 3], max: [7.0; 3] }), "{backend}");
        }
    }
}

#[test]
fn a_vertex_with_opposite_infinities_is_in_the_box() {
    let mut points = [[1.0_f32; 3]; 2 * BLOCK + 1];
    points[5] = [2.0, f32::MAX, f32::MIN];
    let expected = Bounds { min: [2.0, 2.0, f32::NEG_INFINITY], max: [4.0, f32::INFINITY, 2.0] };
    for backend in Backend::available() {
        let batch = Transform::uniform_scale(2.0).points().backend(backend);
        assert_eq!(batch.bounds(&points), Some(expected), "{backend}");
    }
}

#[test]
fn a_side_at_zero_is_positive_zero_in_any_order() {
    let batch = Transform::translation([-0.0; 3]).points();
    for backend in Backend::available() {
        for odd_one in 0..2 * BLOCK {
            let mut points = [[-0.0_f32; 3]; 2 * BLOCK];
            points[odd_one] = [0.0; 3];
            assert_eq!(sides(batch.backend(backend).bounds(&points)), Some([[0; 3]; 2]));
        }
    }
}
