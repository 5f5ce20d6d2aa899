//! Interleaved vertices in one pass.

use std::cell::LazyCell;

use affinery::{Backend, Error, StridedMut, Threads, Transform, VertexLayout};
use bytemuck::{bytes_of, cast_slice, cast_slice_mut, pod_read_unaligned};

use crate::support::buffer::Fenced;
use crate::support::compare::{BLOCK, STREAMED, backends};
use crate::support::samples::{affine, hostile, ordinary, projective};
use crate::support::{Sample, assert_same_bits, bits};
use crate::threads::with_threads;

/// Offsets and stride in floats, and bytes of padding before and after.
#[derive(Clone, Copy, Debug)]
struct Shape {
    position: usize,
    normal: Option<usize>,
    tangent: Option<usize>,
    floats: usize,
    before: usize,
    after: usize,
}

const FULL: Shape =
    Shape { position: 0, normal: Some(3), tangent: Some(6), floats: 10, before: 0, after: 8 };
const SHAPES: [Shape; 6] = [
    FULL,
    Shape { after: 0, ..FULL },
    Shape { position: 7, normal: Some(4), tangent: Some(0), before: 3, after: 2, ..FULL },
    Shape { tangent: None, floats: 6, after: 7, ..FULL },
    Shape { normal: None, before: 1, after: 0, ..FULL },
    Shape { normal: None, tangent: None, floats: 3, after: 0, ..FULL },
];

impl Shape {
    fn offset<T>(self, floats: usize) -> usize {
        self.before + floats * size_of::<T>()
    }

    fn stride<T>(self) -> usize {
        self.offset::<T>(self.floats) + self.after
    }

    fn layout<T: Sample>(self) -> VertexLayout<T> {
        let mut layout =
            VertexLayout::new(self.stride::<T>(), self.offset::<T>(self.position)).unwrap();
        if let Some(normal) = self.normal {
            layout = layout.with_normal(self.offset::<T>(normal)).unwrap();
        }
        self.tangent
            .map_or(layout, |tangent| layout.with_tangent(self.offset::<T>(tangent)).unwrap())
    }

    /// The last record ends with its last attribute.
    fn records<T: Sample>(self, floats: &[[T; 12]]) -> Vec<u8> {
        let (mut bytes, len) = (Vec::new(), floats.len());
        for (index, floats) in floats.iter().enumerate() {
            bytes.extend(std::iter::repeat_n(index as u8, self.before));
            bytes.extend(&bytes_of(floats)[..self.floats * size_of::<T>()]);
            bytes.extend(std::iter::repeat_n(
                !index as u8,
                if index + 1 < len { self.after } else { 0 },
            ));
        }
        bytes
    }

    /// Each attribute on its own, through the scalar reference.
    fn one_by_one<T: Sample>(self, transform: Transform, bytes: &mut [u8], len: usize) {
        fn field<T: Sample, const N: usize>(
            shape: Shape,
            bytes: &mut [u8],
            at: usize,
            len: usize,
        ) -> StridedMut<'_, T, N> {
            StridedMut::new(bytes, shape.offset::<T>(at), shape.stride::<T>(), len).unwrap()
        }
        transform.points().backend(Backend::SCALAR).apply_in_place(field::<T, 3>(
            self,
            bytes,
            self.position,
            len,
        ));
        if let Some(at) = self.normal {
            transform
                .normals()
                .unwrap()
                .backend(Backend::SCALAR)
                .apply_in_place(field::<T, 3>(self, bytes, at, len));
        }
        if let Some(at) = self.tangent {
            transform
                .tangents()
                .unwrap()
                .backend(Backend::SCALAR)
                .apply_in_place(field::<T, 4>(self, bytes, at, len));
        }
    }

    /// The floats' bits with all NaNs made one, and the other bytes.
    fn contents<T: Sample>(self, bytes: &[u8]) -> Vec<u64> {
        let mut contents = Vec::new();
        for record in bytes.chunks(self.stride::<T>()) {
            let (before, rest) = record.split_at(self.before);
            let (floats, after) = rest.split_at(self.floats * size_of::<T>());
            contents.extend(
                floats.chunks(size_of::<T>()).map(|float| bits::<T>(pod_read_unaligned(float))),
            );
            contents.extend(before.iter().chain(after).map(|&byte| u64::from(byte)));
        }
        contents
    }
}

fn check<T: Sample>(transform: Transform, shape: Shape, len: usize, threads: Threads) {
    check_records::<T>(transform, shape, &hostile(len), threads);
}

