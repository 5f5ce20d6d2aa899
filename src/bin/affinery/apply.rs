//! `affinery apply`

use std::path::PathBuf;
use std::time::Instant;

use affinery::Backend;
use affinery::file::{self, Warning, WarningKind};

use crate::console::{self, Failure};
use crate::reading::Reading;
use crate::steps::Steps;
use crate::streams;

#[derive(clap::Args)]
pub struct Apply {
    /// A PLY, OBJ, STL or XYZ (CSV, TXT, PTS, ASC) file, or - for standard input
    input: PathBuf,
    /// A file of the same format, which may be INPUT, or - for standard output
    output: PathBuf,
    /// Write the numbers that change in a text file with exactly N decimals
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(..=40))]
    decimals: Option<u8>,
    /// Store a PLY's x, y and z as double
    #[arg(long)]
    double: bool,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    steps: Steps,
}

impl Apply {
    pub fn run(self) -> Result<(), Failure> {
        let started = Instant::now();
        let transform = self.steps.compose()?;
        if let Some(objection) = self.steps.objection(transform) {
            return Err(Failure::Usage(objection));
        }
        let mut options = self.reading.options();
        (options.decimals, options.double) = (self.decimals, self.double);
        let (input, output) = (self.reading.watched(&self.input), streams::output(&self.output));
        let report = file::transform(input, output, transform, &options)
            .map_err(|error| streams::failure(error, &self.input, &self.output))?;

        // A file of faces or normals alone has come out right, and a quiet run of it stays silent.
        let is_told =
            |warning: &&Warning| !self.reading.quiet || warning.kind != WarningKind::NoVertices;
        for warning in report.warnings.iter().filter(is_told) {
            console::warn(format_args!("{}: {warning}", streams::input_name(&self.input)));
        }
        if !self.reading.quiet {
            let noun = if report.vertices == 1 { "vertex" } else { "vertices" };
            console::remark(format_args!(
                "{} {noun}, {}, {:.3} s",
                report.vertices,
                Backend::best(),
                started.elapsed().as_secs_f64()
            ));
        }
        Ok(())
    }
}
