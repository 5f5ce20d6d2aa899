//! What gives each vertex a matrix of its own: a skeleton, and a trajectory.

use std::array::from_fn;

use affinery::{Angle, Palette, Trajectory, Transform};

const JOINTS: u32 = 64;
const SEGMENTS: u32 = 20;

fn pose(step: u32) -> Transform {
    let step = f64::from(step);
    Transform::rotation_z(Angle::degrees(0.2 * step)).then(Transform::translation([
        0.1 * step,
        0.01 * step,
        0.0,
    ]))
}

/// Four joints for each vertex, drawn at random.
pub struct Rig {
    pub palette: Palette,
    pub joints: Vec<[u16; 4]>,
    pub weights: Vec<[f32; 4]>,
}

impl Rig {
    pub const BYTES_PER_VERTEX: usize = size_of::<[u16; 4]>() + size_of::<[f32; 4]>();

    pub fn new(len: usize) -> Self {
        let joint = |index: usize| ((index as u32).wrapping_mul(0x9E37_79B9) >> 16) % JOINTS;
        Self {
            palette: Palette::new(&Vec::from_iter((0..JOINTS).map(pose)))
                .expect("poses are affine"),
            joints: (0..len).map(|vertex| from_fn(|at| joint(4 * vertex + at) as u16)).collect(),
            weights: vec![[0.4, 0.3, 0.2, 0.1]; len],
        }
    }
}

/// A lidar sweep of one second, with its stamps in order.
pub struct Sweep {
    pub trajectory: Trajectory,
    pub stamps: Vec<f32>,
}

impl Sweep {
    pub const BYTES_PER_VERTEX: usize = size_of::<f32>();

    pub fn new(len: usize) -> Self {
        let times =
            Vec::from_iter((0..=SEGMENTS).map(|step| f64::from(step) / f64::from(SEGMENTS)));
        let poses = Vec::from_iter((0..=SEGMENTS).map(pose));
        Self {
            trajectory: Trajectory::new(&times, &poses).expect("poses are rigid, and times rise"),
            stamps: (0..len).map(|index| index as f32 / len as f32).collect(),
        }
    }
}
