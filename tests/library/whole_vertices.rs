//! Interleaved vertices in one pass.

use affinery::{Backend, StridedMut, Threads, Transform, VertexLayout};
use bytemuck::{bytes_of, pod_read_unaligned};

use crate::support::buffer::Fenced;
use crate::support::compare::BLOCK;
use crate::support::samples::{affine, hostile, projective};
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
    let expected = shape.contents::<T>(&expected);

    let (mut first, mut last) = (Fenced::new(records.len() + 1), Fenced::new(records.len() + 1));
    let first = &mut first.bytes()[..records.len()];
    let last = last.bytes();
    let gap = last.len() - records.len();
    let last = &mut last[gap..];
    for backend in Backend::available() {
        let batch =
            transform.vertices(shape.layout::<T>()).unwrap().backend(backend).threads(threads);
        let both_ways = |source: &mut [u8], destination: &mut [u8]| {
            source.copy_from_slice(&records);
            destination.fill(0xA5);
            batch.apply(source, destination).unwrap();
            batch.apply_in_place(source).unwrap();
            for result in [destination, source] {
                assert!(shape.contents::<T>(result) == expected, "{len} of {shape:?} on {backend}");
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
