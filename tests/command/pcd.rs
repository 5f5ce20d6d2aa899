//! PCD, as text, records and compressed planes.

use crate::support::{
    MOVE, apply, apply_with_warnings, assert_becomes, assert_refused, assert_warns, floats,
};

pub fn header(fields: &str, points: usize, data: &str) -> String {
    let lines = fields.replace("; ", "\n");
    format!(
        "# .PCD v0.7\nVERSION 0.7\n{lines}\nWIDTH {points}\nHEIGHT 1\nPOINTS {points}\nDATA {data}\n"
    )
}

pub const XYZ: &str = "FIELDS x y z; SIZE 4 4 4; TYPE F F F; COUNT 1 1 1";

/// The two sizes, and LZF that is all literal runs.
pub fn packed(planes: &[u8]) -> Vec<u8> {
    let runs = planes.chunks(32).map(|run| [&[run.len() as u8 - 1], run].concat());
    let block = runs.collect::<Vec<_>>().concat();
    let sizes = [block.len(), planes.len()].map(|len| (len as u32).to_le_bytes());
    [sizes.as_flattened(), &block].concat()
}

#[test]
fn text_moves_points_and_normals_in_any_order_and_keeps_the_rest() {
    let fields = "FIELDS rgb z h normal_x normal_y normal_z y x; SIZE 4 8 4 4 4 4 2 4; \
                  TYPE F F F F F F I F; COUNT 1 1 2 1 1 1 1 1";
    let file = |body| header(fields, 2, "ascii") + body;
    assert_becomes(
        "a.pcd",
        &file("4.2108e+06 3 1.0 2.0 1 1 0 2 1\nnan 1 1 2 0 0 1 0 0\n"),
        "--scale -4,3,2",
        &file("4.2108e+06 6 1.0 2.0 -0.6 0.8 0 6 -4\nnan 2 1 2 0 0 1 0 0\n"),
    );
}

#[test]
fn the_oldest_header_has_only_names_and_a_count() {
    let file = |body| format!("COLUMNS x y z\r\nPOINTS 1\r\nDATA ascii\r\n{body}\r\n");
    assert_becomes("unnamed", &file("1 2 3"), MOVE, &file("11 22 33"));
}

#[test]
fn records_keep_their_holes_padding_and_the_bits_of_a_colour() {
    let fields = "FIELDS x y z _ rgb ring; SIZE 4 4 4 1 4 2; TYPE F F F U F U; COUNT 1 1 1 3 1 1";
    let head = header(fields, 2, "binary").replace("WIDTH 2\nHEIGHT 1", "WIDTH 1\nHEIGHT 2");
    let rest = [&[1, 2, 3][..], &0xFF80_0001_u32.to_le_bytes(), &[9, 9]].concat();
    let hole = floats(&[f32::NAN; 3]);
    let file = |point| [head.as_bytes(), &floats(point), &rest, &hole, &rest, &[0; 99]].concat();
    assert_eq!(apply("a.pcd", file(&[1.0, 2.0, 3.0]), MOVE), file(&[11.0, 22.0, 33.0]));
}

#[test]
fn compressed_planes_move_with_padding_among_them_or_without() {
    let fields = "FIELDS x _ y z rgb; SIZE 4 1 4 4 4; TYPE F U F F U; COUNT 1 4 1 1 1";
    let head = header(fields, 2, "binary_compressed");
    for padding in [&[][..], &[7; 8]] {
        let planes = |x, rest| [&floats(x), padding, &floats(rest), &[0xFF; 8]].concat();
        let old = packed(&planes(&[1.0, 4.0], &[2.0, 5.0, 3.0, 6.0]));
        let expected = planes(&[11.0, 14.0], &[22.0, 25.0, 33.0, 36.0]);
        let output = apply("a.pcd", [head.as_bytes(), &old].concat(), MOVE);
        let (sizes, block) = output.strip_prefix(head.as_bytes()).unwrap().split_at(8);
        let mut found = vec![0; expected.len()];
        lzf_rust::decompress(block, &mut found).unwrap();
        assert_eq!(
            sizes,
            [block.len(), found.len()].map(|len| (len as u32).to_le_bytes()).concat()
        );
        assert_eq!(found, expected);
    }
}

