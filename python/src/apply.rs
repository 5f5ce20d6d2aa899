//! One attribute: from the types and layouts found at run time to the library's calls.

use affinery::meaning::{Maps, Points};
use affinery::{Batch, Bounds, Error, Float, Transform};
use affinery_binding::Precision::{self, Double, Single};
use affinery_binding::calls::{between, in_place, precision_findings};
use affinery_binding::{VertexRun, with_source};
use numpy::PyArrayDescr;
use pyo3::prelude::*;
use pyo3::types::PyInt;

use crate::columns::Columns;
use crate::findings::show;
use crate::palette::Matrices;
use crate::refusal;
use crate::runs::RunPairs;
use crate::threads::{Limit, share};
use crate::transform::Core;
use crate::view::{Array, View, is_writable, plain_array, precision_of};

#[pyclass(frozen, module = "affinery._native", rename_all = "UPPERCASE", from_py_object)]
#[derive(Clone, Copy)]
pub enum Meaning {
    Points,
    Directions,
    Normals,
    Tangents,
    Homogeneous,
}

/// Moves by a `Core`, or by `Matrices` whose axes are the first of `source`. Returns `out` or a new array, or None
/// if it declines.
#[pyfunction]
#[pyo3(signature = (matrices, meaning, source, axis, dtype, out, threads, /))]
pub fn apply<'py>(
    matrices: &Bound<'py, PyAny>,
    meaning: Meaning,
    source: &Bound<'py, PyAny>,
    axis: &Bound<'py, PyAny>,
    dtype: Option<&Bound<'py, PyAny>>,
    out: Option<&Bound<'py, PyAny>>,
    threads: &Bound<'py, PyAny>,
) -> PyResult<Option<Array<'py>>> {
    let axis = axis.is_exact_instance_of::<PyInt>().then(|| axis.extract().ok()).flatten();
    let call = axis.and_then(|axis| Call::new(source, axis, dtype, out, threads));
    let Some(call) = call else { return Ok(None) };
    if let Ok(core) = matrices.cast::<Core>() {
        return call.run_as(meaning, Movers::One(&core.get().0));
    }
    let matrices = matrices.cast::<Matrices>()?.get();
    let lengths = call.from.axes.iter().map(|axis| &axis.len);
    if !lengths.take(matrices.shape.len()).eq(&matrices.shape) {
        return Ok(None);
    }
    Call { part_axes: matrices.shape.len(), ..call }.run_as(meaning, Movers::Many(matrices))
}

