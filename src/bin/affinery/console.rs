//! Talking to the user: results, remarks, progress and the exit status.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

use affinery::file::escape_controls;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};

#[derive(Debug)]
pub enum Failure {
    /// A file is bad, or cannot be read or written.
    File(String),
    Usage(String),
    /// Whoever read our output has all that they want.
    ClosedPipe,
}

impl Failure {
    pub fn writing(name: impl Display, error: &io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::File(format!("cannot write {name}: {error}")),
        }
    }

    pub fn report(self) -> ExitCode {
        let (message, status) = match self {
            Self::File(message) => (message, 1),
            Self::Usage(message) => (message, 2),
            Self::ClosedPipe => return ExitCode::SUCCESS,
        };
        remark(format_args!("error: {message}"));
        status.into()
    }
}

/// Lines on standard output. Where a name may hold a line end, the caller escapes it first.
pub fn print(text: impl Display) -> Result<(), Failure> {
    let lines: Vec<String> = text.to_string().split('\n').map(escape_controls).collect();
    writeln!(io::stdout(), "{}", lines.join("\n"))
        .map_err(|error| Failure::writing("standard output", &error))
}

/// JSON must escape only the first 32 characters. The other controls get its escapes too, which a parser undoes.
pub fn print_json(value: &serde_json::Value) -> Result<(), Failure> {
    let spell = |c: char| match c.to_string() {
        plain if c == '\n' || !has_controls(&plain) => plain,
        _ => format!("\\u{:04x}", u32::from(c)),
    };
    print(format!("{value:#}").chars().map(spell).collect::<String>())
}

pub fn has_controls(text: &str) -> bool {
    escape_controls(text) != text
}

/// A line on standard error. If that is closed, there is nobody to tell.
pub fn remark(text: impl Display) {
    let _ = writeln!(io::stderr(), "{}", escape_controls(&text.to_string()));
}

pub fn warn(text: impl Display) {
    remark(format_args!("warning: {text}"));
}

/// A bar that is not drawn before [`reveal`], and that leaves nothing behind.
pub fn progress_bar(len: Option<u64>, template: &str) -> ProgressBar {
    let style = ProgressStyle::with_template(template).expect("our templates are well formed");
    ProgressBar::with_draw_target(len, ProgressDrawTarget::hidden())
        .with_style(style)
        .with_finish(ProgressFinish::AndClear)
}

/// Draws the bar from now on, if standard error is a terminal.
pub fn reveal(bar: &ProgressBar) {
    bar.set_draw_target(ProgressDrawTarget::stderr());
}
