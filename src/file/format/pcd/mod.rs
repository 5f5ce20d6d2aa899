//! PCD, the Point Cloud Library's format: a header, then points as text, records or packed planes.

mod compressed;
mod header;
mod records;
mod viewpoint;
mod widening;

pub use compressed::{Compressed, PcdPlanes, pack};
pub use header::is_header;

use std::sync::Arc;

use super::assign::{self, Assignment};
use super::{Body, Endian, Found, Grammar, Medium, Opened, Outline, Request, Window, placement};
use crate::file::WarningKind;
use crate::file::fault::Fault;
use crate::file::text::{Span, lines};
use header::Data;
use records::{PcdCutter, PcdRecords};

pub fn open(head: Window, request: &Request) -> Result<Opened, Fault> {
    super::afford_header(memchr::memmem::find(head.bytes, b"\nDATA").unwrap_or(0))?;
    let header = header::parse(head)?;
    let medium =
        if header.data == Data::Ascii { Medium::TEXT } else { Medium::Binary(Endian::Little) };
    let mut outline = Outline::of_cloud(medium);
    if header.is_organised {
        outline.suspect_zeros = Some(1);
    }
    outline.properties = header.fields.iter().map(|field| field.name.clone()).collect();

    // A field with a count has a column for each of its numbers.
    super::afford_header(header.fields.iter().map(|field| field.count).sum())?;
    let columns = header.columns();
    let names: Vec<String> = columns.iter().map(|column| column.name.clone()).collect();
    let fault =
        |message: String| Fault::at(header.names.line.start(), format!("the cloud {message}"));
    assign::check_options(&[&names], request.options)?;
    // PCL's clouds of normals or descriptors have no point, and no other triple may pass for one.
    let is_axis = |name: &String| assign::usual(name).is_some_and(|role| role.0.is_point());
    let has_point = names.iter().any(is_axis) || !request.options.points.is_empty();
    let needs_point = has_point && header.points > 0;
    let mut assignment = Assignment::of(&names, assign::usual, needs_point, request)
        .map_err(|gap| fault(gap.explain("fields")))?;
    assignment.type_normals(|column| columns[column].scalar, request).map_err(fault)?;
    if header.points > 0 {
        outline.warnings = assignment.warnings(&names, request);
        outline.presumed_normal = assignment.presumed_normal(&names);
        let comments = lines::all(&head.bytes[..header.len]).map(|line| line.text.of(head.bytes));
        let comments = comments.filter(|line| line.trim_ascii_start().starts_with(b"#"));
        outline.warnings.extend(placement::in_comments(comments, request));
        if request.turns && header.fields.iter().any(|it| (&*it.name, it.count) == ("rf", 9)) {
            outline.warnings.push(WarningKind::Unmoved.says(
                "`rf` holds the axes of a descriptor's frame, and stays as it is; compute it anew",
            ));
        }
    }
    let mut edits = viewpoint::follow(head.bytes, &header, request, &mut outline.warnings)?;
    let mut written = header.clone();
    if request.options.double {
        widening::widen_points(&mut written, &assignment.vectors).map_err(Fault::of_options)?;
        edits.extend(widening::respell(head.bytes, &header, &written));
    }
    let head = (header.len, Arc::new(Respelled(edits)) as _);

    let body = if header.data == Data::BinaryCompressed {
        outline.is_compressed = true;
        Body::PcdPlanes(Box::new(Compressed::new(head, header, written, &assignment.vectors)))
    } else {
        let mut records = PcdRecords::new(&columns, &assignment.vectors, medium, header.stride());
        records.widens_points = request.options.double;
        Body::Blocks(Box::new(PcdCutter::new(head, records, header.points)))
    };
    Ok(Opened { body, outline })
}

/// The header as a block, with the words that change.
struct Respelled(Vec<(Span, String)>);

impl Grammar for Respelled {
    fn find(&self, _: &mut [u8], found: &mut Found) -> Result<(), Fault> {
        self.0.iter().for_each(|(word, new)| found.replace(*word, new.as_bytes()));
        Ok(())
    }
}
