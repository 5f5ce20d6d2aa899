//! The scene graph: nodes, with their meshes, skins and animations.

use super::Result;
use super::animations::{Animation, Part};
use super::component::Component;
use super::data::Data;
use super::extensions::{INSTANCING, LIGHTS};
use super::json::{Json, Object};
use super::meshes::{Attributes, Mesh, Primitive, Reference};
use crate::Transform;

pub const NO_ROTATION: [f64; 4] = [0.0, 0.0, 0.0, 1.0];

/// All the scenes of a file, which share their nodes.
pub struct Scene<'a> {
    pub root: Object<'a>,
    pub nodes: Vec<Node<'a>>,
    /// The indices of all nodes, each after its parent.
    pub order: Vec<usize>,
    /// For each scene, its array of root nodes and their indices.
    pub root_lists: Vec<(Option<Json<'a>>, Vec<usize>)>,
    pub meshes: Vec<Mesh<'a>>,
    pub skins: Vec<Skin<'a>>,
    pub animations: Vec<Animation<'a>>,
    pub lights: Vec<Object<'a>>,
}

pub struct Node<'a> {
    pub json: Json<'a>,
    pub local: Local,
    pub parent: Option<usize>,
    pub children: Vec<usize>,
    pub mesh: Option<usize>,
    pub skin: Option<usize>,
    pub is_joint: bool,
    pub has_light: bool,
    /// It has a camera, a spot light or a directional light, which all look along its -z.
    pub looks: bool,
    /// The attributes of `EXT_mesh_gpu_instancing`.
    pub instances: Option<Attributes<'a>>,
}

/// The transform of a node within its parent.
#[derive(Clone, Copy, PartialEq)]
pub enum Local {
    /// Column by column.
    Matrix([f64; 16]),
    Parts {
        translation: [f64; 3],
        rotation: [f64; 4],
        scale: [f64; 3],
    },
}

pub struct Skin<'a> {
    pub json: Json<'a>,
    pub joints: Vec<usize>,
    pub inverse_bind_matrices: Option<Reference<'a>>,
}

/// Fails unless this is glTF 2.
pub fn check_version(root: &Object) -> Result<()> {
    let asset = root
        .get("asset")
        .ok_or_else(|| root.json.fault("it has no `asset`, as every glTF 2 has"))?;
    let version = asset.object()?.required("version")?;
    if version.text.trim_start_matches('"').split(['.', '"']).next() == Some("2") {
        return Ok(());
    }
    Err(version.is_not("2.0, as glTF 1.0 and others are not read"))
}

impl<'a> Scene<'a> {
    pub fn parse(root: Object<'a>, data: &Data) -> Result<Self> {
        let node_list = root.items("nodes")?;
        let node_indices = |object: &Object, key: &str| -> Result<Vec<usize>> {
            object.items(key)?.into_iter().map(|it| it.index("nodes", node_list.len())).collect()
        };
        let mut scene = Self {
            nodes: Vec::with_capacity(node_list.len()),
            order: Vec::new(),
            root_lists: root
                .each("scenes", |it| Ok((it.get("nodes"), node_indices(&it, "nodes")?)))?,
            meshes: root.each("meshes", |mesh| Mesh::parse(mesh, data))?,
            skins: root
                .each("skins", |skin| Skin::parse(&skin, node_indices(&skin, "joints")?, data))?,
            animations: root
                .each("animations", |it| Animation::parse(it, node_list.len(), data))?,
            lights: root.extension(LIGHTS)?.map_or(Ok(Vec::new()), |it| it.each("lights", Ok))?,
            root,
        };
        for json in &node_list {
            let node = json.object()?;
            scene.nodes.push(scene.parse_node(&node, node_indices(&node, "children")?, data)?);
        }
        for &joint in scene.skins.iter().flat_map(|skin| &skin.joints) {
            scene.nodes[joint].is_joint = true;
        }
        scene.link()?;
        Ok(scene)
    }

    fn parse_node(&self, node: &Object<'a>, children: Vec<usize>, data: &Data) -> Result<Node<'a>> {
        let light = node.extension(LIGHTS)?;
        let light =
            light.map(|it| it.required("light")?.index("lights", self.lights.len())).transpose()?;
        let kind = light.map(|light| self.lights[light].required("type")?.string()).transpose()?;
        let instances = node.extension(INSTANCING)?.map(|instancing| {
            let attributes = Attributes::parse(instancing.required("attributes")?, data)?;
            let count = attributes.0.first().map_or(0, |(_, it)| data.accessors[it.accessor].count);
            attributes
                .check(count, |name| Part::named(name).map(Part::width), data)
                .map(|()| attributes)
        });
        Ok(Node {
            json: node.json,
            local: Local::parse(node)?,
            parent: None,
            children,
            mesh: node.read("mesh", |mesh| mesh.index("meshes", self.meshes.len()))?,
            skin: node.read("skin", |skin| skin.index("skins", self.skins.len()))?,
            is_joint: false,
            has_light: light.is_some(),
            looks: node.get("camera").is_some() || kind.is_some_and(|kind| kind != "point"),
            instances: instances.transpose()?,
        })
    }

    /// Finds each node's parent, and checks that the nodes form trees.
    fn link(&mut self) -> Result<()> {
        let nodes = &mut self.nodes;
        for parent in 0..nodes.len() {
            for place in 0..nodes[parent].children.len() {
                let child = nodes[parent].children[place];
                if let Some(other) = nodes[child].parent.replace(parent) {
                    return Err(nodes[parent].json.fault(format!(
                        "its child nodes[{child}] is already a child of nodes[{other}]; nodes must form trees, with one parent each and no cycle"
                    )));
                }
            }
        }
        self.order.extend((0..nodes.len()).filter(|&node| nodes[node].parent.is_none()));
        let (mut is_reached, mut next) = (vec![false; nodes.len()], 0);
        while let Some(&node) = self.order.get(next) {
            (is_reached[node], next) = (true, next + 1);
            self.order.extend(&nodes[node].children);
        }
        if let Some(stray) = is_reached.iter().position(|is_reached| !is_reached) {
            // It lies in a cycle or below one, and so many steps up lead into that.
            let member = (0..nodes.len()).fold(stray, |node, _| nodes[node].parent.unwrap_or(node));
            return Err(nodes[member].json.fault("it is its own ancestor: the nodes form a cycle"));
        }
        for (list, roots) in &self.root_lists {
            let child = roots.iter().find_map(|&root| Some((root, nodes[root].parent?)));
            if let Some((list, (root, parent))) = list.zip(child) {
                return Err(
                    list.fault(format!("nodes[{root}] is no root, but a child of nodes[{parent}]"))
                );
            }
        }
        Ok(())
    }

    pub fn primitives(&self) -> impl Iterator<Item = &Primitive<'a>> {
        self.meshes.iter().flat_map(|mesh| &mesh.primitives)
    }

