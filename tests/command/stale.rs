//! Data that a transform leaves wrong, or may have taken for something else, is named in a warning.

use crate::pcd::{XYZ, header, packed};
use crate::support::{
    Folder, MOVE, apply, apply_with_warnings, assert_becomes, assert_warns, floats, string,
    text_ply,
};
use crate::surveys::{Survey, extra_bytes, put, record};
use crate::vectors::{TURN, check};

#[test]
fn a_direction_of_two_components_is_named_with_its_flag() {
    for names in [
        "vx vy",
        "vx_comp vy_comp",
        "VelocityX VelocityY",
        "vel_0 vel_1",
        "ve vn",
        "drift_x drift_y",
        "wind_u wind_v",
    ] {
        let (all, flag) =
            (format!("x y z {names}"), format!("--directions {}", names.replace(' ', ",")));
        check(&all, "1 2 3 3 0", TURN, "-2 1 3 3 0", &[&flag]);
        check(&all, "1 2 3 3 0", &format!("{TURN} {MOVE} {flag}"), "8 21 33 0 3", &[]);
        check(&all, "1 2 3 3 0", &format!("{MOVE} --scale 1,1,2"), "11 22 66 3 0", &[]);
    }
    let radar = "x y z vx vy vx_comp vy_comp";
    let (flags, other) = (format!("{TURN} --directions vx,vy"), ["--directions vx_comp,vy_comp"]);
    check(radar, "1 2 3 3 0 1 0", &flags, "-2 1 3 0 3 1 0", &other);
    check(
        "x y z vx vy",
        "1 2 3 3 4",
        "--rotate-x 90 --directions vx,vy",
        "1 -3 2 3 0",
        &["z is lost"],
    );
    check("x y z yaw yaw_rate", "1 2 3 4 5", TURN, "-2 1 3 4 5", &["`yaw`"]);
    check("x y z utm_x utm_y", "1 2 3 4 5", MOVE, "11 22 33 4 5", &["`utm_y`", "point"]);
}

#[test]
fn a_pair_that_is_no_geometry_gets_no_warning() {
    for names in [
        "u v",
        "s t",
        "vx_rms vy_rms",
        "img_x img_y",
        "pixel_x pixel_y",
        "uv_0 uv_1",
        "v1 v2",
        "x_px y_px",
        "x2d y2d",
        "speed_1 speed_2",
        "sxx sxy",
    ] {
        check(&format!("x y z {names}"), "1 2 3 3 0", TURN, "-2 1 3 3 0", &[]);
    }
}

#[test]
fn a_direction_of_two_components_turns_in_binary_files() {
    let flags = format!("{TURN} --directions vx,vy");
    let file = |data, body: Vec<u8>| [header("FIELDS vx vy x y z", 1, data).into(), body].concat();
    let (old, new) = (floats(&[3.0, 1.0, 1.0, 2.0, 3.0]), floats(&[-1.0, 3.0, -2.0, 1.0, 3.0]));
    assert_eq!(apply("a.pcd", file("binary", old.clone()), &flags), file("binary", new.clone()));
    let output = apply("a.pcd", file("binary_compressed", packed(&old)), &flags);
    assert_eq!(unpacked(&output), new);

    let mut survey =
        Survey { vlrs: vec![extra_bytes(&["vx", "vy"], 9)], ..Survey::new(6, &[[0; 3]; 2]) };
    survey.rest.iter_mut().for_each(|rest| rest.extend(&old[..8]));
    for chunk in [None, Some(9)] {
        let bytes = survey.clone().in_chunks(chunk).bytes();
        assert!(apply_with_warnings("a.las", &bytes, TURN).1.contains("--directions vx,vy"));
        assert_eq!(Survey::read(&apply("a.las", bytes, &flags)).rest[1][18..], new[..8]);
    }
}

#[test]
fn each_three_of_a_numbered_run_are_named_as_a_vector() {
    let numbered = |stem: &str, numbers: std::ops::Range<u8>| {
        numbers.fold("x y z".to_owned(), |names, number| format!("{names} {stem}{number}"))
    };
    let (before, stays) = ("1 2 3 2 0 0 0 2 0", "-2 1 3 2 0 0 0 2 0");
    let flags =
        "--directions sg_axis_0,sg_axis_1,sg_axis_2 --directions sg_axis_3,sg_axis_4,sg_axis_5";
    let (first, second) = flags.split_at(flags.len() / 2);
    check(&numbered("sg_axis_", 0..6), before, TURN, stays, &[first.trim(), second.trim()]);
    check(
        &numbered("sg_axis_", 0..6),
        before,
        &format!("{TURN} {flags}"),
        "-2 1 3 0 2 0 -2 0 0",
        &[],
    );
    check(&numbered("Velocity", 1..7), before, TURN, stays, &["Velocity4,Velocity5,Velocity6"]);
    for stem in ["f_rest_", "sg_color_", "point_feature_"] {
        check(&numbered(stem, 0..6), before, TURN, stays, &[]);
    }
    let cloud = |body| header("FIELDS x y z axis; COUNT 1 1 1 6", 1, "ascii") + body;
    assert_warns("a.pcd", &cloud(before), TURN, &cloud(stays), &["axis:3,axis:4,axis:5"]);
}

