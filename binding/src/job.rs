//! The one entry of every binding.

use std::num::NonZero;

use affinery::arithmetic::Arithmetic;
use affinery::{Camera, Error, Finding, Float, NumberType, Threads, Transform};

use crate::attribute::Attribute;
use crate::loops::Loops;
use crate::many_matrices::ManyMatrices;
use crate::work::{UNSUITED, Work};
use crate::{camera, one_matrix};

/// The most threads that a call may use. Without one, it is what the process may use.
pub type ThreadLimit = Option<NonZero<usize>>;

/// More would only wait for memory.
const MOST_THREADS: NonZero<usize> = NonZero::new(16).unwrap();

/// A large call starts threads of its own, which end with it. So a `fork` finds no pool that it could break, a
/// plug-in can be unloaded, and calls from several threads never wait for each other.
#[inline]
pub fn threads(limit: ThreadLimit) -> Threads {
    Threads::Scoped(limit.unwrap_or(MOST_THREADS))
}

#[derive(Clone, Copy)]
pub enum MatrixSource<'a> {
    One(&'a Transform),
    Many(&'a ManyMatrices<'a>),
    Camera(&'a Camera),
}

pub struct Job<'a> {
    pub matrices: MatrixSource<'a>,
    pub work: Work<'a>,
    /// `F32` or `F64`, in which it computes. It is `F64` if any of its floats are.
    pub precision: NumberType,
    pub threads: Threads,
}

impl Job<'_> {
    /// Checks the job and runs it, in the arithmetic `A`. Crops and cameras have only one. `L` says which direct
    /// loops the binding compiles.
    ///
    /// It is always inlined, so that a program in C links only the kinds of work that it calls.
    ///
    /// # Safety
    ///
    /// The attributes have the components and the formats that the work says. During the call they stay alive,
    /// nothing writes the sources, and nothing else uses the destinations. A destination is writable, and shares no
    /// byte with anything else of the job but a source that it [is](Attribute::is).
    #[inline(always)]
    pub unsafe fn run<A: Arithmetic, L: Loops>(self) -> Result<usize, Error> {
        // SAFETY: the two have one contract.
        unsafe {
            if self.precision == NumberType::F32 {
                self.run_in::<f32, A, L>()
            } else {
                self.run_in::<f64, A, L>()
            }
        }
    }

    /// # Safety
    ///
    /// As `run`.
    #[inline(always)]
    unsafe fn run_in<T: Float, A: Arithmetic, L: Loops>(self) -> Result<usize, Error> {
        use MatrixSource::{Camera, Many, One};

        let threads = self.threads;
        // SAFETY: each of these has the same contract.
        unsafe {
            match (self.matrices, self.work) {
                (Many(matrices), work) => matrices.run::<T, A, L::ForMany>(work, threads),
                (One(matrix), Work::Move(meaning, pair, axes)) => {
                    one_matrix::attribute::<T, A, L>(matrix, meaning, pair, axes, threads)
                }
                (One(matrix), Work::MoveTogether(pairs, clamped)) => {
                    one_matrix::together::<T, A>(matrix, pairs, clamped, threads)
                }
                (One(matrix), Work::MoveAndBound(pairs, clamped, bounds)) => {
                    one_matrix::move_and_bound::<T, A>(matrix, pairs, clamped, bounds, threads)
                }
                (One(matrix), Work::MoveDeltas(vectors, pair)) => {
                    one_matrix::deltas(matrix, vectors, pair, threads)
                }
                (One(matrix), Work::MoveRecords(layout, buffers)) => {
                    one_matrix::records::<T, A>(matrix, layout, buffers, threads)
                }
                (One(matrix), Work::Clip(pair, codes, depth)) => {
                    one_matrix::clip::<T, A>(matrix, pair, codes, depth, threads)
                }
                (One(matrix), Work::Bound(points, bounds)) => {
                    one_matrix::bound::<T, A>(matrix, points, bounds, threads)
                }
                (One(matrix), Work::BoundAny(points, bounds)) => {
                    one_matrix::bound_any::<T, A>(matrix, points, bounds, threads)
                }
                (One(matrix), Work::Crop(region, layout, buffers, indices)) => {
                    one_matrix::crop::<T>(matrix, region, layout, buffers, indices, threads)
                }
                (One(matrix), Work::CropIndices(region, points, indices)) => {
                    one_matrix::crop_indices::<T>(matrix, region, points, indices, threads)
                }
                (Camera(camera), Work::Move(_, pair, axes)) => {
                    camera::project::<T, L>(camera, pair, axes, threads)
                }
                (Camera(camera), Work::Visible(pair, indices)) => {
                    camera::visible::<T>(camera, pair, indices, threads)
                }
                (Camera(camera), Work::Unproject(depths, scale, points)) => {
                    camera::unproject::<T>(camera, depths, scale, points, threads)
                }
                (Camera(camera), Work::DepthImage(points, depths, indices)) => {
                    camera::depth_image::<T>(camera, points, depths, indices, threads)
                }
                (Camera(camera), Work::UnprojectPixels(pair)) => {
                    camera::unproject_pixels::<T>(camera, pair, threads)
                }
                _ => Err(UNSUITED),
            }
        }
    }
}

impl MatrixSource<'_> {
    /// Whether `f32` can hold these points once they have moved.
    ///
    /// # Safety
    ///
    /// They have three components, and nothing writes them.
    #[inline]
    pub unsafe fn findings_for_f32(self, points: &Attribute) -> Vec<Finding> {
        if let Self::One(matrix) = self
            && !matrix.may_be_coarse_in_f32()
        {
            return Vec::new();
        }
        // The rest pose shows well enough how large a mesh is.
        let mut points = *points;
        points.blend = None;
        // SAFETY: the caller vouches for the points.
        let Ok(points) = (unsafe { points.staged::<f64, 3>() }) else { return Vec::new() };
        match self {
            Self::One(matrix) => matrix.findings_for_f32(points),
            Self::Many(matrices) => matrices.findings_for_f32(points).unwrap_or_default(),
            Self::Camera(_) => Vec::new(),
        }
    }
}
