//! A trajectory as a matrix source: each vertex gets the pose at its own time.
//!
//! It takes two steps for each tile, as skinning does. `matrices.rs` interpolates the poses of the tile's
//! stamps, and then each attribute moves by them. So the interpolation is compiled once, and not for each
//! layout, meaning and type of stamp.

use std::marker::PhantomData;

use super::clock::Clock;
use super::column::StampColumn;
use super::matrices::Interpolator;
use super::stamps::StampPlace;
use super::time_findings::Sweep;
use super::{Stamp, Stamps, Trajectory};
use crate::layout::{Records, Streams};
use crate::palette::{
    AttributeStreams, BoundMatrices, Computed, FindMatrices, MatrixPlanes, MatrixSource,
    PLANE_TILE, Tiles,
};
use crate::real::convert;
use crate::transform::Matrix;
use crate::{Backend, Convention, Error, Finding, Float, Palette, Transform};

/// The matrix source of [`Trajectory::sample`].
#[derive(Clone, Copy, Debug)]
pub struct Sample<'a, T = f32> {
    path: &'a Trajectory,
    place: StampPlace<'a>,
    clock: Clock,
    /// Whether a time outside the trajectory is no error.
    allows_outside: bool,
    /// Whether this is a later chunk of a call on several threads. Only such a call may allocate.
    is_later_chunk: bool,
    float: PhantomData<T>,
}

impl Trajectory {
    /// Each vertex moves by the pose at its own time. The result has every meaning, layout and setting that
    /// [`Palette::select`](crate::Palette::select) has. [`Trajectory`] and [`Stamps`] have examples.
    ///
    /// A vertex whose stamp is NaN becomes NaN. To take `f32` points onto a map, call `apply_mixed` with a
    /// destination of `f64`.
    ///
    /// # Errors
    ///
    /// [`Error::TimeOutOfRange`] for the first stamp that is outside the trajectory by more than rounding,
    /// unless the stamps [extrapolate](Stamps::extrapolate) or [give NaN](Stamps::nan_outside); [`Error::OutOfRange`] or [`Error::NotFinite`]
    /// for a bad unit or origin, and the first of those for epoch times in `f32`.
    pub fn sample<'a, T: Float, S: Stamp>(
        &'a self,
        stamps: impl Into<Stamps<'a, S>>,
    ) -> Result<BoundMatrices<Sample<'a, T>>, Error> {
        let Stamps { place, unit, origin, extrapolate, nan_outside, .. } = stamps.into();
        if extrapolate && nan_outside {
            let must = "either be extrapolated or give NaN; set only one of `extrapolate` and `nan_outside`";
            return Err(Error::OutOfRange { what: "times outside the trajectory", must });
        }
        let (StampPlace::Apart(column) | StampPlace::InRecords(_, column)) = place;
        let clock = Clock::new(unit, origin, self.segments.epoch)?;
        let mut clock = column.suited(clock, self.segments.start());
        clock.window = nan_outside.then(|| clock.limits(self.segments.range(), column.epsilon()));
        let sample = Sample {
            path: self,
            place,
            clock,
            allows_outside: extrapolate || nan_outside,
            is_later_chunk: false,
            float: PhantomData,
        };
        sample.check_times(column).map(|()| BoundMatrices(sample))
    }

    /// The pose at each of many times, in any order. They are computed in `f64`, as those of [`at`](Self::at) are.
    ///
    /// ```
    /// use affinery::{Trajectory, Transform};
    ///
    /// let path = Trajectory::from_velocity([8.0, 0.0, 0.0], [0.0; 3])?;
    /// let poses = path.at_times::<f64, _>(&[0.25, 0.5])?;
    /// assert_eq!(poses.get(1), Some(Transform::translation([4.0, 0.0, 0.0])));
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`sample`](Self::sample); [`Error::NotFinite`] for a NaN among the times; [`Error::OutOfMemory`].
    pub fn at_times<'a, T: Float, S: Stamp>(
        &'a self,
        times: impl Into<Stamps<'a, S>>,
    ) -> Result<Palette<T>, Error> {
        match self.sample(times) {
            Ok(BoundMatrices(sample)) => sample.poses(),
            Err(Error::TimeOutOfRange { time, range, .. }) => {
                Err(Error::TimeOutOfRange { vertex: None, time, range })
            }
            Err(error) => Err(error),
        }
    }
}

