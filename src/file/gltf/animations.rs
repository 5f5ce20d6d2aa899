//! Animations, and the part of a node that each channel drives.

use super::Result;
use super::data::Data;
use super::json::{Json, Object};
use super::meshes::Reference;

/// A part of the transform of a node or of an instance.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Part {
    Translation,
    Rotation,
    Scale,
}

impl Part {
    /// From a channel's path or an instance's attribute.
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "translation" | "TRANSLATION" => Some(Self::Translation),
            "rotation" | "ROTATION" => Some(Self::Rotation),
            "scale" | "SCALE" => Some(Self::Scale),
            _ => None,
        }
    }

    pub fn width(self) -> usize {
        if self == Self::Rotation { 4 } else { 3 }
    }
}

pub struct Animation<'a> {
    /// The array that holds the samplers.
    pub sampler_list: Json<'a>,
    pub samplers: Vec<Sampler<'a>>,
    pub channels: Vec<Channel<'a>>,
}

pub struct Sampler<'a> {
    pub json: Json<'a>,
    pub input: Reference<'a>,
    pub output: Reference<'a>,
    /// Each key has three outputs: a tangent in, the value, and a tangent out.
    pub is_cubic: bool,
}

pub struct Channel<'a> {
    /// The place that names its sampler.
    pub sampler_index: Json<'a>,
    pub sampler: usize,
    /// None if it drives something other than the transform of a node, such as morph weights.
    pub target: Option<(usize, Part)>,
    /// What it drives by `KHR_animation_pointer`.
    pub pointer: Option<String>,
}

impl<'a> Animation<'a> {
    pub fn parse(animation: Object<'a>, node_count: usize, data: &Data) -> Result<Self> {
        let samplers = animation.each("samplers", |sampler| {
            let interpolation = sampler.read("interpolation", Json::string)?;
            Ok(Sampler {
                json: sampler.json,
                input: Reference::parse(sampler.required("input")?, data)?,
                output: Reference::parse(sampler.required("output")?, data)?,
                is_cubic: interpolation.as_deref() == Some("CUBICSPLINE"),
            })
        })?;
        let channels = animation.each("channels", |channel| {
            let sampler_index = channel.required("sampler")?;
            let sampler = sampler_index.index("samplers", samplers.len())?;
            let (target, pointer) =
                parse_target(&channel.required("target")?.object()?, node_count)?;
            if let Some((_, part)) = target {
                samplers[sampler].output.of_width(part.width(), data)?;
            }
            Ok(Channel { sampler_index, sampler, target, pointer })
        })?;
        Ok(Self { sampler_list: animation.required("samplers")?, samplers, channels })
    }

    /// Each channel that moves a node: the node, the part, and the sampler.
    pub fn node_channels(&self) -> impl Iterator<Item = (usize, Part, &Sampler<'a>)> {
        self.channels.iter().filter_map(|channel| {
            channel.target.map(|(node, part)| (node, part, &self.samplers[channel.sampler]))
        })
    }
}

#[allow(clippy::type_complexity, reason = "these are two fields of a channel")]
fn parse_target(
    target: &Object,
    node_count: usize,
) -> Result<(Option<(usize, Part)>, Option<String>)> {
    let Some(extension) = target.extension("KHR_animation_pointer")? else {
        let node = target.read("node", |node| node.index("nodes", node_count))?;
        return Ok((node.zip(Part::named(&target.required("path")?.string()?)), None));
    };
    let json = extension.required("pointer")?;
    let pointer = json.string()?;
    let steps = pointer.strip_prefix("/nodes/").and_then(|rest| rest.split_once('/'));
    match steps.and_then(|(node, part)| node.parse().ok().zip(Part::named(part))) {
        Some((node, _)) if node >= node_count => {
            Err(json.fault(format!("it names nodes[{node}], but there are {node_count}")))
        }
        target => Ok((target, Some(pointer))),
    }
}
