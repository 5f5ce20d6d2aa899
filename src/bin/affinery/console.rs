//! Talking to the user: results, remarks, progress and the exit status.

use std::fmt::Display;
use std::io::{self, Write};
use std::process::ExitCode;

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

/// A line on standard output.
pub fn print(text: impl Display) -> Result<(), Failure> {
    writeln!(io::stdout(), "{text}").map_err(|error| Failure::writing("standard output", &error))
}

/// A line on standard error. If that is closed, there is nobody to tell.
pub fn remark(text: impl Display) {
    let _ = writeln!(io::stderr(), "{}", escaped(&text.to_string()));
}

/// The text with nothing in it that a terminal would obey. Names come from files and from arguments.
pub fn escaped(text: &str) -> String {
    let is_order =
        |c: char| c.is_control() || matches!(c, '\u{202A}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    text.chars()
        .map(|c| if is_order(c) { c.escape_default().collect() } else { c.to_string() })
        .collect()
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
