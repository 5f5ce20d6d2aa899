//! The shapes and colours of Gaussian splats, in place in arrays of C order.

use std::sync::{Mutex, PoisonError};

use affinery::meaning::Splats;
use affinery::{Batch, Threads};
use numpy::PyReadwriteArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::job::{ThreadLimit, release_gil};
use crate::palette::Number;
use crate::refusal;
use crate::transform::Core;

const COLOURS: usize = 3;

/// The splats whose harmonics are brought into the library's order at a time. They stay in the first cache.
const TILE: usize = 64;

/// The splats that a thread takes at a time.
const GROUP: usize = 16 * TILE;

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
    threads: ThreadLimit,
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
    threads: ThreadLimit,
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
    limit: ThreadLimit,
) -> PyResult<()> {
    let (rotations, log_scales) = (rotations.as_chunks_mut().0, log_scales.as_chunks_mut().0);
    release_gil(py, rotations.len(), limit, |threads| {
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
    fn run<T: Number>(
        &self,
        py: Python<'_>,
        numbers: &mut [T],
        limit: ThreadLimit,
    ) -> PyResult<()> {
        let turn = match self.coefficients {
            3 | 4 => Self::turn::<T, 3>,
            8 | 9 => Self::turn::<T, 8>,
            15 | 16 => Self::turn::<T, 15>,
            _ => return Err(PyValueError::new_err("harmonics must have degree 1, 2 or 3")),
        };
        release_gil(py, numbers.len() / COLOURS, limit, |threads| turn(self, numbers, threads));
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
        let groups = rows.chunks_mut(GROUP * self.coefficients);
        let (count, groups) = (groups.len(), Mutex::new(groups));
        // A row of three coefficients takes about as long as four packed points.
        threads.for_each(count, 4 * GROUP * self.coefficients, &|_| {
            let group =
                groups.lock().unwrap_or_else(PoisonError::into_inner).next().unwrap_or_default();
            for tile in group.chunks_mut(TILE * self.coefficients) {
                turn_tile::<T, N>(&batch, tile, self.coefficients);
            }
        });
    }
}

/// Each splat has so many `rows` of red, green and blue, of which the last `N` turn.
fn turn_tile<T: Number, const N: usize>(
    batch: &Batch<Splats>,
    tile: &mut [[T; COLOURS]],
    rows: usize,
) {
    let mut splats = [[[T::nearest(0.0); N]; COLOURS]; TILE];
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
