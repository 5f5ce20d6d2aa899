//! The shapes and colours of Gaussian splats, in place in arrays of C order.

use std::sync::Mutex;

use affinery::meaning::Splats;
use affinery::{Batch, Threads};
use numpy::PyReadwriteArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use rayon::prelude::*;

use crate::palette::Number;
use crate::refusal;
use crate::threads::{Limit, share};
use crate::transform::Core;

const COLOURS: usize = 3;

/// The splats whose harmonics are brought into the library's order at a time. They stay in the first cache.
const TILE: usize = 64;

/// A splat's numbers take about this many times as long to turn as to copy.
const WEIGHT: usize = 8;

#[derive(FromPyObject)]
pub enum Floats<'py> {
    Single(PyReadwriteArray1<'py, f32>),
    Double(PyReadwriteArray1<'py, f64>),
}

/// Takes four numbers of `rotations` and three of `log_scales` for each splat, of one precision.
#[pyfunction]
#[pyo3(signature = (core, rotations, log_scales, threads, /))]
pub fn move_splat_shapes(
    py: Python<'_>,
    core: &Core,
    rotations: Floats<'_>,
    log_scales: Floats<'_>,
    threads: Limit,
) -> PyResult<()> {
    let batch = core.0.splats().map_err(refusal)?;
    match (rotations, log_scales) {
        (Floats::Single(mut rotations), Floats::Single(mut scales)) => {
            shapes(py, &batch, rotations.as_slice_mut()?, scales.as_slice_mut()?, threads)
        }
        (Floats::Double(mut rotations), Floats::Double(mut scales)) => {
            shapes(py, &batch, rotations.as_slice_mut()?, scales.as_slice_mut()?, threads)
        }
        _ => Err(PyValueError::new_err("rotations and scales must have one precision")),
    }
}

/// Each splat has `coefficients` for each colour, of which the first is the constant term if their number is a
/// square. With `by_colour`, all of red come first, and there is no such term.
#[pyfunction]
#[pyo3(signature = (core, harmonics, coefficients, by_colour, threads, /))]
pub fn turn_harmonics(
    py: Python<'_>,
    core: &Core,
    harmonics: Floats<'_>,
    coefficients: usize,
    by_colour: bool,
    threads: Limit,
) -> PyResult<()> {
    let turning = Turning { batch: core.0.splats().map_err(refusal)?, coefficients, by_colour };
    match harmonics {
        Floats::Single(mut numbers) => turning.run(py, numbers.as_slice_mut()?, threads),
        Floats::Double(mut numbers) => turning.run(py, numbers.as_slice_mut()?, threads),
    }
}

fn shapes<T: Number>(
    py: Python<'_>,
    batch: &Batch<Splats>,
    rotations: &mut [T],
    log_scales: &mut [T],
    limit: Limit,
) -> PyResult<()> {
    let bytes = WEIGHT * (size_of_val(rotations) + size_of_val(log_scales));
    let rows = (rotations.as_chunks_mut().0, log_scales.as_chunks_mut().0);
    share_mut(py, bytes, limit, rows, |(rotations, log_scales), threads| {
        batch.threads(threads).apply_to_shapes(rotations, log_scales)
    })
    .map_err(refusal)
}

struct Turning {
    batch: Batch<Splats>,
    coefficients: usize,
    by_colour: bool,
}

impl Turning {
    fn run<T: Number>(&self, py: Python<'_>, numbers: &mut [T], limit: Limit) -> PyResult<()> {
        let turn = match self.coefficients {
            3 | 4 => Self::turn::<T, 3>,
            8 | 9 => Self::turn::<T, 8>,
            15 | 16 => Self::turn::<T, 15>,
            _ => return Err(PyValueError::new_err("harmonics must have degree 1, 2 or 3")),
        };
        let bytes = WEIGHT * size_of_val(numbers);
        share_mut(py, bytes, limit, numbers, |numbers, threads| turn(self, numbers, threads));
        Ok(())
    }

    fn turn<T: Number, const N: usize>(&self, numbers: &mut [T], threads: Threads) {
        if self.by_colour {
            return self
                .batch
                .threads(threads)
                .apply_to_harmonics::<T, N>(numbers.as_chunks_mut().0);
        }
        let (batch, rows) = (self.batch.threads(Threads::Single), numbers.as_chunks_mut().0);
        let turn = |tile: &mut _| turn_tile::<T, N>(&batch, tile, self.coefficients);
        if threads == Threads::Single {
            rows.chunks_mut(TILE * self.coefficients).for_each(turn);
        } else {
            rows.par_chunks_mut(TILE * self.coefficients).for_each(turn);
        }
    }
}

/// Each splat has so many `rows` of red, green and blue, of which the last `N` turn.
fn turn_tile<T: Number, const N: usize>(
    batch: &Batch<Splats>,
    tile: &mut [[T; COLOURS]],
    rows: usize,
) {
    let mut splats = [[[T::rounded(0.0); N]; COLOURS]; TILE];
    let splats = &mut splats[..tile.len() / rows];
    for (channels, given) in splats.iter_mut().zip(tile.chunks_exact(rows)) {
        for (at, &[red, green, blue]) in given[rows - N..][..N].iter().enumerate() {
            (channels[0][at], channels[1][at], channels[2][at]) = (red, green, blue);
        }
    }
    batch.apply_to_harmonics(splats.as_flattened_mut());
    for ([red, green, blue], given) in splats.iter().zip(tile.chunks_exact_mut(rows)) {
        for (at, row) in given[rows - N..][..N].iter_mut().enumerate() {
            *row = [red[at], green[at], blue[at]];
        }
    }
}

/// As [`share`], for work that changes `data`.
fn share_mut<D: Send, R: Send>(
    py: Python<'_>,
    bytes: usize,
    limit: Limit,
    data: D,
    work: impl Fn(&mut D, Threads) -> R + Sync,
) -> R {
    let data = Mutex::new(data);
    share(py, bytes, limit, &|threads| work(&mut data.lock().expect("it runs once"), threads))
}
