//! Gaussian splats: what moves beside their centres.

use super::{Batch, Plan, Work, drive};
use crate::kernel::splat;
use crate::layout::{load_rows, store_rows};
use crate::real::convert;
use crate::simd::{Lanes, Single, Task, Transfer, Twice};
use crate::transform::{Bands, Polar};
use crate::{Error, Float, Transform, reference};

/// The shapes and colours of Gaussian splats, from [`Transform::splats`].
#[derive(Clone, Copy, Debug)]
pub struct Splats {
    polar: Polar,
    /// The logarithm of its size.
    growth: f64,
    bands: Bands,
}

impl Transform {
    /// For the shapes and the view-dependent colours of Gaussian splats, whose centres are
    /// [`points`](Self::points). It computes in `f64` and rounds once.
    ///
    /// ```
    /// use affinery::Transform;
    ///
    /// let splats = Transform::scale([-2.0, 2.0, 2.0]).splats()?;
    /// let (mut rotations, mut log_scales) = ([[1.0_f32, 0.0, 0.0, 0.0]], [[0.0; 3]]);
    /// splats.apply_to_shapes(&mut rotations, &mut log_scales)?;
    /// assert_eq!((rotations, log_scales), ([[0.0, 1.0, 0.0, 0.0]], [[2_f32.ln(); 3]]));
    ///
    /// let mut red_green_blue = [[1.0_f32, 2.0, 3.0]; 3];
    /// splats.apply_to_harmonics(&mut red_green_blue);
    /// assert!(splats.is_similarity() && red_green_blue[0] == [1.0, 2.0, -3.0]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NotAffine`] for a projection; [`Error::NotFinite`].
    pub fn splats(self) -> Result<Batch<Splats>, Error> {
        let polar = self.polar()?;
        let growth = if polar.size < 2.0 * f64::MIN_POSITIVE {
            f64::NEG_INFINITY
        } else {
            splat::ln((), Single::splat((), polar.size)).0[0]
        };
        Ok(Batch::new(Splats { polar, growth, bands: Bands::under(polar.orthogonal) }))
    }
}

impl Batch<Splats> {
    /// Whether the transform is a rotation or a mirror with a uniform scale, within 10⁻⁵. Only then
    /// does the scene look the same from a camera that moves with it.
    #[must_use]
    pub fn is_similarity(&self) -> bool {
        self.meaning.polar.strained.is_none()
    }

    /// Takes each covariance Σ to A·Σ·Aᵀ, where A is the linear part.
    ///
    /// A rotation is a quaternion **with w first**, as splat files have it, and keeps its length. The
    /// scales are natural logarithms. One of −∞ stays so, which is how to pass the third of a 2D splat.
    /// A flattening leaves 10⁻¹³ of the lost axis.
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless both slices are equally long.
    pub fn apply_to_shapes<T: Float>(
        &self,
        rotations: &mut [[T; 4]],
        log_scales: &mut [[T; 3]],
    ) -> Result<(), Error> {
        Error::check_length(rotations.len(), log_scales.len())?;
        drive(&self.meaning, Shapes, (rotations, log_scales), self.settings);
        Ok(())
    }

    /// Turns spherical harmonics by the nearest rotation or mirror, Q: the new colour towards Q·d is
    /// the old one towards d.
    ///
    /// Each row is one colour channel of one splat, without its constant term, as in `f_rest_*`. So `N`
    /// is 3, 8 or 15, for degree 1, 2 or 3, and no other compiles.
    pub fn apply_to_harmonics<T: Float, const N: usize>(&self, channels: &mut [[T; N]]) {
        const { assert!(matches!(N, 3 | 8 | 15), "a channel has 3, 8 or 15 coefficients") };
        drive(&self.meaning, Harmonics, channels, self.settings);
    }
}

/// The kernel of rotations and scales.
#[derive(Clone, Copy)]
struct Shapes;

/// The kernel of spherical harmonics.
#[derive(Clone, Copy)]
struct Harmonics;

type ShapeRows<'a, T> = (&'a mut [[T; 4]], &'a mut [[T; 3]]);

/// Takes rows through the lanes in `f64`, in place. The last block is padded.
struct SplatLoop<'a, S>(&'a Splats, S);

impl<T: Float> Work<Shapes, ShapeRows<'_, T>> for &Splats {
    type Reduction = ();

    fn cost(&self, _: &ShapeRows<T>) -> usize {
        if self.polar.strained.is_some() { 60_000 } else { 2_000 }
    }

    fn apply(self, _: Shapes, rows: ShapeRows<T>, plan: Plan) {
        plan.backend.enter(SplatLoop(self, rows));
    }
}

impl<T: Float> Task for SplatLoop<'_, ShapeRows<'_, T>> {
    type Float = f64;
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes<Float = f64>>(self, isa: V::Isa) {
        let Self(Splats { polar, growth, .. }, (rotations, log_scales)) = self;
        // Jacobi's rotations wait on square roots, so two vectors take little longer than one.
        let width = <Twice<V>>::WIDTH;
        for (rotations, scales) in rotations.chunks_mut(width).zip(log_scales.chunks_mut(width)) {
            let shape = (load_rows::<Twice<V>, T, 4>(isa, rotations), load_rows(isa, scales));
            let shape = match &polar.strained {
                Some(matrix) => splat::strain_shape(isa, matrix, *growth, shape),
                None => splat::turn_shape(isa, &polar.quaternion, *growth, shape),
            };
            store_rows(shape.0, rotations);
            store_rows(shape.1, scales);
        }
    }

    fn run_scalar(self) {
        let Self(Splats { polar, growth, .. }, (rotations, log_scales)) = self;
        for (rotation, scales) in rotations.iter_mut().zip(log_scales) {
            let shape = (convert(*rotation), convert(*scales));
            let shape = match &polar.strained {
                Some(matrix) => reference::splat::strain_shape(matrix, *growth, shape),
                None => reference::splat::turn_shape(&polar.quaternion, *growth, shape),
            };
            (*rotation, *scales) = (convert(shape.0), convert(shape.1));
        }
    }
}

impl<T: Float, const N: usize> Work<Harmonics, &mut [[T; N]]> for &Splats {
    type Reduction = ();

    fn cost(&self, _: &&mut [[T; N]]) -> usize {
        400 * N
    }

    fn apply(self, _: Harmonics, channels: &mut [[T; N]], plan: Plan) {
        plan.backend.enter(SplatLoop(self, channels));
    }
}

impl<T: Float, const N: usize> Task for SplatLoop<'_, &mut [[T; N]]> {
    type Float = f64;
    type Output = ();

    #[inline(always)]
    fn run<V: Lanes<Float = f64>>(self, isa: V::Isa) {
        for channels in self.1.chunks_mut(V::WIDTH) {
            let old = load_rows::<V, T, N>(isa, channels);
            store_rows(splat::turn_harmonics(isa, &self.0.bands, old), channels);
        }
    }

    fn run_scalar(self) {
        for channel in self.1 {
            *channel = convert(reference::splat::turn_harmonics(&self.0.bands, convert(*channel)));
        }
    }
}
