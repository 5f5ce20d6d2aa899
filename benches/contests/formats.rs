//! Contests on a quantised mesh: `uint16` positions and `snorm8` normals, in records of 12 bytes.

use affinery::VertexFormat::{Float16, Snorm8, Snorm10_10_10_2, Uint16};
use affinery::{Encoded, InterleavedMut, Transform};
use bytemuck::{Pod, Zeroable, cast_slice, cast_slice_mut};
use glam::{Affine3A, Mat3, Mat3A, Mat4, Vec3, Vec3A};
use half::f16;
use half::slice::HalfFloatSliceExt;

use super::{Arena, Contest, Entries, Standard, in_glam, model, numbers, vertices};

#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Quantised {
    position: [u16; 4],
    normal: [i8; 4],
}

/// Three halves and padding, and a normal in 10-10-10-2.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
struct Compact {
    position: [u16; 4],
    normal: u32,
}

struct Mesh {
    source: Vec<Quantised>,
    points: Vec<[f32; 3]>,
    normals: Vec<[f32; 3]>,
    compact: Vec<Compact>,
}

impl Arena for Mesh {
    /// A peer's result may be one step of a format away from ours.
    const TOLERANCE: f64 = 2.0 / 511.0;

    fn new(len: usize) -> Self {
        let quantised = |[x, y, z, a, b, c]: [f32; 6]| Quantised {
            position: [x, y, z, -1.0].map(|value| ((value + 1.0) * 32767.0) as u16),
            normal: [a, b, c, 0.0].map(|value| (value * 127.0) as i8),
        };
        Self {
            source: vertices(len).map(quantised).collect(),
            points: vec![[0.0; 3]; len],
            normals: vec![[0.0; 3]; len],
            compact: vec![Compact::zeroed(); len],
        }
    }

    fn reset(&mut self, _: &str) {
        self.points.fill([0.0; 3]);
        self.normals.fill([0.0; 3]);
        self.compact.fill(Compact::zeroed());
    }

    fn results(&self, _: &str) -> Vec<f64> {
        let decoded = self.compact.iter().flat_map(|vertex| {
            let position = [0, 1, 2].map(|axis| f16::from_bits(vertex.position[axis]).to_f32());
            [position, [22, 12, 2].map(|up| ((vertex.normal << up) as i32 >> 22) as f32 / 511.0)]
        });
        numbers(self.points.iter().chain(&self.normals).copied().chain(decoded))
    }
}

/// It takes the integers to the range of the other contests' points, and then on.
fn dequantising() -> Transform {
    Transform::uniform_scale(1.0 / 32767.0).then(Transform::translation([-1.0; 3])).then(model())
}

fn sources(records: &[Quantised]) -> (Encoded<'_>, Encoded<'_>) {
    let field =
        |offset, format| Encoded::new(cast_slice(records), offset, 12, records.len(), format);
    (field(0, Uint16).unwrap(), field(8, Snorm8).unwrap())
}

/// glam's matrices. The normals get unit length, so nobody need divide them by 127.
#[derive(Clone, Copy)]
struct InGlam {
    mat4: Mat4,
    affine: Affine3A,
    for_normals: Mat3,
    for_aligned_normals: Mat3A,
}

impl InGlam {
    fn new() -> Self {
        let for_normals = Mat3::from_mat4(in_glam(model())).inverse().transpose();
        let mat4 = in_glam(dequantising());
        Self {
            mat4,
            affine: Affine3A::from_mat4(mat4),
            for_normals,
            for_aligned_normals: for_normals.into(),
        }
    }

    #[inline(always)]
    fn point<const ALIGNED: bool>(&self, vertex: &Quantised) -> Vec3A {
        let [x, y, z, _] = vertex.position.map(f32::from);
        if ALIGNED {
            self.affine.transform_point3a(Vec3A::new(x, y, z))
        } else {
            self.mat4.transform_point3(Vec3::new(x, y, z)).into()
        }
    }

    #[inline(always)]
    fn normal<const ALIGNED: bool>(&self, vertex: &Quantised) -> Vec3A {
        let [x, y, z, _] = vertex.normal.map(f32::from);
        if ALIGNED {
            (self.for_aligned_normals * Vec3A::new(x, y, z)).normalize_or_zero()
        } else {
            (self.for_normals * Vec3::new(x, y, z)).normalize_or_zero().into()
        }
    }

