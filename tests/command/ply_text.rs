//! ASCII PLY.

use glam::DVec3;

use crate::support::{
    PROJECTION, apply, apply_with_warnings, assert_becomes, assert_refused, signed_volume, string,
};

const XYZ: &str = "property double x\nproperty double y\nproperty double z\n";
const NORMALS: &str = "property float nx\nproperty float ny\nproperty float nz\n";

fn ply(header: &str, body: &str) -> String {
    format!("ply\nformat ascii 1.0\n{header}end_header\n{body}")
}

#[track_caller]
fn assert_body(header: &str, body: &str, flags: &str, expected: &str) {
    assert_becomes("a.ply", &ply(header, body), flags, &ply(header, expected));
}

#[test]
fn one_mirror_reverses_faces_and_two_do_not() {
    let header = "element face 2\nproperty list uchar int vertex_indices\n";
    assert_body(
        header,
        "3 0 1 2\n4  10 1\t2 300 \n",
        "--scale -1,1,1",
        "3 0 2 1\n4  10 300\t2 1 \n",
    );
    assert_body(header, "3 0 1 2\n0\n", "--scale -1,-1,1", "3 0 1 2\n0\n");
}

#[test]
fn lists_for_each_corner_follow_their_corners() {
    let header = "element face 1\nproperty list uchar float texcoord\nproperty uchar red\n\
                  property list int uint vertex_index\nproperty list uchar int tags\n";
    assert_body(
        header,
        "6 .1 .2 .3 .4 .5 .6 9 3 0 1 2 2 7 8\n",
        "--mirror y",
        "6 .1 .2 .5 .6 .3 .4 9 3 0 2 1 2 7 8\n",
    );
}

#[test]
fn the_channels_of_one_colour_are_no_corners() {
    let header =
        "element face 1\nproperty list uchar int vertex_indices\nproperty list uchar uchar rgb\n";
    assert_body(header, "3 0 1 2 3 255 128 0\n", "--mirror x", "3 0 2 1 3 255 128 0\n");
}

#[test]
fn strips_turn_over_whatever_their_length() {
    let header = "element tristrips 1\nproperty list int int vertex_indices\n";
    assert_body(
        header,
        "11 0 1 2 3 4 -1 5 6 7 8 -1\n",
        "--mirror z",
        "12 4 3 2 1 0 -1 5 5 6 7 8 -1\n",
    );
    let full = ply(
        "element tristrips 1\nproperty list char int vertex_indices\n",
        &format!("127 -1{}", " 1".repeat(126)),
    );
    assert_refused("a.ply", full, "--mirror z", &["line 6", "128 indices"]);
}

#[test]
fn a_closed_mesh_keeps_the_sign_of_its_volume() {
    let volume = |file: &[u8]| {
        let file = string(file);
        let rows = file.split("end_header\n").nth(1).unwrap().lines();
        let rows: Vec<Vec<f64>> =
            rows.map(|row| row.split(' ').map(|word| word.parse().unwrap()).collect()).collect();
        let faces = rows.iter().filter(|row| row.len() == 4);
        signed_volume(
            faces.map(|face| [1, 2, 3].map(|at| DVec3::from_slice(&rows[face[at] as usize]))),
        )
    };
    let torus = include_bytes!("../../data/torus.ply");
    assert!(volume(torus) > 2.9);
    for (steps, factor) in
        [("--mirror x", 1.0), ("--mirror 1,2,3 --translate 1,2,3", 1.0), ("--scale -2", 8.0)]
    {
        approx::assert_relative_eq!(
            volume(&apply("torus.ply", torus, steps)),
            factor * volume(torus),
            max_relative = 1e-12
        );
    }
}

#[test]
fn properties_and_elements_come_in_any_order() {
    let header = "made by nobody\nobj_info x\nelement edge 1\nproperty int a\nelement vertex 1\n\
                  property float normal_z\nproperty list uchar short seen\nproperty float z\n\
                  property float normal_x\nproperty short x\nproperty float normal_y\nproperty float y\n\
                  element empty 5\nelement face 0\n";
    assert_body(
        header,
        "7\n\n0 2 8 9 3.0 1 1 0 2.0\n\n",
        "--scale 2.6 --rotate-z 90",
        "7\n\n0 2 8 9 7.8 0 -5 1 2.6\n\n",
    );
}

