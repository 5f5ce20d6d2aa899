//! One matrix over interleaved vertices: all of their attributes in one trip through memory.
//!
//! This file chooses the loop for a vertex format, and `layout/interleaved.rs` runs it. Each vector width
//! takes the whole blocks that it can, and leaves the rest to a narrower one, down to a single lane.

use bytemuck::Pod;

use super::one_attribute::sealed::Sealed;
use super::one_attribute::{Fusable, Points};
use super::{Batch, Plan, Work, drive, one_matrix};
use crate::arithmetic::Arithmetic;
use crate::kernel::{
    Affine, AffineInF64, Carrying, Coefficients, Kernel, Normal, Prepared, Projective, Tangent,
    Undivided,
};
use crate::layout::{AttributeSteps, Records, Residency, Streams};
use crate::reference::{Reference, Rounded};
use crate::simd::{Isa, Lanes, Length, MAX_WIDTH, Task, Transfer};
use crate::transform::Matrix;
use crate::{Backend, Error, Float, Transform, VertexLayout};

/// Whole interleaved vertices, from [`Transform::vertices`].
#[derive(Clone, Copy, Debug)]
pub struct Vertices<T = f32> {
    pub(super) layout: VertexLayout<T>,
    pub(super) position: Points,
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
    #[inline(always)] // Its result is long, and a short call would spend a fifth of its time copying it.
    pub fn vertices<T: Float>(self, layout: VertexLayout<T>) -> Result<Batch<Vertices<T>>, Error> {
        let normal = layout.normal.map_or(Ok(Matrix::default()), |_| self.normal_matrix())?;
        let tangent = layout.tangent.map_or(Ok(Matrix::default()), |_| self.tangent_matrix())?;
        let (normal, tangent) = (Prepared::new(normal), Prepared::new(tangent));
        Ok(Batch::new(Vertices { layout, position: self.points().meaning, normal, tangent }))
    }
}

impl<T> Sealed for Vertices<T> {}
impl<T> Fusable for Vertices<T> {}

impl<T: Float, A: Arithmetic> Batch<Vertices<T>, A> {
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
        Records::between(self.meaning.layout, source, 1, destination).map(|it| self.run(it))
    }

    /// As `apply`, where the records lie. [`Transform::vertices`] has an example.
    ///
    /// # Errors
    ///
    /// [`Error::BufferTooShort`] if the slice ends within a record's attributes;
    /// [`Error::StrideMismatch`] unless a record is a whole number of `R`.
    pub fn apply_in_place<R: Pod>(&self, records: &mut [R]) -> Result<(), Error> {
        Records::in_place(self.meaning.layout, records).map(|it| self.run(it))
    }

    #[inline(always)]
    fn run(&self, mut records: Records<T>) {
        let mut whole = records.split_off_whole();
        match (whole.as_quadruples(), &self.meaning.position) {
            (Some(stream), Points { matrix, affine: true }) => {
                one_matrix::run(Carrying(Affine(self.arithmetic)), matrix, self.settings, stream);
            }
            _ => self.drive(whole),
        }
        if records.len() > 0 {
            self.drive(records);
        }
    }

    #[inline(always)]
    fn drive(&self, records: Records<T>) {
        if self.meaning.position.affine {
            drive(&self.meaning, Affine(self.arithmetic), records, self.settings);
        } else {
            drive(&self.meaning, Projective(self.arithmetic), records, self.settings);
        }
    }
}

impl<A: Arithmetic> Batch<Vertices<f32>, A> {
    /// For the stand-in for PCL, which moves the positions of floats in `f64` under a matrix of doubles. It is in place
    /// without a source, and the matrix must be affine.
    #[doc(hidden)]
    pub fn apply_via_f64(
        &self,
        source: Option<&[u8]>,
        destination: &mut [u8],
    ) -> Result<(), Error> {
        let Vertices { layout, position, .. } = self.meaning;
        if !position.affine {
            return Err(Error::OutOfRange { what: "last row of the matrix", must: "be 0 0 0 1" });
        }
        let mut records = match source {
            Some(source) => Records::between(layout, source, 1, destination),
            None => Records::in_place(layout, destination),
        }?;
        for part in [records.split_off_whole(), records] {
            if part.len() > 0 {
                drive(&self.meaning, AffineInF64(self.arithmetic), part, self.settings);
            }
        }
        Ok(())
    }
}

/// The kernel of the positions. Normals and tangents have one each, in the same arithmetic.
trait PositionKernel: Reference<3, 3, Reduction = ()> {
    type Arithmetic: Arithmetic;
}

impl<A: Arithmetic> PositionKernel for Affine<A> {
    type Arithmetic = A;
}

impl<A: Arithmetic> PositionKernel for AffineInF64<A> {
    type Arithmetic = A;
}

