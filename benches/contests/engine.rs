//! Contests on the buffers of engines: records, tangents, clip space, bounds and survey data.

use affinery::outcode::DepthRange;
use affinery::{SoaBuffer, StridedMut, Transform, VertexLayout};
use glam::{DAffine3, DMat4, Mat3, Mat3A, Mat4, Vec3, Vec3A, Vec4, Vec4Swizzles};

use super::peers::{Precision, map, map_in_place};
use super::{Arena, Contest, Entries, Standard, camera, model, numbers, vertices};

/// `I` components of `T` in and `O` of `f32` out, in both layouts, with codes and a summary.
struct Buffers<T, const I: usize, const O: usize> {
    packed: Vec<[T; I]>,
    planes: SoaBuffer<T, I>,
    packed_out: Vec<[f32; O]>,
    planes_out: SoaBuffer<f32, O>,
    codes: Vec<u8>,
    summary: [f32; 6],
}

impl<T: Precision, const I: usize, const O: usize> Arena for Buffers<T, I, O> {
    fn new(len: usize) -> Self {
        let (packed_out, planes_out) = (vec![[0.0; O]; len], SoaBuffer::zeroed(len));
        Self {
            packed: vertices(len).collect(),
            planes: vertices(len).collect(),
            packed_out,
            planes_out,
            codes: vec![0; len],
            summary: [0.0; 6],
        }
    }

    fn reset(&mut self, _: &str) {
        self.packed_out.fill([0.0; O]);
        self.planes_out.planes_mut().into_iter().for_each(|plane| plane.fill(0.0));
        self.codes.fill(0);
        self.summary = [0.0; 6];
    }

    fn results(&self, contender: &str) -> Vec<f64> {
        let mut results = if contender.starts_with("soa") {
            numbers(&self.planes_out)
        } else {
            numbers(self.packed_out.iter().copied())
        };
        results.extend(
            self.codes.iter().map(|&code| f64::from(code)).chain(self.summary.map(f64::from)),
        );
        results
    }
}

/// Adds our contenders for both layouts, with `$from` and `$to` bound to the buffers of each.
macro_rules! add_ours {
    ($entries:ident, $prepared:expr, |$batch:ident, $from:ident, $to:pat_param, $data:ident| $body:expr) => {
        $entries.add_ours("packed/*", |setting| {
            let $batch = setting.of($prepared);
            move |$data| {
                let ($from, $to) = (&$data.packed, &mut $data.packed_out);
                $body
            }
        });
        $entries.add_ours("soa/*", |setting| {
            let $batch = setting.of($prepared);
            move |$data| {
                let ($from, $to) = (&$data.planes, &mut $data.planes_out);
                $body
            }
        });
    };
}

fn in_glam(transform: Transform) -> Mat4 {
    DMat4::from_cols_array(&transform.to_cols_array()).as_mat4()
}

pub fn tangents(len: usize) -> Box<dyn Contest> {
    let mut entries = Entries::<Buffers<f32, 4, 4>>::new(len);
    add_ours!(entries, model().tangents().unwrap(), |batch, from, to, data| batch
        .apply(from, to)
        .unwrap());
    let (linear, sign) = (Mat3::from_mat4(in_glam(model())), model().determinant().signum() as f32);
    entries.add("packed/glam-mat3", Standard::Close, move |data| {
        map(&data.packed, &mut data.packed_out, move |[x, y, z, w]| {
            (linear * Vec3::new(x, y, z)).normalize_or_zero().extend(sign * w).into()
        });
    });
    let linear = Mat3A::from(linear);
    entries.add("packed/glam-affine", Standard::Close, move |data| {
        map(&data.packed, &mut data.packed_out, move |t| {
            (linear * Vec3A::from_vec4(t.into())).normalize_or_zero().extend(sign * t[3]).into()
        });
    });
    Box::new(entries)
}

