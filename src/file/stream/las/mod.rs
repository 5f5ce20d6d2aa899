//! LAS and LAZ, whose header depends on all the points, and so is written last.

mod pass;
mod regrid;

use std::fs::File;
use std::io::{Seek, Write};
use std::ops::Range;

use super::{Job, Motion, Totals};
use crate::Bounds;
use crate::file::format::VectorKind;
use crate::file::format::las::{Frame, Las};
use crate::file::input::Watcher;
use crate::file::output::Sink;
use crate::file::seekable::Seekable;
use crate::file::{Error, Grid};
use pass::{ChunkPass, ChunkStop, Receiver};
use regrid::Regrid;

pub fn rewrite(
    file: Seekable,
    las: &Las,
    job: Job,
    sink: Sink,
    watcher: &mut Watcher,
) -> Result<Totals, Error> {
    let mut run = LasJob { file, las, job, watcher };
    let mut totals = if job.motion.moves(VectorKind::Point) || job.options.sets_grid() {
        let regrid = Regrid::new(las.header.grid, job.motion.transform(), job.options)?;
        let mut totals = sink.with_file(|output| run.transform(&regrid, output))?;
        let coarseness =
            totals.grid.zip(totals.bounds).and_then(|it| regrid.coarseness(it.0, it.1));
        totals.warnings.extend(coarseness.map(|warning| (warning, 1)));
        totals
    } else {
        run.copy(sink.writer())?
    };
    // The census was of the integers, whose origin also moves with the offset.
    if job.motion.landing() == [0.0; 3] {
        totals.census.at_origin = 0;
    }
    let normals = las.vectors.iter().filter(|vector| vector.attribute.is_normal());
    totals.normals = normals.count() as u64 * las.header.count;
    run.watcher.tell(run.file.len).map(|()| totals)
}

struct LasJob<'a, 'b> {
    file: Seekable,
    las: &'a Las,
    job: Job<'a>,
    watcher: &'a mut Watcher<'b>,
}

impl LasJob<'_, '_> {
    fn copy(&mut self, output: &mut (dyn Write + Send)) -> Result<Totals, Error> {
        let points = self.las.points();
        self.copy_range(0..points.start, output)?;
        let totals = self.measure(&mut |bytes, _| output.write_all(bytes).map_err(Error::Write))?;
        self.copy_range(points.end..self.file.len, output).map(|()| totals)
    }

    /// One pass where the header's bounds lead to a grid that holds, and else a second to measure.
    fn transform(&mut self, regrid: &Regrid, output: &mut File) -> Result<Totals, Error> {
        if let Some(grid) = regrid.estimate(self.las.header.bounds) {
            match self.write(regrid, grid, output) {
                Ok(totals) => return Ok(totals),
                Err(ChunkStop::Failed(error)) => return Err(error),
                Err(ChunkStop::Overflow) => {
                    output.rewind().and_then(|()| output.set_len(0)).map_err(Error::Write)?
                }
            }
        }
        let bounds = self.measure(&mut |_, _| Ok(()))?.bounds;
        let grid = bounds.map_or(Ok(regrid.for_no_points()), |bounds| regrid.fit(bounds))?;
        self.write(regrid, grid, output).map_err(|stop| match stop {
            ChunkStop::Failed(error) => error,
            ChunkStop::Overflow => Error::content(
                "a moved point is not finite, or too far out for steps of this scale; give a coarser one with --las-scale",
            ),
        })
    }

    fn measure(&mut self, receive: Receiver) -> Result<Totals, Error> {
        let Job { motion, options } = self.job;
        let points = Motion::new(self.las.header.grid.to_world().then(motion.transform()));
        let pass = ChunkPass { las: self.las, options, points, vectors: None };
        pass.run(&mut self.file, self.watcher, receive).map_err(|stop| match stop {
            ChunkStop::Failed(error) => error,
            ChunkStop::Overflow => unreachable!("a pass that stores nothing has no grid to leave"),
        })
    }

    fn write(
        &mut self,
        regrid: &Regrid,
        grid: Grid,
        output: &mut File,
    ) -> Result<Totals, ChunkStop> {
        let (Job { motion, options }, las) = (self.job, self.las);
        let (mut frame, mut chunks) = (Frame::of(las, &mut self.file)?, Vec::new());
        output.write_all(&frame.head).map_err(Error::Write)?;
        let pass = ChunkPass {
            las,
            options,
            points: Motion::new(regrid.onto(grid)),
            vectors: Some(motion),
        };
        let totals = pass.run(&mut self.file, self.watcher, &mut |bytes, points| {
            chunks.extend(las.laszip.as_ref().map(|_| (points, bytes.len() as u64)));
            output.write_all(bytes).map_err(Error::Write)
        })?;

        let stored = totals.bounds.map(|Bounds { min, max }| {
            let [min, max] = [min, max].map(|corner| corner.map(f64::round_ties_even));
            grid.place(Bounds { min, max })
        });
        output.write_all(&frame.finish(grid, stored, &chunks)).map_err(Error::Write)?;
        frame.tail.iter().try_for_each(|part| self.copy_range(part.clone(), output))?;
        output.rewind().and_then(|()| output.write_all(&frame.head)).map_err(Error::Write)?;
        Ok(Totals {
            bounds: totals.bounds.map(|steps| grid.place(steps)),
            grid: Some(grid),
            ..totals
        })
    }

    /// Waveforms can be larger than the points.
    fn copy_range(&mut self, range: Range<u64>, output: &mut dyn Write) -> Result<(), Error> {
        const PIECE: usize = 1 << 20;
        let mut bytes = Vec::new();
        for start in range.clone().step_by(PIECE) {
            let end = range.end.min(start + PIECE as u64);
            self.file.read(start..end, &mut bytes)?;
            output.write_all(&bytes).map_err(Error::Write)?;
            self.watcher.tell(end)?;
        }
        Ok(())
    }
}
