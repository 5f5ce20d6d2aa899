//! Fused arithmetic: its formulas, its error bounds, and its one result on every back end.

use std::array::from_fn;

use affinery::arithmetic::Fused;
use affinery::meaning::Maps;
use affinery::palette::{Choice, Way};
use affinery::{Backend, Batch, Convention, Palette, SoaBuffer, Transform};
use fastrand::Rng;
use num_traits::Signed;

use crate::backends::{hash, seeded};
use crate::support::buffer::{Buffer, FIRST, Layout, Place};
use crate::support::compare::{ALIGNING, BLOCK, backends};
use crate::support::exact::{Fraction, fma, fraction, rounded};
use crate::support::records::{Record, layout, part};
use crate::support::samples::{affine, from_glam, hostile, ordinary, projective, random_model};
use crate::support::{Sample, assert_same_bits, bits};

fn lengths() -> impl Iterator<Item = usize> {
    (0..=3 * BLOCK + 1).chain([133, ALIGNING + 3, 1061])
}

fn moved<M: Maps<N, N>, T: Sample, const N: usize>(
    batch: Batch<M, Fused>,
    backend: Backend,
    vertices: &[[T; N]],
) -> Vec<[T; N]> {
    let mut results = vertices.to_vec();
    batch.backend(backend).apply(vertices, &mut results[..]).unwrap();
    results
}

/// Packed, between inaccessible pages.
fn check<M: Maps<N, N>, T: Sample, const N: usize>(batch: Batch<M, Fused>) {
    for len in lengths() {
        let input = hostile::<T, N>(len);
        let expected = moved(batch, Backend::SCALAR, &input);
        let [mut from, mut to] = [(); 2].map(|()| Buffer::<T, N>::with_capacity(len));
        for backend in backends() {
            from.fill(Layout::Packed, Place::Last, &input);
            to.lay_out(Layout::Packed, if len % 2 == 0 { FIRST } else { Place::Last }, len);
            batch.backend(backend).apply(from.packed(), to.packed_mut()).unwrap();
            assert_same_bits(&to.drain(), &expected, (backend, len));
        }
    }
}

fn check_each_meaning<T: Sample>() {
    check::<_, T, 3>(affine().points().fused());
    check::<_, T, 3>(projective().points().fused());
    check::<_, T, 3>(affine().directions().fused());
    check::<_, T, 3>(affine().normals().unwrap().fused());
    check::<_, T, 4>(affine().tangents().unwrap().fused());
    check::<_, T, 4>(projective().homogeneous().fused());
}

#[test]
fn each_meaning_equals_the_fused_reference() {
    check_each_meaning::<f32>();
    check_each_meaning::<f64>();
}

#[test]
fn planes_and_whole_vertices_have_the_bits_of_packed_attributes() {
    let normals = affine().normals().unwrap().fused();
    let whole = affine().vertices(layout::<f32>()).unwrap().fused();
    for (backend, len) in backends().flat_map(|it| lengths().map(move |len| (it, len))) {
        let (source, case) = (hostile::<f32, 11>(len), (backend, len));
        let mut found = source.clone();
        whole.backend(backend).apply_in_place(&mut found).unwrap();
        let expected = moved(affine().points().fused(), Backend::SCALAR, &part::<_, 3>(&source, 0));
        assert_same_bits(&part(&found, 0), &expected, case);
        let tangents = affine().tangents().unwrap().fused();
        let expected = moved(tangents, Backend::SCALAR, &part::<_, 4>(&source, 6));
        assert_same_bits(&part(&found, 6), &expected, case);
        let expected = moved(normals, Backend::SCALAR, &part::<_, 3>(&source, 3));
        assert_same_bits(&part(&found, 3), &expected, case);

        let mut planes = SoaBuffer::from(&part::<_, 3>(&source, 3)[..]);
        normals.backend(backend).apply_in_place(&mut planes);
        assert_same_bits(&planes.to_vec(), &expected, case);
    }
}

#[test]
fn a_projection_follows_the_stated_formula() {
    let rows = projective().to_rows(Convention::ColumnVector).map(|row| row.map(|it| it as f32));
    let points = ordinary::<f32, 3>(100);
    let project = |&[x, y, z]: &[f32; 3]| {
        let [x, y, z, w] = rows.map(|[a, b, c, d]| fma(c, z, fma(b, y, fma(a, x, d))));
        [x, y, z].map(|part| part * (1.0 / w))
    };
    let expected = Vec::from_iter(points.iter().map(project));
    for backend in backends() {
        assert_same_bits(
            &moved(projective().points().fused(), backend, &points),
            &expected,
            backend,
        );
    }
}

