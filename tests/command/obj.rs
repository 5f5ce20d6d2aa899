//! OBJ.

use crate::support::{PROJECTION, assert_becomes, assert_refused};

#[test]
fn colours_and_weights_are_untouched() {
    let input = "v 1 2 3 0.5 0.5 0.5\n\tv\t1.0  2 3\t0.50 # 1 2 3\nv 1 1 1#c";
    assert_becomes(
        "a.obj",
        input,
        "--scale 2",
        "v 2 4 6 0.5 0.5 0.5\n\tv\t2  4 6\t0.50 # 1 2 3\nv 2 2 2#c",
    );
}

#[test]
fn normals_are_transformed_as_normals() {
    let expected = "vn 0.447213595499958 0.894427190999916 0\nvn 0 0 0\n";
    assert_becomes("a.obj", "vn 1 1 0\nvn 0 0 0\n", "--scale 2,1,1", expected);
    assert_refused("a.obj", "v 1 2 3\nvn 0 0 1\n", PROJECTION, &["line 2", "normals"]);
}

#[test]
fn a_mirror_reverses_faces_of_every_form() {
    let input =
        "f 1/4 2/5 3/6\nf -1 -2 -3 -4 # quad\nf 1//1 22//2 \\\r\n  3//3\nf 1/2/3 4/5/6 7/8/9";
    let expected =
        "f 1/4 3/6 2/5\nf -1 -4 -3 -2 # quad\nf 1//1 3//3 \\\r\n  22//2\nf 1/2/3 7/8/9 4/5/6";
    assert_becomes("a.obj", input, "--mirror x", expected);
}

#[test]
fn other_statements_pass_through() {
    let input = "v 0 0 0\nmtllib a b.mtl\no v\ng 1 2 3\nusemtl f\ns off\nvt 1 2 3\nvp 1 2 3\nl 1 2 \\\n 3\np 1 2 3\n\x1A";
    assert_becomes("a.obj", input, "--scale -2", input);
}

#[test]
fn a_backslash_continues_a_vertex_and_hides_none() {
    let input = "v 1 \\\n2\\ \n3\n# C:\\models\\\nv 1 2 3\nmtllib C:\\maps\\\nv 1 2 3\n";
    let expected = "v 2 \\\n4\\ \n6\n# C:\\models\\\nv 2 4 6\nmtllib C:\\maps\\\nv 2 4 6\n";
    assert_becomes("a.obj", input, "--scale 2", expected);
}

#[test]
fn a_line_may_be_longer_than_a_block_but_not_than_the_limit() {
    let face = |corners: &str| format!("v 0 0 0\nf 1{}\n", corners.repeat(200_000));
    assert_becomes("a.obj", &face(" 2 3"), "--mirror x", &face(" 3 2"));
    assert_refused(
        "a.obj",
        format!("g\n#{}", "a".repeat(33 << 20)),
        "",
        &["line 2", "limit of 32 MiB"],
    );
}

#[test]
fn damaged_geometry_is_never_passed_through() {
    for line in [
        "v 1 2",
        "v 1 2 3.1+e2",
        "v1 2 3",
        "\u{FEFF}v 1 2 3",
        "v\u{A0}1 2 3",
        "4 5 6",
        "f 1 2 x",
        "v 1 2 3 v 4 5 6",
    ] {
        assert_refused("a.obj", format!("v 1 2 3\r\n{line}\r\n"), "--scale 2", &["line 2"]);
    }
    assert_refused("a.obj", "v 1 2 3\nf 1 2", "", &["line 2", "ends within a face"]);
    assert_refused("a.obj", b"\x64\x86\x05\0\0\0\x01\x02", "", &["not OBJ text"]);
}

#[test]
fn the_first_of_many_faults_is_reported() {
    let good = "v 1 2 3\n".repeat(100_000);
    assert_refused(
        "a.obj",
        [&good, "v a b c\n", &good, "v\n"].concat(),
        "--scale 2",
        &["line 100001:"],
    );
}
