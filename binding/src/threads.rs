//! Sharing a call among threads.
//!
//! A large call gets a rayon pool of its own, which ends with it, and the library's driver splits the work
//! over that. So a `fork` finds no pool that it could break, a plug-in can be unloaded, and calls from several
//! threads never wait for each other. Rayon's global pool must stay unused.

use std::num::NonZero;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

use affinery::Threads;

/// The most threads that a call may use. Without one, it is what the process may use.
pub type Limit = Option<NonZero<usize>>;

/// Bytes that are worth a thread: they take about 100 µs, and starting one about 50.
const SHARE: usize = 2 << 20;

/// Below this, the library may find the work worth one thread only, and the pool would be started in vain.
const LEAST_SHARED: usize = 8 << 20;

/// More would only wait for memory.
const MOST_THREADS: usize = 16;

/// Runs `work`, which takes as long as moving so many `bytes`. It may use rayon only if it is told
/// [`Threads::Auto`].
pub fn share<R: Send>(bytes: usize, limit: Limit, work: &(dyn Fn(Threads) -> R + Sync)) -> R {
    let (threads, mut outcome) = (threads_for(bytes, limit), None);
    if threads > 1 {
        let job = || outcome = Some(catch_unwind(AssertUnwindSafe(|| work(Threads::Auto))));
        run_in_own_pool(threads, Box::new(job));
    }
    outcome.unwrap_or_else(|| Ok(work(Threads::Single))).unwrap_or_else(|it| resume_unwind(it))
}

type PoolJob<'a> = Box<dyn FnOnce() + Send + 'a>;

/// Runs `job` in a new pool, unless none can be built. The calling thread is one of the pool's, which
/// `ThreadPool::install` cannot arrange: it would start one thread more, and then wait to be woken.
fn run_in_own_pool(threads: usize, job: PoolJob<'_>) {
    std::thread::scope(|scope| {
        let (mut own_worker, mut others) = (None, Vec::new());
        let builder =
            rayon::ThreadPoolBuilder::new().num_threads(threads).spawn_handler(|worker| {
                if worker.index() == 0 {
                    own_worker = Some(worker);
                } else {
                    // Where the system refuses a thread, the others do its share.
                    let run = || {
                        worker.run();
                        ThreadEntry::of_this_thread()
                    };
                    others.extend(std::thread::Builder::new().spawn_scoped(scope, run));
                }
                Ok(())
            });
        if let (Ok(pool), Some(own_worker)) = (builder.build(), own_worker) {
            // SAFETY: only the lifetime changes. The job runs on this thread or on one of the scope's, and
            // a worker returns only when the pool is dropped and its jobs are done.
            pool.spawn(unsafe { std::mem::transmute::<PoolJob<'_>, PoolJob<'static>>(job) });
            drop(pool);
            own_worker.run();
        }
        // The scope itself would wait only for the closures, and not for their threads to end.
        others.into_iter().flat_map(|thread| thread.join()).for_each(ThreadEntry::wait_until_gone);
    });
}

/// A thread in the system's list. Linux lists one for some microseconds after it was joined, and Python
/// counts that list to warn of a `fork` among threads.
struct ThreadEntry {
    #[cfg(target_os = "linux")]
    id: libc::c_long,
}

impl ThreadEntry {
    fn of_this_thread() -> Self {
        Self {
            #[cfg(target_os = "linux")]
            // SAFETY: this call takes no argument and changes nothing.
            id: unsafe { libc::syscall(libc::SYS_gettid) },
        }
    }

    /// A debugger can keep an ended thread in the list, so this gives up after a while.
    fn wait_until_gone(self) {
        #[cfg(target_os = "linux")]
        {
            let (started, process) =
                (std::time::Instant::now(), libc::c_long::from(std::process::id().cast_signed()));
            // SAFETY: the signal 0 is not sent. The call only says whether the thread exists.
            let is_listed = || unsafe { libc::syscall(libc::SYS_tgkill, process, self.id, 0) } == 0;
            while is_listed() && started.elapsed().as_millis() < 100 {
                std::thread::yield_now();
            }
        }
    }
}

#[inline]
fn threads_for(bytes: usize, limit: Limit) -> usize {
    let worthwhile = (bytes / SHARE).min(limit.map_or(MOST_THREADS, NonZero::get));
    let available = || std::thread::available_parallelism().map_or(1, NonZero::get);
    if worthwhile > 1 && bytes >= LEAST_SHARED { worthwhile.min(available()) } else { 1 }
}
