//! The box around a scene in the world, as a viewer first shows it: morphed, skinned and instanced, and not animated.

use std::collections::HashMap;
use std::ops::Range;

use super::accessors::Accessor;
use super::data::{Data, pieces};
use super::json::Json;
use super::meshes::{Attributes, Primitive};
use super::scene::{Local, NO_ROTATION, Node, Scene, Skin};
use super::split::signed_permutation;
use super::{Result, refused};
use crate::file::input::Watcher;
use crate::{Bounds, MorphTargets, Palette, Transform};

/// The box around the default scene after `transform`, or around all nodes if there is no scene.
pub fn of_scene(
    scene: &Scene,
    transform: Transform,
    data: &Data,
    watcher: &mut Watcher,
) -> Result<Option<Bounds<f64>>> {
    let chosen = scene.root.read("scene", |json| json.index("scenes", scene.root_lists.len()))?;
    let roots = scene.root_lists.get(chosen.unwrap_or(0)).map(|(_, roots)| roots);
    let mut is_shown = vec![roots.is_none(); scene.nodes.len()];
    roots.into_iter().flatten().for_each(|&root| is_shown[root] = true);
    let mut worlds = vec![transform; scene.nodes.len()];
    for &index in &scene.order {
        let node = &scene.nodes[index];
        worlds[index] =
            node.local.transform().then(node.parent.map_or(transform, |parent| worlds[parent]));
        is_shown[index] |= node.parent.is_some_and(|parent| is_shown[parent]);
    }
    let mut finder =
        Finder { scene, data, worlds: &worlds, watcher, boxes: HashMap::new(), found: None };
    for (index, node) in scene.nodes.iter().enumerate().filter(|(index, _)| is_shown[*index]) {
        finder.add_node(node, worlds[index])?;
    }
    if scene.nodes.is_empty() {
        scene.primitives().try_for_each(|primitive| finder.add_rigid(primitive, &[], transform))?;
    }
    Ok(finder.found)
}

struct Finder<'a, 'w> {
    scene: &'a Scene<'a>,
    data: &'a Data<'a>,
    worlds: &'a [Transform],
    watcher: &'a mut Watcher<'w>,
    /// The box around each accessor of positions that has been read.
    boxes: HashMap<usize, Option<Bounds<f64>>>,
    found: Option<Bounds<f64>>,
}

impl Finder<'_, '_> {
    fn add(&mut self, bounds: Option<Bounds<f64>>) {
        self.found = self.found.into_iter().chain(bounds).reduce(Bounds::union);
    }

    fn add_node(&mut self, node: &Node, world: Transform) -> Result<()> {
        let Some(mesh) = node.mesh.map(|mesh| &self.scene.meshes[mesh]) else { return Ok(()) };
        let weights =
            node.json.object()?.get("weights").or(mesh.weights).map(Json::items).transpose()?;
        let weights =
            weights.into_iter().flatten().map(Json::number).collect::<Result<Vec<_>>>()?;
        let palette =
            node.skin.map(|skin| self.palette(&self.scene.skins[skin])).transpose()?.flatten();
        for primitive in &mesh.primitives {
            let has_joints = primitive
                .attributes
                .get("JOINTS_0")
                .is_some_and(|it| self.readable(it.accessor).is_some());
            match (&palette, &node.instances) {
                (Some(palette), _) if has_joints => {
                    self.add_skinned(primitive, &weights, palette)?
                }
                (_, Some(instances)) => {
                    self.add_instances(primitive, &weights, instances, world)?
                }
                _ => self.add_rigid(primitive, &weights, world)?,
            }
        }
        Ok(())
    }

