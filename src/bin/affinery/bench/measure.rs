//! Checking and timing one case, in short passes between those of the other cases.
//!
//! A shared machine is busy for seconds at a time. With its samples spread over the whole run, a row
//! meets a quiet moment too, and the spread between its passes says how far its figure can be trusted.

use std::time::{Duration, Instant};

use affinery::{Backend, Threads};
use rayon::ThreadPool;

use super::buffers::{BenchBuffers, Memory};
use super::case::{Case, Workload, name};
use super::copy::CopyMethod;
use super::timer;
use crate::console::Failure;

/// How long each contender is timed in a pass, unless one call takes longer.
const TURN: Duration = Duration::from_millis(1);

/// Rates are vertices per second.
pub struct ResultRow {
    pub case: Case,
    pub backend: Backend,
    pub threads: usize,
    pub rate: f64,
    pub scalar_rate: f64,
    /// Of `memcpy` on one thread.
    pub copy_rate: f64,
    /// Of the fastest copy, on one thread or on `threads`.
    pub best_copy_rate: f64,
    /// By what fraction the median pass was slower than the best.
    pub noise: f64,
}

#[derive(Clone, Copy, PartialEq)]
enum Contender {
    Ours(Backend),
    Reference,
    Copy(CopyMethod),
}

/// Contenders that take turns on the same threads.
struct Heat<'a> {
    /// None for one thread.
    pool: Option<&'a ThreadPool>,
    /// Each with its least seconds for a call, in every pass so far.
    contenders: Vec<(Contender, Vec<f64>)>,
}

pub struct Measurement<'a> {
    pub case: Case,
    backends: &'a [Backend],
    /// The first has the baselines on one thread, and each number of threads that gets rows has one more.
    heats: Vec<Heat<'a>>,
    pub passes: u32,
    /// By all passes, without the check.
    spent: Duration,
}

impl<'a> Measurement<'a> {
    pub fn new(
        case: Case,
        backends: &'a [Backend],
        pools: impl Iterator<Item = Option<&'a ThreadPool>>,
    ) -> Self {
        let copies = CopyMethod::ALL.map(Contender::Copy);
        let mut heats = vec![Heat::new(None, [Contender::Reference].into_iter().chain(copies))];
        heats.extend(pools.map(|pool| {
            let ours = backends.iter().copied().map(Contender::Ours);
            Heat::new(pool, ours.chain(copies.into_iter().filter(|_| pool.is_some())))
        }));
        Self { case, backends, heats, passes: 0, spent: Duration::ZERO }
    }

    /// The first pass also compares each back end's results with those of the scalar reference.
    pub fn run_pass(&mut self, memory: &mut Memory) -> Result<(), Failure> {
        let (workload, mut buffers) =
            (self.case.workload(), memory.buffers(self.case.layout, self.case.runs()));
        if self.passes == 0 {
            self.check(&workload, &mut buffers)?;
        }
        let started = Instant::now();
        self.heats.iter_mut().for_each(|heat| heat.time(&workload, &mut buffers));
        (self.passes, self.spent) = (self.passes + 1, self.spent + started.elapsed());
        Ok(())
    }

    /// The case with the least of this is next. One whose pass takes four times as long gets half as many.
    pub fn share_so_far(&self) -> Duration {
        self.spent.saturating_mul(self.passes)
    }

    fn check(&self, workload: &Workload, buffers: &mut BenchBuffers) -> Result<(), Failure> {
        buffers.copy(CopyMethod::Memcpy, 1, 1);
        workload(buffers, Backend::SCALAR, Threads::Single, 1);
        let expected = buffers.results().to_vec();
        for (backend, heat) in self.rivals() {
            buffers.copy(CopyMethod::Memcpy, 1, 1);
            within(heat.pool, || workload(buffers, backend, heat.choice_of_threads(), 1));
            if buffers.results() != expected {
                let Case { meaning, layout, size } = self.case;
                let (meaning, layout) = (name(meaning), name(layout));
                return Err(Failure::File(format!(
                    "{backend} differs from the scalar reference for {size} {layout} {meaning}"
                )));
            }
        }
        Ok(())
    }

    /// One for each row.
    fn rivals(&self) -> impl Iterator<Item = (Backend, &Heat<'a>)> {
        self.backends
            .iter()
            .flat_map(|&backend| self.heats[1..].iter().map(move |heat| (backend, heat)))
    }

    /// Panics if no pass has run.
    pub fn rows(&self) -> impl Iterator<Item = ResultRow> {
        let (baselines, size) = (&self.heats[0], self.case.size as f64);
        self.rivals().map(move |(backend, heat)| {
            let ours = heat.seconds(|contender| contender == Contender::Ours(backend));
            let copies =
                [baselines, heat].map(|heat| heat.seconds(|it| matches!(it, Contender::Copy(_))));
            let rate_of = |wanted| size / baselines.seconds(|contender| contender == wanted)[0];
            ResultRow {
                case: self.case,
                backend,
                threads: heat.threads(),
                rate: size / ours[0],
                scalar_rate: rate_of(Contender::Reference),
                copy_rate: rate_of(Contender::Copy(CopyMethod::Memcpy)),
                best_copy_rate: size / copies.concat().into_iter().fold(f64::INFINITY, f64::min),
                noise: ours[ours.len() / 2] / ours[0] - 1.0,
            }
        })
    }
}

impl<'a> Heat<'a> {
    fn new(pool: Option<&'a ThreadPool>, contenders: impl Iterator<Item = Contender>) -> Self {
        Self { pool, contenders: contenders.map(|contender| (contender, Vec::new())).collect() }
    }

    fn threads(&self) -> usize {
        self.pool.map_or(1, ThreadPool::current_num_threads)
    }

    fn choice_of_threads(&self) -> Threads {
        self.pool.map_or(Threads::Single, |_| Threads::Auto)
    }

    fn time(&mut self, workload: &Workload, buffers: &mut BenchBuffers) {
        let run = |index: usize, calls| match self.contenders[index].0 {
            Contender::Ours(backend) => workload(buffers, backend, self.choice_of_threads(), calls),
            Contender::Reference => workload(buffers, Backend::SCALAR, Threads::Single, calls),
            Contender::Copy(method) => buffers.copy(method, self.threads(), calls),
        };
        let count = self.contenders.len();
        let best = within(self.pool, || timer::best_times(count, TURN * count as u32, 0, run));
        self.contenders.iter_mut().zip(best).for_each(|((_, passes), best)| passes.push(best));
    }

    /// The times of all passes of the `wanted` contenders, least first.
    fn seconds(&self, wanted: impl Fn(Contender) -> bool) -> Vec<f64> {
        let chosen = self.contenders.iter().filter(|(contender, _)| wanted(*contender));
        let mut seconds = Vec::from_iter(chosen.flat_map(|(_, passes)| passes).copied());
        seconds.sort_by(f64::total_cmp);
        seconds
    }
}

fn within<T: Send>(pool: Option<&ThreadPool>, work: impl FnOnce() -> T + Send) -> T {
    match pool {
        Some(pool) => pool.install(work),
        None => work(),
    }
}
