//! Contests of dual quaternion skinning, on the mesh of `many.rs`. Both sides have their table of joints already.

use std::array::from_fn;

use affinery::Palette;
use glam::{Mat4, Quat, Vec3, Vec3A, Vec4};

use super::many::{JOINTS, Mesh};
use super::{Contest, Entries, Standard, value};

#[derive(Clone, Copy)]
struct Joint {
    real: Vec4,
    dual: Vec4,
    scale: f32,
}

/// The scale, the rotation and the translation of a joint.
fn parts(joint: usize) -> (f32, Quat, Vec3) {
    let [scale, x, y, z, w, a, b, c] = from_fn(|at| value(8 * joint + at) as f32);
    (1.0 + scale / 8.0, Quat::from_xyzw(x, y, z, w).normalize(), Vec3::new(a, b, c))
}

fn table() -> Vec<Joint> {
    let joint = |(scale, rotation, translation): (f32, Quat, Vec3)| {
        let dual = Quat::from_vec4(translation.extend(0.0)) * rotation * 0.5;
        Joint { real: rotation.into(), dual: dual.into(), scale }
    };
    (0..JOINTS).map(parts).map(joint).collect()
}

fn palette() -> Palette {
    let matrix = |(scale, rotation, translation)| {
        Mat4::from_scale_rotation_translation(Vec3::splat(scale), rotation, translation)
            .to_cols_array()
    };
    Palette::from_cols_arrays(&Vec::from_iter((0..JOINTS).map(parts).map(matrix))).unwrap()
}

/// It has no branch, and takes the weights to add up to 1.
#[inline(always)]
fn blend(table: &[Joint], joints: [u16; 4], weights: [f32; 4]) -> Joint {
    let weights = Vec4::from(weights);
    let heaviest = weights.cmpeq(Vec4::splat(weights.max_element())).bitmask().trailing_zeros();
    let pivot = table[usize::from(joints[heaviest as usize % 4])].real;
    let [a, b, c, d] = joints.map(|joint| &table[usize::from(joint)]);
    let dots = Mat4::from_cols(a.real, b.real, c.real, d.real).transpose_mul_vec4(pivot);
    let signed = weights.copysign(dots);
    Joint {
        real: a.real * signed.x + b.real * signed.y + c.real * signed.z + d.real * signed.w,
        dual: a.dual * signed.x + b.dual * signed.y + c.dual * signed.z + d.dual * signed.w,
        scale: a.scale * weights.x
            + b.scale * weights.y
            + c.scale * weights.z
            + d.scale * weights.w,
    }
}

/// It needs no square root. A rotation keeps the length of a normal, so that is not normalised again.
#[inline(always)]
fn pose(Joint { real, dual, scale }: Joint, point: [f32; 3], normal: [f32; 3]) -> [[f32; 3]; 2] {
    let (axis, moment) = (Vec3A::from_vec4(real), Vec3A::from_vec4(dual));
    let (factor, point) = (2.0 / real.length_squared(), Vec3A::from(point) * scale);
    let normal = Vec3A::from(normal);
    let arm = axis.cross(point) + point * real.w + moment;
    let point = point + (axis.cross(arm) + moment * real.w - axis * dual.w) * factor;
    [point.into(), (normal + axis.cross(axis.cross(normal) + normal * real.w) * factor).into()]
}

/// It blends `STRETCH` vertices, and then moves them.
#[inline(never)]
fn peer<const NORMALS: bool, const STRETCH: usize>(table: &[Joint], mesh: &mut Mesh) {
    let Mesh { joints, weights, points, normals, posed, turned, .. } = mesh;
    let influences = joints.chunks(STRETCH).zip(weights.chunks(STRETCH));
    let sources = points.chunks(STRETCH).zip(normals.chunks(STRETCH));
    let results = posed.chunks_mut(STRETCH).zip(turned.chunks_mut(STRETCH));
    let mut blends = [table[0]; STRETCH];
    for (((joints, weights), (points, normals)), (posed, turned)) in
        influences.zip(sources).zip(results)
    {
        for ((kept, &joints), &weights) in blends.iter_mut().zip(joints).zip(weights) {
            *kept = blend(table, joints, weights);
        }
        let vertices = points.iter().zip(normals).zip(posed.iter_mut().zip(turned));
        for (&blend, ((&point, &normal), (posed, turned))) in blends.iter().zip(vertices) {
            let [point, normal] = pose(blend, point, normal);
            *posed = point;
            if NORMALS {
                *turned = normal;
            }
        }
    }
}

/// The mesh, with normals of unit length.
struct Rig(Mesh);

impl super::Arena for Rig {
    fn new(len: usize) -> Self {
        let mut mesh = Mesh::new(len);
        mesh.normals.iter_mut().for_each(|normal| *normal = Vec3::from(*normal).normalize().into());
        Self(mesh)
    }

    fn reset(&mut self, contender: &str) {
        self.0.reset(contender);
    }

    fn results(&self, contender: &str) -> Vec<f64> {
        self.0.results(contender)
    }
}

pub fn skin<const NORMALS: bool>(len: usize) -> Box<dyn Contest> {
    let mut entries = Entries::<Rig>::new(len);
    entries.add_ours("character/*", |setting| {
        let palette = palette();
        move |Rig(mesh)| {
            let skin =
                palette.skin(&mesh.joints, &mesh.weights).unwrap().dual_quaternion().unwrap();
            if NORMALS {
                let results = (&mut mesh.posed, &mut mesh.turned);
                setting.of(skin.points_and_normals()).apply((&mesh.points, &mesh.normals), results)
            } else {
                setting.of(skin.points()).apply(&mesh.points, &mut mesh.posed)
            }
            .unwrap();
        }
    });
    type Form = fn(&[Joint], &mut Mesh);
    let forms: [(_, Form); 2] = [
        ("character/peer-one-loop", peer::<NORMALS, 1>),
        ("character/peer-two-loops", peer::<NORMALS, 128>),
    ];
    for (name, run) in forms {
        let table = table();
        entries.add(name, Standard::Close, move |Rig(mesh)| run(&table, mesh));
    }
    Box::new(entries)
}
