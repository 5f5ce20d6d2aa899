//! What S·M·S⁻¹ does to each part of a node M. Each is a linear map, so it serves the keys of an animation and their
//! tangents as well as a node at rest.

use super::split::{Split, axes_of, from_axes, signed_permutation, transposed};
use crate::Transform;

pub struct Conjugation {
    /// For translations: S itself.
    pub translations: Transform,
    /// For quaternions, as a 4×4 matrix.
    pub rotations: Transform,
    /// The same for a camera or a light, followed by [`aim`](Self::aim).
    pub aimed_rotations: Transform,
    /// For the three factors of a scale.
    pub scales: Transform,
    /// A camera looks along its node's -z, but that axis of the old node is now along S·(-z). This turns it there.
    /// Under a mirror, left and right change places, so that it stays upright.
    pub aim: Transform,
    turn: Transform,
}

impl Conjugation {
    pub fn new(split: &Split) -> Self {
        let turn = split.turn;
        // The axis of a rotation is a pseudovector, and its angle stays.
        let rotations =
            turn.then(Transform::uniform_scale(if turn.mirrors() { -1.0 } else { 1.0 }));
        let aim = Transform::scale([if split.mirrors { -1.0 } else { 1.0 }, 1.0, 1.0]).then(turn);
        let [x, y, z, w] =
            aim.to_scale_rotation_translation().map_or([0.0, 0.0, 0.0, 1.0], |parts| parts.1);
        // The product q·aim, as a function of q, column by column.
        let times_aim = [w, -z, y, -x, z, w, -x, -y, -y, x, w, -z, x, y, z, w];
        let unsigned = |permutation| from_axes(axes_of(permutation).map(|axis| axis.map(f64::abs)));
        Self {
            translations: split.baked,
            rotations,
            aimed_rotations: rotations.then(Transform::from_cols_array(&times_aim)),
            // Where S tilts the axes, all scales are uniform.
            scales: signed_permutation(turn).map_or(Transform::IDENTITY, unsigned),
            aim,
            turn,
        }
    }

    /// For a matrix that is listed column by column, with `after` applied to its right. The last row stays.
    pub fn of_matrix(&self, mut matrix: [f64; 16], after: Transform) -> [f64; 16] {
        let linear = from_axes(axes_of(Transform::from_cols_array(&matrix)));
        let [x, y, z] = axes_of(after.then(transposed(self.turn)).then(linear).then(self.turn));
        let translation =
            self.translations.directions().apply_one([matrix[12], matrix[13], matrix[14]]);
        for (column, new) in matrix.as_chunks_mut::<4>().0.iter_mut().zip([x, y, z, translation]) {
            column[..3].copy_from_slice(&new);
        }
        matrix
    }
}
