//! What can be done to the elements of an accessor, and the library's stages that do it.

use super::accessors::Accessor;
use super::component::Component;
use super::conjugation::Conjugation;
use super::data::{Data, Elements, PIECE};
use super::split::{Split, signed_permutation};
use super::{Result, refused};
use crate::meaning::{Directions, Homogeneous, Points};
use crate::{Batch, Bounds, Encoded, EncodedMut, Threads, Topology, Transform, VertexFormat};

/// What one use of an accessor needs done to it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Move {
    Keep,
    Positions,
    Normals,
    Tangents,
    /// Translations, and the morph deltas of positions.
    Displacements,
    /// The morph deltas of normals or tangents, where S keeps angles.
    TurnedDeltas,
    /// The same for any other S. Each delta depends on its own vector, which is in the accessor `base`.
    NormalDeltas {
        base: usize,
    },
    TangentDeltas {
        base: usize,
    },
    /// The translations of a root that takes the transform's own.
    RootTranslations {
        is_cubic: bool,
    },
    Rotations {
        is_aimed: bool,
    },
    Scales,
    InverseBindMatrices,
    /// Indices whose triangles are turned over.
    Indices(Topology),
    /// Such indices for a primitive that has none. The accessor is its positions, and only gives their count.
    NewIndices(Topology),
}

impl Move {
    /// Whether a result depends on where its element stands in the accessor.
    pub fn depends_on_place(self) -> bool {
        use Move::*;
        matches!(
            self,
            NormalDeltas { .. } | TangentDeltas { .. } | RootTranslations { is_cubic: true }
        )
    }

    /// The type of the results. Only unit vectors and indices are sure to fit an integer type again.
    pub fn component(self, accessor: &Accessor) -> Component {
        match self {
            Self::Keep | Self::Normals | Self::Tangents | Self::Indices(_) => accessor.component,
            Self::NewIndices(_) if accessor.count < u16::MAX.into() => Component::UnsignedShort,
            Self::NewIndices(_) => Component::UnsignedInt,
            _ => Component::Float,
        }
    }
}

/// Which elements of an accessor are at hand.
#[derive(Clone, Copy)]
pub enum Places<'a> {
    From(usize),
    /// Those of sparse values, in rising order.
    Listed(&'a [u32]),
}

impl Places<'_> {
    fn get(self, index: usize) -> usize {
        match self {
            Self::From(first) => first + index,
            Self::Listed(places) => places[index] as usize,
        }
    }
}

pub struct Mover<'a> {
    pub split: &'a Split,
    conjugation: &'a Conjugation,
    data: &'a Data<'a>,
    positions: Batch<Points>,
    root_translations: Batch<Points>,
    displacements: Batch<Directions>,
    turned: Batch<Directions>,
    /// `turn` for x, y and z, and the sign of its determinant for w.
    turned_tangents: Batch<Homogeneous>,
}

impl<'a> Mover<'a> {
    pub fn new(split: &'a Split, conjugation: &'a Conjugation, data: &'a Data<'a>) -> Self {
        let shifted = |offset| split.baked.then(Transform::translation(offset)).points();
        let mut with_handedness = split.turn.to_cols_array();
        with_handedness[15] = if split.turn.mirrors() { -1.0 } else { 1.0 };
        Self {
            split,
            conjugation,
            data,
            positions: shifted(split.vertex_offset).threads(Threads::Single),
            root_translations: shifted(split.root_offset).threads(Threads::Single),
            displacements: split.baked.directions().threads(Threads::Single),
            turned: split.turn.directions().threads(Threads::Single),
            turned_tangents: Transform::from_cols_array(&with_handedness)
                .homogeneous()
                .threads(Threads::Single),
        }
    }

