//! The warnings about a table's fields, for callers that hold the table in memory.

use affinery::file::{self, Input, Options, Output};
use affinery::{Angle, Transform};

fn turn() -> Transform {
    Transform::rotation_z(Angle::degrees(90.0))
}

/// For a table of `x y z`, which the caller moves, and these `others`.
fn messages(others: &str, transform: Option<Transform>) -> Vec<String> {
    let names: Vec<&str> = ["x", "y", "z"].into_iter().chain(others.split(' ')).collect();
    let warnings = file::unturned_fields(&names, transform);
    warnings.into_iter().map(|warning| warning.message).collect()
}

#[test]
fn a_table_gets_the_warning_of_a_file_without_its_flags() {
    for (others, words) in [
        ("qx qy qz qw", "`qx`, `qy`, `qz`, `qw` look like a quaternion"),
        ("orientation:0 orientation:1 orientation:2 orientation:3", "a quaternion"),
        ("rot_0 rot_1 rot_2 rot_3", "a quaternion"),
        ("roll pitch yaw", "angles"),
        ("heading", "angle"),
        ("r11 r12 r13 r21 r22 r23 r31 r32 r33", "the rotation of a pose"),
    ] {
        let [message] = &messages(others, Some(turn()))[..] else { panic!("{others}") };
        assert!(message.contains(words) && !message.contains("--"), "{message}");
        assert_eq!(messages(others, None), std::slice::from_ref(message));
        assert_eq!(messages(others, Some(Transform::translation([1.0; 3]))), [""; 0]);

        let zeros = ",0".repeat(others.split(' ').count());
        let table = format!("x,y,z,{}\n1,2,3{zeros}\n", others.replace(' ', ","));
        let (input, output) = (Input::reader(table.as_bytes()), Output::writer(Vec::new()));
        let report = file::transform(input, output, turn(), &Options::default()).unwrap();
        assert!(report.warnings[0].message.starts_with(message), "{:?}", report.warnings);
    }
}

#[test]
fn fields_that_move_or_hold_no_geometry_get_no_warning() {
    let splats = "f_dc_0 f_dc_1 f_dc_2 f_rest_0 f_rest_1 f_rest_2 opacity scale_0 scale_1 scale_2 \
                  rot_0 rot_1 rot_2 rot_3";
    for others in [splats, "red green blue alpha intensity ring time u v", "m00 m01 m10 m11"] {
        assert_eq!(messages(others, None), [""; 0]);
    }
    assert!(messages(&format!("{splats} filter_3D"), None)[0].contains("`filter_3D` is a length"));
    assert_eq!(messages("vx vy vz nx ny nz", None), [""; 0]);
}

#[test]
fn a_message_holds_no_control_characters_from_a_name() {
    let table = "x,y,z,v\u{202E}\x1B_x,v\u{202E}\x1B_y,v\u{202E}\x1B_z\n1,2,3,4,5,6\n";
    let run = |options: &Options| {
        file::transform(
            Input::reader(table.as_bytes()),
            Output::writer(Vec::new()),
            turn(),
            options,
        )
    };
    let mut options = Options::default();
    let warning = run(&options).unwrap().warnings.remove(0).message;
    options.points.push(["\u{202E}\x1B", "b", "c"].map(String::from));
    for message in [warning, run(&options).unwrap_err().to_string()] {
        assert!(message.is_ascii() && !message.contains('\x1B'), "{message:?}");
        assert!(message.contains("\\u{202e}"), "{message}");
    }
}
