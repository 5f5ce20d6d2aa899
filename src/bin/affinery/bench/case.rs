//! What is timed: a meaning, a layout and a size, and the call that they stand for.

use affinery::arithmetic::Arithmetic;
use affinery::meaning::{Maps, Vertices};
use affinery::{Angle, Backend, Batch, Convention, Stamps, Threads, Transform, VertexLayout};

use super::buffers::{BenchBuffers, BenchLayout, Runs};
use super::moving::{Rig, Sweep};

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

    fn components(self) -> usize {
        if matches!(self, Self::Tangents | Self::Homogeneous) { 4 } else { 3 }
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

/// Runs a case so many times, on a back end and with a choice of threads.
pub type Workload = Box<dyn Fn(&mut BenchBuffers, Backend, Threads, u32) + Sync>;

pub fn name(value: impl clap::ValueEnum) -> String {
    value.to_possible_value().map_or(String::new(), |value| value.get_name().into())
}

impl Case {
    pub fn runs(self) -> Runs {
        Runs::new(self.layout, self.meaning.components(), self.size)
    }

    /// Bytes read and written per vertex.
    pub fn traffic(self) -> usize {
        let floats = self.layout.floats(self.meaning.components());
        2 * floats * size_of::<f32>() + self.meaning.extra_bytes()
    }

    pub fn workload(self) -> Workload {
        let model = Transform::scale([2.0, 1.0, 0.5])
            .then(Transform::rotation_x(Angle::degrees(20.0)))
            .then(Transform::rotation_y(Angle::degrees(30.0)))
            .then(Transform::translation([3.0, 4.0, -5.0]));
        let mut rows = model.to_rows(Convention::ColumnVector);
        rows[3] = rows[2].map(|entry| 0.1 - entry);
        let camera = Transform::from_rows(rows, Convention::ColumnVector);
        match self.meaning {
            BenchMeaning::Points => attribute(model.points()),
            BenchMeaning::Projection => attribute(camera.points()),
            BenchMeaning::Directions => attribute(model.directions()),
            BenchMeaning::Normals => attribute(model.normals().expect(AFFINE)),
            BenchMeaning::Tangents => attribute(model.tangents().expect(AFFINE)),
            BenchMeaning::Homogeneous => attribute::<4>(camera.homogeneous()),
            BenchMeaning::FusedProjection => attribute(camera.points().fused()),
            BenchMeaning::FusedNormals => attribute(model.normals().expect(AFFINE).fused()),
            BenchMeaning::Skin => skin(Rig::new(self.size)),
            BenchMeaning::Trajectory => trajectory(Sweep::new(self.size)),
            BenchMeaning::Vertices | BenchMeaning::FusedVertices => match self.layout {
                BenchLayout::Xyzi => self.vertices::<4>(model),
                BenchLayout::Vertex32 => self.vertices::<8>(model),
                _ => self.vertices::<12>(model),
            },
        }
    }

    /// Records of `N` floats, with each attribute that fits.
    fn vertices<const N: usize>(self, model: Transform) -> Workload {
        let layout = VertexLayout::new(size_of::<[f32; N]>(), 0).expect("a position fits");
        let layout = layout.with_normal(12).unwrap_or(layout);
        let batch = model.vertices(layout.with_tangent(24).unwrap_or(layout)).expect(AFFINE);
        if self.meaning == BenchMeaning::FusedVertices {
            records::<N>(batch.fused())
        } else {
            records::<N>(batch)
        }
    }
}

fn attribute<const N: usize>(
    batch: Batch<impl Maps<N, N> + 'static, impl Arithmetic + 'static>,
) -> Workload {
    Box::new(move |buffers, backend, threads, calls| {
        buffers.apply(&batch.backend(backend).threads(threads), calls);
    })
}

fn records<const N: usize>(batch: Batch<Vertices, impl Arithmetic + 'static>) -> Workload {
    Box::new(move |buffers, backend, threads, calls| {
        let batch = batch.backend(backend).threads(threads);
        buffers.with_records::<N>(calls, |from, to| batch.apply(from, to));
    })
}

/// The time includes the check of the joints.
fn skin(rig: Rig) -> Workload {
    Box::new(move |buffers, backend, threads, calls| {
        buffers.with_records::<3>(calls, |from, to| {
            let skin = rig.palette.skin(&rig.joints, &rig.weights)?;
            skin.points().backend(backend).threads(threads).apply(from, to)
        });
    })
}

/// The time includes the check of the stamps.
fn trajectory(sweep: Sweep) -> Workload {
    Box::new(move |buffers, backend, threads, calls| {
        buffers.with_records::<3>(calls, |from, to| {
            let poses = sweep.trajectory.sample(Stamps::new(&sweep.stamps))?;
            poses.points().backend(backend).threads(threads).apply(from, to)
        });
    })
}
