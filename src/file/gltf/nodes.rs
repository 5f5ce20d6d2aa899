//! The edits to nodes, cameras and lights, and the nodes that are added.

use std::collections::{BTreeMap, HashSet};

use super::Result;
use super::conjugation::Conjugation;
use super::demands::Demands;
use super::edits::{Change, Edits, list, new_numbers, new_object, set};
use super::extensions::LIGHTS;
use super::json::{Json, Object};
use super::scene::{Local, NO_ROTATION, Node, Scene};
use super::split::Split;
use crate::Transform;
use crate::file::{Error, format_number};

/// What is done to one node beside its conjugation. Its animations get the same.
#[derive(Clone, Copy, Default)]
pub struct Extras {
    /// It is a root that takes the translation.
    pub is_shifted: bool,
    /// Its rotation also aims its camera or light.
    pub is_aimed: bool,
}

/// Returns the [`Extras`] of each node.
pub fn edit(
    scene: &Scene,
    demands: &Demands,
    split: &Split,
    conjugation: &Conjugation,
    edits: &mut Edits,
) -> Result<Vec<Extras>> {
    let mut extras = vec![Extras::default(); scene.nodes.len()];
    // Viewers take the winding from a node's determinant, also that of a skinned mesh.
    let flips = split.new_roots.iter().any(|root| root.mirrors());
    let mut roots = scene.roots();
    roots.retain(|&(root, _)| flips || !scene.is_passive(&scene.nodes[root]));
    for &(root, _) in &roots {
        extras[root].is_shifted = split.root_offset != [0.0; 3];
    }
    let mut added = NewNodes { texts: Vec::new(), first: scene.nodes.len() };
    for (index, node) in scene.nodes.iter().enumerate() {
        let object = node.json.object()?;
        let mut changes = Vec::new();
        if node.looks && conjugation.aim != Transform::IDENTITY {
            let holds_more = node.mesh.is_some() || node.is_joint || !node.children.is_empty();
            if holds_more || demands.is_non_uniform[index] || conjugation.aim.mirrors() {
                changes = hand_to_child(node, &object, conjugation.aim, &mut added, edits)?;
            } else {
                extras[index].is_aimed = true;
            }
        }
        let offset = if extras[index].is_shifted { split.root_offset } else { [0.0; 3] };
        changes.extend(moved(node.local, &object, conjugation, offset, extras[index].is_aimed)?);
        edits.change(&object, &changes);
    }
    if !split.new_roots.is_empty() {
        add_roots(scene, roots, &split.new_roots, &mut added, edits)?;
    }
    for text in &added.texts {
        edits.append(scene.root.required("nodes")?, text);
    }
    scale_distances(scene, split.size, edits)?;
    Ok(extras)
}

struct NewNodes {
    texts: Vec<String>,
    /// The index that the first of them gets.
    first: usize,
}

impl NewNodes {
    /// Adds a node with this transform and these other members, and returns its index.
    fn add(&mut self, transform: Transform, mut members: Vec<Change>) -> Result<usize> {
        let (scale, rotation, translation) =
            transform.to_scale_rotation_translation().map_err(|error| {
                Error::content(format!("a node cannot hold the transform: {error}"))
            })?;
        let parts: [(_, &[f64], &[f64]); 3] = [
            ("translation", &translation, &[0.0; 3]),
            ("rotation", &rotation, &NO_ROTATION),
            ("scale", &scale, &[1.0; 3]),
        ];
        let text = |numbers: &[f64]| list(numbers.iter().map(|&number| format_number(number)));
        let differing = parts.into_iter().filter(|(_, new, default)| text(new) != text(default));
        members.extend(differing.map(|(key, new, _)| set(key, text(new))));
        self.texts.push(new_object(&members));
        Ok(self.first + self.texts.len() - 1)
    }
}

