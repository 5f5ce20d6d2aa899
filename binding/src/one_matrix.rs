//! The library's calls with one matrix.
//!
//! Each function here does the [`Work`](crate::Work) of its name, and has the contract of
//! [`Job::run`](crate::Job::run).

#![allow(clippy::missing_safety_doc, reason = "it stands above")]

use affinery::arithmetic::Arithmetic;
use affinery::meaning::Maps;
use affinery::{Batch, Bounds, DepthRange, Destination, Error, Float, Source, Threads, Transform};

use crate::attribute::{Attribute, with_source};
use crate::loops::{AttributeBatch, Loops, move_and_bound, move_together};
use crate::pair::{Pair, SharedAxis, share_runs};
use crate::records::{RecordBuffers, RecordLayout};
use crate::work::{CropBox, Meaning, cropping, widened};

pub struct One<M, A>(pub Batch<M, A>);

impl<M: Maps<I, O> + Maps<O, O>, A: Arithmetic, T: Float, const I: usize, const O: usize>
    AttributeBatch<T, I, O> for One<M, A>
{
    #[inline(always)]
    fn between(
        &self,
        source: impl Source<T, I>,
        destination: impl Destination<T, O>,
    ) -> Result<(), Error> {
        self.0.apply(source, destination)
    }

    #[inline(always)]
    fn in_place(&self, data: impl Destination<T, O>) -> Result<(), Error> {
        self.0.try_apply_in_place(data)
    }
}

/// It is always inlined, so that a function of C that only moves points links no other meaning.
#[inline(always)]
pub unsafe fn attribute<T: Float, A: Arithmetic, L: Loops>(
    matrix: &Transform,
    meaning: Meaning,
    pair: &Pair,
    axes: &[SharedAxis],
    threads: Threads,
) -> Result<usize, Error> {
    macro_rules! moved {
        ($batch:expr, $run:expr) => {
            each_run(&One($batch.in_arithmetic::<A>().threads(threads)), pair, axes, threads, $run)
        };
    }
    // SAFETY: each meaning gets its own numbers of components.
    unsafe {
        match (meaning, pair.source.components) {
            (Meaning::Points, _) => moved!(matrix.points(), run::<T, L, L, 3, 3>),
            (Meaning::Directions, _) => {
                moved!(matrix.directions(), run::<T, L, L::ForMixed, 3, 3>)
            }
            (Meaning::Normals, _) => {
                moved!(matrix.normals()?, run::<T, L, L::ForMixed, 3, 3>)
            }
            (Meaning::Tangents, _) => {
                moved!(matrix.tangents()?, run::<T, L, L::ForMixed, 4, 4>)
            }
            (Meaning::Homogeneous, 3) => {
                moved!(matrix.homogeneous(), run::<T, L::PackedOnly, L::ForMixed, 3, 4>)
            }
            (Meaning::Homogeneous, _) => {
                moved!(matrix.homogeneous(), run::<T, L::PackedOnly, L::ForMixed, 4, 4>)
            }
        }
    }
}

/// `batch` has these `threads` already. Further runs are floats, and as long as the first, so they cannot fail or be clamped.
#[inline(always)]
pub unsafe fn each_run<M: Copy + Sync, A: Arithmetic>(
    batch: &One<M, A>,
    pair: &Pair,
    axes: &[SharedAxis],
    threads: Threads,
    run: unsafe fn(&One<M, A>, &Pair) -> Result<usize, Error>,
) -> Result<usize, Error> {
    if axes.is_empty() {
        // SAFETY: the two have one contract.
        return unsafe { run(batch, pair) };
    }
    share_runs(
        axes.iter().map(|axis| axis.len).product(),
        pair.source.len(),
        threads,
        &|numbers, threads| {
            let batch = One(batch.0.threads(threads));
            for number in numbers {
                // SAFETY: as above, and no two threads get one run.
                unsafe { run(&batch, &pair.run(axes, number)) }
                    .expect("the two sides of a run are equally long");
            }
        },
    );
    Ok(0)
}

/// `L` is the set of loops in one precision, and `X` that between the two.
#[inline(never)]
pub unsafe fn run<T: Float, L: Loops, X: Loops, const I: usize, const O: usize>(
    batch: &One<impl Maps<I, O> + Maps<O, O>, impl Arithmetic>,
    pair @ Pair { source, destination }: &Pair,
) -> Result<usize, Error> {
    // SAFETY: all have one contract, and each precision takes its own type.
    unsafe {
        let mixed = if const { size_of::<T>() == size_of::<f32>() } {
            None
        } else if source.is_plainly::<f32>() && destination.is_plainly::<f64>() {
            X::run_mixed::<f32, f64, I, O>(&batch.0, pair)
        } else if source.is_plainly::<f64>() && destination.is_plainly::<f32>() {
            X::run_mixed::<f64, f32, I, O>(&batch.0, pair)
        } else {
            None
        };
        match mixed {
            Some(result) => result.map(|()| 0),
            None => L::run::<T, I, O>(batch, pair),
        }
    }
}

