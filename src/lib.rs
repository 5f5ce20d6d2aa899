//! Transforms vertices in bulk: about as fast as copying them, geometrically right, and the same
//! to the bit on every CPU.
//!
//! A call says three independent things: which [`Transform`], what the data [means](meaning), and
//! how it lies in memory (a [`Source`] and a [`Destination`]).
//!
//! ```
//! use affinery::{Angle, SoaBuffer, Transform};
//!
//! let model = Transform::scale([2.0, 1.0, 1.0])
//!     .then(Transform::rotation_y(Angle::degrees(90.0)))
//!     .then(Transform::translation([3.0, 4.0, 5.0]));
//!
//! let points: SoaBuffer = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]].into_iter().collect();
//! let mut moved = SoaBuffer::zeroed(points.len());
//! model.points().apply(&points, &mut moved)?;
//! assert_eq!(moved.to_vec(), [[3.0, 4.0, 3.0], [3.0, 5.0, 5.0]]);
//!
//! let mut normals = vec![[0.6_f32, 0.8, 0.0]; 1_000_000];
//! model.normals()?.apply_in_place(&mut normals);
//! # Ok::<(), affinery::Error>(())
//! ```
//!
//! | to do this | start at |
//! |---|---|
//! | move points, directions, normals or tangents | [`Transform::points`] and its neighbours |
//! | work on one field of a vertex buffer | [`Strided`], [`StridedMut`] |
//! | read or write halves, normalised integers or packed normals | [`Encoded`], [`EncodedMut`] |
//! | fill several fields of a vertex buffer in one pass | [`InterleavedMut`] |
//! | read vertices by their indices | [`Indexed`] |
//! | work on whole interleaved vertices | [`Transform::vertices`] |
//! | skin a mesh, place instances, or use a matrix per run or vertex | [`Palette`] |
//! | blend morph targets | [`MorphTargets`] |
//! | bake a transform into morph targets | [`Transform::normal_deltas`] |
//! | de-skew a lidar sweep | [`Trajectory`] |
//! | project points into an image, draw a depth image, or lift one | [`Camera`] |
//! | keep the records in a box, or within a distance | [`Transform::crop`] |
//! | turn the shapes and colours of Gaussian splats | [`Transform::splats`] |
//! | pass slices of glam or nalgebra vectors | [`vectors`], [`vectors_mut`] |
//! | pass a run of floats | [`flat`], [`flat_mut`] |
//! | move one vertex, or get a new `Vec` | [`Batch::apply_one`], [`Batch::apply_to_vec`] |
//! | set up a scene node | [`Transform::from_scale_rotation_translation`], [`Transform::from_euler`] |
//! | set up a camera for rendering | [`Transform::look_at`], [`Transform::perspective`], [`Transform::orthographic`] |
//! | feed a shader | [`Transform::to_cols_array_f32`], [`Transform::normal_matrix_f32`] |
//! | transform a mesh or point-cloud file | the module `file`, with the feature `files` |
//! | cull against a view frustum | [`Batch::clip`] |
//! | find a bounding box | [`Batch::bounds`] |
//! | catch a wrong unit, calibration or weight | [`Finding`] |
//! | trade the last bit for speed | [`Batch::fused`] |
//! | go from `f64` to `f32` or back | [`Batch::apply_mixed`] |
//!
//! # Features
//!
//! - `rayon` (default): large batches use the current rayon pool.
//! - `approx`: the `approx` traits for [`Transform`].
//! - `mint`: conversions between [`Transform`] and `mint` matrices.
//! - `files`: the module `file`, which transforms PLY, OBJ, STL, XYZ, LAS, LAZ, PCD and glTF files.
//! - `cli`: the `affinery` command.

// `simd`, `layout` and `lazy` are the only modules that may lift this, and `apply_to_vec` the only call.
#![deny(unsafe_code)]
#![allow(clippy::needless_range_loop, reason = "counted loops unroll reliably; see `simd`")]

pub mod arithmetic;
mod batch;
mod codec;
mod error;
#[cfg(feature = "files")]
pub mod file;
mod finding;
mod format;
mod kernel;
#[allow(unsafe_code)]
mod layout;
#[allow(unsafe_code)]
mod lazy;
mod memory;
mod morph;
mod number_type;
pub mod outcode;
pub mod palette;
mod real;
mod reference;
pub mod sensor;
#[allow(unsafe_code)]
mod simd;
mod transform;
mod winding;

/// The npm package's module is downloaded, has one thread and never chooses a back end. Its build sets this, which
/// leaves out the code for threads and the scalar reference. No result changes.
const IS_SMALL: bool = cfg!(affinery_small);

/// Marks code that the same module never reaches, but that would be linked into it.
#[inline(always)]
fn leave_out_if_small() {
    if IS_SMALL {
        unreachable!("this is left out of the small build");
    }
}

pub use batch::{Batch, Threads, meaning};
pub use error::Error;
pub use finding::{Finding, FindingKind};
pub use format::VertexFormat;
pub use kernel::{Bounds, DepthKind};
pub use layout::{
    Destination, Encoded, EncodedMut, Indexed, InterleavedMut, Morphed, RawStrided, RawStridedMut,
    SoaBuffer, SoaIter, Source, Strided, StridedMut, Vectors, VectorsMut, VertexLayout, flat,
    flat_mut, vectors, vectors_mut,
};
/// The earlier name of this type.
pub use layout::{RawStrided as Lent, RawStridedMut as LentMut};
pub use morph::{MorphTarget, MorphTargets};
#[doc(hidden)]
pub use number_type::NumberType;
pub use outcode::DepthRange;
pub use palette::{Palette, PerVertex};
pub use sensor::{Camera, Stamps, Trajectory};
pub use simd::{Backend, Float};
pub use transform::{Angle, Axis, Convention, EulerOrder, Handedness, Transform};
pub use winding::{
    Index, Topology, reverse_winding, reversed_winding, reversed_winding_of_vertices,
};

/// The examples of the README and the manual, as tests.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/transforms.md")]
#[doc = include_str!("../docs/layouts.md")]
#[doc = include_str!("../docs/formats.md")]
#[doc = include_str!("../docs/palettes.md")]
#[doc = include_str!("../docs/characters.md")]
#[doc = include_str!("../docs/sensors.md")]
#[doc = include_str!("../docs/cameras.md")]
#[doc = include_str!("../docs/findings.md")]
#[doc = include_str!("../docs/accuracy.md")]
#[cfg_attr(feature = "files", doc = include_str!("../docs/files.md"))]
struct Manual;
