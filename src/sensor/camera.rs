//! A calibrated camera: how it is made and checked.

use std::f64::consts::PI;
use std::fmt;
use std::sync::Arc;

use super::lens::Lens;
use super::unproject::RayTables;
use crate::kernel::{DepthKind, FisheyeLens, Intrinsics};
use crate::transform::{cross, dot, require_finite};
use crate::{Angle, Error, Transform};

/// Up to here, `f32` holds every edge of a pixel exactly.
const LONGEST_SIDE: usize = 1 << 22;

/// A row of a projection that is less than this share off the plane of the other two lies in it. That is
/// above the rounding of `f32`, and far below any real camera.
const LEAST_INDEPENDENCE: f64 = 1e-6;

const SINGULAR: Error = Error::OutOfRange {
    what: "camera matrix",
    must: "not be singular, as it is when a focal length or its last row is zero",
};

/// How a direction in the camera's frame becomes a position, which the intrinsics then make a pixel.
#[derive(Clone, Copy, Debug)]
pub enum Model {
    Pinhole,
    Distorted(Lens),
    Fisheye(FisheyeLens),
    Panorama,
}

/// All that lies between the camera's frame and its pixels.
#[derive(Clone, Copy, Debug)]
pub struct Optics {
    pub model: Model,
    pub intrinsics: Intrinsics,
    pub depth: DepthKind,
}

impl Optics {
    /// Whether (u·z, v·z, z) is linear in the point, and z is the depth.
    #[inline(always)]
    pub fn is_linear(&self) -> bool {
        matches!((&self.model, self.depth), (Model::Pinhole, DepthKind::Z))
    }
}

/// A calibrated camera, and its place in the world. It is a pinhole with [OpenCV's distortion](Self::with_distortion), a
/// [fisheye](Self::with_fisheye) or a [panorama](Self::panorama).
///
/// As in OpenCV, x points right, y down and z forward. Pixel centres are at whole numbers, so the image is
/// -0.5 ≤ u < width - 0.5 and -0.5 ≤ v < height - 0.5. Depth is z in the camera's frame, unless you
/// [ask for the distance](Self::with_depth).
///
/// ```
/// let matrix = [[500.0, 0.0, 320.0], [0.0, 500.0, 240.0], [0.0, 0.0, 1.0]];
/// let camera = affinery::Camera::new(matrix, [640, 480])?;
/// assert_eq!(camera.project().apply_one([1.0_f32, 0.5, 10.0]), [370.0, 265.0, 10.0]);
/// # Ok::<(), affinery::Error>(())
/// ```
///
/// [`project`](Self::project), [`visible`](Self::visible), [`depth_image`](Self::depth_image),
/// [`unproject`](Self::unproject) and [`unproject_pixels`](Self::unproject_pixels) each make a [`Batch`](crate::Batch).
#[derive(Clone)]
pub struct Camera {
    pub(super) optics: Optics,
    pub(super) size: [usize; 2],
    /// The rotation and translation that a 3×4 projection holds.
    pub(super) extrinsics: Option<Transform>,
    /// From the world to the frame of `optics`, and back.
    pub(super) to_camera: Transform,
    pub(super) to_world: Transform,
    pub(super) rays: Arc<RayTables>,
}

impl Camera {
    /// Takes the rows of the intrinsic matrix, `[[fx, skew, cx], [0, fy, cy], [0, 0, 1]]`, and the image's
    /// width and height. The camera has no distortion, and the world is its own frame.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] for a matrix that is singular, transposed or of another form, or for an image
    /// without pixels; [`Error::NotFinite`].
    pub fn new(matrix: [[f64; 3]; 3], size: [usize; 2]) -> Result<Self, Error> {
        require_finite(matrix.as_flattened(), "camera matrix")?;
        refuse_parameter_list(matrix.as_flattened())?;
        let [[fx, skew, cx], [below_fx, fy, cy], [left, middle, w]] = matrix;
        if [below_fx, left, middle] != [0.0; 3] || w < 0.0 {
            let must = if [skew, cx, cy] == [0.0; 3] || [cx, cy] == [0.0; 2] && w == 1.0 {
                "have cx and cy in its last column, but has them in its last row; transpose it"
            } else {
                "be [[fx, skew, cx], [0, fy, cy], [0, 0, 1]]; if it includes a rotation, give it as \
                 a 3×4 projection"
            };
            return Err(Error::OutOfRange { what: "camera matrix", must });
        }
        let intrinsics =
            Intrinsics { focal: [fx / w, fy / w], centre: [cx / w, cy / w], skew: skew / w };
        Self::of(intrinsics, None, size)
    }

