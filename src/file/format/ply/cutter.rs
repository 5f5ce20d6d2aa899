//! Cutting a PLY's body between records, and holding it to the header's counts.

use std::sync::Arc;

use super::records::{Block, PlyRecords};
use super::runs::RecordRuns;
use super::turn::{CornerCounts, Corners};
use crate::file::fault::{Fault, quoted};
use crate::file::format::trailer::{self, Suspicion};
use crate::file::format::{Cut, Endian, Medium, Scanner, SharedGrammar, Window};
use crate::file::text::lines;

pub struct PlyCutter {
    header: Option<(usize, SharedGrammar)>,
    medium: Medium,
    /// Each has a record and a property at least.
    elements: Vec<Arc<PlyRecords>>,
    /// The size of a vertex, if all have one.
    vertex_len: Option<usize>,
    current: usize,
    done: u64,
    /// A face of under three corners, which is what misplaced vertices look like.
    saw_odd_face: bool,
    /// Kept only if an element needs them.
    corners: Option<CornerCounts>,
}

/// Whole records at the start of some bytes.
struct Stretch {
    records: u64,
    len: usize,
    odd_face: bool,
}

impl PlyCutter {
    pub fn new(
        header: (usize, SharedGrammar),
        medium: Medium,
        elements: Vec<Arc<PlyRecords>>,
        vertex_len: Option<usize>,
    ) -> Self {
        let is_needed = elements.iter().any(|records| records.corners() == Corners::OfFace);
        let corners = is_needed.then(CornerCounts::default);
        Self {
            header: Some(header),
            medium,
            elements,
            vertex_len,
            current: 0,
            done: 0,
            saw_odd_face: false,
            corners,
        }
    }

    fn cut_trailer(&self, window: Window) -> Result<Cut, Fault> {
        if let Medium::Binary(endian) = self.medium {
            let run = self
                .elements
                .last()
                .and_then(|last| binary_stretch(last, window.bytes, endian, u64::MAX).ok());
            let tiled = run.is_some_and(|run| {
                run.records > 0 && window.bytes[run.len..].trim_ascii().is_empty()
            });
            // Vertices that their count left out push as many bytes off the end.
            let is_pushed_off = |stride: usize| {
                let over = window.bytes.len() % stride;
                window.bytes.len() >= stride
                    && matches!(&window.bytes[window.bytes.len() - over..], b"" | b"\n" | b"\r\n")
            };
            let suspicion = if tiled || self.saw_odd_face || self.elements.is_empty() {
                Suspicion::Certain
            } else if self.vertex_len.is_some_and(is_pushed_off) {
                Suspicion::ByLength
            } else {
                Suspicion::None
            };
            return trailer::cut(window, suspicion);
        }
        trailer::cut_blank_lines(window)
    }
}

impl Scanner for PlyCutter {
    fn cut(&mut self, window: Window) -> Result<Cut, Fault> {
        if let Some((len, grammar)) = self.header.take() {
            return Ok(Cut::Block(len, grammar));
        }
        let Some(records) = self.elements.get(self.current) else {
            return self.cut_trailer(window);
        };
        let (name, count) = (&records.element.name, records.element.count);
        let run = match self.medium {
            Medium::Text { .. } => text_stretch(window.whole_lines(), count - self.done),
            Medium::Binary(endian) => {
                binary_stretch(records, window.bytes, endian, count - self.done)?
            }
        };
        if run.len == 0 && window.last {
            let name = quoted(name.as_bytes());
            let message = format!(
                "the file ends after {} of the {count} {name} records in its header",
                self.done
            );
            return Err(Fault::at(window.bytes.len(), message));
        }
        let mut block = Block { records: records.clone(), count: run.records, corners: Vec::new() };
        match &mut self.corners {
            Some(counts) if records.element.is_face() => {
                records.count_corners(&window.bytes[..run.len], counts)
            }
            Some(counts) if records.corners() == Corners::OfFace => {
                block.corners = counts.of(self.done..self.done + run.records);
            }
            _ => {}
        }
        self.done += run.records;
        self.saw_odd_face |= run.odd_face;
        if self.done == count {
            (self.current, self.done) = (self.current + 1, 0);
        }
        Ok(Cut::at(run.len, window, &Arc::new(block)))
    }
}

fn text_stretch(bytes: &[u8], most: u64) -> Stretch {
    let (records, len) = lines::filled(bytes, most);
    Stretch { records, len, odd_face: false }
}

fn binary_stretch(
    records: &PlyRecords,
    bytes: &[u8],
    endian: Endian,
    most: u64,
) -> Result<Stretch, Fault> {
    let (mut runs, mut left) =
        (RecordRuns::new(&records.element, endian), most.min(bytes.len() as u64) as usize);
    let (room, mut odd_face) = (left, false);
    while left > 0
        && let Some(run) = runs.next(bytes, left)?
    {
        left -= run.records;
        odd_face |= runs.lists.iter().all(|list| list.len < 3);
    }
    let odd_face = odd_face && records.element.is_face() && !runs.lists.is_empty();
    Ok(Stretch { records: (room - left) as u64, len: runs.end, odd_face })
}
