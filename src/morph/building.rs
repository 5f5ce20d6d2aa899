//! From the targets as they are given to their [`Segments`].

use std::array::from_fn;

use super::MorphTarget;
use super::segments::{BLOCK, Block, Form, GROUP, Group, Segments};
use crate::format::Quantity::Position;
use crate::layout::{Places, SEGMENT};
use crate::memory::{grow, vec_with_room};
use crate::{Backend, Encoded, Error, Float};

/// A block takes about as long to add as so many groups, on Zen 3 with deltas that come from the third-level cache.
const GROUPS_FOR_A_BLOCK: usize = 2;

/// And a sparse segment takes as long as so many more groups, to transpose its vertices and back.
const GROUPS_FOR_TRANSPOSING: usize = 24;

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
    let (blocks, block_targets, groups, group_deltas) = Default::default();
    let mut segments = Segments { forms, blocks, block_targets, groups, group_deltas };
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
    /// Adds a segment in the form that is faster to blend. Its `entries` are sorted by target, and then by vertex.
    fn push(&mut self, entries: &[Entry<T>]) -> Result<(), Error> {
        let groups =
            || entries.chunk_by(|a, b| a.target == b.target).flat_map(|it| it.chunks(GROUP));
        let blocks = || {
            entries.chunk_by(|a, b| (a.target, a.place() / BLOCK) == (b.target, b.place() / BLOCK))
        };
        let (group_count, block_count) = (groups().count(), blocks().count());
        let form = if GROUPS_FOR_A_BLOCK * block_count <= group_count + GROUPS_FOR_TRANSPOSING {
            grow(&mut self.blocks, block_count).and(grow(&mut self.block_targets, block_count))?;
            Form::Dense(from_fn(|number| {
                let start = self.blocks.len();
                blocks()
                    .filter(|block| block[0].place() / BLOCK == number)
                    .for_each(|block| self.push_block(block));
                start..self.blocks.len()
            }))
        } else {
            grow(&mut self.groups, group_count)?;
            grow(&mut self.group_deltas, 3 * GROUP * group_count)?;
            groups().for_each(|group| self.push_group(group));
            Form::Sparse(self.groups.len() - group_count..self.groups.len())
        };
        self.forms.push(form);
        Ok(())
    }

    fn push_block(&mut self, entries: &[Entry<T>]) {
        let mut planes = [[T::default(); BLOCK]; 3];
        for entry in entries {
            (0..3).for_each(|axis| planes[axis][entry.place() % BLOCK] = entry.delta[axis]);
        }
        self.blocks.push(Block(planes));
        self.block_targets.push(entries[0].target);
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
