//! Paths, streams, progress, and the types of warnings and errors.

use std::num::NonZero;
use std::ops::ControlFlow;
use std::{fs, thread};

use affinery::Transform;
use affinery::file::{self, Encoding, Error, Format, Input, Options, Output, Place, WarningKind};

const DOUBLING: Transform = Transform::uniform_scale(2.0);

#[test]
fn paths_files_and_streams_serve_on_either_side() {
    let folder = tempfile::tempdir().unwrap();
    let (a, b, options) =
        (folder.path().join("a.obj"), folder.path().join("b.obj"), Options::default());
    file::transform(Input::reader(&b"v 1 2 3"[..]), &a, DOUBLING, &options).unwrap();
    file::transform(&a, fs::File::create(&b).unwrap(), DOUBLING, &options).unwrap();
    let mut output = Vec::new();
    let report = file::transform(
        fs::File::open(&b).unwrap(),
        Output::writer(&mut output),
        DOUBLING,
        &options,
    )
    .unwrap();
    assert_eq!(
        (&output[..], report.format, report.encoding),
        (&b"v 8 16 24"[..], Format::Obj, Encoding::Text)
    );
}

#[test]
fn progress_comes_on_the_calling_thread_and_ends_with_the_length() {
    let folder = tempfile::tempdir().unwrap();
    let (path, caller, mut seen) =
        (folder.path().join("a.xyz"), thread::current().id(), Vec::new());
    let utf16: Vec<u8> = format!("\u{FEFF}{}", "1 2 3 é😀\n".repeat(50_000))
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    fs::write(&path, &utf16).unwrap();
    let input = Input::path(&path).on_progress(|progress| {
        assert_eq!((thread::current().id(), progress.total), (caller, Some(utf16.len() as u64)));
        seen.push(progress.done);
        ControlFlow::Continue(())
    });
    assert_eq!(file::describe(input, &Options::default()).unwrap().vertices, 50_000);
    assert!(seen.is_sorted() && seen.last() == Some(&(utf16.len() as u64)), "{seen:?}");
}

#[test]
fn a_stopped_run_leaves_the_output_as_it_was() {
    let folder = tempfile::tempdir().unwrap();
    let (path, rows) = (folder.path().join("a.xyz"), "1 2 3\n".repeat(400_000));
    fs::write(&path, "precious").unwrap();
    let input = Input::reader(rows.as_bytes()).on_progress(|_| ControlFlow::Break(()));
    assert!(matches!(
        file::transform(input, &path, DOUBLING, &Options::default()),
        Err(Error::Stopped)
    ));
    assert_eq!(
        (fs::read(&path).unwrap(), fs::read_dir(&folder).unwrap().count()),
        (b"precious".to_vec(), 1)
    );
}

#[test]
fn a_run_can_be_stopped_by_any_call_of_its_callback_and_after_the_last_it_succeeds() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.xyz");
    fs::write(&path, "1 2 3\n").unwrap();
    let stops = (0..).take_while(|&last: &usize| {
        let mut calls = 0..;
        let input = Input::path(&path).on_progress(|_| {
            assert_eq!(fs::read(&path).unwrap(), b"1 2 3\n");
            if calls.next() == Some(last) {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        file::transform(input, &path, DOUBLING, &Options::default()).is_err()
    });
    assert!(stops.take(99).count() >= 2);
    assert_eq!(fs::read(&path).unwrap(), b"2 4 6\n");
}

#[test]
fn a_staged_output_replaces_the_old_one_only_when_it_is_committed() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("a.xyz");
    let state = || (fs::read_to_string(&path).unwrap(), fs::read_dir(&folder).unwrap().count());
    fs::write(&path, "1 2 3").unwrap();
    let stage = || file::stage(&path, &path, DOUBLING, &Options::default()).unwrap();
    assert_eq!(stage().report().vertices, 1);
    assert_eq!(state(), ("1 2 3".into(), 1));
    assert_eq!(stage().commit().unwrap().vertices, 1);
    assert_eq!(state(), ("2 4 6".into(), 1));
}

#[test]
fn a_warning_comes_once_with_its_kind_and_its_first_place() {
    let mut options = Options::default();
    options.block_len = NonZero::new(20);
    let table = format!("name,x,y,z\n{}", "a,1,2,3\n#b,1,2,3\n".repeat(50));
    let warnings = file::describe(Input::reader(table.as_bytes()), &options).unwrap().warnings;
    let [warning] = &warnings[..] else { panic!("{warnings:?}") };
    assert_eq!((warning.kind, warning.place), (WarningKind::Unmoved, Some(Place::Line(3))));
    assert!(warning.message.contains("50 records"), "{warning}");
}

#[test]
fn an_error_says_who_is_to_blame() {
    let (good, mut options) = (|| Input::reader(&b"v 1 2 3\n"[..]), Options::default());
    assert!(matches!(file::describe("missing.ply", &options), Err(Error::Read(_))));
    let bad = file::describe(Input::reader(&b"v 1 2 3\nv 1\n"[..]), &options);
    assert!(matches!(bad, Err(Error::Content { place: Some(Place::Line(2)), .. })));
    assert!(matches!(
        file::transform(good(), Output::writer(&mut [0; 3][..]), DOUBLING, &options),
        Err(Error::Write(_))
    ));
    options.double = true;
    assert!(matches!(file::describe(good(), &options), Err(Error::Options { .. })));
}
