//! The items that LASzip divides a record into, and the versions of each that are read.

use std::ops::RangeInclusive;

use super::header::{LasHeader, whole_at};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum ItemKind {
    Byte,
    Point10,
    GpsTime11,
    Rgb12,
    WavePacket13,
    Point14,
    Rgb14,
    RgbNir14,
    WavePacket14,
    Byte14,
}

/// Each kind with its number in a file, its size if that is fixed, and its versions.
///
/// A version belongs here only if `python/tests/test_laz_items.py` reads it back through LASzip. The
/// `laz` crate writes version 1 of WAVEPACKET13 and calls it 2.
const KNOWN_ITEMS: [(ItemKind, u64, Option<usize>, RangeInclusive<u16>); 10] = [
    (ItemKind::Byte, 0, None, 1..=2),
    (ItemKind::Point10, 6, Some(20), 1..=2),
    (ItemKind::GpsTime11, 7, Some(8), 1..=2),
    (ItemKind::Rgb12, 8, Some(6), 1..=2),
    (ItemKind::WavePacket13, 9, Some(29), 1..=2),
    (ItemKind::Point14, 10, Some(30), 3..=4),
    (ItemKind::Rgb14, 11, Some(6), 3..=4),
    (ItemKind::RgbNir14, 12, Some(8), 3..=4),
    (ItemKind::WavePacket14, 13, Some(29), 3..=4),
    (ItemKind::Byte14, 14, None, 3..=4),
];

/// Bytes that describe an item: its kind, its size and its version.
pub const DESCRIPTION: usize = 6;

pub struct Item {
    pub kind: ItemKind,
    pub version: u16,
    /// Its place in a record.
    pub offset: usize,
    pub size: usize,
    /// How many layers the items before it have.
    pub first_layer: usize,
}

impl Item {
    /// How many layers it has in a chunk of point formats 6 to 10.
    pub fn layers(&self) -> usize {
        match self.kind {
            ItemKind::Point14 => 9,
            ItemKind::RgbNir14 => 2,
            ItemKind::Byte14 => self.size,
            _ => 1,
        }
    }
}

/// The items of the `descriptions`, which must make up the records that `header` describes.
pub fn parse(descriptions: &[[u8; DESCRIPTION]], header: &LasHeader) -> Result<Vec<Item>, String> {
    let (mut items, mut offset, mut first_layer) = (Vec::new(), 0, 0);
    for description in descriptions {
        let [number, size, version] = [0, 2, 4].map(|at| whole_at(description, at, 2));
        let (size, version) = (size as usize, version as u16);
        let Some((kind, _, fixed_size, versions)) =
            KNOWN_ITEMS.into_iter().find(|it| it.1 == number)
        else {
            return Err(format!("the LASzip record has an item of the unknown type {number}"));
        };
        let name = format!("{kind:?}").to_uppercase();
        if !versions.contains(&version) {
            let (first, last) = versions.into_inner();
            return Err(format!(
                "the LASzip item {name} has version {version}, and only versions {first} and {last} of it are read; decompress the file to LAS with LASzip, and transform that"
            ));
        }
        if let Some(expected) = fixed_size.filter(|expected| *expected != size) {
            return Err(format!("the LASzip item {name} claims {size} bytes, but has {expected}"));
        }
        let item = Item { kind, version, offset, size, first_layer };
        (offset, first_layer) = (offset + size, first_layer + item.layers());
        items.push(item);
    }
    let (format, length) = (header.format, header.record_length);
    if offset != length || !items.iter().map(|item| item.kind).eq(kinds_in(header)) {
        return Err(format!(
            "the LASzip record describes no known compression of point format {} in {length} bytes",
            format.id()
        ));
    }
    Ok(items)
}

/// The items of a record, in order.
fn kinds_in(header: &LasHeader) -> impl Iterator<Item = ItemKind> {
    use ItemKind::*;
    const BY_FORMAT: [&[ItemKind]; 11] = [
        &[Point10],
        &[Point10, GpsTime11],
        &[Point10, Rgb12],
        &[Point10, GpsTime11, Rgb12],
        &[Point10, GpsTime11, WavePacket13],
        &[Point10, GpsTime11, Rgb12, WavePacket13],
        &[Point14],
        &[Point14, Rgb14],
        &[Point14, RgbNir14],
        &[Point14, WavePacket14],
        &[Point14, RgbNir14, WavePacket14],
    ];
    let LasHeader { format, record_length, .. } = *header;
    let extra =
        (record_length > format.size()).then_some(if format.is_extended() { Byte14 } else { Byte });
    BY_FORMAT[usize::from(format.id())].iter().copied().chain(extra)
}
