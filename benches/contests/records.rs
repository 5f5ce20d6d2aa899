//! Contests on interleaved records: padded points, one field, and whole vertices.

use std::array::from_fn;

use affinery::{Strided, StridedMut, VertexLayout, vectors, vectors_mut};
use bytemuck::{cast_slice, cast_slice_mut};
use glam::{Affine3A, Mat3, Mat3A, Vec3, Vec3A};

use super::apart::Apart;
use super::loops::{map, map_in_place, map_into};
use super::plain::Plain;
use super::{Arena, Contest, Entries, Standard, in_glam, model, numbers, vertices};

/// Records of `N` floats. Work in place is on the output.
struct Records<const N: usize> {
    source: Vec<[f32; N]>,
    records: Apart<[f32; N]>,
}

impl<const N: usize> Arena for Records<N> {
    fn new(len: usize) -> Self {
        let source: Vec<_> = vertices(len).collect();
        Self { records: Apart::from(&source, [0.0; N]), source }
    }

    fn reset(&mut self, contender: &str) {
        if contender.contains("in-place") {
            self.records.copy_from_slice(&self.source)
        } else {
            self.records.fill([0.0; N])
        }
    }

    /// Only those of the layout `records` answer for more than the position.
    fn results(&self, contender: &str) -> Vec<f64> {
        let written = if contender.starts_with("records") { N } else { 3 };
        numbers(self.records.iter().zip(&self.source).map(|(result, source)| {
            let mut record = *source;
            record[..written].copy_from_slice(&result[..written]);
            record
        }))
    }
}

impl<const N: usize> Entries<Records<N>> {
    /// With our calls for whole records, and a copy.
    fn of_layout(layout: VertexLayout, len: usize) -> Self {
        let mut entries = Self::new(len);
        entries.add_ours("records/*/in-place", |setting| {
            let batch = setting.of(model().vertices(layout).unwrap());
            move |data| batch.apply_in_place(&mut data.records).unwrap()
        });
        entries.add_ours("records/*", |setting| {
            let batch = setting.of(model().vertices(layout).unwrap());
            move |data| batch.apply(&data.source, &mut data.records).unwrap()
        });
        entries.add_fused("records", |setting| {
            let batch = setting.of(model().vertices(layout).unwrap()).fused();
            move |data| batch.apply(&data.source, &mut data.records).unwrap()
        });
        entries.add_copies("records", |data, method| method.copy(&data.source, &mut data.records));
        entries
    }

    /// `f` makes the first `M` floats of a record. Into a second buffer, the compiler does better
    /// with one form of loop for some records, and with the other for the rest.
    fn add_peer<const M: usize>(
        &mut self,
        who: &str,
        f: impl Fn(&[f32; N]) -> [f32; M] + Copy + 'static,
    ) {
        self.add(&format!("records/{who}/in-place"), Standard::Close, move |data| {
            map_in_place(&mut data.records, move |record| {
                let moved = f(record);
                record[..M].copy_from_slice(&moved);
            })
        });
        self.add(&format!("records/{who}"), Standard::Close, move |data| {
            map(&data.source, &mut data.records, move |record| {
                let moved = f(&record);
                from_fn(|index| if index < M { moved[index] } else { record[index] })
            })
        });
        self.add(&format!("records/{who}-overwriting"), Standard::Close, move |data| {
            map_into(&data.source, &mut data.records, move |from, to| {
                *to = *from;
                to[..M].copy_from_slice(&f(from));
            })
        });
    }

    /// `f` makes a padded vector of another, with anything in its padding.
    fn add_padded_peer(&mut self, who: &str, f: impl Fn(Vec3A) -> Vec3A + Copy + 'static) {
        self.add(&format!("vec3a/{who}/in-place"), Standard::Close, move |data| {
            map_in_place(cast_slice_mut(&mut data.records), move |point| *point = f(*point))
        });
        self.add(&format!("vec3a/{who}"), Standard::Close, move |data| {
            map(cast_slice(&data.source), cast_slice_mut(&mut data.records), f)
        });
    }
}

#[inline(always)]
fn triple(record: &[f32], at: usize) -> [f32; 3] {
    [record[at], record[at + 1], record[at + 2]]
}