#[test]
fn normals_far_from_unit_length_may_be_rays() {
    let (names, ray) = ("x y z nx ny nz", "1 2 3 -8 0 6");
    let flags = ["--directions nx,ny,nz", "--normals nx,ny,nz"];
    check(names, ray, TURN, "-2 1 3 0 -0.8 0.6", &flags);
    check(names, "1 2 3 -0.08 0 0.06", TURN, "-2 1 3 0 -0.8 0.6", &flags);
    check(names, ray, &format!("{TURN} {}", flags[0]), "-2 1 3 0 -8 6", &[]);
    check(names, ray, &format!("{TURN} {}", flags[1]), "-2 1 3 0 -0.8 0.6", &[]);
    check(names, ray, MOVE, "11 22 33 -8 0 6", &[]);
    check(names, "1 2 3 0 0 0", TURN, "-2 1 3 0 0 0", &[]);

    let cloud = |fields| header(&format!("FIELDS x y z {fields}"), 1, "ascii") + ray;
    assert!(apply_with_warnings("a.pcd", cloud("nx ny nz"), TURN).1.contains(flags[0]));
    assert_eq!(apply_with_warnings("a.pcd", cloud("normal_x normal_y normal_z"), TURN).1, "");
    let mut survey =
        Survey { vlrs: vec![extra_bytes(&["nx", "ny", "nz"], 9)], ..Survey::new(0, &[[0; 3]]) };
    survey.rest[0].extend(floats(&[-8.0, 0.0, 6.0]));
    assert!(apply_with_warnings("a.las", survey.bytes(), TURN).1.contains(flags[0]));
}

