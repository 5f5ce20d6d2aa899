//! The one way from a call to its inner loop.
//!
//! A job has three independent parts: the [`Streams`] that hold its vertices, a kernel, and the [`Work`] that gives
//! the kernel its matrices. Their lengths are checked when they are put together, so nothing here can fail. The
//! driver decides once whether the data is in the cache, cuts the streams into chunks for the threads, and hands
//! each chunk to the work, which runs a direct loop on it or takes it through tiles.

use std::sync::{Mutex, PoisonError};

use super::threads::{ThreadCode, Threads};
use crate::Backend;
use crate::kernel::Reduction;
use crate::layout::{Residency, Streams};
use crate::simd::cache;

/// A batch of fewer bytes counts as cached, without a question to the CPU.
const SURELY_CACHED: usize = 2 << 20;

/// No batch of more bytes does. A cache of over twice this size is shared among dozens of cores,
/// or of virtual machines, and one batch cannot count on it.
const MOST_CACHED: usize = 32 << 20;

/// Chunks are multiples of this many vertices, which keeps their alignment alike.
const GRAIN: usize = 4096;

/// What the user chose for a batch.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    pub backend: Backend,
    pub threads: ThreadCode,
}

impl Settings {
    /// These settings, but on one thread unless `len` vertices of this `cost` are worth several.
    #[inline]
    pub fn for_work(self, len: usize, cost: usize) -> Self {
        let threads = self.threads.get().count_for(len, cost * self.backend.relative_time() / 100);
        if threads == 1 { Self { threads: ThreadCode::SINGLE, ..self } } else { self }
    }

    #[inline]
    pub fn is_shared(self) -> bool {
        self.threads.get() != Threads::Single
    }
}

/// What the driver decided for a call. It changes the speed, and never the results.
#[derive(Clone, Copy)]
pub struct Plan {
    pub backend: Backend,
    pub residency: Residency,
}

/// What is done to a chunk of the streams `S`: mostly, giving each vertex its matrix for the kernel `K`.
pub trait Work<K, S>: Copy + Send {
    type Reduction: Reduction;

    /// Picoseconds per vertex, as `Kernel::COST` counts them.
    fn cost(&self, streams: &S) -> usize;
    /// Passes over the matrices of so many vertices.
    fn skip(&mut self, _count: usize) {}
    /// Transforms all of `streams` on this thread.
    fn apply(self, kernel: K, streams: S, plan: Plan) -> Self::Reduction;
}

/// Transforms all of `streams`, for which `source` has matrices.
#[inline(always)]
pub fn drive<M: Work<K, S>, K: Copy + Sync, S: Streams>(
    source: M,
    kernel: K,
    mut streams: S,
    settings: Settings,
) -> M::Reduction {
    let (plan, threads) = plan(settings, streams.len(), streams.traffic(), source.cost(&streams));
    if !crate::IS_SMALL && threads > 1 {
        // Passing `streams` itself would keep them in memory for the other branch too.
        return share(
            source,
            kernel,
            streams.split_off_front(usize::MAX),
            plan,
            settings.threads,
            threads,
        );
    }
    source.apply(kernel, streams, plan)
}

/// The plan and the number of threads for `len` vertices, of which each has this `cost`.
#[inline(never)]
fn plan(settings: Settings, len: usize, traffic: usize, cost: usize) -> (Plan, usize) {
    let Settings { backend, threads } = settings;
    let threads = threads.get().count_for(len, cost * backend.relative_time() / 100);
    (Plan { backend, residency: residency(traffic) }, threads)
}

/// This is compiled for every job, so it leaves all that it can to functions that many jobs share.
#[inline(never)]
fn share<M: Work<K, S>, K: Copy + Sync, S: Streams>(
    source: M,
    kernel: K,
    streams: S,
    plan: Plan,
    kind: ThreadCode,
    threads: usize,
) -> M::Reduction {
    let (rest, total) = (Mutex::new((source, streams)), Mutex::new(M::Reduction::EMPTY));
    kind.get().run_on_each(threads, &|| take_chunks(&rest, &total, kernel, plan, threads));
    add(&total, M::Reduction::EMPTY)
}

/// What each thread does. In the closure that calls it, this would be compiled twice.
#[inline(never)]
fn take_chunks<M: Work<K, S>, K: Copy, S: Streams>(
    rest: &Mutex<(M, S)>,
    total: &Mutex<M::Reduction>,
    kernel: K,
    plan: Plan,
    threads: usize,
) {
    while let Some((matrices, chunk)) = next_chunk(rest, threads, M::skip) {
        add(total, matrices.apply(kernel, chunk, plan));
    }
}

/// Threads take chunks as they come, so one that wakes late gets fewer. Chunks shrink towards the end, so
/// that all threads finish together.
#[inline(never)]
fn next_chunk<M: Copy, S: Streams>(
    rest: &Mutex<(M, S)>,
    threads: usize,
    skip: fn(&mut M, usize),
) -> Option<(M, S)> {
    let (source, streams) = &mut *rest.lock().unwrap_or_else(PoisonError::into_inner);
    let count = streams.len().div_ceil(2 * threads).next_multiple_of(GRAIN);
    let (matrices, chunk) = (*source, streams.split_off_front(count));
    skip(source, chunk.len());
    (count > 0).then_some((matrices, chunk))
}

/// Returns the new total.
#[inline(never)]
fn add<R: Reduction>(total: &Mutex<R>, part: R) -> R {
    let mut total = total.lock().unwrap_or_else(PoisonError::into_inner);
    *total = total.merge(part);
    *total
}

/// Where a batch that reads and writes this many bytes finds them. Half the last cache is where the two
/// loops crossed on Zen 3 with 32 MiB: non-temporal stores lost at 6 MiB, drew at 12 and won at 24.
#[inline]
fn residency(bytes: usize) -> Residency {
    let cached = || cache::largest().map_or(MOST_CACHED, |size| MOST_CACHED.min(size / 2));
    if bytes < SURELY_CACHED || bytes <= cached() { Residency::Cache } else { Residency::Memory }
}