fn moved(
    local: Local,
    node: &Object,
    conjugation: &Conjugation,
    offset: [f64; 3],
    is_aimed: bool,
) -> Result<Vec<Change>> {
    let shifted = |translation: [f64; 3]| [0, 1, 2].map(|axis| translation[axis] + offset[axis]);
    match local {
        Local::Matrix(old) => {
            let mut new = conjugation
                .of_matrix(old, if is_aimed { conjugation.aim } else { Transform::IDENTITY });
            [new[12], new[13], new[14]] = shifted([new[12], new[13], new[14]]);
            Ok(new_numbers(node, "matrix", &old, &new)?.into_iter().collect())
        }
        Local::Parts { translation, rotation, scale } => {
            let new_translation =
                shifted(conjugation.translations.directions().apply_one(translation));
            let rotations =
                if is_aimed { conjugation.aimed_rotations } else { conjugation.rotations };
            let mut new_rotation: [f64; 4] = rotations.homogeneous().apply_one(rotation);
            if new_rotation != rotation {
                // A quaternion that was rounded may come out a little beyond what glTF allows.
                new_rotation = new_rotation.map(|part| part.clamp(-1.0, 1.0));
            }
            let new_scale: [f64; 3] = conjugation.scales.directions().apply_one(scale);
            let changes = [
                new_numbers(node, "translation", &translation, &new_translation)?,
                new_numbers(node, "rotation", &rotation, &new_rotation)?,
                new_numbers(node, "scale", &scale, &new_scale)?,
            ];
            Ok(changes.into_iter().flatten().collect())
        }
    }
}

/// Moves the camera and the light of a node to a new child, which can be turned without turning anything else.
fn hand_to_child(
    node: &Node,
    object: &Object,
    aim: Transform,
    added: &mut NewNodes,
    edits: &mut Edits,
) -> Result<Vec<Change>> {
    let mut members = vec![("camera", object.get("camera").map(|camera| camera.text.into()))];
    let mut changes = vec![("camera", None)];
    if let Some(extensions) = object.read("extensions", Json::object)?.filter(|_| node.has_light) {
        members
            .push(set("extensions", new_object(&[set(LIGHTS, extensions.required(LIGHTS)?.text)])));
        if extensions.members().count() > 1 {
            edits.change(&extensions, &[(LIGHTS, None)]);
        } else {
            changes.push(("extensions", None));
        }
    }
    let child = added.add(aim, members)?;
    changes.push(set("children", list(node.children.iter().chain([&child]))));
    Ok(changes)
}

/// A node has one parent, so the roots that belong to the same scenes get new roots of their own.
fn add_roots(
    scene: &Scene,
    roots: Vec<(usize, Vec<usize>)>,
    transforms: &[Transform],
    added: &mut NewNodes,
    edits: &mut Edits,
) -> Result<()> {
    let wrapped: HashSet<usize> = roots.iter().map(|(root, _)| *root).collect();
    let mut groups: BTreeMap<Vec<usize>, Vec<usize>> = BTreeMap::new();
    for (root, mut scenes) in roots {
        scenes.dedup();
        groups.entry(scenes).or_default().push(root);
    }
    let mut new_lists: Vec<Vec<usize>> = vec![Vec::new(); scene.root_lists.len()];
    for (scenes, mut children) in groups {
        for &transform in transforms {
            let members = vec![set("name", "\"affinery\""), set("children", list(&children))];
            children = vec![added.add(transform, members)?];
        }
        scenes.into_iter().for_each(|scene| new_lists[scene].extend(&children));
    }
    for ((json, old), new) in scene.root_lists.iter().zip(new_lists) {
        if let Some(json) = json.filter(|_| !new.is_empty()) {
            edits.replace(
                json,
                list(new.iter().chain(old.iter().filter(|it| !wrapped.contains(it)))),
            );
        }
    }
    Ok(())
}

/// No node's scale applies to these distances, so they take the whole transform's.
fn scale_distances(scene: &Scene, size: f64, edits: &mut Edits) -> Result<()> {
    if size == 1.0 || size == 0.0 {
        return Ok(());
    }
    let mut distances: Vec<Json> =
        scene.lights.iter().filter_map(|light| light.get("range")).collect();
    for camera in scene.root.each("cameras", Ok)? {
        for lens in ["perspective", "orthographic"].into_iter().filter_map(|key| camera.get(key)) {
            let lens = lens.object()?;
            distances.extend(
                ["znear", "zfar", "xmag", "ymag"].into_iter().filter_map(|key| lens.get(key)),
            );
        }
    }
    for distance in distances {
        match distance.number()? * size {
            0.0 => {}
            new if new.is_finite() => edits.replace(distance, format_number(new)),
            _ => return Err(distance.fault("its new value is too large for a number")),
        }
    }
    Ok(())
}
