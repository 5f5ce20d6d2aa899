//! Arguments, exit statuses and what goes to standard error.

use crate::support::{Folder, assert_becomes, assert_fails, assert_refused, string};

#[test]
fn bad_usage_has_status_2_and_writes_nothing() {
    let transposed = "1,0,0,0,0,1,0,0,0,0,1,0,3,4,5,1";
    let cases: [(&str, &[&str]); 13] = [
        ("b.xyz --translate 1,2", &["3 numbers"]),
        ("b.xyz --scale nan", &["finite"]),
        ("b.xyz --rotate-x -inf", &["finite"]),
        ("b.xyz --rotate 0,0,0,90", &["zero length"]),
        ("b.xyz --mirror w", &["x, y, z"]),
        ("b.xyz --scale 1,1,0 --invert", &["singular"]),
        ("b.xyz --scale 1e300 --scale 1e300", &["overflow"]),
        ("b.xyz --matrix missing.txt", &["missing.txt", "file"]),
        (&format!("b.xyz --matrix {transposed}"), &["--allow-projection", "--row-vector-matrix"]),
        ("b.xyz --columns x,y", &["no column is named z"]),
        ("b.xyz --double", &["PLY"]),
        ("b.PLY", &["does not convert"]),
        ("b.las", &["does not convert"]),
    ];
    for (arguments, words) in cases {
        let folder = Folder::with("a.xyz", "1 2 3\n");
        assert_fails(&folder.run(&format!("apply a.xyz {arguments}")), 2, words);
        assert_eq!(folder.files(), 1);
    }
}

#[test]
fn a_true_projection_is_not_called_transposed() {
    let run =
        Folder::with("a.xyz", "").run("apply a.xyz - --matrix 1,0,0,0,0,1,0,0,0,0,1,2,0,0,-1,0");
    assert_fails(&run, 2, &["--allow-projection"]);
    assert!(!string(&run.stderr).contains("transposed"));
}

#[test]
fn unreadable_input_has_status_1() {
    assert_fails(&Folder::with("a.xyz", "").run("apply missing.ply b.ply"), 1, &["missing.ply"]);
    assert_refused("a.las", "LASF", "", &[".las is not read"]);
    assert_refused("a.e57", "ASTM-E57", "", &[".e57 is not read"]);
    assert_refused("unnamed", b"\x01\x02\x03\0\x04", "", &["--format"]);
}

#[test]
fn the_format_flag_overrides_the_extension() {
    assert_becomes("a.txt", "v 1 2 3", "--scale 2 --format OBJ", "v 2 4 6");
}

#[test]
fn a_run_ends_with_one_line() {
    let run = Folder::with("a.xyz", "1 2 3\n4 5 6\n").run("apply a.xyz b.csv --scale 2");
    let line = string(&run.stderr);
    assert!(
        line.starts_with(&format!("2 vertices, {}, ", affinery::Backend::best()))
            && line.ends_with(" s\n"),
        "{line}"
    );
    assert_eq!((line.lines().count(), run.stdout.len()), (1, 0));
}

#[test]
fn help_has_examples() {
    let help = string(&Folder::with("a", "").run("apply --help").stdout);
    assert!(help.contains("affinery apply scan.ply") && help.contains("--row-vector-matrix"));
}

/// As `>>` does it, on any system.
#[test]
fn standard_output_may_not_be_open_on_the_input() {
    let folder = Folder::with("f.xyz", "1 2 3\n");
    let output = std::fs::File::options().append(true).open(folder.path("f.xyz")).unwrap();
    let run = folder.command("apply f.xyz - --scale 2").stdout(output).output().unwrap();
    assert_fails(&run, 1, &["the input itself"]);
    assert_eq!(folder.read("f.xyz"), b"1 2 3\n");
}
