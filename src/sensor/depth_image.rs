//! The call from points to a depth image: a z-buffer.
//!
//! ```text
//! fill the image with NaN
//! for each tile of points:
//!     find those that land in the image, and their pixels
//!     draw each where it is nearer than what is there
//! ```
//!
//! With several threads, each chunk of points gets an image of its own, which is then drawn into the result. Sharing one image took up to
//! four times as long as one thread. A tie goes to the lower index, so the order of the chunks does not change the result.

use std::sync::{Mutex, PoisonError};

use super::raster::Fragments;
use super::{Camera, Visible};
use crate::arithmetic::Unfused;
use crate::batch::{FILTER_TILE, Plan, Settings, ThreadCode, Work, check_indices, drive};
use crate::format::Quantity::Position;
use crate::kernel::{Pinhole, Unchanged};
use crate::layout::{Discard, Reader, Stream, Streams};
use crate::meaning::sealed::Dispatch;
use crate::memory::vec_with_room;
use crate::{Backend, Batch, Error, Float, Source};

/// A thread's chunk has at least so many points for each pixel, to pay for clearing and merging its image.
const LEAST_POINTS_PER_PIXEL: usize = 4;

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
        points: Points<impl Reader<3, Float = T>, T>,
        mut images: Images<T>,
    ) -> Result<(), Error> {
        let camera = &self.meaning.0;
        check_indices(points.len(), None)?;
        let pixels = camera.size[0] * camera.size[1];
        images.clear(pixels)?;
        let least = pixels.saturating_mul(LEAST_POINTS_PER_PIXEL);
        let settings = self.settings.for_work(points.len(), cost::<T>(camera));
        if settings.is_shared() && points.len() / 2 >= least {
            let chunks = Chunk { points, first: 0, least };
            drive(Drawing { camera, result: &Mutex::new(images) }, (), chunks, settings);
        } else {
            images.draw_points(camera, points, 0, settings.backend);
        }
        Ok(())
    }
}

type Points<'a, R, T> = Stream<'a, R, Discard<T>, 3, 3>;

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

    /// The `rest` of the points begin with the one at `first`.
    #[inline(never)]
    fn draw_points<R: Reader<3, Float = T>>(
        &mut self,
        camera: &Visible,
        mut rest: Points<R, T>,
        first: usize,
        backend: Backend,
    ) {
        let (projection, area) = (&camera.pixels, camera.area());
        let (mut fragments, mut stored) = (Fragments::new(), None);
        for first in (first..first + rest.len()).step_by(FILTER_TILE) {
            let points = rest.split_off_front(FILTER_TILE);
            if const { !Points::<R, T>::IS_STAGED } && projection.optics.is_linear() {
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
            self.draw(camera.size[0], &fragments, first);
        }
    }

    /// The `fragments` are those of the points from the `first` on.
    #[inline(never)]
    fn draw(&mut self, width: usize, fragments: &Fragments<T>, first: usize) {
        let depths = &mut *self.depths;
        match self.indices.as_deref_mut() {
            None => fragments.for_each(|_, column, row, depth| {
                keep_nearer(&mut depths[row * width + column], depth)
            }),
            Some(owners) => fragments.for_each(|index, column, row, depth| {
                let place = row * width + column;
                keep_nearer_point(
                    (&mut depths[place], &mut owners[place]),
                    depth,
                    (first + index) as u32,
                );
            }),
        }
    }

    /// Draws the pixels of `other` that have a point.
    #[inline(never)]
    fn merge(&mut self, other: &Images<T>) {
        for (place, &depth) in
            other.depths.iter().enumerate().filter(|(_, depth)| **depth >= T::default())
        {
            match self.indices.as_deref_mut().zip(other.indices.as_deref()) {
                None => keep_nearer(&mut self.depths[place], depth),
                Some((ours, theirs)) => keep_nearer_point(
                    (&mut self.depths[place], &mut ours[place]),
                    depth,
                    theirs[place],
                ),
            }
        }
    }
}

/// In this form it is one instruction, which replaces a NaN.
#[inline(always)]
fn keep_nearer<T: Float>(nearest: &mut T, depth: T) {
    *nearest = if *nearest < depth { *nearest } else { depth };
}

#[inline(always)]
fn keep_nearer_point<T: Float>((nearest, owner): (&mut T, &mut u32), depth: T, index: u32) {
    let stays = (*nearest < depth) | (*nearest == depth) & (*owner < index);
    *owner = std::hint::select_unpredictable(stays, *owner, index);
    keep_nearer(nearest, depth);
}

fn cost<T>(camera: &Visible) -> usize {
    camera.pixels.cost() * size_of::<T>() / size_of::<f32>()
}

/// The points from the `first` on. They are cut into no chunks of fewer than `least`.
struct Chunk<'a, R, T> {
    points: Points<'a, R, T>,
    first: usize,
    least: usize,
}

impl<R: Reader<3>, T: Float> Streams for Chunk<'_, R, T> {
    fn len(&self) -> usize {
        self.points.len()
    }
    fn traffic(&self) -> usize {
        self.points.traffic()
    }
    fn split_off_front(&mut self, count: usize) -> Self {
        let count = count.max(self.least);
        let count = if self.len().saturating_sub(count) < self.least { self.len() } else { count };
        let front = Self { points: self.points.split_off_front(count), ..*self };
        self.first += count;
        front
    }
}

/// A depth image on several threads.
#[derive(Clone, Copy)]
struct Drawing<'a, 'b, T> {
    camera: &'a Visible,
    result: &'a Mutex<Images<'b, T>>,
}

impl<T: Float, R: Reader<3, Float = T>> Work<(), Chunk<'_, R, T>> for Drawing<'_, '_, T> {
    type Reduction = ();

    fn cost(&self, _: &Chunk<R, T>) -> usize {
        cost::<T>(self.camera)
    }

    fn apply(self, (): (), Chunk { points, first, .. }: Chunk<R, T>, Plan { backend, .. }: Plan) {
        let result = || self.result.lock().unwrap_or_else(PoisonError::into_inner);
        let (len, has_indices) =
            (self.camera.size[0] * self.camera.size[1], result().indices.is_some());
        let room = (
            filled(len, T::ALL_BITS),
            filled(if has_indices { len } else { 0 }, DepthImage::NO_POINT),
        );
        // Without the memory, the threads take turns at the result.
        let (Some(mut depths), Some(mut indices)) = room else {
            return result().draw_points(self.camera, points, first, backend);
        };
        let mut own = Images { depths: &mut depths, indices: has_indices.then_some(&mut indices) };
        own.draw_points(self.camera, points, first, backend);
        result().merge(&own);
    }
}

fn filled<V: Clone>(len: usize, value: V) -> Option<Vec<V>> {
    let mut items = vec_with_room(len).ok()?;
    items.resize(len, value);
    Some(items)
}