impl Sample<'_, f64> {
    fn poses<T: Float>(self) -> Result<Palette<T>, Error> {
        let StampPlace::Apart(mut column) = self.place else {
            let must = "be given as a slice or with `Stamps::field`, because no records move here";
            return Err(Error::OutOfRange { what: "times of the poses", must });
        };
        let mut interpolator = Interpolator::<f64>::new(true);
        let poses = (0..column.count).map(|index| {
            if index % PLANE_TILE == 0 {
                let len = column.count.min(PLANE_TILE);
                interpolator.poses(self.path, &self.clock, column, len, Backend::best());
                column.skip(len);
            }
            interpolator.pose(index % PLANE_TILE).map(convert)
        });
        Palette::from_rows(poses, Convention::ColumnVector).map_err(|error| match error {
            Error::MatrixNotFinite { .. } => Error::NotFinite { what: "list of times" },
            error => error,
        })
    }
}

impl<T: Float> Sample<'_, T> {
    /// Gives `work` this source, and what it needs for [`next_poses`](Self::next_poses).
    #[inline(always)]
    pub(super) fn with_interpolator(mut self, work: impl FnOnce(&mut Self, &mut Interpolator<T>)) {
        let mut interpolator = Interpolator::<T>::new(self.is_later_chunk);
        work(&mut self, &mut interpolator);
        interpolator.segments.finish(self.path);
    }

    /// The poses of the next `len` vertices, which it passes over. If the stamps lie in records, those begin at `unmoved`.
    #[inline(always)]
    pub(super) fn next_poses<'a>(
        &mut self,
        interpolator: &'a mut Interpolator<T>,
        unmoved: &[u8],
        len: usize,
        backend: Backend,
    ) -> &'a MatrixPlanes<T> {
        let column = match self.place {
            StampPlace::Apart(column) => column,
            StampPlace::InRecords(offset, column) => column
                .placed(unmoved, offset, column.stride, len)
                .expect("the records were checked"),
        };
        self.skip_stamps(len);
        interpolator.poses(self.path, &self.clock, column, len, backend)
    }

    fn skip_stamps(&mut self, count: usize) {
        if let StampPlace::Apart(column) = &mut self.place {
            column.skip(count);
        }
    }

    fn check_times(&self, column: StampColumn) -> Result<(), Error> {
        self.stamped(column).check_precision()?;
        if self.allows_outside {
            return Ok(());
        }
        let range = self.path.segments.range();
        match column.first_outside(&self.clock, self.clock.limits(range, column.epsilon())) {
            None => Ok(()),
            Some((vertex, stamp)) => {
                Err(self.path.segments.out_of_range(Some(vertex), self.clock.time_at(stamp)))
            }
        }
    }

    fn stamped<'a>(&'a self, column: StampColumn<'a>) -> Sweep<'a> {
        Sweep { segments: &self.path.segments, clock: &self.clock, column }
    }
}

impl<T: Float> MatrixSource for Sample<'_, T> {}

impl<T: Float> FindMatrices for Sample<'_, T> {
    type Float = T;

    const COST: usize = 1300;

    fn fit(self, len: usize) -> Result<Self, Error> {
        let StampPlace::Apart(column) = self.place else {
            let must = "be moved with `vertices`; for one attribute, use `Stamps::field`";
            return Err(Error::OutOfRange { what: "records that hold their own stamps", must });
        };
        Error::check_count("vertices, one for each stamp", column.count, len).map(|()| self)
    }

    fn fit_records(self, records: &Records<T>) -> Result<Self, Error> {
        let StampPlace::InRecords(offset, column) = self.place else {
            return self.fit(records.len());
        };
        let layout = records.layout();
        layout.check_other_field(offset, column.size())?;
        self.check_times(column.placed(records.input(), offset, layout.stride, records.len())?)?;
        let mut column = column;
        column.stride = layout.stride;
        Ok(Self { place: StampPlace::InRecords(offset, column), ..self })
    }

    fn findings(&self) -> Vec<Finding> {
        let (StampPlace::Apart(column) | StampPlace::InRecords(_, column)) = self.place;
        self.stamped(column).findings()
    }

    fn farthest_matrix(&self) -> Matrix {
        let (StampPlace::Apart(column) | StampPlace::InRecords(_, column)) = self.place;
        let mut stamps = (0..column.count).map(|index| column.since(index, self.clock.base));
        let stamp = stamps.find(|stamp| !stamp.is_nan()).unwrap_or(f64::NEG_INFINITY);
        let terms = self.path.terms(self.path.segments.find(&self.clock, stamp), &self.clock);
        Transform::from_rows_3x4::<f64>(terms.rows.map(|row| row.start)).matrix()
    }

    fn skip(&mut self, count: usize) {
        self.skip_stamps(count);
        self.is_later_chunk = true;
    }

    fn feed<K: Copy, S: AttributeStreams<K>>(self, tiles: &mut Tiles<K, S>) {
        self.with_interpolator(|sample, interpolator| {
            while let Some(len) = tiles.next_len(PLANE_TILE) {
                let poses =
                    sample.next_poses(interpolator, tiles.unmoved(), len, tiles.plan.backend);
                tiles.apply(len, &Computed(poses));
            }
        });
    }
}
