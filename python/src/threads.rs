//! Leaving the GIL for a call that may take several threads.

use affinery::Threads;
pub use affinery_binding::threads::Limit;
use pyo3::Python;

/// A call on fewer bytes takes about 2 µs, and keeps the GIL: getting that back can take 5 ms.
const SMALL: usize = 48 << 10;

/// Runs `work`, which takes as long as moving so many `bytes`. It may use rayon only if it is told
/// [`Threads::Auto`].
pub fn share<R: Send>(
    py: Python<'_>,
    bytes: usize,
    limit: Limit,
    work: &(dyn Fn(Threads) -> R + Sync),
) -> R {
    if bytes < SMALL {
        return work(Threads::Single);
    }
    py.detach(|| affinery_binding::threads::share(bytes, limit, work))
}
