//! The call that goes to clip space.

use super::Batch;
use super::one_attribute::{Homogeneous, Maps};
use super::one_matrix::run;
use crate::arithmetic::Arithmetic;
use crate::format::Quantity::Position;
use crate::kernel::Clip;
use crate::layout::Stream;
use crate::outcode::{DepthRange, Summary};
use crate::{Destination, Error, Float, Source};

impl<A: Arithmetic> Batch<Homogeneous, A> {
    /// As [`apply`](Self::apply), and gives each vertex an [outcode](crate::outcode): the planes of
    /// the view frustum that it is outside of. The result tells about the whole batch at once.
    ///
    /// ```
    /// use affinery::outcode::DepthRange;
    ///
    /// let far_left = [[-5.0_f32, 0.0, 0.5], [-7.0, 3.0, 0.5]];
    /// let (mut clip, mut codes) = ([[0.0; 4]; 2], [0; 2]);
    /// let camera = affinery::Transform::IDENTITY.homogeneous();
    /// assert!(camera.clip(&far_left, &mut clip, &mut codes, DepthRange::ZeroToOne)?.all_outside());
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless the codes, both sides and all planes are equally long;
    /// [`Error::UnsuitableFormat`].
    pub fn clip<T: Float, const I: usize>(
        &self,
        source: impl Source<T, I>,
        destination: impl Destination<T, 4>,
        codes: &mut [u8],
        depth: DepthRange,
    ) -> Result<Summary, Error>
    where
        Homogeneous: Maps<I, 4>,
    {
        let stream = Stream::between(Position, source, destination)?.with_codes(codes)?;
        Ok(run(Clip(depth, self.arithmetic), &self.meaning.0, self.settings, stream))
    }
}
