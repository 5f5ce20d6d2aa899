//! PLY: a header, then the records of each element in turn, as text or binary.

mod cells;
mod cutter;
mod header;
mod records;
mod roles;

use std::sync::Arc;

use super::{Attribute, Found, Grammar, Opened, Outline, Request, Scalar, Window};
use crate::file::fault::Fault;
use crate::file::text::Span;
use cutter::Cutter;
use records::Records;
use roles::Roles;

pub fn open(head: Window, request: &Request) -> Result<Opened, Fault> {
    let header = header::parse(head)?;
    let mut outline = Outline::of(header.medium);
    let (mut widened, mut elements) = (Vec::new(), Vec::new());
    for element in header.elements {
        let roles = Roles::of(&element, request, &mut outline.warnings)?;
        outline.elements.push((element.name.clone(), element.count));
        if element.is_vertex() {
            outline.properties =
                element.properties.iter().map(|property| property.name.clone()).collect();
        }
        let widened_before = widened.len();
        if request.options.double
            && let Some((Attribute::Point, indices)) = roles.vectors.first()
        {
            let narrow = indices
                .iter()
                .map(|&index| &element.properties[index])
                .filter(|property| property.scalar != Scalar::F64);
            widened.extend(narrow.map(|property| property.type_name));
        }
        if element.count > 0 && !element.properties.is_empty() {
            let widen = widened.len() > widened_before;
            elements.push(Arc::new(Records { element, roles, medium: header.medium, widen }));
        }
    }
    let scanner = Cutter::new((header.len, Arc::new(Widening(widened))), header.medium, elements);
    Ok(Opened { scanner: Box::new(scanner), outline })
}

/// The header as a block, with the type names that become `double`.
struct Widening(Vec<Span>);

impl Grammar for Widening {
    fn find(&self, _: &[u8], found: &mut Found) -> Result<(), Fault> {
        self.0.iter().for_each(|&name| found.replace(name, b"double"));
        Ok(())
    }
}
