//! Contests with many matrices. Our times include the checks of joints, indices and lengths.

use std::array::from_fn;
use std::hint::black_box;

use affinery::Palette;
use glam::{Affine3A, Mat3A, Mat4, Vec3, Vec3A, Vec4};

use super::{Arena, Contest, Entries, Standard, numbers, value, vertices};

pub const JOINTS: usize = 64;

/// Packed points and normals, each with four joints.
pub struct Mesh {
    pub points: Vec<[f32; 3]>,
    pub normals: Vec<[f32; 3]>,
    pub joints: Vec<[u16; 4]>,
    pub weights: Vec<[f32; 4]>,
    indices: Vec<u16>,
    pub posed: Vec<[f32; 3]>,
    pub turned: Vec<[f32; 3]>,
}

impl Arena for Mesh {
    fn new(len: usize) -> Self {
        let joint = |at: usize| ((value(at + 7 * len) + 1.0) / 2.0 * JOINTS as f64) as u16;
        let share = |raw: [f32; 4]| raw.map(|part| (part + 1.1) / (raw.iter().sum::<f32>() + 4.4));
        Self {
            points: vertices(len).collect(),
            normals: vertices(2 * len).skip(len).collect(),
            joints: (0..len).map(|vertex| from_fn(|at| joint(4 * vertex + at))).collect(),
            weights: vertices(len).map(share).collect(),
            indices: (0..len).map(joint).collect(),
            posed: vec![[0.0; 3]; len],
            turned: vec![[0.0; 3]; len],
        }
    }

    fn reset(&mut self, _: &str) {
        self.posed.fill([0.0; 3]);
        self.turned.fill([0.0; 3]);
    }

    fn results(&self, _: &str) -> Vec<f64> {
        numbers(self.posed.iter().chain(&self.turned).copied())
    }
}

/// Near enough to the identity that no blend flattens.
pub fn matrices(count: usize) -> Vec<Mat4> {
    let entry = |matrix, at| if at % 4 == 3 { 0.0 } else { value(16 * matrix + at) as f32 / 4.0 };
    let nudge = |matrix| Mat4::from_cols_array(&from_fn(|at| entry(matrix, at)));
    (0..count).map(|matrix| Mat4::IDENTITY + nudge(matrix)).collect()
}

pub fn palette(count: usize) -> Palette {
    Palette::from_cols_arrays(bytemuck::cast_slice(&matrices(count))).unwrap()
}

/// A form of glam's matrices.
pub trait Form: Copy + 'static {
    const NAME: &str;

    fn of(matrix: Mat4) -> Self;
    fn blend(table: &[Self], joints: [u16; 4], weights: [f32; 4]) -> Self;
    fn affine(self) -> Affine3A;

    #[inline(always)]
    fn point(self, point: [f32; 3]) -> [f32; 3] {
        self.affine().transform_point3a(point.into()).into()
    }
}

#[inline(always)]
fn weighted<const N: usize>(table: &[[Vec4; N]], joints: [u16; 4], weights: [f32; 4]) -> [Vec4; N] {
    let ([a, b, c, d], [u, v, w, x]) = (joints.map(|joint| &table[usize::from(joint)]), weights);
    from_fn(|at| a[at] * u + b[at] * v + c[at] * w + d[at] * x)
}

/// Columns.
impl Form for [Vec4; 4] {
    const NAME: &str = "mat4";

    fn of(matrix: Mat4) -> Self {
        from_fn(|at| matrix.col(at))
    }
    #[inline(always)]
    fn blend(table: &[Self], joints: [u16; 4], weights: [f32; 4]) -> Self {
        weighted(table, joints, weights)
    }
    #[inline(always)]
    fn affine(self) -> Affine3A {
        Affine3A::from_mat4(Mat4::from_cols(self[0], self[1], self[2], self[3]))
    }
    #[inline(always)]
    fn point(self, point: [f32; 3]) -> [f32; 3] {
        Mat4::from_cols(self[0], self[1], self[2], self[3])
            .transform_point3(Vec3::from(point))
            .into()
    }
}

/// Rows, of which there are fewer to blend.
impl Form for [Vec4; 3] {
    const NAME: &str = "rows";

    fn of(matrix: Mat4) -> Self {
        from_fn(|at| matrix.row(at))
    }
    #[inline(always)]
    fn blend(table: &[Self], joints: [u16; 4], weights: [f32; 4]) -> Self {
        weighted(table, joints, weights)
    }
    #[inline(always)]
    fn affine(self) -> Affine3A {
        Affine3A::from_mat4(Mat4::from_cols(self[0], self[1], self[2], Vec4::ZERO).transpose())
    }
}

impl Form for Affine3A {
    const NAME: &str = "affine";

    fn of(matrix: Mat4) -> Self {
        Self::from_mat4(matrix)
    }
    #[inline(always)]
    fn blend(table: &[Self], joints: [u16; 4], weights: [f32; 4]) -> Self {
        weighted::<4>(bytemuck::cast_slice(table), joints, weights).affine()
    }
    #[inline(always)]
    fn affine(self) -> Affine3A {
        self
    }
}

