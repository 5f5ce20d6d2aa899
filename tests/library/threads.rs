//! Large batches: several threads, and stores that pass the caches.

use affinery::outcode::{ALL, BEHIND, DepthRange};
use affinery::{Backend, Bounds, SoaBuffer, Threads, Transform};
use rayon::prelude::*;

use crate::support::assert_same_bits;
use crate::support::buffer::Place;
use crate::support::compare::{Case, cases, check, reference};
use crate::support::samples::{affine, hostile, ordinary, projective};

pub fn with_threads<R: Send>(threads: usize, work: impl FnOnce() -> R + Send) -> R {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap().install(work)
}

fn best_cases() -> Vec<Case> {
    let mut cases = cases(Place::Last, Place::After { gap: 3, skew: 0 });
    cases.retain(|case| case.backend == Backend::best() && case.from.0 == case.to.0);
    cases
}

/// Each layout starts to use threads somewhere in this range; chunks are multiples of 4096.
#[test]
fn lengths_around_thresholds_and_chunk_edges_equal_the_reference() {
    let lengths = [2, 4, 8, 16, 32, 64, 128].map(|chunks| chunks * 4096);
    for len in lengths.into_iter().flat_map(|len| [len - 1, len, len + 1]) {
        with_threads(3, || check(affine().points(), &hostile::<f32, 3>(len), &best_cases()));
    }
}

#[test]
fn every_back_end_and_layout_pair_runs_on_threads() {
    let cases = cases(Place::After { gap: 1, skew: 1 }, Place::Last);
    with_threads(5, || {
        check(affine().normals().unwrap(), &hostile::<f32, 3>(300_007), &cases);
        check(affine().tangents().unwrap(), &hostile::<f64, 4>(100_003), &cases);
    });
}

#[test]
fn summaries_do_not_depend_on_the_thread_count() {
    // Each side of the box, and each bit of the codes, rests on a single vertex: the first, the
    // last, and four between them.
    let mut input = vec![[0.0_f32, 0.0, 0.5]; 700_001];
    for side in 0..6 {
        input[side * 140_000][side / 2] = if side % 2 == 0 { -2.0 } else { 3.0 };
    }
    let expected = Some(Bounds { min: [-2.0; 3], max: [3.0; 3] });
    let clip = |threads| {
        let (mut clip, mut codes) = (vec![[0.0; 4]; input.len()], vec![0; input.len()]);
        let batch = Transform::IDENTITY.homogeneous().threads(threads);
        (batch.clip(&input[..], &mut clip[..], &mut codes, DepthRange::ZeroToOne), codes)
    };
    let alone = clip(Threads::Single);
    assert_eq!(alone.0.as_ref().map(|codes| (codes.and, codes.or)), Ok((0, ALL - BEHIND)));
    for threads in [1, 2, 3, 8] {
        with_threads(threads, || {
            assert_eq!(Transform::IDENTITY.points().bounds(&input), expected);
            assert!(clip(Threads::Auto) == alone);
        });
    }
}

#[test]
fn a_call_works_from_inside_a_rayon_task() {
    let input = ordinary::<f32, 3>(600_000);
    let expected = reference::<_, f32, f32, 3, 3>(affine().points(), &input);
    (0..4).into_par_iter().for_each(|task| {
        let mut points = input.clone();
        affine().points().apply_in_place(&mut points);
        assert_same_bits(&points, &expected, task);
    });
}

/// Above 64 MiB in and out together, every machine streams.
#[test]
fn streamed_results_equal_the_reference() {
    let input = ordinary::<f32, 3>(2_900_003);
    let expected = reference::<_, f32, f32, 3, 3>(affine().points(), &input);
    let doubles = ordinary::<f64, 4>(1_100_001);
    let products = reference::<_, f64, f64, 4, 4>(projective().homogeneous(), &doubles);
    for (gap, backend) in Backend::available().enumerate().skip(1) {
        for threads in [Threads::Single, Threads::Auto] {
            let batch = affine().points().backend(backend).threads(threads);
            let mut packed = vec![[0.0; 3]; gap + input.len()];
            batch.apply(&input, &mut packed[gap..]).unwrap();
            assert!(packed[gap..] == expected && packed[gap - 1] == [0.0; 3], "{backend}");
            packed[gap..].copy_from_slice(&input);
            batch.apply_in_place(&mut packed[gap..]);
            assert!(packed[gap..] == expected, "in place on {backend}");

            let mut planes = SoaBuffer::zeroed(input.len());
            batch.apply(&input, &mut planes).unwrap();
            assert!(planes.iter().eq(expected.iter().copied()), "{backend}");
        }
        // Planes of unequal alignment, and quadruples that no lead aligns, must not stream.
        let mut floats = vec![0.0; 3 * input.len()];
        let mut planes = floats.chunks_mut(input.len());
        let planes = [(); 3].map(|()| planes.next().unwrap());
        affine().points().backend(backend).apply(&input, planes).unwrap();
        assert!(floats[2 * input.len()..].iter().eq(expected.iter().map(|point| &point[2])));
        for gap in 0..4 {
            let mut floats = vec![0.0; gap + 4 * doubles.len()];
            let quadruples = floats[gap..].as_chunks_mut().0;
            projective().homogeneous().backend(backend).apply(&doubles, &mut *quadruples).unwrap();
            assert!(quadruples == products, "{backend}");
        }
    }
}
