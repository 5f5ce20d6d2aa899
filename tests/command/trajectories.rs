//! Rows that hold an orientation without naming it, as in the trajectories of TUM and KITTI.

use crate::support::{MOVE, apply_with_warnings, assert_becomes, assert_warns, string};
use crate::vectors::TURN;

#[test]
fn four_columns_of_length_one_are_named_as_a_quaternion() {
    for (row, flags, columns) in [
        ("0.5 P 0.6574 0.6126 -0.2949 -0.3248", "--columns t,x,y,z", "5 to 8"),
        ("0.5 P 0 0 0.71 0.71", "--columns t,x,y,z", "5 to 8"),
        ("0.5 P 0 0 0 1", "--columns t,x,y,z", "5 to 8"),
        ("0.5 P 1 0 0 0", "--columns t,x,y,z", "5 to 8"),
        ("0.5 P 0.01 0.02 0.03 0.9993", "--columns t,x,y,z,_,_,_,_", "5 to 8"),
        ("7 0.5 -0.5 0.5 0.5 P 9", "--columns id,_,_,_,_,x,y,z", "2 to 5"),
        ("0.5 P 0 0.6 0 0.8 7 7", "--columns t,x,y,z", "5 to 8"),
        ("P 0 0 0.6 0.8", "", "4 to 7"),
        (&format!("P{} 0.5 -0.5 0.5 0.5", " 9".repeat(20)), "", "24 to 27"),
    ] {
        let [before, turned, moved] =
            ["1 2 3", "-2 1 3", "11 22 33"].map(|it| row.replace('P', it));
        let words = [columns, "quaternion", "orientations are not turned"];
        assert_warns("a.txt", &before, &format!("{flags} {TURN}"), &turned, &words);
        assert_becomes("a.txt", &before, &format!("{flags} {MOVE}"), &moved);
    }
}

#[test]
fn normals_colours_and_classes_are_no_quaternion() {
    for rest in [
        ["0.6 0 0.8 0.01", "0.36 0.48 0.8 0.02"],
        ["0 0.6 0 0.8", "0 0.36 0.48 0.8"],
        ["0.05 0.04 0.03 1", "0.01 0.02 0.01 1"],
        ["1 0 0 0", "0 0 0 1"],
    ] {
        let file = |point: &str| rest.map(|rest| format!("{point} {rest}\n")).concat();
        assert_becomes(
            "a.txt",
            &file("1 2 3"),
            &format!("--columns x,y,z {TURN}"),
            &file("-2 1 3"),
        );
    }
    let classes =
        |point| format!("time,x,y,z,car,bus,van,tram\n1,{point},1,0,0,0\n2,{point},0,0,0,1\n");
    let flags = format!("--columns time,x,y,z,car,bus,van,tram {TURN}");
    assert_becomes("a.csv", &classes("1,2,3"), &flags, &classes("-2,1,3"));
}

#[test]
fn a_matrix_in_each_row_is_named_as_a_pose_with_the_flags_that_move_it() {
    // A quarter turn about z puts minus the second row of a pose first, and its first row second.
    let by_rows = ["0 -0.8 0.6 10 1 0 0 20 0 0.6 0.8 30", "-1 0 0 -20 0 -0.8 0.6 10 0 0.6 0.8 30"];
    let by_columns = [
        "0 1 0 0 -0.8 0 0.6 0 0.6 0 0.8 0 10 20 30 1",
        "-1 0 0 0 0 -0.8 0.6 0 0 0.6 0.8 0 -20 10 30 1",
    ];
    let identity = ["1 0 0 0 0 1 0 0 0 0 1 5", "0 -1 0 0 1 0 0 0 0 0 1 5"];
    for (lead, pose, tail) in [
        ("", by_rows, ""),
        ("", identity, ""),
        ("", by_rows, " 0 0 0 1"),
        ("1317384506.4 ", by_rows, ""),
        ("0 ", identity, ""),
        ("7 0.5 ", by_columns, ""),
    ] {
        let [before, after] = pose.map(|pose| format!("{lead}{pose}{tail}\n").repeat(2));
        let warnings = apply_with_warnings("a.txt", &before, TURN).1;
        assert!(warnings.contains("pose") && !warnings.contains("normal"), "{warnings}");
        let flags = warnings.split_once("pass ").unwrap().1;
        assert_becomes("a.txt", &before, &format!("{TURN} {flags}"), &after);
    }
}

#[test]
fn a_rotation_matrix_beside_the_point_gets_a_warning_if_it_should_turn() {
    for (row, flags) in [
        ("0 -0.8 0.6 1 1 0 0 2 0 0.6 0.8 3", "--columns _,_,_,x,_,_,_,y,_,_,_,z"),
        ("1 2 3 0 -0.8 0.6 1 0 0 0 0.6 0.8", ""),
        (
            "r11 r12 r13 tx r21 r22 r23 ty r31 r32 r33 tz\n0 -0.8 0.6 1 1 0 0 2 0 0.6 0.8 3",
            "--format xyz",
        ),
    ] {
        let (_, warnings) = apply_with_warnings("a.txt", row, &format!("{flags} {TURN}"));
        assert!(warnings.contains("pose") && warnings.lines().count() == 1, "{warnings}");
        let (moved, warnings) = apply_with_warnings("a.txt", row, &format!("{flags} {MOVE}"));
        assert!(string(&moved).contains("33") && warnings.is_empty(), "{warnings}");
    }
}
