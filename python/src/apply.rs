//! One attribute: from the types and layouts found at run time to the library's calls.

use affinery::meaning::{Maps, Points};
use affinery::{Batch, Bounds, Float, Source};
use pyo3::prelude::*;
use pyo3::types::PyInt;

use crate::refusal;
use crate::runs::{Layout, RunPairs, VertexRun, with_source};
use crate::threads::{Limit, share};
use crate::transform::Core;
use crate::view::Precision::{Double, Single};
use crate::view::{Array, View, is_writable, plain_array};

#[pyclass(frozen, module = "affinery._native", rename_all = "UPPERCASE", from_py_object)]
#[derive(Clone, Copy)]
pub enum Meaning {
    Points,
    Directions,
    Normals,
    Tangents,
    Homogeneous,
}

/// Returns `out` or a new array, or None if it declines.
#[pyfunction]
#[pyo3(signature = (core, meaning, source, out, threads, /))]
pub fn apply<'py>(
    core: &Core,
    meaning: Meaning,
    source: &Bound<'py, PyAny>,
    out: Option<&Bound<'py, PyAny>>,
    threads: &Bound<'py, PyAny>,
) -> PyResult<Option<Array<'py>>> {
    let Some(call) = Call::new(source, out, threads) else { return Ok(None) };
    match (meaning, call.components()) {
        (Meaning::Points, 3) => call.run(&core.0.points()),
        (Meaning::Directions, 3) => call.run(&core.0.directions()),
        (Meaning::Normals, 3) => call.run(&core.0.normals().map_err(refusal)?),
        (Meaning::Tangents, 4) => call.run(&core.0.tangents().map_err(refusal)?),
        (Meaning::Homogeneous, 4) => call.run::<_, 4>(&core.0.homogeneous()),
        (Meaning::Homogeneous, 3) => call.run_between::<_, 3, 4>(&core.0.homogeneous(), None),
        _ => Ok(None),
    }
}

/// The low and the high corner, or nothing if no point counts; or None if it declines.
#[pyfunction]
#[pyo3(signature = (core, source, threads, /))]
pub fn bounds(core: &Core, source: &Bound<'_, PyAny>, threads: Limit) -> Option<Vec<[f64; 3]>> {
    let view = plain_array(source).and_then(View::of).filter(|view| view.components.len == 3)?;
    if view.is_empty() {
        return Some(Vec::new());
    }
    let pairs = RunPairs::new([&view; 2])?;
    let bytes = pairs.len().saturating_mul(3 * view.precision.bytes());
    let all = share(source.py(), bytes, threads, &|threads| {
        let batch = core.0.points().threads(threads);
        // SAFETY: these are runs of `source`, which the caller keeps alive, and only reads.
        let around = |[run, _]: [VertexRun; 2]| unsafe {
            if run.precision == Single {
                around::<f32>(&batch, run)
            } else {
                around::<f64>(&batch, run)
            }
        };
        pairs.map_reduce(threads, &around, Bounds::union)
    });
    Some(all.into_iter().flat_map(|Bounds { min, max }| [min, max]).collect())
}

/// A source of vertices, and where their results go.
pub struct Call<'a, 'py> {
    py: Python<'py>,
    from: View,
    out: Option<&'a Bound<'py, PyAny>>,
    threads: Limit,
}

type InPlace<M> = unsafe fn(&Batch<M>, VertexRun);

impl<'a, 'py> Call<'a, 'py> {
    /// There is none if an argument needs converting.
    pub fn new(
        source: &Bound<'py, PyAny>,
        out: Option<&'a Bound<'py, PyAny>>,
        threads: &Bound<'py, PyAny>,
    ) -> Option<Self> {
        let is_plain = threads.is_none() || threads.is_exact_instance_of::<PyInt>();
        let threads = is_plain.then(|| threads.extract().ok())??;
        Some(Self { py: source.py(), from: View::of(plain_array(source)?)?, out, threads })
    }

    pub fn components(&self) -> usize {
        self.from.components.len
    }

    /// Panics unless the source has `N` components.
    pub fn run<M: Maps<N, N>, const N: usize>(
        self,
        batch: &Batch<M>,
    ) -> PyResult<Option<Array<'py>>> {
        let single = self.from.precision == Single;
        self.run_between(
            batch,
            Some(if single { in_place::<M, f32, N> } else { in_place::<M, f64, N> }),
        )
    }

    fn run_between<M: Maps<I, O>, const I: usize, const O: usize>(
        self,
        batch: &Batch<M>,
        in_place: Option<InPlace<M>>,
    ) -> PyResult<Option<Array<'py>>> {
        assert_eq!(self.components(), I);
        let Self { py, from, out, threads } = self;
        let array = match out.map(plain_array) {
            None => from.new_like(py, O)?,
            Some(Some(out)) if is_writable(out) => out.clone(),
            Some(_) => return Ok(None),
        };
        let fits = |to: &View| to.components.len == O && to.is_as_long_as(&from);
        let Some(to) = View::of(&array).filter(fits) else { return Ok(None) };
        if from.is_empty() {
            return Ok(Some(array));
        }
        let in_place = in_place.filter(|_| from == to);
        let may_run = in_place.is_some() || from.is_apart_from(&to);
        let Some(pairs) = RunPairs::new([&from, &to]).filter(|_| may_run) else { return Ok(None) };
        share(py, pairs.len().saturating_mul(O * to.precision.bytes()), threads, &|threads| {
            let batch = &batch.threads(threads);
            let apply = |[from, to]: [VertexRun; 2]| {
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
/// The run has `N` components of `T`, and nothing else reads or writes them.
unsafe fn in_place<M: Maps<N, N>, T: Float, const N: usize>(batch: &Batch<M>, run: VertexRun) {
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
unsafe fn between<M: Maps<I, O>, T: Float, U: Float, const I: usize, const O: usize>(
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
unsafe fn into<M: Maps<I, O>, T: Float, U: Float, const I: usize, const O: usize>(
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

/// # Safety
///
/// The run has three components of `T`, and nothing writes them.
unsafe fn around<T: Float>(batch: &Batch<Points>, run: VertexRun) -> Option<Bounds<f64>> {
    // SAFETY: the caller vouches for the run.
    let Bounds { min, max } = unsafe { with_source!(run, T, |points| batch.bounds(points)) }?;
    Some(Bounds { min: min.map(T::into), max: max.map(T::into) })
}