    /// Takes the rows of a 3×4 projection `K [R | t]`, such as KITTI's `P2` or the `P` of a ROS `CameraInfo`,
    /// times any positive factor. Depths come out in the units of the points.
    ///
    /// ```
    /// let rows = [[500.0, 0.0, 320.0, 50.0], [0.0, 500.0, 240.0, 0.0], [0.0, 0.0, 1.0, 0.0]];
    /// let camera = affinery::Camera::from_projection(rows, [640, 480])?;
    /// assert_eq!(camera.project().apply_one([1.0_f32, 0.5, 10.0]), [375.0, 265.0, 10.0]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As [`new`](Self::new). A left 3×3 with a negative determinant is refused too: it may have been negated,
    /// or may hold a mirror, and the two disagree on which points are behind the camera.
    pub fn from_projection(matrix: [[f64; 4]; 3], size: [usize; 2]) -> Result<Self, Error> {
        require_finite(matrix.as_flattened(), "camera matrix")?;
        refuse_parameter_list(matrix.as_flattened())?;
        // The RQ decomposition, by Gram–Schmidt from the last row up. The fourth column follows along.
        let (forward, w, []) = orthonormal(matrix[2], [])?;
        let (down, fy, [cy]) = orthonormal(matrix[1], [forward])?;
        let (right, fx, [cx, skew]) = orthonormal(matrix[0], [forward, down])?;
        if dot(cross(linear_part(right), linear_part(down)), linear_part(forward)) < 0.0 {
            let must = "have a positive determinant in its left 3×3. If it came from a fit, whose sign \
                 is arbitrary, negate it. If the world or the image is mirrored, give the 3×3 \
                 intrinsic matrix and `world_to_camera` separately";
            return Err(Error::OutOfRange { what: "camera's projection", must });
        }
        let intrinsics =
            Intrinsics { focal: [fx / w, fy / w], centre: [cx / w, cy / w], skew: skew / w };
        Self::of(intrinsics, Some(Transform::from_rows_3x4([right, down, forward])), size)
    }

    /// An equirectangular image of all directions between the lowest and the highest elevation, such as a lidar's
    /// range image. Its depth is the distance.
    ///
    /// It has the axes of any camera, so z is in the middle column and -y is up. u is
    /// (atan2(x, z) / 2π + 0.5) · width - 0.5, and the seam behind the camera is at -0.5. v runs from the highest elevation
    /// at -0.5 to the lowest at height - 0.5.
    ///
    /// ```
    /// use affinery::{Angle, Camera};
    ///
    /// let camera = Camera::panorama([360, 180], [-90.0, 90.0].map(Angle::degrees))?;
    /// assert_eq!(camera.project().apply_one([2.0_f32, 0.0, 0.0]), [269.5, 89.5, 2.0]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless -90° ≤ lowest < highest ≤ 90°, or for an image without pixels.
    pub fn panorama(size: [usize; 2], elevations: [Angle; 2]) -> Result<Self, Error> {
        let [lowest, highest] = elevations.map(Angle::to_turns);
        if !(-0.25 <= lowest && lowest < highest && highest <= 0.25) {
            let must = "be the lowest and then the highest, from -90° to 90°, with up as positive";
            return Err(Error::OutOfRange { what: "elevations of a panorama", must });
        }
        let [width, height] = checked_size(size)?.map(|side| side as f64);
        let fy = height / (highest - lowest);
        let intrinsics = Intrinsics {
            focal: [width, fy],
            centre: [width / 2.0 - 0.5, highest * fy - 0.5],
            skew: 0.0,
        };
        let optics = Optics { model: Model::Panorama, intrinsics, depth: DepthKind::Distance };
        Ok(Self { optics, ..Self::of(intrinsics, None, size)? })
    }

