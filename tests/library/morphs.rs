//! Morph targets: known answers, the bits of a plain loop in every layout, and refusals.

use affinery::VertexFormat::{Float16, Octahedral8, Sint16, Snorm8};
use affinery::{
    Angle, Backend, Encoded, EncodedMut, Error, Indexed, MorphTarget, MorphTargets, Palette,
    SoaBuffer, Strided, StridedMut, Threads, Transform,
};
use bytemuck::{cast_slice, cast_slice_mut};

use crate::support::buffer::{Buffer, Layout, Place};
use crate::support::characters::{
    blended, deltas, influences, morph_weights, rigid_joints, vectors,
};
use crate::support::formats::scrambled;
use crate::support::samples::{affine, hostile};
use crate::support::{Sample, assert_same_bits};

const TARGETS: usize = 12;

#[test]
fn deltas_are_added_before_the_matrix() {
    let targets = MorphTargets::new([&[[0.0_f32, 2.0, 0.0]], &[[0.0, 0.0, 4.0]]]).unwrap();
    let blend = targets.blend(&[[1.0, 0.0, 0.0]], &[0.5, -0.25]).unwrap();
    for backend in Backend::available() {
        let turn = Transform::rotation_z(Angle::degrees(90.0)).points().backend(backend);
        assert_eq!(turn.apply_to_vec(blend), [[-1.0, 1.0, -1.0]]);
    }
}

#[test]
fn a_target_without_weight_is_not_read() {
    let (rest, mut deltas) = (vectors::<f32, 3>(1, 700), deltas(TARGETS, 700));
    deltas.iter_mut().flatten().flatten().filter(|it| **it != 0.0).for_each(|it| *it = f32::NAN);
    let targets = MorphTargets::new(&deltas).unwrap();
    for (backend, zero) in Backend::available().flat_map(|it| [(it, 0.0), (it, -0.0)]) {
        let (weights, batch) = ([zero; TARGETS], Transform::IDENTITY.points().backend(backend));
        assert_eq!(batch.apply_to_vec(targets.blend(&rest, &weights).unwrap()), rest);
    }
}

/// Each buffer ends before an inaccessible page, and its surroundings are checked.
fn check_layouts<T: Sample, const N: usize>(len: usize) {
    let (rest, deltas, weights) =
        (hostile::<T, N>(len), deltas(TARGETS, len), morph_weights(TARGETS));
    let (targets, expected) =
        (MorphTargets::new(&deltas).unwrap(), blended(&rest, &deltas, &weights));
    let (mut from, mut to) = (Buffer::with_capacity(len), Buffer::<T, N>::with_capacity(len));
    let layouts = [Layout::Planes, Layout::Packed, Layout::Strided { padding: 5 }];
    for (backend, source) in Backend::available().flat_map(|it| layouts.map(|layout| (it, layout)))
    {
        from.fill(source, Place::Last, &rest);
        let blend = match source {
            Layout::Planes => targets.blend(from.planes(), &weights),
            Layout::Packed => targets.blend(from.packed(), &weights),
            Layout::Strided { .. } => targets.blend(from.strided(), &weights),
        };
        let blend = blend.unwrap();
        for destination in layouts {
            to.lay_out(destination, Place::Last, len);
            match destination {
                Layout::Planes => {
                    blend.as_encoded().copy_to(to.planes_mut(), backend, Threads::Single)
                }
                Layout::Packed => {
                    blend.as_encoded().copy_to(to.packed_mut(), backend, Threads::Single)
                }
                Layout::Strided { .. } => {
                    blend.as_encoded().copy_to(to.strided_mut(), backend, Threads::Single)
                }
            }
            .unwrap();
            assert_same_bits(&to.drain(), &expected, (backend, source, destination, len));
        }
    }
}

#[test]
fn a_blend_has_the_bits_of_a_plain_loop_in_every_layout() {
    for len in [0, 1, 31, 45, 128, 129, 512, 700] {
        check_layouts::<f32, 3>(len);
        check_layouts::<f64, 3>(len);
        check_layouts::<f32, 4>(len);
    }
    check_layouts::<f64, 4>(700);
}

