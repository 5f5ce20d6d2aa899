//! Matrices as programs print them.

use std::process::Output;

use crate::support::{Folder, assert_fails, string};

const ROWS: &str = "0 -1 0 10\n1 0 0 20\n0 0 1 30\n";
const NESTED: &str = "[[0, -1, 0, 10], [1, 0, 0, 20], [0, 0, 1, 30]]";
const TRANSPOSED: &str = "[[0, 1, 0, 0], [-1, 0, 0, 0], [0, 0, 1, 0], [10, 20, 30, 1]]";

fn run(matrix: &str, flags: &str) -> Output {
    let folder = Folder::with("m.txt", matrix);
    std::fs::write(folder.path("a.obj"), "v 1 2 3\nvn 1 0 0\n").unwrap();
    folder.run(&format!("apply a.obj - -q --matrix m.txt {flags}"))
}

/// The warnings of a matrix that turns a quarter about z, and adds (10, 20, 30).
#[track_caller]
fn warnings(matrix: &str, flags: &str) -> String {
    let run = run(matrix, flags);
    assert_eq!(string(&run.stdout), "v 8 21 33\nvn 0 1 0\n", "{matrix}: {}", string(&run.stderr));
    string(&run.stderr)
}

#[test]
fn what_programs_put_around_a_matrix_is_understood() {
    for matrix in [
        "axisAlignment = 0 -1 0 10 1 0 0 20 0 0 1 30 0 0 0 1\n",
        "Tr: 0 -1 0 10 1 0 0 20 0 0 1 30\n",
        "Matrix(((0.0, -1.0, 0.0, 10.0),\n (1.0, 0.0, 0.0, 20.0),\n (0.0, 0.0, 1.0, 30.0),\n (0.0, 0.0, 0.0, 1.0)))",
        "<Matrix 4x4 (0.0000, -1.0000, 0.0000, 10.0000)\n (1, 0, 0, 20)\n (0, 0, 1, 30)\n (0, 0, 0, 1)>",
        "T =\n\n 1.0e+03 *\n\n 0 -0.0010 0 0.0100\n 0.0010 0 0 0.0200\n 0 0 0.0010 0.0300\n 0 0 0 0.0010\n",
        &format!(
            "[10:15:01] Applied transformation matrix:\n[10:15:02] {ROWS}0 0 0 1\n[10:15:02] Hint: copy it (CTRL+C)\n"
        ),
        "[0 1 0 0; -1 0 0 0; 0 0 1 0; 10 20 30 1]'",
        "T = [0 1 0; -1 0 0; 0 0 1; 10 20 30].';",
        &format!("np.array({TRANSPOSED}, dtype=np.float32).T"),
        &format!("np.transpose({TRANSPOSED})"),
        &format!("Matrix({TRANSPOSED}).transposed()"),
        &format!("{{\n \"transform\": {NESTED}\n}}"),
        "float m[] = {0.f, -1.f, 0.f, 10.f,\n 1.f, 0.f, 0.f, 20.f,\n 0.f, 0.f, 1.f, 30.f};",
        &NESTED.replace("10", "np.float64(10.0)"),
        &format!("T = '{NESTED}'"),
        &format!("T {NESTED}"),
        &format!("transpose ({TRANSPOSED})"),
        &format!("{{\"url\": \"http://a/#b\", \"T\": {NESTED}}}"),
        &format!("rows: 3\ncols: 4\ndata: {NESTED}"),
        &format!("*** Matrix *\n{ROWS}"),
        "T:\n  - [0, -1, 0, 10]\n  - [1, 0, 0, 20]\n  - [0, 0, 1, 30]\n",
        "\"\",\"V1\",\"V2\",\"V3\",\"V4\"\n\"1\",0,-1,0,10\n\"2\",1,0,0,20\n\"3\",0,0,1,30\n",
        "<matrix>0 -1 0 10 1 0 0 20 0 0 1 30 0 0 0 1</matrix>",
        "     [,1] [,2] [,3] [,4]\n[1,] 0 -1 0 10\n[2,] 1 0 0 20\n[3,] 0 0 1 30\n",
        ",0,1,2,3\n0,0,-1,0,10\n1,1,0,0,20\n2,0,0,1,30\n3,0,0,0,1\n",
        &format!("{ROWS}1.2e-17 -3e-18 0 0.999999999999999\n"),
        "0 -2 0 20\n2 0 0 40\n0 0 2 60\n0 0 0 2\n",
    ] {
        assert_eq!(warnings(matrix, ""), "", "{matrix}");
    }
}

