//! Nothing that the user has is lost or left behind, whatever the system allows.

use std::fs::{self, File, Permissions};
use std::io::{Read, Write};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, Output, Stdio};

use crate::support::{Folder, assert_fails, string};

const PROGRAM: &str = env!("CARGO_BIN_EXE_affinery");

/// Runs a `script` in which `$0` is the command.
fn shell(folder: &Folder, script: &str) -> Command {
    let mut shell = Command::new("sh");
    shell.args(["-c", script, PROGRAM]).current_dir(folder.path(""));
    shell
}

fn many_rows() -> String {
    "1 2 3\n".repeat(400_000)
}

#[test]
fn a_read_only_output_is_refused() {
    let folder = Folder::with("b.xyz", "precious");
    fs::set_permissions(folder.path("b.xyz"), Permissions::from_mode(0o444)).unwrap();
    fs::set_permissions(folder.path(""), Permissions::from_mode(0o777)).unwrap();
    // Root may write anything, and another user may not reach the program where it lies.
    let mut command = shell(&folder, "echo 1 2 3 | ./affinery apply - b.xyz");
    assert!(
        Command::new("install")
            .arg(PROGRAM)
            .arg(folder.path("affinery"))
            .status()
            .unwrap()
            .success()
    );
    if fs::metadata(folder.path("")).unwrap().uid() == 0 {
        command.uid(65_534).gid(65_534);
    }
    assert_fails(&command.output().unwrap(), 1, &["cannot write b.xyz", "make it writable"]);
    assert_eq!((folder.read("b.xyz"), folder.files()), (b"precious".to_vec(), 2));
}

#[test]
fn an_acl_and_extended_attributes_are_kept() {
    // Version 2, then the tag, the rights and the id of the owner, user 1234, the group, the mask and others.
    let entries = [(1_u16, 6_u16, !0_u32), (2, 6, 1234), (4, 0, !0), (0x10, 6, !0), (0x20, 0, !0)];
    let entries = entries.map(|(tag, rights, id)| {
        [&tag.to_le_bytes()[..], &rights.to_le_bytes(), &id.to_le_bytes()].concat()
    });
    let acl = [&[2, 0, 0, 0], &entries.concat()[..]].concat();
    for (name, value) in [("user.origin", &b"scanner"[..]), ("system.posix_acl_access", &acl)] {
        let folder = Folder::with("a.xyz", "1 2 3\n");
        if let Err(error) = xattr::set(folder.path("a.xyz"), name, value) {
            assert_eq!(error.kind(), std::io::ErrorKind::Unsupported);
            continue;
        }
        assert!(folder.run("apply a.xyz a.xyz --scale 2").status.success());
        assert_eq!(folder.read("a.xyz"), b"2 4 6\n");
        assert_eq!(xattr::get(folder.path("a.xyz"), name).unwrap().as_deref(), Some(value));
    }
}

#[test]
fn an_empty_stream_does_not_empty_the_output() {
    for input in ["-", "/dev/stdin"] {
        let folder = Folder::with("b.xyz", "precious");
        let run = shell(&folder, &format!("false | \"$0\" apply {input} b.xyz")).output().unwrap();
        assert_fails(&run, 1, &["empty", "stays"]);
        assert_eq!((folder.read("b.xyz"), folder.files()), (b"precious".to_vec(), 1));
    }
}

#[test]
fn appending_to_the_input_is_refused() {
    for files in ["f.xyz -", "f.xyz /dev/stdout", "- - < f.xyz"] {
        let folder = Folder::with("f.xyz", "1 2 3\n");
        let run =
            shell(&folder, &format!("\"$0\" apply {files} --scale 2 >> f.xyz")).output().unwrap();
        assert_fails(&run, 1, &["the input itself"]);
        assert_eq!(folder.read("f.xyz"), b"1 2 3\n");
    }
}

