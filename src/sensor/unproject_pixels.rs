//! The call from pixels with a depth to points, which undoes `project`.

use super::Camera;
use super::camera::Optics;
use super::rays::{self, RayFinder, RayPlanes};
use crate::arithmetic::{Arithmetic, Unfused};
use crate::batch::{Settings, TileStage, Working, run_on_tile};
use crate::kernel::{Affine, Kernel, Lift, Prepared};
use crate::layout::{Reader, Stream, Streams, TileStream, Writer, tile_len};
use crate::meaning::sealed::{Dispatch, Sealed};
use crate::meaning::{Maps, Meaning};
use crate::simd::MAX_WIDTH;
use crate::{Backend, Batch, Float};

/// Pixels with a depth that become points, from [`Camera::unproject_pixels`].
#[derive(Clone, Copy, Debug)]
pub struct PixelsWithDepth {
    /// To the world, from the camera's frame; or for linear optics, from (u·z, v·z, z).
    matrix: Prepared,
    optics: Optics,
}

impl Camera {
    /// For u, v and depth, which become points in the world: the inverse of [`project`](Self::project), 3 components to 3.
    ///
    /// The pixels may lie between the centres, and outside the image. A depth that is not positive and finite gives a point of
    /// NaNs, and so does a pixel that the lens does not reach. Through a lens, each ray is found in `f64`, by an iteration.
    ///
    /// ```
    /// let matrix = [[500.0, 0.0, 320.0], [0.0, 500.0, 240.0], [0.0, 0.0, 1.0]];
    /// let camera = affinery::Camera::new(matrix, [640, 480])?;
    /// let [x, y, z] = camera.unproject_pixels().apply_one([370.0_f64, 265.0, 10.0]);
    /// assert!((x - 1.0).abs() < 1e-12 && (y - 0.5).abs() < 1e-12 && z == 10.0);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    pub fn unproject_pixels(&self) -> Batch<PixelsWithDepth> {
        let optics = self.optics;
        let whole = || optics.intrinsics.inverse().then(self.to_world);
        let matrix =
            Prepared::new(if optics.is_linear() { whole() } else { self.to_world }.matrix());
        Batch::new(PixelsWithDepth { matrix, optics })
    }
}

impl Sealed for PixelsWithDepth {}
impl Meaning for PixelsWithDepth {}
impl Maps<3, 3> for PixelsWithDepth {}

impl Dispatch<3, 3> for PixelsWithDepth {
    #[inline(never)]
    fn run<R: Reader<3>, W: Writer<3>>(
        &self,
        _: impl Arithmetic,
        settings: Settings,
        stream: Stream<R, W, 3, 3>,
    ) {
        if self.optics.is_linear() {
            let run = &|tile: TileStream<Working<R, W>, 3, 3>, backend| {
                run_on_tile(Lift, &self.matrix, tile, backend)
            };
            return TileStage { run, cost: Lift::COST }.drive(stream, settings);
        }
        let finder = RayFinder::new(self.optics);
        let run = &|tile: TileStream<f64, 3, 3>, backend| self.lift(&finder, tile, backend);
        TileStage { run, cost: rays::COST }.drive(stream, settings);
    }
}

impl PixelsWithDepth {
    #[inline(never)]
    fn lift(&self, finder: &RayFinder, tile: TileStream<f64, 3, 3>, backend: Backend) {
        let (len, padded) = (tile.len(), tile.len().next_multiple_of(MAX_WIDTH));
        let [mut us, mut vs, mut rays @ ..] = [[0.0; tile_len::<f64>()]; 5];
        let [u, v, depths] = tile.source();
        us[..len].copy_from_slice(u);
        vs[..len].copy_from_slice(v);
        let (pixels, planes) =
            ([&us[..padded], &vs[..padded]], rays.each_mut().map(|plane| &mut plane[..padded]));
        finder.find(RayPlanes { pixels, rays: planes, has_guesses: false }, backend);
        for plane in &mut rays {
            plane.iter_mut().zip(depths).for_each(|(part, &depth)| *part *= nan_if_hole(depth));
        }
        let points = tile.with_source(rays.each_ref().map(|plane| &plane[..]));
        run_on_tile(Affine(Unfused), &self.matrix, points, backend);
    }
}

/// A depth that is not positive and finite is a hole.
#[inline(always)]
pub(super) fn nan_if_hole<T: Float>(depth: T) -> T {
    // This is the test of `Lift`.
    if depth + depth <= depth { T::ALL_BITS } else { depth }
}
