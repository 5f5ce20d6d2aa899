//! Checking and timing one meaning, layout and size.

use std::time::Duration;

use affinery::meaning::Maps;
use affinery::{Angle, Backend, Batch, Convention, Threads, Transform, VertexLayout};
use rayon::ThreadPool;

use super::buffers::{BenchBuffers, BenchLayout};
use super::timer::best_times;
use crate::console::Failure;

const AFFINE: &str = "the model is affine";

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
}

#[derive(Clone, Copy)]
pub struct Case {
    pub meaning: BenchMeaning,
    pub layout: BenchLayout,
    pub size: usize,
}

/// A back end, and a pool unless it runs on one thread.
pub type Rival<'a> = (Backend, Option<&'a ThreadPool>);

/// Rates are vertices per second.
pub struct ResultRow {
    pub case: Case,
    pub backend: Backend,
    pub threads: usize,
    pub rate: f64,
    pub scalar_rate: f64,
    pub copy_rate: f64,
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
            BenchMeaning::Vertices => match self.layout {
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
        self.race_by(batch, BenchBuffers::<N>::apply_whole, rivals, budget)
    }

    fn race<const N: usize>(
        self,
        batch: Batch<impl Maps<N, N>>,
        rivals: &[Rival],
        budget: Duration,
    ) -> Result<Vec<ResultRow>, Failure> {
        self.race_by(batch, BenchBuffers::<N>::apply, rivals, budget)
    }

    fn race_by<M: Copy + Sync, const N: usize>(
        self,
        batch: Batch<M>,
        apply: impl Fn(&mut BenchBuffers<N>, &Batch<M>) + Sync,
        rivals: &[Rival],
        budget: Duration,
    ) -> Result<Vec<ResultRow>, Failure> {
        let mut buffers = BenchBuffers::<N>::new(self.layout, self.size);
        let scalar = batch.backend(Backend::SCALAR).threads(Threads::Single);
        buffers.copy();
        apply(&mut buffers, &scalar);
        let expected: Vec<u32> = buffers.results().collect();

        let mut rows = Vec::new();
        for &(backend, pool) in rivals {
            let batch =
                batch.backend(backend).threads(pool.map_or(Threads::Single, |_| Threads::Auto));
            let budget = budget / rivals.len() as u32;
            let mut check_and_time = || {
                buffers.copy();
                apply(&mut buffers, &batch);
                buffers.results().eq(expected.iter().copied()).then(|| {
                    best_times(3, budget, |rival| match rival {
                        0 => apply(&mut buffers, &batch),
                        1 => apply(&mut buffers, &scalar),
                        _ => buffers.copy(),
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
            let [rate, scalar_rate, copy_rate] =
                [0, 1, 2].map(|rival| self.size as f64 / times[rival]);
            let threads = pool.map_or(1, ThreadPool::current_num_threads);
            rows.push(ResultRow {
                case: self,
                backend,
                threads,
                rate,
                scalar_rate,
                copy_rate,
                traffic: buffers.traffic(),
            });
        }
        Ok(rows)
    }
}