/// (1 + 2⁻¹²)² is 1 + 2⁻¹¹ + 2⁻²⁴, whose last term a rounded product loses.
#[test]
fn a_product_is_not_rounded_before_it_is_added() {
    let factor = 1.0 + 2_f64.powi(-12);
    let transform = Transform::uniform_scale(factor).then(Transform::translation([-1.0; 3]));
    let exact = (2_f64.powi(-11) + 2_f64.powi(-24)) as f32;
    for backend in backends() {
        let found = moved(transform.points().fused(), backend, &[[factor as f32; 3]; 40]);
        assert_eq!(found, [[exact; 3]; 40], "{backend}");
    }
}

#[test]
fn zero_and_extreme_normals_keep_their_care() {
    let normals = [[0.0_f32; 3], [0.0, 1e-30, 0.0], [0.0, 0.0, -1e30], [1e-44, 0.0, 0.0]];
    let expected = [[0.0; 3], [0.0, 1.0, 0.0], [0.0, 0.0, -1.0], [1.0, 0.0, 0.0]];
    let batch = Transform::scale([41.0, 1.0, 3.0]).normals().unwrap().fused();
    for backend in backends() {
        assert_eq!(moved(batch, backend, &normals.repeat(20)), expected.repeat(20), "{backend}");
    }
}

fn check_error_bounds<T: Sample>() {
    let (unit, exact) = (0.5_f64.powi(T::BITS as i32), |value: T| fraction(value.into()));
    let (rows, points) = (affine().to_rows(Convention::ColumnVector), ordinary::<T, 3>(200));
    for (point, found) in
        points.iter().zip(moved(affine().points().fused(), Backend::best(), &points))
    {
        let [x, y, z] = point.map(exact);
        let point = [x, y, z, fraction(1.0)];
        for (row, found) in rows.iter().zip(found) {
            let terms = || row.iter().zip(&point).map(|(&entry, part)| fraction(entry) * part);
            let error = rounded(&(exact(found) - terms().sum::<Fraction>())).abs();
            assert!(error <= 4.0 * unit * rounded(&terms().map(|term| term.abs()).sum()));
        }
    }
    let mut normals = hostile::<T, 3>(600);
    normals.retain(|it| it.iter().all(|&part| part.into().is_finite()) && *it != [T::of(0.0); 3]);
    for normal in moved(affine().normals().unwrap().fused(), Backend::best(), &normals) {
        let square: Fraction = normal.iter().map(|&part| exact(part) * exact(part)).sum();
        assert!(rounded(&(square - fraction(1.0))).abs() <= 2.0 * 5.0 * unit, "{normal:?}");
    }
}

#[test]
fn points_and_normals_stay_within_the_stated_errors() {
    check_error_bounds::<f32>();
    check_error_bounds::<f64>();
}

fn transforms() -> Vec<Transform> {
    let mut rng = Rng::with_seed(3);
    let extreme = [1e-12, 1e12].map(|by| Transform::uniform_scale(by).then(affine()));
    (0..14).map(|_| from_glam(random_model(&mut rng))).chain(extreme).collect()
}

fn posed<W: Way<Float = f32>>(
    choice: Choice<W>,
    backend: Backend,
    source: &[Record<f32>],
) -> Vec<Record<f32>> {
    let mut records = source.to_vec();
    choice.vertices(layout()).fused().backend(backend).apply_in_place(&mut records).unwrap();
    records
}

