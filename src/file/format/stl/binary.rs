//! Binary STL: 80 free bytes, a count, and facets of 50 bytes.

use std::sync::Arc;

use crate::file::fault::Fault;
use crate::file::format::trailer::{self, Suspicion};
use crate::file::format::{
    Cut, Endian, Found, Grammar, Medium, Opened, Outline, RecordRun, Request, Scalar, Scanner,
    VectorColumn, VectorKind, Verbatim, Window, placement,
};

const TITLE: usize = 80;
const HEADER: usize = TITLE + 4;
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
    let scanner = BinaryStlCutter { grammar, in_header: true, count, done: 0 };
    let mut outline = Outline::of(Medium::Binary(Endian::Little));
    outline.warnings.extend(placement::in_title(&head.bytes[..TITLE], request));
    Ok(Opened::in_blocks(scanner, outline))
}

struct BinaryStlCutter {
    grammar: Arc<Facets>,
    in_header: bool,
    count: u64,
    done: u64,
}

impl Scanner for BinaryStlCutter {
    fn cut(&mut self, window: Window) -> Result<Cut, Fault> {
        let len = window.bytes.len();
        if std::mem::take(&mut self.in_header) {
            return Ok(Cut::Block(HEADER, Arc::new(Verbatim)));
        }
        if self.done == self.count {
            let is_facet = window.bytes.first_chunk().is_some_and(looks_like_facet);
            let suspicion = match len {
                ..FACET => Suspicion::None,
                _ if is_facet || len % FACET <= 2 => Suspicion::Certain,
                _ if self.count == 0 => Suspicion::ByLength,
                _ => Suspicion::None,
            };
            return trailer::cut(window, suspicion);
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

/// Whether the normal has unit length or none, and the corners are of a model's size.
fn looks_like_facet(bytes: &[u8; FACET]) -> bool {
    let values: Vec<f32> =
        bytes.as_chunks().0.iter().map(|&word| f32::from_le_bytes(word)).collect();
    let square: f32 = values[..3].iter().map(|part| part * part).sum();
    let is_plausible = |value: &f32| *value == 0.0 || (1e-20..1e12).contains(&value.abs());
    (square == 0.0 || (square - 1.0).abs() < 0.01)
        && values[3..].iter().all(is_plausible)
        && values[3..].iter().any(|value| *value != 0.0)
}

struct Facets {
    turn_faces: bool,
}

impl Grammar for Facets {
    fn find(&self, bytes: &mut [u8], found: &mut Found) -> Result<(), Fault> {
        use VectorKind::{Normal, Point};
        if self.turn_faces {
            for facet in bytes.as_chunks_mut::<FACET>().0 {
                facet.as_chunks_mut::<VECTOR>().0.swap(2, 3);
            }
        }
        for (index, attribute) in [Normal, Point, Point, Point].into_iter().enumerate() {
            let offsets = [0, 4, 8].map(|within| index * VECTOR + within);
            found.table(
                bytes,
                VectorColumn {
                    attribute,
                    offsets,
                    scalars: [Scalar::F32; 3],
                    endian: Endian::Little,
                    run: RecordRun { start: 0, stride: FACET, records: bytes.len() / FACET },
                },
            );
        }
        found.faces = (bytes.len() / FACET) as u64;
        Ok(())
    }
}
