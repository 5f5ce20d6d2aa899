//! The library's matrix algebra, on plain numbers. The Python class checks and names the arguments.

use affinery::{Angle, Axis, DepthRange, Error, EulerOrder, Handedness, Transform};
use pyo3::prelude::*;

use crate::findings::{Findings, listed};
use crate::{plain, refusal};

type Vector3 = [f64; 3];

/// A number, and whether it is in degrees.
type GivenAngle = (f64, bool);

#[pyclass(frozen, module = "affinery._native")]
pub struct Core(pub Transform);

fn checked(transform: Result<Transform, Error>) -> PyResult<Core> {
    transform.map(Core).map_err(refusal)
}

fn angle((size, in_degrees): GivenAngle) -> Angle {
    if in_degrees { Angle::degrees(size) } else { Angle::radians(size) }
}

fn handedness(left: bool) -> Handedness {
    if left { Handedness::Left } else { Handedness::Right }
}

fn depth(from_zero: bool) -> DepthRange {
    if from_zero { DepthRange::ZeroToOne } else { DepthRange::MinusOneToOne }
}

#[pymethods]
impl Core {
    /// With `single`, the entries came in `f32`.
    #[staticmethod]
    pub fn from_cols_array(entries: [f64; 16], single: bool) -> Self {
        Self(plain::transform_of(entries, single))
    }

    /// Takes a 4×4, a 3×4 or a 3×3 of floats, for column vectors. It declines, with None, whatever may call for an
    /// error or a warning.
    #[staticmethod]
    fn from_array(matrix: &Bound<'_, PyAny>, may_project: bool) -> Option<Self> {
        plain::matrix(matrix)
            .map(|(matrix, _)| Self(matrix))
            .filter(|core| may_project || core.0.is_affine())
    }

    /// Takes a 3×3 of floats and three numbers, and declines all else.
    #[staticmethod]
    fn from_pose(rotation: &Bound<'_, PyAny>, translation: &Bound<'_, PyAny>) -> Option<Self> {
        let (rotation, [3, 3]) = plain::matrix(rotation)? else { return None };
        let offset = plain::vector(translation, 3)?.try_into().ok()?;
        Some(Self(rotation.then(Transform::translation(offset))))
    }

    #[staticmethod]
    fn from_bytes(data: &[u8]) -> PyResult<Self> {
        checked(Transform::from_bytes(data))
    }

    #[staticmethod]
    fn translation(offset: Vector3) -> Self {
        Self(Transform::translation(offset))
    }

    #[staticmethod]
    fn scale(factors: Vector3) -> Self {
        Self(Transform::scale(factors))
    }

    #[staticmethod]
    fn scale_along(axes: [Vector3; 3], factors: Vector3) -> PyResult<Self> {
        checked(Transform::scale_along(axes, factors))
    }

    #[staticmethod]
    fn rotation(axis: Vector3, turn: GivenAngle) -> PyResult<Self> {
        checked(Transform::rotation(axis, angle(turn)))
    }

    /// Any letter but `x` and `y` is z.
    #[staticmethod]
    fn from_euler(axes: [char; 3], turns: [GivenAngle; 3], intrinsic: bool) -> Self {
        let [a, b, c] = axes.map(|letter| match letter {
            'x' => Axis::X,
            'y' => Axis::Y,
            _ => Axis::Z,
        });
        let order = if intrinsic { EulerOrder::Intrinsic } else { EulerOrder::Extrinsic };
        Self(Transform::from_euler(order(a, b, c), turns.map(angle)))
    }

    #[staticmethod]
    fn from_quaternion(quaternion: [f64; 4]) -> PyResult<Self> {
        checked(Transform::from_quaternion(quaternion))
    }

    #[staticmethod]
    fn from_parts(scale: Vector3, quaternion: [f64; 4], translation: Vector3) -> PyResult<Self> {
        checked(Transform::from_scale_rotation_translation(scale, quaternion, translation))
    }

    #[staticmethod]
    fn reflection(normal: Vector3) -> PyResult<Self> {
        checked(Transform::reflection(normal))
    }

    #[staticmethod]
    fn from_frame(u: Vector3, v: Vector3, w: Vector3, origin: Vector3) -> Self {
        Self(Transform::from_frame(u, v, w, origin))
    }

    #[staticmethod]
    fn viewport(corner: [f64; 2], size: [f64; 2]) -> Self {
        Self(Transform::viewport(corner, size))
    }

    #[staticmethod]
    fn look_at(eye: Vector3, target: Vector3, up: Vector3, left: bool) -> PyResult<Self> {
        checked(Transform::look_at(eye, target, up, handedness(left)))
    }

    #[staticmethod]
    fn perspective(
        view: GivenAngle,
        aspect: f64,
        distances: [f64; 2],
        left: bool,
        from_zero: bool,
    ) -> PyResult<Self> {
        checked(Transform::perspective(
            angle(view),
            aspect,
            distances,
            handedness(left),
            depth(from_zero),
        ))
    }

    #[staticmethod]
    fn orthographic(sides: [[f64; 2]; 3], left: bool, from_zero: bool) -> PyResult<Self> {
        let [x, y, z] = sides;
        checked(Transform::orthographic(x, y, z, handedness(left), depth(from_zero)))
    }

    fn then(&self, following: &Self) -> Self {
        Self(self.0.then(following.0))
    }

    fn inverse(&self) -> PyResult<Self> {
        checked(self.0.inverse())
    }

    fn affine_part(&self, tolerance: f64) -> PyResult<Self> {
        checked(self.0.affine_part(tolerance))
    }

    fn findings(&self) -> Findings {
        listed(self.0.findings())
    }

    fn determinant(&self) -> f64 {
        self.0.determinant()
    }

    fn mirrors(&self) -> bool {
        self.0.mirrors()
    }

    fn is_affine(&self) -> bool {
        self.0.is_affine()
    }

    fn is_orthogonal(&self, tolerance: f64) -> bool {
        self.0.is_orthogonal(tolerance)
    }

    fn has_normals(&self) -> bool {
        self.0.normals().is_ok()
    }

    fn is_similarity(&self) -> PyResult<bool> {
        self.0.splats().map(|batch| batch.is_similarity()).map_err(refusal)
    }

    fn to_parts(&self) -> PyResult<(Vector3, [f64; 4], Vector3)> {
        self.0.to_scale_rotation_translation().map_err(refusal)
    }

    fn to_cols_array(&self) -> [f64; 16] {
        self.0.to_cols_array()
    }

    fn normal_matrix_f32(&self) -> PyResult<[[f32; 3]; 3]> {
        self.0.normal_matrix_f32().map_err(refusal)
    }

    fn to_bytes(&self) -> Vec<u8> {
        self.0.to_bytes()
    }
}
