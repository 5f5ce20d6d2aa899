//! A rest pose with its morph targets, as a source.

use std::fmt;

use super::attribute::Staged;
use super::{Encoded, Readable};
use crate::{Error, Float};

/// A rest pose plus weighted morph targets, from [`MorphTargets::blend`](crate::MorphTargets::blend).
///
/// It is a [`Source`](crate::Source) for any call, which then blends each vertex as it reads it. It holds no vertices
/// of its own.
#[derive(Clone, Copy)]
#[must_use = "a blend does nothing until a call reads it"]
pub struct Morphed<'a, T = f32, const N: usize = 3>(pub(crate) Encoded<'a, T, N>);

impl<T, const N: usize> Morphed<'_, T, N> {
    /// The number of vertices.
    #[must_use]
    pub const fn len(&self) -> usize {
        self.0.len()
    }

    /// Whether there are no vertices.
    #[must_use]
    pub const fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

// SAFETY: the rest pose, the targets and the weights are borrowed for `'a`.
unsafe impl<'a, T: Float, const N: usize> Readable<T, N> for Morphed<'a, T, N> {
    type Cursor = Staged<'a, T, N>;

    #[inline]
    fn open(self) -> Result<(Self::Cursor, usize), Error> {
        self.0.open()
    }
}

// SAFETY: as above.
unsafe impl<'a, T: Float, const N: usize> Readable<T, N> for &Morphed<'a, T, N> {
    type Cursor = Staged<'a, T, N>;

    #[inline]
    fn open(self) -> Result<(Self::Cursor, usize), Error> {
        (*self).open()
    }
}

impl<T, const N: usize> fmt::Debug for Morphed<'_, T, N> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Morphed").field("count", &self.len()).finish_non_exhaustive()
    }
}