fn check_records<T: Sample>(
    transform: Transform,
    shape: Shape,
    floats: &[[T; 12]],
    threads: Threads,
) {
    let (records, len) = (shape.records(floats), floats.len());
    let mut expected = records.clone();
    shape.one_by_one::<T>(transform, &mut expected, len);
    let contents = LazyCell::new(|| shape.contents::<T>(&expected));

    let (mut first, mut last) = (Fenced::new(records.len() + 1), Fenced::new(records.len() + 1));
    let first = &mut first.bytes()[..records.len()];
    let last = last.bytes();
    let gap = last.len() - records.len();
    let last = &mut last[gap..];
    for backend in backends() {
        let batch =
            transform.vertices(shape.layout::<T>()).unwrap().backend(backend).threads(threads);
        let both_ways = |source: &mut [u8], destination: &mut [u8]| {
            source.copy_from_slice(&records);
            destination.fill(0xA5);
            batch.apply(source, destination).unwrap();
            batch.apply_in_place(source).unwrap();
            for result in [destination, source] {
                let right = *result == *expected || shape.contents::<T>(result) == *contents;
                assert!(right, "{len} of {shape:?} on {backend}");
            }
        };
        both_ways(first, last);
        both_ways(last, first);
    }
}

#[test]
fn one_pass_equals_each_attribute_on_its_own() {
    for shape in SHAPES {
        for len in (0..=3 * BLOCK).chain([255, 256, 257, 1023, 1024, 1025, 2051]) {
            check::<f32>(affine(), shape, len, Threads::Single);
            check::<f64>(affine(), shape, len, Threads::Single);
        }
    }
}

#[test]
fn threads_share_neighbouring_records_without_harm() {
    with_threads(4, || check::<f32>(affine(), SHAPES[2], 150_001, Threads::Auto));
}

#[test]
fn a_position_alone_may_be_projected() {
    check::<f32>(projective(), SHAPES[5], 100, Threads::Single);
}

#[test]
fn records_may_be_larger_than_a_tile() {
    check::<f32>(affine(), Shape { after: 70_000, ..FULL }, 2 * BLOCK + 1, Threads::Single);
}

const NO_TANGENT: Shape = Shape { tangent: None, floats: 6, ..FULL };
const POSITION: Shape = Shape { normal: None, tangent: None, floats: 3, ..FULL };

/// With `f32`: strides of 24, 32, 36, 40, 44, 48, 64 and 16, and then each other order of fields.
const COMMON: [Shape; 13] = [
    Shape { after: 0, ..NO_TANGENT },
    NO_TANGENT,
    Shape { after: 12, ..NO_TANGENT },
    Shape { after: 0, ..FULL },
    Shape { before: 4, after: 0, ..FULL },
    FULL,
    Shape { after: 24, ..FULL },
    Shape { after: 4, ..POSITION },
    Shape { before: 3, after: 1, ..POSITION },
    Shape { after: 19, ..POSITION },
    Shape { position: 3, normal: Some(0), ..NO_TANGENT },
    Shape { normal: Some(7), tangent: Some(3), after: 0, ..FULL },
    Shape { normal: None, tangent: Some(3), floats: 7, after: 0, ..FULL },
];

#[test]
fn the_strides_of_engines_equal_each_attribute_on_its_own() {
    for shape in COMMON {
        for len in (0..=BLOCK + 1).chain([31, 32, 33, 65, 100]) {
            check::<f32>(affine(), shape, len, Threads::Single);
            check::<f64>(affine(), shape, len, Threads::Single);
        }
    }
    for len in [3, 2 * BLOCK + 7] {
        check::<f32>(projective(), COMMON[7], len, Threads::Single);
        check::<f64>(projective(), COMMON[9], len, Threads::Single);
    }
}

/// Each of these has a loop of whole vectors, for `f32`.
const WHOLE: [Shape; 8] = [
    Shape { after: 20, ..POSITION },
    NO_TANGENT,
    Shape { normal: Some(4), floats: 7, after: 4, ..NO_TANGENT },
    Shape { normal: Some(5), floats: 8, after: 0, ..NO_TANGENT },
    FULL,
    Shape { tangent: Some(8), floats: 12, after: 0, ..FULL },
    Shape { normal: Some(4), floats: 7, after: 20, ..NO_TANGENT },
    Shape { normal: Some(4), tangent: Some(8), floats: 12, after: 0, ..FULL },
];

/// A block with an extreme normal or tangent leaves that loop, and one with a zero stays in it.
#[test]
fn records_of_32_and_48_bytes_are_right_around_a_block_that_is_not_ordinary() {
    for shape in WHOLE {
        for len in [64, 65, 81, 200] {
            check_records::<f32>(affine(), shape, &ordinary(len), Threads::Single);
            for (at, size) in [(0, 1e30), (15, 0.0), (16, 1e-30), (40, f32::NAN), (63, 1e30)] {
                let mut floats = ordinary::<f32, 12>(len);
                floats[at] = floats[at].map(|float| size * float);
                check_records(affine(), shape, &floats, Threads::Single);
            }
        }
    }
}

