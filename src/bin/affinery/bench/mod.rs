//! `affinery bench`

mod buffers;
mod case;
mod chart;
mod compare;
mod copy;
mod measure;
mod moving;
mod report;
mod timer;

use std::io;
use std::path::PathBuf;
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use affinery::Backend;
use affinery::file::escape_controls;
use rayon::ThreadPoolBuilder;

use crate::console::{self, Failure};
use crate::streams;
use buffers::{BenchLayout, Memory};
use case::{BenchMeaning, Case};
use compare::EarlierRun;
use measure::{Measurement, ResultRow};

const MOST_VERTICES: usize = 256 << 20;
const MOST_THREADS: usize = 1024;
/// Smaller batches stay on one thread, so by default they are not timed twice.
const LEAST_THREADED: usize = 256 << 10;
/// With fewer, a row would have no median to take its noise from.
const LEAST_PASSES: u32 = 3;

#[derive(clap::Args)]
pub struct Bench {
    /// Vertices per batch, such as 1000,16Ki,4Mi
    #[arg(long, value_delimiter = ',', value_parser = size, default_value = "64,1Ki,16Ki,256Ki,4Mi")]
    sizes: Vec<usize>,
    /// What the vertices are
    #[arg(
        long,
        value_delimiter = ',',
        default_value = "points,projection,directions,normals,vertices,skin,trajectory,fused-normals"
    )]
    meanings: Vec<BenchMeaning>,
    /// How they lie in memory
    #[arg(long, value_delimiter = ',', default_value = "soa,packed,xyzi,vertex32,vertex48")]
    layouts: Vec<BenchLayout>,
    /// Any of scalar, wide, avx2 and avx512 that this CPU runs
    #[arg(long, value_delimiter = ',', value_parser = backend, default_values_t = [Backend::best()])]
    backends: Vec<Backend>,
    /// Numbers of threads, or all [default: 1, and all for large batches]
    #[arg(long, value_delimiter = ',', value_parser = threads)]
    threads: Vec<usize>,
    /// About how long to measure for; each row is timed three times in any case
    #[arg(long, value_parser = seconds, default_value = "10")]
    seconds: Duration,
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Say which rows have changed since the run whose --json output is in this file
    #[arg(long, value_name = "OLD.json")]
    compare: Option<PathBuf>,
    /// Also draw throughput against batch size into this file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
    /// Show no progress bar
    #[arg(long, short)]
    quiet: bool,
}

fn size(text: &str) -> Result<usize, String> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let units = [("", 1), ("k", 1000), ("ki", 1 << 10), ("m", 1_000_000), ("mi", 1 << 20)];
    let unit = units.into_iter().find(|(name, _)| unit.trim().eq_ignore_ascii_case(name));
    let size = unit.and_then(|(_, unit)| digits.parse::<usize>().ok()?.checked_mul(unit));
    size.filter(|size| (1..=MOST_VERTICES).contains(size))
        .ok_or("give 1 to 256Mi vertices, such as 1000, 16Ki or 4Mi".into())
}

fn backend(text: &str) -> Result<Backend, String> {
    text.parse().map_err(|error: affinery::Error| escape_controls(&error.to_string()))
}

fn threads(text: &str) -> Result<usize, String> {
    let count = match text {
        "all" | "auto" => Some(all_threads()),
        "single" => Some(1),
        _ => text.parse().ok().filter(|count| (1..=MOST_THREADS).contains(count)),
    };
    count.ok_or(format!("give `all`, or a number from 1 to {MOST_THREADS}"))
}

fn seconds(text: &str) -> Result<Duration, String> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("give a number of seconds".into())
}

/// The size of rayon's pool, or one if the system refuses it threads.
fn all_threads() -> usize {
    static IS_BUILT: LazyLock<bool> =
        LazyLock::new(|| ThreadPoolBuilder::new().build_global().is_ok());
    if *IS_BUILT { rayon::current_num_threads() } else { 1 }
}

