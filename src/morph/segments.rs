//! How the deltas are stored: by vertex and then by target, which is the order in which a blend reads them.
//!
//! The vertices are cut into segments, and each segment has the form that is fastest for its targets:
//!
//! - A **dense** segment is cut further into blocks. A block has planes of deltas for each target that moves any of its
//!   vertices. Narrow blocks hold fewer zeros, and wide ones take fewer instructions.
//! - A **sparse** segment has only the deltas that are not zero, in groups of four that belong to one target.

use std::ops::Range;

use crate::Float;
use crate::layout::{Places, SEGMENT};

/// The vertices of a wide block. Their sums fill twelve of AVX2's sixteen registers.
pub const WIDE: usize = 32;

/// The vertices of a narrow block, which fill the widest vector.
pub const NARROW: usize = 16;

/// The deltas of a group.
pub const GROUP: usize = 4;

#[derive(Clone, Default)]
pub struct Segments<T> {
    pub forms: Vec<Form>,
    pub wide: Blocks<T, WIDE>,
    pub narrow: Blocks<T, NARROW>,
    pub groups: Vec<Group>,
    /// The x, y and z of each delta of each group. One more number follows, so that any delta can be loaded as four.
    pub group_deltas: Vec<T>,
}

/// Where the deltas of a segment are: the number of its first block, or its groups.
#[derive(Clone)]
pub enum Form {
    Wide(usize),
    Narrow(usize),
    Sparse(Range<usize>),
}

/// Blocks of `LEN` vertices.
#[derive(Clone, Default)]
pub struct Blocks<T, const LEN: usize> {
    /// For each block, its part of the two lists below, in the order of the targets.
    pub ranges: Vec<Range<usize>>,
    pub targets: Vec<u32>,
    pub deltas: Vec<BlockDeltas<T, LEN>>,
}

/// One target's deltas for the vertices of a block, as a plane for each component.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct BlockDeltas<T, const LEN: usize>(pub [[T; LEN]; 3]);

/// A target's last group in a segment is filled up with deltas of zero.
#[derive(Clone, Copy)]
pub struct Group {
    pub target: u32,
    /// For each delta, the place of its vertex within the segment.
    pub places: Places,
}

/// A target, and its delta for one vertex.
type Term<T> = (u32, [T; 3]);

impl<T: Float> Segments<T> {
    /// What is stored for the vertex at a place of a segment, in the order of the targets. It is for the scalar reference.
    pub fn terms_of(&self, segment: usize, place: usize) -> impl Iterator<Item = Term<T>> {
        let (wide, narrow, slots) = match self.forms[segment].clone() {
            Form::Wide(first) => (Some(self.wide.terms_of(first, place)), None, 0..0),
            Form::Narrow(first) => (None, Some(self.narrow.terms_of(first, place)), 0..0),
            Form::Sparse(groups) => (None, None, GROUP * groups.start..GROUP * groups.end),
        };
        let sparse = slots
            .filter(move |slot| self.groups[slot / GROUP].places.get(slot % GROUP) == place)
            .map(|slot| (self.groups[slot / GROUP].target, self.group_deltas.as_chunks().0[slot]));
        wide.into_iter().flatten().chain(narrow.into_iter().flatten()).chain(sparse)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.wide.deltas[..])
            + size_of_val(&self.narrow.deltas[..])
            + size_of_val(&self.group_deltas[..])
    }
}

impl<T: Float, const LEN: usize> Blocks<T, LEN> {
    pub const IN_SEGMENT: usize = SEGMENT / LEN;

    fn terms_of(&self, first: usize, place: usize) -> impl Iterator<Item = Term<T>> {
        let delta = move |at: usize| self.deltas[at].0.each_ref().map(|plane| plane[place % LEN]);
        self.ranges[first + place / LEN].clone().map(move |at| (self.targets[at], delta(at)))
    }
}
