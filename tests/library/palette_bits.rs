//! Many matrices on every back end: the bits of one matrix's batch, or of the scalar reference.

use std::array::from_fn;
use std::ops::Range;

use affinery::meaning::Maps;
use affinery::palette::{Attribute, Choice, Posed, Way};
use affinery::{Backend, Batch, Palette, PerVertex, SoaBuffer, Threads, Transform};
use bytemuck::cast_slice;
use fastrand::Rng;

use crate::support::buffer::{Buffer, FIRST, Layout, Place};
use crate::support::compare::{BLOCK, backends, reference};
use crate::support::records::{Record, layout, part};
use crate::support::samples::{affine, from_glam, hostile, random_model};
use crate::support::{Sample, assert_same_bits};
use crate::threads::with_threads;

/// Among them mirrors, extreme scales, and flattenings onto a tilted plane and to a point.
fn transforms() -> Vec<Transform> {
    let mut rng = Rng::with_seed(3);
    let scaled = [[1e-12; 3], [1e12; 3], [1.0, 1.0, 0.0], [0.0; 3]]
        .map(|by| Transform::scale(by).then(affine()));
    (0..12).map(|_| from_glam(random_model(&mut rng))).chain(scaled).collect()
}

/// Around each width of vector, and each stretch that a way takes at a time.
fn lengths() -> impl Iterator<Item = usize> {
    (0..=2 * BLOCK + 1).chain([63, 97, 128, 129, 133, 257, 521])
}

/// Each record through the reference for its one matrix.
fn one_by_one<T: Sample>(
    records: &[Record<T>],
    matrices: impl Iterator<Item = usize>,
) -> Vec<Record<T>> {
    let batch =
        |transform: Transform| transform.vertices(layout::<T>()).unwrap().backend(Backend::SCALAR);
    let batches = Vec::from_iter(transforms().into_iter().map(batch));
    let moved = |(matrix, mut record): (usize, Record<T>)| {
        batches[matrix].apply_in_place(&mut record).map(|()| record).unwrap()
    };
    matrices.zip(records.iter().copied().cycle()).map(moved).collect()
}

fn check_whole<W: Way<Float: Sample>>(
    choice: Choice<W>,
    source: &[Record<W::Float>],
    expected: &[Record<W::Float>],
) {
    for backend in backends() {
        let (batch, mut found) = (choice.vertices(layout()).backend(backend), expected.to_vec());
        found.fill(Default::default());
        batch.apply(source, &mut found).unwrap();
        assert_same_bits(&found, expected, (backend, source.len()));
        found = source.iter().copied().cycle().take(expected.len()).collect();
        batch.apply_in_place(&mut found).unwrap();
        assert_same_bits(&found, expected, ("in place", backend, source.len()));
    }
}

/// Packed, between inaccessible pages.
fn check_packed<W: Way<Float = f32>, M: Attribute<N> + Maps<N, N>, const N: usize>(
    batch: Batch<Posed<W, M>>,
    source: &[[f32; N]],
    expected: &[[f32; N]],
) {
    let [mut from, mut to] = [source, expected].map(|it| Buffer::<f32, N>::with_capacity(it.len()));
    for (backend, [a, b]) in
        backends().flat_map(|it| [(it, [FIRST, Place::Last]), (it, [Place::Last, FIRST])])
    {
        from.fill(Layout::Packed, a, source);
        to.lay_out(Layout::Packed, b, expected.len());
        batch.backend(backend).apply(from.packed(), to.packed_mut()).unwrap();
        assert_same_bits(&to.drain(), expected, (backend, source.len()));
    }
}

/// The calls on buffers of their own, for which a few pairs of layouts stand.
fn check_apart<W: Way<Float = f32>>(
    choice: Choice<W>,
    source: &[Record<f32>],
    expected: &[Record<f32>],
) {
    let (points, normals) = (part::<_, 3>(source, 0), part::<_, 3>(source, 3));
    let moved = part(expected, 0);
    check_packed(choice.points(), &points, &moved);
    check_packed(choice.normals(), &normals, &part(expected, 3));
    check_packed(choice.tangents(), &part::<_, 4>(source, 6), &part(expected, 6));

    let usable =
        Vec::from_iter(moved.iter().filter(|point| !point.iter().any(|part| part.is_nan())));
    let side = |pick: fn(f32, f32) -> f32| {
        usable.iter().map(|&&point| point).reduce(|a, b| from_fn(|at| pick(a[at], b[at])))
    };
    for backend in backends() {
        let bounds = choice.points().backend(backend).bounds(&points).unwrap();
        assert_eq!(bounds.map(|it| (it.min, it.max)), side(f32::min).zip(side(f32::max)));
        let (mut planes, mut turned) =
            (SoaBuffer::zeroed(moved.len()), vec![[0.0; 3]; moved.len()]);
        let both = choice.points_and_normals().backend(backend);
        both.apply((&SoaBuffer::from(&points[..]), &normals), (&mut planes, &mut turned)).unwrap();
        assert_same_bits(&planes.to_vec(), &moved, backend);
        assert_same_bits(&turned, &part(expected, 3), backend);
    }
}

