//! A palette or a trajectory, with the numbers that give each vertex its matrix.

use std::ffi::c_void;

use affinery_binding::{Binding, ManyMatrices, MatrixSource, NumberType, Sampler, Time, Work};

use crate::numbers::{Column, Numbers, Type};
use crate::options::Options;
use crate::palette::PaletteHandle;
use crate::pointers::{Flag, Growable, Span, handle, overflow};
use crate::records::RecordBytes;
use crate::status::{Outcome, bad_argument};
use crate::trajectory::TrajectoryHandle;

/// How each vertex gets its matrix. Each way names the fields of `affinery_choice` that it reads.
pub type Way = u32;
/// Skinning: `palette`, `indices` for the joints, `weights`, `influences`, `skin_method` and
/// `normalize`; and the fields of a second set, if `second_influences` is set.
pub const AFFINERY_SKIN: Way = 1;
/// The matrix at each vertex's index: `palette` and `indices`.
pub const AFFINERY_SELECT: Way = 2;
/// A matrix for each run of vertices: `palette`, `run_lengths` and `run_count`.
pub const AFFINERY_RUNS: Way = 3;
/// The whole source by each matrix of `palette` in turn. The destination needs room for `count`
/// vertices for each matrix.
pub const AFFINERY_INSTANCES: Way = 4;
/// The pose at each vertex's time, which de-skews a lidar sweep: `trajectory`, `stamps`, `unit`,
/// `origin` or `integer_origin`, and `extrapolate` or `nan_outside`.
pub const AFFINERY_SAMPLE: Way = 5;
/// Linear blend skinning with a weight for every matrix, as in SMPL: `palette`, and `weights` of
/// AFFINERY_F32 or F64.
pub const AFFINERY_SKIN_DENSE: Way = 6;

/// What AFFINERY_SKIN blends.
pub type SkinMethod = u32;
/// The joints' matrices.
pub const AFFINERY_LINEAR: SkinMethod = 0;
/// Their dual quaternions, so that a twisted or bent limb keeps its volume. It always normalises the weights. Each
/// matrix of the palette may only turn, move and scale evenly.
pub const AFFINERY_DUAL_QUATERNION: SkinMethod = 1;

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
    /// In place of `origin`, for an integer that a double would round, such as Unix nanoseconds.
    pub integer_origin: i64,
    /// More joints and weights, such as glTF's JOINTS_1 and WEIGHTS_1. These fields are like the first ones.
    pub second_indices: *const c_void,
    pub second_index_stride: usize,
    pub second_weights: *const c_void,
    pub second_weight_stride: usize,
    pub second_index_type: Type,
    pub second_weight_type: Type,
    pub second_influences: usize,
    pub skin_method: SkinMethod,
    /// Unless this is 0, each weight is divided by its vertex's sum. A vertex whose sum is 0 then stays as it is.
    pub normalize: u32,
    /// Unless this is 0, a time outside the trajectory is no error, and makes its vertex NaN.
    pub nan_outside: u64,
}

// SAFETY: it is only numbers and raw pointers.
unsafe impl Growable for Choice {
    const NAME: &str = "choice";
    const FIRST_SIZE: usize = std::mem::offset_of!(Self, integer_origin);
}

/// What a choice must know of a call's vertices.
pub struct Extent<'a> {
    /// The vertices of the source.
    pub count: usize,
    pub written: &'a [Span],
    /// The layout of whole records that move in place.
    pub records_in_place: Option<RecordBytes>,
}

impl Choice {
    /// The number of vertices that come out of `count`.
    ///
    /// # Safety
    ///
    /// The header's contract.
    pub unsafe fn results(&self, count: usize) -> Outcome<usize> {
        if self.way != AFFINERY_INSTANCES {
            return Ok(count);
        }
        // SAFETY: the caller vouches for the handle.
        let instances = unsafe { handle("palette", self.palette) }?.len();
        count.checked_mul(instances).ok_or_else(|| overflow("destination", instances, count))
    }

    /// Whether its matrices are a palette for `double`.
    ///
    /// # Safety
    ///
    /// The header's contract.
    pub unsafe fn is_for_doubles(&self) -> bool {
        // SAFETY: the caller vouches for the handle.
        self.way != AFFINERY_SAMPLE
            && unsafe { self.palette.as_ref() }.is_some_and(|it| it.precision() == NumberType::F64)
    }

    /// # Safety
    ///
    /// The header's contract, for this struct and for the vertices of `work`, which `extent` describes.
    #[inline(always)]
    pub unsafe fn run(
        &self,
        work: Work,
        precision: NumberType,
        extent: Extent,
        options: Options,
    ) -> Outcome<usize> {
        // SAFETY: the two have one contract.
        unsafe {
            self.with_matrices(
                precision,
                extent,
                #[inline(always)]
                |matrices| options.run(matrices, work, precision),
            )
        }
    }

