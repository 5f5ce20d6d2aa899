//! Many matrices: answers from mathematics and from glam, and what is refused.

use affinery::{Angle, Convention, Error, Palette, PerVertex, Transform, VertexLayout};
use fastrand::Rng;
use glam::{DMat3, DMat4, DVec3};

use crate::support::samples::{from_glam, ordinary, projective, random_model, random_vector};

fn with_identity(second: Transform) -> Palette<f32> {
    Palette::new(&[Transform::IDENTITY, second]).unwrap()
}

fn along_x(offsets: &[f64]) -> Palette<f32> {
    let shifts = offsets.iter().map(|&x| Transform::translation([x, 0.0, 0.0]));
    Palette::new(&Vec::from_iter(shifts)).unwrap()
}

/// A point, a normal and a tangent along one vector, with half of each of two matrices.
fn halfway(palette: &Palette<f32>, [x, y, z]: [f32; 3]) -> ([f32; 3], [f32; 3], [f32; 4]) {
    let (mut point, mut normal, mut tangent) = ([[x, y, z]], [[x, y, z]], [[x, y, z, 1.0]]);
    let skin = palette.skin(&[[0_u16, 1]], &[[0.5_f32; 2]]).unwrap();
    let all = (&mut point[..], &mut normal[..], &mut tangent[..]);
    skin.points_normals_and_tangents().apply_in_place(all).unwrap();
    (point[0], normal[0], tangent[0])
}

#[track_caller]
fn assert_near(found: [f32; 3], expected: DVec3, tolerance: f64) {
    let error = DVec3::from(found.map(f64::from)).distance(expected);
    assert!(error <= tolerance, "{found:?} is not {expected}");
}

#[test]
fn blends_of_two_have_their_known_answers() {
    let turn = |degrees| with_identity(Transform::rotation_z(Angle::degrees(degrees)));
    let (point, normal, _) = halfway(&turn(90.0), [1.0, 0.0, 0.0]);
    assert_eq!(point, [0.5, 0.5, 0.0]);
    assert_near(normal, DVec3::new(1.0, 1.0, 0.0).normalize(), 1e-7);
    let stretched = halfway(&with_identity(Transform::scale([3.0, 1.0, 1.0])), [0.7, 0.7, 0.0]);
    assert_near(stretched.1, DVec3::new(1.0, 2.0, 0.0).normalize(), 1e-7);
    assert_eq!(halfway(&turn(180.0), [1.0, 0.0, 0.0]), ([0.0; 3], [0.0; 3], [0.0, 0.0, 0.0, 1.0]));
}

#[test]
fn a_mirror_of_any_size_turns_normals_and_the_sign_of_tangents() {
    for size in [1.0, 1e-6, 1e-16, 1e-30, 1e7, 1e19, 1e30] {
        let palette = Palette::new(&[Transform::scale([-size, size, size]); 2]).unwrap();
        let (_, normal, tangent) = halfway(&palette, [1.0, 0.0, 0.0]);
        assert_eq!((normal, tangent), ([-1.0, 0.0, 0.0], [-1.0, 0.0, 0.0, -1.0]), "at {size}");
    }
}

#[test]
fn skinning_agrees_with_the_inverse_transpose_of_the_blend() {
    let mut rng = Rng::with_seed(5);
    let matrices = Vec::from_iter((0..9).map(|_| random_model(&mut rng)));
    let palette = Palette::from_cols_arrays(bytemuck::cast_slice(&matrices)).unwrap();
    let mut mirrored = 0;
    for width in (1..=8).cycle().take(800) {
        let joints = Vec::from_iter((0..width).map(|_| rng.u8(..9)));
        let weights = Vec::from_iter((0..width).map(|_| rng.u16(..)));
        let term = |(&joint, &weight): (&u8, &u16)| {
            matrices[usize::from(joint)].as_dmat4() * (f64::from(weight) / 65535.0)
        };
        let blend: DMat4 = joints.iter().zip(&weights).map(term).sum();
        let linear = DMat3::from_mat4(blend);
        let size = linear.to_cols_array().iter().fold(0.0, |most, entry| entry.abs().max(most));
        if linear.determinant().abs() < 0.02 * size.powi(3) {
            continue;
        }
        let [x, y, z] = random_vector(&mut rng, 1.0).map(|part| part as f32);
        let (mut point, mut normal, mut tangent) = ([[x, y, z]], [[x, y, z]], [[x, y, z, 1.0]]);
        let weights = PerVertex::<u16>::new(bytemuck::cast_slice(&weights), 0, 16, 1, width);
        let skin =
            palette.skin(PerVertex::<u8>::new(&joints, 0, 8, 1, width).unwrap(), weights.unwrap());
        let all = (&mut point[..], &mut normal[..], &mut tangent[..]);
        skin.unwrap().points_normals_and_tangents().apply_in_place(all).unwrap();

        let (given, [a, b, c, sign]) = (glam::vec3(x, y, z).as_dvec3(), tangent[0]);
        assert_near(point[0], linear * given + blend.w_axis.truncate(), 1e-3);
        assert_near(normal[0], (linear.inverse().transpose() * given).normalize(), 1e-4);
        assert_near([a, b, c], (linear * given).normalize(), 1e-4);
        assert_eq!(f64::from(sign), linear.determinant().signum());
        mirrored += usize::from(sign < 0.0);
    }
    assert!(mirrored > 200);
}

