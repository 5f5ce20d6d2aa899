//! Contests with morph targets. All their weights differ from 0, which is the most work.

use std::array::from_fn;

use affinery::{MorphTarget, MorphTargets, Palette};
use glam::{Affine3A, Vec3, Vec3A, Vec4};

use super::many::{Form, JOINTS, Mesh, matrices, palette, skin_loop};
use super::{Arena, Contest, Entries, Standard, numbers, value, vertices};

fn weights(count: usize) -> Vec<f32> {
    (0..count).map(|target| 0.6 + value(target) as f32 / 2.0).collect()
}

fn deltas(target: usize, len: usize) -> Vec<[f32; 3]> {
    let delta = |vertex| from_fn(|axis| value(3 * (target * len + vertex) + axis) as f32 / 64.0);
    (0..len).map(delta).collect()
}

struct Dense<const TARGETS: usize> {
    rest: Vec<[f32; 3]>,
    deltas: Vec<Vec<[f32; 3]>>,
    targets: MorphTargets,
    weights: Vec<f32>,
    blended: Vec<[f32; 3]>,
}

impl<const TARGETS: usize> Arena for Dense<TARGETS> {
    fn new(len: usize) -> Self {
        let deltas = Vec::from_iter((1..=TARGETS).map(|target| deltas(target, len)));
        let (targets, weights) = (MorphTargets::new(&deltas).unwrap(), weights(TARGETS));
        Self {
            rest: vertices(len).collect(),
            deltas,
            targets,
            weights,
            blended: vec![[0.0; 3]; len],
        }
    }

    fn reset(&mut self, _: &str) {
        self.blended.fill([0.0; 3]);
    }

    fn results(&self, _: &str) -> Vec<f64> {
        numbers(self.blended.iter().copied())
    }
}

/// The compiler vectorises each pass. The first also copies the rest pose.
#[inline(never)]
fn pass_for_each_target(rest: &[f32], deltas: &[Vec<[f32; 3]>], weights: &[f32], sums: &mut [f32]) {
    for ((sum, rest), delta) in sums.iter_mut().zip(rest).zip(deltas[0].as_flattened()) {
        *sum = rest + weights[0] * delta;
    }
    for (deltas, &weight) in
        deltas.iter().zip(weights).skip(1).filter(|(_, weight)| **weight != 0.0)
    {
        sums.iter_mut().zip(deltas.as_flattened()).for_each(|(sum, delta)| *sum += weight * delta);
    }
}

/// Blends packed points, and does nothing else.
pub fn dense<const TARGETS: usize>(len: usize) -> Box<dyn Contest> {
    let mut entries = Entries::<Dense<TARGETS>>::new(len);
    entries.add_ours("character/*", |setting| {
        move |mesh| {
            let blend = mesh.targets.blend(&mesh.rest, &mesh.weights).unwrap();
            blend.as_encoded().copy_to(&mut mesh.blended, setting.0, setting.1).unwrap();
        }
    });
    entries.add("character/peer-passes", Standard::Close, |mesh| {
        let (rest, sums) = (mesh.rest.as_flattened(), mesh.blended.as_flattened_mut());
        pass_for_each_target(rest, &mesh.deltas, &mesh.weights, sums);
    });
    Box::new(entries)
}

const FACE_TARGETS: usize = 60;

/// The share of the vertices that each target moves.
const MOVED: f64 = 0.06;

/// One target's deltas for positions and for normals, in each form that a glam loop may want.
struct Sparse {
    indices: Vec<u32>,
    packed: [Vec<[f32; 3]>; 2],
    aligned: Vec<[Vec3A; 2]>,
}

/// Each target moves runs of `RUN` consecutive vertices, which are picked at random.
struct Face<const RUN: usize> {
    mesh: Mesh,
    palette: Palette,
    sparse: Vec<Sparse>,
    targets: [MorphTargets; 2],
    weights: Vec<f32>,
    /// The peers' morphed vertices.
    packed: [Vec<[f32; 3]>; 2],
    aligned: Vec<[Vec3A; 2]>,
}

