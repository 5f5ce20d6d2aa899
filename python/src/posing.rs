//! Attributes under many matrices: from what is found at run time to the library's calls.

use affinery::meaning::Meaning as OneBuffer;
use affinery::palette::{self, Attribute, Choice, Posed};
use affinery::{Batch, Bounds, Error, Float, Palette, Threads};
use pyo3::prelude::*;

use crate::apply::Meaning;
use crate::palette::{Given, Matrices, OpenWay, select, skin};
use crate::refusal;
use crate::runs::{Layout, VertexRun};
use crate::threads::{Limit, share};
use crate::view::{Array, Precision, View, is_writable};

/// What is to be done, on runs of one precision that suit it.
#[derive(Clone, Copy)]
enum Work {
    /// In place without a source.
    Apply(Meaning, Option<VertexRun>, VertexRun),
    /// All are packed.
    PointsAndNormals([VertexRun; 4]),
    Bounds(VertexRun),
}

// SAFETY: the runs are of arrays that outlive the call, and only the one call of `run` follows them.
unsafe impl Sync for Work {}

/// From rows of vertices into others, or the same. Returns false if it declines.
#[pyfunction]
#[pyo3(signature = (matrices, way, meaning, source, out, threads, /))]
pub fn pose(
    matrices: &Matrices,
    way: Given,
    meaning: Meaning,
    source: &Array<'_>,
    out: &Array<'_>,
    threads: Limit,
) -> PyResult<bool> {
    let width = if matches!(meaning, Meaning::Tangents) { 4 } else { 3 };
    let Some([(from, before), (to, after)]) = rows([source, out], width) else { return Ok(false) };
    let are_alike = (before.layout == Layout::Planes) == (after.layout == Layout::Planes);
    let in_place = from == to && !matches!(way.open()?, OpenWay::Instances);
    if !(are_alike && (in_place || from.is_apart_from(&to)) && may_write(out, &way)) {
        return Ok(false);
    }
    let work = Work::Apply(meaning, (!in_place).then_some(before), after);
    perform(out.py(), matrices, &way, work, after, threads).map(|_| true)
}

