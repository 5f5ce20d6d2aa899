//! What we know of glTF's extensions, and what keeps the vertices of a file from being rewritten.

use super::Result;
use super::component::Component;
use super::data::Data;
use super::json::{Json, Object};
use super::scene::Scene;
use crate::file::fault::quoted;

pub const INSTANCING: &str = "EXT_mesh_gpu_instancing";
pub const LIGHTS: &str = "KHR_lights_punctual";
const DRACO: &str = "KHR_draco_mesh_compression";
const MESHOPT: [&str; 2] = ["EXT_meshopt_compression", "KHR_meshopt_compression"];
const SPLATS: &str = "KHR_gaussian_splatting";

/// Whether we move what this extension holds, or know that it holds nothing which should move.
pub fn is_known(name: &str) -> bool {
    const PREFIXES: [&str; 7] = [
        "KHR_materials_",
        "EXT_materials_",
        "KHR_texture_",
        "EXT_texture_",
        "MSFT_texture_",
        "KHR_node_",
        "KHR_xmp",
    ];
    const NAMES: [&str; 10] = [
        DRACO,
        INSTANCING,
        LIGHTS,
        SPLATS,
        "EXT_instance_features",
        "EXT_mesh_features",
        "EXT_mesh_primitive_restart",
        "KHR_animation_pointer",
        "KHR_mesh_primitive_restart",
        "KHR_mesh_quantization",
    ];
    PREFIXES.iter().any(|it| name.starts_with(it))
        || NAMES.contains(&name)
        || MESHOPT.contains(&name)
}

/// Whether the bytes of this buffer view are compressed.
pub fn compresses(view: &Object) -> Result<bool> {
    let extensions = view.read("extensions", Json::object)?;
    Ok(extensions.is_some_and(|it| MESHOPT.iter().any(|name| it.get(name).is_some())))
}

/// The names in `extensionsUsed` or `extensionsRequired` that we do not know, ready for a message.
pub fn unknown_in(root: &Object, list: &str) -> Result<Vec<String>> {
    let names = root.items(list)?.into_iter().map(Json::string).collect::<Result<Vec<_>>>()?;
    Ok(names.iter().filter(|name| !is_known(name)).map(|name| quoted(name.as_bytes())).collect())
}

/// Why the geometry of this file must stay as it is, if it must.
pub fn obstacle(scene: &Scene, data: &Data) -> Result<Option<String>> {
    if let Some(accessor) = data.accessors.iter().find(|accessor| accessor.is_compressed) {
        return Ok(Some(format!("{} is compressed with meshopt", accessor.json.path())));
    }
    let holders = scene.primitives().map(|it| it.json).chain(scene.root.items("meshes")?);
    let holders = holders.chain(scene.nodes.iter().map(|it| it.json));
    let holders = holders.chain(data.accessors.iter().map(|it| it.json));
    for holder in holders.filter(|holder| holder.text.contains("extensions")) {
        let Some(extensions) = holder.object()?.read("extensions", Json::object)? else { continue };
        for (name, content) in extensions.members() {
            let fact = match name {
                DRACO => "is compressed with Draco".into(),
                SPLATS => "holds Gaussian splats".into(),
                _ if !is_known(name) && names_data(content) => {
                    format!(
                        "has data in the extension {}, which we do not know",
                        quoted(name.as_bytes())
                    )
                }
                _ => continue,
            };
            return Ok(Some(format!("{} {fact}", holder.path())));
        }
    }
    for positions in scene.primitives().filter_map(|primitive| primitive.attributes.get("POSITION"))
    {
        let accessor = &data.accessors[positions.accessor];
        if accessor.component != Component::Float {
            return Ok(Some(format!("{} is quantised", positions.json.path())));
        } else if !accessor.has_data() {
            return Ok(Some(format!("{} has no data of its own", positions.json.path())));
        }
    }
    let required = unknown_in(&scene.root, "extensionsRequired")?;
    Ok(required
        .first()
        .map(|name| format!("the file requires the extension {name}, which we do not know")))
}

/// Whether an extension has one of the keys by which glTF points to binary data.
fn names_data(extension: Json) -> bool {
    const KEYS: [&str; 6] = [
        "\"accessor\"",
        "\"attributes\"",
        "\"buffer\"",
        "\"bufferView\"",
        "\"indices\"",
        "\"POSITION\"",
    ];
    KEYS.iter().any(|key| extension.text.contains(key))
}