pub fn homogeneous(len: usize) -> Box<dyn Contest> {
    let mut entries = Entries::<Buffers<f32, 3, 4>>::new(len);
    add_ours!(entries, camera().homogeneous(), |batch, from, to, data| batch
        .apply(from, to)
        .unwrap());
    let matrix = in_glam(camera());
    entries.add("packed/glam-mat4", Standard::Close, move |data| {
        map(&data.packed, &mut data.packed_out, move |point| {
            (matrix * Vec3::from(point).extend(1.0)).into()
        });
    });
    Box::new(entries)
}

pub fn clip(len: usize) -> Box<dyn Contest> {
    let mut entries = Entries::<Buffers<f32, 3, 4>>::new(len);
    add_ours!(entries, camera().homogeneous(), |batch, from, to, data| {
        let summary = batch.clip(from, to, &mut data.codes, DepthRange::ZeroToOne).unwrap();
        [data.summary[0], data.summary[1]] = [summary.and, summary.or].map(f32::from);
    });
    let matrix = in_glam(camera());
    entries.add("packed/glam-mat4", Standard::Close, move |data| {
        [data.summary[0], data.summary[1]] =
            clip_in_glam(matrix, &data.packed, &mut data.packed_out, &mut data.codes)
                .map(f32::from);
    });
    Box::new(entries)
}

/// Two vector comparisons give all seven bits, with no branch.
#[inline(never)]
fn clip_in_glam(
    matrix: Mat4,
    points: &[[f32; 3]],
    clip: &mut [[f32; 4]],
    codes: &mut [u8],
) -> [u8; 2] {
    let (mut and, mut or) = (affinery::outcode::ALL, 0);
    for ((point, clip), code) in points.iter().zip(clip).zip(codes) {
        let v = matrix * Vec3::from(*point).extend(1.0);
        let sides = (v.xxyy() * Vec4::new(-1.0, 1.0, -1.0, 1.0)).cmple(v.wwww());
        let depth = (v.zzww() * Vec4::new(-1.0, 1.0, -1.0, 0.0))
            .cmple(v.wwww() * Vec4::Y - Vec4::Z * f32::MIN_POSITIVE);
        (*clip, *code) =
            (v.into(), !(sides.bitmask() | depth.bitmask() << 4) as u8 & affinery::outcode::ALL);
        (and, or) = (and & *code, or | *code);
    }
    [and, or]
}

pub fn bounds(len: usize) -> Box<dyn Contest> {
    let sides = |[a, b, c]: [f32; 3], [x, y, z]: [f32; 3]| [a, b, c, x, y, z];
    let mut entries = Entries::<Buffers<f32, 3, 3>>::new(len);
    add_ours!(entries, model().points(), |batch, from, _, data| {
        data.summary = batch.bounds(from).map(|bounds| sides(bounds.min, bounds.max)).unwrap();
    });
    let matrix = glam::Affine3A::from_mat4(in_glam(model()));
    entries.add("packed/glam-affine", Standard::Close, move |data| {
        let points = data.packed.iter().map(|&point| matrix.transform_point3a(point.into()));
        let (min, max) = points
            .fold((Vec3A::INFINITY, Vec3A::NEG_INFINITY), |(min, max), point| {
                (min.min(point), max.max(point))
            });
        data.summary = sides(min.into(), max.into());
    });
    Box::new(entries)
}

pub fn narrowing(len: usize) -> Box<dyn Contest> {
    let mut entries = Entries::<Buffers<f64, 3, 3>>::new(len);
    add_ours!(entries, model().points(), |batch, from, to, data| batch
        .apply_mixed(from, to)
        .unwrap());
    let matrix = DAffine3::from_mat4(DMat4::from_cols_array(&model().to_cols_array()));
    entries.add("packed/glam-affine", Standard::Close, move |data| {
        map(&data.packed, &mut data.packed_out, move |point| {
            matrix.transform_point3(point.into()).as_vec3().into()
        });
    });
    Box::new(entries)
}

