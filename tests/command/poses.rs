//! Rotations as people have them, and steps about a point.

use crate::support::{Folder, assert_becomes, assert_fails};

/// A third of a turn about (1, -1, -1), which is a quarter about x and then one back about z.
#[test]
fn each_way_to_write_a_rotation_gives_it() {
    for step in [
        "--quaternion 1,-1,-1,1",
        "--quaternion-wxyz 1,1,-1,-1",
        "--euler xyz,90,0,-90",
        "--euler ZYX,-90,0,90",
        "--euler xyz,1.5707963268rad,0,-90deg",
        "--euler zxz,0,90,-90",
        "--euler XYZ,0,-90,-90",
        "--rotation-vector 1.2091995762,-1.2091995762,-1.2091995762",
        "--rotate 1,-1,-1,2.0943951024rad",
        "--rotate-x 1.5707963268rad --rotate-z -90 --rotation-vector 0,0,0",
    ] {
        assert_becomes("a.xyz", "1 2 3", &format!("{step} --decimals 3"), "-3.000 -1.000 2.000");
    }
}

#[test]
fn a_step_may_be_about_a_point() {
    for (steps, expected) in [
        ("--rotate-z 90 --about 1,1,0", "0 1 3"),
        ("--scale 2 --about -1,2,0", "3 2 6"),
        ("--mirror x --about 5,0,0", "9 2 3"),
        ("--scale 2 --rotate-z 90 --about 2,0,0 --translate 0,0,1", "-2 0 7"),
        ("--scale 2 --about 1,0,0 --invert", "1 1 1.5"),
    ] {
        assert_becomes("a.xyz", "1 2 3", steps, expected);
    }
}

#[test]
fn a_pose_that_is_unclear_is_bad_usage() {
    for (steps, words) in [
        ("--euler 10,20,30", "xyz,ROLL,PITCH,YAW"),
        ("--euler xYz,1,2,3", "lower case"),
        ("--euler xxy,1,2,3", "twice in a row"),
        ("--euler xyz,1,2", "3 numbers"),
        ("--quaternion-wxyz 0,0,0,0", "zero length"),
        ("--rotation-vector 1,2,inf", "finite"),
        ("--about 1,2,3 --rotate-z 90", "right after"),
        ("--rotate-z 90 --translate 1,0,0 --about 1,2,3", "right after"),
        ("--scale 2 --invert --about 1,2,3", "right after"),
    ] {
        assert_fails(&Folder::with("a", "").run(&format!("matrix {steps}")), 2, &[words]);
    }
}
