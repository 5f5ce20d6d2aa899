//! One attribute of floats under one matrix, or under one for each cloud, in arrays of any number of axes.

use std::sync::{Mutex, PoisonError};

use affinery::{Bounds, Camera, Transform};
use affinery_binding::NumberType::{self, F32};
use affinery_binding::{Job, MatrixSource, Work, share_runs};
use numpy::PyArrayDescr;
use pyo3::prelude::*;
use pyo3::types::PyInt;

use crate::findings::show_precision;
use crate::job::{self, ThreadLimit, release_gil, run_here, threads};
use crate::matrices::AnyMatrices;
use crate::meaning::Meaning;
use crate::palette::Matrices;
use crate::runs::RunPairs;
use crate::transform::Core;
use crate::view::{Array, View, is_writable, plain_array, precision_of};
use crate::{refusal, shortcut};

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
) -> PyResult<Option<Bound<'py, PyAny>>> {
    let axis = axis.is_exact_instance_of::<PyInt>().then(|| axis.extract().ok()).flatten();
    let call = axis.and_then(|axis| Call::new(source, axis, dtype, out, threads));
    let Some(call) = call else { return Ok(None) };
    match matrices.cast::<Core>() {
        Ok(core) => call.run(meaning, Mover::One(&core.get().0)),
        Err(_) => call.run(meaning, Mover::ForEachCloud(matrices.cast::<Matrices>()?.get())),
    }
}

