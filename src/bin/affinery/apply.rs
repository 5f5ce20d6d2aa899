//! `affinery apply`

use std::path::PathBuf;
use std::time::Instant;

use affinery::Backend;
use affinery::file::{self, Staged, Warning, WarningKind};

use crate::console::{self, Failure};
use crate::reading::ReadingFlags;
use crate::steps::Steps;
use crate::{signals, streams, values};

#[derive(clap::Args)]
pub struct Apply {
    /// A PLY, OBJ, STL, XYZ (CSV, TXT, PTS, ASC), LAS, LAZ, PCD, glTF or GLB file, or - for standard input
    input: PathBuf,
    /// A file of the same format, which may be INPUT, or - for standard output
    output: PathBuf,
    /// Write the numbers that change in a text file with exactly N decimals
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u8).range(..=40))]
    decimals: Option<u8>,
    /// Store the points of a PLY or PCD as double
    #[arg(long)]
    double: bool,
    /// Store LAS or LAZ coordinates in steps of this size
    #[arg(long, value_name = "S|X,Y,Z", value_parser = values::one_or_three, allow_hyphen_values = true)]
    las_scale: Option<[f64; 3]>,
    /// Store them as steps from this point
    #[arg(long, value_name = "X,Y,Z", value_parser = values::numbers::<3>, allow_hyphen_values = true)]
    las_offset: Option<[f64; 3]>,
    #[command(flatten)]
    reading: ReadingFlags,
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
        (options.las_scale, options.las_offset) = (self.las_scale, self.las_offset);
        options.skip_scene_bounds = true;
        let (input, output) = (self.reading.watched(&self.input), streams::output(&self.output));
        let report = file::stage(input, output, transform, &options)
            .inspect(|_| signals::ignore_from_now_on())
            .and_then(Staged::commit)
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
