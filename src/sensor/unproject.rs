//! The call from a depth image to points, and its inner loop.
//!
//! Each pixel has a ray, and its point lies at its depth along that. Without distortion the ray is linear in
//! the pixel's column and row, which the loop counts as it goes along each row. With distortion, finding a
//! ray takes an iteration, so the camera keeps a table of them. Where the depth is z, so is that of every ray, and the table
//! has only x and y. For a distance it has all three, and the points are made on tiles.

use std::any::Any;
use std::fmt;

use super::Camera;
use super::rays::{RayFinder, RayPlanes};
use super::unproject_pixels::nan_if_hole;
use crate::arithmetic::Unfused;
use crate::batch::{Plan, Work, drive, run_on_tile};
use crate::format::Quantity::Position;
use crate::kernel::{Affine, Coefficients, DepthKind, Kernel, Lift, Prepared, rarely};
use crate::layout::{LONGEST_TILE, NumberedStep, Reader, Stream, Streams, TilePlan, Writer};
use crate::lazy::Lazy;
use crate::memory::vec_with_room;
use crate::real::Real;
use crate::reference::{Reference, Rounded};
use crate::simd::{Lanes, Length, MAX_WIDTH, Task, unrolled};
use crate::{Backend, Batch, Destination, Error, Float, Transform};

/// The type of a pixel in a depth image: `u16`, `f32` or `f64`. Sealed.
pub trait Depth: sealed::IsDepth {}

mod sealed {
    pub trait IsDepth: Copy + Sync + Into<f64> {}
}

impl sealed::IsDepth for u16 {}
impl sealed::IsDepth for f32 {}
impl sealed::IsDepth for f64 {}
impl<D: sealed::IsDepth> Depth for D {}

/// A depth image that becomes points of `T`, from [`Camera::unproject`].
#[derive(Clone, Copy)]
pub struct Depths<'a, T = f32> {
    /// From a ray times a stored depth to the world. The ray is (u, v, 1), or that in `rays`.
    matrix: Prepared,
    size: [usize; 2],
    rays: Option<&'a Rays<T>>,
}

/// For each pixel, its ray at a depth of 1, as planes. It is NaN where there is none. The last plane is empty if the depth is z.
type Rays<T> = [Vec<T>; 3];

/// A camera's rays, in each precision that has been asked for.
#[derive(Default)]
pub struct RayTables(Lazy<Rays<f32>>, Lazy<Rays<f64>>);

impl Camera {
    /// For a depth image, whose pixels become points in the world. A pixel's value times `scale` is its
    /// [depth](Self::with_depth): `0.001` takes millimetres to metres.
    ///
    /// A value that is zero, negative, infinite or NaN is a hole, and gives a point of NaNs. So does a pixel
    /// that the [distortion](Self::with_distortion) does not reach before it turns back.
    ///
    /// With distortion, or if the depth is the distance, the first call finds the ray of every pixel, which takes some
    /// milliseconds. The camera keeps them, in two floats for each pixel, or three for a distance.
    ///
    /// ```
    /// let camera = affinery::Camera::new([[2.0, 0.0, 1.0], [0.0, 2.0, 0.0], [0.0, 0.0, 1.0]], [3, 1])?;
    /// let mut points = [[0.0_f32; 3]; 3];
    /// camera.unproject(0.001)?.apply(&[4000_u16, 2000, 0], &mut points)?;
    /// assert_eq!(points[..2], [[-2.0, 0.0, 4.0], [0.0, 0.0, 2.0]]);
    /// assert!(points[2][0].is_nan());
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless `scale` is positive and finite; [`Error::OutOfMemory`] for the rays.
    pub fn unproject<T: Float>(&self, scale: f64) -> Result<Batch<Depths<'_, T>>, Error> {
        if !(scale > 0.0 && scale.is_finite()) {
            return Err(Error::OutOfRange {
                what: "depth's scale",
                must: "be positive and finite",
            });
        }
        let rays = (!self.optics.is_linear()).then(|| self.rays()).transpose()?;
        let to_ray =
            if rays.is_some() { Transform::IDENTITY } else { self.optics.intrinsics.inverse() };
        let matrix = to_ray.then(Transform::uniform_scale(scale)).then(self.to_world).matrix();
        Ok(Batch::new(Depths { matrix: Prepared::new(matrix), size: self.size, rays }))
    }

    fn rays<T: Float>(&self) -> Result<&Rays<T>, Error> {
        let tables: [&dyn Any; 2] = [&self.rays.0, &self.rays.1];
        let table = tables.into_iter().find_map(<dyn Any>::downcast_ref::<Lazy<Rays<T>>>);
        let fill = |rays: &mut Rays<T>| self.find_rays().map(|found| *rays = found);
        table.expect("a float is `f32` or `f64`").get_or_fill(fill)
    }

    /// The search for each ray begins at that of the pixel above.
    fn find_rays<T: Float>(&self) -> Result<Rays<T>, Error> {
        let ([width, height], finder) = (self.size, RayFinder::new(self.optics));
        let components = if self.optics.depth == DepthKind::Z { 2 } else { 3 };
        let mut rays = Rays::default();
        for plane in &mut rays[..components] {
            *plane = vec_with_room(width * height)?;
        }
        let padded = width.next_multiple_of(MAX_WIDTH);
        let filled = |value: fn(usize) -> f64| {
            let mut plane = vec_with_room(padded)?;
            plane.extend((0..padded).map(value));
            Ok(plane)
        };
        let (columns, mut rows) = (filled(|column| column as f64)?, filled(|_| 0.0)?);
        let mut found = [filled(|_| 0.0)?, filled(|_| 0.0)?, filled(|_| 1.0)?];
        for row in 0..height {
            rows.fill(row as f64);
            let planes = found.each_mut().map(|plane| &mut plane[..]);
            finder.find(
                RayPlanes { pixels: [&columns, &rows], rays: planes, has_guesses: true },
                Backend::best(),
            );
            for (plane, parts) in rays[..components].iter_mut().zip(&found) {
                plane.extend(parts[..width].iter().map(|&part| T::nearest(part)));
            }
        }
        Ok(rays)
    }
}