    fn readable(&self, accessor: usize) -> Option<&Accessor<'_>> {
        Some(&self.data.accessors[accessor]).filter(|accessor| accessor.has_data())
    }

    fn add_instances(
        &mut self,
        primitive: &Primitive,
        weights: &[f64],
        instances: &Attributes,
        world: Transform,
    ) -> Result<()> {
        let accessors = ["TRANSLATION", "ROTATION", "SCALE"]
            .map(|name| instances.get(name).map(|it| it.accessor));
        let count =
            accessors.iter().flatten().find_map(|&it| self.readable(it)).map_or(1, |it| it.count);
        for piece in pieces(count) {
            let translations = self.numbers_or(accessors[0], piece.clone(), [0.0; 3])?;
            let rotations = self.numbers_or(accessors[1], piece.clone(), NO_ROTATION)?;
            let scales = self.numbers_or(accessors[2], piece, [1.0; 3])?;
            for ((translation, rotation), scale) in
                translations.into_iter().zip(rotations).zip(scales)
            {
                self.add_rigid(
                    primitive,
                    weights,
                    Local::Parts { translation, rotation, scale }.transform().then(world),
                )?;
            }
        }
        Ok(())
    }

    /// These elements of an accessor, or as many of `default` if it is absent or cannot be read.
    fn numbers_or<const N: usize>(
        &self,
        accessor: Option<usize>,
        range: Range<usize>,
        default: [f64; N],
    ) -> Result<Vec<[f64; N]>> {
        match accessor.and_then(|accessor| self.readable(accessor)) {
            Some(accessor) => self.data.numbers(accessor, range),
            None => Ok(vec![default; range.len()]),
        }
    }

    fn add_rigid(
        &mut self,
        primitive: &Primitive,
        weights: &[f64],
        world: Transform,
    ) -> Result<()> {
        let Some(positions) = primitive.attributes.get("POSITION").map(|it| it.accessor) else {
            return Ok(());
        };
        let Some(count) = self.readable(positions).map(|accessor| accessor.count) else {
            // Compressed positions count by the box that the file gives for them.
            let declared = self.data.accessors[positions].declared_box();
            self.add(declared.and_then(|bounds| bounds.transformed(world)));
            return Ok(());
        };
        if primitive.targets.is_empty() || weights.iter().all(|&weight| weight == 0.0) {
            // A mesh that many nodes show is read again only where its own box may reach beyond what is found so far.
            if !self.boxes.contains_key(&positions) {
                let own = self.exact_box(primitive, &[], count, Transform::IDENTITY)?;
                self.boxes.insert(positions, own);
            }
            let moved = self.boxes[&positions].and_then(|bounds| bounds.transformed(world));
            let is_inside =
                moved.zip(self.found).is_some_and(|(moved, found)| found.union(moved) == found);
            if is_inside || signed_permutation(world).is_some() {
                self.add(moved);
                return Ok(());
            }
        }
        self.exact_box(primitive, weights, count, world).map(|bounds| self.add(bounds))
    }

    fn exact_box(
        &mut self,
        primitive: &Primitive,
        weights: &[f64],
        count: usize,
        world: Transform,
    ) -> Result<Option<Bounds<f64>>> {
        let mut found = None;
        for piece in pieces(count) {
            let bounds = world.points().bounds(&self.morphed(primitive, weights, piece)?);
            found = bounds.into_iter().chain(found).reduce(Bounds::union);
        }
        Ok(found)
    }

    fn morphed(
        &mut self,
        primitive: &Primitive,
        weights: &[f64],
        range: Range<usize>,
    ) -> Result<Vec<[f64; 3]>> {
        self.watcher.tell(0)?;
        let read = |attributes: &Attributes| {
            self.numbers_or(
                attributes.get("POSITION").map(|it| it.accessor),
                range.clone(),
                [0.0; 3],
            )
        };
        let mut positions = read(&primitive.attributes)?;
        for (target, &weight) in
            primitive.targets.iter().zip(weights).filter(|(_, weight)| **weight != 0.0)
        {
            let target = MorphTargets::new([&read(target)?]).map_err(refused)?;
            let blended = target.blend(&positions, &[weight]).map_err(refused)?.to_vec();
            positions = blended;
        }
        Ok(positions)
    }

    /// None if the inverse bind matrices are compressed.
    fn palette(&self, skin: &Skin) -> Result<Option<Palette<f64>>> {
        let accessor = skin.inverse_bind_matrices.map(|it| it.accessor);
        if accessor.is_some_and(|accessor| self.readable(accessor).is_none()) {
            return Ok(None);
        }
        let inverses =
            self.numbers_or(accessor, 0..skin.joints.len(), Transform::IDENTITY.to_cols_array())?;
        let joints = skin.joints.iter().zip(inverses);
        let matrices: Vec<_> = joints
            .map(|(&joint, it)| Local::Matrix(it).transform().then(self.worlds[joint]))
            .collect();
        Palette::new(&matrices).map(Some).map_err(|error| skin.json.fault(error.to_string()))
    }

    /// The sets of four joints add up, and the sum is divided by that of their weights.
    fn add_skinned(
        &mut self,
        primitive: &Primitive,
        weights: &[f64],
        palette: &Palette<f64>,
    ) -> Result<()> {
        let accessor_of = |name: &str| primitive.attributes.get(name).map(|it| it.accessor);
        let count =
            accessor_of("POSITION").and_then(|it| self.readable(it)).map_or(0, |it| it.count);
        for piece in pieces(count) {
            let positions = self.morphed(primitive, weights, piece.clone())?;
            let (mut sums, mut totals) = (vec![[0.0; 3]; piece.len()], vec![0.0; piece.len()]);
            for set in 0.. {
                let Some(joints) = primitive.attributes.get(&format!("JOINTS_{set}")) else {
                    break;
                };
                let indices =
                    self.numbers_or::<4>(Some(joints.accessor), piece.clone(), [0.0; 4])?;
                let indices: Vec<_> =
                    indices.into_iter().map(|four| four.map(|index| index as u16)).collect();
                let shares = self.numbers_or(
                    accessor_of(&format!("WEIGHTS_{set}")),
                    piece.clone(),
                    [0.0; 4],
                )?;
                let skin = palette
                    .skin(&indices, &shares)
                    .map_err(|error| joints.json.fault(error.to_string()))?;
                let skinned = skin.points().apply_to_vec(&positions).map_err(refused)?;
                for (vertex, (part, shares)) in skinned.into_iter().zip(&shares).enumerate() {
                    sums[vertex] = [0, 1, 2].map(|axis| sums[vertex][axis] + part[axis]);
                    totals[vertex] += shares.iter().sum::<f64>();
                }
            }
            // A vertex without any weight becomes NaN, and is left out.
            let points: Vec<_> =
                sums.into_iter().zip(totals).map(|(sum, total)| sum.map(|it| it / total)).collect();
            self.add(Transform::IDENTITY.points().bounds(&points));
        }
        Ok(())
    }
}
