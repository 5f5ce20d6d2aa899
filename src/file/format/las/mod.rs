//! LAS and LAZ, under the names of the ASPRS specification: where a file has what.

mod chunk;
mod extra_bytes;
mod frame;
mod header;
mod items;
mod laszip;
mod point;
mod vectors;
mod vlr;

pub use chunk::{Broken, Chunk, ChunkPlan};
pub use frame::Frame;
pub use header::{has_signature, is_compressed};
pub use point::{read_coordinates, write_coordinates};

use std::ops::Range;

use super::{Endian, HEADER_LIMIT, Medium, Outline, RECORD_LIMIT, Request};
use crate::file::seekable::Seekable;
use crate::file::{Error, Place, WarningKind};
use header::LasHeader;
use laszip::{Chunks, Laszip};
use vectors::LasVector;
use vlr::{Form, Vlr, VlrKind};

/// Records that are moved at a time. They and their numbers stay in a core's first caches.
pub const TILE: usize = 512;

pub struct Las {
    pub header: LasHeader,
    /// Waveform directions, and those among the extra bytes.
    pub vectors: Vec<LasVector>,
    pub laszip: Option<Laszip>,
    /// Those of a LAZ.
    chunks: Vec<Piece>,
    /// The VLRs, and then the EVLRs.
    records: Vec<Vlr>,
    /// What follows the points and their table.
    tail: Range<u64>,
}

/// Points that can be worked on alone.
#[derive(Clone)]
pub struct Piece {
    pub bytes: Range<u64>,
    pub points: u64,
}

impl Las {
    pub fn open(file: &mut Seekable, request: &Request) -> Result<(Self, Outline), Error> {
        let header = LasHeader::parse(&file.bytes(0..file.len.min(header::KNOWN_SIZE as u64))?)?;
        let start = header.offset_to_points;
        if start > file.len {
            return Err(Error::at_byte(
                file.len,
                format!("the file ends before its points start, at byte {start}"),
            ));
        }
        if start > RECORD_LIMIT as u64 {
            let limit = RECORD_LIMIT >> 20;
            return Err(Error::content(format!(
                "the points start at byte {start}, beyond the limit of {limit} MiB"
            )));
        }
        let records = vlr::list(file, Form::Plain, header.number_of_vlrs, header.size..start)?;
        let (vectors, chunks) = (Vec::new(), Vec::new());
        let mut las = Self { header, vectors, laszip: None, chunks, records, tail: 0..0 };
        // Zeros are looked for among the integers, which are the origin only if there is no offset.
        let outline =
            if las.header.grid.offset == [0.0; 3] { Outline::of_cloud } else { Outline::of };
        let mut outline = outline(Medium::Binary(Endian::Little));
        las.find_points(file, &mut outline)?;
        las.find_evlrs(file)?;
        las.find_vectors(file, request, &mut outline)?;

        (outline.is_compressed, outline.grid) = (las.header.is_compressed, Some(las.header.grid));
        for (kind, name) in [
            (VlrKind::CoordinateSystem, "the coordinate system record"),
            (VlrKind::Tile, "the tile's record"),
            (
                VlrKind::ScannerPose,
                "LAStools' record 2001, a scanner's pose that some readers apply,",
            ),
        ] {
            if request.moves && las.record(kind).is_some() {
                outline.warnings.push(
                    WarningKind::Stale
                        .says(format!("{name} is kept, and may no longer describe the points")),
                );
            }
        }
        if let Some(index) = las.index().filter(|_| request.moves || request.options.sets_grid()) {
            outline.warnings.push(WarningKind::IndexDropped.says(format!(
                "the {index} index would no longer fit the points, so the output is a plain file without it; index that anew"
            )));
        }
        Ok((las, outline))
    }

