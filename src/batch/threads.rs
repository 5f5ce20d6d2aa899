//! Sharing a batch among threads.

use super::Settings;
use crate::kernel::Summary;

/// Whether a batch may use more than the calling thread.
///
/// ```
/// use affinery::{Threads, Transform};
///
/// // For an engine with a job system of its own.
/// let batch = Transform::uniform_scale(2.0).points().threads(Threads::Single);
/// let mut points = vec![[1.0_f32; 3]; 1_000_000];
/// batch.apply_in_place(&mut points);
/// assert_eq!(points[999_999], [2.0; 3]);
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Threads {
    /// Uses the current rayon pool where that pays; small batches never touch it. Without the
    /// `rayon` feature, the same as `Single`.
    ///
    /// Like any rayon call, it returns only once the pool has had a thread free for it. Beside long
    /// or blocking jobs in that pool, choose `Single`.
    #[default]
    Auto,
    /// Stays on the calling thread, and allocates nothing.
    Single,
}

/// Work on vertices that can be cut anywhere between two of them.
#[cfg_attr(not(feature = "rayon"), allow(dead_code, reason = "only threads ask for the cost"))]
pub trait Job: Send + Sized {
    type Summary: Summary;

    fn len(&self) -> usize;
    /// Picoseconds per vertex, as `Kernel::COST` counts them.
    fn cost(&self) -> usize;
    /// Takes up to `count` vertices off the front.
    fn split_off_front(&mut self, count: usize) -> Self;
    fn run_here(self) -> Self::Summary;
}

#[cfg(not(feature = "rayon"))]
#[inline]
pub fn share<J: Job>(job: J, _: Settings) -> J::Summary {
    job.run_here()
}

#[cfg(feature = "rayon")]
pub use pool::share;

#[cfg(feature = "rayon")]
mod pool {
    use std::sync::{LazyLock, Mutex, PoisonError};

    use super::{Job, Settings, Summary, Threads};

    /// The least work, in picoseconds, that is worth a thread: about twice the time that it takes to
    /// wake one. The benchmarks hold `Auto` to `Single` at the sizes on either side.
    const WORK_PER_THREAD: u64 = 40_000_000;

    /// Chunks are multiples of this many vertices, which keeps their alignment alike.
    const GRAIN: usize = 4096;

    #[inline]
    pub fn share<J: Job>(job: J, settings: Settings) -> J::Summary {
        let work = (job.len() as u64)
            .saturating_mul((job.cost() * settings.backend.relative_time() / 100) as u64);
        let worthwhile = work / WORK_PER_THREAD;
        if worthwhile < 2 || settings.threads == Threads::Single {
            return job.run_here();
        }
        match worthwhile.min(pool_size() as u64) as usize {
            1 => job.run_here(),
            threads => share_among(Box::new(job), threads),
        }
    }

    /// A job without its type, so that a program holds the sharing once for each kind of summary.
    trait Chunk<'a, S>: Send {
        fn count(&self) -> usize;
        fn front(&mut self, count: usize) -> Box<dyn Chunk<'a, S> + 'a>;
        fn run(self: Box<Self>) -> S;
    }

    impl<'a, J: Job + 'a> Chunk<'a, J::Summary> for J {
        fn count(&self) -> usize {
            self.len()
        }
        fn front(&mut self, count: usize) -> Box<dyn Chunk<'a, J::Summary> + 'a> {
            Box::new(self.split_off_front(count))
        }
        fn run(self: Box<Self>) -> J::Summary {
            self.run_here()
        }
    }

    /// One if the system refuses the global pool its threads, where rayon itself would panic.
    fn pool_size() -> usize {
        // The error for a pool that was built before has no source.
        static HAS_GLOBAL: LazyLock<bool> = LazyLock::new(|| {
            let built = rayon::ThreadPoolBuilder::new().build_global();
            built.err().is_none_or(|error| std::error::Error::source(&error).is_none())
        });
        // On WebAssembly rayon falls back by itself, unless it is asked to build the pool.
        if cfg!(target_family = "wasm") || rayon::current_thread_index().is_some() || *HAS_GLOBAL {
            rayon::current_num_threads()
        } else {
            1
        }
    }

    /// Threads take chunks as they come, so one that wakes late gets fewer. Chunks shrink towards
    /// the end, so that all finish together.
    #[inline(never)]
    fn share_among<'a, S: Summary>(job: Box<dyn Chunk<'a, S> + 'a>, threads: usize) -> S {
        let state = Mutex::new((job, S::EMPTY));
        on_threads(threads, &|| {
            let mut done = S::EMPTY;
            loop {
                let mut guard = state.lock().unwrap_or_else(PoisonError::into_inner);
                let (rest, total) = &mut *guard;
                *total = total.merge(done);
                if rest.count() == 0 {
                    return;
                }
                let chunk = rest.front(rest.count().div_ceil(2 * threads).next_multiple_of(GRAIN));
                drop(guard);
                done = chunk.run();
            }
        });
        state.into_inner().unwrap_or_else(PoisonError::into_inner).1
    }

    /// The caller is one of the threads: it starts at once, while the others wake. This is not
    /// generic, so a program holds rayon's machinery once.
    fn on_threads(threads: usize, work: &(dyn Fn() + Sync)) {
        rayon::in_place_scope(|scope| {
            for _ in 1..threads {
                scope.spawn(|_| work());
            }
            work();
        });
    }
}
