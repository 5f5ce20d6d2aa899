//! Morph targets, also called blend shapes: weighted deltas that are added to a rest pose.
//!
//! `building.rs` lays the deltas out as `segments.rs` describes, `blending.rs` has the inner loops, and
//! `layout/morphing.rs` makes those a stage of any call.

mod blending;
mod building;
mod segments;

use std::fmt;

use crate::layout::{Joint, Numbers};
use crate::{Encoded, Error, Float, Morphed, PerVertex, Source};
use segments::Segments;

/// The morph targets of one attribute of a mesh, such as its positions, prepared for vertices of `T`.
///
/// Make it once for a mesh. For each frame, [`blend`](Self::blend) gives a source for any call, so that
/// morphing, skinning and encoding are one pass that allocates nothing.
///
/// ```
/// use affinery::{MorphTargets, Transform};
///
/// let (rest, smile, frown) = ([[1.0_f32, 0.0, 0.0]], [[0.0, 2.0, 0.0]], [[0.0, 0.0, 4.0]]);
/// let targets = MorphTargets::new([&smile, &frown])?;
/// let blended = targets.blend(&rest, &[0.5, -0.25])?;
/// assert_eq!(blended.to_vec(), [[1.0, 1.0, -1.0]]);
/// assert_eq!(Transform::uniform_scale(2.0).points().apply_to_vec(blended), [[2.0, 2.0, -2.0]]);
/// # Ok::<(), affinery::Error>(())
/// ```
///
/// It holds its own copy of the deltas, decoded to `T`. Where most of them are zero it keeps only the others,
/// whether they were given dense or sparse.
#[derive(Clone)]
pub struct MorphTargets<T = f32> {
    len: usize,
    vertex_count: usize,
    segments: Segments<T>,
}

/// The deltas of one target, as they are stored, for [`MorphTargets::from_targets`]. That call reports any mistake in them.
#[derive(Clone, Debug)]
pub struct MorphTarget<'a, T = f32> {
    deltas: Result<Encoded<'a, T, 3>, Error>,
    indices: Option<Numbers<'a>>,
}

impl<'a, T: Float> MorphTarget<'a, T> {
    /// A delta for each vertex, in any layout or [format](crate::Encoded).
    pub fn dense(deltas: impl Source<T, 3> + 'a) -> Self {
        Self { deltas: Encoded::of(deltas), indices: None }
    }

    /// A delta for each vertex that `indices` name, as in a sparse accessor of glTF. The indices are `u8`, `u16` or
    /// `u32`. They may come in any order, but each only once.
    pub fn sparse<J: Joint>(
        indices: impl Into<PerVertex<'a, J>>,
        deltas: impl Source<T, 3> + 'a,
    ) -> Self {
        Self { deltas: Encoded::of(deltas), indices: Some(indices.into().0) }
    }
}

impl<T: Float> MorphTargets<T> {
    /// Takes dense targets: for each, a source with a delta for every vertex.
    ///
    /// # Errors
    ///
    /// As [`from_targets`](Self::from_targets), where the first target sets the number of vertices.
    pub fn new(targets: impl IntoIterator<Item = impl Source<T, 3>>) -> Result<Self, Error> {
        let targets = Vec::from_iter(targets.into_iter().map(MorphTarget::dense));
        let first = targets.first().and_then(|target| target.deltas.as_ref().ok());
        Self::from_targets(first.map_or(0, Encoded::len), &targets)
    }

    /// Takes dense and sparse targets, in any layouts and formats, for a mesh of `vertex_count` vertices.
    ///
    /// ```
    /// use affinery::{MorphTarget, MorphTargets};
    ///
    /// let (swell, corners, lift) = ([[1.0_f32, 0.0, 0.0]; 3], [2_u16], [[0.0, 8.0, 0.0]]);
    /// let targets = [MorphTarget::dense(&swell), MorphTarget::sparse(&corners, &lift)];
    /// let targets = MorphTargets::from_targets(3, &targets)?;
    /// assert_eq!(targets.blend(&[[0.0; 3]; 3], &[1.0, 0.5])?.to_vec()[2], [1.0, 4.0, 0.0]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// These name the target: [`Error::DeltaCountMismatch`], [`Error::DeltaOutOfRange`] and [`Error::DeltaRepeated`].
    /// Also [`Error::LengthMismatch`] for planes that differ in length; [`Error::UnsuitableFormat`] for octahedral
    /// deltas; [`Error::OutOfRange`] for 2³² vertices or targets, or more; [`Error::OutOfMemory`].
    pub fn from_targets(vertex_count: usize, targets: &[MorphTarget<T>]) -> Result<Self, Error> {
        if u32::try_from(vertex_count.max(targets.len())).is_err() {
            let what = "numbers of morph targets and of their vertices";
            return Err(Error::OutOfRange { what, must: "be below 2³²" });
        }
        let segments = building::segments(vertex_count, targets)?;
        Ok(Self { len: targets.len(), vertex_count, segments })
    }

    /// The rest pose plus each target times its weight, as a source. Nothing is computed until a call reads it.
    ///
    /// The products are added in the order of the targets, and a target whose weight is 0 is not read. `rest` has
    /// three components; or four for tangents, whose w stays as it is.
    ///
    /// # Errors
    ///
    /// [`Error::WeightNotFinite`], which names the target; [`Error::CountMismatch`] unless each target has a weight
    /// and `rest` has the targets' vertices; [`Error::OutOfRange`] if `rest` is [`Indexed`](crate::Indexed) or is a
    /// blend itself.
    pub fn blend<'a, const N: usize>(
        &'a self,
        rest: impl Source<T, N> + 'a,
        weights: &'a [T],
    ) -> Result<Morphed<'a, T, N>, Error> {
        self.blend_encoded(Encoded::of(rest)?, weights).map(Morphed)
    }

    /// For the bindings to other languages. The blend is computed in `T`, whatever a call then decodes it to.
    #[doc(hidden)]
    pub fn blend_encoded<'a, U: Float, const N: usize>(
        &'a self,
        rest: Encoded<'a, U, N>,
        weights: &'a [T],
    ) -> Result<Encoded<'a, U, N>, Error> {
        self.check_weights(weights).and_then(|()| rest.morphed(self, weights))
    }

    /// For the bindings, which report a mistake where the weights are given.
    #[doc(hidden)]
    pub fn check_weights(&self, weights: &[T]) -> Result<(), Error> {
        Error::check_count("weights, one for each morph target", self.len, weights.len())?;
        let wrong = weights.iter().position(|&weight| !weight.into().is_finite());
        wrong.map_or(Ok(()), |target| Err(Error::WeightNotFinite { target }))
    }
}

impl<T> MorphTargets<T> {
    /// The number of targets.
    #[must_use]
    pub const fn len(&self) -> usize {
        self.len
    }

    /// Whether there are no targets. A blend is then its rest pose, of any length.
    #[must_use]
    pub const fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// The number of vertices of the mesh.
    #[must_use]
    pub const fn vertex_count(&self) -> usize {
        self.vertex_count
    }
}

impl<T> fmt::Debug for MorphTargets<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MorphTargets")
            .field("len", &self.len)
            .field("vertex_count", &self.vertex_count)
            .finish_non_exhaustive()
    }
}
