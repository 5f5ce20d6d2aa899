//! `affinery info`

use serde_json::{Value, json};

use crate::support::{Folder, assert_fails, string};

#[test]
fn json_has_the_format_counts_attributes_and_bounds() {
    let run = Folder::with("torus.ply", include_bytes!("../../data/torus.ply"))
        .run("info torus.ply --json");
    let expected = json!({
        "format": "ply",
        "encoding": "text",
        "vertices": 288,
        "normals": 288,
        "faces": 576,
        "elements": [{ "name": "vertex", "count": 288 }, { "name": "face", "count": 576 }],
        "attributes": ["x", "y", "z", "nx", "ny", "nz"],
        "bounds": { "min": [-1.4, -1.4, -0.4], "max": [1.4, 1.4, 0.4] },
    });
    assert_eq!(serde_json::from_slice::<Value>(&run.stdout).unwrap(), expected);
}

#[test]
fn bounds_leave_out_nans() {
    let run = Folder::with("a.obj", "v 1 5 3\nv nan 9 9\nv 4 2 6\nf 1 2 3\n").run("info a.obj");
    let expected = "format      OBJ, text\nvertices    3\nnormals     0\nfaces       1\n\
                    attributes  x y z\nbounds min  1 2 3\nbounds max  4 5 6\n";
    assert_eq!(string(&run.stdout), expected);
}

#[test]
fn a_bad_file_is_reported() {
    assert_fails(&Folder::with("a.obj", "v 1 2\n").run("info a.obj"), 1, &["a.obj", "line 1"]);
}
