//! The choice of back end, and the one result that all CPUs share.

use std::array::from_fn;

use affinery::meaning::Maps;
use affinery::outcode::DepthRange;
use affinery::{Backend, Batch, StridedMut, VertexLayout};

use crate::support::samples::{affine, projective};
use crate::support::{Sample, bits};

/// Where the CPU is known, as under an emulator, `AFFINERY_EXPECT_BACKEND` names the right choice.
#[test]
fn the_best_back_end_is_the_widest_that_the_cpu_has() {
    let expected = std::env::var("AFFINERY_EXPECT_BACKEND").unwrap_or_else(|_| {
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx512vl") {
            return "avx512".into();
        } else if is_x86_feature_detected!("avx2") {
            return "avx2".into();
        }
        "wide".into()
    });
    assert_eq!(Backend::best().name(), expected);
    let names: Vec<_> = Backend::available().map(Backend::name).collect();
    assert_eq!(names, ["scalar", "wide", "avx2", "avx512"][..names.len()]);
    assert_eq!(names.last(), Some(&&*expected));
}

#[test]
fn names_parse_and_an_unknown_one_lists_the_choices() {
    for backend in Backend::available() {
        assert_eq!(backend.to_string().to_uppercase().parse(), Ok(backend));
    }
    let message = "gpu".parse::<Backend>().unwrap_err().to_string();
    assert!(message.contains("`gpu`") && message.contains("scalar wide"), "{message}");
}

/// FNV-1a, a word at a time.
pub fn hash(words: impl IntoIterator<Item = u64>) -> u64 {
    let step = |hash: u64, word: u64| (hash ^ word).wrapping_mul(0x100_0000_01B3).rotate_left(23);
    words.into_iter().fold(0xCBF2_9CE4_8422_2325, step)
}

/// From the hash and not from a crate, whose sequence may change. Every seventh is any bits.
pub fn seeded<T: Sample, const N: usize>() -> Vec<[T; N]> {
    let value = |index: u64, component: usize| {
        let word = hash([index, component as u64, 1, 2]);
        if index.is_multiple_of(7) { T::from_word(word) } else { T::of(word as i64 as f64 / 1e17) }
    };
    (0..1003).map(|index| from_fn(|component| value(index, component))).collect()
}

fn hash_of<M: Maps<N, N>, T: Sample, const N: usize>(batch: Batch<M>) -> u64 {
    let mut vertices = seeded::<T, N>();
    batch.apply_in_place(&mut vertices[..]);
    hash(vertices.into_iter().flatten().map(bits))
}

fn hashes<T: Sample>(backend: Backend) -> [u64; 8] {
    let input = seeded::<T, 3>();
    let (mut clip, mut codes) = (vec![[T::default(); 4]; input.len()], vec![0; input.len()]);
    let camera = projective().homogeneous().backend(backend);
    camera.clip(&input, &mut clip, &mut codes, DepthRange::ZeroToOne).unwrap();
    let bounds = affine().points().backend(backend).bounds(&input).unwrap();
    [
        hash_of::<_, T, 3>(affine().points().backend(backend)),
        hash_of::<_, T, 3>(projective().points().backend(backend)),
        hash_of::<_, T, 3>(affine().directions().backend(backend)),
        hash_of::<_, T, 3>(affine().normals().unwrap().backend(backend)),
        hash_of::<_, T, 4>(affine().tangents().unwrap().backend(backend)),
        hash_of::<_, T, 4>(camera),
        hash(clip.into_iter().flatten().map(bits).chain(codes.into_iter().map(u64::from))),
        hash(bounds.min.into_iter().chain(bounds.max).map(bits)),
    ]
}

