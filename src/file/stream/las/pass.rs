//! One pass over the points of a LAS or LAZ file, a piece to each thread.

use crate::file::format::las::{
    Broken, Chunk, ChunkPlan, Las, Piece, TILE, read_coordinates, write_coordinates,
};
use crate::file::format::{Found, FoundVectors, VectorKind};
use crate::file::input::Watcher;
use crate::file::seekable::Seekable;
use crate::file::stream::relay::{self, Taken, relay};
use crate::file::stream::{Motion, Totals};
use crate::file::{Error, Options, memory};

/// A chunk beyond this is worked on alone.
const LARGE: u64 = 8 << 20;

/// A chunk beyond this is worked on only if there is room. Those of 50,000 points are mostly smaller.
const USUAL: usize = 1 << 20;

/// Copies of a chunk: as read, in its layers, and both again as written, in vectors that double.
const COPIES: usize = 8;

pub struct ChunkPass<'a> {
    pub las: &'a Las,
    pub options: &'a Options,
    /// For the integers of a point. The totals have the bounds of its results.
    pub points: Motion,
    /// For the other vectors. With none, the pass only measures, and the pieces stay as they are.
    pub vectors: Option<&'a Motion>,
}

pub enum ChunkStop {
    /// A point is beyond the grid.
    Overflow,
    Failed(Error),
}

impl From<Error> for ChunkStop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

/// Takes the bytes of each piece in order, and the number of its points.
pub type Receiver<'a> = &'a mut (dyn FnMut(&[u8], u64) -> Result<(), Error> + Send);

#[derive(Default)]
struct LasScratch {
    bytes: Vec<u8>,
    packed: Vec<u8>,
    numbers: LasNumbers,
}

#[derive(Default)]
struct LasNumbers {
    found: Found,
    moved: FoundVectors,
}

impl ChunkPass<'_> {
    pub fn run(
        &self,
        file: &mut Seekable,
        watcher: &mut Watcher,
        receive: Receiver,
    ) -> Result<Totals, ChunkStop> {
        let len = relay::block_len(self.options);
        let threads = relay::threads(self.options, self.las.pieces(len).nth(1).is_none());
        let (mut pieces, mut first) = (self.las.pieces(len), 0);
        let (mut sum, mut has_overflowed) = (Totals::default(), false);
        let outcome = relay(
            threads,
            watcher,
            &mut |scratch: &mut LasScratch| {
                let piece = pieces.next()?;
                let is_large = piece.bytes.end - piece.bytes.start > LARGE;
                let read = read(file, &piece, &mut scratch.bytes);
                first += piece.points;
                Some(Taken { block: read.map(|()| (first - piece.points, piece)), is_large })
            },
            &|read: Result<(u64, Piece), Error>, scratch| {
                let (first, piece) = read?;
                self.transform(&piece, first, scratch).map(|totals| (totals, piece))
            },
            &mut |worked, scratch| match worked {
                Ok((totals, piece)) => {
                    sum.add(totals);
                    receive(&scratch.bytes, piece.points).map(|()| piece.bytes.end)
                }
                Err(ChunkStop::Failed(error)) => Err(error),
                Err(ChunkStop::Overflow) => {
                    has_overflowed = true;
                    Err(Error::Stopped)
                }
            },
        );
        if has_overflowed { Err(ChunkStop::Overflow) } else { Ok(outcome.map(|()| sum)?) }
    }

    /// `first` points of the file are before this piece.
    fn transform(
        &self,
        piece: &Piece,
        first: u64,
        scratch: &mut LasScratch,
    ) -> Result<Totals, ChunkStop> {
        let (LasScratch { bytes, packed, numbers }, mut sum) = (scratch, Totals::default());
        let mut visit = |records: &mut [u8], stride: usize| {
            let first = first + sum.points;
            sum.add(self.move_points(records, stride, numbers)?);
            if let Some(motion) = self.vectors.filter(|_| self.changes_vectors()) {
                sum.add(self.move_vectors(motion, records, stride, first, numbers)?);
            }
            Ok(())
        };
        match &self.las.laszip {
            _ if piece.points == 0 => {}
            None => {
                let stride = self.las.header.record_length;
                bytes.chunks_mut(TILE * stride).try_for_each(|records| visit(records, stride))?;
            }
            Some(laszip) => {
                packed.clear();
                let changing = if self.changes_vectors() { &self.las.vectors[..] } else { &[] };
                let plan = ChunkPlan { items: &laszip.items, changing };
                let chunk = Chunk { bytes, points: piece.points, plan };
                let out = self.vectors.map(|_| &mut *packed);
                chunk.recode(&mut visit, out).map_err(|broken| match broken {
                    Broken::Refused(stop) => stop,
                    Broken::Damaged => ChunkStop::Failed(Error::at_byte(
                        piece.bytes.start,
                        format!("the chunk is damaged, or does not hold the {} points that the header leaves for it", piece.points),
                    )),
                })?;
                if self.vectors.is_some() {
                    std::mem::swap(bytes, packed);
                }
            }
        }
        Ok(sum)
    }

    /// Under a projection they must be looked at, for all to be zero.
    fn changes_vectors(&self) -> bool {
        let changes = |motion: &Motion| {
            self.las
                .vectors
                .iter()
                .any(|vector| motion.projects() || motion.moves(vector.attribute))
        };
        self.vectors.is_some_and(changes)
    }

    fn move_points(
        &self,
        records: &mut [u8],
        stride: usize,
        numbers: &mut LasNumbers,
    ) -> Result<Totals, ChunkStop> {
        let LasNumbers { found, moved } = numbers;
        found.clear();
        read_coordinates(records, stride, found.vectors.of_mut(VectorKind::Point));
        let totals =
            self.points.apply(found, moved).map_err(|fault| Error::content(fault.message))?;
        if self.vectors.is_some() {
            let points = moved.of(VectorKind::Point);
            let fits = |steps: &f64| (steps + 0.5).abs() < -f64::from(i32::MIN);
            if !points.as_flattened().iter().fold(true, |all, steps| all & fits(steps)) {
                return Err(ChunkStop::Overflow);
            }
            write_coordinates(points, stride, records);
        }
        Ok(totals)
    }

    fn move_vectors(
        &self,
        motion: &Motion,
        records: &mut [u8],
        stride: usize,
        first: u64,
        LasNumbers { found, moved }: &mut LasNumbers,
    ) -> Result<Totals, Error> {
        let mut sum = Totals::default();
        for vector in &self.las.vectors {
            found.clear();
            vector.read(records, stride, found.vectors.of_mut(vector.attribute));
            let totals =
                motion.apply(found, moved).map_err(|fault| Error::content(fault.message))?;
            if motion.moves(vector.attribute) {
                let written = vector.write(moved.of(vector.attribute), stride, records);
                let warnings = written.map_err(|(index, message)| {
                    Error::content(format!("point {}: {message}", first + index as u64 + 1))
                })?;
                sum.add(Totals { warnings, census: totals.census, ..Totals::default() });
            }
        }
        Ok(sum)
    }
}

fn read(file: &mut Seekable, piece: &Piece, bytes: &mut Vec<u8>) -> Result<(), Error> {
    let len = (piece.bytes.end - piece.bytes.start) as usize;
    if len > USUAL {
        memory::afford(len.saturating_mul(COPIES), "a chunk").map_err(Error::Read)?;
    }
    file.read(piece.bytes.clone(), bytes)
}
