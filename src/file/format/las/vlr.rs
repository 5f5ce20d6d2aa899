//! Variable length records before the points, and extended ones after them.

use std::ops::Range;

use super::header::whole_at;
use crate::file::seekable::Seekable;
use crate::file::{Error, memory};

/// Each has a place in memory, and a read of its own.
const MOST_RECORDS: u64 = 1 << 16;

/// What a record is, of those that matter here.
#[derive(Clone, Copy, PartialEq)]
pub enum VlrKind {
    CoordinateSystem,
    /// The box that LAStools cut a tile from, or had before it added a buffer.
    Tile,
    /// The position and the matrix of a PTX scan, which LAStools keeps and some readers apply to the points.
    ScannerPose,
    ExtraBytes,
    Laszip,
    /// COPC's octree, or the quadtree of LAStools.
    Index(&'static str),
    Other,
}

pub struct Vlr {
    pub kind: VlrKind,
    pub whole: Range<u64>,
    pub payload: Range<u64>,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Form {
    Plain,
    Extended,
}

/// The `count` records at the start of `room`.
pub fn list(
    file: &mut Seekable,
    form: Form,
    count: u64,
    room: Range<u64>,
) -> Result<Vec<Vlr>, Error> {
    let (name, length_size, limit) = match form {
        Form::Plain => ("VLR", 2, "the start of the points"),
        Form::Extended => ("EVLR", 8, "the end of the file"),
    };
    if count > MOST_RECORDS {
        return Err(Error::content(format!(
            "the header counts {count} {name}s, beyond the limit of {MOST_RECORDS}"
        )));
    }
    // The list doubles as it grows, and is copied once.
    memory::afford(3 * size_of::<Vlr>() * count as usize, "the list of records")
        .map_err(Error::Read)?;
    let mut start = room.start;
    let next = |number| {
        let overrun = || {
            Error::at_byte(
                start,
                format!("{name} {number} of {count} goes beyond {limit}, at byte {}", room.end),
            )
        };
        let within = |start: u64, len: u64| start.checked_add(len).filter(|end| *end <= room.end);
        let payload = within(start, 52 + length_size as u64).ok_or_else(overrun)?;
        let header = file.bytes(start..payload)?;
        let end = within(payload, whole_at(&header, 20, length_size)).ok_or_else(overrun)?;
        let whole = std::mem::replace(&mut start, end)..end;
        Ok(Vlr {
            kind: kind(text(&header[2..18]), whole_at(&header, 18, 2)),
            whole,
            payload: payload..end,
        })
    };
    (1..=count).map(next).collect()
}

/// A field of text ends at its first NUL.
pub fn text(field: &[u8]) -> &[u8] {
    field[..memchr::memchr(0, field).unwrap_or(field.len())].trim_ascii()
}

fn kind(user_id: &[u8], record_id: u64) -> VlrKind {
    match (user_id, record_id) {
        (b"LASF_Projection", _) | (b"liblas", 2112) => VlrKind::CoordinateSystem,
        (b"LASF_Spec", 4) => VlrKind::ExtraBytes,
        (b"laszip encoded", 22204) => VlrKind::Laszip,
        (b"copc", _) | (b"entwine", 1 | 1000) => VlrKind::Index("COPC"),
        (b"LAStools", 10 | 20) => VlrKind::Tile,
        (b"LAStools", 2001) => VlrKind::ScannerPose,
        (b"LAStools", 30) => VlrKind::Index("LAX"),
        _ => VlrKind::Other,
    }
}