    /// The nodes without a parent that have a place in the world, in the order of the scenes, each with the scenes that list it.
    ///
    /// Where scenes list any, a node outside them has no such place, unless it carries joints.
    pub fn roots(&self) -> Vec<(usize, Vec<usize>)> {
        let (mut scenes, mut listed) = (vec![Vec::new(); self.nodes.len()], Vec::new());
        for (scene, (_, roots)) in self.root_lists.iter().enumerate() {
            for &root in roots {
                listed.extend(scenes[root].is_empty().then_some(root));
                scenes[root].push(scene);
            }
        }
        let mut carries_joints: Vec<bool> = self.nodes.iter().map(|node| node.is_joint).collect();
        for &node in self.order.iter().rev() {
            if let Some(parent) = self.nodes[node].parent {
                carries_joints[parent] |= carries_joints[node];
            }
        }
        let unlisted = (0..self.nodes.len()).filter(|&node| {
            let is_placed = listed.is_empty() || carries_joints[node];
            is_placed && scenes[node].is_empty() && self.nodes[node].parent.is_none()
        });
        listed.iter().copied().chain(unlisted).map(|root| (root, scenes[root].clone())).collect()
    }

    /// Whether a node only holds a skinned mesh, which goes where its joints are, whatever that node's transform.
    pub fn is_passive(&self, node: &Node) -> bool {
        let mut primitives = node.mesh.iter().flat_map(|&mesh| &self.meshes[mesh].primitives);
        node.skin.is_some()
            && node.children.is_empty()
            && !(node.is_joint || node.looks || node.has_light)
            && primitives.all(|primitive| primitive.attributes.get("JOINTS_0").is_some())
    }
}

impl Local {
    fn parse(node: &Object) -> Result<Self> {
        let translation = node.read("translation", Json::numbers)?;
        let rotation = node.read("rotation", Json::numbers)?;
        let scale = node.read("scale", Json::numbers)?;
        let Some(json) = node.get("matrix") else {
            return Ok(Self::Parts {
                translation: translation.unwrap_or([0.0; 3]),
                rotation: rotation.unwrap_or(NO_ROTATION),
                scale: scale.unwrap_or([1.0; 3]),
            });
        };
        if translation.is_some() || rotation.is_some() || scale.is_some() {
            return Err(node
                .json
                .fault("it has both a matrix and a translation, rotation or scale; remove one"));
        }
        let matrix: [f64; 16] = json.numbers()?;
        let last_row = [matrix[3], matrix[7], matrix[11], matrix[15] - 1.0];
        if last_row.iter().any(|entry| entry.abs() > 1e-5) {
            return Err(
                json.fault("its last row must be 0 0 0 1; glTF lists a matrix column by column")
            );
        }
        Ok(Self::Matrix(matrix))
    }

    pub fn transform(self) -> Transform {
        match self {
            Self::Matrix(mut matrix) => {
                [matrix[3], matrix[7], matrix[11], matrix[15]] = [0.0, 0.0, 0.0, 1.0];
                Transform::from_cols_array(&matrix)
            }
            // Viewers take a quaternion of zeros as no rotation.
            Self::Parts { translation, rotation, scale } => Transform::scale(scale)
                .then(Transform::from_quaternion(rotation).unwrap_or(Transform::IDENTITY))
                .then(Transform::translation(translation)),
        }
    }
}

impl<'a> Skin<'a> {
    fn parse(skin: &Object<'a>, joints: Vec<usize>, data: &Data) -> Result<Self> {
        let inverse_bind_matrices = skin.read("inverseBindMatrices", |json| {
            let matrices = Reference::parse(json, data)?.of_width(16, data)?;
            let accessor = &data.accessors[matrices.accessor];
            let suits = accessor.component == Component::Float && accessor.count >= joints.len();
            matrices.require(
                suits,
                &format!("floats, with a matrix for each of {} joints", joints.len()),
            )
        })?;
        Ok(Self { json: skin.json, joints, inverse_bind_matrices })
    }
}