#[test]
fn sparse_and_packed_targets_give_the_bits_of_dense_floats() {
    let (rest, weights) = (hostile::<f32, 3>(700), morph_weights(TARGETS));
    let to_integers = |target: &Vec<[f32; 3]>| {
        Vec::from_iter(target.iter().map(|it| it.map(|x| (x * 999.0) as i16)))
    };
    let integers = Vec::from_iter(deltas(TARGETS, 700).iter().map(to_integers));
    let floats = Vec::from_iter(
        integers.iter().map(|it| Vec::from_iter(it.iter().map(|it| it.map(f32::from)))),
    );
    // Their indices descend.
    let sparse = Vec::from_iter(floats.iter().map(|target| {
        let moved = (0..700_u16).rev().map(|at| (at, target[usize::from(at)]));
        moved.filter(|it| it.1 != [0.0; 3]).unzip::<_, _, Vec<_>, Vec<_>>()
    }));
    let target = |at: usize| match at % 3 {
        0 => MorphTarget::sparse(&sparse[at].0, &sparse[at].1),
        1 => {
            MorphTarget::dense(Encoded::new(cast_slice(&integers[at]), 0, 6, 700, Sint16).unwrap())
        }
        _ => MorphTarget::dense(&floats[at]),
    };
    let targets =
        MorphTargets::from_targets(700, &Vec::from_iter((0..TARGETS).map(target))).unwrap();
    assert_eq!((targets.len(), targets.vertex_count()), (TARGETS, 700));
    let found = targets.blend(&rest, &weights).unwrap().to_vec();
    assert_same_bits(&found, &blended(&rest, &floats, &weights), "mixed targets");
}

#[test]
fn a_blend_is_a_source_for_any_call() {
    // Threads take parts of it.
    const LEN: usize = 9001;
    let (rest, deltas, weights) =
        (vectors::<f32, 3>(1, LEN), deltas(TARGETS, LEN), morph_weights(TARGETS));
    let (targets, plain) = (MorphTargets::new(&deltas).unwrap(), blended(&rest, &deltas, &weights));
    let (blend, palette) =
        (targets.blend(&rest, &weights).unwrap(), Palette::new(&rigid_joints()).unwrap());

    let points = affine().points();
    assert_eq!(points.apply_to_vec(blend), points.apply_to_vec(&plain));
    assert_eq!(points.bounds(blend), points.bounds(&plain));
    let [mut found, mut expected] = [(); 2].map(|()| SoaBuffer::<f64>::zeroed(LEN));
    points.apply_mixed(blend, &mut found).and(points.apply_mixed(&plain, &mut expected)).unwrap();
    assert_eq!(found.to_vec(), expected.to_vec());

    let corners = Vec::from_iter((0..2500).map(|at| (scrambled(at) % LEN as u64) as u16));
    let picked = Vec::from_iter(corners.iter().map(|&at| plain[usize::from(at)]));
    assert_eq!(
        points.apply_to_vec(Indexed::new(blend, &corners).unwrap()),
        points.apply_to_vec(&picked)
    );

    // The tiles of these begin in the middle of segments.
    let instances = palette.instances().points();
    assert_eq!(instances.apply_to_vec(blend), instances.apply_to_vec(&plain));
    let (joints, shares) = influences::<7>(2, LEN);
    let skin = palette.skin(&joints, &shares).unwrap().points();
    assert_eq!(skin.apply_to_vec(blend), skin.apply_to_vec(&plain));

    let far = Transform::translation([5e6; 3]);
    assert_eq!(far.findings_for_f32(blend).len(), 1);
}

