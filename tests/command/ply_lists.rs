//! Lists under a mirror, in text and in binary, and what follows the last record.

use crate::support::{apply, apply_with_warnings, assert_refused, floats, text_ply};

const FACES: &str = "list uchar uchar vertex_indices";

fn binary(header: &str, body: &[u8]) -> Vec<u8> {
    [text_ply(header, "").replace("ascii", "binary_little_endian").as_bytes(), body].concat()
}

/// For a body of small whole numbers, in both media.
#[track_caller]
fn assert_mirrored(header: &str, before: &str, after: &str, warning: Option<&str>) {
    let as_text = |body: &str| text_ply(header, body).into_bytes();
    let as_binary = |body: &str| {
        binary(
            header,
            &body.split_whitespace().map(|word| word.parse().unwrap()).collect::<Vec<u8>>(),
        )
    };
    for file in [&as_text as &dyn Fn(&str) -> Vec<u8>, &as_binary] {
        let (output, warnings) = apply_with_warnings("a.ply", file(before), "--mirror x");
        assert_eq!(output, file(after));
        assert!(
            warning.map_or(warnings.is_empty(), |words| warnings.contains(words)),
            "{warnings}"
        );
    }
}

#[test]
fn lists_of_another_element_follow_the_corners_of_their_faces() {
    let textures =
        "element multi_texture_face 2; uchar tx; list uchar uchar texture_vertex_indices";
    let faces = format!("element face 2; {FACES}");
    let (face_rows, turned_faces) = ("3 0 1 2\n4 0 1 2 3\n", "3 0 2 1\n4 0 3 2 1\n");
    let (rows, turned) = ("0 3 5 6 7\n1 4 5 6 7 8\n", "0 3 5 7 6\n1 4 5 8 7 6\n");
    assert_mirrored(
        &format!("{faces}; {textures}"),
        &[face_rows, rows].concat(),
        &[turned_faces, turned].concat(),
        None,
    );
    assert_mirrored(
        &format!("{textures}; {faces}"),
        &[rows, face_rows].concat(),
        &[turned, turned_faces].concat(),
        None,
    );
    let wedges = format!("element face 1; {FACES}; element wedge 1; list uchar uchar st");
    assert_mirrored(&wedges, "3 0 1 2\n6 1 2 3 4 5 6\n", "3 0 2 1\n6 1 2 5 6 3 4\n", None);
}

#[test]
fn a_list_that_cannot_be_matched_stays_with_a_warning() {
    for (element, rows) in [
        ("multi_texture_face 2; list uchar uchar texture_vertex_indices", "3 5 6 7\n3 5 6 7\n"),
        ("multi_texture_face 1; list uchar uchar texture_vertex_indices", "4 5 6 7 8\n"),
        ("cell 1; list uchar uchar vertex_indices", "4 5 6 7 8\n"),
        ("group 1; list uchar uchar members", "3 5 6 7\n"),
    ] {
        let header = format!("element face 1; {FACES}; element {element}");
        assert_mirrored(
            &header,
            &format!("3 0 1 2\n{rows}"),
            &format!("3 0 2 1\n{rows}"),
            Some("cannot be matched"),
        );
    }
}

#[test]
fn one_colour_is_kept_and_numbered_corners_get_a_warning() {
    let face = format!("element face 1; {FACES}");
    assert_mirrored(
        &format!("{face}; list uchar uchar diffuse_color"),
        "3 0 1 2 3 7 8 9\n",
        "3 0 2 1 3 7 8 9\n",
        None,
    );
    assert_mirrored(
        &format!("{face}; uchar u0; uchar u1; uchar u2"),
        "3 0 1 2 7 8 9\n",
        "3 0 2 1 7 8 9\n",
        Some("`u1`"),
    );
}

#[test]
fn polygons_under_another_name_turn_and_lines_do_not() {
    let header = format!(
        "element face 1; {FACES}; element polygons 1; {FACES}; element polyline 1; {FACES}"
    );
    assert_mirrored(&header, "3 0 1 2\n3 0 1 2\n3 0 1 2\n", "3 0 2 1\n3 0 2 1\n3 0 1 2\n", None);
}

#[test]
fn binary_faces_of_any_size_turn_across_blocks() {
    let mut rng = fastrand::Rng::with_seed(5);
    let sizes: Vec<u32> =
        (0..60_000).map(|face| if face < 30_000 { 3 } else { rng.u32(3..8) }).collect();
    for (count, bytes, texcoords) in
        [("uchar", 1, false), ("int", 4, false), ("uchar", 1, true), ("ushort", 2, true)]
    {
        let uv = if texcoords { format!("; list {count} float texcoord") } else { String::new() };
        let header = format!(
            "element face {}; uchar flags; list {count} int vertex_indices{uv}; float nx; float ny; float nz",
            sizes.len()
        );
        let file = |corner: fn(u32, u32) -> u32, nx: f32| {
            let mut body = Vec::new();
            for &size in &sizes {
                let corners = (0..size).map(|at| corner(at, size));
                body.extend([&[9], &size.to_le_bytes()[..bytes]].concat());
                body.extend(corners.clone().flat_map(u32::to_le_bytes));
                if texcoords {
                    body.extend(&(2 * size).to_le_bytes()[..bytes]);
                    body.extend(corners.flat_map(|corner| floats(&[corner as f32, 0.5])));
                }
                body.extend(floats(&[nx, 0.0, 0.0]));
            }
            binary(&header, &body)
        };
        assert!(
            apply("a.ply", file(|at, _| at, 1.0), "--mirror x")
                == file(|at, size| (size - at) % size, -1.0),
            "{header}"
        );
    }
}

#[test]
fn plain_binary_faces_of_any_size_turn() {
    let file = |faces: [&[u32]; 5]| {
        let face = |corners: &[u32]| {
            [&[9, corners.len() as u8], bytemuck::cast_slice(corners), &[7]].concat()
        };
        binary(
            "element face 5; uchar flags; list uchar int vertex_indices; uchar red",
            &faces.map(face).concat(),
        )
    };
    let input = file([&[0, 1, 2], &[], &[0, 1], &[0, 1, 2, 3], &[0, 1, 2, 3, 4, 5]]);
    assert_eq!(
        apply("a.ply", input, "--mirror x"),
        file([&[0, 2, 1], &[], &[0, 1], &[0, 3, 2, 1], &[0, 5, 4, 3, 2, 1]])
    );
}

#[test]
fn bytes_that_an_uncounted_vertex_pushes_off_the_end_are_an_error() {
    let header = "element vertex 1; float x; float y; float z; element camera 1; double a; double b; double c";
    let file = |trailer: &[u8]| binary(header, &[&floats(&[1.0; 9]), trailer].concat());
    assert_refused("a.ply", file(&[0; 12]), "", &["12 bytes", "too small"]);
    assert_refused(
        "a.ply",
        file(&[floats(&[1.0; 3]), b"\n".to_vec()].concat()),
        "",
        &["too small"],
    );
    for trailer in [&b"made by foo\n"[..], &[1, 2, 3]] {
        let (_, warning) = apply_with_warnings("a.ply", file(trailer), "");
        assert!(warning.contains("after the last record"), "{warning}");
    }
    assert_refused("a.ply", file(&vec![b'a'; 1 << 21]), "", &["limit of 1 MiB"]);
}
