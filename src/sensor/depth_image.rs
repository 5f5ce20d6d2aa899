//! The call from points to a depth image: a z-buffer.
//!
//! ```text
//! fill the image with NaN
//! for each tile of points:
//!     find those that land in the image, and their pixels
//!     lock the image, and draw each where it is nearer than what is there
//! ```
//!
//! Threads take the lock in any order. A tie goes to the lower index, so that order does not change the result.

use std::sync::{Mutex, PoisonError};

use super::raster::Fragments;
use super::{Camera, Visible};
use crate::arithmetic::Unfused;
use crate::batch::{FILTER_TILE, Plan, Settings, ThreadCode, Work, check_indices, drive};
use crate::format::Quantity::Position;
use crate::kernel::{Pinhole, Unchanged};
use crate::layout::{Discard, Reader, Stream, Streams};
use crate::meaning::sealed::Dispatch;
use crate::{Batch, Error, Float, Source};

/// Points that are drawn into an image of their depths, from [`Camera::depth_image`].
#[derive(Clone, Copy, Debug)]
pub struct DepthImage(Visible);

impl DepthImage {
    /// The index of a pixel on which no point has landed.
    pub const NO_POINT: u32 = u32::MAX;
}

impl Camera {
    /// For points in the world, which become an image of the nearest depth at each pixel. A pixel without a point is NaN.
    ///
    /// A point lands on the one pixel whose centre is nearest, or half-way between two on the later one. So a far point may show
    /// through the gaps between near ones. The smallest depth wins, and among equal depths the first point.
    ///
    /// ```
    /// let camera = affinery::Camera::new([[2.0, 0.0, 1.0], [0.0, 2.0, 0.0], [0.0, 0.0, 1.0]], [3, 1])?;
    /// let points = [[4.0_f32, 0.0, 8.0], [2.0, 0.0, 4.0], [0.0, 0.0, 1.0]];
    /// let (mut depths, mut indices) = ([0.0; 3], [0; 3]);
    /// camera.depth_image().apply_with_indices(&points, &mut depths, &mut indices)?;
    /// assert!(depths[0].is_nan() && depths[1..] == [1.0, 4.0]);
    /// assert_eq!(indices, [affinery::sensor::DepthImage::NO_POINT, 2, 1]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    pub fn depth_image(&self) -> Batch<DepthImage> {
        Batch::new(DepthImage(self.visible().meaning))
    }
}

/// An image holds its pixels row by row, with no padding. Every pixel is written, so it need not be cleared before it is used again.
///
/// A call fails before it writes anything: with [`Error::CountMismatch`] unless each image is the camera's width times its
/// height; with [`Error::LengthMismatch`] for planes that differ in length; with [`Error::OutOfRange`] for 2³² points or more; with
/// [`Error::UnsuitableFormat`].
#[allow(clippy::missing_errors_doc, reason = "it stands above")]
impl Batch<DepthImage> {
    /// Writes the depth of each pixel.
    pub fn apply<T: Float>(
        &self,
        points: impl Source<T, 3>,
        depths: &mut [T],
    ) -> Result<(), Error> {
        self.draw(Stream::to_nowhere(Position, points)?, Images { depths, indices: None })
    }

    /// Also writes the index of each pixel's point, or [`DepthImage::NO_POINT`].
    pub fn apply_with_indices<T: Float>(
        &self,
        points: impl Source<T, 3>,
        depths: &mut [T],
        indices: &mut [u32],
    ) -> Result<(), Error> {
        self.draw(Stream::to_nowhere(Position, points)?, Images { depths, indices: Some(indices) })
    }

    fn draw<T: Float>(
        &self,
        points: Stream<impl Reader<3, Float = T>, Discard<T>, 3, 3>,
        mut images: Images<T>,
    ) -> Result<(), Error> {
        let camera = &self.meaning.0;
        check_indices(points.len(), None)?;
        images.clear(camera.size[0] * camera.size[1])?;
        drive(Drawing { camera, images: &Mutex::new(images), next: 0 }, (), points, self.settings);
        Ok(())
    }
}

struct Images<'a, T> {
    depths: &'a mut [T],
    indices: Option<&'a mut [u32]>,
}

impl<T: Float> Images<'_, T> {
    #[inline(never)]
    fn clear(&mut self, len: usize) -> Result<(), Error> {
        let what = "pixels in the image, the camera's width times its height";
        Error::check_count(what, len, self.depths.len())?;
        if let Some(indices) = &mut self.indices {
            Error::check_count(what, len, indices.len())?;
            indices.fill(DepthImage::NO_POINT);
        }
        // With all its bits set, this NaN is written by `memset`.
        self.depths.fill(T::ALL_BITS);
        Ok(())
    }

    /// The `fragments` are those of the points from the `first` on.
    #[inline(never)]
    fn draw(&mut self, width: usize, fragments: &Fragments<T>, first: usize) {
        let depths = &mut *self.depths;
        let Some(owners) = self.indices.as_deref_mut() else {
            return fragments.for_each(|_, column, row, depth| {
                let nearest = &mut depths[row * width + column];
                // In this form it is one instruction, which replaces a NaN.
                *nearest = if *nearest < depth { *nearest } else { depth };
            });
        };
        fragments.for_each(|index, column, row, depth| {
            let (place, index) = (row * width + column, (first + index) as u32);
            let (nearest, owner) = (depths[place], owners[place]);
            let stays = (nearest < depth) | (nearest == depth) & (owner < index);
            depths[place] = if nearest < depth { nearest } else { depth };
            owners[place] = std::hint::select_unpredictable(stays, owner, index);
        });
    }
}

/// The points from `next` on are still to be drawn.
struct Drawing<'a, 'b, T> {
    camera: &'a Visible,
    images: &'a Mutex<Images<'b, T>>,
    next: usize,
}

impl<T> Clone for Drawing<'_, '_, T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Drawing<'_, '_, T> {}

impl<T: Float, R: Reader<3, Float = T>> Work<(), Stream<'_, R, Discard<T>, 3, 3>>
    for Drawing<'_, '_, T>
{
    type Reduction = ();

    fn cost(&self, _: &Stream<R, Discard<T>, 3, 3>) -> usize {
        self.camera.pixels.cost() * size_of::<T>() / size_of::<f32>()
    }

    fn skip(&mut self, count: usize) {
        self.next += count;
    }

    #[inline(never)]
    fn apply(self, (): (), mut rest: Stream<R, Discard<T>, 3, 3>, Plan { backend, .. }: Plan) {
        let (Visible { pixels: projection, size }, area) = (self.camera, self.camera.area());
        let (mut fragments, mut stored) = (Fragments::new(), None);
        for first in (self.next..self.next + rest.len()).step_by(FILTER_TILE) {
            let points = rest.split_off_front(FILTER_TILE);
            if const { !Stream::<R, Discard<T>, 3, 3>::IS_STAGED } && projection.optics.is_linear()
            {
                fragments.find(Pinhole, &projection.matrix, area, points, backend);
            } else {
                let pixels = &mut stored.get_or_insert_with(|| [[T::default(); 3]; FILTER_TILE])
                    [..points.len()];
                let settings = Settings { backend, threads: ThreadCode::SINGLE };
                projection.run(Unfused, settings, points.part_into(0, pixels));
                let pixels =
                    Stream::to_nowhere(Position, &*pixels).expect("packed floats hold points");
                fragments.find(Unchanged, &projection.matrix, area, pixels, backend);
            }
            self.images
                .lock()
                .unwrap_or_else(PoisonError::into_inner)
                .draw(size[0], &fragments, first);
        }
    }
}