/// Sends `signal` while the command writes `b.xyz`, and then ends its input.
fn signalled(folder: &Folder, mut command: Command, signal: &str) -> Output {
    let mut child = command.stdin(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut input = child.stdin.take().unwrap();
    input.write_all(many_rows().as_bytes()).unwrap();
    assert!(shell(folder, &format!("kill -{signal} {}", child.id())).status().unwrap().success());
    // This ends early if the signal ends the command.
    let _ = input.write_all(many_rows().as_bytes());
    drop(input);
    child.wait_with_output().unwrap()
}

/// No thread can have a stack of this size.
fn without_threads(mut command: Command) -> Command {
    command.env("RUST_MIN_STACK", (1_u64 << 60).to_string());
    command
}

#[test]
fn a_signal_that_ends_the_command_leaves_nothing() {
    for (signal, number, has_threads) in
        [("HUP", 1, true), ("QUIT", 3, true), ("KILL", 9, true), ("TERM", 15, false)]
    {
        let folder = Folder::with("b.xyz", "precious");
        let command = shell(&folder, "ulimit -c 0; exec env --default-signal \"$0\" apply - b.xyz");
        let run = signalled(
            &folder,
            if has_threads { command } else { without_threads(command) },
            signal,
        );
        assert_eq!(run.status.signal(), Some(number), "{}", string(&run.stderr));
        assert_eq!((folder.read("b.xyz"), folder.files()), (b"precious".to_vec(), 1));
    }
}

/// The output has a long warning, and nobody reads it until the signal has been sent.
#[test]
fn a_signal_after_the_output_is_replaced_does_not_make_the_command_fail() {
    let names = (0..3000).map(|n| format!(",v{n}_x,v{n}_y,v{n}_z")).collect::<String>();
    let folder = Folder::with("a.csv", format!("x,y,z{names}\n1,2,3{}\n", ",0".repeat(9000)));
    let mut command =
        shell(&folder, "exec env --default-signal \"$0\" apply a.csv a.csv --scale 2");
    let mut child = command.stderr(Stdio::piped()).spawn().unwrap();
    child.stderr.as_mut().unwrap().read_exact(&mut [0; 8]).unwrap();
    assert!(string(&folder.read("a.csv")).contains("\n2,4,6,"));
    assert!(child.try_wait().unwrap().is_none());
    assert!(shell(&folder, &format!("kill -INT {}", child.id())).status().unwrap().success());
    assert_eq!(child.wait_with_output().unwrap().status.code(), Some(0));
}

#[test]
fn a_signal_that_was_ignored_stays_ignored() {
    for signal in ["HUP", "INT", "QUIT"] {
        let folder = Folder::with("b.xyz", "");
        let command = shell(&folder, &format!("trap '' {signal}; exec \"$0\" apply - b.xyz"));
        assert!(signalled(&folder, command, signal).status.success());
        assert_eq!(folder.read("b.xyz").len(), 2 * many_rows().len());
    }
}

#[test]
fn without_threads_it_runs_on_its_own() {
    let folder = Folder::with("a.xyz", many_rows());
    assert!(
        without_threads(folder.command("apply a.xyz b.xyz -q --scale 2"))
            .status()
            .unwrap()
            .success()
    );
    assert!(folder.read("b.xyz") == "2 4 6\n".repeat(400_000).as_bytes());
}

#[test]
fn without_threads_a_batch_and_the_benchmark_run_too() {
    if std::env::var_os("AFFINERY_WITHOUT_THREADS").is_some() {
        let mut points = vec![[1.0_f32; 3]; 4 << 20];
        affinery::Transform::uniform_scale(2.0).points().apply_in_place(&mut points);
        return assert!(points.iter().all(|point| *point == [2.0; 3]));
    }
    let mut this_test = without_threads(Command::new(std::env::current_exe().unwrap()));
    this_test
        .args(["a_batch_and_the_benchmark", "--test-threads=1"])
        .env("AFFINERY_WITHOUT_THREADS", "1");
    assert!(string(&this_test.output().unwrap().stdout).contains("1 passed"));
    let run = without_threads(Folder::with("a", "").command("bench --sizes 16 --seconds 0"))
        .output()
        .unwrap();
    assert!(run.status.success(), "{}", string(&run.stderr));
}

#[test]
fn a_record_that_memory_cannot_hold_is_a_clear_error() {
    let folder = Folder::with("a.obj", "v 1 2 3\nf");
    let mut file = File::options().append(true).open(folder.path("a.obj")).unwrap();
    file.write_all(" 1 2".repeat(30 << 18).as_bytes()).unwrap();
    let run = shell(&folder, "ulimit -v 400000; exec \"$0\" apply a.obj b.obj --mirror x")
        .output()
        .unwrap();
    assert_fails(&run, 1, &["line 2", "memory"]);
    assert_eq!(folder.files(), 1);
}

#[test]
fn control_characters_in_names_are_escaped() {
    let folder = Folder::with("a\x1B[2J.xyz", "1 2\n");
    for arguments in ["apply a\x1B[2J.xyz out", "matrix --matrix \x1B[2J", "matrix --\x1B[2J"] {
        let message =
            string(&folder.command(arguments).env("CLICOLOR_FORCE", "1").output().unwrap().stderr);
        assert!(!message.contains("\x1B[2J") && message.contains("\\u{1b}[2J"), "{message}");
    }
}