/// The values come from the scalar reference on x86-64. A change to one changes users' results.
#[test]
fn each_meaning_hashes_to_its_recorded_value() {
    const F32: [u64; 8] = [
        0x0C5D_2388_7888_8D15,
        0x13DE_8DB0_5328_B4E6,
        0x39D9_33B4_23C8_DE79,
        0x19E3_7916_469E_DB20,
        0xD6CD_3F85_4B13_31DB,
        0x8886_923C_5E73_AE33,
        0xC255_09D7_3B50_F06B,
        0x118B_4AB9_CAE5_0905,
    ];
    const F64: [u64; 8] = [
        0x8317_7989_2299_A06C,
        0x6A66_09AE_96F7_B170,
        0x6722_C083_97EA_68AF,
        0x267B_398B_8C06_9922,
        0x5843_13B6_1A8A_5C47,
        0x50DB_E2E9_E3D3_70F3,
        0x97F8_2A9F_4110_014E,
        0x6049_396A_D1BE_99C3,
    ];
    for backend in Backend::available() {
        assert_eq!((hashes::<f32>(backend), hashes::<f64>(backend)), (F32, F64), "{backend}");
    }
}

/// The vertices of `hash_of`, a few at a time or all at once, each followed by `padding` floats.
fn hash_in_pieces<const N: usize>(
    batch: Batch<impl Maps<N, N>>,
    piece: usize,
    padding: usize,
) -> u64 {
    let floats = N + padding;
    let padded = |vertex: [f32; N]| vertex.into_iter().chain(std::iter::repeat_n(0.0, padding));
    let mut records: Vec<f32> = seeded().into_iter().flat_map(padded).collect();
    for piece in records.chunks_mut(piece * floats) {
        let (len, bytes) = (piece.len() / floats, bytemuck::cast_slice_mut(piece));
        batch.apply_in_place(StridedMut::<f32, N>::new(bytes, 0, 4 * floats, len).unwrap());
    }
    hash(records.chunks(floats).flat_map(|record| &record[..N]).copied().map(bits))
}

fn hashes_of_whole_vertices<T: Sample>(backend: Backend) -> [u64; 3] {
    let join = |([x, y, z], [a, b, c, d]): ([T; 3], [T; 4])| [x, y, z, x, y, z, a, b, c, d];
    let mut records: Vec<[T; 10]> = seeded().into_iter().zip(seeded()).map(join).collect();
    let size = size_of::<T>();
    let layout =
        VertexLayout::<T>::new(10 * size, 0).and_then(|layout| layout.with_normal(3 * size));
    let batch = affine().vertices(layout.unwrap().with_tangent(6 * size).unwrap()).unwrap();
    batch.backend(backend).apply_in_place(&mut records).unwrap();
    [0..3, 3..6, 6..10].map(|field| {
        hash(records.iter().flat_map(|record| &record[field.clone()]).copied().map(bits))
    })
}

/// The test above holds the reference's hashes to the record.
#[test]
fn short_batches_and_records_hash_to_the_same_values() {
    let (single, double) = (hashes::<f32>(Backend::SCALAR), hashes::<f64>(Backend::SCALAR));
    for backend in Backend::available() {
        for (piece, pad) in [(1, 0), (3, 1), (5, 1), (9, 0), (20, 1), (1003, 1), (1003, 5)] {
            let found = [
                hash_in_pieces(affine().points().backend(backend), piece, pad),
                hash_in_pieces(projective().points().backend(backend), piece, pad),
                hash_in_pieces(affine().directions().backend(backend), piece, pad),
                hash_in_pieces(affine().normals().unwrap().backend(backend), piece, pad),
                hash_in_pieces(affine().tangents().unwrap().backend(backend), piece, pad ^ 1),
                hash_in_pieces::<4>(projective().homogeneous().backend(backend), piece, pad ^ 1),
            ];
            assert_eq!(found, single[..6], "pieces of {piece} on {backend}");
        }
        let whole =
            [hashes_of_whole_vertices::<f32>(backend), hashes_of_whole_vertices::<f64>(backend)];
        assert_eq!(whole, [single, double].map(|all| [all[0], all[3], all[4]]), "{backend}");
    }
}
