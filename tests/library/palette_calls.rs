//! A palette's other calls: mixed precision, new vectors, refilling, a second set of joints, and data
//! beyond the cache.

use std::array::from_fn;

use affinery::{Error, Palette, SoaBuffer, Threads, Transform, VertexLayout, vectors_mut};
use bytemuck::{cast_slice, cast_slice_mut};
use fastrand::Rng;

use crate::support::assert_same_bits;
use crate::support::compare::{backends, reference};
use crate::support::samples::{from_glam, hostile, ordinary, random_model};

fn models(count: usize, seed: u64) -> Vec<Transform> {
    let mut rng = Rng::with_seed(seed);
    (0..count).map(|_| from_glam(random_model(&mut rng))).collect()
}

#[test]
fn mixed_precision_keeps_the_millimetres_of_a_map() {
    let poses = [[380_000.001, 3_950_000.002, 7.0], [380_001.0, 3_950_002.0, 8.0]];
    let palette = Palette::new(&poses.map(Transform::translation)).unwrap();
    let (batch, mut on_map) = (palette.select(&[1_u8, 0]).unwrap().points(), [[0.0_f64; 3]; 2]);
    batch.apply_mixed(&[[0.5_f32, 0.25, 1.0]; 2], &mut on_map).unwrap();
    assert_eq!(on_map, [[380_001.5, 3_950_002.25, 9.0], [380_000.501, 3_950_000.252, 8.0]]);
}

#[test]
fn mixed_precision_has_the_bits_of_each_matrix() {
    let transforms = models(2, 1);
    let palette = Palette::<f64>::new(&transforms).unwrap();
    for (len, backend) in
        [0, 1, 5, 21, 300].into_iter().flat_map(|it| backends().map(move |b| (it, b)))
    {
        let (singles, doubles) = (hostile::<f32, 3>(len), hostile::<f64, 3>(len));
        let (mut wide, mut narrow) = (vec![[0.0_f64; 3]; 2 * len], vec![[0.0_f32; 3]; len]);
        palette.instances().points().backend(backend).apply_mixed(&singles, &mut wide).unwrap();
        let each =
            transforms.iter().flat_map(|it| reference::<_, f32, f64, 3, 3>(it.points(), &singles));
        assert_same_bits(&wide, &Vec::from_iter(each), (backend, len));

        let indices = vec![1_u8; len];
        let normals = palette.select(&indices).unwrap().normals().backend(backend);
        normals.apply_mixed(&doubles, &mut narrow).unwrap();
        let expected = reference::<_, f64, f32, 3, 3>(transforms[1].normals().unwrap(), &doubles);
        assert_same_bits(&narrow, &expected, (backend, len));
    }
}

#[test]
fn a_new_vector_holds_every_instance_or_is_refused() {
    let palette = Palette::new(&[2.0, 3.0].map(Transform::uniform_scale)).unwrap();
    let points = [[1.0_f32; 3], [10.0; 3]];
    let all = palette.instances().points().apply_to_vec(&points);
    assert_eq!(all, Ok(vec![[2.0; 3], [20.0; 3], [3.0; 3], [30.0; 3]]));
    let too_many = palette.runs(&[1, 0]).unwrap().points().apply_to_vec(&points);
    assert!(matches!(too_many, Err(Error::CountMismatch { expected: 1, found: 2, .. })));
    assert_eq!(Palette::new(&[]).unwrap().instances().points().apply_to_vec(&points), Ok(vec![]));
}

fn normals_of(palette: &Palette) -> Vec<[f32; 3]> {
    palette.instances().normals().apply_to_vec(&ordinary::<f32, 3>(5)).unwrap()
}

#[test]
fn a_refilled_palette_forgets_its_old_normals() {
    let mut palette = Palette::new(&models(3, 0)).unwrap();
    for (count, as_columns) in [(3, true), (7, false), (0, true), (2, true), (40, false)] {
        let columns =
            Vec::from_iter(models(count, count as u64).iter().map(|it| it.to_cols_array_f32()));
        let transforms = Vec::from_iter(columns.iter().map(Transform::from_cols_array));
        if as_columns {
            palette.refill_from_cols_arrays(&columns).unwrap();
        } else {
            palette.refill(&transforms).unwrap();
        }
        let each =
            |it: &Transform| reference::<_, f32, f32, 3, 3>(it.normals().unwrap(), &ordinary(5));
        let expected = Vec::from_iter(transforms.iter().flat_map(each));
        assert_same_bits(&normals_of(&palette), &expected, count);
        assert_same_bits(&normals_of(&palette.clone()), &expected, count);
    }
}

