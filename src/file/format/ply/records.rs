//! Finding vectors and faces in the records of one PLY element.

use std::ops::Range;
use std::sync::Arc;

use super::cells::{BinaryCells, Cells, TextCells, list_len};
use super::header::PlyElement;
use super::roles::Roles;
use super::runs::RecordRuns;
use super::splats::SplatFields;
use super::strips;
use super::turn::{CornerCounts, Corners, ListToReverse, Turn, Verdict};
use crate::file::fault::Fault;
use crate::file::format::found::FoundNumber;
use crate::file::format::{Endian, Found, Grammar, Medium, Scalar, VectorColumn};
use crate::file::text::Span;

pub struct PlyRecords {
    pub element: PlyElement,
    pub roles: Roles,
    pub medium: Medium,
    /// Whether points go back as `double`.
    pub widen: bool,
}

/// Some records of an element.
pub struct Block {
    pub records: Arc<PlyRecords>,
    pub count: u64,
    /// For [`Corners::OfFace`], those of each record's face, as far as they are known.
    pub corners: Vec<usize>,
}

/// The values of one record.
#[derive(Default)]
struct Record {
    /// One for each property, of which only the wanted are read.
    numbers: Vec<FoundNumber>,
    items: Vec<Span>,
    /// Each list's count, and its range of `items`.
    lists: Vec<(Span, Range<usize>)>,
}

impl Grammar for Block {
    fn find(&self, bytes: &mut [u8], found: &mut Found) -> Result<(), Fault> {
        let PlyRecords { element, medium, .. } = &*self.records;
        found.faces = if element.is_face() { self.count } else { 0 };
        found.strips = if element.is_strips() { self.count } else { 0 };
        match *medium {
            Medium::Text { .. } => self.walk(TextCells::new(bytes), bytes, found),
            Medium::Binary(endian) if self.records.walks() => {
                self.walk(BinaryCells { bytes, at: 0, endian }, bytes, found)
            }
            Medium::Binary(endian) => self.by_runs(bytes, endian, found),
        }
    }

    fn most_items(&self, bytes: &[u8]) -> usize {
        let PlyRecords { element, roles, medium, .. } = &*self.records;
        let smallest = element.lists().map(|list| list.scalar.size()).min().unwrap_or(1);
        let listed = match medium {
            _ if roles.turn.is_none() => 0,
            Medium::Text { .. } => bytes.len() / 2,
            Medium::Binary(_) if self.records.walks() => bytes.len() / smallest,
            Medium::Binary(_) => 0,
        };
        let of_splat = roles.splats.iter().flat_map(SplatFields::fields).count();
        listed + (3 * roles.vectors.len() + of_splat) * self.count as usize
    }
}

impl Block {
    /// Makes tables of the vectors, and turns polygons where they lie.
    fn by_runs(&self, bytes: &mut [u8], endian: Endian, found: &mut Found) -> Result<(), Fault> {
        let PlyRecords { element, roles, .. } = &*self.records;
        let lists = match &roles.turn {
            Some(Turn::Polygons { lists, .. }) => &lists[..],
            _ if roles.vectors.is_empty() => return Ok(()),
            _ => &[],
        };
        let (corners, mut runs, mut done) =
            (self.records.corners(), RecordRuns::new(element, endian), 0);
        if roles.vectors.is_empty() && corners == Corners::Own(0) && runs.turn_plain_faces(bytes) {
            return Ok(());
        }
        let most = if corners == Corners::OfFace { 1 } else { usize::MAX };
        while let Some(run) = runs.next(bytes, most)? {
            for &(attribute, fields) in &roles.vectors {
                let offsets = fields.map(|field| runs.offset_of(field));
                let scalars = fields.map(|field| element.properties[field].scalar);
                found.table(bytes, VectorColumn { attribute, offsets, scalars, endian, run });
            }
            if let Some(splats) = &roles.splats {
                splats.find_in_run(bytes, &runs, run, endian, found);
            }
            let corners = self.corners_of(corners, done, |list| runs.lists[list].len);
            for (list, extent) in lists.iter().zip(&runs.lists) {
                match list.verdict(extent.len, corners) {
                    Verdict::Turn(width) => extent.turn(bytes, run, width),
                    Verdict::Keep => {}
                    Verdict::Unmatched => {
                        found.warn(&list.unmatched, run.start, run.records as u64)
                    }
                }
            }
            done += run.records;
        }
        Ok(())
    }

    /// How many corners the record with this `index` has, if that is known.
    #[inline(always)]
    fn corners_of(
        &self,
        corners: Corners,
        index: usize,
        len_of: impl Fn(usize) -> usize,
    ) -> Option<usize> {
        match corners {
            Corners::Own(list) => Some(len_of(list)),
            Corners::OfFace => self.corners.get(index).copied(),
            Corners::Nothing => None,
        }
    }