impl<T: Float> Batch<Depths<'_, T>> {
    /// Writes a point for each pixel of `depths`, which holds the image row by row, with no padding.
    ///
    /// # Errors
    ///
    /// [`Error::CountMismatch`] unless the depths are the camera's width times its height;
    /// [`Error::LengthMismatch`] unless the points, and all their planes, are as many; [`Error::UnsuitableFormat`].
    pub fn apply<D: Depth>(
        &self,
        depths: &[D],
        points: impl Destination<T, 3>,
    ) -> Result<(), Error> {
        let [width, height] = self.meaning.size;
        let what = "depths, the camera's width times its height";
        Error::check_count(what, width * height, depths.len())?;
        // The loop ignores what it loads from the points, so those loads are compiled away.
        let points = Stream::in_place(Position, points)?;
        Error::check_length(depths.len(), points.len())?;
        drive(Lifting { lifting: &self.meaning, depths, next: 0 }, Lift, points, self.settings);
        Ok(())
    }
}

impl<T> fmt::Debug for Depths<'_, T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Depths").field("size", &self.size).finish_non_exhaustive()
    }
}

/// A whole image, of which the pixels from `next` on are still to be lifted.
#[derive(Clone, Copy)]
struct Lifting<'a, T, D> {
    lifting: &'a Depths<'a, T>,
    depths: &'a [D],
    next: usize,
}

impl<T: Float, D: Depth, C: Reader<3> + Writer<3>> Work<Lift, Stream<'_, C, C, 3, 3>>
    for Lifting<'_, T, D>
{
    type Reduction = ();

    fn cost(&self, _: &Stream<C, C, 3, 3>) -> usize {
        (Lift::COST + C::COST) * size_of::<T>() / size_of::<f32>()
    }

    fn skip(&mut self, count: usize) {
        self.next += count;
    }

    #[inline(never)]
    fn apply(mut self, _: Lift, mut points: Stream<C, C, 3, 3>, plan: Plan) {
        if let Some(rays) = self.lifting.rays.filter(|[.., z]| !z.is_empty()) {
            let mut moved = [[T::default(); LONGEST_TILE]; 3];
            return points.for_each_tile_to_encode::<T>(
                &TilePlan::new(plan.backend, plan.residency),
                |tile| {
                    self.take_along_rays(rays, tile.len(), &mut moved);
                    let points = tile.with_source(moved.each_ref().map(|plane| &plane[..]));
                    run_on_tile(Affine(Unfused), &self.lifting.matrix, points, plan.backend);
                },
            );
        }
        if const { Stream::<C, C, 3, 3>::IS_STAGED } {
            return points.for_each_tile::<T>(
                &TilePlan::new(plan.backend, plan.residency),
                |tile| {
                    let len = tile.len();
                    self.apply(Lift, tile, plan);
                    self.next += len;
                },
            );
        }
        // A thread's chunk may begin and end within a row, and such a piece may fill no vector.
        let width = self.lifting.size[0];
        let head = points.len().min((width - self.next % width) % width);
        let tail = (points.len() - head) % width;
        for len in [head, points.len() - head - tail, tail].into_iter().filter(|&len| len > 0) {
            plan.backend.enter(LiftLoop { image: self, points: points.split_off_front(len) });
            self.next += len;
        }
    }
}

impl<T: Float, D: Depth> Lifting<'_, T, D> {
    /// Writes the next `len` rays times their stored depths, and passes over them.
    #[inline(never)]
    fn take_along_rays(
        &mut self,
        rays: &Rays<T>,
        len: usize,
        [xs, ys, zs]: &mut [[T; LONGEST_TILE]; 3],
    ) {
        let [x, y, z] = rays.each_ref().map(|plane| &plane[self.next..][..len]);
        let (depths, xs, ys, zs) =
            (&self.depths[self.next..][..len], &mut xs[..len], &mut ys[..len], &mut zs[..len]);
        for pixel in 0..len {
            let depth = nan_if_hole(T::nearest(depths[pixel].into()));
            (xs[pixel], ys[pixel], zs[pixel]) =
                (x[pixel] * depth, y[pixel] * depth, z[pixel] * depth);
        }
        self.next += len;
    }
}

