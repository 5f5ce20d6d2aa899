//! What the data means: the type parameter of a [`Batch`](crate::Batch).
//!
//! You need these names only to store a batch, or to write code for any meaning.
//!
//! ```
//! use affinery::meaning::{Maps, Normals};
//! use affinery::{Batch, Transform};
//!
//! fn one<M: Maps<3, 3>>(batch: Batch<M>, vertex: [f64; 3]) -> [f64; 3] {
//!     let mut data = [vertex];
//!     batch.apply_in_place(&mut data);
//!     data[0]
//! }
//!
//! let normals: Batch<Normals> = Transform::uniform_scale(3.0).normals()?;
//! assert_eq!(one(normals, [0.0, 1.0, 0.0]), [0.0, 1.0, 0.0]);
//! # Ok::<(), affinery::Error>(())
//! ```

pub use super::crop::Crop;
pub use super::deltas::Deltas;
pub(crate) use super::one_attribute::sealed;
pub use super::one_attribute::{
    Directions, Fusable, Homogeneous, Maps, Meaning, Normals, Points, Tangents,
};
pub use super::splats::Splats;
pub use super::vertices::Vertices;
