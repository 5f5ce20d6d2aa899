//! The files that arguments name, where `-` is a standard stream.

use std::fs::File;
use std::io;
use std::path::Path;

use affinery::file::{Error, Input, Output};

use crate::console::Failure;
use crate::signals;

fn is_standard(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn input_name(path: &Path) -> String {
    if is_standard(path) { "standard input".into() } else { path.display().to_string() }
}

/// As files, the library can see whether the two streams are one.
#[cfg(unix)]
fn as_file(stream: impl std::os::fd::AsFd) -> Option<File> {
    stream.as_fd().try_clone_to_owned().ok().map(File::from)
}

/// A console stays a stream, which converts the text for it.
#[cfg(windows)]
fn as_file(stream: impl std::os::windows::io::AsHandle) -> Option<File> {
    let file = File::from(stream.as_handle().try_clone_to_owned().ok()?);
    winapi_util::file::typ(&file).is_ok_and(|kind| kind.is_disk()).then_some(file)
}

#[cfg(not(any(unix, windows)))]
fn as_file<T>(_: T) -> Option<File> {
    None
}

pub fn input(path: &Path) -> Input<'static> {
    if is_standard(path) {
        as_file(io::stdin()).map_or_else(|| Input::reader(io::stdin()), Input::from)
    } else {
        Input::path(path)
    }
}

pub fn output(path: &Path) -> Output<'static> {
    if is_standard(path) {
        return as_file(io::stdout()).map_or_else(|| Output::writer(io::stdout()), Output::from);
    }
    signals::clean_up_on_signals();
    Output::path(path)
}

/// The failure of a run from `input` to `output`.
pub fn failure(error: Error, input: &Path, output: &Path) -> Failure {
    let name = input_name(input);
    match error {
        Error::Write(error) if is_standard(output) => Failure::writing("standard output", &error),
        Error::Write(error) => Failure::writing(output.display(), &error),
        Error::Read(error) => Failure::File(format!("{name}: {error}")),
        Error::Options { .. } => Failure::Usage(format!("{name}: {error}")),
        // Only the thread that heard a signal stops a run, and it is about to end the program.
        Error::Stopped => loop {
            std::thread::park();
        },
        _ => Failure::File(format!("{name}: {error}")),
    }
}
