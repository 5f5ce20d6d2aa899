//! The calls from points to pixels.

use super::Camera;
use super::camera::{Model, Optics};
use super::lens::Lens;
use crate::arithmetic::Arithmetic;
use crate::batch::{
    FILTER_TILE, Filter, Plan, Settings, ThreadCode, TileStage, Work, Working, as_range,
    check_indices, drive, longest_tile, pick, run, run_on_tile,
};
use crate::format::Quantity::Position;
use crate::kernel::{
    DepthKind, Distorted, Fisheye, ImageArea, Kernel, Panorama, Perspective, Pinhole, Prepared,
    Unchanged,
};
use crate::layout::{Discard, Reader, Stream, Streams, TileStream, Writer};
use crate::meaning::sealed::{Dispatch, Sealed};
use crate::meaning::{Maps, Meaning};
use crate::reference::Reference;
use crate::{Backend, Batch, Error, Float, Source, Transform};

/// Points that become a pixel and a depth, from [`Camera::project`].
#[derive(Clone, Copy, Debug)]
pub struct Pixels {
    /// For linear optics, this includes the intrinsics.
    pub(super) matrix: Prepared,
    pub(super) optics: Optics,
}

/// How a camera projects. The two commonest models have direct loops.
enum Route<'a> {
    Pinhole,
    Distorted(Distorted<'a>),
    Tiles,
}

/// Points of which only those in the image are kept, from [`Camera::visible`].
#[derive(Clone, Copy, Debug)]
pub struct Visible {
    pub(super) pixels: Pixels,
    pub(super) size: [usize; 2],
}

