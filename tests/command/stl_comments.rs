//! Comments in an ASCII STL, wherever they stand.

use crate::support::{MOVE, assert_becomes, assert_refused};

const BEFORE: [&str; 3] = ["1 2 3", "2 2 3", "1 3 3"];
const AFTER: [&str; 3] = ["11 22 33", "12 22 33", "11 23 33"];

/// A solid of some facets, with `end` after each line.
fn solid(normal: &str, [a, b, c]: [&str; 3], facets: usize, end: &str) -> String {
    let facet = format!(
        "facet normal {normal}\nouter loop\nvertex {a}\nvertex {b}\nvertex {c}\nendloop\nendfacet\n"
    );
    format!("solid part\n{}endsolid part\n", facet.repeat(facets)).replace('\n', end)
}

#[test]
fn a_comment_after_any_line_is_kept() {
    for end in [
        " # vertex 7 8 9\n",
        "#tight\r\n",
        "\t#WHY? the facet normal is up, endfacet\r",
        "\n  # endfacet\n",
        " // note\n",
        " ; note\n",
        " % note\n",
    ] {
        let file = |corners| solid("0 0 1", corners, 2, end);
        assert_becomes("a.stl", &file(BEFORE), MOVE, &file(AFTER));
        assert_becomes("a.stl", &file(BEFORE), "--mirror x", &file(["-1 2 3", "-1 3 3", "-2 2 3"]));
    }
}

#[test]
fn a_keyword_in_a_comment_ends_neither_a_block_nor_the_file() {
    let long = |corners| solid("0 0 1", corners, 2000, " # endfacet\n");
    assert_becomes("a.stl", &long(BEFORE), MOVE, &long(AFTER));
    let cut = solid("0 0 1", BEFORE, 1, "\n").replace("\nendsolid", " # endsolid");
    assert_refused("a.stl", cut, MOVE, &["cut short"]);
}

#[test]
fn a_mark_in_a_name_or_in_a_nan_starts_no_comment() {
    let line = |corners| solid("0 0 1", corners, 2, " ").replace("part", "part #1").repeat(2);
    assert_becomes("a.stl", &line(BEFORE), MOVE, &line(AFTER));
    let file = |corners| solid("-1.#IND00 1.#QNAN0 -1.#IND00", corners, 1, "\n");
    assert_becomes("a.stl", &file(BEFORE), MOVE, &file(AFTER));
}
