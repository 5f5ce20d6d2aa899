//! Timing rivals on a noisy machine: in turns, so that a busy moment hits them all.

use std::time::{Duration, Instant};

/// A sample repeats its call for this long, so that the clock's own cost is lost in it.
const SAMPLE: Duration = Duration::from_micros(300);
const LEAST_ROUNDS: usize = 3;

/// The seconds that one call of `run(rival)` took in each round, least first, for each of `rivals`.
pub fn times(rivals: usize, budget: Duration, mut run: impl FnMut(usize)) -> Vec<Vec<f64>> {
    let started = Instant::now();
    let mut time = |rival: usize, calls: u32| {
        let started = Instant::now();
        (0..calls).for_each(|_| run(rival));
        started.elapsed()
    };
    let enough =
        |rival| (0..24).map(|power| 1 << power).find(|&calls| time(rival, calls) >= SAMPLE);
    let calls: Vec<u32> = (0..rivals).map(enough).map(|calls| calls.unwrap_or(1)).collect();

    let (mut times, mut rounds) = (vec![Vec::new(); rivals], 0);
    while rounds < LEAST_ROUNDS || started.elapsed() < budget {
        for (rival, &calls) in calls.iter().enumerate() {
            // The first sample of a turn also brings the rival's data back into the caches.
            let least = time(rival, calls).min(time(rival, calls));
            times[rival].push(least.as_secs_f64() / f64::from(calls));
        }
        rounds += 1;
    }
    times.iter_mut().for_each(|times| times.sort_by(f64::total_cmp));
    times
}

/// A count in the binary units that it is a multiple of.
pub fn count_label(count: usize) -> String {
    let unit =
        [(20, " Mi"), (10, " Ki")].into_iter().find(|(shift, _)| count.trailing_zeros() >= *shift);
    unit.map_or(count.to_string(), |(shift, name)| format!("{}{name}", count >> shift))
}