    /// Makes it a pinhole with OpenCV's coefficients: k1, k2, p1 and p2; then k3; then k4, k5 and k6; then s1 to s4 of a thin
    /// prism; then τx and τy of a tilted sensor. ROS calls the models of five and of eight `plumb_bob` and
    /// `rational_polynomial`. The four coefficients of a [fisheye](Self::with_fisheye) are another model.
    ///
    /// Far off the axis such a polynomial turns back, and would put points from outside the view into the
    /// image. This call finds that radius, and no point beyond it gets a pixel. A fit of eight coefficients
    /// often has a pole beside a zero. No point in the thin ring around those gets a pixel either, and the
    /// model goes on beyond it. [`findings`](Self::findings) says if the model fails in much of the image.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless there are 0, 4, 5, 8, 12 or 14, of which the last three may be followed by zeros; and for a
    /// panorama. [`Error::NotFinite`].
    pub fn with_distortion(&self, coefficients: &[f64]) -> Result<Self, Error> {
        self.with_lens(Lens::new(coefficients)?.map_or(Model::Pinhole, Model::Distorted))
    }

    /// Makes it a fisheye with k1 to k4 of OpenCV's module `fisheye`. ROS calls that model `equidistant`, and others name it
    /// after Kannala and Brandt. Without coefficients, the distance from the centre grows evenly with the angle.
    ///
    /// No point gets a pixel beyond the angle at which the polynomial turns back. To see beyond 90° from the axis, where z is
    /// not positive, take the [distance as the depth](Self::with_depth).
    ///
    /// ```
    /// use affinery::{Camera, DepthKind};
    ///
    /// let matrix = [[100.0, 0.0, 256.0], [0.0, 100.0, 256.0], [0.0, 0.0, 1.0]];
    /// let camera = Camera::new(matrix, [512, 512])?.with_fisheye(&[0.0; 4])?.with_depth(DepthKind::Distance)?;
    /// let [u, v, _] = camera.project().apply_one([1.0_f64, 0.0, -1.0]);
    /// assert!((u - 491.6194).abs() < 1e-4 && v == 256.0);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] unless there are none, or four that only zeros follow; and for a panorama. [`Error::NotFinite`].
    pub fn with_fisheye(&self, coefficients: &[f64]) -> Result<Self, Error> {
        self.with_lens(Model::Fisheye(FisheyeLens::new(coefficients)?))
    }

    /// Sets what depth means, in all calls. [`with_fisheye`](Self::with_fisheye) has an example.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] for z in a panorama.
    pub fn with_depth(&self, depth: DepthKind) -> Result<Self, Error> {
        if matches!((self.optics.model, depth), (Model::Panorama, DepthKind::Z)) {
            return Err(Error::OutOfRange { what: "depth of a panorama", must: "be the distance" });
        }
        Ok(self.with_optics(Optics { depth, ..self.optics }))
    }

    /// The camera of the same view in an image of another width and height, as OpenCV's `resize` makes it. The edges of the
    /// image stay where they are, and so the centres of its pixels shift.
    ///
    /// ```
    /// let matrix = [[500.0, 0.0, 319.5], [0.0, 500.0, 239.5], [0.0, 0.0, 1.0]];
    /// let half = affinery::Camera::new(matrix, [640, 480])?.resized([320, 240])?;
    /// assert_eq!(half.project().apply_one([1.0_f32, 0.0, 10.0]), [184.5, 119.5, 10.0]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] for an image without pixels.
    pub fn resized(&self, size: [usize; 2]) -> Result<Self, Error> {
        self.of_region([0; 2], self.size, size)
    }