#[test]
fn a_chosen_matrix_gives_the_bits_of_its_own_fused_batch() {
    let (transforms, mut rng) = (transforms(), Rng::with_seed(5));
    let palette = Palette::<f32>::new(&transforms).unwrap();
    for len in lengths() {
        let source = hostile::<f32, 11>(len);
        let mut indices = Vec::from_iter((0..len).map(|_| rng.u8(..16)));
        indices.sort_unstable();
        let runs: [usize; 16] = from_fn(|at| indices.iter().filter(|&&it| it == at as u8).count());
        let mut expected = source.clone();
        for (record, &index) in expected.iter_mut().zip(&indices) {
            let batch = transforms[usize::from(index)].vertices(layout::<f32>()).unwrap().fused();
            batch.backend(Backend::SCALAR).apply_in_place(record).unwrap();
        }
        for backend in backends() {
            let select = palette.select(&indices).unwrap();
            assert_same_bits(&posed(select, backend, &source), &expected, (backend, len));
            assert_same_bits(
                &posed(palette.runs(&runs).unwrap(), backend, &source),
                &expected,
                backend,
            );
            let mut points = part::<_, 3>(&source, 0);
            select.points().fused().backend(backend).apply_in_place(&mut points[..]).unwrap();
            assert_same_bits(&points, &part(&expected, 0), (backend, len));
        }
    }
}

#[test]
fn a_skin_fuses_its_blend_from_the_first_joint_to_the_last() {
    let matrices = Vec::from_iter(transforms().into_iter().map(Transform::to_cols_array_f32));
    let (palette, mut rng) = (Palette::<f32>::new(&transforms()).unwrap(), Rng::with_seed(1));
    for len in lengths() {
        let source = hostile::<f32, 11>(len);
        let joints: Vec<[u16; 4]> = (0..len).map(|_| from_fn(|_| rng.u16(..14))).collect();
        let weights: Vec<[f32; 4]> = (0..len).map(|_| from_fn(|_| rng.f32())).collect();
        let skinned = |vertex: usize| {
            let entry = |joint: usize, at: usize| matrices[usize::from(joints[vertex][joint])][at];
            let mut blend: [f32; 16] = from_fn(|at| {
                let add = |sum, joint: usize| fma(weights[vertex][joint], entry(joint, at), sum);
                (1..4).fold(weights[vertex][0] * entry(0, at), add)
            });
            blend[15] = 1.0;
            let batch = Transform::from_cols_array(&blend).points().fused();
            moved::<_, f32, 3>(batch, Backend::SCALAR, &part(&source[vertex..=vertex], 0))[0]
        };
        let expected = Vec::from_iter((0..len).map(skinned));
        let skin = palette.skin(&joints, &weights).unwrap();
        let whole = posed(skin, Backend::SCALAR, &source);
        assert_same_bits(&part(&whole, 0), &expected, len);
        for backend in backends() {
            assert_same_bits(&posed(skin, backend, &source), &whole, (backend, len));
            let mut points = part::<_, 3>(&source, 0);
            skin.points().fused().backend(backend).apply_in_place(&mut points[..]).unwrap();
            assert_same_bits(&points, &expected, (backend, len));
        }
    }
}

fn hashes<T: Sample>(backend: Backend) -> [u64; 6] {
    let three = |it: Vec<[T; 3]>| hash(it.into_iter().flatten().map(bits));
    let four = |it: Vec<[T; 4]>| hash(it.into_iter().flatten().map(bits));
    [
        three(moved(affine().points().fused(), backend, &seeded())),
        three(moved(projective().points().fused(), backend, &seeded())),
        three(moved(affine().directions().fused(), backend, &seeded())),
        three(moved(affine().normals().unwrap().fused(), backend, &seeded())),
        four(moved(affine().tangents().unwrap().fused(), backend, &seeded())),
        four(moved(projective().homogeneous().fused(), backend, &seeded())),
    ]
}

/// The values come from the scalar reference on x86-64. A change to one changes users' results.
#[test]
fn each_fused_meaning_hashes_to_its_recorded_value() {
    const F32: [u64; 6] = [
        0x1DD4_F422_AB0D_BC98,
        0xAE17_F0D4_7F00_80CF,
        0xDA9D_0671_25E9_2028,
        0x3609_21B5_134D_F741,
        0x9D8D_7807_278F_E9AB,
        0x4A41_4848_545D_6A71,
    ];
    const F64: [u64; 6] = [
        0xEADC_B99C_AA37_0854,
        0x849C_FAA5_4867_024D,
        0x75DF_38B4_7858_DC49,
        0xB217_44A7_746C_A032,
        0xBD2E_E37A_A3C0_429E,
        0xD2DB_7791_85A5_7E7F,
    ];
    for backend in backends() {
        assert_eq!((hashes::<f32>(backend), hashes::<f64>(backend)), (F32, F64), "{backend}");
    }
}
