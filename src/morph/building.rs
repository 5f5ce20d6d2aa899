//! From the targets as they are given to their [`Segments`].

use std::array::from_fn;

use super::MorphTarget;
use super::segments::{BlockDeltas, Blocks, Form, GROUP, Group, NARROW, Segments, WIDE};
use crate::format::Quantity::Position;
use crate::layout::{Places, SEGMENT};
use crate::memory::{grow, vec_with_room};
use crate::{Backend, Encoded, Error, Float};

// What it takes to blend each form, in cycles of a Zen 3 with the deltas in its third-level cache: one target's deltas
// for a block, a group, and transposing the vertices of a sparse segment and back.
const WIDE_COST: usize = 16;
const NARROW_COST: usize = 9;
const GROUP_COST: usize = 7;
const TRANSPOSING_COST: usize = 170;

/// A delta that is not zero.
#[derive(Clone, Copy)]
struct Entry<T> {
    target: u32,
    vertex: u32,
    delta: [T; 3],
}

impl<T> Entry<T> {
    fn place(&self) -> usize {
        self.vertex as usize % SEGMENT
    }
}

/// A target that has been checked.
enum Checked<'a, T> {
    Dense(Encoded<'a, T, 3>),
    /// The deltas of the segments that are still to come, with the last vertex first.
    Sparse(Vec<Entry<T>>),
}

pub fn segments<T: Float>(
    vertex_count: usize,
    targets: &[MorphTarget<T>],
) -> Result<Segments<T>, Error> {
    let check = |(number, target)| checked(number, target, vertex_count);
    let mut targets = targets.iter().enumerate().map(check).collect::<Result<Vec<_>, _>>()?;
    let vertex_count = if targets.is_empty() { 0 } else { vertex_count };
    let forms = vec_with_room(vertex_count.div_ceil(SEGMENT))?;
    let mut segments = Segments { forms, ..Segments::default() };
    let mut entries = Vec::new();
    for first in (0..vertex_count).step_by(SEGMENT) {
        let len = SEGMENT.min(vertex_count - first);
        entries.clear();
        for (number, target) in targets.iter_mut().enumerate() {
            grow(&mut entries, len)?;
            match target {
                Checked::Dense(deltas) => entries.extend(
                    decoded(deltas, first, len).filter_map(|(at, delta)| entry(number, at, delta)),
                ),
                Checked::Sparse(rest) => {
                    let later = rest.partition_point(|it| it.vertex as usize >= first + len);
                    entries.extend(rest.drain(later..).rev());
                }
            }
        }
        segments.push(&entries)?;
    }
    grow(&mut segments.group_deltas, 1)?;
    segments.group_deltas.push(T::default());
    Ok(segments)
}

fn checked<'a, T: Float>(
    target: usize,
    given: &MorphTarget<'a, T>,
    len: usize,
) -> Result<Checked<'a, T>, Error> {
    let deltas = given.deltas.clone()?.holding(Position)?;
    let indices = given.indices.map(|indices| indices.one_by_one()).transpose()?;
    let (expected, found) = (indices.map_or(len, |indices| indices.count), deltas.len());
    if expected != found {
        return Err(Error::DeltaCountMismatch { target, expected, found });
    }
    let Some(indices) = indices else { return Ok(Checked::Dense(deltas)) };
    let mut entries = vec_with_room(found)?;
    for first in (0..found).step_by(SEGMENT) {
        for (at, delta) in decoded(&deltas, first, SEGMENT.min(found - first)) {
            let index = indices.index(at);
            if index >= len {
                return Err(Error::DeltaOutOfRange { target, index, len });
            }
            entries.push(Entry { target: target as u32, vertex: index as u32, delta });
        }
    }
    entries.sort_unstable_by_key(|entry| std::cmp::Reverse(entry.vertex));
    if let Some(pair) = entries.windows(2).rfind(|pair| pair[0].vertex == pair[1].vertex) {
        return Err(Error::DeltaRepeated { target, index: pair[0].vertex as usize });
    }
    entries.retain(|entry| entry.delta != [T::default(); 3]);
    Ok(Checked::Sparse(entries))
}

