//! Cutting between rows, and holding them to the lines that count them.

use std::sync::Arc;

use super::fields::LineKind;
use super::records::records;
use super::rows::TextRows;
use crate::file::fault::Fault;
use crate::file::format::{Cut, Scanner, Verbatim, Window};

pub struct XyzCutter {
    rows: Arc<TextRows>,
    preamble: usize,
    /// The last count line's claim, and the rows seen since.
    tally: Option<(u64, u64)>,
}

impl XyzCutter {
    pub fn new(rows: TextRows, preamble: usize, count: Option<u64>) -> Self {
        Self { rows: Arc::new(rows), preamble, tally: count.map(|count| (count, 0)) }
    }
}

impl Scanner for XyzCutter {
    fn cut(&mut self, window: Window) -> Result<Cut, Fault> {
        if self.preamble > 0 {
            return Ok(Cut::Block(std::mem::take(&mut self.preamble), Arc::new(Verbatim)));
        }
        let bytes = window.whole_lines();
        let rows = || records(bytes, 0, Some(self.rows.separator), window.last);
        if let Some((claimed, seen)) = &mut self.tally {
            let settle = |claimed: u64, seen: u64, offset: usize| {
                if claimed == seen {
                    return Ok(());
                }
                Err(Fault::at(
                    offset,
                    format!(
                        "{seen} rows follow a line that counts {claimed}; correct that line, or remove it"
                    ),
                ))
            };
            for line in rows() {
                match LineKind::of(line.text.of(bytes)) {
                    LineKind::Row => *seen += 1,
                    LineKind::Count(next) => {
                        settle(*claimed, *seen, line.text.start())?;
                        (*claimed, *seen) = (next, 0);
                    }
                    LineKind::Blank | LineKind::Comment => {}
                }
            }
            if window.bytes.is_empty() {
                settle(*claimed, *seen, 0)?;
            }
        }
        let has_quotes = memchr::memchr(b'"', bytes).is_some();
        let len = if has_quotes { rows().last().map_or(0, |row| row.next) } else { bytes.len() };
        Ok(Cut::at(len, window, &self.rows))
    }
}
