//! Clip space and outcodes.

use affinery::meaning::{Homogeneous, Maps};
use affinery::outcode::{ALL, BEHIND, BOTTOM, DepthRange, FAR, LEFT, NEAR, RIGHT, TOP};
use affinery::{Backend, Transform};

use crate::support::buffer::{Fenced, with_destination, with_source};
use crate::support::compare::{BLOCK, for_each_case, lengths_and_cases, reference};
use crate::support::samples::{hostile, projective};
use crate::support::{Sample, assert_same_bits};

fn everywhere<T: Sample, const I: usize>(depth: DepthRange)
where
    Homogeneous: Maps<I, 4>,
{
    let batch = projective().homogeneous();
    for (len, cases) in lengths_and_cases() {
        let input = hostile::<T, I>(len);
        let (mut clip, mut expected) = (vec![[T::default(); 4]; len], vec![0; len]);
        batch
            .backend(Backend::SCALAR)
            .clip(&input[..], &mut clip[..], &mut expected, depth)
            .unwrap();
        assert_same_bits(&clip, &reference(batch, &input), "the reference");
        let combined = expected.iter().fold((ALL, 0), |(and, or), code| (and & code, or | code));

        let mut memory = Fenced::new(len + 1);
        for_each_case::<T, T, I, 4>(&input, &cases, |case, source, destination| {
            let bytes = memory.bytes();
            let start = if len % 2 == 0 { 0 } else { bytes.len() - len };
            let codes = &mut bytes[start..][..len];
            codes.fill(u8::MAX);
            let batch = batch.backend(case.backend);
            let summary = with_source!(source, |from| {
                with_destination!(destination, |to| batch.clip(from, to, codes, depth).unwrap())
            });
            assert_eq!((&*codes, (summary.and, summary.or)), (&*expected, combined), "{case:?}");
            assert_same_bits(&destination.drain(), &clip, case);
        });
    }
}

#[test]
fn outcodes_equal_the_reference() {
    everywhere::<f32, 3>(DepthRange::ZeroToOne);
    everywhere::<f32, 3>(DepthRange::MinusOneToOne);
    everywhere::<f64, 4>(DepthRange::ZeroToOne);
    everywhere::<f64, 4>(DepthRange::MinusOneToOne);
}

#[test]
fn each_plane_has_its_bit_and_a_vertex_on_it_is_inside() {
    use DepthRange::{MinusOneToOne, ZeroToOne};
    let cases = [
        ([2.0, -2.0, 0.0, 2.0], ZeroToOne, 0),
        ([-2.0, 2.0, 2.0, 2.0], ZeroToOne, 0),
        ([-3.0, 0.0, 1.0, 2.0], ZeroToOne, LEFT),
        ([3.0, 0.0, 1.0, 2.0], ZeroToOne, RIGHT),
        ([0.0, -3.0, 1.0, 2.0], ZeroToOne, BOTTOM),
        ([0.0, 3.0, 1.0, 2.0], ZeroToOne, TOP),
        ([0.0, 0.0, -1.0, 2.0], ZeroToOne, NEAR),
        ([0.0, 0.0, -2.0, 2.0], MinusOneToOne, 0),
        ([0.0, 0.0, -3.0, 2.0], MinusOneToOne, NEAR),
        ([0.0, 0.0, 3.0, 2.0], ZeroToOne, FAR),
        ([0.0, 0.0, 0.0, 0.0], ZeroToOne, BEHIND),
        ([0.0, 0.0, 0.0, -1.0], MinusOneToOne, ALL),
        ([f64::NAN, 0.0, 0.5, 1.0], ZeroToOne, ALL),
    ];
    for backend in Backend::available() {
        for (vertex, depth, code) in cases {
            for len in [1, 2 * BLOCK + 1] {
                let (mut clip, mut codes) = (vec![[0.0; 4]; len], vec![u8::MAX; len]);
                let batch = Transform::IDENTITY.homogeneous().backend(backend);
                let summary = batch.clip(&vec![vertex; len], &mut clip, &mut codes, depth).unwrap();
                assert_eq!(codes, vec![code; len], "{vertex:?} on {backend}");
                assert_eq!((summary.and, summary.or), (code, code));
                assert_eq!((summary.all_inside(), summary.all_outside()), (code == 0, code != 0));
            }
        }
    }
}
