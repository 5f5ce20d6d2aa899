//! Where the output goes, and what is left when a run fails.

use std::fs::{self, File};
use std::io::Read;
#[cfg(unix)]
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::process::Stdio;
#[cfg(unix)]
use std::{fs::Permissions, process::Command};

use crate::support::{Folder, assert_fails, string};

fn many_rows() -> String {
    "1 2 3\n".repeat(400_000)
}

#[test]
fn a_failure_leaves_an_existing_output_as_it_was() {
    let folder = Folder::with("a.xyz", many_rows() + "bad\n");
    fs::write(folder.path("b.xyz"), "precious").unwrap();
    assert_fails(&folder.run("apply a.xyz b.xyz --scale 2"), 1, &["line 400001"]);
    assert_eq!((folder.read("b.xyz"), folder.files()), (b"precious".to_vec(), 2));
}

#[test]
fn a_file_is_replaced_by_its_own_result() {
    let folder = Folder::with("a.xyz", many_rows());
    assert!(folder.run("apply a.xyz a.xyz --scale 2").status.success());
    assert!(folder.read("a.xyz") == "2 4 6\n".repeat(400_000).as_bytes());
    assert_eq!(folder.files(), 1);
}

#[test]
fn standard_output_may_not_append_to_the_input() {
    let folder = Folder::with("a.xyz", "1 2 3\n");
    let input = File::options().append(true).open(folder.path("a.xyz")).unwrap();
    let run = folder.command("apply a.xyz - --scale 2").stdout(input).output().unwrap();
    assert_fails(&run, 1, &["the input itself"]);
    assert_eq!(folder.read("a.xyz"), b"1 2 3\n");
}

#[cfg(unix)]
#[test]
fn replacing_a_file_follows_a_link_and_keeps_the_permissions() {
    let folder = Folder::with("a.xyz", "1 2 3\n");
    fs::set_permissions(folder.path("a.xyz"), Permissions::from_mode(0o640)).unwrap();
    symlink("a.xyz", folder.path("link.xyz")).unwrap();
    assert!(folder.run("apply link.xyz link.xyz --scale 2").status.success());
    assert_eq!(folder.read("a.xyz"), b"2 4 6\n");
    assert!(folder.path("link.xyz").is_symlink());
    assert_eq!(fs::metadata(folder.path("a.xyz")).unwrap().permissions().mode() & 0o777, 0o640);
}

#[cfg(unix)]
#[test]
fn a_new_file_behind_a_dangling_link_has_the_usual_permissions() {
    let folder = Folder::with("a.xyz", "1 2 3\n");
    symlink("new.xyz", folder.path("link.xyz")).unwrap();
    assert!(folder.run("apply a.xyz link.xyz").status.success());
    let permissions = |name| fs::metadata(folder.path(name)).unwrap().permissions();
    assert_eq!(permissions("new.xyz"), permissions("a.xyz"));
}

#[cfg(unix)]
#[test]
fn a_named_pipe_is_written_to_and_not_replaced() {
    let folder = Folder::with("a.xyz", "1 2 3\n");
    assert!(Command::new("mkfifo").arg(folder.path("pipe")).status().unwrap().success());
    let mut child = folder.command("apply a.xyz pipe -q --scale 2").spawn().unwrap();
    assert_eq!(folder.read("pipe"), b"2 4 6\n");
    assert!(child.wait().unwrap().success());
    assert!(fs::metadata(folder.path("pipe")).unwrap().file_type().is_fifo());
}

#[cfg(unix)]
#[test]
fn a_descriptor_is_added_to_and_not_replaced() {
    let folder = Folder::with("a.xyz", "1 2 3\n");
    fs::write(folder.path("log"), "first\n").unwrap();
    let log = File::options().append(true).open(folder.path("log")).unwrap();
    assert!(folder.command("apply a.xyz /dev/fd/1 -q").stdout(log).status().unwrap().success());
    assert_eq!(folder.read("log"), b"first\n1 2 3\n");
}

#[test]
fn standard_input_goes_to_standard_output() {
    let folder = Folder::with("a", "v 1 2 3\n");
    let run =
        folder.command("apply - - --scale 2").stdin(File::open(folder.path("a")).unwrap()).output();
    assert_eq!(run.unwrap().stdout, b"v 2 4 6\n");
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let folder = Folder::with("a.xyz", many_rows());
    let mut child = folder
        .command("apply a.xyz -")
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 6]).unwrap();
    let run = child.wait_with_output().unwrap();
    assert_eq!((run.status.code(), string(&run.stderr)), (Some(0), String::new()));
}

/// A limit on file size stands in for a full disk.
#[cfg(unix)]
#[test]
fn running_out_of_room_leaves_nothing() {
    let folder = Folder::with("a.xyz", many_rows());
    let mut shell = Command::new("sh");
    shell.args([
        "-c",
        "ulimit -f 100; exec \"$0\" apply a.xyz b.xyz",
        env!("CARGO_BIN_EXE_affinery"),
    ]);
    assert_fails(&shell.current_dir(folder.path("")).output().unwrap(), 1, &["cannot write b.xyz"]);
    assert_eq!(folder.files(), 1);
}

/// A script's background job inherits SIGINT as ignored, which GNU's `env` undoes.
#[cfg(target_os = "linux")]
#[test]
fn ctrl_c_leaves_nothing() {
    use std::io::Write;

    let folder = Folder::with("b.xyz", "precious");
    let mut child = Command::new("env")
        .args(["--default-signal", env!("CARGO_BIN_EXE_affinery"), "apply", "-", "b.xyz"])
        .current_dir(folder.path(""))
        .stdin(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut input = child.stdin.take().unwrap();
    // This much gets through the pipe only once the command is writing.
    input.write_all(many_rows().as_bytes()).unwrap();
    let interrupt = Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status();
    assert!(interrupt.unwrap().success());
    let run = child.wait_with_output().unwrap();
    assert!(!run.status.success() && string(&run.stderr).contains("interrupted"));
    assert_eq!((folder.read("b.xyz"), folder.files()), (b"precious".to_vec(), 1));
}
