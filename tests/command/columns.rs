//! Finding the point among the columns, by their names or with a warning.

use crate::support::{MOVE, assert_becomes, assert_refused, assert_warns};

/// The file with `X`, `Y` and `Z` in its `row` as 1, 2 and 3, and as they are once moved.
fn before_and_after(header: &str, row: &str) -> [String; 2] {
    [["1", "2", "3"], ["11", "22", "33"]].map(|[x, y, z]| {
        format!("{header}\n{}\n", row.replace('X', x).replace('Y', y).replace('Z', z))
    })
}

#[test]
fn three_names_that_differ_in_their_axis_are_the_point() {
    for (header, row) in [
        ("# ground truth\n# timestamp tx ty tz qx qy qz qw", "1700000000.25 X Y Z 0 0 0 1"),
        ("# Format: t px py pz\n# made on Monday", "0.5 X Y Z"),
        ("#Label,X/Easting,Y/Northing,Z/Altitude", "101,X,Y,Z"),
        (
            "#Label,X/Easting,Y/Northing,Z/Altitude,Error_(m),X_error,Y_error,Z_error",
            "101,X,Y,Z,,,,",
        ),
        ("Point E N H", "7 X Y Z"),
        ("Pt E N H\nunits: metres", "7 X Y Z"),
        ("#id,E,N,H", "7,X,Y,Z"),
        ("northing easting height", "Y X Z"),
        ("Point,Northing,Easting,Elevation,Code", "7,Y,X,Z,kerb"),
        ("No;East (m);North (m);Elev. (m)", "7;X;Y;Z"),
        ("id,X,Y,Elevation", "7,X,Y,Z"),
        ("Center X,Center Y,Center Z,R,G,B", "X,Y,Z,4,5,6"),
        ("frame\tcamPosX\tcamPosY\tcamPosZ", "7\tX\tY\tZ"),
        ("ID,GPS_X,GPS_Y,GPS_Z", "7,X,Y,Z"),
        ("time utm_e utm_n utm_h", "7 X Y Z"),
        (
            "#timestamp [ns], p_RS_R_x [m], p_RS_R_y [m], p_RS_R_z [m], q_RS_w [], q_RS_x [], q_RS_y [], q_RS_z []",
            "7,X,Y,Z,1,0,0,0",
        ),
        (
            "%time,field.pose.orientation.x,field.pose.orientation.y,field.pose.orientation.z,field.pose.position.x,field.pose.position.y,field.pose.position.z",
            "7,0,0,0,X,Y,Z",
        ),
        ("id,coords_1,coords_2,coords_3", "7,X,Y,Z"),
        ("vx,vy,vz,Points:X,Points:Y,Points:Z", "4,5,6,X,Y,Z"),
        ("id,\"East\n(m)\",\"North\n(m)\",\"Up\n(m)\"", "7,X,Y,Z"),
        (",0,1,2", "0,X,Y,Z"),
        ("\t0\t1\t2", "0\tX\tY\tZ"),
        ("\"\",\"V1\",\"V2\",\"V3\"", "\"1\",X,Y,Z"),
        ("a b c", "X Y Z"),
        ("E N H", "X Y Z"),
        ("Name,Easting,Northing,Ortho Height", "7,X,Y,Z"),
        ("Point Northing Easting Elevation Description", "7 Y X Z iron pin"),
        ("\"V1\" \"V2\" \"V3\"", "\"1\" X Y Z"),
    ] {
        let [before, after] = before_and_after(header, row);
        assert_becomes("a.csv", &before, MOVE, &after);
    }
}

#[test]
fn such_a_header_alone_is_a_file_without_vertices() {
    assert_warns("a.csv", "Point,E,N,H\n", MOVE, "Point,E,N,H\n", &["no vertices"]);
}

#[test]
fn numbered_names_are_normals_and_points() {
    let file = |row| {
        format!(
            "\"Normals:0\",\"Normals:1\",\"Normals:2\",\"Points:0\",\"Points:1\",\"Points:2\"\n{row}\n"
        )
    };
    assert_becomes("a.csv", &file("1,0,0,1,2,3"), "--rotate-z 90", &file("0,1,0,-2,1,3"));
}

