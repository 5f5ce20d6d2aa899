//! The bits of the byte that [`Batch::clip`](crate::Batch::clip) gives each vertex.
//!
//! A bit is set when the vertex is *not* on the inner side of that plane, so a NaN sets every bit
//! it takes part in. A code of 0 means inside; a vertex on a plane is inside.
//!
//! ```
//! use affinery::Transform;
//! use affinery::outcode::{self, DepthRange};
//!
//! let points = [[0.0_f32, 0.0, 0.5], [2.0, 0.0, -0.5]];
//! let (mut clip, mut codes) = ([[0.0; 4]; 2], [0; 2]);
//! let batch = Transform::IDENTITY.homogeneous();
//! let summary = batch.clip(&points, &mut clip, &mut codes, DepthRange::ZeroToOne)?;
//! assert_eq!(codes, [0, outcode::RIGHT | outcode::NEAR]);
//! assert!(!summary.all_inside() && !summary.all_outside());
//! # Ok::<(), affinery::Error>(())
//! ```

/// Not `-w <= x`.
pub const LEFT: u8 = 1;
/// Not `x <= w`.
pub const RIGHT: u8 = 1 << 1;
/// Not `-w <= y`.
pub const BOTTOM: u8 = 1 << 2;
/// Not `y <= w`.
pub const TOP: u8 = 1 << 3;
/// Not `0 <= z`, or not `-w <= z`, by the [`DepthRange`]. With reversed depth, the far plane.
pub const NEAR: u8 = 1 << 4;
/// Not `z <= w`. With reversed depth, the near plane.
pub const FAR: u8 = 1 << 5;
/// Not `0 < w`: at or behind the eye, where the division by w means nothing.
pub const BEHIND: u8 = 1 << 6;
/// All seven bits.
pub const ALL: u8 = LEFT | RIGHT | BOTTOM | TOP | NEAR | FAR | BEHIND;

/// The values of z/w that a graphics API keeps.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum DepthRange {
    /// Vulkan, Direct3D, Metal and WebGPU.
    ZeroToOne,
    /// OpenGL.
    MinusOneToOne,
}

/// The codes of a whole batch, combined.
///
/// An empty batch is both all inside and all outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Summary {
    /// The AND of all codes: the planes that every vertex is outside of.
    pub and: u8,
    /// The OR of all codes: the planes that some vertex is outside of.
    pub or: u8,
}

impl Summary {
    /// Whether every vertex is inside, so that the mesh needs no clipping.
    #[must_use]
    pub const fn all_inside(self) -> bool {
        self.or == 0
    }

    /// Whether one plane has every vertex outside it, so that the mesh can be culled.
    #[must_use]
    pub const fn all_outside(self) -> bool {
        self.and != 0
    }
}