pub unsafe fn together<T: Float, A: Arithmetic>(
    matrix: &Transform,
    pairs: &[Pair],
    clamped: &mut [usize; 3],
    threads: Threads,
) -> Result<usize, Error> {
    // SAFETY: the caller vouches for the pairs.
    unsafe {
        move_together!(
            matrix.points_and_normals()?.in_arithmetic::<A>().threads(threads),
            matrix.points_normals_and_tangents()?.in_arithmetic::<A>().threads(threads),
            T,
            pairs,
            clamped
        )
    }
}

pub unsafe fn move_and_bound<T: Float, A: Arithmetic>(
    matrix: &Transform,
    pairs: &[Pair],
    clamped: &mut [usize; 3],
    bounds: &mut Option<Bounds<f64>>,
    threads: Threads,
) -> Result<usize, Error> {
    // SAFETY: the caller vouches for the pairs.
    unsafe {
        move_and_bound!(
            matrix.points().in_arithmetic::<A>().threads(threads),
            matrix.points_and_normals()?.in_arithmetic::<A>().threads(threads),
            matrix.points_normals_and_tangents()?.in_arithmetic::<A>().threads(threads),
            T,
            pairs,
            clamped,
            bounds
        )
    }
}

/// Deltas are always computed in `f64`.
pub unsafe fn deltas(
    matrix: &Transform,
    vectors: &Attribute,
    Pair { source, destination }: &Pair,
    threads: Threads,
) -> Result<usize, Error> {
    // SAFETY: the caller vouches for all three.
    unsafe {
        let (from, mut to) = (source.staged::<f64, 3>()?, destination.staged_mut()?);
        match vectors.components {
            3 => matrix.normal_deltas()?.threads(threads).apply(vectors.staged()?, from, &mut to),
            _ => matrix.tangent_deltas()?.threads(threads).apply(vectors.staged()?, from, &mut to),
        }
        .map(|()| to.clamped())
    }
}

pub unsafe fn records<T: Float, A: Arithmetic>(
    matrix: &Transform,
    layout: RecordLayout,
    buffers: RecordBuffers,
    threads: Threads,
) -> Result<usize, Error> {
    let batch = matrix.vertices(layout.typed::<T>()?)?.in_arithmetic::<A>().threads(threads);
    // SAFETY: the caller vouches for both buffers.
    match unsafe { buffers.slices() } {
        (None, records) => batch.apply_in_place(records),
        (Some(from), to) => batch.apply(from, to),
    }
    .map(|()| 0)
}

pub unsafe fn clip<T: Float, A: Arithmetic>(
    matrix: &Transform,
    Pair { source, destination }: &Pair,
    codes: &mut [u8],
    depth: DepthRange,
    threads: Threads,
) -> Result<usize, Error> {
    let batch = matrix.homogeneous().in_arithmetic::<A>().threads(threads);
    // SAFETY: the caller vouches for both sides.
    unsafe {
        let to = destination.staged_mut::<T, 4>()?;
        match source.components {
            3 => batch.clip(source.staged::<T, 3>()?, to, codes, depth),
            _ => batch.clip(source.staged::<T, 4>()?, to, codes, depth),
        }
    }
    .map(|_| 0)
}

pub unsafe fn bound<T: Float, A: Arithmetic>(
    matrix: &Transform,
    points: &Attribute,
    bounds: &mut Option<Bounds<f64>>,
    threads: Threads,
) -> Result<usize, Error> {
    let batch = matrix.points().in_arithmetic::<A>().threads(threads);
    // SAFETY: the caller vouches for the points.
    *bounds = widened(unsafe { with_source!(points, T, 3, |points| batch.bounds(points)) });
    Ok(0)
}

pub unsafe fn bound_any<T: Float, A: Arithmetic>(
    matrix: &Transform,
    points: &Attribute,
    bounds: &mut Option<Bounds<f64>>,
    threads: Threads,
) -> Result<usize, Error> {
    let batch = matrix.points().in_arithmetic::<A>().threads(threads);
    // SAFETY: the caller vouches for the points.
    *bounds = widened(batch.try_bounds(unsafe { points.staged::<T, 3>() }?)?);
    Ok(0)
}

pub unsafe fn crop<T: Float>(
    matrix: &Transform,
    region: CropBox,
    layout: RecordLayout,
    buffers: RecordBuffers,
    indices: &mut [u32],
    threads: Threads,
) -> Result<usize, Error> {
    let batch = cropping!(matrix, region, layout.typed::<T>()?).threads(threads);
    // SAFETY: the caller vouches for both buffers.
    match unsafe { buffers.slices() } {
        (None, records) => batch.apply_in_place(records, indices),
        (Some(from), to) => batch.apply(from, to, indices),
    }
}

pub unsafe fn crop_indices<T: Float>(
    matrix: &Transform,
    region: CropBox,
    points: &Attribute,
    indices: &mut [u32],
    threads: Threads,
) -> Result<usize, Error> {
    let layout =
        RecordLayout { stride: size_of::<[T; 3]>(), position: 0, normal: None, tangent: None };
    let batch = cropping!(matrix, region, layout.typed::<T>()?).threads(threads);
    // SAFETY: the caller vouches for the points.
    unsafe { with_source!(points, T, 3, |points| batch.indices(points, indices)) }
}
