//! Binary STL: 80 free bytes, a count, and facets of 50 bytes.

use std::sync::Arc;

use crate::file::fault::Fault;
use crate::file::format::{
    Attribute, Cut, Endian, Found, Grammar, Medium, Opened, Outline, Request, Scalar, Scanner,
    Table, Verbatim, Window, cut_trailer,
};
use crate::file::text::Span;

const HEADER: usize = 84;
const FACET: usize = 50;
const VECTOR: usize = 12;

fn claimed_facets(head: &[u8]) -> Option<u64> {
    Some(u32::from_le_bytes(*head.get(..HEADER)?.last_chunk()?).into())
}

/// Whether a file has room for just the facets that it counts, whatever its first word.
pub fn has_length(head: &[u8], len: Option<u64>) -> bool {
    let room = len.and_then(|len| len.checked_sub(HEADER as u64)).map(|len| len / FACET as u64);
    room.is_some() && room == claimed_facets(head)
}

pub fn open(head: Window, request: &Request) -> Result<Opened, Fault> {
    let count = claimed_facets(head.bytes).ok_or_else(|| {
        Fault::at(
            0,
            format!(
                "the file ends after {} of the {HEADER} bytes of a binary STL's header",
                head.bytes.len()
            ),
        )
    })?;
    let grammar = Arc::new(Facets { turn_faces: request.turn_faces });
    let scanner = Box::new(Cutter { grammar, in_header: true, count, done: 0 });
    Ok(Opened { scanner, outline: Outline::of(Medium::Binary(Endian::Little)) })
}

struct Cutter {
    grammar: Arc<Facets>,
    in_header: bool,
    count: u64,
    done: u64,
}

impl Scanner for Cutter {
    fn cut(&mut self, window: Window) -> Result<Cut, Fault> {
        let len = window.bytes.len();
        if std::mem::take(&mut self.in_header) {
            return Ok(Cut::Block(HEADER, Arc::new(Verbatim)));
        }
        if self.done == self.count {
            return cut_trailer(window, len >= FACET && len % FACET <= 2);
        }
        let facets = (self.count - self.done).min((len / FACET) as u64);
        if facets == 0 && window.last {
            let message = format!(
                "the file ends after {} of the {} facets in its header",
                self.done, self.count
            );
            return Err(Fault::at(len, message));
        }
        self.done += facets;
        Ok(Cut::at(facets as usize * FACET, window, &self.grammar))
    }
}

struct Facets {
    turn_faces: bool,
}

impl Grammar for Facets {
    fn find(&self, bytes: &[u8], found: &mut Found) -> Result<(), Fault> {
        use Attribute::{Normal, Point};
        for (index, attribute) in [Normal, Point, Point, Point].into_iter().enumerate() {
            let offsets = [0, 4, 8].map(|within| index * VECTOR + within);
            found.table(
                bytes,
                Table {
                    attribute,
                    offsets,
                    scalars: [Scalar::F32; 3],
                    endian: Endian::Little,
                    stride: FACET,
                },
            );
        }
        found.faces = (bytes.len() / FACET) as u64;
        if self.turn_faces {
            for facet in (0..bytes.len()).step_by(FACET) {
                let corners = [1, 2, 3].map(|index| facet + index * VECTOR);
                found.turn_polygon(&corners.map(|start| Span::new(start, start + VECTOR)), 1);
            }
        }
        Ok(())
    }
}