#[test]
fn threads_share_a_blend() {
    const LEN: usize = 150_001;
    let (rest, deltas, weights) = (vectors::<f32, 3>(1, LEN), deltas(4, LEN), morph_weights(4));
    let (targets, mut found) = (MorphTargets::new(&deltas).unwrap(), vec![[0.0; 3]; LEN]);
    let (blend, expected) =
        (targets.blend(&rest, &weights).unwrap(), blended(&rest, &deltas, &weights));
    crate::threads::with_threads(3, || {
        assert_eq!(blend.to_vec(), expected);
        affine().normal_deltas().unwrap().apply(blend, &deltas[0], &mut found).unwrap();
    });
    let (batch, mut alone) =
        (affine().normal_deltas().unwrap().threads(Threads::Single), deltas[0].clone());
    batch.apply_in_place(&expected, &mut alone).unwrap();
    assert_eq!(found, alone);
}

#[test]
fn a_whole_frame_in_one_call_has_the_bits_of_its_steps() {
    const LEN: usize = 1100;
    let (deltas, weights) = (deltas::<f32>(TARGETS, LEN), morph_weights(TARGETS));
    let (targets, palette) =
        (MorphTargets::new(&deltas).unwrap(), Palette::new(&rigid_joints()).unwrap());
    let (points, tangents, (joints, shares)) =
        (vectors(1, LEN), vectors::<_, 4>(2, LEN), influences::<4>(3, LEN));
    let bytes = Vec::from_iter((0..3 * LEN).map(|at| scrambled(at) as u8));
    let packed = Encoded::new(&bytes, 0, 3, LEN, Snorm8).unwrap();
    let normals = Transform::IDENTITY.directions().apply_to_vec(packed);
    let skin = palette.skin(&joints, &shares).unwrap().dual_quaternion().unwrap();

    let moved = skin.points().apply_to_vec(&blended(&points, &deltas, &weights)).unwrap();
    let turned = skin.normals().apply_to_vec(&blended(&normals, &deltas, &weights)).unwrap();
    let twisted = skin.tangents().apply_to_vec(&blended(&tangents, &deltas, &weights)).unwrap();

    let sources = (
        targets.blend(&points, &weights).unwrap(),
        targets.blend(packed, &weights).unwrap(),
        targets.blend(&tangents, &weights).unwrap(),
    );
    for backend in Backend::available() {
        let (still, mut expected) =
            (Transform::IDENTITY.points().backend(backend), vec![[0_u16; 3]; LEN]);
        still
            .apply(
                &moved,
                EncodedMut::<f32, 3>::new(cast_slice_mut(&mut expected), 0, 6, LEN, Float16)
                    .unwrap(),
            )
            .unwrap();
        let (mut halves, mut found) =
            (vec![[0_u16; 3]; LEN], (vec![[0.0; 3]; LEN], vec![[0.0; 4]; LEN]));
        let upload = EncodedMut::new(cast_slice_mut(&mut halves), 0, 6, LEN, Float16).unwrap();
        let batch = skin.points_normals_and_tangents().backend(backend);
        let bounds =
            batch.apply_with_bounds(sources, (upload, &mut found.0, &mut found.1)).unwrap();
        assert_eq!((bounds, &halves), (still.bounds::<f32>(&moved), &expected), "{backend}");
        assert_eq!((&found.0, &found.1), (&turned, &twisted), "{backend}");
    }
}

#[test]
fn points_with_normals_give_the_bounds_of_the_points() {
    // The largest and the smallest lie in different turns of the attributes.
    let (mut points, normals) = (vectors::<f32, 3>(1, 5000), vectors(2, 5000));
    (points[7], points[4999]) = ([-3.0; 3], [5.0; 3]);
    let (twice, mut results) = (Transform::uniform_scale(2.0), (points.clone(), normals.clone()));
    let (palette, expected) = (
        Palette::new(&[twice]).unwrap(),
        Some(affinery::Bounds { min: [-6.0; 3], max: [10.0; 3] }),
    );
    let batch = twice.points_and_normals().unwrap();
    assert_eq!(
        batch.apply_with_bounds((&points, &normals), (&mut results.0, &mut results.1)),
        Ok(expected)
    );
    assert_eq!(results.1, twice.normals().unwrap().apply_to_vec(&normals));
    let batch = palette.instances().points_and_normals();
    assert_eq!(
        batch.apply_with_bounds((&points, &normals), (&mut results.0, &mut results.1)),
        Ok(expected)
    );
    let (tangents, mut turned) = (vectors::<f32, 4>(3, 5000), vec![[0.0; 4]; 5000]);
    let (batch, destinations) = (
        twice.points_normals_and_tangents().unwrap(),
        (&mut results.0, &mut results.1, &mut turned),
    );
    assert_eq!(batch.apply_with_bounds((&points, &normals, &tangents), destinations), Ok(expected));
}

