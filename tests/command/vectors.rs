//! Further vectors in a record, and small types.

use crate::support::{
    Folder, MOVE, PROJECTION, apply, assert_becomes, assert_fails, assert_refused, assert_warns,
    floats, text_ply,
};

pub const TURN: &str = "--rotate-z 90";

/// A PLY and a table of one vertex, whose fields have these names.
fn files(names: &str, row: &str) -> [(&'static str, String); 2] {
    let properties: Vec<_> = names.split(' ').map(|name| format!("float {name}")).collect();
    let header = format!("element vertex 1; {}", properties.join("; "));
    [("a.ply", text_ply(&header, row)), ("a.xyz", format!("{names}\n{row}"))]
}

/// With no `words`, there is no warning.
#[track_caller]
pub fn check(names: &str, before: &str, flags: &str, after: &str, words: &[&str]) {
    for ((name, before), (_, after)) in files(names, before).into_iter().zip(files(names, after)) {
        if words.is_empty() {
            assert_becomes(name, &before, flags, &after);
        } else {
            assert_warns(name, &before, flags, &after, words);
        }
    }
}

#[test]
fn a_vector_that_stays_is_named_with_its_flag() {
    for (names, flag) in [
        ("x_origin y_origin z_origin", "--points"),
        ("scalar_Nx scalar_Ny scalar_Nz", "--normals"),
        ("vx vy vz", "--directions"),
        ("scalar_n_x scalar_n_y scalar_n_z", "--normals"),
        ("n0 n1 n2", "--normals"),
        ("U_x U_y U_z", "--points"),
        ("U:0 U:1 U:2", "--points"),
        ("u v w", "--directions"),
        ("ve vn vu", "--directions"),
        ("index_tip_x index_tip_y index_tip_z", "--points"),
        ("velocity_0 velocity_1 velocity_2", "--directions"),
        ("SensorX SensorY SensorZ", "--points"),
    ] {
        let way_out = format!("{flag} {}", names.replace(' ', ","));
        check(&format!("x y z {names}"), "1 2 3 1 0 0", TURN, "-2 1 3 1 0 0", &[&way_out]);
        check(
            &format!("x y z {names}"),
            "1 2 3 1 0 0",
            &format!("{TURN} {way_out}"),
            "-2 1 3 0 1 0",
            &[],
        );
    }
    check(
        "x y z x_origin y_origin z_origin",
        "1 2 3 1 2 3",
        MOVE,
        "11 22 33 1 2 3",
        &["`y_origin`", "--points"],
    );
    check(
        "t tx ty tz qx qy qz qw",
        "9 1 2 3 0 0 0 1",
        TURN,
        "9 -2 1 3 0 0 0 1",
        &["`qw`", "quaternion"],
    );
    check("x y z yaw pitch roll", "1 2 3 4 5 6", TURN, "-2 1 3 4 5 6", &["`yaw`", "angles"]);
}

#[test]
fn what_the_steps_leave_right_gets_no_warning() {
    check(
        "x y z vx vy vz scalar_Nx scalar_Ny scalar_Nz",
        "1 2 3 1 2 3 1 0 0",
        MOVE,
        "11 22 33 1 2 3 1 0 0",
        &[],
    );
    check("x y z qw qx qy qz", "1 2 3 1 0 0 0", "--scale 2", "2 4 6 1 0 0 0", &[]);
    check(
        "x y z std_x std_y std_z f_dc_0 f_dc_1 f_dc_2",
        "1 2 3 4 5 6 7 8 9",
        TURN,
        "-2 1 3 4 5 6 7 8 9",
        &[],
    );
}

#[test]
fn each_flag_gives_its_meaning_and_may_repeat() {
    // Under scale (2, 1, 1), the normal (3, 2, 0) becomes (1.5, 2, 0), of length 2.5.
    let flags = "--scale 2,1,1 --translate 10,0,0 --points a,b,c --directions d,e,f --normals g,h,i --points l,k,j";
    let names = "x y z a b c d e f g h i j k l";
    check(
        names,
        "1 2 3 1 2 3 1 2 3 3 2 0 3 2 1",
        flags,
        "12 2 3 12 2 3 2 2 3 0.6 0.8 0 3 2 12",
        &[],
    );
    check("x y z", "1 2 3", &format!("{MOVE} --points x,y,z --points X,Y,Z"), "11 22 33", &[]);
    check("x y z", "1 2 3", &format!("{MOVE} --directions x,y,z --scale 2"), "2 4 6", &[]);
    check("id a b c", "7 1 2 3", &format!("{MOVE} --points a,b,c"), "7 11 22 33", &[]);
    assert_becomes(
        "a.xyz",
        "1 2 3 1 2 3",
        "--scale 2 --columns x,y,z,a,b,c --directions a,b,c",
        "2 4 6 2 4 6",
    );
}

#[test]
fn flags_that_fit_no_fields_are_bad_usage() {
    let [ply, xyz] = files("x y z a b c", "1 2 3 4 5 6");
    for (name, contents, flags, why) in [
        (ply.0, &*ply.1, "--points a,b,d", "it has `x`, `y`, `z`, `a`"),
        (xyz.0, &xyz.1, "--normals a,b", "3 names"),
        (xyz.0, &xyz.1, "--points a,b,c --normals a,b,c", "named twice"),
        (xyz.0, &xyz.1, "--points a,a,c", "named twice"),
        (xyz.0, "1 2 3 4 5 6", "--points a,b,c", "--columns"),
        ("a.obj", "v 1 2 3", "--directions a,b,c", "PLY and XYZ"),
    ] {
        assert_fails(
            &Folder::with(name, contents).run(&format!("apply {name} out {flags}")),
            2,
            &[why],
        );
    }
    assert_refused(
        ply.0,
        &ply.1,
        &format!("{PROJECTION} --directions a,b,c"),
        &["directions", "projection"],
    );
}

#[test]
fn further_points_of_a_binary_file_move_and_widen() {
    let header = |kind: &str| {
        let text = text_ply(
            &format!(
                "element vertex 1; {}",
                ["x", "y", "z", "a", "b", "c"].map(|name| format!("{kind} {name}")).join("; ")
            ),
            "",
        );
        text.replace("ascii", "binary_little_endian").into_bytes()
    };
    let input = [header("float"), floats(&[1., 2., 3., 4., 5., 6.])].concat();
    let (flags, moved) = (format!("{MOVE} --points a,b,c"), [11., 22., 33., 14., 25., 36.]);
    assert_eq!(apply("a.ply", &input, &flags), [header("float"), floats(&moved)].concat());
    let doubles = moved.map(|value| f64::from(value).to_le_bytes()).concat();
    assert_eq!(
        apply("a.ply", &input, &format!("{flags} --double")),
        [header("double"), doubles].concat()
    );
}

#[test]
fn a_camera_gets_a_warning_unless_it_has_the_default_pose() {
    let pose = ["view_p", "x_axis", "y_axis", "z_axis"]
        .map(|stem| ["x", "y", "z"].map(|axis| format!("float {stem}{axis}")));
    let header = format!(
        "element vertex 1; float x; float y; float z; element camera 1; {}",
        pose.concat().join("; ")
    );
    let file = |point, view| text_ply(&header, &format!("{point}\n{view} 1 0 0 0 1 0 0 0 1\n"));
    assert_becomes("a.ply", &file("1 2 3", "0 0 0"), TURN, &file("-2 1 3", "0 0 0"));
    let (posed, flag) = (file("1 2 3", "1 2 3"), "--points view_px,view_py,view_pz");
    assert_warns("a.ply", &posed, MOVE, &file("11 22 33", "1 2 3"), &["`camera`", flag]);
    assert_warns(
        "a.ply",
        &posed,
        TURN,
        &file("-2 1 3", "1 2 3"),
        &["--directions y_axisx,y_axisy,y_axisz"],
    );
    assert_becomes("a.ply", &posed, &format!("{MOVE} {flag}"), &file("11 22 33", "11 22 33"));
}

#[test]
fn a_list_that_is_named_as_geometry_gets_a_warning() {
    let file = |body| {
        text_ply("element vertex 1; float x; float y; float z; list uchar float normal", body)
    };
    assert_warns(
        "a.ply",
        &file("1 2 3 3 1 0 0"),
        TURN,
        &file("-2 1 3 3 1 0 0"),
        &["list `normal`"],
    );
}

#[test]
fn a_misspelt_or_partial_normal_is_turned_or_refused() {
    check("x y z nxx ny nz", "1 2 3 0 0 0", MOVE, "11 22 33 0 0 0", &[]);
    check("x y z nxx ny nz", "1 2 3 1 0 0", TURN, "-2 1 3 0 1 0", &[]);
    check("x y z nz", "1 2 3 1", MOVE, "11 22 33 1", &[]);
    let [(name, file), _] = files("x y z n_1 ny nz", "1 2 3 1 0 0");
    assert_refused(name, &file, TURN, &["no `nx`", "--normals"]);
    check(
        "x y z n_1 ny nz",
        "1 2 3 1 0 0",
        &format!("{TURN} --normals n_1,ny,nz"),
        "-2 1 3 0 1 0",
        &[],
    );
}

#[test]
fn integer_coordinates_that_lose_their_detail_get_a_warning() {
    let file = |kind: &str, count, body| {
        text_ply(&format!("element vertex {count}; {kind} x; {kind} y; {kind} z"), body)
    };
    let input = file("int", 2, "100 200 300\n400 100 200\n");
    assert_warns(
        "a.ply",
        &input,
        "--scale 0.001",
        &file("int", 2, "0 0 0\n0 0 0\n"),
        &["precision", "--double"],
    );
    assert_becomes(
        "a.ply",
        &input,
        "--scale 0.001 --double",
        &file("double", 2, "0.1 0.2 0.3\n0.4 0.1 0.2\n"),
    );
    assert_warns(
        "a.ply",
        &file("short", 1, "1 2 3"),
        "--scale 0.1",
        &file("short", 1, "0 0 0"),
        &["--double"],
    );
}

#[test]
fn a_whole_normal_that_overflows_is_shortened() {
    let file = |normal| {
        text_ply(
            "element vertex 1; int x; int y; int z; char nx; char ny; char nz",
            &format!("0 0 0 {normal}"),
        )
    };
    assert_becomes("a.ply", &file("-128 0 0"), "--mirror x", &file("127 0 0"));
    // Turned, it is (0, 100√2, 100), and 127 / √2 is 89.8.
    assert_becomes("a.ply", &file("100 100 100"), "--rotate-z 45", &file("0 127 90"));
    let binary = |normal: [u8; 3]| {
        [
            file("").replace("ascii", "binary_big_endian").trim_end_matches(['0', ' ']).as_bytes(),
            &[0; 12],
            &normal,
        ]
        .concat()
    };
    assert_eq!(apply("a.ply", binary([0x80, 0, 0]), "--mirror x"), binary([0x7F, 0, 0]));
}
