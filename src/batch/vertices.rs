//! All attributes of interleaved vertices, in one trip through memory.

use bytemuck::Pod;

use super::meaning::Points;
use super::sweep::run;
use super::threads::{Job, share};
use super::{Batch, plan};
use crate::kernel::{
    Affine, Carrying, Coefficients, Kernel, Normal, Prepared, Projective, Tangent,
};
use crate::layout::{Reach, Records, Steps};
use crate::reference::{Reference, Rounded};
use crate::simd::{Isa, Lanes, Length, Single, Task};
use crate::transform::Matrix;
use crate::{Backend, Error, Float, Transform, VertexLayout};

/// Whole interleaved vertices, from [`Transform::vertices`].
#[derive(Clone, Copy, Debug)]
pub struct Vertices<T = f32> {
    layout: VertexLayout<T>,
    position: Points,
    /// All zeros where the layout has no such attribute.
    normal: Prepared,
    tangent: Prepared,
}

impl Transform {
    /// For interleaved vertices: moves the position, normal and tangent of each in one pass, with
    /// the results of [`points`](Self::points), [`normals`](Self::normals) and
    /// [`tangents`](Self::tangents).
    ///
    /// ```
    /// use affinery::{Transform, VertexLayout};
    ///
    /// // A position, a normal and two texture coordinates.
    /// let layout = VertexLayout::<f32>::new(32, 0)?.with_normal(12)?;
    /// let mut mesh = [[1.0_f32, 2.0, 3.0, 1.0, 0.0, 0.0, 0.25, 0.75]];
    /// Transform::scale([-2.0, 1.0, 1.0]).vertices(layout)?.apply_in_place(&mut mesh)?;
    /// assert_eq!(mesh, [[-2.0, 2.0, 3.0, -1.0, 0.0, 0.0, 0.25, 0.75]]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::NotAffine`] for a projection, if the layout has a normal or a tangent.
    pub fn vertices<T: Float>(self, layout: VertexLayout<T>) -> Result<Batch<Vertices<T>>, Error> {
        let normal = layout.normal.map_or(Ok(Matrix::default()), |_| self.normal_matrix())?;
        let tangent = layout.tangent.map_or(Ok(Matrix::default()), |_| self.tangent_matrix())?;
        let (normal, tangent) = (Prepared::new(normal), Prepared::new(tangent));
        Ok(Batch::new(Vertices { layout, position: self.points().meaning, normal, tangent }))
    }
}

impl<T: Float> Batch<Vertices<T>> {
    /// Transforms the records of `source` into `destination`, which gets all other bytes unchanged.
    ///
    /// The slices hold bytes, floats or your own structs. The last record may end with its last
    /// attribute.
    ///
    /// ```
    /// let layout = affinery::VertexLayout::<f32>::new(16, 0)?;
    /// let mut moved = [0.0_f32; 4];
    /// affinery::Transform::uniform_scale(2.0).vertices(layout)?.apply(&[1.0, 2.0, 3.0, 7.0], &mut moved)?;
    /// assert_eq!(moved, [2.0, 4.0, 6.0, 7.0]);
    /// # Ok::<(), affinery::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Error::LengthMismatch`] unless the slices are equally long; [`Error::BufferTooShort`] if
    /// they end within a record's attributes; [`Error::StrideMismatch`] unless a record is a whole
    /// number of `R`.
    pub fn apply<R: Pod>(&self, source: &[R], destination: &mut [R]) -> Result<(), Error> {
        Error::check_length(source.len(), destination.len())?;
        self.run(Some(source), destination)
    }

    /// As `apply`, where the records lie. [`Transform::vertices`] has an example.
    ///
    /// # Errors
    ///
    /// [`Error::BufferTooShort`] if the slice ends within a record's attributes;
    /// [`Error::StrideMismatch`] unless a record is a whole number of `R`.
    pub fn apply_in_place<R: Pod>(&self, records: &mut [R]) -> Result<(), Error> {
        self.run(None, records)
    }

    fn run<R: Pod>(&self, source: Option<&[R]>, destination: &mut [R]) -> Result<(), Error> {
        self.meaning.layout.check_records(destination)?;
        self.run_bytes(source.map(bytemuck::cast_slice), bytemuck::cast_slice_mut(destination));
        Ok(())
    }

    fn run_bytes(&self, source: Option<&[u8]>, destination: &mut [u8]) {
        let (vertices, backend) = (&self.meaning, self.settings.backend);
        let [mut records, last] = Records::split(vertices.layout, source, destination);
        match (records.as_quadruples(), &vertices.position) {
            (Some(route), Points { matrix, affine: true }) => {
                run(Carrying(Affine), matrix, self.settings, route);
            }
            _ => {
                let reach = plan::reach(records.traffic());
                share(Bake { vertices, records, backend, reach }, self.settings);
            }
        }
        Bake { vertices, records: last, backend, reach: Reach::Cache }.run_here();
    }
}

/// The kernels of all attributes over some records.
struct Bake<'a, T> {
    vertices: &'a Vertices<T>,
    records: Records<'a, T>,
    backend: Backend,
    reach: Reach,
}

impl<T: Float> Job for Bake<'_, T> {
    type Summary = ();

    fn len(&self) -> usize {
        self.records.len()
    }

    fn cost(&self) -> usize {
        // Measured as `Kernel::COST` is.
        const PER_ATTRIBUTE: usize = 850;
        let VertexLayout { normal, tangent, .. } = self.vertices.layout;
        let attributes = 1 + usize::from(normal.is_some()) + usize::from(tangent.is_some());
        attributes * PER_ATTRIBUTE * size_of::<T>() / size_of::<f32>()
    }

    fn split_off_front(&mut self, count: usize) -> Self {
        Self { records: self.records.split_off_front(count), ..*self }
    }

    fn run_here(self) {
        if self.vertices.position.affine {
            self.run_by_shape(Affine);
        } else {
            self.run_by_shape(Projective);
        }
    }
}

