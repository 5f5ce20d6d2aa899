//! The calls that bound points.

use super::meaning::Points;
use super::sweep::run;
use super::{Batch, even_planes};
use crate::kernel::{Affine, Bounded, Projective};
use crate::layout::{Reader, Route, Writer};
use crate::{Bounds, Destination, Error, Float, Source};

impl Batch<Points> {
    /// The exact box around the transformed points, which are not stored.
    ///
    /// A result that holds a NaN is left out whole. With none left, there is no box.
    ///
    /// ```
    /// let points = [[1.0_f32, 5.0, 0.0], [f32::NAN, 9.0, 9.0], [2.0, 3.0, 0.0]];
    /// let bounds = affinery::Transform::uniform_scale(2.0).points().bounds(&points).unwrap();
    /// assert_eq!((bounds.min, bounds.max), ([2.0, 6.0, 0.0], [4.0, 10.0, 0.0]));
    /// ```
    ///
    /// # Panics
    ///
    /// If `source` is planes of your own that differ in length.
    #[must_use]
    #[track_caller]
    pub fn bounds<T: Float>(&self, source: impl Source<T, 3>) -> Option<Bounds<T>> {
        self.run_bounded(even_planes(Route::to_nowhere(source)))
    }

    /// [`apply`](Self::apply) and [`bounds`](Self::bounds) in one pass.
    ///
    /// ```
    /// let mut moved = [[0.0; 3]];
    /// let batch = affinery::Transform::uniform_scale(2.0).points();
    /// let bounds = batch.apply_with_bounds(&[[1.0_f32, 2.0, 3.0]], &mut moved)?;
    /// assert_eq!(bounds.unwrap().max, moved[0]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless both sides, and all their planes, are equally long.
    pub fn apply_with_bounds<T: Float>(
        &self,
        source: impl Source<T, 3>,
        destination: impl Destination<T, 3>,
    ) -> Result<Option<Bounds<T>>, Error> {
        Ok(self.run_bounded(Route::between(source, destination)?))
    }

    /// [`apply_in_place`](Self::apply_in_place) and [`bounds`](Self::bounds) in one pass.
    ///
    /// ```
    /// let mut points = [[1.0_f32, 2.0, 3.0]];
    /// let bounds = affinery::Transform::uniform_scale(2.0).points().apply_in_place_with_bounds(&mut points);
    /// assert_eq!(bounds.unwrap().min, [2.0, 4.0, 6.0]);
    /// ```
    ///
    /// # Panics
    ///
    /// Before it writes anything, if `data` is planes of your own that differ in length.
    #[track_caller]
    pub fn apply_in_place_with_bounds<T: Float>(
        &self,
        data: impl Destination<T, 3>,
    ) -> Option<Bounds<T>> {
        self.run_bounded(even_planes(Route::in_place(data)))
    }

    #[inline(always)]
    fn run_bounded<R: Reader<3>, W: Writer<3>>(
        &self,
        route: Route<R, W, 3, 3>,
    ) -> Option<Bounds<R::Float>> {
        let Points { matrix, affine } = &self.meaning;
        if *affine {
            run(Bounded(Affine), matrix, self.settings, route).settle()
        } else {
            run(Bounded(Projective), matrix, self.settings, route).settle()
        }
    }
}