    fn walk(&self, mut cells: impl Cells, bytes: &[u8], found: &mut Found) -> Result<(), Fault> {
        let PlyRecords { roles, widen, .. } = &*self.records;
        let (wanted, mut record, mut index) = (self.records.wanted(), Record::default(), 0);
        while let Some(start) = cells.begin() {
            self.records.read(&mut cells, &wanted, &mut record)?;
            for &(attribute, fields) in &roles.vectors {
                let widened = (*widen && attribute.is_point()).then_some(Scalar::F64);
                let stored = |number: FoundNumber| FoundNumber {
                    scalar: widened.unwrap_or(number.scalar),
                    ..number
                };
                found.vector(attribute, fields.map(|field| stored(record.numbers[field])));
            }
            if let Some(splats) = &roles.splats {
                splats.find_in_record(&record.numbers, found);
            }
            let value = |field: usize| record.numbers[field].value;
            if roles.pose.iter().any(|posed| posed.fields.map(value) != posed.default) {
                let warnings = roles.pose.iter().flat_map(|posed| &posed.warning);
                warnings.for_each(|warning| found.warn(warning, start, 1));
            }
            match &roles.turn {
                Some(Turn::Polygons { corners, lists }) => {
                    let corners =
                        self.corners_of(*corners, index, |list| record.lists[list].1.len());
                    record.turn(lists, corners, start, found);
                }
                &Some(Turn::Strips { index, count }) => {
                    strips::turn(
                        record.lists[0].0,
                        &record.items,
                        &cells,
                        bytes,
                        index,
                        count,
                        found,
                    )?;
                }
                None => {}
            }
            index += 1;
        }
        Ok(())
    }
}

impl Record {
    fn turn(
        &self,
        lists: &[ListToReverse],
        corners: Option<usize>,
        start: usize,
        found: &mut Found,
    ) {
        for (list, (_, range)) in lists.iter().zip(&self.lists) {
            match list.verdict(range.len(), corners) {
                Verdict::Turn(width) => found.turn_polygon(&self.items[range.clone()], width),
                Verdict::Keep => {}
                Verdict::Unmatched => found.warn(&list.unmatched, start, 1),
            }
        }
    }
}

impl PlyRecords {
    pub fn corners(&self) -> Corners {
        match self.roles.turn {
            Some(Turn::Polygons { corners, .. }) => corners,
            _ => Corners::Nothing,
        }
    }

    /// Adds the corners of these faces to `counts`, as far as they read. A fault is the block's to report.
    pub fn count_corners(&self, bytes: &[u8], counts: &mut CornerCounts) {
        let Corners::Own(list) = self.corners() else { return };
        if let Medium::Binary(endian) = self.medium {
            let mut runs = RecordRuns::new(&self.element, endian);
            while let Ok(Some(run)) = runs.next(bytes, usize::MAX) {
                (0..run.records).for_each(|_| counts.push(runs.lists[list].len));
            }
            return;
        }
        let (mut cells, wanted, mut record) =
            (TextCells::new(bytes), self.wanted(), Record::default());
        while cells.begin().is_some() && self.read(&mut cells, &wanted, &mut record).is_ok() {
            counts.push(record.lists[list].1.len());
        }
    }

    /// Whether binary records must be read value by value.
    fn walks(&self) -> bool {
        self.widen
            || !self.roles.pose.is_empty()
            || matches!(self.roles.turn, Some(Turn::Strips { .. }))
    }

    /// For each property, whether its value is needed.
    fn wanted(&self) -> Vec<bool> {
        let mut wanted = vec![false; self.element.properties.len()];
        let vectors = self.roles.vectors.iter().map(|(_, fields)| fields);
        let fields = vectors.chain(self.roles.pose.iter().map(|posed| &posed.fields));
        let of_splat = self.roles.splats.iter().flat_map(SplatFields::fields);
        fields.flatten().copied().chain(of_splat).for_each(|field| wanted[field] = true);
        wanted
    }

    #[inline(always)]
    fn read(
        &self,
        cells: &mut impl Cells,
        wanted: &[bool],
        record: &mut Record,
    ) -> Result<(), Fault> {
        let Record { numbers, items, lists } = record;
        numbers.resize(wanted.len(), FoundNumber::ZERO);
        items.clear();
        lists.clear();
        for ((property, number), &wanted) in self.element.properties.iter().zip(numbers).zip(wanted)
        {
            let scalar = property.list.unwrap_or(property.scalar);
            let span = cells.next(scalar)?;
            if property.list.is_some() {
                let first = items.len();
                for _ in 0..list_len(cells.value(span, scalar)?, property.scalar, span.start())? {
                    let item = cells.next(property.scalar)?;
                    cells.check(item, property.scalar)?;
                    items.extend(self.roles.turn.as_ref().map(|_| item));
                }
                lists.push((span, first..items.len()));
            } else if wanted {
                *number = FoundNumber { span, value: cells.value(span, scalar)?, scalar };
            } else {
                cells.check(span, scalar)?;
            }
        }
        cells.finish()
    }
}
