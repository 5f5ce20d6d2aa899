//! The figures as a table and as JSON.

use affinery::Backend;
use serde_json::{Value, json};

use super::case::{Case, name};
use super::measure::ResultRow;
use super::timer::count_label;

pub fn cpu() -> String {
    #[cfg(target_arch = "x86_64")]
    if let Some(brand) = raw_cpuid::CpuId::new().get_processor_brand_string() {
        // A virtual machine may give its CPU any name.
        return affinery::file::escape_controls(brand.as_str().trim());
    }
    std::env::consts::ARCH.to_owned()
}

fn backends() -> Vec<&'static str> {
    Backend::available().map(Backend::name).collect()
}

/// The keys whose values tell the rows of a run apart.
pub const ROW_KEYS: [&str; 5] = ["meaning", "layout", "vertices", "backend", "threads"];

impl ResultRow {
    /// The values of [`ROW_KEYS`].
    pub fn identity(&self) -> [Value; 5] {
        let Case { meaning, layout, size } = self.case;
        [
            name(meaning).into(),
            name(layout).into(),
            size.into(),
            self.backend.name().into(),
            self.threads.into(),
        ]
    }

    pub fn identity_json(&self) -> Value {
        ROW_KEYS.into_iter().zip(self.identity()).collect()
    }

    /// Such as "soa, avx2, 1 thread".
    pub fn setting(&self) -> String {
        let threads = if self.threads == 1 { "thread" } else { "threads" };
        format!("{}, {}, {} {threads}", name(self.case.layout), self.backend, self.threads)
    }

    fn gigabytes_per_second(&self) -> f64 {
        self.rate * self.case.traffic() as f64 / 1e9
    }
}

pub fn table(rows: &[ResultRow]) -> String {
    let line = |[meaning, layout, size, backend, threads, rate, bytes, speed_up, share]: [&str;
                    9]| {
        format!(
            "{meaning:<18}{layout:<9}{size:>8}  {backend:<8}{threads:>8}{rate:>13}{bytes:>8}{speed_up:>11}{share:>14}\n"
        )
    };
    let mut table = format!(
        "CPU:       {}\nback ends: {}\nthreads:   {}\n\n",
        cpu(),
        backends().join(", "),
        super::all_threads()
    );
    table += &line([
        "meaning",
        "layout",
        "vertices",
        "back end",
        "threads",
        "Mvertices/s",
        "GB/s",
        "vs scalar",
        "of best copy",
    ]);
    for row in rows {
        table += &line([
            &name(row.case.meaning),
            &name(row.case.layout),
            &count_label(row.case.size),
            row.backend.name(),
            &row.threads.to_string(),
            &format!("{:.0}", row.rate / 1e6),
            &format!("{:.1}", row.gigabytes_per_second()),
            &format!("{:.1}x", row.rate / row.scalar_rate),
            &format!("{:.0}%", 100.0 * row.rate / row.best_copy_rate),
        ]);
    }
    table
        + "\nf32, out of place. GB/s counts bytes read and written. The scalar reference runs on one thread.\n\
             The best copy is the fastest of memcpy, vector and non-temporal stores, on up to as many threads as the row.\n\
             Every result equals the reference bit for bit."
}

pub fn json(rows: &[ResultRow]) -> Value {
    let result = |row: &ResultRow| {
        let figures = [
            ("vertices_per_second", row.rate),
            ("gigabytes_per_second", row.gigabytes_per_second()),
            ("speedup_over_scalar", row.rate / row.scalar_rate),
            ("share_of_copy", row.rate / row.copy_rate),
            ("share_of_best_copy", row.rate / row.best_copy_rate),
            ("noise", row.noise),
        ];
        let figures = figures.map(|(key, figure)| (key, Value::from(figure)));
        ROW_KEYS.into_iter().zip(row.identity()).chain(figures).collect()
    };
    let results: Vec<Value> = rows.iter().map(result).collect();
    json!({ "cpu": cpu(), "backends": backends(), "threads": super::all_threads(), "results": results })
}