#[test]
fn without_targets_a_blend_is_its_rest_pose() {
    let (none, rest) =
        (MorphTargets::new([&[[0.0_f32; 3]]; 0]).unwrap(), vectors::<f32, 3>(1, 2000));
    assert!(none.is_empty());
    assert_eq!(none.blend(&rest, &[]).unwrap().to_vec(), rest);
}

#[test]
fn a_mistake_in_a_target_names_it() {
    let (one, two) = ([[1.0_f32; 3]], [[1.0_f32; 3]; 2]);
    let refusal =
        |second| MorphTargets::from_targets(2, &[MorphTarget::dense(&two), second]).unwrap_err();
    for (target, expected) in [
        (MorphTarget::dense(&one), Error::DeltaCountMismatch { target: 1, expected: 2, found: 1 }),
        (
            MorphTarget::sparse(&[0_u8], &two),
            Error::DeltaCountMismatch { target: 1, expected: 1, found: 2 },
        ),
        (
            MorphTarget::sparse(&[0_u16, 2], &two),
            Error::DeltaOutOfRange { target: 1, index: 2, len: 2 },
        ),
        (MorphTarget::sparse(&[1_u32, 1], &two), Error::DeltaRepeated { target: 1, index: 1 }),
    ] {
        assert!(expected.to_string().contains("morph target 1"));
        assert_eq!(refusal(target), expected);
    }
    let octahedral = Encoded::new(&[0; 4], 0, 2, 2, Octahedral8).unwrap();
    assert!(matches!(refusal(MorphTarget::dense(octahedral)), Error::UnsuitableFormat { .. }));
}

#[test]
fn a_blend_that_cannot_be_meant_is_refused() {
    let two = [[1.0_f32; 3]; 2];
    let targets = MorphTargets::new([&two, &two]).unwrap();
    for weight in [f32::NAN, f32::INFINITY] {
        assert_eq!(
            targets.blend(&two, &[1.0, weight]).unwrap_err(),
            Error::WeightNotFinite { target: 1 }
        );
    }
    assert!(matches!(
        targets.blend(&two, &[1.0]),
        Err(Error::CountMismatch { expected: 2, found: 1, .. })
    ));
    assert!(matches!(
        targets.blend(&two[..1], &[1.0; 2]),
        Err(Error::CountMismatch { expected: 2, found: 1, .. })
    ));
    let (blend, picked) =
        (targets.blend(&two, &[1.0; 2]).unwrap(), Indexed::new(&two, &[1_u8, 0]).unwrap());
    assert!(matches!(
        targets.blend(blend, &[1.0; 2]),
        Err(Error::OutOfRange { what: "rest pose", .. })
    ));
    assert!(matches!(
        targets.blend(picked, &[1.0; 2]),
        Err(Error::OutOfRange { what: "rest pose", .. })
    ));
    assert!(matches!(blend.write_to(&mut [[0.0; 3]; 3]), Err(Error::LengthMismatch { .. })));
}

#[track_caller]
fn assert_near(found: [f64; 3], expected: [f64; 3], tolerance: f64) {
    assert!(
        (0..3).all(|axis| (found[axis] - expected[axis]).abs() < tolerance),
        "{found:?} is not {expected:?}"
    );
}

#[test]
fn a_normals_delta_is_divided_by_that_normals_new_length() {
    let (stretch, normal) = (Transform::scale([2.0, 1.0, 1.0]), [0.6, 0.8, 0.0]);
    for backend in Backend::available() {
        let mut deltas = [[0.1, -0.1, 0.0]; 20];
        stretch
            .normal_deltas()
            .unwrap()
            .backend(backend)
            .apply_in_place(&[normal; 20], &mut deltas)
            .unwrap();
        assert_near(deltas[19], [0.0585, -0.1170, 0.0], 5e-5);
        let sum = glam::DVec3::from(stretch.normals().unwrap().apply_one(normal))
            + glam::DVec3::from(deltas[0]);
        assert_near(sum.normalize().into(), [0.4472, 0.8944, 0.0], 5e-5);
    }
}

