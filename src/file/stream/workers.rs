//! Threads that each take a block, work on it, and write it when its turn comes.
//!
//! A thread holds one block, so memory does not grow with the file. A fault waits for its turn
//! too, so the first in the file is the one reported.

use std::io::Write;
use std::num::NonZero;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::put_back::PutBack;
use super::reading::{Reading, Stop};
use super::{Document, Motion, Rounding, Totals};
use crate::Threads;
use crate::file::fault::Fault;
use crate::file::format::{Found, Grammar, Medium, RECORD_LIMIT, Remark, SharedGrammar, Vectors};
use crate::file::input::Watcher;
use crate::file::text::encoding::Encoding;
use crate::file::text::print::Digits;
use crate::file::{Error, Options, Place};

/// Reading and writing take turns, so more threads would only add memory.
const MOST_THREADS: usize = 8;

/// A block and its numbers fit in a core's own cache.
const BLOCK_LEN: usize = 256 << 10;

fn threads(options: &Options) -> usize {
    let asked = || std::env::var("RAYON_NUM_THREADS").ok()?.parse().ok();
    let threads = || asked().or_else(|| std::thread::available_parallelism().ok());
    let most = options.most_threads.map_or(MOST_THREADS, NonZero::get).min(MOST_THREADS);
    if options.threads == Threads::Single { 1 } else { threads().map_or(1, NonZero::get).min(most) }
}

pub fn run(
    document: Document,
    motion: &Motion,
    options: &Options,
    output: &mut (dyn Write + Send),
    watcher: &mut Watcher,
) -> Result<Totals, Error> {
    let Document { outline, encoding, mut input, scanner, .. } = document;
    let block_len = options.block_len.map_or(BLOCK_LEN, |len| len.get().min(RECORD_LIMIT));
    let start = match outline.medium {
        Medium::Text { .. } => Place::FIRST_LINE,
        Medium::Binary(_) => Place::Byte(encoding.byte_order_mark.len() as u64),
    };
    let is_short = input.peek(block_len).map_err(Error::Read)?.last;
    let helpers = if is_short { 0 } else { threads(options) - 1 };
    let pipeline = Pipeline {
        reading: Mutex::new(Reading::new(input, scanner, block_len)),
        writing: Mutex::new(Writing {
            output,
            turn: 0,
            place: start,
            done: encoding.byte_order_mark.len() as u64,
            outcome: Ok(Totals::default()),
        }),
        turn_passed: Condvar::new(),
        motion,
        medium: outline.medium,
        encoding,
        digits: options.decimals.map_or(Digits::Significant, Digits::Decimals),
        start,
    };
    // These threads wait for each other, which the tasks of a pool must not.
    std::thread::scope(|scope| {
        for _ in 0..helpers {
            // Where the system refuses a thread, the others do its share.
            let _ = std::thread::Builder::new().spawn_scoped(scope, || pipeline.work(None));
        }
        pipeline.work(Some(watcher));
    });
    let Writing { outcome, done, .. } =
        pipeline.writing.into_inner().unwrap_or_else(PoisonError::into_inner);
    outcome.and_then(|totals| watcher.tell(done).map(|()| totals))
}

struct Pipeline<'a, 'b> {
    reading: Mutex<Reading<'a>>,
    writing: Mutex<Writing<'b>>,
    turn_passed: Condvar,
    motion: &'b Motion,
    medium: Medium,
    encoding: Encoding,
    digits: Digits,
    start: Place,
}

struct Writing<'a> {
    output: &'a mut (dyn Write + Send),
    turn: u64,
    place: Place,
    /// Bytes of the input.
    done: u64,
    outcome: Result<Totals, Error>,
}

/// What a thread keeps from block to block.
#[derive(Default)]
struct Desk {
    bytes: Vec<u8>,
    spare: Vec<u8>,
    found: Found,
    moved: Vectors,
    /// Of each remark from the start of the block, before that was rewritten.
    distances: Vec<u64>,
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Pipeline<'_, '_> {
    fn work(&self, mut watcher: Option<&mut Watcher>) {
        let _release = ReleaseOnPanic(self);
        let mut desk = Desk::default();
        loop {
            let mut reading = lock(&self.reading);
            let Some((turn, grammar)) = reading.next(&mut desk.bytes) else { return };
            // While this is held, no other large block is read.
            let alone = reading.is_large(desk.bytes.len()).then_some(reading);
            let Some(done) = self.handle(turn, grammar, &mut desk) else { return };
            if let Some(_reading) = alone {
                desk = Desk::default();
            }
            if watcher.as_mut().is_some_and(|watcher| watcher.tell(done).is_err()) {
                return self.stop();
            }
        }
    }

    /// Transforms a block and writes it. Returns the bytes done so far, unless the run is over.
    fn handle(
        &self,
        turn: u64,
        grammar: Result<SharedGrammar, Stop>,
        desk: &mut Desk,
    ) -> Option<u64> {
        let (distance, len) = (self.start.distance(&desk.bytes), self.encoding.len_of(&desk.bytes));
        let totals =
            grammar.and_then(|grammar| self.transform(&*grammar, desk).map_err(Stop::Fault));

        let waiting = |writing: &mut Writing| writing.turn != turn && writing.outcome.is_ok();
        let waited = self.turn_passed.wait_while(lock(&self.writing), waiting);
        let writing = &mut *waited.unwrap_or_else(PoisonError::into_inner);
        let sum = writing.outcome.as_mut().ok()?;
        let written = match totals {
            Ok(mut totals) => {
                let remarks = desk.found.remarks.drain(..).zip(desk.distances.drain(..));
                totals.warnings.extend(remarks.map(
                    |(Remark { mut warning, count, .. }, distance)| {
                        warning.place = Some(writing.place.advanced(distance));
                        (warning, count)
                    },
                ));
                sum.add(totals);
                writing.output.write_all(&desk.bytes).map_err(Error::Write)
            }
            Err(Stop::Fault(fault)) => Err(fault.locate(writing.place, &desk.bytes)),
            Err(Stop::Unreadable(error)) => Err(Error::Read(error)),
        };
        (writing.turn, writing.place) = (turn + 1, writing.place.advanced(distance));
        writing.done += len as u64;
        self.turn_passed.notify_all();
        written.map_err(|error| writing.outcome = Err(error)).ok().map(|()| writing.done)
    }

    fn stop(&self) {
        lock(&self.writing).outcome = Err(Error::Stopped);
        self.turn_passed.notify_all();
    }

    fn transform(&self, grammar: &dyn Grammar, desk: &mut Desk) -> Result<Totals, Fault> {
        let Desk { bytes, spare, found, moved, distances } = desk;
        found.clear();
        grammar.find(bytes, found)?;
        distances.extend(
            found.remarks.iter().map(|remark| self.start.distance(&bytes[..remark.offset])),
        );
        found.edits.sort_by_key(|edit| edit.target);
        let totals = self.motion.apply(found, moved)?;
        let mut put_back = PutBack {
            found,
            moved,
            motion: self.motion,
            medium: self.medium,
            digits: self.digits,
            rounding: Rounding::default(),
        };
        put_back.run(bytes, spare)?;
        self.encoding.encode(bytes);
        Ok(Totals { rounding: put_back.rounding, ..totals })
    }
}

/// Keeps the other threads from waiting for ever for the turn of one that panicked.
struct ReleaseOnPanic<'a, 'b, 'c>(&'a Pipeline<'b, 'c>);

impl Drop for ReleaseOnPanic<'_, '_, '_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.stop();
        }
    }
}
