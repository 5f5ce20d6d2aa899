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

/// A delta of a sparse target that is not zero.
#[derive(Clone, Copy)]
struct Entry<T> {
    vertex: u32,
    delta: [T; 3],
}

/// One target's deltas for the vertices of a segment.
struct Piece<T> {
    target: u32,
    planes: [[T; SEGMENT]; 3],
    /// Whether each delta is other than zero. The others are +0 in all planes.
    moves: [bool; SEGMENT],
    /// How many of those there are in each narrow block.
    counts: [u8; SEGMENT / NARROW],
}

impl<T: Float> Piece<T> {
    /// Adds the piece that `fill` makes of zeros, unless it moves nothing. It is large, so it is made in its place.
    fn add(
        pieces: &mut Vec<Self>,
        target: usize,
        fill: impl FnOnce(&mut Self),
    ) -> Result<(), Error> {
        grow(pieces, 1)?;
        let (index, planes) = (pieces.len(), [[T::default(); SEGMENT]; 3]);
        pieces.push(Self { target: target as u32, planes, moves: [false; _], counts: [0; _] });
        let piece = &mut pieces[index];
        fill(piece);
        for (count, block) in piece.counts.iter_mut().zip(piece.moves.as_chunks::<NARROW>().0) {
            *count = u128::from_ne_bytes(block.map(u8::from)).count_ones() as u8;
        }
        pieces.truncate(index + usize::from(pieces[index].count() > 0));
        Ok(())
    }

    fn decode(&mut self, deltas: &Encoded<T, 3>, first: usize, len: usize) {
        deltas.decode_into(
            first,
            self.planes.each_mut().map(|plane| &mut plane[..len]),
            Backend::best(),
        );
        let ([x, y, z], zero) = (&mut self.planes, T::default());
        for place in 0..SEGMENT {
            let moves = (x[place] != zero) | (y[place] != zero) | (z[place] != zero);
            let kept = |part| if moves { part } else { zero };
            (x[place], y[place], z[place]) = (kept(x[place]), kept(y[place]), kept(z[place]));
            self.moves[place] = moves;
        }
    }

    fn set(&mut self, Entry { vertex, delta }: Entry<T>) {
        let place = vertex as usize % SEGMENT;
        (0..3).for_each(|axis| self.planes[axis][place] = delta[axis]);
        self.moves[place] = true;
    }

    fn count(&self) -> usize {
        self.counts.iter().sum::<u8>().into()
    }

    /// Whether it moves any vertex of this block of `LEN`.
    fn uses<const LEN: usize>(&self, block: usize) -> bool {
        self.counts[block * LEN / NARROW..][..LEN / NARROW].iter().any(|&count| count > 0)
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
    let mut pieces = Vec::new();
    for first in (0..vertex_count).step_by(SEGMENT) {
        let len = SEGMENT.min(vertex_count - first);
        pieces.clear();
        for (number, target) in targets.iter_mut().enumerate() {
            match target {
                Checked::Dense(deltas) => {
                    Piece::add(&mut pieces, number, |piece| piece.decode(deltas, first, len))?
                }
                Checked::Sparse(rest) => {
                    let later = rest.partition_point(|it| it.vertex as usize >= first + len);
                    if later < rest.len() {
                        Piece::add(&mut pieces, number, |piece| {
                            rest.drain(later..).for_each(|it| piece.set(it))
                        })?;
                    }
                }
            }
        }
        segments.push(&pieces)?;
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
            entries.push(Entry { vertex: index as u32, delta });
        }
    }
    entries.sort_unstable_by_key(|entry| std::cmp::Reverse(entry.vertex));
    if let Some(pair) = entries.windows(2).rfind(|pair| pair[0].vertex == pair[1].vertex) {
        return Err(Error::DeltaRepeated { target, index: pair[0].vertex as usize });
    }
    entries.retain(|entry| entry.delta != [T::default(); 3]);
    Ok(Checked::Sparse(entries))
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
    /// Adds a segment in the form that is fastest to blend. Its `pieces` are in the order of their targets.
    fn push(&mut self, pieces: &[Piece<T>]) -> Result<(), Error> {
        let count: usize = pieces.iter().map(|piece| piece.count().div_ceil(GROUP)).sum();
        let wide = WIDE_COST * used_blocks::<T, WIDE>(pieces);
        let narrow = NARROW_COST * used_blocks::<T, NARROW>(pieces);
        let form = if GROUP_COST * count + TRANSPOSING_COST < wide.min(narrow) {
            grow(&mut self.groups, count).and(grow(&mut self.group_deltas, 3 * GROUP * count))?;
            pieces.iter().for_each(|piece| self.push_groups(piece));
            Form::Sparse(self.groups.len() - count..self.groups.len())
        } else if narrow < wide {
            Form::Narrow(self.narrow.push_segment(pieces)?)
        } else {
            Form::Wide(self.wide.push_segment(pieces)?)
        };
        self.forms.push(form);
        Ok(())
    }

    /// The zeros that fill the last one up go to different vertices, so that none waits for the sum of another.
    fn push_groups(&mut self, piece: &Piece<T>) {
        let (mut all, mut count) = ([0; SEGMENT], 0);
        for place in 0..SEGMENT {
            all[count] = place;
            count += usize::from(piece.moves[place]);
        }
        for places in all[..count].chunks(GROUP) {
            let place = |at: usize| places.get(at).map_or(places[places.len() - 1] + at, |&it| it);
            self.groups
                .push(Group { target: piece.target, places: Places::of_vertices(from_fn(place)) });
            let delta = |at: usize| {
                places
                    .get(at)
                    .map_or([T::default(); 3], |&it| from_fn(|axis| piece.planes[axis][it]))
            };
            self.group_deltas.extend((0..GROUP).flat_map(delta));
        }
    }
}

impl<T: Float, const LEN: usize> Blocks<T, LEN> {
    /// Returns the number of the segment's first block.
    fn push_segment(&mut self, pieces: &[Piece<T>]) -> Result<usize, Error> {
        let count = used_blocks::<T, LEN>(pieces);
        grow(&mut self.targets, count).and(grow(&mut self.deltas, count))?;
        grow(&mut self.ranges, Self::IN_SEGMENT)?;
        for block in 0..Self::IN_SEGMENT {
            let start = self.targets.len();
            for piece in pieces.iter().filter(|piece| piece.uses::<LEN>(block)) {
                self.targets.push(piece.target);
                self.deltas
                    .push(BlockDeltas(from_fn(|axis| piece.planes[axis].as_chunks().0[block])));
            }
            self.ranges.push(start..self.targets.len());
        }
        Ok(self.ranges.len() - Self::IN_SEGMENT)
    }
}

/// How many blocks of `LEN` vertices these pieces need.
fn used_blocks<T: Float, const LEN: usize>(pieces: &[Piece<T>]) -> usize {
    pieces
        .iter()
        .map(|piece| (0..SEGMENT / LEN).filter(|&block| piece.uses::<LEN>(block)).count())
        .sum()
}
