//! A compressed PCD, which is one block and so is held whole.

use std::io::{self, Write};

use super::blocks::BlockScratch;
use super::lookahead::Lookahead;
use super::relay::{self, Taken, relay};
use super::{Job, Totals};
use crate::file::format::pcd::{Compressed, PcdPlanes, pack};
use crate::file::format::trailer::{self, Suspicion};
use crate::file::format::{Cut, Endian, HEADER_LIMIT, Medium, SharedGrammar, VectorKind};
use crate::file::input::Watcher;
use crate::file::{Error, Place, memory};

const MEDIUM: Medium = Medium::Binary(Endian::Little);

/// Bytes that are read or packed at a time. LZF looks back only 8 KiB, so little is lost between two.
const PIECE: usize = 1 << 20;

const HELD_WHOLE: &str = "compressed data is held whole, and";

/// `done` bytes of the file are before `input`.
pub fn rewrite(
    (input, done): (Lookahead, u64),
    cloud: &Compressed,
    job: Job,
    output: &mut (dyn Write + Send),
    watcher: &mut Watcher,
) -> Result<Totals, Error> {
    let mut run = PlanesJob { input, done, job, output, watcher, scratch: BlockScratch::default() };
    let mut totals = run.pass_block(cloud.head.clone())?;
    // Some writers give an empty cloud no sizes.
    if !cloud.is_empty() || run.input.peek(8).map_err(Error::Read)?.bytes.len() == 8 {
        totals.add(run.pass_data(cloud)?);
    }
    let (place, rest) = (Place::Byte(run.done), run.input.peek(HEADER_LIMIT).map_err(Error::Read)?);
    let cut =
        trailer::cut(rest, Suspicion::None).map_err(|fault| fault.locate(place, rest.bytes))?;
    if let Cut::Block(len, grammar) = cut {
        totals.add(run.pass_block((len, grammar))?);
    }
    run.watcher.tell(run.done).map(|()| totals)
}

struct PlanesJob<'a, 'b, 'c> {
    input: Lookahead<'b>,
    done: u64,
    job: Job<'a>,
    output: &'a mut (dyn Write + Send),
    watcher: &'a mut Watcher<'c>,
    scratch: BlockScratch,
}

impl PlanesJob<'_, '_, '_> {
    fn pass_block(&mut self, (len, grammar): (usize, SharedGrammar)) -> Result<Totals, Error> {
        let (place, scratch) = (Place::Byte(self.done), &mut self.scratch);
        self.input.take(len, &mut scratch.bytes);
        let totals = scratch.transform(&*grammar, MEDIUM, self.job);
        let totals = totals.map_err(|fault| fault.locate(place, &scratch.bytes))?;
        self.output.write_all(&scratch.bytes).map_err(Error::Write)?;
        self.done += len as u64;
        Ok(scratch.with_remarks(totals, place))
    }

    fn pass_data(&mut self, cloud: &Compressed) -> Result<Totals, Error> {
        let start = self.done;
        let at_start = |message: String| Error::at_byte(start, message);
        let sizes = self.read(8)?;
        let [packed, unpacked] = [0, 1].map(|at| u32::from_le_bytes(sizes.as_chunks().0[at]));
        let planes = cloud.planes(packed, unpacked).map_err(at_start)?;
        let mut block = self.read(packed as usize)?;
        let needed = unpacked as usize + if planes.is_widened() { planes.len as usize } else { 0 };
        memory::afford(needed, HELD_WHOLE).map_err(too_large)?;
        let mut bytes = vec![0; unpacked as usize];
        PcdPlanes::unpack(&block, &mut bytes).map_err(at_start)?;
        if planes.is_widened() {
            bytes = planes.widened(&bytes);
        }

        let totals = self.transform(cloud, &planes, &mut bytes)?;
        if self.job.motion.moves(VectorKind::Point) && planes.stride > 0 || planes.is_widened() {
            block.clear();
            self.pack(&bytes, &mut block)?;
        }
        let packed = u32::try_from(block.len()).map_err(|_| {
            Error::content("the moved points pack to more than the 4 GiB that `binary_compressed` can hold; save the cloud as `binary`")
        })?;
        for part in [&packed.to_le_bytes()[..], &planes.len.to_le_bytes(), &block] {
            self.output.write_all(part).map_err(Error::Write)?;
        }
        Ok(totals)
    }

    /// Memory is taken as the bytes come, whatever the file claims.
    fn read(&mut self, len: usize) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        while bytes.len() < len {
            let next =
                self.input.peek(PIECE.min(len - bytes.len())).map_err(Error::Read)?.bytes.len();
            if next == 0 {
                let message = format!(
                    "the file ends {} bytes before its compressed data does",
                    len - bytes.len()
                );
                return Err(Error::at_byte(self.done, message));
            }
            self.input.take(next, &mut self.scratch.bytes);
            append(&mut bytes, &self.scratch.bytes)?;
            self.done += next as u64;
            self.watcher.tell(self.done)?;
        }
        Ok(bytes)
    }

    fn transform(
        &mut self,
        cloud: &Compressed,
        planes: &PcdPlanes,
        bytes: &mut [u8],
    ) -> Result<Totals, Error> {
        if planes.stride == 0 {
            return Ok(Totals::default());
        }
        let tile = relay::block_len(self.job.options).div_ceil(planes.stride);
        let (mut totals, scratch) = (Totals::default(), &mut self.scratch);
        for first in (0..planes.points).step_by(tile) {
            let points = first..planes.points.min(first + tile);
            planes.gather(bytes, points.clone(), &mut scratch.bytes);
            totals.add(scratch.transform(&cloud.records, MEDIUM, self.job).map_err(|fault| {
                let point = first + fault.offset / planes.stride + 1;
                Error::content(format!("point {point}: {}", fault.message))
            })?);
            planes.scatter(&scratch.bytes, points, bytes);
            self.watcher.tell(self.done)?;
        }
        Ok(totals)
    }

    fn pack(&mut self, bytes: &[u8], block: &mut Vec<u8>) -> Result<(), Error> {
        let (mut pieces, done) = (bytes.chunks(PIECE), self.done);
        relay(
            relay::threads(self.job.options, bytes.len() <= PIECE),
            self.watcher,
            &mut |_| pieces.next().map(|block| Taken { block, is_large: false }),
            &pack,
            &mut |(), packed| append(block, packed).map(|()| done),
        )
    }
}

fn append(bytes: &mut Vec<u8>, more: &[u8]) -> Result<(), Error> {
    if more.len() > bytes.capacity() - bytes.len() {
        memory::reserve(bytes, more.len().max(bytes.len()), HELD_WHOLE).map_err(too_large)?;
    }
    bytes.extend_from_slice(more);
    Ok(())
}

fn too_large(refusal: io::Error) -> Error {
    Error::Read(io::Error::new(refusal.kind(), format!("{refusal}, or save the cloud as `binary`")))
}
