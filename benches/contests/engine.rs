//! Contests on other results than three numbers: tangents, clip space, bounds and survey data.

use affinery::SoaBuffer;
use affinery::outcode::{self, DepthRange};
use glam::{DAffine3, DMat4, Mat3, Mat3A, Mat4, Vec3, Vec3A, Vec4, Vec4Swizzles};

use super::loops::{map, map_coded, map_planes, over_planes};
use super::plain::{Plain, Precision};
use super::{Arena, Contest, Entries, Standard, camera, in_glam, model, numbers, vertices};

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

impl<T: Precision, const I: usize, const O: usize> Entries<Buffers<T, I, O>> {
    fn add_plain(&mut self, f: impl Fn([T; I]) -> [f32; O] + Copy + 'static) {
        self.add("packed/plain", Standard::Close, move |data| {
            map(&data.packed, &mut data.packed_out, f)
        });
        self.add("soa/plain", Standard::Close, move |data| {
            map_planes(data.planes.planes(), data.planes_out.planes_mut(), f)
        });
    }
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
    let plain = Plain::new(model());
    entries.add_plain(move |tangent| plain.tangent(sign, tangent));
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
    let plain = Plain::new(camera());
    entries.add_plain(move |point| plain.homogeneous(point));
    Box::new(entries)
}

pub fn clip(len: usize) -> Box<dyn Contest> {
    let mut entries = Entries::<Buffers<f32, 3, 4>>::new(len);
    add_ours!(entries, camera().homogeneous(), |batch, from, to, data| {
        let summary = batch.clip(from, to, &mut data.codes, DepthRange::ZeroToOne).unwrap();
        [data.summary[0], data.summary[1]] = [summary.and, summary.or].map(f32::from);
    });
    let (matrix, plain) = (in_glam(camera()), Plain::new(camera()));
    let (in_glam, plain) =
        (move |point| clip_in_glam(matrix, point), move |point| plain.clip(point));
    entries.add("packed/glam-mat4", Standard::Close, move |data| {
        let summary = map_coded(&data.packed, &mut data.packed_out, &mut data.codes, in_glam);
        [data.summary[0], data.summary[1]] = summary.map(f32::from);
    });
    entries.add("packed/plain", Standard::Close, move |data| {
        let summary = map_coded(&data.packed, &mut data.packed_out, &mut data.codes, plain);
        [data.summary[0], data.summary[1]] = summary.map(f32::from);
    });
    entries.add("soa/plain", Standard::Close, move |data| {
        let (from, to) = (data.planes.planes(), data.planes_out.planes_mut());
        let summary = over_planes::<_, _, 3, 4, true>(from, to, &mut data.codes, plain);
        [data.summary[0], data.summary[1]] = summary.map(f32::from);
    });
    Box::new(entries)
}

/// Two vector comparisons give all seven bits, with no branch.
#[inline(always)]
fn clip_in_glam(matrix: Mat4, point: [f32; 3]) -> ([f32; 4], u8) {
    let v = matrix * Vec3::from(point).extend(1.0);
    let sides = (v.xxyy() * Vec4::new(-1.0, 1.0, -1.0, 1.0)).cmple(v.wwww());
    let depth = (v.zzww() * Vec4::new(-1.0, 1.0, -1.0, 0.0))
        .cmple(v.wwww() * Vec4::Y - Vec4::Z * f32::MIN_POSITIVE);
    (v.into(), !(sides.bitmask() | depth.bitmask() << 4) as u8 & outcode::ALL)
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
    let plain = Plain::new(model());
    entries.add("packed/plain", Standard::Close, move |data| {
        let [min, max] = plain.bounds(data.packed.iter().copied());
        data.summary = sides(min, max);
    });
    entries.add("soa/plain", Standard::Close, move |data| {
        let [x, y, z] = data.planes.planes();
        let [min, max] = plain.bounds(x.iter().zip(y).zip(z).map(|((x, y), z)| [*x, *y, *z]));
        data.summary = sides(min, max);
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
    let plain = Plain::new(model());
    entries.add_plain(move |point| plain.point(point).map(|value| value as f32));
    Box::new(entries)
}
