//! Transforms and vertices to test with. None needs a sine, so they are the same everywhere.

use std::array::from_fn;

use affinery::{Convention, Transform};
use fastrand::Rng;

use super::Sample;

const ROWS: [[f64; 4]; 4] = [
    [0.3, -1.7, 0.9, 10.1],
    [1.1, 0.2, -0.6, -20.3],
    [0.7, 0.4, -1.3, 0.7],
    [0.01, -0.02, 0.03, 1.5],
];

/// It shears and mirrors, and has no entry that is zero or equal to another in its row.
pub fn affine() -> Transform {
    let [a, b, c, _] = ROWS;
    Transform::from_rows([a, b, c, [0.0, 0.0, 0.0, 1.0]], Convention::ColumnVector)
}

pub fn projective() -> Transform {
    Transform::from_rows(ROWS, Convention::ColumnVector)
}

/// Values within ±100.
pub fn ordinary<T: Sample, const N: usize>(len: usize) -> Vec<[T; N]> {
    let mut rng = Rng::with_seed(len as u64);
    (0..len).map(|_| from_fn(|_| T::of(200.0 * rng.f64() - 100.0))).collect()
}

/// Ordinary vertices, among them NaNs, infinities, zeros, subnormals and extreme lengths.
pub fn hostile<T: Sample, const N: usize>(len: usize) -> Vec<[T; N]> {
    let mut rng = Rng::with_seed(!(len as u64));
    let mut vertices = ordinary::<T, N>(len);
    for vertex in &mut vertices {
        let special = [f64::NAN, f64::INFINITY, f64::NEG_INFINITY, 0.0, -0.0];
        let scale = [0.0, 1e-22, 1e-30, 1e-43, 1e20, 1e36, 1e-160, 1e-315, 1e160, 1e306];
        match rng.u8(..16) {
            0 => vertex[rng.usize(..N)] = T::of(rng.choice(special).unwrap()),
            1 => *vertex = from_fn(|_| T::from_word(rng.u64(..))),
            2 | 3 => {
                let scale = rng.choice(scale).unwrap();
                *vertex = vertex.map(|value| T::of(value.into() * scale));
            }
            _ => {}
        }
    }
    vertices
}

/// Within ± `reach`.
pub fn random_vector<const N: usize>(rng: &mut Rng, reach: f64) -> [f64; N] {
    from_fn(|_| reach * (2.0 * rng.f64() - 1.0))
}

pub fn random_turn(rng: &mut Rng) -> glam::DQuat {
    glam::DQuat::from_array(random_vector(rng, 1.0)).normalize()
}

/// A model matrix as an engine makes it, in `f32`. Half of them mirror.
pub fn random_model(rng: &mut Rng) -> glam::Mat4 {
    let scale = from_fn(|_| (0.2 + 30.0 * rng.f32()) * if rng.bool() { 1.0 } else { -1.0 });
    let offset = random_vector(rng, 100.0).map(|part| part as f32);
    glam::Mat4::from_scale_rotation_translation(
        scale.into(),
        random_turn(rng).as_quat(),
        offset.into(),
    )
}

pub fn from_glam(matrix: glam::Mat4) -> Transform {
    Transform::from_cols_array(&matrix.to_cols_array())
}
