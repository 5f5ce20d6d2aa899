//! Meshes and their primitives.

use super::Result;
use super::component::Component;
use super::data::Data;
use super::json::{Json, Object};
use crate::Topology;

/// A place in the JSON that names an accessor.
#[derive(Clone, Copy)]
pub struct Reference<'a> {
    pub json: Json<'a>,
    pub accessor: usize,
}

impl<'a> Reference<'a> {
    pub fn parse(json: Json<'a>, data: &Data) -> Result<Self> {
        Ok(Self { json, accessor: data.accessor_at(json)? })
    }

    /// Itself, if its accessor has vectors of `width` numbers, or matrices for a width of 16.
    pub fn of_width(self, width: usize, data: &Data) -> Result<Self> {
        let accessor = &data.accessors[self.accessor];
        let is_packed = accessor.size == width * accessor.component.size();
        let suits =
            accessor.width == width && is_packed && accessor.component != Component::UnsignedInt;
        let shape = if width == 16 { "MAT4".into() } else { format!("VEC{width}") };
        self.require(suits, &format!("a {shape} of floats, shorts or bytes"))
    }

    /// Itself, if its accessor `suits`, and otherwise an error that says what that `must_be`.
    pub fn require(self, suits: bool, must_be: &str) -> Result<Self> {
        let accessor = self.accessor;
        if suits {
            Ok(self)
        } else {
            Err(self.json.fault(format!("accessors[{accessor}] must be {must_be}")))
        }
    }
}

/// Accessors by their semantic, such as `POSITION`.
pub struct Attributes<'a>(pub Vec<(String, Reference<'a>)>);

impl<'a> Attributes<'a> {
    pub fn parse(json: Json<'a>, data: &Data) -> Result<Self> {
        let object = json.object()?;
        let mut members: Vec<_> = object.members().collect();
        members.sort_by_key(|(_, value)| value.span().start);
        let parse = |(name, value): (&str, _)| Ok((name.into(), Reference::parse(value, data)?));
        members.into_iter().map(parse).collect::<Result<_>>().map(Self)
    }

    pub fn get(&self, semantic: &str) -> Option<Reference<'a>> {
        self.0.iter().find(|(name, _)| name == semantic).map(|(_, reference)| *reference)
    }

    /// Checks that each attribute which `width_of` knows has that width, and `count` elements.
    pub fn check(
        &self,
        count: usize,
        width_of: impl Fn(&str) -> Option<usize>,
        data: &Data,
    ) -> Result<()> {
        for (name, reference) in &self.0 {
            if let Some(width) = width_of(name) {
                let has_count = data.accessors[reference.accessor].count == count;
                let must_be =
                    format!("as long as the attributes beside it, which have {count} elements");
                reference.of_width(width, data)?.require(has_count, &must_be)?;
            }
        }
        Ok(())
    }
}

pub struct Mesh<'a> {
    pub primitives: Vec<Primitive<'a>>,
    /// Of the morph targets, where a node gives none.
    pub weights: Option<Json<'a>>,
}

pub struct Primitive<'a> {
    pub json: Json<'a>,
    pub attributes: Attributes<'a>,
    pub targets: Vec<Attributes<'a>>,
    pub indices: Option<Reference<'a>>,
    /// None for points and lines.
    pub topology: Option<Topology>,
}

impl<'a> Mesh<'a> {
    pub fn parse(mesh: Object<'a>, data: &Data) -> Result<Self> {
        let primitives = mesh.each("primitives", |primitive| Primitive::parse(primitive, data))?;
        Ok(Self { primitives, weights: mesh.get("weights") })
    }
}

impl<'a> Primitive<'a> {
    fn parse(primitive: Object<'a>, data: &Data) -> Result<Self> {
        let attributes = Attributes::parse(primitive.required("attributes")?, data)?;
        let targets = primitive.each("targets", |target| Attributes::parse(target.json, data))?;
        let first = attributes.get("POSITION").or(attributes.0.first().map(|(_, first)| *first));
        let count = first.map_or(0, |first| data.accessors[first.accessor].count);
        let width_of = |name: &str| match name {
            "POSITION" | "NORMAL" => Some(3),
            "TANGENT" => Some(4),
            _ => (name.starts_with("JOINTS_") || name.starts_with("WEIGHTS_")).then_some(4),
        };
        attributes.check(count, width_of, data)?;
        let delta_width_of =
            |name: &str| matches!(name, "POSITION" | "NORMAL" | "TANGENT").then_some(3);
        targets.iter().try_for_each(|target| target.check(count, delta_width_of, data))?;
        for unit in ["NORMAL", "TANGENT"].into_iter().filter_map(|name| attributes.get(name)) {
            let accessor = &data.accessors[unit.accessor];
            let is_signed = accessor.is_normalized && !accessor.component.is_index();
            let suits = is_signed || accessor.component == Component::Float;
            unit.require(suits, "floats, or signed and normalised integers")?;
        }
        let indices = primitive.read("indices", |json| {
            let indices = Reference::parse(json, data)?;
            let accessor = &data.accessors[indices.accessor];
            let suits = accessor.width == 1 && accessor.component.is_index();
            indices.require(suits, "a SCALAR of unsigned integers")
        })?;
        let topology = primitive.read("mode", |mode| match mode.whole()? {
            0..=3 => Ok(None),
            4 => Ok(Some(Topology::Triangles)),
            5 => Ok(Some(Topology::Strip)),
            6 => Ok(Some(Topology::Fan)),
            _ => Err(mode.is_not("0 to 6")),
        })?;
        let topology = topology.unwrap_or(Some(Topology::Triangles));
        Ok(Self { json: primitive.json, attributes, targets, indices, topology })
    }

    pub fn triangle_count(&self, data: &Data) -> usize {
        let corners = self.indices.or(self.attributes.get("POSITION"));
        let corners = corners.map_or(0, |it| data.accessors[it.accessor].count);
        match self.topology {
            None => 0,
            Some(Topology::Triangles) => corners / 3,
            Some(_) => corners.saturating_sub(2),
        }
    }
}
