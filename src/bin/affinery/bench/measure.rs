//! Checking and timing one meaning, layout and size.

use std::time::Duration;

use affinery::arithmetic::Arithmetic;
use affinery::meaning::Maps;
use affinery::{Angle, Backend, Batch, Convention, Stamps, Threads, Transform, VertexLayout};
use rayon::ThreadPool;

use super::buffers::{BenchBuffers, BenchLayout};
use super::copy::CopyMethod;
use super::moving::{Rig, Sweep};
use super::timer;
use crate::console::Failure;

const AFFINE: &str = "the model is affine";
const FITS: &str = "the buffers were made to fit";

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
pub enum BenchMeaning {
    Points,
    Projection,
    Directions,
    Normals,
    Tangents,
    Homogeneous,
    /// All attributes of whole vertices, in the layouts xyzi, vertex32 and vertex48
    Vertices,
    /// Packed points, each blended from four of 64 matrices
    Skin,
    /// Packed points, each with the pose at its own time, on 20 segments
    Trajectory,
    /// `projection` with fused arithmetic
    FusedProjection,
    /// `normals` with fused arithmetic
    FusedNormals,
    /// `vertices` with fused arithmetic
    FusedVertices,
}

impl BenchMeaning {
    pub fn takes(self, layout: BenchLayout) -> bool {
        match self {
            Self::Vertices | Self::FusedVertices => layout.is_whole_vertices(),
            Self::Skin | Self::Trajectory => layout == BenchLayout::Packed,
            _ => !layout.is_whole_vertices(),
        }
    }

    /// What it reads for each vertex besides the vertex.
    fn extra_bytes(self) -> usize {
        match self {
            Self::Skin => Rig::BYTES_PER_VERTEX,
            Self::Trajectory => Sweep::BYTES_PER_VERTEX,
            _ => 0,
        }
    }
}

#[derive(Clone, Copy)]
pub struct Case {
    pub meaning: BenchMeaning,
    pub layout: BenchLayout,
    pub size: usize,
}

/// A back end, and a pool unless it runs on one thread.
pub type Rival<'a> = (Backend, Option<&'a ThreadPool>);

/// The call that is timed.
type Call<'a, const N: usize> = Box<dyn Fn(&mut BenchBuffers<N>) + Sync + 'a>;

/// Rates are vertices per second.
pub struct ResultRow {
    pub case: Case,
    pub backend: Backend,
    pub threads: usize,
    pub rate: f64,
    pub scalar_rate: f64,
    /// Of `memcpy` on one thread.
    pub copy_rate: f64,
    /// Of the fastest copy, on one thread or on `threads`.
    pub best_copy_rate: f64,
    /// By what fraction the median time is above the best.
    pub noise: f64,
    /// Bytes read and written per vertex.
    pub traffic: usize,
}

pub fn name(value: impl clap::ValueEnum) -> String {
    value.to_possible_value().map_or(String::new(), |value| value.get_name().into())
}

impl Case {
    pub fn measure(self, rivals: &[Rival], budget: Duration) -> Result<Vec<ResultRow>, Failure> {
        let model = Transform::scale([2.0, 1.0, 0.5])
            .then(Transform::rotation_x(Angle::degrees(20.0)))
            .then(Transform::rotation_y(Angle::degrees(30.0)))
            .then(Transform::translation([3.0, 4.0, -5.0]));
        let mut rows = model.to_rows(Convention::ColumnVector);
        rows[3] = rows[2].map(|entry| 0.1 - entry);
        let camera = Transform::from_rows(rows, Convention::ColumnVector);
        match self.meaning {
            BenchMeaning::Points => self.race(model.points(), rivals, budget),
            BenchMeaning::Projection => self.race(camera.points(), rivals, budget),
            BenchMeaning::Directions => self.race(model.directions(), rivals, budget),
            BenchMeaning::Normals => self.race(model.normals().expect(AFFINE), rivals, budget),
            BenchMeaning::Tangents => self.race(model.tangents().expect(AFFINE), rivals, budget),
            BenchMeaning::Homogeneous => self.race::<4>(camera.homogeneous(), rivals, budget),
            BenchMeaning::FusedProjection => self.race(camera.points().fused(), rivals, budget),
            BenchMeaning::FusedNormals => {
                self.race(model.normals().expect(AFFINE).fused(), rivals, budget)
            }
            BenchMeaning::Skin => self.race_skin(rivals, budget),
            BenchMeaning::Trajectory => self.race_trajectory(rivals, budget),
            BenchMeaning::Vertices | BenchMeaning::FusedVertices => match self.layout {
                BenchLayout::Xyzi => self.race_whole::<4>(model, rivals, budget),
                BenchLayout::Vertex32 => self.race_whole::<8>(model, rivals, budget),
                _ => self.race_whole::<12>(model, rivals, budget),
            },
        }
    }

