//! Contests of whole sensor jobs. Our times include the check of the stamps, and preparing each call.

use std::cell::LazyCell;
use std::hint::black_box;

use affinery::{Angle, Backend, Bounds, Camera, Threads, Trajectory, Transform, VertexLayout};
use glam::{Affine3A, Quat, Vec3A, Vec4};

use super::{Arena, Contest, Entries, Standard, in_glam, numbers, value, vertices};

const DURATION: f32 = 0.1;
const COLUMNS: usize = 1024;

/// The orders that the stamps of a sweep come in.
pub const IN_ORDER: u8 = 0;
pub const BY_ROWS: u8 = 1;
pub const SHUFFLED: u8 = 2;

struct Sweep<const ORDER: u8> {
    points: Vec<[f32; 3]>,
    stamps: Vec<f32>,
    moved: Vec<[f32; 3]>,
}

impl<const ORDER: u8> Arena for Sweep<ORDER> {
    fn new(len: usize) -> Self {
        let share = |index: usize| match ORDER {
            IN_ORDER => index as f32 / len as f32,
            BY_ROWS => (index % COLUMNS) as f32 / COLUMNS as f32,
            _ => (value(index) as f32 + 1.0) / 2.0,
        };
        let stamps = (0..len).map(|index| DURATION * share(index)).collect();
        Self { points: vertices(len).collect(), stamps, moved: vec![[0.0; 3]; len] }
    }
    fn reset(&mut self, _: &str) {
        self.moved.fill([0.0; 3]);
    }
    fn results(&self, _: &str) -> Vec<f64> {
        numbers(self.moved.iter().copied())
    }
}

/// A vehicle that turns at about a radian a second.
fn pose(step: usize) -> Transform {
    let (axis, step) = ([0.1 * value(step), 0.1 * value(step + 99), 1.0], step as f64);
    let turn = Transform::rotation(axis, Angle::radians(0.3 + 0.005 * step)).unwrap();
    turn.then(Transform::translation([0.1 * step, 0.01 * step, 0.5]))
}

fn times(segments: usize) -> Vec<f64> {
    (0..=segments).map(|step| f64::from(DURATION) * step as f64 / segments as f64).collect()
}

struct Keyframe {
    time: f32,
    rotation: Quat,
    origin: Vec3A,
}

/// With `REMEMBERS`, it searches only where a stamp is not in the segment of the one before.
#[inline(never)]
fn slerp_each<const REMEMBERS: bool, const ORDER: u8>(keys: &[Keyframe], sweep: &mut Sweep<ORDER>) {
    let mut at = 0;
    for ((point, &time), moved) in sweep.points.iter().zip(&sweep.stamps).zip(&mut sweep.moved) {
        if !(REMEMBERS && keys[at].time <= time && time < keys[at + 1].time) {
            at = keys[1..keys.len() - 1].partition_point(|key| key.time <= time);
        }
        let (from, to) = (&keys[at], &keys[at + 1]);
        let share = (time - from.time) / (to.time - from.time);
        let turned = from.rotation.slerp(to.rotation, share) * Vec3A::from(*point);
        *moved = (turned + from.origin.lerp(to.origin, share)).into();
    }
}

pub fn deskew<const ORDER: u8>(len: usize, segments: usize) -> Box<dyn Contest> {
    let mut entries = Entries::<Sweep<ORDER>>::new(len);
    entries.add_ours("sensor/*", |setting| {
        let path =
            Trajectory::new(&times(segments), &Vec::from_iter((0..=segments).map(pose))).unwrap();
        move |sweep| {
            let batch = setting.of(path.sample(&sweep.stamps).unwrap().points());
            batch.apply(&sweep.points, &mut sweep.moved).unwrap();
        }
    });
    let keyframe = |(step, time): (usize, f64)| {
        let (_, rotation, origin) = in_glam(pose(step)).to_scale_rotation_translation();
        Keyframe { time: time as f32, rotation, origin: origin.into() }
    };
    type Peer<const ORDER: u8> = fn(&[Keyframe], &mut Sweep<ORDER>);
    let forms: [(&str, Peer<ORDER>); 2] =
        [("search", slerp_each::<false, ORDER>), ("remember", slerp_each::<true, ORDER>)];
    for (form, run) in forms {
        let keys = Vec::from_iter(times(segments).into_iter().enumerate().map(keyframe));
        entries.add(&format!("sensor/glam-{form}"), Standard::Close, move |it| run(&keys, it));
    }
    Box::new(entries)
}

