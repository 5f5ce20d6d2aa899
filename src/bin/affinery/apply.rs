//! `affinery apply`

use std::path::PathBuf;
use std::time::Instant;

use affinery::{Backend, Bounds};

use crate::console::{self, Failure};
use crate::format::{Extension, Format, Medium, Request};
use crate::output::Output;
use crate::source::{self, Reading};
use crate::steps::Steps;
use crate::stream::{Motion, Totals};
use crate::text::print::Digits;

/// Rounding is worth a warning above this share of the model's size: 8 of a `float`'s 24 bits.
const TOLERATED_ROUNDING: f64 = 1.0 / (1 << 16) as f64;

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
        let motion = Motion::new(transform);
        let recognised = self.reading.recognise(&self.input)?;
        let format = recognised.format;
        self.check_against(format)?;

        let output_name = if source::is_standard_stream(&self.output) {
            "standard output".into()
        } else {
            self.output.display().to_string()
        };
        let failure = |problem| source::failure(problem, &self.input, &output_name);
        let unwritable = |error| Failure::writing(&output_name, &error);
        let request = Request {
            turn_faces: transform.mirrors(),
            reshapes: motion.reshapes(),
            double: self.double,
            ..self.reading.request()
        };
        let mut document = recognised.open(&request).map_err(failure)?;
        let (medium, mut warnings) =
            (document.outline.medium, std::mem::take(&mut document.outline.warnings));

        let mut output = Output::create(&self.output).map_err(unwritable)?;
        let digits = self.decimals.map_or(Digits::Significant, Digits::Decimals);
        let totals = document.rewrite(&motion, digits, output.writer()).map_err(failure)?;
        output.finish(Some(&self.input)).map_err(unwritable)?;

        warnings.extend(lost_precision(totals, format, medium));
        if totals == Totals::default() && matches!(format, Format::Obj | Format::Xyz) {
            warnings.push("there are no vertices in it".into());
        }
        if totals.behind > 0 {
            warnings.push(format!("{} of {} points have w <= 0: they lie at or behind the eye, and their projections mean nothing", totals.behind, totals.points));
        }
        if self.decimals.is_some() && matches!(medium, Medium::Binary(_)) {
            warnings.push("--decimals does nothing to a binary file".into());
        }
        for warning in warnings {
            console::warn(format_args!("{}: {warning}", source::name(&self.input)));
        }
        if !self.reading.quiet {
            let noun = if totals.points == 1 { "vertex" } else { "vertices" };
            console::remark(format_args!(
                "{} {noun}, {}, {:.3} s",
                totals.points,
                Backend::best(),
                started.elapsed().as_secs_f64()
            ));
        }
        Ok(())
    }

    fn check_against(&self, format: Format) -> Result<(), Failure> {
        let input = source::name(&self.input);
        let named = Extension::of(&self.output);
        if ![Extension::Unknown, Extension::Ours(format), Extension::of(&self.input)]
            .contains(&named)
        {
            return Err(Failure::Usage(format!(
                "{input} is {format}, but the extension of {} is another format's; affinery rewrites a file and does not convert it",
                self.output.display()
            )));
        }
        if self.double && format != Format::Ply {
            return Err(Failure::Usage(format!(
                "--double is for PLY files, and {input} is {format}"
            )));
        }
        Ok(())
    }
}

fn lost_precision(totals: Totals, format: Format, medium: Medium) -> Option<String> {
    let Bounds { min, max } = totals.bounds?;
    let size = (0..3).map(|axis| max[axis] - min[axis]).fold(0.0, f64::max);
    if size == 0.0 || totals.rounding <= size * TOLERATED_ROUNDING {
        return None;
    }
    let what = match medium {
        Medium::Binary(_) => "precision was lost: storing as float moved",
        Medium::Text { .. } => "the header says float, so readers will lose precision and move",
    };
    let remedy = if format == Format::Ply {
        "pass --double, or keep"
    } else {
        "binary STL has only float, so keep"
    };
    let [error, size] =
        [totals.rounding, size].map(|length| format!("{length:.2e}").parse().unwrap_or(length));
    Some(format!(
        "{what} coordinates by up to {error}, in a model of size {size}; {remedy} the model near the origin"
    ))
}
