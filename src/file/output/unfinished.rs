//! The list of this process's temporary files, under a lock that a forked child never waits for.
//!
//! A child gets a copy of every lock but of only one thread, so a lock that another thread held at the fork
//! stays held for ever. There are therefore many lists, and each process takes the one after its parent's.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempPath;

/// A list is used again only by a descendant so many forks down the line.
const LISTS: usize = 64;

pub struct Unfinished {
    /// The process that these files belong to.
    pub process: usize,
    pub count: usize,
    /// Each of these goes when it is dropped.
    pub named: Vec<TempPath>,
    pub is_abandoned: bool,
}

impl Unfinished {
    const fn of(process: usize) -> Self {
        Self { process, count: 0, named: Vec::new(), is_abandoned: false }
    }
}

pub fn unfinished() -> MutexGuard<'static, Unfinished> {
    static ALL: [Mutex<Unfinished>; LISTS] = [const { Mutex::new(Unfinished::of(0)) }; LISTS];
    /// The last process that took a list times `LISTS`, plus the index of that list.
    static TAKEN: AtomicUsize = AtomicUsize::new(0);

    // Only Unix forks, and WebAssembly has no process ids.
    let process = if cfg!(unix) { std::process::id() as usize } else { 0 };
    let next = |taken: usize| process * LISTS + (taken + 1) % LISTS;
    let taken =
        TAKEN.fetch_update(Relaxed, Relaxed, |it| (it / LISTS != process).then(|| next(it)));
    let list = &ALL[taken.map_or_else(|ours| ours, next) % LISTS];
    let mut files = list.lock().unwrap_or_else(PoisonError::into_inner);
    if files.process != process {
        // Dropping the files of an ancestor would remove them.
        std::mem::forget(std::mem::replace(&mut *files, Unfinished::of(process)));
    }
    files
}