impl<A: Arithmetic> PositionKernel for Projective<A> {
    type Arithmetic = A;
}

impl<K: PositionKernel, T: Float> Work<K, Records<'_, T>> for &Vertices<T> {
    type Reduction = ();

    fn cost(&self, records: &Records<T>) -> usize {
        records.cost() * size_of::<T>() / size_of::<f32>()
    }

    #[inline(always)]
    fn apply(self, kernel: K, mut records: Records<T>, plan: Plan) {
        // Each format has a loop of its own: with branches in one loop, they ran a fifth slower. Each has
        // its own function too, or an unoptimised build would need a stack frame for all together.
        let run = match records.format() {
            (6, _, false) => run_as::<T, K, 6, false, false>,
            (6, _, true) => run_as::<T, K, 6, false, true>,
            (_, true, false) => run_as::<T, K, 3, true, false>,
            (_, true, true) => run_as::<T, K, 3, true, true>,
            (_, false, false) => run_as::<T, K, 3, false, false>,
            (_, false, true) => run_as::<T, K, 3, false, true>,
        };
        if const { size_of::<T>() == size_of::<f32>() && K::IS_AFFINE }
            && plan.residency == Residency::Cache
        {
            while records.len() >= LEAST_WHOLE
                && run_whole(self, kernel, &mut records, plan.backend)
            {
                // This is a block that needs a slow way, or the last few records.
                run(self, kernel, &mut records.split_off_front(MAX_WIDTH), plan);
            }
        }
        run(self, kernel, &mut records, plan);
    }
}

/// For fewer records, a second loop is not worth beginning.
const LEAST_WHOLE: usize = 64;

/// Takes blocks off the records, if their layout and the back end have a loop in `layout/whole_records.rs`.
fn run_whole<T: Float, K: PositionKernel>(
    vertices: &Vertices<T>,
    kernel: K,
    records: &mut Records<T>,
    backend: Backend,
) -> bool {
    macro_rules! for_layouts {
        ($([$groups:literal, $normal:literal, $tangent:literal])*) => {
            match records.in_groups() {
                $(Some([$groups, $normal, $tangent]) => {
                    backend.enter(WholeLoop::<_, _, $groups, $normal, $tangent> { vertices, kernel, records })
                })*
                _ => false,
            }
        };
    }
    // The texture coordinates come last, or before the last attribute. PCL and shaders pad a position to four floats.
    for_layouts!([2, 0, 0] [2, 3, 0] [2, 4, 0] [2, 5, 0] [3, 3, 6] [3, 3, 8] [3, 4, 0] [3, 4, 8])
}

/// The constants are those of [`Records::in_groups`].
struct WholeLoop<'a, 'b, T, K, const GROUPS: usize, const NORMAL: usize, const TANGENT: usize> {
    vertices: &'a Vertices<T>,
    kernel: K,
    records: &'a mut Records<'b, T>,
}

impl<T: Float, K: PositionKernel, const GROUPS: usize, const NORMAL: usize, const TANGENT: usize>
    Task for WholeLoop<'_, '_, T, K, GROUPS, NORMAL, TANGENT>
{
    type Float = T;
    /// Whether the loop ran.
    type Output = bool;

    const LENGTH: Length = Length::Long;
    const IS_FUSED: bool = K::IS_FUSED;

    #[inline(always)]
    fn count(&self) -> usize {
        self.records.len()
    }

    /// It gains nothing with 128 bits, with AVX2 in place or for a position alone, or with AVX-512 where a third of each record is only copied.
    #[inline(always)]
    fn run_on<S: Isa>(self, isa: S) -> bool {
        if const {
            !match S::F32::WIDTH {
                16 => GROUPS == 2 || TANGENT != 0,
                8 => NORMAL != 0,
                _ => false,
            }
        } {
            return false;
        }
        if S::F32::WIDTH == 8 && self.records.is_in_place() {
            return false;
        }
        let kernels = VertexKernels::<_, S::F32>::new(isa, self.kernel, self.vertices);
        self.records.map_whole_blocks::<_, GROUPS, NORMAL, TANGENT>(isa, &kernels);
        true
    }

    fn run<V: Lanes>(self, _: V::Isa) -> bool {
        false
    }

    fn run_scalar(self) -> bool {
        false
    }
}

fn run_as<T: Float, K: PositionKernel, const N: usize, const NORMAL: bool, const TANGENT: bool>(
    vertices: &Vertices<T>,
    kernel: K,
    records: &mut Records<T>,
    Plan { backend, residency }: Plan,
) {
    while records.len() > 0 {
        backend.enter(VertexLoop::<_, _, N, NORMAL, TANGENT> {
            vertices,
            kernel,
            records,
            residency,
        });
    }
}

