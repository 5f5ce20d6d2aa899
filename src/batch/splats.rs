//! Gaussian splats: what moves beside their centres.

use super::{Batch, Job, share};
use crate::float::convert;
use crate::kernel::splat;
use crate::layout::{load_rows, store_rows};
use crate::simd::{Isa, Lanes, Length, MAX_WIDTH, Single, Task, Transfer, Twice};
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
        let (expected, found) = (rotations.len(), log_scales.len());
        if expected != found {
            return Err(Error::LengthMismatch { expected, found });
        }
        share(Work(self, Shapes { rotations, log_scales }), self.settings);
        Ok(())
    }

    /// Turns spherical harmonics by the nearest rotation or mirror, Q: the new colour towards Q·d is
    /// the old one towards d.
    ///
    /// Each row is one colour channel of one splat, without its constant term, as in `f_rest_*`. So `N`
    /// is 3, 8 or 15, for degree 1, 2 or 3, and no other compiles.
    pub fn apply_to_harmonics<T: Float, const N: usize>(&self, channels: &mut [[T; N]]) {
        const { assert!(matches!(N, 3 | 8 | 15), "a channel has 3, 8 or 15 coefficients") };
        share(Work(self, channels), self.settings);
    }
}

/// One kind of a splat's data, for any number of splats.
trait Rows: Send + Sized {
    fn count(&self) -> usize;
    /// As `Kernel::COST`.
    fn cost(splats: &Splats) -> usize;
    fn take_front(&mut self, count: usize) -> Self;
    fn run<I: Isa>(self, isa: I, splats: &Splats);
    fn run_scalar(self, splats: &Splats);
}

struct Shapes<'a, T> {
    rotations: &'a mut [[T; 4]],
    log_scales: &'a mut [[T; 3]],
}

impl<T: Float> Rows for Shapes<'_, T> {
    fn count(&self) -> usize {
        self.rotations.len()
    }

    fn cost(splats: &Splats) -> usize {
        if splats.polar.strained.is_some() { 60_000 } else { 2_000 }
    }

    fn take_front(&mut self, count: usize) -> Self {
        let rotations = front(&mut self.rotations, count);
        Self { rotations, log_scales: front(&mut self.log_scales, count) }
    }

    #[inline(always)]
    fn run<I: Isa>(self, isa: I, Splats { polar, growth, .. }: &Splats) {
        // Jacobi's rotations wait on square roots, so two vectors take little longer than one.
        let width = <Twice<I::F64>>::WIDTH;
        for (rotations, scales) in
            self.rotations.chunks_mut(width).zip(self.log_scales.chunks_mut(width))
        {
            let shape = (load_rows::<Twice<I::F64>, T, 4>(isa, rotations), load_rows(isa, scales));
            let shape = match &polar.strained {
                Some(matrix) => splat::strain_shape(isa, matrix, *growth, shape),
                None => splat::turn_shape(isa, &polar.quaternion, *growth, shape),
            };
            store_rows(shape.0, rotations);
            store_rows(shape.1, scales);
        }
    }

    fn run_scalar(self, Splats { polar, growth, .. }: &Splats) {
        for (rotation, scales) in self.rotations.iter_mut().zip(self.log_scales) {
            let shape = (convert(*rotation), convert(*scales));
            let shape = match &polar.strained {
                Some(matrix) => reference::splat::strain_shape(matrix, *growth, shape),
                None => reference::splat::turn_shape(&polar.quaternion, *growth, shape),
            };
            (*rotation, *scales) = (convert(shape.0), convert(shape.1));
        }
    }
}

impl<T: Float, const N: usize> Rows for &mut [[T; N]] {
    fn count(&self) -> usize {
        self.len()
    }

    fn cost(_: &Splats) -> usize {
        400 * N
    }

    fn take_front(&mut self, count: usize) -> Self {
        front(self, count)
    }

    #[inline(always)]
    fn run<I: Isa>(self, isa: I, splats: &Splats) {
        for channels in self.chunks_mut(I::F64::WIDTH) {
            let old = load_rows::<I::F64, T, N>(isa, channels);
            store_rows(splat::turn_harmonics(isa, &splats.bands, old), channels);
        }
    }

    fn run_scalar(self, splats: &Splats) {
        for channel in self {
            *channel = convert(reference::splat::turn_harmonics(&splats.bands, convert(*channel)));
        }
    }
}

/// Takes up to `count` rows off the front.
fn front<'a, R>(rows: &mut &'a mut [R], count: usize) -> &'a mut [R] {
    rows.split_off_mut(..count.min(rows.len())).unwrap_or_default()
}

struct Work<'a, R>(&'a Batch<Splats>, R);

impl<R: Rows> Job for Work<'_, R> {
    type Summary = ();

    fn len(&self) -> usize {
        self.1.count()
    }
    fn cost(&self) -> usize {
        R::cost(&self.0.meaning)
    }
    fn split_off_front(&mut self, count: usize) -> Self {
        Self(self.0, self.1.take_front(count))
    }
    fn run_here(self) {
        self.0.settings.backend.enter(self);
    }
}

/// The last block is padded, so any number of rows fills the widest vector.
impl<R: Rows> Task for Work<'_, R> {
    type Float = f64;
    type Output = ();

    const LENGTH: Length = Length::Long;

    fn count(&self) -> usize {
        self.1.count().max(MAX_WIDTH)
    }
    #[inline(always)]
    fn run<I: Isa>(self, isa: I) {
        self.1.run(isa, &self.0.meaning);
    }
    fn run_singly(self) {
        self.run_scalar();
    }
    fn run_scalar(self) {
        self.1.run_scalar(&self.0.meaning);
    }
}