    /// `action`, or [`Move::Keep`] if that would change nothing in this accessor.
    pub fn simplified(&self, action: Move, accessor: &Accessor) -> Move {
        let Split { baked, turn, is_similarity, vertex_offset, .. } = *self.split;
        let changes = match action {
            Move::RootTranslations { .. } => true,
            _ if !accessor.has_data() => false,
            Move::Positions => baked != Transform::IDENTITY || vertex_offset != [0.0; 3],
            Move::Normals | Move::Tangents | Move::TurnedDeltas if is_similarity => {
                turn != Transform::IDENTITY
            }
            Move::Rotations { is_aimed } => self.rotations(is_aimed) != Transform::IDENTITY,
            Move::Scales => self.conjugation.scales != Transform::IDENTITY,
            Move::Indices(_) | Move::NewIndices(_) => baked.mirrors() && accessor.count >= 3,
            _ => baked != Transform::IDENTITY,
        };
        if changes { action } else { Move::Keep }
    }

    fn rotations(&self, is_aimed: bool) -> Transform {
        if is_aimed { self.conjugation.aimed_rotations } else { self.conjugation.rotations }
    }

    /// The box around positions once they are moved, before they are rounded.
    pub fn bounds_of_positions(&self, source: Elements<&[u8]>) -> Result<Option<Bounds<f64>>> {
        let source =
            Encoded::new(source.bytes, 0, source.stride, source.count, VertexFormat::Float32);
        Ok(self.positions.bounds(source.map_err(refused)?))
    }

    /// Moves elements of `accessor`, and stores them as the [`Move::component`] of `action`. Other bytes of the
    /// destination stay. For indices, an element is a whole triangle.
    pub fn apply(
        &self,
        action: Move,
        accessor: &Accessor,
        places: Places,
        source: Elements<&[u8]>,
        destination: Elements<&mut [u8]>,
    ) -> Result<()> {
        let format = |component: Component| {
            component.format(accessor.is_normalized).unwrap_or(VertexFormat::Float32)
        };
        let formats = [accessor.component, action.component(accessor)].map(format);
        let mut ends = Ends { source, destination, formats };
        let Split { baked, turn, is_similarity, .. } = *self.split;
        // Integers that are turned obliquely are rounded anew, and must be at unit length first, or their errors add up.
        let keeps_lengths = is_similarity
            && (accessor.component == Component::Float || signed_permutation(turn).is_some());
        match action {
            Move::Keep | Move::NewIndices(_) => Ok(()),
            Move::Positions => ends.run::<3>(|from, to| self.positions.apply(from, to)),
            Move::Displacements => ends.run::<3>(|from, to| self.displacements.apply(from, to)),
            // Unlike the stages for any matrix, these keep each length, and so keep a vector's deltas in proportion.
            Move::Normals if keeps_lengths => ends.run::<3>(|from, to| self.turned.apply(from, to)),
            Move::Tangents if keeps_lengths => {
                ends.run::<4>(|from, to| self.turned_tangents.apply(from, to))
            }
            Move::TurnedDeltas => ends.run::<3>(|from, to| self.turned.apply(from, to)),
            Move::Normals => {
                ends.run::<3>(|from, to| baked.normals()?.threads(Threads::Single).apply(from, to))
            }
            Move::Tangents => {
                ends.run::<4>(|from, to| baked.tangents()?.threads(Threads::Single).apply(from, to))
            }
            Move::NormalDeltas { base } => {
                let normals = self.gather::<3>(base, places, source.count)?;
                ends.run(|from, to| {
                    baked.normal_deltas()?.threads(Threads::Single).apply(&normals, from, to)
                })
            }
            Move::TangentDeltas { base } => {
                let tangents = self.gather::<4>(base, places, source.count)?;
                ends.run(|from, to| {
                    baked.tangent_deltas()?.threads(Threads::Single).apply(&tangents, from, to)
                })
            }
            Move::RootTranslations { is_cubic } => {
                if is_cubic {
                    // The tangents are directions, and only the value between them is a point.
                    ends.run::<3>(|from, to| self.displacements.apply(from, to))?;
                    ends = ends.every_third((4 - places.get(0) % 3) % 3);
                }
                ends.run::<3>(|from, to| self.root_translations.apply(from, to))
            }
            Move::Rotations { is_aimed } => ends.run::<4>(|from, to| {
                self.rotations(is_aimed).homogeneous().threads(Threads::Single).apply(from, to)
            }),
            Move::Scales => ends.run::<3>(|from, to| {
                self.conjugation.scales.directions().threads(Threads::Single).apply(from, to)
            }),
            Move::InverseBindMatrices => {
                ends.each(|from, to| {
                    let matrix = std::array::from_fn(|entry| {
                        Component::Float.stored_value(&from[4 * entry..])
                    });
                    let entries = self.conjugation.of_matrix(matrix, Transform::IDENTITY);
                    to[..64].copy_from_slice(
                        entries.map(|entry| (entry as f32).to_le_bytes()).as_flattened(),
                    );
                });
                Ok(())
            }
            Move::Indices(_) => match accessor.size {
                1 => ends.turn_triangles::<u8>(),
                2 => ends.turn_triangles::<u16>(),
                _ => ends.turn_triangles::<u32>(),
            },
        }
    }

