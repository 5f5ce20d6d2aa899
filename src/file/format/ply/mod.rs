//! PLY: a header, then the records of each element in turn, as text or binary.

mod cells;
mod cutter;
mod header;
mod records;
mod roles;
mod runs;
mod splats;
mod strips;
mod turn;

use std::sync::Arc;

use super::{Found, Grammar, Opened, Outline, Request, Scalar, Window, assign, placement};
use crate::file::fault::Fault;
use crate::file::text::Span;
use cutter::PlyCutter;
use header::PlyElement;
use records::PlyRecords;
use roles::Roles;

pub fn open(head: Window, request: &Request) -> Result<Opened, Fault> {
    let end = memchr::memmem::find(head.bytes, b"end_header");
    super::afford_header(end.unwrap_or(0))?;
    let header = header::parse(head)?;
    let connects = |element: &PlyElement| element.count > 0 && element.connects_vertices();
    let is_mesh = header.elements.iter().any(connects);
    let mut outline = if is_mesh { Outline::of } else { Outline::of_cloud }(header.medium);
    let comments = header.comments.iter().map(|line| line.of(head.bytes));
    outline.warnings.extend(placement::in_comments(comments, request));
    let (mut widened, mut elements) = (Vec::new(), Vec::new());
    let names: Vec<_> = header.elements.iter().map(PlyElement::scalar_names).collect();
    assign::check_options(&names.iter().map(Vec::as_slice).collect::<Vec<_>>(), request.options)?;
    let faces =
        header.elements.iter().find(|element| element.is_face()).map(|element| element.count);
    let vertex = header.elements.iter().find(|element| element.is_vertex());
    let vertex_len = vertex.and_then(PlyElement::stride).filter(|&len| len > 0);
    for element in header.elements {
        let roles = Roles::of(&element, faces, request, &mut outline)?;
        outline.elements.push((element.name.clone(), element.count));
        if element.is_vertex() {
            outline.properties =
                element.properties.iter().map(|property| property.name.clone()).collect();
        }
        let widened_before = widened.len();
        if request.options.double {
            let points = roles.vectors.iter().filter(|(attribute, _)| attribute.is_point());
            let narrow = points
                .flat_map(|(_, indices)| indices)
                .map(|&index| &element.properties[index])
                .filter(|property| property.scalar != Scalar::F64);
            widened.extend(narrow.map(|property| property.type_name));
        }
        if element.count > 0 && !element.properties.is_empty() {
            let widen = widened.len() > widened_before;
            elements.push(Arc::new(PlyRecords { element, roles, medium: header.medium, widen }));
        }
    }
    let scanner = PlyCutter::new(
        (header.len, Arc::new(Widening(widened))),
        header.medium,
        elements,
        vertex_len,
    );
    Ok(Opened::in_blocks(scanner, outline))
}

/// The header as a block, with the type names that become `double`.
struct Widening(Vec<Span>);

impl Grammar for Widening {
    fn find(&self, _: &mut [u8], found: &mut Found) -> Result<(), Fault> {
        self.0.iter().for_each(|&name| found.replace(name, b"double"));
        Ok(())
    }
}
