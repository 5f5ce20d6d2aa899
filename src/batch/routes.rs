//! Which jobs have a direct loop, from their source to their destination. All others go through tiles.
//!
//! A direct loop is compiled for each kernel and each pair of layouts, so it has to earn its place: one stays
//! where tiles took over 30% longer for some kernel, in the cache or in memory. `cargo bench --bench targets -- tiles` shows both.

use crate::layout::{Cursor, Spacing};

/// How often the matrix changes.
#[derive(Clone, Copy)]
pub enum Matrices {
    /// Never, or from run to run. The kernel is then so short that a stage's extra loads and stores show.
    Shared,
    /// With each vertex. Fetching the matrices then takes most of the time.
    PerVertex,
}

pub const fn has_direct_loop<R: Cursor, W: Cursor>(matrices: Matrices) -> bool {
    let has_one_precision = size_of::<R::Float>() == size_of::<W::Float>();
    match (R::SPACING, W::SPACING, matrices) {
        // Vertex formats and indices.
        (Spacing::Staged, ..) | (_, Spacing::Staged, _) => false,
        // Planes are also the kernel's stage on a tile.
        (Spacing::Planes, Spacing::Planes, _) | (.., Matrices::Shared) => true,
        (.., Matrices::PerVertex) => has_one_precision,
    }
}

/// Whether a side is packed floats or fields of `T`, between which and a tile of `T` a kernel has a direct loop.
pub const fn is_plain<C: Cursor, T>() -> bool {
    !matches!(C::SPACING, Spacing::Staged | Spacing::Planes)
        && size_of::<C::Float>() == size_of::<T>()
}
