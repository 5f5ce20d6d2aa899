//! Points one after another, as lines or as binary records.

use std::sync::Arc;

use super::header::Column;
use crate::file::fault::Fault;
use crate::file::format::assign::Vector;
use crate::file::format::found::FoundNumber;
use crate::file::format::trailer::{self, Suspicion};
use crate::file::format::{
    Cut, Endian, Found, Grammar, Medium, RecordRun, Scalar, Scanner, SharedGrammar, VectorColumn,
    VectorKind, Window,
};
use crate::file::text::{Span, is_blank, lines, number, words};

pub struct PcdRecords {
    vectors: Vec<Located>,
    medium: Medium,
    columns: usize,
    stride: usize,
    /// Whether points go back as `double`.
    pub widens_points: bool,
}

struct Located {
    attribute: VectorKind,
    columns: [usize; 3],
    offsets: [usize; 3],
    scalars: [Scalar; 3],
}

impl PcdRecords {
    pub fn new(columns: &[Column], vectors: &[Vector], medium: Medium, stride: usize) -> Self {
        let locate = |&(attribute, indices): &Vector| Located {
            attribute,
            columns: indices,
            offsets: indices.map(|index| columns[index].offset),
            scalars: indices.map(|index| columns[index].scalar),
        };
        Self {
            vectors: vectors.iter().map(locate).collect(),
            medium,
            columns: columns.len(),
            stride,
            widens_points: false,
        }
    }

    fn widens(&self, vector: &Located) -> bool {
        self.widens_points && vector.attribute.is_point()
    }

    fn find_in_lines(&self, bytes: &[u8], found: &mut Found) -> Result<(), Fault> {
        let mut values = Vec::<Span>::new();
        for line in lines::all(bytes) {
            values.clear();
            values.extend(words(bytes, line.text).take(self.columns + 1));
            if values.is_empty() {
                continue;
            }
            if values.len() != self.columns {
                let (count, columns) = (words(bytes, line.text).count(), self.columns);
                let message =
                    format!("the line has {count} values, and the header calls for {columns}");
                return Err(Fault::at(line.text.start(), message));
            }
            for vector in &self.vectors {
                let [x, y, z] = [0, 1, 2].map(|axis| {
                    let (span, scalar) = (values[vector.columns[axis]], vector.scalars[axis]);
                    let scalar = if self.widens(vector) { Scalar::F64 } else { scalar };
                    number::read(bytes, span).map(|value| FoundNumber { span, value, scalar })
                });
                found.vector(vector.attribute, [x?, y?, z?]);
            }
        }
        Ok(())
    }
}

impl Grammar for PcdRecords {
    fn find(&self, bytes: &mut [u8], found: &mut Found) -> Result<(), Fault> {
        if self.medium == Medium::TEXT {
            return self.find_in_lines(bytes, found);
        }
        let run = RecordRun { start: 0, stride: self.stride, records: bytes.len() / self.stride };
        for vector @ &Located { attribute, offsets, scalars, .. } in &self.vectors {
            let endian = Endian::Little;
            if !self.widens(vector) {
                found.table(bytes, VectorColumn { attribute, offsets, scalars, endian, run });
                continue;
            }
            for record in run.range().step_by(self.stride) {
                let numbers = [0, 1, 2].map(|axis| {
                    let (start, old) = (record + offsets[axis], scalars[axis]);
                    let span = Span::new(start, start + old.size());
                    FoundNumber::real(span, old.read(span.of(bytes), endian))
                });
                found.vector(attribute, numbers);
            }
        }
        Ok(())
    }
}

pub struct PcdCutter {
    header: Option<(usize, SharedGrammar)>,
    records: Arc<PcdRecords>,
    count: u64,
    done: u64,
}

impl PcdCutter {
    pub fn new(header: (usize, SharedGrammar), records: PcdRecords, count: u64) -> Self {
        Self { header: Some(header), records: Arc::new(records), count, done: 0 }
    }

    /// PCL pads a binary file with zeros, so only what is before those can be a point.
    fn cut_trailer(&self, window: Window) -> Result<Cut, Fault> {
        if self.records.medium == Medium::TEXT {
            return trailer::cut_blank_lines(window);
        }
        let is_filled = window.bytes.iter().any(|&byte| !is_blank(byte));
        let has_room = window.bytes.len() >= self.records.stride;
        trailer::cut(
            window,
            if is_filled && has_room { Suspicion::ByLength } else { Suspicion::None },
        )
    }
}

impl Scanner for PcdCutter {
    fn cut(&mut self, window: Window) -> Result<Cut, Fault> {
        if let Some((len, grammar)) = self.header.take() {
            return Ok(Cut::Block(len, grammar));
        }
        let (left, stride) = (self.count - self.done, self.records.stride);
        if left == 0 {
            return self.cut_trailer(window);
        }
        let (points, len) = if self.records.medium == Medium::TEXT {
            lines::filled(window.whole_lines(), left)
        } else {
            let points = left.min((window.bytes.len() / stride) as u64);
            (points, points as usize * stride)
        };
        if len == 0 && window.last {
            let Self { done, count, .. } = self;
            let message = format!("the file ends after {done} of the {count} points in its header");
            return Err(Fault::at(window.bytes.len(), message));
        }
        self.done += points;
        Ok(Cut::at(len, window, &self.records))
    }
}
