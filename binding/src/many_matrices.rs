//! The library's calls with a palette or a trajectory.

use std::any::Any;

use affinery::arithmetic::Arithmetic;
use affinery::palette::{self, BoundMatrices, MatrixSource, WithMatrices};
use affinery::{Batch, Destination, Encoded, Error, Finding, Float, Palette, Source, Threads};

use crate::attribute::with_source;
use crate::loops::{AttributeBatch, Loops, TilesOnly, move_and_bound, move_together};
use crate::numbers::{NumberRows, Sampler, select, skin, with_second_set};
use crate::work::{Meaning, UNSUITED, Work, cropping, widened};

#[derive(Clone, Copy)]
pub enum ManyMatrices<'a> {
    /// A `Palette` of the job's precision.
    Palette(&'a (dyn Any + Sync), Binding<'a>),
    /// The stamps. With an offset they lie there in the records that move, and only their type counts.
    Trajectory(Sampler<'a>, NumberRows<'a>, Option<usize>),
}

/// What gives each vertex its matrix of a palette.
#[derive(Clone, Copy)]
pub enum Binding<'a> {
    /// Joints and their weights, and perhaps a second set of both.
    Skin([NumberRows<'a>; 2], Option<[NumberRows<'a>; 2]>, SkinMethod),
    /// A weight for every matrix.
    DenseSkin(NumberRows<'a>),
    Select(NumberRows<'a>),
    Runs(&'a [usize]),
    Instances,
}

#[derive(Clone, Copy)]
pub enum SkinMethod {
    Linear { normalize: bool },
    DualQuaternion,
}

impl ManyMatrices<'_> {
    /// The longer it takes to find a vertex's matrix, the less a direct loop gains.
    /// It is always inlined for the same reason as `Job::run`.
    ///
    /// # Safety
    ///
    /// As [`Job::run`](crate::Job::run).
    #[inline(always)]
    pub(crate) unsafe fn run<T: Float, A: Arithmetic, L: Loops>(
        &self,
        work: Work,
        threads: Threads,
    ) -> Result<usize, Error> {
        let (palette, binding) = match *self {
            Self::Trajectory(sampler, stamps, offset) => {
                // SAFETY: the two have one contract.
                return unsafe {
                    match (sampler.sample::<T>(stamps, offset)?, work) {
                        (poses, Work::Crop(region, layout, buffers, indices)) => {
                            out_of_line(|| {
                                let batch =
                                    cropping!(poses, region, layout.typed()?).threads(threads);
                                match buffers.slices() {
                                    (None, records) => batch.apply_in_place(records, indices),
                                    (Some(from), to) => batch.apply(from, to, indices),
                                }
                            })
                        }
                        (poses, work) => perform::<_, A, L>(poses, work, threads),
                    }
                };
            }
            Self::Palette(palette, binding) => (as_palette::<T>(palette).ok_or(UNSUITED)?, binding),
        };
        // SAFETY: as above.
        unsafe {
            match binding {
                Binding::Skin(set, None, SkinMethod::Linear { normalize }) => {
                    perform::<_, A, L>(skin(palette, set)?.normalize(normalize), work, threads)
                }
                Binding::Skin(set, Some(second), SkinMethod::Linear { normalize }) => {
                    let skin = with_second_set(skin(palette, set)?, second)?;
                    perform::<_, A, TilesOnly>(skin.normalize(normalize), work, threads)
                }
                Binding::Skin(set, second, SkinMethod::DualQuaternion) => {
                    let skin = match (skin(palette, set)?, second) {
                        (skin, None) => skin.dual_quaternion(),
                        (skin, Some(second)) => with_second_set(skin, second)?.dual_quaternion(),
                    };
                    perform::<_, A, L::PackedOnly>(skin?, work, threads)
                }
                Binding::DenseSkin(weights) => perform::<_, A, TilesOnly>(
                    palette.skin_dense(&weights.as_floats()?)?,
                    work,
                    threads,
                ),
                Binding::Select(indices) => {
                    perform::<_, A, L>(select(palette, indices)?, work, threads)
                }
                Binding::Runs(lengths) => perform::<_, A, L>(palette.runs(lengths)?, work, threads),
                Binding::Instances => perform::<_, A, L>(palette.instances(), work, threads),
            }
        }
    }

    /// The indices, and all stamps but the first, play no part in this, and checking them would take time.
    pub(crate) fn findings_for_f32(&self, points: Encoded<f64, 3>) -> Option<Vec<Finding>> {
        match *self {
            Self::Palette(palette, _) => match as_palette::<f32>(palette) {
                Some(palette) => Some(palette.instances().findings_for_f32(points)),
                None => Some(as_palette::<f64>(palette)?.instances().findings_for_f32(points)),
            },
            Self::Trajectory(sampler, stamps, _) => {
                let first = NumberRows { rows: stamps.rows.min(1), ..stamps };
                Some(sampler.sample::<f32>(first, None).ok()?.findings_for_f32(points))
            }
        }
    }
}

fn as_palette<T: Float>(palette: &dyn Any) -> Option<&Palette<T>> {
    palette.downcast_ref()
}

struct Many<W, M, A>(Batch<WithMatrices<W, M>, A>);

impl<
    W: MatrixSource,
    M: affinery::meaning::Meaning + palette::Attribute<N>,
    A: Arithmetic,
    const N: usize,
> AttributeBatch<W::Float, N, N> for Many<W, M, A>
{
    #[inline(always)]
    fn between(
        &self,
        source: impl Source<W::Float, N>,
        destination: impl Destination<W::Float, N>,
    ) -> Result<(), Error> {
        self.0.apply(source, destination)
    }

    #[inline(always)]
    fn in_place(&self, data: impl Destination<W::Float, N>) -> Result<(), Error> {
        self.0.apply_in_place(data)
    }
}

/// Makes one kind of work a function of its own, which a program links only if it calls it.
#[inline(never)]
fn out_of_line(work: impl FnOnce() -> Result<usize, Error>) -> Result<usize, Error> {
    work()
}

/// # Safety
///
/// As [`Job::run`](crate::Job::run).
#[inline(always)]
unsafe fn perform<W: MatrixSource, A: Arithmetic, L: Loops>(
    matrices: BoundMatrices<W>,
    work: Work,
    threads: Threads,
) -> Result<usize, Error> {
    /// The batch with this job's settings.
    macro_rules! batch {
        ($meaning:ident($($argument:expr)?)) => {
            matrices.$meaning($($argument)?).in_arithmetic::<A>().threads(threads)
        };
    }
    // SAFETY: each meaning gets its own numbers of components, and the caller vouches for the rest.
    unsafe {
        match work {
            Work::Move(meaning, pair, []) => out_of_line(|| match meaning {
                Meaning::Points => L::run(&Many(batch!(points())), pair),
                Meaning::Directions => L::run(&Many(batch!(directions())), pair),
                Meaning::Normals => L::run(&Many(batch!(normals())), pair),
                Meaning::Tangents => L::run(&Many(batch!(tangents())), pair),
                Meaning::Homogeneous => Err(Error::OutOfRange {
                    what: "meaning under many matrices",
                    must: "be points, directions, normals or tangents, because they hold no projection",
                }),
            }),
            Work::MoveTogether(pairs, clamped) => out_of_line(|| {
                move_together!(
                    batch!(points_and_normals()),
                    batch!(points_normals_and_tangents()),
                    W::Float,
                    pairs,
                    clamped
                )
            }),
            Work::MoveAndBound(pairs, clamped, bounds) => out_of_line(|| {
                move_and_bound!(
                    batch!(points()),
                    batch!(points_and_normals()),
                    batch!(points_normals_and_tangents()),
                    W::Float,
                    pairs,
                    clamped,
                    bounds
                )
            }),
            Work::MoveRecords(layout, buffers) => out_of_line(|| {
                let batch = batch!(vertices(layout.typed()?));
                match buffers.slices() {
                    (None, records) => batch.apply_in_place(records),
                    (Some(from), to) => batch.apply(from, to),
                }
                .map(|()| 0)
            }),
            Work::Bound(points, bounds) => out_of_line(|| {
                let batch = batch!(points());
                *bounds =
                    widened(with_source!(points, W::Float, 3, |points| batch.bounds(points))?);
                Ok(0)
            }),
            Work::BoundAny(points, bounds) => out_of_line(|| {
                *bounds = widened(batch!(points()).bounds(points.staged()?)?);
                Ok(0)
            }),
            Work::Inspect(findings) => {
                *findings = matrices.findings();
                Ok(0)
            }
            Work::Crop(..) => Err(Error::OutOfRange {
                what: "matrices of a crop",
                must: "be one transform or a trajectory; move the vertices by the palette first, and then crop them",
            }),
            _ => Err(UNSUITED),
        }
    }
}
