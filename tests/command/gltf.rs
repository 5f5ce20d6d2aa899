//! What becomes of a glTF's JSON. three.js judges whole scenes, in `tests/gltf`.

use serde_json::{Value, json};

use crate::scenes::{EMBEDDED, corners, glb, triangle};
use crate::support::{Folder, MOVE, apply, apply_with_warnings, floats, string};

/// The triangle, with these members in place of its own.
fn scene(members: Value) -> String {
    let mut scene: Value = serde_json::from_str(&triangle(EMBEDDED)).unwrap();
    scene.as_object_mut().unwrap().extend(members.as_object().unwrap().clone());
    scene.to_string()
}

fn moved(members: Value, flags: &str) -> (Value, String) {
    let (output, warnings) = apply_with_warnings("a.gltf", scene(members), flags);
    (serde_json::from_slice(&output).unwrap(), warnings)
}

#[test]
fn only_the_numbers_that_change_are_written_anew() {
    let text = |translation: &str| {
        format!(
            "\u{feff}{{\r\n\t\"nodes\" : [ {{ \"name\": \"\\u00e9 \\\"[\", \"translation\" : [ {translation} ],\r\n\
             \"scale\": [1.0,1.0,1e0], \"extras\": {{\"id\": 12345678901234567890123, \"b\": 1.50, \"a\": null}} }} ],\r\n\
             \"asset\":{{\"version\":\"2.0\"}} }}\r\n"
        )
    };
    let output = apply("a.gltf", text("100.0, 0.000 ,-2.5e2"), "--scale 0.01");
    assert_eq!(string(&output), text("1, 0.000 ,-2.5"));
}

#[test]
fn a_glb_gets_new_vertices_and_bounds_and_keeps_what_follows() {
    let file = |size: f32, max: &str| {
        [glb(&triangle("").replace("1, 1, 1", max), &corners(size)), b"more".into()].concat()
    };
    assert_eq!(
        apply("a.glb", file(1.0, "1, 1, 1"), "--scale 0.25"),
        file(0.25, "0.25, 0.25, 0.25")
    );
}

#[test]
fn a_translation_goes_into_the_vertices_unless_a_node_is_posed_or_floats_are_too_coarse() {
    let output = apply("a.glb", glb(&triangle(""), &corners(1.0)), MOVE);
    assert!(output.ends_with(&floats(&[11.0, 20.0, 30.0, 10.0, 21.0, 30.0, 10.0, 20.0, 31.0])));
    let (posed, _) = moved(json!({"nodes": [{"mesh": 0, "translation": [1, 2, 3]}]}), MOVE);
    assert_eq!(posed["nodes"], json!([{"mesh": 0, "translation": [11, 22, 33]}]));
    let (far, _) = moved(json!({}), "--translate 5000000.5,0,0");
    assert_eq!(far["nodes"], json!([{"mesh": 0, "translation": [5000000.5, 0, 0]}]));
    assert_eq!([&posed["buffers"][0]["uri"], &far["buffers"][0]["uri"]], [EMBEDDED; 2]);
}

#[test]
fn a_uniform_scale_and_a_mirror_are_baked_beside_a_stretch_that_cannot_be() {
    let node = json!({"mesh": 0, "rotation": [0, 0.6, 0, 0.8], "translation": [1, 1, 1]});
    let (output, warnings) = moved(json!({"nodes": [node]}), "--scale 2,6,-2");
    let baked = json!({"mesh": 0, "rotation": [0, -0.6, 0, 0.8], "translation": [2, 2, -2]});
    let root = json!({"name": "affinery", "children": [0], "scale": [1, 3, 1]});
    assert_eq!(
        (&output["nodes"], &output["scenes"]),
        (&json!([baked, root]), &json!([{"nodes": [1]}]))
    );
    assert_eq!(output["accessors"][0]["min"], json!([0, 0, -2]));
    assert!(
        warnings.contains("a new root node") && warnings.contains("nodes[0] has a rotation"),
        "{warnings}"
    );
}

#[test]
fn geometry_that_we_cannot_rewrite_stays_under_a_new_root() {
    let with = |extensions| json!({"meshes": [{"primitives": [{"attributes": {"POSITION": 0}, "extensions": extensions}]}]});
    let cases = [
        (
            with(json!({"KHR_draco_mesh_compression": {"bufferView": 0}})),
            "primitives[0] is compressed with Draco",
        ),
        (
            with(json!({"ACME_hull": {"attributes": {"POSITION": 0}}})),
            "data in the extension `ACME_hull`",
        ),
        (json!({"extensionsRequired": ["ACME_warp"]}), "requires the extension `ACME_warp`"),
        (
            json!({"bufferViews": [{"buffer": 0, "byteLength": 36, "extensions": {"EXT_meshopt_compression": {}}}]}),
            "accessors[0] is compressed with meshopt",
        ),
    ];
    for (members, reason) in cases {
        let (output, warnings) = moved(members, "--scale 2");
        assert_eq!(
            output["nodes"][1],
            json!({"name": "affinery", "children": [0], "scale": [2, 2, 2]})
        );
        assert_eq!(output["buffers"][0]["uri"], EMBEDDED);
        assert!(warnings.contains(reason), "{warnings}");
    }
}

