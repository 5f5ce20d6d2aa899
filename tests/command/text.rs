//! What all text formats share: encodings, line ends and digits.

use crate::support::{apply, assert_becomes, assert_refused};

const FILES: [(&str, &str); 4] = [
    ("a.obj", "# Zürich 😀\nv @\n"),
    ("a.xyz", "# Zürich 😀\n@\n"),
    (
        "a.stl",
        "solid Zürich\nfacet outer loop\nvertex @\nvertex @\nvertex @\nendloop\nendfacet\nendsolid\n",
    ),
    (
        "a.ply",
        "ply\nformat ascii 1.0\ncomment Zürich\nelement vertex 1\n\
         property int x\nproperty int y\nproperty int z\nend_header\n@\n",
    ),
];

fn utf16(text: &str, to_bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(to_bytes).collect()
}

const ENCODINGS: [fn(&str) -> Vec<u8>; 7] = [
    |text| text.into(),
    |text| format!("\u{FEFF}{text}").into(),
    |text| text.chars().map(|c| u8::try_from(c).unwrap_or(0x80)).collect(),
    |text| utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes),
    |text| utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes),
    |text| utf16(text, u16::to_le_bytes),
    |text| utf16(text, u16::to_be_bytes),
];

#[test]
fn each_encoding_and_line_end_comes_back_as_it_came() {
    for (name, template) in FILES {
        for encode in ENCODINGS {
            // With no extension, the content must tell the format.
            for (name, ending) in [(name, "\n"), (name, "\r"), ("unnamed", "\r\n")] {
                let file = |point| encode(&template.replace('@', point).replace('\n', ending));
                assert_eq!(
                    apply(name, file("1 2 3"), "--scale 10"),
                    file("10 20 30"),
                    "{template}"
                );
            }
        }
    }
}

#[test]
fn utf16_is_converted_across_blocks() {
    let file = |point| ENCODINGS[3](&FILES[0].1.replace('@', point).repeat(60_000));
    assert!(apply("a.obj", file("1 2 3"), "--scale 10") == file("10 20 30"));
}

#[test]
fn broken_utf16_and_utf32_are_refused() {
    assert_refused(
        "a.xyz",
        [ENCODINGS[3]("1 2 3\n4 5 6"), vec![b'\n']].concat(),
        "",
        &["line 2", "UTF-16"],
    );
    let utf32: Vec<u8> =
        "\u{FEFF}1 2 3\n".chars().flat_map(|c| u32::from(c).to_le_bytes()).collect();
    assert_refused("a.xyz", utf32, "", &["UTF-8, UTF-16"]);
}

#[test]
fn decimals_fix_the_digits_of_the_numbers_that_change() {
    assert_becomes(
        "a.xyz",
        "1 2 0.123456\n",
        "--translate 0.5,-2.0001,0 --decimals 3",
        "1.500 0.000 0.123456\n",
    );
}

#[test]
fn a_change_too_small_to_print_keeps_the_spelling() {
    assert_becomes(
        "a.xyz",
        "1.50 2.50e0 +3.0\n",
        "--rotate-z 33 --scale 3 --rotate-z -33 --scale 0.3333333333333333",
        "1.50 2.50e0 +3.0\n",
    );
}