/// From packed points and normals into two more arrays. Returns false if it declines.
#[pyfunction]
#[pyo3(signature = (matrices, way, arrays, threads, /))]
pub fn pose_points_and_normals(
    matrices: &Matrices,
    way: Given,
    arrays: [Array<'_>; 4],
    threads: Limit,
) -> PyResult<bool> {
    let Some(all) = rows(arrays.each_ref(), 3) else { return Ok(false) };
    let is_alone = |at: usize| all[..at].iter().all(|(other, _)| other.is_apart_from(&all[at].0));
    let runs = all.each_ref().map(|(_, run)| *run);
    let are_packed = runs.iter().all(|run| run.layout == Layout::Packed);
    if !(are_packed && [2, 3].into_iter().all(|at| is_alone(at) && may_write(&arrays[at], &way))) {
        return Ok(false);
    }
    perform(arrays[0].py(), matrices, &way, Work::PointsAndNormals(runs), runs[2], threads)
        .map(|_| true)
}

/// As `bounds` does for one matrix.
#[pyfunction]
#[pyo3(signature = (matrices, way, source, threads, /))]
pub fn pose_bounds(
    matrices: &Matrices,
    way: Given,
    source: &Array<'_>,
    threads: Limit,
) -> PyResult<Option<Vec<[f64; 3]>>> {
    let Some([(_, run)]) = rows([source], 3) else { return Ok(None) };
    let bounds = perform(source.py(), matrices, &way, Work::Bounds(run), run, threads)?;
    Ok(Some(bounds.into_iter().flat_map(|Bounds { min, max }| [min, max]).collect()))
}

/// If all have rows of `width` floats of one precision, and one row at least.
fn rows<const N: usize>(arrays: [&Array; N], width: usize) -> Option<[(View, VertexRun); N]> {
    let one = |array| {
        let view = View::of(array).filter(|view| view.components.len == width)?;
        VertexRun::of_rows(&view).map(|run| (view, run))
    };
    let all: Vec<_> = arrays.into_iter().map(one).collect::<Option<_>>()?;
    let are_alike = all.iter().all(|(view, _)| view.precision == all[0].0.precision);
    all.try_into().ok().filter(|_| are_alike)
}

fn may_write(out: &Array, way: &Given) -> bool {
    is_writable(out) && View::of(out).is_some_and(|view| way.is_outside(view.addresses()))
}

fn perform(
    py: Python<'_>,
    matrices: &Matrices,
    way: &Given,
    work: Work,
    result: VertexRun,
    limit: Limit,
) -> PyResult<Option<Bounds<f64>>> {
    let way = way.open()?;
    // A skinned vertex takes as long as several that are only copied.
    let weight = if matches!(way, OpenWay::Skin(..)) { 16 } else { 6 };
    let (bytes, work) = (result.len().saturating_mul(weight * result.precision.bytes()), &work);
    let single = (result.precision == Precision::Single).then(|| matrices.single());
    let single = single.transpose().map_err(refusal)?;
    // SAFETY: the callers keep the arrays alive. Those that are written are writable, and share no byte
    // with another, unless in place. About other threads, see `apply`.
    let run = |threads| unsafe {
        match single {
            Some(palette) => work.by_way(palette, way, threads),
            None => work.by_way(&matrices.double, way, threads),
        }
    };
    share(py, bytes, limit, &run).map_err(refusal)
}

type Outcome = Result<Option<Bounds<f64>>, Error>;

impl Work {
    /// # Safety
    ///
    /// The runs have the palette's floats and the width of their meaning. Nothing writes those that are
    /// read, and nothing else reads or writes those that are written.
    unsafe fn by_way<T: Float>(
        self,
        palette: &Palette<T>,
        way: OpenWay,
        threads: Threads,
    ) -> Outcome {
        // SAFETY: the two functions have one contract.
        unsafe {
            match way {
                OpenWay::Skin(joints, weights) => {
                    self.run(skin(palette, joints, weights)?, threads)
                }
                OpenWay::Select(indices) => self.run(select(palette, indices)?, threads),
                OpenWay::Runs(lengths) => self.run(palette.runs(lengths)?, threads),
                OpenWay::Instances => self.run(palette.instances(), threads),
            }
        }
    }

    /// # Safety
    ///
    /// The runs have the palette's floats and the width of their meaning. Nothing writes those that are
    /// read, and nothing else reads or writes those that are written.
    unsafe fn run<W: palette::Way>(self, choice: Choice<W>, threads: Threads) -> Outcome {
        // SAFETY: each layout takes its own method, and each meaning its width.
        unsafe {
            match self {
                Self::Apply(meaning, from, to) => match meaning {
                    Meaning::Points => apply(choice.points().threads(threads), from, to),
                    Meaning::Directions => apply(choice.directions().threads(threads), from, to),
                    Meaning::Normals => apply(choice.normals().threads(threads), from, to),
                    Meaning::Tangents => apply(choice.tangents().threads(threads), from, to),
                    Meaning::Homogeneous => {
                        Err(Error::OutOfRange { what: "meaning", must: "be affine" })
                    }
                }?,
                Self::PointsAndNormals([a, b, c, d]) => choice
                    .points_and_normals()
                    .threads(threads)
                    .apply((a.packed(), b.packed()), (c.packed_mut(), d.packed_mut()))?,
                Self::Bounds(run) => {
                    let batch = choice.points().threads(threads);
                    let bounds = match run.layout {
                        Layout::Packed => batch.bounds(run.packed()),
                        Layout::Planes => batch.bounds(run.planes()),
                        Layout::Fields => batch.bounds(run.fields()),
                    };
                    return Ok(bounds?.map(|it| Bounds {
                        min: it.min.map(Into::into),
                        max: it.max.map(Into::into),
                    }));
                }
            }
        }
        Ok(None)
    }
}

/// Packed vertices are fields too, which spares the build six pairs of layouts.
///
/// # Safety
///
/// As for [`Work::run`], and both runs are planes, or neither is.
unsafe fn apply<W: palette::Way, M: OneBuffer + Attribute<N>, const N: usize>(
    batch: Batch<Posed<W, M>>,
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
