//! One contest's contenders, timed in turns.

use std::time::Duration;

use affinery::Backend;

use crate::contests::Job;
use crate::timer::best_times;

/// How long to measure.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    Full,
    /// Every contender runs, on no more than a few vertices, and the times mean nothing.
    Smoke,
}

/// Nanoseconds per vertex of each contender.
pub struct Times(pub Vec<(String, f64)>);

/// Whether a pattern names a contender. `best` is this CPU's best back end, and a peer such as
/// `glam` stands for all of its forms, such as `glam-mat4`.
pub fn matches(pattern: &str, name: &str) -> bool {
    let same = |(wanted, part): (&str, &str)| {
        wanted == part
            || wanted == "best" && part == Backend::best().name()
            || part.strip_prefix(wanted).is_some_and(|form| form.starts_with('-'))
    };
    pattern.split('/').count() == name.split('/').count()
        && pattern.split('/').zip(name.split('/')).all(same)
}

pub fn race(job: Job, len: usize, wanted: impl Fn(&str) -> bool, effort: Effort) -> Times {
    let len = if effort == Effort::Smoke { len.min(1 << 10) } else { len };
    let mut contest = job.contest(len);
    let rivals: Vec<(usize, String)> =
        contest.contenders().into_iter().enumerate().filter(|(_, name)| wanted(name)).collect();
    rivals.iter().for_each(|(contender, _)| contest.check(*contender));
    let each = match effort {
        Effort::Smoke => Duration::ZERO,
        Effort::Full => Duration::from_millis(if len < 1 << 20 { 120 } else { 600 }),
    };
    let seconds =
        best_times(rivals.len(), each * rivals.len() as u32, |rival| contest.run(rivals[rival].0));
    Times(
        rivals
            .into_iter()
            .zip(seconds)
            .map(|((_, name), seconds)| (name, seconds * 1e9 / len as f64))
            .collect(),
    )
}

impl Times {
    /// The least time of those that the pattern names, if this CPU has any.
    pub fn of(&self, pattern: &str) -> Option<f64> {
        self.0
            .iter()
            .filter(|(name, _)| matches(pattern, name))
            .map(|(_, time)| *time)
            .reduce(f64::min)
    }
}
