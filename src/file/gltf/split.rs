//! Splitting the user's transform into what is baked into the scene, and what is left for its roots.
//!
//! With S baked, vertices become S·v and nodes S·M·S⁻¹, so the world becomes S times the old one. The roots add the rest.

use std::array::from_fn;

use super::animations::Part;
use super::data::Data;
use super::demands::Demands;
use super::scene::Scene;
use super::{Result, extensions};
use crate::file::report::TOLERATED_ROUNDING;
use crate::file::{Error, Warning, WarningKind};
use crate::transform::{dot, f32_step};
use crate::{Bounds, Convention, Transform};

/// Axes count as perpendicular up to this cosine, which is far below a float's precision.
const PERPENDICULAR_WITHIN: f64 = 1e-12;

pub struct Split {
    /// S, the linear part that is baked.
    pub baked: Transform,
    /// The rotation or reflection in S, by which rotations and scales are conjugated. If S neither keeps angles nor
    /// keeps the axes along axes, the scene has none of those, and this is the identity.
    pub turn: Transform,
    /// Whether S is `turn` times a uniform scale.
    pub is_similarity: bool,
    /// The translation, if it goes into the vertices.
    pub vertex_offset: [f64; 3],
    /// The translation, if it goes into the roots that the scene has.
    pub root_offset: [f64; 3],
    /// The transforms of new root nodes, the innermost first.
    pub new_roots: Vec<Transform>,
    /// The factor on the distances of cameras and lights.
    pub size: f64,
    /// Whether the whole transform mirrors.
    pub mirrors: bool,
    pub warning: Option<Warning>,
}

impl Split {
    pub fn new(
        transform: Transform,
        scene: &Scene,
        demands: &Demands,
        data: &Data,
    ) -> Result<Self> {
        let transform = transform.affine_part(0.0).map_err(|_| {
            Error::content("the matrix is a projection, which a glTF scene cannot hold: its nodes, skins and normals are all affine")
        })?;
        let [.., x, y, z, _] = transform.to_cols_array();
        let (linear, offset) = (from_axes(axes_of(transform)), [x, y, z]);
        let size = linear.polar().map_or(0.0, |polar| polar.size);
        let mut split = Self {
            baked: Transform::IDENTITY,
            turn: Transform::IDENTITY,
            is_similarity: true,
            vertex_offset: [0.0; 3],
            root_offset: [0.0; 3],
            new_roots: Vec::new(),
            size,
            mirrors: linear.mirrors(),
            warning: None,
        };
        if transform == Transform::IDENTITY {
            return Ok(split);
        }
        let obstacle = extensions::obstacle(scene, data)?;
        let reason = match &obstacle {
            Some(obstacle) if scene.nodes.is_empty() => {
                return Err(Error::content(format!(
                    "{obstacle}, and there is no node that could take the transform"
                )));
            }
            Some(_) if linear == Transform::IDENTITY && !animates_a_root(scene) => None,
            Some(obstacle) => Some(obstacle.clone()),
            None => conflict(linear, demands),
        };
        let Some(reason) = reason else {
            let may_bake = demands.is_flat && obstacle.is_none();
            if may_bake && suits_floats(linear, offset, scene, data) {
                split.vertex_offset = offset;
            } else if scene.nodes.is_empty() {
                split.vertex_offset = offset;
                let message = "precision was lost: the translation is large for floats in a model of this size, and there is no node that could take it";
                split.warning = Some(WarningKind::PrecisionLost.says(message));
            } else {
                split.root_offset = offset;
            }
            return Ok(split.with_baked(linear));
        };
        if linear.inverse().is_err() {
            return Err(Error::content(format!(
                "the matrix is singular, which this scene cannot hold: {reason}; a flattening works only on plain vertices, under nodes that do not rotate or scale non-uniformly"
            )));
        }
        let baked = if obstacle.is_some() { [1.0; 3] } else { uniform_scale_and_mirror(linear) };
        let rest = Transform::scale(baked.map(f64::recip)).then(transform);
        split.new_roots = as_nodes(rest);
        let what = if baked == [1.0; 3] {
            "the transform"
        } else {
            "all but the transform's uniform scale and mirror"
        };
        let nodes =
            if split.new_roots.len() == 1 { "a new root node" } else { "two new root nodes" };
        split.warning = Some(WarningKind::NotBaked.says(format!(
            "{what} went into {nodes}, and not into the vertices, because {reason}"
        )));
        Ok(split.with_baked(Transform::scale(baked)))
    }

    fn with_baked(self, baked: Transform) -> Self {
        let orthogonal = turn_of_similarity(baked);
        let turn = signed_permutation(baked).or(orthogonal).unwrap_or(Transform::IDENTITY);
        Self { baked, turn, is_similarity: orthogonal.is_some(), ..self }
    }
}

/// If `linear` is a rotation or a reflection times a uniform scale, the same without that scale.
fn turn_of_similarity(linear: Transform) -> Option<Transform> {
    let polar = linear.polar().ok().filter(|polar| polar.strained.is_none() && polar.size > 0.0)?;
    Some(Transform::from_rows_3x3(polar.orthogonal, Convention::ColumnVector))
}

/// Where the three axes go.
pub fn axes_of(transform: Transform) -> [[f64; 3]; 3] {
    let entries = transform.to_cols_array();
    from_fn(|axis| from_fn(|part| entries[4 * axis + part]))
}

