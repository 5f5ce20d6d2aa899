//! The `affinery` command, on the library's public API alone.

#![deny(unsafe_code)]

mod apply;
mod bench;
mod console;
mod info;
mod matrix;
mod reading;
mod signals;
mod steps;
mod streams;
mod values;

use std::ffi::OsString;
use std::process::ExitCode;

use affinery::file::escape_controls;
use clap::Parser;
use clap::error::{ContextKind, ContextValue};

const EXAMPLES: &str = "\
Examples:
  affinery apply scan.ply out.ply --scale 2,1,1 --rotate-y 90 --translate 3,4,5
  affinery apply sweep.pcd out.pcd --euler xyz,0,2.5,90 --translate 1.2,0,1.8
  affinery apply part.stl left.stl --mirror x
  affinery apply survey.csv local.csv --matrix registration.txt --invert --decimals 3
  gunzip -c scan.xyz.gz | affinery apply - out.xyz --columns x,y,z,nx,ny,nz --rotate-z -30
  affinery apply flow.ply out.ply --rotate-z 90 --directions vx,vy,vz
  affinery apply tile.laz out.laz --matrix registration.txt --las-scale 0.001
  affinery matrix --rotate-y 90 --translate 3,4,5
  affinery info scan.ply --json
  affinery bench --svg speed.svg

Exit status: 0 for success, 1 for a bad INPUT or OUTPUT, 2 for bad usage, a bad matrix included.";

/// Transforms meshes and point clouds: the geometry comes out right, and every other byte is kept
#[derive(Parser)]
#[command(name = "affinery", bin_name = "affinery", version, after_help = EXAMPLES, max_term_width = 100)]
enum Command {
    /// Transform a file
    #[command(after_help = EXAMPLES)]
    Apply(apply::Apply),
    /// Print the matrix of some steps, and whether it is affine, orthogonal and mirroring
    Matrix(matrix::MatrixCommand),
    /// Print a file's format, counts, attributes and bounds
    Info(info::Info),
    /// Measure how fast this CPU transforms vertices
    Bench(bench::Bench),
}

/// As `Command::parse`, whose errors would repeat an argument's control characters as they are.
fn parse() -> Command {
    Command::try_parse().unwrap_or_else(|mut error| {
        for kind in
            [ContextKind::InvalidArg, ContextKind::InvalidValue, ContextKind::InvalidSubcommand]
        {
            if let Some(ContextValue::String(text)) = error.get(kind) {
                error.insert(kind, ContextValue::String(escape_controls(text)));
            }
        }
        let is_raw = |argument: OsString| console::has_controls(&argument.to_string_lossy());
        if std::env::args_os().any(is_raw) {
            error.remove(ContextKind::Suggested);
        }
        error.exit()
    })
}

fn main() -> ExitCode {
    let outcome = match parse() {
        Command::Apply(apply) => apply.run(),
        Command::Matrix(matrix) => matrix.run(),
        Command::Info(info) => info.run(),
        Command::Bench(bench) => bench.run(),
    };
    outcome.map_or_else(console::Failure::report, |()| ExitCode::SUCCESS)
}
