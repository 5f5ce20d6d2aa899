//! The process survives a limit on its memory, and a fork.

use std::io::{self, ErrorKind};
use std::process::Command;

use affinery::Transform;
use affinery::file::{self, Error, Input, Options, Output};

/// Each of these is small, or stays within the limits, but needs over 200 MiB.
fn hungry_files() -> [(&'static str, Vec<u8>); 3] {
    let pcd = "FIELDS x y z\nSIZE 4 4 4\nTYPE F F F\nPOINTS 25000000\nDATA binary_compressed\n";
    let sizes = [4_000_000_u32, 300_000_000].map(u32::to_le_bytes);
    [
        ("compressed data", [pcd.as_bytes(), sizes.as_flattened(), &vec![0; 4_000_000]].concat()),
        ("a line", format!("v 1 2 3\nf{}\n", " 1 2".repeat(1 << 20)).into()),
        ("the header", format!("x,y,z{}\n1,2,3\n", ",a".repeat(500_000)).into()),
    ]
}

#[test]
fn memory_that_is_refused_is_an_error_of_its_own_kind() {
    if std::env::var_os("AFFINERY_LITTLE_MEMORY").is_none() {
        let mut shell = Command::new("sh");
        shell.args(["-c", "ulimit -d 200000; exec \"$0\" memory_that_is_refused"]);
        let run = shell.arg(std::env::current_exe().unwrap()).env("AFFINERY_LITTLE_MEMORY", "1");
        let run = run.output().unwrap();
        return assert!(String::from_utf8_lossy(&run.stdout).contains("1 passed"), "{run:?}");
    }
    for (what, bytes) in hungry_files() {
        let (input, output) = (Input::reader(&bytes[..]), Output::writer(io::sink()));
        let mirror = Transform::scale([-1.0, 1.0, 1.0]);
        match file::transform(input, output, mirror, &Options::default()) {
            Err(Error::Read(error)) => {
                assert_eq!(error.kind(), ErrorKind::OutOfMemory);
                assert!(error.to_string().contains(what), "{error}");
            }
            other => panic!("{what}: {other:?}"),
        }
    }
}

unsafe extern "C" {
    fn fork() -> i32;
    fn waitpid(process: i32, status: &mut i32, options: i32) -> i32;
    safe fn alarm(seconds: u32) -> u32;
    safe fn _exit(status: i32) -> !;
}

/// Whether `work` succeeds in a forked child. One that hangs is ended by an alarm.
fn succeeds_in_a_child(work: impl FnOnce() -> bool) -> bool {
    // SAFETY: The child uses only the allocator, which the C library keeps usable, and the code under
    // test. It leaves by `_exit`, and so runs none of the parent's destructors.
    let child = unsafe { fork() };
    if child == 0 {
        alarm(20);
        _exit(i32::from(!work()));
    }
    let mut status = -1;
    // SAFETY: `status` is a valid place for the one integer that this writes.
    child > 0 && unsafe { waitpid(child, &mut status, 0) } == child && status == 0
}

#[test]
fn a_child_that_is_forked_while_another_thread_replaces_files_can_write_its_own() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str| {
        Output::path(folder.path().join(name)).write_with(|file| file.write_all(b"1 2 3")).is_ok()
    };
    std::thread::scope(|scope| {
        let forking = scope.spawn(|| (0..50).all(|_| succeeds_in_a_child(|| write("child"))));
        while !forking.is_finished() {
            assert!(write("parent"));
        }
        assert!(forking.join().unwrap());
    });
}
