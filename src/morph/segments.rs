//! How the deltas are stored: by vertex and then by target, which is the order in which a blend reads them.
//!
//! The vertices are cut into segments, and each segment has one of two forms for all its targets:
//!
//! - A **dense** segment is cut further into blocks. A block has planes of deltas for each target that moves any of its vertices.
//! - A **sparse** segment has only the deltas that are not zero, in groups of four that belong to one target.

use std::ops::Range;

use crate::Float;
use crate::layout::{Places, SEGMENT};

/// The vertices of a block. Their sums fill twelve of AVX2's sixteen registers.
pub const BLOCK: usize = 32;

pub const BLOCKS_IN_SEGMENT: usize = SEGMENT / BLOCK;

/// The deltas of a group.
pub const GROUP: usize = 4;

#[derive(Clone)]
pub struct Segments<T> {
    pub forms: Vec<Form>,
    pub blocks: Vec<Block<T>>,
    /// The target of each block.
    pub block_targets: Vec<u32>,
    pub groups: Vec<Group>,
    /// The x, y and z of each delta of each group. One more number follows, so that any delta can be loaded as four.
    pub group_deltas: Vec<T>,
}

/// Where the deltas of a segment are. Within each range, the targets are in their order.
#[derive(Clone)]
pub enum Form {
    Dense([Range<usize>; BLOCKS_IN_SEGMENT]),
    Sparse(Range<usize>),
}

/// One target's deltas for the vertices of a block, as a plane for each component.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Block<T>(pub [[T; BLOCK]; 3]);

/// A target's last group in a segment is filled up with deltas of zero.
#[derive(Clone, Copy)]
pub struct Group {
    pub target: u32,
    /// For each delta, the place of its vertex within the segment.
    pub places: Places,
}

impl<T: Float> Segments<T> {
    /// The targets and deltas that are stored for the vertex at a place of a segment, for the scalar reference.
    pub fn deltas_of(&self, segment: usize, place: usize) -> impl Iterator<Item = (usize, [T; 3])> {
        let (blocks, groups) = match &self.forms[segment] {
            Form::Dense(blocks) => (blocks[place / BLOCK].clone(), 0..0),
            Form::Sparse(groups) => (0..0, GROUP * groups.start..GROUP * groups.end),
        };
        let dense = blocks.map(move |at| {
            let Block(planes) = &self.blocks[at];
            (self.block_targets[at] as usize, planes.each_ref().map(|plane| plane[place % BLOCK]))
        });
        let sparse =
            groups.filter(move |at| self.groups[at / GROUP].places.get(at % GROUP) == place).map(
                |at| (self.groups[at / GROUP].target as usize, self.group_deltas.as_chunks().0[at]),
            );
        dense.chain(sparse)
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.blocks[..]) + size_of_val(&self.group_deltas[..])
    }
}
