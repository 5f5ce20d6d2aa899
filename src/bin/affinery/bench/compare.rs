//! `--compare`: which rows have changed since an earlier run, by more than the noise.

use std::path::Path;

use affinery::file::escape_controls;
use serde_json::{Value, json};

use super::case::name;
use super::measure::ResultRow;
use super::report::{self, ROW_KEYS};
use super::timer::count_label;
use crate::console::Failure;

/// Two runs of one program differ by about this much, however steady each of them is.
const LEAST_NOISE: f64 = 0.1;

/// What `--json` printed in an earlier run.
pub struct EarlierRun {
    cpu: String,
    rows: Vec<EarlierRow>,
}

struct EarlierRow {
    identity: [Value; 5],
    rate: f64,
    share_of_copy: f64,
    /// Reports of older releases lack it.
    share_of_best_copy: Option<f64>,
    noise: f64,
}

/// A row that both runs have.
struct Pair<'a> {
    row: &'a ResultRow,
    /// Today's rate over the earlier one.
    ratio: f64,
    is_beyond_noise: bool,
}

pub struct Comparison<'a> {
    earlier: &'a EarlierRun,
    pairs: Vec<Pair<'a>>,
    unmatched: usize,
}

impl EarlierRun {
    pub fn read(path: &Path) -> Result<Self, Failure> {
        let failure =
            |why: &dyn std::fmt::Display| Failure::File(format!("{}: {why}", path.display()));
        let text = text_of(&std::fs::read(path).map_err(|error| failure(&error))?);
        let run = serde_json::from_str(&text).ok().as_ref().and_then(Self::from_json);
        run.ok_or_else(|| failure(&"this is not the output of `affinery bench --json`"))
    }

    fn from_json(report: &Value) -> Option<Self> {
        let row = |row: &Value| {
            let positive = |key: &str| row[key].as_f64().filter(|&value| value > 0.0);
            Some(EarlierRow {
                identity: ROW_KEYS.map(|key| row[key].clone()),
                rate: positive("vertices_per_second")?,
                share_of_copy: positive("share_of_copy")?,
                share_of_best_copy: positive("share_of_best_copy"),
                noise: positive("noise").unwrap_or(0.0),
            })
        };
        let rows = report["results"].as_array()?.iter().map(row).collect::<Option<_>>()?;
        Some(Self { cpu: report["cpu"].as_str()?.into(), rows })
    }

    pub fn compare<'a>(&'a self, rows: &'a [ResultRow]) -> Comparison<'a> {
        let is_same_cpu = self.cpu == report::cpu();
        let pair = |row: &'a ResultRow| {
            let identity = row.identity();
            let earlier = self.rows.iter().find(|earlier| earlier.identity == identity)?;
            let (ratio, margin) =
                (row.rate / earlier.rate, 1.0 + LEAST_NOISE + row.noise + earlier.noise);
            // On one CPU, a row that has moved with its copy tells only how busy the machine was.
            let against_copy = match earlier.share_of_best_copy {
                _ if !is_same_cpu => ratio,
                Some(share) => row.rate / row.best_copy_rate / share,
                None => row.rate / row.copy_rate / earlier.share_of_copy,
            };
            let is_beyond_noise =
                ratio.min(against_copy) > margin || ratio.max(against_copy) < 1.0 / margin;
            Some(Pair { row, ratio, is_beyond_noise })
        };
        let pairs: Vec<Pair> = rows.iter().filter_map(pair).collect();
        Comparison { earlier: self, unmatched: rows.len() - pairs.len(), pairs }
    }
}

/// Windows PowerShell's `>` writes UTF-16, and other programs there begin UTF-8 with a byte order mark.
fn text_of(bytes: &[u8]) -> String {
    match bytes {
        [0xFF, 0xFE, rest @ ..] => {
            let units = rest.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair));
            String::from_utf16_lossy(&Vec::from_iter(units))
        }
        [0xEF, 0xBB, 0xBF, rest @ ..] | rest => String::from_utf8_lossy(rest).into(),
    }
}

impl Comparison<'_> {
    fn changes(&self) -> impl Iterator<Item = &Pair<'_>> {
        self.pairs.iter().filter(|pair| pair.is_beyond_noise)
    }

    pub fn text(&self) -> String {
        let mut text = format!(
            "Of {} rows that the earlier run has too, {} changed beyond the noise.",
            self.pairs.len(),
            self.changes().count()
        );
        if self.unmatched > 0 {
            text += &format!(" {} more are new.", self.unmatched);
        }
        if self.earlier.cpu != report::cpu() {
            text +=
                &format!("\nThat run was on another CPU: {}.", escape_controls(&self.earlier.cpu));
        }
        for &Pair { row, ratio, .. } in self.changes() {
            let change = if ratio > 1.0 { "faster" } else { "slower" };
            let (factor, meaning) = (ratio.max(1.0 / ratio), name(row.case.meaning));
            let (size, setting) = (count_label(row.case.size), row.setting());
            text += &format!("\n  {factor:.2}x {change}: {meaning}, {size} vertices, {setting}");
        }
        text
    }

    pub fn json(&self) -> Value {
        let change = |pair: &Pair| {
            let mut change = pair.row.identity_json();
            change["speedup"] = pair.ratio.into();
            change
        };
        json!({
            "cpu": self.earlier.cpu,
            "compared": self.pairs.len(),
            "new": self.unmatched,
            "changes": Vec::from_iter(self.changes().map(change)),
        })
    }
}