/// Blending and then moving is what the mesh is to look like.
#[test]
fn any_blend_of_moved_deltas_is_the_moved_blend() {
    const LEN: usize = 700;
    let (deltas, weights) = (deltas::<f64>(4, LEN), morph_weights(4));
    let flattening = affine().then(Transform::scale([1.0, 1.0, 0.0])).then(affine());
    for transform in [affine(), flattening, Transform::scale([1e-200, 1e-100, -1e-150])] {
        let (normals, tangents) = (vectors::<f64, 3>(1, LEN), vectors::<f64, 4>(2, LEN));
        let (mut of_normals, mut of_tangents) = (deltas.clone(), deltas.clone());
        for (normal, tangent) in of_normals.iter_mut().zip(&mut of_tangents) {
            transform.normal_deltas().unwrap().apply_in_place(&normals, normal).unwrap();
            transform.tangent_deltas().unwrap().apply_in_place(&tangents, tangent).unwrap();
        }
        let (batch, unit) = (transform.normals().unwrap(), Transform::IDENTITY.normals().unwrap());
        let found =
            unit.apply_to_vec(&blended(&batch.apply_to_vec(&normals), &of_normals, &weights));
        let expected = batch.apply_to_vec(&blended(&normals, &deltas, &weights));
        found
            .into_iter()
            .zip(expected)
            .for_each(|(found, expected)| assert_near(found, expected, 1e-9));

        let (batch, unit) =
            (transform.tangents().unwrap(), Transform::IDENTITY.tangents().unwrap());
        let found =
            unit.apply_to_vec(&blended(&batch.apply_to_vec(&tangents), &of_tangents, &weights));
        let expected: Vec<[f64; 4]> = batch.apply_to_vec(&blended(&tangents, &deltas, &weights));
        for ([a, b, c, _], [x, y, z, _]) in found.into_iter().zip(expected) {
            assert_near([a, b, c], [x, y, z], 1e-9);
        }
    }
}

#[test]
fn the_deltas_of_a_zero_normal_only_turn() {
    let turn = Transform::uniform_scale(7.0).then(Transform::rotation_z(Angle::degrees(90.0)));
    for backend in Backend::available() {
        let mut deltas = [[0.5, 0.0, 0.25]; 9];
        turn.normal_deltas()
            .unwrap()
            .backend(backend)
            .apply_in_place(&[[0.0; 3]; 9], &mut deltas)
            .unwrap();
        assert_near(deltas[8], [0.0, 0.5, 0.25], 1e-15);
    }
}

#[test]
fn deltas_take_any_layout_and_the_normals_of_a_sparse_target() {
    let (records, indices) = ([[9.0_f32, 1.0, 0.0, 0.0], [9.0, 0.0, 1.0, 0.0]], [1_u8, 0]);
    let normals = Indexed::new(Strided::<f32, 3>::field(&records, 4).unwrap(), &indices).unwrap();
    let (batch, mut moved) =
        (Transform::scale([4.0, 2.0, 1.0]).normal_deltas().unwrap(), [[7.0_f32; 4]; 2]);
    batch.apply(normals, &[[0.0, 0.0, 1.0]; 2], StridedMut::field(&mut moved, 0).unwrap()).unwrap();
    assert_eq!(moved, [[0.0, 0.0, 2.0, 7.0], [0.0, 0.0, 4.0, 7.0]]);
    assert!(matches!(
        batch.apply_in_place(normals, &mut [[0.0; 3]; 3]),
        Err(Error::CountMismatch { .. })
    ));
    let projection = crate::support::samples::projective();
    assert_eq!(
        (projection.normal_deltas().err(), projection.tangent_deltas().err()),
        (Some(Error::NotAffine), Some(Error::NotAffine))
    );
}
