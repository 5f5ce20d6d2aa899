//! Threads that each take a block, work on it, and hand it in when its turn comes.
//!
//! A thread holds one block, so memory does not grow with the file. A fault waits for its turn
//! too, so the first in the file is the one reported.

use std::num::NonZero;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use crate::Threads;
use crate::file::format::RECORD_LIMIT;
use crate::file::input::Watcher;
use crate::file::{Error, Options};

/// Reading and writing take turns, so more threads would only add memory.
const MOST_THREADS: usize = 8;

/// A block and its numbers fit in a core's own cache.
const BLOCK_LEN: usize = 256 << 10;

pub fn block_len(options: &Options) -> usize {
    options.block_len.map_or(BLOCK_LEN, |len| len.get().min(RECORD_LIMIT))
}

/// How many threads to use for a file that `is_short`, or has more than a block.
pub fn threads(options: &Options, is_short: bool) -> usize {
    if is_short || options.threads == Threads::Single {
        return 1;
    }
    let asked = std::env::var("RAYON_NUM_THREADS").ok().and_then(|count| count.parse().ok());
    let most = options.most_threads.map_or(MOST_THREADS, NonZero::get).min(MOST_THREADS);
    asked.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZero::get).min(most)
}

pub struct Taken<B> {
    pub block: B,
    /// No other block is taken until this one is handed in, and its memory given back.
    pub is_large: bool,
}

/// Each thread keeps a desk, `D`, from block to block. `take` and `hand_in` see the blocks in order,
/// and the latter returns how many bytes of the input are done.
pub fn relay<D: Default, B, W>(
    threads: usize,
    watcher: &mut Watcher,
    take: &mut (dyn FnMut(&mut D) -> Option<Taken<B>> + Send),
    work: &(dyn Fn(B, &mut D) -> W + Sync),
    hand_in: &mut (dyn FnMut(W, &mut D) -> Result<u64, Error> + Send),
) -> Result<(), Error> {
    let taking = Mutex::new((0, take));
    let turns = Turns { state: Mutex::new(Ok(0)), passed: Condvar::new() };
    let hand_in = Mutex::new(hand_in);
    let run = |mut watcher: Option<&mut Watcher>| {
        let (_release, mut scratch) = (ReleaseOnPanic(&turns), D::default());
        loop {
            let mut taking = lock(&taking);
            let Some(Taken { block, is_large }) = taking.1(&mut scratch) else { return };
            let turn = taking.0;
            taking.0 += 1;
            let alone = is_large.then_some(taking);
            let worked = work(block, &mut scratch);
            let Some(done) = turns.take(turn, || lock(&hand_in)(worked, &mut scratch)) else {
                return;
            };
            if let Some(_taking) = alone {
                scratch = D::default();
            }
            if watcher.as_mut().is_some_and(|watcher| watcher.tell(done).is_err()) {
                return turns.stop();
            }
        }
    };
    // These threads wait for each other, which the tasks of a pool must not.
    std::thread::scope(|scope| {
        for _ in 1..threads {
            // Where the system refuses a thread, the others do its share.
            let _ = std::thread::Builder::new().spawn_scoped(scope, || run(None));
        }
        run(Some(watcher));
    });
    turns.state.into_inner().unwrap_or_else(PoisonError::into_inner).map(drop)
}

struct Turns {
    /// Whose turn it is, until the run fails.
    state: Mutex<Result<u64, Error>>,
    passed: Condvar,
}

impl Turns {
    /// Waits for `turn`, and does `act`. None once the run has failed.
    fn take(&self, turn: u64, act: impl FnOnce() -> Result<u64, Error>) -> Option<u64> {
        let is_early = |state: &mut Result<u64, _>| state.as_ref().is_ok_and(|now| *now != turn);
        let waited = self.passed.wait_while(lock(&self.state), is_early);
        let mut state = waited.unwrap_or_else(PoisonError::into_inner);
        state.as_ref().ok()?;
        let outcome = act();
        let done = outcome.as_ref().ok().copied();
        *state = outcome.map(|_| turn + 1);
        drop(state);
        self.passed.notify_all();
        done
    }

    fn stop(&self) {
        *lock(&self.state) = Err(Error::Stopped);
        self.passed.notify_all();
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Keeps the other threads from waiting for ever for the turn of one that panicked.
struct ReleaseOnPanic<'a>(&'a Turns);

impl Drop for ReleaseOnPanic<'_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.stop();
        }
    }
}