    /// # Safety
    ///
    /// The header's contract. `work` writes no more than `extent` says.
    #[inline(always)]
    pub unsafe fn with_matrices<R>(
        &self,
        precision: NumberType,
        extent: Extent,
        work: impl FnOnce(MatrixSource) -> Outcome<R>,
    ) -> Outcome<R> {
        let Extent { count, written, .. } = extent;
        let (set, second_set, numbers);
        let method = self.skin_method()?;
        // SAFETY: the caller vouches for the pointers, and no numbers are borrowed from what is written.
        let matrices = unsafe {
            let palette = || handle("palette", self.palette);
            let of_palette = |binding| {
                Ok(ManyMatrices::Palette(palette()?.for_vertices_of(precision)?, binding))
                    as Outcome<_>
            };
            match self.way {
                AFFINERY_SKIN => {
                    (set, second_set) =
                        (self.first_set(count, written)?, self.second_set(count, written)?);
                    let second = second_set.as_ref().map(|set| set.each_ref().map(Numbers::rows));
                    of_palette(Binding::Skin(set.each_ref().map(Numbers::rows), second, method))?
                }
                AFFINERY_SKIN_DENSE => {
                    numbers = self.weights(count, palette()?.len())?.read(written)?;
                    of_palette(Binding::DenseSkin(numbers.rows()))?
                }
                AFFINERY_SELECT => {
                    numbers = self.indices(count, 1)?.read(written)?;
                    of_palette(Binding::Select(numbers.rows()))?
                }
                AFFINERY_RUNS => {
                    let lengths = Span::of_array("run_lengths", self.run_lengths, self.run_count)?;
                    of_palette(Binding::Runs(lengths.apart_from(written)?.slice()))?
                }
                AFFINERY_INSTANCES => of_palette(Binding::Instances)?,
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
                    numbers = if in_records.is_some() {
                        column.emptied()
                    } else {
                        column.read(written)?
                    };
                    ManyMatrices::Trajectory(self.sampler()?, numbers.rows(), in_records)
                }
                way => {
                    return Err(bad_argument(format!(
                        "the way is {way}; it must be AFFINERY_SKIN, AFFINERY_SKIN_DENSE, AFFINERY_SELECT, \
                         AFFINERY_RUNS, AFFINERY_INSTANCES or AFFINERY_SAMPLE"
                    )));
                }
            }
        };
        work(MatrixSource::Many(&matrices))
    }

    #[inline(always)]
    fn skin_method(&self) -> Outcome<affinery_binding::SkinMethod> {
        let normalize = self.normalize != 0;
        match (self.way == AFFINERY_SKIN, self.skin_method, normalize) {
            (true, AFFINERY_LINEAR, _) | (false, AFFINERY_LINEAR, false) => {
                Ok(affinery_binding::SkinMethod::Linear { normalize })
            }
            (true, AFFINERY_DUAL_QUATERNION, _) => Ok(affinery_binding::SkinMethod::DualQuaternion),
            (true, ..) => Err(bad_argument(
                "`skin_method` must be AFFINERY_LINEAR or AFFINERY_DUAL_QUATERNION",
            )),
            (false, ..) => {
                Err(bad_argument("only AFFINERY_SKIN takes `skin_method` and `normalize`"))
            }
        }
    }

    fn indices(&self, count: usize, width: usize) -> Outcome<Column> {
        Column::new("indices", self.indices, self.index_type, self.index_stride, count, width)
    }

    fn weights(&self, count: usize, width: usize) -> Outcome<Column> {
        Column::new("weights", self.weights, self.weight_type, self.weight_stride, count, width)
    }

    /// The joints and their weights.
    ///
    /// # Safety
    ///
    /// As [`Column::read`].
    unsafe fn first_set<'a>(&self, count: usize, written: &[Span]) -> Outcome<[Numbers<'a>; 2]> {
        let width = checked_influences("influences", self.influences)?;
        let (weights, joints) = (self.weights(count, width)?, self.indices(count, width)?);
        // SAFETY: the two have one contract.
        unsafe { Ok([joints.read(written)?, weights.read(written)?]) }
    }

    /// # Safety
    ///
    /// As [`Column::read`].
    unsafe fn second_set<'a>(
        &self,
        count: usize,
        written: &[Span],
    ) -> Outcome<Option<[Numbers<'a>; 2]>> {
        if self.second_influences == 0
            && self.second_indices.is_null()
            && self.second_weights.is_null()
        {
            return Ok(None);
        }
        let width = checked_influences("second_influences", self.second_influences)?;
        let column = |name, first, number_type, stride| {
            Column::new(name, first, number_type, stride, count, width)
        };
        let joints = column(
            "second_indices",
            self.second_indices,
            self.second_index_type,
            self.second_index_stride,
        )?;
        let weights = column(
            "second_weights",
            self.second_weights,
            self.second_weight_type,
            self.second_weight_stride,
        )?;
        // SAFETY: the two have one contract.
        unsafe { Ok(Some([joints.read(written)?, weights.read(written)?])) }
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
        Ok(Sampler {
            path,
            unit,
            origin,
            extrapolate: self.extrapolate != 0,
            nan_outside: self.nan_outside != 0,
        })
    }
}

fn checked_influences(name: &str, influences: usize) -> Outcome<usize> {
    match influences {
        1..=8 => Ok(influences),
        _ => Err(bad_argument(format!(
            "`{name}` is {influences}; a set must have 1 to 8 joints for each vertex"
        ))),
    }
}

impl Extent<'_> {
    /// For a call that writes no vertices.
    pub fn read_only(count: usize) -> Self {
        Self { count, written: &[], records_in_place: None }
    }

    /// Where the column is a field of the very records that move in place, and one that stays as it is. That
    /// saves copying it.
    fn offset_in_records(&self, column: Column) -> Option<usize> {
        let records = self.records_in_place.as_ref().filter(|it| it.stride == column.stride)?;
        let offset = column.span.first.addr().checked_sub(self.written.first()?.first.addr())?;
        (self.count > 0 && records.leaves(offset, column.row_bytes())).then_some(offset)
    }
}
