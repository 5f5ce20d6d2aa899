//! One contest's contenders, timed in turns.

use std::collections::HashMap;
use std::time::Duration;

use affinery::Backend;

use crate::contests::Job;
use crate::timer;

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

/// Runs races, and remembers each contender's best time in all of them.
pub struct Track {
    pub effort: Effort,
    best: HashMap<(Job, usize, String), f64>,
}

impl Track {
    pub fn new(effort: Effort) -> Self {
        Self { effort, best: HashMap::new() }
    }

    /// What `write` makes in the last of several passes. Another guest of the machine can slow one
    /// contender more than its rival, for longer than a race takes.
    pub fn in_passes(effort: Effort, write: fn(&mut Self) -> String) -> String {
        let (mut track, passes) = (Self::new(effort), if effort == Effort::Full { 3 } else { 1 });
        (0..passes).fold(String::new(), |_, _| write(&mut track))
    }

    pub fn race(&mut self, job: Job, len: usize, wanted: impl Fn(&str) -> bool) -> Times {
        let len = if self.effort == Effort::Smoke { len.min(1 << 10) } else { len };
        let mut contest = job.contest(len);
        let rivals: Vec<(usize, String)> =
            contest.contenders().into_iter().enumerate().filter(|(_, name)| wanted(name)).collect();
        rivals.iter().for_each(|(contender, _)| contest.check(*contender));
        let each = match self.effort {
            Effort::Smoke => Duration::ZERO,
            Effort::Full => Duration::from_millis(if len < 1 << 20 { 80 } else { 300 }),
        };
        let seconds =
            timer::best_times(rivals.len(), each * rivals.len() as u32, 3, |rival, calls| {
                (0..calls).for_each(|_| contest.run(rivals[rival].0));
            });
        let times = rivals.into_iter().zip(seconds).map(|((_, name), seconds)| {
            let best = self.best.entry((job, len, name.clone())).or_insert(seconds);
            *best = best.min(seconds);
            (name, *best * 1e9 / len as f64)
        });
        Times(times.collect())
    }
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