fn indices(len: usize) -> Vec<u8> {
    let mut rng = Rng::with_seed(len as u64);
    (0..len).map(|_| rng.u8(..16)).collect()
}

/// Sixteen that add up to `len`. The short ones are often zero.
fn run_lengths(len: usize) -> Vec<usize> {
    let mut rng = Rng::with_seed(len as u64);
    let mut ends = Vec::from_iter((0..15).map(|_| rng.usize(..=len)).chain([0, len]));
    ends.sort_unstable();
    ends.windows(2).map(|pair| pair[1] - pair[0]).collect()
}

fn spelled_out(lengths: &[usize]) -> impl Iterator<Item = usize> {
    lengths.iter().enumerate().flat_map(|(matrix, &len)| std::iter::repeat_n(matrix, len))
}

/// Three bytes, and then `u16` joints and `f32` weights, `width` of each. Some have no weight.
fn influences(len: usize, width: usize) -> Vec<u8> {
    let (mut rng, mut bytes) = (Rng::with_seed(len as u64), Vec::new());
    for _ in 0..len {
        let reach = if rng.u8(..4) == 0 { 24 } else { 12 };
        let joints = Vec::from_iter((0..width).map(|_| rng.u16(..reach)));
        let weights = Vec::from_iter(joints.iter().map(|&joint| rng.f32() * f32::from(joint < 16)));
        bytes.extend([&[0; 3], cast_slice(&joints), cast_slice(&weights)].concat());
    }
    bytes
}

fn skin<'a, T: Sample>(
    palette: &'a Palette<T>,
    bytes: &'a [u8],
    width: usize,
    vertices: Range<usize>,
) -> Choice<affinery::palette::Skin<'a, T>> {
    let (stride, len) = (3 + 6 * width, vertices.len());
    let joints = PerVertex::<u16>::new(bytes, vertices.start * stride + 3, stride, len, width);
    let weights =
        PerVertex::<f32>::new(bytes, vertices.start * stride + 3 + 2 * width, stride, len, width);
    palette.skin(joints.unwrap(), weights.unwrap()).unwrap()
}

/// Each record in a call of its own, through the reference.
fn skinned<T: Sample>(
    palette: &Palette<T>,
    bytes: &[u8],
    width: usize,
    records: &[Record<T>],
) -> Vec<Record<T>> {
    let mut records = records.to_vec();
    for (at, record) in records.iter_mut().enumerate() {
        let batch = skin(palette, bytes, width, at..at + 1).vertices(layout());
        batch.backend(Backend::SCALAR).apply_in_place(record).unwrap();
    }
    records
}

/// Runs `$check` on each way, with its source and what it must give.
macro_rules! for_each_way {
    ($float:ty, $lengths:expr, $check:ident) => {
        let palette = Palette::<$float>::new(&transforms()).unwrap();
        for (len, width) in $lengths.zip([4, 1, 2, 3, 4, 5, 6, 7, 8].into_iter().cycle()) {
            let (source, indices, lengths) = (hostile(len), indices(len), run_lengths(len));
            let picked = one_by_one(&source, indices.iter().map(|&index| index.into()));
            $check(palette.select(&indices).unwrap(), &source, &picked);
            $check(
                palette.runs(&lengths).unwrap(),
                &source,
                &one_by_one(&source, spelled_out(&lengths)),
            );
            let mesh = &source[..if len > 40 { len / 16 } else { len }];
            $check(palette.instances(), mesh, &one_by_one(mesh, spelled_out(&[mesh.len(); 16])));
            let weights = dense_weights(len, palette.len());
            let (dense, mut blended) = (palette.skin_dense(&weights).unwrap(), source.clone());
            dense.vertices(layout()).backend(Backend::SCALAR).apply_in_place(&mut blended).unwrap();
            $check(dense, &source, &blended);
            let bytes = influences(len, width);
            $check(
                skin(&palette, &bytes, width, 0..len),
                &source,
                &skinned(&palette, &bytes, width, &source),
            );
        }
    };
}

