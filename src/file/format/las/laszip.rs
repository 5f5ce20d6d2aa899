//! The record that describes a LAZ's compression, and the table of its chunks.

use std::ops::Range;

use super::Piece;
use super::chunk::table;
use super::header::{LasHeader, whole_at};
use super::items::{self, Item};
use crate::file::seekable::Seekable;
use crate::file::{Error, memory};

/// Where the record has the points in a chunk, and the number of items. The items follow that number.
const CHUNK_SIZE: usize = 12;
const NUMBER_OF_ITEMS: usize = 32;

/// Where the record counts and places the EVLRs that LASzip itself appends, which hold an index.
pub const SPECIAL_EVLRS: Range<usize> = 16..32;

/// The coder keeps some KiB of statistics for each byte of a record.
const MOST_RECORD_LENGTH: usize = 1 << 10;

/// A chunk is held whole, as it is stored.
const MOST_CHUNK_BYTES: u64 = 1 << 30;

/// At the usual 50,000 points each, these hold 50 billion. The table takes 32 bytes for each.
const MOST_CHUNKS: u64 = 1 << 20;

/// What a chunk of no points may have: the last bytes of its coder.
const EMPTY_CHUNK: u64 = 8;

pub struct Laszip {
    pub items: Vec<Item>,
    /// Points in a chunk. None where the table counts those of each.
    chunk_size: Option<u64>,
    /// LASzip 1 wrote all points as one chunk, with no table.
    pub has_table: bool,
    pub special_evlrs: Option<u64>,
}

pub struct Chunks {
    pub pieces: Vec<Piece>,
    /// What follows them and their table.
    pub tail: Range<u64>,
}

impl Laszip {
    pub fn parse(payload: &[u8], header: &LasHeader) -> Result<Self, String> {
        let (length, format) = (header.record_length, header.format);
        if length > MOST_RECORD_LENGTH {
            return Err(format!(
                "a record has {length} bytes, beyond the limit of {MOST_RECORD_LENGTH} in LAZ"
            ));
        }
        let descriptions = payload
            .get(NUMBER_OF_ITEMS + 2..)
            .and_then(|rest| {
                rest.as_chunks().0.get(..whole_at(payload, NUMBER_OF_ITEMS, 2) as usize)
            })
            .ok_or("the LASzip record is damaged: it ends before its last item")?;
        let items = items::parse(descriptions, header)?;
        let (compressor, coder) = (whole_at(payload, 0, 2), whole_at(payload, 2, 2));
        let compressors = if format.is_extended() { 3..=3 } else { 1..=2 };
        if !compressors.contains(&compressor) || coder != 0 {
            return Err(format!(
                "the LASzip record names compressor {compressor} and coder {coder}, which are no known compression of point format {}",
                format.id()
            ));
        }
        let chunk_size = whole_at(payload, CHUNK_SIZE, 4);
        let [count, start] = [0, 8].map(|at| whole_at(payload, SPECIAL_EVLRS.start + at, 8) as i64);
        Ok(Self {
            items,
            chunk_size: (1..u32::MAX.into()).contains(&chunk_size).then_some(chunk_size),
            has_table: compressor != 1,
            special_evlrs: (count > 0 && start > 0).then_some(start as u64),
        })
    }

    /// `room` is from the start of the points to the first thing that is known to follow them.
    pub fn chunks(
        &self,
        file: &mut Seekable,
        room: Range<u64>,
        count: u64,
    ) -> Result<Chunks, Error> {
        let mut chunks = if self.has_table {
            self.read_table(file, room, count)?
        } else {
            Chunks { tail: room.end..file.len, pieces: vec![Piece { bytes: room, points: count }] }
        };
        let mut left = count;
        for Piece { bytes, points } in &mut chunks.pieces {
            if self.chunk_size.is_some() {
                *points = left.min(*points);
            }
            let (len, fault) =
                (bytes.end - bytes.start, |message| Err(Error::at_byte(bytes.start, message)));
            if *points > left || *points == 0 && len > EMPTY_CHUNK {
                return fault(format!(
                    "the chunks hold more than the {count} points in the header; correct that count"
                ));
            }
            if len > MOST_CHUNK_BYTES {
                return fault(format!(
                    "a chunk has {len} bytes, beyond the limit of {} GiB",
                    MOST_CHUNK_BYTES >> 30
                ));
            }
            left -= *points;
        }
        if left > 0 {
            return Err(Error::content(format!(
                "the chunks hold at most {} of the {count} points in the header",
                count - left
            )));
        }
        Ok(chunks)
    }

    fn read_table(
        &self,
        file: &mut Seekable,
        room: Range<u64>,
        count: u64,
    ) -> Result<Chunks, Error> {
        let (first, mut end) = (room.start + 8, file.len);
        let missing = || {
            Error::at_byte(
                room.start,
                "the table of chunks is missing or damaged, as in a file that was cut short",
            )
        };
        if first + 8 > room.end {
            return if count == 0 {
                Ok(Chunks { pieces: Vec::new(), tail: room.end..end })
            } else {
                Err(missing())
            };
        }
        let mut start = whole_at(&file.bytes(room.start..first)?, 0, 8);
        // A writer that could not go back has put the table's place at the very end.
        if start == u64::MAX {
            end -= 8;
            start = whole_at(&file.bytes(end..file.len)?, 0, 8);
        }
        let last = room.end.min(end);
        if !(first..=last.saturating_sub(8)).contains(&start) {
            return Err(missing());
        }
        let entries = whole_at(&file.bytes(start..start + 8)?, 4, 4);
        if entries > MOST_CHUNKS {
            return Err(Error::at_byte(
                start,
                format!("the table counts {entries} chunks, beyond the limit of {MOST_CHUNKS}"),
            ));
        }
        // Each has its bytes, its entry and its piece, and an entry in the new table that grows by doubling.
        memory::afford(128 * entries as usize, "the table of chunks").map_err(Error::Read)?;
        // No entry takes more than 16 bytes.
        let body = start + table::HEAD as u64;
        let bytes = file.bytes(body..last.min(body + 16 * (entries + 1)))?;
        let (entries, len) =
            table::read(&bytes, entries as usize, self.chunk_size.is_none()).ok_or_else(missing)?;

        let mut next = first;
        let piece = |(points, len): table::ChunkEntry| {
            next += len;
            Piece { bytes: next - len..next, points: self.chunk_size.unwrap_or(points) }
        };
        let pieces = entries.into_iter().map(piece).collect();
        (next == start).then(|| Chunks { pieces, tail: body + len as u64..end }).ok_or_else(missing)
    }

    /// The table of chunks with these numbers of points and bytes.
    pub fn table(&self, chunks: &[table::ChunkEntry]) -> Vec<u8> {
        table::write(chunks, self.chunk_size.is_none())
    }
}