pub fn from_axes([x, y, z]: [[f64; 3]; 3]) -> Transform {
    Transform::from_frame(x, y, z, [0.0; 3])
}

/// If `linear` takes each axis to another, the same without its stretch.
pub fn signed_permutation(linear: Transform) -> Option<Transform> {
    let signs = axes_of(linear).map(|axis| {
        let least = PERPENDICULAR_WITHIN * dot(axis, axis).sqrt();
        axis.map(|part| if part.abs() > least { part.signum() } else { 0.0 })
    });
    Some(from_axes(signs)).filter(|permutation| permutation.is_orthogonal(0.0))
}

/// Why `linear` cannot be baked into nodes with these demands, if it cannot.
fn conflict(linear: Transform, demands: &Demands) -> Option<String> {
    if let Some(rotated) = demands.rotated.filter(|_| turn_of_similarity(linear).is_none()) {
        return Some(format!(
            "{} has a rotation or an orientation, which a shear or a non-uniform scale cannot pass",
            rotated.path()
        ));
    }
    let non_uniform = demands.non_uniform.filter(|_| signed_permutation(linear).is_none())?;
    Some(format!("{} scales non-uniformly along axes that the transform tilts", non_uniform.path()))
}

fn animates_a_root(scene: &Scene) -> bool {
    let mut channels = scene.animations.iter().flat_map(|animation| animation.node_channels());
    channels.any(|(node, part, _)| part == Part::Translation && scene.nodes[node].parent.is_none())
}

/// Whether vertices keep their precision with `offset` in them. The size of the model
/// comes from `min` and `max`.
fn suits_floats(linear: Transform, offset: [f64; 3], scene: &Scene, data: &Data) -> bool {
    let positions = scene.primitives().filter_map(|primitive| primitive.attributes.get("POSITION"));
    let boxes =
        positions.filter_map(|it| data.accessors[it.accessor].declared_box()?.transformed(linear));
    let Some(bounds) = boxes.reduce(Bounds::union) else { return true };
    let largest = |numbers: [f64; 3]| numbers.into_iter().map(f64::abs).fold(0.0, f64::max);
    let step_around =
        |offset: [f64; 3]| f32_step(largest(from_fn(|axis| bounds.max[axis] + offset[axis])));
    let size = largest(from_fn(|axis| bounds.max[axis] - bounds.min[axis]));
    let tolerated = (2.0 * size * TOLERATED_ROUNDING).max(step_around([0.0; 3]));
    size == 0.0 || step_around(offset) <= tolerated
}

/// The part of a regular `linear` that any scene can bake, as a factor for each axis.
///
/// The scale is the middle one of the three stretches, so a change of unit is baked whole beside a stretch or a shear.
/// The mirror is along the axis that `linear` turns back the most, which leaves the least rotation.
fn uniform_scale_and_mirror(linear: Transform) -> [f64; 3] {
    let mut stretches =
        axes_of(principal_axes(linear).then(linear)).map(|axis| dot(axis, axis).sqrt());
    stretches.sort_by(f64::total_cmp);
    // Any factor is right, as the roots take the rest. Without its noise, a factor of 1 leaves the vertices alone.
    let mut factors = [format!("{:.5e}", stretches[1]).parse().unwrap_or(stretches[1]); 3];
    if linear.mirrors() {
        let axes = axes_of(linear);
        let most_turned = (0..3).min_by(|&a, &b| axes[a][a].total_cmp(&axes[b][b]));
        factors[most_turned.unwrap_or(0)] *= -1.0;
    }
    factors
}

/// One or two transforms without shear that make `transform`, the innermost first.
fn as_nodes(transform: Transform) -> Vec<Transform> {
    let axes = principal_axes(transform);
    if axes == Transform::IDENTITY {
        return vec![transform];
    }
    vec![transposed(axes), axes.then(transform)]
}

pub fn transposed(linear: Transform) -> Transform {
    Transform::from_rows_3x3(axes_of(linear), Convention::ColumnVector)
}

/// The rotation whose axes stay perpendicular under `transform`: V of its singular value decomposition U·Σ·Vᵀ.
///
/// This is Hestenes' one-sided Jacobi method. It turns two axes at a time until their images are perpendicular.
fn principal_axes(transform: Transform) -> Transform {
    const MOST_SWEEPS: usize = 30;
    let (mut images, mut axes) = (axes_of(transform), axes_of(Transform::IDENTITY));
    for (a, b) in [(0, 1), (0, 2), (1, 2)].into_iter().cycle().take(3 * MOST_SWEEPS) {
        let [aa, bb, ab] = [(a, a), (b, b), (a, b)].map(|(i, j)| dot(images[i], images[j]));
        if ab.abs() <= PERPENDICULAR_WITHIN * aa.sqrt() * bb.sqrt() {
            continue;
        }
        let cotangent_of_twice = (bb - aa) / (2.0 * ab);
        let tangent = cotangent_of_twice.signum()
            / (cotangent_of_twice.abs() + (1.0 + cotangent_of_twice * cotangent_of_twice).sqrt());
        let cos = (1.0 + tangent * tangent).sqrt().recip();
        let sin = cos * tangent;
        for pair in [&mut images, &mut axes] {
            let (first, second) = (pair[a], pair[b]);
            pair[a] = from_fn(|part| cos * first[part] - sin * second[part]);
            pair[b] = from_fn(|part| sin * first[part] + cos * second[part]);
        }
    }
    from_axes(axes)
}
