//! What the nodes of a scene ask of a matrix that is to be baked into them.
//!
//! A baked linear part S turns each node M into S·M·S⁻¹, which must again be a translation, a rotation and a scale.
//! A translation and a uniform scale allow any S. A rotation needs an S that keeps angles, and a non-uniform scale one that
//! keeps the axes along axes.

use std::collections::HashMap;

use super::Result;
use super::animations::Part;
use super::data::{Data, pieces};
use super::json::Json;
use super::scene::{Local, Scene};
use crate::transform::dot;

/// A scale is uniform if its three factors differ by no more than this share. Exporters leave such noise on every joint.
const UNIFORM_WITHIN: f64 = 1e-5;

pub struct Demands<'a> {
    /// The first thing that has a rotation or an orientation.
    pub rotated: Option<Json<'a>>,
    /// The first thing that has a non-uniform scale.
    pub non_uniform: Option<Json<'a>>,
    /// For each node, whether its own scale is non-uniform at any time.
    pub is_non_uniform: Vec<bool>,
    /// Every node is the identity and holds no more than a mesh, so the vertices are in the world's space.
    pub is_flat: bool,
}

impl<'a> Demands<'a> {
    pub fn of(scene: &Scene<'a>, data: &Data) -> Result<Self> {
        let mut demands = Self {
            rotated: scene.skins.first().map(|skin| skin.json),
            non_uniform: None,
            is_non_uniform: Vec::with_capacity(scene.nodes.len()),
            is_flat: scene.skins.is_empty(),
        };
        let mut known_scales = HashMap::new();
        let mut has_non_uniform_scales = |accessor: usize, is_cubic: bool| -> Result<bool> {
            if let Some(&known) = known_scales.get(&(accessor, is_cubic)) {
                return Ok(known);
            }
            let found = find_non_uniform_scale(accessor, is_cubic, data)?;
            known_scales.insert((accessor, is_cubic), found);
            Ok(found)
        };
        for node in &scene.nodes {
            let (is_rotated, is_non_uniform) = shape_of(node.local);
            demands.note(node.json, is_rotated || node.looks, is_non_uniform);
            demands.is_non_uniform.push(is_non_uniform);
            demands.is_flat = demands.is_flat
                && !(node.looks || node.has_light || node.instances.is_some())
                && node.local.transform() == crate::Transform::IDENTITY;
            if let Some(instances) = &node.instances {
                let scales =
                    instances.get("SCALE").map(|it| has_non_uniform_scales(it.accessor, false));
                demands.note(
                    node.json,
                    instances.get("ROTATION").is_some(),
                    scales.transpose()? == Some(true),
                );
            }
        }
        for (node, part, sampler) in scene.animations.iter().flat_map(|it| it.node_channels()) {
            let is_non_uniform = part == Part::Scale
                && has_non_uniform_scales(sampler.output.accessor, sampler.is_cubic)?;
            demands.note(sampler.json, part == Part::Rotation, is_non_uniform);
            demands.is_non_uniform[node] |= is_non_uniform;
            demands.is_flat = false;
        }
        Ok(demands)
    }

    fn note(&mut self, holder: Json<'a>, is_rotated: bool, is_non_uniform: bool) {
        self.rotated = self.rotated.or(is_rotated.then_some(holder));
        self.non_uniform = self.non_uniform.or(is_non_uniform.then_some(holder));
    }
}

/// Whether it has a rotation, and whether it has a non-uniform scale.
fn shape_of(local: Local) -> (bool, bool) {
    match local {
        Local::Parts { rotation, scale, .. } => {
            (rotation[..3] != [0.0; 3], !is_uniform(scale, 0.0))
        }
        Local::Matrix(matrix) => {
            let axes = [0, 4, 8].map(|start| [matrix[start], matrix[start + 1], matrix[start + 2]]);
            if [1, 2, 4, 6, 8, 9].iter().all(|&place| matrix[place] == 0.0) {
                return (false, !is_uniform([matrix[0], matrix[5], matrix[10]], 0.0));
            }
            (true, !is_uniform(axes.map(|axis| dot(axis, axis).sqrt()), 0.0))
        }
    }
}

/// The factors are compared with the largest of them, or with `least_size` if that is larger.
fn is_uniform([x, y, z]: [f64; 3], least_size: f64) -> bool {
    let (low, high) = (x.min(y).min(z), x.max(y).max(z));
    high - low <= UNIFORM_WITHIN * high.max(-low).max(least_size)
}

fn find_non_uniform_scale(accessor: usize, is_cubic: bool, data: &Data) -> Result<bool> {
    let accessor = &data.accessors[accessor];
    for piece in pieces(if accessor.has_data() { accessor.count } else { 0 }) {
        for (index, scale) in piece.clone().zip(data.numbers(accessor, piece)?) {
            // The tangents of a constant scale are noise around zero.
            let is_tangent = is_cubic && index % 3 != 1;
            if !is_uniform(scale, if is_tangent { 1.0 } else { 0.0 }) {
                return Ok(true);
            }
        }
    }
    Ok(false)
}