/// Records of `N` floats. Work in place is on the output.
struct Records<const N: usize> {
    source: Vec<[f32; N]>,
    records: Vec<[f32; N]>,
}

impl<const N: usize> Arena for Records<N> {
    fn new(len: usize) -> Self {
        Self { source: vertices(len).collect(), records: vec![[0.0; N]; len] }
    }

    fn reset(&mut self, contender: &str) {
        if contender.contains("in-place") {
            self.records.copy_from_slice(&self.source)
        } else {
            self.records.fill([0.0; N])
        }
    }

    fn results(&self, _: &str) -> Vec<f64> {
        numbers(self.records.iter().copied())
    }
}

pub fn stride_32(len: usize) -> Box<dyn Contest> {
    let mut entries = Entries::<Records<8>>::new(len);
    entries.add_ours("records/*/in-place", |setting| {
        let batch = setting.of(model().points());
        move |data| batch.apply_in_place(StridedMut::<f32, 3>::field(&mut data.records, 0).unwrap())
    });
    let matrix = in_glam(model());
    entries.add("records/glam-mat4/in-place", Standard::Close, move |data| {
        map_in_place(&mut data.records, move |record| {
            matrix.transform_point3(Vec3::from_slice(record)).write_to_slice(record)
        });
    });
    Box::new(entries)
}

pub fn whole_vertex(len: usize) -> Box<dyn Contest> {
    let mut entries = Entries::<Records<12>>::new(len);
    let layout = VertexLayout::<f32>::new(48, 0)
        .and_then(|layout| layout.with_normal(12)?.with_tangent(24))
        .unwrap();
    entries.add_ours("records/*/in-place", |setting| {
        let batch = setting.of(model().vertices(layout).unwrap());
        move |data| batch.apply_in_place(&mut data.records).unwrap()
    });
    entries.add_ours("records/*", |setting| {
        let batch = setting.of(model().vertices(layout).unwrap());
        move |data| batch.apply(&data.source, &mut data.records).unwrap()
    });
    let linear = Mat3::from_mat4(in_glam(model()));
    let normal = linear.inverse().transpose();
    add_glam_vertex(&mut entries, "glam-mat3", [linear, normal], |matrix, vector| {
        (matrix * vector).normalize_or_zero()
    });
    add_glam_vertex(
        &mut entries,
        "glam-affine",
        [linear, normal].map(Mat3A::from),
        |matrix, vector| (matrix * Vec3A::from(vector)).normalize_or_zero().into(),
    );
    Box::new(entries)
}

fn add_glam_vertex<M: Copy + 'static>(
    entries: &mut Entries<Records<12>>,
    who: &str,
    [linear, normal]: [M; 2],
    unit: impl Fn(M, Vec3) -> Vec3 + Copy + 'static,
) {
    let (matrix, sign) = (in_glam(model()), model().determinant().signum() as f32);
    let bake = move |from: &Vertex| {
        (
            matrix.transform_point3(from.position),
            unit(normal, from.normal),
            unit(linear, from.tangent),
            sign * from.side,
        )
    };
    entries.add(&format!("records/{who}/in-place"), Standard::Close, move |data| {
        map_in_place(bytemuck::cast_slice_mut(&mut data.records), move |vertex: &mut Vertex| {
            vertex.position = matrix.transform_point3(vertex.position);
            vertex.normal = unit(normal, vertex.normal);
            vertex.tangent = unit(linear, vertex.tangent);
            vertex.side *= sign;
        });
    });
    entries.add(&format!("records/{who}"), Standard::Close, move |data| {
        map(
            bytemuck::cast_slice(&data.source),
            bytemuck::cast_slice_mut(&mut data.records),
            move |from: Vertex| {
                let (position, normal, tangent, side) = bake(&from);
                Vertex { position, normal, tangent, side, uv: from.uv }
            },
        );
    });
}

#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C)]
struct Vertex {
    position: Vec3,
    normal: Vec3,
    tangent: Vec3,
    side: f32,
    uv: [f32; 2],
}
