//! The bytes after a file's last record: kept, unless they show a count to be wrong.

use std::sync::Arc;

use super::{Cut, Found, Grammar, HEADER_LIMIT, Verbatim, Window};
use crate::file::fault::Fault;
use crate::file::text::is_blank;
use crate::file::{Warning, WarningKind};

/// How far a format takes a trailer for records that its header did not count.
#[derive(Clone, Copy, PartialEq)]
pub enum Suspicion {
    None,
    /// It has their length. If it is text, that may be chance.
    ByLength,
    Certain,
}

pub fn cut(window: Window, suspicion: Suspicion) -> Result<Cut, Fault> {
    let bytes = window.bytes;
    if !window.last && bytes.len() < HEADER_LIMIT {
        return Ok(Cut::Widen);
    }
    let refusal = |how_much: String| {
        Err(Fault::at(
            0,
            format!(
                "{how_much} go on after the last record, so a count in the header is too small; correct it, or cut them off"
            ),
        ))
    };
    if !window.last {
        return refusal(format!("bytes beyond the limit of {} MiB", HEADER_LIMIT >> 20));
    }
    let is_line_end = bytes.len() <= 2 && bytes.iter().all(u8::is_ascii_whitespace);
    let is_text = str::from_utf8(bytes)
        .is_ok_and(|text| text.chars().all(|c| c.is_ascii_whitespace() || !c.is_control()));
    let warns = match suspicion {
        _ if is_line_end => false,
        Suspicion::None => !is_text && !bytes.iter().all(|&byte| is_blank(byte)),
        Suspicion::ByLength if is_text => true,
        Suspicion::ByLength | Suspicion::Certain => {
            return refusal(format!("{} bytes", bytes.len()));
        }
    };
    if !warns {
        return Ok(Cut::at(bytes.len(), window, &Arc::new(Verbatim)));
    }
    let warning = WarningKind::Unmoved.says(format!(
        "{} bytes after the last record stay as they are; if they are geometry, a count in the header is too small",
        bytes.len()
    ));
    Ok(Cut::Block(bytes.len(), Arc::new(Doubted(warning))))
}

/// What follows the last record of a text.
pub fn cut_blank_lines(window: Window) -> Result<Cut, Fault> {
    match window.bytes.iter().position(|&byte| !is_blank(byte)) {
        Some(offset) => Err(Fault::at(
            offset,
            "lines go on after the last record, so a count in the header is too small",
        )),
        None => Ok(Cut::at(window.whole_lines().len(), window, &Arc::new(Verbatim))),
    }
}

struct Doubted(Warning);

impl Grammar for Doubted {
    fn find(&self, _: &mut [u8], found: &mut Found) -> Result<(), Fault> {
        found.warn(&self.0, 0, 1);
        Ok(())
    }
}