    /// Records of `N` floats, with each attribute that fits.
    fn race_whole<const N: usize>(
        self,
        model: Transform,
        rivals: &[Rival],
        budget: Duration,
    ) -> Result<Vec<ResultRow>, Failure> {
        let layout = VertexLayout::new(size_of::<[f32; N]>(), 0).expect("a position fits");
        let layout = layout.with_normal(12).unwrap_or(layout);
        let batch = model.vertices(layout.with_tangent(24).unwrap_or(layout)).expect(AFFINE);
        if self.meaning == BenchMeaning::FusedVertices {
            self.race_batch(batch.fused(), BenchBuffers::<N>::apply_whole, rivals, budget)
        } else {
            self.race_batch(batch, BenchBuffers::<N>::apply_whole, rivals, budget)
        }
    }

    /// The time includes the check of the joints.
    fn race_skin(self, rivals: &[Rival], budget: Duration) -> Result<Vec<ResultRow>, Failure> {
        let rig = Rig::new(self.size);
        let apply = |buffers: &mut BenchBuffers<3>, backend, threads| {
            let (from, to) = buffers.packed();
            let skin = rig.palette.skin(&rig.joints, &rig.weights).expect(FITS);
            skin.points().backend(backend).threads(threads).apply(from, to).expect(FITS);
        };
        self.race_by(
            |backend, threads| Box::new(move |it| apply(it, backend, threads)),
            rivals,
            budget,
        )
    }

    /// The time includes the check of the stamps.
    fn race_trajectory(
        self,
        rivals: &[Rival],
        budget: Duration,
    ) -> Result<Vec<ResultRow>, Failure> {
        let sweep = Sweep::new(self.size);
        let apply = |buffers: &mut BenchBuffers<3>, backend, threads| {
            let (from, to) = buffers.packed();
            let poses = sweep.trajectory.sample(Stamps::new(&sweep.stamps)).expect(FITS);
            poses.points().backend(backend).threads(threads).apply(from, to).expect(FITS);
        };
        self.race_by(
            |backend, threads| Box::new(move |it| apply(it, backend, threads)),
            rivals,
            budget,
        )
    }

    fn race<const N: usize>(
        self,
        batch: Batch<impl Maps<N, N>, impl Arithmetic>,
        rivals: &[Rival],
        budget: Duration,
    ) -> Result<Vec<ResultRow>, Failure> {
        self.race_batch(batch, BenchBuffers::<N>::apply, rivals, budget)
    }

    fn race_batch<M: Copy + Sync, A: Arithmetic, const N: usize>(
        self,
        batch: Batch<M, A>,
        apply: fn(&mut BenchBuffers<N>, &Batch<M, A>),
        rivals: &[Rival],
        budget: Duration,
    ) -> Result<Vec<ResultRow>, Failure> {
        self.race_by(
            |backend, threads| {
                let batch = batch.backend(backend).threads(threads);
                Box::new(move |buffers| apply(buffers, &batch))
            },
            rivals,
            budget,
        )
    }

    /// What `prepare` does for a back end is not timed, and the call that it returns is.
    fn race_by<'a, const N: usize>(
        self,
        prepare: impl Fn(Backend, Threads) -> Call<'a, N>,
        rivals: &[Rival],
        budget: Duration,
    ) -> Result<Vec<ResultRow>, Failure> {
        let mut buffers = BenchBuffers::<N>::new(self.layout, self.size);
        let scalar = prepare(Backend::SCALAR, Threads::Single);
        buffers.copy(CopyMethod::Memcpy, 1);
        scalar(&mut buffers);
        let expected: Vec<u32> = buffers.results().collect();

        let mut rows = Vec::new();
        for &(backend, pool) in rivals {
            let ours = prepare(backend, pool.map_or(Threads::Single, |_| Threads::Auto));
            let threads = pool.map_or(1, ThreadPool::current_num_threads);
            let mut copies = Vec::from(CopyMethod::ALL.map(|method| (method, 1)));
            if threads > 1 {
                copies.extend(CopyMethod::ALL.map(|method| (method, threads)));
            }
            let budget = budget / rivals.len() as u32;
            let mut check_and_time = || {
                buffers.copy(CopyMethod::Memcpy, 1);
                ours(&mut buffers);
                buffers.results().eq(expected.iter().copied()).then(|| {
                    timer::times(2 + copies.len(), budget, |rival| match rival {
                        0 => ours(&mut buffers),
                        1 => scalar(&mut buffers),
                        _ => buffers.copy(copies[rival - 2].0, copies[rival - 2].1),
                    })
                })
            };
            let times =
                if let Some(pool) = pool { pool.install(check_and_time) } else { check_and_time() };
            let times = times.ok_or_else(|| {
                let (meaning, layout) = (name(self.meaning), name(self.layout));
                Failure::File(format!(
                    "{backend} differs from the scalar reference for {} {layout} {meaning}",
                    self.size
                ))
            })?;
            let rates = Vec::from_iter(times.iter().map(|times| self.size as f64 / times[0]));
            rows.push(ResultRow {
                case: self,
                backend,
                threads,
                rate: rates[0],
                scalar_rate: rates[1],
                copy_rate: rates[2],
                best_copy_rate: rates[2..].iter().copied().fold(0.0, f64::max),
                noise: times[0][times[0].len() / 2] / times[0][0] - 1.0,
                traffic: buffers.traffic() + self.meaning.extra_bytes(),
            });
        }
        Ok(rows)
    }
}