impl<T: Float> Bake<'_, T> {
    /// Each shape has a loop of its own: with branches in one loop, they ran a fifth slower. Each has
    /// its own function too, or an unoptimised build would need a stack frame for all together.
    fn run_by_shape(self, kernel: impl Kernel<3, 3, Summary = ()>) {
        let layout = self.vertices.layout;
        match (layout.normal_follows_position(), layout.normal, layout.tangent) {
            (true, _, None) => self.run_as::<_, 6, false, false>(kernel),
            (true, _, Some(_)) => self.run_as::<_, 6, false, true>(kernel),
            (false, Some(_), None) => self.run_as::<_, 3, true, false>(kernel),
            (false, Some(_), Some(_)) => self.run_as::<_, 3, true, true>(kernel),
            (false, None, None) => self.run_as::<_, 3, false, false>(kernel),
            (false, None, Some(_)) => self.run_as::<_, 3, false, true>(kernel),
        }
    }

    /// Each vector takes its whole blocks, and leaves the rest to a narrower one.
    fn run_as<
        K: Kernel<3, 3, Summary = ()>,
        const N: usize,
        const NORMAL: bool,
        const TANGENT: bool,
    >(
        mut self,
        kernel: K,
    ) {
        while self.records.len() > 0 {
            self.backend.enter(Shaped::<_, _, N, NORMAL, TANGENT> { bake: &mut self, kernel });
        }
    }

    fn run_reference(&mut self) {
        let (Vertices { position, normal, tangent, .. }, layout) =
            (self.vertices, self.records.layout());
        let [moving, normal, tangent] =
            [&position.matrix, normal, tangent].map(|matrix| Rounded::<T>::new(&matrix.exact));
        for record in self.records.split_off_front(usize::MAX).copied() {
            if position.affine {
                update(Affine, &moving, &mut record[layout.position..]);
            } else {
                update(Projective, &moving, &mut record[layout.position..]);
            }
            if let Some(offset) = layout.normal {
                update(Normal, &normal, &mut record[offset..]);
            }
            if let Some(offset) = layout.tangent {
                update(Tangent, &tangent, &mut record[offset..]);
            }
        }
    }
}

/// Records whose fields are those of [`Records::map_blocks`], with `K` for their positions.
struct Shaped<'a, 'b, T, K, const N: usize, const NORMAL: bool, const TANGENT: bool> {
    bake: &'a mut Bake<'b, T>,
    kernel: K,
}

impl<
    T: Float,
    K: Kernel<3, 3, Summary = ()>,
    const N: usize,
    const NORMAL: bool,
    const TANGENT: bool,
> Task for Shaped<'_, '_, T, K, N, NORMAL, TANGENT>
{
    type Float = T;
    type Output = ();

    const LENGTH: Length = Length::Any;

    #[inline(always)]
    fn count(&self) -> usize {
        self.bake.records.len()
    }

    #[inline(always)]
    fn run<S: Isa>(self, isa: S) {
        let Bake { vertices, records, reach, .. } = self.bake;
        let kernels = Kernels::new(isa, self.kernel, vertices);
        records.map_blocks::<T::Vector<S>, N, NORMAL, TANGENT>(isa, *reach, &kernels);
    }

    #[inline(always)]
    fn run_singly(self) {
        let kernels = Kernels::new((), self.kernel, self.bake.vertices);
        self.bake.records.map_blocks::<Single<T>, N, NORMAL, TANGENT>((), Reach::Cache, &kernels);
    }

    fn run_scalar(self) {
        self.bake.run_reference();
    }
}

/// Puts the attribute that `bytes` begin with through the reference.
#[inline]
fn update<T: Float, const N: usize>(
    kernel: impl Reference<N, N, Summary = ()>,
    matrix: &Rounded<T>,
    bytes: &mut [u8],
) {
    let field = &mut bytes[..size_of::<[T; N]>()];
    let result = kernel.vertex(matrix, bytemuck::pod_read_unaligned(field), &mut ());
    field.copy_from_slice(bytemuck::bytes_of(&result));
}

/// `K` for positions, and the kernels of normals and tangents.
struct Kernels<'a, K, V: Lanes> {
    kernel: K,
    position: Coefficients<'a, V>,
    normal: Coefficients<'a, V>,
    tangent: Coefficients<'a, V>,
}

impl<'a, K, V: Lanes> Kernels<'a, K, V> {
    #[inline(always)]
    fn new(isa: V::Isa, kernel: K, vertices: &'a Vertices<V::Float>) -> Self {
        Self {
            kernel,
            position: Coefficients::new(isa, &vertices.position.matrix),
            normal: Coefficients::new(isa, &vertices.normal),
            tangent: Coefficients::new(isa, &vertices.tangent),
        }
    }
}

impl<K: Kernel<3, 3, Summary = ()>, V: Lanes> Steps<V> for Kernels<'_, K, V> {
    #[inline(always)]
    fn position(&self, position: [V; 3]) -> [V; 3] {
        self.kernel.step(&self.position, position, &mut ())
    }

    #[inline(always)]
    fn normal(&self, normal: [V; 3]) -> [V; 3] {
        Normal.step(&self.normal, normal, &mut ())
    }

    #[inline(always)]
    fn tangent(&self, tangent: [V; 4]) -> [V; 4] {
        Tangent.step(&self.tangent, tangent, &mut ())
    }
}
