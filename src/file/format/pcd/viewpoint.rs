//! `VIEWPOINT`: where the sensor stood, and which way it faced.

use super::header::PcdHeader;
use crate::file::fault::{Fault, quoted};
use crate::file::format::{Pose, Request};
use crate::file::text::{Span, number, print};
use crate::file::{Warning, WarningKind};

/// The words of the header that change. The pose that PCL gives every cloud that has none stays.
pub fn follow(
    bytes: &[u8],
    header: &PcdHeader,
    request: &Request,
    warnings: &mut Vec<Warning>,
) -> Result<Vec<(Span, String)>, Fault> {
    let Some(entry) = header.viewpoint.as_ref().filter(|_| request.moves) else {
        return Ok(Vec::new());
    };
    let old = entry
        .values
        .iter()
        .map(|&word| number::read(bytes, word))
        .collect::<Result<Vec<_>, _>>()?;
    let [x, y, z, w, i, j, k] = old[..] else {
        let line = quoted(entry.line.of(bytes));
        return Err(Fault::at(
            entry.line.start(),
            format!("{line} must have 7 numbers: tx ty tz qw qx qy qz"),
        ));
    };
    if [x, y, z, i, j, k] == [0.0; 6] {
        return Ok(Vec::new());
    }
    let Some(Pose { position, rotation }) =
        request.poser.pose(Pose { position: [x, y, z], rotation: [w, i, j, k] })
    else {
        warnings.push(WarningKind::Unmoved.says(
            "VIEWPOINT stays as it is: it can follow only a translation and a rotation that is right to five decimals, so correct it yourself",
        ));
        return Ok(Vec::new());
    };
    let changes = entry.values.iter().zip(old).zip(position.into_iter().chain(rotation));
    let changed = changes.filter(|((_, old), new)| old != new);
    Ok(changed.map(|((&word, _), new)| (word, print::to_string(new))).collect())
}
