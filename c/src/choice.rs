//! The way in which each vertex gets its matrix, from a palette or from a trajectory.

use std::ffi::c_void;

use affinery::palette::{self, Way as LibraryWay};
use affinery::{Error, Threads};
use affinery_binding::{Sampler, Time, select, skin};

use crate::numbers::{Column, Type};
use crate::options::Options;
use crate::palette::{PaletteHandle, Tabled};
use crate::pointers::{Flag, Growable, Span, handle, overflow};
use crate::records::RecordBytes;
use crate::status::{Outcome, bad_argument};
use crate::trajectory::TrajectoryHandle;

/// How each vertex gets its matrix. Each way names the fields of `affinery_choice` that it reads.
pub type Way = u32;
/// Linear blend skinning: `palette`, `indices` for the joints, `weights` and `influences`.
pub const AFFINERY_SKIN: Way = 1;
/// The matrix at each vertex's index: `palette` and `indices`.
pub const AFFINERY_SELECT: Way = 2;
/// A matrix for each run of vertices: `palette`, `run_lengths` and `run_count`.
pub const AFFINERY_RUNS: Way = 3;
/// The whole source by each matrix of `palette` in turn. The destination needs room for `count`
/// vertices for each matrix.
pub const AFFINERY_INSTANCES: Way = 4;
/// The pose at each vertex's time, which de-skews a lidar sweep: `trajectory`, `stamps`, `unit`,
/// `origin` or `integer_origin`, and `extrapolate`.
pub const AFFINERY_SAMPLE: Way = 5;

/// Which matrix moves each vertex. The indices, weights and stamps may be fields of the records that
/// move. No other thread may write the bytes between them during a call.
#[repr(C)]
pub struct Choice {
    pub struct_size: usize,
    pub way: Way,
    pub palette: *const PaletteHandle,
    /// They are AFFINERY_U8, U16, U32 or I32.
    pub indices: *const c_void,
    pub index_type: Type,
    pub index_stride: usize,
    /// They are AFFINERY_F32 or F64, or U8 or U16 whose largest value stands for 1.
    pub weights: *const c_void,
    pub weight_type: Type,
    pub weight_stride: usize,
    /// The joints of each vertex, from 1 to 8.
    pub influences: usize,
    /// There is one for each matrix, and they add up to the count of vertices.
    pub run_lengths: *const usize,
    pub run_count: usize,
    pub trajectory: *const TrajectoryHandle,
    /// They have any type but AFFINERY_U8. A vertex's time is `origin + unit * stamp`.
    pub stamps: *const c_void,
    pub stamp_type: Type,
    pub stamp_stride: usize,
    /// With it, a time outside the trajectory is no error: the motion at each end goes on.
    pub extrapolate: Flag,
    /// 0 stands for 1.
    pub unit: f64,
    pub origin: f64,
    /// In place of `origin`, with all digits of an integer such as a Unix time in nanoseconds.
    pub integer_origin: i64,
}

// SAFETY: it is only numbers and raw pointers.
unsafe impl Growable for Choice {
    const NAME: &str = "choice";
    const FIRST_SIZE: usize = std::mem::offset_of!(Self, integer_origin);
}

/// What a call does once its matrices are chosen.
pub trait Work<T>: Sync {
    type Output: Send;

    /// # Safety
    ///
    /// The header's contract holds for its vertices.
    unsafe fn run(
        &self,
        choice: palette::Choice<impl LibraryWay<Float = T>>,
        threads: Threads,
    ) -> Result<Self::Output, Error>;
}

/// What a choice must know of a call's vertices.
pub struct Extent {
    /// The vertices of the source.
    pub count: usize,
    pub written: Span,
    /// The layout of whole records that move in place.
    pub records_in_place: Option<RecordBytes>,
}

impl Choice {
    /// The number of vertices that come out of `count`.
    ///
    /// # Safety
    ///
    /// The header's contract.
    pub unsafe fn results<T: Tabled>(&self, count: usize) -> Outcome<usize> {
        if self.way != AFFINERY_INSTANCES {
            return Ok(count);
        }
        // SAFETY: the caller vouches for the handle.
        let instances = unsafe { self.palette::<T>() }?.len();
        count.checked_mul(instances).ok_or_else(|| overflow("destination", instances, count))
    }