#[derive(Clone, Copy)]
pub enum Mover<'a> {
    One(&'a Transform),
    /// Their axes are the first of the source.
    ForEachCloud(&'a Matrices),
    Camera(&'a Camera),
}

/// The low and the high corner, or nothing if no point counts; or None if it declines. Many matrices take only
/// rows of points.
#[pyfunction]
#[pyo3(signature = (matrices, source, limit, /))]
pub fn bounds(
    matrices: &Bound<'_, PyAny>,
    source: &Bound<'_, PyAny>,
    limit: ThreadLimit,
) -> PyResult<Option<Vec<[f64; 3]>>> {
    let (py, matrices) = (source.py(), AnyMatrices::of(matrices)?);
    let view = plain_array(source).and_then(View::of).filter(|view| view.components.len == 3);
    let Some(view) = view else { return Ok(None) };
    if view.is_empty() {
        return Ok(Some(Vec::new()));
    }
    let runs = RunPairs::new([&view; 2], 0)
        .filter(|runs| runs.count() == 1 || matches!(matrices, AnyMatrices::One(_)));
    let (Some(runs), precision) = (runs, view.precision) else { return Ok(None) };
    matrices.with_source(precision, false, |matrices| {
        if precision == F32 {
            // SAFETY: the caller keeps the array alive, and only reads it.
            unsafe { show_precision(py, matrices, &runs.first.source) }?;
        }
        let all = Mutex::new(Ok(None));
        let bound = |number, threads| {
            let (points, mut bounds) = (runs.first.run(runs.within_cloud(), number).source, None);
            // SAFETY: as above.
            unsafe {
                run_here(Job {
                    matrices,
                    work: Work::Bound(&points, &mut bounds),
                    precision,
                    threads,
                })
            }
            .map(|_| bounds)
        };
        let union =
            |a: Option<Bounds<f64>>, b: Option<_>| a.zip(b).map(|(a, b)| a.union(b)).or(a).or(b);
        release_gil(py, runs.len(), limit, |threads| {
            share_runs(runs.count(), runs.first.source.len(), threads, &|mut numbers, threads| {
                let found = numbers
                    .try_fold(None, |found, number| Ok(union(found, bound(number, threads)?)));
                let mut all = all.lock().unwrap_or_else(PoisonError::into_inner);
                *all = all.clone().and_then(|all| found.map(|found| union(all, found)));
            });
        });
        let all = all.into_inner().unwrap_or_else(PoisonError::into_inner).map_err(refusal)?;
        Ok(Some(all.into_iter().flat_map(|Bounds { min, max }| [min, max]).collect()))
    })
}

/// A source of vertices, and where their results go.
#[derive(Clone, Copy)]
pub struct Call<'a, 'py> {
    source: &'a Bound<'py, PyAny>,
    axis: isize,
    /// Of the results, if the caller has named one.
    precision: Option<NumberType>,
    out: Option<&'a Bound<'py, PyAny>>,
    limit: ThreadLimit,
}

impl<'a, 'py> Call<'a, 'py> {
    /// There is none if an argument needs converting.
    #[inline]
    pub fn new(
        source: &'a Bound<'py, PyAny>,
        axis: isize,
        dtype: Option<&Bound<'py, PyAny>>,
        out: Option<&'a Bound<'py, PyAny>>,
        threads: &Bound<'py, PyAny>,
    ) -> Option<Self> {
        let is_plain = threads.is_none() || threads.is_exact_instance_of::<PyInt>();
        let limit = is_plain.then(|| threads.extract().ok())??;
        let precision = match dtype {
            Some(dtype) => Some(precision_of(&PyArrayDescr::new(source.py(), dtype).ok()?)?),
            None => None,
        };
        Some(Self { source, axis, precision, out, limit })
    }

    /// Returns `out` or a new array, or None if it declines.
    pub fn run(&self, meaning: Meaning, mover: Mover) -> PyResult<Option<Bound<'py, PyAny>>> {
        let Self { source, axis, precision, out, limit } = *self;
        let single = match mover {
            Mover::One(matrix) => Some(MatrixSource::One(matrix)),
            Mover::Camera(camera) => Some(MatrixSource::Camera(camera)),
            Mover::ForEachCloud(_) => None,
        };
        if let Some(matrices) = single.filter(|_| axis == -1)
            && let Some(result) = shortcut::apply(matrices, meaning, source, precision, out, limit)?
        {
            return Ok(Some(result));
        }
        Ok(self.run_on_views(meaning, mover)?.map(Bound::into_any))
    }

    fn run_on_views(&self, meaning: Meaning, mover: Mover) -> PyResult<Option<Array<'py>>> {
        let (Self { source, axis, precision, out, limit }, width) = (*self, meaning.width());
        let py = source.py();
        let Some(from) = plain_array(source).and_then(|array| View::along(array, axis)) else {
            return Ok(None);
        };
        if let Mover::ForEachCloud(Matrices { shape, .. }) = mover
            && !from.axes.iter().map(|axis| &axis.len).take(shape.len()).eq(shape)
        {
            return Ok(None);
        }
        let array = match out.map(plain_array) {
            _ if !meaning.takes(from.components.len, width) => return Ok(None),
            None => from.new_like(py, width, precision.unwrap_or(from.precision))?,
            Some(Some(out)) if is_writable(out) => out.clone(),
            Some(_) => return Ok(None),
        };
        let fits = |to: &View| {
            to.components.len == width
                && to.is_as_long_as(&from)
                && precision.is_none_or(|it| it == to.precision)
        };
        let Some(to) = View::along(&array, axis).filter(fits) else { return Ok(None) };
        if from.is_empty() {
            // A projection has no normals, however few they are.
            if let (Mover::One(matrix), Meaning::Normals | Meaning::Tangents) = (mover, meaning) {
                _ = matrix.normals().map_err(refusal)?;
            }
            return Ok(Some(array));
        }
        let cloud_axes =
            if let Mover::ForEachCloud(matrices) = mover { matrices.shape.len() } else { 0 };
        let runs = RunPairs::new([&from, &to], cloud_axes)
            .filter(|_| from == to || from.is_apart_from(&to));
        let Some(runs) = runs else { return Ok(None) };
        let precision = if to.precision == F32 { from.precision } else { to.precision };
        let last;
        let matrices = match mover {
            Mover::One(matrix) => MatrixSource::One(matrix),
            Mover::Camera(camera) => MatrixSource::Camera(camera),
            Mover::ForEachCloud(all) => {
                last = all.get(all.len() - 1).expect("each cloud has a matrix");
                MatrixSource::One(&last)
            }
        };
        let work = |pair| Work::Move(meaning.into(), pair, runs.within_cloud());
        // SAFETY: the call keeps both arrays alive, and the second is writable. They have the components of the
        // meaning, and are the same or share no byte. No two threads get one vertex.
        unsafe {
            if matches!(meaning, Meaning::Points) && to.precision == F32 {
                show_precision(py, matrices, &runs.first.source)?;
            }
            let Mover::ForEachCloud(all) = mover else {
                let job =
                    Job { matrices, work: work(&runs.first), precision, threads: threads(limit) };
                return job::run(py, runs.len(), job).map(|_| Some(array));
            };
            release_gil(py, runs.len(), limit, |threads| {
                share_runs(all.len(), runs.len() / all.len(), threads, &|clouds, threads| {
                    let mut pair = runs.first;
                    for cloud in clouds {
                        runs.go_to_cloud(cloud, &mut pair);
                        let matrix = all.get(cloud);
                        let matrices =
                            MatrixSource::One(matrix.as_ref().expect("each cloud has a matrix"));
                        let work = Work::Move(meaning.into(), &pair, runs.within_cloud());
                        run_here(Job { matrices, work, precision, threads })
                            .expect("a palette's matrices are affine");
                    }
                });
            });
        }
        Ok(Some(array))
    }
}
