//! The calls that bound points.

use std::array::from_fn;

use super::one_attribute::Points;
use super::one_matrix::run;
use super::{Batch, Settings, or_panic};
use crate::arithmetic::Arithmetic;
use crate::format::Quantity::Position;
use crate::kernel::{Affine, Bounded, Projective};
use crate::layout::{Reader, Stream, Writer};
use crate::real::convert;
use crate::{Bounds, Destination, Error, Float, Source, Transform};

impl<A: Arithmetic> Batch<Points, A> {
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
    /// If `source` is planes of your own that differ in length, or has an octahedral format.
    #[must_use]
    #[track_caller]
    pub fn bounds<T: Float>(&self, source: impl Source<T, 3>) -> Option<Bounds<T>> {
        self.run_bounded(or_panic(Stream::to_nowhere(Position, source)))
    }

    /// For the bindings to other languages: `bounds`, with an error in place of its panic.
    #[doc(hidden)]
    pub fn try_bounds<T: Float>(
        &self,
        source: impl Source<T, 3>,
    ) -> Result<Option<Bounds<T>>, Error> {
        Ok(self.run_bounded(Stream::to_nowhere(Position, source)?))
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
    /// [`Error::LengthMismatch`] unless both sides, and all their planes, are equally long;
    /// [`Error::UnsuitableFormat`].
    pub fn apply_with_bounds<T: Float>(
        &self,
        source: impl Source<T, 3>,
        destination: impl Destination<T, 3>,
    ) -> Result<Option<Bounds<T>>, Error> {
        Ok(self.run_bounded(Stream::between(Position, source, destination)?))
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
    /// Before it writes anything, if `data` is planes of your own that differ in length, or has an octahedral format.
    #[track_caller]
    pub fn apply_in_place_with_bounds<T: Float>(
        &self,
        data: impl Destination<T, 3>,
    ) -> Option<Bounds<T>> {
        self.run_bounded(or_panic(Stream::in_place(Position, data)))
    }

    #[inline(always)]
    fn run_bounded<R: Reader<3>, W: Writer<3>>(
        &self,
        stream: Stream<R, W, 3, 3>,
    ) -> Option<Bounds<R::Float>> {
        self.meaning.run_bounded(self.arithmetic, self.settings, stream).settle()
    }
}

impl Points {
    #[inline(always)]
    pub(super) fn run_bounded(
        &self,
        arithmetic: impl Arithmetic,
        settings: Settings,
        stream: Stream<impl Reader<3>, impl Writer<3>, 3, 3>,
    ) -> Bounds<f64> {
        if self.affine {
            run(Bounded(Affine(arithmetic)), &self.matrix, settings, stream)
        } else {
            run(Bounded(Projective(arithmetic)), &self.matrix, settings, stream)
        }
    }
}

impl<T: Float> Bounds<T> {
    /// The smallest box around both.
    ///
    /// ```
    /// use affinery::Bounds;
    ///
    /// let (a, b) = (Bounds { min: [0.0; 3], max: [1.0; 3] }, Bounds { min: [2.0; 3], max: [3.0; 3] });
    /// assert_eq!(a.union(b), Bounds { min: a.min, max: b.max });
    /// ```
    #[must_use]
    pub fn union(self, other: Self) -> Self {
        let pick = |a: [T; 3], b: [T; 3], pick: fn(f64, f64) -> f64| {
            from_fn(|axis| T::nearest(pick(a[axis].into(), b[axis].into()) + 0.0))
        };
        Self { min: pick(self.min, other.min, f64::min), max: pick(self.max, other.max, f64::max) }
    }

    /// The box around this one's moved corners. Under an affine transform it holds every point of
    /// this box, as [`Transform::points`] rounds it.
    ///
    /// There is none if the box is empty, with a `min` above its `max`; if a corner comes out NaN, as
    /// an infinite one does; or if a projection's plane w = 0 meets the box.
    ///
    /// ```
    /// use affinery::{Bounds, Transform};
    ///
    /// let moved = Bounds { min: [1.0; 3], max: [2.0; 3] }.transformed(Transform::uniform_scale(-1.0));
    /// assert_eq!(moved, Some(Bounds { min: [-2.0; 3], max: [-1.0; 3] }));
    /// ```
    #[must_use]
    #[inline]
    pub fn transformed(self, transform: Transform) -> Option<Self> {
        self.moved_by_terms(&transform).or_else(|| self.around_moved_corners(transform))
    }

    /// For an affine transform, a box that is not empty, and finite results. Rounding keeps the order of sums, so the
    /// least result is the sum of the least terms, to the bit.
    #[inline(always)]
    fn moved_by_terms(self, transform: &Transform) -> Option<Self> {
        let (rows, zero) = (transform.matrix(), T::default());
        let (mut moved, mut fits) = (self, transform.is_affine());
        for axis in 0..3 {
            let [a, b, c, offset]: [T; 4] = convert(rows[axis]);
            let terms = |entry: T, column: usize| {
                let (first, second) = (entry * self.min[column], entry * self.max[column]);
                // One of the two keeps a NaN.
                (
                    if first < second { first } else { second },
                    if second > first { second } else { first },
                )
            };
            let (x, y, z) = (terms(a, 0), terms(b, 1), terms(c, 2));
            moved.min[axis] = x.0 + y.0 + z.0 + offset + zero;
            moved.max[axis] = x.1 + y.1 + z.1 + offset + zero;
            let width = moved.max[axis] - moved.min[axis];
            fits &= (self.min[axis] <= self.max[axis]) & (width < T::nearest(f64::INFINITY));
        }
        fits.then_some(moved)
    }

    #[inline(never)]
    fn around_moved_corners(self, transform: Transform) -> Option<Self> {
        let corners: [[T; 3]; 8] =
            from_fn(|corner| from_fn(|axis| [self.min, self.max][corner >> axis & 1][axis]));
        let (mut products, zero) = ([[T::default(); 4]; 8], T::default());
        transform.homogeneous().apply(&corners, &mut products).ok()?;
        let on_one_side =
            products.iter().all(|[.., w]| *w > zero) || products.iter().all(|[.., w]| *w < zero);
        let mut moved = corners;
        let bounds = transform.points().apply_in_place_with_bounds(&mut moved)?;
        let all_count = moved.as_flattened().iter().all(|&side| !side.into().is_nan());
        (on_one_side && all_count && (0..3).all(|axis| self.min[axis] <= self.max[axis]))
            .then_some(bounds)
    }
}
