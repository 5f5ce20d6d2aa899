//! The flags that say how to read a file.

use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use affinery::file::{Format, Input, Options};

use crate::{console, streams};

#[derive(clap::Args)]
pub struct Reading {
    /// The format, where the extension and the content do not tell it: ply, obj, stl or xyz
    #[arg(long)]
    format: Option<Format>,
    /// Name an XYZ file's columns in order, such as id,x,y,z,nx,ny,nz; other names are kept
    #[arg(long, value_name = "NAMES")]
    columns: Option<String>,
    /// An XYZ file's numbers have decimal commas, where its first rows leave that open
    #[arg(long)]
    decimal_comma: bool,
    /// Print only warnings and errors on standard error
    #[arg(long, short)]
    pub quiet: bool,
}

fn names(list: &str) -> Vec<String> {
    if list.contains(',') {
        list.split(',').map(|name| name.trim().into()).collect()
    } else {
        list.split_whitespace().map(String::from).collect()
    }
}

impl Reading {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.format = self.format;
        options.columns = self.columns.as_deref().map(names);
        options.decimal_comma = self.decimal_comma;
        options
    }

    /// The input, which shows how much has been read once a run has turned out to be long.
    pub fn watched(&self, path: &Path) -> Input<'static> {
        let (started, quiet, mut bar) = (std::time::Instant::now(), self.quiet, None);
        streams::input(path).on_progress(move |progress| {
            if !quiet && started.elapsed() > Duration::from_millis(300) {
                let bar = bar.get_or_insert_with(|| {
                    let template = match progress.total {
                        Some(_) => "{wide_bar} {bytes}/{total_bytes}, {eta} left",
                        None => "{spinner} {bytes}",
                    };
                    let bar = console::progress_bar(progress.total, template);
                    console::reveal(&bar);
                    bar.with_position(progress.done)
                });
                bar.set_position(progress.done);
            }
            ControlFlow::Continue(())
        })
    }
}