#[test]
fn whole_vertices_have_the_bits_of_the_reference_in_each_way() {
    for_each_way!(f32, lengths(), check_whole);
    for_each_way!(f64, lengths(), check_whole);
}

#[test]
fn attributes_in_buffers_of_their_own_have_those_bits_too() {
    for_each_way!(f32, lengths(), check_apart);
}

#[test]
fn threads_begin_in_the_middle_of_runs_and_instances() {
    with_threads(4, || {
        for_each_way!(f32, [100_003].into_iter(), check_whole);
        for_each_way!(f32, [200_003].into_iter(), check_apart);
    });
}

/// From 128 vertices on, four joints are blended by another loop. The last tile is of each kind.
#[test]
fn long_skins_have_the_bits_of_the_reference() {
    let palette = Palette::<f32>::new(&transforms()).unwrap();
    for len in [128, 143, 256, 271, 385, 1024, 1025, 1039, 1040, 1041, 1500] {
        let (source, bytes) = (hostile(len), influences(len, 4));
        let (choice, points) = (skin(&palette, &bytes, 4, 0..len), part::<_, 3>(&source, 0));
        check_apart(choice, &source, &skinned(&palette, &bytes, 4, &source));
        let (directions, mut expected) = (choice.directions(), points.clone());
        directions.backend(Backend::SCALAR).apply_in_place(&mut expected[..]).unwrap();
        check_packed(directions, &points, &expected);
    }
}

#[test]
fn a_blend_adds_its_terms_from_the_first_to_the_last() {
    let (mut rng, points) = (Rng::with_seed(1), hostile::<f32, 3>(40));
    let palette = Palette::<f32>::new(&transforms()).unwrap();
    let matrices = Vec::from_iter(transforms().into_iter().map(Transform::to_cols_array_f32));
    let joints: Vec<[u32; 4]> = (0..40).map(|_| from_fn(|_| rng.u32(..12))).collect();
    let weights: Vec<[u8; 4]> = (0..40).map(|_| from_fn(|_| rng.u8(..))).collect();
    let blend = |vertex: usize| {
        let term = |joint: usize, entry: usize| {
            f32::from(weights[vertex][joint]) / 255.0
                * matrices[joints[vertex][joint] as usize][entry]
        };
        let mut sum: [f32; 16] =
            from_fn(|at| term(0, at) + term(1, at) + term(2, at) + term(3, at));
        sum[15] = 1.0;
        Transform::from_cols_array(&sum)
    };
    let skin = palette.skin(&joints, &weights).unwrap();
    let expected =
        (0..40).flat_map(|at| reference::<_, f32, f32, 3, 3>(blend(at).points(), &points[at..=at]));
    check_packed(skin.points().threads(Threads::Single), &points, &Vec::from_iter(expected));
    let expected = (0..40)
        .flat_map(|at| reference::<_, f32, f32, 3, 3>(blend(at).directions(), &points[at..=at]));
    check_packed(skin.directions(), &points, &Vec::from_iter(expected));
}

fn dense_weights<T: Sample>(len: usize, joints: usize) -> Vec<T> {
    let mut rng = Rng::with_seed(5);
    (0..len * joints).map(|_| T::of(rng.f64() / joints as f64)).collect()
}

fn check_dense<T: Sample + affinery::palette::Weight>() {
    for joints in [1, 5, 8] {
        let palette = Palette::<T>::new(&transforms()[..joints]).unwrap();
        for len in lengths() {
            let (source, weights) = (hostile(len), dense_weights::<T>(len, joints));
            let all = Vec::from_iter((0..len * joints).map(|at| (at % joints) as u8));
            let stride = joints * size_of::<T>();
            let sparse = palette.skin(
                PerVertex::<u8>::new(&all, 0, joints, len, joints).unwrap(),
                PerVertex::<T>::new(cast_slice(&weights), 0, stride, len, joints).unwrap(),
            );
            let (sparse, dense) = (sparse.unwrap(), palette.skin_dense(&weights).unwrap());
            let (mut expected, mut fused) = (source.clone(), source.clone());
            let reference = sparse.vertices(layout()).backend(Backend::SCALAR);
            reference.apply_in_place(&mut expected).unwrap();
            check_whole(dense, &source, &expected);
            reference.fused().apply(&source, &mut expected).unwrap();
            dense.vertices(layout()).fused().apply_in_place(&mut fused).unwrap();
            assert_same_bits(&fused, &expected, ("fused", joints, len));
        }
    }
}

#[test]
fn dense_weights_give_the_bits_of_all_joints_in_their_order() {
    check_dense::<f32>();
    check_dense::<f64>();
}
