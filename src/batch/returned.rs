//! The calls that return their results.

use super::one_attribute::{Maps, Meaning};
use super::{Batch, or_panic};
use crate::arithmetic::Arithmetic;
use crate::layout::{Instanced, Stream, Streams};
use crate::{Float, Source};

impl<M: Meaning, A: Arithmetic> Batch<M, A> {
    /// Transforms one vertex, to the bits that it would have in a buffer.
    ///
    /// ```
    /// let model = affinery::Transform::scale([2.0, 1.0, -1.0]);
    /// assert_eq!(model.points().apply_one([1.0_f32, 2.0, 3.0]), [2.0, 2.0, -3.0]);
    /// assert_eq!(model.normals()?.apply_one([0.0, 0.0, 5.0]), [0.0, 0.0, -1.0]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    #[inline]
    #[must_use]
    pub fn apply_one<T: Float, const I: usize, const O: usize>(&self, vertex: [T; I]) -> [T; O]
    where
        M: Maps<I, O>,
    {
        let mut result = [[T::default(); O]];
        self.meaning.run(
            self.arithmetic,
            self.settings,
            or_panic(Stream::between(M::QUANTITY, &[vertex], &mut result)),
        );
        result[0]
    }

    /// Transforms `source` into a new `Vec`, which is written once and not zeroed first.
    ///
    /// ```
    /// let moved = affinery::Transform::uniform_scale(2.0).points().apply_to_vec(&[[1.0_f32, 2.0, 3.0]]);
    /// assert_eq!(moved, [[2.0, 4.0, 6.0]]);
    /// ```
    ///
    /// # Panics
    ///
    /// If `source` is planes of your own that differ in length, or has a format that does not suit the meaning;
    /// or if there is no memory for the result.
    #[must_use]
    #[track_caller]
    #[allow(unsafe_code, reason = "only a batch knows that it writes all of a stream")]
    pub fn apply_to_vec<T: Float, const I: usize, const O: usize>(
        &self,
        source: impl Source<T, I>,
    ) -> Vec<[T; O]>
    where
        M: Maps<I, O>,
    {
        let mut results = Vec::new();
        let stream = or_panic(Instanced::to_spare_capacity(M::QUANTITY, source, 1, &mut results));
        let len = stream.len();
        self.meaning.run(self.arithmetic, self.settings, stream.first_instance());
        // SAFETY: the stream is the spare capacity, with room for `len` vertices.
        // Meanings are sealed, and each has written every vertex of its stream when it returns.
        unsafe { results.set_len(len) };
        results
    }
}