/// Takes the whole blocks off `records`, whose format the constants name as [`Records::format`] does.
struct VertexLoop<'a, 'b, T, K, const N: usize, const NORMAL: bool, const TANGENT: bool> {
    vertices: &'a Vertices<T>,
    kernel: K,
    records: &'a mut Records<'b, T>,
    residency: Residency,
}

impl<T: Float, K: PositionKernel, const N: usize, const NORMAL: bool, const TANGENT: bool> Task
    for VertexLoop<'_, '_, T, K, N, NORMAL, TANGENT>
{
    type Float = T;
    type Output = ();

    const LENGTH: Length = Length::Any;
    const IS_FUSED: bool = K::IS_FUSED;

    #[inline(always)]
    fn count(&self) -> usize {
        self.records.len()
    }

    #[inline(always)]
    fn run<V: Lanes<Float = T>>(self, isa: V::Isa) {
        let kernels = VertexKernels::new(isa, self.kernel, self.vertices);
        let residency = if V::WIDTH == 1 { Residency::Cache } else { self.residency };
        self.records.map_blocks::<V, N, NORMAL, TANGENT>(isa, residency, &kernels);
    }

    fn run_scalar(self) {
        let (vertices, layout) = (self.vertices, self.records.layout());
        let position = Rounded::<T>::new(&vertices.position.matrix.exact);
        let normal = Rounded::<T>::new(&vertices.normal.exact);
        let tangent = Rounded::<T>::new(&vertices.tangent.exact);
        for record in
            self.records.split_off_front(usize::MAX).copy_source().chunks_exact_mut(layout.stride)
        {
            update(self.kernel, &position, &mut record[layout.position..]);
            if let Some(offset) = layout.normal {
                update(Normal(K::Arithmetic::default()), &normal, &mut record[offset..]);
            }
            if let Some(offset) = layout.tangent {
                update(Tangent(K::Arithmetic::default()), &tangent, &mut record[offset..]);
            }
        }
    }
}

/// Puts the attribute that `bytes` begin with through the reference.
#[inline]
fn update<T: Float, const N: usize>(
    kernel: impl Reference<N, N, Reduction = ()>,
    matrix: &Rounded<T>,
    bytes: &mut [u8],
) {
    let field = &mut bytes[..size_of::<[T; N]>()];
    let result = kernel.vertex(matrix, bytemuck::pod_read_unaligned(field), &mut ());
    field.copy_from_slice(bytemuck::bytes_of(&result));
}

/// `K` for positions, and the kernels of normals and tangents.
struct VertexKernels<'a, K, V: Lanes> {
    kernel: K,
    position: Coefficients<'a, V>,
    normal: Coefficients<'a, V>,
    tangent: Coefficients<'a, V>,
}

impl<'a, K, V: Lanes> VertexKernels<'a, K, V> {
    #[inline(always)]
    fn new<T>(isa: V::Isa, kernel: K, vertices: &'a Vertices<T>) -> Self {
        Self {
            kernel,
            position: Coefficients::new(isa, &vertices.position.matrix),
            normal: Coefficients::new(isa, &vertices.normal),
            tangent: Coefficients::new(isa, &vertices.tangent),
        }
    }
}

impl<K: PositionKernel, V: Lanes> AttributeSteps<V> for VertexKernels<'_, K, V> {
    #[inline(always)]
    fn position(&self, position: [V; 3]) -> [V; 3] {
        self.kernel.step(&self.position, position, &mut ())
    }

    #[inline(always)]
    fn normal(&self, normal: [V; 3]) -> Undivided<V, 3> {
        Normal(K::Arithmetic::default()).begin(&self.normal, normal, &mut ())
    }

    #[inline(always)]
    fn tangent(&self, tangent: [V; 4]) -> Undivided<V, 4> {
        Tangent(K::Arithmetic::default()).begin(&self.tangent, tangent, &mut ())
    }

    #[inline(always)]
    fn try_normal(&self, normal: [V; 3]) -> Option<Undivided<V, 3>> {
        Normal(K::Arithmetic::default()).try_begin(&self.normal, normal, &mut ())
    }

    #[inline(always)]
    fn try_tangent(&self, tangent: [V; 4]) -> Option<Undivided<V, 4>> {
        Tangent(K::Arithmetic::default()).try_begin(&self.tangent, tangent, &mut ())
    }

    #[inline(always)]
    fn divide<const N: usize>(&self, (mut field, length): Undivided<V, N>, first: usize) -> [V; N] {
        let vector = [field[first], field[first + 1], field[first + 2]];
        [field[first], field[first + 1], field[first + 2]] =
            Normal(K::Arithmetic::default()).end((vector, length));
        field
    }
}
