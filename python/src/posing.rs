//! Attributes under many matrices: from what is found at run time to the library's calls.

use affinery::palette::{self, Choice};
use affinery::{Bounds, Error, Finding, Palette, Threads};
use affinery_binding::calls::posed;
use affinery_binding::{Layout, Precision, RecordBuffers, VertexRun, select, skin, with_source};
use pyo3::prelude::*;

use crate::apply::Meaning;
use crate::findings::show;
use crate::palette::Number;
use crate::records::{Description, buffers_of, layout_of, single_positions};
use crate::refusal;
use crate::runs::runs_of;
use crate::threads::{Limit, share};
use crate::view::{Array, View, is_writable};
use crate::ways::{Given, OpenWay, PaletteWay, floats};

/// What is to be done, on runs of one precision that suit it.
#[derive(Clone, Copy)]
enum Work {
    /// In place without a source.
    Apply(Meaning, Option<VertexRun>, VertexRun),
    /// All are packed.
    PointsAndNormals([VertexRun; 4]),
    Records(Description, RecordBuffers),
    Bounds(VertexRun),
}

/// From rows of vertices into others, or the same. Returns false if it declines.
#[pyfunction]
#[pyo3(signature = (way, meaning, source, out, threads, /))]
pub fn pose(
    way: Given,
    meaning: Meaning,
    source: &Array<'_>,
    out: &Array<'_>,
    threads: Limit,
) -> PyResult<bool> {
    let width = if matches!(meaning, Meaning::Tangents) { 4 } else { 3 };
    let Some([(from, before), (to, after)]) = runs_of([source, out], width) else {
        return Ok(false);
    };
    let are_alike = (before.layout == Layout::Planes) == (after.layout == Layout::Planes);
    let in_place = from == to && !matches!(way.open()?, OpenWay::Palette(_, PaletteWay::Instances));
    if !(are_alike && (in_place || from.is_apart_from(&to)) && may_write(out, &way)) {
        return Ok(false);
    }
    let work = Work::Apply(meaning, (!in_place).then_some(before), after);
    perform(out.py(), &way, work, threads).map(|_| true)
}

