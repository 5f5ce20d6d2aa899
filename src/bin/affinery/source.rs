//! The file that a command reads, and the flags that say how.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::time::Duration;

use indicatif::ProgressBar;

use crate::console::{self, Failure};
use crate::fault::Problem;
use crate::format::{Columns, Extension, Format, Request};
use crate::stream::Recognised;

#[derive(clap::Args)]
pub struct Reading {
    /// The format, where the extension and the content do not tell it
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    /// Name an XYZ file's columns in order, such as id,x,y,z,nx,ny,nz; other names are kept
    #[arg(long, value_name = "NAMES")]
    columns: Option<Columns>,
    /// An XYZ file's numbers have decimal commas, where its first rows leave that open
    #[arg(long)]
    decimal_comma: bool,
    /// Print only warnings and errors on standard error
    #[arg(long, short)]
    pub quiet: bool,
}

pub fn is_standard_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn name(path: &Path) -> String {
    if is_standard_stream(path) { "standard input".into() } else { path.display().to_string() }
}

/// The failure for a problem with reading `input` or with writing `output`.
pub fn failure(problem: Problem, input: &Path, output: &str) -> Failure {
    match problem {
        Problem::Input(message) => Failure::File(format!("{}: {message}", name(input))),
        Problem::Output(error) => Failure::writing(output, &error),
    }
}

impl Reading {
    pub fn recognise(&self, path: &Path) -> Result<Recognised<'static>, Failure> {
        let format = match (self.format, Extension::of(path)) {
            (Some(format), _) | (None, Extension::Ours(format)) => Some(format),
            (None, Extension::Unknown) => None,
            (None, Extension::Foreign(extension)) => {
                return Err(Failure::File(format!(
                    "{}: .{extension} is not read; the formats are PLY, OBJ, STL and XYZ",
                    name(path)
                )));
            }
        };
        let recognised = self
            .watch(path)
            .map_err(Problem::from)
            .and_then(|(reader, len)| Recognised::new(reader, len, format));
        let recognised = recognised.map_err(|problem| failure(problem, path, ""))?;
        if recognised.format != Format::Xyz && (self.columns.is_some() || self.decimal_comma) {
            return Err(Failure::Usage(format!(
                "--columns and --decimal-comma are for XYZ files, and {} is {}",
                name(path),
                recognised.format
            )));
        }
        Ok(recognised)
    }

    pub fn request(&self) -> Request {
        Request {
            columns: self.columns.clone(),
            decimal_comma: self.decimal_comma,
            ..Request::default()
        }
    }

    /// The stream, and its length if it has one.
    fn watch(&self, path: &Path) -> io::Result<(Watched, Option<u64>)> {
        let (reader, len): (Box<dyn Read + Send>, _) = if is_standard_stream(path) {
            (Box::new(io::stdin()), None)
        } else {
            let file = File::open(path)?;
            let metadata = file.metadata()?;
            (Box::new(file), metadata.is_file().then_some(metadata.len()))
        };
        let template = if len.is_some() {
            "{wide_bar} {bytes}/{total_bytes}, {eta} left"
        } else {
            "{spinner} {bytes}"
        };
        Ok((
            Watched { reader, bar: console::progress_bar(len, template), to_reveal: !self.quiet },
            len,
        ))
    }
}

/// Shows how much has been read, once a run has turned out to be long.
struct Watched {
    reader: Box<dyn Read + Send>,
    bar: ProgressBar,
    to_reveal: bool,
}

impl Read for Watched {
    fn read(&mut self, room: &mut [u8]) -> io::Result<usize> {
        let len = self.reader.read(room)?;
        if self.to_reveal && self.bar.elapsed() > Duration::from_millis(300) {
            self.to_reveal = false;
            console::reveal(&self.bar);
        }
        self.bar.inc(len as u64);
        Ok(len)
    }
}
