//! Choosing the grid of a moved cloud.
//!
//! A translation or a uniform scale could be exact in the header alone. But the offsets would then
//! seldom be multiples of the scale, which some readers need, and tiles would stop sharing a grid.

use std::array::from_fn;

use crate::file::text::print;
use crate::file::{Error, Grid, Options, Warning, WarningKind};
use crate::{Bounds, Transform};

/// The most steps from the offset, with room for the rounding of an estimate.
const REACH: f64 = i32::MAX as f64 - 0.25;

/// An axis that adds less than this share to another is rounding noise, even from a matrix in `f32`.
const NOISE: f64 = 1e-6;

/// A row of a rotation that was printed with four decimals is no further from unit length.
const UNIT_WITHIN: f64 = 1e-4;

/// A model that shrinks by less keeps its grid, as under the scale factor of a map projection.
const SLIGHT_SHRINK: f64 = 0.99;

/// A scale that was asked for, and loses digits, gets a warning if a cloud spans fewer steps.
const FEW_STEPS: f64 = 1000.0;

pub struct Regrid {
    old: Grid,
    transform: Transform,
    /// For each axis, the scale that it should have, and the coarsest that loses no digits.
    scales: [[f64; 2]; 3],
    offset: Option<[f64; 3]>,
}

impl Regrid {
    pub fn new(old: Grid, transform: Transform, options: &Options) -> Result<Self, Error> {
        let affine = transform.affine_part(0.0).ok();
        let scales = match (options.las_scale, affine) {
            (Some(scales), _) => scales.map(|scale| [scale; 2]),
            (None, Some(affine)) => from_fn(|axis| scales(old.scale.map(f64::abs), affine, axis)),
            (None, None) => {
                return Err(Error::content(
                    "a projection shrinks some places more than others, so no scale follows from it; give one with --las-scale",
                ));
            }
        };
        Ok(Self { old, transform: affine.unwrap_or(transform), scales, offset: options.las_offset })
    }

    /// From the bounds in the input's header, which may be wrong. None if they leave a doubt.
    pub fn estimate(&self, stated: Bounds<f64>) -> Option<Grid> {
        let corners: [[f64; 3]; 8] =
            from_fn(|corner| from_fn(|axis| [stated.min, stated.max][corner >> axis & 1][axis]));
        let grid = self.fit(self.transform.points().bounds(&corners)?).ok()?;
        (grid.scale == self.scales.map(|[wanted, _]| wanted)).then_some(grid)
    }

    pub fn for_no_points(&self) -> Grid {
        Grid {
            scale: self.scales.map(|[wanted, _]| wanted),
            offset: self.offset.unwrap_or(self.old.offset),
        }
    }

    /// For moved points with these bounds.
    pub fn fit(&self, Bounds { min, max }: Bounds<f64>) -> Result<Grid, Error> {
        let mut grid = self.old;
        for axis in 0..3 {
            let (ends, given) = ([min[axis], max[axis]], self.offset.map(|offset| offset[axis]));
            let fitting = self.scales[axis].into_iter().find_map(|scale| {
                let fits =
                    |offset: &f64| ends.iter().all(|end| ((end - offset) / scale).abs() <= REACH);
                let offset = match given {
                    Some(offset) => Some(offset).filter(fits),
                    None => [self.old.offset[axis]]
                        .into_iter()
                        .chain(round_offsets(ends, scale))
                        .find(fits),
                };
                let offset = offset.or_else(|| self.carried_offset(axis, scale, ends));
                offset.filter(|_| scale.is_normal()).map(|offset| (scale, offset))
            });
            (grid.scale[axis], grid.offset[axis]) =
                fitting.ok_or_else(|| refusal(axis, ends, self.scales[axis][1], given))?;
        }
        Ok(grid)
    }

    /// Where the steps of this `scale` are those of one old axis, the old offset can move along with the
    /// points. Their integers then stay, or change sign, so they fit even if they fill all 32 bits.
    fn carried_offset(&self, axis: usize, scale: f64, [min, max]: [f64; 2]) -> Option<f64> {
        let entries = self.old.to_world().then(self.transform).to_cols_array();
        let row: [f64; 3] = from_fn(|column| entries[4 * column + axis] / scale);
        let (sign, carried) = (row.iter().sum::<f64>(), entries[12 + axis]);
        let is_one_axis = row.iter().filter(|it| **it != 0.0).count() == 1
            && (sign.abs() - 1.0).abs() <= 4.0 * f64::EPSILON
            && self.transform.is_affine();
        // The negative of the least integer is one too large.
        let needs_step = sign < 0.0 && (max - carried) / scale > REACH + 0.5;
        let offset = if needs_step { carried + scale } else { carried };
        // Bounds that are wider than the integers can be are wrong.
        let is_plausible = (max - min) / scale < 2.0 * REACH * (1.0 + NOISE);
        let is_allowed = self.offset.is_none_or(|given| given[axis] == offset);
        (is_one_axis && is_plausible && is_allowed && offset.is_finite()).then_some(offset)
    }

