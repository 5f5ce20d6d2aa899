//! glam, nalgebra and the user's own types: as data, and as an independent check of the reference.

use std::mem::offset_of;

use affinery::{Backend, Strided, StridedMut, Transform, vectors, vectors_mut};
use approx::assert_abs_diff_eq;
use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use glam::{DMat3, DMat4, DVec3, DVec4, Mat4, Vec3, Vec3A};
use nalgebra::{Matrix4, Point3, Vector3};

use crate::support::compare::reference;
use crate::support::samples::{affine, ordinary, projective};

fn in_glam(transform: Transform) -> DMat4 {
    DMat4::from_cols_array(&transform.to_cols_array())
}

#[track_caller]
fn assert_agrees<const I: usize, const O: usize, V: Into<[f64; O]>>(
    batch: affinery::Batch<impl affinery::meaning::Maps<I, O>>,
    theirs: impl Fn([f64; I]) -> V,
) {
    let input = ordinary::<f64, I>(500);
    for (ours, vertex) in reference::<_, f64, f64, I, O>(batch, &input).into_iter().zip(input) {
        approx::assert_relative_eq!(
            ours,
            theirs(vertex).into(),
            epsilon = 1e-12,
            max_relative = 1e-11
        );
    }
}

#[test]
fn the_reference_agrees_with_glam() {
    let (model, camera) = (in_glam(affine()), in_glam(projective()));
    let normal_matrix = DMat3::from_mat4(model).inverse().transpose();
    assert_agrees(affine().points(), |point| model.transform_point3(point.into()));
    assert_agrees(projective().points(), |point| camera.project_point3(point.into()));
    assert_agrees(affine().directions(), |vector| model.transform_vector3(vector.into()));
    assert_agrees(affine().normals().unwrap(), |normal| {
        (normal_matrix * DVec3::from(normal)).normalize()
    });
    assert_agrees(affine().tangents().unwrap(), |[x, y, z, w]| {
        let along = model.transform_vector3(DVec3::new(x, y, z)).normalize();
        along.extend(w * model.determinant().signum())
    });
    assert_agrees::<4, 4, _>(projective().homogeneous(), |vertex| camera * DVec4::from(vertex));
}

#[test]
fn glam_vectors_go_in_as_they_are() {
    let input: Vec<Vec3> = (0..77).map(|index| Vec3::new(index as f32, 1.0, -2.0)).collect();
    let matrix =
        Mat4::from_translation(Vec3::new(3.0, 4.0, 5.0)) * Mat4::from_scale(Vec3::splat(2.0));
    let expected: Vec<Vec3> = input.iter().map(|&point| matrix.transform_point3(point)).collect();
    for backend in Backend::available() {
        let batch = Transform::from_cols_array(&matrix.to_cols_array()).points().backend(backend);
        let mut points = input.clone();
        batch.apply_in_place(vectors_mut(&mut points));
        assert_eq!(points, expected);

        let mut doubles = vec![DVec3::ZERO; input.len()];
        batch.apply_mixed(vectors(&input), vectors_mut(&mut doubles)).unwrap();
        assert!(doubles.iter().map(|point| point.as_vec3()).eq(expected.iter().copied()));

        let mut padded = vec![Vec3A::ZERO; input.len()];
        cast_slice_mut(&mut padded).fill(0xDEAD_BEEF_u32);
        batch.apply(vectors(&input), vectors_mut(&mut padded)).unwrap();
        assert!(padded.iter().copied().map(Vec3::from).eq(expected.iter().copied()));
        assert!(cast_slice::<_, [u32; 4]>(&padded).iter().all(|words| words[3] == 0xDEAD_BEEF));

        Transform::IDENTITY
            .points()
            .backend(backend)
            .apply(vectors(&padded), vectors_mut(&mut points))
            .unwrap();
        assert_eq!(points, expected);
    }
}

#[test]
fn nalgebra_points_and_matrices_go_in_as_they_are() {
    let matrix = Matrix4::new_rotation(Vector3::new(0.1, 0.2, 0.3))
        .append_translation(&Vector3::new(3.0, 4.0, 5.0));
    let input: Vec<Point3<f64>> = ordinary::<f64, 3>(50).into_iter().map(Point3::from).collect();
    let mut points = input.clone();
    let transform = Transform::from_cols_array::<f64>(matrix.as_slice().try_into().unwrap());
    transform.points().apply_in_place(vectors_mut(&mut points));
    for (ours, point) in points.into_iter().zip(&input) {
        assert_abs_diff_eq!(
            <[f64; 3]>::from(ours),
            matrix.transform_point(point).into(),
            epsilon = 1e-12
        );
    }
}