    /// The `count` vectors at these places of the accessor `base`.
    fn gather<const N: usize>(
        &self,
        base: usize,
        places: Places,
        count: usize,
    ) -> Result<Vec<[f64; N]>> {
        let places: Vec<usize> = (0..count).map(|index| places.get(index)).collect();
        let mut vectors = Vec::with_capacity(count);
        for near in places.chunk_by(|a, b| a / PIECE == b / PIECE) {
            let piece =
                self.data.numbers(&self.data.accessors[base], near[0]..near[near.len() - 1] + 1)?;
            vectors.extend(near.iter().map(|place| piece[place - near[0]]));
        }
        Ok(vectors)
    }
}

/// The two ends of a move, which have equally many elements, and the format of each.
struct Ends<'a> {
    source: Elements<&'a [u8]>,
    destination: Elements<&'a mut [u8]>,
    formats: [VertexFormat; 2],
}

impl Ends<'_> {
    fn run<const N: usize>(
        &mut self,
        stage: impl FnOnce(Encoded<f64, N>, EncodedMut<f64, N>) -> Result<(), crate::Error>,
    ) -> Result<()> {
        let Self { source, destination, formats } = self;
        let from = Encoded::new(source.bytes, 0, source.stride, source.count, formats[0]);
        let to =
            EncodedMut::new(destination.bytes, 0, destination.stride, source.count, formats[1]);
        from.and_then(|from| stage(from, to?)).map_err(refused)
    }

    fn each(&mut self, mut convert: impl FnMut(&[u8], &mut [u8])) {
        let destinations = self.destination.bytes.chunks_mut(self.destination.stride);
        let pairs = self.source.bytes.chunks(self.source.stride).zip(destinations);
        pairs.take(self.source.count).for_each(|(from, to)| convert(from, to));
    }

    /// The element `first`, and every third after it.
    fn every_third(self, first: usize) -> Self {
        let Self { source, destination, formats } = self;
        let count = source.count.saturating_sub(first).div_ceil(3);
        let from = source.bytes.get(first * source.stride..).unwrap_or_default();
        let to = destination.bytes.get_mut(first * destination.stride..).unwrap_or_default();
        Self {
            source: Elements { bytes: from, stride: 3 * source.stride, count },
            destination: Elements { bytes: to, stride: 3 * destination.stride, count },
            formats,
        }
    }

    /// The triangles are packed at both ends. They pass through a vector, because the bytes need not be aligned.
    fn turn_triangles<I: crate::Index + bytemuck::Pod>(&mut self) -> Result<()> {
        let mut indices = vec![I::zeroed(); 3 * self.source.count];
        let len = size_of_val(&indices[..]);
        bytemuck::cast_slice_mut(&mut indices).copy_from_slice(&self.source.bytes[..len]);
        crate::reverse_winding(&mut indices).map_err(refused)?;
        self.destination.bytes[..len].copy_from_slice(bytemuck::cast_slice(&indices));
        Ok(())
    }
}
