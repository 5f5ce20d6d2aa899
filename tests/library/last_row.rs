//! A last row of 0 0 0 w, which is no projection.

use affinery::{Backend, Convention, Error, Transform, VertexLayout};
use fastrand::Rng;
use glam::{DVec3, Mat4, Vec3};
use num_traits::Signed;

use crate::support::exact::Exact;
use crate::support::samples::{
    affine, from_glam, ordinary, projective, random_model, random_vector,
};

fn with_last_row(transform: Transform, last: [f64; 4]) -> Transform {
    let [a, b, c, _] = transform.to_rows(Convention::ColumnVector);
    Transform::from_rows([a, b, c, last], Convention::ColumnVector)
}

fn with_w(transform: Transform, w: f64) -> Transform {
    with_last_row(transform, [0.0, 0.0, 0.0, w])
}

#[test]
fn the_inverse_of_a_uniform_scale_in_glam_leaves_normals_alone() {
    let inverse = from_glam(Mat4::from_scale(Vec3::splat(27.0)).inverse());
    assert!(!inverse.is_affine());
    assert_eq!(inverse.normals().unwrap().apply_one([0.0_f32, 0.0, -1.0]), [0.0, 0.0, -1.0]);
}

#[test]
fn w_divides_directions_and_a_negative_one_mirrors() {
    let [half, opposite] = [2.0, -1.0].map(|w| with_w(Transform::IDENTITY, w));
    assert_eq!(half.directions().apply_one([1.0, 0.0, 0.0]), [0.5, 0.0, 0.0]);
    assert_eq!(opposite.directions().apply_one([1.0, 0.0, 0.0]), [-1.0, 0.0, 0.0]);
    assert_eq!(opposite.normals().unwrap().apply_one([1.0, 0.0, 0.0]), [-1.0, 0.0, 0.0]);
    assert_eq!(
        opposite.tangents().unwrap().apply_one([1.0, 0.0, 0.0, 1.0]),
        [-1.0, 0.0, 0.0, -1.0]
    );
    assert!(opposite.mirrors() && opposite.is_orthogonal(0.0));
    assert!(!half.mirrors() && !half.is_orthogonal(0.5));
}

#[test]
fn every_meaning_follows_the_exactly_moved_points() {
    let (mut rng, mut off_one) = (Rng::with_seed(4), 0);
    for round in 0..300 {
        let mut transform = from_glam(random_model(&mut rng).inverse());
        off_one += usize::from(!transform.is_affine());
        if round % 2 == 1 {
            transform = with_w(transform, [-1.0, 3.0, -0.37, 1e-20][round / 2 % 4]);
        }
        let (exact, [u, v]) =
            (Exact::of(transform), [(); 2].map(|()| random_vector(&mut rng, 9.0)));
        let (along, other) = (exact.edge(u), exact.edge(v));
        let sign = if exact.determinant().is_negative() { -1.0 } else { 1.0 };
        assert_eq!(transform.mirrors(), sign < 0.0);

        let direction = DVec3::from(transform.directions().apply_one(u));
        assert!(direction.distance(along) < 1e-12 * along.length(), "{transform:?}");
        let normal =
            transform.normals().unwrap().apply_one(DVec3::from(u).cross(v.into()).to_array());
        assert!(DVec3::from(normal).distance(sign * along.cross(other).normalize()) < 1e-10);
        let [x, y, z, w] = transform.tangents().unwrap().apply_one([u[0], u[1], u[2], 1.0]);
        assert!(DVec3::new(x, y, z).distance(along.normalize()) < 1e-12 && w == sign);
    }
    assert!(off_one > 30);
}

#[test]
fn points_are_still_divided_and_whole_vertices_agree() {
    let transform = with_w(affine(), -0.99999994);
    let rows = transform.to_rows(Convention::ColumnVector).map(|row| row.map(|entry| entry as f32));
    let layout = VertexLayout::<f32>::new(40, 0).unwrap().with_normal(12).unwrap().with_tangent(24);
    let source = ordinary::<f32, 10>(45);
    for backend in Backend::available() {
        let mut moved = source.clone();
        transform
            .vertices(layout.clone().unwrap())
            .unwrap()
            .backend(backend)
            .apply_in_place(&mut moved)
            .unwrap();
        for (&[x, y, z, a, b, c, ref tangent @ ..], moved) in source.iter().zip(&moved) {
            let point =
                rows.map(|row| (row[0] * x + row[1] * y + row[2] * z + row[3]) / rows[3][3]);
            assert_eq!(transform.points().apply_one([x, y, z]), point[..3]);
            assert_eq!(moved[..3], point[..3]);
            assert_eq!(moved[3..6], transform.normals().unwrap().apply_one([a, b, c]));
            assert_eq!(moved[6..], transform.tangents().unwrap().apply_one(*tangent));
        }
    }
}

#[test]
fn the_affine_part_drops_noise_up_to_its_tolerance() {
    let shift = Transform::translation([2.0, 4.0, 6.0]);
    let noisy = with_last_row(shift, [1e-9, -3e-9, 0.0, -2.0]);
    assert_eq!(noisy.affine_part(1.5e-9), Ok(shift.then(Transform::uniform_scale(-0.5))));
    assert_eq!(noisy.affine_part(1.4e-9), Err(Error::NotAffine));
    assert!(noisy.normals().unwrap_err().to_string().contains("affine_part"));
    assert_eq!(affine().affine_part(0.0), Ok(affine()));
    assert_eq!(projective().affine_part(1e-6), Err(Error::NotAffine));
    assert_eq!(with_w(shift, f64::NAN).affine_part(1.0), Err(Error::NotFinite { what: "matrix" }));
    assert_eq!(with_w(shift, 0.0).affine_part(f64::INFINITY), Err(Error::NotAffine));
    assert_eq!(with_w(shift, 0.0).normals().err(), Some(Error::NotAffine));
}
