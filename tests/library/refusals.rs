//! Bad buffers are refused with the numbers, before anything is written.

use affinery::outcode::DepthRange;
use affinery::{Error, SoaBuffer, Strided, StridedMut, Transform, VertexLayout, reverse_winding};

use crate::support::samples::{affine, projective};

#[test]
fn unequal_lengths_write_nothing() {
    let mismatch = Error::LengthMismatch { expected: 3, found: 2 };
    let (source, mut short) = ([[1.0_f32; 3]; 3], [[7.0; 3]; 2]);
    assert_eq!(affine().points().apply(&source, &mut short), Err(mismatch.clone()));
    assert_eq!(affine().points().apply_with_bounds(&source, &mut short), Err(mismatch.clone()));
    assert_eq!(short, [[7.0; 3]; 2]);

    let mut planes = SoaBuffer::zeroed(3);
    let ragged = [&[1.0_f32; 3][..], &[1.0; 3], &[1.0; 2]];
    assert_eq!(affine().points().apply(ragged, &mut planes), Err(mismatch.clone()));
    assert_eq!(planes, SoaBuffer::zeroed(3));

    let mut clip = [[7.0; 4]; 3];
    let outcome =
        affine().homogeneous().clip(&source, &mut clip, &mut [0; 2], DepthRange::ZeroToOne);
    assert_eq!((outcome, clip), (Err(mismatch), [[7.0; 4]; 3]));
}

#[test]
#[should_panic(expected = "a length of 1 does not match a length of 2")]
fn ragged_planes_in_place_panic() {
    affine().points().apply_in_place([&mut [0.0_f32; 2][..], &mut [0.0; 2], &mut [0.0; 1]]);
}

#[test]
fn a_projection_has_no_normals_or_tangents() {
    let layout = VertexLayout::<f32>::new(32, 0).unwrap();
    assert_eq!(projective().normals().unwrap_err(), Error::NotAffine);
    assert_eq!(projective().tangents().unwrap_err(), Error::NotAffine);
    assert_eq!(
        projective().vertices(layout.with_normal(12).unwrap()).unwrap_err(),
        Error::NotAffine
    );
    assert_eq!(
        projective().vertices(layout.with_tangent(12).unwrap()).unwrap_err(),
        Error::NotAffine
    );
}

#[test]
fn the_last_record_may_end_with_its_field() {
    let mut bytes = [0; 76];
    let fields = StridedMut::<f32, 3>::new(&mut bytes, 0, 32, 3).unwrap();
    Transform::translation([1.0; 3]).points().apply_in_place(fields);
    let record = [[1.0_f32; 3].map(f32::to_ne_bytes).concat(), vec![0; 20]].concat();
    assert_eq!(bytes, record.repeat(3)[..76]);

    let error = Strided::<f32, 3>::new(&bytes[..75], 0, 32, 3).unwrap_err();
    assert_eq!(error, Error::BufferTooShort { len: 75, needed: 76 });
    assert_eq!(error.to_string(), "the buffer has 75 bytes, but its last field needs 76");
}

#[test]
fn impossible_strides_are_errors() {
    let new = |offset, stride, count| Strided::<f32, 3>::new(&[0; 64], offset, stride, count).err();
    assert_eq!(new(0, 11, 2), Some(Error::StrideTooSmall { stride: 11, needed: 12 }));
    assert_eq!(new(53, 12, 1), Some(Error::BufferTooShort { len: 64, needed: 65 }));
    for (offset, stride, count) in [(0, usize::MAX, 3), (usize::MAX, 12, 1), (0, 16, usize::MAX)] {
        assert_eq!(new(offset, stride, count), Some(Error::SizeOverflow { offset, stride, count }));
    }
    let beyond = Strided::<f32, 3>::field(&[[0_u8; 16]; 2], 5).unwrap_err();
    assert_eq!(beyond, Error::StrideTooSmall { stride: 16, needed: 17 });
}

#[test]
fn a_stride_that_is_never_taken_may_be_anything() {
    let (mut bytes, shift) = ([0; 12], Transform::translation([1.0; 3]).points());
    shift.apply_in_place(StridedMut::<f32, 3>::new(&mut bytes, usize::MAX, 12, 0).unwrap());
    shift.apply_in_place(StridedMut::<f32, 3>::new(&mut bytes, 0, usize::MAX, 1).unwrap());
    assert_eq!(bytes, *[1.0_f32; 3].map(f32::to_ne_bytes).as_flattened());
}

#[test]
fn attributes_must_lie_apart_and_within_their_record() {
    let layout = VertexLayout::<f32>::new(40, 16).unwrap();
    assert_eq!(layout.with_normal(27), Err(Error::FieldsOverlap { first: 16, second: 27 }));
    assert_eq!(layout.with_tangent(1), Err(Error::FieldsOverlap { first: 16, second: 1 }));
    assert_eq!(layout.with_normal(29), Err(Error::StrideTooSmall { stride: 40, needed: 41 }));
    assert!(layout.with_tangent(0).unwrap().with_normal(28).is_ok());
    assert!(VertexLayout::<f32>::new(usize::MAX, usize::MAX - 4).is_err());
}

#[test]
fn whole_vertices_need_whole_records() {
    let batch = affine().vertices(VertexLayout::<f32>::new(16, 0).unwrap()).unwrap();
    let mut bytes = [7_u8; 27];
    assert_eq!(
        batch.apply_in_place(&mut bytes),
        Err(Error::BufferTooShort { len: 27, needed: 28 })
    );
    assert_eq!(
        batch.apply(&[0; 32], &mut bytes),
        Err(Error::LengthMismatch { expected: 32, found: 27 })
    );
    assert_eq!(bytes, [7; 27]);
    let other_records = batch.apply_in_place(&mut [[0_u8; 32]; 2]);
    assert_eq!(other_records, Err(Error::StrideMismatch { stride: 16, element: 32 }));
}

#[test]
fn a_partial_triangle_is_left_alone() {
    let mut indices = [0_u32, 1, 2, 3];
    assert_eq!(reverse_winding(&mut indices), Err(Error::PartialTriangle { len: 4 }));
    assert_eq!(indices, [0, 1, 2, 3]);
}