#[test]
fn normals_of_faces_are_transformed_too() {
    let header = format!("element face 1\nproperty list uchar int vertex_indices\n{NORMALS}");
    assert_body(&header, "3 0 1 2 1 0 0\n", "--mirror x", "3 0 2 1 -1 0 0\n");
}

#[test]
fn a_translation_leaves_normals_and_unchanged_numbers_as_spelled() {
    let header = format!("element vertex 1\n{XYZ}{NORMALS}");
    assert_body(
        &header,
        "5648349.895035 +2.50 -0.0 0 2.0 0",
        "--translate 1,0,0",
        "5648350.895035 +2.50 -0.0 0 2.0 0",
    );
}

#[test]
fn whole_normals_keep_their_length_and_unsigned_ones_are_refused() {
    let header = format!("element vertex 1\n{XYZ}{}", NORMALS.replace("float", "char"));
    assert_body(&header, "0 0 0 100 0 0\n", "--rotate-z 60", "0 0 0 50 87 0\n");
    assert_refused(
        "a.ply",
        ply(&header.replace("char", "uchar"), "0 0 0 255 128 128\n"),
        "--rotate-z 60",
        &["unsigned"],
    );
}

#[test]
fn splats_may_only_be_translated() {
    let header = format!("element vertex 1\n{XYZ}property float scale_0\nproperty float rot_0\n");
    assert_body(&header, "1 2 3 4 5\n", "--translate 1,1,1", "2 3 4 4 5\n");
    assert_refused(
        "a.ply",
        ply(&header, "1 2 3 4 5\n"),
        "--scale 2",
        &["Gaussian splats", "translated"],
    );
}

#[test]
fn a_projection_refuses_normals_and_counts_points_behind_the_eye() {
    let with_normals = ply(&format!("element vertex 1\n{XYZ}{NORMALS}"), "1 2 -2 0 0 1\n");
    assert_refused("a.ply", with_normals, PROJECTION, &["normals", "projection"]);
    let header = format!("element vertex 3\n{XYZ}");
    let (output, warning) =
        apply_with_warnings("a.ply", ply(&header, "1 2 -2\n1 1 1\n1 0 0\n"), PROJECTION);
    assert_eq!(string(&output), ply(&header, "0.5 1 -1\n-1 -1 -1\ninf nan nan\n"));
    assert!(warning.contains("2 of 3 points have w <= 0"), "{warning}");
}

#[test]
fn bad_bodies_are_refused_with_their_line() {
    let header = format!("element vertex 2\n{XYZ}property uchar red\n");
    for (body, words) in [
        ("1 2 3 4\n", ["line 10", "after 1 of the 2"]),
        ("1 2 3 4\n1 2 3 4\n1 2 3 4\n", ["line 11", "too small"]),
        ("1 2 3 4\n1 2 3\n", ["line 10", "fewer"]),
        ("1 2 3 4 5\n1 2 3 4\n", ["line 9", "more"]),
        ("1 2 3 4\n1 2,5 3 4\n", ["line 10", "decimal point"]),
        ("1 2 3 red\n1 2 3 4\n", ["line 9", "`red`"]),
        ("1e999 2 3 4\n1 2 3 4\n", ["line 9", "`1e999`"]),
    ] {
        assert_refused("a.ply", ply(&header, body), "", &words);
    }
    assert_refused(
        "a.ply",
        ply(&header, "1 2 3 4\n1e300 2 3 4\n"),
        "--scale 1e10",
        &["line 10", "overflows"],
    );
}

#[test]
fn bad_headers_are_refused_with_their_line() {
    for (header, words) in [
        ("element vertex -1\n", ["line 3", "COUNT"]),
        ("property float x\n", ["line 3", "before any element"]),
        ("element vertex 1\nproperty real x\n", ["line 4", "`real`"]),
        ("element vertex 1\nproperty float x\nproperty float y\n", ["line 3", "no `z`"]),
        (&format!("element vertex 1\n{XYZ}{XYZ}"), ["line 3", "once"]),
        (&"comment long\n".repeat(100_000), ["line 1", "limit of 1 MiB"]),
    ] {
        assert_refused("a.ply", ply(header, "1 2 3\n"), "", &words);
    }
    assert_refused("a.ply", "", "", &["no PLY"]);
    assert_refused("a.ply", "ply\nformat ascii 1.0\n", "", &["before `end_header`"]);
}
