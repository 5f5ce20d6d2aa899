//! Binary PLY.

use crate::support::{apply, apply_with_warnings, assert_refused, floats};

const XYZ: &str = "property float x\nproperty float y\nproperty float z\n";
const FACES: &str = "property list uchar uchar vertex_indices\n";

fn ply(header: &str, body: &[u8]) -> Vec<u8> {
    [format!("ply\nformat binary_little_endian 1.0\n{header}end_header\n").as_bytes(), body]
        .concat()
}

fn cloud(values: &[f32]) -> Vec<u8> {
    ply(&format!("element vertex {}\n{XYZ}", values.len() / 3), &floats(values))
}

#[test]
fn every_type_is_read_under_both_names_in_both_byte_orders() {
    macro_rules! check {
        ($($kind:ty: $names:expr, $before:expr => $after:expr;)*) => {$(
            for name in $names {
                for (order, bytes) in [("little", <$kind>::to_le_bytes as fn($kind) -> _), ("big", <$kind>::to_be_bytes)] {
                    for (list, tail) in [("", &[][..]), ("property list uchar uchar seen\n", &[2, 7, 8])] {
                        let properties = XYZ.replace("float", name);
                        let header = format!("ply\nformat binary_{order}_endian 1.0\nelement vertex 1\n{properties}{list}end_header\n");
                        let file = |values: [$kind; 3]| [header.as_bytes(), values.map(bytes).as_flattened(), tail].concat();
                        assert_eq!(apply("a.ply", file($before), "--translate 1.75,0,-3"), file($after), "{name} {order}");
                    }
                }
            }
        )*};
    }
    check! {
        i8: ["char", "int8"], [-100, 2, 1] => [-98, 2, -2];
        u8: ["uchar", "uint8"], [200, 2, 3] => [202, 2, 0];
        i16: ["short", "int16"], [-30_000, 2, 1] => [-29_998, 2, -2];
        u16: ["ushort", "uint16"], [65_533, 2, 3] => [65_535, 2, 0];
        i32: ["int", "int32"], [i32::MIN, 2, 1] => [i32::MIN + 2, 2, -2];
        u32: ["uint", "uint32"], [u32::MAX - 2, 2, 3] => [u32::MAX, 2, 0];
        f32: ["float", "float32"], [1.0, -0.0, 1.0] => [2.75, -0.0, -2.0];
        f64: ["double", "float64"], [5e6, 0.1, 1.0] => [5_000_001.75, 0.1, -2.0];
    }
}

#[test]
fn an_overflow_is_an_error_with_its_byte() {
    let header = format!("element vertex 2\n{}", XYZ.replace("float", "uchar"));
    let byte = format!("byte {}", ply(&header, &[]).len() + 4);
    assert_refused(
        "a.ply",
        ply(&header, &[0, 0, 0, 0, 255, 0]),
        "--translate 0,1,0",
        &[&byte, "256", "uint8"],
    );
    assert_refused("a.ply", cloud(&[1e30; 3]), "--scale 1e10", &["overflows", "float32"]);
}

#[test]
fn records_of_31_bytes_keep_their_other_bytes_across_many_blocks() {
    let count = 50_001;
    let header = format!(
        "comment kept\nelement vertex {count}\n{XYZ}property float nx\nproperty float ny\nproperty float nz\n\
         property uchar red\nproperty uchar green\nproperty uchar blue\nproperty float size\n"
    );
    let file = |vertex: fn(f32) -> [f32; 6]| {
        let record = |index: u32| {
            [&floats(&vertex(index as f32)), &[index as u8, 10, 13][..], &index.to_be_bytes()]
                .concat()
        };
        ply(&header, &(0..count).flat_map(record).collect::<Vec<_>>())
    };
    let output = apply(
        "a.ply",
        file(|x| [x, 1.0, 2.0, 1.0, 0.0, 0.0]),
        "--scale 2,1,1 --rotate-y 90 --translate 3,4,5",
    );
    assert!(output == file(|x| [5.0, 5.0, 5.0 - 2.0 * x, 0.0, 0.0, -1.0]));
}

