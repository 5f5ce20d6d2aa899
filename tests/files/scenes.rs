//! Small glTF files, written by hand.

/// One triangle, on the three axes, in a buffer of 36 bytes at `uri`.
pub fn triangle(uri: &str) -> String {
    format!(
        r#"{{"asset": {{"version": "2.0"}},
  "scenes": [{{"nodes": [0]}}],
  "nodes": [{{"mesh": 0}}],
  "meshes": [{{"primitives": [{{"attributes": {{"POSITION": 0}}}}]}}],
  "accessors": [{{"bufferView": 0, "componentType": 5126, "count": 3, "type": "VEC3", "min": [0, 0, 0], "max": [1, 1, 1]}}],
  "bufferViews": [{{"buffer": 0, "byteLength": 36}}],
  "buffers": [{{"byteLength": 36{uri}}}]}}"#,
        uri = if uri.is_empty() { String::new() } else { format!(r#", "uri": "{uri}""#) }
    )
}

/// The corners of [`triangle`], each at this distance from the origin.
pub fn corners(size: f32) -> Vec<u8> {
    [size, 0.0, 0.0, 0.0, size, 0.0, 0.0, 0.0, size]
        .into_iter()
        .flat_map(f32::to_le_bytes)
        .collect()
}

/// `corners(1.0)` as a URI.
pub const EMBEDDED: &str =
    "data:application/octet-stream;base64,AACAPwAAAAAAAAAAAAAAAAAAgD8AAAAAAAAAAAAAAAAAAIA/";

pub fn glb(json: &str, binary: &[u8]) -> Vec<u8> {
    let json = format!("{json:0$}", json.len().next_multiple_of(4));
    let word = |number: usize| (number as u32).to_le_bytes();
    let header =
        [*b"glTF", word(2), word(28 + json.len() + binary.len()), word(json.len()), *b"JSON"];
    [header.as_flattened(), json.as_bytes(), &word(binary.len()), b"BIN\0", binary].concat()
}

/// For the seeded test and the fuzzer to damage. In the last two, many accessors lie on the same bytes.
#[allow(dead_code, reason = "the tests of the command have no use for it")]
pub fn seeds() -> Vec<Vec<u8>> {
    let crowded = r#"{"asset":{"version":"2.0"},"scenes":[{"nodes":[0]}],"nodes":[NODES],
"meshes":[{"weights":[0.5],"primitives":[{"attributes":{"POSITION":0,"NORMAL":1,"TANGENT":2,"JOINTS_0":6,"WEIGHTS_0":2},
"indices":3,"mode":5,"targets":[{"POSITION":4,"NORMAL":4}]},{"attributes":{"POSITION":0},"indices":3}]}],
"accessors":[{"bufferView":0,"componentType":5126,"count":3,"type":"VEC3","min":[0,0,0],"max":[1,1,1]},
{"bufferView":0,"byteOffset":36,"componentType":5122,"normalized":true,"count":3,"type":"VEC3"},
{"bufferView":0,"byteOffset":56,"componentType":5126,"count":3,"type":"VEC4","max":[1,1,1,1]},
{"bufferView":1,"componentType":5121,"count":4,"type":"SCALAR"},
{"componentType":5126,"count":3,"type":"VEC3","sparse":{"count":2,"indices":{"bufferView":1,"componentType":5121},"values":{"bufferView":0,"byteOffset":8}}},
{"bufferView":0,"componentType":5126,"count":1,"type":"MAT4"},{"componentType":5121,"count":3,"type":"VEC4"}],
"bufferViews":[{"buffer":0,"byteLength":108},{"buffer":0,"byteOffset":108,"byteLength":4}],"buffers":[{"byteLength":112}]MORE}"#;
    let nodes = r#"{"children":[1,2],"rotation":[0,1,0,0],"camera":0},{"mesh":0,"skin":0},
{"mesh":0,"matrix":[2,0,0,0,0,2,0,0,0,0,2,0,1,2,3,1],"extensions":{"EXT_mesh_gpu_instancing":{"attributes":{"TRANSLATION":0,"ROTATION":2}}}}"#;
    let more = r#","skins":[{"joints":[0],"inverseBindMatrices":5}],"cameras":[{"perspective":{"znear":1}}],
"animations":[{"samplers":[{"input":3,"output":0,"interpolation":"CUBICSPLINE"},{"input":3,"output":2}],"channels":[
{"sampler":0,"target":{"node":0,"path":"translation"}},{"sampler":0,"target":{"node":1,"path":"scale"}},{"sampler":1,"target":{"node":0,"path":"rotation"}}]}]"#;
    let binary = [corners(1.0).repeat(3), vec![0, 2, 1, 0]].concat();
    let file = |nodes, more| glb(&crowded.replace("NODES", nodes).replace("MORE", more), &binary);
    vec![triangle(EMBEDDED).into(), file(r#"{"mesh":0}"#, ""), file(nodes, more)]
}