/// Points of `N` floats, and room for those that are kept.
struct Cloud<const N: usize> {
    points: Vec<[f32; N]>,
    kept: Vec<[f32; N]>,
    indices: Vec<u32>,
    count: usize,
}

impl<const N: usize> Arena for Cloud<N> {
    fn new(len: usize) -> Self {
        let points = vertices(len).collect();
        Self { points, kept: vec![[0.0; N]; len], indices: vec![0; len], count: 0 }
    }
    fn reset(&mut self, _: &str) {
        self.kept.fill([0.0; N]);
        self.indices.fill(0);
    }
    fn results(&self, _: &str) -> Vec<f64> {
        let indices = self.indices[..self.count].iter().map(|&index| f64::from(index));
        numbers(self.kept[..self.count].iter().copied()).into_iter().chain(indices).collect()
    }
}

/// Boxes that hold so many of the moved points.
pub const HALF: Bounds = Bounds { min: [-0.82, -0.82, -0.27], max: [0.82, 0.82, 1.27] };
pub const ALL: Bounds = Bounds { min: [-9.0; 3], max: [9.0; 3] };

#[inline(never)]
fn crop_in_glam<const BRANCHES: bool>(matrix: Affine3A, bounds: Bounds, cloud: &mut Cloud<4>) {
    let (low, high, mut count) = (Vec3A::from(bounds.min), Vec3A::from(bounds.max), 0);
    let (kept, indices) = (&mut cloud.kept[..], &mut cloud.indices[..cloud.points.len()]);
    let kept = &mut kept[..indices.len()];
    for (index, &record) in cloud.points.iter().enumerate() {
        let record = Vec4::from(record);
        let point = matrix.transform_point3a(Vec3A::from_vec4(record));
        let is_inside = (point.cmpge(low) & point.cmple(high)).all();
        if !BRANCHES || is_inside {
            (kept[count], indices[count]) = (point.extend(record.w).into(), index as u32);
            count += usize::from(is_inside);
        }
    }
    cloud.count = count;
}

pub fn crop(len: usize, bounds: Bounds) -> Box<dyn Contest> {
    let mut entries = Entries::<Cloud<4>>::new(len);
    entries.add_ours("sensor/*", |setting| {
        let (pose, layout) = (pose(0), VertexLayout::new(16, 0).unwrap());
        move |cloud| {
            let batch = setting.of(pose.crop(layout, black_box(bounds)).unwrap());
            cloud.count = batch.apply(&cloud.points, &mut cloud.kept, &mut cloud.indices).unwrap();
        }
    });
    let matrix = Affine3A::from_mat4(in_glam(pose(0)));
    entries.add("sensor/glam-branchless", Standard::Close, move |cloud| {
        crop_in_glam::<false>(matrix, black_box(bounds), cloud);
    });
    entries.add("sensor/glam-branching", Standard::Close, move |cloud| {
        crop_in_glam::<true>(matrix, black_box(bounds), cloud);
    });
    Box::new(entries)
}

const INTRINSICS: [[f64; 3]; 3] = [[525.0, 0.0, 319.5], [0.0, 525.0, 239.5], [0.0, 0.0, 1.0]];
const DISTORTION: [f64; 5] = [-0.12, 0.05, 0.001, -0.0005, 0.01];

fn camera(size: [usize; 2], distortion: &[f64], world_to_camera: Transform) -> Camera {
    let camera = Camera::new(INTRINSICS, size).and_then(|it| it.with_distortion(distortion));
    camera.and_then(|it| it.with_world_to_camera(world_to_camera)).unwrap()
}

/// With distortion, and with all points in front of the camera.
pub fn project(len: usize) -> Box<dyn Contest> {
    let mut entries = Entries::<Cloud<3>>::new(len);
    entries.add_ours("sensor/*", |setting| {
        let camera = camera([640, 480], &DISTORTION, Transform::translation([0.1, 0.2, 3.0]));
        move |cloud| {
            setting.of(camera.project()).apply(&cloud.points, &mut cloud.kept).unwrap();
            cloud.count = cloud.points.len();
        }
    });
    Box::new(entries)
}