#[test]
fn a_joint_without_weight_may_be_anything_and_a_full_byte_is_one() {
    let (palette, mut points) = (along_x(&[0.1]), [[0.0; 3]]);
    let skin = palette.skin(&[[0_u16, 65535, 0, 0]], &[[255_u8, 0, 0, 0]]).unwrap();
    skin.points().apply_in_place(&mut points[..]).unwrap();
    assert_eq!(points, [[0.1, 0.0, 0.0]]);
}

#[test]
fn runs_and_instances_have_their_known_answers() {
    let (three, mut points) = (along_x(&[1.0, 2.0, 3.0]), [[0.0; 3]; 3]);
    three.runs(&[2, 0, 1]).unwrap().points().apply_in_place(&mut points[..]).unwrap();
    assert_eq!(points.map(|point| point[0]), [1.0, 1.0, 3.0]);
    three.instances().points().apply_in_place(&mut points[..]).unwrap();
    assert_eq!(points.map(|point| point[0]), [2.0, 3.0, 6.0]);

    let (two, mut all) = (along_x(&[1.0, 2.0]), [[0.0; 3]; 4]);
    two.instances().points().apply(&[[0.0; 3], [10.0; 3]], &mut all).unwrap();
    assert_eq!(all.map(|point| point[0]), [1.0, 11.0, 2.0, 12.0]);
    assert_eq!(along_x(&[]).instances().points().apply(&all, &mut [[0.0; 3]; 0][..]), Ok(()));
}

#[test]
fn one_pass_gives_the_instances_and_their_box() {
    let (two, mut all) = (along_x(&[1.0, 2.0]), [[0.0; 3]; 4]);
    let batch = two.instances().points();
    let bounds = batch.apply_with_bounds(&[[0.0; 3], [10.0; 3]], &mut all).unwrap().unwrap();
    assert_eq!(all.map(|point| point[0]), [1.0, 11.0, 2.0, 12.0]);
    assert_eq!((bounds.min, bounds.max), ([1.0, 0.0, 0.0], [12.0, 10.0, 10.0]));
}

#[test]
fn a_last_row_of_any_w_is_no_projection() {
    let doubled = glam::Mat4::from_translation(glam::Vec3::X) * -2.0;
    for palette in
        [Palette::new(&[from_glam(doubled)]), Palette::from_cols_arrays(&[doubled.to_cols_array()])]
    {
        let mut points = [[1.0_f32, 2.0, 3.0]];
        palette.unwrap().instances().points().apply_in_place(&mut points[..]).unwrap();
        assert_eq!(points, [[2.0, 2.0, 3.0]]);
    }
}

#[test]
fn a_w_near_one_gives_the_bits_of_the_affine_part() {
    let mut columns = random_model(&mut Rng::with_seed(2)).to_cols_array();
    columns[15] = 0.999_999_94;
    let (given, source) = (Transform::from_cols_array(&columns), ordinary::<f32, 3>(50));
    let part = given.affine_part(0.0).unwrap();
    for palette in [Palette::new(&[given]).unwrap(), Palette::from_cols_arrays(&[columns]).unwrap()]
    {
        let (mut points, mut normals) = (source.clone(), source.clone());
        let both = palette.instances().points_and_normals();
        both.apply_in_place((&mut points[..], &mut normals[..])).unwrap();
        assert_eq!(points, part.points().apply_to_vec(&source));
        assert_eq!(normals, part.normals().unwrap().apply_to_vec(&source));
    }
}