/// From packed points and normals into two more arrays. Returns false if it declines.
#[pyfunction]
#[pyo3(signature = (way, arrays, threads, /))]
pub fn pose_points_and_normals(
    way: Given,
    arrays: [Array<'_>; 4],
    threads: Limit,
) -> PyResult<bool> {
    let Some(all) = runs_of(arrays.each_ref(), 3) else { return Ok(false) };
    let is_alone = |at: usize| all[..at].iter().all(|(other, _)| other.is_apart_from(&all[at].0));
    let runs = all.each_ref().map(|(_, run)| *run);
    let are_packed = runs.iter().all(|run| run.layout == Layout::Packed);
    if !(are_packed && [2, 3].into_iter().all(|at| is_alone(at) && may_write(&arrays[at], &way))) {
        return Ok(false);
    }
    perform(arrays[0].py(), &way, Work::PointsAndNormals(runs), threads).map(|_| true)
}

/// From one array of records to another, or to itself. Returns false if it declines.
#[pyfunction]
#[pyo3(signature = (way, description, source, out, threads, /))]
pub fn pose_records(
    way: Given,
    description: Description,
    source: &Array<'_>,
    out: &Array<'_>,
    threads: Limit,
) -> PyResult<bool> {
    match buffers_of(source, out, description.1) {
        Some(buffers) if way.is_outside(buffers.written()) => {
            perform(out.py(), &way, Work::Records(description, buffers), threads).map(|_| true)
        }
        _ => Ok(false),
    }
}

/// As `bounds` does for one matrix.
#[pyfunction]
#[pyo3(signature = (way, source, threads, /))]
pub fn pose_bounds(
    way: Given,
    source: &Array<'_>,
    threads: Limit,
) -> PyResult<Option<Vec<[f64; 3]>>> {
    let Some([(_, run)]) = runs_of([source], 3) else { return Ok(None) };
    let bounds = perform(source.py(), &way, Work::Bounds(run), threads)?;
    Ok(Some(bounds.into_iter().flat_map(|Bounds { min, max }| [min, max]).collect()))
}

fn may_write(out: &Array, way: &Given) -> bool {
    is_writable(out) && View::of(out).is_some_and(|view| way.is_outside(view.addresses()))
}

fn perform(py: Python<'_>, way: &Given, work: Work, limit: Limit) -> PyResult<Option<Bounds<f64>>> {
    let (way, (len, precision)) = (way.open()?, work.results());
    // A skinned or de-skewed vertex takes as long as several that are only copied.
    let weight = match way {
        OpenWay::Palette(_, PaletteWay::Skin(..) | PaletteWay::DenseSkin(_)) => 16,
        OpenWay::Sample(..) => 12,
        OpenWay::Palette(..) => 6,
    };
    // This may fill a table, which is done while the GIL keeps a `fork` away.
    let has_surfaces = work.has_surfaces();
    if let OpenWay::Palette(matrices, _) = way {
        match precision {
            Precision::Single => matrices.table::<f32>(has_surfaces).map(drop),
            Precision::Double => matrices.table::<f64>(has_surfaces).map(drop),
        }
        .map_err(refusal)?;
    }
    // SAFETY: the callers keep the arrays alive, and nothing has been written.
    show(py, unsafe { work.precision_findings(way) }.unwrap_or_default())?;
    // SAFETY: the callers keep the arrays alive. Those that are written are writable, and share no byte
    // with another, unless in place. About other threads, see `apply`.
    let run = |threads| unsafe {
        match (way, precision) {
            (OpenWay::Palette(matrices, way), Precision::Single) => {
                work.by_way(matrices.table::<f32>(has_surfaces)?, way, threads)
            }
            (OpenWay::Palette(matrices, way), Precision::Double) => {
                work.by_way(matrices.table::<f64>(has_surfaces)?, way, threads)
            }
            (OpenWay::Sample(sampler, stamps), Precision::Single) => {
                work.run(sampler.sample::<f32>(stamps, None)?, threads)
            }
            (OpenWay::Sample(sampler, stamps), Precision::Double) => {
                work.run(sampler.sample::<f64>(stamps, None)?, threads)
            }
        }
    };
    share(py, len.saturating_mul(weight * precision.bytes()), limit, &run).map_err(refusal)
}

type Outcome = Result<Option<Bounds<f64>>, Error>;

impl Work {
    /// Whether it moves normals or tangents.
    fn has_surfaces(self) -> bool {
        match self {
            Self::Apply(meaning, ..) => matches!(meaning, Meaning::Normals | Meaning::Tangents),
            Self::PointsAndNormals(_) => true,
            Self::Records((.., normal, tangent), _) => normal.or(tangent).is_some(),
            Self::Bounds(_) => false,
        }
    }

    /// The number of vertices that come out, and their precision.
    fn results(self) -> (usize, Precision) {
        match self {
            Self::Apply(_, _, run) | Self::PointsAndNormals([.., run]) | Self::Bounds(run) => {
                (run.len(), run.precision)
            }
            Self::Records((is_double, stride, ..), buffers) => (
                buffers.len / stride,
                if is_double { Precision::Double } else { Precision::Single },
            ),
        }
    }

    /// Whether `f32` can hold the points, if it moves any of that type.
    ///
    /// # Safety
    ///
    /// The runs have the width of their meaning, and nothing writes those that are read.
    unsafe fn precision_findings(self, way: OpenWay) -> Option<Vec<Finding>> {
        let run = match self {
            Self::Apply(Meaning::Points, from, to) => from.unwrap_or(to),
            Self::PointsAndNormals([run, ..]) | Self::Bounds(run) => run,
            Self::Records(description, buffers) => {
                // SAFETY: the caller vouches for the source.
                return way.findings_for_f32(unsafe { single_positions(description, &buffers) }?);
            }
            Self::Apply(..) => return None,
        };
        if run.precision == Precision::Double {
            return None;
        }
        // SAFETY: likewise, and the run has three components of `f32`.
        unsafe { with_source!(run, f32, |points| way.findings_for_f32(points)) }
    }

    /// # Safety
    ///
    /// The runs have the palette's floats and the width of their meaning. Nothing writes those that are
    /// read, and nothing else reads or writes those that are written.
    unsafe fn by_way<T: Number>(
        self,
        palette: &Palette<T>,
        way: PaletteWay,
        threads: Threads,
    ) -> Outcome {
        // SAFETY: the two functions have one contract.
        unsafe {
            match way {
                PaletteWay::Skin(joints, weights) => {
                    self.run(skin(palette, joints, weights)?, threads)
                }
                PaletteWay::DenseSkin(weights) => {
                    self.run(palette.skin_dense(&floats(weights)?)?, threads)
                }
                PaletteWay::Select(indices) => self.run(select(palette, indices)?, threads),
                PaletteWay::Runs(lengths) => self.run(palette.runs(lengths)?, threads),
                PaletteWay::Instances => self.run(palette.instances(), threads),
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
                    Meaning::Points => posed(choice.points().threads(threads), from, to),
                    Meaning::Directions => posed(choice.directions().threads(threads), from, to),
                    Meaning::Normals => posed(choice.normals().threads(threads), from, to),
                    Meaning::Tangents => posed(choice.tangents().threads(threads), from, to),
                    Meaning::Homogeneous => {
                        Err(Error::OutOfRange { what: "meaning", must: "be affine" })
                    }
                }?,
                Self::PointsAndNormals([a, b, c, d]) => choice
                    .points_and_normals()
                    .threads(threads)
                    .apply((a.packed(), b.packed()), (c.packed_mut(), d.packed_mut()))?,
                Self::Records(description, buffers) => {
                    let batch = choice.vertices(layout_of(description)?).threads(threads);
                    match buffers.slices() {
                        (None, records) => batch.apply_in_place(records)?,
                        (Some(from), to) => batch.apply(from, to)?,
                    }
                }
                Self::Bounds(run) => {
                    let batch = choice.points().threads(threads);
                    let bounds = with_source!(run, W::Float, |points| batch.bounds(points));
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
