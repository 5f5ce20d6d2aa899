//! A glTF that is malformed, or cannot hold the transform.

use crate::scenes::{EMBEDDED, corners, glb, triangle};
use crate::support::{MOVE, PROJECTION, assert_refused};

const NODE: &str = r#"{"mesh": 0}"#;

#[test]
fn a_fault_is_named_with_its_json_path() {
    let cases: [(&str, &str, &[&str]); _] = [
        ("\"2.0\"", "\"1.0\"", &["asset.version", "glTF 1.0"]),
        (NODE, r#"{}, {"children": [2]}, {"children": [1]}"#, &["nodes[", "cycle"]),
        (NODE, r#"{"children": [0]}"#, &["nodes[0]", "cycle"]),
        (NODE, r#"{"children": [2]}, {"children": [2]}, {}"#, &["nodes[1]", "one parent"]),
        (NODE, r#"{}, {"children": [0]}"#, &["scenes[0].nodes", "no root"]),
        (NODE, r#"{"mesh": 1}"#, &["nodes[0].mesh", "meshes[1], but there are 1"]),
        (NODE, r#"{"scale": [1, 2]}"#, &["nodes[0].scale", "3 numbers"]),
        (NODE, r#"{"scale": [1, 2, 1e999]}"#, &["nodes[0].scale[2]", "finite"]),
        ("\"count\": 3", "\"count\": 4", &["accessors[0]", "end at byte 48", "36 bytes"]),
        ("\"count\": 3", "\"count\": -3", &["accessors[0].count", "whole number"]),
        (
            "\"buffer\": 0",
            "\"buffer\": 0, \"byteOffset\": 4",
            &["bufferViews[0]", "beyond the 36 bytes"],
        ),
        ("\"buffer\": 0", "\"buffer\": 0, \"byteStride\": 8", &["accessors[0]", "byteStride"]),
        ("VEC3", "VEC2", &["meshes[0].primitives[0].attributes.POSITION", "VEC3"]),
        ("36, \"uri\"", "40, \"uri\"", &["buffers[0]", "only 36 bytes"]),
        ("\"uri\"", "\"url\"", &["buffers[0]", "missing"]),
        ("base64,", "base64,*", &["buffers[0].uri", "base64"]),
        (EMBEDDED, "lost.bin", &["buffers[0].uri", "`lost.bin` cannot be read"]),
        ("\"nodes\": [0]", "\"nodes\": [0,]", &["malformed", "line 2"]),
        (
            "\"type\"",
            r#""sparse": {"count": 2, "indices": {"bufferView": 0, "componentType": 5121}, "values": {"bufferView": 0}}, "type""#,
            &["accessors[0]", "must increase"],
        ),
    ];
    for (old, new, words) in cases {
        assert_refused("a.gltf", triangle(EMBEDDED).replace(old, new), MOVE, words);
    }
}

#[test]
fn a_buffer_outside_the_folder_is_refused() {
    let absolute = ["/a.bin", "%2Fa.bin", "file:///a.bin", "C:/a.bin", "\\\\\\\\host\\\\a.bin"];
    for uri in absolute {
        assert_refused(
            "a.gltf",
            triangle(uri),
            MOVE,
            &["buffers[0].uri", "absolute or has a scheme"],
        );
    }
    for uri in ["../a.bin", "b/../../a.bin", "%2e%2e%2fa.bin", "..\\\\a.bin"] {
        assert_refused(
            "a.gltf",
            triangle(uri),
            MOVE,
            &["buffers[0].uri", "leaves the file's folder"],
        );
    }
}

#[test]
fn a_broken_container_is_refused() {
    let whole = glb(&triangle(""), &corners(1.0));
    assert_refused("a.glb", &whole[..whole.len() - 1], MOVE, &["cut short"]);
    assert_refused("a.glb", [b"glTF\x01", &whole[5..]].concat(), MOVE, &["glTF 1.0"]);
    assert_refused("a.glb", "", MOVE, &["header of a GLB"]);
    let utf16: Vec<u8> = format!("\u{feff}{}", triangle(EMBEDDED))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    assert_refused("a.gltf", utf16, MOVE, &["UTF-16"]);
}

#[test]
fn a_file_beyond_the_limits_is_refused() {
    let deep = format!(r#"{{"extras": {}{}}}"#, "[".repeat(100_000), "]".repeat(100_000));
    assert_refused(
        "a.gltf",
        triangle(EMBEDDED).replace(NODE, &deep),
        MOVE,
        &["nested deeper", "200"],
    );
    let sparse = r#""sparse": {"count": 1, "indices": {"bufferView": 0, "componentType": 5121}, "values": {"bufferView": 0}}"#;
    let zeros = triangle(EMBEDDED)
        .replacen("\"bufferView\": 0", sparse, 1)
        .replace("\"count\": 3", "\"count\": 4000000000");
    assert_refused("a.gltf", zeros, MOVE, &["accessors[0]", "unpack to more than the limit"]);
}

#[test]
fn a_matrix_that_the_scene_cannot_hold_is_refused() {
    assert_refused("a.gltf", triangle(EMBEDDED), PROJECTION, &["projection"]);
    assert_refused(
        "a.gltf",
        triangle(EMBEDDED),
        "--scale 1e39",
        &["accessors[0]", "too large for floats"],
    );
    let bare = triangle(EMBEDDED).replace(r#", "min": [0, 0, 0], "max": [1, 1, 1]"#, "");
    assert_refused("a.gltf", bare, "--scale 1e39", &["accessors[0]", "too large for floats"]);
    let no_nodes = triangle(EMBEDDED).replace("\"nodes\"", "\"extras\"").replace("5126", "5122");
    assert_refused("a.gltf", no_nodes, MOVE, &["is quantised", "no node"]);
    let turned = triangle(EMBEDDED).replace(NODE, r#"{"mesh": 0, "rotation": [0.6, 0, 0, 0.8]}"#);
    assert_refused("a.gltf", turned, "--scale 1,1,0", &["singular", "nodes[0] has a rotation"]);
}
