//! How many threads a batch is worth, and running on so many.

use std::num::NonZero;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

/// The least work, in picoseconds, that is worth a thread: about twice the time that it takes to
/// wake one. The benchmarks hold `Auto` to `Single` at the sizes on either side.
const WORK_PER_THREAD: u64 = 40_000_000;

/// The same for a thread that has to be started, which takes about 50 µs.
const WORK_PER_NEW_THREAD: u64 = 100_000_000;

/// A batch that is worth a new thread is too large for a core's own caches, and takes at least so many
/// picoseconds per vertex whatever its kernel.
const LEAST_COST: u64 = 300;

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
    /// Stays on the calling thread, and allocates nothing. The one exception is the first call for normals,
    /// or for tangents, on a [`Palette`](crate::Palette) that has over a million matrices or comes from `from_rows`.
    Single,
    /// Starts threads for a large batch, which end with it. With the caller's they are at most so many, and at
    /// most as many as the process has CPUs. This needs no rayon, and leaves no pool that a `fork` could break or
    /// that would keep a plug-in loaded.
    Scoped(NonZero<usize>),
}

/// [`Threads`] as one number, so that a batch's settings are passed in two registers. As an enum it made a call on a
/// few vertices take 4 ns longer. 0 is `Auto`, and any other is the most threads.
#[derive(Clone, Copy, Debug)]
pub struct ThreadCode(usize);

impl ThreadCode {
    pub const SINGLE: Self = Self(1);

    #[inline]
    pub fn of(threads: Threads) -> Self {
        Self(match threads {
            Threads::Auto => 0,
            Threads::Single => 1,
            Threads::Scoped(limit) => limit.get(),
        })
    }

    #[inline]
    pub fn get(self) -> Threads {
        match NonZero::new(self.0) {
            None => Threads::Auto,
            Some(NonZero::<usize>::MIN) => Threads::Single,
            Some(limit) => Threads::Scoped(limit),
        }
    }
}

impl Threads {
    /// The number of threads for `len` vertices that take `cost` picoseconds each.
    #[inline]
    pub(super) fn count_for(self, len: usize, cost: usize) -> usize {
        let (len, cost) = (len as u64, cost as u64);
        let worthwhile = match self {
            Self::Auto => len.saturating_mul(cost) / WORK_PER_THREAD,
            Self::Single => 0,
            Self::Scoped(limit) => (len.saturating_mul(cost.max(LEAST_COST)) / WORK_PER_NEW_THREAD)
                .min(limit.get() as u64),
        };
        if worthwhile < 2 { 1 } else { worthwhile.min(self.available() as u64) as usize }
    }

    fn available(self) -> usize {
        match self {
            Self::Scoped(_) => std::thread::available_parallelism().map_or(1, NonZero::get),
            _ => pool_size(),
        }
    }

    /// Runs `work` on so many threads. The caller is one of them: it starts at once, while the others wake.
    /// This is not generic, so a program holds the machinery once.
    pub(super) fn run_on_each(self, threads: usize, work: &(dyn Fn() + Sync)) {
        #[cfg(feature = "rayon")]
        if self == Self::Auto {
            return rayon::in_place_scope(|scope| {
                (1..threads).for_each(|_| scope.spawn(|_| work()));
                work();
            });
        }
        run_on_new_threads(threads, work);
    }

    /// Calls `work` with each number below `count`, where each takes as long as moving so many packed `vertices`.
    /// It is for the bindings to other languages, whose arrays may hold many short batches.
    #[doc(hidden)]
    pub fn for_each(self, count: usize, vertices: usize, work: &(dyn Fn(usize) + Sync)) {
        let threads =
            self.count_for(count.saturating_mul(vertices), LEAST_COST as usize).min(count);
        if threads < 2 {
            return (0..count).for_each(work);
        }
        let (next, step) = (AtomicUsize::new(0), count.div_ceil(16 * threads));
        self.run_on_each(threads, &|| {
            while let first = next.fetch_add(step, Relaxed)
                && first < count
            {
                (first..count.min(first + step)).for_each(work);
            }
        });
    }
}

/// Where the system refuses a thread, the others do its share.
fn run_on_new_threads(threads: usize, work: &(dyn Fn() + Sync)) {
    let work_and_tell_name = || {
        work();
        cfg!(target_os = "linux").then(|| std::fs::read_link("/proc/thread-self").ok()).flatten()
    };
    std::thread::scope(|scope| {
        let start = |_| std::thread::Builder::new().spawn_scoped(scope, work_and_tell_name).ok();
        let others = Vec::from_iter((1..threads).filter_map(start));
        work();
        for thread in others {
            if let Some(name) =
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            {
                wait_until_gone(&std::path::Path::new("/proc").join(name));
            }
        }
    });
}

/// Linux lists a thread for some microseconds after it was joined, and Python counts that list to warn of a `fork`
/// among threads. A debugger can keep an ended thread there, so this gives up after a while.
fn wait_until_gone(entry: &std::path::Path) {
    let started = std::time::Instant::now();
    while entry.exists() && started.elapsed().as_millis() < 100 {
        std::thread::yield_now();
    }
}

/// The threads of the pool that a batch would use.
#[cfg(feature = "rayon")]
fn pool_size() -> usize {
    // On WebAssembly rayon falls back by itself, unless it is asked to build the pool.
    let has_pool = cfg!(target_family = "wasm")
        || rayon::current_thread_index().is_some()
        || has_global_pool();
    if has_pool { rayon::current_num_threads() } else { 1 }
}

#[cfg(not(feature = "rayon"))]
fn pool_size() -> usize {
    1
}

/// There is none if the system refuses it its threads, where rayon itself would panic. Nor is there one in a
/// child that was forked after a batch had used it, because its threads stayed in the parent.
#[cfg(feature = "rayon")]
fn has_global_pool() -> bool {
    use std::sync::LazyLock;
    use std::sync::atomic::AtomicU32;

    static FIRST_PROCESS: AtomicU32 = AtomicU32::new(0);
    // The error for a pool that was built before has no source.
    static IS_BUILT: LazyLock<bool> = LazyLock::new(|| {
        let built = rayon::ThreadPoolBuilder::new().build_global();
        built.err().is_none_or(|error| std::error::Error::source(&error).is_none())
    });
    let process = crate::lazy::process_id();
    let first = FIRST_PROCESS.compare_exchange(0, process, Relaxed, Relaxed).err();
    first.is_none_or(|first| first == process) && *IS_BUILT
}
