//! Leaving the GIL, and sharing a call among threads.
//!
//! The threads are the call's own, and end with it. So a `fork` finds no pool that it could break,
//! and calls from several Python threads never wait for each other. Rayon's global pool must stay unused.

use std::num::NonZero;
use std::ops::Range;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;

use affinery::Threads;
use pyo3::Python;

/// The most threads that a call may use. Without one, it is what the process may use.
pub type Limit = Option<NonZero<usize>>;

/// A call on fewer bytes takes about 2 µs, and keeps the GIL: getting that back can take 5 ms.
const SMALL: usize = 48 << 10;

/// Bytes that are worth a thread: they take about 100 µs, and starting one about 50.
const SHARE: usize = 2 << 20;

/// More would only wait for memory.
const MOST_THREADS: usize = 16;

/// Gives each of `len` vertices of so many `bytes` to `work` once, and returns when all are done.
pub fn share(
    py: Python<'_>,
    len: usize,
    bytes: usize,
    limit: Limit,
    work: &(dyn Fn(Range<usize>) + Sync),
) {
    let total = len.saturating_mul(bytes);
    if total < SMALL {
        return work(0..len);
    }
    py.detach(|| {
        let threads = threads_for(total, limit);
        if threads == 1 {
            return work(0..len);
        }
        // Chunks shrink, so that all threads finish together. The first must be large, or the library
        // would expect them in the cache, which costs a third of the speed.
        let least = SHARE.div_ceil(2 * bytes);
        let end = |start: usize| len.min(start + least.max((len - start) / (threads + 1)));
        let next = AtomicUsize::new(0);
        let take_chunks = || {
            while let Ok(start) =
                next.fetch_update(Relaxed, Relaxed, |at| (at < len).then(|| end(at)))
            {
                work(start..end(start));
            }
        };
        std::thread::scope(|scope| {
            for _ in 1..threads {
                // Where the system refuses a thread, the others do its share.
                let _ = std::thread::Builder::new().spawn_scoped(scope, take_chunks);
            }
            take_chunks();
        });
    });
}

/// For `work` that the library must split itself, and that takes as long as moving so many `bytes`.
pub fn in_pool<R: Send>(
    py: Python<'_>,
    bytes: usize,
    limit: Limit,
    work: &(dyn Fn(Threads) -> R + Sync),
) -> R {
    if bytes < SMALL {
        return work(Threads::Single);
    }
    py.detach(|| {
        // The calling thread only waits, so a pool costs twice as much as `share`.
        let threads = threads_for(bytes / 2, limit);
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
        let run =
            || pool.build_scoped(|it| it.run(), |pool| pool.install(|| work(Threads::Auto))).ok();
        (threads > 1).then(run).flatten().unwrap_or_else(|| work(Threads::Single))
    })
}

fn threads_for(bytes: usize, limit: Limit) -> usize {
    let worthwhile = (bytes / SHARE).min(limit.map_or(MOST_THREADS, NonZero::get));
    let available = || std::thread::available_parallelism().map_or(1, NonZero::get);
    if worthwhile > 1 { worthwhile.min(available()) } else { 1 }
}
