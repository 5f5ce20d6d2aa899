//! Threads that each take a block, work on it, and write it when its turn comes.
//!
//! A thread holds one block, so memory does not grow with the file. A fault waits for its turn
//! too, so the first in the file is the one reported.

use std::io::Write;
use std::num::NonZero;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::lookahead::Lookahead;
use super::put_back::PutBack;
use super::{Document, Motion, Totals};
use crate::Threads;
use crate::file::fault::Fault;
use crate::file::format::{
    Cut, Found, Grammar, Medium, RECORD_LIMIT, Scanner, SharedGrammar, Vectors,
};
use crate::file::input::Watcher;
use crate::file::text::encoding::Encoding;
use crate::file::text::print::Digits;
use crate::file::{Error, Options, Place};

/// Reading and writing take turns, so more threads would only add memory.
const MOST_THREADS: usize = 8;

/// A block and its numbers fit in a core's own cache.
const BLOCK_LEN: usize = 256 << 10;

fn threads(choice: Threads) -> usize {
    let asked = || std::env::var("RAYON_NUM_THREADS").ok()?.parse().ok();
    let threads = || asked().or_else(|| std::thread::available_parallelism().ok());
    if choice == Threads::Single { 1 } else { threads().map_or(1, NonZero::get).min(MOST_THREADS) }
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
    let helpers = if is_short { 0 } else { threads(options.threads) - 1 };
    let pipeline = Pipeline {
        reading: Mutex::new(Reading { input, scanner, block_len, turn: 0, ended: false }),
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

struct Reading<'a> {
    input: Lookahead<'a>,
    scanner: Box<dyn Scanner>,
    block_len: usize,
    turn: u64,
    ended: bool,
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
}

enum Stop {
    Fault(Fault),
    Unreadable(std::io::Error),
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Reading<'_> {
    /// Fills `block` with the next one and gives its grammar, or with the bytes before a fault.
    fn next(&mut self, block: &mut Vec<u8>) -> Result<Option<SharedGrammar>, Stop> {
        let mut len = self.block_len;
        loop {
            let fault = match self.scanner.cut(self.input.peek(len).map_err(Stop::Unreadable)?) {
                Ok(Cut::End) => return Ok(None),
                Ok(Cut::Block(len, grammar)) => {
                    self.input.take(len, block);
                    return Ok(Some(grammar));
                }
                Ok(Cut::Widen) if len < RECORD_LIMIT => {
                    len = RECORD_LIMIT.min(2 * len);
                    continue;
                }
                Ok(Cut::Widen) => Fault::at(
                    0,
                    format!(
                        "a line or record is longer than the limit of {} MiB",
                        RECORD_LIMIT >> 20
                    ),
                ),
                Err(fault) => fault,
            };
            self.input.take(fault.offset, block);
            return Err(Stop::Fault(fault));
        }
    }
}

impl Pipeline<'_, '_> {
    fn work(&self, mut watcher: Option<&mut Watcher>) {
        let _release = ReleaseOnPanic(self);
        let mut desk = Desk::default();
        while let Some((turn, grammar)) = self.read(&mut desk.bytes) {
            let (distance, len) =
                (self.start.distance(&desk.bytes), self.encoding.len_of(&desk.bytes));
            let totals = grammar
                .and_then(|grammar| self.transform(&*grammar, &mut desk).map_err(Stop::Fault));

            let waiting = |writing: &mut Writing| writing.turn != turn && writing.outcome.is_ok();
            let mut guard = self
                .turn_passed
                .wait_while(lock(&self.writing), waiting)
                .unwrap_or_else(PoisonError::into_inner);
            let writing = &mut *guard;
            let Ok(sum) = &mut writing.outcome else { return };
            let written = match totals {
                Ok(totals) => writing
                    .output
                    .write_all(&desk.bytes)
                    .map(|()| sum.add(totals))
                    .map_err(Error::Write),
                Err(Stop::Fault(fault)) => Err(fault.locate(writing.place, &desk.bytes)),
                Err(Stop::Unreadable(error)) => Err(Error::Read(error)),
            };
            (writing.turn, writing.place) = (turn + 1, writing.place.advanced(distance));
            writing.done += len as u64;
            self.turn_passed.notify_all();
            if let Err(error) = written {
                writing.outcome = Err(error);
                return;
            }
            let done = writing.done;
            drop(guard);
            if watcher.as_mut().is_some_and(|watcher| watcher.tell(done).is_err()) {
                return self.stop();
            }
        }
    }

    fn stop(&self) {
        lock(&self.writing).outcome = Err(Error::Stopped);
        self.turn_passed.notify_all();
    }

    fn read(&self, block: &mut Vec<u8>) -> Option<(u64, Result<SharedGrammar, Stop>)> {
        let mut reading = lock(&self.reading);
        let next = if reading.ended { None } else { reading.next(block).transpose() };
        reading.ended = !matches!(next, Some(Ok(_)));
        reading.turn += 1;
        Some((reading.turn - 1, next?))
    }

    fn transform(&self, grammar: &dyn Grammar, desk: &mut Desk) -> Result<Totals, Fault> {
        let Desk { bytes, spare, found, moved } = desk;
        found.clear();
        grammar.find(bytes, found)?;
        found.edits.sort_by_key(|edit| edit.target);
        let totals = self.motion.apply(found, moved)?;
        let mut put_back = PutBack {
            found,
            moved,
            motion: self.motion,
            medium: self.medium,
            digits: self.digits,
            rounding: 0.0,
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
