//! The flags that say how to read a file.

use std::ops::ControlFlow;
use std::path::Path;
use std::time::Duration;

use affinery::file::{Format, Input, Options};

use crate::{console, signals, streams};

#[derive(clap::Args)]
pub struct ReadingFlags {
    /// The format, whatever the extension and the content suggest: ply, obj, stl, xyz, las, laz, pcd, gltf or glb
    #[arg(long)]
    format: Option<Format>,
    /// Name an XYZ file's columns in order, such as id,x,y,z,nx,ny,nz; other names are kept
    #[arg(long, value_name = "NAMES")]
    columns: Option<String>,
    /// Three named fields that are a further point; may be repeated
    #[arg(long, value_name = "X,Y,Z", value_parser = three_names)]
    points: Vec<[String; 3]>,
    /// The same for a direction, such as a velocity, which may also have only X,Y
    #[arg(long, value_name = "X,Y,Z", value_parser = two_or_three_names)]
    directions: Vec<[String; 3]>,
    /// The same for a normal
    #[arg(long, value_name = "X,Y,Z", value_parser = three_names)]
    normals: Vec<[String; 3]>,
    /// An XYZ file's first row is a header, although it is numbers such as 0,1,2
    #[arg(long)]
    header: bool,
    /// Such a row is a point
    #[arg(long, conflicts_with = "header")]
    no_header: bool,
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

fn three_names(list: &str) -> Result<[String; 3], String> {
    let wrong =
        |names: Vec<_>| format!("it takes 3 names with commas between, not {}", names.len());
    names(list).try_into().map_err(wrong)
}

fn two_or_three_names(list: &str) -> Result<[String; 3], String> {
    match <[String; 2]>::try_from(names(list)) {
        Ok([x, y]) => Ok([x, y, String::new()]),
        Err(_) => three_names(list).map_err(|why| why.replace("3 names", "2 or 3 names")),
    }
}

impl ReadingFlags {
    pub fn options(&self) -> Options {
        let mut options = Options::default();
        options.format = self.format;
        options.columns = self.columns.as_deref().map(names);
        options.decimal_comma = self.decimal_comma;
        options.header = (self.header || self.no_header).then_some(self.header);
        options.points.clone_from(&self.points);
        options.directions.clone_from(&self.directions);
        options.normals.clone_from(&self.normals);
        options
    }

    /// The input, which shows how much has been read once a run has turned out to be long.
    pub fn watched(&self, path: &Path) -> Input<'static> {
        let (started, quiet, mut bar) = (std::time::Instant::now(), self.quiet, None);
        streams::input(path).on_progress(move |progress| {
            signals::poll();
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
