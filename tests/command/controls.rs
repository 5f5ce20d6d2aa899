//! Text from a file or an argument reaches the terminal as text.

use serde_json::{Value, json};

use crate::support::{Folder, string, text_ply};

/// An escape sequence, a bell, DEL, the C1 form of that sequence, and three changes of direction.
const CONTROLS: &str = "\x1B[2J\x07\x7F\u{9B}2J\u{202E}\u{2067}\u{200F}";

/// All that the command prints for these arguments, in which `@` stands for the controls.
#[track_caller]
fn shown(folder: &Folder, arguments: &str) -> String {
    // With colours forced, clap strips nothing, as on a terminal.
    let run = folder.command(&arguments.replace('@', CONTROLS)).env("CLICOLOR_FORCE", "1").output();
    let text = run.map(|run| string(&[run.stdout, run.stderr].concat())).unwrap();
    let is_raw = text.contains("\x1B[2J")
        || text.contains(|c| !"\x1B[2J".contains(c) && CONTROLS.contains(c));
    assert!(!is_raw && text.contains("202e"), "{arguments}: {text:?}");
    text
}

#[test]
fn the_cpu_of_an_earlier_run_is_shown_as_text() {
    let cpu = format!("a\nb{CONTROLS}");
    let folder = Folder::with("old.json", json!({ "cpu": cpu, "results": [] }).to_string());
    let bench = "bench --seconds 0 --sizes 1 --meanings points --layouts soa --compare old.json";
    assert!(shown(&folder, bench).contains("another CPU: a\\nb\\u{1b}[2J"));
    let report: Value = serde_json::from_str(&shown(&folder, &format!("{bench} --json"))).unwrap();
    assert_eq!(report["comparison"]["cpu"], cpu);
}

#[test]
fn names_in_a_file_are_shown_as_text() {
    let header =
        "element vertex 1; float x; float y; float z; float @vx; float @vy; float @vz; element @ 0";
    let folder = Folder::with("a.ply", text_ply(header, "1 2 3 4 5 6").replace('@', CONTROLS));
    shown(&folder, "info a.ply");
    shown(&folder, "apply a.ply out --rotate-z 90");
    let facts: Value = serde_json::from_str(&shown(&folder, "info a.ply --json")).unwrap();
    assert_eq!(facts["elements"][1]["name"], CONTROLS);
}

#[test]
fn arguments_are_shown_as_text() {
    let folder = Folder::with("a.xyz", "1 2 3");
    for arguments in [
        "@",
        "info @",
        "info a.xyz --format @",
        "info a.xyz --points @,b,c",
        "matrix --translate 1,2,@",
        "matrix --rotate-x @",
        "matrix --matrix 1,0,0,0,0,1,0,0,0,0,1,@",
        "apply a.xyz out --las-scale @",
        "apply a.xyz @/out",
        "bench --backends @",
        "bench --meanings @",
        "bench --compare @",
    ] {
        shown(&folder, arguments);
    }
}