impl Camera {
    /// For points in the world, 3 components to 3: u, v and depth. [`Camera`] has an example.
    ///
    /// u and v may lie outside the image. They are NaN for a point whose depth is not positive, for one behind a pinhole,
    /// and for one beyond the radius where the [distortion](Self::with_distortion) turns back, or in the thin
    /// ring around a pole.
    pub fn project(&self) -> Batch<Pixels> {
        let optics = self.optics;
        let whole = || self.to_camera.then(optics.intrinsics.transform());
        let matrix =
            Prepared::new(if optics.is_linear() { whole() } else { self.to_camera }.matrix());
        Batch::new(Pixels { matrix, optics })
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

impl Pixels {
    #[inline(always)]
    fn route(&self) -> Route<'_> {
        match (&self.optics.model, self.optics.depth) {
            (Model::Pinhole, DepthKind::Z) => Route::Pinhole,
            (Model::Distorted(lens), DepthKind::Z) if lens.is_rational() => {
                Route::Distorted(lens.kernel(self.optics.intrinsics))
            }
            _ => Route::Tiles,
        }
    }

    /// Picoseconds per `f32` point, as `Kernel::COST` counts them.
    pub(super) fn cost(&self) -> usize {
        match (self.route(), &self.optics.model) {
            (Route::Pinhole, _) => Pinhole::COST,
            (Route::Distorted(_), _) => Distorted::COST,
            (_, Model::Fisheye(_)) => Fisheye::COST,
            (_, Model::Panorama) => Panorama::COST,
            _ => Perspective::COST,
        }
    }

    /// Gives `work` the stage that projects a tile of `T`.
    #[inline(never)]
    fn with_stage<T: Float>(&self, work: &mut dyn FnMut(TileStage<T>)) {
        let (Optics { model, intrinsics, depth }, matrix) = (&self.optics, &self.matrix);
        let (intrinsics, depth, cost) = (*intrinsics, *depth, self.cost());
        let mut work =
            |run: &(dyn Fn(TileStream<T, 3, 3>, Backend) + Sync)| work(TileStage { run, cost });
        let lens = match model {
            Model::Fisheye(lens) => {
                let kernel = Fisheye(intrinsics, *lens, depth);
                return work(&|tile, backend| run_on_tile(kernel, matrix, tile, backend));
            }
            Model::Panorama => {
                return work(&|tile, backend| {
                    run_on_tile(Panorama(intrinsics), matrix, tile, backend)
                });
            }
            Model::Distorted(lens) => Some(lens),
            Model::Pinhole => None,
        };
        let tilt = lens.and_then(Lens::tilt).map_or(Transform::IDENTITY, |[tilt, _]| tilt);
        let [sensor @ .., _] =
            tilt.then(intrinsics.transform()).matrix().map(|[a, b, c, _]| [a, b, c]);
        let lens = lens.map(|lens| (lens.distortion, lens.rings.as_ref()));
        work(&|tile, backend| {
            run_on_tile(Perspective { lens, sensor, depth }, matrix, tile, backend)
        });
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
        match self.route() {
            Route::Pinhole => run(Pinhole, &self.matrix, settings, stream),
            Route::Distorted(kernel) => run(kernel, &self.matrix, settings, stream),
            Route::Tiles => {
                let mut rest = stream;
                self.with_stage::<Working<R, W>>(&mut |stage| {
                    stage.drive(rest.split_off_front(usize::MAX), settings)
                });
            }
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
        let points = Stream::to_nowhere(Position, points)?;
        Error::check_room("places for pixels, one for each point", points.len(), pixels.len())?;
        check_indices(points.len(), Some(indices))?;
        let (camera, settings) = (&self.meaning, self.settings);
        Ok(match camera.pixels.route() {
            Route::Pinhole => camera.find_by(Pinhole, points, pixels, indices, settings),
            Route::Distorted(kernel) => camera.find_by(kernel, points, pixels, indices, settings),
            Route::Tiles => camera.find_in_tiles(&points, pixels, indices, settings),
        })
    }
}

impl Visible {
    pub(super) fn area<T: Float>(&self) -> ImageArea<T> {
        let [right, bottom] = self.size.map(|side| T::nearest(side as f64 - 0.5));
        ImageArea { right, bottom }
    }

    /// Stores the pixels of a stretch of points, and then filters those. With several threads, all points are one stretch.
    fn find_in_tiles<T: Float>(
        &self,
        points: &Stream<impl Reader<3, Float = T>, Discard<T>, 3, 3>,
        pixels: &mut [[T; 3]],
        indices: &mut [u32],
        settings: Settings,
    ) -> usize {
        let (len, mut count) = (points.len(), 0);
        let settings =
            settings.for_work(len, self.pixels.cost() * size_of::<T>() / size_of::<f32>());
        let step = if settings.is_shared() { len } else { FILTER_TILE };
        let filter = Filter::new(Unchanged, &self.pixels.matrix, self.area::<T>(), settings, step);
        self.pixels.with_stage::<T>(&mut |stage| {
            for first in (0..len).step_by(step) {
                let room = &mut pixels[count..][..step.min(len - first)];
                stage.drive(points.part_into(first, room), settings);
                let stored =
                    Stream::to_nowhere(Position, &*room).expect("packed floats hold points");
                let kept = filter.find(stored, first, &mut indices[count..]);
                pick(room, first, kept);
                count += kept.len();
            }
        });
        count
    }

    fn find_by<T: Float>(
        &self,
        kernel: impl Reference<3, 3, Reduction = ()>,
        mut rest: Stream<impl Reader<3, Float = T>, Discard<T>, 3, 3>,
        pixels: &mut [[T; 3]],
        indices: &mut [u32],
        settings: Settings,
    ) -> usize {
        let (matrix, mut count) = (&self.pixels.matrix, 0);
        let filter = Filter::new(kernel, matrix, self.area::<T>(), settings, rest.len());
        if filter.is_shared() {
            let count = filter.find(rest.reborrow(), 0, indices).len();
            let kept = (&mut indices[..count], &mut pixels[..count]);
            drive(Fetching { points: &rest, matrix }, kernel, kept, settings);
            return count;
        }
        for tile in filter.tiles(longest_tile(&rest)) {
            let (points, room) =
                (rest.split_off_front(tile.len()), &mut pixels[count..][..tile.len()]);
            count += filter.store_and_pick(points, tile.start, &mut indices[count..], room);
        }
        count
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