impl<const RUN: usize> Arena for Face<RUN> {
    fn new(len: usize) -> Self {
        let target = |target: usize| {
            let moves =
                |&vertex: &usize| value(len * (target + 9) + (vertex + target) / RUN).abs() < MOVED;
            let indices = Vec::from_iter((0..len).filter(moves).map(|vertex| vertex as u32));
            let packed = [2 * target, 2 * target + 1].map(|seed| deltas(seed, indices.len()));
            let pairs = packed[0].iter().zip(&packed[1]).map(|(&a, &b)| [a.into(), b.into()]);
            Sparse { indices, aligned: pairs.collect(), packed }
        };
        let sparse = Vec::from_iter((0..FACE_TARGETS).map(target));
        let targets = [0, 1].map(|attribute| {
            let all =
                sparse.iter().map(|it| MorphTarget::sparse(&it.indices, &it.packed[attribute]));
            MorphTargets::from_targets(len, &Vec::from_iter(all)).unwrap()
        });
        Self {
            mesh: Mesh::new(len),
            palette: palette(JOINTS),
            sparse,
            targets,
            weights: weights(FACE_TARGETS),
            packed: from_fn(|_| vec![[0.0; 3]; len]),
            aligned: vec![[Vec3A::ZERO; 2]; len],
        }
    }

    fn reset(&mut self, contender: &str) {
        self.mesh.reset(contender);
    }

    fn results(&self, contender: &str) -> Vec<f64> {
        self.mesh.results(contender)
    }
}

impl<const RUN: usize> Face<RUN> {
    /// A position and its normal lie side by side as two `Vec3A`, and share one index.
    #[inline(never)]
    fn with_aligned_pairs<F: Form>(&mut self, table: &[F]) {
        let (Mesh { points, normals, joints, weights, posed, turned, .. }, sums) =
            (&mut self.mesh, &mut self.aligned[..]);
        for ((sum, &point), &normal) in sums.iter_mut().zip(&*points).zip(&*normals) {
            *sum = [point.into(), normal.into()];
        }
        for (target, &weight) in self.sparse.iter().zip(&self.weights).filter(|it| *it.1 != 0.0) {
            for (&index, &[point, normal]) in target.indices.iter().zip(&target.aligned) {
                let sum = &mut sums[index as usize];
                *sum = [sum[0] + point * weight, sum[1] + normal * weight];
            }
        }
        let read = |pair: &[Vec3A; 2], attribute: usize| pair[attribute].into();
        skin_loop::<F, _, true>(table, joints, weights, [sums, sums], read, [posed, turned]);
    }

    /// Each attribute is packed, which is fewer bytes.
    #[inline(never)]
    fn with_packed_attributes<F: Form>(&mut self, table: &[F]) {
        let Mesh { points, normals, joints, weights, posed, turned, .. } = &mut self.mesh;
        for (attribute, (sums, rest)) in self.packed.iter_mut().zip([points, normals]).enumerate() {
            sums.copy_from_slice(rest);
            for (target, &weight) in self.sparse.iter().zip(&self.weights).filter(|it| *it.1 != 0.0)
            {
                for (&index, &delta) in target.indices.iter().zip(&target.packed[attribute]) {
                    let sum = &mut sums[index as usize];
                    *sum = (Vec3::from(*sum) + Vec3::from(delta) * weight).into();
                }
            }
        }
        let sources = [&self.packed[0][..], &self.packed[1][..]];
        skin_loop::<F, _, true>(table, joints, weights, sources, |&it, _| it, [posed, turned]);
    }
}

/// Morphs and skins packed points and normals.
pub fn frame<const RUN: usize>(len: usize) -> Box<dyn Contest> {
    fn add_peers<F: Form, const RUN: usize>(entries: &mut Entries<Face<RUN>>) {
        let table = Vec::from_iter(matrices(JOINTS).into_iter().map(F::of));
        let (name, again) = (format!("character/peer-{}", F::NAME), table.clone());
        entries.add(&format!("{name}-aligned"), Standard::Close, move |it| {
            it.with_aligned_pairs(&table)
        });
        entries.add(&format!("{name}-packed"), Standard::Close, move |it| {
            it.with_packed_attributes(&again)
        });
    }
    let mut entries = Entries::<Face<RUN>>::new(len);
    entries.add_ours("character/*", |setting| {
        move |Face { mesh, palette, targets, weights, .. }| {
            let points = targets[0].blend(&mesh.points, weights).unwrap();
            let normals = targets[1].blend(&mesh.normals, weights).unwrap();
            let batch =
                setting.of(palette.skin(&mesh.joints, &mesh.weights).unwrap().points_and_normals());
            batch.apply((points, normals), (&mut mesh.posed, &mut mesh.turned)).unwrap();
        }
    });
    add_peers::<[Vec4; 4], RUN>(&mut entries);
    add_peers::<Affine3A, RUN>(&mut entries);
    Box::new(entries)
}
