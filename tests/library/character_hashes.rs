//! The one result that all CPUs share for morph targets, their deltas, normalised weights and dual quaternions.

use affinery::{Backend, MorphTargets, Palette, Threads};

use crate::backends::hash;
use crate::support::characters::{deltas, influences, morph_weights, rigid_joints, vectors};
use crate::support::samples::affine;
use crate::support::{Sample, bits};

const LEN: usize = 700;
const TARGETS: usize = 12;

fn hashed<T: Sample>(vertices: &[[T; 3]]) -> u64 {
    hash(vertices.as_flattened().iter().map(|&value| bits(value)))
}

/// A blend alone; as points under normalised weights and under dual quaternions; as normals under those; and one
/// target's deltas, for normals and for tangents.
fn hashes<T: Sample>(backend: Backend) -> [u64; 6] {
    let (rest, deltas, weights) =
        (vectors::<T, 3>(1, LEN), deltas(TARGETS, LEN), morph_weights(TARGETS));
    let (targets, palette) =
        (MorphTargets::new(&deltas).unwrap(), Palette::<T>::new(&rigid_joints()).unwrap());
    let (blend, (joints, shares)) =
        (targets.blend(&rest, &weights).unwrap(), influences::<4>(2, LEN));
    let skin = palette.skin(&joints, &shares).unwrap();
    let (linear, dual) = (skin.normalize(true), skin.dual_quaternion().unwrap());
    let [mut alone, mut of_normals, mut of_tangents] = [(); 3].map(|()| rest.clone());
    blend.as_encoded().copy_to(&mut alone, backend, Threads::Single).unwrap();
    let batch = affine().normal_deltas().unwrap().backend(backend);
    batch.apply(&rest, &deltas[0], &mut of_normals).unwrap();
    let batch = affine().tangent_deltas().unwrap().backend(backend);
    batch.apply(&vectors(3, LEN), &deltas[0], &mut of_tangents).unwrap();
    [
        hashed(&alone),
        hashed(&linear.points().backend(backend).apply_to_vec(blend).unwrap()),
        hashed(&dual.points().backend(backend).apply_to_vec(blend).unwrap()),
        hashed(&dual.normals().backend(backend).apply_to_vec(blend).unwrap()),
        hashed(&of_normals),
        hashed(&of_tangents),
    ]
}

/// The values come from the scalar reference on x86-64. A change to one changes users' results.
#[test]
fn characters_hash_to_their_recorded_values() {
    const F32: [u64; 6] = [
        0x3FDA_1C32_56A5_10E0,
        0xE5B9_981A_A700_C195,
        0xBFCD_4ABD_B318_60D2,
        0x82C8_7F35_D552_B22D,
        0xCB2C_7646_FAB0_6C57,
        0xE3EB_5CC8_D72D_550A,
    ];
    const F64: [u64; 6] = [
        0x4C3E_A27D_2FF0_F8BC,
        0x80AD_7F9B_A9D7_C4BE,
        0x686A_3059_5CBC_6B90,
        0x8A48_9302_B2CC_FD3C,
        0x8975_0F2E_D912_762B,
        0x4CA6_FB3D_E490_56B0,
    ];
    for backend in Backend::available() {
        assert_eq!((hashes::<f32>(backend), hashes::<f64>(backend)), (F32, F64), "{backend}");
    }
}
