//! Turning triangle strips over.

use super::cells::Cells;
use crate::file::fault::Fault;
use crate::file::format::{Found, Scalar};
use crate::file::text::Span;

/// A strip of odd length turns over when read backwards. One of even length does not, so its
/// first index is doubled, which shifts the alternation by a triangle of no area.
pub fn turn(
    count_span: Span,
    items: &[Span],
    cells: &impl Cells,
    bytes: &[u8],
    index: Scalar,
    count: Scalar,
    found: &mut Found,
) -> Result<(), Fault> {
    let restart = if let Scalar::Unsigned(_) = index { index.range()[1] } else { -1.0 };
    let ends_strip =
        |&span: &Span| cells.value(span, index).is_ok_and(|value| value < 0.0 || value == restart);
    let mut len = items.len();
    for strip in items.split(ends_strip).filter(|strip| strip.len() >= 3) {
        if strip.len() % 2 == 1 {
            strip
                .iter()
                .zip(strip.iter().rev())
                .for_each(|(&target, &source)| found.copy(target, source));
        } else {
            let (first, second) = (strip[0].start(), strip[1].start());
            found.replace(Span::new(first, first), &bytes[first..second]);
            len += 1;
        }
    }
    if len as f64 > count.range()[1] {
        return Err(Fault::at(
            count_span.start(),
            format!(
                "mirrored, these strips need {len} indices, too many for a count of type {count}"
            ),
        ));
    }
    if len > items.len() {
        found.replace(count_span, &cells.spell(len as f64, count));
    }
    Ok(())
}
