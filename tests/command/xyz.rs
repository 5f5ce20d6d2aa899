//! XYZ and its relatives.

use crate::support::{apply_with_warnings, assert_becomes, assert_refused, string};

#[track_caller]
fn assert_halves(input: &str, expected: &str) {
    assert_becomes("a.xyz", input, "--scale 0.5", expected);
}

#[test]
fn a_survey_coordinate_keeps_all_its_digits() {
    assert_becomes("a.xyz", "5648349.895035 0 0\n", "--translate 1,0,0", "5648350.895035 0 0\n");
}

#[test]
fn every_separator_is_kept() {
    for separator in [" ", "   ", "\t", "\t\t", ",", ", ", ";", " ; "] {
        assert_halves(
            &["2", "5.0", "-8", "255\n"].join(separator),
            &["1", "2.5", "-4", "255\n"].join(separator),
        );
    }
    assert_halves("2,4,6,oak 1 2 3 4 5\n", "1,2,3,oak 1 2 3 4 5\n");
    assert_halves("2\t4\t6\n 2 4  6\n", "1\t2\t3\n 1 2  3\n");
}

#[test]
fn decimal_commas_are_written_back() {
    assert_halves("1;2,5;3\n", "0,5;1,25;1,5\n");
    assert_halves("1;2;3;0,25\n", "0,5;1;1,5;0,25\n");
    assert_halves("1\t2,5\t3\n", "0,5\t1,25\t1,5\n");
    assert_halves("1,\"2,5\",\"3\"\n", "\"0,5\",\"1,25\",\"1,5\"\n");
    assert_becomes("a.xyz", "1,234 2 4\n", "--scale 0.5 --decimal-comma", "0,617 1 2\n");
}

#[test]
fn a_header_names_the_columns_in_any_order_and_case() {
    for (header, row, expected) in [
        ("//X;Y;Z", "1;2;3", "-2;1;3"),
        ("id,x,y,z,nx,ny,nz", "7,1,2,3,1,0,0", "7,-2,1,3,0,1,0"),
        (
            "\"Name\",\"Z\",\"Y (m)\",\"X (m)\"",
            "\"a, \"\"b\"\"\",3,\"2\",1",
            "\"a, \"\"b\"\"\",3,\"1\",-2",
        ),
        (",x,y,z", "0,1,2,3", "0,-2,1,3"),
        ("\tx\ty\tz", "0\t1\t2\t3", "0\t-2\t1\t3"),
        ("# Columns: t x y z", "9 1 2 3", "9 -2 1 3"),
        ("normal_x normal_y normal_z X [m] Y [m] Z [m]", "1 0 0 1 2 3", "0 1 0 -2 1 3"),
        ("# x, y and z are in metres", "1 2 3", "-2 1 3"),
        ("X,Y,Z,Normal (X),normal[1],Normals:2", "1,2,3,1,0,0", "-2,1,3,0,1,0"),
        ("id x_m y_m z_m\n- m m m", "7 1 2 3", "7 -2 1 3"),
        ("x y z", "1 2 3 99", "-2 1 3 99"),
    ] {
        assert_becomes(
            "a.csv",
            &format!("{header}\n{row}\n"),
            "--rotate-z 90",
            &format!("{header}\n{expected}\n"),
        );
    }
}

#[test]
fn titles_comments_blank_rows_and_nans_stay_in_place() {
    let file = |row: &str| {
        format!(
            "sep=;\nScan 7 of 2024-05-01;;\n\n% c\nx;y;z\n{row}\n;;\n# 2;4;6\nNaN;NaN;-nan\n{row}"
        )
    };
    assert_halves(&file("2;4;6"), &file("1;2;3"));
}

#[test]
fn a_file_without_rows_is_kept_with_a_warning() {
    for input in ["", "x,y,z\n"] {
        let (output, warning) = apply_with_warnings("a.csv", input, "--scale 2");
        assert!(output == input.as_bytes() && warning.contains("no vertices"), "{warning}");
    }
}

