//! Cutting a PLY's body between records, and holding it to the header's counts.

use std::sync::Arc;

use super::cells::list_len;
use super::records::Records;
use crate::file::fault::{Fault, quoted};
use crate::file::format::{
    Cut, Endian, Medium, Scanner, SharedGrammar, Verbatim, Window, cut_trailer,
};
use crate::file::text::{is_blank, lines};

pub struct Cutter {
    header: Option<(usize, SharedGrammar)>,
    medium: Medium,
    /// Each has a record and a property at least.
    elements: Vec<Arc<Records>>,
    current: usize,
    done: u64,
    /// A face of under three corners, which is what misplaced vertices look like.
    saw_odd_face: bool,
}

/// Whole records at the start of some bytes.
#[derive(Default)]
struct Run {
    records: u64,
    len: usize,
    odd_face: bool,
}

impl Cutter {
    pub fn new(
        header: (usize, SharedGrammar),
        medium: Medium,
        elements: Vec<Arc<Records>>,
    ) -> Self {
        Self { header: Some(header), medium, elements, current: 0, done: 0, saw_odd_face: false }
    }

    fn cut_trailer(&self, window: Window) -> Result<Cut, Fault> {
        if let Medium::Binary(endian) = self.medium {
            let run = self
                .elements
                .last()
                .and_then(|last| binary_run(last, window.bytes, endian, u64::MAX).ok());
            let tiled = run.is_some_and(|run| {
                run.records > 0 && window.bytes[run.len..].trim_ascii().is_empty()
            });
            return cut_trailer(window, tiled || self.saw_odd_face || self.elements.is_empty());
        }
        match window.bytes.iter().position(|&byte| !is_blank(byte)) {
            Some(offset) => Err(Fault::at(
                offset,
                "lines go on after the last record, so a count in the header is too small",
            )),
            None => Ok(Cut::at(window.whole_lines().len(), window, &Arc::new(Verbatim))),
        }
    }
}

impl Scanner for Cutter {
    fn cut(&mut self, window: Window) -> Result<Cut, Fault> {
        if let Some((len, grammar)) = self.header.take() {
            return Ok(Cut::Block(len, grammar));
        }
        let Some(records) = self.elements.get(self.current) else {
            return self.cut_trailer(window);
        };
        let (name, count) = (&records.element.name, records.element.count);
        let run = match self.medium {
            Medium::Text { .. } => text_run(window.whole_lines(), count - self.done),
            Medium::Binary(endian) => binary_run(records, window.bytes, endian, count - self.done)?,
        };
        if run.len == 0 && window.last {
            let name = quoted(name.as_bytes());
            let message = format!(
                "the file ends after {} of the {count} {name} records in its header",
                self.done
            );
            return Err(Fault::at(window.bytes.len(), message));
        }
        self.done += run.records;
        self.saw_odd_face |= run.odd_face;
        if self.done == count {
            (self.current, self.done) = (self.current + 1, 0);
        }
        Ok(Cut::at(run.len, window, records))
    }
}

fn text_run(bytes: &[u8], most: u64) -> Run {
    let mut run = Run::default();
    for line in lines::all(bytes) {
        run.len = line.next;
        run.records += u64::from(!line.text.trimmed(bytes).is_empty());
        if run.records == most {
            break;
        }
    }
    run
}

fn binary_run(records: &Records, bytes: &[u8], endian: Endian, most: u64) -> Result<Run, Fault> {
    let mut run = Run::default();
    if let Some(stride) = records.element.stride() {
        let records = most.min((bytes.len() / stride) as u64);
        return Ok(Run { records, len: records as usize * stride, ..run });
    }
    while run.records < most {
        let (mut end, mut longest) = (run.len, 0);
        for property in &records.element.properties {
            let start = end;
            end += property.list.unwrap_or(property.scalar).size();
            if let Some(count) = property.list
                && end <= bytes.len()
            {
                let len = list_len(count.read(&bytes[start..], endian), property.scalar, start)?;
                (end, longest) = (end + len * property.scalar.size(), len.max(longest));
            }
        }
        if end > bytes.len() {
            break;
        }
        let odd_face = run.odd_face || records.roles.is_face && longest < 3;
        run = Run { records: run.records + 1, len: end, odd_face };
    }
    Ok(run)
}
