//! Steps, matrix files and `affinery matrix`.

use crate::support::{Folder, assert_becomes, assert_fails, string};

fn matrix(file: impl AsRef<[u8]>, arguments: &str) -> String {
    let run = Folder::with("m.txt", file).run(&format!("matrix {arguments}"));
    assert!(run.status.success(), "{}", string(&run.stderr));
    string(&run.stdout).split_whitespace().collect::<Vec<_>>().join(" ")
}

#[test]
fn steps_apply_in_the_order_typed() {
    for (steps, expected) in [
        ("--translate -1,0,0", "0 2 3"),
        ("--translate 1,0,0 --scale 2 --translate=1,0,0", "5 4 6"),
        ("--rotate-x 90 --rotate-y 90", "2 -3 -1"),
        ("--rotate-y 90 --rotate-x 90", "3 1 2"),
        ("--rotate 0,0,-5,-90", "-2 1 3"),
        ("--quaternion 1,1,1,1", "3 1 2"),
        ("--mirror -1,1,0 --mirror Z", "2 1 -3"),
        ("--scale 2 --invert --translate 1,1,1", "1.5 2 2.5"),
        ("--scale 2 --invert --scale 8 --invert", "0.25 0.5 0.75"),
        ("--row-vector-matrix 1,0,0,0,1,0,0,0,1,3,4,5", "4 6 8"),
    ] {
        assert_becomes("a.xyz", "1 2 3", steps, expected);
    }
}

#[test]
fn a_minus_sign_starts_an_inline_matrix() {
    let folder = Folder::with("a.xyz", "1 2 3");
    let run = folder
        .command("apply a.xyz -")
        .args(["--matrix", "-1 0 0 0  0 1 0 0  0 0 1 7  0 0 0 1"])
        .output();
    assert_eq!(run.unwrap().stdout, b"-1 2 10");
}

#[test]
fn the_matrix_is_printed_in_either_convention_with_its_kind() {
    let steps = "--rotate-y 90 --translate 3,4,5";
    let rigid = "# affine: yes # orthogonal: yes # mirroring: no";
    assert_eq!(matrix("", steps), format!("0 0 1 3 0 1 0 4 -1 0 0 5 0 0 0 1 {rigid}"));
    assert_eq!(
        matrix("", &format!("{steps} --row-vector")),
        format!("0 0 -1 0 0 1 0 0 1 0 0 0 3 4 5 1 {rigid}")
    );
    assert!(matrix("", "--scale -2").ends_with("# orthogonal: no # mirroring: yes"));
    assert!(matrix("", crate::support::PROJECTION).contains("affine: no"));
}

#[test]
fn matrix_files_are_read_as_other_programs_save_them() {
    let files = [
        "# numpy\n1.500000000000000000e+00 0 0 -3\n0 1 0 4\n0 0 1 5\n0 0 0 1\n",
        "array([[ 1.5,  0. ,  0. ,\n -3. ],\n [0., 1., 0., 4.],\n [0., 0., 1., 5.]], dtype=float32)",
        "[[ 1.5  0.   0.  -3. ]\n [0. 1. 0. 4.]\n [0. 0. 1. 5.]\n [0. 0. 0. 1.]]",
        "% matlab\nT2 = [1.5 0 0 -3; 0 1 0 4\n 0, 0, 1, 5; 0 0 0 1];\n",
        "T =\n\n   1.5000   0   0  -3.0000\n 0 1 0 4\n 0 0 1 5\n",
        "\u{FEFF}sep=;\r\n1,5;0;0;-3;\r\n0;1;0;4;\r\n0;0;1;5;\r\n;;;;\r\n",
        "\"1,5\",0,0,-3\r0,1,0,4\r0,0,1,5\r0,0,0,1",
        "1,5\t0\t0\t-3\n0\t1\t0\t4\n0\t0\t1\t5\n0\t0\t0\t1\n# affine: yes\n",
    ];
    for file in files {
        let utf16: Vec<u8> = file.encode_utf16().flat_map(u16::to_le_bytes).collect();
        for bytes in [file.as_bytes(), &utf16] {
            assert!(
                matrix(bytes, "--matrix m.txt").starts_with("1.5 0 0 -3 0 1 0 4 0 0 1 5 0 0 0 1 #"),
                "{file}"
            );
        }
    }
}

#[test]
fn bad_matrix_files_are_refused_with_the_reason() {
    for (file, why) in [
        ("1 0 0\n0 1 0\n0 0 1\n", "not 9"),
        ("1 0 0\n0 1 0\n0 0 1\n3 4 5\n", "--row-vector-matrix"),
        ("1 0 0 0 0\n1 0 0\n0 0 1 0\n", "one row has 5"),
        ("#DIV/0!,0,0,0\n0,1,0,0\n0,0,1,0\n0,0,0,1\n", "`#DIV/0!`"),
        ("? ? ? ?\n0 1 0 0\n0 0 1 0\n0 0 0 1\n", "missing"),
        ("1 0 0; 0 1 0; 0 0 1; 3 4 5", "--row-vector-matrix"),
        ("nan 0 0 0\n0 1 0 0\n0 0 1 0\n", "`nan`"),
        ("1,5 0 0 1,5 0 1,5 0 0 0 0 1,5 0", "decimals"),
        ("\u{93}NUMPY\u{1}\0v\0{", "savetxt"),
    ] {
        assert_fails(&Folder::with("m.txt", file).run("matrix --matrix m.txt"), 2, &["m.txt", why]);
    }
}