    /// One `--las-scale` for all axes is easily given to a file whose x and y are degrees.
    pub fn coarseness(&self, new: Grid, Bounds { min, max }: Bounds<f64>) -> Option<Warning> {
        let affine = self.transform.affine_part(0.0).ok()?;
        (0..3).find_map(|axis| {
            let [wanted, lossless] = scales(self.old.scale.map(f64::abs), affine, axis);
            let (step, size) = (new.scale[axis], max[axis] - min[axis]);
            (step > lossless * (1.0 + NOISE) && 0.0 < size && size < FEW_STEPS * step).then(|| {
                let (name, places) = (["x", "y", "z"][axis], (size / step).round() + 1.0);
                let [step, wanted] = [step, wanted].map(print::to_string);
                WarningKind::PrecisionLost.says(format!(
                    "precision was lost: steps of {step} leave the points about {places} places in {name}; to keep them apart, give --las-scale a step of {wanted} for that axis"
                ))
            })
        })
    }

    /// What takes the old integers to the new ones, before they are rounded.
    pub fn onto(&self, new: Grid) -> Transform {
        let moved = self.old.to_world().then(self.transform);
        let mut entries =
            moved.then(Transform::translation(new.offset.map(|it| -it))).to_cols_array();
        for axis in 0..3 {
            let mut row: [f64; 4] = from_fn(|column| entries[4 * column + axis] / new.scale[axis]);
            // Where steps go to whole steps, all points must round alike, even from exactly half way.
            let is_whole =
                |entry: &f64| (entry - entry.round()).abs() <= 4.0 * f64::EPSILON * entry.abs();
            if moved.is_affine() && row[..3].iter().all(is_whole) {
                row = row.map(f64::round);
            }
            (0..4).for_each(|column| entries[4 * column + axis] = row[column]);
        }
        Transform::from_cols_array(&entries)
    }
}

/// An axis keeps its scale, unless a finer axis is mixed into it or the model shrinks along it.
fn scales(old: [f64; 3], affine: Transform, axis: usize) -> [f64; 2] {
    let length = |vector: &[f64]| vector.iter().fold(0.0, |sum, part| part.hypot(sum));
    let entries = affine.to_cols_array();
    let row: [f64; 3] = from_fn(|column| entries[4 * column + axis]);
    let gain = length(&row);
    let sources = || (0..3).filter(|&source| row[source].abs() > NOISE * gain);
    let Some(finest) = sources().map(|source| old[source]).reduce(f64::min) else {
        return [old[axis]; 2];
    };

    // Where axes mix, what counts is how far a step of the output is in the input.
    let (least_gain, within) = match affine.inverse() {
        _ if sources().count() == 1 => (gain, NOISE),
        Ok(inverse) => {
            (gain.min(1.0 / length(&inverse.to_cols_array()[4 * axis..][..3])), UNIT_WITHIN)
        }
        Err(_) => (gain, UNIT_WITHIN),
    };
    let stays_long = |source: usize| length(&entries[4 * source..][..3]) > SLIGHT_SHRINK;
    if least_gain > SLIGHT_SHRINK && sources().all(stays_long) {
        return [finest.min(old[axis]), finest];
    }
    let mut wanted = finest;
    while wanted > finest * least_gain * (1.0 + within) && wanted.is_normal() {
        wanted = tidy(wanted / 10.0);
    }
    let coarsest = if gain < 1.0 - within { tidy(finest * gain) } else { finest };
    [wanted.min(old[axis]), coarsest]
}

/// Multiples of `scale` near the middle, the roundest first.
fn round_offsets([min, max]: [f64; 2], scale: f64) -> impl Iterator<Item = f64> {
    let middle = min.midpoint(max);
    [1e6, 1e3, 1.0]
        .into_iter()
        .map(move |steps| tidy((middle / (steps * scale)).round() * steps * scale))
}

/// The nearest number of 15 digits, so that a tenth of 0.01 is 0.001.
fn tidy(value: f64) -> f64 {
    print::to_string(value).parse().unwrap_or(value)
}

fn refusal(axis: usize, [min, max]: [f64; 2], scale: f64, offset: Option<f64>) -> Error {
    let name = ["x", "y", "z"][axis];
    if !(max - min).is_finite() {
        return Error::content(format!(
            "a moved point has no finite {name}, which LAS cannot store"
        ));
    }
    let reach =
        offset.map_or((max - min) / 2.0, |offset| (max - offset).abs().max((min - offset).abs()));
    let least = 10_f64.powf((reach.max(max.abs() * 1e-15) / REACH).log10().ceil());
    let [min, max, scale, least] = [min, max, scale, least].map(print::to_string);
    let (from, or) = offset.map_or((String::new(), ""), |offset| {
        (format!(" from the offset {}", print::to_string(offset)), ", or leave out --las-offset")
    });
    Error::content(format!(
        "the moved points reach from {min} to {max} in {name}, which 32-bit integers cannot hold in steps of {scale}{from}; give --las-scale a step of {least} or more for that axis{or}"
    ))
}
