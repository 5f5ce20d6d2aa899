//! Every job, layout, back end and peer under criterion, in vertices per second.
//!
//! `cargo bench --bench kernels` runs a selection. Any filter, a regular expression over names such
//! as `normals/16384/soa/avx2`, chooses from all cases instead.

mod contests;

use std::time::Duration;

use affinery::Backend;
use contests::Job;
use criterion::{Criterion, SamplingMode, Throughput};

const SIZES: [usize; 6] = [16, 64, 1 << 10, 16 << 10, 256 << 10, 16 << 20];

/// Everything on one thread at 16 Ki; and points at every size, with a copy and glam.
fn is_selected(job: Job, len: usize, contender: &str) -> bool {
    let headline =
        [Backend::best().name(), "memcpy", "glam-mat4"].iter().any(|who| contender.contains(who));
    let plain = !contender.contains("threads")
        && (!contender.contains("in-place") || contender.starts_with("records"));
    len == 16 << 10 && plain || job == Job::Points && headline
}

fn main() {
    let has_filter = std::env::args().skip(1).any(|argument| !argument.starts_with('-'));
    let mut criterion = Criterion::default()
        .sample_size(10)
        .nresamples(2000)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_millis(500))
        .configure_from_args();
    for job in Job::ALL {
        for len in SIZES {
            let mut contest = job.contest(len);
            let mut group = criterion.benchmark_group(format!("{job}/{len}"));
            group.throughput(Throughput::Elements(len as u64)).sampling_mode(SamplingMode::Flat);
            for (contender, name) in contest.contenders().into_iter().enumerate() {
                if has_filter || is_selected(job, len, &name) {
                    let mut checked = false;
                    group.bench_function(name, |bencher| {
                        if !std::mem::replace(&mut checked, true) {
                            contest.check(contender);
                        }
                        bencher.iter(|| contest.run(contender));
                    });
                }
            }
        }
    }
    criterion.final_summary();
}
