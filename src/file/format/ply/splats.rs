//! The properties that make a vertex a Gaussian splat.

use super::header::PlyElement;
use super::runs::RecordRuns;
use crate::file::fault::Fault;
use crate::file::format::found::FoundNumber;
use crate::file::format::splats::{Part, Slab};
use crate::file::format::{Endian, Found, RecordRun, Request, Scalar, splat_names};
use crate::file::{Warning, WarningKind};

pub struct SplatFields {
    spans: Vec<Neighbours>,
    /// Of each colour, or none if the colours stay.
    coefficients: usize,
}

/// Properties of one type that follow each other, as their numbers do.
struct Neighbours {
    part: Part,
    /// The number in the first one's name.
    index: usize,
    field: usize,
    len: usize,
    scalar: Scalar,
}

impl SplatFields {
    /// None if the element holds no splats, or if only their centres move.
    pub fn of(element: &PlyElement, request: &Request) -> Result<Option<Self>, Fault> {
        let has = |name: &&str| element.is_vertex() && !element.find(&[name]).is_empty();
        if has(&"packed_position") && !has(&"x") {
            return Err(element
                .fault("holds compressed splats, which are not read; export them as a plain PLY"));
        }
        if !element.is_vertex() {
            return Ok(None);
        }
        let refusal = |why: String| element.fault(&format!("holds Gaussian splats, {why}"));
        let Some(places) = splat_names::find(&names_of(element), request).map_err(refusal)? else {
            return Ok(None);
        };
        let mut this = Self { spans: Vec::new(), coefficients: places[2].len() / 3 };
        for (part, fields) in
            [Part::Rotation, Part::Scales, Part::Harmonics].into_iter().zip(places)
        {
            for (index, field) in fields.into_iter().enumerate() {
                let property = &element.properties[field];
                if property.list.is_some() || property.scalar.is_integer() {
                    let name = &property.name;
                    return Err(refusal(format!(
                        "which can only be translated: `{name}` is neither float nor double"
                    )));
                }
                this.push(Neighbours { part, index, field, len: 1, scalar: property.scalar });
            }
        }
        Ok(Some(this))
    }

    fn push(&mut self, next: Neighbours) {
        let goes_on = |last: &&mut Neighbours| {
            (last.part, last.scalar, last.field + last.len) == (next.part, next.scalar, next.field)
        };
        match self.spans.last_mut().filter(goes_on) {
            Some(last) => last.len += 1,
            None => self.spans.push(next),
        }
    }

    pub fn fields(&self) -> impl Iterator<Item = usize> {
        self.spans.iter().flat_map(|span| span.field..span.field + span.len)
    }

    pub fn colour_warning(&self, request: &Request) -> Option<Warning> {
        (request.strains && self.coefficients > 0).then(|| {
            WarningKind::Approximated.says(
                "the scale is not uniform: the splats' shapes follow it, but their view-dependent colour follows only the rotation",
            )
        })
    }

    /// For an element that is not taken for splats, though it has their colours.
    pub fn lookalike(element: &PlyElement, request: &Request) -> Option<Warning> {
        splat_names::lookalike(&names_of(element), request)
    }

    /// In the last of the `runs` of binary records.
    pub fn find_in_run(
        &self,
        bytes: &[u8],
        runs: &RecordRuns,
        run: RecordRun,
        endian: Endian,
        found: &mut Found,
    ) {
        let splat = found.splats.add(run.records, self.coefficients);
        for &Neighbours { part, index, field, len, scalar } in &self.spans {
            let (first, offset) = (splat * found.splats.width(part) + index, runs.offset_of(field));
            found.splats.read(bytes, Slab { part, first, len, offset, scalar, endian, run });
        }
    }

    /// In one record, with a number for each property.
    pub fn find_in_record(&self, numbers: &[FoundNumber], found: &mut Found) {
        let splat = found.splats.add(1, self.coefficients);
        for &Neighbours { part, index, field, len, .. } in &self.spans {
            let first = splat * found.splats.width(part) + index;
            for (at, &number) in (first..).zip(&numbers[field..][..len]) {
                found.of_splat(part, at, number);
            }
        }
    }
}

fn names_of(element: &PlyElement) -> Vec<&str> {
    element.properties.iter().map(|property| property.name.as_str()).collect()
}
