//! Contests on the matrices of a scene with many small parts. Here an item is a part, and not a vertex.

use std::array::from_fn;

use affinery::{Angle, Bounds, Threads, Transform};
use glam::{DMat4, Mat3A, Mat4, Vec3, Vec3A};

use super::{Arena, Contest, Entries, Standard, numbers, value, vertices};

/// The vertices of a box with flat faces.
const PART: usize = 24;

/// Large contests reuse the parts of a scene of this size, so that they need no gigabytes.
const MOST_PARTS: usize = 256;

type Attribute = [[f32; 3]; PART];

struct Part {
    node: Transform,
    /// The same matrix for glam, in both precisions.
    double: DMat4,
    single: Mat4,
    /// The results, of which each contest has some.
    transform: Transform,
    matrix: DMat4,
    posed: [Attribute; 2],
    bounds: Bounds,
}

struct Scene {
    len: usize,
    parts: Vec<Part>,
    /// Points and normals.
    mesh: [Attribute; 2],
}

const UNIT_BOX: Bounds = Bounds { min: [-1.0; 3], max: [1.0; 3] };

/// It scales each axis by 0.5 to 2.5, turns and moves.
fn part_at(index: usize) -> Part {
    let three = |first: usize| from_fn(|axis| value(10 * index + first + axis));
    let turn = Transform::rotation(three(0), Angle::radians(3.0 * value(10 * index + 9))).unwrap();
    let scale = Transform::scale(three(3).map(|part: f64| 1.5 + part));
    let node = Transform::from_cols_array(
        &scale.then(turn).then(Transform::translation(three(6))).to_cols_array(),
    );
    let double = DMat4::from_cols_array(&node.to_cols_array());
    Part {
        node,
        double,
        single: double.as_mat4(),
        transform: Transform::IDENTITY,
        matrix: DMat4::IDENTITY,
        posed: [[[0.0; 3]; PART]; 2],
        bounds: UNIT_BOX,
    }
}

impl Arena for Scene {
    fn new(len: usize) -> Self {
        let mut all = vertices(2 * PART);
        let mesh = from_fn(|_| from_fn(|_| all.next().unwrap()));
        Self { len, parts: (0..len.min(MOST_PARTS)).map(part_at).collect(), mesh }
    }

    fn reset(&mut self, _: &str) {
        *self = Self::new(self.len);
    }

    fn results(&self, contender: &str) -> Vec<f64> {
        let of_part = |part: &Part| {
            let matrix = if contender.contains("glam") {
                part.matrix.to_cols_array()
            } else {
                part.transform.to_cols_array()
            };
            let vectors = part.posed.concat().into_iter().chain([part.bounds.min, part.bounds.max]);
            numbers(vectors).into_iter().chain(matrix)
        };
        self.parts.iter().flat_map(of_part).collect()
    }
}

/// Each side gets a part, its parent, and the mesh.
fn contest(
    len: usize,
    ours: impl Fn(&mut Part, &Part, &[Attribute; 2]) + 'static,
    glam: impl Fn(&mut Part, &Part, &[Attribute; 2]) + 'static,
) -> Box<dyn Contest> {
    fn for_each_part(work: impl Fn(&mut Part, &Part, &[Attribute; 2])) -> impl Fn(&mut Scene) {
        let parent = part_at(MOST_PARTS);
        move |scene| {
            for first in (0..scene.len).step_by(MOST_PARTS) {
                for part in scene.parts.iter_mut().take(scene.len - first) {
                    work(part, &parent, &scene.mesh);
                }
            }
        }
    }
    let mut entries = Entries::<Scene>::new(len);
    entries.add("scene/affinery", Standard::Exact, for_each_part(ours));
    entries.add("scene/glam", Standard::Close, for_each_part(glam));
    Box::new(entries)
}

pub fn part(len: usize) -> Box<dyn Contest> {
    contest(
        len,
        |part, parent, [points, normals]| {
            let (world, [posed, turned]) = (part.node.then(parent.node), &mut part.posed);
            world.points().threads(Threads::Single).apply(points, posed).unwrap();
            world.normals().unwrap().threads(Threads::Single).apply(normals, turned).unwrap();
        },
        |part, parent, [points, normals]| {
            let (world, [posed, turned]) = (parent.single * part.single, &mut part.posed);
            let for_normals = Mat3A::from_mat4(world).inverse().transpose();
            for (point, posed) in points.iter().zip(posed) {
                *posed = world.transform_point3a((*point).into()).into();
            }
            for (normal, turned) in normals.iter().zip(turned) {
                *turned = (for_normals * Vec3::from(*normal)).normalize_or_zero().into();
            }
        },
    )
}

pub fn then(len: usize) -> Box<dyn Contest> {
    contest(
        len,
        |part, parent, _| part.transform = part.node.then(parent.node),
        |part, parent, _| part.matrix = parent.double * part.double,
    )
}

pub fn inverse(len: usize) -> Box<dyn Contest> {
    contest(
        len,
        |part, _, _| part.transform = part.node.inverse().unwrap(),
        |part, _, _| part.matrix = part.double.inverse(),
    )
}

/// glam's loop moves the centre, and the half sizes by the magnitudes of the matrix.
pub fn moved_box(len: usize) -> Box<dyn Contest> {
    contest(
        len,
        |part, parent, _| part.bounds = parent.bounds.transformed(part.node).unwrap(),
        |part, parent, _| {
            let (low, high) = (Vec3A::from(parent.bounds.min), Vec3A::from(parent.bounds.max));
            let centre = part.single.transform_point3a(0.5 * (low + high));
            let half = Mat3A::from_mat4(part.single).abs() * (0.5 * (high - low));
            part.bounds = Bounds { min: (centre - half).into(), max: (centre + half).into() };
        },
    )
}
