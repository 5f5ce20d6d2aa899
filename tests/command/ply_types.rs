//! The names of types that PLY writers use beyond those of the specification.

use crate::support::{MOVE, apply, assert_becomes, assert_refused, floats, text_ply};

fn header(kind: &str) -> String {
    format!("element vertex 2; {kind} keep; float x; list uchar {kind} more; float y; float z")
}

fn binary(header: &str, body: &[u8]) -> Vec<u8> {
    [text_ply(header, "").replace("ascii", "binary_little_endian").as_bytes(), body].concat()
}

#[test]
fn a_value_of_another_type_is_kept_in_text() {
    for (kind, a, b) in [
        ("bool", "True", "False"),
        ("bool", "1", "0"),
        ("boolean", "true", "FALSE"),
        ("long", "-9007199254740993", "1"),
        ("half", "0.1", "1e3"),
        ("unsigned  char", "255", "0"),
    ] {
        let file = |[x, y, z]: [u8; 3]| {
            text_ply(&header(kind), &format!("{a} {x} 2 {b} {a} {y} {z}\n{b} {x} 0 {y} {z}\n"))
        };
        assert_becomes("a.ply", &file([1, 2, 3]), MOVE, &file([11, 22, 33]));
    }
    assert_refused(
        "a.ply",
        text_ply(&header("bool"), "1 True 0 2 3\n1 1 0 2 3"),
        MOVE,
        &["`True`"],
    );
}

#[test]
fn a_value_of_another_type_is_kept_in_binary() {
    for (kind, size) in
        [("bool", 1), ("uint8_t", 1), ("float16", 2), ("unsigned int", 4), ("longlong", 8)]
    {
        let file = |[x, y, z]: [f32; 3]| {
            let record = [vec![1; size], floats(&[x]), vec![2], vec![1; 2 * size], floats(&[y, z])];
            binary(&header(kind), &record.concat().repeat(2))
        };
        assert_eq!(apply("a.ply", file([1.0, 2.0, 3.0]), MOVE), file([11.0, 22.0, 33.0]), "{kind}");
    }
}

#[test]
fn a_binary_type_that_would_be_misread_is_refused() {
    assert_refused("a.ply", binary(&header("long"), &[0; 42]), MOVE, &["`long`", "int64"]);
    let halves = binary("element vertex 1; half x; half y; half z", &[0, 60, 0, 60, 0, 60]);
    assert_refused("a.ply", halves, MOVE, &["`x` as float16"]);
}
