//! Linear blend skinning with a weight for every joint. It takes the two steps of `skin.rs`, with no indices.

use bytemuck::Zeroable;

use super::findings::{farthest, weight_findings};
use super::gathering::{Computed, Gathered};
use super::tiles::{AttributeStreams, FindMatrices, Tiles};
use super::{BoundMatrices, MatrixSource, Palette};
use crate::arithmetic::{Arithmetic, Fused, Unfused};
use crate::kernel::blend_dense;
use crate::simd::{AlignedMatrix, Gather, Indices, Lanes, MOST_IN_ORDER, Task};
use crate::transform::Matrix;
use crate::{Error, Finding, Float, reference};

/// The matrix source of [`Palette::skin_dense`].
#[derive(Clone, Copy, Debug)]
pub struct DenseSkin<'a, T = f32> {
    /// There is one at least.
    matrices: &'a [AlignedMatrix<T>],
    weights: &'a [T],
}

impl<T: Float> Palette<T> {
    /// Linear blend skinning with a weight for every matrix, as body models such as SMPL have them.
    /// `weights` holds a row of [`len`](Self::len) numbers for each vertex. All of them count, however small.
    ///
    /// The results are those of [`skin`](Self::skin) with all joints in their order. Its time grows with the
    /// number of matrices, so `skin` is faster where each vertex has only a few.
    ///
    /// ```
    /// use affinery::{Palette, Transform};
    ///
    /// let palette = Palette::new(&[4.0, 8.0, 16.0].map(Transform::uniform_scale))?;
    /// let weights = [[0.5_f32, 0.25, 0.25], [0.0, 1.0, 0.0]];
    /// let skin = palette.skin_dense(weights.as_flattened())?;
    /// assert_eq!(skin.points().apply_to_vec(&[[1.0_f32; 3]; 2])?, [[8.0; 3]; 2]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::OutOfRange`] for an empty palette, or unless the weights are whole rows.
    pub fn skin_dense<'a>(
        &'a self,
        weights: &'a [T],
    ) -> Result<BoundMatrices<DenseSkin<'a, T>>, Error> {
        if self.is_empty() {
            return Err(Error::OutOfRange { what: "number of matrices", must: "be 1 or more" });
        }
        if !weights.len().is_multiple_of(self.len()) {
            let must = "be a multiple of the number of matrices";
            return Err(Error::OutOfRange { what: "number of weights", must });
        }
        Ok(BoundMatrices(DenseSkin { matrices: self.matrices(), weights }))
    }
}

impl<T: Float> MatrixSource for DenseSkin<'_, T> {}

impl<T: Float> FindMatrices for DenseSkin<'_, T> {
    type Float = T;

    /// For the 24 joints of SMPL.
    const COST: usize = 6000;

    fn fit(self, len: usize) -> Result<Self, Error> {
        let rows = self.weights.len() / self.matrices.len();
        Error::check_count("vertices, one for each row of weights", rows, len).map(|()| self)
    }

    fn findings(&self) -> Vec<Finding> {
        let width = self.matrices.len();
        let sum =
            |vertex| self.weights[vertex * width..][..width].iter().map(|&it| it.into()).sum();
        weight_findings(self.weights.len() / width, &sum, 0.0, &self.farthest_matrix())
    }

    fn farthest_matrix(&self) -> Matrix {
        farthest(self.matrices)
    }

    fn skip(&mut self, count: usize) {
        self.weights = &self.weights[count * self.matrices.len()..];
    }

    fn feed<K: Copy, S: AttributeStreams<K>>(mut self, tiles: &mut Tiles<K, S>) {
        let (mut blends, backend) =
            (<[AlignedMatrix<T>; MOST_IN_ORDER]>::zeroed(), tiles.plan.backend);
        while let Some(len) = tiles.next_len(MOST_IN_ORDER) {
            let blends = &mut blends[..len];
            if const { S::IS_FUSED } {
                backend.enter(Blending { skin: self, arithmetic: Fused, blends });
            } else {
                backend.enter(Blending { skin: self, arithmetic: Unfused, blends });
            }
            self.skip(len);
            let gather = Gather::new(blends, Indices::in_order(len));
            tiles.apply(len, &Computed(Gathered { gather, unrounded: &[] }));
        }
    }
}

/// Fills `blends` from the first rows of weights.
struct Blending<'a, T, A> {
    skin: DenseSkin<'a, T>,
    arithmetic: A,
    blends: &'a mut [AlignedMatrix<T>],
}

impl<T: Float, A: Arithmetic> Blending<'_, T, A> {
    #[inline(always)]
    fn in_groups<V: Lanes<Float = T>, const GROUP: usize>(self, isa: V::Isa) {
        let Self { skin: DenseSkin { matrices, weights }, arithmetic, blends } = self;
        let mut rows = weights.chunks_exact(matrices.len());
        let (groups, rest) = blends.as_chunks_mut::<GROUP>();
        for group in groups {
            let rows = std::array::from_fn(|_| rows.next().expect("each vertex has a row"));
            blend_dense::<V, GROUP>(arithmetic, isa, matrices, rows, group);
        }
        for (blend, row) in rest.iter_mut().zip(rows) {
            blend_dense::<V, 1>(arithmetic, isa, matrices, [row], std::array::from_mut(blend));
        }
    }
}

impl<T: Float, A: Arithmetic> Task for Blending<'_, T, A> {
    type Float = T;
    type Output = ();

    /// A group is as large as lets its sums stay in sixteen registers.
    #[inline(always)]
    fn run<V: Lanes<Float = T>>(self, isa: V::Isa) {
        match V::WIDTH {
            8.. => self.in_groups::<V, 4>(isa),
            4 => self.in_groups::<V, 3>(isa),
            _ => self.in_groups::<V, 1>(isa),
        }
    }

    fn run_scalar(self) {
        let DenseSkin { matrices, weights } = self.skin;
        for (blend, row) in self.blends.iter_mut().zip(weights.chunks_exact(matrices.len())) {
            let terms = row.iter().zip(matrices).map(|(&weight, matrix)| (weight, matrix.0));
            blend.0 = reference::blend(self.arithmetic, None, terms);
        }
    }
}