    /// # Safety
    ///
    /// The header's contract, for this struct and for the vertices of `work`, which `extent` describes.
    pub unsafe fn perform<T: Tabled, W: Work<T>>(
        &self,
        work: &W,
        extent: Extent,
        options: Options,
    ) -> Outcome<W::Output> {
        let Extent { count, written, .. } = extent;
        // SAFETY: the caller vouches for the pointers, and no numbers are borrowed from what is written.
        unsafe {
            let results = self.results::<T>(count)?;
            // A vertex takes as long as copying so many floats does.
            let bytes = |floats: usize| results.saturating_mul(floats * size_of::<T>());
            let indices = |width| {
                Column::new(
                    "indices",
                    self.indices,
                    self.index_type,
                    self.index_stride,
                    count,
                    width,
                )?
                .read(written)
            };
            Ok(match self.way {
                AFFINERY_SKIN => {
                    let width = self.checked_influences()?;
                    let weights = Column::new(
                        "weights",
                        self.weights,
                        self.weight_type,
                        self.weight_stride,
                        count,
                        width,
                    )?;
                    let (joints, weights) = (indices(width)?, weights.read(written)?);
                    let choice = skin(self.palette::<T>()?, joints.rows(), weights.rows())?;
                    options.run(bytes(16), &|threads| work.run(choice, threads))
                }
                AFFINERY_SELECT => {
                    let indices = indices(1)?;
                    let choice = select(self.palette::<T>()?, indices.rows())?;
                    options.run(bytes(6), &|threads| work.run(choice, threads))
                }
                AFFINERY_RUNS | AFFINERY_INSTANCES => {
                    let choice = if self.way == AFFINERY_RUNS {
                        let lengths =
                            Span::of_array("run_lengths", self.run_lengths, self.run_count)?;
                        self.palette::<T>()?.runs(lengths.apart_from([written])?.slice())?
                    } else {
                        self.palette::<T>()?.instances()
                    };
                    options.run(bytes(6), &|threads| work.run(choice, threads))
                }
                AFFINERY_SAMPLE => {
                    let column = Column::new(
                        "stamps",
                        self.stamps,
                        self.stamp_type,
                        self.stamp_stride,
                        count,
                        1,
                    )?;
                    let in_records = extent.offset_in_records(column);
                    let stamps = if in_records.is_some() {
                        column.emptied()
                    } else {
                        column.read(written)?
                    };
                    let choice = self.sampler()?.sample::<T>(stamps.rows(), in_records)?;
                    options.run(bytes(12), &|threads| work.run(choice, threads))
                }
                way => {
                    return Err(bad_argument(format!(
                        "the way is {way}; it must be AFFINERY_SKIN, AFFINERY_SELECT, AFFINERY_RUNS, \
                         AFFINERY_INSTANCES or AFFINERY_SAMPLE"
                    )));
                }
            }?)
        }
    }

    fn checked_influences(&self) -> Outcome<usize> {
        match self.influences {
            influences @ 1..=8 => Ok(influences),
            other => Err(bad_argument(format!(
                "`influences` is {other}; a vertex must have 1 to 8 joints"
            ))),
        }
    }

    /// # Safety
    ///
    /// The header's contract.
    pub unsafe fn palette<T: Tabled>(&self) -> Outcome<&affinery::Palette<T>> {
        // SAFETY: the caller vouches for the handle.
        unsafe { handle("palette", self.palette) }?.for_vertices_of()
    }

    /// # Safety
    ///
    /// The header's contract.
    unsafe fn sampler(&self) -> Outcome<Sampler<'_>> {
        // SAFETY: the caller vouches for the handle.
        let path = &unsafe { handle("trajectory", self.trajectory) }?.0;
        let unit = if self.unit == 0.0 { 1.0 } else { self.unit };
        let origin = match self.integer_origin {
            0 => Time::Float(self.origin),
            origin if self.origin == 0.0 => Time::Integer(origin.into()),
            _ => return Err(bad_argument("set `origin` or `integer_origin`, and not both")),
        };
        Ok(Sampler { path, unit, origin, extrapolate: self.extrapolate != 0 })
    }
}

impl Extent {
    /// For a call that writes no vertices.
    pub fn read_only(count: usize) -> Self {
        Self { count, written: Span::NOTHING, records_in_place: None }
    }

    /// Where the column is a field of the very records that move in place, and one that stays as it is. That
    /// saves copying it.
    fn offset_in_records(&self, column: Column) -> Option<usize> {
        let records = self.records_in_place.as_ref().filter(|it| it.stride == column.stride)?;
        let offset = column.span.first.addr().checked_sub(self.written.first.addr())?;
        (self.count > 0 && records.leaves(offset, column.row_bytes())).then_some(offset)
    }
}