#[test]
#[allow(clippy::needless_borrows_for_generic_args, reason = "programs do write it")]
fn indices_may_be_bare_literals_or_a_borrowed_slice() {
    let (palette, slice) = (along_x(&[1.0, 2.0]), &[[1_u16, 0]][..]);
    let mut points = [[0.0; 3]];
    palette.select(&[1]).unwrap().points().apply_in_place(&mut points[..]).unwrap();
    palette
        .skin(&slice, &[[0.25, 0.75]])
        .unwrap()
        .points()
        .apply_in_place(&mut points[..])
        .unwrap();
    assert_eq!((points, palette.select(&[-1]).is_err()), ([[3.25, 0.0, 0.0]], true));
}

#[test]
fn a_matrix_that_does_not_fit_is_named() {
    let made =
        |last| Palette::<f32>::new(&[Transform::IDENTITY, Transform::IDENTITY, last]).unwrap_err();
    let zeros = Transform::from_rows([[0.0; 4]; 4], Convention::ColumnVector);
    let mut slight = Transform::IDENTITY.to_cols_array();
    slight[3] = 1e-50;
    for last in [projective(), zeros, Transform::from_cols_array(&slight)] {
        assert_eq!(made(last), Error::ProjectiveMatrix { index: 2 });
    }
    for entry in [f64::NAN, f64::INFINITY, 1e39] {
        assert_eq!(
            made(Transform::translation([0.0, entry, 0.0])),
            Error::MatrixNotFinite { index: 2 }
        );
    }
}

#[test]
fn an_index_beyond_the_palette_is_named_with_its_vertex() {
    let palette = along_x(&[1.0, 2.0]);
    for vertex in [0, 127, 128, 999] {
        let (mut joints, mut weights) =
            (vec![[0, 9, 1, u32::MAX]; 1000], vec![[0.5, 0.0, 0.5, -0.0]; 1000]);
        (joints[vertex][1], weights[vertex][1]) = (2, 1e-300_f64);
        let mut indices = vec![1_u16; 1000];
        indices[vertex] = 2;
        let expected = Error::IndexOutOfRange { vertex, index: 2, len: 2 };
        assert_eq!(palette.skin(&joints, &weights).unwrap_err(), expected);
        assert_eq!(palette.select(&indices).unwrap_err(), expected);
    }
    assert!(
        along_x(&[]).select(&[0_u8]).is_err() && along_x(&[0.0; 256]).select(&[255_u8]).is_ok()
    );
}

#[test]
fn a_wrong_count_writes_nothing() {
    let (palette, mut four, three) = (along_x(&[1.0, 2.0, 3.0]), [[0.0; 3]; 4], [[0.0; 3]; 3]);
    let skin = palette.skin(&[[0_u8; 2]; 3], &[[1.0_f32; 2]; 3]).unwrap();
    let whole = VertexLayout::new(12, 0).unwrap();
    let outcomes = [
        (skin.points().apply_in_place(&mut four[..]), [3, 4]),
        (palette.select(&[0_u8; 5]).unwrap().points().apply_in_place(&mut four[..]), [5, 4]),
        (palette.runs(&[2, 0, 1]).unwrap().points().apply_in_place(&mut four[..]), [3, 4]),
        (palette.instances().points().apply(&three, &mut four), [9, 4]),
        (palette.instances().vertices(whole).apply(&three, &mut four), [9, 4]),
        (palette.runs(&[2, 2]).map(drop), [3, 2]),
        (palette.select(&[[0_u8; 2]]).map(drop), [1, 2]),
        (palette.skin(&[[0_u8; 2]], &[[1_u8; 3]]).map(drop), [2, 3]),
        (palette.skin(&[0_u8; 2], &[1_u8; 3]).map(drop), [2, 3]),
    ];
    for (outcome, counts) in outcomes {
        let Err(Error::CountMismatch { expected, found, .. }) = outcome else {
            panic!("{outcome:?}")
        };
        assert_eq!([expected, found], counts);
    }
    let mut fitting = three;
    let unequal = skin.points_and_normals().apply_in_place((&mut fitting[..], &mut four[..]));
    assert!(matches!(unequal, Err(Error::CountMismatch { expected: 3, found: 4, .. })));
    let uneven = palette.instances().points().apply_in_place(&mut four[..]);
    assert_eq!(uneven, Err(Error::UnevenInstances { len: 4, instances: 3 }));
    assert_eq!((fitting, four), (three, [[0.0; 3]; 4]));
    assert!(
        palette.skin(&[[0_u8; 9]], &[[0_u8; 9]]).is_err()
            && palette.skin(&[[0_u8; 0]], &[[0_u8; 0]]).is_err()
    );
    assert!(
        palette.runs(&[usize::MAX, 1, 0]).is_err()
            && PerVertex::<u16>::field(&three, 6, 4).is_err()
    );
}

