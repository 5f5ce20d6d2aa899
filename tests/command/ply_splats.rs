//! Gaussian splats in PLY, by known answers. The library's tests hold them to what a renderer sees.

use std::f32::consts::{FRAC_1_SQRT_2, LN_2};

use crate::support::{PROJECTION, apply_with_warnings, assert_refused, string, text_ply};

/// The properties of one splat, with this many scales and coefficients.
fn header(scales: usize, rest: usize) -> String {
    let stems = [("rot", 4), ("scale", scales), ("f_rest", rest)];
    let names = stems
        .into_iter()
        .flat_map(|(stem, count)| (0..count).map(move |at| format!("{stem}_{at}")));
    let names = ["x", "y", "z", "opacity", "f_dc_0"].map(String::from).into_iter().chain(names);
    names.fold("element vertex 1".into(), |header, name| format!("{header}; float {name}"))
}

/// As text, and in binary of either byte order. Returns the warnings.
#[track_caller]
fn assert_moves(header: &str, old: &[f32], flags: &str, expected: &[f32]) -> String {
    let assert_near = |found: Vec<f32>| {
        let are_near = found.iter().zip(expected).all(|(a, b)| (a - b).abs() < 1e-6);
        assert!(are_near && found.len() == expected.len(), "{found:?} is not {expected:?}");
    };
    for (medium, order) in [("little", u32::to_le as fn(u32) -> u32), ("big", u32::to_be)] {
        let head = text_ply(header, "").replace("ascii", &format!("binary_{medium}_endian"));
        let body = old.iter().flat_map(|value| order(value.to_bits()).to_ne_bytes());
        let (output, _) =
            apply_with_warnings("a.ply", head.bytes().chain(body).collect::<Vec<_>>(), flags);
        let body = output.strip_prefix(head.as_bytes()).unwrap().as_chunks().0;
        assert_near(body.iter().map(|it| f32::from_bits(order(u32::from_ne_bytes(*it)))).collect());
    }
    let body: String = old.iter().map(|value| format!("{value} ")).collect();
    let (output, warnings) = apply_with_warnings("a.ply", text_ply(header, &body), flags);
    let words = string(&output[text_ply(header, "").len()..]);
    assert_near(words.split_whitespace().map(|word| word.parse().unwrap()).collect());
    warnings
}

const START: [f32; 9] = [1.0, 2.0, 3.0, 0.5, 0.25, 1.0, 0.0, 0.0, 0.0];

#[test]
fn centre_orientation_scales_and_each_colour_follow_a_similarity() {
    // Band 1 is -a·y + b·z - c·x, so a quarter turn about z takes (a, b, c) to (c, b, -a).
    let colours = [1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0];
    let turned = [3.0, 2.0, -1.0, 6.0, 5.0, -4.0, 9.0, 8.0, -7.0];
    let start = [-4.0, 2.0, 6.0, 0.5, 0.25, FRAC_1_SQRT_2, 0.0, 0.0, FRAC_1_SQRT_2];
    for (scales, rest) in [(3, 9), (2, 9), (3, 0)] {
        let old = [&START, &[0.0, -1.0, -2.0][..scales], &colours[..rest]].concat();
        let new = [&start, &[LN_2, LN_2 - 1.0, LN_2 - 2.0][..scales], &turned[..rest]].concat();
        assert_eq!(assert_moves(&header(scales, rest), &old, "--rotate-z 90 --scale 2", &new), "");
    }
}

#[test]
fn a_stretch_reshapes_a_splat_and_warns_of_its_colours() {
    let old = [&START[..], &[0.0, -1.0, -2.0], &[1.0; 9]].concat();
    let mut new = old.clone();
    (new[0], new[9]) = (2.0, LN_2);
    let warnings = assert_moves(&header(3, 9), &old, "--scale 2,1,1", &new);
    assert!(warnings.contains("colour follows only the rotation"), "{warnings}");
}

/// Each number is 1.
fn file(header: &str) -> String {
    text_ply(header, &"1 ".repeat(header.matches(';').count()))
}

#[test]
fn splats_that_cannot_follow_are_refused() {
    let whole = header(3, 0).replace("float rot_2", "uchar rot_2");
    assert_refused("a.ply", file(&header(3, 72)), "--rotate-z 9", &["72 of `f_rest_*`"]);
    assert_refused("a.ply", file(&whole), "--rotate-z 9", &["`rot_2`"]);
    assert_refused("a.ply", file(&header(3, 0)), PROJECTION, &["splats", "projection"]);
    let packed = "element vertex 1; uint packed_position; uint packed_rotation";
    assert_refused("a.ply", file(packed), "", &["compressed splats", "plain PLY"]);
}

#[test]
fn a_uniform_scale_needs_nothing_of_the_harmonics() {
    let old = [&START[..], &[0.0; 3], &[1.0; 72]].concat();
    let new = [&[2.0, 4.0, 6.0], &START[3..], &[LN_2; 3], &[1.0; 72]].concat();
    assert_eq!(assert_moves(&header(3, 72), &old, "--scale 2", &new), "");
}

#[test]
fn splats_without_colours_under_other_names_get_a_warning() {
    for (scale, rotation) in [("scale", "rot_w"), ("scaling", "rotation"), ("log_scale", "quat")] {
        let header = header(3, 0).replace("f_dc_0", "grey");
        let header =
            header.replace("scale_", &format!("{scale}_")).replace("rot_", &format!("{rotation}_"));
        let (_, warnings) = apply_with_warnings("a.ply", file(&header), "--scale 2");
        assert!(warnings.contains("only their centres"), "{header}: {warnings}");
    }
}

#[test]
fn what_stays_of_other_kinds_of_splats_gets_a_warning() {
    let more = |name: &str| format!("{}; float {name}", header(3, 0));
    for (header, words) in [
        (more("filter_3D"), "`filter_3D`"),
        (more("motion_3"), "`motion_*`"),
        (more("omega_0"), "`omega_*`"),
        (header(3, 0).replace("float scale", "float scalar_scale"), "only their centres"),
    ] {
        let (_, warnings) = apply_with_warnings("a.ply", file(&header), "--scale -2");
        assert!(warnings.contains(words), "{warnings}");
    }
}
