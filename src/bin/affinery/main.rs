//! The `affinery` command, on the library's public API alone.

#![forbid(unsafe_code)]

mod apply;
mod bench;
mod console;
mod info;
mod matrix;
mod reading;
mod signals;
mod steps;
mod streams;

use std::process::ExitCode;

use clap::Parser;

const EXAMPLES: &str = "\
Examples:
  affinery apply scan.ply out.ply --scale 2,1,1 --rotate-y 90 --translate 3,4,5
  affinery apply part.stl left.stl --mirror x
  affinery apply survey.csv local.csv --matrix registration.txt --invert --decimals 3
  gunzip -c scan.xyz.gz | affinery apply - out.xyz --columns x,y,z,nx,ny,nz --rotate-z -30
  affinery matrix --rotate-y 90 --translate 3,4,5
  affinery info scan.ply --json
  affinery bench --svg speed.svg

Exit status: 0 for success, 1 for a bad file, 2 for bad usage.";

/// Transforms meshes and point clouds: the geometry comes out right, and every other byte is kept
#[derive(Parser)]
#[command(name = "affinery", version, after_help = EXAMPLES, max_term_width = 100)]
enum Command {
    /// Transform a file
    #[command(after_help = EXAMPLES)]
    Apply(apply::Apply),
    /// Print the matrix of some steps, and whether it is affine, orthogonal and mirroring
    Matrix(matrix::Matrix),
    /// Print a file's format, counts, attributes and bounds
    Info(info::Info),
    /// Measure how fast this CPU transforms vertices
    Bench(bench::Bench),
}

fn main() -> ExitCode {
    let outcome = match Command::parse() {
        Command::Apply(apply) => apply.run(),
        Command::Matrix(matrix) => matrix.run(),
        Command::Info(info) => info.run(),
        Command::Bench(bench) => bench.run(),
    };
    outcome.map_or_else(console::Failure::report, |()| ExitCode::SUCCESS)
}