#[test]
fn each_advice_for_a_matrix_that_is_not_affine_makes_it_fit() {
    let shift = Transform::translation([1.0, 2.0, 3.0]);
    let transposed = |it: Transform| {
        Transform::from_rows(it.to_rows(Convention::RowVector), Convention::ColumnVector)
    };
    let mut noisy = shift.to_cols_array();
    noisy[3] = 1e-12;
    let noisy = Transform::from_cols_array(&noisy);
    for (matrix, advice, mended, expected) in [
        (
            Transform::from_cols_array(&[0.0_f32; 16]),
            "all zeros, as padding, use the identity",
            Transform::IDENTITY,
            [0.0; 3],
        ),
        (transposed(shift), "transpose", transposed(transposed(shift)), [1.0, 2.0, 3.0]),
        (noisy, "affine_part", noisy.affine_part(1e-9).unwrap(), [1.0, 2.0, 3.0]),
    ] {
        assert!(Palette::<f32>::new(&[matrix]).unwrap_err().to_string().contains(advice));
        let mut points = [[0.0_f32; 3]];
        Palette::new(&[mended]).unwrap().instances().points().apply_in_place(&mut points).unwrap();
        assert_eq!(points, [expected]);
    }
}

/// Joint j shifts x by j, and vertex i weighs every joint by i / 1024. All sums are exact.
#[test]
fn dense_skinning_drops_no_weight_on_any_thread() {
    let (joints, len) = (200, 40_000);
    let shifts =
        Vec::from_iter((0..joints).map(|joint| Transform::translation([joint as f64, 0.0, 0.0])));
    let palette = Palette::<f64>::new(&shifts).unwrap();
    let weights = Vec::from_iter((0..len * joints).map(|at| (at / joints) as f64 / 1024.0));
    let skin = palette.skin_dense(&weights).unwrap();
    let moved = skin.points().apply_to_vec(&vec![[0.0, 1.0, 0.0]; len]).unwrap();
    let expected = |vertex| [19_900.0, 200.0, 0.0].map(|sum| sum * vertex as f64 / 1024.0);
    assert!(moved.into_iter().eq((0..len).map(expected)));

    assert!(skin.points().apply_to_vec(&[[0.0; 3]]).is_err());
    assert!(palette.skin_dense(&weights[1..]).is_err());
    assert!(Palette::<f64>::new(&[]).unwrap().skin_dense(&[]).is_err());
}

#[test]
fn rows_make_a_palette_in_either_convention_and_their_flaws_are_named() {
    use affinery::Convention::{ColumnVector, RowVector};
    let pose = Transform::scale([4.0, 3.0, 1.0]).then(Transform::translation([5.0, 6.0, 7.0]));
    for convention in [ColumnVector, RowVector] {
        let rows = pose.to_rows(convention);
        let from = |second| Palette::<f64>::from_rows([rows, second], convention);
        for second in [rows, rows.map(|row| row.map(|entry| 2.0 * entry))] {
            let palette = from(second).unwrap();
            assert_eq!([0, 1, 2].map(|index| palette.get(index)), [Some(pose), Some(pose), None]);
            let normals = palette.instances().normals().apply_to_vec(&[[1.0, 1.0, 0.0]]).unwrap();
            approx::assert_abs_diff_eq!(normals[1][..], [0.6, 0.8, 0.0], epsilon = 1e-15);
        }
        for at in 0..16 {
            let mut flawed = rows;
            flawed[at / 4][at % 4] = f64::INFINITY;
            assert!(from(flawed).is_err());
        }
        let transposed = std::array::from_fn(|row| rows.map(|column| column[row]));
        assert_eq!(from(transposed).unwrap_err(), affinery::Error::ProjectiveMatrix { index: 1 });
    }
}