#[test]
fn count_lines_are_held_to_their_rows() {
    assert_becomes(
        "a.pts",
        "2\n2 4 6\n2 4 6\n1\n2 4 6\n",
        "--scale 0.5",
        "2\n1 2 3\n1 2 3\n1\n1 2 3\n",
    );
    assert_refused("a.pts", "3\n1 2 3\n1 2 3\n", "", &["line 4", "2 rows", "counts 3"]);
    assert_refused("a.pts", "2\n1 2 3\n1\n1 2 3\n", "", &["line 3", "counts 2"]);
}

#[test]
fn normals_without_names_are_kept_with_a_warning_until_named() {
    let input = "1 2 3 0.6 0.8 0\n";
    let (output, warning) = apply_with_warnings("a.txt", input, "--rotate-z 90");
    assert_eq!(string(&output), "-2 1 3 0.6 0.8 0\n");
    assert!(warning.contains("unit normals") && warning.contains("--columns"), "{warning}");
    assert_becomes("a.txt", input, "--rotate-z 90 --columns x,y,z,nx,ny,nz", "-2 1 3 -0.8 0.6 0\n");
    assert_becomes("a.asc", "P1 1 2 3\n", "--rotate-z 90 --columns _,x,y,z", "P1 -2 1 3\n");
}

#[test]
fn doubtful_columns_get_a_warning_with_the_flag_to_pass() {
    for (input, flag) in [
        ("1 2 3 255 9 9 0.6 0.8 0\n", "x,y,z,_,_,_,nx,ny,nz"),
        ("id,x,y,z,i,j,k\n7,1,2,3,0,0,1\n", "_,x,y,z,nx,ny,nz"),
        ("x y z\n1 1.5 2.5 3.5\n2 1.5 2.5 3.5\n", "id,x,y,z"),
    ] {
        let (_, warning) = apply_with_warnings("a.txt", input, "--scale 2");
        assert!(warning.contains(&format!("--columns {flag}")), "{warning}");
    }
}

#[test]
fn an_ambiguous_file_is_refused_with_the_reason() {
    for (input, why) in [
        ("1,234\t2,500\t3\n", "decimals or thousands"),
        ("1,5;2;3\n1.234;2;3\n", "thousands"),
        ("x,y,z\n1,5,2,5,3,5\n", "names 3 columns"),
        ("\"x\" \"y\" \"z\"\n\"1\" 4 5 6\n", "names 3 columns"),
        ("id,a,b,c\n1,2,3,4\n", "does not name x, y and z"),
        ("x,y,z,x\n1,2,3,4\n", "several columns"),
        ("x y z nx\n1 2 3 4\n", "no column is named ny"),
        ("# id x y z in metres\n7 1 2 3\n", "names 6 columns"),
        ("x,y,z\n1,2,3\n1,000.5,2,3\n", "more than the header's 3"),
        ("ncols 3\nnrows 1\n1 2 3\n", "another format"),
        ("OFF\n3 1 0\n", "another format"),
        ("Just some words.\n", "no line is a row"),
    ] {
        assert_refused("a.csv", input, "--scale 2", &["line ", why]);
    }
}

#[test]
fn a_bad_row_is_refused_even_as_the_first() {
    for row in [
        "1 2",
        "1 x 3",
        "x1 2 3",
        "P 1 2 3",
        "1m 2m 3m",
        "\u{2212}1 2 3",
        "1,,3",
        "NA 2 NA",
        "#DIV/0! 2 3",
        "#N/A #N/A #N/A",
    ] {
        assert_refused("a.xyz", format!("{row}\n1 2 3\n"), "--scale 2", &["line 1"]);
        assert_refused("a.xyz", format!("1 2 3\n1 2 3\n{row}\n"), "--scale 2", &["line 3"]);
    }
    assert_refused("a.xyz", "1 2 3\nthe end\n", "", &["line 2"]);
    assert_refused("a.xyz", "1 2 3\n4", "", &["line 2"]);
}