impl Bench {
    pub fn run(self) -> Result<(), Failure> {
        let earlier = self.compare.as_deref().map(EarlierRun::read).transpose()?;
        // Measured once the chart's file is open, so that a bad path costs no time.
        let mut measured = None;
        if let Some(path) = &self.svg {
            let drawn = streams::output(path).write_with(|file| {
                let rows =
                    measured.insert(self.measure()).as_ref().map_err(|_| io::ErrorKind::Other)?;
                let chart =
                    chart::svg(rows).map_err(|error| io::Error::other(error.to_string()))?;
                file.write_all(chart.as_bytes())
            });
            if !matches!(measured, Some(Err(_))) {
                drawn
                    .map_err(|error| streams::failure(error, path, path))?
                    .iter()
                    .for_each(console::warn);
            }
        }
        let rows = measured.unwrap_or_else(|| self.measure())?;
        let comparison = earlier.as_ref().map(|earlier| earlier.compare(&rows));
        if self.json {
            let mut report = report::json(&rows);
            if let Some(comparison) = comparison {
                report["comparison"] = comparison.json();
            }
            return console::print_json(&report);
        }
        let changes = comparison.map(|comparison| format!("\n\n{}", comparison.text()));
        console::print(report::table(&rows) + &changes.unwrap_or_default())
    }

    fn measure(&self) -> Result<Vec<ResultRow>, Failure> {
        let mut counts =
            if self.threads.is_empty() { vec![1, all_threads()] } else { self.threads.clone() };
        counts.dedup();
        let pool = |&count: &usize| {
            (count > 1).then(|| ThreadPoolBuilder::new().num_threads(count).build()).transpose()
        };
        let pools = counts.iter().map(pool).collect::<Result<Vec<_>, _>>();
        let pools =
            pools.map_err(|error| Failure::File(format!("cannot start threads: {error}")))?;

        let mut plan = Vec::new();
        for &meaning in &self.meanings {
            for &layout in self.layouts.iter().filter(|&&layout| meaning.takes(layout)) {
                for &size in &self.sizes {
                    let pools = pools.iter().filter(|pool| {
                        pool.is_none() || size >= LEAST_THREADED || !self.threads.is_empty()
                    });
                    let case = Case { meaning, layout, size };
                    plan.push(Measurement::new(case, &self.backends, pools.map(Option::as_ref)));
                }
            }
        }
        if plan.is_empty() {
            return Err(Failure::Usage(
                "none of these layouts suits these meanings: `vertices` takes xyzi, vertex32 and \
                 vertex48, `skin` and `trajectory` take packed, and the others take soa, packed and strided"
                    .into(),
            ));
        }
        self.run_passes(&mut plan)?;
        Ok(plan.iter().flat_map(Measurement::rows).collect())
    }

    fn run_passes(&self, plan: &mut [Measurement]) -> Result<(), Failure> {
        let started = Instant::now();
        let bar = console::progress_bar(Some(100), "measuring {wide_bar} {pos}%");
        if !self.quiet {
            console::reveal(&bar);
        }
        let span = plan.iter().map(|it| it.case.runs().span()).max().unwrap_or(0);
        let mut memory = Memory::new(span).map_err(|_| {
            Failure::File(
                "the system refuses the memory for the largest batch; give smaller --sizes".into(),
            )
        })?;
        loop {
            let has_time = started.elapsed() < self.seconds;
            let due = plan.iter_mut().filter(|it| has_time || it.passes < LEAST_PASSES);
            let Some(next) = due.min_by_key(|it| it.share_so_far()) else { return Ok(()) };
            next.run_pass(&mut memory)?;

            let needed: u32 = plan.iter().map(|it| it.passes.min(LEAST_PASSES)).sum();
            let of_passes = f64::from(needed) / f64::from(LEAST_PASSES) / plan.len() as f64;
            let of_time = started.elapsed().div_duration_f64(self.seconds);
            bar.set_position((100.0 * of_passes.min(of_time)) as u64);
        }
    }
}
