//! Records of four `f32`: XYZI, `Vec3A`, and quadruples behind a stride.

use affinery::meaning::Maps;
use affinery::{Backend, Batch, Strided, StridedMut, Threads, VertexLayout, vectors, vectors_mut};
use bytemuck::{cast_slice, cast_slice_mut};
use glam::Vec3A;

use crate::support::assert_same_bits;
use crate::support::buffer::{FIRST, Fenced, Layout, Place};
use crate::support::compare::{
    ALIGNING, BLOCK, Case, STREAMED, backends, check, check_between, for_each_case, reference,
};
use crate::support::samples::{affine, hostile, ordinary, projective};

const PADDED: Layout = Layout::Strided { padding: 4 };
const UNPADDED: Layout = Layout::Strided { padding: 0 };

/// Every short length against both fences, and long ones at each alignment of a record and at none.
fn lengths_and_cases(from: Layout, to: Layout) -> impl Iterator<Item = (usize, Vec<Case>)> {
    let lengths = (0..=3 * BLOCK).chain(8 * BLOCK..=9 * BLOCK).chain(ALIGNING..ALIGNING + BLOCK);
    lengths.map(move |len| {
        let gaps: &[usize] = if len < ALIGNING { &[] } else { &[16, 32, 48, 4, 7] };
        let inner = gaps.iter().map(|&gap| (Place::Last, Place::After { gap, skew: 0 }));
        let places = [(FIRST, Place::Last), (Place::Last, FIRST)].into_iter().chain(inner);
        let cases = places.flat_map(|(a, b)| {
            backends().map(move |backend| Case { backend, from: (from, a), to: (to, b) })
        });
        (len, cases.collect())
    })
}

#[test]
fn padded_triples_equal_the_reference() {
    for (len, cases) in lengths_and_cases(PADDED, PADDED) {
        let input = hostile::<f32, 3>(len);
        check(affine().points(), &input, &cases);
        check(projective().points(), &input, &cases);
        check(affine().directions(), &input, &cases);
        check(affine().normals().unwrap(), &input, &cases);
    }
}

#[test]
fn quadruples_equal_the_reference() {
    for (from, to) in [(UNPADDED, UNPADDED), (Layout::Packed, UNPADDED), (UNPADDED, Layout::Packed)]
    {
        for (len, cases) in lengths_and_cases(from, to) {
            let input = hostile::<f32, 4>(len);
            check(affine().tangents().unwrap(), &input, &cases);
            check(projective().homogeneous(), &input, &cases);
        }
    }
    for to in [Layout::Packed, UNPADDED] {
        for (len, cases) in lengths_and_cases(PADDED, to) {
            check_between::<_, f32, 3, 4>(projective().homogeneous(), &hostile(len), &cases);
        }
    }
}

#[test]
fn padding_is_no_part_of_the_box() {
    for (len, cases) in lengths_and_cases(PADDED, PADDED) {
        let (input, batch) = (hostile::<f32, 3>(len), affine().points());
        let expected = batch.backend(Backend::SCALAR).bounds(&input[..]);
        let points = reference::<_, f32, f32, 3, 3>(batch, &input);
        for_each_case::<f32, f32, 3, 3>(&input, &cases, |case, from, to| {
            let found =
                batch.backend(case.backend).apply_with_bounds(from.strided(), to.strided_mut());
            assert_eq!(found, Ok(expected), "{case:?}");
            assert_same_bits(&to.drain(), &points, case);
        });
    }
}

/// Each point with a signalling NaN of its own, which any arithmetic would change.
fn marked(points: &[[f32; 3]], mark: u32) -> Vec<[u32; 4]> {
    let record = |(&[x, y, z], index): (&[f32; 3], u32)| {
        [x.to_bits(), y.to_bits(), z.to_bits(), 0x7F80_0000 | mark << 20 | (index % 0xF_FFFF)]
    };
    points.iter().zip(0..).map(record).collect()
}