#[test]
fn a_size_that_the_file_cannot_hold_is_refused() {
    let cases = [
        (300_000_000, [5, 3_600_000_000_u32], "cannot hold"),
        (300_000_000, [u32::MAX, 3_600_000_000], "the file ends"),
        (1, [5, u32::MAX], "points in the header have 12"),
        (1, [5, 12], "damaged"),
    ];
    for (points, sizes, words) in cases {
        let (head, sizes) = (header(XYZ, points, "binary_compressed"), sizes.map(u32::to_le_bytes));
        let file = [head.as_bytes(), sizes.as_flattened(), &[3, 1, 2, 3, 4]].concat();
        assert_refused("a.pcd", file, MOVE, &[words]);
    }
}

#[test]
fn a_cloud_without_points_has_no_other_vector_taken_for_them() {
    let normals = header("FIELDS normal_x normal_y normal_z", 1, "ascii");
    let (old, new) = (format!("{normals}1 0 0\n"), format!("{normals}0 1 0\n"));
    assert_becomes("a.pcd", &old, "--rotate-z 90 --translate 5,5,5", &new);

    let fields = "FIELDS principal_curvature_x principal_curvature_y principal_curvature_z";
    let values = floats(&[1.0, 0.0, 0.0]);
    for (data, body) in [("binary", values.clone()), ("binary_compressed", packed(&values))] {
        let file = [header(fields, 1, data).into(), body].concat();
        let (output, warnings) = apply_with_warnings("a.pcd", &file, MOVE);
        assert!(output == file && warnings.contains("no vertices"), "{warnings}");
    }
}

#[test]
fn the_frame_of_a_descriptor_stays_with_a_warning() {
    let with =
        |point| header("FIELDS x y z rf; COUNT 1 1 1 9", 1, "ascii") + point + &" 1".repeat(9);
    assert_warns("a.pcd", &with("1 2 3"), "--mirror x", &with("-1 2 3"), &["`rf`"]);
}

fn seen_from(pose: &str) -> String {
    header(&format!("{XYZ}; VIEWPOINT {pose}"), 1, "ascii") + "nan nan nan\n"
}

#[test]
fn a_viewpoint_that_is_set_follows_a_rigid_motion() {
    let cases = [
        ("0 0 -2 0 1 0 0", "--translate 1,0,0", "1 0 -2 0 1 0 0"),
        ("1 2 3 0 1 0 0", "--rotate-z 180", "-1 -2 3 0 0 1 0"), // k · i = j
        ("0 0 0 1 0 0 0", "--rotate-z 180 --translate 1,0,0", "0 0 0 1 0 0 0"),
    ];
    for (pose, flags, expected) in cases {
        assert_becomes("a.pcd", &seen_from(pose), flags, &seen_from(expected));
    }
}

#[test]
fn a_viewpoint_that_cannot_follow_gets_a_warning() {
    let file = seen_from("1 2 3 1 0 0 0");
    for flags in ["--mirror x", "--scale 2", "--scale 1,2,3"] {
        assert_warns("a.pcd", &file, flags, &file, &["VIEWPOINT"]);
    }
}

#[test]
fn a_header_that_does_not_fit_its_data_is_refused() {
    let good = header(XYZ, 2, "ascii") + "1 2 3\n4 5 6\n";
    let cases = [
        ("SIZE 4 4 4", "SIZE 4 4", "3 values"),
        ("SIZE 4 4 4", "SIZE 4 4 2", "2 bytes"),
        ("COUNT 1 1 1", "COUNT 1 1 99999", "limit"),
        ("x y z", "x y w", "z"),
        ("WIDTH 2", "WIDTH 3", "WIDTH times HEIGHT"),
        ("ascii", "zipped", "binary_compressed"),
        ("ascii", "binary", "after 1 of the 2"),
        ("4 5 6\n", "", "after 1 of the 2"),
        ("4 5 6", "4 5", "2 values"),
        ("4 5 6", "4 5 6\n7 8 9", "line 13"),
    ];
    for (old, new, words) in cases {
        assert_refused("a.pcd", good.replace(old, new), MOVE, &[words]);
    }
}

#[test]
fn a_bool_keeps_its_byte() {
    let head = header("FIELDS x y z valid; SIZE 4 4 4 1; TYPE F F F B", 1, "binary");
    let file = |point| [head.as_bytes(), &floats(point), &[1]].concat();
    assert_eq!(apply("a.pcd", file(&[1.0, 2.0, 3.0]), MOVE), file(&[11.0, 22.0, 33.0]));
}
