//! Cutting the input into blocks, in order, and within the memory that there is.

use std::io;

use super::lookahead::Lookahead;
use crate::file::fault::Fault;
use crate::file::format::{Cut, RECORD_LIMIT, Scanner, SharedGrammar};
use crate::file::memory;

/// A block that a long record has widened beyond this is worked on alone, and only if there is room.
const LARGE: usize = 256 << 10;

/// Bytes that an item can take as a span, an edit and a number, in vectors that double as they grow.
const MOST_PER_ITEM: usize = 128;

pub struct Reading<'a> {
    input: Lookahead<'a>,
    scanner: Box<dyn Scanner>,
    block_len: usize,
    ended: bool,
}

pub enum Stop {
    Fault(Fault),
    Unreadable(io::Error),
}

impl<'a> Reading<'a> {
    pub fn new(input: Lookahead<'a>, scanner: Box<dyn Scanner>, block_len: usize) -> Self {
        Self { input, scanner, block_len, ended: false }
    }

    /// Fills `block` with the next one, or with the bytes before a fault.
    pub fn next(&mut self, block: &mut Vec<u8>) -> Option<Result<SharedGrammar, Stop>> {
        let next = if self.ended { None } else { self.cut(block).transpose() };
        self.ended = !matches!(next, Some(Ok(_)));
        next
    }

    pub fn is_large(&self, len: usize) -> bool {
        len > LARGE.max(self.block_len)
    }

    fn cut(&mut self, block: &mut Vec<u8>) -> Result<Option<SharedGrammar>, Stop> {
        let mut len = self.block_len;
        loop {
            let fault = match self.scanner.cut(self.input.peek(len).map_err(Stop::Unreadable)?) {
                Ok(Cut::End) => return Ok(None),
                Ok(Cut::Block(len, grammar)) => {
                    self.input.take(len, block);
                    if self.is_large(len) {
                        // A new copy may be twice as long, and is made again as UTF-16.
                        let items = grammar.most_items(block).saturating_mul(MOST_PER_ITEM);
                        afford(items.saturating_add(4 * len), len)?;
                    }
                    return Ok(Some(grammar));
                }
                Ok(Cut::Widen) if len < RECORD_LIMIT => {
                    if self.is_large(2 * len) {
                        afford(3 * len, len)?;
                    }
                    len = RECORD_LIMIT.min(2 * len);
                    continue;
                }
                Ok(Cut::Widen) => {
                    let limit = RECORD_LIMIT >> 20;
                    Fault::at(
                        0,
                        format!("a line or record is longer than the limit of {limit} MiB"),
                    )
                }
                Err(fault) => fault,
            };
            self.input.take(fault.offset, block);
            return Err(Stop::Fault(fault));
        }
    }
}

fn afford(bytes: usize, record: usize) -> Result<(), Stop> {
    let what = format!("a line or record of about {} MiB", record.div_ceil(1 << 20));
    memory::afford(bytes, &what).map_err(|refusal| Stop::Fault(Fault::of_memory(refusal)))
}
