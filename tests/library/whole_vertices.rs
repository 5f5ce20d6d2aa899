//! Interleaved vertices in one pass.

use std::cell::LazyCell;

use affinery::{Backend, StridedMut, Threads, Transform, VertexLayout};
use bytemuck::{bytes_of, pod_read_unaligned};

use crate::support::buffer::Fenced;
use crate::support::compare::{BLOCK, STREAMED, backends};
use crate::support::samples::{affine, hostile, ordinary, projective};
use crate::support::{Sample, bits};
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
    fn records<T: Sample>(self, len: usize) -> Vec<u8> {
        let mut bytes = Vec::new();
        for (index, floats) in hostile::<T, 10>(len).iter().enumerate() {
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
    let records = shape.records::<T>(len);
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