    /// The camera of an image of `size`, which shows the `extent` of this one that begins at the pixel `offset`.
    pub(super) fn of_region(
        &self,
        offset: [usize; 2],
        extent: [usize; 2],
        size: [usize; 2],
    ) -> Result<Self, Error> {
        let (Intrinsics { focal, centre, skew }, size) =
            (self.optics.intrinsics, checked_size(size)?);
        let scaled = |axis: usize, length: f64| {
            if size[axis] == extent[axis] {
                length
            } else {
                length * size[axis] as f64 / extent[axis] as f64
            }
        };
        let centre = [0, 1].map(|axis| {
            let shifted = centre[axis] - offset[axis] as f64;
            if size[axis] == extent[axis] { shifted } else { scaled(axis, shifted + 0.5) - 0.5 }
        });
        let focal = [0, 1].map(|axis| scaled(axis, focal[axis]));
        let intrinsics = Intrinsics { focal, centre, skew: scaled(0, skew) };
        Ok(Self { size, ..self.with_optics(Optics { intrinsics, ..self.optics }) })
    }

    /// Sets the transform from the frame of the points to that of the camera. If you have the camera's pose
    /// in the world, pass its inverse. A 3×4 projection is applied after this.
    ///
    /// The result shares the rays that [`unproject`](Self::unproject) keeps, so call this for each frame of
    /// a moving camera.
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] for a projection; [`Error::Singular`]; [`Error::NotFinite`].
    pub fn with_world_to_camera(&self, world_to_camera: Transform) -> Result<Self, Error> {
        let given =
            world_to_camera.as_affine("transform from the world to the camera", "be affine")?;
        let to_camera = given.then(self.extrinsics.unwrap_or(Transform::IDENTITY));
        Ok(Self { to_camera, to_world: to_camera.inverse()?, ..self.clone() })
    }

    /// The width and the height of the image, in pixels.
    #[must_use]
    pub fn size(&self) -> [usize; 2] {
        self.size
    }

    /// The share of the field of view, from 0 to 1, that lies within the radius where the distortion turns
    /// back. It is estimated on a grid, over the image as it would be without distortion.
    ///
    /// It is 1 or nearly so for a sound calibration. The thin rings around poles count as covered.
    #[must_use]
    pub fn coverage(&self) -> f64 {
        const SIDE: u32 = 32;
        // Without distortion, a fisheye has the angle for its radius.
        let limit = match self.optics.model {
            Model::Distorted(lens) => lens.distortion.limit.double,
            Model::Fisheye(FisheyeLens { limit, .. }) if limit < PI => limit * limit,
            _ => return 1.0,
        };
        let [for_x, for_y, ..] = self.optics.intrinsics.inverse().matrix();
        let is_within = |cell: &u32| {
            let at =
                |step: u32, side: usize| (f64::from(step) + 0.5) / f64::from(SIDE) * side as f64;
            let (u, v) = (at(cell % SIDE, self.size[0]), at(cell / SIDE, self.size[1]));
            let [x, y] = [for_x, for_y].map(|[a, b, c, _]| a * u + b * v + c);
            x * x + y * y < limit
        };
        (0..SIDE * SIDE).filter(is_within).count() as f64 / f64::from(SIDE * SIDE)
    }

    fn with_lens(&self, model: Model) -> Result<Self, Error> {
        if matches!(self.optics.model, Model::Panorama) {
            return Err(Error::OutOfRange {
                what: "camera that gets a lens",
                must: "not be a panorama",
            });
        }
        Ok(self.with_optics(Optics { model, ..self.optics }))
    }

    fn with_optics(&self, optics: Optics) -> Self {
        Self { optics, rays: Arc::default(), ..self.clone() }
    }

    fn of(
        intrinsics: Intrinsics,
        extrinsics: Option<Transform>,
        size: [usize; 2],
    ) -> Result<Self, Error> {
        if !intrinsics.focal.iter().all(|focal| focal.is_normal()) {
            return Err(SINGULAR);
        }
        let (size, optics) = (
            checked_size(size)?,
            Optics { model: Model::Pinhole, intrinsics, depth: DepthKind::Z },
        );
        let to_camera = extrinsics.unwrap_or(Transform::IDENTITY);
        let (to_world, rays) = (to_camera.inverse()?, Arc::default());
        Ok(Self { optics, size, extrinsics, to_camera, to_world, rays })
    }
}