/// Without distortion. A fifth of the points are in the image, or all of them.
pub fn visible(len: usize, sees_all: bool) -> Box<dyn Contest> {
    let mut entries = Entries::<Cloud<3>>::new(len);
    entries.add_ours("sensor/*", |setting| {
        let pose = if sees_all { Transform::translation([0.1, 0.2, 5.0]) } else { pose(0) };
        let camera = camera([640, 480], &[], pose);
        move |cloud| {
            let Cloud { points, kept, indices, count } = cloud;
            *count = setting.of(camera.visible()).apply(&*points, kept, indices).unwrap();
        }
    });
    Box::new(entries)
}

/// Millimetres, of which one in twenty is a hole.
struct DepthImage {
    width: usize,
    depths: Vec<u16>,
    points: Vec<[f32; 3]>,
}

/// The largest image of up to `len` pixels and 640 columns.
fn image_size(len: usize) -> [usize; 2] {
    [len.min(640), len / len.min(640)]
}

impl Arena for DepthImage {
    fn new(len: usize) -> Self {
        let [width, height] = image_size(len);
        let depth = |pixel| ((value(pixel) + 0.9) * 2500.0) as u16;
        let depths = (0..width * height).map(depth).collect();
        Self { width, depths, points: vec![[0.0; 3]; width * height] }
    }
    fn reset(&mut self, _: &str) {
        self.points.fill([0.0; 3]);
    }
    fn results(&self, _: &str) -> Vec<f64> {
        let comparable = |part: f32| if part.is_nan() { f32::MAX } else { part };
        numbers(self.points.iter().map(|point| point.map(comparable)))
    }
}

/// With `BY_RAYS`, the intrinsics are multiplied into the pose, and each row begins with its own ray.
#[inline(never)]
fn unproject_in_glam<const BY_RAYS: bool>(to_world: Affine3A, image: &mut DepthImage) {
    let [[fx, _, cx], [_, fy, cy], _] = black_box(INTRINSICS).map(|row| row.map(|it| it as f32));
    let (per_column, per_row, axes) = (1.0 / fx, 1.0 / fy, to_world.matrix3 * 0.001);
    let rows = image.depths.chunks(image.width).zip(image.points.chunks_mut(image.width));
    for (v, (depths, points)) in rows.enumerate() {
        let y = (v as f32 - cy) * per_row;
        let (first, step) = (axes * Vec3A::new(-cx * per_column, y, 1.0), axes.x_axis * per_column);
        for (u, (&depth, point)) in (0_i32..).zip(depths.iter().zip(points)) {
            let depth = if depth == 0 { f32::NAN } else { f32::from(depth) };
            *point = if BY_RAYS {
                ((first + step * u as f32) * depth + to_world.translation).into()
            } else {
                let ray = Vec3A::new((u as f32 - cx) * per_column, y, 1.0);
                to_world.transform_point3a(ray * (0.001 * depth)).into()
            };
        }
    }
}

pub fn unproject(len: usize, is_distorted: bool) -> Box<dyn Contest> {
    let mut entries = Entries::<DepthImage>::new(len);
    entries.add_ours("sensor/*", |setting| {
        let distortion = if is_distorted { &DISTORTION[..] } else { &[] };
        let camera = LazyCell::new(move || camera(image_size(len), distortion, pose(3)));
        move |image| {
            let batch = setting.of(camera.unproject(0.001).unwrap());
            batch.apply(&image.depths, &mut image.points).unwrap();
        }
    });
    let to_world = Affine3A::from_mat4(in_glam(pose(3).inverse().unwrap()));
    if !is_distorted {
        entries.add("sensor/glam-affine", Standard::Close, move |image| {
            unproject_in_glam::<false>(to_world, image);
        });
        entries.add("sensor/glam-rays", Standard::Close, move |image| {
            unproject_in_glam::<true>(to_world, image);
        });
    }
    Box::new(entries)
}

/// With a new distorted camera each time, which has to find its rays.
pub fn first_unproject(len: usize) -> Box<dyn Contest> {
    let mut entries = Entries::<DepthImage>::new(len);
    for backend in [Backend::SCALAR, Backend::best()] {
        entries.add(&format!("sensor/{backend}"), Standard::Exact, move |image| {
            let camera = camera(image_size(len), &DISTORTION, pose(3));
            let batch = camera.unproject(0.001).unwrap().backend(backend).threads(Threads::Single);
            batch.apply(&image.depths, &mut image.points).unwrap();
        });
    }
    Box::new(entries)
}