    fn decode<const ALIGNED: bool>(&self, mesh: &mut Mesh) {
        for ((vertex, point), normal) in
            mesh.source.iter().zip(&mut mesh.points).zip(&mut mesh.normals)
        {
            (*point, *normal) =
                (self.point::<ALIGNED>(vertex).into(), self.normal::<ALIGNED>(vertex).into());
        }
    }

    fn decode_in_two_loops<const ALIGNED: bool>(&self, mesh: &mut Mesh) {
        for (vertex, point) in mesh.source.iter().zip(&mut mesh.points) {
            *point = self.point::<ALIGNED>(vertex).into();
        }
        for (vertex, normal) in mesh.source.iter().zip(&mut mesh.normals) {
            *normal = self.normal::<ALIGNED>(vertex).into();
        }
    }

    /// `half` converts a slice with the CPU's instruction, which is much faster than number by number.
    fn encode<const ALIGNED: bool>(&self, mesh: &mut Mesh) {
        const CHUNK: usize = 128;
        let (mut floats, mut halves) = ([[0.0; 4]; CHUNK], [[f16::ZERO; 4]; CHUNK]);
        for (from, to) in mesh.source.chunks(CHUNK).zip(mesh.compact.chunks_mut(CHUNK)) {
            for (vertex, point) in from.iter().zip(&mut floats) {
                *point = self.point::<ALIGNED>(vertex).extend(0.0).into();
            }
            halves.as_flattened_mut().convert_from_f32_slice(floats.as_flattened());
            for ((vertex, halves), compact) in from.iter().zip(&halves).zip(to) {
                let normal = in_ten_bits(self.normal::<ALIGNED>(vertex));
                *compact = Compact { position: halves.map(f16::to_bits), normal };
            }
        }
    }
}

/// Adding 1.5 × 2²³ rounds, and leaves the integer in the low bits. SSE2 has no faster way.
#[inline(always)]
fn in_ten_bits(normal: Vec3A) -> u32 {
    let [x, y, z] = (normal * 511.0 + 12_582_912.0).to_array().map(|it| it.to_bits() & 1023);
    x | y << 10 | z << 20
}

/// Into packed `f32`.
pub fn decode(len: usize) -> Box<dyn Contest> {
    let (mut entries, glam) = (Entries::<Mesh>::new(len), InGlam::new());
    entries.add_ours("formats/*", |setting| {
        let batch = setting.of(dequantising().points_and_normals().unwrap());
        move |mesh| {
            batch.apply(sources(&mesh.source), (&mut mesh.points, &mut mesh.normals)).unwrap()
        }
    });
    type Form = fn(&InGlam, &mut Mesh);
    let forms: [(_, Form); 4] = [
        ("formats/glam-mat4", InGlam::decode::<false>),
        ("formats/glam-affine", InGlam::decode::<true>),
        ("formats/glam-mat4-two-loops", InGlam::decode_in_two_loops::<false>),
        ("formats/glam-affine-two-loops", InGlam::decode_in_two_loops::<true>),
    ];
    for (name, run) in forms {
        entries.add(name, Standard::Close, move |mesh| run(&glam, mesh));
    }
    Box::new(entries)
}

/// Into records of `float16` and 10-10-10-2.
pub fn transcode(len: usize) -> Box<dyn Contest> {
    let (mut entries, glam) = (Entries::<Mesh>::new(len), InGlam::new());
    entries.add_ours("formats/*", |setting| {
        let batch = setting.of(dequantising().points_and_normals().unwrap());
        move |mesh| {
            let mut records = InterleavedMut::new(cast_slice_mut(&mut mesh.compact), 12, len);
            let fields =
                (records.field(0, Float16).unwrap(), records.field(8, Snorm10_10_10_2).unwrap());
            batch.apply(sources(&mesh.source), fields).unwrap();
        }
    });
    entries.add("formats/glam-mat4", Standard::Close, move |mesh| glam.encode::<false>(mesh));
    entries.add("formats/glam-affine", Standard::Close, move |mesh| glam.encode::<true>(mesh));
    Box::new(entries)
}
