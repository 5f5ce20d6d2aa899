//! STL as exporters really write it, and runs that move nothing.

use crate::support::{
    Folder, MOVE, apply_with_warnings, assert_becomes, assert_refused, floats, string, text_ply,
};

const FACET: &str =
    "facet normal 0 0 1\nouter loop\nvertex @\nvertex @\nvertex @\nendloop\nendfacet\n";

#[test]
fn keywords_may_be_padded_joined_or_parted() {
    let padding = "\0".repeat(79);
    for template in [
        format!("solid {padding}\n{FACET}endsolid {padding}\n"),
        format!("solid{padding}\n{FACET}endsolid{padding}"),
        format!("solidPart\n{FACET}endsolidPart\n"),
        format!("solid a\n{}end solid a\n", FACET.repeat(5000).replace("end", "end ")),
        format!("solid\n{}endsolid", FACET.replace("outer ", "outer")),
    ] {
        for name in ["a.stl", "unnamed"] {
            assert_becomes(
                name,
                &template.replace('@', "1 2 3"),
                MOVE,
                &template.replace('@', "11 22 33"),
            );
        }
    }
    let cut_short = format!("solid\n{FACET}").replace('@', "1 2 3").replace("end", "end ");
    assert_refused("a.stl", cut_short, MOVE, &["without `endsolid`"]);
}

#[test]
fn a_normal_that_is_no_number_keeps_its_spelling() {
    for nan in ["-1.#IND00e+000", "1.#QNAN0E+000", "-nan(ind)", "nan(0x8000)", "-1.#J"] {
        let file = |point| {
            format!("solid\n{FACET}endsolid")
                .replace("0 0 1", &[nan; 3].join(" "))
                .replace('@', point)
        };
        assert_becomes("a.stl", &file("0.1D+01 2 3"), "--rotate-z 90", &file("-2 1 3"));
    }
}

fn binary(count: u32, rest: &[u8]) -> Vec<u8> {
    [format!("{:80}", "solid").as_bytes(), &count.to_le_bytes(), rest].concat()
}

#[test]
fn uncounted_facets_before_a_closing_word_are_an_error() {
    let facet = [floats(&[0., 0., 1., 1., 2., 3., 4., 5., 6., 7., 8., 9.]), vec![0; 2]].concat();
    for count in [0, 1] {
        assert_refused(
            "a.stl",
            binary(count, &[&facet.repeat(2), &b"endsolid\n"[..]].concat()),
            MOVE,
            &["too small"],
        );
    }
    let (_, warning) =
        apply_with_warnings("a.stl", binary(1, &[facet, vec![0; 70]].concat()), MOVE);
    assert_eq!(warning, "");
}

#[test]
fn a_run_that_moves_no_vertex_warns() {
    let no_vertices = text_ply("element vertex 0; float x; float y; float z", "");
    for (name, file) in [
        ("a.stl", binary(0, b"")),
        ("a.stl", b"solid\nendsolid".into()),
        ("a.ply", no_vertices.into()),
    ] {
        let (output, warning) = apply_with_warnings(name, &file, MOVE);
        assert!(output == file && warning.contains("no vertices"), "{warning}");
    }
    let faces_alone = Folder::with("a.obj", "f 1 2 3\n").run("apply a.obj out --scale 2");
    assert!(string(&faces_alone.stderr).contains("no vertices"));
}

#[test]
fn lines_of_comments_pass_through() {
    let file = |mark: &str, x: u8| {
        format!(
            "{mark} made by a slicer\n\nsolid a\n{mark} vertex 1 2 3\nfacet normal 0 0 1\nouter loop\nvertex {x} 0 0\n  \
             {mark}endfacet\nvertex {x} 1 0\nvertex {x} 0 1\nendloop\nendfacet\nendsolid a\n{mark} done\n"
        )
    };
    for (name, mark) in [("a.stl", "#"), ("unnamed", "#"), ("unnamed", "//"), ("a.stl", ";")] {
        assert_becomes(name, &file(mark, 1), "--translate 1,0,0", &file(mark, 2));
    }
}
