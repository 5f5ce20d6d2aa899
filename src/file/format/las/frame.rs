//! What stands around the points of a rewritten file: the same bytes, without an index, and with
//! each place that they name moved along.

use std::ops::Range;

use super::Las;
use super::header::{at, set_geometry, set_whole, whole_at};
use super::laszip::SPECIAL_EVLRS;
use super::vlr::VlrKind;
use crate::Bounds;
use crate::file::seekable::Seekable;
use crate::file::{Error, Grid, memory};

pub struct Frame<'a> {
    las: &'a Las,
    /// All that comes before the first point or chunk.
    pub head: Vec<u8>,
    /// The parts of the input that follow the points and their table.
    pub tail: Vec<Range<u64>>,
}

impl<'a> Frame<'a> {
    pub fn of(las: &'a Las, file: &mut Seekable) -> Result<Self, Error> {
        let (header, mut head) = (&las.header, file.bytes(0..las.header.offset_to_points)?);
        let (vlrs, evlrs) = las.records.split_at(header.number_of_vlrs as usize);
        let [vlrs, evlrs] = [vlrs, evlrs].map(|records| {
            let indices = records.iter().filter(|record| matches!(record.kind, VlrKind::Index(_)));
            indices.map(|record| record.whole.clone()).collect::<Vec<_>>()
        });

        let mut end = las.tail.end;
        if let Some((start, laszip)) = las.special_evlrs().zip(las.record(VlrKind::Laszip)) {
            head[laszip.payload.start as usize..][SPECIAL_EVLRS].fill(0xFF);
            let last = las.records.iter().map(|record| record.whole.end);
            end = last.fold(start.max(las.tail.start), u64::max).min(end);
        }
        for dropped in vlrs.iter().rev() {
            head.drain(dropped.start as usize..dropped.end as usize);
        }
        let len = head.len() as u64;
        set_whole(&mut head, at::OFFSET_TO_POINTS, 4, len);
        set_whole(&mut head, at::NUMBER_OF_VLRS, 4, header.number_of_vlrs - vlrs.len() as u64);
        if !evlrs.is_empty() {
            set_whole(
                &mut head,
                at::NUMBER_OF_EVLRS,
                4,
                header.number_of_evlrs - evlrs.len() as u64,
            );
        }
        if las.laszip.as_ref().is_some_and(|laszip| laszip.has_table) {
            memory::reserve(&mut head, 8, "the header").map_err(Error::Read)?;
            head.extend([0; 8]);
        }
        let starts = [las.tail.start].into_iter().chain(evlrs.iter().map(|dropped| dropped.end));
        let ends = evlrs.iter().map(|dropped| dropped.start).chain([end]);
        Ok(Self { las, head, tail: starts.zip(ends).map(|(start, end)| start..end).collect() })
    }

    /// Completes the head, given the numbers of points and bytes in the `chunks` of a LAZ. Returns
    /// what must stand between the points and the tail.
    pub fn finish(
        &mut self,
        grid: Grid,
        bounds: Option<Bounds<f64>>,
        chunks: &[(u64, u64)],
    ) -> Vec<u8> {
        let (Las { header, laszip, tail, .. }, head) = (self.las, &mut self.head);
        set_geometry(head, grid, bounds);
        let len = match laszip {
            Some(_) => chunks.iter().map(|(_, bytes)| bytes).sum(),
            None => header.count * header.record_length as u64,
        };
        let (first, mut table) = (head.len(), Vec::new());
        if let Some(laszip) = laszip.as_ref().filter(|laszip| laszip.has_table) {
            set_whole(head, first - 8, 8, first as u64 + len);
            table = laszip.table(chunks);
        }
        let start_of_tail = first as u64 + len + table.len() as u64;
        let places = [
            (at::START_OF_WAVEFORMS, header.start_of_waveforms),
            (at::START_OF_EVLRS, header.start_of_evlrs),
        ];
        for (field, old) in
            places.into_iter().filter(|(_, old)| (tail.start..=tail.end).contains(old))
        {
            let before = self.tail.iter().map(|part| old.clamp(part.start, part.end) - part.start);
            set_whole(head, field, 8, start_of_tail + before.sum::<u64>());
        }
        if header.number_of_evlrs > 0 && whole_at(head, at::NUMBER_OF_EVLRS, 4) == 0 {
            set_whole(head, at::START_OF_EVLRS, 8, 0);
        }
        table
    }
}
