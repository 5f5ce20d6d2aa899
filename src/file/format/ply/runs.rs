//! Binary records with lists, taken in runs whose lists are equally long: a mesh is mostly one run.

use super::cells::list_len;
use super::header::PlyElement;
use crate::file::fault::Fault;
use crate::file::format::{Endian, RecordRun, Scalar};

/// Where triangles and quads alternate at random, the CPU foresees the end of no run. So after a run
/// this short, so many records are taken one by one, with no branch on their length.
const SHORT_RUN: usize = 8;
const TAKEN_SINGLY: usize = 64;

/// The runs at the start of some bytes.
pub struct RecordRuns {
    pub lists: Vec<List>,
    /// For each property, how many lists are before it, and how many bytes after the last of them.
    places: Vec<(usize, usize)>,
    /// Bytes after the last list.
    rest: usize,
    endian: Endian,
    /// Where the next run starts.
    pub end: usize,
    /// How many more records to take one by one.
    singly: usize,
}

/// A list, as it is in each record of the last run.
pub struct List {
    /// Bytes between it and the list before.
    gap: usize,
    count: Scalar,
    pub item: Scalar,
    /// Where its items start in the record.
    pub offset: usize,
    pub len: usize,
}

impl RecordRuns {
    /// For an element with a property at least.
    pub fn new(element: &PlyElement, endian: Endian) -> Self {
        let (mut lists, mut places, mut gap) = (Vec::new(), Vec::new(), 0);
        for property in &element.properties {
            places.push((lists.len(), gap));
            match property.list {
                Some(count) => {
                    let gap = std::mem::take(&mut gap);
                    lists.push(List { gap, count, item: property.scalar, offset: 0, len: 0 });
                }
                None => gap += property.scalar.size(),
            }
        }
        Self { lists, places, rest: gap, endian, end: 0, singly: 0 }
    }

    /// Where a property that is no list stands in each record of the last run.
    pub fn offset_of(&self, property: usize) -> usize {
        let (lists, gap) = self.places[property];
        gap + self.lists[..lists].last().map_or(0, |list| list.offset + list.len * list.item.size())
    }

    /// Turns over whole records whose only list is corners of four bytes, counted by one, as in nearly
    /// every mesh. This takes no longer where triangles and quads mix. False for any other records.
    pub fn turn_plain_faces(&self, mut bytes: &mut [u8]) -> bool {
        let [List { gap, count: Scalar::Unsigned(1), item, .. }] = self.lists[..] else {
            return false;
        };
        if item.size() != 4 {
            return false;
        }
        while let Some([count, rest @ ..]) = bytes.get_mut(gap..) {
            let (corners, rest) = rest.split_at_mut(4 * usize::from(*count));
            reverse::<4>(corners.get_mut(4..).unwrap_or_default());
            bytes = &mut rest[self.rest..];
        }
        true
    }

    /// The next run of up to `most` whole records, which is not zero.
    #[inline(always)]
    pub fn next(&mut self, bytes: &[u8], most: usize) -> Result<Option<RecordRun>, Fault> {
        let (start, mut stride) = (self.end, 0);
        let bytes = &bytes[start..];
        for list in &mut self.lists {
            let at = stride + list.gap;
            list.offset = at + list.count.size();
            let Some(count) = bytes.get(at..list.offset) else { return Ok(None) };
            list.len = match list.count {
                Scalar::Unsigned(1) => count[0].into(),
                scalar => list_len(scalar.read(count, self.endian), list.item, start + at)?,
            };
            stride = list.offset + list.len * list.item.size();
        }
        stride += self.rest;
        if stride > bytes.len() {
            return Ok(None);
        }
        let records = match self.lists[..] {
            _ if self.singly > 0 => 1,
            [] => most.min(bytes.len() / stride),
            [List { offset, count: Scalar::Unsigned(1), .. }] => {
                repeats(bytes, stride, most, |record| record[offset - 1] == bytes[offset - 1])
            }
            _ => repeats(bytes, stride, most, |record| {
                self.lists.iter().all(|list| list.is_alike(record, bytes))
            }),
        };
        self.singly = self.singly.checked_sub(1).unwrap_or(if records < SHORT_RUN {
            TAKEN_SINGLY
        } else {
            0
        });
        self.end += records * stride;
        Ok(Some(RecordRun { start, stride, records }))
    }
}

/// How many whole records in a row, from the first, are `alike`.
#[inline(always)]
fn repeats(bytes: &[u8], stride: usize, most: usize, alike: impl Fn(&[u8]) -> bool) -> usize {
    let (mut records, mut rest) = (1, &bytes[stride..]);
    while records < most
        && let Some((record, next)) = rest.split_at_checked(stride)
        && alike(record)
    {
        (records, rest) = (records + 1, next);
    }
    records
}

impl List {
    /// Whether two records have the same count for it.
    #[inline(always)]
    fn is_alike(&self, record: &[u8], other: &[u8]) -> bool {
        match self.count.size() {
            1 => record[self.offset - 1] == other[self.offset - 1],
            4 => record[self.offset - 4..][..4] == other[self.offset - 4..][..4],
            size => record[self.offset - size..][..size] == other[self.offset - size..][..size],
        }
    }

    /// Turns the list over in each record of `run`, where it lies: the first corner stays, and the
    /// others, of `width` items each, go round the other way.
    #[inline(always)]
    pub fn turn(&self, bytes: &mut [u8], run: RecordRun, width: usize) {
        let (corner, len) = (width * self.item.size(), self.len * self.item.size());
        for record in 0..run.records {
            let others = &mut bytes[run.start + record * run.stride + self.offset..][corner..len];
            match corner {
                4 => reverse::<4>(others),
                8 => reverse::<8>(others),
                _ => {
                    others.reverse();
                    others.chunks_exact_mut(corner).for_each(<[u8]>::reverse);
                }
            }
        }
    }
}

/// From both ends. For a triangle or a quad that is one swap.
#[inline(always)]
fn reverse<const SIZE: usize>(bytes: &mut [u8]) {
    let mut corners = bytes.as_chunks_mut::<SIZE>().0;
    if let [first, between @ .., last] = corners {
        std::mem::swap(first, last);
        corners = between;
    }
    if corners.len() > 1 {
        corners.reverse();
    }
}
