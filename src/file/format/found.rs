//! What a format finds in a block: the numbers, and how to put them back.

use super::scalar::{Endian, Scalar};
use super::splats::{Part, SplatBlock};
use crate::file::Warning;
use crate::file::text::Span;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum VectorKind {
    /// A vertex.
    Point,
    /// A further point, which counts for no vertex and is outside the bounds.
    OtherPoint,
    Direction,
    /// A direction with only x and y. Its y stands in for the z that it lacks, and is stored once.
    PlanarDirection,
    /// A normal by the format, or by its name.
    Normal,
    /// A normal by the user's word, which is not doubted.
    DeclaredNormal,
    /// A normal of whole numbers, whose length is its unit and must be kept.
    WholeNormal,
}

impl VectorKind {
    pub const ALL: [Self; 7] = [
        Self::Point,
        Self::OtherPoint,
        Self::Direction,
        Self::PlanarDirection,
        Self::Normal,
        Self::DeclaredNormal,
        Self::WholeNormal,
    ];

    pub fn components(self) -> usize {
        if self == Self::PlanarDirection { 2 } else { 3 }
    }

    pub fn is_point(self) -> bool {
        matches!(self, Self::Point | Self::OtherPoint)
    }

    pub fn is_normal(self) -> bool {
        matches!(self, Self::Normal | Self::DeclaredNormal | Self::WholeNormal)
    }
}

/// The vectors of each attribute, in the order found.
#[derive(Default)]
pub struct FoundVectors([Vec<[f64; 3]>; VectorKind::ALL.len()]);

impl FoundVectors {
    #[inline]
    pub fn of(&self, attribute: VectorKind) -> &[[f64; 3]] {
        &self.0[attribute as usize]
    }

    #[inline]
    pub fn of_mut(&mut self, attribute: VectorKind) -> &mut Vec<[f64; 3]> {
        &mut self.0[attribute as usize]
    }
}

/// A warning that records gave rise to.
pub struct Remark {
    pub warning: Warning,
    /// Of the first in its block.
    pub offset: usize,
    pub count: u64,
}

/// A number as it was read.
#[derive(Clone, Copy)]
pub struct FoundNumber {
    pub span: Span,
    pub value: f64,
    /// The type that it goes back as.
    pub scalar: Scalar,
}

impl FoundNumber {
    pub const ZERO: Self = Self::real(Span::EMPTY, 0.0);

    /// A number in a format that declares no types.
    pub const fn real(span: Span, value: f64) -> Self {
        Self { span, value, scalar: Scalar::F64 }
    }
}

/// Bytes to replace. Edits do not overlap.
#[derive(Clone, Copy)]
pub struct Edit {
    pub target: Span,
    pub content: Content,
}

#[derive(Clone, Copy)]
pub enum Content {
    /// Other bytes of the block.
    Copy(Span),
    /// Bytes of [`Found::literals`].
    Literal(Span),
    /// A component of a vector, which was read from `source`.
    Component { source: Span, attribute: VectorKind, vector: u32, axis: u8, scalar: Scalar },
    /// A number of the splats, which was read from the target.
    OfSplat { part: Part, index: u32, scalar: Scalar },
}

/// Equally long binary records, one after another.
#[derive(Clone, Copy)]
pub struct RecordRun {
    pub start: usize,
    pub stride: usize,
    pub records: usize,
}

impl RecordRun {
    pub fn range(self) -> std::ops::Range<usize> {
        self.start..self.start + self.records * self.stride
    }
}

/// A vector in each record of a run, which needs no edit for each number.
#[derive(Clone, Copy)]
pub struct VectorColumn {
    pub attribute: VectorKind,
    pub offsets: [usize; 3],
    pub scalars: [Scalar; 3],
    pub endian: Endian,
    pub run: RecordRun,
}

impl VectorColumn {
    /// Whether each vector is three consecutive little-endian values of this type. Nearly all are,
    /// and a loop that knows it has no choice to make for each number.
    pub fn is_packed(&self, scalar: Scalar) -> bool {
        let consecutive =
            self.offsets == [0, 1, 2].map(|axis| self.offsets[0] + axis * scalar.size());
        consecutive && self.scalars == [scalar; 3] && self.endian == Endian::Little
    }
}

#[derive(Default)]
pub struct Found {
    pub vectors: FoundVectors,
    /// These are moved where they are.
    pub splats: SplatBlock,
    pub faces: u64,
    /// Records of triangle strips.
    pub strips: u64,
    pub remarks: Vec<Remark>,
    /// Each with the index of its first vector. They are stored before the edits are made.
    pub tables: Vec<(VectorColumn, usize)>,
    pub edits: Vec<Edit>,
    pub literals: Vec<u8>,
}