/// A PLY, a PCD, an OBJ and a table of one point, each with this comment in its header.
fn commented(comment: &str, point: &str) -> [(&'static str, String); 4] {
    let ply = text_ply("element vertex 1; float x; float y; float z", point);
    [
        ("a.ply", ply.replace("element", &format!("comment {comment}\nelement"))),
        ("a.pcd", format!("# {comment}\n{}{point}", header(XYZ, 1, "ascii"))),
        ("a.obj", format!("# {comment}\nv {point}")),
        ("a.xyz", format!("# {comment}\n{point}")),
    ]
}

#[test]
fn a_georeference_or_a_pose_in_a_comment_is_kept_with_a_warning() {
    let stale = [
        "epsg 32650",
        "offsetx 400000.5",
        "CRS=EPSG:4326",
        "projection: UTM 32N",
        "Global shift: (-400000;-5000000;0)",
        "X_ORIGIN = 512000",
        "camera position 0 0 1",
        "shifted by 4000 5000 0",
        "offsetz 12.5",
    ];
    let harmless = [
        "made with camera 2",
        "TextureFile utm_tile_7.png",
        "offset 0 0 0",
        "Datum: 12.03.2021",
        "camera resolution 1920 1080",
        "object Anchor 12",
        "rotation table, 2 scans",
    ];
    for comment in stale.into_iter().chain(harmless) {
        let files = commented(comment, "1 2 3").into_iter().zip(commented(comment, "11 22 33"));
        for ((name, before), (_, after)) in files {
            assert_becomes(name, &before, "", &before);
            if stale.contains(&comment) {
                assert_warns(name, &before, MOVE, &after, &[comment, "may no longer describe"]);
            } else {
                assert_becomes(name, &before, MOVE, &after);
            }
        }
    }
}

#[test]
fn a_comment_about_the_axes_gets_a_warning_if_they_change() {
    let warns = |comment: &str, flags: &str| {
        let facet = "facet outer loop vertex 1 2 3 vertex 2 2 3 vertex 1 3 3 endloop endfacet";
        let stls = [
            format!("solid\n# {comment}\n{facet}\nendsolid\n"),
            format!("solid {comment}\n{facet}\nendsolid\n"),
            format!("{comment:\0<80}\x01{}", "\0".repeat(53)),
        ];
        let files = commented(comment, "1 2 3").into_iter().chain(stls.map(|it| ("a.stl", it)));
        let warned = files.filter(|(name, file)| {
            let warnings =
                string(&Folder::with(name, file).run(&format!("apply {name} out {flags}")).stderr);
            assert!(!warnings.contains("error"), "{warnings}");
            warnings.contains(comment) && warnings.contains("may no longer describe")
        });
        warned.count()
    };
    let (tilt, spin) = ("--rotate-x -90", "--rotate-z 30 --scale 2,2,3 --translate 1,2,3");
    for comment in
        ["Vertical axis: z", "Z-up", "UpAxis=+Z", "up vector (0, 0, 1)", "zup, right-handed"]
    {
        assert_eq!([warns(comment, tilt), warns(comment, spin)], [7, 0], "{comment}");
    }
    for (comment, flags, count) in [
        ("up_axis Y_UP", "--rotate-y 40", 0),
        ("up_axis Y_UP", "--mirror y", 7),
        ("forward: -Z, up: Y", "--rotate-y 40", 7),
        ("x forward, y left, z up", spin, 7),
        ("height axis: z", tilt, 7),
        ("SPACE=LPS", spin, 7),
        ("SPACE=LPS", "--scale 1,2,3", 0),
        ("left-handed", "--mirror x", 7),
        ("left-handed", tilt, 0),
        ("cleaned up by Ned, 2x down sampled", "--rotate 1,2,3,40", 0),
        ("from model_z_up.blend", tilt, 0),
    ] {
        assert_eq!(warns(comment, flags), count, "{comment} under {flags}");
    }
}

#[test]
fn the_pose_of_a_scanner_in_a_las_is_kept_with_a_warning() {
    let (pose, plain) = (vec![record("LAStools", 2001, [7; 272])], Survey::new(6, &[[1; 3]]));
    for survey in
        [Survey { vlrs: pose.clone(), ..plain.clone() }, Survey { evlrs: pose, ..plain.clone() }]
    {
        for chunk in [None, Some(9)] {
            let bytes = survey.clone().in_chunks(chunk).bytes();
            let (output, warnings) = apply_with_warnings("a.las", &bytes, MOVE);
            assert!(warnings.contains("2001, a scanner's pose"), "{warnings}");
            let Survey { vlrs, evlrs, .. } = Survey::read(&output);
            assert_eq!((&vlrs, &evlrs), (&survey.vlrs, &survey.evlrs));
            apply("a.las", bytes, "");
        }
    }
    apply("a.las", Survey { vlrs: vec![record("LAStools", 2000, [0; 32])], ..plain }.bytes(), MOVE);
}

#[test]
fn an_element_that_holds_a_camera_is_kept_with_a_warning() {
    let file = |name: &str, point: &str| {
        let header =
            format!("element vertex 1; float x; float y; float z; element {name} 16; float {name}");
        text_ply(&header, &format!("{point}\n{}", "1\n".repeat(16)))
    };
    for name in ["extrinsic", "camera_pose"] {
        assert_warns("a.ply", &file(name, "1 2 3"), MOVE, &file(name, "11 22 33"), &[name]);
    }
    assert_becomes("a.ply", &file("intrinsic", "1 2 3"), MOVE, &file("intrinsic", "11 22 33"));
}

#[test]
fn points_at_the_origin_that_move_are_counted() {
    let organised = |body: &str| {
        header(XYZ, 4, "ascii").replace("WIDTH 4\nHEIGHT 1", "WIDTH 2\nHEIGHT 2") + body
    };
    let (half, moved) =
        ("0 0 0\n1 2 3\n0 0 0\n0 0 1\n", "10 20 30\n11 22 33\n10 20 30\n10 20 31\n");
    assert_warns("a.pcd", &organised(half), MOVE, &organised(moved), &["2 of 4 points", "0 0 0"]);
    assert_warns("a.xyz", half, MOVE, moved, &["2 of 4 points"]);
    assert_becomes("a.xyz", half, "--mirror z", "0 0 0\n1 2 -3\n0 0 0\n0 0 -1\n");

    let one = "0 0 0\n1 2 3\n4 5 6\n0 0 1\n";
    assert!(apply_with_warnings("a.pcd", organised(one), MOVE).1.contains("1 of 4 points"));
    assert_eq!(apply_with_warnings("a.xyz", one, MOVE).1, "");
    let mesh = "element vertex 4; float x; float y; float z; element face 1; list uchar int vertex_indices";
    assert_eq!(apply_with_warnings("a.ply", text_ply(mesh, &format!("{half}3 0 1 2")), MOVE).1, "");
    let survey = Survey::new(0, &[[0; 3], [0; 3], [1; 3]]);
    assert!(apply_with_warnings("a.las", survey.bytes(), MOVE).1.contains("2 of 3 points"));
}

/// The planes of a compressed PCD.
fn unpacked(file: &[u8]) -> Vec<u8> {
    let start = file.windows(11).position(|it| it == b"compressed\n").unwrap() + 11;
    let mut planes = vec![0; crate::surveys::whole(file, start + 4, 4)];
    assert_eq!(lzf_rust::decompress(&file[start + 8..], &mut planes).unwrap(), planes.len());
    planes
}

const TO_MAP: &str = "--translate 380000,3950000,0";

#[test]
fn far_points_do_not_hide_that_the_others_lose_their_digits() {
    let hole = [f32::NAN; 3];
    for far in [[9000.0, 50.0, 3.0], [9e4; 3]] {
        let points = [[1.0, 2.37, 3.0], far, far, hole, hole];
        let file = [header(XYZ, 5, "binary").into(), floats(points.as_flattened())].concat();
        let warnings = apply_with_warnings("a.pcd", &file, TO_MAP).1;
        assert!(warnings.contains("by up to 0.12") && warnings.contains("--double"), "{warnings}");
        apply("a.pcd", &file, "--translate 380,395,0");
    }
}

#[test]
fn a_pcd_can_store_its_points_as_double() {
    let flags = format!("{TO_MAP} --double");
    let [narrow, wide] = ["4 2 4 4 4; TYPE F U F I F", "8 2 8 8 4; TYPE F U F F F"]
        .map(|types| format!("FIELDS x ring y z i; SIZE {types}"));
    assert_becomes(
        "a.pcd",
        &(header(&narrow, 1, "ascii") + "1 7 2.37 3 9"),
        &flags,
        &(header(&wide, 1, "ascii") + "380001 7 3950002.37 3 9"),
    );
    let oldest = |sizes: &str, body: &str| {
        format!("COLUMNS x y z i\r\n{sizes}POINTS 1\r\nDATA ascii\r\n{body}")
    };
    assert_becomes(
        "a.pcd",
        &oldest("", "1 2 3 4"),
        "--double",
        &oldest("SIZE 8 8 8 4\r\n", "1 2 3 4"),
    );

    let old = [floats(&[1.0]), vec![7, 0], floats(&[2.375]), vec![3, 0, 0, 0], floats(&[9.0])];
    let double = |value: f64| value.to_le_bytes().to_vec();
    let new = [double(380_001.0), vec![7, 0], double(3_950_002.375), double(3.0), floats(&[9.0])];
    let [old_planes, new_planes] =
        [&old, &new].map(|it| it.each_ref().map(|it| it.repeat(2)).concat());
    let file = |fields, data, body: Vec<u8>| [header(fields, 2, data).into(), body].concat();
    let output = apply("a.pcd", file(&narrow, "binary", old.concat().repeat(2)), &flags);
    assert_eq!(output, file(&wide, "binary", new.concat().repeat(2)));
    let output = apply("a.pcd", file(&narrow, "binary_compressed", packed(&old_planes)), &flags);
    assert!(output.starts_with(header(&wide, 2, "binary_compressed").as_bytes()));
    assert_eq!(unpacked(&output), new_planes);
}

#[test]
fn a_normal_that_lacks_a_component_stays_with_a_warning() {
    let file = include_bytes!("../faults/no-data.las");
    let (output, warnings) = apply_with_warnings("a.las", file, "--rotate-x 90");
    assert!(
        output.ends_with(&floats(&[0.6, 0.8, -9999.0])) && warnings.contains("no-data"),
        "{warnings}"
    );
}

#[test]
fn a_normal_that_lands_on_the_no_data_value_gets_a_warning() {
    let turned = |no_data: i64, normal: [i8; 3], flags: &str| {
        let mut survey =
            Survey { vlrs: vec![extra_bytes(&["nx", "ny", "nz"], 2)], ..Survey::new(0, &[[0; 3]]) };
        for descriptor in survey.vlrs[0].2.chunks_mut(192) {
            descriptor[3] = 1;
            put(descriptor, 40, no_data.to_le_bytes());
        }
        survey.rest[0].extend(normal.map(i8::cast_unsigned));
        let (output, warnings) = apply_with_warnings("a.las", survey.bytes(), flags);
        (
            output.last_chunk().unwrap().map(u8::cast_signed),
            warnings.contains("landed on the no-data"),
        )
    };
    assert_eq!(turned(-127, [127, 0, 0], "--mirror x"), ([-127, 0, 0], true));
    assert_eq!(turned(-127, [-127; 3], "--mirror x"), ([-127; 3], false));
    // Zero is an ordinary component too.
    assert_eq!(turned(0, [127, 0, 0], "--mirror x"), ([-127, 0, 0], false));
}