fn entry<T: Float>(target: usize, vertex: usize, delta: [T; 3]) -> Option<Entry<T>> {
    (delta != [T::default(); 3]).then_some(Entry {
        target: target as u32,
        vertex: vertex as u32,
        delta,
    })
}

/// Up to a segment of deltas, each with its place among all of them.
fn decoded<T: Float>(
    deltas: &Encoded<T, 3>,
    first: usize,
    len: usize,
) -> impl Iterator<Item = (usize, [T; 3])> + use<T> {
    let mut planes = [[T::default(); SEGMENT]; 3];
    deltas.decode_into(first, planes.each_mut().map(|plane| &mut plane[..len]), Backend::best());
    (0..len).map(move |at| (first + at, [planes[0][at], planes[1][at], planes[2][at]]))
}

impl<T: Float> Segments<T> {
    /// Adds a segment in the form that is fastest to blend. Its `entries` are sorted by target, and then by vertex.
    fn push(&mut self, entries: &[Entry<T>]) -> Result<(), Error> {
        let groups = || pieces(entries, SEGMENT).flat_map(|target| target.chunks(GROUP));
        let (count, wide) = (groups().count(), WIDE_COST * pieces(entries, WIDE).count());
        let narrow = NARROW_COST * pieces(entries, NARROW).count();
        let form = if GROUP_COST * count + TRANSPOSING_COST < wide.min(narrow) {
            grow(&mut self.groups, count).and(grow(&mut self.group_deltas, 3 * GROUP * count))?;
            groups().for_each(|group| self.push_group(group));
            Form::Sparse(self.groups.len() - count..self.groups.len())
        } else if narrow < wide {
            Form::Narrow(self.narrow.push_segment(entries)?)
        } else {
            Form::Wide(self.wide.push_segment(entries)?)
        };
        self.forms.push(form);
        Ok(())
    }

    /// The zeros that fill it up go to different vertices, so that none waits for the sum of another.
    fn push_group(&mut self, entries: &[Entry<T>]) {
        let last = entries[entries.len() - 1].place();
        let place = |at: usize| entries.get(at).map_or(last + at, Entry::place);
        self.groups
            .push(Group { target: entries[0].target, places: Places::of_vertices(from_fn(place)) });
        let delta = |at: usize| entries.get(at).map_or([T::default(); 3], |entry| entry.delta);
        self.group_deltas.extend((0..GROUP).flat_map(delta));
    }
}

impl<T: Float, const LEN: usize> Blocks<T, LEN> {
    /// Returns the number of the segment's first block.
    fn push_segment(&mut self, entries: &[Entry<T>]) -> Result<usize, Error> {
        let mut pieces = Vec::from_iter(pieces(entries, LEN));
        grow(&mut self.targets, pieces.len()).and(grow(&mut self.deltas, pieces.len()))?;
        grow(&mut self.ranges, Self::IN_SEGMENT)?;
        for block in 0..Self::IN_SEGMENT {
            let start = self.targets.len();
            for piece in pieces.extract_if(.., |piece| piece[0].place() / LEN == block) {
                let mut planes = [[T::default(); LEN]; 3];
                for entry in piece {
                    (0..3).for_each(|axis| planes[axis][entry.place() % LEN] = entry.delta[axis]);
                }
                self.targets.push(piece[0].target);
                self.deltas.push(BlockDeltas(planes));
            }
            self.ranges.push(start..self.targets.len());
        }
        Ok(self.ranges.len() - Self::IN_SEGMENT)
    }
}

/// The entries of each target for each block of `len` vertices, where it has any.
fn pieces<T>(entries: &[Entry<T>], len: usize) -> impl Iterator<Item = &[Entry<T>]> {
    entries.chunk_by(move |a, b| (a.target, a.place() / len) == (b.target, b.place() / len))
}
