//! STL.

use crate::support::{apply, apply_with_warnings, assert_becomes, assert_refused, floats};

const FACET: [f32; 12] = [1.0, 0.0, 0.0, 1.0, 0.0, 0.0, 1.0, 2.0, 0.0, 1.0, 0.0, 3.0];
const MIRRORED: [f32; 12] = [-1.0, 0.0, 0.0, -2.0, 0.0, 0.0, -2.0, 0.0, 3.0, -2.0, 2.0, 0.0];

fn binary(count: u32, facets: &[[f32; 12]]) -> Vec<u8> {
    let mut file = format!("{:80}", "solid facet normal").into_bytes();
    file.extend(count.to_le_bytes());
    for (index, facet) in facets.iter().enumerate() {
        file.extend([floats(facet), (index as u16).to_be_bytes().to_vec()].concat());
    }
    file
}

fn facet(normal: &str, [a, b, c]: [&str; 3]) -> String {
    format!(
        "  facet normal {normal}\n outer loop\n  vertex {a}\n  vertex {b}\n  vertex {c}\n endloop\n endfacet\n"
    )
}

#[test]
fn a_header_that_begins_with_solid_is_read_as_binary() {
    for (name, count) in [("a.STL", 30_000), ("no_extension", 3)] {
        let output = apply(name, binary(count, &vec![FACET; count as usize]), "--scale -2,1,1");
        assert!(output == binary(count, &vec![MIRRORED; count as usize]));
    }
}

#[test]
fn zero_normals_stay_zero() {
    let without_normal = |mut facet: [f32; 12]| {
        facet[..3].fill(0.0);
        binary(1, &[facet])
    };
    assert_eq!(apply("a.stl", without_normal(FACET), "--scale -2,1,1"), without_normal(MIRRORED));
}

#[test]
fn a_part_moved_far_warns() {
    let (_, warning) =
        apply_with_warnings("a.stl", binary(1, &[FACET]), "--translate 5000000.1,0,0");
    assert!(warning.contains("precision was lost") && !warning.contains("--double"), "{warning}");
}

#[test]
fn a_wrong_count_is_refused() {
    assert_refused("a.stl", binary(3, &[FACET; 2]), "", &["byte 184", "after 2 of the 3"]);
    assert_refused("a.stl", binary(0, &[FACET; 2]), "", &["byte 84", "too small"]);
    assert_refused("a.stl", b"\x01\x02\x03\0\x05", "", &["5 of the 84"]);
}

#[test]
fn text_has_several_solids_in_any_case_and_on_any_lines() {
    let file = |facet: String| {
        let upper = facet.to_uppercase();
        format!(
            "solid facet 1\n{facet}endsolid facet 1\nSOLID\nENDSOLID\nSolid b {} endsolid",
            upper.replace('\n', " ")
        )
    };
    let input = file(facet("1 0 0", ["1 0 0", "1 2.0 0", "1 0 3.00"]));
    assert_becomes(
        "a.stl",
        &input,
        "--scale -2,1,1",
        &file(facet("-1 0 0", ["-2 0 0", "-2 0 3.00", "-2 2.0 0"])),
    );
}

#[test]
fn damaged_text_is_refused_with_its_line() {
    let good = format!("solid\n{}", facet("0 0 1", ["0 0 0", "1 0 0", "0 1 0"]));
    assert_refused("a.stl", &good, "", &["line 9", "`endsolid`"]);
    assert_refused("a.stl", &good[..good.len() - 20], "", &["line 6", "within a facet"]);
    assert_refused(
        "a.stl",
        good.replace("1 0 0", "1 0") + "endsolid",
        "",
        &["line 6", "not a number"],
    );
    assert_refused(
        "a.stl",
        good.replace("  vertex 1 0 0\n", "") + "endsolid",
        "",
        &["line 6", "`vertex`"],
    );
    assert_refused("a.stl", "1 2 3\n", "", &["no STL"]);
}