#[test]
fn a_number_that_is_not_used_gets_a_warning() {
    for (matrix, unused) in [
        (format!("{{\"T\": {NESTED}, \"name\": \"scan #a\", \"scale\": \"0.5mm\"}}"), "`0.5mm`"),
        (format!("0 1 37\n{ROWS}0 0 0 1\n"), "`0 1 37`"),
        (format!("{{\"transform\": {NESTED}, \"scale\": 0.5}}"), "`0.5`"),
        (format!("{{\"scale\":0.5,\"transform\":{NESTED}}}"), "`0.5`"),
        (format!("axisAlignment = {}\ncolorHeight = 968\n", ROWS.replace('\n', " ")), "`968`"),
    ] {
        assert!(warnings(&matrix, "").contains(unused), "{matrix}");
    }
}

#[test]
fn a_matrix_that_its_common_factor_has_rounded_gets_a_warning() {
    let matrix = "1.0e+03 *\n0.0009 -0.0005 0 1.5\n0.0005 0.0009 0 0\n0 0 0.0010 0\n0 0 0 0.0010\n";
    assert!(string(&run(matrix, "").stderr).contains("format long"));
}

#[test]
fn noise_in_the_last_row_is_dropped_up_to_a_bound() {
    let noisy = format!("{ROWS}2e-8 0 0 0.99999994\n");
    assert_fails(&run(&noisy, ""), 2, &["--allow-projection", "--affine-within 1e-7"]);
    assert_eq!(warnings(&noisy, "--affine-within 1e-7"), "");
    let faint = format!("{ROWS}1e-10 0 0 1\n");
    assert_eq!(warnings(&faint, ""), "");
    assert_fails(&run(&faint, "--allow-projection"), 1, &["normals", "projection"]);
}

#[test]
fn several_matrices_or_arithmetic_are_refused() {
    for (matrix, why) in [
        (format!("0 1 37\n{ROWS}0 0 0 1\n").repeat(2), "several matrices"),
        (format!("{ROWS}0 0 0 1\n").repeat(3), "several matrices"),
        (format!("{}\n", ROWS.replace('\n', " ")).repeat(2), "several matrices"),
        (format!("[{NESTED}, {NESTED}]"), "several matrices"),
        (format!("np.linalg.inv({NESTED})"), "--invert"),
        (format!("Matrix({NESTED}).inverted()"), "--invert"),
        (format!("{NESTED} / 1000"), "arithmetic"),
        (format!("T = {NESTED};\nT = inv(T);"), "arithmetic"),
        (
            "Transform: AffineTransform_double_3_3\nParameters: 0 -1 0 1 0 0 0 0 1 10 20 30".into(),
            "ITK",
        ),
        ("matrix(c(0,1,0,0, -1,0,0,0, 0,0,1,0, 0,0,0,1), nrow=4)".into(), "column by column"),
        (format!("-{NESTED}"), "arithmetic"),
        (format!("R * {NESTED}"), "arithmetic"),
        (ROWS.replace("-1", "(1)").replace(' ', "\n"), "`(1)`"),
        (ROWS.replace(' ', ",").replace("10", "\"1,000.5\""), "grouped"),
        (format!("{ROWS}0 0 O 1\n"), "`O`"),
        (format!("[{}]'", ROWS.replace('\n', " ")), "transposed"),
    ] {
        assert_fails(&run(&matrix, ""), 2, &[why]);
    }
}