#[test]
fn a_header_with_more_than_one_reading_gets_a_warning() {
    for (header, row, words) in [
        ("a b c d", "X Y Z 70", "columns 1 to 3 are taken"),
        ("# a b c ux uy uz", "X Y Z 4 5 6", "columns 1 to 3 are taken"),
        ("# stamp tx ty tz", "X Y Z 4 5 6", "columns 1 to 3 are taken"),
        ("# ax ay az bx by bz", "X Y Z 4 5 6", "columns 1 to 3 are taken"),
        ("# Coordinate system: North East Up", "X Y Z", "columns 1 to 3 are taken"),
        ("# Origin E 500 N 400 H 100", "X Y Z 4 5 6 7", "columns 1 to 3 are taken"),
        ("Nr  East in m  North in m  Height in m", "X Y Z 4", "columns 1 to 3 are taken"),
        ("Point No  Latitude  Longitude  Height", "X Y Z 4", "columns 1 to 3 are taken"),
        ("E,N,H", "X,Y,Z,4,5,6", "columns 1 to 3 are taken"),
        ("# rx ry rz tx ty tz", "4 5 6 X Y Z", "`tz` are taken"),
        ("a,b,c,tx,ty,tz", "4,5,6,X,Y,Z", "`tz` are taken"),
        ("E N H Level", "X Y Z 4", "`H` are taken"),
        ("i,j,k,x,y,z", "0,0,1,X,Y,Z", "--columns nx,ny,nz,x,y,z"),
        (",0,1,2,3", "0,X,Y,Z,4", "columns 2 to 4 are taken"),
        ("# coordinates E N H", "7 X Y Z", "`E`, `N`, `H` are taken"),
        ("E,N,Height,Elevation", "X,Y,9,Z", "`Elevation` are taken"),
        ("ax_x,ax_y,ax_z,bx_x,bx_y,bx_z", "X,Y,Z,4,5,6", "`ax_z` are taken"),
        ("x,y,z,Easting,Northing,Height", "X,Y,Z,4,5,6", "--points Easting,Northing,Height"),
    ] {
        let [before, after] = before_and_after(header, row);
        assert_warns("a.txt", &before, MOVE, &after, &[words]);
    }
}

#[test]
fn a_first_row_that_counts_from_zero_is_what_the_user_says() {
    let (input, rows) = ("0,1,2\n1.5,2.5,3.5\n", "\n11.5,22.5,33.5\n");
    assert_warns("a.csv", input, MOVE, &format!("10,21,32{rows}"), &["--header", "--no-header"]);
    assert_becomes("a.csv", input, &format!("{MOVE} --no-header"), &format!("10,21,32{rows}"));
    assert_becomes("a.csv", input, &format!("{MOVE} --header"), &format!("0,1,2{rows}"));
    assert_becomes("a.csv", "x,y,z\n0,1,2\n", &format!("{MOVE} --header"), "x,y,z\n10,21,32\n");
    assert_becomes("a.xyz", "\t0\t1\t2\n\t1\t2\t3\n", MOVE, "\t10\t21\t32\n\t11\t22\t33\n");
}

#[test]
fn numbers_or_times_before_the_point_get_a_warning() {
    for (input, flag) in [
        ("1007 1.5 2.5 3.5\n1002 4.5 5.5 6.5\n2001 7.5 8.5 9.5\n", "id,x,y,z"),
        ("1007 1.5 2.5 0.000\n", "id,x,y,z"),
        ("7 2 1.5 2.5 3.5\n", "id,_,x,y,z"),
        ("1 5 5 5\n2 5 5 5\n3 5 5 5\n4 5 5 5\n5 5 5 5\n", "id,x,y,z"),
        ("1700000000.25 1 2 3\n", "t,x,y,z"),
        ("0.25 1 2 3 0.5 0.5 0.5 0.5\n", "t,x,y,z"),
    ] {
        assert_warns("a.txt", input, "", input, &[&format!("--columns {flag}")]);
    }
    assert_becomes("a.txt", "1.5 2.5 3.5 0.25\n", MOVE, "11.5 22.5 33.5 0.25\n");
}

#[test]
fn degrees_and_velocities_are_not_taken_for_the_point() {
    assert_refused("a.csv", "id,lat,lon,alt\n7,1,2,3\n", MOVE, &["--columns", "--points"]);
    assert_refused("a.csv", "id,vx,vy,vz\n7,1,2,3\n", MOVE, &["--columns", "--points"]);
}