/// The loop that a glam user writes for a job.
trait Peer: Copy + 'static {
    fn run<F: Form>(self, table: &[F], mesh: &mut Mesh);
}

fn contest(len: usize, count: usize, peer: impl Peer, ours: Ours) -> Box<dyn Contest> {
    fn add<F: Form>(entries: &mut Entries<Mesh>, count: usize, peer: impl Peer) {
        let table = std::cell::LazyCell::new(move || {
            Vec::from_iter(matrices(count).into_iter().map(F::of))
        });
        entries.add(&format!("many/glam-{}", F::NAME), Standard::Close, move |mesh| {
            peer.run(&table, mesh)
        });
    }
    let mut entries = Entries::<Mesh>::new(len);
    entries.add_ours("many/*", |setting| {
        let prepared = std::cell::LazyCell::new(move || (palette(count), run_lengths(len)));
        move |mesh| ours(setting, &prepared.0, &prepared.1, mesh).unwrap()
    });
    add::<[Vec4; 4]>(&mut entries, count, peer);
    add::<[Vec4; 3]>(&mut entries, count, peer);
    add::<Affine3A>(&mut entries, count, peer);
    Box::new(entries)
}

type Ours = fn(super::Setting, &Palette, &[usize], &mut Mesh) -> Result<(), affinery::Error>;

#[derive(Clone, Copy)]
struct Skin<const NORMALS: bool>;

impl<const NORMALS: bool> Peer for Skin<NORMALS> {
    #[inline(never)]
    fn run<F: Form>(self, table: &[F], mesh: &mut Mesh) {
        let Mesh { joints, weights, points, normals, posed, turned, .. } = mesh;
        let sources = [&points[..], &normals[..]];
        skin_loop::<F, _, NORMALS>(table, joints, weights, sources, |&it, _| it, [posed, turned]);
    }
}

/// It takes 128 vertices at a time through a loop for each attribute, since short loops overlap better. `read` gets an
/// item of the points or of the normals, and 0 or 1 to tell which.
#[inline(always)]
pub fn skin_loop<F: Form, Item, const NORMALS: bool>(
    table: &[F],
    joints: &[[u16; 4]],
    weights: &[[f32; 4]],
    [points, normals]: [&[Item]; 2],
    read: impl Fn(&Item, usize) -> [f32; 3],
    [posed, turned]: [&mut [[f32; 3]]; 2],
) {
    const STRETCH: usize = 128;
    let inputs = joints.chunks(STRETCH).zip(weights.chunks(STRETCH));
    let points = points.chunks(STRETCH).zip(posed.chunks_mut(STRETCH));
    let normals = normals.chunks(STRETCH).zip(turned.chunks_mut(STRETCH));
    let mut blends = [table[0]; STRETCH];
    for (((joints, weights), (points, posed)), (normals, turned)) in inputs.zip(points).zip(normals)
    {
        let influences = joints.iter().zip(weights).zip(&mut blends);
        for (((joints, weights), kept), (point, posed)) in influences.zip(points.iter().zip(posed))
        {
            let matrix = F::blend(table, *joints, *weights);
            *posed = matrix.point(read(point, 0));
            if NORMALS {
                *kept = matrix;
            }
        }
        if NORMALS {
            for ((matrix, normal), turned) in blends.iter().zip(normals).zip(&mut *turned) {
                *turned = by_cofactors(matrix.affine().matrix3, read(normal, 1));
            }
            for normal in turned {
                *normal = Vec3::from(*normal).normalize_or_zero().into();
            }
        }
    }
}

#[inline(always)]
fn by_cofactors(Mat3A { x_axis: x, y_axis: y, z_axis: z }: Mat3A, normal: [f32; 3]) -> [f32; 3] {
    let cofactors = Mat3A::from_cols(y.cross(z), z.cross(x), x.cross(y));
    (cofactors * Vec3A::from(normal) * 1_f32.copysign(x.dot(cofactors.x_axis))).into()
}

pub fn skin(len: usize) -> Box<dyn Contest> {
    contest(len, JOINTS, Skin::<false>, |setting, palette, _, mesh| {
        setting
            .of(palette.skin(&mesh.joints, &mesh.weights)?.points())
            .apply(&mesh.points, &mut mesh.posed)
    })
}

pub fn skin_with_normals(len: usize) -> Box<dyn Contest> {
    contest(len, JOINTS, Skin::<true>, |setting, palette, _, mesh| {
        let batch = setting.of(palette.skin(&mesh.joints, &mesh.weights)?.points_and_normals());
        batch.apply((&mesh.points, &mesh.normals), (&mut mesh.posed, &mut mesh.turned))
    })
}

/// The weights add up to 1 already, so the peer's results are ours, and it is spared the divisions.
pub fn skin_normalized(len: usize) -> Box<dyn Contest> {
    contest(len, JOINTS, Skin::<false>, |setting, palette, _, mesh| {
        let skin = palette.skin(&mesh.joints, &mesh.weights)?.normalize(true);
        setting.of(skin.points()).apply(&mesh.points, &mut mesh.posed)
    })
}