fn checked_size(size: [usize; 2]) -> Result<[usize; 2], Error> {
    let fits = |side: &usize| (1..=LONGEST_SIDE).contains(side);
    if !size.iter().all(fits) || size[0].checked_mul(size[1]).is_none() {
        let must = "be from 1 to 4,194,304 pixels";
        return Err(Error::OutOfRange { what: "image's width and height", must });
    }
    Ok(size)
}

/// Waymo and COLMAP store a camera as nine or twelve numbers that are no matrix: two focal lengths and a
/// principal point, and then distortion. Read as a matrix, its later rows would be far too small for its first.
fn refuse_parameter_list(entries: &[f64]) -> Result<(), Error> {
    let (&[fx, fy, cx, cy], rest) = entries.split_first_chunk().expect("there are nine or more");
    let is_list = (0.8 * fx..=1.25 * fx).contains(&fy)
        && [cx, cy].iter().all(|centre| (fx / 20.0..5.0 * fx).contains(centre))
        && rest.iter().all(|term| term.abs() < fx.min(cy) / 4.0);
    let must = "hold rows, but its numbers look like four intrinsics, fx, fy, cx and cy, and then \
                distortion coefficients, as in Waymo and COLMAP; give [[fx, 0, cx], [0, fy, cy], \
                [0, 0, 1]] as the matrix, and the remaining numbers as the distortion";
    if is_list { Err(Error::OutOfRange { what: "camera matrix", must }) } else { Ok(()) }
}

/// What is left of a row without its parts along `axes`, at unit length; the length that it had; and those parts.
fn orthonormal<const N: usize>(
    row: [f64; 4],
    axes: [[f64; 4]; N],
) -> Result<([f64; 4], f64, [f64; N]), Error> {
    let length = |row| dot(linear_part(row), linear_part(row)).sqrt();
    let mut rest = row;
    let parts = axes.map(|axis| {
        let part = dot(linear_part(rest), linear_part(axis));
        rest = std::array::from_fn(|at| rest[at] - part * axis[at]);
        part
    });
    if length(rest) > LEAST_INDEPENDENCE * length(row) {
        Ok((rest.map(|entry| entry / length(rest)), length(rest), parts))
    } else {
        Err(SINGULAR)
    }
}

fn linear_part([x, y, z, _]: [f64; 4]) -> [f64; 3] {
    [x, y, z]
}

impl Intrinsics {
    /// From the camera's frame to (u·z, v·z, z).
    pub(super) fn transform(self) -> Transform {
        let Self { focal: [fx, fy], centre: [cx, cy], skew } = self;
        Transform::from_rows_3x4([[fx, skew, cx, 0.0], [0.0, fy, cy, 0.0], [0.0, 0.0, 1.0, 0.0]])
    }

    /// Undoes [`transform`](Self::transform).
    pub(super) fn inverse(self) -> Transform {
        let Self { focal: [fx, fy], centre: [cx, cy], skew } = self;
        let for_x = [1.0 / fx, -skew / fy / fx, (skew * cy / fy - cx) / fx, 0.0];
        Transform::from_rows_3x4([for_x, [0.0, 1.0 / fy, -cy / fy, 0.0], [0.0, 0.0, 1.0, 0.0]])
    }
}

impl fmt::Debug for Camera {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Camera")
            .field("optics", &self.optics)
            .field("size", &self.size)
            .field("to_camera", &self.to_camera)
            .finish_non_exhaustive()
    }
}
