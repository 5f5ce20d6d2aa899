//! Running a job, with or without the GIL.

use affinery::arithmetic::Unfused;
use affinery::{Error, Threads};
use affinery_binding::Job;
use affinery_binding::loops::ArrayViews;
pub use affinery_binding::{ThreadLimit, threads};
use pyo3::prelude::*;

use crate::refusal;

/// A call on fewer vertices takes a few microseconds, and keeps the GIL: getting that back can take 5 ms.
const SMALL: usize = 4096;

/// Runs `work` on so many `vertices`, and gives it the threads that it may use.
#[inline]
pub fn release_gil<R: Send>(
    py: Python<'_>,
    vertices: usize,
    limit: ThreadLimit,
    work: impl FnOnce(Threads) -> R + Send,
) -> R {
    if vertices < SMALL { work(Threads::Single) } else { py.detach(|| work(threads(limit))) }
}

/// Runs a job on so many `vertices`.
///
/// # Safety
///
/// As [`run_here`].
#[inline]
pub unsafe fn run(py: Python<'_>, vertices: usize, job: Job) -> PyResult<usize> {
    // SAFETY: the two have one contract.
    unsafe { if vertices < SMALL { run_here(job) } else { py.detach(|| run_here(job)) } }
        .map_err(refusal)
}

/// # Safety
///
/// As [`Job::run`], as far as this module's callers can see to it. Python code that uses the very same numbers
/// meanwhile races as it would with NumPy; no address depends on them.
#[inline(never)]
pub unsafe fn run_here(job: Job) -> Result<usize, Error> {
    // SAFETY: the two have one contract.
    unsafe { job.run::<Unfused, ArrayViews>() }
}