/// Both sides leave the box in the first two normals.
#[derive(Clone, Copy)]
struct SkinWithBounds;

impl Peer for SkinWithBounds {
    #[inline(never)]
    fn run<F: Form>(self, table: &[F], mesh: &mut Mesh) {
        let (mut low, mut high) = (Vec3A::INFINITY, Vec3A::NEG_INFINITY);
        let influences = mesh.joints.iter().zip(&mesh.weights);
        for ((joints, weights), (point, posed)) in
            influences.zip(mesh.points.iter().zip(&mut mesh.posed))
        {
            let moved =
                F::blend(table, *joints, *weights).affine().transform_point3a((*point).into());
            (low, high, *posed) = (low.min(moved), high.max(moved), moved.into());
        }
        mesh.turned[..2].copy_from_slice(&[low.into(), high.into()]);
    }
}

pub fn skin_with_bounds(len: usize) -> Box<dyn Contest> {
    contest(len, JOINTS, SkinWithBounds, |setting, palette, _, mesh| {
        let batch = setting.of(palette.skin(&mesh.joints, &mesh.weights)?.points());
        let bounds =
            batch.apply_with_bounds(&mesh.points, &mut mesh.posed)?.expect("there are points");
        mesh.turned[..2].copy_from_slice(&[bounds.min, bounds.max]);
        Ok(())
    })
}

#[derive(Clone, Copy)]
struct Select;

impl Peer for Select {
    #[inline(never)]
    fn run<F: Form>(self, table: &[F], mesh: &mut Mesh) {
        for ((index, point), posed) in mesh.indices.iter().zip(&mesh.points).zip(&mut mesh.posed) {
            *posed = table[usize::from(*index)].point(*point);
        }
    }
}

pub fn select(len: usize) -> Box<dyn Contest> {
    contest(len, JOINTS, Select, |setting, palette, _, mesh| {
        setting.of(palette.select(&mesh.indices)?.points()).apply(&mesh.points, &mut mesh.posed)
    })
}

const CORNERS: usize = 8;
const RUN: usize = 24;

fn run_lengths(len: usize) -> Vec<usize> {
    (0..len).step_by(RUN).map(|first| RUN.min(len - first)).collect()
}

/// Like ours, the loop does not know its length until it runs.
#[derive(Clone, Copy)]
struct Runs<const REPEATS: bool>(usize);

impl<const REPEATS: bool> Peer for Runs<REPEATS> {
    #[inline(never)]
    fn run<F: Form>(self, table: &[F], mesh: &mut Mesh) {
        let len = black_box(self.0);
        for ((matrix, run), posed) in
            table.iter().zip(mesh.points.chunks(len)).zip(mesh.posed.chunks_mut(len))
        {
            let (matrix, source) = (*matrix, if REPEATS { &mesh.points[..len] } else { run });
            for (point, posed) in source.iter().zip(posed) {
                *posed = matrix.point(*point);
            }
        }
    }
}

pub fn instances(len: usize) -> Box<dyn Contest> {
    contest(len, len / CORNERS, Runs::<true>(CORNERS), |setting, palette, _, mesh| {
        setting.of(palette.instances().points()).apply(&mesh.points[..CORNERS], &mut mesh.posed)
    })
}

pub fn runs(len: usize) -> Box<dyn Contest> {
    contest(len, len.div_ceil(RUN), Runs::<false>(RUN), |setting, palette, lengths, mesh| {
        setting.of(palette.runs(lengths)?.points()).apply(&mesh.points, &mut mesh.posed)
    })
}

/// Skinning `len` vertices, and beside it making the palette.
pub fn preparation(len: usize) -> Box<dyn Contest> {
    struct Made(Mesh, Vec<Mat4>, Palette);
    fn pose(palette: &Palette, mesh: &mut Mesh) {
        let batch = palette.skin(&mesh.joints, &mesh.weights).unwrap().points();
        batch.apply(&mesh.points, &mut mesh.posed).unwrap();
    }
    impl Arena for Made {
        fn new(len: usize) -> Self {
            Self(Mesh::new(len), matrices(JOINTS), palette(JOINTS))
        }
        fn reset(&mut self, contender: &str) {
            self.2 = palette(if contender == "frame/palette" { 0 } else { JOINTS });
        }
        fn results(&self, _: &str) -> Vec<f64> {
            let mut mesh = Mesh::new(self.0.points.len());
            pose(&self.2, &mut mesh);
            mesh.results("")
        }
    }
    let mut entries = Entries::<Made>::new(len);
    entries.add("frame/skinning", Standard::Exact, |made| pose(&made.2, &mut made.0));
    entries.add("frame/palette", Standard::Exact, |made| {
        made.2 = Palette::from_cols_arrays(bytemuck::cast_slice(&made.1)).unwrap();
    });
    Box::new(entries)
}