/// A position at the start of each record of `N` floats.
fn positions<const N: usize>(len: usize) -> Entries<Records<N>> {
    let mut entries = Entries::<Records<N>>::of_layout(VertexLayout::new(4 * N, 0).unwrap(), len);
    entries.add_ours("field/*/in-place", |setting| {
        let batch = setting.of(model().points());
        move |data| batch.apply_in_place(StridedMut::<f32, 3>::field(&mut data.records, 0).unwrap())
    });
    entries.add_ours("field/*", |setting| {
        let batch = setting.of(model().points());
        move |data| {
            let from = Strided::<f32, 3>::field(&data.source, 0).unwrap();
            batch.apply(from, StridedMut::<f32, 3>::field(&mut data.records, 0).unwrap()).unwrap()
        }
    });
    let (matrix, plain) = (in_glam(model()), Plain::new(model()));
    entries.add_peer("glam-mat4", move |record| {
        matrix.transform_point3(triple(record, 0).into()).to_array()
    });
    entries.add_peer("plain", move |record| plain.point(triple(record, 0)));
    entries
}

pub fn stride_32(len: usize) -> Box<dyn Contest> {
    Box::new(positions::<8>(len))
}

/// The same 16 bytes as a lidar's record, as a field of one, and as glam's padded vector.
pub fn xyzi(len: usize) -> Box<dyn Contest> {
    let mut entries = positions::<4>(len);
    entries.add_ours("vec3a/*", |setting| {
        let batch = setting.of(model().points());
        move |data| {
            let from = vectors::<Vec3A>(cast_slice(&data.source));
            batch.apply(from, vectors_mut::<Vec3A>(cast_slice_mut(&mut data.records))).unwrap()
        }
    });
    let (matrix, affine) = (in_glam(model()), Affine3A::from_mat4(in_glam(model())));
    entries.add_padded_peer("glam-mat4", move |point| matrix.transform_point3a(point));
    entries.add_padded_peer("glam-affine", move |point| affine.transform_point3a(point));
    entries.add_peer("glam-affine", move |record| {
        let point = affine.transform_point3a(Vec3A::from_vec4((*record).into()));
        point.extend(record[3]).to_array()
    });
    Box::new(entries)
}

/// Records of `N` floats. The first `M` are a position, a normal and, if they are ten, a tangent.
pub fn whole_vertex<const N: usize, const M: usize>(len: usize) -> Box<dyn Contest> {
    let layout = VertexLayout::new(4 * N, 0).and_then(|layout| layout.with_normal(12)).unwrap();
    let layout = if M == 10 { layout.with_tangent(24).unwrap() } else { layout };
    let mut entries = Entries::<Records<N>>::of_layout(layout, len);

    let (matrix, linear) = (in_glam(model()), Mat3::from_mat4(in_glam(model())));
    let (matrices, point) = ([linear, linear.inverse().transpose()], move |point: [f32; 3]| {
        matrix.transform_point3(point.into()).into()
    });
    let unit = |matrix: &Mat3, vector| (matrix * Vec3::from(vector)).normalize_or_zero().into();
    entries.add_peer::<M>("glam-mat3", bake(point, matrices, unit));
    let unit = |matrix: &Mat3A, vector| (matrix * Vec3A::from(vector)).normalize_or_zero().into();
    entries.add_peer::<M>("glam-affine", bake(point, matrices.map(Mat3A::from), unit));

    let matrices = [Plain::new(model()), Plain::for_normals(model())];
    entries
        .add_peer::<M>("plain", bake(move |point| matrices[0].point(point), matrices, Plain::unit));
    Box::new(entries)
}

fn bake<Matrix: Copy, const N: usize, const M: usize>(
    point: impl Fn([f32; 3]) -> [f32; 3] + Copy,
    [linear, normal]: [Matrix; 2],
    unit: impl Fn(&Matrix, [f32; 3]) -> [f32; 3] + Copy,
) -> impl Fn(&[f32; N]) -> [f32; M] + Copy {
    let sign = model().determinant().signum() as f32;
    #[inline(always)]
    move |record| {
        let mut moved = [0.0; M];
        moved[..3].copy_from_slice(&point(triple(record, 0)));
        moved[3..6].copy_from_slice(&unit(&normal, triple(record, 3)));
        if M == 10 {
            moved[6..9].copy_from_slice(&unit(&linear, triple(record, 6)));
            moved[M - 1] = sign * record[M - 1];
        }
        moved
    }
}
