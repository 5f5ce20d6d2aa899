//! Storing the points as `double`: which fields that changes, and what the header then says.

use super::header::PcdHeader;
use crate::file::fault::quoted;
use crate::file::format::Scalar;
use crate::file::format::assign::Vector;
use crate::file::text::Span;

/// Gives that type to each field of the points among `vectors`.
pub fn widen_points(header: &mut PcdHeader, vectors: &[Vector]) -> Result<(), String> {
    let columns = header.columns();
    let points = vectors.iter().filter(|(attribute, _)| attribute.is_point());
    let fields: Vec<usize> = points.flat_map(|it| it.1).map(|it| columns[it].field).collect();
    for &index in &fields {
        let field = &mut header.fields[index];
        let is_whole = fields.iter().filter(|other| **other == index).count() == field.count;
        if !is_whole && field.scalar != Scalar::F64 {
            let name = quoted(field.name.as_bytes());
            return Err(format!("--double: {name} holds other numbers beside the point's"));
        }
        field.scalar = Scalar::F64;
    }
    Ok(())
}

/// The words that make the `old` header, which is in `bytes`, the `new` one.
pub fn respell(bytes: &[u8], old: &PcdHeader, new: &PcdHeader) -> Vec<(Span, String)> {
    let widened =
        (0..old.fields.len()).filter(|&at| old.fields[at].scalar != new.fields[at].scalar);
    let mut edits = Vec::new();
    for (entry, word) in [(&old.sizes, "8"), (&old.types, "F")] {
        let words = entry.iter().flat_map(|entry| widened.clone().map(|at| entry.values[at]));
        edits.extend(words.map(|span| (span, word.into())));
    }
    // The oldest files leave out the sizes.
    if old.sizes.is_none() && widened.count() > 0 {
        let end = old.names.line.end();
        let line_end = if bytes[end..].starts_with(b"\r\n") { "\r\n" } else { "\n" };
        let sizes: String = new.fields.iter().map(|it| format!(" {}", it.scalar.size())).collect();
        edits.push((Span::new(end, end), format!("{line_end}SIZE{sizes}")));
    }
    edits
}