#[test]
fn any_line_end_in_the_header_may_be_followed_by_a_data_byte_of_0x0a() {
    for ending in ["\n", "\r\n", "\r"] {
        let header =
            format!("ply\nformat binary_big_endian 1.0\nelement vertex 1\n{XYZ}end_header\n");
        let header = header.replace("float", "uchar").replace('\n', ending);
        let file = |point: [u8; 3]| [header.as_bytes(), &point].concat();
        assert_eq!(
            apply("a.ply", file([0x0A, 0x0D, 0]), "--translate 1,2,3"),
            file([0x0B, 0x0F, 3])
        );
    }
}

#[test]
fn a_mirror_reverses_faces_their_texcoords_and_strips() {
    let header = format!(
        "element face 1\n{FACES}property list ushort float texcoord\n\
         element tristrips 1\nproperty list int uchar vertex_indices\n"
    );
    let file = |face: [u8; 4], uv: [f32; 6], strips: &[u8]| {
        ply(
            &header,
            &[&face[..], &[6, 0], &floats(&uv), &[strips.len() as u8, 0, 0, 0], strips].concat(),
        )
    };
    let input = file([3, 0, 1, 2], [1.0, 2.0, 3.0, 4.0, 5.0, 6.0], &[0, 1, 2, 3, 255, 4, 5, 6]);
    let expected =
        file([3, 0, 2, 1], [1.0, 2.0, 5.0, 6.0, 3.0, 4.0], &[0, 0, 1, 2, 3, 255, 6, 5, 4]);
    assert_eq!(apply("a.ply", input, "--mirror x"), expected);
}

#[test]
fn a_small_cloud_moved_far_warns_unless_it_is_widened() {
    let values = [0.0, 0.0, 0.0, 0.3, 1.0, 0.5];
    let (_, warning) = apply_with_warnings("a.ply", cloud(&values), "--translate 5e6,0,0");
    assert!(
        ["precision was lost", "up to 0.2,", "--double"]
            .iter()
            .all(|words| warning.contains(words)),
        "{warning}"
    );
    apply("a.ply", cloud(&values), "--translate 100,0,0");

    for shift in [5e6, 0.0] {
        let doubles = [shift, 0.0, 0.0, shift + f64::from(0.3_f32), 1.0, 0.5].map(f64::to_le_bytes);
        let expected = ply(
            &format!("element vertex 2\n{}", XYZ.replace("float", "double")),
            doubles.as_flattened(),
        );
        assert_eq!(
            apply("a.ply", cloud(&values), &format!("--translate {shift},0,0 --double")),
            expected
        );
    }
}

#[test]
fn a_nan_keeps_its_bits() {
    let nan = f32::from_bits(0xFF80_1234);
    assert_eq!(
        apply("a.ply", cloud(&[nan, nan, nan, 1.0, 2.0, 3.0]), "--scale 2"),
        cloud(&[nan, nan, nan, 2.0, 4.0, 6.0])
    );
}

#[test]
fn counts_that_the_data_does_not_bear_out_are_refused() {
    let vertices = |count: u64| format!("element vertex {count}\n{XYZ}");
    assert_refused("a.ply", ply(&vertices(2), &[1; 23]), "", &["byte", "after 1 of the 2"]);
    assert_refused(
        "a.ply",
        ply(&vertices(u64::MAX), &[1; 24]),
        "",
        &["after 2 of the 18446744073709551615"],
    );
    assert_refused("a.ply", ply(&vertices(1), &[1; 24]), "", &["too small"]);
    let misread = ply(
        &format!("{}element face 1\n{FACES}", vertices(1)),
        &[&[0; 23][..], &[9, 3, 0, 1, 1]].concat(),
    );
    assert_refused("a.ply", misread, "", &["too small"]);
    let huge_list = ply("element face 1\nproperty list uint int vertex_indices\n", &[0xFF; 8]);
    assert_refused("a.ply", huge_list, "", &["4294967295 items", "limit"]);
}

#[test]
fn a_trailer_that_is_no_records_is_kept() {
    let file = |values: &[f32]| [cloud(values), b"by us\n".to_vec()].concat();
    assert_eq!(apply("a.ply", file(&[1.0, 2.0, 3.0]), "--scale 2"), file(&[2.0, 4.0, 6.0]));
}