    /// All the points in order, about `len` bytes at a time unless they come in chunks.
    pub fn pieces(&self, len: usize) -> Box<dyn Iterator<Item = Piece> + Send + '_> {
        if self.laszip.is_some() {
            return Box::new(self.chunks.iter().cloned());
        }
        let LasHeader { offset_to_points, record_length, count, .. } = self.header;
        let (most, place) = (len.div_ceil(record_length), move |point| {
            offset_to_points + point * record_length as u64
        });
        Box::new((0..count).step_by(most).map(move |first| {
            let points = (count - first).min(most as u64);
            Piece { bytes: place(first)..place(first + points), points }
        }))
    }

    /// From the first of the pieces to the last.
    pub fn points(&self) -> Range<u64> {
        match (self.chunks.first(), self.chunks.last()) {
            (Some(first), Some(last)) => first.bytes.start..last.bytes.end,
            _ if self.laszip.is_some() => self.tail.start..self.tail.start,
            _ => self.header.offset_to_points..self.tail.start,
        }
    }

    /// A later record replaces an earlier one.
    fn record(&self, kind: VlrKind) -> Option<&Vlr> {
        self.records.iter().rfind(|record| record.kind == kind)
    }

    fn special_evlrs(&self) -> Option<u64> {
        self.laszip.as_ref()?.special_evlrs
    }

    fn index(&self) -> Option<&str> {
        let name =
            |record: &Vlr| if let VlrKind::Index(name) = record.kind { Some(name) } else { None };
        self.records.iter().find_map(name).or(self.special_evlrs().map(|_| "LAX"))
    }

    fn find_points(&mut self, file: &mut Seekable, outline: &mut Outline) -> Result<(), Error> {
        if self.header.is_compressed {
            let record = self.record(VlrKind::Laszip);
            let record = record.ok_or_else(|| {
                Error::content("the points are marked as compressed, but there is no LASzip record")
            })?;
            let laszip = Laszip::parse(&file.bytes(record.payload.clone())?, &self.header);
            self.laszip =
                Some(laszip.map_err(|message| Error::at_byte(record.whole.start, message))?);
        }
        let LasHeader { offset_to_points: start, count, record_length, .. } = self.header;
        let evlrs = (self.header.number_of_evlrs > 0).then_some(self.header.start_of_evlrs);
        if let Some(laszip) = &self.laszip {
            // Compressors leave the start of the waveforms as it was, so it proves nothing here.
            let end = evlrs.into_iter().chain(laszip.special_evlrs).fold(file.len, u64::min);
            let Chunks { pieces, tail } = laszip.chunks(file, start..end.max(start), count)?;
            (self.chunks, self.tail) = (pieces, tail);
            return Ok(());
        }

        let stride = record_length as u64;
        if count > (file.len - start) / stride {
            let message = format!(
                "the file ends after {} of the {count} points in its header",
                (file.len - start) / stride
            );
            return Err(Error::at_byte(file.len, message));
        }
        let end = start + count * stride;
        self.tail = end..file.len;
        let followers = evlrs.into_iter().chain([self.header.start_of_waveforms]);
        let gap = followers.filter(|&next| next >= end).fold(file.len, u64::min) - end;
        if gap >= stride
            && file.bytes(end..end + gap.min(HEADER_LIMIT as u64))?.iter().any(|&byte| byte != 0)
        {
            if count == 0 || gap.is_multiple_of(stride) {
                let message = format!(
                    "{gap} bytes go on after the last of {count} points, so that count is too small; correct it, or cut them off"
                );
                return Err(Error::at_byte(end, message));
            }
            let mut warning = WarningKind::Unmoved.says(format!(
                "{gap} bytes after the last point stay as they are; if they are points, the count in the header is too small"
            ));
            warning.place = Some(Place::Byte(end));
            outline.warnings.push(warning);
        }
        Ok(())
    }

    fn find_evlrs(&mut self, file: &mut Seekable) -> Result<(), Error> {
        let LasHeader { start_of_evlrs: start, number_of_evlrs: count, .. } = self.header;
        if count > 0 && start < self.tail.start {
            let message = format!(
                "the EVLRs claim to start at byte {start}, but the points go on to {}",
                self.tail.start
            );
            return Err(Error::at_byte(header::at::START_OF_EVLRS as u64, message));
        }
        self.records.extend(vlr::list(file, Form::Extended, count, start..self.tail.end)?);
        Ok(())
    }

    fn find_vectors(
        &mut self,
        file: &mut Seekable,
        request: &Request,
        outline: &mut Outline,
    ) -> Result<(), Error> {
        let LasHeader { format, record_length, .. } = self.header;
        outline.properties.extend(format.names().map(String::from));
        let (place, descriptors) = extra_bytes::descriptors(file, &self.records)?;
        self.vectors =
            extra_bytes::vectors(&descriptors, format.size()..record_length, request, outline)
                .map_err(|fault| fault.locate(place, &descriptors))?;
        self.vectors.extend(format.waveform_direction().map(LasVector::waveform_direction));
        Ok(())
    }
}