impl Found {
    pub fn clear(&mut self) {
        self.vectors.0.iter_mut().for_each(Vec::clear);
        self.splats.clear();
        self.remarks.clear();
        self.tables.clear();
        self.edits.clear();
        self.literals.clear();
        (self.faces, self.strips) = (0, 0);
    }

    /// Gives `warning` for `count` records from `offset` on. A file gets each warning once.
    #[cold]
    pub fn warn(&mut self, warning: &Warning, offset: usize, count: u64) {
        match self.remarks.iter_mut().find(|remark| remark.warning == *warning) {
            Some(remark) => remark.count += count,
            None => self.remarks.push(Remark { warning: warning.clone(), offset, count }),
        }
    }

    /// A vector that goes back where it was.
    #[inline]
    pub fn vector(&mut self, attribute: VectorKind, numbers: [FoundNumber; 3]) {
        self.vector_to(attribute, numbers, numbers.map(|number| number.span));
    }

    /// A vector that goes to `targets`.
    #[inline]
    pub fn vector_to(
        &mut self,
        attribute: VectorKind,
        numbers: [FoundNumber; 3],
        targets: [Span; 3],
    ) {
        let vectors = self.vectors.of_mut(attribute);
        let vector = vectors.len() as u32;
        vectors.push(numbers.map(|number| number.value));
        self.edits.extend([0, 1, 2].map(|axis| {
            let FoundNumber { span: source, scalar, .. } = numbers[axis];
            let content =
                Content::Component { source, attribute, vector, axis: axis as u8, scalar };
            Edit { target: targets[axis], content }
        }));
        if attribute == VectorKind::PlanarDirection {
            self.edits.pop();
        }
    }

    /// A number of a splat that has been [added](Splats::add).
    pub fn of_splat(
        &mut self,
        part: Part,
        index: usize,
        FoundNumber { span, value, scalar }: FoundNumber,
    ) {
        self.splats.of_mut(part)[index] = value;
        let content = Content::OfSplat { part, index: index as u32, scalar };
        self.edits.push(Edit { target: span, content });
    }

    pub fn table(&mut self, bytes: &[u8], table: VectorColumn) {
        let vectors = self.vectors.of_mut(table.attribute);
        let first = vectors.len();
        self.tables.push((table, first));
        let records = bytes[table.run.range()].chunks_exact(table.run.stride);
        if table.is_packed(Scalar::F32) {
            vectors.extend(
                records.map(|record| read_packed(&record[table.offsets[0]..], Scalar::F32)),
            );
        } else if table.is_packed(Scalar::F64) {
            vectors.extend(
                records.map(|record| read_packed(&record[table.offsets[0]..], Scalar::F64)),
            );
        } else {
            let read = |record: &[u8], axis: usize| {
                table.scalars[axis].read(&record[table.offsets[axis]..], table.endian)
            };
            vectors
                .extend(records.map(|record| [read(record, 0), read(record, 1), read(record, 2)]));
        }
    }

    /// Where the block's first vector of this attribute stands.
    pub fn offset_of_first(&self, wanted: VectorKind) -> usize {
        let in_tables = self
            .tables
            .iter()
            .filter(|(table, _)| table.attribute == wanted)
            .map(|(table, _)| table.run.start + table.offsets[0]);
        let in_edits = self.edits.iter().filter_map(|edit| match edit.content {
            Content::Component { source, attribute, .. } if attribute == wanted => {
                Some(source.start())
            }
            _ => None,
        });
        in_tables.chain(in_edits).next().unwrap_or(0)
    }

    pub fn copy(&mut self, target: Span, source: Span) {
        if target != source {
            self.edits.push(Edit { target, content: Content::Copy(source) });
        }
    }

    pub fn replace(&mut self, target: Span, literal: &[u8]) {
        let start = self.literals.len();
        self.literals.extend(literal);
        self.edits.push(Edit {
            target,
            content: Content::Literal(Span::new(start, self.literals.len())),
        });
    }

    /// Turns a polygon over: its first corner stays, and the others go round the other way. Each
    /// corner is `width` of the `items`.
    pub fn turn_polygon(&mut self, items: &[Span], width: usize) {
        let others = items.get(width..).unwrap_or_default().chunks_exact(width);
        for (target, source) in others.clone().flatten().zip(others.rev().flatten()) {
            self.copy(*target, *source);
        }
    }
}

#[inline(always)]
fn read_packed(bytes: &[u8], scalar: Scalar) -> [f64; 3] {
    let (bytes, size) = (&bytes[..3 * scalar.size()], scalar.size());
    [
        scalar.read(bytes, Endian::Little),
        scalar.read(&bytes[size..], Endian::Little),
        scalar.read(&bytes[2 * size..], Endian::Little),
    ]
}