#[test]
fn positions_via_f64_are_those_of_doubles_rounded_once() {
    let layout = VertexLayout::<f32>::new(32, 0).and_then(|it| it.with_normal(16)).unwrap();
    let (batch, points) = (affine().vertices(layout).unwrap(), affine().points());
    for len in [0, 3, 5, 37, 100] {
        let source = hostile::<f32, 8>(len);
        let mut expected = [source.clone(), source.clone()];
        batch.apply_in_place(&mut expected[0]).unwrap();
        batch.fused().apply_in_place(&mut expected[1]).unwrap();
        for (at, record) in source.iter().enumerate() {
            let point = [0, 1, 2].map(|axis| f64::from(record[axis]));
            for (records, moved) in
                expected.iter_mut().zip([points.apply_one(point), points.fused().apply_one(point)])
            {
                records[at][..3].copy_from_slice(&moved.map(|part| part as f32));
            }
        }
        for backend in backends() {
            let (batch, mut found) = (batch.backend(backend), vec![[0.0_f32; 8]; len]);
            batch.apply_via_f64(Some(cast_slice(&source)), cast_slice_mut(&mut found)).unwrap();
            assert_same_bits(&found, &expected[0], (backend, len));
            found.copy_from_slice(&source);
            batch.fused().apply_via_f64(None, cast_slice_mut(&mut found)).unwrap();
            assert_same_bits(&found, &expected[1], ("fused", backend, len));
        }
    }
}

fn check_picked<const N: usize>(layout: VertexLayout) {
    let (source, batch) = (hostile::<f32, N>(50), affine().vertices(layout).unwrap());
    let mut moved = source.clone();
    batch.backend(Backend::SCALAR).apply_in_place(&mut moved).unwrap();
    for (backend, len) in backends().flat_map(|it| [0, 3, 4, 7, 9001].map(|len| (it, len))) {
        let mut indices = Vec::from_iter((0..len).map(|at| at * at % 50));
        let expected = Vec::from_iter(indices.iter().map(|&index| moved[index as usize]));
        let mut found = vec![[0.0_f32; N]; indices.len()];
        let pick = |indices: &[u32], found: &mut [[f32; N]]| {
            batch.backend(backend).apply_to_picked(
                cast_slice(&source),
                indices,
                cast_slice_mut(found),
            )
        };
        pick(&indices, &mut found).unwrap();
        assert_same_bits(&found, &expected, (backend, len));
        if let Some(place) = indices.len().checked_sub(1) {
            indices.fill(0);
            indices[place] = 50;
            assert_eq!(
                pick(&indices, &mut found),
                Err(Error::VertexOutOfRange { place, index: 50, len: 50 })
            );
            assert_same_bits(&found, &expected, "after a refusal");
        }
    }
}

#[test]
fn picked_records_are_the_moved_records_at_their_indices() {
    let position = |stride| VertexLayout::new(stride, 0).unwrap();
    check_picked::<4>(position(16));
    check_picked::<5>(position(20));
    check_picked::<8>(position(32));
    check_picked::<8>(position(32).with_normal(16).unwrap());
    check_picked::<12>(position(48).with_normal(16).unwrap());
}

/// A few records over and over, so that the expected bytes cost next to nothing. The destination
/// begins `gap` bytes after a page's start, and has a marked byte on either side.
fn check_streamed<T: Sample>(shape: Shape, gap: usize, threads: Threads) {
    const PERIOD: usize = 101;
    let stride = shape.stride::<T>();
    let mut period: Vec<u8> = (0..PERIOD * stride).map(|index| (index % 251) as u8).collect();
    for (record, floats) in period.chunks_mut(stride).zip(ordinary::<T, 10>(PERIOD)) {
        let floats = &bytes_of(&floats)[..shape.floats * size_of::<T>()];
        record[shape.before..][..floats.len()].copy_from_slice(floats);
    }
    let source = period.repeat(STREAMED / 2 / period.len() + 1);
    shape.one_by_one::<T>(affine(), &mut period, PERIOD);

    let mut memory = Fenced::new(gap + source.len() + 1);
    let memory = &mut memory.bytes()[gap - 1..][..source.len() + 2];
    for backend in backends().filter(|&backend| backend != Backend::SCALAR) {
        memory.fill(0xA5);
        let [first, records @ .., last] = memory else { unreachable!() };
        let batch = affine().vertices(shape.layout::<T>()).unwrap();
        batch.backend(backend).threads(threads).apply(&source, records).unwrap();
        let right = records.chunks(period.len()).all(|found| found == period);
        assert!(right && [*first, *last] == [0xA5; 2], "{shape:?} at {gap} on {backend}");
    }
}

#[test]
fn streamed_records_equal_each_attribute_on_its_own() {
    check_streamed::<f32>(NO_TANGENT, 64, Threads::Single);
    check_streamed::<f32>(FULL, 16, Threads::Auto);
    check_streamed::<f32>(COMMON[3], 63, Threads::Single);
    check_streamed::<f32>(SHAPES[2], 1, Threads::Auto);
    check_streamed::<f64>(COMMON[9], 5, Threads::Single);
    // The longest block that sixteen lanes assemble for streaming, and one that none does.
    check_streamed::<f32>(Shape { after: 208, ..FULL }, 63, Threads::Single);
    check_streamed::<f32>(Shape { after: 2000, ..FULL }, 8, Threads::Single);
}