/// Whole rows, or a piece of one row.
struct LiftLoop<'a, 'b, T, D, C> {
    image: Lifting<'a, T, D>,
    points: Stream<'b, C, C, 3, 3>,
}

impl<T: Float, D: Depth, C: Reader<3> + Writer<3>> Task for LiftLoop<'_, '_, T, D, C> {
    type Float = T;
    type Output = ();

    const LENGTH: Length = Length::Any;

    #[inline(always)]
    fn count(&self) -> usize {
        self.points.len().min(self.image.lifting.size[0])
    }

    #[inline(always)]
    fn run<V: Lanes<Float = T>>(mut self, isa: V::Isa) {
        let (len, Lifting { lifting, depths, mut next }) = (self.count(), self.image);
        let (matrix, width) = (&Coefficients::<V>::new(isa, &lifting.matrix), lifting.size[0]);
        while self.points.len() > 0 {
            let (row, depths) = (self.points.split_off_front(len), &depths[next..][..len]);
            if let Some([x, y, _]) = lifting.rays {
                let rays = [&x[next..][..len], &y[next..][..len]];
                row.map_numbered(isa, None, &mut LiftStep { matrix, depths, rays });
            } else {
                let mut columns = [T::default(); MAX_WIDTH];
                unrolled!(
                    lane < V::WIDTH,
                    columns[lane] = T::nearest((next % width + lane) as f64)
                );
                let v = V::splat(isa, T::nearest((next / width) as f64));
                let rays = AlongRow { first: 0, columns: V::from_array(isa, &columns), row: v };
                row.map_numbered(isa, None, &mut LiftStep { matrix, depths, rays });
            }
            next += len;
        }
    }

    fn run_scalar(mut self) {
        let Lifting { lifting, depths, next } = self.image;
        let (matrix, width) = (Rounded::<T>::new(&lifting.matrix.exact), lifting.size[0]);
        for (index, pixel) in (next..next + self.points.len()).enumerate() {
            let [x, y] = match lifting.rays {
                Some([x, y, _]) => [x[pixel], y[pixel]],
                None => [pixel % width, pixel / width].map(|place| T::nearest(place as f64)),
            };
            let input = [x, y, T::nearest(depths[pixel].into())];
            self.points.set(index, Lift.vertex(&matrix, input, &mut ()));
        }
    }
}

/// x and y for the pixels of a row.
trait RowRays<V: Lanes> {
    /// Those of the block that begins at `first`. It must be `#[inline(always)]`.
    fn block(&mut self, isa: V::Isa, first: usize) -> [V; 2];
}

impl<V: Lanes> RowRays<V> for [&[V::Float]; 2] {
    #[inline(always)]
    fn block(&mut self, isa: V::Isa, first: usize) -> [V; 2] {
        [V::from_slice(isa, &self[0][first..]), V::from_slice(isa, &self[1][first..])]
    }
}

/// The columns of the block that begins at `first`, and the row.
struct AlongRow<V> {
    first: usize,
    columns: V,
    row: V,
}

impl<V: Lanes> RowRays<V> for AlongRow<V> {
    #[inline(always)]
    fn block(&mut self, isa: V::Isa, first: usize) -> [V; 2] {
        let mut columns = self.columns;
        if first != self.first {
            // The last block overlaps the one before it.
            rarely();
            columns = columns - V::splat(isa, V::Float::nearest((self.first - first) as f64));
        }
        self.columns = columns + V::splat(isa, V::Float::nearest(V::WIDTH as f64));
        self.first = first.wrapping_add(V::WIDTH);
        [columns, self.row]
    }
}

struct LiftStep<'a, V: Lanes, D, R> {
    matrix: &'a Coefficients<'a, V>,
    depths: &'a [D],
    rays: R,
}

impl<V: Lanes, D: Depth, R: RowRays<V>> NumberedStep<V, 3, 3> for LiftStep<'_, V, D, R> {
    #[inline(always)]
    fn step_at(&mut self, first: usize, _: [V; 3]) -> [V; 3] {
        let (isa, stored) = (self.matrix.isa(), &self.depths[first..][..V::WIDTH]);
        // The compiler makes one conversion of a whole vector of this.
        let mut depths = [V::Float::default(); MAX_WIDTH];
        unrolled!(lane < V::WIDTH, depths[lane] = V::Float::nearest(stored[lane].into()));
        let [x, y] = self.rays.block(isa, first);
        Lift.step(self.matrix, [x, y, V::from_array(isa, &depths)], &mut ())
    }
}