/// Of `len` records, with their last byte against an inaccessible page.
fn at_the_end(memory: &mut Fenced, len: usize) -> &mut [[u32; 4]] {
    let records = cast_slice_mut(memory.bytes());
    let start = records.len() - len;
    &mut records[start..]
}

fn fourth_numbers_stay(batch: Batch<impl Maps<3, 3>>, len: usize) {
    let input = ordinary::<f32, 3>(len);
    let points = reference::<_, f32, f32, 3, 3>(batch, &input);
    let (source, before) = (marked(&input, 1), marked(&input, 2));
    let (in_place, beside) = (marked(&points, 1), marked(&points, 2));
    let mut memory = Fenced::new(16 * len + 1);
    let records = at_the_end(&mut memory, len);
    for backend in backends() {
        let batch = batch.backend(backend);
        records.copy_from_slice(&before);
        let to = StridedMut::<f32, 3>::field(records, 0).unwrap();
        batch.apply(Strided::<f32, 3>::field(&source, 0).unwrap(), to).unwrap();
        assert!(*records == beside, "{len} fields on {backend}");

        records.copy_from_slice(&source);
        batch.apply_in_place(StridedMut::<f32, 3>::field(records, 0).unwrap());
        assert!(*records == in_place, "{len} fields in place on {backend}");
    }
}

#[test]
fn a_field_leaves_the_fourth_number_of_its_destination() {
    for len in (0..=9 * BLOCK).chain([ALIGNING + 1, ALIGNING + 2, ALIGNING + 3]) {
        fourth_numbers_stay(affine().points(), len);
        fourth_numbers_stay(affine().normals().unwrap(), len);
    }
    fourth_numbers_stay(affine().points(), STREAMED / 32 + 5);
}

#[test]
fn the_padding_of_glam_vectors_keeps_its_bits() {
    for len in [1, 3, 4, 7, 8, 17, 128, 129, ALIGNING + 3] {
        let input = ordinary::<f32, 3>(len);
        let points = reference::<_, f32, f32, 3, 3>(affine().points(), &input);
        let source: Vec<Vec3A> = bytemuck::pod_collect_to_vec(&marked(&input, 1));
        let mut memory = Fenced::new(16 * len);
        let records = at_the_end(&mut memory, len);
        for backend in backends() {
            records.copy_from_slice(&marked(&input, 2));
            let to = vectors_mut::<Vec3A>(cast_slice_mut(records));
            affine().points().backend(backend).apply(vectors(&source), to).unwrap();
            assert!(*records == marked(&points, 2), "{len} on {backend}");
        }
    }
}

#[test]
fn whole_records_carry_their_fourth_number() {
    for len in (0..=9 * BLOCK).chain([ALIGNING + 1, STREAMED / 32 + 5]) {
        let input = ordinary::<f32, 3>(len);
        let points = reference::<_, f32, f32, 3, 3>(affine().points(), &input);
        let mut memory = Fenced::new(16 * len + 1);
        let records = cast_slice_mut::<_, u8>(at_the_end(&mut memory, len));
        for position in if len <= ALIGNING + 1 { 0..5 } else { 0..1 } {
            let [source, expected] = [&input, &points].map(|points| {
                let mut bytes = cast_slice::<_, u8>(&marked(points, 1)).to_vec();
                bytes.chunks_mut(16).for_each(|record| record.rotate_right(position));
                bytes
            });
            let batch = affine().vertices(VertexLayout::<f32>::new(16, position).unwrap()).unwrap();
            for backend in backends() {
                let batch = batch.backend(backend).threads(Threads::Single);
                records.fill(0);
                batch.apply(&source, records).unwrap();
                assert!(*records == expected, "{len} at {position} on {backend}");
                records.copy_from_slice(&source);
                batch.apply_in_place(records).unwrap();
                assert!(*records == expected, "{len} at {position} in place on {backend}");
            }
        }
    }
}
