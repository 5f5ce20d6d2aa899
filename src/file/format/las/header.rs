//! The public header block, of LAS 1.0 to 1.5.

use std::array::from_fn;

use super::point::PointFormat;
use crate::Bounds;
use crate::file::{Error, Grid};

/// Where its fields are.
pub mod at {
    pub const VERSION: usize = 24;
    pub const HEADER_SIZE: usize = 94;
    pub const OFFSET_TO_POINTS: usize = 96;
    pub const NUMBER_OF_VLRS: usize = 100;
    pub const POINT_FORMAT: usize = 104;
    pub const RECORD_LENGTH: usize = 105;
    pub const LEGACY_COUNT: usize = 107;
    pub const SCALES: usize = 131;
    pub const OFFSETS: usize = 155;
    pub const BOUNDS: usize = 179;
    pub const START_OF_WAVEFORMS: usize = 227;
    pub const START_OF_EVLRS: usize = 235;
    pub const NUMBER_OF_EVLRS: usize = 243;
    pub const COUNT: usize = 247;
}

/// Its size up to LAS 1.2.
const LEAST_SIZE: usize = 227;

/// No field that we read lies beyond.
pub const KNOWN_SIZE: usize = at::COUNT + 8;

const COMPRESSED: u8 = 0xC0;

pub struct LasHeader {
    pub size: u64,
    pub offset_to_points: u64,
    pub number_of_vlrs: u64,
    pub format: PointFormat,
    pub is_compressed: bool,
    pub record_length: usize,
    pub count: u64,
    pub grid: Grid,
    /// As the file states them, which may be wrong.
    pub bounds: Bounds<f64>,
    /// These are zero where the version or the file has none.
    pub start_of_waveforms: u64,
    pub start_of_evlrs: u64,
    pub number_of_evlrs: u64,
}

/// The little-endian whole number of `len` bytes at `offset`.
pub fn whole_at(bytes: &[u8], offset: usize, len: usize) -> u64 {
    bytes[offset..][..len].iter().rfold(0, |value, &byte| value << 8 | u64::from(byte))
}

pub fn double_at(bytes: &[u8], offset: usize) -> f64 {
    f64::from_bits(whole_at(bytes, offset, 8))
}

pub fn set_whole(bytes: &mut [u8], offset: usize, len: usize, value: u64) {
    bytes[offset..][..len].copy_from_slice(&value.to_le_bytes()[..len]);
}

pub fn has_signature(head: &[u8]) -> bool {
    head.starts_with(b"LASF") && head.get(at::VERSION) == Some(&1)
}

pub fn is_compressed(head: &[u8]) -> bool {
    head.get(at::POINT_FORMAT).is_some_and(|format| format & COMPRESSED != 0)
}

impl LasHeader {
    /// `bytes` are the file's first [`KNOWN_SIZE`], or all that it has.
    pub fn parse(bytes: &[u8]) -> Result<Self, Error> {
        let fault = |offset: usize, message: String| Err(Error::at_byte(offset as u64, message));
        if !bytes.starts_with(b"LASF") {
            return fault(0, "this is no LAS or LAZ: it must begin with `LASF`".into());
        }
        if bytes.len() < LEAST_SIZE {
            let message = format!(
                "the file ends here, and a .las is not read without a header of {LEAST_SIZE} bytes"
            );
            return fault(bytes.len(), message);
        }
        let [major, minor] = from_fn(|part| bytes[at::VERSION + part]);
        if major != 1 || minor > 5 {
            return fault(
                at::VERSION,
                format!("this is LAS {major}.{minor}, and only 1.0 to 1.5 are read"),
            );
        }
        let (size, offset_to_points) =
            (whole_at(bytes, at::HEADER_SIZE, 2), whole_at(bytes, at::OFFSET_TO_POINTS, 4));
        if !(LEAST_SIZE as u64..=offset_to_points).contains(&size) {
            let message = format!(
                "the header claims {size} bytes, but has at least {LEAST_SIZE}, and the points start at {offset_to_points}"
            );
            return fault(at::HEADER_SIZE, message);
        }
        let id = bytes[at::POINT_FORMAT] & !COMPRESSED;
        let Some(format) = PointFormat::new(id) else {
            return fault(
                at::POINT_FORMAT,
                format!("the point format is {id}, and only 0 to 10 are read"),
            );
        };
        let record_length = whole_at(bytes, at::RECORD_LENGTH, 2) as usize;
        if record_length < format.size() {
            let message = format!(
                "a record claims {record_length} bytes, but point format {id} has {}",
                format.size()
            );
            return fault(at::RECORD_LENGTH, message);
        }

        let since = |version: u8, offset: usize, len: usize| {
            let is_there = minor >= version && offset + len <= bytes.len().min(size as usize);
            if is_there { whole_at(bytes, offset, len) } else { 0 }
        };
        let (legacy, count) = (whole_at(bytes, at::LEGACY_COUNT, 4), since(4, at::COUNT, 8));
        if legacy != count && legacy != 0 && (1..=u32::MAX.into()).contains(&count) {
            return fault(
                at::COUNT,
                format!("the header counts both {legacy} and {count} points; correct one"),
            );
        }
        let triple =
            |first: usize, step: usize| from_fn(|axis| double_at(bytes, first + step * axis));
        let grid = Grid { scale: triple(at::SCALES, 8), offset: triple(at::OFFSETS, 8) };
        if !(grid.scale.iter().all(|it| it.is_normal())
            && grid.offset.iter().all(|it| it.is_finite()))
        {
            let message = format!(
                "the scales {:?} and offsets {:?} must be finite, and no scale zero",
                grid.scale, grid.offset
            );
            return fault(at::SCALES, message);
        }
        Ok(Self {
            size,
            offset_to_points,
            number_of_vlrs: whole_at(bytes, at::NUMBER_OF_VLRS, 4),
            format,
            is_compressed: is_compressed(bytes),
            record_length,
            count: if count == 0 { legacy } else { count },
            grid,
            bounds: Bounds { min: triple(at::BOUNDS + 8, 16), max: triple(at::BOUNDS, 16) },
            start_of_waveforms: since(3, at::START_OF_WAVEFORMS, 8),
            start_of_evlrs: since(4, at::START_OF_EVLRS, 8),
            number_of_evlrs: since(4, at::NUMBER_OF_EVLRS, 4),
        })
    }
}

/// A file with no points gets bounds of zero.
pub fn set_geometry(bytes: &mut [u8], grid: Grid, bounds: Option<Bounds<f64>>) {
    let Bounds { min, max } = bounds.unwrap_or(Bounds { min: [0.0; 3], max: [0.0; 3] });
    let corners = (0..3).flat_map(|axis| [max[axis], min[axis]]);
    let values = grid.scale.into_iter().chain(grid.offset).chain(corners);
    for (offset, value) in (at::SCALES..).step_by(8).zip(values) {
        set_whole(bytes, offset, 8, value.to_bits());
    }
}