#[cfg(feature = "mint")]
#[test]
fn mint_matrices_keep_their_meaning() {
    let shift = Transform::translation([3.0, 4.0, 5.0]);
    let glam = Mat4::from_translation(Vec3::new(3.0, 4.0, 5.0));
    assert_eq!(Transform::from(mint::ColumnMatrix4::from(glam)), shift);
    assert_eq!(Transform::from(mint::RowMatrix4::from(glam)), shift);
    let nalgebra = Matrix4::from(mint::ColumnMatrix4::<f64>::from(shift));
    assert_eq!(nalgebra, Matrix4::new_translation(&Vector3::new(3.0, 4.0, 5.0)));
    assert_eq!(Mat4::from(mint::RowMatrix4::<f32>::from(shift)), glam);
}

#[test]
fn a_field_of_the_users_own_struct_is_found_by_its_offset() {
    #[derive(Clone, Copy, Debug, PartialEq, Pod, Zeroable)]
    #[repr(C)]
    struct Vertex {
        uv: [f32; 2],
        position: [f32; 3],
        colour: [u8; 4],
    }
    let vertex = Vertex { uv: [0.25, 0.5], position: [1.0, 2.0, 3.0], colour: [9; 4] };
    let (source, mut moved) = ([vertex; 40], [vertex; 40]);
    let from = Strided::<f32, 3>::field(&source, offset_of!(Vertex, position)).unwrap();
    let to = StridedMut::<f32, 3>::field(&mut moved, offset_of!(Vertex, position)).unwrap();
    Transform::uniform_scale(2.0).points().apply(from, to).unwrap();
    assert_eq!(moved, [Vertex { position: [2.0, 4.0, 6.0], ..vertex }; 40]);
}

#[test]
fn buffers_go_in_as_users_hold_them() {
    let double = Transform::uniform_scale(2.0).points();
    let (mut x, mut y, mut z) = (vec![1.0_f32], vec![2.0], vec![3.0]);
    double.apply_in_place([&mut x, &mut y, &mut z]);
    let mut boxed: Box<[[f32; 3]]> = Box::new([[0.0; 3]]);
    double.apply([&x, &y, &z], &mut boxed).unwrap();
    let mut field = StridedMut::<f32, 3>::field(&mut boxed, 0).unwrap();
    double.apply_in_place(&mut field);
    assert_eq!((field.len(), double.bounds(&field).unwrap().max), (1, [16.0, 32.0, 48.0]));
}

#[test]
fn vectors_need_no_alignment() {
    #[derive(Clone, Copy)]
    #[repr(C, packed)]
    struct Loose<const N: usize>([f32; N]);
    // SAFETY: it is floats and nothing else.
    unsafe impl<const N: usize> Zeroable for Loose<N> {}
    // SAFETY: as above.
    unsafe impl<const N: usize> Pod for Loose<N> {}
    impl<const N: usize> From<Loose<N>> for [f32; N] {
        fn from(loose: Loose<N>) -> Self {
            loose.0
        }
    }

    fn check<const N: usize>(batch: affinery::Batch<impl affinery::meaning::Maps<N, N>>) {
        let input = ordinary::<f32, N>(150);
        let mut bytes = [&[0], cast_slice::<_, u8>(&input)].concat();
        batch.apply_in_place(vectors_mut(cast_slice_mut::<_, Loose<N>>(&mut bytes[1..])));
        assert!(bytes[1..] == *cast_slice::<_, u8>(&reference::<_, f32, f32, N, N>(batch, &input)));
    }
    check::<3>(affine().directions());
    check::<4>(projective().homogeneous());
}

#[test]
fn a_type_that_does_not_begin_with_its_components_is_refused_before_any_write() {
    #[derive(Clone, Copy, Debug, PartialEq, bytemuck::Pod, bytemuck::Zeroable)]
    #[repr(C)]
    struct Stamped {
        time: f32,
        xyz: [f32; 3],
    }
    impl From<Stamped> for [f32; 3] {
        fn from(point: Stamped) -> Self {
            point.xyz
        }
    }
    let (batch, point) =
        (Transform::uniform_scale(2.0).points(), Stamped { time: 7.0, xyz: [1.0, 2.0, 3.0] });
    let mut points = [point; 20];
    let write = std::panic::AssertUnwindSafe(|| batch.apply_in_place(vectors_mut(&mut points)));
    let message = *std::panic::catch_unwind(write).unwrap_err().downcast::<String>().unwrap();
    assert!(message.contains("Stamped") && message.contains("StridedMut::field"), "{message}");
    assert!(std::panic::catch_unwind(|| batch.bounds(vectors(&points))).is_err());
    assert_eq!(points, [point; 20]);

    batch.apply_in_place(affinery::StridedMut::<f32, 3>::field(&mut points, 4).unwrap());
    assert_eq!(points, [Stamped { time: 7.0, xyz: [2.0, 4.0, 6.0] }; 20]);
}
