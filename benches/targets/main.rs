//! Side-by-side timings, as the Markdown tables of `docs/performance.md`.
//!
//! `cargo bench --bench targets` prints the targets; `-- times` or `-- peers` another table; and
//! `-- JOB SIZE [PART]...`, such as `-- normals 16384 soa`, each contender with a part in its name.

#[path = "../contests/mod.rs"]
mod contests;
mod goals;
mod race;
#[path = "../../src/bin/affinery/bench/timer.rs"]
mod timer;

use contests::Job;
use race::{Effort, matches, race};
use timer::count_label;

/// A column's heading, and the patterns of the contenders whose best time it shows.
type Column = (&'static str, &'static [&'static str]);

const OURS: [Column; 2] =
    [("SoA", &["soa/best"]), ("packed", &["packed/best", "records/best/in-place"])];
const GLAM: Column = ("glam", &["packed/glam", "records/glam/in-place"]);
const TIMES: [Column; 8] = [
    OURS[0],
    OURS[1],
    ("packed, in place", &["packed/best/in-place"]),
    ("packed, all threads", &["packed/best/threads", "records/best/in-place/threads"]),
    ("`wide`, SoA", &["soa/wide"]),
    ("`wide`, packed", &["packed/wide", "records/wide/in-place"]),
    ("`memcpy`", &["packed/memcpy"]),
    GLAM,
];
const PEERS: [Column; 7] = [
    OURS[0],
    OURS[1],
    ("plain loop, SoA", &["soa/plain"]),
    ("plain loop, packed", &["packed/plain"]),
    GLAM,
    ("nalgebra", &["packed/nalgebra"]),
    ("ultraviolet, SoA", &["soa/ultraviolet"]),
];

fn print_table(columns: &[Column], rows: impl Iterator<Item = (Job, usize)>, effort: Effort) {
    let headings: Vec<&str> = columns.iter().map(|column| column.0).collect();
    println!(
        "| job | vertices | {} |\n|---|--:|{}",
        headings.join(" | "),
        "--:|".repeat(columns.len())
    );
    for (job, len) in rows {
        let shown = |name: &str| {
            columns.iter().flat_map(|column| column.1).any(|pattern| matches(pattern, name))
        };
        let times = race(job, len, shown, effort);
        let cell = |(_, patterns): &Column| {
            patterns
                .iter()
                .find_map(|pattern| times.of(pattern))
                .map_or(String::new(), |time| format!("{time:.2}"))
        };
        println!(
            "| {job} | {} | {} |",
            count_label(len),
            columns.iter().map(cell).collect::<Vec<_>>().join(" | ")
        );
    }
}

fn print_times(effort: Effort) {
    let points = [16, 64, 1 << 10, 16 << 10, 256 << 10, 16 << 20].map(|len| (Job::Points, len));
    print_table(
        &TIMES,
        points.into_iter().chain(Job::ALL[1..].iter().map(|&job| (job, 16 << 10))),
        effort,
    );
}

fn print_peers(effort: Effort) {
    let rows = [Job::Points, Job::Projection, Job::Normals].map(|job| (job, 16 << 10));
    print_table(&PEERS, rows.into_iter().chain([(Job::Points, 16 << 20)]), effort);
}

fn main() {
    let (flags, words): (Vec<String>, Vec<String>) =
        std::env::args().skip(1).partition(|argument| argument.starts_with('-'));
    let has = |flag: &str| flags.iter().any(|given| given == flag);
    if !has("--bench") || has("--test") {
        return [goals::print, print_times, print_peers]
            .iter()
            .for_each(|print| print(Effort::Smoke));
    }
    match &words[..] {
        [] => goals::print(Effort::Full),
        [table] if table == "times" => print_times(Effort::Full),
        [table] if table == "peers" => print_peers(Effort::Full),
        // One other word is a filter that `cargo bench` hands to every benchmark.
        [_] => {}
        [job, len, parts @ ..] => {
            let job = Job::ALL
                .into_iter()
                .find(|known| known.to_string() == *job)
                .expect("a job such as `points`");
            let wanted =
                |name: &str| parts.is_empty() || parts.iter().any(|part| name.contains(part));
            for (name, time) in
                race(job, len.parse().expect("a number of vertices"), wanted, Effort::Full).0
            {
                println!("{name:<40}{time:>8.3} ns per vertex");
            }
        }
    }
}
