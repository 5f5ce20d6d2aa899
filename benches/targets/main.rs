//! Side-by-side timings: the speed targets, and the Markdown tables of `docs/performance.md`.
//!
//! `cargo bench --bench targets` prints the targets; `-- times`, `records`, `fused`, `many`, `characters`, `matrices`,
//! `sensors`, `formats`, `tiles`, `few`, `portable`, `peers` or `debug` another table; `-- chart` the chart; and
//! `-- JOB SIZE [PART]...`, such as `-- normals 16384 soa`, each contender with a part in its name.

mod chart;
#[path = "../contests/mod.rs"]
mod contests;
mod goals;
mod race;
mod tables;
#[path = "../../src/bin/affinery/bench/timer.rs"]
mod timer;

use std::hint::black_box;

use contests::Job;
use race::{Effort, Track};

type Write = fn(&mut Track) -> String;

const OUTPUTS: [(&str, Write); 15] = [
    ("targets", goals::table),
    ("times", tables::times),
    ("records", tables::records),
    ("fused", tables::fused),
    ("many", tables::many),
    ("characters", tables::characters),
    ("matrices", tables::matrices),
    ("sensors", tables::sensors),
    ("formats", tables::formats),
    ("tiles", tables::tiles),
    ("few", tables::few),
    ("portable", tables::portable),
    ("peers", tables::peers),
    ("debug", tables::debug),
    ("chart", chart::svg),
];

fn print(write: Write, effort: Effort) {
    print!("{}", Track::in_passes(effort, write));
}

fn case(job: &str, len: &str) -> (Job, usize) {
    let job = Job::ALL.into_iter().find(|known| known.to_string() == job);
    (job.expect("a job such as `points`"), len.parse().expect("a number of vertices"))
}

/// Runs a contender once, between two marks that `benches/model` finds in an emulator's trace.
fn trace((job, len): (Job, usize), name: &str) {
    #[inline(never)]
    fn mark_for_the_model() {
        black_box(());
    }
    let mut contest = job.contest(len);
    let contender = contest.contenders().iter().position(|known| known == name);
    let contender = contender.expect("a contender such as `packed/wide`");
    contest.check(contender);
    mark_for_the_model();
    contest.run(contender);
    mark_for_the_model();
}

fn main() {
    let (flags, words): (Vec<String>, Vec<String>) =
        std::env::args().skip(1).partition(|argument| argument.starts_with('-'));
    let has = |flag: &str| flags.iter().any(|given| given == flag);
    if !has("--bench") || has("--test") {
        return OUTPUTS.iter().for_each(|output| print(output.1, Effort::Smoke));
    }
    match &words[..] {
        [] => print(goals::table, Effort::Full),
        // Any other single word is a filter that `cargo bench` hands to every benchmark.
        [word] => OUTPUTS
            .iter()
            .filter(|(name, _)| name == word)
            .for_each(|output| print(output.1, Effort::Full)),
        [job, len, name] if has("--trace") => trace(case(job, len), name),
        [job, len, parts @ ..] => {
            let (job, len) = case(job, len);
            let wanted =
                |name: &str| parts.is_empty() || parts.iter().any(|part| name.contains(part));
            for (name, time) in Track::new(Effort::Full).race(job, len, wanted).0 {
                println!("{name:<40}{time:>8.3} ns per vertex");
            }
        }
    }
}
