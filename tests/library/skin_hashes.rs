//! The one result that all CPUs share for skinning with several joints.

use std::array::from_fn;

use affinery::palette::{Choice, Way};
use affinery::{Backend, Palette, Transform};

use crate::backends::{hash, seeded};
use crate::support::samples::affine;
use crate::support::{Sample, bits};

const MATRICES: usize = 11;

/// Enough vertices for four joints to take their loop of one pass.
const LEN: usize = 2006;

fn twice<T: Sample, const N: usize>() -> Vec<[T; N]> {
    seeded().repeat(2)
}

fn hashed<T: Sample, const N: usize>(vertices: Vec<[T; N]>) -> u64 {
    hash(vertices.into_iter().flatten().map(bits))
}

/// Points, directions, normals and tangents, and then fused points and normals.
fn of_each_meaning<T: Sample>(skin: Choice<impl Way<Float = T>>, backend: Backend) -> u64 {
    let vectors = twice::<T, 3>();
    hash([
        hashed(skin.points().backend(backend).apply_to_vec(&vectors).unwrap()),
        hashed(skin.directions().backend(backend).apply_to_vec(&vectors).unwrap()),
        hashed(skin.normals().backend(backend).apply_to_vec(&vectors).unwrap()),
        hashed(skin.tangents().backend(backend).apply_to_vec(&twice::<T, 4>()).unwrap()),
        hashed(skin.points().fused().backend(backend).apply_to_vec(&vectors).unwrap()),
        hashed(skin.normals().fused().backend(backend).apply_to_vec(&vectors).unwrap()),
    ])
}

/// `N` numbers below `bound` for each vertex.
fn drawn<const N: usize>(seed: u64, bound: u64) -> Vec<[u8; N]> {
    let number = |vertex: usize, at: usize| hash([vertex as u64, at as u64, seed, 1]) % bound;
    (0..LEN).map(|vertex| from_fn(|at| number(vertex, at) as u8)).collect()
}

/// Four joints, seven joints, and a weight for every matrix.
fn hashes<T: Sample>(backend: Backend) -> [u64; 3] {
    let matrices: [Transform; MATRICES] = from_fn(|at| {
        let scale = [0.3 * at as f64 - 1.0, 1.0 + 0.1 * at as f64, 0.7];
        affine().then(Transform::scale(scale)).then(Transform::translation([at as f64; 3]))
    });
    let palette = Palette::<T>::new(&matrices).unwrap();
    let four = (drawn::<4>(1, MATRICES as u64), drawn::<4>(2, 128));
    let seven = (drawn::<7>(3, MATRICES as u64), drawn::<7>(4, 73));
    let fraction = |part: u8| T::of(f64::from(part) / 255.0);
    let dense = Vec::from_iter(drawn::<MATRICES>(5, 46).into_iter().flatten().map(fraction));
    [
        of_each_meaning(palette.skin(&four.0, &four.1).unwrap(), backend),
        of_each_meaning(palette.skin(&seven.0, &seven.1).unwrap(), backend),
        of_each_meaning(palette.skin_dense(&dense).unwrap(), backend),
    ]
}

/// The values come from the scalar reference on x86-64. A change to one changes users' results.
#[test]
fn skinning_hashes_to_its_recorded_values() {
    const F32: [u64; 3] = [0x8F4B_FBAB_F503_C29B, 0x8B93_53DB_13E6_0901, 0x4DE2_4911_800B_2FFF];
    const F64: [u64; 3] = [0xC121_E43D_957A_6B64, 0x3C81_BFE7_5C72_5B45, 0x7DA1_4D1B_F332_533F];
    for backend in Backend::available() {
        assert_eq!((hashes::<f32>(backend), hashes::<f64>(backend)), (F32, F64), "{backend}");
    }
}