#[test]
fn a_pointer_to_a_translation_moves_as_a_channel_does() {
    let target = json!({"path": "pointer", "extensions": {"KHR_animation_pointer": {"pointer": "/nodes/0/translation"}}});
    let animation = json!({"samplers": [{"input": 1, "output": 0}], "channels": [{"sampler": 0, "target": target}]});
    let keys = json!({"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "max": [1, 1, 1]});
    let times = json!({"componentType": 5126, "count": 3, "type": "SCALAR"});
    let members =
        json!({"nodes": [{}], "meshes": [], "accessors": [keys, times], "animations": [animation]});
    assert_eq!(moved(members, MOVE).0["accessors"][0]["max"], json!([11, 21, 31]));
}

#[test]
fn what_may_be_stale_is_named() {
    let cases = [
        (
            json!({"extensionsUsed": ["KHR_materials_unlit", "ACME_physics"]}),
            "we do not know `ACME_physics`;",
        ),
        (
            json!({"meshes": [{"primitives": [{"attributes": {"POSITION": 0, "_WIND": 0}}]}]}),
            "attributes._WIND: this attribute stays",
        ),
        (
            json!({"extensions": {"KHR_lights_punctual": {"lights": [{"type": "point"}]}}}),
            "multiply it by 4 ",
        ),
        (
            json!({"materials": [{}, {"extensions": {"KHR_materials_volume": {}}}]}),
            "materials[1].extensions.KHR_materials_volume",
        ),
    ];
    for (members, words) in cases {
        let (_, warnings) = moved(members, "--scale 2");
        assert!(warnings.contains(words) && warnings.lines().count() == 1, "{warnings}");
    }
}

#[test]
fn plain_vertices_can_be_flattened() {
    let output = apply("a.glb", glb(&triangle(""), &corners(1.0)), "--scale 1,1,0");
    assert!(output.ends_with(&floats(&[1.0, 0.0, 0.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0])));
}

#[test]
fn a_chain_of_nodes_may_be_long() {
    let mut nodes: Vec<_> =
        (1..50_000).map(|child| json!({"children": [child], "translation": [1, 0, 0]})).collect();
    nodes.push(json!({"mesh": 0}));
    let folder = Folder::with("a.gltf", scene(json!({"nodes": nodes})));
    let facts: Value = serde_json::from_slice(&folder.run("info --json a.gltf").stdout).unwrap();
    assert_eq!(facts["bounds"], json!({"min": [49_999.0, 0.0, 0.0], "max": [50_000.0, 1.0, 1.0]}));
}

#[test]
fn info_gives_the_counts_and_the_bounds_in_the_world() {
    let nodes = json!([{"children": [1], "scale": [2, 2, 2]}, {"mesh": 0, "translation": [5, 0, 0]}, {"mesh": 0}]);
    let folder = Folder::with(
        "a.gltf",
        scene(json!({"nodes": nodes, "skins": [{"joints": [0]}, {"joints": [1]}]})),
    );
    let expected = "format      glTF, text\nvertices    3\nnormals     0\nfaces       1\nattributes  POSITION\n\
                    bounds min  10 0 0\nbounds max  12 2 2\nmeshes      1\nskins       2\nanimations  0\n";
    assert_eq!(string(&folder.run("info a.gltf").stdout), expected);
}

#[test]
fn without_nodes_a_far_translation_is_baked_with_a_warning() {
    let (output, warnings) = moved(json!({"nodes": [], "scenes": []}), "--translate 5000000,0,0");
    assert_eq!(output["accessors"][0]["max"], json!([5_000_001, 1, 1]));
    assert!(warnings.contains("precision was lost"), "{warnings}");
}

#[test]
fn a_node_moves_though_no_scene_lists_it_or_its_skin_has_no_weights() {
    let node = json!({"mesh": 0, "skin": 0, "translation": [1, 2, 3]});
    let members = json!({"scenes": [{}], "nodes": [node, {}], "skins": [{"joints": [1]}]});
    assert_eq!(moved(members, MOVE).0["nodes"][0]["translation"], json!([11, 22, 33]));
}