#[test]
fn a_refused_refill_keeps_the_old_matrices() {
    let mut palette = Palette::new(&[Transform::uniform_scale(2.0)]).unwrap();
    for at in 0..16 {
        let mut columns = [Transform::IDENTITY.to_cols_array_f32(); 2];
        columns[1][at] = f32::NAN;
        assert_eq!(
            palette.refill_from_cols_arrays(&columns),
            Err(Error::MatrixNotFinite { index: 1 })
        );
        columns[1][at] = if at == 15 { 0.0 } else { 1e-30 };
        if at % 4 == 3 {
            let refusal = Err(Error::ProjectiveMatrix { index: 1 });
            assert_eq!(palette.refill_from_cols_arrays(&columns), refusal);
        }
    }
    assert_eq!(palette.instances().points().apply_to_vec(&[[1.0; 3]]), Ok(vec![[2.0; 3]]));
}

#[test]
fn two_sets_of_joints_have_the_bits_of_one_that_holds_both() {
    let (mut rng, palette) = (Rng::with_seed(5), Palette::new(&models(12, 2)).unwrap());
    for len in [0, 3, 70, 333, 90_000] {
        let joints: Vec<[u8; 8]> = (0..len).map(|_| from_fn(|_| rng.u8(..12))).collect();
        let weights: Vec<[f32; 8]> = (0..len).map(|_| from_fn(|_| rng.f32())).collect();
        let half = |first: usize| -> (Vec<[u16; 4]>, Vec<[f32; 4]>) {
            let joints = joints.iter().map(|all| from_fn(|at| all[first + at].into()));
            (joints.collect(), weights.iter().map(|all| from_fn(|at| all[first + at])).collect())
        };
        let (first, second, normals) = (half(0), half(4), hostile::<f32, 3>(len));
        let expected =
            palette.skin(&joints, &weights).unwrap().normals().apply_to_vec(&normals).unwrap();
        let both = palette
            .skin(&first.0, &first.1)
            .unwrap()
            .with_second_set(&second.0, &second.1)
            .unwrap();
        for backend in backends() {
            let found = both.normals().backend(backend).apply_to_vec(&normals).unwrap();
            assert_same_bits(&found, &expected, (backend, len));
        }
    }
}

#[test]
fn a_second_set_is_checked_as_the_first() {
    let palette = Palette::<f32>::new(&[Transform::IDENTITY]).unwrap();
    let skin = palette.skin(&[0_u8], &[0.5_f32]).unwrap();
    let beyond = skin.with_second_set(&[1_u8], &[0.5_f32]).unwrap_err();
    assert_eq!(beyond, Error::IndexOutOfRange { vertex: 0, index: 1, len: 1 });
    let longer = skin.with_second_set(&[0_u8; 2], &[0.5_f32; 2]).unwrap_err();
    assert!(matches!(longer, Error::CountMismatch { expected: 1, found: 2, .. }));
}

/// The destinations are over 32 MiB, which no cache is trusted with, and begin at odd addresses.
#[test]
fn threads_and_non_temporal_stores_change_no_bit() {
    let (transforms, mesh) = (models(1291, 4), ordinary::<f32, 3>(2251));
    let expected = Vec::from_iter(transforms.iter().flat_map(|it| it.points().apply_to_vec(&mesh)));
    let (palette, source) = (Palette::new(&transforms).unwrap(), mesh.repeat(transforms.len()));
    let indices = Vec::from_iter((0..source.len()).map(|vertex| (vertex / mesh.len()) as u16));
    let (mut packed, mut planes) =
        (vec![[0.0; 3]; source.len() + 2], SoaBuffer::zeroed(source.len()));
    let inner = 1..=source.len();
    for threads in [Threads::Single, Threads::Auto] {
        let instances = palette.instances().points().threads(threads);
        packed.fill([0.0; 3]);
        let as_glam: &mut [glam::Vec3] = cast_slice_mut(&mut packed[inner.clone()]);
        instances.apply(&mesh, vectors_mut(as_glam)).unwrap();
        assert!(packed[inner.clone()] == expected);
        assert_eq!([packed[0], packed[source.len() + 1]], [[0.0; 3]; 2]);

        palette
            .select(&indices)
            .unwrap()
            .points()
            .threads(threads)
            .apply(&source, &mut planes)
            .unwrap();
        assert!(planes.iter().eq(expected.iter().copied()));

        let records =
            palette.instances().vertices(VertexLayout::new(12, 0).unwrap()).threads(threads);
        packed.fill([0.0; 3]);
        records.apply::<u8>(cast_slice(&mesh), cast_slice_mut(&mut packed[inner.clone()])).unwrap();
        assert!(packed[inner.clone()] == expected);
        packed[inner.clone()].copy_from_slice(&source);
        records.apply_in_place(&mut packed[inner.clone()]).unwrap();
        assert!(packed[inner.clone()] == expected);
    }
}
