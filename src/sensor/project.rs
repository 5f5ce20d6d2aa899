//! The calls from points to pixels.

use super::Camera;
use super::lens::Lens;
use crate::arithmetic::Arithmetic;
use crate::batch::{
    FILTER_TILE, Filter, Plan, Settings, ThreadCode, Work, as_range, drive, longest_tile, run,
};
use crate::format::Quantity::Position;
use crate::kernel::{ImageArea, Intrinsics, Pinhole, Prepared};
use crate::layout::{Discard, Reader, Stream, Streams, Writer};
use crate::meaning::sealed::{Dispatch, Sealed};
use crate::meaning::{Maps, Meaning};
use crate::reference::Reference;
use crate::{Batch, Error, Float, Source};

/// Points that become a pixel and a depth, from [`Camera::project`].
#[derive(Clone, Copy, Debug)]
pub struct Pixels {
    /// Without a lens, this includes the intrinsics.
    matrix: Prepared,
    lens: Option<(Intrinsics, Lens)>,
}

/// Points of which only those in the image are kept, from [`Camera::visible`].
#[derive(Clone, Copy, Debug)]
pub struct Visible {
    pixels: Pixels,
    size: [usize; 2],
}

impl Camera {
    /// For points in the world, 3 components to 3: u, v and depth. [`Camera`] has an example.
    ///
    /// u and v may lie outside the image. They are NaN for a point whose depth is not positive, and for one
    /// beyond the radius where the [distortion](Self::with_distortion) turns back, or in the thin
    /// ring around a pole.
    pub fn project(&self) -> Batch<Pixels> {
        let lens = self.lens.map(|lens| (self.intrinsics, lens));
        let whole = || self.to_camera.then(self.intrinsics.transform());
        let matrix = Prepared::new(if lens.is_some() { self.to_camera } else { whole() }.matrix());
        Batch::new(Pixels { matrix, lens })
    }

    /// As [`project`](Self::project), for only the points that land in the image, with their indices. It does
    /// not know which points hide others.
    ///
    /// ```
    /// let matrix = [[500.0, 0.0, 320.0], [0.0, 500.0, 240.0], [0.0, 0.0, 1.0]];
    /// let camera = affinery::Camera::new(matrix, [640, 480])?;
    ///
    /// let points = [[1.0_f32, 0.5, -10.0], [1.0, 0.5, 10.0], [9.0, 0.5, 10.0]];
    /// let (mut pixels, mut indices) = ([[0.0; 3]; 3], [0; 3]);
    /// let count = camera.visible().apply(&points, &mut pixels, &mut indices)?;
    /// assert_eq!((count, pixels[0], indices[0]), (1, [370.0, 265.0, 10.0], 1));
    /// # Ok::<(), affinery::Error>(())
    /// ```
    pub fn visible(&self) -> Batch<Visible> {
        Batch::new(Visible { pixels: self.project().meaning, size: self.size })
    }
}

impl Sealed for Pixels {}
impl Meaning for Pixels {}
impl Maps<3, 3> for Pixels {}

impl Dispatch<3, 3> for Pixels {
    #[inline(always)]
    fn run<R: Reader<3>, W: Writer<3>>(
        &self,
        _: impl Arithmetic,
        settings: Settings,
        stream: Stream<R, W, 3, 3>,
    ) {
        match &self.lens {
            None => run(Pinhole, &self.matrix, settings, stream),
            Some((camera, lens)) => run(lens.kernel(*camera), &self.matrix, settings, stream),
        }
    }
}

impl Batch<Visible> {
    /// Writes u, v and depth of the visible points to the front of `pixels`, in order, and their places in
    /// `points` to the front of `indices`. It returns how many they are. What follows them in the two buffers
    /// is unspecified.
    ///
    /// # Errors
    ///
    /// [`Error::CountMismatch`] unless both buffers have room for all points; [`Error::LengthMismatch`] for
    /// planes that differ in length; [`Error::OutOfRange`] for 2³² points or more; [`Error::UnsuitableFormat`].
    pub fn apply<T: Float>(
        &self,
        points: impl Source<T, 3>,
        pixels: &mut [[T; 3]],
        indices: &mut [u32],
    ) -> Result<usize, Error> {
        match &self.meaning.pixels.lens {
            None => self.apply_with(Pinhole, points, pixels, indices),
            Some((camera, lens)) => self.apply_with(lens.kernel(*camera), points, pixels, indices),
        }
    }

    fn apply_with<T: Float>(
        &self,
        kernel: impl Reference<3, 3, Reduction = ()>,
        points: impl Source<T, 3>,
        pixels: &mut [[T; 3]],
        indices: &mut [u32],
    ) -> Result<usize, Error> {
        let (mut rest, mut count) = (Stream::to_nowhere(Position, points)?, 0);
        Error::check_room("places for pixels, one for each point", rest.len(), pixels.len())?;
        let (matrix, settings) = (&self.meaning.pixels.matrix, self.settings);
        let [right, bottom] = self.meaning.size.map(|side| T::nearest(side as f64 - 0.5));
        let filter = Filter::new(kernel, matrix, ImageArea { right, bottom }, settings, rest.len());
        let tiles = filter.tiles(longest_tile(&rest), indices)?;
        if filter.is_shared() {
            let count = filter.find(rest.reborrow(), 0, indices).len();
            let kept = (&mut indices[..count], &mut pixels[..count]);
            drive(Fetching { points: &rest, matrix }, kernel, kept, settings);
            return Ok(count);
        }
        for tile in tiles {
            let (points, room) =
                (rest.split_off_front(tile.len()), &mut pixels[count..][..tile.len()]);
            count += filter.store_and_pick(points, tile.start, &mut indices[count..], room);
        }
        Ok(count)
    }
}

/// The second step of several threads: the points at the indices are projected again, to their places.
struct Fetching<'a, R, T> {
    points: &'a Stream<'a, R, Discard<T>, 3, 3>,
    matrix: &'a Prepared,
}

impl<R, T> Clone for Fetching<'_, R, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<R, T> Copy for Fetching<'_, R, T> {}

impl<K: Reference<3, 3, Reduction = ()>, R: Reader<3>, T: Float>
    Work<K, (&mut [u32], &mut [[T; 3]])> for Fetching<'_, R, T>
{
    type Reduction = ();

    /// With the copy of a point.
    fn cost(&self, _: &(&mut [u32], &mut [[T; 3]])) -> usize {
        (K::COST + 1000) * size_of::<T>() / size_of::<f32>()
    }

    fn apply(
        self,
        kernel: K,
        (indices, pixels): (&mut [u32], &mut [[T; 3]]),
        Plan { backend, .. }: Plan,
    ) {
        let settings = Settings { backend, threads: ThreadCode::SINGLE };
        for (indices, pixels) in indices.chunks(FILTER_TILE).zip(pixels.chunks_mut(FILTER_TILE)) {
            if let Some(range) = as_range(indices) {
                run(kernel, self.matrix, settings, self.points.part_into(range.start, pixels));
                continue;
            }
            for (pixel, &index) in pixels.iter_mut().zip(indices) {
                *pixel = self.points.get(index as usize);
            }
            let stream = Stream::in_place(Position, pixels).expect("packed floats hold points");
            run(kernel, self.matrix, settings, stream);
        }
    }
}
