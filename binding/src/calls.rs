//! The library's calls on runs: each layout that is found at run time gets the typed call that suits it.

use affinery::arithmetic::Arithmetic;
use affinery::meaning::{Maps, Meaning};
use affinery::palette::{Attribute, Posed, Way};
use affinery::sensor::Visible;
use affinery::{Batch, Error, Finding, Float, Source, Transform};

use crate::{Layout, Precision, VertexRun, with_source};

/// # Safety
///
/// The run has `N` components of `T`, and nothing else reads or writes them.
pub unsafe fn in_place<M: Maps<N, N>, A: Arithmetic, T: Float, const N: usize>(
    batch: &Batch<M, A>,
    run: VertexRun,
) {
    // SAFETY: each layout takes its own method.
    unsafe {
        match run.layout {
            Layout::Packed => batch.apply_in_place(run.packed_mut::<T, N>()),
            Layout::Planes => batch.apply_in_place(run.planes_mut::<T, N>()),
            Layout::Fields => batch.apply_in_place(run.fields_mut::<T, N>()),
        }
    }
}

/// # Safety
///
/// `from` has `I` components of `T`, and nothing writes them. `to` is as long, has `O` components of
/// `U`, and nothing else reads or writes them.
pub unsafe fn between<M: Maps<I, O>, T: Float, U: Float, const I: usize, const O: usize>(
    batch: &Batch<M>,
    from: VertexRun,
    to: VertexRun,
) {
    // SAFETY: each layout takes its own method.
    unsafe {
        match from.layout {
            Layout::Packed => into::<M, T, U, I, O>(batch, from.packed(), to),
            Layout::Planes => into::<M, T, U, I, O>(batch, from.planes(), to),
            Layout::Fields => into::<M, T, U, I, O>(batch, from.fields(), to),
        }
    }
}

/// # Safety
///
/// `to` is as long as `source`, has `O` components of `U`, and nothing else reads or writes them.
pub unsafe fn into<M: Maps<I, O>, T: Float, U: Float, const I: usize, const O: usize>(
    batch: &Batch<M>,
    source: impl Source<T, I>,
    to: VertexRun,
) {
    // SAFETY: each layout takes its own method.
    let outcome = unsafe {
        match to.layout {
            Layout::Packed => batch.apply_mixed(source, to.packed_mut::<U, O>()),
            Layout::Planes => batch.apply_mixed(source, to.planes_mut::<U, O>()),
            Layout::Fields => batch.apply_mixed(source, to.fields_mut::<U, O>()),
        }
    };
    outcome.expect("the two runs of a pair are equally long");
}

/// As [`between`], with a third of its code: where only one side is packed, both are taken as fields, except
/// from fields into a packed run of wider numbers.
///
/// # Safety
///
/// As there, and both runs are planes, or neither is.
pub unsafe fn between_alike<M: Maps<N, N>, T: Float, U: Float, const N: usize>(
    batch: &Batch<M, impl Arithmetic>,
    from: VertexRun,
    to: VertexRun,
) -> Result<(), Error> {
    // SAFETY: the caller vouches for the runs.
    unsafe {
        match (from.layout, to.layout) {
            (Layout::Planes, _) => {
                batch.apply_mixed(from.planes::<T, N>(), to.planes_mut::<U, N>())
            }
            (Layout::Packed, Layout::Packed) => {
                batch.apply_mixed(from.packed::<T, N>(), to.packed_mut::<U, N>())
            }
            // Storing doubles a field at a time would take as long as all the rest.
            (Layout::Fields, Layout::Packed) if const { size_of::<U>() > size_of::<T>() } => {
                batch.apply_mixed(from.fields::<T, N>(), to.packed_mut::<U, N>())
            }
            _ => batch.apply_mixed(from.fields::<T, N>(), to.fields_mut::<U, N>()),
        }
    }
}

/// [`between_alike`] in one precision, or without `from`, [`in_place`].
///
/// # Safety
///
/// As there.
pub unsafe fn apply<M: Maps<N, N>, T: Float, const N: usize>(
    batch: &Batch<M, impl Arithmetic>,
    from: Option<VertexRun>,
    to: VertexRun,
) -> Result<(), Error> {
    // SAFETY: the caller vouches for the runs.
    unsafe {
        let Some(from) = from else {
            in_place::<M, _, T, N>(batch, to);
            return Ok(());
        };
        between_alike::<M, T, T, N>(batch, from, to)
    }
}

/// As [`apply`], under many matrices.
///
/// # Safety
///
/// The runs have `N` components of the way's floats. Nothing writes `from`, and nothing else reads or writes
/// `to`. Both are planes, or neither is.
pub unsafe fn posed<W: Way, M: Meaning + Attribute<N>, const N: usize>(
    batch: Batch<Posed<W, M>, impl Arithmetic>,
    from: Option<VertexRun>,
    to: VertexRun,
) -> Result<(), Error> {
    // SAFETY: the caller vouches for the runs.
    unsafe {
        match (from, to.layout) {
            (None, Layout::Packed) => batch.apply_in_place(to.packed_mut()),
            (None, Layout::Planes) => batch.apply_in_place(to.planes_mut()),
            (None, Layout::Fields) => batch.apply_in_place(to.fields_mut()),
            (Some(from), Layout::Planes) => batch.apply(from.planes(), to.planes_mut()),
            (Some(from), Layout::Packed) if from.layout == Layout::Packed => {
                batch.apply(from.packed(), to.packed_mut())
            }
            (Some(from), _) => batch.apply(from.fields(), to.fields_mut()),
        }
    }
}

/// # Safety
///
/// Both runs have three components of `T`, and nothing writes `points`. `pixels` is packed, and nothing else
/// reads or writes it.
pub unsafe fn visible<T: Float>(
    batch: Batch<Visible>,
    points: VertexRun,
    pixels: VertexRun,
    indices: &mut [u32],
) -> Result<usize, Error> {
    // SAFETY: the caller vouches for the runs.
    unsafe { with_source!(points, T, |points| batch.apply(points, pixels.packed_mut(), indices)) }
}

/// Whether `f32` can hold these points, of either precision, once they have moved.
///
/// # Safety
///
/// The run has three components, and nothing writes them.
#[inline]
pub unsafe fn precision_findings(transform: Transform, points: VertexRun) -> Vec<Finding> {
    // SAFETY: the caller vouches for the run.
    unsafe {
        match points.precision {
            Precision::Single => with_source!(points, f32, |it| transform.findings_for_f32(it)),
            Precision::Double => with_source!(points, f64, |it| transform.findings_for_f32(it)),
        }
    }
}
