//! Threads that each take a block, work on it, and write it when its turn comes.
//!
//! A thread holds one block, so memory does not grow with the file. A fault waits for its turn
//! too, so the first in the file is the one reported.

use std::io::Write;
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};

use super::input::Input;
use super::put_back::PutBack;
use super::{Document, Motion, Totals};
use crate::fault::{Fault, Place, Problem};
use crate::format::{Cut, Found, Grammar, Medium, RECORD_LIMIT, Scanner, SharedGrammar, Vectors};
use crate::text::encoding::Encoding;
use crate::text::print::Digits;

/// Reading and writing take turns, so more threads would only add memory.
const MOST_THREADS: usize = 8;

pub fn run(
    document: Document,
    motion: &Motion,
    digits: Digits,
    output: &mut (dyn Write + Send),
) -> Result<Totals, Problem> {
    let Document { outline, encoding, block_len, mut input, scanner } = document;
    let start = match outline.medium {
        Medium::Text { .. } => Place::Line(0),
        Medium::Binary(_) => Place::Byte(encoding.byte_order_mark.len() as u64),
    };
    let helpers = if input.peek(block_len)?.last {
        0
    } else {
        rayon::current_num_threads().min(MOST_THREADS) - 1
    };
    let pipeline = Pipeline {
        reading: Mutex::new(Reading { input, scanner, block_len, turn: 0, ended: false }),
        writing: Mutex::new(Writing {
            output,
            turn: 0,
            place: start,
            outcome: Ok(Totals::default()),
        }),
        turn_passed: Condvar::new(),
        motion,
        medium: outline.medium,
        encoding,
        digits,
        start,
    };
    // These threads wait for each other, which the tasks of a pool must not.
    std::thread::scope(|scope| {
        for _ in 0..helpers {
            // Where the system refuses a thread, the others do its share.
            let _ = std::thread::Builder::new().spawn_scoped(scope, || pipeline.work());
        }
        pipeline.work();
    });
    pipeline.writing.into_inner().unwrap_or_else(PoisonError::into_inner).outcome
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
    input: Input<'a>,
    scanner: Box<dyn Scanner>,
    block_len: usize,
    turn: u64,
    ended: bool,
}

struct Writing<'a> {
    output: &'a mut (dyn Write + Send),
    turn: u64,
    place: Place,
    outcome: Result<Totals, Problem>,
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
    fn work(&self) {
        let _release = ReleaseOnPanic(self);
        let mut desk = Desk::default();
        while let Some((turn, grammar)) = self.read(&mut desk.bytes) {
            let distance = self.start.distance(&desk.bytes);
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
                    .map_err(Problem::Output),
                Err(Stop::Fault(fault)) => Err(fault.locate(writing.place, &desk.bytes)),
                Err(Stop::Unreadable(error)) => Err(error.into()),
            };
            (writing.turn, writing.place) = (turn + 1, writing.place.advanced(distance));
            self.turn_passed.notify_all();
            if let Err(problem) = written {
                writing.outcome = Err(problem);
                return;
            }
        }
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
            lock(&self.0.writing).outcome = Err(Problem::Input("a thread failed".into()));
            self.0.turn_passed.notify_all();
        }
    }
}
