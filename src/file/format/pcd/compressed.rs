//! `binary_compressed`: two sizes and one LZF block, which holds a plane for each field.

use std::ops::Range;

use super::header::{Column, PcdField, PcdHeader};
use super::records::PcdRecords;
use crate::file::format::assign::Vector;
use crate::file::format::{Endian, Medium, Scalar, SharedGrammar};

/// LZF gets no more from a byte: three of them repeat up to 264.
const MOST_GAIN: u64 = 88;

pub struct Compressed {
    /// The header as a block.
    pub head: (usize, SharedGrammar),
    /// Of the records that [`PcdPlanes::gather`] makes.
    pub records: PcdRecords,
    header: PcdHeader,
    /// The fields of the output, of which some may be wider.
    written: Vec<PcdField>,
    /// Of each number in those, its field, where it is in that, and its size.
    moving: Vec<(usize, usize, usize)>,
}

/// Where the numbers that move are among the unpacked bytes.
pub struct PcdPlanes {
    pub points: usize,
    /// Bytes of those numbers in a point.
    pub stride: usize,
    numbers: Vec<Plane>,
    /// For each field, the bytes of its plane in the input, and its type there if that is to change.
    stored: Vec<(usize, Option<Scalar>)>,
    /// The bytes of all planes in the output.
    pub len: u32,
}

struct Plane {
    start: usize,
    step: usize,
    size: usize,
}

impl Compressed {
    pub fn new(
        head: (usize, SharedGrammar),
        header: PcdHeader,
        written: PcdHeader,
        vectors: &[Vector],
    ) -> Self {
        let (columns, mut packed, mut stride) = (written.columns(), Vec::new(), 0);
        for column in vectors.iter().flat_map(|(_, indices)| indices).map(|&index| &columns[index])
        {
            packed.push(Column { name: String::new(), offset: stride, ..*column });
            stride += column.scalar.size();
        }
        let renumbered = vectors.iter().zip((0..).step_by(3));
        let vectors: Vec<_> =
            renumbered.map(|(vector, at)| (vector.0, [at, at + 1, at + 2])).collect();
        let records = PcdRecords::new(&packed, &vectors, Medium::Binary(Endian::Little), stride);
        let moving = packed.iter().map(|it| (it.field, it.within, it.scalar.size())).collect();
        Self { head, records, header, written: written.fields, moving }
    }

    pub fn is_empty(&self) -> bool {
        self.header.points == 0
    }

    /// Holds the two sizes to each other and to the header, before anything is allocated for them.
    pub fn planes(&self, packed: u32, unpacked: u32) -> Result<PcdPlanes, String> {
        let PcdHeader { fields, points, .. } = &self.header;
        // PCL leaves padding out of the planes, and other writers do not.
        let sizes_of = |has_padding: bool| -> Vec<usize> {
            let size = |it: &PcdField| if it.is_padding() && !has_padding { 0 } else { it.size() };
            fields.iter().map(size).collect()
        };
        let total = |sizes: &[usize]| u128::from(*points) * sizes.iter().sum::<usize>() as u128;
        let sizes = [false, true].map(sizes_of).into_iter().find(|it| total(it) == unpacked.into());
        let mut sizes = sizes.ok_or_else(|| {
            let needed = total(&sizes_of(false));
            format!("the data claims to unpack to {unpacked} bytes, but the {points} points in the header have {needed}")
        })?;
        if u64::from(unpacked) > MOST_GAIN * u64::from(packed) {
            return Err(format!(
                "{packed} bytes of LZF cannot hold the {unpacked} that they claim to"
            ));
        }
        let points = if unpacked == 0 { 0 } else { *points as usize };
        let mut stored = Vec::new();
        for ((size, old), new) in sizes.iter_mut().zip(fields).zip(&self.written) {
            let is_widened = old.scalar != new.scalar;
            stored.push((points * *size, is_widened.then_some(old.scalar)));
            *size = if is_widened { new.size() } else { *size };
        }
        let len = u32::try_from(total(&sizes)).map_err(|_| {
            "as doubles, the points pass the 4 GiB that `binary_compressed` can hold; save the cloud as `binary`"
        })?;
        let plane = |&(field, within, size): &(usize, usize, usize)| Plane {
            start: points * sizes[..field].iter().sum::<usize>() + within,
            step: sizes[field],
            size,
        };
        let numbers: Vec<_> = self.moving.iter().map(plane).collect();
        let stride = numbers.iter().map(|plane| plane.size).sum();
        Ok(PcdPlanes { points, stride, numbers, stored, len })
    }
}

impl PcdPlanes {
    /// `bytes` has the length that the file claims.
    pub fn unpack(block: &[u8], bytes: &mut [u8]) -> Result<(), String> {
        let is_whole = lzf_rust::decompress(block, bytes).is_ok_and(|len| len == bytes.len());
        is_whole.then_some(()).ok_or_else(|| "the compressed data is damaged".into())
    }

    pub fn is_widened(&self) -> bool {
        self.stored.iter().any(|(_, old)| old.is_some())
    }

    /// The unpacked `bytes`, with the fields that are widened as doubles.
    pub fn widened(&self, mut bytes: &[u8]) -> Vec<u8> {
        let mut wide = Vec::with_capacity(self.len as usize);
        for &(len, old) in &self.stored {
            let plane;
            (plane, bytes) = bytes.split_at(len);
            match old {
                Some(old) => wide.extend(
                    plane
                        .chunks(old.size())
                        .flat_map(|it| old.read(it, Endian::Little).to_le_bytes()),
                ),
                None => wide.extend_from_slice(plane),
            }
        }
        wide
    }

    /// Makes records of the numbers that move in these points.
    pub fn gather(&self, bytes: &[u8], points: Range<usize>, records: &mut Vec<u8>) {
        records.resize(points.len() * self.stride, 0);
        self.for_each(points, |packed, in_record| match packed.len() {
            4 => records[in_record..][..4].copy_from_slice(&bytes[packed.start..][..4]),
            size => records[in_record..][..size].copy_from_slice(&bytes[packed]),
        });
    }

    pub fn scatter(&self, records: &[u8], points: Range<usize>, bytes: &mut [u8]) {
        self.for_each(points, |packed, in_record| match packed.len() {
            4 => bytes[packed.start..][..4].copy_from_slice(&records[in_record..][..4]),
            size => bytes[packed].copy_from_slice(&records[in_record..][..size]),
        });
    }

    fn for_each(&self, points: Range<usize>, mut visit: impl FnMut(Range<usize>, usize)) {
        let mut offset = 0;
        for &Plane { start, step, size } in &self.numbers {
            for (record, point) in points.clone().enumerate() {
                visit(
                    start + point * step..start + point * step + size,
                    offset + record * self.stride,
                );
            }
            offset += size;
        }
    }
}

/// Pieces that are packed apart make one block when they are joined.
pub fn pack(piece: &[u8], packed: &mut Vec<u8>) {
    packed.resize(2 * piece.len() + 16, 0);
    let len = lzf_rust::compress(piece, packed).expect("LZF adds at most a byte to each 32");
    packed.truncate(len);
}
