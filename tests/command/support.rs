//! Running the command in a folder of its own.

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::{self, Command, Output};
use std::sync::Once;
use std::time::Duration;
use std::{fs, thread};

use glam::DVec3;
use tempfile::TempDir;

pub struct Folder(TempDir);

/// Ends all tests after a time that only a wait without end can take.
fn limit_time() {
    static WATCH: Once = Once::new();
    WATCH.call_once(|| {
        thread::spawn(|| {
            thread::sleep(Duration::from_secs(20 * 60));
            let _ = writeln!(io::stderr(), "a test of the command has waited for 20 minutes");
            process::exit(1);
        });
    });
}

impl Folder {
    pub fn with(name: &str, contents: impl AsRef<[u8]>) -> Self {
        limit_time();
        let folder = Self(TempDir::new().unwrap());
        fs::write(folder.path(name), contents).unwrap();
        folder
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn files(&self) -> usize {
        fs::read_dir(self.0.path()).unwrap().count()
    }

    /// Spaces part the arguments.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_affinery"));
        command.current_dir(self.0.path()).args(arguments.split_whitespace());
        command
    }

    pub fn run(&self, arguments: &str) -> Output {
        self.command(arguments).output().unwrap()
    }
}

pub fn string(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// The output and the warnings, for a file that also comes back identical with no steps.
#[track_caller]
pub fn apply_with_warnings(
    name: &str,
    contents: impl AsRef<[u8]>,
    flags: &str,
) -> (Vec<u8>, String) {
    let folder = Folder::with(name, &contents);
    let run = folder.run(&format!("apply {name} out -q {flags}"));
    assert!(run.status.success(), "{}", string(&run.stderr));
    if !["--columns", "--decimal-comma", "--format", "--points", "--header"]
        .iter()
        .any(|flag| flags.contains(flag))
    {
        assert!(
            folder.run(&format!("apply {name} -")).stdout == contents.as_ref(),
            "no steps changed it"
        );
    }
    (folder.read("out"), string(&run.stderr))
}

#[track_caller]
pub fn apply(name: &str, contents: impl AsRef<[u8]>, flags: &str) -> Vec<u8> {
    let (output, warnings) = apply_with_warnings(name, contents, flags);
    assert_eq!(warnings, "");
    output
}

#[track_caller]
pub fn assert_becomes(name: &str, contents: &str, flags: &str, expected: &str) {
    assert_eq!(string(&apply(name, contents, flags)), expected);
}

/// The file becomes `expected`, with a warning that has these words.
#[track_caller]
pub fn assert_warns(name: &str, contents: &str, flags: &str, expected: &str, words: &[&str]) {
    let (output, warnings) = apply_with_warnings(name, contents, flags);
    assert_eq!(string(&output), expected);
    assert!(
        words.iter().all(|word| warnings.contains(word)),
        "{words:?} for {contents:?} are not all in: {warnings}"
    );
}

/// An ASCII PLY, whose header lines are parted by semicolons. All but elements are properties.
pub fn text_ply(header: &str, body: &str) -> String {
    let line = |line: &str| match line.starts_with("element") {
        true => format!("{line}\n"),
        false => format!("property {line}\n"),
    };
    format!(
        "ply\nformat ascii 1.0\n{}end_header\n{body}",
        header.split("; ").map(line).collect::<String>()
    )
}

/// Takes (1, 2, 3) to (11, 22, 33).
pub const MOVE: &str = "--translate 10,20,30";

#[track_caller]
pub fn assert_fails(run: &Output, status: i32, words: &[&str]) {
    let message = string(&run.stderr);
    assert_eq!(run.status.code(), Some(status), "{message}");
    assert!(words.iter().all(|word| message.contains(word)), "{words:?} are not all in: {message}");
}

/// The message names the file and has these words, and nothing is left behind.
#[track_caller]
pub fn assert_refused(name: &str, contents: impl AsRef<[u8]>, flags: &str, words: &[&str]) {
    let folder = Folder::with(name, contents);
    assert_fails(&folder.run(&format!("apply {name} out {flags}")), 1, &[&[name], words].concat());
    assert_eq!(folder.files(), 1);
}

pub const PROJECTION: &str = "--matrix 1,0,0,0,0,1,0,0,0,0,1,0,0,0,-1,0 --allow-projection";

pub fn floats(values: &[f32]) -> Vec<u8> {
    values.iter().flat_map(|value| value.to_le_bytes()).collect()
}

pub fn signed_volume(triangles: impl Iterator<Item = [DVec3; 3]>) -> f64 {
    triangles.map(|[a, b, c]| a.dot(b.cross(c)) / 6.0).sum()
}
