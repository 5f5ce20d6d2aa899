//! Warnings about what stays as it was, and may no longer suit the scene.

use super::Result;
use super::data::Data;
use super::extensions::unknown_in;
use super::json::Json;
use super::scene::Scene;
use super::split::Split;
use crate::Transform;
use crate::file::{Warning, WarningKind, format_number};

/// The most names of extensions in one message.
const MOST_NAMES: usize = 8;

/// For a transform that is not the identity. Each kind of warning names the first place that it applies to.
pub fn warnings(scene: &Scene, split: &Split, data: &Data) -> Result<Vec<Warning>> {
    let mut warnings = Vec::new();
    let mut warn = |kind: WarningKind, place: Option<Json>, message: &str| {
        warnings.extend(place.map(|place| kind.says(format!("{}: {message}", place.path()))));
    };
    let unknown = unknown_in(&scene.root, "extensionsUsed")?;
    let names = unknown[..unknown.len().min(MOST_NAMES)].join(", ");
    let message = format!(
        "we do not know {names}; any position, direction or length in there stays as it was"
    );
    warn(
        WarningKind::Stale,
        scene.root.get("extensionsUsed").filter(|_| !unknown.is_empty()),
        &message,
    );

    let attributes = || scene.primitives().flat_map(|primitive| &primitive.attributes.0);
    if split.baked != Transform::IDENTITY || split.vertex_offset != [0.0; 3] {
        let instances =
            scene.nodes.iter().filter_map(|node| node.instances.as_ref()).flat_map(|it| &it.0);
        let mut custom = attributes().chain(instances).filter(|(name, _)| name.starts_with('_'));
        let vectors = custom.find(|(_, it)| data.accessors[it.accessor].width >= 3);
        let message =
            "this attribute stays as it is, and is now wrong if it holds positions or directions";
        warn(WarningKind::Unmoved, vectors.map(|(_, it)| it.json), message);
    }
    if split.baked.inverse().is_err() {
        let vectors = attributes().find(|(name, _)| name == "NORMAL" || name == "TANGENT");
        let message = "the matrix flattens the model, so some normals and tangents may become zero, which glTF does not allow";
        warn(WarningKind::Approximated, vectors.map(|(_, it)| it.json), message);
    }
    if split.new_roots.iter().any(|root| root.polar().is_ok_and(|polar| polar.strained.is_some())) {
        let message = "most viewers skin normals without an inverse transpose, so they will shade this stretched skin a little wrongly";
        warn(WarningKind::Approximated, scene.skins.first().map(|skin| skin.json), message);
    }
    if (split.size - 1.0).abs() > 1e-5 {
        let factor = |factor: f64| format_number(format!("{factor:.5e}").parse().unwrap_or(factor));
        let (size, square) = (factor(split.size), factor(split.size * split.size));
        let is_local = |kind: Json| kind.text != "\"directional\"";
        let light = scene.lights.iter().find(|light| light.get("type").is_some_and(is_local));
        let message = format!(
            "the intensity of point and spot lights stays; multiply it by {square} to light the scene as before"
        );
        warn(WarningKind::Stale, light.map(|light| light.json), &message);

        let volumes =
            scene.root.each("materials", |material| material.extension("KHR_materials_volume"))?;
        let message = format!(
            "its thickness and attenuation distance stay, though lengths are now {size} times as large"
        );
        warn(WarningKind::Stale, volumes.into_iter().flatten().next().map(|it| it.json), &message);

        let is_distance = |pointer: &String| {
            ["/znear", "/zfar", "/xmag", "/ymag", "/range"].iter().any(|it| pointer.ends_with(it))
        };
        let mut channels = scene.animations.iter().flat_map(|animation| &animation.channels);
        let channel = channels.find(|channel| channel.pointer.as_ref().is_some_and(is_distance));
        let message =
            format!("this animated distance stays, though lengths are now {size} times as large");
        warn(WarningKind::Stale, channel.map(|channel| channel.sampler_index), &message);
    }
    Ok(warnings)
}
