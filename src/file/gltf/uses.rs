//! Every use of an accessor, and the accessor of the output that serves it.
//!
//! Uses that need the same move share one result. Where one accessor is needed in several ways, such as a morph delta
//! and an animated scale, it keeps its index for the first, and each other way gets a copy.

use std::collections::HashMap;

use super::Result;
use super::animations::{Animation, Part};
use super::data::Data;
use super::edits::{Edits, changed, set};
use super::json::Json;
use super::meshes::{Primitive, Reference};
use super::moves::{Move, Mover};
use super::nodes::Extras;
use super::scene::Scene;

/// An accessor of the output whose elements are not those of the input.
pub struct Version {
    /// The accessor that it is made from.
    pub source: usize,
    pub action: Move,
    /// It is added after the input's accessors, and does not replace its source.
    pub is_copy: bool,
    pub is_vertex_attribute: bool,
}

struct Use<'a> {
    accessor: usize,
    action: Move,
    is_vertex_attribute: bool,
    site: Site<'a>,
}

/// Where the index of the result must be written.
enum Site<'a> {
    Value(Json<'a>),
    /// In a primitive that had no indices.
    NewIndices(Json<'a>),
    /// In a copy of a sampler, which is added to `list`.
    NewSampler {
        sampler: Json<'a>,
        list: Json<'a>,
    },
}

/// Returns the versions, with the copies in the order of their indices, and points each use to its own.
pub fn resolve(
    scene: &Scene,
    extras: &[Extras],
    mover: &Mover,
    data: &Data,
    edits: &mut Edits,
) -> Result<Vec<Version>> {
    let mut found = Uses { all: Vec::new(), mover, data };
    scene.primitives().for_each(|primitive| found.add_primitive(primitive));
    for animation in &scene.animations {
        found.add_animation(animation, extras, edits);
    }
    for matrices in scene.skins.iter().filter_map(|skin| skin.inverse_bind_matrices) {
        found.add(matrices, Move::InverseBindMatrices, false);
    }
    for (name, reference) in
        scene.nodes.iter().filter_map(|it| it.instances.as_ref()).flat_map(|it| &it.0)
    {
        let action =
            Part::named(name).map_or(Move::Keep, |part| move_of(part, Extras::default(), false));
        found.add(*reference, action, false);
    }

    let mut is_taken = vec![false; data.accessors.len()];
    found
        .all
        .iter()
        .filter(|it| it.action == Move::Keep)
        .for_each(|it| is_taken[it.accessor] = true);
    let (mut versions, mut indices, mut next_index) =
        (Vec::new(), HashMap::new(), data.accessors.len());
    for Use { accessor, action, is_vertex_attribute, site } in found.all {
        let mut new_version = || {
            let is_copy = matches!(action, Move::NewIndices(_))
                || std::mem::replace(&mut is_taken[accessor], true);
            versions.push(Version { source: accessor, action, is_copy, is_vertex_attribute });
            next_index += usize::from(is_copy);
            if is_copy { next_index - 1 } else { accessor }
        };
        let index = match action {
            Move::Keep => accessor,
            _ => *indices.entry((accessor, action)).or_insert_with(&mut new_version),
        };
        match site {
            Site::Value(_) if index == accessor => {}
            Site::Value(json) => edits.replace(json, index),
            Site::NewIndices(primitive) => edits.append(primitive, &format!("\"indices\":{index}")),
            Site::NewSampler { sampler, list } => {
                edits.append(list, &changed(&sampler.object()?, &[set("output", index)]));
            }
        }
    }
    data.check_expansion(versions.iter().map(|version| &data.accessors[version.source]))?;
    Ok(versions)
}

fn move_of(part: Part, extras: Extras, is_cubic: bool) -> Move {
    match part {
        Part::Translation if extras.is_shifted => Move::RootTranslations { is_cubic },
        Part::Translation => Move::Displacements,
        Part::Rotation => Move::Rotations { is_aimed: extras.is_aimed },
        Part::Scale => Move::Scales,
    }
}

struct Uses<'a> {
    all: Vec<Use<'a>>,
    mover: &'a Mover<'a>,
    data: &'a Data<'a>,
}

impl<'a> Uses<'a> {
    fn simplified(&self, action: Move, accessor: usize) -> Move {
        self.mover.simplified(action, &self.data.accessors[accessor])
    }

    fn add(
        &mut self,
        Reference { json, accessor }: Reference<'a>,
        action: Move,
        is_vertex_attribute: bool,
    ) {
        let action = self.simplified(action, accessor);
        self.all.push(Use { accessor, action, is_vertex_attribute, site: Site::Value(json) });
    }

    fn add_primitive(&mut self, primitive: &Primitive<'a>) {
        for (name, reference) in &primitive.attributes.0 {
            let action = match &**name {
                "POSITION" => Move::Positions,
                "NORMAL" => Move::Normals,
                "TANGENT" => Move::Tangents,
                _ => Move::Keep,
            };
            self.add(*reference, action, true);
        }
        for (name, reference) in primitive.targets.iter().flat_map(|target| &target.0) {
            let action = match (&**name, primitive.attributes.get(name).map(|base| base.accessor)) {
                ("POSITION", _) => Move::Displacements,
                ("NORMAL" | "TANGENT", _) if self.mover.split.is_similarity => Move::TurnedDeltas,
                ("NORMAL", Some(base)) => Move::NormalDeltas { base },
                ("TANGENT", Some(base)) => Move::TangentDeltas { base },
                _ => Move::Keep,
            };
            self.add(*reference, action, true);
        }
        if let Some(indices) = primitive.indices {
            self.add(indices, primitive.topology.map_or(Move::Keep, Move::Indices), false);
        } else if let Some((topology, positions)) =
            primitive.topology.zip(primitive.attributes.get("POSITION"))
        {
            let (accessor, site) = (positions.accessor, Site::NewIndices(primitive.json));
            let action = self.simplified(Move::NewIndices(topology), accessor);
            if action != Move::Keep {
                self.all.push(Use { accessor, action, is_vertex_attribute: false, site });
            }
        }
    }

    /// Channels that share a sampler but need different moves, as a root and its child do, get a sampler each.
    fn add_animation(&mut self, animation: &Animation<'a>, extras: &[Extras], edits: &mut Edits) {
        let mut first_moves = vec![None; animation.samplers.len()];
        let mut copies = HashMap::new();
        for channel in &animation.channels {
            let sampler = &animation.samplers[channel.sampler];
            let accessor = sampler.output.accessor;
            let action = channel
                .target
                .map_or(Move::Keep, |(node, part)| move_of(part, extras[node], sampler.is_cubic));
            let action = self.simplified(action, accessor);
            if *first_moves[channel.sampler].get_or_insert(action) != action {
                let next_index = animation.samplers.len() + copies.len();
                let index = *copies.entry((channel.sampler, action)).or_insert_with(|| {
                    let site =
                        Site::NewSampler { sampler: sampler.json, list: animation.sampler_list };
                    self.all.push(Use { accessor, action, is_vertex_attribute: false, site });
                    next_index
                });
                edits.replace(channel.sampler_index, index);
            }
        }
        for (sampler, action) in animation.samplers.iter().zip(first_moves) {
            self.add(sampler.input, Move::Keep, false);
            action.inspect(|&action| self.add(sampler.output, action, false));
        }
    }
}