/// Moves three arrays of one shape into the three planes of `out`. Returns false if it declines.
#[pyfunction]
#[pyo3(signature = (core, meaning, columns, out, threads, /))]
pub fn apply_to_columns(
    core: &Core,
    meaning: Meaning,
    columns: [Array<'_>; 3],
    out: &Array<'_>,
    threads: Limit,
) -> PyResult<bool> {
    let Some(columns) = Columns::new(&columns, out) else { return Ok(false) };
    match meaning {
        Meaning::Points => {
            show(out.py(), columns.precision_findings(core.0))?;
            columns.run(out.py(), &core.0.points(), threads)
        }
        Meaning::Directions => columns.run(out.py(), &core.0.directions(), threads),
        Meaning::Normals => columns.run(out.py(), &core.0.normals().map_err(refusal)?, threads),
        Meaning::Tangents | Meaning::Homogeneous => return Ok(false),
    }
    Ok(true)
}

#[derive(Clone, Copy)]
enum Movers<'a> {
    One(&'a Transform),
    /// One for each part of the source.
    Many(&'a Matrices),
}

/// The batch for the part of this number.
type Batches<'a, M> = dyn Fn(usize) -> Batch<M> + Sync + 'a;

impl Movers<'_> {
    fn with_batches<M: Copy + Sync, R>(
        self,
        batch_of: impl Fn(Transform) -> Result<Batch<M>, Error> + Sync,
        work: impl FnOnce(&Batches<M>) -> PyResult<R>,
    ) -> PyResult<R> {
        match self {
            Self::One(&transform) => {
                let batch = batch_of(transform).map_err(refusal)?;
                work(&|_| batch)
            }
            Self::Many(matrices) => work(&|part| {
                let batch = matrices.get(part).and_then(|transform| batch_of(transform).ok());
                batch.expect("each part has an affine matrix")
            }),
        }
    }
}

/// The low and the high corner, or nothing if no point counts; or None if it declines.
#[pyfunction]
#[pyo3(signature = (core, source, threads, /))]
pub fn bounds(
    core: &Core,
    source: &Bound<'_, PyAny>,
    threads: Limit,
) -> PyResult<Option<Vec<[f64; 3]>>> {
    let view = plain_array(source).and_then(View::of).filter(|view| view.components.len == 3);
    let Some(view) = view else { return Ok(None) };
    if view.is_empty() {
        return Ok(Some(Vec::new()));
    }
    let Some(pairs) = RunPairs::new([&view; 2], 0) else { return Ok(None) };
    if view.precision == Single {
        // SAFETY: the caller keeps the array alive, and only reads it.
        show(source.py(), unsafe { precision_findings(core.0, pairs.first_source()) })?;
    }
    let bytes = pairs.len().saturating_mul(3 * view.precision.bytes());
    let all = share(source.py(), bytes, threads, &|threads| {
        let batch = core.0.points().threads(threads);
        // SAFETY: these are runs of `source`, which the caller keeps alive, and only reads.
        let around = |[run, _]: [VertexRun; 2], _| unsafe {
            if run.precision == Single {
                around::<f32>(&batch, run)
            } else {
                around::<f64>(&batch, run)
            }
        };
        pairs.map_reduce(threads, &around, Bounds::union)
    });
    Ok(Some(all.into_iter().flat_map(|Bounds { min, max }| [min, max]).collect()))
}

/// A source of vertices, and where their results go.
pub struct Call<'a, 'py> {
    py: Python<'py>,
    from: View,
    axis: isize,
    /// Of the results, if the caller has named one.
    precision: Option<Precision>,
    out: Option<&'a Bound<'py, PyAny>>,
    threads: Limit,
    /// How many of the first axes count parts that have a matrix each.
    part_axes: usize,
    /// For points: a matrix that shows how far from the origin they land.
    placing: Option<&'a Transform>,
}

type InPlace<M> = unsafe fn(&Batch<M>, VertexRun);

impl<'a, 'py> Call<'a, 'py> {
    /// There is none if an argument needs converting.
    pub fn new(
        source: &Bound<'py, PyAny>,
        axis: isize,
        dtype: Option<&Bound<'py, PyAny>>,
        out: Option<&'a Bound<'py, PyAny>>,
        threads: &Bound<'py, PyAny>,
    ) -> Option<Self> {
        let is_plain = threads.is_none() || threads.is_exact_instance_of::<PyInt>();
        let threads = is_plain.then(|| threads.extract().ok())??;
        let (py, from) = (source.py(), View::along(plain_array(source)?, axis)?);
        let precision = match dtype {
            Some(dtype) => Some(precision_of(&PyArrayDescr::new(py, dtype).ok()?)?),
            None => None,
        };
        Some(Self { py, from, axis, precision, out, threads, part_axes: 0, placing: None })
    }

    fn run_as(self, meaning: Meaning, movers: Movers) -> PyResult<Option<Array<'py>>> {
        let homogeneous = |it: Transform| Ok(it.homogeneous());
        match (meaning, self.components()) {
            (Meaning::Points, 3) => {
                let last = if let Movers::Many(all) = movers {
                    all.get(all.len().wrapping_sub(1))
                } else {
                    None
                };
                let placing = if let Movers::One(one) = movers { Some(one) } else { last.as_ref() };
                movers.with_batches(|it| Ok(it.points()), |it| Call { placing, ..self }.run(it))
            }
            (Meaning::Directions, 3) => {
                movers.with_batches(|it| Ok(it.directions()), |it| self.run(it))
            }
            (Meaning::Normals, 3) => movers.with_batches(Transform::normals, |it| self.run(it)),
            (Meaning::Tangents, 4) => movers.with_batches(Transform::tangents, |it| self.run(it)),
            (Meaning::Homogeneous, 4) => {
                movers.with_batches(homogeneous, |it| self.run::<_, 4>(it))
            }
            (Meaning::Homogeneous, 3) => {
                movers.with_batches(homogeneous, |it| self.run_between::<_, 3, 4>(it, None))
            }
            _ => Ok(None),
        }
    }

    pub fn components(&self) -> usize {
        self.from.components.len
    }

    /// Panics unless the source has `N` components.
    pub fn run<M: Maps<N, N>, const N: usize>(
        self,
        batches: &Batches<M>,
    ) -> PyResult<Option<Array<'py>>> {
        let single = self.from.precision == Single;
        self.run_between(
            batches,
            Some(if single { in_place::<M, _, f32, N> } else { in_place::<M, _, f64, N> }),
        )
    }

    fn run_between<M: Maps<I, O>, const I: usize, const O: usize>(
        self,
        batches: &Batches<M>,
        in_place: Option<InPlace<M>>,
    ) -> PyResult<Option<Array<'py>>> {
        assert_eq!(self.components(), I);
        let Self { py, from, axis, precision, out, threads, part_axes, placing } = self;
        let array = match out.map(plain_array) {
            None => from.new_like(py, O, precision.unwrap_or(from.precision))?,
            Some(Some(out)) if is_writable(out) => out.clone(),
            Some(_) => return Ok(None),
        };
        let fits = |to: &View| {
            to.components.len == O
                && to.is_as_long_as(&from)
                && precision.is_none_or(|it| it == to.precision)
        };
        let Some(to) = View::along(&array, axis).filter(fits) else { return Ok(None) };
        if from.is_empty() {
            return Ok(Some(array));
        }
        let in_place = in_place.filter(|_| from == to);
        let may_run = in_place.is_some() || from.is_apart_from(&to);
        let Some(pairs) = RunPairs::new([&from, &to], part_axes).filter(|_| may_run) else {
            return Ok(None);
        };
        if let (Some(&transform), Single) = (placing, to.precision) {
            // SAFETY: the call keeps the source alive, and has not begun to write. Points have three components.
            show(py, unsafe { precision_findings(transform, pairs.first_source()) })?;
        }
        share(py, pairs.len().saturating_mul(O * to.precision.bytes()), threads, &|threads| {
            let apply = |[from, to]: [VertexRun; 2], part| {
                let batch = &batches(part).threads(threads);
                // SAFETY: the call keeps both arrays alive, and the second is writable. They are the
                // same or share no byte, and no two threads get one vertex. Python code that uses
                // these very numbers meanwhile races as it would with NumPy; no address depends on them.
                unsafe {
                    match (in_place, from.precision, to.precision) {
                        (Some(in_place), ..) => in_place(batch, to),
                        (_, Single, Single) => between::<M, f32, f32, I, O>(batch, from, to),
                        (_, Single, Double) => between::<M, f32, f64, I, O>(batch, from, to),
                        (_, Double, Single) => between::<M, f64, f32, I, O>(batch, from, to),
                        (_, Double, Double) => between::<M, f64, f64, I, O>(batch, from, to),
                    }
                }
                None
            };
            pairs.map_reduce(threads, &apply, |(), ()| ())
        });
        Ok(Some(array))
    }
}

/// # Safety
///
/// The run has three components of `T`, and nothing writes them.
unsafe fn around<T: Float>(batch: &Batch<Points>, run: VertexRun) -> Option<Bounds<f64>> {
    // SAFETY: the caller vouches for the run.
    let Bounds { min, max } = unsafe { with_source!(run, T, |points| batch.bounds(points)) }?;
    Some(Bounds { min: min.map(T::into), max: max.map(T::into) })
}
