//! How many threads a batch is worth, and running on so many.

/// The least work, in picoseconds, that is worth a thread: about twice the time that it takes to
/// wake one. The benchmarks hold `Auto` to `Single` at the sizes on either side.
const WORK_PER_THREAD: u64 = 40_000_000;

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
    /// or for tangents, on a [`Palette`](crate::Palette) of over a million matrices.
    Single,
}

impl Threads {
    /// The number of threads for `len` vertices that take `cost` picoseconds each.
    #[inline]
    pub(super) fn count_for(self, len: usize, cost: usize) -> usize {
        let worthwhile = (len as u64).saturating_mul(cost as u64) / WORK_PER_THREAD;
        let stays = worthwhile < 2 || self == Self::Single;
        if stays { 1 } else { worthwhile.min(pool_size() as u64) as usize }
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
    use std::sync::atomic::{AtomicU32, Ordering::Relaxed};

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

/// Runs `work` on so many threads. The caller is one of them: it starts at once, while the others wake.
/// This is not generic, so a program holds rayon's machinery once.
pub fn run_on_each(threads: usize, work: &(dyn Fn() + Sync)) {
    #[cfg(feature = "rayon")]
    rayon::in_place_scope(|scope| {
        (1..threads).for_each(|_| scope.spawn(|_| work()));
        work();
    });
    #[cfg(not(feature = "rayon"))]
    (0..threads).for_each(|_| work());
}
