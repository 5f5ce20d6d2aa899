//! A file that is read once, from front to back, and rewritten block by block.

use std::io::Write;

use super::lookahead::Lookahead;
use super::put_back::PutBack;
use super::reading::{Reading, Stop};
use super::relay::{self, Taken, relay};
use super::{Job, Rounding, Totals};
use crate::file::fault::Fault;
use crate::file::format::{Found, FoundVectors, Grammar, Medium, Remark, Scanner, SharedGrammar};
use crate::file::input::Watcher;
use crate::file::text::encoding::TextEncoding;
use crate::file::text::print::Digits;
use crate::file::{Error, Place};

pub fn rewrite(
    (mut input, scanner): (Lookahead, Box<dyn Scanner>),
    (medium, encoding): (Medium, TextEncoding),
    job: Job,
    output: &mut (dyn Write + Send),
    watcher: &mut Watcher,
) -> Result<Totals, Error> {
    let block_len = relay::block_len(job.options);
    let threads = relay::threads(job.options, input.peek(block_len).map_err(Error::Read)?.last);
    let mut reading = Reading::new(input, scanner, block_len);
    let (mut done, mut sum) = (encoding.byte_order_mark.len() as u64, Totals::default());
    let (start, mut place) = (medium.start(), medium.start());
    if let Place::Byte(byte) = &mut place {
        *byte += done;
    }
    relay(
        threads,
        watcher,
        &mut |scratch: &mut BlockScratch| {
            let block = reading.next(&mut scratch.bytes)?;
            Some(Taken { block, is_large: reading.is_large(scratch.bytes.len()) })
        },
        &|grammar: Result<SharedGrammar, Stop>, scratch| {
            let (distance, len) = (start.distance(&scratch.bytes), encoding.len_of(&scratch.bytes));
            let totals = grammar
                .and_then(|grammar| scratch.transform(&*grammar, medium, job).map_err(Stop::Fault));
            (totals.inspect(|_| encoding.encode(&mut scratch.bytes)), distance, len)
        },
        &mut |(totals, distance, len), scratch| {
            let totals = totals.map_err(|stop| match stop {
                Stop::Fault(fault) => fault.locate(place, &scratch.bytes),
                Stop::Unreadable(error) => Error::Read(error),
            })?;
            sum.add(scratch.with_remarks(totals, place));
            output.write_all(&scratch.bytes).map_err(Error::Write)?;
            (place, done) = (place.advanced(distance), done + len as u64);
            Ok(done)
        },
    )?;
    watcher.tell(done).map(|()| sum)
}

/// What a thread keeps from block to block.
#[derive(Default)]
pub struct BlockScratch {
    pub bytes: Vec<u8>,
    spare: Vec<u8>,
    found: Found,
    moved: FoundVectors,
    /// Of each remark from the start of the block, before that was rewritten.
    distances: Vec<u64>,
}

impl BlockScratch {
    /// Rewrites its bytes.
    pub fn transform(
        &mut self,
        grammar: &dyn Grammar,
        medium: Medium,
        Job { motion, options }: Job,
    ) -> Result<Totals, Fault> {
        let Self { bytes, spare, found, moved, distances } = self;
        found.clear();
        grammar.find(bytes, found)?;
        distances.extend(
            found.remarks.iter().map(|remark| medium.start().distance(&bytes[..remark.offset])),
        );
        found.edits.sort_by_key(|edit| edit.target);
        let totals = motion.apply(found, moved)?;
        motion.move_splats(&mut found.splats);
        let digits = options.decimals.map_or(Digits::Significant, Digits::Decimals);
        let rounding = Rounding::default();
        let mut put_back = PutBack { found, moved, motion, medium, digits, rounding };
        put_back.run(bytes, spare)?;
        Ok(Totals { rounding: put_back.rounding, ..totals })
    }

    /// Adds the warnings of the block, now that its `place` is known.
    pub fn with_remarks(&mut self, mut totals: Totals, place: Place) -> Totals {
        let remarks = self.found.remarks.drain(..).zip(self.distances.drain(..));
        totals.warnings.extend(remarks.map(|(Remark { mut warning, count, .. }, distance)| {
            warning.place = Some(place.advanced(distance));
            (warning, count)
        }));
        totals
    }
}
