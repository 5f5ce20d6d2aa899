//! Timing rivals on a noisy machine: in turns, so that a busy moment hits them all.

use std::time::{Duration, Instant};

/// A sample repeats its call for this long, so that the clock's own cost is lost in it.
const SAMPLE: Duration = Duration::from_micros(300);

/// The least seconds that one call took, for each of `rivals`. `run(rival, calls)` makes so many calls.
///
/// Each rival is timed while its sample's length is found. Rounds follow until `budget` is spent, and
/// `least_rounds` of them in any case.
pub fn best_times(
    rivals: usize,
    budget: Duration,
    least_rounds: usize,
    mut run: impl FnMut(usize, u32),
) -> Vec<f64> {
    let (started, mut best) = (Instant::now(), vec![f64::INFINITY; rivals]);
    let mut time = |rival: usize, calls: u32| {
        let started = Instant::now();
        run(rival, calls);
        // A coarse clock can show no time at all for a few short calls.
        let elapsed = started.elapsed();
        if elapsed >= SAMPLE / 4 {
            best[rival] = best[rival].min(elapsed.as_secs_f64() / f64::from(calls));
        }
        elapsed
    };
    let enough =
        |rival| (0..32).map(|power| 1 << power).find(|&calls| time(rival, calls) >= SAMPLE);
    let calls: Vec<u32> = (0..rivals).map(enough).map(|calls| calls.unwrap_or(1)).collect();

    let mut rounds = 0;
    while rounds < least_rounds || started.elapsed() < budget {
        for (rival, &calls) in calls.iter().enumerate() {
            // The first sample of a turn brings the rival's data back into the caches.
            time(rival, calls);
            time(rival, calls);
        }
        rounds += 1;
    }
    best
}

/// A count in the binary units that it is a multiple of.
pub fn count_label(count: usize) -> String {
    let unit =
        [(20, " Mi"), (10, " Ki")].into_iter().find(|(shift, _)| count.trailing_zeros() >= *shift);
    unit.map_or(count.to_string(), |(shift, name)| format!("{}{name}", count >> shift))
}
